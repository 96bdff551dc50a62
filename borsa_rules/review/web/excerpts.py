"""Prepares a finding's sources for the page: the cited rows and paragraphs, and images of the cited pages."""

import base64
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from borsa_rules.model.document import Block, Table, Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.publish.site.pages import page_images
from borsa_rules.review.originals import CitedText
from borsa_rules.review.state import ReviewState

_MAX_PASSAGES = 3
_MAX_PAGES = 2
_MAX_OTHER_SOURCES = 6
_WORD = re.compile(r"[^\W\d_²³¹⁰-⁹][^\W²³¹⁰-⁹]*")


class ExcerptPiece(NamedTuple):
    """Some text in one style. `unknown` marks a word that the parser did not understand."""

    text: str
    struck: bool
    raised: bool
    unknown: bool = False


class ExcerptText(NamedTuple):
    """A cell or a paragraph."""

    pieces: list[ExcerptPiece]
    cited: bool = False
    span: int = 1

    @property
    def has_unknown_word(self) -> bool:
        return any(piece.unknown for piece in self.pieces)


@dataclass(frozen=True)
class ExcerptPassage:
    """A cited paragraph or table, with the prose above it. A row of None stands for rows that are left out."""

    place: str
    prose: list[ExcerptText]
    rows: list[list[ExcerptText] | None]


@dataclass(frozen=True)
class Crop:
    """The image of part of a page. In points, `area` is left, top, width, height; a box is left, top, right, bottom."""

    page: int
    data_url: str
    area: list[float]
    boxes: list[list[float]]


@dataclass(frozen=True)
class Excerpt:
    """What is shown of one document in one language. `other_sources` are only listed, and `more` only counted."""

    document: str
    language: str | None
    crops: list[Crop]
    passages: list[ExcerptPassage]
    other_sources: list[Source]
    more: int


def excerpts_of(finding: Finding, state: ReviewState) -> list[Excerpt]:
    """Return an excerpt for each document and language, the Italian first, even if the finding cites only one."""
    sources = list(finding.sources)
    in_first_document = [source for source in sources if source.document == sources[0].document and source.language]
    if len({source.language for source in in_first_document}) == 1:
        sources += state.in_other_language(in_first_document)
    documents = list(dict.fromkeys(source.document for source in sources))
    sources.sort(key=lambda source: (documents.index(source.document), source.language != "it", source.language or ""))
    groups = groupby(sources, key=lambda source: (source.document, source.language))
    return [_excerpt(list(group), finding, state) for _, group in groups]


def png_data_url(image: bytes) -> str:
    return "data:image/png;base64," + base64.b64encode(image).decode()


def _excerpt(sources: Sequence[Source], finding: Finding, state: ReviewState) -> Excerpt:
    by_block: dict[Block, list[CitedText]] = {}
    others = []
    for source in sources:
        cited = state.cited_text(source)
        if cited and (cited.block in by_block or len(by_block) < _MAX_PASSAGES):
            by_block.setdefault(cited.block, []).append(cited)
        else:
            others.append(source)
    unknown = _unknown_words(sources, finding, state)
    passages = [_passage(citations, unknown) for citations in by_block.values()]
    listed, first = others[:_MAX_OTHER_SOURCES], sources[0]
    return Excerpt(first.document, first.language, _crops(sources, state), passages, listed, len(others) - len(listed))


def _unknown_words(sources: Sequence[Source], finding: Finding, state: ReviewState) -> set[str]:
    """Return the words to highlight: the finding's own, and those that the parser doubted in the other language."""
    words = set(finding.words or _WORD.findall(fold(finding.phrase or "")))
    translations = [source for source in sources if source not in finding.sources]
    return words | {word for source in translations for doubt in state.doubts(source) for word in doubt.words}


def _passage(citations: Sequence[CitedText], unknown: Collection[str]) -> ExcerptPassage:
    first = citations[0]
    above = [ExcerptText(_pieces(paragraph, unknown)) for paragraph in first.introduction]
    prose = [text for text in above if text is above[0] or text is above[-1] or text.has_unknown_word]
    if isinstance(first.block, Table):
        return ExcerptPassage(str(first.text.place), prose, _rows(first.block, citations, unknown))
    return ExcerptPassage(str(first.text.place), [*prose, ExcerptText(_pieces(first.text, unknown), cited=True)], [])


def _rows(table: Table, citations: Sequence[CitedText], unknown: Collection[str]) -> list[list[ExcerptText] | None]:
    """Return the header, the cited rows with their neighbours, and any row that has an unknown word."""
    cited_cells = {citation.text for citation in citations}
    cited_rows = {number for number, row in enumerate(table.rows) if any(row is cited.row for cited in citations)}
    rows: list[list[ExcerptText] | None] = []
    for number, row in enumerate(table.rows):
        cells = [ExcerptText(_pieces(cell, unknown), cell in cited_cells, len(list(run))) for cell, run in groupby(row)]
        is_near_citation = cited_rows & {number - 1, number, number + 1}
        if number == 0 or is_near_citation or any(cell.has_unknown_word for cell in cells):
            rows.append(cells)
        elif rows[-1] is not None:
            rows.append(None)
    return rows


def _pieces(text: Text, unknown: Collection[str]) -> list[ExcerptPiece]:
    pieces = []
    for run in text.runs:
        position = 0
        for word in _WORD.finditer(run.text):
            if fold(word[0]) in unknown:
                pieces.append(ExcerptPiece(run.text[position : word.start()], run.struck, run.raised))
                pieces.append(ExcerptPiece(word[0], run.struck, run.raised, unknown=True))
                position = word.end()
        pieces.append(ExcerptPiece(run.text[position:], run.struck, run.raised))
    return [piece for piece in pieces if piece.text]


def _crops(sources: Sequence[Source], state: ReviewState) -> list[Crop]:
    pages = list(dict.fromkeys(source.place.page for source in sources if source.place.page))[:_MAX_PAGES]
    cited = [source.to_json() for source in sources if source.place.page in pages]
    images, illustrated = page_images(cited, state.pack["documents"], state.originals.paths)
    crops = []
    for page in pages:
        if on_page := [source for source in illustrated if source["page"] == page and "image" in source]:
            image = on_page[0]["image"]
            boxes = [source["box"] for source in on_page if "box" in source]
            crops.append(Crop(page, png_data_url(images[image["file"]]), image["area"], boxes))
    return crops
