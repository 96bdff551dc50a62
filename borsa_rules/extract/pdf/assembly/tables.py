"""Turns a finished grid into the Document's Table."""

from itertools import pairwise

from borsa_rules.extract.pdf.assembly.line_joining import LineJoiner
from borsa_rules.extract.pdf.assembly.split_rows import cell_padding
from borsa_rules.extract.pdf.page.layout import Grid, GridCell, Row
from borsa_rules.model.document import Cell, Table


def build_table(grid: Grid, joiner: LineJoiner) -> Table:
    padding = cell_padding(grid.cells)
    built: dict[GridCell, Cell] = {}
    for cell in grid.cells:
        width = cell.right - cell.left - 2 * padding if grid.ruled else None
        maybe_merged = cell.maybe_merged and not cell.lines
        built[cell] = Cell(joiner.join(cell.lines, width), cell.frame.place(cell.box), maybe_merged=maybe_merged)
    lefts = sorted({cell.left for cell in built})
    lefts = lefts[:1] + [x for before, x in pairwise(lefts) if x - before > 2]
    return Table([[built[_cell_at(row, x)] for x in lefts] for row in grid.rows])


def _cell_at(row: Row, x: float) -> GridCell:
    return next((cell for cell in reversed(row) if cell.left <= x + 2), row[0])
