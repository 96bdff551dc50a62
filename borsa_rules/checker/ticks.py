"""The price axis, cut where the rules change, and the valid prices along it."""

from bisect import bisect_left
from collections.abc import Iterable
from decimal import Decimal

from .case import Case
from .errors import QueryError
from .limit_check import ENDLESS
from .limits import tick
from .scalars import EXACT, ONE, ZERO, plain

_HALF = Decimal("0.5")


class PriceCells:
    """Stretches of price over which no ruling changes. Each edge is a cell of its own: the odd ones."""

    def __init__(self, case: Case, parameters: Iterable[str]) -> None:
        found = {edge.number for name in parameters for edge in case.book.edges(name, case.on, case.profile, "price")}
        # The endless last edge spares every search a test for the end of the list.
        self.edges = [*sorted(edge for edge in found if edge > ZERO), ENDLESS]
        self.count = 2 * len(self.edges) - 1

    def find(self, price: Decimal) -> int:
        index = bisect_left(self.edges, price)
        return 2 * index + (self.edges[index] == price)

    def ends(self, cell: int) -> tuple[Decimal, Decimal]:
        return self.edges[(cell - 1) // 2] if cell else ZERO, self.edges[cell // 2]

    def sample(self, cell: int) -> Decimal:
        low, high = self.ends(cell)
        return EXACT.add(low, ONE) if high == ENDLESS else EXACT.multiply(EXACT.add(low, high), _HALF)


def next_tick(case: Case, price: Decimal, *, up: bool) -> Decimal | None:
    """The nearest valid price at or beyond `price`, which may lie in another band. None if there is none below."""
    cells = PriceCells(case, ["tick.size"])
    start = cells.find(price)
    for cell in range(start, cells.count) if up else range(start, -1, -1):
        low, high = cells.ends(cell)
        nearest = price if cell == start else low if up else high
        gauge = tick(case.at_price(cells.sample(cell)))
        if gauge.outcome == "pass":
            return nearest
        if gauge.outcome:
            raise QueryError(f"tick.size near {plain(nearest)}: {gauge.check['reason']}")
        below = EXACT.subtract(nearest, EXACT.remainder(nearest, gauge.step))
        around = [below, EXACT.add(below, gauge.step)] if up else [below, EXACT.subtract(below, gauge.step)]
        for found in around:
            if found > ZERO and (found >= price if up else found <= price) and cells.find(found) == cell:
                return Decimal(plain(found))
    return None


def nearest_tick(case: Case, price: Decimal) -> Decimal:
    """Half way between two valid prices goes to the higher."""
    if not price:
        return price
    found = [near for up in (True, False) if (near := next_tick(case, price, up=up)) is not None]
    return min(found, key=lambda near: EXACT.subtract(near, price).copy_abs())
