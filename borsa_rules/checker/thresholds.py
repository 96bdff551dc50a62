"""Assesses whether a market is stressed, and whether a trade qualifies as an error trade."""

from collections.abc import Iterable
from typing import NotRequired, TypedDict

from .case import Case
from .errors import QueryError
from .json_types import Check, CheckOutcome, ErrorTradeFee, NormalPrices, Verdict
from .limit_check import LimitCheck, also_citing, skipped_because_of
from .limits import Side, money_limit, order_tick, plain_limit, price_band
from .scalars import EXACT, ZERO, plain
from .ticks import nearest_tick

# The parameters of `error_trade` that make up the fee, with their units.
_FEE_UNITS = {
    "fee_per_counterparty": "EUR",
    "fee_per_contract": "EUR",
    "free_contracts": "count",
    "min_fee": "EUR",
    "max_fee": "EUR",
}
_WITHIN_WINDOW: dict[CheckOutcome, CheckOutcome] = {"pass": "met", "fail": "not_met"}


class Assessment(TypedDict):
    """The part of a result that depends on the kind of row."""

    verdict: Verdict
    checks: list[Check]
    price_range: NotRequired[NormalPrices | None]
    fee: NotRequired[ErrorTradeFee]


def assess_stress(case: Case) -> Assessment:
    """Return whether the market is stressed: the price must move, and one of the volume conditions must hold."""
    prices = case.convention("stress.price_move", "measured_from", ["reference_price"])
    measured_from = next((price for price in prices if price in case.figures), prices[0])
    move = _check_threshold(case, price_band(case, "stress.price_move", measured_from), "average_price")
    volumes = [
        _check_threshold(case, _times_average(case, "stress.volume_above", "max"), "traded_value"),
        _check_threshold(case, _times_average(case, "stress.volume_below", "min"), "traded_value"),
        _check_threshold(case, money_limit(case, "stress.min_traded_value", "max"), "traded_value"),
    ]
    outcomes = {check["outcome"] for check in volumes}
    volume = next((outcome for outcome in ("met", "skipped", "not_met") if outcome in outcomes), "not_covered")
    # Only IDEM has a session with no volume condition, so only there can the price move decide alone.
    price_alone = volume == "not_covered" and case.profile.market == "idem"
    verdict = _all_met([move["outcome"]] if price_alone else [move["outcome"], volume])
    others = []
    for field in ("underlying_move", "halted_weight"):
        if (limit := plain_limit(case, f"stress.{field}", "max", "percent")).outcome != "not_covered":
            others.append(_check_threshold(case, limit, field))
    # The Guide does not say if these two add to the price and volume conditions or replace them, so all must agree.
    if any(check["outcome"] != verdict for check in others):
        verdict = "incomplete"
    return {"verdict": verdict, "checks": [move, *volumes, *others]}


def assess_error_trade(case: Case) -> Assessment:
    """Return whether a trade qualifies for error handling, with the range of normal prices and the fee."""
    band, rounded = _error_band(case)
    loss = plain_limit(case, "error_trade.min_loss", "max", "EUR")
    checks = [_check_threshold(case, band, "price"), _check_threshold(case, loss, "loss")]
    window = plain_limit(case, "error_trade.time_window", "max", "seconds")
    if case.is_true("multiple_orders") and window.outcome not in ("not_covered", "pass"):
        check = window.evaluate_field(case, "elapsed_time")
        checks.append(check | {"outcome": _WITHIN_WINDOW.get(check["outcome"], "skipped")})
    prices: NormalPrices | None = None
    if bounds := band.check["limit"]:
        prices = {"min": bounds["min"], "max": bounds["max"], "rounded_to_tick": rounded}
    verdict = _all_met(check["outcome"] for check in checks)
    return {"verdict": verdict, "checks": checks, "price_range": prices, "fee": _fee(case)}


def _check_threshold(case: Case, limit: LimitCheck, field: str) -> Check:
    """Check a threshold: `met` if the figure is outside the bounds, and `not_met` if inside or no limit applies."""
    check = limit.evaluate_field(case, field)
    if check["outcome"] not in ("pass", "fail"):
        return check
    return check | {"outcome": "met" if check["outcome"] == "fail" and not limit.outcome else "not_met"}


def _all_met(outcomes: Iterable[str]) -> Verdict:
    distinct = set(outcomes)
    if "not_met" in distinct:
        return "not_met"
    return "met" if distinct == {"met"} else "incomplete"


def _times_average(case: Case, parameter: str, side: Side) -> LimitCheck:
    limit = LimitCheck(case, parameter, ["multiple"])
    if limit.outcome:
        return limit
    if missing := case.lacks("average_traded_value"):
        return limit.needs(missing)
    amount = EXACT.multiply(limit.value["amount"], case.figures["average_traded_value"])
    unit = "lots" if case.in_lots else case.profile.only("currency") or "value"
    return limit.bound(unit, **{side: amount})


def _error_band(case: Case) -> tuple[LimitCheck, bool]:
    """Return the band of normal prices, and whether its ends could be rounded to the tick as the rulebooks ask."""
    band = price_band(case, "error_trade.max_deviation", "theoretical_price")
    if band.outcome:
        return band, False
    step = order_tick(case.at_price(band.high))
    try:
        band.bound("price", min=nearest_tick(case, band.low), max=nearest_tick(case, band.high))
    except QueryError as error:
        if step.outcome == "skipped":
            band.check = skipped_because_of(band.check, step)
        elif step.outcome != "not_covered":
            band.skip(str(error))
        return band, False
    band.check = also_citing(band.check, step)
    return band, True


def _fee(case: Case) -> ErrorTradeFee:
    limits = {name: plain_limit(case, f"error_trade.{name}", "max", unit) for name, unit in _FEE_UNITS.items()}
    fee: ErrorTradeFee = {
        "amount": None,
        "currency": "EUR",
        "sources": [],
        "certainty": None,
        "disputed": False,
        "confirmed": any(limit.used for limit in limits.values()),
    }
    for limit in limits.values():
        fee["certainty"] = fee["certainty"] or limit.check["certainty"]
        fee = also_citing(fee, limit)
    if unsettled := [limit.check for limit in limits.values() if limit.outcome]:
        return fee | {"reason": f"{unsettled[0]['parameter']}: {unsettled[0]['reason']}"}
    if missing := case.lacks("counterparties", "contracts"):
        return fee | {"reason": f"needs {', '.join(missing)}"}
    rate = {name: limit.high for name, limit in limits.items()}
    charged = max(ZERO, EXACT.subtract(case.figures["contracts"], rate["free_contracts"]))
    for_contracts = EXACT.multiply(rate["fee_per_contract"], charged)
    amount = EXACT.fma(rate["fee_per_counterparty"], case.figures["counterparties"], for_contracts)
    return fee | {"amount": plain(min(max(amount, rate["min_fee"]), rate["max_fee"]))}
