"""Handles open facts, which are known only to be one of several values, written as in `ftse_mib_share|share`."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from .errors import QueryError
from .keys import Cells
from .rulebook import Rulebook
from .scalars import fold

OR = "|"
_MAX_CASES = 1000


def is_open(value: object) -> bool:
    return type(value) is str and OR in value


def values_of(cell: object) -> list[str]:
    return list(dict.fromkeys(map(fold, str(cell).split(OR))))


def one_of(values: Iterable[str]) -> str:
    return OR.join(dict.fromkeys(values))


def merged_cells(lower: Mapping[str, object], upper: Mapping[str, object], *, widen: bool = False) -> Cells:
    """Merge two sets of cells. `upper` wins, but an open cell in it is narrowed to any values shared with `lower`.

    With `widen`, an open cell that shares no value with `lower` becomes the union of the two.
    """
    cells = {**lower, **upper}
    for name, cell in upper.items():
        if is_open(cell) and lower.get(name) is not None:
            upper_values, lower_values = values_of(cell), values_of(lower[name])
            shared = [value for value in upper_values if value in lower_values]
            if widen and not shared:
                shared = upper_values + lower_values
            cells[name] = one_of(shared or upper_values)
    return cells


def open_fact_choices(book: Rulebook, cells: Cells) -> Iterator[dict[str, str]]:
    """Yield every combination of values for the open facts, or one empty dict if no fact is open."""
    facts = book.vocabulary.facts
    options = {name: values_of(cell) for name, cell in cells.items() if name in facts and is_open(cell)}
    if not options:
        yield {}
        return
    if "instrument" in options and not is_open(cells.get("market")):
        options["instrument"] = _traded(book, cells.get("market"), options["instrument"])
    for count, values in enumerate(product(*options.values())):
        if count == _MAX_CASES:
            raise QueryError(f"{', '.join(options)} leave more than {_MAX_CASES} cases open")
        yield dict(zip(options, values, strict=True))


def _traded(book: Rulebook, market: object, kinds: list[str]) -> list[str]:
    """Return the kinds of instrument in `kinds` that trade on the market, or all of `kinds` if none does."""
    for kind in kinds:
        book.vocabulary.settle({"instrument": kind})  # This refuses an unknown kind.
    name = book.vocabulary.market(market)
    return [kind for kind in kinds if name and kind in book.instruments_of(name)] or kinds
