"""`borsa-rules check`: a verdict for each row of a file, then a summary."""

import io
import sys
from collections import Counter
from enum import StrEnum
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.checker import Pack
from borsa_rules.checker.days import to_date
from borsa_rules.checker.errors import show
from borsa_rules.checker.fields import FIGURES
from borsa_rules.checker.pack import load_with_data
from borsa_rules.checker.results import Result, invalid
from borsa_rules.cli.pack_option import MaxAgeOption, PackOption, pack_path, parse_facts, settle_facts
from borsa_rules.cli.verdicts import csv_writer, json_lines_writer, table_writer
from borsa_rules.cli.wording import printable
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.notation import DateOrder, DecimalMark
from borsa_rules.orders.records import Record

_NEEDS_NOBODY = {"accept", "not_met"}
_MOST_IGNORED = 20
_WARNINGS = {
    "stale": "dated long after the pack's newest document; the rules may have changed",
    "carried": "checked against rules that missing editions may have changed",
    "disputed": "checked against rules on which the two languages disagree",
    "no_tick": "with no tick to check against",
    "misplaced": "in an instrument that is not known to trade on its market",
    "uncovered": "with a price limit that the pack does not hold",
}


class VerdictFormat(StrEnum):
    TABLE = "table"
    JSONL = "jsonl"
    CSV = "csv"


_WRITERS = {"table": table_writer, "jsonl": json_lines_writer, "csv": csv_writer}


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, XLSX or JSON Lines; - is standard input.")],
    fields: Annotated[
        list[str] | None, typer.Argument(metavar="[FIELD=VALUE]...", help="For rows that leave the field blank.")
    ] = None,
    on: Annotated[str | None, typer.Option(metavar="DATE", help="For rows with no date. Default: today.")] = None,
    output: Annotated[VerdictFormat, typer.Option("--format", help="How to write the verdicts.")] = VerdictFormat.TABLE,
    decimal: Annotated[DecimalMark | None, typer.Option(help="The file's decimal mark. Default: detect.")] = None,
    dates: Annotated[DateOrder | None, typer.Option(help="Default: detect, or else day-first.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Default: detect.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Default: each visible one with a header.")] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="THEIRS=OURS", help="Read a column as one of our fields.")
    ] = None,
    ignore: Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Leave a column out.")] = None,
    pack: PackOption = None,
    max_age_days: MaxAgeOption = None,
) -> None:
    """Check orders, trades, quotes and more. Exits with 3 if a row is not accepted."""
    from borsa_rules.orders.reader import Options, OrderFile

    _verify_encoding(encoding)
    rules, data = load_with_data(pack_path(pack), max_age_days)
    columns = Columns(data, parse_facts(column, "THEIRS=OURS, such as px=price"), ignore or ())
    defaults = {columns.field(name): value for name, value in parse_facts(fields).items()}
    # A mistake here is the command's, and must not be laid at the door of every row.
    settle_facts(data, {name: value for name, value in defaults.items() if name in data["facts"]})
    for name in defaults.keys() & FIGURES.keys():
        FIGURES[name](name, defaults[name])
    if on is not None:
        defaults["date"] = to_date(on).isoformat()
    orders = OrderFile(file, columns, Options(decimal, dates, encoding, sheet, defaults))

    # Nothing is written until the file has proved readable.
    records = iter(orders)
    if not (first := list(islice(records, 1))):
        raise InputError(f"{file}: there are no rows under the header")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=not file.is_file())
    write, summary = _WRITERS[output](), _Summary()
    for record in chain(first, records):
        result = _result(rules, record)
        summary.add(result)
        write(result, record.place)
    sys.stdout.flush()
    if orders.dates.assumed:
        print(f"warning: dates are taken as day-first: {orders.dates.assumed}; --dates settles it", file=sys.stderr)
    summary.print()
    if summary.verdicts.keys() - _NEEDS_NOBODY:
        raise typer.Exit(3)


def _verify_encoding(encoding: str | None) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding or "utf-8")
    except LookupError:
        raise typer.BadParameter(f"{show(encoding)} is not an encoding, such as cp1252") from None


def _result(pack: Pack, record: Record) -> Result:
    result = invalid(pack._book, record.cells.get("id"), record.error) if record.error else pack.check(record.cells)
    if "error" in result:
        result["error"] = f"{record.place}: {result['error']}"
    return result


class _Summary:
    def __init__(self) -> None:
        self.verdicts: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        self.ignored: dict[str, None] = {}

    def add(self, result: Result) -> None:
        """Takes the ignored columns out of the result: they are the same on every row."""
        self.verdicts[result["verdict"]] += 1
        self.warnings.update(warning.partition(":")[0] for warning in result["warnings"])
        ignored = result.pop("ignored", ())
        if len(self.ignored) < _MOST_IGNORED:
            self.ignored |= dict.fromkeys(ignored)

    def print(self) -> None:
        lines = [f"warning: {_rows(count)} {_WARNINGS[kind]}" for kind, count in self.warnings.items()]
        if self.ignored:
            lines.append(f"ignored columns: {', '.join(self.ignored)}")
        counts = ", ".join(f"{count} {verdict}" for verdict, count in self.verdicts.most_common())
        for line in [*lines, f"{_rows(self.verdicts.total())}: {counts}"]:
            print(printable(line), file=sys.stderr)


def _rows(count: int) -> str:
    return f"{count} row" if count == 1 else f"{count} rows"
