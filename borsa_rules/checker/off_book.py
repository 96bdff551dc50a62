"""Trades agreed away from the order book: negotiated trades, RFQs and CPI orders."""

from .added_limits import added_limits
from .case import Case
from .errors import QueryError
from .limit_check import Check, LimitCheck, restated
from .limits import Side, judge_value, money_limit, optional, price_band, quantity_limit, tick, value_limit

_BEST = ("best_bid", "best_ask")


def check_off_book(case: Case) -> list[Check]:
    checks = {"negotiated": _negotiated, "rfq": _rfq, "cpi": _cpi}[case.kind](case)
    for figure, gauge in added_limits(case, case.kind, [check["parameter"] for check in checks]):
        checks.append(judge_value(case, gauge) if figure == "value" else gauge.judge_field(case, "quantity"))
    return checks


def _negotiated(case: Case) -> list[Check]:
    return [
        _deviation(case),
        quantity_limit(case, "negotiated.min_quantity", "min").judge_field(case, "quantity"),
        _value(case, "negotiated.min_value", "min"),
        *_ceilings(case),
        *optional(case, "price_age_days", "negotiated.max_price_age", "max", "days"),
    ]


def _rfq(case: Case) -> list[Check]:
    step = tick(case, "rfq.tick")
    return [
        _deviation(case),
        _value(case, "rfq.min_value", "min"),
        *_ceilings(case),
        *([] if step.outcome == "not_covered" else [step.judge_field(case, "price")]),
        *optional(case, "recipients", "rfq.max_recipients", "max", "count"),
        *optional(case, "duration", "rfq.duration", "max", "seconds"),
    ]


def _cpi(case: Case) -> list[Check]:
    least = quantity_limit(case, "cpi.min_quantity", "min").judge_field(case, "quantity")
    return [_deviation(case), least, *_ceilings(case)]


def _ceilings(case: Case) -> list[Check]:
    return [
        quantity_limit(case, f"{case.kind}.max_quantity", "max").judge_field(case, "quantity"),
        _value(case, f"{case.kind}.max_value", "max"),
    ]


def _value(case: Case, parameter: str, side: Side) -> Check:
    if case.convention(parameter, "nominal"):
        return money_limit(case, parameter, side).judge_field(case, "quantity")
    return judge_value(case, value_limit(case, parameter, side))


def _deviation(case: Case) -> Check:
    absent = case.lacks(*_BEST)
    if case.is_true("empty_book") and len(absent) < len(_BEST):
        raise QueryError("empty_book is true, yet a best price is given")
    if len(absent) == len(_BEST) and "dynamic_price" in case.figures and "empty_book" not in case.profile.given:
        case = case.with_facts(empty_book=True)
    parameter = f"{case.kind}.max_deviation"
    prices = case.convention(parameter, "measured_from", ["best_prices"])
    empty = case.is_true("empty_book") or (len(absent) == 1 and case.convention(parameter, "one_side_is_empty"))
    if empty:
        prices = [price for price in prices if price != "best_prices"]
    if not prices:
        return _on_empty_book(case, parameter)
    price = next((price for price in prices if price == "best_prices" or price in case.figures), prices[0])
    anchors = _BEST if price == "best_prices" else (price,)
    return price_band(case, parameter, *anchors).judge_field(case, "price") | {"measured_from": list(anchors)}


def _on_empty_book(case: Case, parameter: str) -> Check:
    """The rule is measured from the best prices alone, and there are none."""
    gauge = LimitCheck(case, parameter)
    barring = case.book.conventions.find(parameter, "barred_on_empty_book", case.profile)
    if barring and barring["barred_on_empty_book"] and gauge.outcome != "not_covered":
        gauge.check.pop("missing", None)
        sources = [dict(source) for source in barring.get("sources", ())]
        # The failure rests on a convention, and only rules are ever confirmed.
        cited = {"sources": sources, "confirmed": False}
        gauge.check = restated(gauge.check, "fail", "it cannot be entered on an empty book") | cited
    elif not gauge.outcome:
        gauge.skip("it is measured from the best prices, and no document held says what applies on an empty book")
    return gauge.judge_field(case, "price") | {"measured_from": list(_BEST)}
