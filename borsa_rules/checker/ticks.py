"""Finds the valid prices near a price, across the bands of a tick table."""

from decimal import Decimal
from itertools import pairwise

from .case import Case
from .errors import QueryError
from .limits import tick
from .scalars import EXACT, INFINITY, ONE, ZERO, plain

_HALF = Decimal("0.5")


def _intervals_from(case: Case, price: Decimal, *, up: bool) -> list[tuple[Decimal, Decimal]]:
    """Return the intervals of constant tick, going up or down from `price`. Each band edge is an interval (x, x)."""
    edges = {edge.number for edge in case.book.price_edges("tick.size", case.on, case.profile) if edge.number > ZERO}
    # Listing each edge twice makes it pair with itself, as well as with its neighbours.
    intervals = list(pairwise([ZERO, *sorted([*edges, *edges]), INFINITY]))
    if up:
        return [(low, high) for low, high in intervals if high > price or low == price]
    return [(low, high) for low, high in reversed(intervals) if low < price or high == price]


def next_tick(case: Case, price: Decimal, *, up: bool) -> Decimal | None:
    """Return the nearest valid price at or beyond `price`, perhaps in another band, or None if none is that low."""
    for low, high in _intervals_from(case, price, up=up):
        nearest = max(price, low) if up else min(price, high)
        within = EXACT.add(low, ONE) if high == INFINITY else EXACT.multiply(EXACT.add(low, high), _HALF)
        limit = tick(case.at_price(within))
        if limit.outcome == "pass":
            return nearest
        if limit.outcome:
            raise QueryError(f"tick.size near {plain(nearest)}: {limit.check['reason']}")
        rounded_down = EXACT.subtract(nearest, EXACT.remainder(nearest, limit.step))
        one_step_on = EXACT.add(rounded_down, limit.step) if up else EXACT.subtract(rounded_down, limit.step)
        for candidate in (rounded_down, one_step_on):
            is_beyond = candidate >= price if up else candidate <= price
            if is_beyond and (low < candidate < high or low == candidate == high):
                return Decimal(plain(candidate))
    return None


def nearest_tick(case: Case, price: Decimal) -> Decimal:
    """Return the nearest valid price. Of two that are equally near, it is the higher."""
    if not price:
        return price
    neighbours = filter(None, [next_tick(case, price, up=True), next_tick(case, price, up=False)])
    return min(neighbours, key=lambda neighbour: EXACT.subtract(neighbour, price).copy_abs())
