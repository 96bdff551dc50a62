"""Reads the number, letter or bullet with which a line starts, and ranks headings by it.

Every outline takes its markers from here. The stored digests of passages depend on `read_marker` and `Marker.follows`,
so after a change to either, Guides must be approved again.
"""

import re
from dataclasses import dataclass
from enum import IntEnum, auto


class Style(IntEnum):
    """The kinds of marker, from the outermost inwards. A line that has several takes the style that is listed first."""

    TITLE = auto()  # "Title II" or "Annex 1"
    DIVISION = auto()  # "Chapter 3" or "IV."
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
BULLETS = "•◦▪▫■□●○‣⁃∙➢➤►▸❖✓✔\ue000-\uf8ff"

_Grammar = list[tuple[Style, re.Pattern[str]]]


def _grammar(*patterns: tuple[Style, str]) -> _Grammar:
    return [(style, re.compile(rf"\s*(?:{pattern})")) for style, pattern in patterns]


_BEFORE_TITLE = r"(?=\s+[-–“\"'A-ZÀ-Ý]|\s*$)"
_LATIN_SUFFIX = r"[-. ]?(?:bis|ter|quater|quinquies)"
_PART = rf"[A-Z](?:\.\d+|{_LATIN_SUFFIX})+(?:\s*\([ivx]+\)|\s*[-–).])?(?=\s)|[A-Z](?:\s*[-–]|[.)])(?=\s)"
_TITLE_NAME = "(?i:parte?|title|titolo|annex|allegato)"
_CHAPTER_NAME = "(?i:chapter|cap(?:itol)?o)"
_SECTION_NAME = "(?i:section|sezione)"
_ARTICLE_NAME = r"(?i:art(?:icle|icolo|\.))"

_IN_GUIDE = _grammar(
    (Style.BULLET, r"[-–—•●▪■◦○❖➢*·](?=\s|[^\W\d])|o(?= [A-Z±])"),
    (Style.CHAPTER, r"\d\d?\s*[-–—](?=\s*[A-Z]{2}|\s+[A-Z])"),
    (Style.DOTTED, rf"\d\d?\.\d\d?(?!\s+(?:EMS|EUR)\b){_BEFORE_TITLE}(?:\s*[-–])?"),
    (Style.PART, _PART),
    (Style.NUMBER, rf"\d\d?(?:{_LATIN_SUFFIX}[.)]?|[.)]|-(?=\s))(?!\d)(?=\s|$)"),
    (Style.LETTER, rf"\(?(?:[a-z]|[ivx]{{2,4}})(?:{_LATIN_SUFFIX})?\)|[a-z]\.(?=\s)|\((?:\d|\*+)\)"),
)
_ONLY_IN_RULEBOOK = _grammar(
    (Style.SECTION, r"Se[cz]\b\.?"),
    (Style.GUIDANCE, r"(?i:line[ae] guida|guidance to (?:the )?rules?|guidelines)\b:?(?=\s*$|\s+[A-Z\d])"),
    (Style.NUMBER, r"G\b(?![.'])|\d{3,}(?:[.-]\d+)?[a-z]?(?![\d.,]*\s*(?:[*%]|EMS|EUR|euro))(?=\s|$)"),
)
# In a line that is known to be a heading, of a document of any kind, a number needs no punctuation.
_IN_HEADING = _grammar(
    (Style.TITLE, rf"{_TITLE_NAME} \w{{1,4}}\b"),
    (Style.DIVISION, rf"{_CHAPTER_NAME} \w{{1,4}}\b|[IVX]{{2,5}}[.)] "),
    (Style.CHAPTER, rf"{_SECTION_NAME} \w{{1,4}}\b|\d\d?(?!\d|\.\d)"),
    (Style.DOTTED, rf"{_ARTICLE_NAME} \d|\d\d?(?:\.\d\d?)+(?!\d)"),
    (Style.LETTER, r"[A-Z](?:\.\d\d?)*[.)] "),  # Headings numbered "A." are nested under "D -".
    (Style.PART, rf"{_PART}|[A-Z](?:\.\w{{1,6}})? ?[-–—] "),
)
_NUMBERED_TITLE = re.compile(r"(?:\d{1,2}|[A-Z])(?:\.\d{1,2})* ?[-–—] [^\W\d]|\d{1,2}(?:\.\d{1,2})+\.? [A-Z]")

# The markers that `compare` ignores. They must never include part of a value, so the "-" of "- 5%" is no bullet.
_ORDINAL = r"(?:\d{1,3}|[A-Za-z]|[ivx]{2,5}|[IVX]{2,5})(?:\.\d{1,2})*(?:[- ]?(?:bis|ter|quater))?"
_ENUMERATOR = rf"\(?{_ORDINAL}\)\.?\s*|{_ORDINAL}\.(?:\s+(?![\d%])|(?=[A-Z][a-z])|$)"
_NAME = f"(?:{_TITLE_NAME}|{_CHAPTER_NAME}|{_SECTION_NAME}|{_ARTICLE_NAME}|(?i:tab(?:le|ella)))"
_PARAGRAPH_MARKER = re.compile(
    rf"(?:[{BULLETS}·§]\s*|[*o]\s+|[-–—−]\s+(?![\d.,]*\d(?![\d.,]*[.)] )))?"
    rf"(?:{_ENUMERATOR}"
    rf"|{_ORDINAL}\s*[-–—]\s+(?=[^\W\d])"  # "3 - ETFplus market"
    rf"|(?:\d{{1,2}}|[A-Z])(?:\.\d{{1,2}})+\s+(?=[A-Z][a-z]|[A-Z]{{4}})"  # "4.2 Orders", but not "2.5 EUR"
    rf"|{_NAME}\s+{_ORDINAL}(?:\s*[-–—:.]\s+|$))?"
)
# In a heading, the 12 of "12 Orders" is a marker. That of "12 April 2021" is not.
_BARE_NUMBER = re.compile(r"\d{1,2}\s+(?=[A-Z]\D*$)")
_CELL_MARKER = re.compile(rf"(?:[-–—·]\s+(?=[^\W\d]{{2}})|(?:{_ENUMERATOR})(?=[^\W\d]{{2}}))?")


@dataclass(frozen=True)
class Marker:
    """A line's marker. Its `label` is the number or letter without punctuation, or the bullet itself."""

    style: Style = Style.NONE
    label: str = ""

    def extends(self, other: "Marker") -> bool:
        """Return whether this marker is a subdivision of the other, as 4.2 is of 4, and C.1 of C."""
        return self.label.startswith(f"{other.label}.")

    def follows(self, other: "Marker") -> bool:
        """Return whether it comes later in the same numbering, as 10 does after 9, and C.2 after C.1 but not C."""
        if self.style != other.style or self.extends(other):
            return False
        if self.label.isdigit() and other.label.isdigit():
            return int(self.label) > int(other.label)
        return [part.zfill(3) for part in self.label.split(".")] > [part.zfill(3) for part in other.label.split(".")]


def read_marker(text: str, *, rulebook: bool = False) -> tuple[Marker, int]:
    """Return the marker of a line in one of Borsa's documents, and the length of all the markers that start it."""
    grammar = _ONLY_IN_RULEBOOK + _IN_GUIDE if rulebook else _IN_GUIDE
    labels: dict[Style, str] = {}
    length = 0
    while found := _marker_at(text, length, grammar):
        style, printed = found
        labels.setdefault(style, printed.strip())
        length += len(printed)
    style = min(labels, default=Style.NONE)
    label = labels.get(Style.NUMBER if style == Style.SECTION else style, "")
    return Marker(style, label if style == Style.BULLET else _without_punctuation(label)), length


def heading_marker(title: str) -> Marker:
    """Return the marker of a heading in a document of any kind."""
    style, printed = _marker_at(title, 0, _IN_HEADING) or (Style.NONE, "")
    return Marker(style, _without_punctuation(printed))


def is_numbered_as_heading(text: str) -> bool:
    """Return whether a line's number alone shows that it is a heading: "2 - MOT MARKET", "C.1 – Limits"."""
    return _NUMBERED_TITLE.match(text) is not None


def marker_length(text: str, *, heading: bool = False, cell: bool = False) -> int:
    """Return the length of the bullet or list number that a comparison may leave out of a text."""
    match = (_CELL_MARKER if cell else _PARAGRAPH_MARKER).match(text)
    if heading and not (match and match.end()):
        match = _BARE_NUMBER.match(text)
    return match.end() if match else 0


def _marker_at(text: str, position: int, grammar: _Grammar) -> tuple[Style, str] | None:
    for style, pattern in grammar:
        if match := pattern.match(text, position):
            return style, match[0]
    return None


def _without_punctuation(label: str) -> str:
    """Return `b` for `(b)`, but `D.3 (ii)` whole."""
    bare = label.strip(" -–—.()")
    return f"{bare})" if "(" in bare else bare
