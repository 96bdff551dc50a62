"""Read one page: its ink, then its strikes, grids and lines."""

from contextlib import closing
from typing import Any

from borsa_rules.extract.pdf.balloons import lift_balloons
from borsa_rules.extract.pdf.characters import UNMAPPED
from borsa_rules.extract.pdf.drawing import read_drawing
from borsa_rules.extract.pdf.geometry import area, enclose
from borsa_rules.extract.pdf.glyphs import find_frame, read_glyphs
from borsa_rules.extract.pdf.grids import find_grids
from borsa_rules.extract.pdf.ink import SLANTED
from borsa_rules.extract.pdf.layout import Item, Page
from borsa_rules.extract.pdf.lines import build_lines
from borsa_rules.extract.pdf.strikes import mark_strikes
from borsa_rules.model.document import Flaw

_CURVES_OF_A_PARAGRAPH = 3_000


def read_page(document: Any, number: int) -> Page:
    with closing(document[number - 1]) as source, closing(source.get_textpage()) as text:
        frame, matrix = find_frame(source, text, number)
        drawing = read_drawing(source, matrix, (0, 0, frame.width, frame.height))
        glyphs = read_glyphs(text, matrix, drawing.hidden)
    watermark = "".join([glyph.text for glyph in glyphs if glyph.stroke.turns == SLANTED])
    asides = []
    if watermark:
        asides = [[line] for line in build_lines([g for g in glyphs if g.stroke.turns == SLANTED], frame)]
        glyphs = [glyph for glyph in glyphs if glyph.stroke.turns != SLANTED]
    glyphs, balloons = lift_balloons(glyphs, drawing, frame)
    rules, crossed = mark_strikes(glyphs, drawing)
    grids, glyphs, loose = find_grids(glyphs, rules, drawing, frame)
    items: list[Item] = [*grids, *build_lines(glyphs, frame)]
    page = Page(
        frame,
        sorted(items, key=lambda item: item.box[1] if item in grids else item.box[3] - 2),
        loose,
        asides + balloons,
    )
    page.pictured = min(1, sum(map(area, drawing.images)) / (frame.width * frame.height or 1))
    page.outlined = drawing.curves > _CURVES_OF_A_PARAGRAPH
    for box in crossed:
        message = "a line runs through text from border to border; it is read as a border, but may be a strike"
        page.flaws.append(Flaw("unclear_strike", message, frame.place(box)))
    if garbled := [line.box for line in page.lines() if UNMAPPED in line.text]:
        message = "some text is in a font with no usable Unicode mapping"
        page.flaws.append(Flaw("unreadable_page", message, frame.place(enclose(garbled))))
    return page
