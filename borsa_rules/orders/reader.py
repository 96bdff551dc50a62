"""Reads a file of any supported format as records for the checker, one at a time."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any

from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import show
from borsa_rules.model.errors import InputError
from borsa_rules.orders.cells import CellReader, dated_column
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.delimited import read_delimited
from borsa_rules.orders.fix.log import FixLog
from borsa_rules.orders.fix.messages import BEGINNING, START
from borsa_rules.orders.json_lines import read_objects
from borsa_rules.orders.notation import DateOrder, DecimalMark, NotationChoice
from borsa_rules.orders.records import HEADER_WITHIN, InputRecord, RowPlace
from borsa_rules.orders.streams import InputStream, open_input
from borsa_rules.orders.workbook import read_workbook

# A pipe cannot be read twice, so an ambiguous row waits for a clue among this many rows after it.
_MAX_HELD = 10_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class ReadOptions:
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    # The decimal mark and the date order to assume if the file gives no clue.
    usual_decimal: DecimalMark | None = None
    usual_dates: DateOrder = DateOrder.DAY_FIRST
    # The reference data, and the user's defaults for blank fields.
    settings: DeskSettings = field(default_factory=DeskSettings)


class OrderFile:
    """The records of a file, which can be iterated once. `passed_over` counts the FIX messages that hold no order."""

    def __init__(self, path: Path, columns: Columns, options: ReadOptions) -> None:
        self.path, self.columns, self.options = path, columns, options
        self.dates = NotationChoice("--dates", options.dates, usual=options.usual_dates)
        self.passed_over: Counter[str] = Counter()
        numbers = NotationChoice("--decimal", options.decimal, usual=options.usual_decimal)
        self._cells = CellReader(columns, numbers, self.dates, options.settings)
        self._can_reread = str(path) != "-" and path.is_file()
        self._needs_dates = not ("date" in options.settings.defaults or columns.of_instruments)

    def __iter__(self) -> Iterator[InputRecord]:
        has_scanned = False
        held: deque[InputRecord] = deque()
        for record in self._read_with_dates():
            if not record.ambiguous and not held:
                yield record
                continue
            if self._can_reread and not has_scanned:
                has_scanned = True
                for other in self._records(Counter()):
                    self._cells.note_clues(other)
            held.append(record)
            while held and not self._should_wait(held):
                yield self._cells.settle(held.popleft())
        yield from map(self._cells.settle, held)

    def _should_wait(self, held: deque[InputRecord]) -> bool:
        """Return whether the first row held from a pipe should wait, because a later row may show how to read it."""
        if self._can_reread or len(held) > _MAX_HELD:
            return False
        return any(not (cell.likely or cell.notation.clues) for cell in held[0].ambiguous)

    def _read_with_dates(self) -> Iterator[InputRecord]:
        """Yield each record with its cells read, refusing a row whose date is under a header that is not known.

        Such a row would otherwise be checked against today's rules.
        """
        read = map(self._cells.read, self._records(self.passed_over))
        if not self._needs_dates:
            yield from read
            return
        first = list(islice(read, HEADER_WITHIN if self._can_reread else 1))
        if not any(record.cells.get("date") for record in first):
            for record in first:
                if header := dated_column(record):
                    raise InputError(f"{record.place}: {_no_date_message(header)}")
        for record in chain(first, read):
            if record.cells.get("date") is None and (header := dated_column(record)):
                record.error = record.error or _no_date_message(header)
            yield record

    def _records(self, passed_over: Counter[str]) -> Iterator[InputRecord]:
        with open_input(self.path) as stream:
            if stream.head.startswith(_OLD_EXCEL):
                raise InputError(f"{stream.name}: an XLS or password-protected workbook; save it as plain XLSX or CSV")
            if stream.head.startswith(_ZIP):
                yield from read_workbook(stream.name, stream.buffer.read(), self.columns, self.options.sheet)
            elif self._is_fix(stream):
                self._cells.has_locale = self._cells.has_signs = False
                log = FixLog(stream.name, self.columns, self.options.settings.instruments, passed_over)
                yield from log.records(stream.lines(self.options.encoding, cut_before=BEGINNING))
            else:
                yield from self._text_records(stream)

    def _is_fix(self, stream: InputStream) -> bool:
        """Return whether a file is a FIX log. A table or a JSON object that holds a message in one cell is not."""
        head = stream.head_text(self.options.encoding)
        if not (start := START.search(head)):
            return self.path.suffix.lower() == ".fix"
        before = head[: start.start()]
        if before.lstrip().startswith("{"):
            return not self.columns.is_header(re.findall(r'"([^"]+)"\s*:', head.lstrip().partition("\n")[0]))
        tables = (re.split("[;,\t|]", line.replace('"', "")) for line in before.splitlines()[:HEADER_WITHIN])
        return not any(map(self.columns.is_header, tables))

    def _text_records(self, stream: InputStream) -> Iterator[InputRecord]:
        lines = stream.lines(self.options.encoding)
        blanks = 0
        for first in lines:
            if first.strip():
                break
            blanks += 1
        else:
            raise InputError(f"{stream.name}: the file is empty")
        lines = chain(["\n"] * blanks, [first], lines)
        if re.match(r"\s*\[\s*(\{|$)", first):
            raise InputError(f"{stream.name}: a JSON array; give JSON Lines, one object on each line")
        if not first.lstrip().startswith("{") and self.path.suffix.lower() not in (".jsonl", ".ndjson"):
            yield from read_delimited(stream.name, lines, self.columns)
            return
        # JSON has no locale: unless the user says otherwise, its decimal mark is the point, in strings too.
        self._cells.has_locale, self._cells.has_signs = self.options.decimal is not None, False
        for number, item in read_objects(lines):
            yield self._json_record(RowPlace(stream.name, number), item)

    def _json_record(self, place: RowPlace, item: dict[str, Any] | str) -> InputRecord:
        if isinstance(item, str):
            return InputRecord(place, error=item)
        if "35" in item or isinstance(item.get("Header"), dict):
            message = "a FIX message with its fields as JSON keys; give the log as TAG=VALUE text"
            return InputRecord(place, error=message)
        try:
            layout = self.columns.layout(tuple(item))
        except InputError as error:
            row_id = str(item.get("id", "")) or None
            return InputRecord(place, cells={"id": row_id}, error=str(error))
        written = list(item.values())
        return InputRecord(place, layout, written, layout.cells(written))


def _no_date_message(header: str) -> str:
    return (
        f"{show(header)} holds a date, and the row's own date is not given; "
        f"use --column {show(f'{header}=date')} if this is it, or else --on DATE or --on today"
    )
