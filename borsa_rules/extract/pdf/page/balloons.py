"""Separates Word's margin balloons (notes on formatting, deletions and comments) from the text beside them."""

import re
from statistics import median

from borsa_rules.extract.pdf.content.primitives import Drawing, DrawnLine, Glyph
from borsa_rules.extract.pdf.geometry import Frame, contains
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.page.lines import build_lines

_LABEL = re.compile(
    r"(?:Formatted|Deleted|Inserted|Moved(?:up|down)?|Comment(?:ed|o|ato)?|(?:Ha|ha)?[Ff]ormattato|(?:Ha|ha)?[Ee]liminato"
    r"|Inserito|Spostato\w*)(?:\[[^\]]{1,12}\])?:|FormattedTable|Tabellaformattata|FieldCodeChanged|Codicecampomodificato"
    r"|Formatt(?:ed|ato)\.\.\."
)


def split_off_balloons(glyphs: list[Glyph], drawing: Drawing, frame: Frame) -> tuple[list[Glyph], list[list[Line]]]:
    """Return the glyphs of the body and the lines of each balloon, and remove the balloons' rules from `drawing`."""
    labels = _find_labels(glyphs, drawing, frame)
    if not labels:
        return glyphs, []
    edge = min(label.left for label in labels) - 2
    balloons: list[list[Line]] = []
    for line in build_lines([glyph for glyph in glyphs if glyph.left >= edge], frame):
        if not balloons or _LABEL.match(line.text.replace(" ", "")):
            balloons.append([])
        balloons[-1].append(line)
    drawing.rules = _body_rules(drawing.rules, edge - 8)
    return [glyph for glyph in glyphs if glyph.left < edge], balloons


def _find_labels(glyphs: list[Glyph], drawing: Drawing, frame: Frame) -> list[Glyph]:
    """Return the first glyph of each label, such as "Deleted:", in the right margin."""
    on_right = [glyph for glyph in glyphs if glyph.left > 0.55 * frame.width and glyph.text != " "]
    starts = [on_right[match.start()] for match in _LABEL.finditer("".join([glyph.text[0] for glyph in on_right]))]
    return [glyph for glyph in starts if _is_in_margin(glyph, glyphs, drawing)]


def _body_rules(rules: list[DrawnLine], edge: float) -> list[DrawnLine]:
    """Return the rules to the left of `edge`, without the dashed ones that lead to a balloon."""
    balloon_colours = {rule.colour for rule in rules if rule.box[0] > edge and len(set(rule.colour)) > 1}
    leaders = {rule for rule in rules if rule.dashed and (not balloon_colours or rule.colour in balloon_colours)}
    return [rule for rule in rules if rule.box[2] < edge and rule not in leaders]


def _is_in_margin(label: Glyph, glyphs: list[Glyph], drawing: Drawing) -> bool:
    """Return whether a label is separate from the text to its left, and is not in the last column of a table."""
    edge, size = label.left - 2, label.style.size
    body = [glyph for glyph in glyphs if glyph.left < edge and glyph.text != " " and not glyph.style.turns]
    if not body or sum(glyph.right > edge - 2 for glyph in body) > 2:
        return False
    crossing = _heights_of_rules_over(edge, edge, drawing)
    if len(crossing & _heights_of_rules_over(edge - 30, edge - 12, drawing)) > 1:
        return False
    if crossing or any(fill.box[0] > edge - 40 and contains(fill.box, *label.centre) for fill in drawing.fills):
        return True
    is_small = size < 0.95 * median(glyph.style.size for glyph in body)
    return is_small or max(glyph.right for glyph in body) < edge - size


def _heights_of_rules_over(left: float, right: float, drawing: Drawing) -> set[int]:
    solid = (rule for rule in drawing.rules if rule.horizontal and not rule.dashed)
    return {round(rule.position) for rule in solid if rule.start < left and rule.end > right}
