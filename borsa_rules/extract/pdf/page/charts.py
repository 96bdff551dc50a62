"""Charts. Their axes, bars and labels make cells and columns, and are no table."""

from collections import Counter

from borsa_rules.extract.pdf.geometry import centre, clusters, holds
from borsa_rules.extract.pdf.page.layout import Grid, Line
from borsa_rules.extract.pdf.page.prose import closed_up
from borsa_rules.extract.pdf.painted.ink import Drawing
from borsa_rules.model.document import Box

_FEWEST_SLOPES = 10
_PANELS = 8  # The most cells that frames around charts make.
_LABELS = 20  # Points: how far outside a chart its labels stand.


def plotted_lines(drawing: Drawing) -> list[Box]:
    return [
        box
        for box, count in clusters(drawing.slopes, 12, 12)
        if count >= _FEWEST_SLOPES and box[2] - box[0] > 60 and box[3] - box[1] > 20
    ]


def is_chart(grid: Grid, ruled_cells: int, charts: list[Box]) -> bool:
    """A few panels around the `charts` found so far, or cells that are mostly empty in every column."""
    if ruled_cells <= _PANELS and any(holds(grid.box, *centre(chart)) for chart in charts):
        return True
    patches = grid.patches
    if len(grid.rows) < 3 or sum(bool(patch.lines) for patch in patches) >= 0.4 * len(patches):
        return False
    filled = Counter(patch.left for row in grid.rows for patch in row if patch.lines)
    return max(filled.values(), default=0) < 0.6 * len(grid.rows)


def without_tabs_in(charts: list[Box], lines: list[Line]) -> list[Line]:
    """So that no columns are found among a chart's labels."""
    areas = [(left - _LABELS, top - _LABELS, right + _LABELS, bottom + _LABELS) for left, top, right, bottom in charts]
    return [closed_up(line) if any(holds(area, *centre(line.box)) for area in areas) else line for line in lines]
