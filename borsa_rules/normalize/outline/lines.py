"""Splits a paragraph into its marker (a number, letter or bullet) and the rest of its text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from borsa_rules.model.document import Paragraph, Run, Text
from borsa_rules.model.headings import in_capitals
from borsa_rules.model.markers import Marker, Style, read_marker
from borsa_rules.normalize.words.passage import Piece, pieces_of

_POINTS_AHEAD = re.compile(
    r"(?i):$|(?:following|seguent\w) (?:\w+ )?tab|tab\w+ (?:below|seguent|che segu|sottostant)"
    r"|\b(?:in|nella|the) tab(?:ell[ae]|les?)\b"
    r"(?! ?\d| [A-Z]\b| sopra| above)|\b(?:follow\w+|segu\w+|below)\.?$"
)


@dataclass(frozen=True, kw_only=True)
class OutlineLine(Marker):
    """A marker and the `pieces` of text after it. A footnote has a `mark`."""

    pieces: tuple[Piece, ...]
    heading: bool = False
    mark: str | None = None

    @cached_property
    def text(self) -> str:
        return "".join(run.text for run, _ in self.pieces if not run.raised).strip()

    @property
    def has_marker(self) -> bool:
        return self.style != Style.NONE

    @property
    def points_ahead(self) -> bool:
        """Whether the line introduces what follows, as "in the table below" does."""
        return _POINTS_AHEAD.search(self.text) is not None

    def is_later_sibling_of(self, heading: "OutlineLine") -> bool:
        """Return whether the line follows a heading's numbering and letter case, as "7. RATIOS" follows "6. IDEM"."""
        are_numbers = self.label.isdigit() and heading.label.isdigit()
        return are_numbers and self.follows(heading) and in_capitals(self.text) == in_capitals(heading.text)

    def joined(self, other: "OutlineLine") -> "OutlineLine":
        space = ((Run(" "), other.pieces[0][1]),) if other.pieces else ()
        return replace(self, pieces=(*self.pieces, *space, *other.pieces))


def parse_line(text: Text, *, rulebook: bool = False) -> OutlineLine:
    """Split the markers off a text. A rulebook has further kinds of marker."""
    if (mark := footnote_mark(text)) is not None:
        return OutlineLine(pieces=pieces_of(text), mark=mark)
    marker, length = read_marker("".join(run.text for run in text.runs), rulebook=rulebook)
    is_heading = isinstance(text, Paragraph) and text.heading
    return OutlineLine(marker.style, marker.label, pieces=tuple(_pieces_after(text, length)), heading=is_heading)


def footnote_mark(text: Text) -> str | None:
    """Return the first word of a paragraph that is set as a footnote, or None for any other text."""
    if isinstance(text, Paragraph) and (text.footnote or (text.runs and text.runs[0].raised)):
        return text.printed.partition(" ")[0].strip("()")
    return None


def _pieces_after(text: Text, skipped: int) -> Iterator[Piece]:
    for run in text.runs:
        if skipped < len(run.text):
            yield (replace(run, text=run.text[skipped:]) if skipped > 0 else run), text
        skipped -= len(run.text)
