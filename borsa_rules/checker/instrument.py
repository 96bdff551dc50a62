"""One instrument on one day, with its rules resolved once, for checking many orders."""

from bisect import bisect_right
from collections.abc import Mapping
from decimal import Decimal
from typing import NoReturn

from .case import Case
from .errors import QueryError
from .halts import Halts
from .limit_check import ENDLESS, LimitCheck
from .limits import price_band
from .order_book import Measure, order_gauges
from .plan import Plan, Test
from .results import Result, check_row
from .scalars import EXACT, MOST_DIGITS, MOST_PLACES, ONE, ZERO, plain, to_boolean, to_positive
from .ticks import next_tick

Number = Decimal | int | float | str

ORDER_FIELDS = ("price", "quantity", "peak_quantity", "at_auction")

_multiply, _remainder, _write, _whole = EXACT.multiply, EXACT.remainder, EXACT.to_sci_string, EXACT.to_integral_value


class Instrument:
    """Made by `Pack.instrument`. Threads may share it: two may make the same plan, but with the same content."""

    def __init__(self, case: Case, row: Mapping[str, object]) -> None:
        self._case, self._row = case, dict(row)
        factor = case.value_factor
        self._factor = None if isinstance(factor, str) else ONE if factor == ONE else factor
        self._halts = Halts(case)
        self._rule_cuts = case.book.order_cuts(case.on, case.profile)
        self._cuts = sorted([*self._rule_cuts, *self._halts.cuts])
        # For each stretch of prices, made when an order first falls in it; and the same for auctions and icebergs.
        self._plans: list[Plan | None] = [None] * (len(self._cuts) + 1)
        self._special_plans: dict[tuple[int, bool, bool], Plan] = {}
        # Stretches that differ only in whether a trade would halt share all else.
        self._plans_of_rules: dict[tuple[int, bool, bool], Plan] = {}

    def allows(self, price: Number, quantity: Number) -> bool:
        """Whether `check_order` would accept. It builds no result, and never raises."""
        try:
            if type(price) is not Decimal:
                price = to_positive("price", price)
            plan = self._plans[bisect_right(self._cuts, price)] or self._plan(price)
            low, high, safe, step, other_steps, caps = plan.allowance
            if not low <= price <= high or (_remainder(price, step) and _misses(price, other_steps)):
                return False
            if type(quantity) is not int and (type(quantity) is not Decimal or quantity != _whole(quantity)):
                quantity = self._size(quantity)
            if ZERO < quantity <= safe:
                return True
            if caps is None:
                return bool(self.check_order(price, quantity)["verdict"] == "accept")
            most, cap = caps
            return ZERO < quantity <= most and _multiply(_multiply(price, quantity), self._factor or ONE) <= cap
        except (ValueError, ArithmeticError):
            return False

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> Result:
        """The result that `Pack.check` would give. Results share their limits, sources and warnings: do not edit.

        The four checks that every order meets are written out, as a loop over them takes half as long again.
        """
        try:
            number = price if type(price) is Decimal else to_positive("price", price)
            price_text = _write(number)
            if "E" in price_text or len(price_text) > MOST_PLACES:
                price_text = plain(to_positive("price", price))
            elif price_text[-1] == "0" and "." in price_text:
                price_text = price_text.rstrip("0").rstrip(".")
            if at_auction is False and peak_quantity is None:
                plan = self._plans[bisect_right(self._cuts, number)] or self._plan(number)
            else:
                plan = self._special_plan(number, to_boolean("at_auction", at_auction), peak_quantity is not None)
            if type(quantity) is int or (type(quantity) is str and quantity.isdigit() and quantity.isascii()):
                size = Decimal(quantity)
            else:
                size = quantity if type(quantity) is Decimal else self._size(quantity)
            size_text = _write(size)
            if not (size and size_text.isdigit() and len(size_text) <= MOST_DIGITS):
                size_text = plain(self._size(size))
            value = _multiply(number, size)
            if self._factor is ONE:
                text = _write(value)
                value_text: str | None = (
                    plain(value) if "E" in text else text.rstrip("0").rstrip(".") if "." in text else text
                )
            else:
                value, value_text = self._worth(value)

            (low, high, band, band_broken, most, count, count_broken, cap, worth, worth_broken,
             step, other_steps, tick, tick_broken, others, result) = plan.flat  # fmt: skip
            if _remainder(number, step) and _misses(number, other_steps):
                tick, result = tick_broken, plan.off_tick()
            result = result.copy()
            if not low <= number <= high:
                band, result["verdict"] = band_broken, "reject"
                if plan.halt:
                    result["warnings"] = result["warnings"][:-1]
            if size > most:
                count, result["verdict"] = count_broken or _undecided(), "reject"
            if value > cap:
                worth, result["verdict"] = worth_broken, "reject"
            result["checks"] = [band := band.copy(), count := count.copy(), worth := worth.copy(), tick := tick.copy()]
            band["actual"] = tick["actual"] = price_text
            count["actual"] = size_text
            worth["actual"] = value_text
            if others:
                self._add_checks(result, others, number, size, peak_quantity)
        except (ValueError, ArithmeticError):
            # The general path finds the words for whatever is missing or wrong.
            order = dict(zip(ORDER_FIELDS, (price, quantity, peak_quantity, at_auction), strict=True))
            return check_row(self._case.book, self._row | order, self._case.terms)
        return result  # type: ignore[no-any-return]

    def _add_checks(
        self, result: Result, tests: list[Test], price: Decimal, size: Decimal, peak_quantity: Number | None
    ) -> None:
        peak = size if peak_quantity is None else self._size(peak_quantity)
        if peak > size:
            _undecided()
        for test in tests:
            actual = peak if test.measure >= Measure.PEAK_QUANTITY else size
            if test.measure in (Measure.VALUE, Measure.PEAK_VALUE):
                actual, text = self._worth(_multiply(price, actual))
            else:
                text = plain(actual)
            check = test.kept
            if not test.low <= actual <= test.high:
                check, result["verdict"] = test.broken or _undecided(), "reject"
            result["checks"].append(check | {"actual": text})

    def _worth(self, product: Decimal) -> tuple[Decimal, str | None]:
        """The value of a price times a quantity, and its text if it can be known."""
        value = _multiply(product, self._factor or ONE)
        return value, None if self._factor is None else plain(value)

    def _size(self, given: Number) -> Decimal:
        size = to_positive("quantity", given)
        if size != _whole(size) and not self._case.is_divisible:
            _undecided()
        return size

    def _plan(self, price: Decimal) -> Plan:
        plan = self._plans[bisect_right(self._cuts, price)] = self._new_plan(price, at_auction=False, iceberg=False)
        return plan

    def _special_plan(self, price: Decimal, at_auction: bool, iceberg: bool) -> Plan:
        key = bisect_right(self._cuts, price), at_auction, iceberg
        if key not in self._special_plans:
            self._special_plans[key] = self._new_plan(price, at_auction=at_auction, iceberg=iceberg)
        return self._special_plans[key]

    def _new_plan(self, price: Decimal, *, at_auction: bool, iceberg: bool) -> Plan:
        price = to_positive("price", price)
        key = bisect_right(self._rule_cuts, price), at_auction, iceberg
        if key not in self._plans_of_rules:
            self._plans_of_rules[key] = Plan(self._case.at_price(price), at_auction=at_auction, iceberg=iceberg)
        return self._plans_of_rules[key].warning_of(self._halts.warning(price))

    def price_range(self) -> tuple[Decimal, Decimal | None]:
        """The least and greatest price that the limit on orders allows, not rounded. None if there is no greatest."""
        band = _settled(price_band(self._case, "price_limit.order_static", "static_price"))
        return (ZERO, None) if band.outcome else (Decimal(plain(band.low)), Decimal(plain(band.high)))

    def max_quantity(self, price: Number, *, at_auction: bool = False) -> int | None:
        """The largest whole quantity (in whole lots, given `lot_size`) allowed at a price. None if there is no cap."""
        number = to_positive("price", price)
        gauges = order_gauges(self._case.at_price(number), at_auction=at_auction, iceberg=False)
        sizes = [(measure, gauge) for measure, gauge in gauges if measure is not Measure.PRICE]
        covered = [(measure, _settled(gauge)) for measure, gauge in sizes if gauge.outcome != "not_covered"]
        if not covered:
            raise QueryError("order.max_quantity: the pack has no such rule")
        lot = ONE if self._case.in_lots else self._case.figures.get("lot_size", ONE)
        lot_value = _multiply(_multiply(number, lot), self._factor or ONE)
        caps = [
            (EXACT.divide_int(gauge.high, lot_value if measure is Measure.VALUE else lot), gauge.unless or "")
            for measure, gauge in covered
            if gauge.high != ENDLESS
        ]
        if not caps:
            return None
        lots, missing = min(caps)
        if missing:
            raise QueryError(f"order.max_lots: needs {missing}")
        return int(_multiply(lots, lot))

    def tick_up(self, price: Number) -> Decimal:
        """The least valid price that is not below `price`."""
        return self._tick(price, up=True)

    def tick_down(self, price: Number) -> Decimal:
        """The greatest valid price that is not above `price`."""
        return self._tick(price, up=False)

    def _tick(self, price: Number, *, up: bool) -> Decimal:
        number = to_positive("price", price)
        if (found := next_tick(self._case, number, up=up)) is None:
            raise QueryError(f"no valid price is as low as {plain(number)}")
        return found


def _misses(price: Decimal, steps: list[Decimal]) -> bool:
    return not steps or all(_remainder(price, step) for step in steps)


def _undecided() -> NoReturn:
    raise QueryError("a prepared instrument cannot decide this order")


def _settled(gauge: LimitCheck) -> LimitCheck:
    if gauge.outcome not in (None, "pass"):
        raise QueryError(f"{gauge.check['parameter']}: {gauge.check['reason']}")
    return gauge
