"""An order's checks for one stretch of prices, flattened for the prepared and batch paths."""

from copy import copy
from decimal import Decimal
from typing import Any, NamedTuple

from .case import Case
from .limit_check import ENDLESS, Check, LimitCheck
from .order_book import Measure, order_gauges
from .results import Result, conclude
from .scalars import EXACT, FINEST, ONE, TOO_LARGE, ZERO

# The place of the tick among an order's checks.
_TICK = 3
# With the rules used and the day, these settle all else in a check.
_TELLING = ("parameter", "outcome", "limit", "reason", "last_known")


class Test(NamedTuple):
    """A figure must lie within the bounds, and be a multiple of one of the steps if there are any."""

    measure: Measure
    low: Decimal
    high: Decimal
    steps: tuple[Decimal, ...]
    # The check as it reads when the figure does so, and when it does not. None where a breach is no sure failure.
    kept: Check
    broken: Check | None


class Plan:
    __slots__ = ("_case", "_results", "allowance", "flat", "halt", "tests")

    def __init__(self, case: Case, *, at_auction: bool, iceberg: bool) -> None:
        self._case = case
        self.halt: str | None = None
        self._results: dict[int, Result] = {}
        gauges = order_gauges(case, at_auction=at_auction, iceberg=iceberg)
        self.tests = [_shared_test(case, measure, gauge) for measure, gauge in gauges]
        band, size, value, tick, *others = self.tests
        step, *other_steps = tick.steps or (FINEST,)
        # Plain tuples, because those unpack fastest.
        self.flat: tuple[Any, ...] = (
            *(band.low, band.high, band.kept, band.broken),
            *(size.high, size.kept, size.broken),
            *(value.high, value.kept, value.broken),
            *(step, other_steps, tick.kept, tick.broken),
            *(others, self.result(0)),
        )
        # Where there are no further tests, `allows` can also settle a quantity beyond the safe one.
        caps = None if others else (min(size.high, EXACT.subtract(TOO_LARGE, ONE)), value.high)
        self.allowance = (*self._bounds(), step, other_steps, caps)

    def warning_of(self, halt: str | None) -> "Plan":
        """Return the plan for those of its prices at which a trade would halt, or itself if `halt` is None."""
        if halt is None:
            return self
        plan = copy(self)
        plan.halt, plan._results = halt, {}
        plan.flat = (*self.flat[:-1], plan.result(0))
        return plan

    def result(self, breaches: int) -> Result:
        """With a bit set for each test that fails. Its checks lack their `actual`."""
        if breaches not in self._results:
            checks = [(breaches >> bit & 1 and test.broken) or test.kept for bit, test in enumerate(self.tests)]
            self._results[breaches] = conclude(self._case, None, checks, self.halt)
        return self._results[breaches]

    def off_tick(self) -> Result:
        return self.result(1 << _TICK)

    def _bounds(self) -> tuple[Decimal, Decimal, Decimal]:
        """The lowest and highest price that may be accepted, and the largest quantity that is safe at all of them."""
        band, *others = self.tests
        if self.result(0)["verdict"] != "accept":
            return ONE, ZERO, ZERO
        safe = EXACT.subtract(TOO_LARGE, ONE)
        for test in others:
            if test.low.is_finite():
                return band.low, band.high, ZERO
            if test.measure is Measure.QUANTITY:
                safe = min(safe, test.high)
            elif test.high.is_finite() and isinstance(factor := self._case.value_factor, Decimal):
                safe = min(safe, EXACT.divide_int(test.high, EXACT.multiply(band.high or ONE, factor)))
        return band.low, band.high, safe


def _shared_test(case: Case, measure: Measure, gauge: LimitCheck) -> Test:
    parts = (gauge, *gauge.grids)
    said = repr([(part.unless, *map(part.check.get, _TELLING)) for part in parts])
    key = measure, case.on, said, *(part.used for part in parts)
    test: Test = case.book.order_tests.get(key) or case.book.order_tests.keep(key, _test(measure, gauge))
    return test


def _test(measure: Measure, gauge: LimitCheck) -> Test:
    if gauge.outcome:
        steps = tuple(dict.fromkeys(grid.step for grid in gauge.grids))
        broken = gauge.grids[0].check | {"outcome": "fail"} if steps else None
        return Test(measure, -ENDLESS, ENDLESS, steps, gauge.check, broken)
    broken = None if gauge.unless else gauge.check | {"outcome": "fail"}
    steps = (gauge.step,) if gauge.step else ()
    return Test(measure, gauge.low, gauge.high, steps, gauge.check | {"outcome": "pass"}, broken)
