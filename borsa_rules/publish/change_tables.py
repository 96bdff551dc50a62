"""Lays a document's changes out as narrow tables, one for each day, set of markets and parameter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.history.change import MOST_EXCEPTIONS, RuleChange
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_scope
from borsa_rules.model.grouping import grouped
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.publish.rows import UNDATED, ChangelogRow, is_undated, shared_rows
from borsa_rules.publish.wording import describe_markets

_UNNAMED_EXCEPTIONS = " (with exceptions)"
_LONG_TABLE, _SHORT_TABLE = 12, 3


@dataclass
class ChangeTable:
    """One table. `title` names the parameter and the conditions that all rows share, which the rows do not repeat."""

    day: date
    markets: str
    title: str
    rows: list[ChangelogRow]


def change_tables(changes: Iterable[RuleChange]) -> list[ChangeTable]:
    """Return tables that spell out every change, by day and then in the catalogue's order."""
    tables = []
    for day, dated in sorted(grouped(changes, lambda change: change.effective).items()):
        for _, rows in sorted(grouped(shared_rows(dated), _table_key).items()):
            tables += [_table(day, part) for part in _split_by_subject(rows)]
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
    return notes + list(dict.fromkeys(f"Ruling ({ruling['labelled_by']}): {ruling['reason']}" for ruling in rulings))


def _table_key(row: ChangelogRow) -> tuple[object, ...]:
    """Return a key for a row's markets and parameter, which sorts in the catalogue's order."""
    markets = {change.topic[1] for change in row.changes}
    parameter, _, adjusts = row.changes[0].topic
    return (
        tuple(index for index, market in enumerate(catalog().markets) if market in markets),
        list(catalog().parameters).index(parameter),
        adjusts,
    )


def _split_by_subject(rows: list[ChangelogRow]) -> list[list[ChangelogRow]]:
    """Cut a long table into one for each kind of instrument that has several rows, and one for the rest."""
    if len(rows) <= _LONG_TABLE:
        return [rows]
    subjects = grouped(rows, lambda row: _scope_of(row).subject).values()
    rest = [row for group in subjects if len(group) < _SHORT_TABLE for row in group]
    own_tables = [group for group in subjects if len(group) >= _SHORT_TABLE]
    return [rest, *own_tables] if rest else own_tables


def _table(day: date, rows: list[ChangelogRow]) -> ChangeTable:
    common = _common_conditions([_scope_of(row) for row in rows])
    title = rows[0].parameter + (f": {describe_scope(common)}" if common else "")
    return ChangeTable(day, rows[0].markets, title, [replace(row, scope=_label(row, common)) for row in rows])


def _common_conditions(scopes: list[Scope]) -> Scope:
    """Return the conditions that all the scopes share. For a single scope return none, so that its row shows them."""
    first, *others = scopes
    if not others:
        return EVERYTHING
    return Scope({fact: first[fact] for fact in first if all(other.get(fact) == first[fact] for other in others)})


def _label(row: ChangelogRow, common: Scope) -> str:
    """Return a row's label: its cases, and the exceptions where a narrower rule gives another value."""
    label = describe_scope(_scope_of(row).without(*common))
    markets: dict[Scope, set[str]] = {}
    for change in row.changes:
        for scope in change.exceptions:
            markets.setdefault(scope, set()).add(change.topic[1])
        if len(markets) > MOST_EXCEPTIONS or EVERYTHING in markets:
            return label + _UNNAMED_EXCEPTIONS
    exceptions = []
    for scope, excepted in markets.items():
        names = describe_markets(excepted, row.changes[0].effective)
        exceptions.append(describe_scope(scope) + ("" if names == row.markets else f" on {names}"))
    return f"{label} (except {', and except '.join(exceptions)})" if exceptions else label


def _scope_of(row: ChangelogRow) -> Scope:
    return row.changes[0].difference.scope
