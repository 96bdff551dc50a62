"""What the commands that read a pack share: its options, and FACT=VALUE arguments."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import typer

from borsa_rules.checker import Pack, QueryError, load
from borsa_rules.checker.errors import show
from borsa_rules.checker.facts import Vocabulary
from borsa_rules.checker.pack import default_path, load_with_data
from borsa_rules.checker.scalars import fold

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


def read_pack(path: Path | None) -> dict[str, Any]:
    """Return the pack as parsed JSON, once the checker has validated it."""
    return load_with_data(pack_path(path))[1]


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


def settle_facts(
    data: Mapping[str, Any], facts: Mapping[str, object]
) -> tuple[dict[str, frozenset[str | bool]], dict[str, Decimal]]:
    """Return the possible values of each fact that is not a number, with defaults and implications, and the numbers."""
    profile, numbers = Vocabulary(data["facts"], data["implications"]).settle(facts)
    return dict(profile.possible), numbers
