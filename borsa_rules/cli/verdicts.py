"""Writes check results as they come: for a terminal, as JSON Lines or as CSV."""

import csv
import json
import re
import sys
from collections.abc import Callable, Iterable
from functools import lru_cache

from borsa_rules.checker.bounded_cache import BoundedCache
from borsa_rules.checker.errors import unknown
from borsa_rules.checker.json_types import Check, CheckResult
from borsa_rules.checker.results import unpassed_parameters
from borsa_rules.cli.explanation import details
from borsa_rules.cli.wording import printable
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.words import fold_header

# Takes a result, the number of its row among the file's rows, and that row.
Writer = Callable[[CheckResult, int, InputRecord], None]

_CSV_HEADER = (
    *("id", "kind", "date", "verdict", "failed", "skipped", "not_covered", "detail", "warnings"),
    *("row", "line", "sheet"),
)
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+@-])")
_AFTER_SEMICOLON = re.compile(r";[\s\"]*[=+@-]").search
_NEXT_LINE = "\n" + " " * 26
_encode = json.JSONEncoder(check_circular=False, default=str).encode


class KeptColumns:
    """The file's own columns that go into the output."""

    def __init__(self, wanted: Iterable[str], first: InputRecord) -> None:
        headers = {fold_header(header): header for header in first.written_cells}
        names = [fold_header(name) for name in wanted]
        self.all = "all" in names
        for name in names:
            if headers and name not in (*headers, "all"):
                raise unknown("column", name, headers)
        self.headers = list(first.written_cells) if self.all else [headers.get(name, name) for name in names]
        self.left_out: set[str] = set()

    def cells_of(self, record: InputRecord) -> dict[str, object]:
        cells = record.written_cells
        return cells if self.all else {header: cells.get(header) for header in self.headers}

    def in_order(self, record: InputRecord) -> list[object]:
        """Return a row's kept cells under the first row's headers, for an output whose columns are fixed."""
        cells = self.cells_of(record)
        self.left_out.update(cells.keys() - self.headers)
        return [cells.get(header) for header in self.headers]


def json_lines_writer(kept: KeptColumns) -> Writer:
    out = sys.stdout.write
    # Caches a check's JSON before and after `actual`. It keeps a reference to `sources`, so that id() is not reused.
    halves: BoundedCache[tuple[int, str], tuple[str, str, object]] = BoundedCache(2048)

    def check_text(check: Check) -> str:
        key = id(check["sources"]), check["outcome"]
        if not (cached := halves.get(key)):
            before, _, after = _encode(check | {"actual": 0}).partition('"actual": 0')
            cached = halves.store(key, (f'{before}"actual": ', after, check["sources"]))
        actual = check["actual"]
        return f"{cached[0]}null{cached[1]}" if actual is None else f'{cached[0]}"{actual}"{cached[1]}'

    def write(result: CheckResult, number: int, record: InputRecord) -> None:
        line: dict[str, object] = {**result, "row": number, "line": record.place.line}
        if record.place.sheet is not None:
            line["sheet"] = record.place.sheet
        if kept.all or kept.headers:
            line["input"] = kept.cells_of(record)
        if record.is_prepared:
            # Encoding the checks takes longer than making them, so their cached text replaces a placeholder.
            checks, line["checks"] = ", ".join(map(check_text, result["checks"])), 0
            before, _, after = _encode(line).partition(', "checks": 0')
            out(f'{before}, "checks": [{checks}]{after}\n')
        else:
            out(_encode(line) + "\n")

    return write


def csv_writer(kept: KeptColumns) -> Writer:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    kept_headers = [f"input.{header}" if header.lower() in _CSV_HEADER else header for header in kept.headers]
    writer.writerow([*_CSV_HEADER, *map(_escape_formula, kept_headers)])

    def write(result: CheckResult, number: int, record: InputRecord) -> None:
        cells: list[object] = [_escape_formula(result["id"]), result.get("kind"), result.get("date"), result["verdict"]]
        cells += map(_escape_formula_cached, unpassed_parameters(result))
        cells += [_escape_formula(" | ".join(details(result))), _escape_formula_cached(" | ".join(result["warnings"]))]
        cells += [number, record.place.line, _escape_formula_cached(record.place.sheet)]
        if kept.headers:
            cells += map(_escape_formula, kept.in_order(record))
        writer.writerow(cells)

    return write


def table_writer(_: KeptColumns) -> Writer:
    out = sys.stdout.write
    out(f"{'ID':<14} {'VERDICT':<10} WHY\n")

    def write(result: CheckResult, _: int, record: InputRecord) -> None:
        name = record.place.short if result["id"] is None else printable(str(result["id"]))
        lines = list(details(result))
        # A tick that is not covered has a warning of its own.
        uncovered = {check["parameter"] for check in result["checks"] if check["outcome"] == "not_covered"}
        if uncovered := uncovered - {"tick.size"}:
            lines.append(f"no rule held for {', '.join(sorted(uncovered))}")
        lines += result["warnings"]
        out(f"{name:<14} {result['verdict']:<10} {_NEXT_LINE.join(map(printable, lines))}".rstrip() + "\n")

    return write


def _escape_formula(cell: object) -> str:
    """Return a cell's text, with an apostrophe wherever a spreadsheet would see a formula, even after a semicolon."""
    if cell is None or cell == "":
        return ""
    text = printable(str(cell))
    return text if text[:1].isalnum() and not _AFTER_SEMICOLON(text) else _FORMULA.sub(r"\1'", text)


_escape_formula_cached = lru_cache(maxsize=2048)(_escape_formula)
