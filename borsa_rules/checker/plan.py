"""An order's checks for one stretch of prices, flattened for the prepared and batch paths."""

from decimal import Decimal
from typing import NamedTuple

from .case import Case
from .gauge import Check
from .order_book import Measure, order_gauges
from .results import Result, assemble, verdict
from .scalars import EXACT
from .ticks import PriceCells

_ORDER_FAMILIES = ("price_limit.order_", "order.", "tick.", "iceberg.")

# The measure; its bounds (the first is None if the outcome is fixed); its step, or zero; whether a breach is surely
# a failure; and the check as it reads with no breach. A plain tuple, because those unpack fastest.
Test = tuple[int, Decimal | None, Decimal, Decimal, bool, Check]


class Plan(NamedTuple):
    tests: list[Test]
    # The result with no breach.
    result: Result

    def breaches(self, price: Decimal) -> int:
        """A bit for each test that the price alone fails."""
        found = 0
        for bit, (measure, low, high, step, _, _) in enumerate(self.tests):
            if measure != Measure.PRICE or low is None:
                continue
            if EXACT.remainder(price, step) if step else not low <= price <= high:
                found |= 1 << bit
        return found

    def failing(self, breaches: int) -> "Plan":
        """The plan once the price has been judged, and the tests with these bits have failed."""
        tests = []
        for bit, (measure, low, high, step, firm, check) in enumerate(self.tests):
            judged = check | {"outcome": "fail"} if breaches >> bit & 1 else check
            tests.append((measure, None if measure == Measure.PRICE else low, high, step, firm, judged))
        changes = {"verdict": "reject", "checks": [test[-1] for test in tests]} if breaches else {}
        return Plan(tests, self.result | changes)


def order_cells(case: Case) -> PriceCells:
    return PriceCells(case, [name for name in case.book.parameters if name.startswith(_ORDER_FAMILIES)])


def make_plan(case: Case, *, at_auction: bool, iceberg: bool) -> Plan:
    tests: list[Test] = []
    for measure, gauge in order_gauges(case, at_auction=at_auction, iceberg=iceberg):
        check = gauge.check | {"outcome": gauge.outcome or "pass"}
        low = None if gauge.outcome else gauge.low
        tests.append((int(measure), low, gauge.high, gauge.step, not gauge.unless, check))
    checks = [test[-1] for test in tests]
    found = {"verdict": verdict((check["outcome"] for check in checks), "reject"), "checks": checks}
    return Plan(tests, assemble(case, None, found))
