"""A market maker's quote against its spread and size duties."""

from decimal import Decimal
from fractions import Fraction
from math import floor

from .case import Case
from .limit_check import Check, LimitCheck, doubted_by, lacking, restated, resting_on
from .limits import money_limit, optional, plain_limit, quantity_limit, value_limit, value_of
from .scalars import EXACT, percent_of, plain


def check_quote(case: Case) -> list[Check]:
    bids_only = case.profile.only("role") == "bid_specialist" and len(case.lacks("ask_price", "ask_quantity")) == 2
    sides = ["bid"] if bids_only else ["bid", "ask"]
    quantities = [f"{side}_quantity" for side in sides]
    missing = case.lacks(*quantities)
    smaller = None if missing else min(case.figures[name] for name in quantities)
    checks = [] if bids_only else [_spread(case)]
    checks += [quantity_limit(case, "quoting.min_quantity", "min").judge(smaller, missing), _value(case, sides)]
    nominal = money_limit(case, "quoting.min_nominal", "min")
    if nominal.outcome != "not_covered":
        check = nominal.judge(smaller, missing)
        if smaller and check["outcome"] == "fail" and not nominal.outcome:
            check = _allow_for_lots(case, check, smaller, Fraction(nominal.low))
        checks.append(check)
    return [
        *checks,
        *optional(case, "presence", "quoting.min_presence", "min", "percent"),
        *optional(case, "response_time", "quoting.response_time", "max", "seconds"),
        *optional(case, "display_time", "quoting.min_display_time", "min", "seconds"),
    ]


def _spread(case: Case) -> Check:
    gauge = LimitCheck(case, "quoting.max_spread")
    unit = gauge.value.get("unit")
    if unit in ("percent", "price", "index_points"):
        gauge.bound(unit, max=gauge.value["amount"])
    elif unit:
        gauge.foreign_unit()
    if (missing := case.lacks("bid_price", "ask_price")) or gauge.outcome:
        return gauge.judge(None, missing)
    bid, ask = case.figures["bid_price"], case.figures["ask_price"]
    width = EXACT.subtract(ask, bid)
    return gauge.judge(100 * Fraction(width) / (Fraction(EXACT.add(ask, bid)) / 2) if unit == "percent" else width)


def _value(case: Case, sides: list[str]) -> Check:
    gauge = value_limit(case, "quoting.min_value", "min")
    # A market may work out the quantity that it demands from one price, not from the prices quoted.
    valued_at = case.convention("quoting.min_value", "valued_at")
    pairs = [(valued_at or f"{side}_price", f"{side}_quantity") for side in sides]
    values = [
        (value, case.figures[quantity])
        for price, quantity in pairs
        if (value := value_of(case, price, quantity)) is not None
    ]
    if len(values) < len(pairs):
        return gauge.judge(None, case.lacks(*(field for pair in pairs for field in pair)))
    check = gauge.judge(min(values)[0])
    if check["outcome"] != "fail" or gauge.outcome:
        return check
    quantity, value = min((quantity, value) for value, quantity in values if not gauge.admits(value))
    if not quantity:
        return check
    capped = _allow_for_caps(case, check, quantity)
    if valued_at and capped["outcome"] != "pass":
        rounded = _allow_for_lots(case, capped, quantity, Fraction(gauge.low) * Fraction(quantity) / Fraction(value))
        return rounded if rounded["outcome"] != "fail" else capped
    return capped


def _allow_for_caps(case: Case, check: Check, quantity: Decimal) -> Check:
    """A side that is short in value still complies if it shows the most that may be demanded."""
    share = plain_limit(case, "quoting.max_required_issue_share", "min", "percent")
    if not share.outcome:
        if case.lacks("issued_quantity"):
            share.needs(["issued_quantity"])
        else:
            share.bound("quantity", min=percent_of(share.low, case.figures["issued_quantity"]))
    caps = [quantity_limit(case, "quoting.max_required_quantity", "min"), share]
    for cap in caps:
        if not cap.outcome and cap.admits(quantity):
            return _excused(resting_on(check, cap), f"no more than {plain(cap.low)} may be demanded")
    for cap in caps:
        check = doubted_by(check, cap) if cap.outcome == "skipped" else resting_on(check, cap)
    return check


def _allow_for_lots(case: Case, check: Check, quantity: Decimal, demanded: Fraction) -> Check:
    """The quantity demanded is rounded to the nearest lot, and is at least one lot."""
    if case.lacks("lot_size"):
        # A lot is no larger than the quantity quoted, so rounding can take off at most half of that.
        return lacking(check, ["lot_size"]) if Fraction(quantity) * 3 / 2 >= demanded else check
    lot = case.figures["lot_size"]
    lots = max(1, floor(demanded / Fraction(lot) + Fraction(1, 2)))
    rounded = EXACT.multiply(lot, lots)
    return _excused(check, f"rounded to the lot, {plain(rounded)} is demanded") if quantity >= rounded else check


def _excused(check: Check, reason: str) -> Check:
    return restated({key: item for key, item in check.items() if key != "missing"}, "pass", reason)
