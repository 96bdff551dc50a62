"""The settings that a desk passes to every check: its reference data, and the rules that it requires."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from .errors import QueryError, unknown
from .rulebook import Rulebook
from .scalars import fold

# ISIN, in capitals, to the fields of that instrument.
Instruments = Mapping[str, Mapping[str, object]]


class DeskSettings(NamedTuple):
    """A desk's settings. A row's cells override its instrument's reference data, which overrides `defaults`."""

    instruments: Instruments | None = None
    required: tuple[str, ...] = ()
    defaults: Mapping[str, object] = MappingProxyType({})


def read_settings(book: Rulebook, instruments: Instruments | None, require: str | Iterable[str]) -> DeskSettings:
    if instruments is not None and not isinstance(instruments, Mapping):
        raise QueryError("instruments: give a mapping from ISIN to fields, as load_instruments makes of a file")
    required = tuple(fold(str(name)).rstrip(".") for name in ([require] if isinstance(require, str) else require))
    for name in required:
        if name not in book.parameters and name not in book.families:
            raise unknown("family", name, book.families)
    return DeskSettings(instruments, required)
