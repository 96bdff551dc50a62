"""Lays a section's entries out as the tables that they came from, each beside its old value."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.document import Block, Table
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope, names
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.document.entries import PlacedEntry, statements_of
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.validate.old_values import old_values

_MAX_OLD_VALUES = 3
_MAX_COLUMNS = 10


@dataclass(frozen=True)
class ShownValue:
    """An entry as the page shows it. `index` is its position in its section; `old` is None if nothing changes."""

    index: int
    entry: PlacedEntry
    old: str | None
    new: str
    dates: str


@dataclass(frozen=True)
class SectionTable:
    """A table of values. `caption` has the cases that they all share.

    A column is a parameter and its cases. A row is its cases, and the values in each column.
    """

    caption: str
    columns: list[tuple[str, str]]
    rows: list[tuple[str, list[list[ShownValue]]]]


class _ValuePosition(NamedTuple):
    value: ShownValue
    row: Scope
    column: tuple[str, Scope]


def change_tables(review: DocumentReview, section: ReviewSection) -> list[SectionTable]:
    """Return a table for each printed table or paragraph of the section that has entries."""
    entries = review.entries(section)
    earlier = old_values(statements_of(entries), review.history)
    values = []
    for index, entry in enumerate(entries):
        outcomes = [outcome for statement in entry.statements for outcome in earlier[statement.topic, statement.scope]]
        old, new = _describe_old_values(outcomes), describe_entry_value(entry)
        values.append(ShownValue(index, entry, None if old == new else old, new, _describe_dates(review, entry)))
    values.sort(key=lambda value: review.sections.text_numbers[value.entry.text] if value.entry.text else -1)
    blocks = groupby(values, key=lambda value: review.sections.block_of(value.entry.text))
    return [_table(block, list(block_values)) for block, block_values in blocks]


def describe_entry_value(entry: PlacedEntry) -> str:
    if not entry.statements:
        return str(entry.content["value"])
    if entry.statements[0].struck:
        return "struck out"
    if entry.content["value"] == "unknown":
        return "repealed"
    outcome = entry.statements[0].outcome
    given = ", ".join(f"{fact}={value}" for fact, value in outcome.given)
    return describe_outcome(outcome) + (f", for {given}" if given else "")


def _describe_old_values(outcomes: Sequence[Outcome | None]) -> str:
    values = list(dict.fromkeys(map(describe_outcome, outcomes or [None])))
    return " or ".join(values[:_MAX_OLD_VALUES]) + ("…" if len(values) > _MAX_OLD_VALUES else "")


def _describe_dates(review: DocumentReview, entry: PlacedEntry) -> str:
    """Describe an entry's dates, or return "" if they are simply the document's."""
    content, words = entry.content, []
    if content["from"] != str(review.identity.effective):
        words.append(f"from {content['from'] or 'an unknown day'}")
    if content.get("to"):
        words.append(f"to {content['to']}")
    elif content.get("temporary"):
        words.append("until further notice")
    return " ".join(words)


def _table(block: Block | None, values: Sequence[ShownValue]) -> SectionTable:
    shared = _shared_cases(values)
    positions = _printed_positions(block, values, shared) if isinstance(block, Table) else []
    if not positions or len({position.column for position in positions}) > _MAX_COLUMNS:
        # There is one column for each parameter, and the rows have all the cases.
        positions = [
            _ValuePosition(value, _cases(value).without(*shared), (_heading(value), Scope())) for value in values
        ]
    columns = list(dict.fromkeys(position.column for position in positions))
    rows: dict[Scope, list[list[ShownValue]]] = {}
    for value, row, column in positions:
        cells = rows.setdefault(row, [[] for _ in columns])
        cells[columns.index(column)].append(value)
    return SectionTable(
        _describe_cases(shared) or "All cases",
        [(heading, _describe_cases(cases)) for heading, cases in columns],
        [(_describe_cases(cases), cells) for cases, cells in rows.items()],
    )


def _printed_positions(table: Table, values: Sequence[ShownValue], shared: Scope) -> list[_ValuePosition]:
    """Place the values as they were printed. The facts that set a cell apart within its row make its column."""
    printed_rows: dict[int, list[ShownValue]] = {}
    for value in values:
        number = next(number for number, row in enumerate(table.rows) if value.entry.text in row)
        printed_rows.setdefault(number, []).append(value)
    positions = []
    for row_values in printed_rows.values():
        row_cases = _shared_cases(row_values)
        for value in row_values:
            cell_values = [other for other in row_values if other.entry.text is value.entry.text]
            column = _shared_cases(cell_values).without(*row_cases)
            positions.append(_ValuePosition(value, _cases(value).without(*shared, *column), (_heading(value), column)))
    return positions


def _cases(value: ShownValue) -> Scope:
    """Return the value's cases, with its markets as one more fact."""
    statements = value.entry.statements
    if not statements:
        return Scope()
    return statements[0].scope.replacing({"market": names(*(statement.market for statement in statements))})


def _shared_cases(values: Sequence[ShownValue]) -> Scope:
    first, *others = map(_cases, values)
    return Scope({fact: first[fact] for fact in first if all(other.get(fact) == first[fact] for other in others)})


def _heading(value: ShownValue) -> str:
    if value.entry.parameter not in catalog().parameters:
        return "All"
    return describe_parameter(value.entry.parameter, value.entry.content.get("adjusts", ""))


def _describe_cases(scope: Scope) -> str:
    markets = describe_markets(scope["market"].values) if "market" in scope else ""
    others = scope.without("market")
    return "; ".join(filter(None, [markets, describe_scope(others) if others else ""]))
