"""Describes the last known values of unresolved rules. A rule covers many cases, so it may have several."""

from collections.abc import Iterator
from datetime import date, timedelta

from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import PackRule
from borsa_rules.model.describe import describe_outcome
from borsa_rules.model.grouping import grouped
from borsa_rules.model.scope import Scope

_MOST_VALUES = 3


def last_known_words(history: PackHistory) -> dict[PackRule, str]:
    """Return, for each unresolved general rule, the values that its cases had before they were withheld."""
    topics = grouped(history.rules(), lambda rule: rule.topic)
    unresolved = [rule for rule in history.rules() if rule.outcome.status == "unresolved"]
    return {rule: _words(rule, topics[rule.topic]) for rule in unresolved}


def _words(rule: PackRule, rules: list[PackRule]) -> str:
    """Describe the last known values of a rule's cases, except those that a rule with higher precedence covers."""
    ahead = [other.scope for other in rules[: rules.index(rule)] if other.holds(rule.entry["valid_from"])]
    values: dict[str, None] = {}
    for earlier in _predecessors(rule, rule.scope.minus_all(ahead), rules):
        values[describe_outcome(earlier.outcome)] = None
        if len(values) > _MOST_VALUES:
            return "various"
    return " or ".join(values)


def _predecessors(rule: PackRule, cases: list[Scope], rules: list[PackRule]) -> Iterator[PackRule]:
    """Yield the rules for these cases on the day before `rule` began. If one is unresolved too, go further back."""
    day_before = (date.fromisoformat(rule.entry["valid_from"]) - timedelta(days=1)).isoformat()
    for earlier in (other for other in rules if other.holds(day_before)):
        decided = [case.intersection(earlier.scope) for case in cases if case.overlaps(earlier.scope)]
        if not decided:
            continue
        if earlier.outcome.status == "unresolved":
            yield from _predecessors(earlier, decided, rules)
        elif earlier.outcome.status != "unknown":
            yield earlier
        cases = [remainder for case in cases for remainder in case.minus(earlier.scope)]
