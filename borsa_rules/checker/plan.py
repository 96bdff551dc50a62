"""Precomputes an order's limits over one interval of prices, for `Instrument` and `check_frame`."""

from copy import copy
from decimal import Decimal
from typing import Any, NamedTuple

from .case import Case
from .json_types import Check, CheckResult
from .limit_check import LimitCheck
from .order_book import OrderFigure, order_limits
from .results import conclude
from .scalars import EXACT, FINEST, INFINITY, MAX_PLACES, ONE, TOO_LARGE, ZERO, to_positive

# The `breaches` of an order that fails only the tick, which is the fourth of its limits.
_OFF_TICK = 1 << 3
# Two checks are equal if they agree on these keys, on the rules used and on the day.
_IDENTIFYING_KEYS = ("parameter", "outcome", "limit", "reason", "last_known")
_LARGEST_QUANTITY = EXACT.subtract(TOO_LARGE, ONE)


class FlatLimit(NamedTuple):
    """The bounds that a figure must lie within. If there are steps, it must also be a multiple of one of them."""

    measure: OrderFigure
    low: Decimal
    high: Decimal
    steps: tuple[Decimal, ...]
    # The checks to report inside and outside the bounds. If `failed` is None, `check_row` must judge a breach.
    passed: Check
    failed: Check | None


class Plan:
    """The limits on an order at the case's price. They are the same throughout its interval between breakpoints."""

    __slots__ = (
        *("_case", "_results", "halt", "limits", "band", "size", "value", "tick", "others", "other_steps"),
        *("for_allows", "for_check_order"),
    )

    def __init__(self, case: Case, *, at_auction: bool, iceberg: bool) -> None:
        self._case = case
        self.halt: str | None = None
        self._results: dict[int, CheckResult] = {}
        limits = order_limits(case, at_auction=at_auction, iceberg=iceberg)
        self.limits = [_flatten_cached(case, measure, limit) for measure, limit in limits]
        self.band, self.size, self.value, self.tick, *self.others = self.limits
        step, *self.other_steps = self.tick.steps or (FINEST,)
        # `Instrument` unpacks these for every order, and plain tuples unpack fastest.
        self.for_check_order: tuple[Any, ...] = (
            *(self.band.low, self.band.high, self.size.high, self.value.high, step),
            *(self.band.passed, self.size.passed, self.value.passed, self.tick.passed),
            self.result(0),
        )
        # With only the four standard limits, `allows` can test a larger quantity against these two caps directly.
        caps = None if self.others else (min(self.size.high, _LARGEST_QUANTITY), self.value.high)
        self.for_allows = (*self._safe_bounds(), step, caps)

    def with_halt_warning(self, halt: str | None) -> "Plan":
        """Return a copy of the plan whose results include the warning `halt`, or the plan itself if that is None."""
        if halt is None:
            return self
        plan = copy(self)
        plan.halt, plan._results = halt, {}
        plan.for_check_order = (*self.for_check_order[:-1], plan.result(0))
        return plan

    def result(self, breaches: int) -> CheckResult:
        """Return a result whose checks lack their `actual`. `breaches` has a bit set for each limit that fails."""
        if breaches not in self._results:
            checks = [limit.passed for limit in self.limits]
            for bit, limit in enumerate(self.limits):
                if breaches >> bit & 1 and limit.failed:
                    checks[bit] = limit.failed
            self._results[breaches] = conclude(self._case, None, checks, self.halt)
        return self._results[breaches]

    def off_tick(self, price_text: str) -> CheckResult:
        """Return the result for a price that is off the tick. Raise QueryError if it has too many decimal places."""
        if len(price_text) > MAX_PLACES:
            to_positive("price", price_text)  # Only an off-tick price can have too many places.
        return self._results.get(_OFF_TICK) or self.result(_OFF_TICK)

    def _safe_bounds(self) -> tuple[Decimal, Decimal, Decimal]:
        """Return the lowest and highest acceptable price, and the largest quantity that passes at all such prices."""
        band, *after_band = self.limits
        if self.result(0)["verdict"] != "accept":
            return ONE, ZERO, ZERO
        quantity = _LARGEST_QUANTITY
        for limit in after_band:
            if limit.low.is_finite():
                return band.low, band.high, ZERO
            if limit.measure is OrderFigure.QUANTITY:
                quantity = min(quantity, limit.high)
            elif limit.high.is_finite() and isinstance(factor := self._case.value_factor, Decimal):
                quantity = min(quantity, EXACT.divide_int(limit.high, EXACT.multiply(band.high or ONE, factor)))
        return band.low, band.high, quantity


def _flatten_cached(case: Case, measure: OrderFigure, limit: LimitCheck) -> FlatLimit:
    """Return the limit as a `FlatLimit`. Instruments with an equal limit share one object, which saves memory."""
    parts = (limit, *limit.grids)
    content = repr([(part.widening_input, *map(part.check.get, _IDENTIFYING_KEYS)) for part in parts])
    key = measure, case.on, content, *(part.used for part in parts)
    flat: FlatLimit = case.book.flat_limits.get(key) or case.book.flat_limits.store(key, _flatten(measure, limit))
    return flat


def _flatten(measure: OrderFigure, limit: LimitCheck) -> FlatLimit:
    if limit.outcome:
        steps = tuple(dict.fromkeys(grid.step for grid in limit.grids))
        failed = limit.grids[0].check | {"outcome": "fail"} if steps else None
        return FlatLimit(measure, -INFINITY, INFINITY, steps, limit.check, failed)
    failed = None if limit.widening_input else limit.check | {"outcome": "fail"}
    steps = (limit.step,) if limit.step else ()
    return FlatLimit(measure, limit.low, limit.high, steps, limit.check | {"outcome": "pass"}, failed)
