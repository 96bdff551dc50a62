"""What changed, and when, from a published pack alone."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property

from borsa_rules.history.change import RuleChange, entry_of
from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.history.pack_rules import Json, PackRule, is_for_one_instrument, is_general, turning_days
from borsa_rules.history.remembered import Comparisons
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Topic

__all__ = ["PackHistory", "RuleChange"]


class PackHistory:
    """The history of the general rules. Limits for single instruments are no part of it, and are kept as they came."""

    def __init__(self, pack: Json, comparisons: Comparisons | None = None) -> None:
        self._comparisons = comparisons
        self.documents: list[Json] = [document for document in pack["documents"] if is_general(document)]
        self.instrument_limits: list[Json] = []
        self._entries: dict[Topic, list[Json]] = {}
        for entry in pack["rules"]:
            if is_for_one_instrument(entry):
                self.instrument_limits.append(entry)
            else:
                topic = (entry["parameter"], entry["market"], entry.get("adjusts", ""))
                self._entries.setdefault(topic, []).append(entry)
        self._read: dict[Topic, list[PackRule]] = {}
        self._scopes: dict[str, Scope] = {}

    def rules(self) -> list[PackRule]:
        return [rule for topic in self._entries for rule in self._rules(topic)]

    def changes(self) -> list[RuleChange]:
        """Every change, on the day that it took effect."""
        found = [change for topic in self._entries for change in self._steps(topic)]
        return _in_order(found)

    def between(self, start: date, end: date) -> list[RuleChange]:
        """The net difference between two days. A value that changed and changed back is no difference."""
        found = []
        for topic in self._entries:
            steps = list(self._steps(topic, start, end))
            if not steps:
                continue
            before, after = self._on(topic, start), self._on(topic, end)
            net = differences(before, after, merge=True, exact=True)
            found += [replace(_net_change(difference, steps), before=before, after=after) for difference in net]
            moves = [step for step in steps if step.kind == "moved"]
            untold = set(after) - {difference.new for difference in net}
            found += [
                move
                for move in moves
                if move.difference.new in untold
                or not any(move.difference.scope.overlaps(other.scope) for other in net)
            ]
        return _in_order(found)

    def made_by(self, document: str, changes: list[RuleChange]) -> list[RuleChange]:
        """Those of `changes` that a document brought about, itself or through the Guide that prints its version."""
        authors = self._editions.get(document, {document})
        return [change for change in changes if change.document in authors]

    def revisions(self, earlier: "PackHistory") -> list[RuleChange]:
        """What this pack says otherwise than an earlier one, each from the first day on which it does."""
        found = []
        for topic in sorted({*self._entries, *earlier._entries}):
            ours, theirs = self._entries.get(topic, []), earlier._entries.get(topic, [])
            if ours == theirs:
                continue
            standing: set[tuple[object, ...]] = set()
            for day in sorted(turning_days(ours + theirs)):
                before, after = earlier._on(topic, day), self._on(topic, day)
                alike = [rule.said for rule in before] == [rule.said for rule in after]
                keyed = {
                    (d.scope, d.old and d.old.outcome, d.new and d.new.outcome): d
                    for d in ([] if alike else differences(before, after, exact=True))
                }
                found += [
                    replace(_plain(d, day, before, after), document=d.either.sources[0].document)
                    for key, d in keyed.items()
                    if key not in standing
                ]
                standing = set(keyed)
        return _in_order(found)

    def _rules(self, topic: Topic) -> list[PackRule]:
        if topic not in self._read:
            self._read[topic] = [PackRule.read(entry, self._scopes) for entry in self._entries.get(topic, [])]
        return self._read[topic]

    def _on(self, topic: Topic, day: date) -> list[PackRule]:
        text = day.isoformat()
        return [rule for rule in self._rules(topic) if rule.holds(text)]

    @cached_property
    def _taking_effect(self) -> dict[str, list[Json]]:
        by_day: dict[str, list[Json]] = {}
        for document in self.documents:
            for day in document["dates"]:
                by_day.setdefault(day, []).append(document)
        return by_day

    @cached_property
    def _editions(self) -> dict[str, set[str]]:
        """Each document with the Guide of its version, whose rules replace a Notice's on the day that both start."""
        guides: dict[tuple[str, str], str] = {
            (d["series"], d["version"]): d["id"] for d in self.documents if d["kind"] == "guide" and d["version"]
        }
        return {d["id"]: {d["id"], guides.get((d["series"], d["version"])) or d["id"]} for d in self.documents}

    def _steps(self, topic: Topic, start: date = date.min, end: date = date.max) -> Iterator[RuleChange]:
        """The changes after `start`, up to `end`."""
        self._comparisons = self._comparisons or Comparisons()
        for day in sorted(day for day in turning_days(self._entries[topic]) if start < day <= end):
            text = day.isoformat()
            before = self._on(topic, date.fromordinal(day.toordinal() - 1))
            begun = [rule for rule in self._rules(topic) if rule.entry["valid_from"] == text]
            after = [rule for rule in before if rule.holds(text)] + begun
            moved = {rule for rule in begun if rule.entry.get("moved") and rule.outcome.status != "unknown"}
            found = self._comparisons.differences(before, after)
            in_order = self._on(topic, day)
            for difference in found:
                yield self._attributed(_plain(difference, day, before, in_order), difference.new in moved, begun)
            unchanged = moved - {difference.new for difference in found}
            for rule in begun:
                if rule in unchanged and not (rule.adjusts and rule.outcome.factor == 1):
                    difference = ValueDifference(rule.scope, rule, rule)
                    yield RuleChange("moved", day, difference, rule.sources, document=rule.documents[0])

    def _attributed(self, change: RuleChange, moved: bool, begun: list[PackRule]) -> RuleChange:
        """Return the change with the document that brought it about, and what is known of its date."""
        difference = change.difference
        text, old, new = change.effective.isoformat(), entry_of(difference.old), entry_of(difference.new)
        if _ends_a_measure(old, new, text):
            author = (old or new)["sources"][0]["document"]
            return replace(change, document=author, resumed=True)
        documents = self._taking_effect.get(text, [])
        # A temporary measure states its own start, whatever is missing around it.
        known = bool(new.get("temporary")) or (old.get("carried_from") or "9") > text
        if difference.new is None:
            ended_by = _author(documents, begun)
            sources = ((Source(ended_by),) if ended_by else ()) + change.sources
            return replace(change, sources=sources, date_known=known, document=ended_by)
        stating = difference.new.sources[0].document
        # A wider rule that was there all along shows through when a narrower one is struck out.
        author = stating if new["valid_from"] == text else _author(documents, begun) or stating
        if difference.old is not None:
            return replace(change, date_known=known, document=author)
        unknown_before = any(not document["follows_known_text"] for document in documents if document["id"] == stating)
        undated = unknown_before and not new.get("temporary")
        # A table that takes the place of an unlike one is a change, and no mere first sighting.
        first = moved or (undated and not change.regrouped_by)
        kind = "moved" if moved else "added"
        return replace(change, kind=kind, first_seen=first, date_known=moved or not undated, document=author)


def _plain(difference: ValueDifference, day: date, before: list[PackRule], after: list[PackRule]) -> RuleChange:
    return RuleChange(_kind(difference), day, difference, difference.either.sources, before=before, after=after)


def _ends_a_measure(old: Json, new: Json, day: str) -> bool:
    """A rule comes back, or a temporary one lapses and nothing new takes its place."""
    if new and new["valid_from"] == day:
        return bool(new.get("resumed"))
    return bool(old.get("temporary")) and (old["valid_to"] or day) < day


def _author(documents: list[Json], begun: list[PackRule]) -> str | None:
    """Of the documents of one day, the last that speaks of this topic, or else the last."""
    names: list[str] = [document["id"] for document in documents]
    speaking = {rule.documents[0] for rule in begun} if len(names) > 1 else set()
    return next((name for name in reversed(names) if name in speaking), names[-1] if names else None)


def _net_change(difference: ValueDifference, steps: list[RuleChange]) -> RuleChange:
    causes = [step for step in steps if step.difference.scope.overlaps(difference.scope)] or steps
    causes = [step for step in causes if step.difference.new is difference.new and not difference.old] or causes
    # A move that overlaps a changed value did not change it.
    causes = [step for step in causes if step.kind != "moved" or not difference.old] or causes
    # Nor did the end of a measure that came and went in between.
    if not entry_of(difference.old).get("temporary") and not entry_of(difference.new).get("temporary"):
        causes = [step for step in causes if not (step.resumed or step.temporary)] or causes
    cause = causes[-1]
    kind = "moved" if cause.kind == "moved" and not difference.old else _kind(difference)
    known = all(step.date_known for step in causes)
    first = kind in ("added", "moved") and any(step.first_seen for step in causes)
    sources = difference.new.sources if difference.new else cause.sources
    return RuleChange(kind, cause.effective, difference, sources, first, known, cause.document, cause.resumed)


def _in_order(changes: list[RuleChange]) -> list[RuleChange]:
    """By date, then market."""
    return sorted(changes, key=lambda change: (change.effective, change.topic[1], change.topic))


def _kind(difference: ValueDifference) -> str:
    return "added" if difference.old is None else "removed" if difference.new is None else "changed"
