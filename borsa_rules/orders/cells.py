"""Converts a record's cells from a desk's notation into the checker's."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time
from decimal import Decimal, InvalidOperation

from borsa_rules.checker.bounded_cache import BoundedCache
from borsa_rules.checker.days import holds_date, to_date
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.fields import PER_ORDER, PERCENTAGES
from borsa_rules.orders.columns import Columns, FileLayout
from borsa_rules.orders.notation import (
    AmbiguousCell,
    DecimalMark,
    NotationChoice,
    date_readings,
    is_time,
    number_readings,
)
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.translator import Translator
from borsa_rules.orders.words import bare
from borsa_rules.orders.workbook import Percentage

_WITH_UNIT = re.compile(r"\s*(.*?[0-9])(\s*[x*]?\s*(?:%|[A-Za-z_ ]{3,20}))\s*")
_TIME_HEADER = re.compile(r"time|date|epoch|data|(?:^|_)(?:ts|ora|when)(?:$|_)")
_ACCOUNTANTS_MINUS = re.compile(r"\((.+)\)|(.+)-")
_SIDES = ("side", "buy/sell", "b/s", "action", "segno", "verso", "operazione")
_BUYS = ("buy", "b", "bot", "bought", "1", "acquisto", "a", "compra")


class CellReader:
    """Reads the numbers, dates and names in one file's records."""

    def __init__(
        self, columns: Columns, numbers: NotationChoice, dates: NotationChoice, settings: DeskSettings
    ) -> None:
        self._limits, self._numbers, self._dates = columns.limits, numbers, dates
        self._of_instruments, self._settings = columns.of_instruments, settings
        self._translator = Translator(columns, settings)
        self._known_numbers: BoundedCache[str, str] = BoundedCache(4096)
        # The last day that was read, as ISO text. A cell that equals it needs no reading.
        self._last_day: str | None = None
        # Whether numbers may have a decimal comma or thousands separators. They do not in FIX or JSON.
        self.has_locale = True
        # Whether the rows are those of a table, in which a broker may write a sale as a negative quantity.
        self.has_signs = True

    def read(self, record: InputRecord) -> InputRecord:
        """Convert the cells that have only one reading, list the others in the record, and return it."""
        cells, layout = record.cells, record.layout
        if (name := cells.get("id")) is not None and not isinstance(name, str | int):
            cells["id"] = str(name)
        if layout and not record.error:
            try:
                self._translator.translate(cells, layout)
                self._convert(record, layout)
                if not record.ambiguous:
                    self._normalize_order(cells, layout)
            except QueryError as error:
                record.error = str(error)
        # In reference data, a price or a quantity is only a clue to the notation, so an ambiguous one is no error.
        if self._of_instruments:
            record.ambiguous = [cell for cell in record.ambiguous if cell.field not in PER_ORDER]
        return record

    def _normalize_order(self, cells: dict[str, object], layout: FileLayout) -> None:
        """Remove the minus sign from a sale's quantity, and drop a placeholder peak or a stop price of zero."""
        if self._of_instruments:
            return
        if self.has_signs and str(cells.get("quantity"))[0] == "-":
            _drop_sale_sign(cells, layout)
        if "peak_quantity" in cells:
            _drop_unused_peak(cells, layout)
        if cells.get("stop_price") is not None and not str(cells["stop_price"]).strip("0."):
            cells["stop_price"] = None

    def note_clues(self, record: InputRecord) -> None:
        """Record what a row shows about the file's notation."""
        if record.layout and not record.error:
            with suppress(QueryError):
                self._convert(record, record.layout)

    def settle(self, record: InputRecord) -> InputRecord:
        """Read the ambiguous cells by the file's clues, and return the record, with an error if they do not decide."""
        try:
            for cell in record.ambiguous:
                record.cells[cell.field] = cell.choose()
            if record.layout and record.ambiguous:
                self._normalize_order(record.cells, record.layout)
        except QueryError as error:
            record.error = record.error or str(error)
        return record

    def _convert(self, record: InputRecord, layout: FileLayout) -> None:
        cells = record.cells
        for name in layout.numbers:
            cell = cells[name]
            if type(cell) is str:
                if self.has_locale and not cell.isdigit():
                    cells[name] = self._known_numbers.get(cell) or self._number(name, cell, record)
            elif isinstance(cell, Percentage) and name not in PERCENTAGES:
                cells[name] = f"{cell:f}%"
        if not self._of_instruments and (cell := cells.get("date")) is not None and cell != self._last_day:
            cells["date"] = self._day("date", cell, record, in_utc=layout.in_utc)
        for name in layout.days:
            if (cell := cells.get(name)) is not None:
                cells[name] = self._day(name, cell, record, in_utc=False)

    def _number(self, name: str, text: str, record: InputRecord) -> str:
        if not (readings := self._number_readings(name, text, record.cells)):
            return text
        if (number := self._numbers.read(name, text, readings)) is None:
            is_unquoted = record.quoted is not None and name not in record.quoted
            if is_unquoted and DecimalMark.POINT in self._numbers.clues:
                return readings[DecimalMark.POINT]
            likely = DecimalMark.POINT if is_unquoted else None
            record.ambiguous.append(AmbiguousCell(name, text, self._numbers, readings, likely))
            return text
        # Text with a sign or a unit is not cached, because its meaning depends on its column and its row.
        return self._known_numbers.store(text, number) if text[0].isdigit() and text[-1].isdigit() else number

    def _day(self, name: str, cell: object, record: InputRecord, *, in_utc: bool) -> object:
        if isinstance(cell, str) and (readings := date_readings(cell, in_utc=in_utc)):
            if (day := self._dates.read(name, cell, readings)) is None:
                record.ambiguous.append(AmbiguousCell(name, cell, self._dates, readings))
            self._last_day = day
            return day or cell
        if isinstance(cell, time) or (isinstance(cell, str) and is_time(cell)):
            return None
        if isinstance(cell, datetime) and in_utc:
            cell = cell.replace(tzinfo=UTC)
        with suppress(QueryError):  # The checker will report the error.
            return to_date(cell if isinstance(cell, date) else str(cell)).isoformat()
        return cell

    def _number_readings(self, name: str, text: str, cells: dict[str, object]) -> dict[DecimalMark, str]:
        unit = ""
        if name in PERCENTAGES:
            text = text.removesuffix("%")
        elif name == "quantity" and (sale := _ACCOUNTANTS_MINUS.fullmatch(text)):
            text = f"-{sale[1] or sale[2]}"
        elif "€" in text and name in self._limits:
            text, unit = _without_euro(text), " EUR"
        elif "€" in text and str(self._settings.filled_cell(cells, "currency") or "EUR").upper() == "EUR":
            text = _without_euro(text)
        elif name in self._limits and (match := _WITH_UNIT.fullmatch(text[:100])):
            text, unit = match.groups()
        readings = number_readings(text)
        return {mark: number + unit for mark, number in readings.items()} if unit else readings


def dated_column(record: InputRecord) -> str | None:
    """Return the header of a column that is not read and holds a date, or None."""
    if record.layout is None:
        return None
    for name in record.layout.unknown_columns:
        cell = record.cells.get(name)
        written_out = isinstance(cell, str) and date_readings(cell)
        # An order's number may look like a Unix time, so that counts only under a header such as "time" or "ts".
        if written_out or holds_date(cell, unix=bool(_TIME_HEADER.search(name))):
            return record.layout.header_of[name]
    return None


def _without_euro(text: str) -> str:
    """Return a number without the euro sign, which Excel saves in a cell that is formatted as money."""
    return text.removeprefix("€").removesuffix("€")


def _drop_sale_sign(cells: dict[str, object], layout: FileLayout) -> None:
    """Remove the minus sign from a sale's quantity. If the header is exactly `quantity`, the row must give a side."""
    side = next((bare(str(cells[name])) for name in _SIDES if cells.get(name) is not None), None)
    if side in _BUYS:
        raise QueryError(f"quantity: {show(cells['quantity'])} is negative, and the order is a purchase")
    if side is not None or layout.header_of["quantity"] != "quantity":
        cells["quantity"] = str(cells["quantity"])[1:]


def _drop_unused_peak(cells: dict[str, object], layout: FileLayout) -> None:
    """Drop a peak of zero, or a displayed quantity equal to the whole order. Logs write these for non-icebergs."""
    with suppress(InvalidOperation):
        peak = Decimal(str(cells["peak_quantity"]))
        is_display = not re.search("peak|picco", layout.header_of["peak_quantity"], re.IGNORECASE)
        if peak == 0 or (is_display and peak == Decimal(str(cells.get("quantity")))):
            cells["peak_quantity"] = None
