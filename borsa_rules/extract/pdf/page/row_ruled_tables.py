"""Finds tables ruled only between their rows. Vertical rules added in their gutters turn them into ordinary grids."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from borsa_rules.extract.pdf.content.primitives import DrawnLine, horizontal_rule, vertical_rule
from borsa_rules.extract.pdf.page.columns import crosses, find_columns, overlapped_columns
from borsa_rules.extract.pdf.page.layout import Column, Line
from borsa_rules.extract.pdf.page.text_patterns import ends_sentence, is_value, list_marker

_TOLERANCE = 3.0


def missing_verticals(lines: list[Line], rules: list[DrawnLine]) -> list[DrawnLine]:
    """Return the vertical rules to add to tables with only horizontal ones. `rules` are those outside every grid."""
    verticals: list[DrawnLine] = []
    used: set[DrawnLine] = set()
    for widest in sorted(rules, key=lambda rule: -rule.length):
        if widest in used or widest.length < 60:
            continue
        left, right = widest.start - _TOLERANCE, widest.end + _TOLERANCE
        within = [rule for rule in rules if rule not in used and left < rule.start and rule.end < right]
        within.sort(key=lambda rule: rule.position)
        full_width = [rule for rule in within if rule.length > right - left - 4 * _TOLERANCE]
        used.update(full_width)
        for top, bottom in _table_extents([rule.position for rule in full_width], lines, (left, right)):
            table_rules = [rule for rule in within if top <= rule.position <= bottom]
            used.update(table_rules)
            verticals += _table_verticals(table_rules, rules, lines, (widest.start, widest.end))
    return verticals


def _lines_between(lines: list[Line], top: float, bottom: float) -> list[Line]:
    return [line for line in lines if top < line.baseline - 0.3 * line.size < bottom]


def _table_extents(ys: list[float], lines: list[Line], sides: Column) -> Iterator[tuple[float, float]]:
    """Yield the top and bottom of each run of rules that have rows between them, rather than prose or a gap."""
    run = ys[:1]
    for top, bottom in pairwise(ys):
        if bottom - top > _TOLERANCE and not _is_row(_lines_between(lines, top, bottom), bottom - top, sides):
            if len(run) > 1:
                yield run[0], run[-1]
            run = []
        run.append(bottom)
    if len(run) > 1:
        yield run[0], run[-1]


def _is_row(lines: list[Line], height: float, sides: Column) -> bool:
    if not lines or any(line.sideways or line.left < sides[0] or line.right > sides[1] for line in lines):
        return False
    if len(lines) == 1 and height < 2.4 * lines[0].size:  # It may be a title across the table.
        return True
    columns = find_columns(lines)
    if len(columns) == 1:  # It is a row with one cell filled if its text wraps well short of the table's width.
        is_narrow = columns[0][1] - columns[0][0] < 0.5 * (sides[1] - sides[0])
        return len(lines) > 1 and is_narrow and height < (1.5 * len(lines) + 1) * lines[0].size
    return height < sum(2.4 * line.size for line in lines) and not any(_is_prose(line, columns) for line in lines)


def _is_prose(line: Line, columns: list[Column]) -> bool:
    """Return whether a line is a list item or a sentence that crosses the columns, and so is not a table row."""
    if line.has_tabs or len(overlapped_columns(line.spans[0], columns)) < 2:
        return False
    return bool(list_marker(line.text)) or (line.left < columns[0][1] and ends_sentence(line.text))


def _table_verticals(
    table_rules: list[DrawnLine], page_rules: list[DrawnLine], lines: list[Line], sides: Column
) -> list[DrawnLine]:
    """Return the vertical rules for one table, whose own rules are given from top to bottom."""
    top, bottom = table_rules[0].position, table_rules[-1].position
    columns = find_columns(_lines_between(lines, top, bottom))
    if header := _unruled_header(_lines_above(top, sides, lines, page_rules), top, columns, sides):
        top = header[-1].top - 1
        table_rules = [*table_rules, horizontal_rule(top, *sides)]
    lines = _lines_between(lines, top, bottom)
    columns = find_columns(lines)
    bands = {band: _lines_between(lines, *band) for band in pairwise(sorted({rule.position for rule in table_rules}))}
    if len(columns) < 2 or _has_several_rows_in_a_band(list(bands.values()), columns):
        return []
    verticals = [vertical_rule(x, min(bands)[0], max(bands)[1]) for x in sides]
    for x in _column_edges(table_rules, len(bands), columns, sides):
        verticals += [vertical_rule(x, *band) for band, band_lines in bands.items() if not crosses(band_lines, x)]
    return verticals


def _lines_above(top: float, sides: Column, lines: list[Line], rules: list[DrawnLine]) -> list[Line]:
    """Return the lines from a table's top up to the next rule above it, nearest first."""
    left, right = sides[0] - _TOLERANCE, sides[1] + _TOLERANCE
    ys = [rule.position for rule in rules if rule.position < top and rule.start < right and left < rule.end]
    return [line for line in reversed(lines) if max(ys, default=0) < line.baseline < top]


def _unruled_header(lines: list[Line], top: float, columns: list[Column], sides: Column) -> list[Line]:
    """Return the lines, going up from the table's first rule, of a header that has no rule above it."""
    header: list[Line] = []
    for line in lines:
        if header:
            adjoins = header[-1].top - line.bottom <= 0.6 * line.size and line.bold == header[0].bold
        else:
            adjoins = top - line.bottom <= 1.2 * line.size
        fits = sides[0] - 1 < line.left and line.right < sides[1] + 1 and not line.sideways
        bridges_columns = any(len(overlapped_columns(span, columns)) > 1 for span in line.spans)
        if not adjoins or not fits or bridges_columns or list_marker(line.text):
            break
        header.append(line)
    return header if any(line.has_tabs for line in header) else []


def _column_edges(rules: list[DrawnLine], row_count: int, columns: list[Column], sides: Column) -> list[float]:
    """Return the inner column edges: where rules stop short, where their pieces meet, and else in mid-gutter."""
    ends = [x for rule in rules for x in (rule.start, rule.end)]
    edges = {float(round(x)) for x in ends if sides[0] + 12 < x < sides[1] - 12}
    joints = Counter(round(x) for rule in rules for x in rule.joints)
    common_joints = [x for x, count in joints.items() if count > row_count / 2]
    edges |= {x for x in common_joints if all(abs(x - edge) > _TOLERANCE for edge in edges)}
    for (_, left), (right, _) in pairwise(columns):
        if not any(left < x < right for x in edges):
            edges.add((left + right) / 2)
    return sorted(edges)


def _has_several_rows_in_a_band(bands: list[list[Line]], columns: list[Column]) -> bool:
    """Return whether some rows have no rule between them. Such a table has to be read by its alignment."""
    for index, lines in enumerate(bands):
        rows = [line for line in lines if line.has_tabs]
        # Struck and live figures are counted apart, since an old figure over a new one is one cell.
        figures = Counter(line.spans[-1].is_struck for line in rows if is_value(line.spans[-1].text))
        if max(figures.values(), default=0) > 1:
            return True
        may_wrap = len(bands) > 3 or (index == 0 and len(bands) > 1)
        if sum(_looks_like_new_row(line, columns) for line in rows) > (6 if may_wrap else 1):
            return True
    return False


def _looks_like_new_row(line: Line, columns: list[Column]) -> bool:
    is_old_figure = line.spans[-1].is_struck and not line.is_struck
    return len(line.spans) == len(columns) and not line.text[0].islower() and not is_old_figure
