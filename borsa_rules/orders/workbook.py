"""Reads XLSX workbooks: every visible sheet that has a header."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing
from datetime import time
from decimal import Decimal
from itertools import islice, zip_longest
from typing import Any

from borsa_rules.checker.errors import show
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import HEADER_WITHIN, NO_HEADER, InputRecord, InputTable, RowPlace
from borsa_rules.orders.workbook_parts import MergedCells, without_heavy_styles

# Excel shows and compares 15 digits; any beyond them are the noise of binary arithmetic.
_EXCEL_DIGITS = 15
_UNCALCULATED = "#NOT-CALCULATED"
# The parts of a number format that are only printed, so that a % in them scales nothing.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*]')


def read_workbook(name: str, data: bytes, columns: Columns, sheet: str | None) -> Iterator[InputRecord]:
    data = without_heavy_styles(name, data)
    with ExitStack() as stack:
        workbook = _open(name, data, stack, data_only=False)
        has_table = False
        for title in _chosen_sheets(name, workbook, sheet):
            merges = MergedCells(workbook[title])
            unmerged = _rows(name, data, workbook[title], stack)
            rows = ((place, merges.filled(place.line, cells)) for place, cells in unmerged)
            if table := _read_header(rows, merges, columns):
                has_table = True
                yield from filter(None, (table.record(*row) for row in rows))
        if not has_table:
            raise InputError(f"{name}: {NO_HEADER}")


def _chosen_sheets(name: str, workbook: Any, wanted: str | None) -> list[str]:
    titles = [sheet.title for sheet in workbook.worksheets if wanted or sheet.sheet_state == "visible"]
    chosen = [title for title in titles if wanted is None or title.casefold() == wanted.casefold()]
    if not chosen:
        raise InputError(f"{name}: no sheet {show(wanted or 'is visible')}; it has {', '.join(map(show, titles))}")
    return chosen


def _read_header(
    rows: Iterator[tuple[RowPlace, list[object]]], merges: MergedCells, columns: Columns
) -> InputTable | None:
    """Consume the rows up to the end of the header, and return its table, or None if there is no header."""
    header = next((row for row in islice(rows, HEADER_WITHIN) if columns.is_header(row[1])), None)
    if header is None:
        return None
    place, headers = header
    # Where the header has two tiers, the lower one names the columns.
    for lower_place, cells in islice(rows, merges.rows_below(place.line)):
        place, headers = lower_place, [lower or upper for lower, upper in zip_longest(cells, headers)]
    return InputTable(place, headers, columns, ragged=True)


def _open(name: str, data: bytes, stack: ExitStack, *, data_only: bool) -> Any:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # They concern styles and extensions, not values.
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise.
        raise InputError(f"{name}: not a readable XLSX workbook ({error})") from None
    return stack.enter_context(closing(workbook))


def _raw_rows(name: str, sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs save a sheet's dimensions too small.
    rows = sheet.iter_rows()
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                row = next(rows, None)
        except Exception as error:
            raise InputError(f"{name}, sheet {show(sheet.title)}: the sheet is damaged ({error})") from None
        if row is None:
            return
        yield row


def _rows(name: str, data: bytes, sheet: Any, stack: ExitStack) -> Iterator[tuple[RowPlace, list[object]]]:
    """Yield each row's place and values.

    From the first formula on, the sheet is read twice in step, for its formulas and for their results. Among the
    results alone, a formula that was never calculated would look blank.
    """
    results: Iterator[Any] | None = None
    stale = _asks_for_recalculation(data)
    for number, row in enumerate(_raw_rows(name, sheet), 1):
        if results is None and any(cell.data_type == "f" for cell in row):
            calculated = _open(name, data, stack, data_only=True)[sheet.title]
            results = islice(_raw_rows(name, calculated), number - 1, None)
        pairs = zip(row, row if results is None else next(results), strict=True)
        yield RowPlace(name, number, sheet.title), [_value(*pair, stale=stale) for pair in pairs]


def _asks_for_recalculation(data: bytes) -> bool:
    """Return whether the formulas' saved results are stale. It reads the XML, as openpyxl's flag defaults to true."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = [archive.read(part) for part in archive.namelist() if re.search(r"(?:^|/)workbook\d*\.xml$", part)]
    return any(re.search(rb"""fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false)""", part) for part in parts)


def _value(written: Any, result: Any, *, stale: bool) -> object:
    value = result.value
    # A program that cannot calculate formulas saves a blank or zero as the result, for Excel to recalculate.
    if stale and written.data_type == "f" and (not value or value == time.min):
        return _UNCALCULATED
    if value is None:
        return _UNCALCULATED if written.data_type == "f" and result.data_type not in ("s", "str") else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    number = Decimal(f"{value:.{_EXCEL_DIGITS}g}") if isinstance(value, float) else value
    signs = _LITERALS.sub("", result.number_format or "").partition(";")[0].count("%")
    return Percentage(number * 100**signs) if signs else number


class Percentage(Decimal):
    """The number that a percentage cell shows: 5 where the workbook holds 0.05."""
