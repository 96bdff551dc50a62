"""A paragraph with its markers split off: `1 -`, `A.2`, `b)`, `1-bis.`, a bullet, an article's number."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto

from borsa_rules.model.document import Paragraph, Run, Text
from borsa_rules.normalize.words.passage import Piece, pieces_of


class Style(IntEnum):
    """The kinds of marker. Of several on one line, the first here is the chief."""

    SECTION = auto()
    CHAPTER = auto()
    DOTTED = auto()
    PART = auto()
    NUMBER = auto()
    LETTER = auto()
    BULLET = auto()
    GUIDANCE = auto()
    NONE = auto()


_TITLE = r"(?=\s+[-–“\"'A-ZÀ-Ý]|\s*$)"
_INSERTED = r"[-. ]?(?:bis|ter|quater|quinquies)"
_FORMS = [
    (Style.BULLET, r"[-–—•●▪■◦○❖➢*·](?=\s|[^\W\d])|o(?= [A-Z±])"),
    (Style.CHAPTER, r"\d\d?\s*[-–—](?=\s*[A-Z]{2}|\s+[A-Z])"),
    (Style.DOTTED, rf"\d\d?\.\d\d?(?!\s+(?:EMS|EUR)\b){_TITLE}(?:\s*[-–])?"),
    (Style.PART, rf"[A-Z](?:\.\d+|{_INSERTED})+(?:\s*\([ivx]+\)|\s*[-–).])?(?=\s)|[A-Z](?:\s*[-–]|[.)])(?=\s)"),
    (Style.NUMBER, rf"\d\d?(?:{_INSERTED}[.)]?|[.)]|-(?=\s))(?!\d)(?=\s|$)"),
    (Style.LETTER, rf"\(?(?:[a-z]|[ivx]{{2,4}})(?:{_INSERTED})?\)|[a-z]\.(?=\s)|\((?:\d|\*+)\)"),
]
_RULEBOOK_FORMS = [
    (Style.SECTION, r"Se[cz]\b\.?"),
    (Style.GUIDANCE, r"(?i:line[ae] guida|guidance to (?:the )?rules?|guidelines)\b:?(?=\s*$|\s+[A-Z\d])"),
    (Style.NUMBER, r"G\b(?![.'])|\d{3,}(?:[.-]\d+)?[a-z]?(?![\d.,]*\s*(?:[*%]|EMS|EUR|euro))(?=\s|$)"),
]
_MARKERS = {
    rulebook: [(style, re.compile(rf"\s*(?:{form})")) for style, form in forms]
    for rulebook, forms in ((False, _FORMS), (True, _RULEBOOK_FORMS + _FORMS))
}
_POINTS_AHEAD = re.compile(
    r"(?i):$|(?:following|seguent\w) (?:\w+ )?tab|tab\w+ (?:below|seguent|che segu|sottostant)"
    r"|\b(?:in|nella|the) tab(?:ell[ae]|les?)\b"
    r"(?! ?\d| [A-Z]\b| sopra| above)|\b(?:follow\w+|segu\w+|below)\.?$"
)


@dataclass(frozen=True)
class OutlineLine:
    """`label` is the chief marker, and `mark` that of a footnote."""

    pieces: tuple[Piece, ...]
    style: Style = Style.NONE
    label: str = ""
    heading: bool = False
    mark: str | None = None

    @property
    def text(self) -> str:
        return "".join(run.text for run, _ in self.pieces if not run.raised).strip()

    @property
    def has_marker(self) -> bool:
        return self.style != Style.NONE

    @property
    def points_ahead(self) -> bool:
        return _POINTS_AHEAD.search(self.text) is not None

    def joined(self, other: "OutlineLine") -> "OutlineLine":
        space = ((Run(" "), other.pieces[0][1]),) if other.pieces else ()
        return replace(self, pieces=(*self.pieces, *space, *other.pieces))


def line_of(text: Text, rulebook: bool) -> OutlineLine:
    if isinstance(text, Paragraph) and (text.footnote or (text.runs and text.runs[0].raised)):
        return OutlineLine(pieces_of(text), mark=text.printed.partition(" ")[0].strip("()"))
    printed = "".join(run.text for run in text.runs)
    found: dict[Style, str] = {}
    at = 0
    while hit := next(
        ((style, match) for style, form in _MARKERS[rulebook] if (match := form.match(printed, at))), None
    ):
        at = hit[1].end()
        found.setdefault(hit[0], hit[1][0].strip())
    style = min(found, default=Style.NONE)
    label = found.get(Style.NUMBER if style == Style.SECTION else style, "")
    heading = isinstance(text, Paragraph) and text.heading
    return OutlineLine(tuple(_after(text, at)), style, label if style == Style.BULLET else _bare(label), heading)


def _bare(label: str) -> str:
    """`b` of `(b)`, but `D.3 (ii)` whole."""
    bare = label.strip(" -–—.()")
    return f"{bare})" if "(" in bare else bare


def _after(text: Text, skipped: int) -> Iterator[Piece]:
    for run in text.runs:
        if skipped < len(run.text):
            yield replace(run, text=run.text[max(0, skipped) :]), text
        skipped -= len(run.text)
