"""`borsa-rules check`: a verdict for each row of a file, then a summary."""

import io
import sys
from enum import StrEnum
from itertools import chain, islice
from pathlib import Path
from typing import Annotated

import typer

from borsa_rules.checker.case import read_cases
from borsa_rules.checker.days import to_date
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.pack import rulebook_of
from borsa_rules.cli import desk_options as desk
from borsa_rules.cli.pack_option import MaxAgeOption, PackOption, open_pack, parse_facts
from borsa_rules.cli.summary import Summary
from borsa_rules.cli.verdicts import KeptColumns, csv_writer, json_lines_writer, table_writer
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.notation import DateOrder


class VerdictFormat(StrEnum):
    TABLE = "table"
    JSONL = "jsonl"
    CSV = "csv"


_WRITERS = {"table": table_writer, "jsonl": json_lines_writer, "csv": csv_writer}


def check(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="CSV, XLSX, JSON Lines or a FIX log; - is standard input.")
    ],
    fields: Annotated[
        list[str] | None, typer.Argument(metavar="[FIELD=VALUE]...", help="For rows that leave the field blank.")
    ] = None,
    on: Annotated[
        str | None, typer.Option(metavar="DATE", help="For rows with no date: an ISO date, or today (the default).")
    ] = None,
    instruments: desk.InstrumentsOption = None,
    require: desk.RequireOption = None,
    output: Annotated[VerdictFormat, typer.Option("--format", help="How to write the verdicts.")] = VerdictFormat.TABLE,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN", help="Copy a column to the csv or jsonl output; or all.")
    ] = None,
    decimal: desk.DecimalOption = None,
    dates: desk.DatesOption = None,
    encoding: desk.EncodingOption = None,
    sheet: desk.SheetOption = None,
    column: desk.ColumnOption = None,
    ignore: desk.IgnoreOption = None,
    pack: PackOption = None,
    max_age_days: MaxAgeOption = None,
) -> None:
    """Check orders, trades, quotes and more. Exits with 3 if a row is not accepted."""
    from borsa_rules.orders.reader import OrderFile, ReadOptions
    from borsa_rules.orders.record_checker import RecordChecker

    desk.verify_encoding(encoding)
    if keep and output is VerdictFormat.TABLE:
        raise typer.BadParameter("--keep needs --format csv or jsonl")
    book = rulebook_of(open_pack(pack, max_age_days))
    columns = desk.desk_columns(book, column, ignore)
    defaults = _defaults(columns, fields, on)
    # Reference data may use another notation than the orders, so the options apply only where it is ambiguous.
    usual = ReadOptions(usual_decimal=decimal, usual_dates=dates or DateOrder.DAY_FIRST)
    settings = desk.desk_settings(columns, instruments, require, usual)._replace(defaults=defaults)
    checker = RecordChecker(columns, settings)
    orders = OrderFile(file, columns, ReadOptions(decimal, dates, encoding, sheet, settings=settings))

    # Nothing is written until the first row has been read.
    records = iter(orders)
    if not (first := list(islice(records, 1))):
        cause = "it holds no new order or replace" if orders.passed_over else "there are no rows under the header"
        raise InputError(f"{file}: {cause}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=not file.is_file(), write_through=False)
    kept = KeptColumns(keep or (), first[0])
    write, summary = _WRITERS[output](kept), Summary(book.id, day_is_given="date" in defaults)
    for number, record in enumerate(chain(first, records), 1):
        result = checker.result(record)
        summary.add(result, record)
        write(result, number, record)
    sys.stdout.flush()
    summary.print(orders.dates.assumed, orders.passed_over, kept.left_out)
    if summary.needs_attention:
        raise typer.Exit(3)


def _defaults(columns: Columns, fields: list[str] | None, on: str | None) -> dict[str, object]:
    """Return the validated values that the command line gives for blank cells."""
    defaults = desk.translated(columns, {columns.field(name): value for name, value in parse_facts(fields).items()})
    # A mistake on the command line is reported once, and not for every row.
    checked = {name: value for name, value in defaults.items() if name != "exchange_rate" or "currency" in defaults}
    read_cases(columns.book, checked | {"date": columns.book.newest}, DeskSettings())
    if day := on or defaults.get("date"):
        to_date(day)
        defaults["date"] = day  # Kept as text, so that "today" changes at midnight.
    return defaults
