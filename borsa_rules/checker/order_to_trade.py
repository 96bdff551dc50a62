"""Checks the order-to-trade ratio, by number and by volume."""

from decimal import Decimal
from fractions import Fraction

from .case import Case
from .errors import QueryError
from .json_types import Check
from .limit_check import also_citing, decided, skipped_because_of, with_missing
from .limits import plain_limit
from .scalars import ONE, ZERO, plain


def check_otr(case: Case) -> list[Check]:
    trades, volume = case.figures.get("trades"), case.figures.get("trade_volume")
    if trades is not None and volume is not None and bool(trades) != bool(volume):
        raise QueryError("of trades and trade_volume, one is zero and the other is not")
    if ZERO in (trades, volume):
        case = case._replace(figures={**case.figures, "trades": ZERO, "trade_volume": ZERO})
    return [_ratio(case, "number", "orders", "trades"), _ratio(case, "volume", "order_volume", "trade_volume")]


def _ratio(case: Case, measure: str, ordered: str, traded: str) -> Check:
    """Check `ordered / traded - 1` against the maximum ratio. Both arguments are names of fields."""
    limit = plain_limit(case.with_facts(measure=measure), "otr.max_ratio", "max", "ratio")
    # A number, or the name of a missing input.
    divisor = case.figures.get(traded, traded)
    if divisor == ZERO:
        divisor = ONE if measure == "number" else _least_volume(case)
    missing = case.lacks(ordered)
    if isinstance(divisor, str):
        missing.append(divisor)
    ratio = None if missing else Fraction(case.figures[ordered]) / Fraction(divisor) - 1
    check = limit.evaluate(ratio, missing) | {"measure": measure}
    return check if limit.outcome or check["outcome"] == "pass" else _allow_for_floor(case, check)


def _least_volume(case: Case) -> Decimal | str:
    """Return the volume to divide by on a day with no trade, or the name of the input that is missing."""
    if case.is_bond is None:
        return "instrument"
    return case.figures.get("lot_size", "lot_size") if case.is_bond else ONE


def _allow_for_floor(case: Case, check: Check) -> Check:
    """Turn the check into a pass if the member sent fewer orders than `otr.floor`, below which no ratio applies."""
    floor = plain_limit(case, "otr.floor", "min", "count")
    if floor.outcome:
        return skipped_because_of(check, floor) if floor.outcome == "skipped" else check
    if case.lacks("orders"):
        return with_missing(check, ["orders"])
    check = also_citing(check, floor)
    if floor.admits(case.figures["orders"]):
        return check
    return decided(check, "pass", f"fewer orders than the floor of {plain(floor.low)}")
