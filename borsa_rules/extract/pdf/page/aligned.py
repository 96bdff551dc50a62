"""Tables with no upright rules: text that tabs or invisible cells keep in columns."""

from dataclasses import dataclass
from itertools import groupby, pairwise

from borsa_rules.extract.pdf.geometry import enclose
from borsa_rules.extract.pdf.page.columns import Column, find_columns, touched
from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page, Patch, Span
from borsa_rules.extract.pdf.page.prose import closed_up, is_justified, lift_margin_marks, with_justified_lines_closed
from borsa_rules.extract.pdf.page.wording import BULLETS, is_unfinished, is_value, marker, starts_in_lower_case
from borsa_rules.extract.pdf.painted.ink import DrawnLine
from borsa_rules.model.document import Run

_WIDEST_STEP = 3.6  # Between two rows, in ems.


def find_aligned(page: Page) -> None:
    lift_margin_marks(page)
    items: list[Item] = []
    for (plain, column), group in groupby(page.items, key=lambda item: (_is_level_line(item), item.column)):
        found = list(group)
        if plain:
            lines = [_attach_marker(line) for line in found if isinstance(line, Line)]
            found = _scan(with_justified_lines_closed(lines), page.rules)
        for item in found:
            item.column = item.column or column
        items += found
    page.items = items


def _is_level_line(item: Item) -> bool:
    return isinstance(item, Line) and not item.sideways


def as_row(line: Line, above: Grid) -> Grid | None:
    """A lone line at the top of a page, as one more row of the unruled table that ended the page before."""
    model = max(above.rows, key=len)
    columns = [(patch.left, patch.right) for patch in model]
    if above.ruled or len(line.spans) < 2 or any(len(touched(span, columns)) != 1 for span in line.spans):
        return None
    return _grid([[line]], columns)


def _attach_marker(line: Line) -> Line:
    """The tab after a list marker makes no column."""
    if len(line.spans) < 2:
        return line
    first, second, *rest = line.spans
    found = marker(f"{first.text} {second.text}")
    is_marker = (found and found[1] == first.text) or first.text == "o" or all(run.raised for run in first.runs)
    close = second.left - first.right < 4.5 * line.size
    if not is_marker or (is_value(second.text) and not (first.text in BULLETS and close and not rest)):
        return line
    space = Run(" ", first.runs[-1].struck and second.runs[0].struck)
    joined = line.only([Span([*first.runs, space, *second.runs], first.left, second.right, first.first_word), *rest])
    joined.hanging = second.left
    return joined


def _scan(lines: list[Line], rules: list[DrawnLine]) -> list[Item]:
    items: list[Item] = []
    done = index = 0
    while index < len(lines):
        if len(lines[index].spans) > 1 and (found := _region(lines, index, done, rules)):
            start, end = found
            items += [*lines[done:start], *_read(lines[start:end], rules)]
            done = index = end
        else:
            index += 1
    return items + lines[done:]


def _gutters(line: Line) -> list[Column]:
    return [(before.right, after.left) for before, after in pairwise(line.spans)]


def _narrow(gutters: list[Column], line: Line) -> list[Column]:
    """What is left of the gutters once this line is in the table."""
    free = [(-1e9, line.box[0]), *_gutters(line), (line.box[2], 1e9)]
    parts = [(max(left, start), min(right, end)) for left, right in gutters for start, end in free]
    return [(left, right) for left, right in parts if right - left > 0.5 * line.size]


def _ruled_between(above: Line, below: Line, rules: list[DrawnLine]) -> bool:
    left, right = min(above.box[0], below.box[0]), max(above.box[2], below.box[2])
    cover = sum(
        max(0, min(r.end, right) - max(r.start, left)) for r in rules if above.baseline < r.at < below.box[1] + 1
    )
    return cover > 0.3 * (right - left)


def _region(lines: list[Line], first: int, floor: int, rules: list[DrawnLine]) -> tuple[int, int] | None:
    gutters, last, rows = _gutters(lines[first]), first, 1
    for index in range(first + 1, len(lines)):
        line, above = lines[index], lines[index - 1]
        left = _narrow(gutters, line)
        step = (line.baseline - above.baseline) / line.size
        if not left or step > _WIDEST_STEP * (1 + _ruled_between(above, line, rules)) or index - last > 12:
            break
        if len(line.spans) > 1:
            if not any(start <= a and b <= end for a, b in left for start, end in _gutters(line)):
                break
            # A lead-in between two lists is not a row of both.
            if any(
                other.text.endswith(":") and _stands_alone(lines, at)
                for at, other in enumerate(lines[last + 1 : index], last + 1)
            ):
                break
            last, rows = index, rows + 1
        elif line.size > 1.1 * above.size or (
            step > 1.6 and len(line.text) > 50 and not _ruled_between(above, line, rules)
        ):
            break
        gutters = left
    if rows < 2:
        return None
    columns = find_columns(lines[first : last + 1])
    if len(columns) < 2:
        return None
    while first > floor and _belongs(lines[first - 1], lines[first], columns, rules):
        first -= 1
    while last + 1 < len(lines) and _belongs(lines[last + 1], lines[last], columns, rules):
        last += 1
    return first, last + 1


def _stands_alone(lines: list[Line], index: int) -> bool:
    return lines[index].box[0] < min(lines[index - 1].box[0], lines[index + 1].box[0]) + 2


def _belongs(line: Line, row: Line, columns: list[Column], rules: list[DrawnLine]) -> bool:
    """Whether a line just outside the table is a heading over its values, or the rest of a cell at its end."""
    above, below = (line, row) if line.baseline < row.baseline else (row, line)
    step = (below.baseline - above.baseline) / row.size
    held = touched(line.spans[0], columns)
    if len(line.spans) > 1 or abs(line.size - row.size) > 0.3 or marker(line.text):
        return False
    if line is above and line.box[0] > columns[0][1] and step < 2.6 and not line.text.endswith((":", ".")):
        return bool(held) or line.box[0] < columns[-1][1]
    if len(held) != 1 or step > 1.45 or line.bold != row.bold or _ruled_between(above, below, rules):
        return False
    if step < 0.9 or held[0] > 0:
        return True
    if line.text.endswith((":", ".")):
        return False
    fenced = any(abs(rule.at - line.baseline) < 2.5 * line.size for rule in rules)
    cut_short = row.spans[0].right - row.box[0] + line.spans[0].first_word > columns[0][1] - columns[0][0]
    return fenced or (line is below and (line.text[0].islower() or line.text[0] == "(" or cut_short))


def _read(lines: list[Line], rules: list[DrawnLine]) -> list[Item]:
    columns = find_columns(lines)
    if len(columns) < 2:
        return list(lines)
    if is_justified(lines):
        return [closed_up(line) for line in lines]
    stacks = [
        [line.only(spans) for line in lines if (spans := _within(line, index, columns))]
        for index in range(len(columns))
    ]
    if all(_is_prose(stack, column) for stack, column in zip(stacks, columns, strict=True)):
        for stack, column in zip(stacks, columns, strict=True):
            for line in stack:
                line.column = column
        return [line for stack in stacks for line in stack]
    return [_grid(_rows(lines, columns, rules), columns)]


def _within(line: Line, index: int, columns: list[Column]) -> list[Span]:
    return [span for span in line.spans if touched(span, columns)[0] == index]


def _is_prose(stack: list[Line], column: Column) -> bool:
    """A column of a page set in two or three: many lines, most of them full of words."""
    width = column[1] - column[0]
    full = sum(line.box[2] - line.box[0] > 0.8 * width and line.text.count(" ") > 3 for line in stack)
    return len(stack) > 3 and full > 0.55 * len(stack) and width > 0.22 * stack[0].frame.width


@dataclass(slots=True)
class _AlignedRow:
    lines: list[Line]
    cells: dict[int, Span]  # The last span in each column.


def _rows(lines: list[Line], columns: list[Column], rules: list[DrawnLine]) -> list[list[Line]]:
    fences = [_ruled_between(above, below, rules) for above, below in pairwise(lines)]
    steps = [below.baseline - above.baseline for above, below in pairwise(lines)]
    valued = sum(any(is_value(span.text) for span in line.spans[1:]) for line in lines)
    fenced = sum(fences) >= max(2, 0.6 * (valued - 1))
    # Where rows are set further apart than the lines of a cell, a short step is a wrap.
    wrap_step = 0.85 * max(steps, default=0) if sum(step > 1.45 * lines[0].size for step in steps) > 1 else 0
    rows: list[_AlignedRow] = []
    for index, line in enumerate(lines):
        cells = {touched(span, columns)[0]: span for span in line.spans}
        is_row = len(cells) == len(columns)
        if (
            not index
            or fences[index - 1]
            or any(_are_values(rows[-1].cells.get(at), cells[at], is_row) for at in cells if at)
        ):
            joins = False
        elif fenced or steps[index - 1] < 0.9 * line.size:
            joins = True
        elif steps[index - 1] > 1.45 * line.size or marker(line.text):
            joins = False
        else:
            joins = steps[index - 1] < wrap_step or _wraps(rows[-1], cells, columns)
            joins = joins or (steps[index - 1] < 0.8 * max(steps) and _runs_on(rows[-1], cells))
        if joins:
            rows[-1].lines.append(line)
            rows[-1].cells.update(cells)
        else:
            rows.append(_AlignedRow([line], cells))
    return [row.lines for row in rows]


def _are_values(above: Span | None, below: Span, below_is_row: bool) -> bool:
    if above is None or (above.is_struck != below.is_struck and not below_is_row):
        return False  # An old figure over a new one may be one cell.
    return is_value(above.text) and is_value(below.text) and not is_unfinished(above.text)


def _runs_on(row: _AlignedRow, cells: dict[int, Span]) -> bool:
    """Whether at least half of the cells go on in the middle of a phrase."""
    going_on = sum(
        at in row.cells and (starts_in_lower_case(span.text) or is_unfinished(row.cells[at].text))
        for at, span in cells.items()
    )
    return going_on >= len(cells) / 2


def _wraps(row: _AlignedRow, cells: dict[int, Span], columns: list[Column]) -> bool:
    """Whether evenly spaced lines are one row all the same."""
    shared = [(row.cells[at], span, columns[at]) for at, span in cells.items() if at in row.cells]
    if not shared or (len(cells) == len(columns) == len(row.cells) and any(is_value(s.text) for s in cells.values())):
        return False
    is_wordy = any(before.text.count(" ") > 2 for before, _, _ in shared)
    return all(
        is_unfinished(before.text)
        or (
            (after.text[0].islower() or after.text[0] == "(")
            and before.right - before.left + after.first_word > right - left
            and (len(shared) < len(columns) or is_wordy)
        )
        for before, after, (left, right) in shared
    )


def _grid(rows: list[list[Line]], columns: list[Column]) -> Grid:
    edges = [columns[0][0], *((before[1] + after[0]) / 2 for before, after in pairwise(columns)), columns[-1][1]]
    grid = []
    for lines in rows:
        _, top, _, bottom = enclose(line.box for line in lines)
        bridged = {at for line in lines for span in line.spans for at in touched(span, columns)[1:]}
        starts = [at for at in range(len(columns)) if at not in bridged]
        row = []
        for start, end in pairwise([*starts, len(columns)]):
            held = [(line, [s for at in range(start, end) for s in _within(line, at, columns)]) for line in lines]
            own = [line.only(spans) for line, spans in held if spans]
            left, right = edges[start], edges[end]
            row.append(Patch(own, (left, top, right, bottom), lines[0].frame, left, right, maybe_merged=not own))
        grid.append(row)
    return Grid.of(grid, ruled=False)
