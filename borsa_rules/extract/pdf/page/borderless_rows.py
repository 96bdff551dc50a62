"""Finds the borderless rows of a ruled table: those that Word prints as deleted, and a body under a boxed header."""

import re
from itertools import pairwise
from math import inf

from borsa_rules.extract.pdf.content.primitives import DrawnLine, horizontal_rule, vertical_rule
from borsa_rules.extract.pdf.page.layout import Grid, Line, Row, horizontal_lines
from borsa_rules.extract.pdf.page.text_patterns import is_value

_YEAR = re.compile(r"(19|20)\d\d")
_NEAR = 1.7  # Between a row and the next, in ems.


def missing_borders(grids: list[Grid], lines: list[Line]) -> list[DrawnLine]:
    """Return the rules to add so that borderless rows join their tables. `lines` are those outside every grid."""
    lines = sorted(horizontal_lines(lines), key=lambda line: line.baseline)
    return [rule for grid in grids for rule in _borders_around(grid, grids, lines)]


def _borders_around(grid: Grid, grids: list[Grid], lines: list[Line]) -> list[DrawnLine]:
    fullest_row = max(grid.rows, key=len)
    if len(fullest_row) < 2:
        return []
    edges = [grid.left, *(cell.box[0] for cell in fullest_row[1:]), grid.right]
    ceiling, floor = _free_space(grid, grids)
    is_header = len(grid.rows) < 4 and not any(map(_has_figure, grid.rows[1:]))
    below = [line for line in lines if grid.bottom < line.baseline < floor]
    above = [line for line in reversed(lines) if ceiling < line.baseline < grid.top]
    rules = []
    if rows := _adjoining_rows(below, grid.bottom, edges, only_struck=not is_header):
        end = rows[-1].bottom + 1
        rules += _borders(edges, grid.bottom, floor if floor - end < _NEAR * rows[-1].size else end)
    rows = _adjoining_rows(above, grid.top, edges, only_struck=True)
    # Rows between two grids have already been added to the upper one.
    if rows and rows[-1].top - ceiling >= _NEAR * rows[-1].size:
        rules += _borders(edges, rows[-1].top - 1, grid.top)
    return rules


def _free_space(grid: Grid, grids: list[Grid]) -> tuple[float, float]:
    """Return the bottom of the nearest grid above this one, and the top of the nearest below it."""
    in_line = [other for other in grids if other is not grid and other.left < grid.right and grid.left < other.right]
    ceiling = max((other.bottom for other in in_line if other.bottom <= grid.top), default=-inf)
    return ceiling, min((other.top for other in in_line if other.top >= grid.bottom), default=inf)


def _has_figure(row: Row) -> bool:
    texts = (line.text for cell in row[1:] for line in cell.lines)
    return any(is_value(text) and not _YEAR.fullmatch(text) for text in texts)


def _adjoining_rows(lines: list[Line], y: float, edges: list[float], *, only_struck: bool) -> list[Line]:
    """Return the leading `lines` that are rows of the table. `lines` are sorted outwards from its border at `y`."""
    rows: list[Line] = []
    for line in lines:
        gap = min(abs(line.top - y), abs(line.bottom - y))
        if gap > _NEAR * line.size or not _fits_columns(line, edges) or (only_struck and not line.is_struck):
            break
        rows.append(line)
        y = max(line.top, line.bottom, key=lambda side: abs(side - y))
    while len(rows) > 1 and _filled_columns(rows[-1:], edges) == {0} and not _is_wrap(rows[-2], rows[-1]):
        rows.pop()
    return rows if len(_filled_columns(rows, edges)) > 1 and _are_deleted_or_figures(rows) else []


def _fits_columns(line: Line, edges: list[float]) -> bool:
    is_inside = edges[0] - 1 < line.left and line.right < edges[-1] + 1
    return is_inside and not any(span.left + 1 < x < span.right - 1 for span in line.spans for x in edges)


def _filled_columns(lines: list[Line], edges: list[float]) -> set[int]:
    middles = [span.middle for line in lines for span in line.spans]
    return {index for index, (left, right) in enumerate(pairwise(edges)) if any(left <= x < right for x in middles)}


def _is_wrap(before: Line, line: Line) -> bool:
    return line.is_struck and abs(line.baseline - before.baseline) < 1.4 * line.size


def _are_deleted_or_figures(lines: list[Line]) -> bool:
    figures = sum(line.has_tabs and is_value(line.spans[-1].text) for line in lines)
    return figures > 1 or all(line.is_struck for line in lines)


def _borders(edges: list[float], top: float, bottom: float) -> list[DrawnLine]:
    verticals = [vertical_rule(x, top, bottom) for x in edges]
    return verticals + [horizontal_rule(y, edges[0], edges[-1]) for y in (top, bottom)]
