"""Prepares a finding's sources for the page: the cited rows and paragraphs, and images of the cited pages."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby

from borsa_rules.model.document import Block, Table, Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.review.originals import CitedText
from borsa_rules.review.session import DraftState
from borsa_rules.review.web.source_text import PageImage, images_of

_MAX_PASSAGES = 3
_MAX_PAGES = 2
_WORD = re.compile(r"([^\W\d_²³¹⁰-⁹][^\W²³¹⁰-⁹]*)")


@dataclass(frozen=True)
class ExcerptPassage:
    """A cited paragraph or table, with the prose above it. A row of None stands for rows that are left out."""

    cited: list[Text]
    prose: list[Text]
    rows: list[Sequence[Text] | None]


@dataclass(frozen=True)
class Excerpt:
    """What is shown of one document in one language. `unquoted` are the sources that are in no passage."""

    sources: Sequence[Source]
    images: list[PageImage]
    passages: list[ExcerptPassage]
    unquoted: list[Source]
    unknown_words: Collection[str]

    def pieces(self, text: str) -> list[tuple[str, bool]]:
        """Split a text into words and separators, each with whether it is a word that the parser does not know."""
        return [(piece, fold(piece) in self.unknown_words) for piece in _WORD.split(text) if piece]


def excerpts_of(finding: Finding, state: DraftState) -> list[Excerpt]:
    """Return an excerpt for each document and language, Italian first. Add the translation if only one is cited."""
    sources = list(finding.sources)
    in_first_document = [source for source in sources if source.document == sources[0].document and source.language]
    if len({source.language for source in in_first_document}) == 1:
        sources += state.in_other_language(in_first_document)
    documents = list(dict.fromkeys(source.document for source in sources))
    sources.sort(key=lambda source: (documents.index(source.document), source.language != "it", source.language or ""))
    groups = groupby(sources, key=lambda source: (source.document, source.language))
    return [_excerpt(list(group), finding, state) for _, group in groups]


def _excerpt(sources: Sequence[Source], finding: Finding, state: DraftState) -> Excerpt:
    by_block: dict[Block, list[CitedText]] = {}
    unquoted = []
    for source in sources:
        cited = state.cited_text(source)
        if cited and (cited.block in by_block or len(by_block) < _MAX_PASSAGES):
            by_block.setdefault(cited.block, []).append(cited)
        else:
            unquoted.append(source)
    unknown = _unknown_words(sources, finding, state)
    passages = [_passage(citations, unknown) for citations in by_block.values()]
    pages = list(dict.fromkeys(source.place.page for source in sources if source.place.page))[:_MAX_PAGES]
    images = images_of([source for source in sources if source.place.page in pages], state.draft)
    return Excerpt(sources, images, passages, unquoted, unknown)


def _unknown_words(sources: Sequence[Source], finding: Finding, state: DraftState) -> set[str]:
    """Return the words to highlight: the finding's own, and those that the parser doubted in the other language."""
    words = set(finding.words or _WORD.findall(fold(finding.phrase or "")))
    translations = [source for source in sources if source not in finding.sources]
    return words | {word for source in translations for doubt in state.doubts(source) for word in doubt.words}


def _passage(citations: Sequence[CitedText], unknown: Collection[str]) -> ExcerptPassage:
    first, cited = citations[0], [citation.text for citation in citations]
    above = first.introduction
    prose: list[Text] = [text for text in above if text in (above[0], above[-1]) or _has_any_word(text, unknown)]
    if isinstance(first.block, Table):
        return ExcerptPassage(cited, prose, _rows(first.block, citations, unknown))
    return ExcerptPassage(cited, [*prose, first.text], [])


def _rows(table: Table, citations: Sequence[CitedText], unknown: Collection[str]) -> list[Sequence[Text] | None]:
    """Return the header, the cited rows with their neighbours, and any row that has an unknown word."""
    cited_rows = {number for number, row in enumerate(table.rows) if any(row is cited.row for cited in citations)}
    rows: list[Sequence[Text] | None] = []
    for number, row in enumerate(table.rows):
        is_near_citation = cited_rows & {number - 1, number, number + 1}
        if number == 0 or is_near_citation or any(_has_any_word(cell, unknown) for cell in row):
            rows.append(row)
        elif rows[-1] is not None:
            rows.append(None)
    return rows


def _has_any_word(text: Text, words: Collection[str]) -> bool:
    return any(fold(word) in words for run in text.runs for word in _WORD.findall(run.text))
