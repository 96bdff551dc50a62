"""`Pack` and `load`, which are the checker's public interface."""

import json
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from sys import intern
from typing import TYPE_CHECKING, Any

from .case import read_cases
from .desk_settings import Instruments, read_settings
from .errors import PackError, QueryError, unknown
from .fields import KIND_FIELDS, PER_ORDER
from .instrument import Instrument, prepare
from .json_types import CheckResult, LookupAnswer
from .keys import field_name
from .results import check_row
from .rulebook import Rulebook

if TYPE_CHECKING:
    import pandas as pd


class Pack:
    """A loaded rule pack, which looks up limits and checks rows. It is thread-safe."""

    def __init__(self, data: Mapping[str, Any], *, max_age_days: int | None = None) -> None:
        self._book = Rulebook(data, max_age_days)

    @property
    def id(self) -> str:
        """The id of the pack's content. Two packs with the same id give the same answers."""
        return self._book.id

    def lookup(self, parameter: str, on: date | str | None = None, **facts: object) -> LookupAnswer:
        """Return one parameter's value on a date (by default today), with its sources."""
        book = self._book
        name, day = book.parameter(parameter), book.day(on)
        return book.answer(name, day, *book.vocabulary.settle(facts))

    def check(
        self, row: Mapping[str, object], *, instruments: Instruments | None = None, require: str | Iterable[str] = ()
    ) -> CheckResult:
        """Return the verdict on an order, a trade or another kind of row. A bad row is `invalid`, and never raises.

        `instruments` fills blanks by `isin`. The verdict is `incomplete` if a family in `require` has no rule.
        """
        return check_row(self._book, row, read_settings(self._book, instruments, require))

    def instrument(
        self,
        on: date | str | None = None,
        *,
        instruments: Instruments | None = None,
        require: str | Iterable[str] = (),
        **fields: object,
    ) -> Instrument:
        """Return an instrument for checking many orders, from the facts and fields that they all share."""
        book = self._book
        for key in fields:
            name = field_name(book, key)
            if name is None:
                raise unknown("field", key, [*book.vocabulary.facts, *KIND_FIELDS["order"], "limits", "maturity"])
            if name in PER_ORDER:
                raise QueryError(f"{name} is not a field of an instrument" + ("; use on" if name == "date" else ""))
        row = {"date": book.day(on), **fields}
        cases = read_cases(book, row, read_settings(book, instruments, require))
        if not cases[0].is_plain_order:
            raise QueryError("an instrument checks limit orders; give a market order to Pack.check")
        return prepare(cases, row)

    def check_frame(
        self, orders: "pd.DataFrame", *, instruments: Instruments | None = None, require: str | Iterable[str] = ()
    ) -> "pd.DataFrame":
        """Return a summary of `check` for each row, under the same index. It needs pandas."""
        from .frame import check_frame

        return check_frame(self._book, orders, read_settings(self._book, instruments, require))


def rulebook_of(pack: Pack) -> Rulebook:
    """Return the rulebook inside a pack, for this package's own commands and readers."""
    return pack._book


def load(path: str | PathLike[str] | None = None, *, max_age_days: int | None = None) -> Pack:
    """Read a pack, which by default is the one that came with the checker.

    With `max_age_days`, a date more than that many days after the pack's newest document is an error.
    """
    return load_with_data(default_path() if path is None else Path(path), max_age_days)[0]


def load_with_data(file: Path, max_age_days: int | None = None) -> tuple[Pack, dict[str, Any]]:
    """Read a pack, and return it together with its parsed JSON."""
    data = _read_json(file)
    try:
        return Pack(data, max_age_days=max_age_days), data
    except PackError as error:
        raise PackError(f"{file}: {error}") from None


def default_path() -> Path:
    """Return the path of the shipped pack or, if this folder is published as `borsa_checker`, of the pack beside it."""
    parent = Path(__file__).resolve().parent.parent
    return parent / "shipped" / "pack.json" if __name__.endswith("borsa_rules.checker.pack") else parent / "pack.json"


def _read_json(path: Path) -> Any:
    try:
        return json.loads(_decode(path.read_bytes()), object_hook=_intern_strings)
    except OSError as error:
        raise PackError(f"{path}: cannot read the pack: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise PackError(f"{path}: the pack is damaged: it is not JSON ({error})") from None


def _decode(data: bytes) -> str:
    """Decode JSON bytes to text. This is a separate step so that the bytes are freed before parsing starts."""
    return data.decode(json.detect_encoding(data))


def _intern_strings(item: dict[str, Any]) -> dict[str, Any]:
    """Intern an object's strings. The names and dates that a pack repeats would take a third of its memory."""
    for key, value in item.items():
        if type(value) is str:
            item[key] = intern(value)
    return item
