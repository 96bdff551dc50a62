"""Describes what some new settings entries would change: the values published, and the findings open."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from borsa_rules.history.change import RuleChange
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.finding import Finding
from borsa_rules.publish.rows import shared_rows
from borsa_rules.review.state import ReviewState


class ChangeRow(NamedTuple):
    """One changed value, in words. `restored` means that a withheld answer gets an earlier document's value back."""

    since: str
    markets: str
    parameter: str
    cases: str
    old: str
    new: str
    source: str
    restored: bool


@dataclass(frozen=True)
class Effect:
    """The difference between two drafts. `rows` leave out the new limits for single instruments, which are counted."""

    rows: list[ChangeRow]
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


def change_rows(changes: Sequence[RuleChange]) -> list[ChangeRow]:
    """Return the changes as rows: first new values, then old values that are restored, then the rest."""
    rows = []
    for day, changes_that_day in groupby(changes, key=lambda change: change.effective):
        for row in shared_rows(changes_that_day):
            restored = any(map(_restores_old_value, row.changes))
            rows.append(
                ChangeRow(str(day), row.markets, row.parameter, row.scope, row.old, row.new, row.source, restored)
            )
    return sorted(rows, key=lambda row: (row.new in ("not stated", "unresolved"), row.restored))


def _open_only_in(state: ReviewState, other: ReviewState) -> list[Finding]:
    other_ids = other.open_findings_by_id
    return [finding for finding in state.open_findings_by_id.values() if finding.id not in other_ids]


def _restores_old_value(change: RuleChange) -> bool:
    old, new = change.difference.old, change.difference.new
    if not (old and new):
        return False
    gains_value = old.outcome.status == "unresolved" and new.outcome.status not in ("unresolved", "unknown")
    return gains_value and new.sources[0].document not in {source.document for source in old.sources}
