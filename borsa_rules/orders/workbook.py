"""XLSX workbooks: every visible sheet that has a header."""

import io
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing
from decimal import Decimal
from itertools import islice
from typing import Any

from borsa_rules.checker.errors import show
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import HEADER_WITHIN, NO_HEADER, Record, under_header

# Excel shows and compares 15 digits; any beyond them are the noise of binary arithmetic.
_EXCEL_DIGITS = 15
_UNCALCULATED = "#NOT-CALCULATED"


def read_workbook(name: str, data: bytes, columns: Columns, sheet: str | None) -> Iterator[Record]:
    with ExitStack() as stack:
        book = _open(name, data, stack, data_only=False)
        titles = [page.title for page in book.worksheets if sheet or page.sheet_state == "visible"]
        chosen = [title for title in titles if sheet is None or title.casefold() == sheet.casefold()]
        if not chosen:
            raise InputError(f"{name}: no sheet {show(sheet or 'is visible')}; it has {', '.join(map(show, titles))}")
        found = False
        for title in chosen:
            rows = _rows(name, data, book[title], stack)
            if header := next((row for row in islice(rows, HEADER_WITHIN) if columns.is_header(row[1])), None):
                found = True
                yield from under_header(header, rows, columns, ragged=True)
        if not found:
            raise InputError(f"{name}: {NO_HEADER}")


def _open(name: str, data: bytes, stack: ExitStack, *, data_only: bool) -> Any:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # they concern styles and extensions, not values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=data_only)
    except Exception as error:  # openpyxl lets out whatever its zip and XML readers raise
        raise InputError(f"{name}: not a readable XLSX workbook ({error})") from None
    return stack.enter_context(closing(book))


def _cells(name: str, sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some writers understate them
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


def _rows(name: str, data: bytes, sheet: Any, stack: ExitStack) -> Iterator[tuple[str, list[object]]]:
    """Formulas' results are read alongside, from the first formula on: alone, an uncalculated one looks blank."""
    results: Iterator[Any] | None = None
    for number, row in enumerate(_cells(name, sheet), 1):
        if results is None and any(cell.data_type == "f" for cell in row):
            calculated = _open(name, data, stack, data_only=True)[sheet.title]
            results = islice(_cells(name, calculated), number - 1, None)
        pairs = zip(row, row if results is None else next(results), strict=True)
        yield f"{name}, sheet {show(sheet.title)}, row {number}", [_value(*pair) for pair in pairs]


def _value(written: Any, result: Any) -> object:
    value = result.value
    if value is None:
        return _UNCALCULATED if written.data_type == "f" and result.data_type not in ("s", "str") else None
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    number = Decimal(f"{value:.{_EXCEL_DIGITS}g}") if isinstance(value, float) else value
    return Percentage(number * 100) if "%" in (result.number_format or "") else number


class Percentage(Decimal):
    """A cell shown as a percentage, as shown: 5 where the workbook holds 0.05."""
