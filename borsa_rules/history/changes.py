"""What changed, and when, from a published pack alone."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from borsa_rules.history.comparison import Difference, differences
from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, Topic

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Change:
    """`first_seen`: nothing held says that it was absent before. `date_known` is false across missing editions."""

    kind: str
    effective: date
    difference: Difference
    sources: tuple[Source, ...]
    first_seen: bool = False
    date_known: bool = True

    @property
    def topic(self) -> Topic:
        return self.difference.either.topic

    def to_json(self) -> dict[str, Any]:
        parameter, market, adjusts = self.topic
        old, new = self.difference.old, self.difference.new
        return {
            "kind": self.kind,
            "parameter": parameter,
            "scope": {"market": market, **self.difference.scope.to_json()},
            "old": _value(old),
            "new": _value(new),
            "effective": self.effective.isoformat(),
            "sources": [source.to_json() for source in self.sources],
            "adjusts": adjusts or None,
            "first_seen": self.first_seen,
            "date_known": self.date_known,
            "disputed": bool(new and new.disputed),
            "words": {
                "parameter": describe_parameter(parameter, adjusts),
                "scope": describe_scope(self.difference.scope),
                "old": describe_outcome(old.outcome if old else None),
                "new": describe_outcome(new.outcome if new else None),
            },
        }


def _value(statement: Statement | None) -> dict[str, Any] | None:
    """A value; or a formula or a status, where there is no plain value."""
    outcome = statement and statement.outcome.to_json()
    return outcome.get("value") or outcome.get("formula") or outcome if outcome else None


@dataclass(frozen=True)
class _Rule:
    source: dict[str, Any]

    @cached_property
    def statement(self) -> Statement:
        return Statement.from_json(self.source)

    def holds(self, day: str) -> bool:
        return bool(self.source["valid_from"] <= day <= (self.source["valid_to"] or day))


class PackHistory:
    def __init__(self, pack: dict[str, Any]) -> None:
        self._documents = pack["documents"]
        self._rules: dict[Topic, list[_Rule]] = {}
        for source in pack["rules"]:
            topic = (source["parameter"], source["market"], source.get("adjusts", ""))
            self._rules.setdefault(topic, []).append(_Rule(source))

    def changes(self) -> list[Change]:
        """Every change, on the day that it took effect."""
        found = [change for topic in self._rules for change in self._steps(topic)]
        return _in_order(found)

    def between(self, start: date, end: date) -> list[Change]:
        """The net difference between two days. A value that changed and changed back is no difference."""
        found = []
        for topic in self._rules:
            steps = [one for one in self._steps(topic) if start < one.effective <= end]
            net = differences(self._on(topic, start), self._on(topic, end), merge=True) if steps else []
            moves = [one for one in steps if one.kind == "moved"]
            for difference in net:
                causes = [one for one in steps if one.difference.scope.overlaps(difference.scope)] or steps
                # A move that overlaps a changed value did not change it.
                causes = [one for one in causes if one.kind != "moved" or not difference.old] or causes
                cause = causes[-1]
                kind = "moved" if cause.kind == "moved" and not difference.old else _kind(difference)
                known = all(one.date_known for one in causes)
                first = kind in ("added", "moved") and any(one.first_seen for one in causes)
                sources = difference.new.sources if difference.new else cause.sources
                found.append(Change(kind, cause.effective, difference, sources, first, known))
            untold = set(self._on(topic, end)) - {difference.new for difference in net} if moves else set()
            found += [
                one
                for one in moves
                if one.difference.new in untold or not any(one.difference.scope.overlaps(other.scope) for other in net)
            ]
        return _in_order(found)

    def revisions(self, earlier: "PackHistory") -> list[Change]:
        """What this pack says otherwise than an earlier one, each from the first day on which it does."""
        found = []
        for topic in sorted({*self._rules, *earlier._rules}):
            if [one.source for one in self._rules.get(topic, [])] == [
                one.source for one in earlier._rules.get(topic, [])
            ]:
                continue
            standing: set[tuple[Any, ...]] = set()
            for day in sorted(self._days(topic) | earlier._days(topic)):
                keyed = {
                    (d.scope, d.old and d.old.outcome, d.new and d.new.outcome): d
                    for d in differences(earlier._on(topic, day), self._on(topic, day))
                }
                found += [Change(_kind(d), day, d, d.either.sources) for key, d in keyed.items() if key not in standing]
                standing = set(keyed)
        return _in_order(found)

    def _on(self, topic: Topic, day: date) -> list[Statement]:
        return [rule.statement for rule in self._rules.get(topic, []) if rule.holds(day.isoformat())]

    def _days(self, topic: Topic) -> set[date]:
        rules = [rule.source for rule in self._rules.get(topic, [])]
        ends = {date.fromisoformat(day) + _DAY for day in {rule["valid_to"] for rule in rules} if day}
        return ends | {date.fromisoformat(day) for day in {rule["valid_from"] for rule in rules}}

    def _steps(self, topic: Topic) -> Iterator[Change]:
        starting: dict[str, list[_Rule]] = {}
        for rule in self._rules[topic]:
            starting.setdefault(rule.source["valid_from"], []).append(rule)
        before: list[_Rule] = []
        for day in sorted(self._days(topic)):
            begun = starting.get(day.isoformat(), [])
            after = [rule for rule in before if rule.holds(day.isoformat())] + begun
            moved = {
                rule.statement
                for rule in begun
                if rule.source.get("moved") and rule.statement.outcome.status != "unknown"
            }
            carried = {rule.statement for rule in before if (rule.source["carried_from"] or "9") <= day.isoformat()}
            found = differences([rule.statement for rule in before], [rule.statement for rule in after], merge=True)
            yield from (self._change(one, day, one.new in moved, one.old in carried) for one in found)
            told = {one.new for one in found}
            unchanged = [rule.statement for rule in begun if rule.statement in moved and rule.statement not in told]
            for one in unchanged:
                if not one.adjusts or one.outcome.factor != 1:
                    yield Change("moved", day, Difference(one.scope, one, one), one.sources)
            before = after

    def _change(self, difference: Difference, day: date, moved: bool, carried: bool) -> Change:
        documents = [one for one in self._documents if day.isoformat() in one["dates"]]
        if difference.new is None:
            ended_by = tuple(Source(one["id"]) for one in documents[-1:])
            return Change("removed", day, difference, ended_by + difference.either.sources, date_known=not carried)
        change = Change(_kind(difference), day, difference, difference.new.sources, date_known=not carried)
        if difference.old is None:
            own = [one for one in documents if one["id"] == difference.new.sources[0].document]
            first = moved or not all(one["follows_known_text"] for one in own)
            return replace(change, kind="moved" if moved else "added", first_seen=first, date_known=moved or not first)
        return change


def _in_order(changes: list[Change]) -> list[Change]:
    """By date, then market."""
    return sorted(changes, key=lambda change: (change.effective, change.topic[1], change.topic))


def _kind(difference: Difference) -> str:
    return "added" if difference.old is None else "removed" if difference.new is None else "changed"
