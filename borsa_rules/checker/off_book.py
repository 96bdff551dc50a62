"""Trades agreed away from the order book: negotiated trades, RFQs and CPI orders."""

from .case import Case
from .errors import QueryError
from .gauge import Check
from .limits import judge_value, optional, price_band, quantity_limit, tick, value_limit

_BEST = ("best_bid", "best_ask")
# Here a trade in an illiquid instrument is measured from the dynamic price, whatever the book shows.
_EQUITY_MARKETS = ("mta", "miv", "aim", "bit_eq_mtf")
# Here the reference price stands in when there is no dynamic price either.
_FALL_BACK_TWICE = ("idem", "eurotlx")


def check_negotiated(case: Case) -> list[Check]:
    return [
        _deviation(case),
        quantity_limit(case, "negotiated.min_quantity", "min").judge_field(case, "quantity"),
        judge_value(case, value_limit(case, "negotiated.min_value", "min")),
        *_ceilings(case),
        *optional(case, "price_age_days", "negotiated.max_price_age", "max", "days"),
    ]


def check_rfq(case: Case) -> list[Check]:
    step = tick(case, "rfq.tick")
    return [
        _deviation(case),
        judge_value(case, value_limit(case, "rfq.min_value", "min")),
        *_ceilings(case),
        *([] if step.outcome == "not_covered" else [step.judge_field(case, "price")]),
        *optional(case, "recipients", "rfq.max_recipients", "max", "count"),
        *optional(case, "duration", "rfq.duration", "max", "seconds"),
    ]


def check_cpi(case: Case) -> list[Check]:
    least = quantity_limit(case, "cpi.min_quantity", "min").judge_field(case, "quantity")
    return [_deviation(case), least, *_ceilings(case)]


def _ceilings(case: Case) -> list[Check]:
    return [
        quantity_limit(case, f"{case.kind}.max_quantity", "max").judge_field(case, "quantity"),
        judge_value(case, value_limit(case, f"{case.kind}.max_value", "max")),
    ]


def _deviation(case: Case) -> Check:
    absent = case.lacks(*_BEST)
    if case.is_true("empty_book") and len(absent) < len(_BEST):
        raise QueryError("empty_book is true, yet a best price is given")
    if len(absent) == len(_BEST) and "dynamic_price" in case.figures and "empty_book" not in case.profile.given:
        case = case.with_facts(empty_book=True)
    anchors = _anchors(case, one_sided=len(absent) == 1)
    check = price_band(case, f"{case.kind}.max_deviation", *anchors).judge_field(case, "price")
    return check | {"measured_from": list(anchors)}


def _anchors(case: Case, *, one_sided: bool) -> tuple[str, ...]:
    market = case.profile.market
    if case.kind == "negotiated" and market in _EQUITY_MARKETS and case.profile.only("basis") == "illiquid":
        return ("dynamic_price",)
    if not case.is_true("empty_book") and not (one_sided and market == "eurotlx"):
        return _BEST
    if market in _FALL_BACK_TWICE and case.lacks("dynamic_price") and not case.lacks("reference_price"):
        return ("reference_price",)
    return ("dynamic_price",)
