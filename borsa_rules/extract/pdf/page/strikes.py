"""Decide glyph by glyph what is struck, and keep strikes and underlines out of the table rules."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import replace

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, holds, move_box
from borsa_rules.extract.pdf.painted.ink import SLANTED, WHITE, Drawing, DrawnLine, Glyph
from borsa_rules.model.document import Box

# Heights above the baseline, in ems.
_STRIKE = (0.12, 0.56)
_UNDERLINE = (-0.32, 0.06)


def mark_strikes(glyphs: list[Glyph], drawing: Drawing) -> tuple[list[DrawnLine], list[Box]]:
    """Set `struck`. Returns the rules left for tables, and the places where a border runs through text."""
    for box in drawing.strikeouts:
        for glyph in glyphs:
            glyph.struck = glyph.struck or holds(box, *glyph.centre)
    backgrounds = {WHITE, *(shade.colour for shade in drawing.shades)}
    rules = [rule for rule in drawing.rules if rule.colour not in backgrounds or _shows(rule, drawing)]
    if drawing.covers:
        rules = [rule for rule in rules if not _is_covered(rule, drawing)]
    directions: defaultdict[int, defaultdict[float, list[Glyph]]] = defaultdict(lambda: defaultdict(list))
    for glyph in glyphs:
        directions[glyph.stroke.turns][glyph.stroke.baseline].append(glyph)
    directions.pop(SLANTED, None)
    decorations: set[DrawnLine] = set()
    crossed: list[Box] = []
    for turns, rows in directions.items():
        turned = {rule: _turn(rule, turns) for rule in rules}
        uprights = [rule for rule in turned.values() if not rule.horizontal]
        levels = _Levels(rows)
        for original, rule in turned.items():
            if not rule.horizontal or not (near := levels.near(rule)):
                continue
            hit = _struck_by(rule, near)
            if hit and not _hugs(rule, near) and (_is_arrow(original, drawing) or _runs_behind(original, hit, drawing)):
                decorations.add(original)
            elif hit and _is_border(rule, near, uprights):
                box = (hit[0].left, rule.at - 4, hit[-1].right, rule.at + 4)
                crossed.append(move_box(QUARTER_TURNS[-turns], box))
            elif hit or (_hugs(rule, near) and not _is_border(rule, [], uprights)):
                decorations.add(original)
                covers = drawing.covers_over(original)
                for glyph in hit:  # An old strike may have been painted over, with its text.
                    glyph.struck = glyph.struck or not any(holds(cover, *glyph.centre) for cover in covers)
    return [rule for rule in rules if rule not in decorations], crossed


class _Levels:
    """Glyphs by baseline, to find those that a rule touches without a pass over the page."""

    def __init__(self, rows: dict[float, list[Glyph]]) -> None:
        self.rows = rows
        self.baselines = sorted(rows)
        self.sizes = {baseline: max(glyph.stroke.size for glyph in row) for baseline, row in rows.items()}
        self.reach = max(self.sizes.values())

    def near(self, rule: DrawnLine) -> list[Glyph]:
        first = bisect_left(self.baselines, rule.at - self.reach)
        last = bisect_right(self.baselines, rule.at + self.reach)
        return [
            glyph
            for baseline in self.baselines[first:last]
            if _UNDERLINE[0] <= (baseline - rule.at) / self.sizes[baseline] <= _STRIKE[1]
            for glyph in self.rows[baseline]
            if rule.start <= (glyph.left + glyph.right) / 2 <= rule.end
        ]


def _height(rule: DrawnLine, glyph: Glyph) -> float:
    return (glyph.stroke.baseline - rule.at) / glyph.stroke.size


def _struck_by(rule: DrawnLine, near: list[Glyph]) -> list[Glyph]:
    hit = [glyph for glyph in near if _STRIKE[0] <= _height(rule, glyph) <= _STRIKE[1]]
    if not hit:
        return []
    size = max(glyph.stroke.size for glyph in hit)
    underlines_larger = any(glyph.stroke.size > 1.1 * size and _height(rule, glyph) < _STRIKE[0] for glyph in near)
    if underlines_larger or rule.thickness > 0.25 * size:  # An underline crosses a subscript half-way up.
        return []
    # A strike drawn for the whole line passes along the foot of a superscript.
    return hit + [glyph for glyph in near if glyph.stroke.size < 0.9 * size]


def _hugs(rule: DrawnLine, near: list[Glyph]) -> bool:
    """Whether the rule starts and ends with its text, as an underline does and a border does not."""
    slack = 0.35 * near[0].stroke.size
    return rule.start > min(g.left for g in near) - slack and rule.end < max(g.right for g in near) + slack


def _is_border(rule: DrawnLine, near: list[Glyph], uprights: list[DrawnLine]) -> bool:
    if near and _hugs(rule, near):
        return False
    meeting = [other for other in uprights if other.start - 1 <= rule.at <= other.end + 1]
    return all(any(abs(other.at - x) <= other.thickness / 2 + 0.8 for other in meeting) for x in (rule.start, rule.end))


def _turn(rule: DrawnLine, turns: int) -> DrawnLine:
    if not turns:
        return rule
    box = (rule.start, rule.at, rule.end, rule.at) if rule.horizontal else (rule.at, rule.start, rule.at, rule.end)
    left, top, right, bottom = move_box(QUARTER_TURNS[turns], box)
    if rule.horizontal == (turns == 2):
        return replace(rule, horizontal=True, at=top, start=left, end=right)
    return replace(rule, horizontal=False, at=left, start=top, end=bottom)


def _is_arrow(rule: DrawnLine, drawing: Drawing) -> bool:
    """An arrow of a diagram may run through its label."""
    ends = [(end, rule.at) if rule.horizontal else (rule.at, end) for end in (rule.start, rule.end)]
    return any(
        holds((left - 1, top - 0.5, right + 1, bottom + 0.5), *end)
        for left, top, right, bottom in drawing.arrowheads
        for end in ends
    )


def _runs_behind(rule: DrawnLine, hit: list[Glyph], drawing: Drawing) -> bool:
    """A line of a diagram passes under the box that was painted for a label."""
    boxes = [shade.box for shade in drawing.shades if rule.order < shade.order < hit[0].stroke.order]
    return all(any(holds(box, *glyph.centre) for box in boxes) for glyph in hit)


def _is_covered(rule: DrawnLine, drawing: Drawing) -> bool:
    along = 0 if rule.horizontal else 1
    return any(box[along] <= rule.start and rule.end <= box[along + 2] for box in drawing.covers_over(rule))


def _shows(rule: DrawnLine, drawing: Drawing) -> bool:
    """Word paints shading in strips, some as thin as a rule: those have their own colour on both sides."""
    reach = rule.thickness / 2 + 0.8
    for share in (0.5, 0.15, 0.85):
        along = rule.start + share * (rule.end - rule.start)
        for across in (rule.at - reach, rule.at + reach):
            if drawing.colour_at(*((along, across) if rule.horizontal else (across, along))) != rule.colour:
                return True
    return False
