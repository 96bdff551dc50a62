"""Cuts a document into the sections that a person reviews, and finds the text that a source points to."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from borsa_rules.model.document import Block, Document, Place, Text, texts_of
from borsa_rules.model.source import Source
from borsa_rules.normalize import Lexicon, locations_in


@dataclass(eq=False)
class ReviewSection:
    """`label` is the document's own number for it, such as "4.D", if it has one."""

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


class Sections:
    """The sections of a document's files, in order. The Italian and the English may be two files."""

    def __init__(self, documents: Sequence[tuple[str, Document]], lexicon: Lexicon) -> None:
        self.all: list[ReviewSection] = []
        for name, document in documents:
            self._add(name, document, lexicon)
        self._homes = {
            text: (section, block) for section in self.all for block in section.blocks for text in texts_of(block)
        }
        self.numbers = {text: number for number, text in enumerate(self._homes)}
        self._by_place: dict[tuple[int | None, int | None], list[Text]] = {}
        for text in self._homes:
            self._by_place.setdefault((text.place.line, text.place.page), []).append(text)

    def section_of(self, text: Text | None) -> ReviewSection:
        """Whatever has no text of its own stands in the first section."""
        return self._homes[text][0] if text else self.all[0]

    def block_of(self, text: Text | None) -> Block | None:
        return self._homes[text][1] if text else None

    def texts_at(self, source: Source) -> list[Text]:
        """Return the texts that a source may mean: those that print its figure, or else all at its place."""
        place = source.place
        found = self._by_place.get((place.line, place.page), [])
        found = [text for text in found if self.section_of(text).language in (source.language, None)] or found
        found = [text for text in found if place.box and _is_in(text.place, place)] or found
        wanted = _squeezed((source.printed or "").removesuffix("…"))
        forms = {text: (_squeezed(text.live), _squeezed(text.printed)) for text in found if text.printed}
        whole = [text for text in forms if wanted in forms[text]]
        return whole or [text for text in forms if any(wanted in form for form in forms[text])] or list(forms)

    def _add(self, name: str, document: Document, lexicon: Lexicon) -> None:
        locations, current = locations_in(document, name, lexicon), None
        for block in document.blocks:
            location = locations[texts_of(block)[0]]
            key = location.section, location.language, location.headings
            if current is None or not _continues(current, location.language, location.headings):
                # Titles with nothing under them go with the first section that has some text.
                has_only_headings = current is not None and all(
                    text in locations[text].headings for text in current.texts
                )
                earlier: list[Block] = self.all.pop().blocks if has_only_headings else []
                current = ReviewSection(len(self.all) + 1, *key, earlier)
                self.all.append(current)
            current.language = current.language or location.language
            current.blocks.append(block)


def _continues(section: ReviewSection, language: str | None, headings: tuple[Text, ...]) -> bool:
    return section.headings == headings and section.language in (None, language)


def _is_in(own: Place, cited: Place) -> bool:
    """A saved box is rounded, and touches only the text that it came from."""
    return own.box is not None and own.touches(cited)


def _squeezed(text: str) -> str:
    return "".join(text.split())
