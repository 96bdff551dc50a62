"""Prepares a document for the templates: its text cut at the marked figures, its rows, and its pages as images."""

import base64
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from borsa_rules.model.document import Run, Text
from borsa_rules.model.source import Source
from borsa_rules.pipeline.draft import Draft
from borsa_rules.publish.site.pages import page_images
from borsa_rules.review.document.figures import Mark


class PageImage(NamedTuple):
    """The image of a page, or of part of one. `area` is its left, top, width and height, in points."""

    number: int
    data_url: str
    area: list[float]


def images_of(sources: Sequence[Source], draft: Draft) -> list[PageImage]:
    """Return an image of each page that the sources cite in one file, if that is a PDF at hand."""
    cited = [source.to_json() for source in sources]
    files, drawn = page_images(cited, draft.assembly.pack["documents"], draft.readings.files)
    images = {source["page"]: source["image"] for source in drawn if "image" in source}
    return [
        PageImage(page, "data:image/png;base64," + base64.b64encode(files[image["file"]]).decode(), image["area"])
        for page, image in images.items()
    ]


def cells_with_spans(row: Sequence[Text]) -> list[tuple[Text, int]]:
    """Return each cell of a row once, with the number of columns that it spans."""
    return [(cell, len(list(repeats))) for cell, repeats in groupby(row)]


def marked_runs(text: Text, marks: Sequence[Mark]) -> list[tuple[Mark | None, list[Run]]]:
    """Split a text at the edges of its marks. Return each piece's mark, or None, with the piece's styled runs."""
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
