"""A file in, rows for `Pack.check` out, one at a time."""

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
from borsa_rules.orders.cells import AmbiguousCell, CellReader, dated_column
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.delimited import read_delimited
from borsa_rules.orders.fix.log import FixLog
from borsa_rules.orders.fix.messages import BEGINNING, START
from borsa_rules.orders.json_lines import read_objects
from borsa_rules.orders.notation import Convention, DateOrder, DecimalMark
from borsa_rules.orders.records import HEADER_WITHIN, InputRecord, RowPlace
from borsa_rules.orders.source import InputStream, open_source
from borsa_rules.orders.workbook import read_workbook

# A pipe cannot be read twice, so an ambiguous row waits for a clue among this many rows after it.
_MOST_HELD = 10_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class ReadOptions:
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    # The mark and the order to take where the file gives no clue.
    usual_decimal: DecimalMark | None = None
    usual_dates: DateOrder = DateOrder.DAY_FIRST
    # The reference data, and what the user says of rows that leave a field blank.
    terms: DeskSettings = field(default_factory=DeskSettings)


class OrderFile:
    def __init__(self, path: Path, columns: Columns, options: ReadOptions) -> None:
        self.path, self.columns, self.options = path, columns, options
        self.dates = Convention("--dates", options.dates, usual=options.usual_dates)
        self.passed_over: Counter[str] = Counter()
        numbers = Convention("--decimal", options.decimal, usual=options.usual_decimal)
        self._cells = CellReader(columns, numbers, self.dates, options.terms)
        self._can_reread = str(path) != "-" and path.is_file()
        self._needs_dates = not ("date" in options.terms.defaults or columns.of_instruments)

    def __iter__(self) -> Iterator[InputRecord]:
        surveyed = False
        held: deque[tuple[InputRecord, list[AmbiguousCell]]] = deque()
        for record, doubts in self._dated():
            if not doubts and not held:
                yield record
                continue
            held.append((record, doubts))
            while held:
                _, doubts = held[0]
                if doubts and self._can_reread and not surveyed:
                    surveyed = True
                    for other in self._records(Counter()):
                        self._cells.note_clues(other)
                waiting = any(not (doubt.likely or doubt.convention.clues) for doubt in doubts)
                if waiting and not self._can_reread and len(held) <= _MOST_HELD:
                    break
                yield self._cells.settle(*held.popleft())
        for entry in held:
            yield self._cells.settle(*entry)

    def _dated(self) -> Iterator[tuple[InputRecord, list[AmbiguousCell]]]:
        """A row with no date gets today's rules, which is wrong if its date stands under a header that is not known."""
        read = ((record, self._cells.read(record)) for record in self._records(self.passed_over))
        if not self._needs_dates:
            yield from read
            return
        first = list(islice(read, HEADER_WITHIN if self._can_reread else 1))
        if not any(record.cells.get("date") for record, _ in first):
            for record, _ in first:
                if header := dated_column(record):
                    raise InputError(f"{record.place}: {_no_date(header)}")
        for record, doubts in chain(first, read):
            if record.cells.get("date") is None and (header := dated_column(record)):
                record.error = record.error or _no_date(header)
            yield record, doubts

    def _records(self, passed_over: Counter[str]) -> Iterator[InputRecord]:
        with open_source(self.path) as source:
            if source.head.startswith(_OLD_EXCEL):
                raise InputError(f"{source.name}: an XLS or password-protected workbook; save it as plain XLSX or CSV")
            if source.head.startswith(_ZIP):
                yield from read_workbook(source.name, source.stream.read(), self.columns, self.options.sheet)
            elif self._is_fix(source):
                self._cells.has_locale = self._cells.has_signs = False
                log = FixLog(source.name, self.columns, self.options.terms.instruments, passed_over)
                yield from log.records(source.lines(self.options.encoding, cut_before=BEGINNING))
            else:
                yield from self._text_records(source)

    def _is_fix(self, source: InputStream) -> bool:
        """A table or a JSON object may hold a FIX message in one of its cells, and is no log for that."""
        head = source.head_text(self.options.encoding)
        if not (start := START.search(head)):
            return self.path.suffix.lower() == ".fix"
        before = head[: start.start()]
        if before.lstrip().startswith("{"):
            return not self.columns.is_header(re.findall(r'"([^"]+)"\s*:', head.lstrip().partition("\n")[0]))
        tables = (re.split("[;,\t|]", line.replace('"', "")) for line in before.splitlines()[:HEADER_WITHIN])
        return not any(map(self.columns.is_header, tables))

    def _text_records(self, source: InputStream) -> Iterator[InputRecord]:
        lines = source.lines(self.options.encoding)
        blanks = 0
        for first in lines:
            if first.strip():
                break
            blanks += 1
        else:
            raise InputError(f"{source.name}: the file is empty")
        lines = chain(["\n"] * blanks, [first], lines)
        if re.match(r"\s*\[\s*(\{|$)", first):
            raise InputError(f"{source.name}: a JSON array; give JSON Lines, one object on each line")
        if not first.lstrip().startswith("{") and self.path.suffix.lower() not in (".jsonl", ".ndjson"):
            yield from read_delimited(source.name, lines, self.columns)
            return
        # JSON has no locale: unless the user says otherwise, its decimal mark is the point, in strings too.
        self._cells.has_locale, self._cells.has_signs = self.options.decimal is not None, False
        for number, found in read_objects(lines):
            yield self._json_record(RowPlace(source.name, number), found)

    def _json_record(self, place: RowPlace, found: dict[str, Any] | str) -> InputRecord:
        if isinstance(found, str):
            return InputRecord(place, error=found)
        if "35" in found or isinstance(found.get("Header"), dict):
            return InputRecord(
                place, error="a FIX message with its fields as JSON keys; give the log as TAG=VALUE text"
            )
        try:
            layout = self.columns.layout(found, "")
        except InputError as error:
            return InputRecord(
                place, cells={"id": str(found.get("id", "")) or None}, error=str(error).removeprefix(": ")
            )
        written = list(found.values())
        return InputRecord(place, layout, written, layout.cells(written))


def _no_date(header: str) -> str:
    return (
        f"{show(header)} holds a date, and the row's own date is not given; "
        f"use --column {show(f'{header}=date')} if this is it, or else --on DATE or --on today"
    )
