"""What the commands that read a pack share: its options, and FACT=VALUE arguments."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from borsa_rules.checker import Pack, QueryError, load
from borsa_rules.checker.errors import show
from borsa_rules.checker.pack import default_path, load_with_data, rulebook_of
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.checker.scalars import fold
from borsa_rules.cli.catalog_in_use import use_catalog_of_pack

PackOption = Annotated[
    Path | None,
    typer.Option("--pack", metavar="FILE", help="The pack. Default: outputs/pack.json if there, else the shipped one."),
]
MaxAgeOption = Annotated[
    int | None,
    typer.Option(min=0, metavar="DAYS", help="Refuse a date more than DAYS after the pack's newest document."),
]


def pack_path(path: Path | None) -> Path:
    built = Path("outputs", "pack.json")
    return path or (built if built.exists() else default_path())


def open_pack(path: Path | None, max_age_days: int | None = None) -> Pack:
    return load(pack_path(path), max_age_days=max_age_days)


def use_pack(context: typer.Context, path: Path | None) -> tuple[Rulebook, dict[str, Any]]:
    """Return a pack's rulebook and its parsed JSON, and use its catalogue until the command ends."""
    pack, pack_json = load_with_data(pack_path(path))
    use_catalog_of_pack(context, pack_json)
    return rulebook_of(pack), pack_json


def parse_facts(arguments: Iterable[str] | None, form: str = "FACT=VALUE, such as market=mta") -> dict[str, str]:
    facts: dict[str, str] = {}
    for argument in arguments or ():
        name, equals, value = argument.partition("=")
        if not (equals and name.strip() and value.strip()):
            raise typer.BadParameter(f"{show(argument)} is not {form}")
        if fold(name) in facts:
            raise QueryError(f"{show(name)} is given twice")
        facts[fold(name)] = value
    return facts
