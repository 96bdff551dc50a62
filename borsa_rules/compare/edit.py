"""One edit to a paragraph or to a cell of a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from borsa_rules.compare.words import Span
from borsa_rules.model.document import Place, Text


@dataclass(frozen=True)
class EditSide:
    """A text before or after its edit, with the stretches that the other side lacks. `texts` is where it stands."""

    text: str
    changed: Sequence[Span]
    texts: Sequence[Text]
    section: str

    @property
    def place(self) -> Place:
        return self.texts[0].place

    @property
    def pieces(self) -> list[str]:
        """The text cut up, so that every second piece is one that changed."""
        cuts = [0, *(cut for span in self.changed for cut in span), len(self.text)]
        return [self.text[start:end] for start, end in pairwise(cuts)]


@dataclass(frozen=True)
class Edit:
    """`row` and `column` are the labels of a cell, and None for a paragraph."""

    kind: str
    old: EditSide | None
    new: EditSide | None
    row: str | None = None
    column: str | None = None
    parameter_change: bool = False

    @property
    def either(self) -> EditSide:
        side = self.new or self.old
        assert side
        return side

    @property
    def section(self) -> str:
        return self.either.section

    @property
    def cell(self) -> str:
        return " · ".join(filter(None, [self.row, self.column]))

    def to_json(self, files: tuple[str, str]) -> dict[str, Any]:
        """`files` names the old file and the new. For a redline they are the same."""
        sides = {"old": self.old, "new": self.new}
        return {
            "kind": self.kind,
            "section": self.section,
            **{name: side.text if side else None for name, side in sides.items()},
            "row": self.row,
            "column": self.column,
            "words": {name: side.pieces if side else [] for name, side in sides.items()},
            "parameter_change": self.parameter_change,
            "sources": [
                _source(name, file, side) for (name, side), file in zip(sides.items(), files, strict=True) if side
            ],
        }


def _source(name: str, file: str, side: EditSide) -> dict[str, Any]:
    place = side.place
    where = {"section": side.section, "line": place.line, "page": place.page, "box": place.box and list(place.box)}
    return {"side": name, "file": file} | {key: item for key, item in where.items() if item}


@dataclass(frozen=True)
class SetAside:
    """How many differences between two editions are not shown as edits, by their kind."""

    numbering: int = 0
    running_headers: int = 0
    contents: int = 0

    def __str__(self) -> str:
        counts = {
            "in numbering": self.numbering,
            "in running headers and footers": self.running_headers,
            "in the contents": self.contents,
        }
        parts = [f"{count:,} {kind}" for kind, count in counts.items() if count]
        return f"Differences set aside: {', '.join(parts)}." if parts else ""
