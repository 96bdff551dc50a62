"""Limits that a pack may add, and whose name says what they bound, such as `order.min_value`."""

from collections.abc import Collection, Iterator
from functools import cache

from .case import Case
from .limit_check import LimitCheck
from .limits import Side, quantity_limit, value_limit

_SIDES: tuple[Side, ...] = ("min", "max")
_LIMITS = {"quantity": quantity_limit, "value": value_limit}


def added_limits(case: Case, family: str, checked: Collection[str]) -> Iterator[tuple[str, LimitCheck]]:
    """What each bounds, quantity or value, and its gauge. Those that are `checked` anyway are left out."""
    for figure, side, parameter in _names(family):
        if parameter in case.book.parameters and parameter not in checked:
            gauge = _LIMITS[figure](case, parameter, side)
            if gauge.outcome != "not_covered":
                yield figure, gauge


@cache
def _names(family: str) -> list[tuple[str, Side, str]]:
    return [(figure, side, f"{family}.{side}_{figure}") for figure in _LIMITS for side in _SIDES]
