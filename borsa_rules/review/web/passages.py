"""What the page shows of a document: the cited rows and paragraphs, with the unknown words marked, and page crops."""

import base64
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from borsa_rules.model.document import Block, Table, Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.publish.site.pages import page_images
from borsa_rules.review.originals import CitedText
from borsa_rules.review.state import ReviewState

_MOST_PASSAGES, _MOST_PAGES, _MOST_ELSEWHERE = 3, 2, 6
_WORD = re.compile(r"[^\W\d_²³¹⁰-⁹][^\W²³¹⁰-⁹]*")


class ExcerptText(NamedTuple):
    text: str
    struck: bool
    raised: bool
    unknown: bool


class Shown(NamedTuple):
    """A cell or a paragraph."""

    pieces: list[ExcerptText]
    cited: bool = False
    span: int = 1


@dataclass(frozen=True)
class Excerpt:
    """A row of None stands for rows that are left out."""

    place: str
    prose: list[Shown]
    rows: list[list[Shown] | None]


@dataclass(frozen=True)
class Crop:
    """`area` is left, top, width and height, and a box is left, top, right and bottom, in points."""

    page: int
    address: str
    area: list[float]
    boxes: list[list[float]]


@dataclass(frozen=True)
class ExcerptSource:
    """One document in one language. `elsewhere` are its sources that no passage shows."""

    document: str
    language: str | None
    crops: list[Crop]
    passages: list[Excerpt]
    elsewhere: list[Source]
    more: int


def sides_of(finding: Finding, standing: ReviewState) -> list[ExcerptSource]:
    """The Italian comes before the English of each document."""
    sources = list(finding.sources)
    own = [source for source in sources if source.document == sources[0].document]
    if len({source.language for source in own} - {None}) == 1:
        sources += standing.twins([source for source in own if source.language])
    documents = list(dict.fromkeys(source.document for source in sources))
    sources.sort(key=lambda source: (documents.index(source.document), source.language != "it", source.language or ""))
    grouped = groupby(sources, key=lambda source: (source.document, source.language))
    return [_side(list(group), finding, standing) for _, group in grouped]


def _side(sources: Sequence[Source], finding: Finding, standing: ReviewState) -> ExcerptSource:
    # The other language has words of its own, and the finding's language may have other phrases.
    twins = [source for source in sources if source not in finding.sources]
    unknown = {*finding.words, *(word for source in twins for doubt in standing.doubts(source) for word in doubt.words)}
    if finding.phrase and not finding.words:
        unknown |= set(_WORD.findall(fold(finding.phrase)))
    blocks: dict[Block, list[CitedText]] = {}
    elsewhere = []
    for source in sources:
        spot = standing.spot(source)
        if spot and (spot.block in blocks or len(blocks) < _MOST_PASSAGES):
            blocks.setdefault(spot.block, []).append(spot)
        else:
            elsewhere.append(source)
    passages = [_passage(spots, unknown) for spots in blocks.values()]
    crops, more = _crops(sources, standing), max(0, len(elsewhere) - _MOST_ELSEWHERE)
    return ExcerptSource(sources[0].document, sources[0].language, crops, passages, elsewhere[:_MOST_ELSEWHERE], more)


def _passage(spots: Sequence[CitedText], unknown: Collection[str]) -> Excerpt:
    first = spots[0]
    lead = [Shown(_pieces(paragraph, unknown)) for paragraph in first.lead]
    prose = [shown for shown in lead if shown is lead[0] or shown is lead[-1] or _has_unknown(shown)]
    if not isinstance(first.block, Table):
        return Excerpt(str(first.text.place), [*prose, Shown(_pieces(first.text, unknown), cited=True)], [])
    cited = {spot.text for spot in spots}
    numbers = {number for number, row in enumerate(first.block.rows) if any(row is spot.row for spot in spots)}
    rows: list[list[Shown] | None] = []
    for number, row in enumerate(first.block.rows):
        cells = [Shown(_pieces(cell, unknown), cell in cited, len(list(run))) for cell, run in groupby(row)]
        if number == 0 or numbers & {number - 1, number, number + 1} or any(map(_has_unknown, cells)):
            rows.append(cells)
        elif rows[-1] is not None:
            rows.append(None)
    return Excerpt(str(first.text.place), prose, rows)


def _has_unknown(shown: Shown) -> bool:
    return any(piece.unknown for piece in shown.pieces)


def _pieces(text: Text, unknown: Collection[str]) -> list[ExcerptText]:
    pieces = []
    for run in text.runs:
        done = 0
        for word in _WORD.finditer(run.text):
            if fold(word[0]) in unknown:
                pieces.append(ExcerptText(run.text[done : word.start()], run.struck, run.raised, False))
                pieces.append(ExcerptText(word[0], run.struck, run.raised, True))
                done = word.end()
        pieces.append(ExcerptText(run.text[done:], run.struck, run.raised, False))
    return [piece for piece in pieces if piece.text]


def _crops(sources: Sequence[Source], standing: ReviewState) -> list[Crop]:
    pages = list(dict.fromkeys(source.place.page for source in sources if source.place.page))[:_MOST_PAGES]
    cited = [source.to_json() for source in sources if source.place.page in pages]
    images, illustrated = page_images(cited, standing.pack["documents"], standing.originals.paths)
    crops = []
    for page in pages:
        drawn: list[dict[str, Any]] = [source for source in illustrated if source["page"] == page and "image" in source]
        if drawn:
            image = drawn[0]["image"]
            address = "data:image/png;base64," + base64.b64encode(images[image["file"]]).decode()
            crops.append(Crop(page, address, image["area"], [source["box"] for source in drawn if "box" in source]))
    return crops
