"""Cuts a document into the sections that a person reviews, and finds the text that a source points to."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from borsa_rules.model.document import Block, Document, Text, texts_of
from borsa_rules.model.grouping import grouped
from borsa_rules.model.source import Source
from borsa_rules.normalize import Lexicon, Location, locations_in
from borsa_rules.review.originals import best_matches


@dataclass(eq=False)
class ReviewSection:
    """The blocks under one heading. `number` counts from 1; `label` is the document's own, such as "4.D"."""

    number: int
    label: str | None
    language: str | None
    headings: tuple[Text, ...]
    blocks: list[Block] = field(default_factory=list)

    @property
    def texts(self) -> list[Text]:
        return [text for block in self.blocks for text in texts_of(block)]

    @property
    def title(self) -> str:
        return self.headings[-1].live if self.headings else "Opening"

    def continues_at(self, location: Location) -> bool:
        return self.headings == location.headings and self.language in (None, location.language)


class Sections:
    """The sections of a document, in order. The Italian and the English may come from two files."""

    def __init__(self, documents: Sequence[tuple[str, Document]], lexicon: Lexicon) -> None:
        self.all: list[ReviewSection] = []
        for name, document in documents:
            self._add(name, document, lexicon)
        self._sections = {text: section for section in self.all for text in section.texts}
        self._blocks = {text: block for section in self.all for block in section.blocks for text in texts_of(block)}
        # The page refers to a cell or a paragraph by its number.
        self.text_numbers = {text: number for number, text in enumerate(self._sections)}
        self._by_place = grouped(self._sections, lambda text: (text.place.line, text.place.page))
        self.texts_at = cache(self._texts_at)

    @property
    def sizes(self) -> list[int]:
        return [len(section.texts) for section in self.all]

    def section_of(self, text: Text | None) -> ReviewSection:
        """Return a text's section. An entry or a doubt that has no text is shown in the first section."""
        return self._sections[text] if text else self.all[0]

    def block_of(self, text: Text | None) -> Block | None:
        return self._blocks[text] if text else None

    def _texts_at(self, source: Source) -> list[Text]:
        """Return the texts that a source may cite: those at its place that print its figure, or else all there."""
        place = source.place
        texts = self._by_place.get((place.line, place.page), [])
        texts = [text for text in texts if self.section_of(text).language in (source.language, None)] or texts
        if place.box:
            # A saved box is rounded, so it may not equal its text's box, but it touches no other.
            texts = [text for text in texts if text.place.box and text.place.touches(place)] or texts
        return best_matches([text for text in texts if text.printed], source)

    def _add(self, name: str, document: Document, lexicon: Lexicon) -> None:
        locations = locations_in(document, name, lexicon)
        section: ReviewSection | None = None
        for block in document.blocks:
            location = locations[texts_of(block)[0]]
            if section is None or not section.continues_at(location):
                # Headings with nothing under them join the next section.
                has_only_headings = section and all(text in locations[text].headings for text in section.texts)
                blocks: list[Block] = self.all.pop().blocks if has_only_headings else []
                number = len(self.all) + 1
                section = ReviewSection(number, location.section, location.language, location.headings, blocks)
                self.all.append(section)
            section.language = section.language or location.language
            section.blocks.append(block)
