"""How one draft differs from another, in words."""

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
    """`revived`: an answer that was withheld gets an earlier document's value again."""

    since: str
    markets: str
    parameter: str
    cases: str
    old: str
    new: str
    source: str
    revived: bool


@dataclass(frozen=True)
class Effect:
    """`instrument_limits` counts the new limits for single instruments, which `rows` leave out."""

    rows: list[ChangeRow]
    instrument_limits: int
    settled: list[Finding]
    opened: list[Finding]

    @classmethod
    def between(cls, before: ReviewState, after: ReviewState) -> "Effect":
        earlier, later = PackHistory(before.pack), PackHistory(after.pack)
        known = set(map(repr, earlier.instrument_limits))
        were, are = ({finding.id: finding for finding in side.open_findings} for side in (before, after))
        opened = [finding for name, finding in are.items() if name not in were]
        # A finding that is answered in part goes on under another id.
        doubted = [source.to_json() for finding in opened for source in finding.sources if source.printed]
        gone = (finding for name, finding in were.items() if name not in are)
        return cls(
            change_rows(later.revisions(earlier)),
            sum(repr(limit) not in known for limit in later.instrument_limits),
            [finding for finding in gone if not any(source.to_json() in doubted for source in finding.sources)],
            opened,
        )


def change_rows(changes: Sequence[RuleChange]) -> list[ChangeRow]:
    """New values come first, then old ones that come back, then the rest."""
    rows = []
    for day, dated in groupby(changes, key=lambda change: change.effective):
        for row in shared_rows(dated):
            revived = any(map(_is_revived, row.changes))
            rows.append(
                ChangeRow(str(day), row.markets, row.parameter, row.scope, row.old, row.new, row.source, revived)
            )
    return sorted(rows, key=lambda row: (row.new in ("not stated", "unresolved"), row.revived))


def _is_revived(change: RuleChange) -> bool:
    old, new = change.difference.old, change.difference.new
    if not (old and new) or old.outcome.status != "unresolved" or new.outcome.status in ("unresolved", "unknown"):
        return False
    return new.sources[0].document not in {source.document for source in old.sources}
