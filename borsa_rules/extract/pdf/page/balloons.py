"""Word's margin balloons: notes on formatting, deletions and comments, printed beside the text."""

import re
from statistics import median

from borsa_rules.extract.pdf.geometry import Frame, holds
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.painted.ink import Drawing, DrawnLine, Glyph

_LABEL = re.compile(
    r"(?:Formatted|Deleted|Inserted|Moved(?:up|down)?|Comment(?:ed|o|ato)?|(?:Ha|ha)?[Ff]ormattato|(?:Ha|ha)?[Ee]liminato"
    r"|Inserito|Spostato\w*)(?:\[[^\]]{1,12}\])?:|FormattedTable|Tabellaformattata|FieldCodeChanged|Codicecampomodificato"
    r"|Formatt(?:ed|ato)\.\.\."
)


def lift_balloons(glyphs: list[Glyph], drawing: Drawing, frame: Frame) -> tuple[list[Glyph], list[list[Line]]]:
    """The glyphs of the body, and the lines of each balloon. Their outlines and leaders leave `drawing`."""
    inked = [glyph for glyph in glyphs if glyph.left > 0.55 * frame.width and glyph.text != " "]
    starts = [match.start() for match in _LABEL.finditer("".join([glyph.text[0] for glyph in inked]))]
    labels = [inked[start] for start in starts if _is_in_margin(inked[start], glyphs, drawing)]
    if not labels:
        return glyphs, []
    edge = min(label.left for label in labels) - 2
    balloons: list[list[Line]] = []
    for line in build_lines([glyph for glyph in glyphs if glyph.left >= edge], frame):
        if not balloons or _LABEL.match(line.text.replace(" ", "")):
            balloons.append([])
        balloons[-1].append(line)
    inks = {rule.colour for rule in drawing.rules if _left(rule) > edge - 8 and len(set(rule.colour)) > 1}
    drawing.rules = [
        rule
        for rule in drawing.rules
        if (rule.end if rule.horizontal else rule.at) < edge - 8
        and not (rule.dashed and (not inks or rule.colour in inks))
    ]
    return [glyph for glyph in glyphs if glyph.left < edge], balloons


def _left(rule: DrawnLine) -> float:
    return rule.start if rule.horizontal else rule.at


def _is_in_margin(label: Glyph, glyphs: list[Glyph], drawing: Drawing) -> bool:
    """No text runs up to it from the left, and it is not in the last column of a table."""
    edge, size = label.left - 2, label.stroke.size
    body = [glyph for glyph in glyphs if glyph.left < edge and glyph.text != " " and not glyph.stroke.turns]
    if not body or sum(glyph.right > edge - 2 for glyph in body) > 2:
        return False
    levels = [rule for rule in drawing.rules if rule.horizontal and not rule.dashed]
    across = {round(rule.at) for rule in levels if rule.start < edge < rule.end}
    if len(across & {round(rule.at) for rule in levels if rule.start < edge - 30 and rule.end > edge - 12}) > 1:
        return False
    boxed = bool(across) or any(
        shade.box[0] > edge - 40 and holds(shade.box, *label.centre) for shade in drawing.shades
    )
    return (
        boxed or size < 0.95 * median(glyph.stroke.size for glyph in body) or max(g.right for g in body) < edge - size
    )
