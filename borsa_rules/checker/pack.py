"""The checker's front door."""

from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .case import read_cases
from .desk_settings import Instruments, read_terms
from .errors import PackError, QueryError, unknown
from .fields import KIND_FIELDS, PER_ORDER
from .instrument import Instrument
from .keys import field_name
from .open_instrument import prepare
from .results import check_row
from .rulebook import Rulebook
from .storage import default_path, read_json

if TYPE_CHECKING:
    import pandas as pd


class Pack:
    """A rule pack, ready for questions. One pack may serve any number of threads."""

    def __init__(self, data: Mapping[str, Any], *, max_age_days: int | None = None) -> None:
        self._book = Rulebook(data, max_age_days)

    @property
    def id(self) -> str:
        """From the pack's content: two packs with one id give the same answers."""
        return self._book.id

    def lookup(self, parameter: str, on: date | str | None = None, **facts: object) -> dict[str, Any]:
        """One parameter's value on a date (default today), with its sources."""
        book = self._book
        name, day = book.parameter(parameter), book.day(on)
        return book.answer(name, day, *book.vocabulary.settle(facts))

    def check(
        self, row: Mapping[str, object], *, instruments: Instruments | None = None, require: str | Iterable[str] = ()
    ) -> dict[str, Any]:
        """The verdict on an order, a trade or any other kind of row. A bad row is `invalid`, and raises nothing.

        `instruments` fills the row's blanks by its `isin`. With no rule of a family in `require`, it is `incomplete`.
        """
        return check_row(self._book, row, read_terms(self._book, instruments, require))

    def instrument(
        self,
        on: date | str | None = None,
        *,
        instruments: Instruments | None = None,
        require: str | Iterable[str] = (),
        **fields: object,
    ) -> Instrument:
        """Resolves the rules once, from the facts and fields that all orders in an instrument share."""
        book = self._book
        for key in fields:
            name = field_name(book, key)
            if name is None:
                raise unknown("field", key, [*book.vocabulary.facts, *KIND_FIELDS["order"], "limits", "maturity"])
            if name in PER_ORDER:
                raise QueryError(f"{name} is not a field of an instrument" + ("; use on" if name == "date" else ""))
        row = {"date": book.day(on), **fields}
        cases = read_cases(book, row, read_terms(book, instruments, require))
        if not cases[0].is_plain_order:
            raise QueryError("an instrument checks limit orders; give a market order to Pack.check")
        return prepare(cases, row)

    def check_frame(
        self, orders: "pd.DataFrame", *, instruments: Instruments | None = None, require: str | Iterable[str] = ()
    ) -> "pd.DataFrame":
        """A summary of `check` for each row, under the same index. Needs pandas."""
        from .frame import check_frame

        return check_frame(self._book, orders, read_terms(self._book, instruments, require))


def rulebook_of(pack: Pack) -> Rulebook:
    """For this package's own commands and readers."""
    return pack._book


def load(path: str | PathLike[str] | None = None, *, max_age_days: int | None = None) -> Pack:
    """Reads a pack; by default, the one that came with the checker.

    With `max_age_days`, a date more than that many days after the pack's newest document is an error.
    """
    return load_with_data(default_path() if path is None else Path(path), max_age_days)[0]


def load_with_data(file: Path, max_age_days: int | None = None) -> tuple[Pack, dict[str, Any]]:
    data = read_json(file)
    try:
        return Pack(data, max_age_days=max_age_days), data
    except PackError as error:
        raise PackError(f"{file}: {error}") from None
