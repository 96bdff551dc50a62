"""One change to a general rule, as data and in words."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from borsa_rules.history.comparison import ValueDifference, exceptions, other_facts
from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.history.pack_rules import Json, PackRule
from borsa_rules.model.describe import describe_facts, describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, Topic

_MOST_FIGURES = 4
# More exceptions than this are not worth naming, or looking for.
MOST_EXCEPTIONS = 2


@dataclass(frozen=True)
class RuleChange:
    """A rule that is added, changed, removed or moved on one day."""

    kind: str
    effective: date
    difference: ValueDifference
    sources: tuple[Source, ...]
    # No document that is held says that the rule was absent before.
    first_seen: bool = False
    # False if the change may have come in an edition that is missing.
    date_known: bool = True
    # The document that brought it about.
    document: str | None = None
    # It comes from the end of a temporary measure.
    resumed: bool = False
    # All the rules on its topic before and after the change, in the order in which they are tried.
    before: OverlapIndex = field(default=OverlapIndex(()), compare=False, repr=False)
    after: OverlapIndex = field(default=OverlapIndex(()), compare=False, repr=False)

    @cached_property
    def regrouped_by(self) -> list[str]:
        """For an added or removed rule, the other facts by which the table before or after it divides its cases."""
        old, new = self.difference.old, self.difference.new
        return [] if old and new else other_facts(self.difference, self.after if old else self.before)

    @cached_property
    def exceptions(self) -> list[Scope]:
        """The first few exceptions to it: the conditions of rules that give some of its cases another value."""
        sides = [(self.difference.old, self.before), (self.difference.new, self.after)]
        scopes: dict[Scope, None] = {}
        for rule, rules in sides:
            if rule is None and self.regrouped_by:
                continue
            for scope in exceptions(self.difference.scope, rule, rules):
                scopes[scope] = None
                if len(scopes) > MOST_EXCEPTIONS:
                    return list(scopes)
        return list(scopes)

    @property
    def topic(self) -> Topic:
        return self.difference.either.topic

    @property
    def proof(self) -> list[str]:
        """The checks that support the new value, if any do."""
        return list(entry_of(self.difference.new).get("proof", ()))

    @property
    def confirmed(self) -> bool:
        """Whether the new rule is confirmed. A removal has no new rule, so it is not."""
        return entry_of(self.difference.new).get("confirmed") is True

    @property
    def last_known(self) -> Statement | None:
        """The rule that was in force before a withheld change, if it had a known value."""
        old = self.difference.old
        return old if self.withheld and old and old.outcome.status != "unresolved" else None

    @property
    def temporary(self) -> bool:
        return bool(entry_of(self.difference.new).get("temporary"))

    @property
    def until(self) -> str | None:
        """The last day of a temporary measure, if it has one."""
        return entry_of(self.difference.new).get("valid_to") if self.temporary else None

    @property
    def withheld(self) -> bool:
        return bool(self.difference.new and self.difference.new.outcome.status == "unresolved")

    @property
    def cited(self) -> list[Json]:
        """The sources, with every key that the pack gives them."""
        rule = self.difference.either
        if self.sources is rule.sources and isinstance(rule, PackRule):
            return list(rule.entry["sources"])
        return [source.to_json() for source in self.sources]

    @cached_property
    def words(self) -> dict[str, str]:
        """Its parameter, cases, old value and new value, as a person reads them."""
        old, new = (side.outcome if side else None for side in (self.difference.old, self.difference.new))
        absent = f"depends on {describe_facts(self.regrouped_by)}" if self.regrouped_by else describe_outcome(None)
        return {
            "parameter": describe_parameter(self.topic[0], self.topic[2]),
            "scope": describe_scope(self.difference.scope),
            "old": _in_words(old, new) if old else absent,
            "new": _in_words(new, old) if new else absent,
        }

    def to_json(self) -> Json:
        parameter, market, adjusts = self.topic
        old, new = self.difference.old, self.difference.new
        optional = {key: getattr(self, key) for key in ("proof", "temporary", "until", "resumed", "regrouped_by")}
        return {
            "kind": self.kind,
            "parameter": parameter,
            "scope": {"market": market, **self.difference.scope.to_json()},
            "old": _value(old),
            "new": _value(new),
            "effective": self.effective.isoformat(),
            "sources": self.cited,
            "adjusts": adjusts or None,
            "first_seen": self.first_seen,
            "date_known": self.date_known,
            "disputed": bool(new and new.disputed),
            "confirmed": self.confirmed,
            **({"last_known": _value(self.last_known)} if self.withheld else {}),
            "document": self.document,
            **{key: item for key, item in optional.items() if item},
            "words": self.words,
        }


def entry_of(statement: Statement | None) -> Json:
    """Return the pack's entry for a rule, or an empty one if it is not from a pack."""
    return statement.entry if isinstance(statement, PackRule) else {}


def _value(statement: Statement | None) -> Json | None:
    """Return a rule's value; or its formula or its status, where it has no plain value."""
    if statement is None:
        return None
    outcome = entry_of(statement) or statement.outcome.to_json()
    return outcome.get("value") or outcome.get("formula") or {"status": outcome["status"]}


def _in_words(outcome: Outcome, other: Outcome | None) -> str:
    """Describe a value. For a duty in prose, list the figures that `other` does not have."""
    if not outcome.digest:
        return describe_outcome(outcome)
    figures = list(Counter(outcome.figures) - Counter(other.figures)) if other and other.digest else []
    return f"in prose, with {', '.join(figures)}" if 0 < len(figures) <= _MOST_FIGURES else "in prose"
