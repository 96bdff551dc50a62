"""Finds the parts of a page that are set in columns of text, and reads them a column at a time.

Only columns of about one width are found here. A narrow column beside a wide one may well be a table of labels and
descriptions, so `aligned_tables` handles that case, with a stricter test for prose.
"""

from bisect import bisect
from itertools import accumulate, groupby, pairwise, takewhile
from statistics import median

from borsa_rules.extract.pdf.content.primitives import DrawnLine, Glyph
from borsa_rules.extract.pdf.geometry import Frame, bounding_box
from borsa_rules.extract.pdf.page.columns import crosses
from borsa_rules.extract.pdf.page.layout import Column, Grid, Item, Line, Page, Span, horizontal_lines, top_to_bottom
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.text_patterns import is_value

_NARROWEST, _WIDEST = 0.18, 0.48  # The width of a column, as a share of the page's.
_MARGIN = 0.08  # The share of the page's height, at each end, that holds only headers and footers.
_MIN_FULL_LINES = 4


def in_reading_order(items: list[Item], glyphs: list[Glyph], rules: list[DrawnLine], frame: Frame) -> list[Item]:
    """Return a page's items with any columns of text one after the other. `glyphs` are those of its lines."""
    lines = horizontal_lines(items)
    columns = _find_text_columns(lines, frame)
    if not columns:
        return items
    # Bullets hang to the left of a column's text, so cut close to the previous column.
    cuts = [before[1] + min(4, (after[0] - before[1]) / 2) for before, after in pairwise(columns)]
    dividers = sorted(rule.position for rule in rules if _spans_a_cut(rule.start, rule.end, cuts, 20))
    across = {item for item in items if _lies_across(item, columns, cuts)}
    across |= {item for item, below in pairwise(items) if below in across and _is_header_row(item, below, frame)}
    ordered: list[Item] = []
    for (is_across, _), group in groupby(items, key=lambda item: (item in across, bisect(dividers, item.bottom - 2))):
        run = list(group)
        start, end = (0, 0) if is_across else _body_range(run, frame)
        if _is_set_in_columns(run[start:end], columns):
            run[start:end] = _column_by_column(run[start:end], glyphs, columns, cuts, frame)
        ordered += run
    return ordered


def continue_columns(pages: list[Page]) -> None:
    """Apply the previous page's two columns to a page with too little text to detect them, if its first lines fit."""
    for before, page in pairwise(pages):
        columns = sorted({item.column for item in before.items if item.column})
        if len(columns) != 2 or not before.items[-1].column or any(item.column for item in page.items):
            continue
        cut = columns[0][1] + 4
        fitting = _first_in_columns(page.items, columns, cut)
        if len(fitting) < len(page.items) and not any(item.right > cut for item in fitting):
            continue
        parts = [part for item in fitting for part in _split_at(item, cut)]
        for part in parts:
            part.column = columns[part.left > cut - 8]
        page.items[: len(fitting)] = sorted(parts, key=lambda part: part.column or (0, 0))


def _first_in_columns(items: list[Item], columns: list[Column], cut: float) -> list[Item]:
    return list(takewhile(lambda item: not _lies_across(item, columns, [cut]), items))


def _split_at(item: Item, cut: float) -> list[Item]:
    if isinstance(item, Grid) or item.sideways:
        return [item]
    sides = [span for span in item.spans if span.left < cut], [span for span in item.spans if span.left >= cut]
    return [item.with_spans(spans) for spans in sides] if all(sides) else [item]


def _is_prose(span: Span, frame: Frame) -> bool:
    return _NARROWEST < span.width / frame.width < _WIDEST and span.text.count(" ") > 2


def _find_text_columns(lines: list[Line], frame: Frame) -> list[Column]:
    """Return the left and right edges of the columns of prose, or [] unless there are several of similar width."""
    spans = [span for line in lines for span in line.spans if _is_prose(span, frame)]
    if len(spans) <= _MIN_FULL_LINES:
        return []
    edges = sorted(edge for span in spans for edge in ((span.left, 1), (span.right, -1)))
    depths = list(accumulate(step for _, step in edges))  # How many spans cover the page after each edge.
    stray = max(depths) // 8  # This many lines, such as a centred title, may cross a gutter.
    stretches = _covered_by_more_than(stray, edges, depths)
    if len(stretches) < 2:
        stretches = _covered_by_more_than(0, edges, depths)
    widths = [right - left for left, right in stretches]
    if len(stretches) < 2 or min(widths) < 0.7 * max(widths):
        return []
    limits = [left for left, _ in stretches[1:]] + [frame.width]
    return [
        (left, max([right, *(span.right for span in spans if span.right < limit - 4)]))
        for (left, right), limit in zip(stretches, limits, strict=True)
    ]


def _covered_by_more_than(depth: int, edges: list[tuple[float, int]], depths: list[int]) -> list[Column]:
    stretches = []
    for is_deep, group in groupby(range(len(edges)), key=lambda index: depths[index] > depth):
        indices = list(group)
        if is_deep:
            stretches.append((edges[indices[0]][0], edges[indices[-1] + 1][0]))
    return stretches


def _spans_a_cut(left: float, right: float, cuts: list[float], reach: float) -> bool:
    return any(left < cut - reach and cut + reach < right for cut in cuts)


def _lies_across(item: Item, columns: list[Column], cuts: list[float]) -> bool:
    """Return whether an item crosses a gutter, or is a row with its label on one side and its values on the other."""
    if isinstance(item, Grid) or item.sideways:
        return _spans_a_cut(item.left, item.right, cuts, 4)
    if any(crosses([item], cut) for cut in cuts):
        return True
    beyond = [span for span in item.spans if span.left > cuts[0]]
    is_row = 0 < len(beyond) < len(item.spans) and all(is_value(span.text) for span in beyond)
    return is_row and all(abs(beyond[0].left - left) > 3 * item.size for left, _ in columns)


def _is_header_row(item: Item, row: Item, frame: Frame) -> bool:
    if not (isinstance(item, Line) and isinstance(row, Line)):
        return False
    return len(item.spans) == len(row.spans) > 1 and not any(_is_prose(span, frame) for span in item.spans)


def _body_range(items: list[Item], frame: Frame) -> tuple[int, int]:
    """Return the slice of the items that leaves out a running header, a footer and the footnotes."""
    size = median([item.size for item in items if isinstance(item, Line)] or [10])
    start, end = 0, len(items)
    for index, (above, below) in enumerate(pairwise(items), 1):
        if below.top - above.bottom < 0.9 * size:
            continue
        is_small = all(isinstance(item, Line) and item.size < 0.95 * size for item in items[index:])
        if above.bottom < _MARGIN * frame.height:
            start = index
        elif is_small or below.top > (1 - _MARGIN) * frame.height:
            return start, index
    return start, end


def _is_set_in_columns(items: list[Item], columns: list[Column]) -> bool:
    """Return whether the first two columns hold running text. The cells of a table leave most lines short."""
    lines = horizontal_lines(items)
    full_lines = []
    for left, right in columns[:2]:
        rows = [[span for span in line.spans if left - 20 < span.middle < right] for line in lines]
        rows = [row for row in rows if row and not is_value(row[-1].text)]
        full = sum(_fills_column(row, right - left) for row in rows)
        if not full or full < 0.4 * len(rows):
            return False
        full_lines.append(full)
    return max(full_lines) >= _MIN_FULL_LINES or min(full_lines) > 1


def _fills_column(spans: list[Span], width: float) -> bool:
    words = sum(span.text.count(" ") + 1 for span in spans)
    text_width = sum(span.width for span in spans)
    return words > 3 and text_width > 0.72 * width and not any(is_value(span.text) for span in spans[1:])


def _column_by_column(
    items: list[Item], glyphs: list[Glyph], columns: list[Column], cuts: list[float], frame: Frame
) -> list[Item]:
    """Return the items one column after another. The lines are rebuilt, since two columns' baselines may differ."""
    lines = horizontal_lines(items)
    _, top, _, bottom = bounding_box(line.box for line in lines)
    column_glyphs: list[list[Glyph]] = [[] for _ in columns]
    for glyph in glyphs:
        if not glyph.style.turns and top < glyph.style.baseline <= bottom:
            column_glyphs[bisect(cuts, glyph.left)].append(glyph)
    by_column: list[list[Item]] = [list(build_lines(part, frame)) for part in column_glyphs]
    for item in items:
        if item not in lines:
            by_column[bisect(cuts, (item.left + item.right) / 2)].append(item)
    for column_items, column in zip(by_column, columns, strict=True):
        for item in column_items:
            item.column = column
    ordered = [item for column_items in by_column for item in top_to_bottom(column_items)]
    return ordered if _letters(ordered) == _letters(items) else items


def _letters(items: list[Item]) -> list[str]:
    """Return the letters and digits of the items, sorted. Reordering must neither lose one nor repeat one."""
    return sorted(filter(str.isalnum, "".join(item.text for item in items)))
