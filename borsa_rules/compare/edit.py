"""The result of a comparison: edits to paragraphs and cells, and counts of the differences that are not edits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from borsa_rules.compare.words import Span, Wording, changed_spans
from borsa_rules.model.document import Place, Text


@dataclass(frozen=True)
class EditSide:
    """A text before or after an edit. `texts` are its paragraphs or cells, and `changed` the spans that differ."""

    wording: Wording
    texts: Sequence[Text]
    section: str
    changed: Sequence[Span] = ()

    @property
    def text(self) -> str:
        return self.wording.text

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
    """A text that was added, removed, changed or moved. `row` and `column` label a cell, and are None otherwise."""

    kind: str
    old: EditSide | None
    new: EditSide | None
    row: str | None = None
    column: str | None = None
    parameter_change: bool = False

    @property
    def either(self) -> EditSide:
        """The new side, or the old one of a removal."""
        side = self.new or self.old
        assert side
        return side

    @property
    def section(self) -> str:
        return self.either.section

    def to_json(self, files: tuple[str, str]) -> dict[str, Any]:
        """Return the edit as JSON. `files` names the old file and the new, which for a redline are the same."""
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
                _source_json(name, file, side) for (name, side), file in zip(sides.items(), files, strict=True) if side
            ],
        }


def edit_between(
    old: EditSide | None,
    new: EditSide | None,
    row: str | None = None,
    column: str | None = None,
    *,
    moved: bool = False,
) -> Edit | None:
    """Return the edit from one text to the other, or None if they differ only in their typesetting."""
    if old is None:
        return Edit("added", None, replace(new, changed=[(0, len(new.text))]), row, column) if new else None
    if new is None:
        return Edit("removed", replace(old, changed=[(0, len(old.text))]), None, row, column)
    removed, added = changed_spans(old.wording, new.wording)
    if removed or added:
        return Edit("changed", replace(old, changed=removed), replace(new, changed=added), row, column)
    return Edit("moved", old, new, row, column) if moved else None


def _source_json(name: str, file: str, side: EditSide) -> dict[str, Any]:
    place = side.place
    where = {"section": side.section, "line": place.line, "page": place.page, "box": place.box and list(place.box)}
    return {"side": name, "file": file} | {key: value for key, value in where.items() if value}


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
