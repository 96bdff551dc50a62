"""Orders and the trades that they make."""

from enum import IntEnum

from .added_limits import added_limits
from .case import Case
from .limit_check import Check, LimitCheck, restated
from .limits import judge_value, optional, order_tick, plain_limit, price_band, quantity_limit, value_limit


class Measure(IntEnum):
    PRICE = 0
    QUANTITY = 1
    VALUE = 2
    PEAK_QUANTITY = 3
    PEAK_VALUE = 4


_FIELDS = {measure: measure.name.lower() for measure in Measure}
_OF_VALUE = (Measure.VALUE, Measure.PEAK_VALUE)


def order_gauges(case: Case, *, at_auction: bool, iceberg: bool) -> list[tuple[Measure, LimitCheck]]:
    """All that an order is checked against. The single, prepared and batch paths each start here."""
    gauges = [
        (Measure.PRICE, price_band(case, "price_limit.order_static", "static_price")),
        (Measure.QUANTITY, quantity_limit(case, "order.max_quantity", "max")),
        (Measure.VALUE, value_limit(case, "order.max_value", "max")),
        (Measure.PRICE, order_tick(case)),
    ]
    # Few markets count lots as well, so elsewhere this check is left out.
    if not case.ruling("order.max_lots").is_absent:
        gauges.append((Measure.QUANTITY, quantity_limit(case, "order.max_lots", "max")))
    if at_auction:
        gauges.append((Measure.QUANTITY, quantity_limit(case, "order.max_auction_quantity", "max")))
    if iceberg:
        gauges += [
            (Measure.VALUE, value_limit(case, "iceberg.min_value", "min")),
            (Measure.PEAK_VALUE, value_limit(case, "iceberg.min_peak_value", "min")),
            (Measure.PEAK_QUANTITY, quantity_limit(case, "iceberg.min_peak_quantity", "min")),
        ]
    checked = [gauge.check["parameter"] for _, gauge in gauges]
    return gauges + [(Measure[figure.upper()], gauge) for figure, gauge in added_limits(case, "order", checked)]


def check_order(case: Case) -> list[Check]:
    checks = []
    # A market order has no price to check, and is valued at the static price.
    price = "static_price" if case.at_market else "price"
    for measure, gauge in order_gauges(case, at_auction=case.at_auction, iceberg="peak_quantity" in case.figures):
        if measure in _OF_VALUE:
            checks.append(judge_value(case, gauge, price, "quantity" if measure is Measure.VALUE else "peak_quantity"))
        elif measure is not Measure.PRICE or not case.at_market or gauge.outcome == "fail":
            checks.append(gauge.judge_field(case, _FIELDS[measure]))
    if stop := case.figures.get("stop_price"):
        checks.append(order_tick(case.at_price(stop)).judge(stop) | {"field": "stop_price"})
    if case.lasts:
        checks.append(_uncounted_validity(case))
    return checks + optional(case, "validity_days", "order.max_validity", "max", "days")


def _uncounted_validity(case: Case) -> Check:
    gauge = plain_limit(case, "order.max_validity", "max", "days")
    if case.lasts == "gtc" and not gauge.outcome:
        return restated(gauge.check, "fail", "an order that is good till cancelled outlasts the limit")
    return gauge.judge(None, ["expire_date"])


def check_trade(case: Case) -> list[Check]:
    return [
        price_band(case, "price_limit.trade_static", "static_price").judge_field(case, "price"),
        price_band(case, "price_limit.trade_dynamic", "dynamic_price").judge_field(case, "price"),
    ]
