"""Stores the hash and figures of a Guide's paragraph or table, so that it can be recognised in another edition."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from borsa_rules.model.document import Place
from borsa_rules.model.source import Source, place_from_json


class PassagePart(NamedTuple):
    """One line of a transcript, or one cell or paragraph of a PDF, with its figures as they are printed."""

    place: Place
    figures: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        place = Source("", place=self.place).to_json()
        return place | {"figures": " ".join(self.figures)} if self.figures else place

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "PassagePart":
        return cls(place_from_json(source), tuple(source.get("figures", "").split()))


@dataclass(frozen=True, slots=True)
class PassageDigest:
    """The hash, the places and the figures of one paragraph or table.

    `digest` is a hash of the wording of its section, a full stop, and its position in that section.
    The hash leaves out the section's figures, so two passages are the same if their digests and their figures are.
    """

    digest: str
    section: str | None
    parts: tuple[PassagePart, ...]

    @property
    def wording(self) -> str:
        """The hash that all the passages of its section share."""
        return self.digest.partition(".")[0]

    @property
    def figures(self) -> list[str]:
        return [figure for part in self.parts for figure in part.figures]

    def to_json(self) -> dict[str, Any]:
        parts = [part.to_json() for part in self.parts]
        fields = {"digest": self.digest, "section": self.section, "parts": parts}
        return {key: item for key, item in fields.items() if item}

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> "PassageDigest":
        parts = tuple(map(PassagePart.from_json, source["parts"]))
        return cls(source["digest"], source.get("section"), parts)


class PassageIndex:
    """Finds the passages at a place."""

    def __init__(self, passages: Iterable[PassageDigest] = ()) -> None:
        self._parts: dict[tuple[int | None, int | None], list[tuple[Place, PassageDigest]]] = {}
        for passage in passages:
            for place, _ in passage.parts:
                self._parts.setdefault((place.line, place.page), []).append((place, passage))

    def at(self, place: Place) -> list[PassageDigest]:
        """Return the passages that a place touches. A page with no box touches all that are on it."""
        near = self._parts.get((place.line, place.page), [])
        return list({passage.digest: passage for part, passage in near if part.touches(place)}.values())
