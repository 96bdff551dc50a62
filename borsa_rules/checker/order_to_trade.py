"""The order-to-trade ratio, by number and by volume."""

from decimal import Decimal
from fractions import Fraction

from .case import Case
from .errors import QueryError
from .limit_check import Check, doubted_by, lacking, resting_on
from .limits import plain_limit
from .scalars import ONE, ZERO, plain


def check_otr(case: Case) -> list[Check]:
    trades, volume = case.figures.get("trades"), case.figures.get("trade_volume")
    if trades is not None and volume is not None and bool(trades) != bool(volume):
        raise QueryError("of trades and trade_volume, one is zero and the other is not")
    if ZERO in (trades, volume):
        case = case._replace(figures={**case.figures, "trades": ZERO, "trade_volume": ZERO})
    return [_ratio(case, "number", "orders", "trades"), _ratio(case, "volume", "order_volume", "trade_volume")]


def _ratio(case: Case, measure: str, sent: str, done: str) -> Check:
    gauge = plain_limit(case.with_facts(measure=measure), "otr.max_ratio", "max", "ratio")
    divisor = case.figures.get(done, done) or (ONE if measure == "number" else _least_volume(case))
    missing = case.lacks(sent) + ([divisor] if isinstance(divisor, str) else [])
    ratio = None if missing else Fraction(case.figures[sent]) / Fraction(divisor) - 1
    check = gauge.judge(ratio, missing) | {"measure": measure}
    return check if gauge.outcome or check["outcome"] == "pass" else _allow_for_floor(case, check)


def _least_volume(case: Case) -> Decimal | str:
    """What stands in for the volume on a day with no trade, or else the name of the input that would tell."""
    if case.is_bond is None:
        return "instrument"
    return case.figures.get("lot_size", "lot_size") if case.is_bond else ONE


def _allow_for_floor(case: Case, check: Check) -> Check:
    floor = plain_limit(case, "otr.floor", "min", "count")
    if floor.outcome:
        return doubted_by(check, floor) if floor.outcome == "skipped" else check
    if case.lacks("orders"):
        return lacking(check, ["orders"])
    check = resting_on(check, floor)
    if floor.admits(case.figures["orders"]):
        return check
    check.pop("missing", None)
    return check | {"outcome": "pass", "reason": f"fewer orders than the floor of {plain(floor.low)}"}
