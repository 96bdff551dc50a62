"""Which edits change a parameter, judged by the statements that were read where they stand."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from borsa_rules.compare.edit import Edit, EditSide
from borsa_rules.compare.outline import looks_like_heading
from borsa_rules.model.document import Block, Cell, Document, Paragraph, Place, Table, Text, texts_of
from borsa_rules.model.statement import Statement

_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
_SHORT_LINE = 120  # Characters.
_COVER = 25  # Blocks.


class Stated:
    """A document's statements, by the texts that give them or qualify them."""

    def __init__(self, document: Document, statements: Iterable[Statement]) -> None:
        self._by_page: dict[tuple[int | None, int | None], list[tuple[Place, Statement]]] = {}
        for statement in statements:
            for source in statement.sources:
                self._by_page.setdefault((source.place.line, source.place.page), []).append((source.place, statement))
        self._by_page.pop((None, None), None)
        tables = (block for block in document.blocks if isinstance(block, Table))
        self._rows: dict[Text, list[list[Cell]]] = {cell: table.rows for table in tables for cell in table.cells}
        self._next = dict(pairwise(document.blocks))

    def given_by(self, texts: Iterable[Text]) -> list[Statement]:
        return [
            statement
            for text in texts
            for place, statement in self._by_page.get((text.place.line, text.place.page), [])
            if place.touches(text.place)
        ]

    def under(self, text: Text) -> list[Statement]:
        """Those of a label's row, of a header's column, or of the table or item that a paragraph leads into."""
        if isinstance(text, Paragraph):
            following = self._next.get(text)
            return self.given_by(texts_of(following)) if following else []
        rows = self._rows.get(text, [])
        in_row = self.given_by(cell for row in rows if text in row for cell in row)
        columns = {index for row in rows for index, cell in enumerate(row) if cell is text}
        in_column = in_row or self.given_by(row[index] for row in rows for index in sorted(columns))
        # The header above the labels says what they all measure.
        return in_column or self.given_by(cell for row in rows for cell in row if text in rows[0] and 0 in columns)


def excerpt(document: Document, sides: Iterable[EditSide]) -> Document:
    """The edited blocks, and all that gives them their meaning: the cover, every short line, and their lead-ins.

    Reading a whole Guide's values takes longer than comparing two, and most editions change little.
    """
    edited = {text for side in sides for text in side.texts}
    blocks = document.blocks
    kept = set(blocks[:_COVER]) | {block for block in blocks if _is_short_line(block)}
    above: list[Block] = []
    previous = None
    for block in blocks:
        if isinstance(block, Paragraph) and looks_like_heading(block, block.printed):
            above = []
        # A table straight after another may be its second page, and need its header.
        if isinstance(block, Paragraph) and isinstance(previous, Table):
            above = [lead_in for lead_in in above if isinstance(lead_in, Paragraph)]
        above.append(block)
        if previous in edited or not edited.isdisjoint(texts_of(block)):
            kept.update(above)
        previous = block
    return replace(document, blocks=[block for block in blocks if block in kept], flaws=[])


def _is_short_line(block: Block) -> bool:
    return isinstance(block, Paragraph) and len(block.printed) <= _SHORT_LINE


def marked(edits: Iterable[Edit], old: Stated | None, new: Stated) -> list[Edit]:
    """`old` is None for a redline, which is read only as it now stands."""
    return [replace(edit, parameter_change=_changes_a_parameter(edit, old, new)) for edit in edits]


def _changes_a_parameter(edit: Edit, old: Stated | None, new: Stated) -> bool:
    is_cell = edit.row is not None
    if not (edit.old and edit.new):
        stated, texts = new if edit.new else old or new, edit.either.texts
        return bool(stated.given_by(texts) or (is_cell and stated.under(texts[0])))
    if old is None:
        return edit.kind == "changed" and _marks_a_value(edit.new, new, is_cell)
    before, after = old.given_by(edit.old.texts), new.given_by(edit.new.texts)
    if edit.kind == "moved":
        return {statement.topic for statement in before} != {statement.topic for statement in after}
    if before or after:
        return _values(before) != _values(after)
    ours, theirs = _cases(old.under(edit.old.texts[0])), _cases(new.under(edit.new.texts[0]))
    # A new row in the table beneath is its own edit, and none of the words above it.
    return bool(ours - theirs and theirs - ours) if is_cell else bool(ours or theirs) and ours.isdisjoint(theirs)


def _marks_a_value(side: EditSide, stated: Stated, is_cell: bool) -> bool:
    statements = stated.given_by(side.texts)
    if is_cell:
        return bool(statements or stated.under(side.texts[0]))
    figures = set(_FIGURE.findall(" ".join(side.pieces[1::2])))
    printed = " ".join(source.printed or "" for statement in statements for source in statement.sources)
    replaced = any(statement.old or statement.struck or statement.outcome.digest for statement in statements)
    return replaced or not figures.isdisjoint(_FIGURE.findall(printed))


def _values(statements: list[Statement]) -> set[object]:
    return {(statement.topic, statement.scope, statement.outcome) for statement in statements}


def _cases(statements: list[Statement]) -> set[object]:
    return {(statement.topic, statement.scope, statement.outcome.unit) for statement in statements}
