"""Dot leaders, which lead the eye from a label to its figure and stand for a tab."""

import re

from borsa_rules.extract.pdf.painted.ink import Glyph

_DOTS = re.compile(r"[.·…](?: ?[.·…])+")
_FEWEST, _LONG = 4, 10  # Three dots are an ellipsis.


def without_leaders(glyphs: list[Glyph], size: float, in_cell: bool) -> list[Glyph]:
    """`glyphs` run from left to right. Dots that end a line of prose, or lie within a sentence, are text."""
    text = "".join([glyph.text[0] for glyph in glyphs])
    for match in reversed(list(_DOTS.finditer(text))):
        start, end = match.span()
        count = match[0].count(".") + match[0].count("·") + 3 * match[0].count("…")
        after = text[end:].lstrip()
        if count < _FEWEST or not text[:start].strip():
            continue
        if after[:1].isdigit() and glyphs[end - 1].left - _dot_before(glyphs, end - 1).left > 2.2 * _pitch(
            glyphs, start
        ):
            end -= 1  # The point of ".25".
        if after:
            gap = glyphs[len(text) - len(after)].left - glyphs[end - 1].right
            is_leader = count >= _LONG or gap > size or after[0] in "0123456789±+€$£"
        else:
            is_leader = in_cell
        if is_leader:
            glyphs = glyphs[:start] + glyphs[end:]
    return glyphs


def _dot_before(glyphs: list[Glyph], index: int) -> Glyph:
    return glyphs[index - 2] if glyphs[index - 1].text == " " else glyphs[index - 1]


def _pitch(glyphs: list[Glyph], start: int) -> float:
    second = start + (2 if glyphs[start + 1].text == " " else 1)
    return glyphs[second].left - glyphs[start].left
