"""What `check` and `rules` share: the options for reading a desk's files, its reference data, and FIELD=VALUE."""

import io
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from borsa_rules.checker.desk_settings import DeskSettings, read_settings
from borsa_rules.checker.errors import show
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.cli.pack_option import parse_facts
from borsa_rules.cli.terminal import warn
from borsa_rules.cli.wording import printable
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.notation import DateOrder, DecimalMark

if TYPE_CHECKING:
    from borsa_rules.orders.reader import ReadOptions

InstrumentsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--instruments",
        metavar="FILE",
        help="Reference data by ISIN, which fills what is left blank. Repeat it to merge files; the later wins.",
    ),
]
RequireOption = Annotated[
    list[str] | None,
    typer.Option(metavar="FAMILY", help="Exit with 3 where the pack has no rule of this family, such as tick."),
]
DecimalOption = Annotated[DecimalMark | None, typer.Option(help="The file's decimal mark. Default: detect.")]
DatesOption = Annotated[DateOrder | None, typer.Option(help="Default: detect, or else day-first.")]
EncodingOption = Annotated[str | None, typer.Option(metavar="NAME", help="Default: detect.")]
SheetOption = Annotated[str | None, typer.Option(metavar="NAME", help="Default: each visible one with a header.")]
ColumnOption = Annotated[
    list[str] | None, typer.Option(metavar="THEIRS=OURS", help="Read a column as one of our fields.")
]
IgnoreOption = Annotated[list[str] | None, typer.Option(metavar="COLUMN", help="Leave a column out.")]


def desk_columns(book: Rulebook, renamed: list[str] | None, ignored: list[str] | None) -> Columns:
    return Columns(book, parse_facts(renamed, "THEIRS=OURS, such as px=price"), ignored or ())


def verify_encoding(encoding: str | None) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding or "utf-8")
    except LookupError:
        raise typer.BadParameter(f"{show(encoding)} is not an encoding, such as cp1252") from None


def desk_settings(
    columns: Columns, paths: Sequence[Path] | None, require: list[str] | None, options: "ReadOptions"
) -> DeskSettings:
    """Return settings with the reference data and the required families, and print a report on each file read."""
    families = [family for option in require or () for family in option.split(",")]
    settings = read_settings(columns.book, None, families)
    if not paths:
        return settings
    from borsa_rules.orders.reference.merging import read_instruments

    instruments, reports = read_instruments(paths, columns, options)
    for report in reports:
        for line in report.lines():
            warn(printable(line))
    return settings._replace(instruments=instruments)


def translated(columns: Columns, fields: Mapping[str, str]) -> dict[str, object]:
    """Return the fields of a command line with a desk's words, such as `btp`, turned into the checker's."""
    from borsa_rules.orders.translator import Translator

    cells: dict[str, object] = dict(fields)
    Translator(columns, DeskSettings()).translate(cells, columns.layout_at("the command line", fields))
    return {name: cell for name, cell in cells.items() if cell is not None}
