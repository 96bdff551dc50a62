"""Turns changes into the rows of a table. Markets that have the same change share a row."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from borsa_rules.history.change import RuleChange
from borsa_rules.model.grouping import grouped
from borsa_rules.publish.wording import beside_last_known, counted, describe_markets, describe_source, describe_status

UNDATED = "† Editions are missing, so the date of this change is not known: it is this date at the latest."
_MOST_SOURCES = 2


@dataclass
class ChangelogRow:
    """The cells of one row, and the changes that the row shows."""

    parameter: str
    scope: str
    old: str
    new: str
    status: str
    changes: list[RuleChange]

    @property
    def markets(self) -> str:
        return describe_markets((change.topic[1] for change in self.changes), self.changes[0].effective)

    @property
    def source(self) -> str:
        cited = [change.cited[0] for change in self.changes]
        places = list(dict.fromkeys(map(describe_source, cited)))
        if len(places) > _MOST_SOURCES:
            return ", ".join(dict.fromkeys(source["document"] for source in cited))
        return "; ".join(places)


def is_undated(change: RuleChange) -> bool:
    """Return whether the change may have happened earlier, in an edition that is missing."""
    return not change.date_known and not change.first_seen


def is_first_seen(change: RuleChange) -> bool:
    """Return whether no earlier known document states the value. It may then be older than this change suggests."""
    return change.first_seen and change.kind == "added"


def old_and_new(change: RuleChange) -> tuple[str, str]:
    """Return the words for a change's old value, and those for its new value with any remarks."""
    old, new = change.words["old"], change.words["new"]
    if change.kind == "moved":
        old = "moved to the Guide"
    elif change.first_seen:
        old = "first seen"
    elif old == new:
        new += ", reworded"
    if change.last_known:
        new = beside_last_known(new, change.words["old"])
    if change.difference.new and change.difference.new.disputed:
        new += " (disputed)"
    if change.temporary:
        new += f" (temporary, until {change.until or 'further notice'})"
    if change.resumed:
        new += " (a temporary measure ended)"
    return old, new


def shared_rows(changes: Iterable[RuleChange]) -> list[ChangelogRow]:
    """Return the rows for one day's changes. Each row names all the markets that have its change."""
    return [ChangelogRow(*cells, alike) for cells, alike in grouped(changes, _cells).items()]


def _cells(change: RuleChange) -> tuple[str, str, str, str, str]:
    old, new = old_and_new(change)
    if is_undated(change):
        new += " †"
    status = ""
    if change.difference.new and not change.withheld:
        # A rule that resumes after a temporary measure has its original proof, which says nothing of this change.
        status = describe_status(() if change.resumed else change.proof, confirmed=change.confirmed)
    return change.words["parameter"], change.words["scope"], old, new, status


def with_summary_rows(rows: Sequence[ChangelogRow], most: int) -> list[ChangelogRow]:
    """Return the rows, replacing any group of more than `most` with the same parameter and markets by a summary row."""
    kept = []
    for group in grouped(rows, lambda row: (row.markets, row.parameter)).values():
        kept += group if len(group) <= most else [_summary_row(group)]
    return kept


def _summary_row(rows: list[ChangelogRow]) -> ChangelogRow:
    changes = [change for row in rows for change in row.changes]
    olds, news, statuses = {row.old for row in rows}, {row.new for row in rows}, {row.status for row in rows}
    various = "various"
    if all(change.withheld for change in changes):
        various = beside_last_known("unresolved", various)
    if any(map(is_undated, changes)):
        various += " †"
    return replace(
        rows[0],
        scope=counted(len(rows), "case"),
        old=olds.pop() if len(olds) == 1 else "various",
        new=news.pop() if len(news) == 1 else various,
        status="; ".join(sorted(statuses - {""})),
        changes=changes,
    )
