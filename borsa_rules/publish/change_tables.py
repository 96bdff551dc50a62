"""Lays a document's changes out as narrow tables, one for each day, set of markets and parameter."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.history.change import MOST_EXCEPTIONS, RuleChange
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_scope
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.publish.rows import UNDATED, ChangelogRow, is_undated, shared_rows
from borsa_rules.publish.wording import describe_markets

_UNNAMED_EXCEPTIONS = " (with exceptions)"
_LONG_TABLE, _SHORT_TABLE = 12, 3


@dataclass
class ChangeTable:
    """`title` names the parameter and the conditions that all the rows share. Each row's scope has the rest."""

    day: date
    markets: str
    title: str
    rows: list[ChangelogRow]


def change_tables(changes: Iterable[RuleChange]) -> list[ChangeTable]:
    """Return tables that spell out every change, by day and then in the catalogue's order."""
    days: dict[date, list[RuleChange]] = {}
    for change in changes:
        days.setdefault(change.effective, []).append(change)
    tables = []
    for day in sorted(days):
        groups: dict[tuple[object, ...], list[ChangelogRow]] = {}
        for row in shared_rows(days[day]):
            groups.setdefault(_place(row), []).append(row)
        tables += [_table(day, rows) for place in sorted(groups) for rows in _by_subject(groups[place])]
    return tables


def footnotes(tables: list[ChangeTable]) -> list[str]:
    """Return the sentences that explain the marks in these tables, and the rulings behind them."""
    rows = [row for table in tables for row in table.rows]
    changes = [change for row in rows for change in row.changes]
    notes = [UNDATED] if any(map(is_undated, changes)) else []
    if any(row.scope.endswith(_UNNAMED_EXCEPTIONS) for row in rows):
        notes.append("With exceptions: narrower rules decide some of the row's cases. A look-up answers for one case.")
    if any(change.regrouped_by for change in changes):
        notes.append("Depends on: the table was laid out anew, so its old and its new rows do not pair up.")
    rulings = [source["ruling"] for change in changes for source in change.cited if source.get("ruling")]
    return notes + list(dict.fromkeys(f"Ruling ({one['labelled_by']}): {one['reason']}" for one in rulings))


def _place(row: ChangelogRow) -> tuple[object, ...]:
    markets = {change.topic[1] for change in row.changes}
    parameter, _, adjusts = row.changes[0].topic
    return (
        tuple(n for n, market in enumerate(catalog().markets) if market in markets),
        list(catalog().parameters).index(parameter),
        adjusts,
    )


def _by_subject(rows: list[ChangelogRow]) -> Iterator[list[ChangelogRow]]:
    """Cut a long table into one for each kind of instrument that has several rows, and one for the rest."""
    subjects: dict[Scope, list[ChangelogRow]] = {}
    for row in rows:
        subjects.setdefault(_scope(row).subject if len(rows) > _LONG_TABLE else EVERYTHING, []).append(row)
    if rest := [row for group in subjects.values() if len(group) < _SHORT_TABLE for row in group]:
        yield rest
    yield from (group for group in subjects.values() if len(group) >= _SHORT_TABLE)


def _table(day: date, rows: list[ChangelogRow]) -> ChangeTable:
    first, *others = map(_scope, rows)
    common = Scope({fact: first[fact] for fact in first if others and all(s.get(fact) == first[fact] for s in others)})
    title = rows[0].parameter + (f": {describe_scope(common)}" if common else "")
    return ChangeTable(day, rows[0].markets, title, [replace(row, scope=_label(row, common)) for row in rows])


def _label(row: ChangelogRow, common: Scope) -> str:
    """Name the row's cases, and those among them for which a look-up gives other values."""
    label = describe_scope(_scope(row).without(*common))
    markets: dict[Scope, set[str]] = {}
    for change in row.changes:
        for scope in change.exceptions:
            markets.setdefault(scope, set()).add(change.topic[1])
    if len(markets) > MOST_EXCEPTIONS or EVERYTHING in markets:
        return label + _UNNAMED_EXCEPTIONS
    places = {scope: describe_markets(named, row.changes[0].effective) for scope, named in markets.items()}
    named = [describe_scope(scope) + ("" if on == row.markets else f" on {on}") for scope, on in places.items()]
    return f"{label} (except {', and except '.join(named)})" if named else label


def _scope(row: ChangelogRow) -> Scope:
    return row.changes[0].difference.scope
