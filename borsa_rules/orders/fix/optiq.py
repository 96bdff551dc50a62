"""Reads orders of Euronext's Optiq, which names an instrument by its symbol index and scales figures to integers."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from borsa_rules.checker.desk_settings import VENUES, Instruments
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.scalars import EXACT, plain, to_decimal
from borsa_rules.orders.fix.orders import PRICES, QUANTITIES, Order

_MECHANISM, _CENTRAL_BOOK = 20020, "1"
_SCALED = {"price_decimals": PRICES, "quantity_decimals": QUANTITIES}
# pandas saves a column of whole numbers that has a blank as 77.0.
_ZERO_FRACTION = re.compile(r"\.0*$")


class Optiq:
    """Rewrites Optiq's orders as ordinary ones, from the symbol indexes and decimals in the reference data."""

    def __init__(self, instruments: Instruments | None) -> None:
        self._instruments = instruments or {}

    @cached_property
    def _by_index(self) -> dict[str, list[Mapping[str, Any]]]:
        entries: dict[str, list[Mapping[str, Any]]] = {}
        for isin, listed in self._instruments.items():
            venues: Any = listed.get(VENUES) or [{}]
            for entry in ({**listed, **venue, "isin": isin} for venue in venues):
                if "symbol_index" in entry:
                    entries.setdefault(_ZERO_FRACTION.sub("", str(entry["symbol_index"])), []).append(entry)
        return entries

    def unscaled(self, order: Order) -> Order:
        """Return an order of Optiq's with its ISIN and its plain figures. Any other order is returned as it is."""
        tags = order.tags
        index = tags.get(48, "")
        # Elsewhere, 22=8 is an exchange's own symbol, which is seldom a number.
        if _MECHANISM not in tags and not (tags.get(22) == "8" and index.isdigit()):
            return order
        figures = (*PRICES, *QUANTITIES)
        if tags.get(_MECHANISM, _CENTRAL_BOOK) != _CENTRAL_BOOK:
            return order.without(figures, f"it is not for the central order book (20020={tags[_MECHANISM][:4]})")
        entries = self._by_index.get(index, [])
        if len(entries) != 1:
            return order.without(figures, f"the reference data must have one row with symbol_index {show(index)}")
        (entry,) = entries
        named = tags | {48: entry["isin"], 22: "4"}
        if "market" in entry:
            named[207] = entry["market"]
        if missing := [name for name in _SCALED if name not in entry]:
            return replace(order, tags=named).without(figures, f"the reference data lacks its {' and '.join(missing)}")
        for name, scaled_tags in _SCALED.items():
            places = int(to_decimal(name, entry[name], whole=True))
            named |= {tag: _unscaled(tag, tags[tag], places) for tag in scaled_tags if tag in tags}
        return replace(order, tags=named)


def _unscaled(tag: int, text: str, places: int) -> str:
    if not text.isdigit():
        raise QueryError(f"tag {tag}: {show(text)} is not a whole number, as Optiq's figures are")
    return plain(EXACT.scaleb(to_decimal(f"tag {tag}", text), -places))
