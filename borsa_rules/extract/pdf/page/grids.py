"""Ruled tables: pdfplumber finds the cells, in rules that are already free of strikes and shading."""

from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from borsa_rules.extract.limits import MAX_TABLE_CELLS, RefusalError
from borsa_rules.extract.pdf.geometry import Frame, area, centre, holds
from borsa_rules.extract.pdf.page.charts import is_chart, plotted_lines
from borsa_rules.extract.pdf.page.layout import Grid, Patch
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.meshes import SNAP, extent, find_meshes, rule_box
from borsa_rules.extract.pdf.page.unruled import split_columns, split_rows
from borsa_rules.extract.pdf.page.widths import even_out
from borsa_rules.extract.pdf.painted.ink import Drawing, DrawnLine, Glyph
from borsa_rules.model.document import Box

_SLIVER = 6  # The widest space inside a double border.


@dataclass(slots=True)
class RuledLayout:
    """The grids and charts of a page, the glyphs outside the grids, and the horizontal rules that belong to neither."""

    grids: list[Grid]
    charts: list[Box]
    glyphs: list[Glyph]
    loose: list[DrawnLine]


def find_grids(glyphs: list[Glyph], rules: list[DrawnLine], drawing: Drawing, frame: Frame) -> RuledLayout:
    found = RuledLayout([], plotted_lines(drawing), glyphs, [])
    # Smallest first, so that a table inside a frame or a cell keeps its own text.
    for mesh in sorted(find_meshes(rules, glyphs), key=lambda mesh: area(extent(mesh))):
        if lattice := _Lattice.of(mesh):
            inside, outside = lattice.share_out(found.glyphs, frame)
            grid = lattice.grid(inside, drawing, frame)
            if is_chart(grid, len({box for row in lattice.slots for box in row}), found.charts):
                found.charts.append(grid.box)
                continue
            if _is_table(grid, frame, found.grids):
                found.grids.append(grid)
                found.glyphs = outside
                continue
        found.loose += [rule for rule in mesh if rule.horizontal]
    return found


def _is_table(grid: Grid, frame: Frame, found: list[Grid]) -> bool:
    """A frame with no inner uprights is left to the search for aligned text, if it holds any or borders the page."""
    if any(len(row) > 1 for row in grid.rows):
        return True
    if any(holds(grid.box, *centre(other.box)) for other in found):
        return False
    lines = grid.lines
    tabbed = sum(len(line.spans) > 1 for line in lines)
    return not (tabbed > 1 and tabbed >= len(lines) / 3) and all(
        patch.box[3] - patch.box[1] < frame.height / 2 for patch in grid.patches
    )


def _edge(rule: DrawnLine) -> dict[str, Any]:
    x0, top, x1, bottom = rule_box(rule)
    sides = {"x0": x0, "top": top, "x1": x1, "bottom": bottom, "width": x1 - x0, "height": bottom - top}
    return {**sides, "orientation": "h" if rule.horizontal else "v"}


@dataclass(slots=True)
class _Lattice:
    """`slots[row][column]` is the box of the cell that covers that position."""

    xs: list[float]
    ys: list[float]
    slots: list[list[Box]]
    mesh: list[DrawnLine]

    @classmethod
    def of(cls, mesh: list[DrawnLine]) -> "_Lattice | None":
        left, top, right, bottom = extent(mesh)
        if right - left < 12 or bottom - top < 4:
            return None
        # Imported here, for a Notice with no table is read in less time than this takes.
        from pdfplumber.table import edges_to_intersections, intersections_to_cells, merge_edges

        # Close the outline: a table may lack its side borders, or its last rule at the edge of a page.
        outline = [DrawnLine(True, y, left, right) for y in (top, bottom)]
        outline += [DrawnLine(False, x, top, bottom) for x in (left, right)]
        edges = merge_edges([_edge(rule) for rule in mesh + outline], SNAP, SNAP, SNAP, SNAP)
        for edge in edges:  # Snapping leaves rounding errors, and pdfplumber compares positions exactly.
            edge.update({side: round(edge[side], 2) for side in ("x0", "x1", "top", "bottom")})
        crossings = edges_to_intersections(edges, SNAP, SNAP)
        if len(crossings) > MAX_TABLE_CELLS:
            raise RefusalError(f"it has a table of more than {MAX_TABLE_CELLS:,} cells, the limit for a page")
        cells: list[Box] = list(intersections_to_cells(crossings))
        if not cells:
            return None
        xs = sorted({x for cell in cells for x in (cell[0], cell[2])})
        ys = sorted({y for cell in cells for y in (cell[1], cell[3])})
        slots = [[(x0, y0, x1, y1) for x0, x1 in pairwise(xs)] for y0, y1 in pairwise(ys)]
        for cell in sorted(cells, key=area, reverse=True):
            first, last = xs.index(cell[0]), xs.index(cell[2])
            for row in slots[ys.index(cell[1]) : ys.index(cell[3])]:
                row[first:last] = [cell] * (last - first)
        return cls(xs, ys, _squared(slots, xs, ys), mesh)

    def share_out(self, glyphs: list[Glyph], frame: Frame) -> tuple[dict[Box, list[Glyph]], list[Glyph]]:
        inside: defaultdict[Box, list[Glyph]] = defaultdict(list)
        outside: list[Glyph] = []
        xs, ys = self.xs, self.ys
        ends_page = ys[-1] > 0.75 * frame.height
        for stroke, group in groupby(glyphs, key=lambda glyph: glyph.stroke):
            level = stroke.baseline - 0.3 * stroke.size
            if not stroke.turns and not ys[0] < level < ys[-1] + 0.6 * stroke.size:
                outside += group
                continue
            for glyph in group:
                x, y = glyph.centre if stroke.turns else ((glyph.left + glyph.right) / 2, level)
                if ends_page and ys[-1] <= y < ys[-1] + 0.6 * stroke.size and not self._is_ruled(x, ys[-1]):
                    y = ys[-1] - 0.1  # At the edge of a page, the last line may hang out of an open cell.
                if xs[0] < x < xs[-1] and ys[0] < y < ys[-1]:
                    inside[self.slots[bisect_left(ys, y) - 1][bisect_left(xs, x) - 1]].append(glyph)
                else:
                    outside.append(glyph)
        return inside, outside

    def grid(self, glyphs: dict[Box, list[Glyph]], drawing: Drawing, frame: Frame) -> Grid:
        patches: dict[Box, list[Patch]] = {}
        for box in dict.fromkeys(box for row in self.slots for box in row):
            whole = self._patch(box, glyphs.get(box, []), drawing, frame)
            cuts = self._unruled_cuts(whole)
            patches[box] = [
                self._patch(
                    (x0, box[1], x1, box[3]), [g for g in glyphs[box] if x0 < g.centre[0] <= x1], drawing, frame
                )
                for x0, x1 in (pairwise([box[0], *cuts, box[2]]) if cuts else ())
            ] or [whole]
        rows = [[patch for box in dict.fromkeys(row) for patch in patches[box]] for row in self.slots]
        # The space inside a double border is no cell.
        rows = [[patch for patch in row if patch.lines or not _is_sliver(patch.box)] for row in rows]
        kept = [
            row
            for row, (y0, y1) in zip(rows, pairwise(self.ys), strict=True)
            if row and (y1 - y0 > _SLIVER or _own(row, y0, y1))
        ]
        if not kept:
            return Grid.of([[patch for group in patches.values() for patch in group]])
        if all(len(row) == 1 for row in kept):
            return Grid.of(kept)
        # A table's own frame may stand off from its last row, where a page ends.
        kept = [row for row in kept if len(row) > 1 or row[0].lines or row not in (kept[0], kept[-1])]
        unfenced = {patch for row in kept for patch in (row[0], row[-1]) if self._is_unfenced(patch)}
        return Grid.of(split_rows(even_out(split_columns(kept), unfenced)))

    def _is_unfenced(self, patch: Patch) -> bool:
        """Empty, at the side of the table, and closed only by the outline that was supplied."""
        outer = [x for x in (patch.left, patch.right) if x in (self.xs[0], self.xs[-1])]
        level = centre(patch.box)[1]
        uprights = (rule for rule in self.mesh if not rule.horizontal and rule.start <= level <= rule.end)
        return not patch.lines and len(outer) == 1 and not any(abs(rule.at - outer[0]) <= SNAP for rule in uprights)

    def _patch(self, box: Box, glyphs: list[Glyph], drawing: Drawing, frame: Frame) -> Patch:
        left, top, right, bottom = box
        middle = (left + right) / 2
        patch = Patch(
            build_lines(glyphs, frame, in_cell=True),
            box,
            frame,
            left,
            right,
            drawing.colour_at(middle, (top + bottom) / 2),
        )
        patch.open_above = top == self.ys[0] and not self._is_ruled(middle, top)
        patch.open_below = bottom == self.ys[-1] and not self._is_ruled(middle, bottom)
        return patch

    def _is_ruled(self, x: float, y: float) -> bool:
        return any(rule.horizontal and abs(rule.at - y) <= SNAP and rule.start <= x <= rule.end for rule in self.mesh)

    def _unruled_cuts(self, patch: Patch) -> list[float]:
        """Column edges that this cell's text respects although no rule shows there: it is no merged cell."""
        spans = [span for line in patch.lines if not line.sideways for span in line.spans]
        if len(spans) <= len(patch.lines):
            return []
        inner = [x for x in self.xs if patch.left < x < patch.right]
        cuts = [x for x in inner if not any(span.left < x < span.right for span in spans)]
        filled = {bisect_left(cuts, span.left + 1) for span in spans if len(span.text) > 2 or span.text[0].isdigit()}
        return cuts if len(filled) > 1 else []


def _squared(slots: list[list[Box]], xs: list[float], ys: list[float]) -> list[list[Box]]:
    """Stray rules may leave a cell with a corner missing; it is cut into one strip for each row."""
    counts = Counter(box for row in slots for box in row)
    columns, rows = ({edge: index for index, edge in enumerate(edges)} for edges in (xs, ys))
    bent = {
        box
        for box, count in counts.items()
        if count != (columns[box[2]] - columns[box[0]]) * (rows[box[3]] - rows[box[1]])
    }
    for row, (top, bottom) in zip(slots, pairwise(ys), strict=True) if bent else ():
        for box, group in groupby(enumerate(list(row)), key=lambda slot: slot[1]):
            run = [index for index, _ in group]
            if box in bent:
                row[run[0] : run[-1] + 1] = [(xs[run[0]], top, xs[run[-1] + 1], bottom)] * len(run)
    return slots


def _is_sliver(box: Box) -> bool:
    return min(box[2] - box[0], box[3] - box[1]) <= _SLIVER


def _own(row: list[Patch], top: float, bottom: float) -> bool:
    return any(patch.lines and (patch.box[1], patch.box[3]) == (top, bottom) for patch in row)
