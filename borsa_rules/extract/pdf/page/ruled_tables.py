"""Finds ruled tables. pdfplumber finds the cells from the rules, after strikes and shading have been removed."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from operator import attrgetter
from typing import Any

from borsa_rules.extract.limits import MAX_TABLE_CELLS, RefusalError
from borsa_rules.extract.pdf.content.primitives import Drawing, DrawnLine, Glyph, horizontal_rule, vertical_rule
from borsa_rules.extract.pdf.geometry import Frame, area, centre, contains
from borsa_rules.extract.pdf.page.cell_splitting import split_columns, split_rows
from borsa_rules.extract.pdf.page.charts import find_line_charts, is_chart
from borsa_rules.extract.pdf.page.column_widths import even_out_widths
from borsa_rules.extract.pdf.page.columns import crosses
from borsa_rules.extract.pdf.page.layout import Grid, GridCell, Row, horizontal_lines
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.rule_groups import SNAP, extent, find_rule_groups
from borsa_rules.model.document import Box

_DOUBLE_BORDER = 6  # The widest space inside a double border.


@dataclass(slots=True)
class RuledLayout:
    """The grids and charts of a page, the glyphs outside the grids, and the horizontal rules that belong to neither."""

    grids: list[Grid]
    charts: list[Box]
    glyphs: list[Glyph]
    unused_rules: list[DrawnLine]


def find_grids(glyphs: list[Glyph], rules: list[DrawnLine], drawing: Drawing, frame: Frame) -> RuledLayout:
    layout = RuledLayout([], find_line_charts(drawing), glyphs, [])
    # The smallest go first, so that a table inside a frame or a cell keeps its own text.
    for group in sorted(find_rule_groups(rules, glyphs), key=lambda group: area(extent(group))):
        if boxes := _cell_boxes(group):
            lattice = _Lattice(boxes, group, drawing, frame)
            inside, outside = lattice.assign_glyphs(layout.glyphs)
            grid = lattice.build_grid(inside)
            if is_chart(grid, len(lattice.boxes), layout.charts):
                layout.charts.append(grid.box)
                continue
            if _is_table(grid, frame, layout.grids):
                layout.grids.append(grid)
                layout.glyphs = outside
                continue
        layout.unused_rules += [rule for rule in group if rule.horizontal]
    return layout


def _is_table(grid: Grid, frame: Frame, smaller_grids: list[Grid]) -> bool:
    """Return whether a grid is a table, and not a one-column frame around a grid, aligned text or much of the page."""
    if any(len(row) > 1 for row in grid.rows):
        return True
    if any(contains(grid.box, *centre(other.box)) for other in smaller_grids):
        return False
    lines = grid.lines
    tabbed = sum(line.has_tabs for line in lines)
    if tabbed > 1 and tabbed >= len(lines) / 3:
        return False
    return all(cell.box[3] - cell.box[1] < frame.height / 2 for cell in grid.cells)


def _cell_boxes(rules: list[DrawnLine]) -> list[Box]:
    left, top, right, bottom = extent(rules)
    if right - left < 12 or bottom - top < 4:
        return []
    # This import takes longer than reading a Notice with no table.
    from pdfplumber.table import edges_to_intersections, intersections_to_cells, merge_edges

    # Close the outline: a table may lack its side borders, or its last rule at the edge of a page.
    outline = [horizontal_rule(y, left, right) for y in (top, bottom)]
    outline += [vertical_rule(x, top, bottom) for x in (left, right)]
    edges = merge_edges([_plumber_edge(rule) for rule in rules + outline], SNAP, SNAP, SNAP, SNAP)
    for edge in edges:  # Snapping leaves rounding errors, and pdfplumber compares positions exactly.
        edge.update({side: round(edge[side], 2) for side in ("x0", "x1", "top", "bottom")})
    crossings = edges_to_intersections(edges, SNAP, SNAP)
    if len(crossings) > MAX_TABLE_CELLS:
        raise RefusalError(f"it has a table of more than {MAX_TABLE_CELLS:,} cells, the limit for a page")
    return list(intersections_to_cells(crossings))


def _plumber_edge(rule: DrawnLine) -> dict[str, Any]:
    x0, top, x1, bottom = rule.box
    sides = {"x0": x0, "top": top, "x1": x1, "bottom": bottom, "width": x1 - x0, "height": bottom - top}
    return {**sides, "orientation": "h" if rule.horizontal else "v"}


class _Lattice:
    """The rows and columns that a group of rules makes. `slots[row][column]` is the box of the cell there."""

    def __init__(self, boxes: list[Box], rules: list[DrawnLine], drawing: Drawing, frame: Frame) -> None:
        self.rules, self.drawing, self.frame = rules, drawing, frame
        self.xs = sorted({x for box in boxes for x in (box[0], box[2])})
        self.ys = sorted({y for box in boxes for y in (box[1], box[3])})
        self.slots = [[(x0, y0, x1, y1) for x0, x1 in pairwise(self.xs)] for y0, y1 in pairwise(self.ys)]
        for box in sorted(boxes, key=area, reverse=True):
            first, last = self.xs.index(box[0]), self.xs.index(box[2])
            for row in self.slots[self.ys.index(box[1]) : self.ys.index(box[3])]:
                row[first:last] = [box] * (last - first)
        self._split_irregular_cells()
        self.boxes = list(dict.fromkeys(box for row in self.slots for box in row))

    def _split_irregular_cells(self) -> None:
        """Cut each cell that stray rules have made non-rectangular into one rectangle for each row."""
        counts = Counter(box for row in self.slots for box in row)
        column_of = {x: index for index, x in enumerate(self.xs)}
        row_of = {y: index for index, y in enumerate(self.ys)}
        for row, (top, bottom) in zip(self.slots, pairwise(self.ys), strict=True):
            start = 0
            for box, group in groupby(list(row)):
                end = start + len(list(group))
                if counts[box] != (column_of[box[2]] - column_of[box[0]]) * (row_of[box[3]] - row_of[box[1]]):
                    row[start:end] = [(self.xs[start], top, self.xs[end], bottom)] * (end - start)
                start = end

    def assign_glyphs(self, glyphs: list[Glyph]) -> tuple[dict[Box, list[Glyph]], list[Glyph]]:
        """Return the glyphs in each cell, and those outside the lattice."""
        inside: defaultdict[Box, list[Glyph]] = defaultdict(list)
        outside: list[Glyph] = []
        xs, ys = self.xs, self.ys
        ends_page = ys[-1] > 0.75 * self.frame.height
        for style, group in groupby(glyphs, key=attrgetter("style")):
            middle = style.baseline - 0.3 * style.size
            if not style.turns and not ys[0] < middle < ys[-1] + 0.6 * style.size:
                outside += group
                continue
            for glyph in group:
                x, y = glyph.centre if style.turns else ((glyph.left + glyph.right) / 2, middle)
                if ends_page and ys[-1] <= y < ys[-1] + 0.6 * style.size and not self._is_ruled(x, ys[-1]):
                    y = ys[-1] - 0.1  # At the edge of a page, the last line may hang out of an open cell.
                if xs[0] < x < xs[-1] and ys[0] < y < ys[-1]:
                    inside[self.slots[bisect_left(ys, y) - 1][bisect_left(xs, x) - 1]].append(glyph)
                else:
                    outside.append(glyph)
        return inside, outside

    def build_grid(self, glyphs: dict[Box, list[Glyph]]) -> Grid:
        cells = {box: self._cells_in(box, glyphs.get(box, [])) for box in self.boxes}
        rows = self._rows(cells)
        if not rows:
            return Grid.of([[cell for parts in cells.values() for cell in parts]])
        if all(len(row) == 1 for row in rows):
            return Grid.of(rows)
        # At a page break, the gap between a table and its frame may look like an empty first or last row.
        rows = [row for row in rows if len(row) > 1 or row[0].lines or row not in (rows[0], rows[-1])]
        borderless = {cell for row in rows for cell in (row[0], row[-1]) if self._is_borderless(cell)}
        return Grid.of(split_rows(even_out_widths(split_columns(rows), borderless)))

    def _rows(self, cells: dict[Box, Row]) -> list[Row]:
        """Return the rows of cells, without the empty spaces inside double borders."""
        rows = []
        for slots, (top, bottom) in zip(self.slots, pairwise(self.ys), strict=True):
            row = [cell for box in dict.fromkeys(slots) for cell in cells[box] if not _is_inside_double_border(cell)]
            has_text = any(cell.lines and (cell.box[1], cell.box[3]) == (top, bottom) for cell in row)
            if row and (has_text or bottom - top > _DOUBLE_BORDER):
                rows.append(row)
        return rows

    def _cells_in(self, box: Box, glyphs: list[Glyph]) -> Row:
        """Return the cell in a box, or several cells if its text is aligned with the table's columns."""
        whole = self._cell(box, glyphs)
        cuts = self._unruled_edges(whole)
        if not cuts:
            return [whole]
        return [
            self._cell((left, box[1], right, box[3]), [glyph for glyph in glyphs if left < glyph.centre[0] <= right])
            for left, right in pairwise([box[0], *cuts, box[2]])
        ]

    def _cell(self, box: Box, glyphs: list[Glyph]) -> GridCell:
        left, top, right, bottom = box
        x, y = centre(box)
        lines = build_lines(glyphs, self.frame, in_cell=True)
        cell = GridCell(lines, box, self.frame, left, right, self.drawing.colour_at(x, y))
        cell.open_above = top == self.ys[0] and not self._is_ruled(x, top)
        cell.open_below = bottom == self.ys[-1] and not self._is_ruled(x, bottom)
        return cell

    def _unruled_edges(self, cell: GridCell) -> list[float]:
        """Return the column edges that divide a cell's text although no rule shows there."""
        lines = horizontal_lines(cell.lines)
        spans = [span for line in lines for span in line.spans]
        if len(spans) <= len(cell.lines):
            return []
        cuts = [x for x in self.xs if cell.left < x < cell.right and not crosses(lines, x)]
        filled = {bisect_left(cuts, span.left + 1) for span in spans if len(span.text) > 2 or span.text[0].isdigit()}
        return cuts if len(filled) > 1 else []

    def _is_borderless(self, cell: GridCell) -> bool:
        """Return whether a cell is empty, at the side of the table, and has no rule on that side."""
        outer = [x for x in (cell.left, cell.right) if x in (self.xs[0], self.xs[-1])]
        y = centre(cell.box)[1]
        xs = (rule.position for rule in self.rules if not rule.horizontal and rule.start <= y <= rule.end)
        return not cell.lines and len(outer) == 1 and not any(abs(x - outer[0]) <= SNAP for x in xs)

    def _is_ruled(self, x: float, y: float) -> bool:
        return any(
            rule.horizontal and abs(rule.position - y) <= SNAP and rule.start <= x <= rule.end for rule in self.rules
        )


def _is_inside_double_border(cell: GridCell) -> bool:
    left, top, right, bottom = cell.box
    return not cell.lines and min(right - left, bottom - top) <= _DOUBLE_BORDER
