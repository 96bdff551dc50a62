"""What the page shows of a section's source: its text with each figure marked, or its pages."""

import base64
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from borsa_rules.model.document import Paragraph, Table, Text
from borsa_rules.publish.site.pages import page_images
from borsa_rules.review.document.figures import FigureKind, Mark
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection


class MarkedText(NamedTuple):
    text: str
    struck: bool
    raised: bool


class ShownText(NamedTuple):
    """A cell or a paragraph. Its `stretches` are its pieces, grouped under the mark of a figure or under None."""

    number: int
    stretches: list[tuple[Mark | None, list[MarkedText]]]
    is_heading: bool = False
    span: int = 1


class PageView(NamedTuple):
    """`area` is left, top, width and height, in points. Each box has its text's number and its figures' kind."""

    number: int
    address: str
    area: list[float]
    boxes: list[tuple[int, FigureKind, tuple[float, ...]]]


def shown_blocks(review: DocumentReview, section: ReviewSection) -> list[ShownText | list[list[ShownText]]]:
    """Return a paragraph as one text, and a table as rows of them."""
    marks, numbers = review.marks(section), review.sections.numbers

    def shown(text: Text, span: int = 1) -> ShownText:
        is_heading = text in section.headings or (isinstance(text, Paragraph) and text.heading)
        return ShownText(numbers[text], _stretches(text, marks.get(text, [])), is_heading, span)

    return [
        [[shown(cell, len(list(run))) for cell, run in groupby(row)] for row in block.rows]
        if isinstance(block, Table)
        else shown(block)
        for block in section.blocks
    ]


def page_views(review: DocumentReview, section: ReviewSection) -> list[PageView]:
    pages = dict.fromkeys(text.place.page for text in section.texts if text.place.page)
    cited = [{"document": review.name, "language": section.language, "page": page} for page in pages]
    images, drawn = page_images(cited, review.drafted.assembly.pack["documents"], review.drafted.readings.pdfs)
    marks, views = review.marks(section), []
    for source in (source for source in drawn if "image" in source):
        address = "data:image/png;base64," + base64.b64encode(images[source["image"]["file"]]).decode()
        boxes = _boxes(source["page"], marks, review.sections.numbers)
        views.append(PageView(source["page"], address, source["image"]["area"], boxes))
    return views


def _boxes(
    page: int, marks: Mapping[Text, Sequence[Mark]], numbers: Mapping[Text, int]
) -> list[tuple[int, FigureKind, tuple[float, ...]]]:
    return [
        (numbers[text], min((mark.kind for mark in own), key=list(FigureKind).index), text.place.box)
        for text, own in marks.items()
        if text.place.page == page and text.place.box
    ]


def _stretches(text: Text, marks: Sequence[Mark]) -> list[tuple[Mark | None, list[MarkedText]]]:
    letters = [(letter, run) for run in text.runs for letter in run.text]
    marked = {position: mark for mark in marks for position in range(mark.start, mark.end)}
    stretches = []
    for mark, own in groupby(enumerate(letters), key=lambda item: marked.get(item[0])):
        runs = groupby((pair for _, pair in own), key=lambda pair: (pair[1].struck, pair[1].raised))
        stretches.append((mark, [MarkedText("".join(letter for letter, _ in run), *style) for style, run in runs]))
    return stretches
