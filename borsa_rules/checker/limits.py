"""Turns a rule's value into bounds on a price, a quantity, a value or a plain figure."""

from decimal import Decimal
from typing import Literal

from .case import Case
from .limit_check import Check, LimitCheck
from .rules import Value
from .scalars import EXACT, ZERO, percent_of

Side = Literal["min", "max"]


def anchor(case: Case, parameter: str, usual: str) -> str:
    """The price that a rule is measured from: the first that the row gives, of those that the pack allows."""
    prices: list[str] = case.convention(parameter, "measured_from", [usual])
    return next((price for price in prices if price in case.figures), prices[0])


def price_band(case: Case, parameter: str, below: str, above: str | None = None) -> LimitCheck:
    """From the field `below` less a percentage to the field `above` (by default the same one) plus a percentage."""
    gauge, above = LimitCheck(case, parameter), above or below
    if gauge.outcome:
        return gauge
    if gauge.value["unit"] != "percent":
        return gauge.foreign_unit()
    if missing := case.lacks(below, above):
        return gauge.needs(missing)
    low, high = percent_band(gauge.value, case.figures[below], case.figures[above])
    return gauge.bound("price", min=low, max=high)


def percent_band(value: Value, low: Decimal, high: Decimal) -> tuple[Decimal, Decimal]:
    """Return the first price less a rule's percentage, and the second plus it."""
    up, down = (value["up"], value["down"]) if "up" in value else (value["amount"], value["amount"])
    return max(ZERO, EXACT.subtract(low, percent_of(down, low))), EXACT.add(high, percent_of(up, high))


def tick(case: Case, parameter: str = "tick.size") -> LimitCheck:
    gauge = LimitCheck(case, parameter)
    if gauge.outcome:
        return gauge
    if gauge.value["unit"] not in ("price", "index_points"):
        return gauge.foreign_unit()
    if gauge.value["amount"] <= ZERO:
        return gauge.skip("the pack's tick is not more than zero")
    return gauge.bound("price", step=gauge.value["amount"])


def order_tick(case: Case) -> LimitCheck:
    """The tick. With no liquidity band given, a price must at least lie on the grid of one of the bands."""
    gauge = tick(case)
    if gauge.check.get("missing") != ["liquidity_band"]:
        return gauge
    bands = [tick(case.with_facts(liquidity_band=band)) for band in case.book.vocabulary.names("liquidity_band")]
    covered = [band for band in bands if band.outcome != "not_covered"]
    # A legal minimum is no rule of Borsa's, so an order is not held up for want of its band.
    if (
        "tick_regime" in case.book.vocabulary.facts
        and case.with_facts(tick_regime="none").ruling("tick.size").is_absent
    ):
        gauge.uncovered("the tick depends on liquidity_band or daily_transactions, and neither is given")
    if covered and not any(band.outcome for band in covered):
        gauge.grids = sorted(covered, key=lambda band: band.step)
        # The finest grid reports a failure, which rests on all of them.
        gauge.grids[0].check["confirmed"] = all(band.check["confirmed"] for band in covered)
    return gauge


def quantity_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    gauge = LimitCheck(case, parameter)
    if gauge.outcome:
        return gauge
    unit, amount = gauge.value["unit"], gauge.value.get("amount", ZERO)
    if unit not in ("pieces", "lots", "ems"):
        return gauge.foreign_unit()
    if unit == "ems" or (unit == "lots" and not case.in_lots):
        field = "ems" if unit == "ems" else "lot_size"
        if field in case.figures:
            amount = EXACT.multiply(amount, case.figures[field])
        elif unit == "lots" and side == "max":
            gauge.unless = field  # a lot is at least one piece
        else:
            return gauge.needs([field])
    return gauge.bound("quantity", **{side: amount})


def money_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    """A bound in the trading currency."""
    gauge = LimitCheck(case, parameter)
    if gauge.outcome:
        return gauge
    if gauge.value["unit"] != "currency":
        return gauge.foreign_unit()
    amount, stated, traded = gauge.value["amount"], gauge.value["currency"], case.profile.only("currency")
    if traded is None:
        return gauge.needs(["currency"])
    if stated != traded and traded not in case.convention(parameter, "unconverted", ()):
        if stated != "EUR":
            return gauge.skip(f"the limit is in {stated}, and the trading currency is {traded}")
        if case.lacks("exchange_rate"):
            return gauge.needs(["exchange_rate"])
        amount = EXACT.multiply(amount, case.figures["exchange_rate"])
    return gauge.bound(traded, **{side: amount})


def value_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    gauge, factor = money_limit(case, parameter, side), case.value_factor
    return gauge.needs([factor]) if isinstance(factor, str) and not gauge.outcome else gauge


def plain_limit(case: Case, parameter: str, side: Side, unit: str) -> LimitCheck:
    """A bound that is compared as it stands."""
    gauge = LimitCheck(case, parameter)
    if gauge.outcome:
        return gauge
    if unit != gauge.value.get("currency", gauge.value["unit"]):
        return gauge.foreign_unit()
    return gauge.bound(unit, **{side: gauge.value["amount"]})


def optional(case: Case, field: str, parameter: str, side: Side, unit: str) -> list[Check]:
    """A check that runs only when the row gives the figure."""
    return [] if case.lacks(field) else [plain_limit(case, parameter, side, unit).judge_field(case, field)]


def value_of(case: Case, price: str, quantity: str) -> Decimal | None:
    factor = case.value_factor
    if isinstance(factor, str) or case.lacks(price, quantity):
        return None
    return EXACT.multiply(EXACT.multiply(case.figures[price], case.figures[quantity]), factor)


def judge_value(case: Case, gauge: LimitCheck, price: str = "price", quantity: str = "quantity") -> Check:
    return gauge.judge(value_of(case, price, quantity), case.lacks(price, quantity))
