from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from borsa_rules.model.document import Place, Text

# A source keeps a short printed value, never a sentence of the document.
_LONGEST_PRINTED = 40


@dataclass(frozen=True, slots=True)
class Source:
    """Where something stands in a document. `corrected` means that it was read through a correction."""

    document: str
    language: str | None = None
    section: str | None = None
    place: Place = Place()
    printed: str | None = None
    corrected: bool = False
    # The reason and author of the ruling that says what it means.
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
        place = Place(source.get("line"), source.get("page"), tuple(source["box"]) if "box" in source else None)
        get = source.get
        ruling = (source["ruling"]["reason"], source["ruling"]["labelled_by"]) if "ruling" in source else None
        how = get("printed"), get("corrected", False), ruling, get("citation")
        return cls(source["document"], get("language"), get("section"), place, *how)


def shorten(printed: str) -> str:
    return printed if len(printed) <= _LONGEST_PRINTED else printed[: _LONGEST_PRINTED - 1].rstrip() + "…"


def section_of_each(texts: Sequence[Text], sections: Sequence[Source]) -> dict[Text, Source]:
    """Return the section in which each text stands. `texts` are in reading order, which columns do not keep to."""
    starts = {section.place: section for section in sections}
    places = {text.place for text in texts}
    others = [section for section in sections if section.place not in places]
    found, current = {}, None
    for text in texts:
        while others and others[0].place.position <= text.place.position:
            current = others.pop(0)
        if current := starts.get(text.place, current):
            found[text] = current
    return found
