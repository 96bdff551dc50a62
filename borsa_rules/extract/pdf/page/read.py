"""Read one page: its ink, then its strikes, grids and lines."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from borsa_rules.extract.pdf.geometry import Frame, area, enclose
from borsa_rules.extract.pdf.page.balloons import lift_balloons
from borsa_rules.extract.pdf.page.borderless import missing_borders
from borsa_rules.extract.pdf.page.charts import without_tabs_in
from borsa_rules.extract.pdf.page.fenced import add_uprights
from borsa_rules.extract.pdf.page.grids import find_grids
from borsa_rules.extract.pdf.page.layout import Item, Page, top_to_bottom
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.overlays import annotated_figures, lift_watermarks
from borsa_rules.extract.pdf.page.strikes import mark_strikes
from borsa_rules.extract.pdf.page.text_columns import in_reading_order
from borsa_rules.extract.pdf.painted.attachments import Bundle
from borsa_rules.extract.pdf.painted.characters import UNMAPPED
from borsa_rules.extract.pdf.painted.ink import Drawing, DrawnLine, Glyph
from borsa_rules.extract.pdf.painted.pictures import read_pictures
from borsa_rules.extract.pdf.painted.shown import read_painted
from borsa_rules.model.document import Flaw, Place

_CURVES_OF_A_PARAGRAPH = 3_000


def read_share(data: bytes, numbers: range) -> Iterator[int | Page]:
    """A child's job: how many pages the file has, then those of `numbers` that it has."""
    with closing(Bundle(data)) as document:
        yield len(document)
        for number in range(numbers.start, min(numbers.stop, len(document) + 1), numbers.step):
            page = read_page(document, number)
            for name in document.unread if number == 1 else ():
                page.flaws.append(Flaw("attachment", f"the attached file {name[:80]!r} is not read", Place(page=1)))
            yield page


def read_page(document: Any, number: int) -> Page:
    with closing(document[number - 1]) as source:
        frame, drawing, glyphs = read_painted(source, number)
        pictures = read_pictures(source, frame, drawing)
    glyphs, watermark = lift_watermarks(glyphs)
    glyphs, balloons = lift_balloons(glyphs, drawing, frame)
    rules, crossed = mark_strikes(glyphs, drawing)
    items, loose = _arrange(glyphs, rules, drawing, frame)
    page = Page(frame, items, loose, [lines for lines in [build_lines(watermark, frame), *balloons] if lines])
    page.pictures = pictures
    page.flaws += annotated_figures(drawing.notes, glyphs, frame)
    page.pictured = min(1, sum(map(area, drawing.images)) / (frame.width * frame.height or 1))
    page.outlined = drawing.curves > _CURVES_OF_A_PARAGRAPH
    for box in crossed:
        message = "a line runs through text from border to border; it is read as a border, but may be a strike"
        page.flaws.append(Flaw("unclear_strike", message, frame.place(box)))
    if garbled := [line.box for line in page.lines() if UNMAPPED in line.text]:
        message = "some text is in a font with no usable Unicode mapping"
        page.flaws.append(Flaw("unreadable_page", message, frame.place(enclose(garbled))))
    return page


def _arrange(
    glyphs: list[Glyph], rules: list[DrawnLine], drawing: Drawing, frame: Frame
) -> tuple[list[Item], list[DrawnLine]]:
    """Return the grids and lines in reading order, and the horizontal rules that no grid used."""
    ruling = find_grids(glyphs, rules, drawing, frame)
    lines = build_lines(ruling.glyphs, frame)
    if borders := missing_borders(ruling.grids, lines):
        ruling = find_grids(glyphs, rules + borders, drawing, frame)
        lines = build_lines(ruling.glyphs, frame)
    grids, charts, loose, outside = ruling.grids, ruling.charts, ruling.loose, ruling.glyphs
    lines = without_tabs_in(charts, lines)
    if uprights := add_uprights(lines, loose):
        fenced = find_grids(ruling.glyphs, loose + uprights, drawing, frame)
        for grid in fenced.grids:
            grid.ruled = False
            for patch in grid.patches:
                patch.maybe_merged = not patch.lines
        grids, loose, outside = grids + fenced.grids, fenced.loose, fenced.glyphs
        lines = without_tabs_in(charts, build_lines(fenced.glyphs, frame))
    return in_reading_order(top_to_bottom([*grids, *lines]), outside, loose, frame), loose
