"""Removes dot leaders (the rows of dots between a label and its figure), so that the gap is read as a tab."""

import re

from borsa_rules.extract.pdf.content.primitives import Glyph

_DOTS = re.compile(r"[.·…](?: ?[.·…])+")
_MIN_DOTS = 4  # Three dots are an ellipsis.
_CERTAIN_DOTS = 10


def without_leaders(glyphs: list[Glyph], size: float, *, in_cell: bool) -> list[Glyph]:
    """Return a line's glyphs without dot leaders. Dots that end a line of prose, or lie within a sentence, stay."""
    text = "".join([glyph.text[0] for glyph in glyphs])
    for match in reversed(list(_DOTS.finditer(text))):
        start, end = match.span()
        count = match[0].count(".") + match[0].count("·") + 3 * match[0].count("…")
        after = text[end:].lstrip()
        if count < _MIN_DOTS or not text[:start].strip():
            continue
        if after[:1].isdigit() and _ends_in_decimal_point(glyphs[start:end]):
            end -= 1
        if after:
            gap = glyphs[len(text) - len(after)].left - glyphs[end - 1].right
            is_leader = count >= _CERTAIN_DOTS or gap > size or after[0] in "0123456789±+€$£"
        else:
            is_leader = in_cell
        if is_leader:
            glyphs = glyphs[:start] + glyphs[end:]
    return glyphs


def _ends_in_decimal_point(glyphs: list[Glyph]) -> bool:
    """Return whether the last dot is spaced apart from the others, like the decimal point in "..... .25"."""
    dots = [glyph.left for glyph in glyphs if glyph.text != " "]
    return dots[-1] - dots[-2] > 2.2 * (dots[1] - dots[0])
