"""Turns matched paragraphs and rows into edits. Rows are compared cell by cell."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from borsa_rules.compare.columns import ColumnMatch, match_columns
from borsa_rules.compare.edit import Edit, EditSide, edit_between
from borsa_rules.compare.matching import UnitMatch
from borsa_rules.compare.outline import ComparedTable, TextUnit
from borsa_rules.compare.words import Wording
from borsa_rules.model.document import Cell, Text

_TablePair = tuple[ComparedTable, ComparedTable]


def edits_in(matches: Sequence[UnitMatch]) -> list[Edit]:
    """Return the edits in the order of the matches."""
    cells = _CellComparer(matches)
    edits: list[Edit | None] = []
    moving_tables = None
    for match in matches:
        if match.tables:
            # Rows that move together are one edit, under the label of the first.
            if match.moved and match.tables != moving_tables:
                old, new = (EditSide(row.label, row.texts, row.section) for row in (match.old[0], match.new[0]))
                edits.append(edit_between(old, new, row="", moved=True))
            edits += cells.compare_row(match, match.tables)
        elif match.is_paired:
            edits.append(_paragraph_edit(match))
        else:
            for unit in match.old:
                edits += [edit_between(text, None, row, column) for text, row, column in cells.unmatched_texts(unit)]
            for unit in match.new:
                edits += [edit_between(None, text, row, column) for text, row, column in cells.unmatched_texts(unit)]
        moving_tables = match.tables if match.moved else None
    return list(filter(None, edits))


def _paragraph_edit(match: UnitMatch) -> Edit | None:
    old, new = _whole_text(match.old), _whole_text(match.new)
    if section := match.moved_section:
        old, new = replace(old, texts=_texts(section.old)), replace(new, texts=_texts(section.new))
    return edit_between(old, new, moved=match.moved)


class _CellComparer:
    """Compares rows cell by cell, and reports a merged cell or a moved column only once.

    A merged cell that has a counterpart in any of its rows does not count as added or removed in the others.
    """

    def __init__(self, matches: Sequence[UnitMatch]) -> None:
        paired_rows: dict[_TablePair, list[tuple[list[Cell], list[Cell]]]] = defaultdict(list)
        for match in matches:
            if match.tables:
                paired_rows[match.tables].append((match.old[0].row, match.new[0].row))
        self._columns = {tables: match_columns(*tables, rows) for tables, rows in paired_rows.items()}
        self._paired_cells: set[Text] = set()
        for tables, rows in paired_rows.items():
            for i, j, _ in self._columns[tables]:
                if i is not None and j is not None:
                    self._paired_cells.update(old[i] for old, _ in rows)
                    self._paired_cells.update(new[j] for _, new in rows)
        self._reported: set[Hashable] = set()

    def compare_row(self, match: UnitMatch, tables: _TablePair) -> Iterator[Edit | None]:
        columns = self._columns[tables]
        # If the words are equal and only the columns differ, the table was merely extracted differently.
        if match.is_exact and not all(column.is_paired for column in columns):
            return
        is_same_row = match.is_exact and tables[0].keys(match.old[0].row) == tables[1].keys(match.new[0].row)
        if is_same_row and all(column.old == column.new and not column.moved for column in columns):
            return
        for column in columns:
            old, new = _cell_text(match.old, column.old), _cell_text(match.new, column.new)
            if self._is_to_report(match, column, old, new):
                header = tables[0].header(column.old or 0) if column.new is None else tables[1].header(column.new)
                moved = column.moved and self._is_first_time((tables, column.old))
                yield edit_between(old, new, match.new[0].label.text, header.text, moved=moved)

    def unmatched_texts(self, unit: TextUnit) -> Iterator[tuple[EditSide, str | None, str | None]]:
        """Yield a paragraph or the cells of a row that only one edition has, each with its row and column labels."""
        if unit.table is None:
            yield _whole_text([unit]), None, None
            return
        for index, cell in enumerate(unit.row):
            text = _cell_text([unit], index)
            if text and cell not in self._paired_cells and self._is_first_time(cell):
                yield text, unit.label.text, unit.table.header(index).text

    def _is_to_report(self, match: UnitMatch, column: ColumnMatch, old: EditSide | None, new: EditSide | None) -> bool:
        if old and new:
            return self._is_first_time((old.texts[0], new.texts[0]))
        text, unit, index = (old, match.old[0], column.old) if old else (new, match.new[0], column.new)
        # One edition may have a merged cell where the other has an empty one.
        if text is None or index is None or not unit.starts_cell_at(index):
            return False
        cell = text.texts[0]
        if not column.is_paired and cell in self._paired_cells:
            return False
        return self._is_first_time((cell, None) if old else (None, cell))

    def _is_first_time(self, key: Hashable) -> bool:
        is_new = key not in self._reported
        self._reported.add(key)
        return is_new


def _whole_text(units: list[TextUnit]) -> EditSide:
    return EditSide(Wording.joined([unit.wording for unit in units]), _texts(units), units[0].section)


def _cell_text(rows: list[TextUnit], index: int | None) -> EditSide | None:
    """Return the text of one column across the fragments of a row, or None if it is empty."""
    table = rows[0].table
    if index is None or table is None:
        return None
    cells = [cell for cell in dict.fromkeys(unit.row[index] for unit in rows) if table.wordings[cell].words]
    if not cells:
        return None
    return EditSide(Wording.joined([table.wordings[cell] for cell in cells]), cells, rows[0].section)


def _texts(units: list[TextUnit]) -> list[Text]:
    return [text for unit in units for text in unit.texts]
