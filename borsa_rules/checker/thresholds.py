"""Conditions that must all be met at once: those of a stressed market, and those of error handling."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from .case import Case
from .errors import QueryError
from .limit_check import Check, LimitCheck, doubted_by, resting_on
from .limits import Side, anchor, money_limit, order_tick, plain_limit, price_band
from .scalars import EXACT, ZERO, plain
from .ticks import nearest_tick

_FEE_TERMS = {"fee_per_counterparty": "EUR", "fee_per_contract": "EUR", "free_contracts": "count"}
_FEE_TERMS |= {"min_fee": "EUR", "max_fee": "EUR"}


def assess_stress(case: Case) -> dict[str, Any]:
    """The price must move, and any one of the volume conditions must hold."""
    band = price_band(case, "stress.price_move", anchor(case, "stress.price_move", "reference_price"))
    move = _beyond(case, band, "average_price")
    volumes = [
        _beyond(case, _times_average(case, "stress.volume_above", "max"), "traded_value"),
        _beyond(case, _times_average(case, "stress.volume_below", "min"), "traded_value"),
        _beyond(case, money_limit(case, "stress.min_traded_value", "max"), "traded_value"),
    ]
    outcomes = {check["outcome"] for check in volumes}
    volume = next((outcome for outcome in ("met", "skipped", "not_met") if outcome in outcomes), "not_covered")
    # Only IDEM has a session for which no volume condition is laid down.
    price_alone = volume == "not_covered" and case.profile.market == "idem"
    verdict = _all_met([move["outcome"]] if price_alone else [move["outcome"], volume])
    others = [
        _beyond(case, gauge, field)
        for field in ("underlying_move", "halted_weight")
        if (gauge := plain_limit(case, f"stress.{field}", "max", "percent")).outcome != "not_covered"
    ]
    # The Guide does not say whether these add to the first conditions or stand in for them, so all must agree.
    if any(check["outcome"] != verdict for check in others):
        verdict = "incomplete"
    return {"verdict": verdict, "checks": [move, *volumes, *others]}


def assess_error_trade(case: Case) -> dict[str, Any]:
    band, rounded = _error_band(case)
    loss = plain_limit(case, "error_trade.min_loss", "max", "EUR")
    checks = [_beyond(case, band, "price"), _beyond(case, loss, "loss")]
    window = plain_limit(case, "error_trade.time_window", "max", "seconds")
    if case.is_true("multiple_orders") and window.outcome not in ("not_covered", "pass"):
        check = window.judge_field(case, "elapsed_time")
        checks.append(check | {"outcome": {"pass": "met", "fail": "not_met"}.get(check["outcome"], "skipped")})
    limit = band.check["limit"]
    return {
        "verdict": _all_met(check["outcome"] for check in checks),
        "checks": checks,
        "price_range": limit and {"min": limit["min"], "max": limit["max"], "rounded_to_tick": rounded},
        "fee": _fee(case),
    }


def _beyond(case: Case, gauge: LimitCheck, field: str) -> Check:
    """A threshold is met by a figure outside its bounds. Where there is no threshold, none can be met."""
    check = gauge.judge_field(case, field)
    if check["outcome"] not in ("pass", "fail"):
        return check
    return check | {"outcome": "met" if check["outcome"] == "fail" and not gauge.outcome else "not_met"}


def _all_met(outcomes: Iterable[str]) -> str:
    found = set(outcomes)
    return "not_met" if "not_met" in found else "met" if found == {"met"} else "incomplete"


def _times_average(case: Case, parameter: str, side: Side) -> LimitCheck:
    gauge = LimitCheck(case, parameter)
    if gauge.outcome:
        return gauge
    if gauge.value["unit"] != "multiple":
        return gauge.foreign_unit()
    if missing := case.lacks("average_traded_value"):
        return gauge.needs(missing)
    amount = EXACT.multiply(gauge.value["amount"], case.figures["average_traded_value"])
    unit = "lots" if case.in_lots else case.profile.only("currency") or "value"
    return gauge.bound(unit, **{side: amount})


def _error_band(case: Case) -> tuple[LimitCheck, bool]:
    """The prices that count as normal, and whether the ends could be rounded to the tick as the rulebooks ask."""
    band = price_band(case, "error_trade.max_deviation", "theoretical_price")
    if band.outcome:
        return band, False
    step = order_tick(case.at_price(band.high))
    try:
        band.bound("price", min=nearest_tick(case, band.low), max=nearest_tick(case, band.high))
    except QueryError as error:
        if step.outcome == "skipped":
            band.check = doubted_by(band.check, step)
        elif step.outcome != "not_covered":
            band.skip(str(error))
        return band, False
    band.check = resting_on(band.check, step)
    return band, True


def _fee(case: Case) -> dict[str, Any]:
    terms = {name: plain_limit(case, f"error_trade.{name}", "max", unit) for name, unit in _FEE_TERMS.items()}
    fee: dict[str, Any] = {"amount": None, "currency": "EUR", "sources": [], "certainty": None, "disputed": False}
    fee["confirmed"] = any(gauge.used for gauge in terms.values())
    for gauge in terms.values():
        fee = resting_on(fee | {"certainty": fee["certainty"] or gauge.check["certainty"]}, gauge)
    if unsettled := [gauge.check for gauge in terms.values() if gauge.outcome]:
        return fee | {"reason": f"{unsettled[0]['parameter']}: {unsettled[0]['reason']}"}
    if missing := case.lacks("counterparties", "contracts"):
        return fee | {"reason": f"needs {', '.join(missing)}"}
    rate: dict[str, Decimal] = {name: gauge.high for name, gauge in terms.items()}
    charged = max(ZERO, EXACT.subtract(case.figures["contracts"], rate["free_contracts"]))
    for_contracts = EXACT.multiply(rate["fee_per_contract"], charged)
    amount = EXACT.fma(rate["fee_per_counterparty"], case.figures["counterparties"], for_contracts)
    return fee | {"amount": plain(min(max(amount, rate["min_fee"]), rate["max_fee"]))}
