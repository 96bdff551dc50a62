"""Lays out a table's body as rows, each cell with the column that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise, product

from borsa_rules.model.document import Cell
from borsa_rules.normalize.meaning.reading import PrintedValue
from borsa_rules.normalize.meaning.tables.cells import CellContent, Cells
from borsa_rules.normalize.meaning.tables.columns import (
    ColumnKind,
    ColumnMeaning,
    assign_kinds,
    has_only_first_cell,
    split_header,
)
from borsa_rules.normalize.outline.nodes import OutlineCell, OutlineTable
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.numbers import decimal_mark
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.qualifiers import overlap

ColumnCell = tuple[ColumnMeaning, CellContent]


@dataclass(eq=False)
class BodyRow:
    """A row's cells, split into those that hold values and the others.

    In a `garbled` row the cells could not be lined up with the header. A `heading` is for the rows below.
    """

    cells: Cells
    values: tuple[ColumnCell, ...] = ()
    others: tuple[ColumnCell, ...] = ()
    garbled: bool = False
    heading: CellContent | None = None

    def cells_of(self, *kinds: ColumnKind) -> list[CellContent]:
        """Return the cells, other than values, in columns of these kinds."""
        return [cell for column, cell in self.others if column.kind in kinds]

    @cached_property
    def labels(self) -> list[CellContent]:
        """The cells that say which cases the row is for: its labels and bands."""
        return [cell for cell in self.cells_of(ColumnKind.LABEL, ColumnKind.BANDS) if not cell.is_blank]

    @property
    def is_struck(self) -> bool:
        return bool(self.labels) and self.labels[-1].passage.struck

    def printed(self, cell: CellContent) -> PrintedValue:
        """Return the whole text of one of its cells. In a struck row, that counts as struck."""
        return PrintedValue.at(cell.passage)._replace(struck=self.is_struck or cell.passage.struck)


@dataclass(eq=False)
class TableLayout:
    """A table's cells, its columns, and the rows of its body."""

    cells: Cells
    columns: list[ColumnMeaning]
    rows: list[BodyRow]
    # Whether a cell such as `900-95` is an upper and a lower limit.
    pairs: bool

    @cached_property
    def decimal_mark(self) -> str | None:
        return decimal_mark(figure.text for cell in self.cells for figure in cell.passage.figures)

    @cached_property
    def has_countervalues(self) -> bool:
        return any(Aspect.VALUE in cell.sense.aspects for row in self.rows for _, cell in row.others)

    @cached_property
    def has_prose(self) -> bool:
        """Whether it mixes figures with prose, as a table of market makers' obligations does."""
        return any(column.kind == ColumnKind.PROSE for column in self.columns)


def layouts_of(table: OutlineTable, *, pairs: bool) -> list[TableLayout]:
    """Return the layout of each part of a table. `pairs` says that the words above announce upper and lower limits."""
    contents = {cell: CellContent(cell) for cell in dict.fromkeys(chain.from_iterable(table.rows))}
    grid = [tuple(contents[cell] for cell in row) for row in table.rows]
    parts = [part for part in _split_at_second_header(grid) if not all(map(_is_blank, part))]
    return [_layout(part, pairs=pairs) for part in parts]


def _is_blank(row: Cells) -> bool:
    return all(cell.is_blank for cell in row)


def _split_at_second_header(rows: list[Cells]) -> list[list[Cells]]:
    """Return the rows, cut in two if one below the values is a header for bands. Both parts keep the first header.

    A row of quantities may be followed by "Bid price | Maximum spread", and then by the bands of that price.
    """
    for at in range(1, len(rows) - 1):
        if not (rows[at][0].axes and rows[at + 1][0].band) or any(cell.has_value for cell in rows[at]):
            continue
        first = next((above for above in range(at) if any(cell.has_value for cell in rows[above])), None)
        if first is not None and not any(cell.axes for row in rows[:first] for cell in row):
            return [rows[:at], [rows[at], *rows[:first], *rows[at + 1 :]]]
    return [rows]


def _layout(grid: list[Cells], *, pairs: bool) -> TableLayout:
    cells = tuple(dict.fromkeys(chain.from_iterable(grid)))
    grid = [row for row in grid if not _is_blank(row)]
    columns, body = split_header(grid)
    pairs = pairs or any(column.has_cue(Cue.UP_DOWN) for column in columns)
    body = _without_headers(body, columns, Cell((), grid[0][0].source.cell.place))
    assign_kinds(columns, body, pairs=pairs)
    layout = TableLayout(cells, columns, [], pairs)
    layout.rows = _body_rows(body, layout)
    if layout.has_prose:
        _share_split_cells(layout.rows)
    return layout


def _without_headers(body: Sequence[Cells], columns: Sequence[ColumnMeaning], empty: Cell) -> list[Cells]:
    """Return the body with an empty cell wherever a merged header reaches down into it."""
    headers = {header for column in columns for header in column.headers}
    blank = CellContent(OutlineCell(empty, Passage(empty, "", (), ())))
    return [tuple(blank if cell in headers else cell for cell in row) for row in body]


def _body_rows(body: Sequence[Cells], layout: TableLayout) -> list[BodyRow]:
    rows: list[BodyRow] = []
    above: Cells = ()
    for at, cells in enumerate(body):
        if _is_heading(cells, rows, layout, below=body[at + 1][0] if at + 1 < len(body) else None):
            rows.append(BodyRow(cells, heading=cells[0]))
            above = ()
            continue
        filled = _with_labels_from_above(_with_shared_prose(cells, above, layout), above, layout)
        row = _row(filled, layout)
        # A cell that was replaced by the label above it is kept as prose.
        remarks = [cell for cell in cells if cell not in filled and not cell.is_blank]
        row.others += tuple((ColumnMeaning(kind=ColumnKind.PROSE), cell) for cell in remarks)
        rows.append(row)
        above = filled
    return rows


def _share_split_cells(rows: Sequence[BodyRow]) -> None:
    """Give two adjacent rows both cells of a list that breaks at a semicolon and continues in the cell below."""
    for (upper, heads), (lower, tails) in pairwise([(row, row.values) for row in rows]):
        for (column, head), (below, tail) in product(heads, tails):
            if column is below and head.passage.text.rstrip().endswith(";") and tail.figures and tail is not head:
                upper.values += ((column, tail),)
                lower.values += ((column, head),)


def _is_heading(cells: Cells, earlier: Sequence[BodyRow], layout: TableLayout, below: CellContent | None) -> bool:
    """Return whether a row heads the rows below it, as "ETCs/ETNs" does when it is alone on a row."""
    first = cells[0]
    if len(cells) == 1 or not has_only_first_cell(cells) or first.has_value or first.is_omitted:
        return False
    if len(set(cells)) == 1:
        return True
    has_values = any(column.kind == ColumnKind.VALUE for column in layout.columns)
    if below is None or layout.has_prose or first.band or not has_values:
        return False
    # "Warrants" cannot head a row for convertible bonds, so it is a row whose values are missing.
    if not overlap(first.sense.cases, below.sense.cases):
        return False
    return _starts_new_group(cells, earlier, layout)


def _starts_new_group(cells: Cells, earlier: Sequence[BodyRow], layout: TableLayout) -> bool:
    """Return whether a lone label is a heading. "Leverage above 2" may instead share the values of the row above."""
    facts = cells[0].sense.facts
    data = [row for row in earlier if row.heading is None and not row.cells[0].is_omitted]
    if not data or not cells[-1].source.cell.maybe_merged:
        return layout.columns[0].kind == ColumnKind.LABEL or cells[0].sense.has_facts
    heading_facts = [row.heading.sense.facts for row in earlier if row.heading]
    if facts & data[-1].cells[0].sense.facts and facts not in heading_facts:
        return False
    return bool(heading_facts or facts & {"instrument", "market", "etf_class"})


def _with_shared_prose(cells: Cells, above: Cells, layout: TableLayout) -> Cells:
    """Return the cells with the prose of the row above, if the row has no figure or prose of its own."""
    placed = list(zip(layout.columns, cells, strict=True))
    obligations = [cell for column, cell in placed if column.kind in (ColumnKind.VALUE, ColumnKind.PROSE)]
    if not above or not all(cell.may_be_merged for cell in obligations):
        return cells
    return tuple(above[at] if column.kind == ColumnKind.PROSE else cell for at, (column, cell) in enumerate(placed))


def _with_labels_from_above(cells: Cells, above: Cells, layout: TableLayout) -> Cells:
    """Return the cells with the empty ones at the start of the row filled from the row above."""
    filled = list(cells)
    for at, (column, cell) in enumerate(zip(layout.columns, cells, strict=True)):
        if not above or column.kind in (ColumnKind.BANDS, ColumnKind.VALUE, ColumnKind.FORMER):
            break
        is_beside_prose = layout.has_prose and column.kind == ColumnKind.LABEL
        # In a table with prose, a label that names no case is a remark on the label above.
        is_remark = is_beside_prose and not (cell.is_dash or cell.sense.has_facts)
        if cell.is_blank or is_remark:
            filled[at] = above[at]
        elif not (is_beside_prose and cell is above[at]):
            break
    return tuple(filled)


def _row(cells: Cells, layout: TableLayout) -> BodyRow:
    placed = list(zip(layout.columns, cells, strict=True))
    garbled = False
    if _is_misaligned(placed, pairs=layout.pairs):
        realigned = _realigned(cells, layout.columns)
        placed, garbled = realigned or placed, realigned is None
    values: list[ColumnCell] = []
    others: list[ColumnCell] = []
    for at, (column, cell) in enumerate(placed):
        has_twin = at > 0 and placed[at - 1][0].is_twin_of(column)
        if column.kind != ColumnKind.VALUE:
            others.append((column, cell))
        elif any(cell is label for _, label in others) and cell.sense.has_facts:
            continue  # The label is merged across the columns of values.
        elif not (has_twin and (cell.is_blank or cell is placed[at - 1][1])):
            values.append((column, cell))
    return BodyRow(cells, tuple(values), tuple(others), garbled)


def _is_misaligned(placed: list[ColumnCell], *, pairs: bool) -> bool:
    first_columns: dict[CellContent, ColumnMeaning] = {}
    for column, cell in placed:
        first_columns.setdefault(cell, column)
    if len(first_columns) == 1:
        return False
    return _has_slipped(placed) or any(_misfits(cell, column, pairs=pairs) for cell, column in first_columns.items())


def _has_slipped(placed: list[ColumnCell]) -> bool:
    """Return whether the first value is missing, and a spare column at the end holds one too many."""
    values = [(column, cell) for column, cell in placed if column.kind == ColumnKind.VALUE]
    if len(values) <= 2:
        return False
    (_, first), *_, (last_but_one, _), (spare, last) = values
    return first.is_blank and last_but_one.is_twin_of(spare) and not last.is_blank


def _misfits(cell: CellContent, column: ColumnMeaning, *, pairs: bool) -> bool:
    """Return whether a cell holds something that does not belong in its column."""
    if cell.is_blank or cell.is_dash:
        return False
    if column.kind == ColumnKind.VALUE:
        return _is_no_value(cell, pairs=pairs)
    is_plain_value = cell.has_value and bool(cell.status or len(cell.items) == len(cell.figures))
    if column.kind == ColumnKind.LABEL:
        return is_plain_value or (pairs and cell.band is not None)
    if column.kind == ColumnKind.BANDS and is_plain_value:
        return cell.band is None and not cell.sense.doubts and len(cell.figures) < 2
    return False


def _is_no_value(cell: CellContent, *, pairs: bool) -> bool:
    """Return whether a cell is a label, or a band where a pair of limits is expected."""
    limits = len(cell.figures) + sum(figure.down is not None for figure in cell.figures)
    if pairs and limits != 2 and cell.band:
        return True
    return not cell.has_value and cell.sense.has_facts and not cell.sense.doubts and not cell.sense.names_parameter


def _realigned(cells: Cells, columns: Sequence[ColumnMeaning]) -> list[ColumnCell] | None:
    """Return a misaligned row's cells paired with their columns, or None. Values are matched from the right."""
    filled = [cell for cell in dict.fromkeys(cells) if cell.passage.tokens]
    by_header = {column.headers or at: column for at, column in enumerate(columns) if column.kind == ColumnKind.VALUE}
    count = len(by_header)
    if not 0 < count <= len(filled) or not all(cell.has_value for cell in filled[-count:]):
        return None
    others = _placed_before_values(filled[:-count], columns)
    return None if others is None else others + list(zip(by_header.values(), filled[-count:], strict=True))


def _placed_before_values(cells: Sequence[CellContent], columns: Sequence[ColumnMeaning]) -> list[ColumnCell] | None:
    bands = [column for column in columns if column.kind == ColumnKind.BANDS]
    prose = next((column for column in columns if column.kind == ColumnKind.PROSE), None)
    label = next((column for column in columns if column.kind == ColumnKind.LABEL), ColumnMeaning())
    placed = []
    for cell in cells:
        if cell.band and bands:
            placed.append((bands.pop(0), cell))
        elif prose or not cell.has_value:
            placed.append((prose or label, cell))
        else:
            return None
    return placed
