"""A capped child's job: the letters of each page of a PDF, and which of them have a line beneath."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from borsa_rules.extract.pdf.page.strikes import mark_strikes
from borsa_rules.extract.pdf.painted.attachments import Bundle
from borsa_rules.extract.pdf.painted.ink import WHITE, DrawnLine, Glyph
from borsa_rules.extract.pdf.painted.shown import read_painted

_BELOW = (-0.06, 0.32)  # Ems under the baseline.


def read_letters(data: bytes) -> Iterator[Any]:
    """How many pages there are, and then each page's letters."""
    with closing(Bundle(data)) as document:
        yield len(document)
        for index in range(len(document)):
            with closing(document[index]) as page:
                frame, drawing, glyphs = read_painted(page, index + 1)
            # What the reader keeps for tables is a border. The other rules belong to the text.
            borders = set(mark_strikes(glyphs, drawing)[0])
            lines = [rule for rule in drawing.rules if rule.horizontal and rule not in borders and rule.colour != WHITE]
            lines = [rule for rule in lines if all(rule.colour != shade.colour for shade in drawing.shades)]
            beneath: dict[object, list[DrawnLine]] = {}
            letters = []
            for glyph in sorted(glyphs, key=_reading_order):
                if glyph.stroke not in beneath:
                    beneath[glyph.stroke] = [rule for rule in lines if _is_beneath(rule, glyph)]
                x, y = glyph.centre
                is_underlined = not glyph.struck and any(rule.start <= x <= rule.end for rule in beneath[glyph.stroke])
                centre = frame.displayed((x, y, x, y))[:2]
                letters += [(character, is_underlined, *centre) for character in glyph.text if not character.isspace()]
            yield letters


def _reading_order(glyph: Glyph) -> tuple[int, float]:
    """A line's pieces need not be painted in order, and a footnote's mark may stray: the text is matched loosely."""
    return round(glyph.stroke.baseline), glyph.left


def _is_beneath(rule: DrawnLine, glyph: Glyph) -> bool:
    return not glyph.stroke.turns and _BELOW[0] <= (rule.at - glyph.stroke.baseline) / glyph.stroke.size <= _BELOW[1]
