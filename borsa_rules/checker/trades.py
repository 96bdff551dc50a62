"""Checks trades on the order book, and finds the prices at which a trade would halt the instrument."""

from decimal import Decimal

from .case import Case
from .json_types import Check
from .limits import percent_band, price_band
from .scalars import EXACT, FINEST, plain

# Each limit on trades, with the price that it is measured from.
_TRADE_LIMITS = (("price_limit.trade_static", "static_price"), ("price_limit.trade_dynamic", "dynamic_price"))


def check_trade(case: Case) -> list[Check]:
    return [price_band(case, parameter, field).evaluate_field(case, "price") for parameter, field in _TRADE_LIMITS]


class HaltBands:
    """The bands of price outside which a trade in one instrument would halt it, as far as they are known."""

    def __init__(self, case: Case) -> None:
        # An order's own price is left out, so that the bands are the same for every order.
        numbers = {fact: number for fact, number in case.numbers.items() if fact != "price"}
        self._bands: list[tuple[str, Decimal, Decimal]] = []
        for parameter, field in _TRADE_LIMITS:
            if price := case.figures.get(field):
                value = case.book.resolve(parameter, case.on, case.profile, numbers, case.own_limits).value
                if value and value["unit"] == "percent":
                    self._bands.append((parameter, *percent_band(value, price, price)))

    @property
    def breakpoints(self) -> list[Decimal]:
        """The prices at which the warning changes, in order."""
        return sorted({price for _, low, high in self._bands for price in (low, EXACT.add(high, FINEST))})

    def warning(self, price: Decimal) -> str | None:
        for parameter, low, high in self._bands:
            if not low <= price <= high:
                return f"halts: a trade at this price would halt, as {parameter} allows {plain(low)} to {plain(high)}"
        return None
