"""Splits the markers off a paragraph: `1 -`, `A.2`, `b)`, `1-bis.`, a bullet, an article's number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property

from borsa_rules.model.document import Paragraph, Run, Text
from borsa_rules.normalize.words.passage import Piece, pieces_of


class Style(IntEnum):
    """The kinds of marker. If a line has several, the one that is listed first here gives it its style."""

    SECTION = auto()  # "Sec." in a rulebook.
    CHAPTER = auto()  # "1 -"
    DOTTED = auto()  # "4.2"
    PART = auto()  # "A -" or "C.1"
    NUMBER = auto()  # "3." or "1-bis."
    LETTER = auto()  # "b)" or "(ii)"
    BULLET = auto()
    GUIDANCE = auto()  # "Guidelines" in a rulebook.
    NONE = auto()


HEADING_STYLES = (Style.CHAPTER, Style.DOTTED, Style.PART)
PUNCTUATION = (".", ":", ";", ",")

_BEFORE_TITLE = r"(?=\s+[-–“\"'A-ZÀ-Ý]|\s*$)"
_LATIN_SUFFIX = r"[-. ]?(?:bis|ter|quater|quinquies)"
_PATTERNS = [
    (Style.BULLET, r"[-–—•●▪■◦○❖➢*·](?=\s|[^\W\d])|o(?= [A-Z±])"),
    (Style.CHAPTER, r"\d\d?\s*[-–—](?=\s*[A-Z]{2}|\s+[A-Z])"),
    (Style.DOTTED, rf"\d\d?\.\d\d?(?!\s+(?:EMS|EUR)\b){_BEFORE_TITLE}(?:\s*[-–])?"),
    (Style.PART, rf"[A-Z](?:\.\d+|{_LATIN_SUFFIX})+(?:\s*\([ivx]+\)|\s*[-–).])?(?=\s)|[A-Z](?:\s*[-–]|[.)])(?=\s)"),
    (Style.NUMBER, rf"\d\d?(?:{_LATIN_SUFFIX}[.)]?|[.)]|-(?=\s))(?!\d)(?=\s|$)"),
    (Style.LETTER, rf"\(?(?:[a-z]|[ivx]{{2,4}})(?:{_LATIN_SUFFIX})?\)|[a-z]\.(?=\s)|\((?:\d|\*+)\)"),
]
_RULEBOOK_PATTERNS = [
    (Style.SECTION, r"Se[cz]\b\.?"),
    (Style.GUIDANCE, r"(?i:line[ae] guida|guidance to (?:the )?rules?|guidelines)\b:?(?=\s*$|\s+[A-Z\d])"),
    (Style.NUMBER, r"G\b(?![.'])|\d{3,}(?:[.-]\d+)?[a-z]?(?![\d.,]*\s*(?:[*%]|EMS|EUR|euro))(?=\s|$)"),
]
_MARKERS = [(style, re.compile(rf"\s*(?:{pattern})")) for style, pattern in _PATTERNS]
_RULEBOOK_MARKERS = [(style, re.compile(rf"\s*(?:{pattern})")) for style, pattern in _RULEBOOK_PATTERNS] + _MARKERS
_POINTS_AHEAD = re.compile(
    r"(?i):$|(?:following|seguent\w) (?:\w+ )?tab|tab\w+ (?:below|seguent|che segu|sottostant)"
    r"|\b(?:in|nella|the) tab(?:ell[ae]|les?)\b"
    r"(?! ?\d| [A-Z]\b| sopra| above)|\b(?:follow\w+|segu\w+|below)\.?$"
)


@dataclass(frozen=True)
class OutlineLine:
    """A paragraph without its markers. `label` is the marker that gives it its `style`, and a footnote has a `mark`."""

    pieces: tuple[Piece, ...]
    style: Style = Style.NONE
    label: str = ""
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
        """Whether it introduces what follows, as "in the table below" does."""
        return _POINTS_AHEAD.search(self.text) is not None

    def joined(self, other: "OutlineLine") -> "OutlineLine":
        space = ((Run(" "), other.pieces[0][1]),) if other.pieces else ()
        return replace(self, pieces=(*self.pieces, *space, *other.pieces))


def parse_line(text: Text, *, rulebook: bool = False) -> OutlineLine:
    """Split the markers off a text. A rulebook has further kinds of marker."""
    if isinstance(text, Paragraph) and (text.footnote or (text.runs and text.runs[0].raised)):
        return OutlineLine(pieces_of(text), mark=text.printed.partition(" ")[0].strip("()"))
    labels, length = _leading_markers(
        "".join(run.text for run in text.runs), _RULEBOOK_MARKERS if rulebook else _MARKERS
    )
    style = min(labels, default=Style.NONE)
    label = labels.get(Style.NUMBER if style == Style.SECTION else style, "")
    if style != Style.BULLET:
        label = _without_punctuation(label)
    is_heading = isinstance(text, Paragraph) and text.heading
    return OutlineLine(tuple(_pieces_after(text, length)), style, label, heading=is_heading)


def in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 4 * sum(map(str.islower, text))


def _leading_markers(text: str, markers: list[tuple[Style, re.Pattern[str]]]) -> tuple[dict[Style, str], int]:
    """Return the first marker of each style with which a text starts, and the length of all its markers."""
    labels: dict[Style, str] = {}
    length = 0
    while True:
        for style, pattern in markers:
            if match := pattern.match(text, length):
                labels.setdefault(style, match[0].strip())
                length = match.end()
                break
        else:
            return labels, length


def _without_punctuation(label: str) -> str:
    """Return `b` for `(b)`, but `D.3 (ii)` whole."""
    bare = label.strip(" -–—.()")
    return f"{bare})" if "(" in bare else bare


def _pieces_after(text: Text, skipped: int) -> Iterator[Piece]:
    for run in text.runs:
        if skipped < len(run.text):
            yield replace(run, text=run.text[max(0, skipped) :]), text
        skipped -= len(run.text)
