"""Rules that touch, in groups that may each be a table: without the frames and change bars that touch them too."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from borsa_rules.extract.pdf.geometry import enclose, holds
from borsa_rules.extract.pdf.painted.ink import DrawnLine, Glyph
from borsa_rules.model.document import Box

SNAP = 3.0  # Rules closer than this are one rule: double borders, and cells that each have their own.
_TOUCH = 2.5
_BREAK = 5.5  # A rule may stop for this long: at a double border, or between cells that are spaced apart.
_PADDING = 30  # The most that a frame stands off from the table in it.


def find_meshes(rules: list[DrawnLine], glyphs: list[Glyph]) -> Iterator[list[DrawnLine]]:
    pending = list(_touching(_join(rules)))
    while pending:
        mesh = pending.pop()
        if strangers := _change_bars(mesh) or _frame(mesh, glyphs):
            pending += _touching([rule for rule in mesh if rule not in strangers])
        else:
            yield mesh


def _change_bars(mesh: list[DrawnLine]) -> list[DrawnLine]:
    """An upright at the side that is the only one, or that runs on past all the rest."""
    uprights = sorted((rule for rule in mesh if not rule.horizontal), key=lambda rule: rule.at)
    if not uprights:
        return []
    left, _, right, _ = extent(mesh)
    for bar in (uprights[0], uprights[-1]):
        if min(bar.at - left, right - bar.at) < 12:
            _, top, _, bottom = extent([rule for rule in mesh if rule is not bar])
            if len(uprights) == 1 or (len(uprights) > 3 and (bar.start < top - 10 or bar.end > bottom + 10)):
                return [bar]
    return []


def _frame(mesh: list[DrawnLine], glyphs: list[Glyph]) -> list[DrawnLine]:
    """A frame may touch its table. It shows on a side where the rows stop short of it, with nothing in between."""
    left, top, right, bottom = extent(mesh)
    levels = [rule for rule in mesh if rule.horizontal]
    tall = [rule for rule in mesh if not rule.horizontal and rule.start < top + SNAP and rule.end > bottom - SNAP]
    sides = [rule for rule in tall if min(rule.at - left, right - rule.at) < SNAP]
    across = [rule for rule in levels if rule.start < left + SNAP and rule.end > right - SNAP]
    rows = [rule for rule in levels if rule not in across]
    if len(sides) < 2 or len(across) < 2 or len(rows) < 2:
        return []
    start, end = min(rule.start for rule in rows), max(rule.end for rule in rows)
    first, last = min(rule.at for rule in rows), max(rule.at for rule in rows)
    for strip in ((left, first, start, last), (end, first, right, last)):
        if SNAP < strip[2] - strip[0] < _PADDING and not any(
            glyph.text != " " and holds(strip, *glyph.centre) and _is_beside_a_cell(glyph, mesh, sides)
            for glyph in glyphs
        ):
            # The frame's foot or head may be the table's too, if the table's uprights end on it.
            inner = [rule for rule in mesh if not rule.horizontal and rule not in sides]
            kept = [rule for rule in across if sum(other.start - 1 < rule.at < other.end + 1 for other in inner) > 1]
            for rule in kept:
                rule.start, rule.end = start, end
            return sides + [rule for rule in across if rule not in kept]
    return []


def _is_beside_a_cell(glyph: Glyph, mesh: list[DrawnLine], sides: list[DrawnLine]) -> bool:
    level = glyph.centre[1]
    return any(not rule.horizontal and rule not in sides and rule.start < level < rule.end for rule in mesh)


def _join(rules: list[DrawnLine]) -> list[DrawnLine]:
    """Word draws a border cell by cell; make it one rule again."""
    joined: list[DrawnLine] = []
    for _, group in groupby(sorted(rules, key=_track), key=lambda rule: _track(rule)[:2]):
        last = None
        for rule in group:
            if last and rule.start <= last.end + _BREAK:
                if abs(rule.start - last.end) < 1 and min(rule.end - rule.start, last.end - last.start) > 12:
                    last.joints += (rule.start,)
                last.end = max(last.end, rule.end)
            else:
                joined.append(last := DrawnLine(rule.horizontal, rule.at, rule.start, rule.end))
    return [rule for rule in joined if rule.end - rule.start > SNAP]


def _track(rule: DrawnLine) -> tuple[bool, int, float]:
    return rule.horizontal, round(rule.at * 2), rule.start


def _touching(rules: list[DrawnLine]) -> Iterator[list[DrawnLine]]:
    """Groups of rules that touch."""
    levels = sorted((rule for rule in rules if rule.horizontal), key=lambda rule: rule.at)
    heights = [rule.at for rule in levels]
    neighbours: defaultdict[DrawnLine, list[DrawnLine]] = defaultdict(list)
    for upright in (rule for rule in rules if not rule.horizontal):
        for level in levels[bisect_left(heights, upright.start - _TOUCH) : bisect_right(heights, upright.end + _TOUCH)]:
            if level.start - _TOUCH <= upright.at <= level.end + _TOUCH:
                neighbours[upright].append(level)
                neighbours[level].append(upright)
    seen: set[DrawnLine] = set()
    for first in levels:
        if first not in seen:
            mesh = [first]
            seen.add(first)
            for rule in mesh:
                fresh = [other for other in neighbours[rule] if other not in seen]
                seen.update(fresh)
                mesh += fresh
            yield mesh


def rule_box(rule: DrawnLine) -> Box:
    return (rule.start, rule.at, rule.end, rule.at) if rule.horizontal else (rule.at, rule.start, rule.at, rule.end)


def extent(mesh: list[DrawnLine]) -> Box:
    return enclose(map(rule_box, mesh))
