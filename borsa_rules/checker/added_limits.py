"""Limits that a pack may add, and whose name says what they bound, such as `order.min_value`."""

from collections.abc import Collection, Iterator

from .case import Case
from .gauge import Gauge
from .limits import Side, quantity_limit, value_limit

_SIDES: tuple[Side, ...] = ("min", "max")


def added_limits(case: Case, family: str, checked: Collection[str]) -> Iterator[tuple[str, Gauge]]:
    """What each bounds, quantity or value, and its gauge. Those that are `checked` anyway are left out."""
    for figure, limit in (("quantity", quantity_limit), ("value", value_limit)):
        for side in _SIDES:
            parameter = f"{family}.{side}_{figure}"
            if parameter in case.book.parameters and parameter not in checked:
                gauge = limit(case, parameter, side)
                if gauge.outcome != "not_covered":
                    yield figure, gauge
