"""Ruled tables: pdfplumber finds the cells, in rules that are already free of strikes and shading."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from pdfplumber.table import edges_to_intersections, intersections_to_cells, merge_edges

from borsa_rules.extract.limits import MAX_TABLE_CELLS, RefusalError
from borsa_rules.extract.pdf.geometry import Frame, area, enclose
from borsa_rules.extract.pdf.page.layout import Grid, Patch
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.painted.ink import Drawing, Glyph, Rule
from borsa_rules.model.document import Box

_SNAP = 3.0  # Rules closer than this are one rule: double borders, and cells that each have their own.
_TOUCH = 2.5


def find_grids(
    glyphs: list[Glyph], rules: list[Rule], drawing: Drawing, frame: Frame
) -> tuple[list[Grid], list[Glyph], list[Rule]]:
    """The grids of a page, the glyphs outside them, and the horizontal rules that belong to none."""
    grids, loose = [], []
    # Smallest first, so that a table inside a frame or a cell keeps its own text.
    for mesh in sorted(_meshes(_join(rules)), key=lambda mesh: area(_extent(mesh))):
        lattice = _Lattice.of(mesh)
        if lattice:
            inside, outside = lattice.share_out(glyphs)
            grid = lattice.grid(inside, drawing, frame)
            if _is_table(grid, frame):
                grids.append(grid)
                glyphs = outside
                continue
        loose += [rule for rule in mesh if rule.horizontal]
    return grids, glyphs, loose


def _is_table(grid: Grid, frame: Frame) -> bool:
    """A frame with no inner uprights is left to the search for aligned text, if it holds any or borders the page."""
    if any(len(row) > 1 for row in grid.rows):
        return True
    lines = grid.lines
    tabbed = sum(len(line.spans) > 1 for line in lines)
    return not (tabbed > 1 and tabbed >= len(lines) / 3) and all(
        patch.box[3] - patch.box[1] < frame.height / 2 for patch in grid.patches
    )


def _join(rules: list[Rule]) -> list[Rule]:
    """Word draws a border cell by cell; make it one rule again."""
    joined: list[Rule] = []
    for _, group in groupby(sorted(rules, key=_track), key=lambda rule: _track(rule)[:2]):
        last = None
        for rule in group:
            if last and rule.start <= last.end + _TOUCH:
                last.end = max(last.end, rule.end)
            else:
                joined.append(last := Rule(rule.horizontal, rule.at, rule.start, rule.end))
    return [rule for rule in joined if rule.end - rule.start > _SNAP]


def _track(rule: Rule) -> tuple[bool, int, float]:
    return rule.horizontal, round(rule.at * 2), rule.start


def _meshes(rules: list[Rule]) -> Iterator[list[Rule]]:
    """Groups of rules that touch."""
    levels = sorted((rule for rule in rules if rule.horizontal), key=lambda rule: rule.at)
    heights = [rule.at for rule in levels]
    neighbours: defaultdict[Rule, list[Rule]] = defaultdict(list)
    for upright in (rule for rule in rules if not rule.horizontal):
        for level in levels[bisect_left(heights, upright.start - _TOUCH) : bisect_right(heights, upright.end + _TOUCH)]:
            if level.start - _TOUCH <= upright.at <= level.end + _TOUCH:
                neighbours[upright].append(level)
                neighbours[level].append(upright)
    seen: set[Rule] = set()
    for first in levels:
        if first not in seen:
            mesh = [first]
            seen.add(first)
            for rule in mesh:
                fresh = [other for other in neighbours[rule] if other not in seen]
                seen.update(fresh)
                mesh += fresh
            yield mesh


def _box(rule: Rule) -> Box:
    return (rule.start, rule.at, rule.end, rule.at) if rule.horizontal else (rule.at, rule.start, rule.at, rule.end)


def _extent(mesh: list[Rule]) -> Box:
    return enclose(map(_box, mesh))


def _edge(rule: Rule) -> dict[str, Any]:
    x0, top, x1, bottom = _box(rule)
    sides = {"x0": x0, "top": top, "x1": x1, "bottom": bottom, "width": x1 - x0, "height": bottom - top}
    return {**sides, "orientation": "h" if rule.horizontal else "v"}


@dataclass(slots=True)
class _Lattice:
    """`slots[row][column]` is the box of the cell that covers that position."""

    xs: list[float]
    ys: list[float]
    slots: list[list[Box]]
    mesh: list[Rule]

    @classmethod
    def of(cls, mesh: list[Rule]) -> "_Lattice | None":
        left, top, right, bottom = _extent(mesh)
        if right - left < 12 or bottom - top < 4:
            return None
        # Close the outline: a table may lack its side borders, or its last rule at the edge of a page.
        outline = [Rule(True, y, left, right) for y in (top, bottom)]
        outline += [Rule(False, x, top, bottom) for x in (left, right)]
        edges = merge_edges([_edge(rule) for rule in mesh + outline], _SNAP, _SNAP, _SNAP, _SNAP)
        for edge in edges:  # Snapping leaves rounding errors, and pdfplumber compares positions exactly.
            edge.update({side: round(edge[side], 2) for side in ("x0", "x1", "top", "bottom")})
        crossings = edges_to_intersections(edges, _SNAP, _SNAP)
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

    def share_out(self, glyphs: list[Glyph]) -> tuple[dict[Box, list[Glyph]], list[Glyph]]:
        inside: defaultdict[Box, list[Glyph]] = defaultdict(list)
        outside: list[Glyph] = []
        xs, ys = self.xs, self.ys
        for stroke, group in groupby(glyphs, key=lambda glyph: glyph.stroke):
            level = stroke.baseline - 0.3 * stroke.size
            if not stroke.turns and not ys[0] < level < ys[-1] + 0.6 * stroke.size:
                outside += group
                continue
            for glyph in group:
                x, y = glyph.centre if stroke.turns else ((glyph.left + glyph.right) / 2, level)
                if ys[-1] <= y < ys[-1] + 0.6 * stroke.size and not self._is_ruled(x, ys[-1]):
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
            if row and (y1 - y0 > 5 or _own(row, y0, y1))
        ]
        return Grid.of(kept or [[patch for group in patches.values() for patch in group]])

    def _patch(self, box: Box, glyphs: list[Glyph], drawing: Drawing, frame: Frame) -> Patch:
        left, top, right, bottom = box
        middle = (left + right) / 2
        patch = Patch(
            build_lines(glyphs, frame), box, frame, left, right, drawing.colour_at(middle, (top + bottom) / 2)
        )
        patch.open_above = top == self.ys[0] and not self._is_ruled(middle, top)
        patch.open_below = bottom == self.ys[-1] and not self._is_ruled(middle, bottom)
        return patch

    def _is_ruled(self, x: float, y: float) -> bool:
        return any(rule.horizontal and abs(rule.at - y) <= _SNAP and rule.start <= x <= rule.end for rule in self.mesh)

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
    return min(box[2] - box[0], box[3] - box[1]) <= 5


def _own(row: list[Patch], top: float, bottom: float) -> bool:
    return any(patch.lines and (patch.box[1], patch.box[3]) == (top, bottom) for patch in row)
