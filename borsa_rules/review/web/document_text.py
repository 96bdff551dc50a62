"""Prepares a section's source for the page: its text with each figure marked, or the images of its pages."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from borsa_rules.model.document import Paragraph, Run, Table, Text
from borsa_rules.publish.site.pages import page_images
from borsa_rules.review.document.figures import FigureKind, Mark
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.review.web.excerpts import png_data_url


class ShownText(NamedTuple):
    """A cell or a paragraph. `groups` has its runs of text, each group under the mark of its figure, or None."""

    number: int
    groups: list[tuple[Mark | None, list[Run]]]
    is_heading: bool = False
    span: int = 1


class PageView(NamedTuple):
    """A page's image. `area` is left, top, width and height. A box has its text's number and its figures' kind."""

    number: int
    data_url: str
    area: list[float]
    boxes: list[tuple[int, FigureKind, tuple[float, ...]]]


def shown_blocks(review: DocumentReview, section: ReviewSection) -> list[ShownText | list[list[ShownText]]]:
    """Return a paragraph as one text, and a table as rows of them."""
    marks, numbers = review.marks(section), review.sections.text_numbers

    def shown(text: Text, span: int = 1) -> ShownText:
        is_heading = text in section.headings or (isinstance(text, Paragraph) and text.heading)
        return ShownText(numbers[text], _marked_groups(text, marks.get(text, [])), is_heading, span)

    def shown_row(row: Sequence[Text]) -> list[ShownText]:
        # A merged cell is repeated in each column that it spans.
        return [shown(cell, len(list(repeats))) for cell, repeats in groupby(row)]

    return [list(map(shown_row, block.rows)) if isinstance(block, Table) else shown(block) for block in section.blocks]


def page_views(review: DocumentReview, section: ReviewSection) -> list[PageView]:
    pages = dict.fromkeys(text.place.page for text in section.texts if text.place.page)
    cited = [{"document": review.name, "language": section.language, "page": page} for page in pages]
    images, drawn = page_images(cited, review.draft.assembly.pack["documents"], review.draft.readings.pdfs)
    marks, views = review.marks(section), []
    for source in drawn:
        if image := source.get("image"):
            boxes = _boxes(source["page"], marks, review.sections.text_numbers)
            views.append(PageView(source["page"], png_data_url(images[image["file"]]), image["area"], boxes))
    return views


def _boxes(
    page: int, marks: Mapping[Text, Sequence[Mark]], numbers: Mapping[Text, int]
) -> list[tuple[int, FigureKind, tuple[float, ...]]]:
    """Return the box of each text on the page that has figures, with the kind that most needs attention."""
    return [
        (numbers[text], min((mark.kind for mark in text_marks), key=list(FigureKind).index), text.place.box)
        for text, text_marks in marks.items()
        if text.place.page == page and text.place.box
    ]


def _marked_groups(text: Text, marks: Sequence[Mark]) -> list[tuple[Mark | None, list[Run]]]:
    """Cut a text where a mark starts or ends, and cut each of those groups where its style changes."""
    characters = "".join(run.text for run in text.runs)
    styles = [(run.struck, run.raised) for run in text.runs for _ in run.text]
    mark_at = {position: mark for mark in marks for position in range(mark.start, mark.end)}
    groups = []
    for mark, positions in groupby(range(len(characters)), key=mark_at.get):
        runs = []
        for (struck, raised), styled in groupby(positions, key=lambda position: styles[position]):
            runs.append(Run("".join(characters[position] for position in styled), struck=struck, raised=raised))
        groups.append((mark, runs))
    return groups
