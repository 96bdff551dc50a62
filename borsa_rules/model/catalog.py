"""The parameters and facts that the product knows, from the TOML files beside this one, and from its user."""

import tomllib
from collections.abc import Callable, Mapping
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
        {
            "when": {"segment": group},
            "then": {"sector": [name for segment in group for name in source["sectors"][segment]]},
        }
        for group in groups
    ]
    return [*upward, *source["implications"], *downward]


@dataclass
class Added:
    """What the user's catalogue has added. `values` are pairs of a fact and a name."""

    parameters: list[str] = field(default_factory=list)
    facts: list[str] = field(default_factory=list)
    values: list[tuple[str, str]] = field(default_factory=list)


UNITS = (
    "percent",
    "ems",
    "currency",
    "lots",
    "pieces",
    "price",
    "index_points",
    "seconds",
    "days",
    "tps",
    "count",
    "ratio",
    "multiple",
)
PACKAGED_PARAMETERS = _parameters()
PACKAGED_FACTS: dict[str, dict[str, Any]] = _read("facts.toml")
IMPLICATIONS = _implications()
FIRST_RELEASE_IMPLICATIONS: list[dict[str, Any]] = _read("implications.toml")["for_first_release"]
SECTORS: dict[str, list[str]] = _read("implications.toml")["sectors"]
HOMES: dict[str, str] = _read("implications.toml")["homes"]
ASSET_CLASSES: dict[str, list[str]] = _read("implications.toml")["asset_classes"]
SEGMENT_NAMES: dict[str, dict[str, str]] = _read("implications.toml")["segment_names"]
CONVENTIONS: list[dict[str, Any]] = _read("conventions.toml")["conventions"]

# These are filled in place by `extend`, so that every module sees a user's additions.
PARAMETERS: dict[str, Parameter] = {}
FAMILIES: set[str] = set()
FACTS: dict[str, dict[str, Any]] = {}
FACT_ORDER: dict[str, int] = {}
MARKETS: dict[str, str] = {}
ADDED = Added()
_LISTENERS: list[Callable[[], None]] = []


def on_extension(forget: Callable[[], None]) -> None:
    """For caches of what the catalogue decides."""
    _LISTENERS.append(forget)


def extend(parameters: Mapping[str, Any], facts: Mapping[str, dict[str, Any]]) -> None:
    """Makes the catalogue the package's with these added. A pack's own `parameters` and `facts` will do."""
    new_parameters = {
        name: Parameter(name, entry["meaning"], entry["units"])
        for name, entry in parameters.items()
        if name not in PACKAGED_PARAMETERS
    }
    new_facts = {name: entry for name, entry in facts.items() if name not in PACKAGED_FACTS}
    widened = {
        name: entry | {"values": entry["values"] | facts[name].get("values", {})}
        if name in facts and "values" in entry
        else entry
        for name, entry in PACKAGED_FACTS.items()
    }
    # A new fact singles out exceptions, so it comes early in precedence: right after the market and the ISIN.
    ordered = {name: widened[name] for name in ("market", "isin")} | new_facts | widened
    if list(FACTS.items()) == list(ordered.items()) and PACKAGED_PARAMETERS | new_parameters == PARAMETERS:
        return
    for shared in (PARAMETERS, FAMILIES, FACTS, FACT_ORDER, MARKETS):
        shared.clear()
    PARAMETERS.update(PACKAGED_PARAMETERS | new_parameters)
    FAMILIES.update(parameter.family for parameter in PARAMETERS.values())
    FACTS.update(ordered)
    FACT_ORDER.update({name: index for index, name in enumerate(FACTS)})
    MARKETS.update(FACTS["market"]["values"])
    ADDED.parameters, ADDED.facts = list(new_parameters), list(new_facts)
    ADDED.values = [
        (fact, name)
        for fact, entry in FACTS.items()
        for name in entry.get("values", ())
        if name not in PACKAGED_FACTS.get(fact, {}).get("values", ())
    ]
    for forget in _LISTENERS:
        forget()


def adopt(pack: Mapping[str, Any]) -> None:
    """For commands that have a pack and no `sources/`."""
    extend(pack["parameters"], pack["facts"])


extend({}, {})
