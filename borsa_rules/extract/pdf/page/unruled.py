"""Rows and columns that a ruled table leaves to its text: "Salt / Wool" beside "5% / 7%" are two rows."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from borsa_rules.extract.pdf.page.columns import find_columns
from borsa_rules.extract.pdf.page.layout import Line, Patch
from borsa_rules.extract.pdf.page.wording import is_unfinished, is_value, marker, starts_in_lower_case

Row = list[Patch]
Level = dict[Patch, Line]  # The lines that stand side by side in the cells of a row.
_PADDING = 4
_DIGIT = re.compile(r"\d")


def split_columns(rows: list[Row]) -> list[Row]:
    """Where most lines of a ruled column hold figures side by side, it is several columns."""
    columns: defaultdict[tuple[float, float], list[Patch]] = defaultdict(list)
    for patch in dict.fromkeys(patch for row in rows for patch in row):
        columns[patch.left, patch.right].append(patch)
    parts: dict[Patch, Row] = {}
    for patches in columns.values():
        if cuts := _gutters([line for patch in patches for line in patch.lines]):
            parts.update({patch: _cut_upright(patch, cuts) for patch in patches})
    return [[part for patch in row for part in parts.get(patch, [patch])] for row in rows] if parts else rows


def _gutters(lines: list[Line]) -> list[float]:
    tabbed = [
        line
        for line in lines
        if len(line.spans) > 1
        and is_value(line.spans[-1].text)
        and not marker(line.spans[0].text)
        and not line.spans[0].text.endswith(":")
        and (line.is_struck or not any(span.is_struck for span in line.spans))  # Not an old figure beside the new.
    ]
    if len(tabbed) < max(3, 0.5 * len(lines)):
        return []
    spans = [span for line in lines for span in line.spans]
    cuts = []
    for (_, left), (right, _) in pairwise(find_columns(tabbed)):
        places = [left + (right - left) * eighth / 8 for eighth in (4, 5, 3, 6, 2, 7, 1)] + [right - 1, left + 1]
        cuts.append(min(places, key=lambda x: sum(span.left < x < span.right for span in spans)))
    return cuts


def _cut_upright(patch: Patch, cuts: list[float]) -> Row:
    spans = [span for line in patch.lines for span in line.spans]
    free = [x for x in cuts if not any(span.left < x < span.right for span in spans)]
    if any(line.sideways for line in patch.lines):
        return [patch]
    parts = []
    for left, right in pairwise([patch.left, *free, patch.right]):
        held = [(line, [span for span in line.spans if left <= span.middle < right]) for line in patch.lines]
        lines = [line.only(own) for line, own in held if own]
        box = (left, patch.box[1], right, patch.box[3])
        parts.append(replace(patch, lines=lines, box=box, left=left, right=right, maybe_merged=not lines))
    return parts


def split_rows(rows: list[Row]) -> list[Row]:
    """A cell may also hold two figures, so in a table that rules most of its rows two levels are not enough."""
    shared = {patch for above, below in pairwise(rows) for patch in above if patch in below}
    own = [[patch for patch in row if patch not in shared and patch.lines] for row in rows]
    found = [_group(cells) for cells in own]
    if not any(found):
        return rows
    # The first may be a header of years, and the last a total.
    inner = list(zip(own, found, strict=True))[1:]
    plain = sum(not groups and any(_DIGIT.search(patch.text) for patch in cells[1:]) for cells, groups in inner)
    is_ruled = plain > sum(map(bool, found))
    result: list[Row] = []
    for row, cells, groups in zip(rows, own, found, strict=True):
        is_deleted = all(line.is_struck for patch in cells for line in patch.lines)
        if len(groups) > (2 if is_ruled and not is_deleted else 1):
            result += _cut_level(row, groups, shared)
        else:
            result.append(row)
    return result


def _group(cells: Row) -> list[list[Level]]:
    """The levels of each row that the cells hold; none if they hold just one."""
    tall = [patch for patch in cells if len(patch.lines) > 1 and not any(line.sideways for line in patch.lines)]
    stacked = [patch for patch in tall[1:] if sum(is_value(line.text) for line in patch.lines) >= 2]
    if not stacked:
        return []
    label, levels = tall[0], _levels([tall[0], *stacked])
    lone = [patch for patch in cells if len(patch.lines) == 1]
    if sum(is_value(patch.text) for patch in lone if patch.left > label.left) >= len(stacked):
        return []
    groups = [levels[:1]]
    tightest = min((_step(above, below) for above, below in pairwise(levels)), default=0)
    for level, following in zip(levels[1:], [*levels[2:], {}], strict=True):
        if _goes_on(groups[-1], level, following, label, max(tightest, 1)):
            groups[-1].append(level)
        else:
            groups.append([level])
    labelled = sum(any(label in level for level in group) for group in groups)
    if len(groups) < 2 or labelled < max(2, 0.6 * len(groups)):
        return []
    # Two rows are so little evidence that every cell must agree.
    if len(groups) == 2 and (lone or (len(levels) == 2 and _is_one_row(label, stacked))):
        return []
    return groups


def _is_one_row(label: Patch, stacked: Row) -> bool:
    """A label that wraps, beside "+50% / -20%" or one cell of two figures."""
    first, second = label.lines[:2]
    if all(patch.lines[0].text[0] == "+" and patch.lines[1].text[0] in "-–−" for patch in stacked):
        return True
    return is_unfinished(first.text) or (
        len(stacked) == 1 and _is_full(first, second, label) and not is_value(first.text)
    )


def _levels(cells: Row) -> list[Level]:
    levels: list[Level] = []
    placed = [(line, cell) for cell in cells for line in cell.lines]
    for line, patch in sorted(placed, key=lambda pair: pair[0].baseline):
        if not levels or patch in levels[-1] or _step(levels[-1], {patch: line}) > 0.35:
            levels.append({})
        levels[-1][patch] = line
    return levels


def _step(above: Level, below: Level) -> float:
    """In ems."""
    upper, lower = next(iter(above.values())), next(iter(below.values()))
    return (lower.baseline - upper.baseline) / lower.size


def _goes_on(row: list[Level], level: Level, following: Level, label: Patch, tightest: float) -> bool:
    last = {patch: line for earlier in row for patch, line in earlier.items()}
    pairs = [(last[patch], line) for patch, line in level.items() if patch is not label and patch in last]
    before, after = last.get(label), level.get(label)
    same_state = not before or not after or before.is_struck == after.is_struck
    if not same_state and all(line.is_struck == (after or line).is_struck for line in level.values()):
        return False  # A deleted row.
    if any(_are_two_entries(upper, lower) for upper, lower in pairs):
        return False
    step = _step(row[-1], level)
    is_old_and_new = len(row) == 1 and any(upper.is_struck != lower.is_struck for upper, lower in pairs)
    if step < 0.9 or is_old_and_new:  # The first is a figure set half-way down its label.
        return True
    if step > 1.3 * tightest:
        return False
    if not before or not after or any(not is_value(upper.text) for upper, _ in pairs):
        return True
    if before.bold != after.bold or before.text.endswith(":") or marker(after.text):
        return False
    if is_unfinished(before.text) or after.text[0] == "(":
        return True
    if starts_in_lower_case(after.text) and before.text[0].isupper() and label.lines[0].text[0].isupper():
        return True
    # It may open the next row instead, if the figures stand at the foot of their labels.
    opens_next = label in following and after.text[0].isupper() and starts_in_lower_case(following[label].text)
    return _is_full(before, after, label) and not (opens_next and len(last) > 1 and label.lines[0].text[0].isupper())


def _are_two_entries(upper: Line, lower: Line) -> bool:
    """In one column of figures. A struck figure over a live one may be one cell's old and new."""
    if is_unfinished(upper.text) and len(upper.text) > 1:
        return False
    if upper.is_struck != lower.is_struck:
        return False
    return is_value(lower.text) or (is_value(upper.text) and lower.text[0].isupper())


def _is_full(line: Line, following: Line, cell: Patch) -> bool:
    width = line.box[2] - line.box[0] + 0.3 * line.size + following.spans[0].first_word
    return width > cell.box[2] - cell.box[0] - 2 * _PADDING


def _cut_level(row: Row, groups: list[list[Level]], shared: set[Patch]) -> list[Row]:
    boxes = [[line.box for level in group for line in level.values()] for group in groups]
    cuts = [(max(box[3] for box in above) + min(box[1] for box in below)) / 2 for above, below in pairwise(boxes)]
    columns = [
        [patch] * len(groups) if patch in shared or _is_centred(patch, cuts) else _slices(patch, cuts) for patch in row
    ]
    return [list(cells) for cells in zip(*columns, strict=True)]


def _is_centred(patch: Patch, cuts: list[float]) -> bool:
    """One text that lies across the rows, or on the line between two, belongs to them all."""
    if any(line.sideways for line in patch.lines):
        return True
    return len(patch.lines) == 1 and any(patch.lines[0].box[1] + 2 < y < patch.lines[0].box[3] - 2 for y in cuts)


def _slices(patch: Patch, cuts: list[float]) -> Row:
    left, top, right, bottom = patch.box
    slices: Row = []
    for upper, lower in pairwise([float("-inf"), *cuts, float("inf")]):
        lines = [line for line in patch.lines if upper <= (line.box[1] + line.box[3]) / 2 < lower]
        part = replace(patch, lines=lines, box=(left, max(top, upper), right, min(bottom, lower)))
        part.open_above, part.open_below = patch.open_above and not slices, patch.open_below and lower > bottom
        part.maybe_merged = not lines and bool(patch.lines)
        slices.append(part)
    return slices
