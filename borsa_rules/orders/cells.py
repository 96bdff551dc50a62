"""A record's cells, turned from a desk's notation into the checker's."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

from borsa_rules.checker.days import holds_date, to_date
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.fields import PER_ORDER, PERCENTAGES
from borsa_rules.checker.memo import Memo
from borsa_rules.orders.columns import Columns, FileLayout
from borsa_rules.orders.notation import Convention, DecimalMark, date_readings, is_time, number_readings
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.values import Translator
from borsa_rules.orders.words import bare
from borsa_rules.orders.workbook import Percentage

_WITH_UNIT = re.compile(r"\s*(.*?[0-9])(\s*[x*]?\s*(?:%|[A-Za-z_ ]{3,20}))\s*")
_TIMELY = re.compile(r"time|date|epoch|data|(?:^|_)(?:ts|ora|when)(?:$|_)")
_ACCOUNTANTS_MINUS = re.compile(r"\((.+)\)|(.+)-")
_SIDES = ("side", "buy/sell", "b/s", "action", "segno", "verso", "operazione")
_BUYS = ("buy", "b", "bot", "bought", "1", "acquisto", "a", "compra")


class AmbiguousCell(NamedTuple):
    """A cell that may be read in two ways, and the convention that decides."""

    field: str
    text: str
    convention: Convention
    readings: dict[Any, str]
    # The way to take unless the file's clues all point the other way.
    likely: str | None = None


class CellReader:
    """The dates of instruments and of expiries follow the same convention as those of orders."""

    def __init__(self, columns: Columns, numbers: Convention, dates: Convention, terms: DeskSettings) -> None:
        self._limits, self._numbers, self._dates = columns.limits, numbers, dates
        self._of_instruments, self._terms = columns.of_instruments, terms
        self._translator = Translator(columns, terms)
        self._known_numbers: Memo[str, str] = Memo(4096)
        # As ISO text, which needs no reading if it comes again.
        self._last_day: str | None = None
        self.has_locale = True
        # Whether the rows are those of a table, in which a broker may write a sale as a negative quantity.
        self.has_signs = True

    def read(self, record: InputRecord) -> list[AmbiguousCell]:
        """Converts what it can, takes note of the clues, and returns the cells that are left in doubt."""
        doubts: list[AmbiguousCell] = []
        cells, layout = record.cells, record.layout
        if (name := cells.get("id")) is not None and not isinstance(name, str | int):
            cells["id"] = str(name)
        if layout and not record.error:
            try:
                self._translator.translate(cells, layout)
                self._convert(record, layout, doubts)
                if not doubts:
                    self._finish(cells, layout)
            except QueryError as error:
                record.error = str(error)
        # The prices and quantities in reference data only show how its numbers are written.
        return [doubt for doubt in doubts if doubt.field not in PER_ORDER] if self._of_instruments else doubts

    def _finish(self, cells: dict[str, object], layout: FileLayout) -> None:
        if self._of_instruments:
            return
        if self.has_signs and str(cells.get("quantity"))[0] == "-":
            _take_sale(cells, layout)
        if "peak_quantity" in cells:
            _drop_idle_peak(cells, layout)
        if cells.get("stop_price") is not None and not str(cells["stop_price"]).strip("0."):
            cells["stop_price"] = None

    def note_clues(self, record: InputRecord) -> None:
        if record.layout and not record.error:
            with suppress(QueryError):
                self._convert(record, record.layout, [])

    def settle(self, record: InputRecord, doubts: list[AmbiguousCell]) -> InputRecord:
        try:
            for name, text, convention, readings, likely in doubts:
                record.cells[name] = convention.choose(name, text, readings, likely)
            if record.layout and doubts:
                self._finish(record.cells, record.layout)
        except QueryError as error:
            record.error = record.error or str(error)
        return record

    def _convert(self, record: InputRecord, layout: FileLayout, doubts: list[AmbiguousCell]) -> None:
        cells = record.cells
        for name in layout.numbers:
            cell = cells[name]
            if type(cell) is str:
                if self.has_locale and not cell.isdigit():
                    cells[name] = self._known_numbers.get(cell) or self._number(name, cell, record, doubts)
            elif isinstance(cell, Percentage) and name not in PERCENTAGES:
                cells[name] = f"{cell:f}%"
        if not self._of_instruments and (cell := cells.get("date")) is not None and cell != self._last_day:
            cells["date"] = self._day("date", cell, doubts, in_utc=layout.in_utc)
        for name in layout.days:
            if (cell := cells.get(name)) is not None:
                cells[name] = self._day(name, cell, doubts, in_utc=False)

    def _number(self, name: str, text: str, record: InputRecord, doubts: list[AmbiguousCell]) -> str:
        if not (readings := self._number_readings(name, text, record.cells)):
            return text
        if (number := self._numbers.read(name, text, readings)) is None:
            bare = record.quoted is not None and name not in record.quoted
            if bare and DecimalMark.POINT in self._numbers.clues:
                return readings[DecimalMark.POINT]
            doubts.append(AmbiguousCell(name, text, self._numbers, readings, DecimalMark.POINT if bare else None))
            return text
        # With a sign or a unit, what it means depends on its column and its row.
        return self._known_numbers.keep(text, number) if text[0].isdigit() and text[-1].isdigit() else number

    def _day(self, name: str, cell: object, doubts: list[AmbiguousCell], *, in_utc: bool) -> object:
        if isinstance(cell, str) and (readings := date_readings(cell, in_utc)):
            if (day := self._dates.read(name, cell, readings)) is None:
                doubts.append(AmbiguousCell(name, cell, self._dates, readings))
            self._last_day = day
            return day or cell
        if isinstance(cell, time) or (isinstance(cell, str) and is_time(cell)):
            return None
        if isinstance(cell, datetime) and in_utc:
            cell = cell.replace(tzinfo=UTC)
        with suppress(QueryError):  # the checker will name the fault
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
        elif "€" in text and self._trades_in_euro(cells):
            text = _without_euro(text)
        elif name in self._limits and (match := _WITH_UNIT.fullmatch(text[:100])):
            text, unit = match.groups()
        readings = number_readings(text)
        return {mark: number + unit for mark, number in readings.items()} if unit else readings

    def _trades_in_euro(self, cells: dict[str, object]) -> bool:
        listed = (self._terms.instruments or {}).get(str(cells.get("isin")).upper(), {})
        currency = cells.get("currency") or listed.get("currency") or self._terms.defaults.get("currency", "EUR")
        return str(currency).upper() == "EUR"


def dated_column(record: InputRecord) -> str | None:
    """The header of a column that is not read, and holds a date."""
    if record.layout is None:
        return None
    for name in record.layout.strays:
        cell = record.cells.get(name)
        written_out = isinstance(cell, str) and date_readings(cell)
        # An order's number may look like a Unix time, so there the header must speak of time too.
        if written_out or holds_date(cell, unix=bool(_TIMELY.search(name))):
            return record.layout.header_of[name]
    return None


def _without_euro(text: str) -> str:
    """Excel saves a cell formatted as money with its sign."""
    return text.removeprefix("€").removesuffix("€")


def _take_sale(cells: dict[str, object], layout: FileLayout) -> None:
    """Drop the sign of a sale. Under our own header, `quantity`, a side must say that it is one."""
    side = next((bare(str(cells[name])) for name in _SIDES if cells.get(name) is not None), None)
    if side in _BUYS:
        raise QueryError(f"quantity: {show(cells['quantity'])} is negative, and the order is a purchase")
    if side is not None or layout.header_of["quantity"] != "quantity":
        cells["quantity"] = str(cells["quantity"])[1:]


def _drop_idle_peak(cells: dict[str, object], layout: FileLayout) -> None:
    """For an order that is no iceberg, a log gives the displayed quantity as zero, or as the whole."""
    with suppress(InvalidOperation):
        peak = Decimal(str(cells["peak_quantity"]))
        is_display = not re.search("peak|picco", layout.header_of["peak_quantity"], re.IGNORECASE)
        if peak == 0 or (is_display and peak == Decimal(str(cells.get("quantity")))):
            cells["peak_quantity"] = None
