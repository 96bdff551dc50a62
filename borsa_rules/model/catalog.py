"""The parameters and facts that the product knows, from the TOML files beside this one, and from its user."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import Any


def _read(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))


@dataclass(frozen=True)
class Parameter:
    """One trading parameter, such as a price limit. `parameters.toml` explains the fields."""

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

    def allows(self, number: Decimal) -> bool:
        """Return whether a number, which is not negative, could be its value."""
        return (number > 0 or self.zero) and (not self.most or number <= self.most)


def _parameters() -> dict[str, Parameter]:
    source = _read("parameters.toml")
    ignored = source.pop("ignored")
    for name, entry in source.items():
        entry["ignores"] = entry.get("ignores", []) + ignored.get(name.partition(".")[0], [])
    return {name: Parameter(name, **entry) for name, entry in source.items()}


def _implications(source: dict[str, Any]) -> list[dict[str, Any]]:
    """Return the implications that the file lists, and those between each segment and its sectors."""
    sectors = source["sectors"]
    upward = [{"when": {"sector": members}, "then": {"segment": [segment]}} for segment, members in sectors.items()]
    downward = []
    for group in [[segment] for segment in sectors] + source["segment_groups"]:
        members = [sector for segment in group for sector in sectors[segment]]
        downward.append({"when": {"segment": group}, "then": {"sector": members}})
    return [*upward, *source["implications"], *downward]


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
_RELATIONS = _read("implications.toml")
IMPLICATIONS = _implications(_RELATIONS)
FIRST_RELEASE_IMPLICATIONS: list[dict[str, Any]] = _RELATIONS["for_first_release"]
SECTORS: dict[str, list[str]] = _RELATIONS["sectors"]
HOME_MARKETS: dict[str, str] = _RELATIONS["homes"]
ASSET_CLASSES: dict[str, list[str]] = _RELATIONS["asset_classes"]
SEGMENT_NAMES: dict[str, dict[str, str]] = _RELATIONS["segment_names"]
CONVENTIONS: list[dict[str, Any]] = _read("conventions.toml")["conventions"]


@dataclass(frozen=True, eq=False)
class Catalog:
    """The parameters and facts that are known, the package's and a user's. Facts are in order of precedence."""

    parameters: Mapping[str, Parameter]
    facts: Mapping[str, dict[str, Any]]

    @staticmethod
    def with_additions(parameters: Mapping[str, Any], facts: Mapping[str, dict[str, Any]]) -> "Catalog":
        """Return the package's catalogue plus these entries, such as a pack's `parameters` and `facts`."""
        return _with_additions(json.dumps([parameters, facts]))

    @cached_property
    def markets(self) -> Mapping[str, str]:
        return MappingProxyType(self.facts["market"]["values"])

    @cached_property
    def families(self) -> frozenset[str]:
        return frozenset(parameter.family for parameter in self.parameters.values())

    @cached_property
    def fact_order(self) -> Mapping[str, int]:
        return MappingProxyType({name: index for index, name in enumerate(self.facts)})

    @cached_property
    def added_parameters(self) -> tuple[str, ...]:
        return tuple(name for name in self.parameters if name not in PACKAGED_PARAMETERS)

    @cached_property
    def added_facts(self) -> tuple[str, ...]:
        return tuple(name for name in self.facts if name not in PACKAGED_FACTS)

    @cached_property
    def added_values(self) -> tuple[tuple[str, str], ...]:
        """Return each value that a user has added, as a pair of its fact and its name."""
        return tuple(
            (fact, name)
            for fact, entry in self.facts.items()
            for name in entry.get("values", ())
            if name not in PACKAGED_FACTS.get(fact, {}).get("values", ())
        )


# The same additions give the same object, so that caches which depend on the catalogue stay warm.
@lru_cache(maxsize=8)
def _with_additions(additions: str) -> Catalog:
    parameters, facts = json.loads(additions)
    new_parameters = {
        name: Parameter(name, entry["meaning"], entry["units"])
        for name, entry in parameters.items()
        if name not in PACKAGED_PARAMETERS
    }
    new_facts = {name: entry for name, entry in facts.items() if name not in PACKAGED_FACTS}
    widened = dict(PACKAGED_FACTS)
    for name, entry in PACKAGED_FACTS.items():
        if name in facts and "values" in entry:
            widened[name] = entry | {"values": entry["values"] | facts[name].get("values", {})}
    # Rules that name an added fact are exceptions, so it ranks right after the market and the ISIN.
    ordered = {name: widened[name] for name in ("market", "isin")} | new_facts | widened
    return Catalog(MappingProxyType(PACKAGED_PARAMETERS | new_parameters), MappingProxyType(ordered))


PACKAGED = Catalog.with_additions({}, {})
_IN_USE = ContextVar("catalog", default=PACKAGED)
# Returns the catalogue that the innermost `using` was given, or else the package's.
catalog = _IN_USE.get


@contextmanager
def using(chosen: Catalog) -> Iterator[None]:
    """Make `catalog()` return `chosen` within the block, in this thread alone.

    Every scope and value depends on the catalogue, so it is passed as `decimal` passes its context.
    """
    token = _IN_USE.set(chosen)
    try:
        yield
    finally:
        _IN_USE.reset(token)
