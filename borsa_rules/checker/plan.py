"""An order's checks for one stretch of prices, flattened for the prepared and batch paths."""

from decimal import Decimal
from typing import Any, NamedTuple

from .case import Case
from .gauge import ENDLESS, Check, Gauge
from .order_book import Measure, order_gauges
from .results import Result, conclude
from .scalars import EXACT, FINEST, ONE, TOO_LARGE, ZERO

# The place of the tick among an order's checks.
_TICK = 3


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
    __slots__ = ("_case", "_results", "allowance", "flat", "tests")

    def __init__(self, case: Case, *, at_auction: bool, iceberg: bool) -> None:
        self._case = case
        self._results: dict[int, Result] = {}
        self.tests = [_test(*entry) for entry in order_gauges(case, at_auction=at_auction, iceberg=iceberg)]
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
        self.allowance = (*self._bounds(), step, other_steps)

    def result(self, breaches: int) -> Result:
        """With a bit set for each test that fails. Its checks lack their `actual`."""
        if breaches not in self._results:
            checks = [(breaches >> bit & 1 and test.broken) or test.kept for bit, test in enumerate(self.tests)]
            self._results[breaches] = conclude(self._case, None, checks)
        return self._results[breaches]

    def off_tick(self) -> Result:
        return self.result(1 << _TICK)

    def _bounds(self) -> tuple[Decimal, Decimal, Decimal, Decimal, Decimal]:
        """Lowest and highest price; a quantity that is safe at any of them; the largest quantity and value."""
        band, _, value, *_ = self.tests
        if self.result(0)["verdict"] != "accept":
            return ONE, ZERO, ZERO, ZERO, ZERO
        largest = min(test.high for test in self.tests if test.measure is Measure.QUANTITY)
        largest = min(largest, EXACT.subtract(TOO_LARGE, ONE))
        if value.high == ENDLESS:
            return band.low, band.high, largest, largest, ENDLESS
        factor = self._case.value_factor
        assert not isinstance(factor, str)
        safe = EXACT.divide_int(value.high, EXACT.multiply(band.high, factor))
        return band.low, band.high, min(safe, largest), largest, value.high


def _test(measure: Measure, gauge: Gauge) -> Test:
    if gauge.outcome:
        steps = tuple(dict.fromkeys(grid.step for grid in gauge.grids))
        broken = gauge.grids[0].check | {"outcome": "fail"} if steps else None
        return Test(measure, -ENDLESS, ENDLESS, steps, gauge.check, broken)
    broken = None if gauge.unless else gauge.check | {"outcome": "fail"}
    steps = (gauge.step,) if gauge.step else ()
    return Test(measure, gauge.low, gauge.high, steps, gauge.check | {"outcome": "pass"}, broken)
