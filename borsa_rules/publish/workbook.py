"""Writes the Excel workbook. That is slow, so a child process does it while the other files are rendered."""

import io
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from typing import Any

from borsa_rules.extract.pdf.processes.workers import worker_for
from borsa_rules.model.errors import InputError

# A cell for each column, in the order of the columns.
Row = dict[str, Any]
# The rows of each sheet by its name, or a note that stands in their place.
Sheets = Mapping[str, Sequence[Row] | str]

# Each column's width in the workbook. The first columns are for people to read, and the rest are exact.
COLUMNS = {
    "market": 11, "meaning": 46, "applies_to": 64, "reads": 22, "valid_from": 12, "valid_to": 12, "source": 36,
    "printed": 18, "parameter": 28, "scope": 40, "status": 14, "unit": 12, "amount": 12, "up": 8, "down": 8,
    "currency": 10, "formula": 24, "adjusts": 10, "carried_from": 14, "disputed": 10, "order": 8,
    "isin": 15, "proof": 26, "temporary": 11, "confirmation": 14,
}  # fmt: skip
FIGURES = ("amount", "up", "down")
_DIGITS_OF_A_FLOAT = 15
# A workbook needs a creation date. A fixed one keeps builds reproducible.
_CREATED = datetime(2000, 1, 1)


def start_workbook(sheets: Sheets) -> Future[bytes]:
    return ThreadPoolExecutor(1).submit(_written_by_a_child, sheets)


def _written_by_a_child(sheets: Sheets) -> bytes:
    try:
        with worker_for(f"{__name__}:write_workbook") as worker:
            worker.ask("the workbook", sheets)
            return bytes(worker.receive("the workbook"))
    except InputError:  # A child has limits on its time and memory, and this process has none.
        return next(write_workbook(sheets))


def write_workbook(sheets: Sheets) -> Iterator[bytes]:
    """Yield the workbook's file. It is a generator, as a child's job must be."""
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, rows in sheets.items():
            if isinstance(rows, str):
                book.add_worksheet(name).write_string(0, 0, rows)
            else:
                _fill(book.add_worksheet(name), rows, heading)
    yield file.getvalue()


def _fill(sheet: Any, rows: Sequence[Row], heading: Any) -> None:
    """Write rows to a sheet. Each cell's type is explicit, or the writer would take some text for formulas or links."""
    for column, (name, width) in enumerate(COLUMNS.items()):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, name, heading)
        for number, row in enumerate(rows, 1):
            if not (cell := row[name]):
                continue
            # A figure too long for a spreadsheet's number stays text, and so stays exact.
            if name == "order" or (name in FIGURES and len(cell) <= _DIGITS_OF_A_FLOAT):
                sheet.write_number(number, column, float(cell))
            else:
                # The space stops the writer from taking the text for its own rich-text markup.
                sheet.write_string(number, column, f" {cell}" if cell.startswith("<r>") else cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(COLUMNS) - 1)
