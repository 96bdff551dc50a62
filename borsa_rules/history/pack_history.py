"""Works out what changed, and when, from a published pack alone."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property

from borsa_rules.history.change import RuleChange, entry_of
from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.history.pack_rules import Json, PackRule, change_days, is_for_one_instrument, is_general
from borsa_rules.history.structure import differing_topics
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Topic

__all__ = ["PackHistory", "RuleChange"]


class PackHistory:
    """The history of a pack's general rules. Limits for single instruments are kept apart, as the pack lists them."""

    def __init__(self, pack: Json) -> None:
        self.documents: list[Json] = [document for document in pack["documents"] if is_general(document)]
        self.instrument_limits: list[Json] = []
        self._entries: dict[Topic, list[Json]] = {}
        for entry in pack["rules"]:
            if is_for_one_instrument(entry):
                self.instrument_limits.append(entry)
            else:
                topic = (entry["parameter"], entry["market"], entry.get("adjusts", ""))
                self._entries.setdefault(topic, []).append(entry)
        self._parsed: dict[Topic, list[PackRule]] = {}
        self._scopes: dict[str, Scope] = {}

    def rules(self) -> list[PackRule]:
        return [rule for topic in self._entries for rule in self._rules(topic)]

    def changes(self) -> list[RuleChange]:
        """Return every change, on the day that it took effect."""
        return _by_date_and_market([change for topic in self._entries for change in self._changes_of(topic)])

    def between(self, start: date, end: date) -> list[RuleChange]:
        """Return the net difference between two days. A value that changed and changed back is no difference."""
        changes = []
        for topic in self._entries:
            steps = self._changes_of(topic, start, end)
            if not steps:
                continue
            before, after = self._in_force(topic, start), self._in_force(topic, end)
            net = differences(before.statements, after.statements, merge=True, exact=True)
            changes += [replace(_net_change(difference, steps), before=before, after=after) for difference in net]
            unchanged = set(after.statements) - {difference.new for difference in net}
            for move in (step for step in steps if step.kind == "moved"):
                is_overtaken = any(move.difference.scope.overlaps(difference.scope) for difference in net)
                if move.difference.new in unchanged or not is_overtaken:
                    changes.append(move)
        return _by_date_and_market(changes)

    def made_by(self, document: str, changes: list[RuleChange]) -> list[RuleChange]:
        """Return the changes made by a document, or by the Guide that has the same version number."""
        authors = self._with_guide.get(document, {document})
        return [change for change in changes if change.document in authors]

    def revisions(self, earlier: "PackHistory") -> list[RuleChange]:
        """Return the differences from an earlier pack, each dated on the first day to which it applies."""
        changes: list[RuleChange] = []
        for topic, first_day in differing_topics(earlier._entries, self._entries).items():
            changes += self._revisions_of(topic, earlier, first_day)
        return _by_date_and_market(changes)

    def _revisions_of(self, topic: Topic, earlier: "PackHistory", first_day: date) -> Iterator[RuleChange]:
        days = change_days(self._entries.get(topic, []) + earlier._entries.get(topic, []))
        previous: dict[tuple[object, ...], ValueDifference] = {}
        for day in sorted(day for day in days if day >= first_day):
            before, after = earlier._in_force(topic, day), self._in_force(topic, day)
            differing = differences(before.statements, after.statements, exact=True)
            current = {_content(difference): difference for difference in differing}
            for content, difference in current.items():
                if content not in previous:
                    yield _change(difference, day, before, after)
            previous = current

    def _rules(self, topic: Topic) -> list[PackRule]:
        if topic not in self._parsed:
            self._parsed[topic] = [PackRule.read(entry, self._scopes) for entry in self._entries.get(topic, [])]
        return self._parsed[topic]

    def _in_force(self, topic: Topic, day: date) -> OverlapIndex:
        iso_day = day.isoformat()
        return OverlapIndex(rule for rule in self._rules(topic) if rule.holds(iso_day))

    @cached_property
    def _documents_by_day(self) -> dict[str, list[Json]]:
        by_day: dict[str, list[Json]] = {}
        for document in self.documents:
            for day in document["dates"]:
                by_day.setdefault(day, []).append(document)
        return by_day

    @cached_property
    def _with_guide(self) -> dict[str, set[str]]:
        """Each document's id, with that of the Guide of the same version, whose rules replace the Notice's."""
        guides: dict[tuple[str, str], str] = {
            (document["series"], document["version"]): document["id"]
            for document in self.documents
            if document["kind"] == "guide" and document["version"]
        }
        ids = {}
        for document in self.documents:
            name: str = document["id"]
            ids[name] = {name, guides.get((document["series"], document["version"]), name)}
        return ids

    def _changes_of(self, topic: Topic, start: date = date.min, end: date = date.max) -> list[RuleChange]:
        """Return the changes on a topic after `start`, up to `end`."""
        days = sorted(day for day in change_days(self._entries[topic]) if start < day <= end)
        return [change for day in days for change in self._changes_on(topic, day)]

    def _changes_on(self, topic: Topic, day: date) -> Iterator[RuleChange]:
        iso_day = day.isoformat()
        before, after = self._in_force(topic, day - timedelta(days=1)), self._in_force(topic, day)
        started = [rule for rule in self._rules(topic) if rule.entry["valid_from"] == iso_day]
        kept = [rule for rule in self._rules(topic) if rule.holds(iso_day) and rule.entry["valid_from"] < iso_day]
        moved = {rule for rule in started if rule.entry.get("moved") and rule.outcome.status != "unknown"}
        changed = differences(before.statements, kept + started, merge=True, exact=True)
        author = _author(self._documents_by_day.get(iso_day, []), started)
        for difference in changed:
            yield self._attributed(_change(difference, day, before, after), author, moved=difference.new in moved)
        moved_unchanged = moved - {difference.new for difference in changed}
        for rule in started:
            if rule in moved_unchanged and not (rule.adjusts and rule.outcome.factor == 1):
                difference = ValueDifference(rule.scope, rule, rule)
                yield RuleChange("moved", day, difference, rule.sources, document=rule.documents[0])

    def _attributed(self, change: RuleChange, author: str | None, *, moved: bool) -> RuleChange:
        """Return a change with the document that brought it about, and with what is known of its date.

        `author` is the document that amends its topic on that day.
        """
        difference, day = change.difference, change.effective.isoformat()
        old, new = entry_of(difference.old), entry_of(difference.new)
        if _ends_a_measure(old, new, day):
            return replace(change, document=(old or new)["sources"][0]["document"], resumed=True)
        # A temporary measure states its own start, whichever editions are missing around it.
        date_known = bool(new.get("temporary")) or not old.get("carried_from") or old["carried_from"] > day
        if difference.new is None:
            sources = (Source(author), *change.sources) if author else change.sources
            return replace(change, sources=sources, date_known=date_known, document=author)
        # If a narrower rule ends and an older, wider one takes over, the change is by that day's `author`.
        if new["valid_from"] == day or author is None:
            author = change.document
        if difference.old is not None:
            return replace(change, date_known=date_known, document=author)
        if moved:
            return replace(change, kind="moved", first_seen=True, document=author)
        is_undated = not new.get("temporary") and self._follows_unknown_text(change.document, day)
        # A table that replaces one arranged by other facts is a change, so it is not `first_seen`.
        first_seen = is_undated and not change.regrouped_by
        return replace(change, first_seen=first_seen, date_known=not is_undated, document=author)

    def _follows_unknown_text(self, name: str | None, day: str) -> bool:
        documents = self._documents_by_day.get(day, [])
        return any(document["id"] == name and not document["follows_known_text"] for document in documents)


def _change(difference: ValueDifference, day: date, before: OverlapIndex, after: OverlapIndex) -> RuleChange:
    """Return a difference as a change by the document that states its rule."""
    sources = difference.either.sources
    return RuleChange(
        _kind(difference), day, difference, sources, document=sources[0].document, before=before, after=after
    )


def _content(difference: ValueDifference) -> tuple[object, ...]:
    old, new = difference.old, difference.new
    return difference.scope, old and old.outcome, new and new.outcome


def _ends_a_measure(old: Json, new: Json, day: str) -> bool:
    """Return whether a rule comes back, or a temporary one lapses and nothing new takes its place."""
    if new and new["valid_from"] == day:
        return bool(new.get("resumed"))
    return bool(old.get("temporary")) and (old["valid_to"] or day) < day


def _author(documents: list[Json], started: list[PackRule]) -> str | None:
    """Return the last of a day's documents that starts one of these rules, or else the last of them all."""
    names: list[str] = [document["id"] for document in documents]
    stating = {rule.documents[0] for rule in started}
    candidates = [name for name in names if name in stating] or names
    return candidates[-1] if candidates else None


def _net_change(difference: ValueDifference, steps: list[RuleChange]) -> RuleChange:
    causes = _causes(difference, steps)
    last = causes[-1]
    kind = "moved" if last.kind == "moved" and not difference.old else _kind(difference)
    return RuleChange(
        kind,
        last.effective,
        difference,
        difference.new.sources if difference.new else last.sources,
        first_seen=kind in ("added", "moved") and any(step.first_seen for step in causes),
        date_known=all(step.date_known for step in causes),
        document=last.document,
        resumed=last.resumed,
    )


def _causes(difference: ValueDifference, steps: list[RuleChange]) -> list[RuleChange]:
    """Return the changes that led to a net difference. Each test narrows them down, unless it would leave none."""
    causes = [step for step in steps if step.difference.scope.overlaps(difference.scope)] or steps
    if difference.old:
        # A move that overlaps a changed value did not change it.
        causes = [step for step in causes if step.kind != "moved"] or causes
    else:
        causes = [step for step in causes if step.difference.new is difference.new] or causes
    if entry_of(difference.old).get("temporary") or entry_of(difference.new).get("temporary"):
        return causes
    # A temporary measure that began and ended in between did not cause the difference.
    return [step for step in causes if not (step.resumed or step.temporary)] or causes


def _by_date_and_market(changes: list[RuleChange]) -> list[RuleChange]:
    return sorted(changes, key=lambda change: (change.effective, change.topic[1], change.topic))


def _kind(difference: ValueDifference) -> str:
    if difference.old is None:
        return "added"
    return "removed" if difference.new is None else "changed"
