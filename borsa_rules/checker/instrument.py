"""One instrument on one day, with its rules resolved once, for checking many orders."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import NoReturn, TypeVar

from .agreement import deciding_facts, merge_results
from .case import Case
from .errors import QueryError
from .json_types import CheckResult
from .limit_check import LimitCheck
from .limits import price_band
from .order_book import OF_VALUE, OrderFigure, order_limits
from .plan import FlatLimit, Plan
from .results import check_row
from .scalars import EXACT, INFINITY, MAX_DIGITS, ONE, ZERO, plain, to_boolean, to_positive
from .ticks import next_tick
from .trades import HaltBands

Number = Decimal | int | float | str
Answer = TypeVar("Answer")

_ORDER_FIELDS = ("price", "quantity", "peak_quantity", "at_auction")

_multiply, _remainder, _write, _to_whole = EXACT.multiply, EXACT.remainder, EXACT.to_sci_string, EXACT.to_integral_value


class Instrument:
    """An instrument on one day, ready to check many orders. Make one with `Pack.instrument`.

    It is thread-safe: at worst, two threads each build the same cached `Plan`.
    """

    def __init__(self, case: Case, row: Mapping[str, object]) -> None:
        self._case, self._row = case, dict(row)
        # Price times quantity times this is an order's value. It is None if an input is missing.
        self._factor: Decimal | None = None
        if isinstance(factor := case.value_factor, Decimal):
            self._factor = ONE if factor == ONE else factor  # `check_order` tests for ONE by identity.
        self._halts = HaltBands(case)
        self._rule_breakpoints = case.book.order_breakpoints(case.on, case.profile)
        self._breakpoints = sorted([*self._rule_breakpoints, *self._halts.breakpoints])
        # Maps (at_auction, iceberg) to a list with one plan for each price interval between breakpoints.
        # A plan is built when an order first falls in its interval.
        intervals = len(self._breakpoints) + 1
        self._all_plans: dict[tuple[bool, bool], list[Plan | None]] = defaultdict(lambda: [None] * intervals)
        self._plans = self._all_plans[False, False]
        # The plans without halt warnings, shared by intervals that differ only in that warning.
        self._rule_plans: dict[tuple[int, bool, bool], Plan] = {}

    def allows(self, price: Number, quantity: Number) -> bool:
        """Return whether `check_order` would accept the order. It builds no result, and never raises."""
        try:
            if type(price) is not Decimal:
                price = to_positive("price", price)
            plan = self._plans[bisect_right(self._breakpoints, price)] or self._plan(price)
            low, high, safe_quantity, step, caps = plan.for_allows
            if not low <= price <= high or (_remainder(price, step) and _is_off_all(price, plan.other_steps)):
                return False
            if type(quantity) is not int and (type(quantity) is not Decimal or quantity != _to_whole(quantity)):
                quantity = self._read_quantity(quantity)
            if ZERO < quantity <= safe_quantity:
                return True
            if caps is None:
                return self.check_order(price, quantity)["verdict"] == "accept"
            max_quantity, max_value = caps
            if not ZERO < quantity <= max_quantity:
                return False
            return _multiply(_multiply(price, quantity), self._factor or ONE) <= max_value
        except (ValueError, ArithmeticError):
            return False

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> CheckResult:
        """Return the result that `Pack.check` would give.

        Results share their limits, sources and warnings, so copy those before you edit them.
        """
        # The four checks that every order has are unrolled, because a loop over them is 50% slower.
        try:
            number = price if type(price) is Decimal else to_positive("price", price)
            if at_auction is False and peak_quantity is None:
                plan = self._plans[bisect_right(self._breakpoints, number)] or self._plan(number)
            else:
                is_at_auction = to_boolean("at_auction", at_auction)
                plan = self._plan(number, at_auction=is_at_auction, iceberg=peak_quantity is not None)
            size = quantity if type(quantity) is Decimal or type(quantity) is int else to_positive("quantity", quantity)
            price_text, size_text = plain(number), _write(size)
            if not (size and size_text.isdigit() and len(size_text) <= MAX_DIGITS):
                size_text = plain(self._read_quantity(size))
            value = _multiply(number, size)
            if self._factor is ONE:
                value_text: str | None = plain(value)
            else:
                value, value_text = self._value_of(value)

            low, high, max_quantity, max_value, step, band_check, size_check, value_check, tick_check, result = (
                plan.for_check_order
            )
            if _remainder(number, step) and _is_off_all(number, plan.other_steps):
                tick_check, result = plan.tick.failed, plan.off_tick(price_text)
            result = result.copy()
            if not low <= number <= high:
                band_check, result["verdict"] = plan.band.failed, "reject"
                # A rejected price cannot trade, so the halt warning is dropped.
                result["warnings"] = result["warnings"][:-1] if plan.halt else result["warnings"]
            if max_quantity < size:
                size_check, result["verdict"] = plan.size.failed or _leave_fast_path(), "reject"
            if max_value < value:
                value_check, result["verdict"] = plan.value.failed, "reject"
            result["checks"] = [
                band_check := band_check.copy(),
                size_check := size_check.copy(),
                value_check := value_check.copy(),
                tick_check := tick_check.copy(),
            ]
            band_check["actual"] = tick_check["actual"] = price_text
            size_check["actual"] = size_text
            value_check["actual"] = value_text
            if plan.others:
                self._add_checks(result, plan.others, number, Decimal(size), peak_quantity)
        except (ValueError, ArithmeticError):
            # The general path reports whatever is missing or wrong.
            order = dict(zip(_ORDER_FIELDS, (price, quantity, peak_quantity, at_auction), strict=True))
            return check_row(self._case.book, self._row | order, self._case.settings)
        return result  # type: ignore[no-any-return]

    def _add_checks(
        self, result: CheckResult, limits: list[FlatLimit], price: Decimal, size: Decimal, peak_quantity: Number | None
    ) -> None:
        peak = size if peak_quantity is None else self._read_quantity(peak_quantity)
        if peak > size:
            _leave_fast_path()
        for limit in limits:
            actual = peak if limit.measure >= OrderFigure.PEAK_QUANTITY else size
            if limit.measure in OF_VALUE:
                actual, text = self._value_of(_multiply(price, actual))
            else:
                text = plain(actual)
            check = limit.passed
            if not limit.low <= actual <= limit.high:
                check, result["verdict"] = limit.failed or _leave_fast_path(), "reject"
            result["checks"].append(check | {"actual": text})

    def _value_of(self, product: Decimal) -> tuple[Decimal, str | None]:
        """Return price times quantity as a value, and as text. The text is None if the value factor is unknown."""
        value = _multiply(product, self._factor or ONE)
        return value, None if self._factor is None else plain(value)

    def _read_quantity(self, given: Number) -> Decimal:
        size = to_positive("quantity", given)
        if size != _to_whole(size) and not self._case.is_divisible:
            _leave_fast_path()
        return size

    def _plan(self, price: Decimal, *, at_auction: bool = False, iceberg: bool = False) -> Plan:
        plans, interval = self._all_plans[at_auction, iceberg], bisect_right(self._breakpoints, price)
        if plan := plans[interval]:
            return plan
        price = to_positive("price", price)
        key = bisect_right(self._rule_breakpoints, price), at_auction, iceberg
        if key not in self._rule_plans:
            self._rule_plans[key] = Plan(self._case.at_price(price), at_auction=at_auction, iceberg=iceberg)
        plan = plans[interval] = self._rule_plans[key].with_halt_warning(self._halts.warning(price))
        return plan

    def price_range(self) -> tuple[Decimal, Decimal | None]:
        """Return the lowest and highest price that an order may have, not rounded. None means no ceiling."""
        band = _usable(price_band(self._case, "price_limit.order_static", "static_price"))
        return (ZERO, None) if band.outcome else (Decimal(plain(band.low)), Decimal(plain(band.high)))

    def max_quantity(self, price: Number, *, at_auction: bool = False) -> int | None:
        """Return the largest quantity allowed at a price, in whole lots given `lot_size`. None means no ceiling."""
        number = to_positive("price", price)
        limits = order_limits(self._case.at_price(number), at_auction=at_auction, iceberg=False)
        sizes = [(measure, limit) for measure, limit in limits if measure is not OrderFigure.PRICE]
        covered = [(measure, _usable(limit)) for measure, limit in sizes if limit.outcome != "not_covered"]
        if not covered:
            raise QueryError("order.max_quantity: the pack has no such rule")
        lot = ONE if self._case.in_lots else self._case.figures.get("lot_size", ONE)
        lot_value = _multiply(_multiply(number, lot), self._factor or ONE)
        caps = [
            (
                EXACT.divide_int(limit.high, lot_value if measure is OrderFigure.VALUE else lot),
                limit.widening_input or "",
            )
            for measure, limit in covered
            if limit.high != INFINITY
        ]
        if not caps:
            return None
        lots, missing = min(caps)
        if missing:
            raise QueryError(f"order.max_lots: needs {missing}")
        return int(_multiply(lots, lot))

    def tick_up(self, price: Number) -> Decimal:
        """Return the lowest valid price that is not below `price`."""
        return self._tick(price, up=True)

    def tick_down(self, price: Number) -> Decimal:
        """Return the highest valid price that is not above `price`."""
        return self._tick(price, up=False)

    def _tick(self, price: Number, *, up: bool) -> Decimal:
        number = to_positive("price", price)
        if (valid_price := next_tick(self._case, number, up=up)) is None:
            raise QueryError(f"no valid price is as low as {plain(number)}")
        return valid_price


class OpenInstrument(Instrument):
    """An instrument with open facts, such as `ftse_mib_share|share`. It answers only where all their values agree."""

    def __init__(self, cases: Sequence[Case], row: Mapping[str, object]) -> None:
        self._assumptions = [case.assumed for case in cases]
        self._instruments = [Instrument(case, row) for case in cases]

    def allows(self, price: Number, quantity: Number) -> bool:
        return all(instrument.allows(price, quantity) for instrument in self._instruments)

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> CheckResult:
        results = [
            instrument.check_order(price, quantity, peak_quantity=peak_quantity, at_auction=at_auction)
            for instrument in self._instruments
        ]
        return merge_results(self._assumptions, results)

    def price_range(self) -> tuple[Decimal, Decimal | None]:
        return self._common_answer("price_limit.order_static", lambda instrument: instrument.price_range())

    def max_quantity(self, price: Number, *, at_auction: bool = False) -> int | None:
        return self._common_answer(
            "order.max_quantity", lambda instrument: instrument.max_quantity(price, at_auction=at_auction)
        )

    def _tick(self, price: Number, *, up: bool) -> Decimal:
        return self._common_answer("tick.size", lambda instrument: instrument._tick(price, up=up))

    def _common_answer(self, parameter: str, ask: Callable[[Instrument], Answer]) -> Answer:
        answers = [ask(instrument) for instrument in self._instruments]
        if facts := deciding_facts(self._assumptions, answers):
            raise QueryError(f"{parameter}: needs {', '.join(facts)}")
        return answers[0]


def prepare(cases: Sequence[Case], row: Mapping[str, object]) -> Instrument:
    """Return the instrument for the cases that were read from a row."""
    return Instrument(cases[0], row) if len(cases) == 1 else OpenInstrument(cases, row)


def _is_off_all(price: Decimal, steps: list[Decimal]) -> bool:
    return not steps or all(_remainder(price, step) for step in steps)


def _leave_fast_path() -> NoReturn:
    """Raise an error that `check_order` catches, so that it falls back on `check_row`."""
    raise QueryError("a prepared instrument cannot decide this order")


def _usable(limit: LimitCheck) -> LimitCheck:
    """Return the limit if it has bounds or no limit applies. Otherwise raise QueryError with the reason."""
    if limit.outcome not in (None, "pass"):
        raise QueryError(f"{limit.check['parameter']}: {limit.check['reason']}")
    return limit
