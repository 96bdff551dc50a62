"""Lays a section's entries out as the tables that they came from, each with its old value."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.document import Block, Table
from borsa_rules.model.scope import Scope, names
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.document.entries import PlacedEntry
from borsa_rules.review.document.review import DocumentReview, statements_of
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.validate.old_values import old_values

_MOST_OLD_VALUES = 3
_MOST_COLUMNS = 10


@dataclass(frozen=True)
class ShownValue:
    """`index` is the entry's place in its section. `old` is None if the value stays as it was."""

    index: int
    entry: PlacedEntry
    old: str | None
    new: str
    dates: str


@dataclass(frozen=True)
class SectionTable:
    """`caption` has the cases that all its values share. A row is its own cases, and the values of each column."""

    caption: str
    columns: list[tuple[str, str]]
    rows: list[tuple[str, list[list[ShownValue]]]]


def change_tables(review: DocumentReview, section: ReviewSection) -> list[SectionTable]:
    entries = review.entries(section)
    olds = old_values(statements_of(entries), review.history)
    values = []
    for index, entry in enumerate(entries):
        held = [old for one in entry.statements for old in olds[one.topic, one.scope]]
        described = list(dict.fromkeys(map(describe_outcome, held)))
        old = " or ".join(described[:_MOST_OLD_VALUES]) + "…" * (len(described) > _MOST_OLD_VALUES)
        new = shown_value(entry)
        old = old or describe_outcome(None)
        values.append(ShownValue(index, entry, None if old == new else old, new, _dates(review, entry)))
    values.sort(key=lambda value: review.sections.numbers[value.entry.text] if value.entry.text else -1)
    blocks = groupby(values, key=lambda value: review.sections.block_of(value.entry.text))
    return [_table(block, list(own)) for block, own in blocks]


def shown_value(entry: PlacedEntry) -> str:
    if not entry.statements:
        return str(entry.content["value"])
    first = entry.statements[0]
    return "struck out" if first.struck else "repealed" if entry.content["value"] == "unknown" else _words(entry)


def _words(entry: PlacedEntry) -> str:
    outcome = entry.statements[0].outcome
    given = ", ".join(f"{fact}={value}" for fact, value in outcome.given)
    return describe_outcome(outcome) + (f", for {given}" if given else "")


def _dates(review: DocumentReview, entry: PlacedEntry) -> str:
    """Return its dates, unless they are simply the document's."""
    content = entry.content
    start = "" if content["from"] == str(review.identity.effective) else f"from {content['from'] or 'an unknown day'}"
    end = f"to {content['to']}" if content.get("to") else "until further notice" if content.get("temporary") else ""
    return f"{start} {end}".strip()


def _table(block: Block | None, values: Sequence[ShownValue]) -> SectionTable:
    """A column has the facts that set a cell apart within its printed row. The rest are the row's."""
    common = _shared(values)
    printed_rows: dict[object, list[ShownValue]] = {}
    for value in values:
        printed_rows.setdefault(_row_of(block, value), []).append(value)
    placed = []
    for own in printed_rows.values():
        of_row = _shared(own)
        for value in own:
            column = _shared([other for other in own if other.entry.text is value.entry.text]).without(*of_row)
            placed.append((_cases(value).without(*common, *column), column, value))
    if not isinstance(block, Table) or len({(_name(value), column) for _, column, value in placed}) > _MOST_COLUMNS:
        placed = [(_cases(value).without(*common), Scope(), value) for value in values]
    columns = list(dict.fromkeys((_name(value), column) for _, column, value in placed))
    rows: dict[Scope, list[list[ShownValue]]] = {}
    for row, column, value in placed:
        rows.setdefault(row, [[] for _ in columns])[columns.index((_name(value), column))].append(value)
    return SectionTable(
        _described(common) or "All cases",
        [(name, _described(column)) for name, column in columns],
        [(_described(row), cells) for row, cells in rows.items()],
    )


def _row_of(block: Block | None, value: ShownValue) -> object:
    if not isinstance(block, Table):
        return None
    return next(number for number, row in enumerate(block.rows) if value.entry.text in row)


def _cases(value: ShownValue) -> Scope:
    statements = value.entry.statements
    markets = names(*(one.market for one in statements))
    return statements[0].scope.replacing({"market": markets}) if statements else Scope()


def _shared(values: Sequence[ShownValue]) -> Scope:
    first, *rest = map(_cases, values)
    conditions: dict[str, Any] = {
        fact: first[fact] for fact in first if all(one.get(fact) == first[fact] for one in rest)
    }
    return Scope(conditions)


def _name(value: ShownValue) -> str:
    parameter = value.entry.parameter
    return (
        describe_parameter(parameter, value.entry.content.get("adjusts", ""))
        if parameter in catalog().parameters
        else "All"
    )


def _described(scope: Scope) -> str:
    markets = describe_markets(scope["market"].values) if "market" in scope else ""
    rest = scope.without("market")
    return "; ".join(filter(None, [markets, describe_scope(rest) if rest else ""]))
