"""Splits ruled cells that hold several rows or columns. For example, "Salt / Wool" beside "5% / 7%" is two rows."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import inf

from borsa_rules.extract.pdf.geometry import bounding_box
from borsa_rules.extract.pdf.page.columns import crosses, find_columns
from borsa_rules.extract.pdf.page.layout import Column, GridCell, Line, Row
from borsa_rules.extract.pdf.page.text_patterns import is_unfinished, is_value, list_marker, starts_in_lower_case

Level = dict[GridCell, Line]  # The lines at one height in the cells of a row.
_PADDING = 4
_DIGIT = re.compile(r"\d")


def split_columns(rows: list[Row]) -> list[Row]:
    """Return the rows with each ruled column split up if most of its lines hold figures side by side."""
    columns: defaultdict[Column, list[GridCell]] = defaultdict(list)
    for cell in dict.fromkeys(cell for row in rows for cell in row):
        columns[cell.left, cell.right].append(cell)
    parts: dict[GridCell, Row] = {}
    for cells in columns.values():
        if cuts := _column_cuts([line for cell in cells for line in cell.lines]):
            parts.update({cell: _cut_into_columns(cell, cuts) for cell in cells})
    return [[part for cell in row for part in parts.get(cell, [cell])] for row in rows]


def _column_cuts(lines: list[Line]) -> list[float]:
    """Return the place in each gutter that the fewest spans cross, preferring its middle."""
    tabbed = [line for line in lines if _has_figure_after_tab(line)]
    if len(tabbed) < max(3, 0.5 * len(lines)):
        return []
    spans = [span for line in lines for span in line.spans]
    cuts = []
    for (_, left), (right, _) in pairwise(find_columns(tabbed)):
        places = [left + (right - left) * eighth / 8 for eighth in (4, 5, 3, 6, 2, 7, 1)] + [right - 1, left + 1]
        cuts.append(min(places, key=lambda x: sum(span.left < x < span.right for span in spans)))
    return cuts


def _has_figure_after_tab(line: Line) -> bool:
    if not line.has_tabs or not is_value(line.spans[-1].text):
        return False
    is_old_beside_new = not line.is_struck and any(span.is_struck for span in line.spans)
    return not (is_old_beside_new or list_marker(line.spans[0].text) or line.spans[0].text.endswith(":"))


def _cut_into_columns(cell: GridCell, cuts: list[float]) -> Row:
    if cell.is_sideways:
        return [cell]
    parts = []
    for left, right in pairwise([cell.left, *(x for x in cuts if not crosses(cell.lines, x)), cell.right]):
        lines = []
        for line in cell.lines:
            if spans := [span for span in line.spans if left <= span.middle < right]:
                lines.append(line.with_spans(spans))
        box = (left, cell.box[1], right, cell.box[3])
        parts.append(replace(cell, lines=lines, box=box, left=left, right=right, maybe_merged=not lines))
    return parts


def split_rows(rows: list[Row]) -> list[Row]:
    """Return the rows with each split up if its cells hold several labels, each beside its own figures."""
    merged = {cell for above, below in pairwise(rows) for cell in above if cell in below}
    filled = [[cell for cell in row if cell not in merged and cell.lines] for row in rows]
    inner_rows = [_inner_rows(cells) for cells in filled]
    if not any(inner_rows):
        return rows
    is_mostly_ruled = _is_mostly_ruled(filled, inner_rows)
    result: list[Row] = []
    for row, cells, inner in zip(rows, filled, inner_rows, strict=True):
        # A cell may contain two figures, so if most rows have borders, split only into three rows or more.
        fewest = 3 if is_mostly_ruled and not _is_deleted(cells) else 2
        result += _cut_into_rows(row, inner, merged) if len(inner) >= fewest else [row]
    return result


def _is_mostly_ruled(rows: list[Row], inner_rows: list[list[list[Level]]]) -> bool:
    # The first row is not counted, since it may be a header of years.
    single = [row for row, inner in zip(rows[1:], inner_rows[1:], strict=True) if not inner]
    with_figures = sum(any(_DIGIT.search(cell.text) for cell in row[1:]) for row in single)
    return with_figures > sum(map(bool, inner_rows))


def _is_deleted(cells: Row) -> bool:
    return all(line.is_struck for cell in cells for line in cell.lines)


def _inner_rows(cells: Row) -> list[list[Level]]:
    """Return the rows found inside one ruled row, each as a list of levels, or [] if it should not be split."""
    tall = [cell for cell in cells if len(cell.lines) > 1 and not cell.is_sideways]
    figure_cells = [cell for cell in tall[1:] if sum(is_value(line.text) for line in cell.lines) >= 2]
    if not figure_cells:
        return []
    label = tall[0]
    one_line_cells = [cell for cell in cells if len(cell.lines) == 1]
    if sum(is_value(cell.text) for cell in one_line_cells if cell.left > label.left) >= len(figure_cells):
        return []
    levels = _levels([label, *figure_cells])
    rows = _group_levels(levels, label)
    # Two rows are weak evidence, so do not split if any cell suggests a single row.
    if len(rows) == 2 and (one_line_cells or (len(levels) == 2 and _is_one_row(label, figure_cells))):
        return []
    return rows


def _levels(cells: Row) -> list[Level]:
    levels: list[Level] = []
    placed = [(line, cell) for cell in cells for line in cell.lines]
    for line, cell in sorted(placed, key=lambda pair: pair[0].baseline):
        if not levels or cell in levels[-1] or _step(levels[-1], {cell: line}) > 0.35:
            levels.append({})
        levels[-1][cell] = line
    return levels


def _step(above: Level, below: Level) -> float:
    """Return the distance between two levels, in ems."""
    upper, lower = next(iter(above.values())), next(iter(below.values()))
    return (lower.baseline - upper.baseline) / lower.size


def _group_levels(levels: list[Level], label: GridCell) -> list[list[Level]]:
    """Return the levels grouped into rows, or nothing if too few of those rows have a label."""
    rows = [levels[:1]]
    line_step = max(1, min((_step(above, below) for above, below in pairwise(levels)), default=0))
    for level, following in zip(levels[1:], [*levels[2:], {}], strict=True):
        if _continues_row(rows[-1], level, following, label, line_step):
            rows[-1].append(level)
        else:
            rows.append([level])
    labelled = sum(any(label in level for level in row) for row in rows)
    return rows if labelled >= max(2, 0.6 * len(rows)) else []


def _continues_row(row: list[Level], level: Level, following: Level, label: GridCell, line_step: float) -> bool:
    last = {cell: line for earlier in row for cell, line in earlier.items()}
    pairs = [(last[cell], line) for cell, line in level.items() if cell is not label and cell in last]
    if _starts_or_ends_deleted_row(last, level, label) or any(_are_two_entries(*pair) for pair in pairs):
        return False
    step = _step(row[-1], level)
    if step < 0.9:  # The figure is centred vertically beside a label of several lines.
        return True
    if len(row) == 1 and any(upper.is_struck != lower.is_struck for upper, lower in pairs):  # Old and new figures.
        return True
    if step > 1.3 * line_step:
        return False
    return any(not is_value(upper.text) for upper, _ in pairs) or _label_continues(label, last, level, following)


def _starts_or_ends_deleted_row(last: Level, level: Level, label: GridCell) -> bool:
    if label not in last or label not in level:
        return False
    return all(line.is_struck != last[label].is_struck for line in level.values())


def _label_continues(label: GridCell, last: Level, level: Level, following: Level) -> bool:
    """Return whether `level` starts no new label. `last` has each cell's latest line in the row."""
    if label not in last or label not in level:
        return True
    before, after = last[label], level[label]
    if before.bold != after.bold or before.text.endswith(":") or list_marker(after.text):
        return False
    if is_unfinished(before.text) or after.text[0] == "(":
        return True
    has_capitals = label.lines[0].text[0].isupper()
    if has_capitals and before.text[0].isupper() and starts_in_lower_case(after.text):
        return True
    # The line may start the next row instead, if figures are aligned with the last line of their labels.
    starts_next = label in following and after.text[0].isupper() and starts_in_lower_case(following[label].text)
    return _is_full(before, after, label) and not (starts_next and has_capitals and len(last) > 1)


def _are_two_entries(upper: Line, lower: Line) -> bool:
    """Return whether two lines in a column of figures are in different rows. An old and a new figure are not."""
    if is_unfinished(upper.text) and len(upper.text) > 1:
        return False
    if upper.is_struck != lower.is_struck:
        return False
    return is_value(lower.text) or (is_value(upper.text) and lower.text[0].isupper())


def _is_one_row(label: GridCell, figure_cells: Row) -> bool:
    """Return whether two levels are one row: a wrapped label, or a pair of figures such as "+50%" over "-20%"."""
    first, second = label.lines[:2]
    if all(cell.lines[0].text[0] == "+" and cell.lines[1].text[0] in "-–−" for cell in figure_cells):
        return True
    if is_unfinished(first.text):
        return True
    return len(figure_cells) == 1 and _is_full(first, second, label) and not is_value(first.text)


def _is_full(line: Line, following: Line, cell: GridCell) -> bool:
    """Return whether the first word of `following` would not have fitted on `line`."""
    width = line.width + 0.3 * line.size + following.spans[0].first_word_width
    return width > cell.box[2] - cell.box[0] - 2 * _PADDING


def _cut_into_rows(row: Row, inner_rows: list[list[Level]], merged: set[GridCell]) -> list[Row]:
    boxes = [bounding_box(line.box for level in levels for line in level.values()) for levels in inner_rows]
    cuts = [(above[3] + below[1]) / 2 for above, below in pairwise(boxes)]
    columns = [
        [cell] * len(inner_rows) if cell in merged or _spans_rows(cell, cuts) else _slices(cell, cuts) for cell in row
    ]
    return [list(cells) for cells in zip(*columns, strict=True)]


def _spans_rows(cell: GridCell, cuts: list[float]) -> bool:
    """Return whether a cell's text belongs to all the rows: it is sideways, or is one line that lies on a cut."""
    if cell.is_sideways:
        return True
    return len(cell.lines) == 1 and any(cell.lines[0].top + 2 < y < cell.lines[0].bottom - 2 for y in cuts)


def _slices(cell: GridCell, cuts: list[float]) -> list[GridCell]:
    left, top, right, bottom = cell.box
    slices: list[GridCell] = []
    for upper, lower in pairwise([-inf, *cuts, inf]):
        lines = [line for line in cell.lines if upper <= (line.top + line.bottom) / 2 < lower]
        part = replace(cell, lines=lines, box=(left, max(top, upper), right, min(bottom, lower)))
        part.open_above, part.open_below = cell.open_above and not slices, cell.open_below and lower > bottom
        part.maybe_merged = not lines and bool(cell.lines)
        slices.append(part)
    return slices
