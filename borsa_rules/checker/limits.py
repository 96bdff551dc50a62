"""Turns a rule's value into bounds on a price, a quantity, a value or a plain figure."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from itertools import product
from typing import Literal

from .case import Case
from .json_types import Check
from .limit_check import LimitCheck
from .rules import Value
from .scalars import EXACT, ZERO, percent_of

Side = Literal["min", "max"]
_SIDES: tuple[Side, ...] = ("min", "max")


def price_band(case: Case, parameter: str, below: str, above: str | None = None) -> LimitCheck:
    """Return the rule's percentage band around the price in the field `below`, or around both `below` and `above`."""
    limit, above = LimitCheck(case, parameter, ["percent"]), above or below
    if limit.outcome:
        return limit
    if missing := case.lacks(below, above):
        return limit.needs(missing)
    low, high = percent_band(limit.value, case.figures[below], case.figures[above])
    return limit.bound("price", min=low, max=high)


def percent_band(value: Value, low: Decimal, high: Decimal) -> tuple[Decimal, Decimal]:
    """Return `low` reduced by the rule's downward percentage, and `high` raised by its upward one."""
    up, down = (value["up"], value["down"]) if "up" in value else (value["amount"], value["amount"])
    return max(ZERO, EXACT.subtract(low, percent_of(down, low))), EXACT.add(high, percent_of(up, high))


def tick(case: Case, parameter: str = "tick.size") -> LimitCheck:
    limit = LimitCheck(case, parameter, ["price", "index_points"])
    if limit.outcome:
        return limit
    if limit.value["amount"] <= ZERO:
        return limit.skip("the pack's tick is not more than zero")
    return limit.bound("price", step=limit.value["amount"])


def order_tick(case: Case) -> LimitCheck:
    """Return an order's tick. With no liquidity band given, a price must lie on the grid of at least one band."""
    limit = tick(case)
    if limit.check.get("missing") != ["liquidity_band"]:
        return limit
    bands = [tick(case.with_facts(liquidity_band=band)) for band in case.book.vocabulary.names("liquidity_band")]
    covered = [band for band in bands if band.outcome != "not_covered"]
    # If the only tick is the EU's minimum, a missing liquidity band gives `not_covered` and not `skipped`.
    has_regimes = "tick_regime" in case.book.vocabulary.facts
    if has_regimes and case.with_facts(tick_regime="none").resolve("tick.size").is_absent:
        limit.check["outcome"] = "not_covered"
        limit.check["reason"] = "the tick depends on liquidity_band or daily_transactions, and neither is given"
    if covered and not any(band.outcome for band in covered):
        limit.grids = sorted(covered, key=lambda band: band.step)
        # A failure cites the smallest tick, and is confirmed only if the tick of every band is.
        limit.grids[0].check["confirmed"] = all(band.check["confirmed"] for band in covered)
    return limit


def quantity_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    limit = LimitCheck(case, parameter, ["pieces", "lots", "ems"])
    if limit.outcome:
        return limit
    unit, amount = limit.value["unit"], limit.value["amount"]
    if unit == "ems" or (unit == "lots" and not case.in_lots):
        field = "ems" if unit == "ems" else "lot_size"
        if field in case.figures:
            amount = EXACT.multiply(amount, case.figures[field])
        elif unit == "lots" and side == "max":
            limit.widening_input = field  # a lot is at least one piece
        else:
            return limit.needs([field])
    return limit.bound("quantity", **{side: amount})


def money_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    """Return a bound in the trading currency."""
    limit = LimitCheck(case, parameter, ["currency"])
    if limit.outcome:
        return limit
    amount, stated, traded = limit.value["amount"], limit.value["currency"], case.profile.only("currency")
    if traded is None:
        return limit.needs(["currency"])
    if stated != traded and traded not in case.convention(parameter, "unconverted", ()):
        if stated != "EUR":
            return limit.skip(f"the limit is in {stated}, and the trading currency is {traded}")
        if case.lacks("exchange_rate"):
            return limit.needs(["exchange_rate"])
        amount = EXACT.multiply(amount, case.figures["exchange_rate"])
    return limit.bound(traded, **{side: amount})


def value_limit(case: Case, parameter: str, side: Side) -> LimitCheck:
    """Return a bound on price times quantity, in the trading currency."""
    limit, factor = money_limit(case, parameter, side), case.value_factor
    return limit.needs([factor]) if isinstance(factor, str) and not limit.outcome else limit


def plain_limit(case: Case, parameter: str, side: Side, unit: str) -> LimitCheck:
    """Return a bound that needs no conversion, as the rule must be in the figure's own unit."""
    limit = LimitCheck(case, parameter, [unit])
    return limit if limit.outcome else limit.bound(unit, **{side: limit.value["amount"]})


def check_if_given(case: Case, field: str, parameter: str, side: Side, unit: str) -> list[Check]:
    """Return the check of an optional field in a list, which is empty if the row does not give the field."""
    return [] if case.lacks(field) else [plain_limit(case, parameter, side, unit).evaluate_field(case, field)]


def value_of(case: Case, price: str, quantity: str) -> Decimal | None:
    factor = case.value_factor
    if isinstance(factor, str) or case.lacks(price, quantity):
        return None
    return EXACT.multiply(EXACT.multiply(case.figures[price], case.figures[quantity]), factor)


def evaluate_value(case: Case, limit: LimitCheck, price: str = "price", quantity: str = "quantity") -> Check:
    return limit.evaluate(value_of(case, price, quantity), case.lacks(price, quantity))


def added_limits(case: Case, family: str, checked: Collection[str]) -> Iterator[tuple[str, LimitCheck]]:
    """Yield the limits that a user added to a family, such as `order.min_value`, other than those in `checked`.

    Each comes with what it bounds, which is "quantity" or "value".
    """
    for figure, side in product(("quantity", "value"), _SIDES):
        parameter = f"{family}.{side}_{figure}"
        if parameter in case.book.parameters and parameter not in checked:
            make_limit = value_limit if figure == "value" else quantity_limit
            if (limit := make_limit(case, parameter, side)).outcome != "not_covered":
                yield figure, limit
