"""The rows of a table's body, each cell with the column that it belongs to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

from borsa_rules.model.document import Cell
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.header import Cells, ColumnMeaning, Holds, split_header, with_roles
from borsa_rules.normalize.outline.nodes import OutlineCell, OutlineTable
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.passage import Passage

Placed = tuple[ColumnMeaning, CellContent]


@dataclass(frozen=True, eq=False)
class BodyRow:
    """In a `garbled` row the cells could not be lined up with the header. A `heading` is for the rows below."""

    entries: Cells
    values: tuple[Placed, ...] = ()
    others: tuple[Placed, ...] = ()
    garbled: bool = False
    heading: CellContent | None = None


@dataclass(frozen=True)
class TableLayout:
    entries: Cells
    columns: tuple[ColumnMeaning, ...]
    rows: tuple[BodyRow, ...]
    # Whether a cell such as `900-95` is an upper and a lower limit.
    pairs: bool

    @cached_property
    def has_countervalues(self) -> bool:
        return any(Aspect.VALUE in entry.sense.aspects for row in self.rows for _, entry in row.others)

    @property
    def duties(self) -> bool:
        """A table of market makers' duties mixes figures with prose; what cannot be typed joins the prose."""
        return any(column.holds == Holds.PROSE for column in self.columns)


def parts_of(table: OutlineTable) -> list[OutlineTable]:
    """Cut a table where a row below its values starts a header for bands. Both parts keep the first header.

    A row of quantities may be followed by "Bid price | Maximum spread", and then by the bands of that price.
    """
    rows = [[CellContent(box) for box in row] for row in table.rows]
    first = next((at for at, row in enumerate(rows) if any(entry.valued for entry in row)), len(rows))
    for at in range(first + 1, len(rows) - 1):
        if rows[at][0].axes and rows[at + 1][0].band and not any(entry.valued for entry in rows[at]):
            if any(entry.axes for row in rows[:first] for entry in row):
                break
            lower = replace(table, rows=(table.rows[at], *table.rows[:first], *table.rows[at + 1 :]))
            return [replace(table, rows=table.rows[:at]), lower]
    return [table]


def layout_of(table: OutlineTable, pairs: bool) -> TableLayout:
    entries = {box: CellContent(box) for row in table.rows for box in row}
    grid = [tuple(entries[box] for box in row) for row in table.rows]
    grid = [row for row in grid if not all(entry.blank for entry in row)]
    if not grid:
        return TableLayout((), (), (), pairs)
    columns, body = split_header(grid)
    pairs = pairs or any(column.has_cue(Cue.UP_DOWN) for column in columns)
    headers = {header for column in columns for header in column.headers}
    empty = Cell((), grid[0][0].box.cell.place)
    nothing = CellContent(OutlineCell(empty, Passage(empty, "", (), ())))
    body = [tuple(nothing if entry in headers else entry for entry in row) for row in body]
    layout = TableLayout(tuple(entries.values()), tuple(with_roles(columns, body, pairs)), (), pairs)
    rows: list[BodyRow] = []
    above: Cells = ()
    for at, cells in enumerate(body):
        if _is_heading(cells, rows, layout, below=body[at + 1][0] if at + 1 < len(body) else None):
            rows.append(BodyRow(cells, heading=next(entry for entry in cells if not entry.blank)))
            above = ()
            continue
        above = _with_stubs(_with_shared_prose(cells, above, layout), above, layout)
        row = _row(above, layout)
        remarks = tuple(
            (ColumnMeaning(holds=Holds.PROSE), entry) for entry in cells if entry not in above and not entry.blank
        )
        rows.append(replace(row, others=row.others + remarks))
    return replace(layout, rows=tuple(_with_split_cells(rows) if layout.duties else rows))


def _with_split_cells(rows: Sequence[BodyRow]) -> list[BodyRow]:
    """A list that stops at a semicolon goes on in the cell below: the two are one cell, for both rows."""
    result = list(rows)
    for at, (upper, lower) in enumerate(pairwise(rows)):
        for (column, head), (below, tail) in product(upper.values, lower.values):
            if column is below and head.passage.text.rstrip().endswith(";") and tail.figures and tail is not head:
                result[at] = replace(result[at], values=(*result[at].values, (column, tail)))
                result[at + 1] = replace(result[at + 1], values=(*result[at + 1].values, (column, head)))
    return result


def _is_heading(cells: Cells, earlier: Sequence[BodyRow], layout: TableLayout, below: CellContent | None) -> bool:
    """ "ETCs/ETNs" alone on a row heads the rows below. "Leverage above 2" there shares the values of the row above."""
    first = cells[0]
    if first.blank or first.valued or first.omitted or not all(entry.blank or entry is first for entry in cells):
        return False
    if len(cells) > 1 and len(set(cells)) == 1:
        return True
    if (
        below is None
        or _is_its_sibling(first, below)
        or layout.duties
        or len(cells) == 1
        or first.band
        or not any(column.holds == Holds.VALUE for column in layout.columns)
    ):
        return False
    data = [row for row in earlier if row.heading is None and not row.entries[0].omitted]
    headings = [row.heading for row in earlier if row.heading]
    if not data or not cells[-1].box.cell.maybe_merged:
        return layout.columns[0].holds == Holds.LABEL or first.sense.has_facts
    if first.dimensions & data[-1].entries[0].dimensions and not any(
        first.dimensions == other.dimensions for other in headings
    ):
        return False
    return bool(headings) or bool(first.dimensions & {"instrument", "market", "etf_class"})


def _is_its_sibling(label: CellContent, below: CellContent) -> bool:
    """ "Warrants" cannot head a row for convertible bonds, so it is a row whose values are missing."""
    return not any(scope.overlaps(other) for scope in label.sense.cases for other in below.sense.cases)


def _with_shared_prose(cells: Cells, above: Cells, layout: TableLayout) -> Cells:
    """A role with no figure of its own shares the duty above: its prose as well as its figures."""
    placed = list(zip(layout.columns, cells, strict=True))
    if not above or not all(
        entry.blank and entry.box.cell.maybe_merged for column, entry in placed if _is_duty(column)
    ):
        return cells
    return tuple(above[at] if column.holds == Holds.PROSE else entry for at, (column, entry) in enumerate(placed))


def _is_duty(column: ColumnMeaning) -> bool:
    return column.holds in (Holds.VALUE, Holds.PROSE)


def _with_stubs(cells: Cells, above: Cells, layout: TableLayout) -> Cells:
    """Empty cells at the start of a row continue the labels above."""
    filled = list(cells)
    for index, (column, entry) in enumerate(zip(layout.columns, cells, strict=True)):
        among_duties = layout.duties and column.holds == Holds.LABEL
        # Beside duties, a label that names nobody is a remark on the one above.
        remark = among_duties and not (entry.blank or entry.dash or entry.sense.has_facts)
        if above and (remark or entry.blank) and column.holds not in (Holds.AXIS, Holds.VALUE, Holds.FORMER):
            filled[index] = above[index]
        elif among_duties:
            above = above if entry.blank or (above and entry is above[index]) else ()
        else:
            break
    return tuple(filled)


def _row(cells: Cells, layout: TableLayout) -> BodyRow:
    placed = list(zip(layout.columns, cells, strict=True))
    own = [pair for index, pair in enumerate(placed) if pair[1] not in cells[:index]]
    garbled = False
    if len(set(cells)) > 1 and (_has_slipped(placed) or any(_misfits(*pair, layout.pairs) for pair in own)):
        realigned = _realigned(cells, layout.columns)
        placed, garbled = realigned or placed, realigned is None
    values: list[Placed] = []
    others: list[Placed] = []
    for index, (column, entry) in enumerate(placed):
        twin = index and placed[index - 1][0].is_twin_of(column)
        if column.holds != Holds.VALUE:
            others.append((column, entry))
        elif entry.sense.has_facts and any(entry is label for _, label in others):
            continue  # A label that runs on under the values.
        elif not (twin and (entry.blank or entry is placed[index - 1][1])):
            values.append((column, entry))
    return BodyRow(cells, tuple(values), tuple(others), garbled)


def _has_slipped(placed: list[Placed]) -> bool:
    """The first value is missing, and a spare column at the end holds one too many."""
    values = [(column, entry) for column, entry in placed if column.holds == Holds.VALUE]
    return (
        len(values) > 2 and values[0][1].blank and values[-2][0].is_twin_of(values[-1][0]) and not values[-1][1].blank
    )


def _misfits(column: ColumnMeaning, entry: CellContent, pairs: bool) -> bool:
    if entry.blank or entry.dash:
        return False
    sense = entry.sense
    if column.holds == Holds.VALUE:
        sides = len(entry.figures) + sum(figure.down is not None for figure in entry.figures)
        unpaired = pairs and sides != 2 and entry.band is not None
        return unpaired or (not entry.valued and sense.has_facts and not sense.doubts and not sense.names_parameter)
    if pairs and column.holds == Holds.LABEL and entry.band:
        return True
    if not entry.valued or not (entry.status or len(entry.items) == len(entry.figures)):
        return False
    no_band = entry.band is None and not sense.doubts and len(entry.figures) < 2
    return column.holds == Holds.LABEL or (column.holds == Holds.AXIS and no_band)


def _realigned(cells: Cells, columns: Sequence[ColumnMeaning]) -> list[Placed] | None:
    """Values keep their order when a row slips, so they are matched from the right, if their count is right."""
    filled = [entry for entry in dict.fromkeys(cells) if entry.passage.tokens]
    by_header = {column.headers or index: column for index, column in enumerate(columns) if column.holds == Holds.VALUE}
    wanted = list(by_header.values())
    rest, values = filled[: -len(wanted) or None], filled[-len(wanted) :]
    if not wanted or len(values) < len(wanted) or not all(entry.valued for entry in values):
        return None
    axes = [column for column in columns if column.holds == Holds.AXIS]
    prose = next((column for column in columns if column.holds == Holds.PROSE), None)
    label = next((column for column in columns if column.holds == Holds.LABEL), ColumnMeaning())
    placed = []
    for entry in rest:
        if entry.band and axes:
            placed.append((axes.pop(0), entry))
        elif prose or not entry.valued:
            placed.append((prose or label, entry))
        else:
            return None
    return placed + list(zip(wanted, values, strict=True))
