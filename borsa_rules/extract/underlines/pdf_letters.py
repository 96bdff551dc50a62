"""Reads the letters on each page of a PDF, and which of them have a rule beneath."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from borsa_rules.extract.pdf.content.attachments import PdfWithAnnexes
from borsa_rules.extract.pdf.content.primitives import WHITE, Drawing, DrawnLine, Glyph, GlyphStyle
from borsa_rules.extract.pdf.content.visible_text import read_visible_content
from borsa_rules.extract.pdf.page.strikes import mark_strikes
from borsa_rules.extract.underlines import Letter

_BELOW = (-0.06, 0.32)  # Ems under the baseline.


def read_letters(data: bytes) -> Iterator[int | list[Letter]]:
    """Yield the number of pages, and then each page's letters. This runs in a child process."""
    with closing(PdfWithAnnexes(data)) as document:
        yield len(document)
        for index in range(len(document)):
            with closing(document[index]) as page:
                yield _page_letters(page, index + 1)


def _page_letters(page: Any, number: int) -> list[Letter]:
    frame, drawing, glyphs = read_visible_content(page, number)
    rules = _text_rules(glyphs, drawing)
    beneath: dict[GlyphStyle, list[DrawnLine]] = {}
    letters: list[Letter] = []
    # The pieces of a line need not be painted in order.
    for glyph in sorted(glyphs, key=lambda glyph: (round(glyph.style.baseline), glyph.left)):
        if glyph.style not in beneath:
            beneath[glyph.style] = [rule for rule in rules if _is_beneath(rule, glyph)]
        x, y = glyph.centre
        is_underlined = not glyph.struck and any(rule.start <= x <= rule.end for rule in beneath[glyph.style])
        centre = frame.displayed((x, y, x, y))[:2]
        letters += [(character, is_underlined, *centre) for character in glyph.text if not character.isspace()]
    return letters


def _text_rules(glyphs: list[Glyph], drawing: Drawing) -> list[DrawnLine]:
    """Mark the struck glyphs, and return the horizontal rules that are neither table borders nor strips of shading."""
    borders = set(mark_strikes(glyphs, drawing)[0])
    backgrounds = {WHITE, *(fill.colour for fill in drawing.fills)}
    return [
        rule for rule in drawing.rules if rule.horizontal and rule not in borders and rule.colour not in backgrounds
    ]


def _is_beneath(rule: DrawnLine, glyph: Glyph) -> bool:
    return not glyph.style.turns and _BELOW[0] <= (rule.position - glyph.style.baseline) / glyph.style.size <= _BELOW[1]
