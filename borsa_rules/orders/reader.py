"""A file in, rows for `Pack.check` out, one at a time."""

import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from borsa_rules.checker.errors import QueryError
from borsa_rules.checker.fields import PERCENTAGES
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.delimited import read_delimited
from borsa_rules.orders.json_lines import read_objects
from borsa_rules.orders.notation import Convention, DateOrder, DecimalMark, date_readings, number_readings
from borsa_rules.orders.records import Record
from borsa_rules.orders.source import Source, open_source
from borsa_rules.orders.workbook import Percentage, read_workbook

# A pipe cannot be read twice, so an ambiguous row waits for a clue among this many rows after it.
_MOST_HELD = 10_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WITH_UNIT = re.compile(r"\s*(.*?[0-9])(\s*[x*]?\s*(?:%|[A-Za-z_ ]{3,20}))\s*")


@dataclass(frozen=True)
class Options:
    decimal: DecimalMark | None = None
    dates: DateOrder | None = None
    encoding: str | None = None
    sheet: str | None = None
    # Values for the cells that a row leaves blank, in the checker's own notation.
    defaults: dict[str, str] = field(default_factory=dict)


class _Spelling(NamedTuple):
    """A cell of text, what it may mean, and the convention that decides."""

    field: str
    text: str
    convention: Convention
    readings: dict[Any, str]


class OrderFile:
    def __init__(self, path: Path, columns: Columns, options: Options) -> None:
        self.path, self.columns, self.options = path, columns, options
        self.numbers = Convention("--decimal", options.decimal)
        self.dates = Convention("--dates", options.dates, usual=DateOrder.DAY_FIRST)
        self._is_json = False

    def __iter__(self) -> Iterator[Record]:
        can_reread = str(self.path) != "-" and self.path.is_file()
        surveyed = False
        held: deque[tuple[Record, list[_Spelling]]] = deque()
        for record in self._records():
            held.append((record, self._spellings(record)))
            while held:
                unsettled = [cell.convention for cell in held[0][1] if cell.convention.is_needed_for(cell.readings)]
                if unsettled and can_reread and not surveyed:
                    surveyed = True
                    for other in self._records():
                        self._spellings(other)
                if not can_reread and len(held) <= _MOST_HELD and not all(way.clues for way in unsettled):
                    break
                yield self._convert(*held.popleft())
        for entry in held:
            yield self._convert(*entry)

    def _records(self) -> Iterator[Record]:
        with open_source(self.path) as source:
            if source.head.startswith(_OLD_EXCEL):
                raise InputError(f"{source.name}: an XLS or password-protected workbook; save it as plain XLSX or CSV")
            if source.head.startswith(_ZIP):
                yield from read_workbook(source.name, source.stream.read(), self.columns, self.options.sheet)
            else:
                yield from self._text_records(source)

    def _text_records(self, source: Source) -> Iterator[Record]:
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
        self._is_json = first.lstrip().startswith("{") or self.path.suffix.lower() in (".jsonl", ".ndjson")
        if not self._is_json:
            yield from read_delimited(source.name, lines, self.columns)
            return
        for number, found in read_objects(lines):
            yield self._json_record(f"{source.name}, line {number}", found)

    def _json_record(self, place: str, found: dict[str, Any] | str) -> Record:
        if isinstance(found, str):
            return Record(place, error=found)
        try:
            names = self.columns.names(tuple(found), place)
        except InputError as error:
            return Record(place, {"id": found.get("id")}, str(error).removeprefix(f"{place}: "))
        return Record(place, {name: cell for name, cell in zip(names, found.values(), strict=True) if name})

    def _spellings(self, record: Record) -> list[_Spelling]:
        """Also takes note of the clues in them."""
        found = []
        for name, cell in () if record.error else record.cells.items():
            if not isinstance(cell, str):
                continue
            if name == "date":
                found.append(_Spelling(name, cell, self.dates, date_readings(cell)))
            elif name in self.columns.numeric and not cell.isdigit():
                found.append(_Spelling(name, cell, self.numbers, self._number_readings(name, cell, record)))
        for spelling in found:
            spelling.convention.note(spelling.readings)
        return [spelling for spelling in found if spelling.readings]

    def _number_readings(self, name: str, text: str, record: Record) -> dict[DecimalMark, str]:
        unit = ""
        if name in PERCENTAGES:
            text = text.strip().removesuffix("%")
        elif "€" in text and name in self.columns.limits:
            text, unit = _without_euro(text), " EUR"
        elif "€" in text and self._trades_in_euro(record):
            text = _without_euro(text)
        elif name in self.columns.limits and (match := _WITH_UNIT.fullmatch(text[:100])):
            text, unit = match.groups()
        readings = {mark: number + unit for mark, number in number_readings(text).items()}
        # JSON has no locale: unless the user says otherwise, its decimal mark is the point, in strings too.
        return {} if self._is_json and not self.options.decimal else readings

    def _trades_in_euro(self, record: Record) -> bool:
        currency = str(record.cells.get("currency") or "").strip() or self.options.defaults.get("currency", "EUR")
        return currency.upper() == "EUR"

    def _convert(self, record: Record, spellings: list[_Spelling]) -> Record:
        cells = {name: _plain_cell(name, cell) for name, cell in record.cells.items()}
        try:
            for name, text, convention, readings in spellings:
                cells[name] = convention.choose(name, text, readings)
        except QueryError as error:
            return replace(record, cells=cells, error=str(error))
        defaults = {name: value for name, value in self.options.defaults.items() if cells.get(name) in (None, "")}
        return replace(record, cells=cells | defaults)


def _without_euro(text: str) -> str:
    """Excel saves a cell formatted as money with its sign."""
    return text.strip().removeprefix("€").removesuffix("€")


def _plain_cell(name: str, cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip() or None
    if isinstance(cell, Percentage) and name not in PERCENTAGES:
        return f"{cell:f}%"
    if name == "id" and not (cell is None or isinstance(cell, int)):
        return str(cell)
    if name == "date" and isinstance(cell, int):
        return str(cell)  # 20210426
    return cell
