"""Writes check results as they come: for a terminal, as JSON Lines or as CSV."""

import csv
import json
import re
import sys
from collections.abc import Callable, Iterable
from functools import lru_cache

from borsa_rules.checker.errors import unknown
from borsa_rules.checker.limit_check import Check
from borsa_rules.checker.memo import Memo
from borsa_rules.checker.results import Result
from borsa_rules.cli.explanation import details
from borsa_rules.cli.wording import printable
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.words import fold_header

# Takes a result, the number of its row among the file's rows, and that row.
Writer = Callable[[Result, int, InputRecord], None]

_CSV_HEADER = (
    *("id", "kind", "date", "verdict", "failed", "skipped", "not_covered", "detail", "warnings"),
    *("row", "line", "sheet"),
)
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+@-])")
_AFTER_SEMICOLON = re.compile(r";[\s\"]*[=+@-]").search
_NEXT_LINE = "\n" + " " * 26
_TICK = {"tick.size"}
_encode = json.JSONEncoder(check_circular=False, default=str).encode


class KeptColumns:
    """The file's own columns that go into the output."""

    def __init__(self, wanted: Iterable[str], first: InputRecord) -> None:
        headers = {fold_header(header): header for header in first.own_columns}
        names = [fold_header(name) for name in wanted]
        self.all = "all" in names
        for name in names:
            if headers and name not in (*headers, "all"):
                raise unknown("column", name, headers)
        self.headers = list(first.own_columns) if self.all else [headers.get(name, name) for name in names]
        self.left_out: set[str] = set()

    def of(self, record: InputRecord) -> dict[str, object]:
        own = record.own_columns
        return own if self.all else {header: own.get(header) for header in self.headers}

    def in_order(self, record: InputRecord) -> list[object]:
        """Under the first row's headers, for an output whose columns are fixed."""
        own = self.of(record)
        self.left_out.update(own.keys() - self.headers)
        return [own.get(header) for header in self.headers]


def json_lines_writer(kept: KeptColumns) -> Writer:
    out = sys.stdout.write
    # A check's text before and after its `actual`. Its sources are held too, so that their id is not used again.
    halves: Memo[tuple[int, str], tuple[str, str, object]] = Memo(2048)

    def check_text(check: Check) -> str:
        key = id(check["sources"]), check["outcome"]
        if not (found := halves.get(key)):
            before, _, after = _encode(check | {"actual": 0}).partition('"actual": 0')
            found = halves.keep(key, (f'{before}"actual": ', after, check["sources"]))
        actual = check["actual"]
        return f"{found[0]}null{found[1]}" if actual is None else f'{found[0]}"{actual}"{found[1]}'

    def write(result: Result, number: int, record: InputRecord) -> None:
        result["row"], result["line"] = number, record.place.line
        if record.place.sheet is not None:
            result["sheet"] = record.place.sheet
        if kept.all or kept.headers:
            result["input"] = kept.of(record)
        if record.is_prepared:
            # Writing the checks afresh takes longer than making them.
            checks, result["checks"] = ", ".join(map(check_text, result["checks"])), 0
            before, _, after = _encode(result).partition(', "checks": 0')
            out(f'{before}, "checks": [{checks}]{after}\n')
        else:
            out(_encode(result) + "\n")

    return write


def csv_writer(kept: KeptColumns) -> Writer:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    theirs = [f"input.{header}" if header.lower() in _CSV_HEADER else header for header in kept.headers]
    writer.writerow([*_CSV_HEADER, *map(_inert, theirs)])

    def write(result: Result, number: int, record: InputRecord) -> None:
        cells = [_inert(result["id"]), result.get("kind"), result.get("date"), result["verdict"]]
        cells += _unpassed(tuple([(check["parameter"], check["outcome"]) for check in result["checks"]]))
        cells += [_inert(" | ".join(details(result))), _often_inert(" | ".join(result["warnings"]))]
        cells += [number, record.place.line, _often_inert(record.place.sheet)]
        writer.writerow(cells + [_inert(cell) for cell in kept.in_order(record)] if kept.headers else cells)

    return write


def table_writer(_: KeptColumns) -> Writer:
    out = sys.stdout.write
    out(f"{'ID':<14} {'VERDICT':<10} WHY\n")

    def write(result: Result, _: int, record: InputRecord) -> None:
        name = record.place.short if result["id"] is None else printable(str(result["id"]))
        lines = list(details(result))
        # A tick that is not covered has a warning of its own.
        if uncovered := {one["parameter"] for one in result["checks"] if one["outcome"] == "not_covered"} - _TICK:
            lines.append(f"no rule held for {', '.join(sorted(uncovered))}")
        lines += result["warnings"]
        out(f"{name:<14} {result['verdict']:<10} {_NEXT_LINE.join(map(printable, lines))}".rstrip() + "\n")

    return write


@lru_cache(maxsize=1024)
def _unpassed(outcomes: tuple[tuple[str, str], ...]) -> tuple[str, ...]:
    """Return the cells for the parameters that failed, those that were skipped, and those that are not covered."""
    kinds = ("fail", "skipped", "not_covered")
    return tuple(_inert(" ".join(sorted({name for name, outcome in outcomes if outcome == kind}))) for kind in kinds)


def _inert(cell: object) -> str:
    """A spreadsheet would run a cell that starts like a formula, even one that it splits off at a semicolon."""
    if cell is None or cell == "":
        return ""
    text = printable(str(cell))
    return text if text[:1].isalnum() and not _AFTER_SEMICOLON(text) else _FORMULA.sub(r"\1'", text)


_often_inert = lru_cache(maxsize=2048)(_inert)
