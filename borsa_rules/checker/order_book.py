"""Checks orders for the order book."""

from enum import IntEnum

from .case import Case
from .json_types import Check
from .limit_check import LimitCheck, decided
from .limits import (
    added_limits,
    check_if_given,
    evaluate_value,
    order_tick,
    plain_limit,
    price_band,
    quantity_limit,
    value_limit,
)


class OrderFigure(IntEnum):
    """The figure of an order that a limit is compared with."""

    PRICE = 0
    QUANTITY = 1
    VALUE = 2
    PEAK_QUANTITY = 3
    PEAK_VALUE = 4


_FIELDS = {measure: measure.name.lower() for measure in OrderFigure}
OF_VALUE = (OrderFigure.VALUE, OrderFigure.PEAK_VALUE)


def order_limits(case: Case, *, at_auction: bool, iceberg: bool) -> list[tuple[OrderFigure, LimitCheck]]:
    """Return all the limits on an order. `Pack.check`, `Instrument` and `check_frame` all get them here.

    The fast paths rely on the order of the first four, and assume that any later limit is on a quantity or a value.
    """
    limits = [
        (OrderFigure.PRICE, price_band(case, "price_limit.order_static", "static_price")),
        (OrderFigure.QUANTITY, quantity_limit(case, "order.max_quantity", "max")),
        (OrderFigure.VALUE, value_limit(case, "order.max_value", "max")),
        (OrderFigure.PRICE, order_tick(case)),
    ]
    # Few markets also cap the number of lots, so this check is left out where there is no such rule.
    if not case.resolve("order.max_lots").is_absent:
        limits.append((OrderFigure.QUANTITY, quantity_limit(case, "order.max_lots", "max")))
    if at_auction:
        limits.append((OrderFigure.QUANTITY, quantity_limit(case, "order.max_auction_quantity", "max")))
    if iceberg:
        limits += [
            (OrderFigure.VALUE, value_limit(case, "iceberg.min_value", "min")),
            (OrderFigure.PEAK_VALUE, value_limit(case, "iceberg.min_peak_value", "min")),
            (OrderFigure.PEAK_QUANTITY, quantity_limit(case, "iceberg.min_peak_quantity", "min")),
        ]
    checked = [limit.check["parameter"] for _, limit in limits]
    return limits + [(OrderFigure[figure.upper()], limit) for figure, limit in added_limits(case, "order", checked)]


def check_order(case: Case) -> list[Check]:
    checks = []
    # A market order has no price to check, and is valued at the static price.
    price = "static_price" if case.at_market else "price"
    for measure, limit in order_limits(case, at_auction=case.at_auction, iceberg="peak_quantity" in case.figures):
        if measure in OF_VALUE:
            quantity = "quantity" if measure is OrderFigure.VALUE else "peak_quantity"
            checks.append(evaluate_value(case, limit, price, quantity))
        elif measure is not OrderFigure.PRICE or not case.at_market or limit.outcome == "fail":
            checks.append(limit.evaluate_field(case, _FIELDS[measure]))
    if stop := case.figures.get("stop_price"):
        checks.append(order_tick(case.at_price(stop)).evaluate(stop) | {"field": "stop_price"})
    if case.lasting_time_in_force:
        checks.append(_uncounted_validity(case))
    return checks + check_if_given(case, "validity_days", "order.max_validity", "max", "days")


def _uncounted_validity(case: Case) -> Check:
    limit = plain_limit(case, "order.max_validity", "max", "days")
    if case.lasting_time_in_force == "gtc" and not limit.outcome:
        return decided(limit.check, "fail", "an order that is good till cancelled outlasts the limit")
    return limit.evaluate(None, ["expire_date"])
