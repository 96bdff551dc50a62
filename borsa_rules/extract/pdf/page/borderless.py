"""Rows of a ruled table that have no borders: those that Word prints as deleted, and a body under a boxed header."""

from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Grid, Line, Patch
from borsa_rules.extract.pdf.page.wording import is_value
from borsa_rules.extract.pdf.painted.ink import DrawnLine

_NEAR = 1.7  # Between a row and the next, in ems.


def missing_borders(grids: list[Grid], lines: list[Line]) -> list[DrawnLine]:
    """The rules that would take such rows into their tables. `lines` are those outside every grid."""
    rules: list[DrawnLine] = []
    level = sorted((line for line in lines if not line.sideways), key=lambda line: line.baseline)
    for grid in grids:
        model = max(grid.rows, key=len)
        if len(model) < 2:
            continue
        left, top, right, bottom = grid.box
        edges = [left, *(patch.box[0] for patch in model[1:]), right]
        beside = [other for other in grids if other is not grid and other.box[0] < right and left < other.box[2]]
        floor = min((other.box[1] for other in beside if other.box[1] >= bottom), default=float("inf"))
        ceiling = max((other.box[3] for other in beside if other.box[3] <= top), default=float("-inf"))
        is_header = not any(_has_figure(row) for row in grid.rows[1:]) and len(grid.rows) < 4
        under = _rows([line for line in level if bottom < line.baseline < floor], bottom, edges, is_header)
        over = _rows([line for line in reversed(level) if ceiling < line.baseline < top], top, edges, False)
        if under:
            end = under[-1].box[3] + 1
            rules += _box(edges, bottom, floor if floor - end < _NEAR * under[-1].size else end)
        # Rows between two parts of a table were taken by the upper part.
        if over and over[-1].box[1] - ceiling >= _NEAR * over[-1].size:
            rules += _box(edges, over[-1].box[1] - 1, top)
    return rules


def _has_figure(row: list[Patch]) -> bool:
    return any(is_value(line.text) and len(line.text) != 4 for patch in row[1:] for line in patch.lines)  # Not a year.


def _rows(lines: list[Line], edge: float, edges: list[float], under_header: bool) -> list[Line]:
    """The lines, going away from the table's `edge`, that keep to its columns."""
    taken: list[Line] = []
    for line in lines:
        gap = min(abs(line.box[1] - edge), abs(line.box[3] - edge))
        inside = edges[0] - 1 < line.box[0] and line.box[2] < edges[-1] + 1
        crosses = any(span.left + 1 < x < span.right - 1 for span in line.spans for x in edges)
        if gap > _NEAR * line.size or not inside or crosses or not (line.is_struck or under_header):
            break
        taken.append(line)
        edge = max(line.box[1], line.box[3], key=lambda side: abs(side - edge))
    while len(taken) > 1 and _column(taken[-1], edges) == {0} and not _is_wrap(taken[-2], taken[-1]):
        taken.pop()
    filled = {column for line in taken for column in _column(line, edges)}
    figures = sum(is_value(line.spans[-1].text) and len(line.spans) > 1 for line in taken)
    is_row = all(line.is_struck for line in taken) or figures > 1
    return taken if len(filled) > 1 and is_row else []


def _column(line: Line, edges: list[float]) -> set[int]:
    return {
        index
        for index, (left, right) in enumerate(pairwise(edges))
        for span in line.spans
        if left <= span.middle < right
    }


def _is_wrap(before: Line, line: Line) -> bool:
    return line.is_struck and abs(line.baseline - before.baseline) < 1.4 * line.size


def _box(edges: list[float], top: float, bottom: float) -> list[DrawnLine]:
    return [DrawnLine(False, x, top, bottom) for x in edges] + [
        DrawnLine(True, y, edges[0], edges[-1]) for y in (top, bottom)
    ]
