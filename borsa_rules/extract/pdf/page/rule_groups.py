"""Groups the rules that touch into possible tables, leaving out the frames and change bars that also touch them."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from borsa_rules.extract.pdf.content.primitives import DrawnLine, Glyph
from borsa_rules.extract.pdf.geometry import bounding_box, contains
from borsa_rules.model.document import Box

SNAP = 3.0  # Rules closer than this are one rule: double borders, and cells that each have their own.
_TOUCH = 2.5
_LONGEST_GAP = 5.5  # A rule may stop for this long: at a double border, or between cells that are spaced apart.
_FRAME_PADDING = 30  # The widest gap between a frame and the table inside it.


def find_rule_groups(rules: list[DrawnLine], glyphs: list[Glyph]) -> Iterator[list[DrawnLine]]:
    pending = list(_connected_groups(_join_pieces(rules)))
    while pending:
        group = pending.pop()
        if extras := _change_bars(group) or _frame_rules(group, glyphs):
            pending += _connected_groups([rule for rule in group if rule not in extras])
        else:
            yield group


def _change_bars(group: list[DrawnLine]) -> list[DrawnLine]:
    """Return any change bar: a vertical rule at the group's side that is its only one, or extends past the rest."""
    verticals = sorted((rule for rule in group if not rule.horizontal), key=lambda rule: rule.position)
    if not verticals:
        return []
    left, _, right, _ = extent(group)
    for bar in (verticals[0], verticals[-1]):
        if min(bar.position - left, right - bar.position) < 12:
            _, top, _, bottom = extent([rule for rule in group if rule is not bar])
            if len(verticals) == 1 or (len(verticals) > 3 and (bar.start < top - 10 or bar.end > bottom + 10)):
                return [bar]
    return []


def _frame_rules(group: list[DrawnLine], glyphs: list[Glyph]) -> list[DrawnLine]:
    """Return the rules of a frame that touches its table, recognised by an empty strip beside the table's rows."""
    left, _, right, _ = extent(group)
    sides, full_width = _outline(group)
    row_rules = [rule for rule in group if rule.horizontal and rule not in full_width]
    if len(sides) < 2 or len(full_width) < 2 or len(row_rules) < 2:
        return []
    inner = [rule for rule in group if not rule.horizontal and rule not in sides]
    start, top, end, bottom = extent(row_rules)
    if not any(_is_padding(strip, glyphs, inner) for strip in ((left, top, start, bottom), (end, top, right, bottom))):
        return []
    frame = list(sides)
    for rule in full_width:
        # The frame's top or bottom is the table's too if the table's vertical rules end on it.
        if sum(other.start - 1 < rule.position < other.end + 1 for other in inner) > 1:
            rule.start, rule.end = start, end
        else:
            frame.append(rule)
    return frame


def _outline(group: list[DrawnLine]) -> tuple[list[DrawnLine], list[DrawnLine]]:
    """Return the vertical rules that run all along the group's sides, and the horizontal ones of its full width."""
    left, top, right, bottom = extent(group)
    tall = [rule for rule in group if not rule.horizontal and rule.start < top + SNAP and rule.end > bottom - SNAP]
    sides = [rule for rule in tall if min(rule.position - left, right - rule.position) < SNAP]
    return sides, [rule for rule in group if rule.horizontal and rule.start < left + SNAP and rule.end > right - SNAP]


def _is_padding(strip: Box, glyphs: list[Glyph], inner_verticals: list[DrawnLine]) -> bool:
    """Return whether a strip is narrow, and has no text beside the table's cells."""
    if not SNAP < strip[2] - strip[0] < _FRAME_PADDING:
        return False
    ys = (glyph.centre[1] for glyph in glyphs if glyph.text != " " and contains(strip, *glyph.centre))
    return not any(rule.start < y < rule.end for y in ys for rule in inner_verticals)


def _join_pieces(rules: list[DrawnLine]) -> list[DrawnLine]:
    """Return the rules with the pieces of each joined, since Word draws a border cell by cell."""
    joined: list[DrawnLine] = []
    for _, group in groupby(sorted(rules, key=_sort_key), key=lambda rule: _sort_key(rule)[:2]):
        last = None
        for rule in group:
            if last and rule.start <= last.end + _LONGEST_GAP:
                if abs(rule.start - last.end) < 1 and min(rule.length, last.length) > 12:
                    last.joints += (rule.start,)
                last.end = max(last.end, rule.end)
            else:
                joined.append(last := DrawnLine(rule.horizontal, rule.position, rule.start, rule.end))
    return [rule for rule in joined if rule.length > SNAP]


def _sort_key(rule: DrawnLine) -> tuple[bool, int, float]:
    return rule.horizontal, round(rule.position * 2), rule.start


def _connected_groups(rules: list[DrawnLine]) -> Iterator[list[DrawnLine]]:
    horizontals = sorted((rule for rule in rules if rule.horizontal), key=lambda rule: rule.position)
    heights = [rule.position for rule in horizontals]
    neighbours: defaultdict[DrawnLine, list[DrawnLine]] = defaultdict(list)
    for vertical in (rule for rule in rules if not rule.horizontal):
        start, end = bisect_left(heights, vertical.start - _TOUCH), bisect_right(heights, vertical.end + _TOUCH)
        for horizontal in horizontals[start:end]:
            if horizontal.start - _TOUCH <= vertical.position <= horizontal.end + _TOUCH:
                neighbours[vertical].append(horizontal)
                neighbours[horizontal].append(vertical)
    seen: set[DrawnLine] = set()
    for first in horizontals:
        if first not in seen:
            group = [first]
            seen.add(first)
            for rule in group:
                unseen = [other for other in neighbours[rule] if other not in seen]
                seen.update(unseen)
                group += unseen
            yield group


def extent(group: list[DrawnLine]) -> Box:
    return bounding_box(rule.box for rule in group)
