"""Sorts the keys of a row into the fields that the checker knows and the rest."""

from collections.abc import Mapping

from .errors import QueryError, nearest, unknown
from .rulebook import Rulebook
from .scalars import fold, is_blank

Cells = dict[str, object]

_OTHER_NAMES = {"on": "date", "maturity_date": "maturity"}
# How alike an unknown key and a known one must be for the first to count as a misspelling.
_MISSPELLING_CUTOFF = 0.82


def field_name(book: Rulebook, key: object) -> str | None:
    """Return the fact, field or parameter that a key stands for."""
    if key in book.fields:
        return str(key)
    name = fold(str(key))
    if name in book.fields or name in book.parameters:
        return name
    return _OTHER_NAMES.get(name)


def split_keys(book: Rulebook, row: Mapping[str, object]) -> tuple[Cells, Cells]:
    """Return two dicts: the cells of known fields, under the checker's names for them, and all other cells."""
    known: Cells = {}
    others = {}
    for key, value in row.items():
        name = key if key in book.fields else field_name(book, key)
        if name in known:
            raise QueryError(f"{name} is given twice")
        if name:
            known[name] = value
        else:
            others[str(key)] = value
            family, dot, _ = fold(str(key)).partition(".")
            if dot and any(parameter.startswith(family + dot) for parameter in book.parameters):
                raise unknown("parameter", str(key), book.parameters)
    return known, others


def given_cells(book: Rulebook, known: Cells) -> Cells:
    """Return the cells that are not blank, with the nested `limits` mapping flattened into them."""
    given = {key: value for key, value in known.items() if not is_blank(value)}
    nested = given.pop("limits", None)
    if nested is None:
        return given
    if not isinstance(nested, Mapping):
        raise QueryError("limits: give a mapping from parameter to limit")
    for key, value in nested.items():
        if (parameter := book.parameter(key)) in given:
            raise QueryError(f"{parameter} is given twice")
        if not is_blank(value):
            given[parameter] = value
    return given


def misspelt_name(key: str, names: tuple[str, ...]) -> str | None:
    """Return the name that an unknown key looks like a misspelling of, or None."""
    return nearest(fold(key), names, _MISSPELLING_CUTOFF)
