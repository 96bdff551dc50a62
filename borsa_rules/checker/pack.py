"""The checker's front door."""

from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from .errors import PackError
from .rulebook import Rulebook
from .storage import default_path, read_json


class Pack:
    """A rule pack, ready for questions. One pack may serve any number of threads."""

    def __init__(self, data: Mapping[str, Any], *, max_age_days: int | None = None) -> None:
        self._book = Rulebook(data, max_age_days)

    def lookup(self, parameter: str, on: date | str | None = None, **facts: object) -> dict[str, Any]:
        """One parameter's value on a date (default today), with its sources."""
        book = self._book
        name, day = book.parameter(parameter), book.day(on)
        return book.describe(book.resolve(name, day, *book.vocabulary.settle(facts)), day)


def load(path: str | PathLike[str] | None = None, *, max_age_days: int | None = None) -> Pack:
    """Reads a pack; by default, the one that came with the checker.

    With `max_age_days`, a date more than that many days after the pack's newest document is an error.
    """
    file = default_path() if path is None else Path(path)
    data = read_json(file)
    try:
        return Pack(data, max_age_days=max_age_days)
    except PackError as error:
        raise PackError(f"{file}: {error}") from None
