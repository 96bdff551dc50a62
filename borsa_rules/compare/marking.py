"""Decides which edits change a parameter, using the statements that were read from the edited text."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from borsa_rules.compare.edit import Edit, EditSide
from borsa_rules.compare.outline import looks_like_heading
from borsa_rules.compare.words import FIGURE
from borsa_rules.model.document import Block, Document, Paragraph, Place, Table, Text, texts_of
from borsa_rules.model.statement import Statement

_SHORT_LINE_LENGTH = 120
_COVER_BLOCKS = 25


class StatementIndex:
    """A document's statements, by the texts that give them or qualify them."""

    def __init__(self, document: Document, statements: Iterable[Statement]) -> None:
        self._by_line_and_page: dict[tuple[int | None, int | None], list[tuple[Place, Statement]]] = defaultdict(list)
        for statement in statements:
            for source in statement.sources:
                self._by_line_and_page[source.place.line, source.place.page].append((source.place, statement))
        self._by_line_and_page.pop((None, None), None)
        tables = (block for block in document.blocks if isinstance(block, Table))
        self._table_of: dict[Text, Table] = {cell: table for table in tables for cell in table.cells}
        self._next_block = dict(pairwise(document.blocks))

    def given_by(self, texts: Iterable[Text]) -> list[Statement]:
        """Return the statements whose values were read from these texts."""
        return [
            statement
            for text in texts
            for place, statement in self._by_line_and_page.get((text.place.line, text.place.page), [])
            if place.touches(text.place)
        ]

    def qualified_by(self, text: Text) -> list[Statement]:
        """Return the statements in a label's row, in a header's column, or in the block that a paragraph leads into."""
        if isinstance(text, Paragraph):
            following = self._next_block.get(text)
            return self.given_by(texts_of(following)) if following else []
        return self._qualified_by_cell(text, self._table_of[text]) if text in self._table_of else []

    def _qualified_by_cell(self, label: Text, table: Table) -> list[Statement]:
        rows = [row for row in table.rows if label in row]
        if in_row := self.given_by(cell for row in rows for cell in row):
            return in_row
        columns = {index for row in rows for index, cell in enumerate(row) if cell is label}
        if in_column := self.given_by(row[index] for row in table.rows for index in columns):
            return in_column
        # The top left cell says what the row labels mean, so it qualifies the whole table.
        return self.given_by(table.cells) if label in table.rows[0] and 0 in columns else []


def edited_excerpt(document: Document, sides: Iterable[EditSide]) -> Document:
    """Return an excerpt with the edited blocks and their context: lead-ins, the cover and every short line.

    Reading a whole Guide's values takes longer than comparing two Guides, and most editions change little.
    """
    kept = set(document.blocks[:_COVER_BLOCKS]) | set(filter(_is_short_line, document.blocks))
    edited = {text for side in sides for text in side.texts}
    context: list[Block] = []
    previous = None
    for block in document.blocks:
        if isinstance(block, Paragraph) and looks_like_heading(block, block.printed):
            context = []
        elif isinstance(block, Paragraph) and isinstance(previous, Table):
            # Tables were kept in case a continuation needed their header. After a paragraph, none can follow.
            context = [lead_in for lead_in in context if isinstance(lead_in, Paragraph)]
        context.append(block)
        if previous in edited or not edited.isdisjoint(texts_of(block)):
            kept.update(context)
        previous = block
    return replace(document, blocks=[block for block in document.blocks if block in kept], flaws=[])


def _is_short_line(block: Block) -> bool:
    return isinstance(block, Paragraph) and len(block.printed) <= _SHORT_LINE_LENGTH


def mark_parameter_changes(edits: Iterable[Edit], old: StatementIndex | None, new: StatementIndex) -> list[Edit]:
    """Return the edits with `parameter_change` set. `old` is None for a redline, whose old values are not read."""
    return [replace(edit, parameter_change=_changes_parameter(edit, old, new)) for edit in edits]


def _changes_parameter(edit: Edit, old: StatementIndex | None, new: StatementIndex) -> bool:
    is_cell = edit.row is not None
    if not (edit.old and edit.new):
        return _gives_or_labels_values(edit.either, old if old and edit.old else new, is_cell=is_cell)
    if old is None:
        if edit.kind != "changed":
            return False
        return _gives_or_labels_values(edit.new, new, is_cell=True) if is_cell else _redlines_a_value(edit.new, new)
    before, after = old.given_by(edit.old.texts), new.given_by(edit.new.texts)
    if edit.kind == "moved":
        return _topics(before) != _topics(after)
    if before or after:
        return _values(before) != _values(after)
    return _changes_cases(old.qualified_by(edit.old.texts[0]), new.qualified_by(edit.new.texts[0]), is_cell=is_cell)


def _gives_or_labels_values(side: EditSide, stated: StatementIndex, *, is_cell: bool) -> bool:
    return bool(stated.given_by(side.texts) or (is_cell and stated.qualified_by(side.texts[0])))


def _redlines_a_value(paragraph: EditSide, stated: StatementIndex) -> bool:
    """Return whether a redline's edits to a paragraph change one of its values, and not only other words."""
    statements = stated.given_by(paragraph.texts)
    if any(statement.old or statement.struck or statement.outcome.digest for statement in statements):
        return True
    changed_figures = set(FIGURE.findall(" ".join(paragraph.pieces[1::2])))
    printed = " ".join(source.printed or "" for statement in statements for source in statement.sources)
    return not changed_figures.isdisjoint(FIGURE.findall(printed))


def _changes_cases(before: list[Statement], after: list[Statement], *, is_cell: bool) -> bool:
    """Return whether an edited label or lead-in makes the values under it apply to other cases."""
    old, new = _cases(before), _cases(after)
    # A row that is merely added to the table beneath is an edit of its own, and does not count here.
    if is_cell:
        return bool(old - new and new - old)
    return bool(old or new) and old.isdisjoint(new)


def _topics(statements: list[Statement]) -> set[object]:
    return {statement.topic for statement in statements}


def _values(statements: list[Statement]) -> set[object]:
    return {(statement.topic, statement.scope, statement.outcome) for statement in statements}


def _cases(statements: list[Statement]) -> set[object]:
    return {(statement.topic, statement.scope, statement.outcome.unit) for statement in statements}
