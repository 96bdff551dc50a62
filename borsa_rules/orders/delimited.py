"""Reads CSV with any of the usual separators, and perhaps a title above the header."""

import csv
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.records import HEADER_WITHIN, NO_HEADER, InputRecord, InputTable, RowPlace

_SEPARATORS = ";,\t|"
# A quoted cell may run over this many lines. Past that, its opening quote is taken to be a mistake.
_MAX_CELL_LINES = 20


def read_delimited(name: str, lines: Iterable[str], columns: Columns) -> Iterator[InputRecord]:
    numbered = enumerate(lines, 1)
    number, separator, headers = _read_header(name, numbered, columns)
    table = InputTable(RowPlace(name, number), headers, columns, ragged=False)
    for number, text, cells in _rows(numbered, separator, len(headers)):
        if cells is None:
            yield InputRecord(RowPlace(name, number), error="a quote is left open, or a cell is too long")
        elif record := table.record(RowPlace(name, number), cells):
            if separator == ",":
                cells_in_quotes = (key for key, cell in record.cells.items() if f'"{cell}"' in text)
                record.quoted = list(cells_in_quotes) if '"' in text else ()
            yield record


def _read_header(name: str, numbered: Iterator[tuple[int, str]], columns: Columns) -> tuple[int, str, list[str]]:
    """Consume the lines up to the end of the header, and return its line number, its separator and its cells."""
    pending = ""
    for number, line in islice(numbered, HEADER_WITHIN):
        if "\0" in line:
            raise InputError(f"{name}, line {number}: binary data, not CSV, XLSX or JSON Lines")
        # A header that wraps in its cell runs over several lines.
        for text in (pending + line, line):
            for separator in sorted(_SEPARATORS, key=text.count, reverse=True):
                cells = _split(text, separator)
                if cells and columns.is_header(cells):
                    return number, separator, cells
        pending = pending + line if (pending + line).count('"') % 2 else ""
    raise InputError(f"{name}: {NO_HEADER}")


def _split(text: str, separator: str) -> list[str] | None:
    """Return the cells of a row, or None if a quote is left open."""
    if '"' not in text:
        return text.removesuffix("\n").split(separator)
    with suppress(csv.Error):
        rows = list(csv.reader([text, ""], delimiter=separator, skipinitialspace=True))
        # An unclosed quote would absorb the empty second line, leaving only one row.
        if len(rows) == 2:
            return rows[0]
    return None


def _rows(
    numbered: Iterator[tuple[int, str]], separator: str, width: int
) -> Iterator[tuple[int, str, list[str] | None]]:
    """Yield each row's line number, text and cells. An unclosed quote spoils one row, and not the rest of the file."""
    lookahead: deque[tuple[int, str]] = deque()
    while entry := (lookahead.popleft() if lookahead else next(numbered, None)):
        number, text = entry
        cells = _split(text, separator)
        if cells is None:
            lookahead.extend(islice(numbered, _MAX_CELL_LINES - len(lookahead)))
            cells = _join_lines(text, lookahead, separator, width)
        yield number, text, cells


def _join_lines(text: str, lookahead: deque[tuple[int, str]], separator: str, width: int) -> list[str] | None:
    """Return the cells of a row that continues on the next lines, and consume those. Return None if it never ends."""
    for count, (_, line) in enumerate(list(lookahead), 1):
        text += line
        with suppress(csv.Error):
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
            if len(cells) != width:
                return None
            for _ in range(count):
                lookahead.popleft()
            return cells
    return None
