"""Reads the rules and documents of a published pack."""

from collections.abc import Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement

Json = dict[str, Any]


def is_for_one_instrument(rule: Mapping[str, Any]) -> bool:
    return isinstance(rule["scope"].get("isin"), str | list)


def is_general(document: Mapping[str, Any]) -> bool:
    return bool(document.get("nature", "general") == "general")


def change_days(rules: list[Json]) -> set[date]:
    """Return the days on which one of these rules starts, or is first no longer in force."""
    ends = {date.fromisoformat(day) for day in {rule["valid_to"] for rule in rules} if day}
    starts = {date.fromisoformat(day) for day in {rule["valid_from"] for rule in rules}}
    return starts | {day + timedelta(days=1) for day in ends if day < date.max}


class PackRule(Statement):
    """A statement with the pack's entry for it. It is equal only to itself, which keeps comparing histories quick."""

    entry: Json
    __hash__ = object.__hash__
    __eq__ = object.__eq__

    @classmethod
    def read(cls, entry: Json, scopes: dict[str, Scope]) -> "PackRule":
        """Return the rule for an entry. `scopes` caches the scopes read so far, since many rules share one."""
        key = repr(entry["scope"])
        if key not in scopes:
            scopes[key] = Scope.from_json(entry["scope"])
        rule = cls(
            entry["parameter"],
            entry["market"],
            scopes[key],
            Outcome.from_json(entry),
            tuple(map(Source.from_json, entry["sources"])),
            adjusts=entry.get("adjusts", ""),
            blanket=entry.get("blanket", False),
            disputed=entry.get("disputed", False),
        )
        vars(rule)["entry"] = entry
        return rule

    @cached_property
    def documents(self) -> list[str]:
        return [source.document for source in self.sources]

    def holds(self, day: str) -> bool:
        return bool(self.entry["valid_from"] <= day <= (self.entry["valid_to"] or day))
