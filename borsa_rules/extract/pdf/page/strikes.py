"""Decides which glyphs are struck, and keeps strikes and underlines apart from the rules of tables."""

from bisect import bisect_left, bisect_right
from dataclasses import replace
from operator import attrgetter

from borsa_rules.extract.pdf.content.primitives import SLANTED, WHITE, Drawing, DrawnLine, Glyph
from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, contains, grow, transform_box
from borsa_rules.extract.pdf.page.lines import group_by_baseline
from borsa_rules.model.document import Box

# Heights above the baseline, in ems.
_STRIKE = (0.12, 0.56)
_UNDERLINE = (-0.32, 0.06)


def mark_strikes(glyphs: list[Glyph], drawing: Drawing) -> tuple[list[DrawnLine], list[Box]]:
    """Set `struck` on the glyphs. Return the rules left for tables, and the places where a border runs through text."""
    for box in drawing.strikeouts:
        for glyph in glyphs:
            glyph.struck |= contains(box, *glyph.centre)
    rules = _visible_rules(drawing)
    directions = group_by_baseline(glyphs)
    directions.pop(SLANTED, None)
    not_borders: set[DrawnLine] = set()
    unclear: list[Box] = []
    for turns, rows in directions.items():
        text_rules, boxes = _mark_direction(_GlyphsByBaseline(rows), turns, rules, drawing)
        not_borders.update(text_rules)
        unclear += boxes
    return [rule for rule in rules if rule not in not_borders], unclear


def _visible_rules(drawing: Drawing) -> list[DrawnLine]:
    backgrounds = {WHITE, *(fill.colour for fill in drawing.fills)}
    rules = [rule for rule in drawing.rules if rule.colour not in backgrounds or _is_visible(rule, drawing)]
    return [rule for rule in rules if not _is_covered(rule, drawing)] if drawing.covers else rules


class _GlyphsByBaseline:
    """Indexes glyphs by baseline, so that those near a rule are found without scanning the page."""

    def __init__(self, rows: dict[float, list[Glyph]]) -> None:
        self.rows = rows
        self.baselines = sorted(rows)
        self.sizes = {baseline: max(map(attrgetter("style.size"), row)) for baseline, row in rows.items()}
        self.reach = max(self.sizes.values())

    def near(self, rule: DrawnLine) -> list[Glyph]:
        first = bisect_left(self.baselines, rule.position - self.reach)
        last = bisect_right(self.baselines, rule.position + self.reach)
        return [
            glyph
            for baseline in self.baselines[first:last]
            if _UNDERLINE[0] <= (baseline - rule.position) / self.sizes[baseline] <= _STRIKE[1]
            for glyph in self.rows[baseline]
            if rule.start <= (glyph.left + glyph.right) / 2 <= rule.end
        ]


def _mark_direction(
    glyphs: _GlyphsByBaseline, turns: int, rules: list[DrawnLine], drawing: Drawing
) -> tuple[list[DrawnLine], list[Box]]:
    """Mark struck glyphs in one text direction. Return the non-border rules, and the boxes of possible strikes."""
    turned = {rule: _turned(rule, turns) for rule in rules}
    verticals = [rule for rule in turned.values() if not rule.horizontal]
    not_borders, unclear = [], []
    for original, rule in turned.items():
        if not rule.horizontal or not (near := glyphs.near(rule)):
            continue
        crossed, fits_text = _struck_by(rule, near), _fits_text(rule, near)
        if not crossed:
            if fits_text and not _ends_on_verticals(rule, verticals):  # It is an underline.
                not_borders.append(original)
        elif not fits_text and (_is_arrow(original, drawing) or _runs_behind(original, crossed, drawing)):
            not_borders.append(original)
        elif not fits_text and _ends_on_verticals(rule, verticals):
            box = (crossed[0].left, rule.position - 4, crossed[-1].right, rule.position + 4)
            unclear.append(transform_box(QUARTER_TURNS[-turns], box))
        else:
            not_borders.append(original)
            _strike(crossed, drawing.covers_over(original))
    return not_borders, unclear


def _strike(glyphs: list[Glyph], covers: list[Box]) -> None:
    """Mark the glyphs as struck, except where the strike has been painted over."""
    for glyph in glyphs:
        glyph.struck |= not any(contains(cover, *glyph.centre) for cover in covers)


def _height(rule: DrawnLine, glyph: Glyph) -> float:
    return (glyph.style.baseline - rule.position) / glyph.style.size


def _struck_by(rule: DrawnLine, near: list[Glyph]) -> list[Glyph]:
    crossed = [glyph for glyph in near if _STRIKE[0] <= _height(rule, glyph) <= _STRIKE[1]]
    if not crossed:
        return []
    size = max(glyph.style.size for glyph in crossed)
    underlines_larger = any(glyph.style.size > 1.1 * size and _height(rule, glyph) < _STRIKE[0] for glyph in near)
    if underlines_larger or rule.thickness > 0.25 * size:  # An underline crosses a subscript half-way up.
        return []
    # Smaller glyphs count as struck too, since a strike passes below the middle of a superscript.
    return crossed + [glyph for glyph in near if glyph.style.size < 0.9 * size]


def _fits_text(rule: DrawnLine, near: list[Glyph]) -> bool:
    """Return whether the rule starts and ends with its text, as an underline does and a border does not."""
    slack = 0.35 * near[0].style.size
    left, right = min(glyph.left for glyph in near), max(glyph.right for glyph in near)
    return rule.start > left - slack and rule.end < right + slack


def _ends_on_verticals(rule: DrawnLine, verticals: list[DrawnLine]) -> bool:
    meeting = [other for other in verticals if other.start - 1 <= rule.position <= other.end + 1]
    return all(
        any(abs(other.position - x) <= other.thickness / 2 + 0.8 for other in meeting) for x in (rule.start, rule.end)
    )


def _turned(rule: DrawnLine, turns: int) -> DrawnLine:
    if not turns:
        return rule
    left, top, right, bottom = transform_box(QUARTER_TURNS[turns], rule.box)
    if rule.horizontal == (turns == 2):
        return replace(rule, horizontal=True, position=top, start=left, end=right)
    return replace(rule, horizontal=False, position=left, start=top, end=bottom)


def _is_arrow(rule: DrawnLine, drawing: Drawing) -> bool:
    """Return whether the rule ends in an arrowhead. An arrow in a diagram may run through its label."""
    ends = [rule.point(end, rule.position) for end in (rule.start, rule.end)]
    return any(contains(grow(arrowhead, 1, 0.5), *end) for arrowhead in drawing.arrowheads for end in ends)


def _runs_behind(rule: DrawnLine, crossed: list[Glyph], drawing: Drawing) -> bool:
    """Return whether the rule passes under a box that was painted behind the text, as in a diagram."""
    boxes = [fill.box for fill in drawing.fills if rule.order < fill.order < crossed[0].style.order]
    return all(any(contains(box, *glyph.centre) for box in boxes) for glyph in crossed)


def _is_covered(rule: DrawnLine, drawing: Drawing) -> bool:
    along = 0 if rule.horizontal else 1
    return any(box[along] <= rule.start and rule.end <= box[along + 2] for box in drawing.covers_over(rule))


def _is_visible(rule: DrawnLine, drawing: Drawing) -> bool:
    """Return whether a line differs in colour from its surroundings. Word paints shading in strips as thin as lines."""
    reach = rule.thickness / 2 + 0.8
    for share in (0.5, 0.15, 0.85):
        along = rule.start + share * rule.length
        for across in (rule.position - reach, rule.position + reach):
            if drawing.colour_at(*rule.point(along, across)) != rule.colour:
                return True
    return False
