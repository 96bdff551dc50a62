"""Recognises charts, whose axes, bars and labels would otherwise be read as the cells and columns of a table."""

from collections import Counter

from borsa_rules.extract.pdf.content.primitives import Drawing
from borsa_rules.extract.pdf.geometry import centre, clusters, contains, grow
from borsa_rules.extract.pdf.page.layout import Grid, Line
from borsa_rules.model.document import Box

_MIN_DIAGONALS = 10
_MAX_PANELS = 8  # A grid with more cells than this is not taken for the frames around charts.
_LABEL_MARGIN = 20  # Points: how far outside a chart its labels may be.


def find_line_charts(drawing: Drawing) -> list[Box]:
    return [
        box
        for box, count in clusters(drawing.diagonals, 12, 12)
        if count >= _MIN_DIAGONALS and box[2] - box[0] > 60 and box[3] - box[1] > 20
    ]


def is_chart(grid: Grid, ruled_cells: int, charts: list[Box]) -> bool:
    """Return whether a grid is a few panels around one of `charts`, or is mostly empty in every column."""
    if ruled_cells <= _MAX_PANELS and any(contains(grid.box, *centre(chart)) for chart in charts):
        return True
    cells = grid.cells
    if len(grid.rows) < 3 or sum(bool(cell.lines) for cell in cells) >= 0.4 * len(cells):
        return False
    filled = Counter(cell.left for row in grid.rows for cell in row if cell.lines)
    return max(filled.values(), default=0) < 0.6 * len(grid.rows)


def without_tabs_in(charts: list[Box], lines: list[Line]) -> list[Line]:
    """Return the lines, removing the tabs from any on a chart so that its labels are not read as columns."""
    areas = [grow(chart, _LABEL_MARGIN, _LABEL_MARGIN) for chart in charts]
    return [line.without_tabs() if any(contains(area, *centre(line.box)) for area in areas) else line for line in lines]
