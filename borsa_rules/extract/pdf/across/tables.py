"""From a finished grid to the model's table."""

from itertools import pairwise

from borsa_rules.extract.pdf.across.split_rows import padding
from borsa_rules.extract.pdf.across.wraps import Joiner
from borsa_rules.extract.pdf.page.layout import Grid, Patch
from borsa_rules.model.document import Cell, Table


def build_table(grid: Grid, joiner: Joiner) -> Table:
    patches = grid.patches
    inset = 2 * padding(patches)
    cells = {
        patch: Cell(
            joiner.join(patch.lines, patch.right - patch.left - inset if grid.ruled else None),
            patch.frame.place(patch.box),
            maybe_merged=patch.maybe_merged and not patch.lines,
        )
        for patch in patches
    }
    starts = sorted({patch.left for patch in patches})
    starts = starts[:1] + [x for before, x in pairwise(starts) if x - before > 2]
    return Table([[cells[_at(row, x)] for x in starts] for row in grid.rows])


def _at(row: list[Patch], x: float) -> Patch:
    return next((patch for patch in reversed(row) if patch.left <= x + 2), row[0])
