"""Reads one page: first what it paints, then its strikes, grids and lines."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

from borsa_rules.extract.pdf.content.attachments import PdfWithAnnexes
from borsa_rules.extract.pdf.content.characters import UNMAPPED
from borsa_rules.extract.pdf.content.pictures import read_pictures
from borsa_rules.extract.pdf.content.primitives import Drawing, DrawnLine, Glyph
from borsa_rules.extract.pdf.content.visible_text import read_visible_content
from borsa_rules.extract.pdf.geometry import Frame, area, bounding_box
from borsa_rules.extract.pdf.page.balloons import split_off_balloons
from borsa_rules.extract.pdf.page.borderless_rows import missing_borders
from borsa_rules.extract.pdf.page.charts import without_tabs_in
from borsa_rules.extract.pdf.page.layout import Item, Page, top_to_bottom
from borsa_rules.extract.pdf.page.lines import build_lines
from borsa_rules.extract.pdf.page.overlays import annotated_figures, split_off_watermarks
from borsa_rules.extract.pdf.page.row_ruled_tables import missing_verticals
from borsa_rules.extract.pdf.page.ruled_tables import find_grids
from borsa_rules.extract.pdf.page.strikes import mark_strikes
from borsa_rules.extract.pdf.page.text_columns import in_reading_order
from borsa_rules.model.document import Flaw, Place

_CURVES_OF_A_PARAGRAPH = 3_000


def read_pages(data: bytes, numbers: range) -> Iterator[int | Page]:
    """Yield the page count, and then each page in `numbers` that exists. This runs in a child process."""
    with closing(PdfWithAnnexes(data)) as document:
        yield len(document)
        for number in range(numbers.start, min(numbers.stop, len(document) + 1), numbers.step):
            page = read_page(document, number)
            if number == 1:
                for name in document.unread:
                    page.flaws.append(Flaw("attachment", f"the attached file {name[:80]!r} is not read", Place(page=1)))
            yield page


def read_page(document: Any, number: int) -> Page:
    with closing(document[number - 1]) as source:
        frame, drawing, glyphs = read_visible_content(source, number)
        pictures = read_pictures(source, frame, drawing)
    glyphs, watermark = split_off_watermarks(glyphs)
    glyphs, balloons = split_off_balloons(glyphs, drawing, frame)
    rules, unclear_strikes = mark_strikes(glyphs, drawing)
    items, unused_rules = _arrange(glyphs, rules, drawing, frame)
    page = Page(frame, items, unused_rules, [lines for lines in [build_lines(watermark, frame), *balloons] if lines])
    page.pictures = pictures
    page.flaws += annotated_figures(drawing.annotations, glyphs, frame)
    page.image_share = min(1, sum(map(area, drawing.images)) / (area(frame.box) or 1))
    page.has_outline_text = drawing.curve_count > _CURVES_OF_A_PARAGRAPH
    for box in unclear_strikes:
        message = "a line runs through text from border to border; it is read as a border, but may be a strike"
        page.flaws.append(Flaw("unclear_strike", message, frame.place(box)))
    if garbled := [line.box for line in page.lines() if UNMAPPED in line.text]:
        message = "some text is in a font with no usable Unicode mapping"
        page.flaws.append(Flaw("unreadable_page", message, frame.place(bounding_box(garbled))))
    return page


def _arrange(
    glyphs: list[Glyph], rules: list[DrawnLine], drawing: Drawing, frame: Frame
) -> tuple[list[Item], list[DrawnLine]]:
    """Return the grids and lines in reading order, and the horizontal rules that no grid used."""
    layout = find_grids(glyphs, rules, drawing, frame)
    lines = build_lines(layout.glyphs, frame)
    if borders := missing_borders(layout.grids, lines):
        layout = find_grids(glyphs, rules + borders, drawing, frame)
        lines = build_lines(layout.glyphs, frame)
    grids, charts = layout.grids, layout.charts
    lines = without_tabs_in(charts, lines)
    if verticals := missing_verticals(lines, layout.unused_rules):
        layout = find_grids(layout.glyphs, layout.unused_rules + verticals, drawing, frame)
        for grid in layout.grids:
            grid.ruled = False
            for cell in grid.cells:
                cell.maybe_merged = not cell.lines
        grids += layout.grids
        lines = without_tabs_in(charts, build_lines(layout.glyphs, frame))
    items = in_reading_order(top_to_bottom([*grids, *lines]), layout.glyphs, layout.unused_rules, frame)
    return items, layout.unused_rules
