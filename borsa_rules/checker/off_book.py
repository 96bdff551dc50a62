"""Checks trades agreed away from the order book: negotiated trades, RFQs and CPI orders."""

from .case import Case
from .errors import QueryError
from .json_types import Check
from .limit_check import LimitCheck, decided
from .limits import (
    Side,
    added_limits,
    check_if_given,
    evaluate_value,
    money_limit,
    price_band,
    quantity_limit,
    tick,
    value_limit,
)

_BEST = ("best_bid", "best_ask")


def check_negotiated(case: Case) -> list[Check]:
    checks = [
        _deviation(case),
        quantity_limit(case, "negotiated.min_quantity", "min").evaluate_field(case, "quantity"),
        _value(case, "negotiated.min_value", "min"),
        *_ceilings(case),
        *check_if_given(case, "price_age_days", "negotiated.max_price_age", "max", "days"),
    ]
    return _with_added_limits(case, checks)


def check_rfq(case: Case) -> list[Check]:
    checks = [_deviation(case), _value(case, "rfq.min_value", "min"), *_ceilings(case)]
    if (step := tick(case, "rfq.tick")).outcome != "not_covered":
        checks.append(step.evaluate_field(case, "price"))
    checks += check_if_given(case, "recipients", "rfq.max_recipients", "max", "count")
    checks += check_if_given(case, "duration", "rfq.duration", "max", "seconds")
    return _with_added_limits(case, checks)


def check_cpi(case: Case) -> list[Check]:
    least = quantity_limit(case, "cpi.min_quantity", "min").evaluate_field(case, "quantity")
    return _with_added_limits(case, [_deviation(case), least, *_ceilings(case)])


def _with_added_limits(case: Case, checks: list[Check]) -> list[Check]:
    for figure, limit in added_limits(case, case.kind, [check["parameter"] for check in checks]):
        checks.append(evaluate_value(case, limit) if figure == "value" else limit.evaluate_field(case, "quantity"))
    return checks


def _ceilings(case: Case) -> list[Check]:
    return [
        quantity_limit(case, f"{case.kind}.max_quantity", "max").evaluate_field(case, "quantity"),
        _value(case, f"{case.kind}.max_value", "max"),
    ]


def _value(case: Case, parameter: str, side: Side) -> Check:
    if case.convention(parameter, "nominal"):
        return money_limit(case, parameter, side).evaluate_field(case, "quantity")
    return evaluate_value(case, value_limit(case, parameter, side))


def _deviation(case: Case) -> Check:
    """Check the price's deviation from the best bid and ask, or from the price that the market's convention names."""
    case = _with_book_state(case)
    parameter = f"{case.kind}.max_deviation"
    prices = case.convention(parameter, "measured_from", ["best_prices"])
    is_one_sided = len(case.lacks(*_BEST)) == 1
    if case.is_true("empty_book") or (is_one_sided and case.convention(parameter, "one_side_is_empty")):
        prices = [price for price in prices if price != "best_prices"]
    if not prices:
        return _on_empty_book(case, parameter)
    price = next((price for price in prices if price == "best_prices" or price in case.figures), prices[0])
    fields = _BEST if price == "best_prices" else (price,)
    check = price_band(case, parameter, *fields).evaluate_field(case, "price")
    check["measured_from"] = list(fields)
    return check


def _with_book_state(case: Case) -> Case:
    """Return the case with `empty_book` set, if the row gives a dynamic price and no best price."""
    has_best_price = len(case.lacks(*_BEST)) < len(_BEST)
    if has_best_price and case.is_true("empty_book"):
        raise QueryError("empty_book is true, yet a best price is given")
    if not has_best_price and "dynamic_price" in case.figures and "empty_book" not in case.profile.given:
        return case.with_facts(empty_book=True)
    return case


def _on_empty_book(case: Case, parameter: str) -> Check:
    """Return the check of a rule that is measured from the best prices alone, when there are none."""
    limit = LimitCheck(case, parameter)
    convention = case.book.conventions.find(parameter, "barred_on_empty_book", case.profile)
    if convention and convention["barred_on_empty_book"] and limit.outcome != "not_covered":
        limit.check = decided(limit.check, "fail", "it cannot be entered on an empty book")
        # This failure comes from a convention, and only rules can be confirmed.
        limit.check["sources"] = [source.copy() for source in convention.get("sources", ())]
        limit.check["confirmed"] = False
    elif not limit.outcome:
        limit.skip("it is measured from the best prices, and no document held says what applies on an empty book")
    check = limit.evaluate_field(case, "price")
    check["measured_from"] = list(_BEST)
    return check
