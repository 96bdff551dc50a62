"""Finds tables with no vertical rules, whose text is kept in columns by tabs or invisible cells.

A *step* is the distance from one baseline to the next.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise

from borsa_rules.extract.pdf.content.primitives import DrawnLine
from borsa_rules.extract.pdf.geometry import bounding_box
from borsa_rules.extract.pdf.page.columns import find_columns, overlapped_columns
from borsa_rules.extract.pdf.page.false_columns import is_justified, set_aside_margin_marks, without_justified_tabs
from borsa_rules.extract.pdf.page.layout import Column, Grid, GridCell, Item, Line, Page, Row, Span
from borsa_rules.extract.pdf.page.text_patterns import (
    BULLETS,
    is_unfinished,
    is_value,
    list_marker,
    starts_in_lower_case,
    starts_mid_phrase,
)

_WIDEST_STEP = 3.6  # Between two rows, in ems.
_MAX_LINES_IN_A_ROW = 12


def find_aligned_tables(page: Page) -> None:
    """Replace each run of lines whose text is aligned in columns with a grid."""
    set_aside_margin_marks(page)
    items: list[Item] = []
    for (are_lines, column), group in groupby(page.items, key=lambda item: (_is_horizontal_line(item), item.column)):
        run = list(group)
        if are_lines:
            lines = [_attach_marker(line) for line in run if isinstance(line, Line)]
            run = _with_tables(without_justified_tabs(lines), page.rules)
        for item in run:
            item.column = item.column or column
        items += run
    page.items = items


def as_next_row(line: Line, above: Grid) -> Grid | None:
    """Return a line as one more row of the unruled table that ended the page before, if it fits the columns."""
    columns = [(cell.left, cell.right) for cell in max(above.rows, key=len)]
    if above.ruled or not line.has_tabs or any(len(overlapped_columns(span, columns)) != 1 for span in line.spans):
        return None
    return _build_grid([[line]], columns)


def _is_horizontal_line(item: Item) -> bool:
    return isinstance(item, Line) and not item.sideways


def _attach_marker(line: Line) -> Line:
    """Return the line with a space for the tab after its list marker, so that the marker makes no column."""
    if not line.has_tabs:
        return line
    first, second, *rest = line.spans
    marker = list_marker(f"{first.text} {second.text}")
    is_marker = (marker and marker.text == first.text) or first.text == "o" or all(run.raised for run in first.runs)
    is_bulleted = first.text in BULLETS and second.left - first.right < 4.5 * line.size and not rest
    if not is_marker or (is_value(second.text) and not is_bulleted):
        return line
    joined = line.with_spans([*line.with_spans([first, second]).without_tabs().spans, *rest])
    joined.hanging_indent = second.left
    return joined


def _with_tables(lines: list[Line], rules: list[DrawnLine]) -> list[Item]:
    items: list[Item] = []
    done = index = 0
    while index < len(lines):
        if lines[index].has_tabs and (table := _table_range(lines, index, done, rules)):
            start, end = table
            items += [*lines[done:start], *_read_table(lines[start:end], rules)]
            done = index = end
        else:
            index += 1
    return items + lines[done:]


def _table_range(lines: list[Line], first: int, earliest: int, rules: list[DrawnLine]) -> tuple[int, int] | None:
    """Return the slice of `lines` that makes a table with the row at `first`. It starts no earlier than `earliest`."""
    last = _last_row(lines, first, rules)
    if last == first:
        return None
    columns = find_columns(lines[first : last + 1])
    if len(columns) < 2:
        return None
    while first > earliest and _belongs_to_table(lines[first - 1], lines[first], columns, rules):
        first -= 1
    while last + 1 < len(lines) and _belongs_to_table(lines[last + 1], lines[last], columns, rules):
        last += 1
    return first, last + 1


def _last_row(lines: list[Line], first: int, rules: list[DrawnLine]) -> int:
    """Return the index of the last line with tabs that shares a gutter with every line from `first` on."""
    gutters, last = _gutters(lines[first]), first
    for index in range(first + 1, len(lines)):
        line = lines[index]
        gutters = _narrowed(gutters, line)
        if not gutters or index - last > _MAX_LINES_IN_A_ROW or _is_set_apart(lines[index - 1], line, rules):
            break
        if line.has_tabs:
            has_lead_in = any(_is_lead_in(lines, between) for between in range(last + 1, index))
            if has_lead_in or not _has_tab_at(gutters, line):
                break
            last = index
    return last


def _gutters(line: Line) -> list[Column]:
    return [(before.right, after.left) for before, after in pairwise(line.spans)]


def _narrowed(gutters: list[Column], line: Line) -> list[Column]:
    """Return what is left of the gutters once this line is in the table."""
    blanks = [(-1e9, line.left), *_gutters(line), (line.right, 1e9)]
    parts = [(max(left, start), min(right, end)) for left, right in gutters for start, end in blanks]
    return [(left, right) for left, right in parts if right - left > 0.5 * line.size]


def _has_tab_at(gutters: list[Column], line: Line) -> bool:
    return any(start <= left and right <= end for left, right in gutters for start, end in _gutters(line))


def _is_set_apart(above: Line, line: Line, rules: list[DrawnLine]) -> bool:
    """Return whether a line is too far below the one above, or too like a heading or prose, to be in its table."""
    step = (line.baseline - above.baseline) / line.size
    is_ruled = _is_ruled_between(above, line, rules)
    if step > _WIDEST_STEP * (2 if is_ruled else 1):
        return True
    if line.has_tabs:
        return False
    return line.size > 1.1 * above.size or (step > 1.6 and len(line.text) > 50 and not is_ruled)


def _is_ruled_between(above: Line, below: Line, rules: list[DrawnLine]) -> bool:
    left, right = min(above.left, below.left), max(above.right, below.right)
    between = (rule for rule in rules if above.baseline < rule.position < below.top + 1)
    return sum(max(0, min(rule.end, right) - max(rule.start, left)) for rule in between) > 0.3 * (right - left)


def _is_lead_in(lines: list[Line], index: int) -> bool:
    """Return whether a line introduces a new list: it ends in a colon and is not indented."""
    line = lines[index]
    return line.text.endswith(":") and line.left < min(lines[index - 1].left, lines[index + 1].left) + 2


def _belongs_to_table(line: Line, row: Line, columns: list[Column], rules: list[DrawnLine]) -> bool:
    """Return whether a line next to the table's first or last `row` is a heading over its values, or part of a cell."""
    if line.has_tabs or abs(line.size - row.size) > 0.3 or list_marker(line.text):
        return False
    above, below = (line, row) if line.baseline < row.baseline else (row, line)
    step = (below.baseline - above.baseline) / row.size
    overlapped = overlapped_columns(line.spans[0], columns)
    is_sentence = line.text.endswith((":", "."))
    if line is above and line.left > columns[0][1] and step < 2.6 and not is_sentence:
        return bool(overlapped) or line.left < columns[-1][1]
    if len(overlapped) != 1 or step > 1.45 or line.bold != row.bold or _is_ruled_between(above, below, rules):
        return False
    if step < 0.9 or overlapped[0] > 0:
        return True
    return not is_sentence and _is_part_of_label(line, row, columns[0], rules)


def _is_part_of_label(line: Line, row: Line, column: Column, rules: list[DrawnLine]) -> bool:
    if any(abs(rule.position - line.baseline) < 2.5 * line.size for rule in rules):
        return True
    label_is_full = row.spans[0].right - row.left + line.spans[0].first_word_width > column[1] - column[0]
    return line.baseline >= row.baseline and (starts_mid_phrase(line.text) or label_is_full)


def _read_table(lines: list[Line], rules: list[DrawnLine]) -> list[Item]:
    """Return the lines as a grid, unless they turn out to be justified text, or prose in columns of unequal width."""
    columns = find_columns(lines)
    if len(columns) < 2:
        return list(lines)
    if is_justified(lines):
        return [line.without_tabs() for line in lines]
    by_column = [_lines_in_columns(lines, range(index, index + 1), columns) for index in range(len(columns))]
    if not all(map(_is_prose, by_column, columns)):
        return [_build_grid(_group_into_rows(lines, columns, rules), columns)]
    items: list[Item] = []
    for column_lines, column in zip(by_column, columns, strict=True):
        for line in column_lines:
            line.column = column
        items += column_lines
    return items


def _lines_in_columns(lines: list[Line], indices: range, columns: list[Column]) -> list[Line]:
    """Return the parts of the lines that start in the columns with these indices."""
    parts = []
    for line in lines:
        spans = [span for index in indices for span in line.spans if overlapped_columns(span, columns)[0] == index]
        if spans:
            parts.append(line.with_spans(spans))
    return parts


def _is_prose(lines: list[Line], column: Column) -> bool:
    """Return whether a column is wide and has many lines, most of them full of words."""
    width = column[1] - column[0]
    full = sum(line.width > 0.8 * width and line.text.count(" ") > 3 for line in lines)
    return len(lines) > 3 and full > 0.55 * len(lines) and width > 0.22 * lines[0].frame.width


@dataclass(slots=True)
class _AlignedRow:
    lines: list[Line]
    spans: dict[int, Span]  # The last span in each column.

    @classmethod
    def of(cls, line: Line, columns: list[Column]) -> "_AlignedRow":
        return cls([line], {overlapped_columns(span, columns)[0]: span for span in line.spans})


def _group_into_rows(lines: list[Line], columns: list[Column], rules: list[DrawnLine]) -> list[list[Line]]:
    ruled = [_is_ruled_between(above, below, rules) for above, below in pairwise(lines)]
    steps = [below.baseline - above.baseline for above, below in pairwise(lines)]
    with_values = sum(any(is_value(span.text) for span in line.spans[1:]) for line in lines)
    rules_separate_rows = sum(ruled) >= max(2, 0.6 * (with_values - 1))
    rows = [_AlignedRow.of(lines[0], columns)]
    for line, is_under_rule in zip(lines[1:], ruled, strict=True):
        row, below = rows[-1], _AlignedRow.of(line, columns)
        if is_under_rule or _has_second_value(row, below, columns):
            rows.append(below)
        elif rules_separate_rows or _is_same_row(row, below, columns, steps, lines[0].size):
            row.lines.append(line)
            row.spans.update(below.spans)
        else:
            rows.append(below)
    return [row.lines for row in rows]


def _has_second_value(row: _AlignedRow, below: _AlignedRow, columns: list[Column]) -> bool:
    """Return whether `below` has a value in a column, after the first, where the row already has one."""
    for index, lower in below.spans.items():
        upper = row.spans.get(index)
        if not index or upper is None:
            continue
        # An old figure over a new one may be one cell.
        is_old_and_new = upper.is_struck != lower.is_struck and len(below.spans) != len(columns)
        if not is_old_and_new and is_value(upper.text) and is_value(lower.text) and not is_unfinished(upper.text):
            return True
    return False


def _is_same_row(row: _AlignedRow, below: _AlignedRow, columns: list[Column], steps: list[float], size: float) -> bool:
    """Return whether a line continues a row, going by its wording and by the `steps` of the whole table."""
    line = below.lines[0]
    step = line.baseline - row.lines[-1].baseline
    if step < 0.9 * line.size:
        return True
    if step > 1.45 * line.size or list_marker(line.text):
        return False
    # If rows are further apart than the lines within a cell, a short step means that a cell's text wrapped.
    if step < 0.85 * max(steps) and sum(other > 1.45 * size for other in steps) > 1:
        return True
    return _all_cells_wrap(row, below, columns) or (step < 0.8 * max(steps) and _half_of_cells_continue(row, below))


def _half_of_cells_continue(row: _AlignedRow, below: _AlignedRow) -> bool:
    continuing = sum(
        index in row.spans and (starts_in_lower_case(span.text) or is_unfinished(row.spans[index].text))
        for index, span in below.spans.items()
    )
    return continuing >= len(below.spans) / 2


def _all_cells_wrap(row: _AlignedRow, below: _AlignedRow, columns: list[Column]) -> bool:
    """Return whether, in each column that both have text in, `below` reads as the rest of the row's text."""
    shared = [index for index in below.spans if index in row.spans]
    both_are_full_rows = len(below.spans) == len(row.spans) == len(columns)
    if not shared or (both_are_full_rows and any(is_value(span.text) for span in below.spans.values())):
        return False
    may_wrap = len(shared) < len(columns) or any(row.spans[index].text.count(" ") > 2 for index in shared)
    for index in shared:
        upper, lower, (left, right) = row.spans[index], below.spans[index], columns[index]
        is_full = upper.width + lower.first_word_width > right - left
        if not (is_unfinished(upper.text) or (may_wrap and is_full and starts_mid_phrase(lower.text))):
            return False
    return True


def _build_grid(rows: list[list[Line]], columns: list[Column]) -> Grid:
    edges = [columns[0][0], *((before[1] + after[0]) / 2 for before, after in pairwise(columns)), columns[-1][1]]
    return Grid.of([_build_row(lines, columns, edges) for lines in rows], ruled=False)


def _build_row(lines: list[Line], columns: list[Column], edges: list[float]) -> Row:
    _, top, _, bottom = bounding_box(line.box for line in lines)
    bridged = {index for line in lines for span in line.spans for index in overlapped_columns(span, columns)[1:]}
    starts = [index for index in range(len(columns)) if index not in bridged]
    row = []
    for start, end in pairwise([*starts, len(columns)]):
        parts = _lines_in_columns(lines, range(start, end), columns)
        left, right = edges[start], edges[end]
        row.append(GridCell(parts, (left, top, right, bottom), lines[0].frame, left, right, maybe_merged=not parts))
    return row
