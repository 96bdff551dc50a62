"""Changes as rows for people: markets with the same change share one, and a large table can fold into one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from borsa_rules.history.change import RuleChange
from borsa_rules.publish.wording import beside_last_known, counted, describe_markets, describe_source, describe_status

UNDATED = "† Editions are missing, so the date of this change is not known: it is this date at the latest."
_MOST_SOURCES = 2


@dataclass
class ChangelogRow:
    parameter: str
    scope: str
    old: str
    new: str
    status: str
    changes: list[RuleChange] = field(default_factory=list)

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
    return not change.date_known and not change.first_seen


def is_sighting(change: RuleChange) -> bool:
    return change.first_seen and change.kind == "added"


def old_and_new(change: RuleChange) -> tuple[str, str]:
    difference = change.difference
    old, new = change.words["old"], change.words["new"]
    if change.kind == "moved":
        old = "moved to the Guide"
    elif change.first_seen:
        old = "first seen"
    elif old == new:
        new += ", reworded"
    if change.last_known:
        new = beside_last_known(new, change.words["old"])
    if difference.new and difference.new.disputed:
        new += " (disputed)"
    if change.temporary:
        new += f" (temporary, until {change.until or 'further notice'})"
    if change.resumed:
        new += " (a temporary measure ended)"
    return old, new


def shared_rows(changes: Iterable[RuleChange]) -> list[ChangelogRow]:
    """Of one day's changes. Each row names all the markets that have its change."""
    rows: dict[tuple[str, ...], ChangelogRow] = {}
    for change in changes:
        old, new = old_and_new(change)
        new += " †" if is_undated(change) else ""
        cells = change.words["parameter"], change.words["scope"], old, new, _status(change)
        rows.setdefault(cells, ChangelogRow(*cells)).changes.append(change)
    return list(rows.values())


def _status(change: RuleChange) -> str:
    """Return the row's status, or nothing where there is no new value to confirm."""
    if change.withheld or not change.difference.new:
        return ""
    # A rule that comes back is no new reading, so its proof says nothing of this change.
    return describe_status(() if change.resumed else change.proof, confirmed=change.confirmed)


def folded(rows: Sequence[ChangelogRow], most: int) -> list[ChangelogRow]:
    """More than `most` rows on one parameter and the same markets become one, which counts them."""
    groups: dict[tuple[str, str], list[ChangelogRow]] = {}
    for row in rows:
        groups.setdefault((row.markets, row.parameter), []).append(row)
    return [row for group in groups.values() for row in (group if len(group) <= most else [_count(group)])]


def _count(rows: list[ChangelogRow]) -> ChangelogRow:
    changes = [change for row in rows for change in row.changes]
    olds, news, statuses = ({getattr(row, cell) for row in rows} for cell in ("old", "new", "status"))
    various = "various †" if any(map(is_undated, changes)) else "various"
    if all(change.withheld for change in changes):
        various = various.replace("various", beside_last_known("unresolved", "various"))
    return replace(
        rows[0],
        scope=counted(len(rows), "case"),
        old=olds.pop() if len(olds) == 1 else "various",
        new=news.pop() if len(news) == 1 else various,
        status="; ".join(sorted(statuses - {""})),
        changes=changes,
    )
