"""Where in a document a value or a finding comes from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from borsa_rules.model.document import Place, Text
from borsa_rules.model.jsonfile import StoredByHand

# A source keeps a short printed value, never a sentence of the document.
_LONGEST_PRINTED = 40


@dataclass(frozen=True, slots=True)
class Source(StoredByHand):
    """A place in a document, with the value printed there. `corrected` means that a correction changed that value."""

    document: str
    language: str | None = None
    section: str | None = None
    place: Place = Place()
    printed: str | None = None
    corrected: bool = False
    # The reason and the author, if the value comes from a ruling.
    ruling: tuple[str, str] | None = None
    # The source in words, where no document is held.
    citation: str | None = None

    def __str__(self) -> str:
        language = f" ({self.language})" if self.language else ""
        place = f", {self.place}" if self.place != Place() else ""
        return f"{self.document}{language}{place}" + (f", ruled by {self.ruling[1]}" if self.ruling else "")

    def to_json(self) -> dict[str, Any]:
        box = self.place.box and [round(edge, 1) for edge in self.place.box]
        fields = {"document": self.document, "language": self.language, "section": self.section}
        where = {"line": self.place.line, "page": self.place.page, "box": box}
        ruling = self.ruling and {"reason": self.ruling[0], "labelled_by": self.ruling[1]}
        how = {"printed": self.printed, "corrected": self.corrected, "ruling": ruling, "citation": self.citation}
        return {key: item for key, item in (fields | where | how).items() if item}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "Source":
        return cls(
            source["document"],
            source.get("language"),
            source.get("section"),
            place_from_json(source),
            source.get("printed"),
            source.get("corrected", False),
            (source["ruling"]["reason"], source["ruling"]["labelled_by"]) if "ruling" in source else None,
            source.get("citation"),
        )


def place_from_json(source: dict[str, Any]) -> Place:
    return Place(source.get("line"), source.get("page"), tuple(source["box"]) if source.get("box") else None)


def shorten(printed: str) -> str:
    return printed if len(printed) <= _LONGEST_PRINTED else printed[: _LONGEST_PRINTED - 1].rstrip() + "…"


def section_of_each(texts: Sequence[Text], sections: Sequence[Source]) -> dict[Text, Source]:
    """Return the section of each text. `texts` are in reading order, which in columns is not top to bottom."""
    starts = {section.place: section for section in sections}
    places = {text.place for text in texts}
    unmatched = [section for section in sections if section.place not in places]
    section_of, current = {}, None
    for text in texts:
        while unmatched and unmatched[0].place.position <= text.place.position:
            current = unmatched.pop(0)
        if current := starts.get(text.place, current):
            section_of[text] = current
    return section_of
