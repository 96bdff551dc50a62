from dataclasses import dataclass
from datetime import date
from typing import Any

from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source

# Statements compete only with those of the same parameter, market and group of adjustments.
Topic = tuple[str, str, str]


@dataclass(frozen=True, slots=True)
class Statement:
    """One thing that a document says about one parameter on one market."""

    parameter: str
    market: str
    scope: Scope
    outcome: Outcome
    sources: tuple[Source, ...]
    # The group of adjustments, if this changes the value of another statement.
    adjusts: str = ""
    # A date of its own, where its section has one.
    effective: date | None = None
    # Struck out, with nothing in its place.
    struck: bool = False
    # The readings of the struck value beside it. Digits may have been struck one by one, so there can be two.
    old: tuple[Outcome, ...] = ()
    # An "other" row: it takes what its siblings leave, whether or not they are printed.
    residual: bool = False
    # Stands for something unreadable somewhere in its scope, and yields to whatever the document does say there.
    blanket: bool = False
    disputed: bool = False
    # Which table or paragraph it comes from, so that one damaged table makes one finding.
    block: int = 0

    @property
    def topic(self) -> Topic:
        return self.parameter, self.market, self.adjusts

    @property
    def precedence(self) -> tuple[Any, ...]:
        """Sorts statements in the order in which they are tried."""
        return self.blanket, self.scope.breadth, self.scope.key

    def to_json(self) -> dict[str, Any]:
        extras = {
            "adjusts": self.adjusts,
            "effective": self.effective and self.effective.isoformat(),
            "struck": self.struck,
            "old": [outcome.to_json() for outcome in self.old],
            "residual": self.residual,
            "blanket": self.blanket,
            "block": self.block,
        }
        return {
            "parameter": self.parameter,
            "market": self.market,
            "scope": self.scope.to_json(),
            **self.outcome.to_json(),
            **{key: item for key, item in extras.items() if item},
            "sources": [source.to_json() for source in self.sources],
        }

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Statement":
        return cls(
            source["parameter"],
            source["market"],
            Scope.from_json(source["scope"]),
            Outcome.from_json(source),
            tuple(map(Source.from_json, source["sources"])),
            source.get("adjusts", ""),
            date.fromisoformat(source["effective"]) if "effective" in source else None,
            source.get("struck", False),
            tuple(map(Outcome.from_json, source.get("old", ()))),
            source.get("residual", False),
            source.get("blanket", False),
            source.get("disputed", False),
            source.get("block", 0),
        )


def by_topic(statements: list[Statement]) -> dict[Topic, list[Statement]]:
    groups: dict[Topic, list[Statement]] = {}
    for statement in statements:
        groups.setdefault(statement.topic, []).append(statement)
    return groups
