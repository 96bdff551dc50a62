"""What a document says about one parameter on one market. Records, changesets and editions are lists of these."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any

from borsa_rules.model.grouping import grouped
from borsa_rules.model.jsonfile import StoredByField, StoredByHand
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.model.source import Source

# A parameter, a market and an `adjusts`. Only statements with the same topic can override each other.
Topic = tuple[str, str, str]
_STORED_AS_IS = ("adjusts", "struck", "residual", "blanket", "block", "row", "temporary", "exact")


class Proof(StrEnum):
    """A check that supports a value that the parser has read."""

    OLD_VALUE = auto()
    BOTH_LANGUAGES = auto()
    RULING = auto()


@dataclass(frozen=True, slots=True)
class Relative(StoredByField):
    """A value given as a multiple of the one that it replaces, or of `parameter` for another market and scope."""

    omits_defaults = True

    factor: Decimal
    parameter: str | None = None
    market: str | None = None
    scope: Scope = EVERYTHING


@dataclass(frozen=True, slots=True)
class Statement(StoredByHand):
    """One thing that a document says about one parameter on one market."""

    parameter: str
    market: str
    scope: Scope
    outcome: Outcome
    sources: tuple[Source, ...]
    # "stress", "price" or "instrument", if this adjusts the value of another statement.
    adjusts: str = ""
    # A date of its own, where its section has one.
    effective: date | None = None
    # Struck out, with nothing in its place.
    struck: bool = False
    # The struck value printed beside it. If only some digits are struck, there can be two readings.
    old: tuple[Outcome, ...] = ()
    # A row such as "other bonds". It covers the cases that the table's other rows do not, even unprinted ones.
    residual: bool = False
    # A catch-all that marks its scope as unresolved. It is tried after the statements that are not blankets.
    blanket: bool = False
    disputed: bool = False
    # Which table or paragraph it comes from, and which row.
    block: int = 0
    row: int = 0
    # A temporary measure, and its last day if it has one.
    temporary: bool = False
    until: date | None = None
    # If set, the outcome is unresolved until the value that this refers to is looked up in the history.
    relative: Relative | None = None
    # It replaces all rules within its scope, as a sentence does. Otherwise it is a table row, and narrower rows stay.
    exact: bool = False
    # This rule stays in the rulebook, although its document moves the parameter to the Guide.
    stays: bool = False
    # It has been approved, or two authors agree on it.
    confirmed: bool = False
    proof: tuple[Proof, ...] = ()

    def __hash__(self) -> int:
        # Hashing every field, sources and all, would slow a build down.
        return hash((self.parameter, self.market, self.scope))

    @property
    def topic(self) -> Topic:
        return self.parameter, self.market, self.adjusts

    @property
    def family(self) -> str:
        return self.parameter.partition(".")[0]

    @property
    def isins(self) -> tuple[str, ...]:
        """The instruments that it names. A general rule names none."""
        named = self.scope.get("isin")
        return tuple(sorted(named.values)) if named and not named.negated else ()

    @property
    def precedence(self) -> tuple[Any, ...]:
        """A sort key that puts statements in the order in which they are tried."""
        return "isin" not in self.scope, self.blanket, self.scope.breadth, self.scope.key

    def to_json(self) -> dict[str, Any]:
        extras = {
            **{key: getattr(self, key) for key in _STORED_AS_IS},
            "effective": self.effective and self.effective.isoformat(),
            "until": self.until and self.until.isoformat(),
            "old": [outcome.to_json() for outcome in self.old],
            "relative": self.relative and self.relative.to_json(),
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
            effective=date.fromisoformat(source["effective"]) if "effective" in source else None,
            until=date.fromisoformat(source["until"]) if "until" in source else None,
            old=tuple(map(Outcome.from_json, source.get("old", ()))),
            relative=Relative.from_json(source["relative"]) if "relative" in source else None,
            disputed=source.get("disputed", False),
            proof=tuple(map(Proof, source.get("proof", ()))),
            **{key: source[key] for key in _STORED_AS_IS if key in source},
        )


def days_of_change(statements: Sequence[Statement]) -> list[date]:
    """Return, in order, the days on which one of these statements starts, or is first no longer in force."""
    starts = {statement.effective for statement in statements if statement.effective}
    ends = {statement.until + timedelta(days=1) for statement in statements if statement.until}
    return sorted(starts | ends)


def by_topic(statements: Iterable[Statement]) -> dict[Topic, list[Statement]]:
    return grouped(statements, lambda statement: statement.topic)
