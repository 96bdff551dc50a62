"""What lies over or under the text and is no part of it: watermarks and annotations."""

import re
from collections import defaultdict
from statistics import median

from borsa_rules.extract.pdf.geometry import Frame, holds
from borsa_rules.extract.pdf.painted.ink import SLANTED, Annotation, Glyph, Stroke
from borsa_rules.model.document import Flaw

_POSTER = 30  # Points: pale type of this size is a watermark wherever it lies.
_BESIDE = 150  # Points: an annotation that gives a figure may stand this far from the one that it changes.


def lift_watermarks(glyphs: list[Glyph]) -> tuple[list[Glyph], list[Glyph]]:
    """The glyphs of the page's text, and those of its watermarks."""
    if not glyphs:
        return [], []
    usual = median(glyph.stroke.size for glyph in glyphs[:: len(glyphs) // 50 + 1])
    strokes = {glyph.stroke for glyph in glyphs}
    marks = {stroke for stroke in strokes if stroke.turns == SLANTED}
    if striking := {stroke for stroke in strokes - marks if stroke.pale or stroke.size >= 1.8 * usual}:
        lines: defaultdict[tuple[float, float, int], list[Glyph]] = defaultdict(list)
        for glyph in glyphs:
            if glyph.stroke in striking:
                lines[glyph.stroke.baseline, glyph.stroke.size, glyph.stroke.turns].append(glyph)
        others = strokes - striking - marks
        for line in lines.values():
            stroke = line[0].stroke
            if (stroke.pale and stroke.size >= max(_POSTER, 2 * usual)) or _lies_across(line, others, glyphs):
                marks.update(glyph.stroke for glyph in line)
    if not marks:
        return glyphs, []
    return [glyph for glyph in glyphs if glyph.stroke not in marks], [
        glyph for glyph in glyphs if glyph.stroke in marks
    ]


def _lies_across(line: list[Glyph], others: set[Stroke], glyphs: list[Glyph]) -> bool:
    mark = line[0].stroke
    level = {
        other
        for other in others
        if other.turns == mark.turns and 0 < mark.baseline - (other.baseline - 0.3 * other.size) < 0.7 * mark.size
    }
    if not level:
        return False
    inked = [glyph for glyph in line if glyph.text != " "]
    middles = [(glyph.left + glyph.right) / 2 for glyph in glyphs if glyph.stroke in level and glyph.text != " "]
    return len(inked) > 1 and sum(any(glyph.left < middle < glyph.right for glyph in inked) for middle in middles) > 1


def annotated_figures(notes: list[Annotation], glyphs: list[Glyph], frame: Frame) -> list[Flaw]:
    """An annotation is not read, so one that covers a figure, or gives one beside it, is for a person to see."""
    figures = [glyph.centre for glyph in glyphs if glyph.text.isdigit()] if notes else []
    flaws = []
    for note in notes:
        left, top, right, bottom = note.box
        across, down = (_BESIDE, 8) if any(map(str.isdigit, note.words)) else (3, 3)
        is_near = any(holds((left - across, top - down, right + across, bottom + down), *figure) for figure in figures)
        # The figure under a note that gives a percentage may have been painted over.
        if is_near or re.search(r"\d\s*%", note.words):
            saying = f" that says {note.words[:80]!r}" if note.words else ""
            message = f"an annotation{saying} lies over or beside a figure; only the page under it is read"
            flaws.append(Flaw("annotated_figure", message, frame.place(note.box)))
    return flaws
