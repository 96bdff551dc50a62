"""What a user adds to the catalogue in `catalog.toml`: parameters, facts, and values of facts."""

import re
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from borsa_rules.model.catalog import PACKAGED_FACTS, PACKAGED_PARAMETERS, UNITS, Catalog
from borsa_rules.model.errors import InputError
from borsa_rules.model.tomlfile import Filled, TomlEntry, parse_toml, require

FORMAT = 1


def _matching(pattern: str, example: str) -> AfterValidator:
    def check(name: str) -> str:
        if not re.fullmatch(pattern, name):
            raise ValueError(f"{name!r} is not a name such as {example}")
        return name

    return AfterValidator(check)


Name = Annotated[str, _matching(r"[a-z0-9]+(_[a-z0-9]+)*", "btp_future")]
ParameterName = Annotated[str, _matching(r"[a-z][a-z0-9_]*\.[a-z][a-z0-9_]*", "quoting.update_period")]


class _AddedParameter(TomlEntry):
    meaning: Filled
    units: Annotated[list[str], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_known_units(self) -> Self:
        require(self.units, UNITS, "unit")
        return self


class _AddedFact(TomlEntry):
    type: Literal["name", "boolean", "number"] | None = None
    meaning: Filled | None = None
    values: dict[Name, Filled] = {}
    default: str | bool | None = None


class _CatalogFile(TomlEntry):
    parameters: dict[ParameterName, _AddedParameter] = {}
    facts: dict[Name, _AddedFact] = {}


def parse_catalog(files: Sequence[tuple[str, str]]) -> Catalog:
    """Return the package's catalogue with the additions in these files, each given as its name and its text."""
    parameters: dict[str, Any] = {}
    facts: dict[str, dict[str, Any]] = {}
    for name, text in files:
        parsed = parse_toml(text, name, _CatalogFile, FORMAT)
        # If a later release adds the same name, the package's definition wins, so the file still opens.
        parameters |= {key: dict(entry) for key, entry in parsed.parameters.items() if key not in PACKAGED_PARAMETERS}
        for fact, entry in parsed.facts.items():
            where = f"{name}, facts {fact}"
            known = facts.get(fact) or PACKAGED_FACTS.get(fact) or _new_fact(fact, entry, where)
            facts[fact] = _with_addition(known, entry, where)
    return Catalog.with_additions(parameters, facts)


def _new_fact(fact: str, entry: _AddedFact, where: str) -> dict[str, Any]:
    """Return the catalogue's entry for a fact that it lacks, without its values."""
    kind = entry.type
    if kind is None and entry.values:
        kind = "name"
    elif kind is None and isinstance(entry.default, bool):
        kind = "boolean"
    if kind is None or (kind == "name" and not entry.values):
        raise InputError(f"{where}: a new fact needs `values`, or a `type` of boolean or number")
    meaning = entry.meaning or fact.replace("_", " ").capitalize()
    new: dict[str, Any] = {"type": kind, "meaning": meaning}
    if kind == "boolean":
        new["otherwise"] = f"not: {meaning.lower()}"
    if entry.default is not None:
        new["default"] = entry.default
    return new


def _with_addition(known: dict[str, Any], entry: _AddedFact, where: str) -> dict[str, Any]:
    """Return a fact's entry with the added values after its own. A value that it has already keeps its label."""
    if entry.type not in (None, known["type"]) or entry.default not in (None, known.get("default")):
        raise InputError(f"{where}: the package has this fact, and its `type` and `default` cannot be changed")
    if entry.values and known["type"] != "name":
        raise InputError(f"{where}: a {known['type']} has no `values`")
    if taken := sorted(set(entry.values) & set(known.get("aliases", ()))):
        raise InputError(f"{where}: {taken[0]} is already another name for a value")
    values = dict(known.get("values", {}))
    for name, label in entry.values.items():
        values.setdefault(name, label)
    allowed = (True, False) if known["type"] == "boolean" else values
    if entry.default is not None and entry.default not in allowed:
        raise InputError(f"{where}: the `default` is not one of its values")
    return known | {"values": values} if values else known
