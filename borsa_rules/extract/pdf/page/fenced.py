"""Tables ruled between their rows only. Uprights put where the text leaves gutters turn them into ordinary grids."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from borsa_rules.extract.pdf.page.columns import Column, find_columns, touched
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.page.wording import ends_sentence, is_value, marker
from borsa_rules.extract.pdf.painted.ink import DrawnLine

_ALIGNED = 3.0


def add_uprights(lines: list[Line], rules: list[DrawnLine]) -> list[DrawnLine]:
    """`rules` are horizontal ones outside any grid. Returns the uprights that their tables lack."""
    uprights: list[DrawnLine] = []
    taken: set[DrawnLine] = set()
    for widest in sorted(rules, key=lambda rule: rule.start - rule.end):
        if widest in taken or widest.end - widest.start < 60:
            continue
        left, right = widest.start - _ALIGNED, widest.end + _ALIGNED
        within = sorted((r for r in rules if r not in taken and left < r.start and r.end < right), key=lambda r: r.at)
        full = [rule for rule in within if rule.end - rule.start > right - left - 4 * _ALIGNED]
        taken.update(full)
        for top, bottom in _stacks([rule.at for rule in full], lines, (left, right)):
            inner = [rule for rule in within if top <= rule.at <= bottom]
            taken.update(inner)
            sides, columns = (widest.start, widest.end), find_columns(_between(lines, top, bottom))
            others = [rule.at for rule in rules if rule not in inner and rule.start < right and left < rule.end]
            above = [
                line for line in reversed(lines) if max((y for y in others if y < top), default=0) < line.baseline < top
            ]
            if header := _open_header(above, top, columns, sides):
                top = header[-1].box[1] - 1
                inner.append(DrawnLine(True, top, *sides))
            uprights += _uprights(inner, _between(lines, top, bottom), sides)
    return uprights


def _open_header(lines: list[Line], rule: float, columns: list[Column], sides: Column) -> list[Line]:
    """The lines, going up from the first rule, of a header that has no rule above it."""
    header: list[Line] = []
    for line in lines:
        gap = (header[-1].box[1] if header else rule) - line.box[3]
        fits = sides[0] - 1 < line.box[0] and line.box[2] < sides[1] + 1 and not line.sideways
        if not fits or gap > (0.6 if header else 1.2) * line.size or (header and line.bold != header[0].bold):
            break
        if any(len(touched(span, columns)) > 1 for span in line.spans) or marker(line.text):
            break
        header.append(line)
    return header if any(len(line.spans) > 1 for line in header) else []


def _between(lines: list[Line], top: float, bottom: float) -> list[Line]:
    return [line for line in lines if top < line.baseline - 0.3 * line.size < bottom]


def _stacks(levels: list[float], lines: list[Line], sides: Column) -> Iterator[tuple[float, float]]:
    """The top and bottom of each run of rules with rows between them, not prose or the gap between two tables."""
    run = levels[:1]
    for top, bottom in pairwise(levels):
        if bottom - top > _ALIGNED and not _is_row(_between(lines, top, bottom), bottom - top, sides):
            if len(run) > 1:
                yield run[0], run[-1]
            run = []
        run.append(bottom)
    if len(run) > 1:
        yield run[0], run[-1]


def _is_row(lines: list[Line], height: float, sides: Column) -> bool:
    if not lines or any(line.sideways or line.box[0] < sides[0] or line.box[2] > sides[1] for line in lines):
        return False
    if len(lines) == 1 and height < 2.4 * lines[0].size:  # Perhaps a title across the table.
        return True
    columns = find_columns(lines)
    # Between two tables there may be a list item or a sentence, and then the header of the second.
    spanning = any(
        len(line.spans) == 1
        and len(touched(line.spans[0], columns)) > 1
        and (marker(line.text) or (line.box[0] < columns[0][1] and ends_sentence(line.text)))
        for line in lines
    )
    if len(columns) == 1:  # A row with one cell filled, if its text wraps well short of the table's width.
        is_narrow = columns[0][1] - columns[0][0] < 0.5 * (sides[1] - sides[0])
        return len(lines) > 1 and is_narrow and height < (1.5 * len(lines) + 1) * lines[0].size
    return not spanning and height < sum(2.4 * line.size for line in lines)


def _uprights(rules: list[DrawnLine], lines: list[Line], sides: Column) -> list[DrawnLine]:
    columns = find_columns(lines)
    bands = [
        (top, bottom, _between(lines, top, bottom)) for top, bottom in pairwise(sorted({rule.at for rule in rules}))
    ]
    if len(columns) < 2 or _holds_several_rows([held for _, _, held in bands], columns):
        return []
    # A rule that stops short, beside a merged cell, shows where a column starts.
    cuts = {round(x) + 0.0 for rule in rules for x in (rule.start, rule.end) if sides[0] + 12 < x < sides[1] - 12}
    joints = Counter(round(x) for rule in rules for x in rule.joints)
    cuts |= {
        x for x, count in joints.items() if count > len(bands) / 2 and all(abs(x - cut) > _ALIGNED for cut in cuts)
    }
    gutters = [(left, right) for (_, left), (right, _) in pairwise(columns)]
    cuts |= {(left + right) / 2 for left, right in gutters if not any(left < x < right for x in cuts)}
    uprights = [DrawnLine(False, x, bands[0][0], bands[-1][1]) for x in sides]
    for x in sorted(cuts):
        uprights += [
            DrawnLine(False, x, top, bottom)
            for top, bottom, held in bands
            if not any(span.left < x < span.right for line in held for span in line.spans)
        ]
    return uprights


def _holds_several_rows(bands: list[list[Line]], columns: list[Column]) -> bool:
    """A table ruled only above and below its body has to be read by alignment."""
    most = 6 if len(bands) > 3 else 1
    for index, lines in enumerate(bands):
        rows = [line for line in lines if len(line.spans) > 1]
        figures = [line.spans[-1] for line in rows if is_value(line.spans[-1].text)]
        # An old figure over a new one is one cell.
        if max(sum(span.is_struck for span in figures), sum(not span.is_struck for span in figures)) > 1:
            return True
        full = [line for line in rows if len(line.spans) == len(columns) and not line.text[0].islower()]
        full = [line for line in full if line.is_struck or not line.spans[-1].is_struck]
        if len(full) > (most if index or len(bands) == 1 else 6):
            return True
    return False
