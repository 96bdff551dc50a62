"""A verdict for each record. The orders of one instrument and day share a prepared instrument."""

from collections import OrderedDict
from functools import lru_cache
from typing import Any

from borsa_rules.checker.case import read_cases
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import QueryError
from borsa_rules.checker.instrument import Instrument
from borsa_rules.checker.open_instrument import prepare
from borsa_rules.checker.results import Result, check_row, invalid
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import InputRecord

_VARYING = ("id", "price", "quantity", "peak_quantity")
_MOST_PREPARED = 2048

# An instrument, and whether its orders are at the auction price.
_Prepared = tuple[Instrument, bool]


class Judge:
    def __init__(self, columns: Columns, terms: DeskSettings) -> None:
        self._book, self._known, self._terms = columns.book, columns.known, terms
        self._defaults = {name: terms.defaults.get(name) for name in _VARYING}
        # True for cells that were seen once: preparing them pays only if they come again.
        self._prepared: OrderedDict[tuple[str, str], _Prepared | bool] = OrderedDict()
        self._shared = lru_cache(maxsize=256)(self._shared_names)

    def result(self, record: InputRecord) -> Result:
        cells = record.cells
        result = invalid(self._book, cells.get("id"), record.error) if record.error else self._check(record)
        if "error" in result:
            result["error"] = f"{record.place}: {result['error']}"
        elif record.caution:
            result["warnings"] = [f"unread: {record.caution}", *result["warnings"]]
            result["verdict"] = "incomplete" if result["verdict"] == "accept" else result["verdict"]
        return result

    def _shared_names(self, names: tuple[str, ...]) -> tuple[str, list[str]]:
        return repr(names), [name for name in names if name in self._known and name not in _VARYING]

    def _check(self, record: InputRecord) -> Result:
        cells: dict[str, Any] = record.cells
        layout, names = self._shared(tuple(cells))
        # By their text, as True equals 1 and a mapping has no hash.
        key = layout, repr([cells[name] for name in names])
        prepared = self._prepared.get(key)
        if prepared is None:
            if len(self._prepared) >= _MOST_PREPARED:
                self._prepared.popitem(last=False)
            self._prepared[key] = True
        elif prepared is True:
            prepared = self._prepared[key] = self._prepare(cells)
        price, quantity, peak = cells.get("price"), cells.get("quantity"), cells.get("peak_quantity")
        if not isinstance(prepared, tuple) or price is None or quantity is None or self._defaults["peak_quantity"]:
            return check_row(self._book, self._row(cells), self._terms)
        instrument, at_auction = prepared
        result = instrument.check_order(price, quantity, peak_quantity=peak, at_auction=at_auction)
        result["id"], record.is_prepared = cells.get("id"), True
        return result

    def _row(self, cells: dict[str, Any]) -> dict[str, Any]:
        """The checker needs only the names of other columns, to tell a misspelt field."""
        return {name: cell if name in self._known else None for name, cell in cells.items()}

    def _prepare(self, cells: dict[str, Any]) -> _Prepared | bool:
        row = self._row(cells) | dict.fromkeys(cells.keys() & _VARYING)
        try:
            cases = read_cases(self._book, row, self._terms)
        except QueryError:
            return False
        return (prepare(cases, row), cases[0].at_auction) if cases[0].is_plain_order else False
