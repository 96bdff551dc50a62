"""Checks the records of a file. The orders of one instrument and day share a prepared instrument."""

import time
from collections import OrderedDict
from functools import lru_cache
from typing import Any

from borsa_rules.checker.case import read_plain_order
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.instrument import Instrument, prepare
from borsa_rules.checker.json_types import CheckResult
from borsa_rules.checker.results import check_row, invalid_result
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import InputRecord

_ORDER_FIELDS = ("id", "price", "quantity", "peak_quantity")
_MAX_PREPARED = 2048
_HOUR = 3600

# An instrument, and whether its orders are at the auction price.
_Prepared = tuple[Instrument, bool]


class RecordChecker:
    """Checks each record, and puts its file and line in front of any error."""

    def __init__(self, columns: Columns, settings: DeskSettings) -> None:
        self._book, self._known, self._settings = columns.book, columns.known, settings
        self._has_default_peak = bool(settings.defaults.get("peak_quantity"))
        # Maps a row's shared cells to their prepared instrument. True means seen only once, so not yet worth
        # preparing, and False means that they cannot be prepared.
        self._prepared: OrderedDict[tuple[str, str, float], _Prepared | bool] = OrderedDict()
        self._shared = lru_cache(maxsize=256)(self._shared_names)

    def result(self, record: InputRecord) -> CheckResult:
        cells = record.cells
        result = invalid_result(self._book, cells.get("id"), record.error) if record.error else self._check(record)
        if "error" in result:
            result["error"] = f"{record.place}: {result['error']}"
        elif record.unchecked_reason:
            result["warnings"] = [f"unread: {record.unchecked_reason}", *result["warnings"]]
            if result["verdict"] == "accept":
                result["verdict"] = "incomplete"
        return result

    def _shared_names(self, names: tuple[str, ...]) -> tuple[str, list[str]]:
        return repr(names), [name for name in names if name in self._known and name not in _ORDER_FIELDS]

    def _check(self, record: InputRecord) -> CheckResult:
        cells: dict[str, Any] = record.cells
        layout, names = self._shared(tuple(cells))
        # The key is made of text, because True equals 1 and a mapping has no hash. It has the hour, because a pipe may
        # stay open past midnight, and a row with no date then needs the new day's rules.
        key = layout, repr([cells[name] for name in names]), time.time() // _HOUR
        prepared = self._prepared.get(key)
        if prepared is None:
            if len(self._prepared) >= _MAX_PREPARED:
                self._prepared.popitem(last=False)
            self._prepared[key] = True
        elif prepared is True:
            prepared = self._prepared[key] = self._prepare(cells)
        price, quantity, peak = cells.get("price"), cells.get("quantity"), cells.get("peak_quantity")
        if not isinstance(prepared, tuple) or price is None or quantity is None or self._has_default_peak:
            return check_row(self._book, self._row(cells), self._settings)
        instrument, at_auction = prepared
        result = instrument.check_order(price, quantity, peak_quantity=peak, at_auction=at_auction)
        result["id"], record.is_prepared = cells.get("id"), True
        return result

    def _row(self, cells: dict[str, Any]) -> dict[str, Any]:
        """Return the cells with unknown columns blanked. The checker needs only their names, to catch a misspelling."""
        return {name: cell if name in self._known else None for name, cell in cells.items()}

    def _prepare(self, cells: dict[str, Any]) -> _Prepared | bool:
        row = self._row(cells) | dict.fromkeys(cells.keys() & _ORDER_FIELDS)
        cases = read_plain_order(self._book, row, self._settings)
        return (prepare(cases, row), cases[0].at_auction) if cases else False
