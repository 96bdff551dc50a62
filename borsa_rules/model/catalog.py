"""The parameters and facts that the product knows, from the TOML files beside this one."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    units: list[str]
    most: int | None = None
    zero: bool = False
    rulebook: bool = False
    ignores: list[str] = field(default_factory=list)
    by_unit: str | None = None
    additional: bool = False

    @property
    def family(self) -> str:
        return self.name.partition(".")[0]

    @property
    def two_sided(self) -> bool:
        return self.family == "price_limit"


def _parameters() -> dict[str, Parameter]:
    source = _read("parameters.toml")
    ignored = source.pop("ignored")
    for name, entry in source.items():
        entry["ignores"] = entry.get("ignores", []) + ignored.get(name.partition(".")[0], [])
    return {name: Parameter(name, **entry) for name, entry in source.items()}


def _implications() -> list[dict[str, Any]]:
    source = _read("implications.toml")
    sectors = source["sectors"].items()
    upward = [{"when": {"sector": members}, "then": {"segment": [segment]}} for segment, members in sectors]
    groups = [[segment] for segment, _ in sectors] + source["segment_groups"]
    downward = [
        {"when": {"segment": group}, "then": {"sector": [name for one in group for name in source["sectors"][one]]}}
        for group in groups
    ]
    return [*upward, *source["implications"], *downward]


PARAMETERS = _parameters()
FAMILIES = {parameter.family for parameter in PARAMETERS.values()}
FACTS: dict[str, dict[str, Any]] = _read("facts.toml")
MARKETS: dict[str, str] = FACTS["market"]["values"]
IMPLICATIONS = _implications()
FIRST_RELEASE_IMPLICATIONS: list[dict[str, Any]] = _read("implications.toml")["for_first_release"]
CONVENTIONS: list[dict[str, Any]] = _read("conventions.toml")["conventions"]
