"""Describes what some new settings entries would change: the values published, and the findings open."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.finding import Finding
from borsa_rules.publish.rows import ChangelogRow, shared_rows
from borsa_rules.review.state import ReviewState


@dataclass(frozen=True)
class Effect:
    """The difference between two drafts. `rows` leave out the new limits for single instruments, which are counted."""

    rows: list[ChangelogRow]
    instrument_limits: int
    settled: list[Finding]
    opened: list[Finding]

    @classmethod
    def between(cls, before: ReviewState, after: ReviewState) -> "Effect":
        old_history, new_history = PackHistory(before.pack), PackHistory(after.pack)
        old_limits = set(map(repr, old_history.instrument_limits))
        new_limits = sum(repr(limit) not in old_limits for limit in new_history.instrument_limits)
        opened, closed = _open_only_in(after, before), _open_only_in(before, after)
        # A finding that is settled only in part stays open under another id, citing some of the same sources.
        still_cited = [source.to_json() for finding in opened for source in finding.sources if source.printed]
        settled = [
            finding for finding in closed if not any(source.to_json() in still_cited for source in finding.sources)
        ]
        return cls(change_rows(new_history.revisions(old_history)), new_limits, settled, opened)


def change_rows(changes: Sequence[RuleChange]) -> list[ChangelogRow]:
    """Return the changes as rows: first new values, then old values that are restored, then the rest."""
    days = groupby(changes, key=lambda change: change.effective)
    rows = [row for _, changes_that_day in days for row in shared_rows(changes_that_day)]
    return sorted(rows, key=lambda row: (row.new in ("not stated", "unresolved"), restores_old_value(row)))


def restores_old_value(row: ChangelogRow) -> bool:
    """Return whether the row turns an unresolved value back into the value from an earlier document."""
    for change in row.changes:
        old, new = change.difference.old, change.difference.new
        if not (old and new):
            continue
        gains_value = old.outcome.status == "unresolved" and new.outcome.status not in ("unresolved", "unknown")
        if gains_value and new.sources[0].document not in {source.document for source in old.sources}:
            return True
    return False


def _open_only_in(state: ReviewState, other: ReviewState) -> list[Finding]:
    other_ids = other.open_findings_by_id
    return [finding for finding in state.open_findings if finding.id not in other_ids]
