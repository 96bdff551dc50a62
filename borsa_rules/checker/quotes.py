"""Checks a market maker's quote against its duties on spread and size."""

from decimal import Decimal
from fractions import Fraction
from itertools import chain
from math import floor

from .case import Case
from .json_types import Check
from .limit_check import LimitCheck, also_citing, decided, skipped_because_of, with_missing
from .limits import check_if_given, money_limit, plain_limit, quantity_limit, value_limit, value_of
from .scalars import EXACT, percent_of, plain


def check_quote(case: Case) -> list[Check]:
    bids_only = case.profile.only("role") == "bid_specialist" and len(case.lacks("ask_price", "ask_quantity")) == 2
    sides = ["bid"] if bids_only else ["bid", "ask"]
    quantities = [f"{side}_quantity" for side in sides]
    missing = case.lacks(*quantities)
    smaller = None if missing else min(case.figures[name] for name in quantities)
    checks = [] if bids_only else [_spread(case)]
    checks += [quantity_limit(case, "quoting.min_quantity", "min").evaluate(smaller, missing), _value(case, sides)]
    nominal = money_limit(case, "quoting.min_nominal", "min")
    if nominal.outcome != "not_covered":
        check = nominal.evaluate(smaller, missing)
        if smaller and check["outcome"] == "fail" and not nominal.outcome:
            check = _allow_for_lots(case, check, smaller, Fraction(nominal.low))
        checks.append(check)
    return [
        *checks,
        *check_if_given(case, "presence", "quoting.min_presence", "min", "percent"),
        *check_if_given(case, "response_time", "quoting.response_time", "max", "seconds"),
        *check_if_given(case, "display_time", "quoting.min_display_time", "min", "seconds"),
    ]


def _spread(case: Case) -> Check:
    limit = LimitCheck(case, "quoting.max_spread", ["percent", "price", "index_points"])
    unit = limit.value.get("unit", "")
    if not limit.outcome:
        limit.bound(unit, max=limit.value["amount"])
    if (missing := case.lacks("bid_price", "ask_price")) or limit.outcome:
        return limit.evaluate(None, missing)
    bid, ask = case.figures["bid_price"], case.figures["ask_price"]
    width = EXACT.subtract(ask, bid)
    return limit.evaluate(100 * Fraction(width) / (Fraction(EXACT.add(ask, bid)) / 2) if unit == "percent" else width)


def _value(case: Case, sides: list[str]) -> Check:
    """Return the check of the smaller side's value."""
    limit = value_limit(case, "quoting.min_value", "min")
    # A market may work out the quantity that it demands from one price, and not from the prices quoted.
    valued_at = case.convention("quoting.min_value", "valued_at")
    pairs = [(valued_at or f"{side}_price", f"{side}_quantity") for side in sides]
    sizes = []
    for price_field, quantity_field in pairs:
        if (value := value_of(case, price_field, quantity_field)) is None:
            return limit.evaluate(None, case.lacks(*chain.from_iterable(pairs)))
        sizes.append((case.figures[quantity_field], value))
    check = limit.evaluate(min(value for _, value in sizes))
    if check["outcome"] != "fail" or limit.outcome:
        return check
    quantity, value = min((quantity, value) for quantity, value in sizes if not limit.admits(value))
    if not quantity:
        return check
    check = _allow_for_caps(case, check, quantity)
    if valued_at and check["outcome"] != "pass":
        return _allow_for_lots(case, check, quantity, Fraction(limit.low) * Fraction(quantity) / Fraction(value))
    return check


def _allow_for_caps(case: Case, check: Check, quantity: Decimal) -> Check:
    """Turn a failed minimum value into a pass if the quantity reaches a cap on what a market maker must quote."""
    share = plain_limit(case, "quoting.max_required_issue_share", "min", "percent")
    if not share.outcome:
        if case.lacks("issued_quantity"):
            share.needs(["issued_quantity"])
        else:
            share.bound("quantity", min=percent_of(share.low, case.figures["issued_quantity"]))
    caps = [quantity_limit(case, "quoting.max_required_quantity", "min"), share]
    for cap in caps:
        if not cap.outcome and cap.admits(quantity):
            return decided(also_citing(check, cap), "pass", f"no more than {plain(cap.low)} may be demanded")
    for cap in caps:
        check = skipped_because_of(check, cap) if cap.outcome == "skipped" else also_citing(check, cap)
    return check


def _allow_for_lots(case: Case, check: Check, quantity: Decimal, demanded: Fraction) -> Check:
    """Turn a failure into a pass if the quantity reaches `demanded` rounded to the nearest lot (at least one lot)."""
    if case.lacks("lot_size"):
        # A lot is no larger than the quantity quoted, so rounding can take off at most half of that.
        return with_missing(check, ["lot_size"]) if Fraction(quantity) * 3 / 2 >= demanded else check
    lot = case.figures["lot_size"]
    lots = max(1, floor(demanded / Fraction(lot) + Fraction(1, 2)))
    rounded = EXACT.multiply(lot, lots)
    return decided(check, "pass", f"rounded to the lot, {plain(rounded)} is demanded") if quantity >= rounded else check
