"""Finds the parts of a page that are set in columns of text, and reads them a column at a time."""

from bisect import bisect
from functools import partial
from itertools import accumulate, groupby, pairwise, takewhile
from statistics import median

from borsa_rules.extract.pdf.geometry import Frame
from borsa_rules.extract.pdf.page.columns import Column
from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page, Span, top_to_bottom
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.wording import is_value
from borsa_rules.extract.pdf.painted.ink import DrawnLine, Glyph

# Shares of the page's width, and of its height.
_NARROWEST, _WIDEST = 0.18, 0.48
_MARGIN = 0.08
_FEWEST_FULL_LINES = 4


def in_reading_order(items: list[Item], glyphs: list[Glyph], rules: list[DrawnLine], frame: Frame) -> list[Item]:
    """Return a page's items with any columns of text one after the other. `glyphs` are those of its lines."""
    lines = [item for item in items if isinstance(item, Line) and not item.sideways]
    columns = _find_columns(lines, frame)
    if not columns:
        return items
    # A column's own bullets hang to the left of its text, so the cut keeps close to the column before.
    cuts = [before[1] + min(4, (after[0] - before[1]) / 2) for before, after in pairwise(columns)]
    dividers = sorted(rule.at for rule in rules if any(rule.start < cut - 20 and cut + 20 < rule.end for cut in cuts))
    across = {item for item in items if _lies_across(item, columns, cuts)}
    across |= {item for item, below in pairwise(items) if below in across and _is_header_row(item, below, frame)}
    ordered: list[Item] = []
    for (is_across, _), group in groupby(items, key=lambda item: (item in across, bisect(dividers, item.box[3] - 2))):
        run = list(group)
        start, end = (0, 0) if is_across else _without_furniture(run, frame)
        if _is_set_in_columns(run[start:end], columns):
            run[start:end] = _by_column(run[start:end], glyphs, columns, cuts, frame)
        ordered += run
    return ordered


def continue_columns(pages: list[Page]) -> None:
    """Carry the columns on to a page that has too little text to show them, if its first lines keep to them."""
    for before, page in pairwise(pages):
        columns = sorted({item.column for item in before.items if item.column})
        if len(columns) != 2 or not before.items[-1].column or any(item.column for item in page.items):
            continue
        cut = columns[0][1] + 4
        fitting = list(takewhile(partial(_keeps_to, columns, cut), page.items))
        if len(fitting) < len(page.items) and not any(item.box[2] > cut for item in fitting):
            continue
        parts = [part for item in fitting for part in _parts(item, cut)]
        for part in parts:
            part.column = columns[part.box[0] > cut - 8]
        page.items[: len(fitting)] = sorted(parts, key=lambda part: part.column or (0, 0))


def _keeps_to(columns: list[Column], cut: float, item: Item) -> bool:
    return not _lies_across(item, columns, [cut])


def _parts(item: Item, cut: float) -> list[Item]:
    if isinstance(item, Grid) or item.sideways:
        return [item]
    sides = [span for span in item.spans if span.left < cut], [span for span in item.spans if span.left >= cut]
    return [item.only(spans) for spans in sides if spans] if all(sides) else [item]


def _is_prose(span: Span, frame: Frame) -> bool:
    return _NARROWEST < (span.right - span.left) / frame.width < _WIDEST and span.text.count(" ") > 2


def _find_columns(lines: list[Line], frame: Frame) -> list[Column]:
    """Return the stretches of the page's width that short lines of prose keep to, if they are of one width."""
    spans = [span for line in lines for span in line.spans if _is_prose(span, frame)]
    if len(spans) <= _FEWEST_FULL_LINES:
        return []
    edges = sorted(edge for span in spans for edge in ((span.left, 1), (span.right, -1)))
    depths = list(accumulate(step for _, step in edges))
    stray = max(depths) // 8  # So many lines may cross a gutter: a centred title, say.
    found = _stretches_deeper_than(stray, edges, depths)
    if len(found) < 2:
        found = _stretches_deeper_than(0, edges, depths)
    widths = [right - left for left, right in found]
    if len(found) < 2 or min(widths) < 0.7 * max(widths):
        return []
    limits = [left for left, _ in found[1:]] + [frame.width]
    return [
        (left, max([right, *(span.right for span in spans if span.right < limit - 4)]))
        for (left, right), limit in zip(found, limits, strict=True)
    ]


def _stretches_deeper_than(depth: int, edges: list[tuple[float, int]], depths: list[int]) -> list[Column]:
    stretches = []
    for is_deep, group in groupby(range(len(edges)), key=lambda index: depths[index] > depth):
        indices = list(group)
        if is_deep:
            stretches.append((edges[indices[0]][0], edges[indices[-1] + 1][0]))
    return stretches


def _lies_across(item: Item, columns: list[Column], cuts: list[float]) -> bool:
    """Return whether an item crosses a gutter, or is a row with its label on one side and its values on the other."""
    if isinstance(item, Grid) or item.sideways:
        return any(item.box[0] < cut - 4 and cut + 4 < item.box[2] for cut in cuts)
    if any(span.left < cut < span.right for span in item.spans for cut in cuts):
        return True
    beyond = [span for span in item.spans if span.left > cuts[0]]
    is_row = 0 < len(beyond) < len(item.spans) and all(is_value(span.text) for span in beyond)
    return is_row and all(abs(beyond[0].left - left) > 3 * item.size for left, _ in columns)


def _is_header_row(item: Item, row: Item, frame: Frame) -> bool:
    if not (isinstance(item, Line) and isinstance(row, Line)):
        return False
    return len(item.spans) == len(row.spans) > 1 and not any(_is_prose(span, frame) for span in item.spans)


def _without_furniture(items: list[Item], frame: Frame) -> tuple[int, int]:
    """Return the range of the items that is left without a running header, a footer and the footnotes."""
    size = median([item.size for item in items if isinstance(item, Line)] or [10])
    start, end = 0, len(items)
    for index, (above, below) in enumerate(pairwise(items), 1):
        if below.box[1] - above.box[3] < 0.9 * size:
            continue
        is_small = all(isinstance(item, Line) and item.size < 0.95 * size for item in items[index:])
        if above.box[3] < _MARGIN * frame.height:
            start = index
        elif is_small or below.box[1] > (1 - _MARGIN) * frame.height:
            return start, index
    return start, end


def _is_set_in_columns(items: list[Item], columns: list[Column]) -> bool:
    """Return whether the first two columns hold running text. The cells of a table leave most lines short."""
    lines = [item for item in items if isinstance(item, Line) and not item.sideways]
    full_lines = []
    for left, right in columns[:2]:
        rows = [[span for span in line.spans if left - 20 < span.middle < right] for line in lines]
        rows = [row for row in rows if row and not is_value(row[-1].text)]
        full = sum(_fills(row, right - left) for row in rows)
        if not full or full < 0.4 * len(rows):
            return False
        full_lines.append(full)
    return max(full_lines) >= _FEWEST_FULL_LINES or min(full_lines) > 1


def _fills(spans: list[Span], width: float) -> bool:
    words = sum(span.text.count(" ") + 1 for span in spans)
    inked = sum(span.right - span.left for span in spans)
    return words > 3 and inked > 0.72 * width and not any(is_value(span.text) for span in spans[1:])


def _by_column(
    items: list[Item], glyphs: list[Glyph], columns: list[Column], cuts: list[float], frame: Frame
) -> list[Item]:
    """Build the lines again for each column alone, since those of two columns need not be level."""
    lines = [item for item in items if isinstance(item, Line) and not item.sideways]
    top, bottom = min(line.box[1] for line in lines), max(line.box[3] for line in lines)
    own_glyphs: list[list[Glyph]] = [[] for _ in columns]
    for glyph in glyphs:
        if not glyph.stroke.turns and top < glyph.stroke.baseline <= bottom:
            own_glyphs[bisect(cuts, glyph.left)].append(glyph)
    stacks: list[list[Item]] = [list(build_lines(own, frame)) for own in own_glyphs]
    for item in items:
        if item not in lines:
            stacks[bisect(cuts, (item.box[0] + item.box[2]) / 2)].append(item)
    for stack, column in zip(stacks, columns, strict=True):
        for item in stack:
            item.column = column
    ordered = [item for stack in stacks for item in top_to_bottom(stack)]
    return ordered if _letters(ordered) == _letters(items) else items


def _letters(items: list[Item]) -> list[str]:
    """Return the letters and digits of the items, sorted. Reordering must neither lose one nor repeat one."""
    return sorted(filter(str.isalnum, "".join(item.text for item in items)))
