"""One instrument on one day, with its rules resolved once, for checking many orders."""

from bisect import bisect_left
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from .case import Case
from .errors import QueryError
from .gauge import ENDLESS, Check, Gauge
from .limits import price_band
from .order_book import Measure, order_gauges
from .results import Result, assemble, check_row, verdict
from .scalars import EXACT, MOST_DIGITS, ONE, ZERO, plain, to_boolean, to_positive
from .ticks import PriceCells, next_tick

Number = Decimal | int | float | str

_multiply, _remainder, _write = EXACT.multiply, EXACT.remainder, EXACT.to_sci_string
ORDER_FIELDS = ("price", "quantity", "peak_quantity", "at_auction")
_ORDER_FAMILIES = ("price_limit.order_", "order.", "tick.", "iceberg.")
_TOO_LARGE = 10**MOST_DIGITS


class Plan(NamedTuple):
    """The checks for one stretch of prices, and the result when no bound is broken."""

    # The measure; its bounds (None if the outcome is fixed) or its step; whether a breach is surely a failure;
    # and the check as it reads when it passes.
    tests: list[tuple[int, Decimal | None, Decimal, Decimal, bool, Check]]
    result: Result


class Instrument:
    """Made by `Pack.instrument`. It may be shared between threads."""

    def __init__(self, case: Case, row: Mapping[str, object]) -> None:
        self._case, self._row = case, dict(row)
        factor = case.value_factor
        self._factor = None if isinstance(factor, str) else ONE if factor == ONE else factor
        self._divisible = case.is_divisible
        self._cells = PriceCells(case, order_parameters(case))
        self._edges = self._cells.edges
        # Four plans to a cell, each made on first use. Two threads may both make one; they make the same.
        self._plans: list[Plan | None] = [None] * (4 * self._cells.count)

    def check_order(
        self, price: Number, quantity: Number, *, peak_quantity: Number | None = None, at_auction: bool = False
    ) -> Result:
        """The result that `Pack.check` would give. Results share their limits, sources and warnings: do not edit."""
        try:
            price_number, price_text = _read(price)
            quantity_number, quantity_text = _read(quantity)
            factor = self._factor
            unit_value = price_number if factor is ONE or factor is None else _multiply(price_number, factor)
            value = _multiply(unit_value, quantity_number)
            numbers: tuple[Decimal, ...] = (price_number, quantity_number, value)
            texts: tuple[str | None, ...] = (price_text, quantity_text, None if factor is None else plain(value))
            variant = 0 if at_auction is False else int(to_boolean("at_auction", at_auction))
            usual = self._divisible or "." not in quantity_text
            if peak_quantity is not None:
                peak, peak_text = _read(peak_quantity)
                peak_value = _multiply(unit_value, peak)
                numbers += (peak, peak_value)
                texts += (peak_text, None if factor is None else plain(peak_value))
                usual = usual and peak <= quantity_number and "." not in peak_text
                variant += 2
        except QueryError:
            usual = False
        if not usual:
            return self._check_afresh(price, quantity, peak_quantity, at_auction)

        edges = self._edges
        index = bisect_left(edges, price_number)
        slot = 8 * index + variant + (4 if edges[index] == price_number else 0)
        tests, result = self._plans[slot] or self._prepare(slot)
        result = result.copy()
        result["checks"] = checks = []
        for measure, low, high, step, firm, check in tests:
            check = check.copy()
            check["actual"] = texts[measure]
            if low is not None and (
                _remainder(numbers[measure], step) if step else not low <= numbers[measure] <= high
            ):
                if not firm:
                    return self._check_afresh(price, quantity, peak_quantity, at_auction)
                check["outcome"] = "fail"
                result["verdict"] = "reject"
            checks.append(check)
        return result

    def _check_afresh(self, *order: object) -> Result:
        return check_row(self._case.book, self._row | dict(zip(ORDER_FIELDS, order, strict=True)))

    def _prepare(self, slot: int) -> Plan:
        cell, variant = divmod(slot, 4)
        case = self._case.at_price(self._cells.sample(cell))
        plan = self._plans[slot] = make_plan(case, at_auction=bool(variant & 1), iceberg=bool(variant & 2))
        return plan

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


def order_parameters(case: Case) -> list[str]:
    return [name for name in case.book.parameters if name.startswith(_ORDER_FAMILIES)]


def make_plan(case: Case, *, at_auction: bool, iceberg: bool) -> Plan:
    tests = [
        (int(measure), None if gauge.outcome else gauge.low, gauge.high, gauge.step, not gauge.unless, _passed(gauge))
        for measure, gauge in order_gauges(case, at_auction=at_auction, iceberg=iceberg)
    ]
    checks = [test[-1] for test in tests]
    found = {"verdict": verdict((check["outcome"] for check in checks), "reject"), "checks": checks}
    return Plan(tests, assemble(case, None, found))


def _passed(gauge: Gauge) -> Check:
    return gauge.check | {"outcome": gauge.outcome or "pass"}


def _settled(gauge: Gauge) -> Gauge:
    if gauge.outcome not in (None, "pass"):
        raise QueryError(f"{gauge.check['parameter']}: {gauge.check['reason']}")
    return gauge


def _read(given: object) -> tuple[Decimal, str]:
    """A positive number and its plain text, with short cuts for the types that trading systems pass."""
    if type(given) is Decimal:
        text = _write(given)
        # NaN and Infinity start with a letter, and a minus sign sorts before the digits.
        if "0" <= text < ":" and given and len(text) <= MOST_DIGITS and "E" not in text:
            return given, text.rstrip("0").rstrip(".") if text[-1] == "0" and "." in text else text
    elif type(given) is int and 0 < given < _TOO_LARGE:
        return Decimal(given), str(given)
    number = to_positive("number", given)
    return number, plain(number)
