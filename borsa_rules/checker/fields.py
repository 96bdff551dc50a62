"""The fields of a row that are not facts, and which of them each kind of check reads."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from .scalars import to_decimal, to_positive

_count = partial(to_decimal, whole=True)

# Each numeric field, with the function that reads it.
FIGURES: dict[str, Callable[[str, object], Decimal]] = {
    **dict.fromkeys(("price", "static_price", "dynamic_price", "reference_price", "theoretical_price"), to_positive),
    **dict.fromkeys(("best_bid", "best_ask", "bid_price", "ask_price", "average_price", "stop_price"), to_positive),
    **dict.fromkeys(("quantity", "peak_quantity", "issued_quantity"), to_positive),
    **dict.fromkeys(("ems", "multiplier", "lot_size", "exchange_rate"), to_positive),
    **dict.fromkeys(("bid_quantity", "ask_quantity", "order_volume", "trade_volume"), to_decimal),
    **dict.fromkeys(("traded_value", "average_traded_value", "loss", "presence"), to_decimal),
    **dict.fromkeys(("duration", "response_time", "display_time", "elapsed_time"), to_decimal),
    **dict.fromkeys(("orders", "trades", "recipients", "counterparties", "contracts"), _count),
    **dict.fromkeys(("validity_days", "price_age_days"), _count),
    "underlying_move": lambda name, value: to_decimal(name, value, signed=True).copy_abs(),
    "halted_weight": to_decimal,
}
QUANTITIES = ("quantity", "peak_quantity", "bid_quantity", "ask_quantity")
PERCENTAGES = ("presence", "underlying_move", "halted_weight")
# The date fields other than the row's own `date`.
DAYS = ("maturity", "last_trading_day", "expire_date")
GENERAL = ("id", "kind", "date", "at_auction", "limits", "time_in_force", *DAYS)
# The fields that belong to one order, and never to its instrument.
PER_ORDER = (
    "id",
    "kind",
    "date",
    "price",
    "quantity",
    "peak_quantity",
    "at_auction",
    "validity_days",
    "stop_price",
    "time_in_force",
    "expire_date",
)

_SIZE = ("quantity", "ems", "multiplier", "lot_size", "exchange_rate")
_OFF_BOOK = ("price", *_SIZE, "best_bid", "best_ask", "dynamic_price")
_STRESS_EXTRAS = ("exchange_rate", "static_price", "underlying_move", "halted_weight")
_SIDES = ("bid_price", "ask_price", "bid_quantity", "ask_quantity")

KIND_FIELDS = {
    "order": ("price", *_SIZE, "static_price", "peak_quantity", "stop_price", "validity_days"),
    "trade": ("price", "static_price", "dynamic_price"),
    "negotiated": (*_OFF_BOOK, "price_age_days"),
    "rfq": (*_OFF_BOOK, "recipients", "duration"),
    "cpi": _OFF_BOOK,
    "quote": (*_SIDES, *_SIZE[1:], "issued_quantity", "presence", "response_time", "display_time"),
    "otr": ("orders", "trades", "order_volume", "trade_volume", "lot_size"),
    "stress": ("average_price", "reference_price", "traded_value", "average_traded_value", *_STRESS_EXTRAS),
    "error_trade": ("price", "theoretical_price", "loss", "elapsed_time", "counterparties", "contracts"),
}
