"""Finds the valid prices near a price, across the bands of a tick table."""

from bisect import bisect_left
from decimal import Decimal

from .case import Case
from .errors import QueryError
from .limits import tick
from .scalars import EXACT, INFINITY, ONE, ZERO, plain

_HALF = Decimal("0.5")


class PriceIntervals:
    """The intervals of price in which the tick is constant. Each edge is an interval too, with an odd index."""

    def __init__(self, case: Case) -> None:
        edges = {edge.number for edge in case.book.edges("tick.size", case.on, case.profile, "price")}
        # With infinity as the last edge, a search needs no test for the end of the list.
        self.edges = [*sorted(edge for edge in edges if edge > ZERO), INFINITY]
        self.count = 2 * len(self.edges) - 1

    def index_of(self, price: Decimal) -> int:
        position = bisect_left(self.edges, price)
        return 2 * position + (self.edges[position] == price)

    def ends(self, index: int) -> tuple[Decimal, Decimal]:
        return self.edges[(index - 1) // 2] if index else ZERO, self.edges[index // 2]

    def price_within(self, index: int) -> Decimal:
        low, high = self.ends(index)
        return EXACT.add(low, ONE) if high == INFINITY else EXACT.multiply(EXACT.add(low, high), _HALF)


def next_tick(case: Case, price: Decimal, *, up: bool) -> Decimal | None:
    """Return the nearest valid price at or beyond `price`, perhaps in another band, or None if none is that low."""
    intervals = PriceIntervals(case)
    start = intervals.index_of(price)
    indexes = range(start, intervals.count) if up else range(start, -1, -1)
    for index in indexes:
        low, high = intervals.ends(index)
        near_end = low if up else high
        nearest = price if index == start else near_end
        limit = tick(case.at_price(intervals.price_within(index)))
        if limit.outcome == "pass":
            return nearest
        if limit.outcome:
            raise QueryError(f"tick.size near {plain(nearest)}: {limit.check['reason']}")
        rounded_down = EXACT.subtract(nearest, EXACT.remainder(nearest, limit.step))
        one_step_on = EXACT.add(rounded_down, limit.step) if up else EXACT.subtract(rounded_down, limit.step)
        for candidate in (rounded_down, one_step_on):
            is_beyond = candidate >= price if up else candidate <= price
            if candidate > ZERO and is_beyond and intervals.index_of(candidate) == index:
                return Decimal(plain(candidate))
    return None


def nearest_tick(case: Case, price: Decimal) -> Decimal:
    """Return the nearest valid price. Of two that are equally near, it is the higher."""
    if not price:
        return price
    neighbours = filter(None, [next_tick(case, price, up=True), next_tick(case, price, up=False)])
    return min(neighbours, key=lambda neighbour: EXACT.subtract(neighbour, price).copy_abs())
