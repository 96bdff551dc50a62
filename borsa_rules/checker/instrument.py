"""One instrument on one day, with its rules resolved once, for checking many orders."""

from collections.abc import Mapping
from decimal import Decimal

from .case import Case
from .errors import QueryError
from .gauge import ENDLESS, Gauge
from .limits import price_band
from .order_book import Measure, order_gauges
from .plan import Plan, Test, make_plan, order_cells
from .results import Result, check_row
from .scalars import EXACT, MOST_DIGITS, ONE, ZERO, plain, to_boolean, to_positive
from .ticks import next_tick

Number = Decimal | int | float | str
# A price as plain text, the value of one piece at that price, and the tests and result once it has been judged.
_Priced = tuple[str, Decimal, list[Test], Result]

ORDER_FIELDS = ("price", "quantity", "peak_quantity", "at_auction")
_AUCTION, _ICEBERG = 1, 2
# Orders crowd on a few hundred prices, so each price is judged once and remembered.
_MOST_PRICES = 1024

_multiply = EXACT.multiply


class Instrument:
    """Made by `Pack.instrument`. Threads may share it: two may fill the same cache entry, but with the same thing."""

    def __init__(self, case: Case, row: Mapping[str, object]) -> None:
        self._case, self._row = case, dict(row)
        factor = case.value_factor
        self._factor = None if isinstance(factor, str) else factor
        self._cells = order_cells(case)
        self._plans: dict[tuple[int, ...], Plan] = {}
        self._prices: list[dict[str, _Priced]] = [{} for _ in range((_AUCTION | _ICEBERG) + 1)]

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> Result:
        """The result that `Pack.check` would give. Results share their limits, sources and warnings: do not edit."""
        try:
            variant = 0 if at_auction is False else _AUCTION * to_boolean("at_auction", at_auction)
            if peak_quantity is not None:
                variant |= _ICEBERG
            price_text, piece, tests, result = self._prices[variant].get(str(price)) or self._judge(price, variant)
            size_text = str(quantity)
            if size_text.isdigit() and size_text.isascii() and size_text[0] != "0" and len(size_text) <= MOST_DIGITS:
                size = quantity if type(quantity) is Decimal else Decimal(size_text)
            else:
                size, size_text = self._size(quantity)
            value = _multiply(piece, size)
            # In the order of `Measure`.
            numbers: tuple[Decimal, ...] = (piece, size, value)
            texts: tuple[str | None, ...] = (price_text, size_text, None if self._factor is None else plain(value))
            if peak_quantity is not None:
                peak, peak_text = self._size(peak_quantity, most=size)
                numbers += (peak, value := _multiply(piece, peak))
                texts += (peak_text, None if self._factor is None else plain(value))
        except ValueError:
            # The general path finds the words for whatever is missing or wrong.
            return self._check_afresh(price, quantity, peak_quantity, at_auction)

        result = result.copy()
        result["checks"] = checks = []
        for measure, low, high, _, firm, check in tests:
            check = check.copy()
            check["actual"] = texts[measure]
            if low is not None and not low <= numbers[measure] <= high:
                if not firm:
                    return self._check_afresh(price, quantity, peak_quantity, at_auction)
                check["outcome"] = "fail"
                result["verdict"] = "reject"
            checks.append(check)
        return result

    def _size(self, given: Number, most: Decimal | None = None) -> tuple[Decimal, str]:
        size = to_positive("quantity", given)
        if size > (most or size) or (size != size.to_integral_value() and not self._case.is_divisible):
            raise QueryError("not a possible quantity")
        return size, plain(size)

    def _judge(self, given: Number, variant: int) -> _Priced:
        price = to_positive("price", given)
        cell = self._cells.find(price)
        if not (plan := self._plans.get((cell, variant))):
            case = self._case.at_price(self._cells.sample(cell))
            plan = make_plan(case, at_auction=bool(variant & _AUCTION), iceberg=bool(variant & _ICEBERG))
            self._plans[cell, variant] = plan
        breaches = plan.breaches(price)
        if not (judged := self._plans.get((cell, variant, breaches))):
            judged = self._plans[cell, variant, breaches] = plan.failing(breaches)
        known = self._prices[variant]
        if len(known) >= _MOST_PRICES:
            known.clear()
        priced = known[str(given)] = (plain(price), _multiply(price, self._factor or ONE), *judged)
        return priced

    def _check_afresh(self, *order: object) -> Result:
        return check_row(self._case.book, self._row | dict(zip(ORDER_FIELDS, order, strict=True)))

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
        lot = ONE if self._case.profile.market == "idem" else self._case.figures.get("lot_size", ONE)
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


def _settled(gauge: Gauge) -> Gauge:
    if gauge.outcome not in (None, "pass"):
        raise QueryError(f"{gauge.check['parameter']}: {gauge.check['reason']}")
    return gauge
