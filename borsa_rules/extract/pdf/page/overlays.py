"""Handles what lies over or under the text and is no part of it: watermarks and annotations."""

import re
from collections import defaultdict
from statistics import median

from borsa_rules.extract.pdf.content.primitives import SLANTED, Annotation, Glyph, GlyphStyle
from borsa_rules.extract.pdf.geometry import Frame, contains, grow
from borsa_rules.model.document import Flaw

_WATERMARK_SIZE = 30  # Points: pale type of this size is a watermark wherever it lies.
_ANNOTATION_REACH = 150  # Points: how far an annotation with a digit may be from the figure that it changes.


def split_off_watermarks(glyphs: list[Glyph]) -> tuple[list[Glyph], list[Glyph]]:
    """Return the glyphs of the page's text, and those of its watermarks."""
    if not glyphs or not (watermarks := _watermark_styles(glyphs)):
        return glyphs, []
    text = [glyph for glyph in glyphs if glyph.style not in watermarks]
    return text, [glyph for glyph in glyphs if glyph.style in watermarks]


def _watermark_styles(glyphs: list[Glyph]) -> set[GlyphStyle]:
    """Return the styles of watermarks: slanted text, huge pale text, and pale or large text across other text."""
    usual_size = median(glyph.style.size for glyph in glyphs[:: len(glyphs) // 50 + 1])
    styles = {glyph.style for glyph in glyphs}
    watermarks = {style for style in styles if style.turns == SLANTED}
    suspects = {style for style in styles - watermarks if style.pale or style.size >= 1.8 * usual_size}
    ordinary = styles - suspects - watermarks
    for line in _lines_in_styles(glyphs, suspects):
        style = line[0].style
        if (style.pale and style.size >= max(_WATERMARK_SIZE, 2 * usual_size)) or _lies_across(line, ordinary, glyphs):
            watermarks.update(glyph.style for glyph in line)
    return watermarks


def _lines_in_styles(glyphs: list[Glyph], styles: set[GlyphStyle]) -> list[list[Glyph]]:
    lines: defaultdict[tuple[float, float, int], list[Glyph]] = defaultdict(list)
    for glyph in glyphs:
        if glyph.style in styles:
            lines[glyph.style.baseline, glyph.style.size, glyph.style.turns].append(glyph)
    return list(lines.values())


def _lies_across(line: list[Glyph], others: set[GlyphStyle], glyphs: list[Glyph]) -> bool:
    style = line[0].style
    overlapped = {
        other
        for other in others
        if other.turns == style.turns and 0 < style.baseline - (other.baseline - 0.3 * other.size) < 0.7 * style.size
    }
    if not overlapped:
        return False
    non_spaces = [glyph for glyph in line if glyph.text != " "]
    middles = [(glyph.left + glyph.right) / 2 for glyph in glyphs if glyph.style in overlapped and glyph.text != " "]
    covered = sum(any(glyph.left < middle < glyph.right for glyph in non_spaces) for middle in middles)
    return len(non_spaces) > 1 and covered > 1


def annotated_figures(annotations: list[Annotation], glyphs: list[Glyph], frame: Frame) -> list[Flaw]:
    """Return a flaw for each annotation that may change a figure, since the text of annotations is not extracted."""
    if not annotations:
        return []
    figures = [glyph.centre for glyph in glyphs if glyph.text.isdigit()]
    flaws = []
    for annotation in annotations:
        has_digit = any(map(str.isdigit, annotation.text))
        reach = grow(annotation.box, _ANNOTATION_REACH, 8) if has_digit else grow(annotation.box, 3, 3)
        # The figure under an annotation that gives a percentage may have been painted over.
        if any(contains(reach, *figure) for figure in figures) or re.search(r"\d\s*%", annotation.text):
            saying = f" that says {annotation.text[:80]!r}" if annotation.text else ""
            message = f"an annotation{saying} lies over or beside a figure; only the page under it is read"
            flaws.append(Flaw("annotated_figure", message, frame.place(annotation.box)))
    return flaws
