"""Tells a list's or a section's number from a figure that begins a text, such as the time in "9.30 Auction ends"."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from borsa_rules.compare.words import Wording, marker_length
from borsa_rules.model.document import Paragraph, Text

Number = tuple[int, ...]

_NUMBER = re.compile(r"\d+(?:\.\d+)*")
_PLAIN_ITEM = re.compile(r"\W*(?:[1-9]|1[0-2])(?:[- ]?[a-z]{3,6})?[.)]+\s*")
_TIME = re.compile(r"\.0\d|\b0\d\.")
_FOOTNOTE_NUMBER = re.compile(r"\d{1,3} ")
_NEIGHBOURS = 3  # Figures that only look like numbering may stand between two numbers.


def numbering_lengths(spellings: Mapping[Text, str], titles: Collection[str] = ()) -> dict[Text, int]:
    """Return how much of each text's start is a bullet or a number. `spellings` holds a document's texts in order.

    `titles` are the keys of further lines that count as headings.
    """
    lengths = {text: _marker_length(text, spelling, titles) for text, spelling in spellings.items()}
    alike: defaultdict[str, list[tuple[Text, Number]]] = defaultdict(list)
    doubtful = set()
    previous = ""
    for text, spelling in spellings.items():
        marker, rest = spelling[: lengths[text]], spelling[lengths[text] :]
        if found := _NUMBER.search(marker):
            shape = re.sub(r"\d+", "0", re.sub(r"[^\w.)]", "", marker).rstrip("."))
            alike[shape].append((text, tuple(map(int, found[0].split(".")))))
            if _TIME.search(found[0]) or (_is_unfinished(previous) and not rest):
                lengths[text] = 0
            elif not _is_plainly_numbering(text, marker, rest, previous):
                doubtful.add(text)
        previous = spelling if isinstance(text, Paragraph) and not text.heading else ""
    known = {number for group in alike.values() for _, number in group}
    for group in alike.values():
        numbers = [number for _, number in group]
        for index, (text, _) in enumerate(group):
            if text in doubtful and not _is_in_sequence(numbers, index, known):
                lengths[text] = 0
    return lengths


def _marker_length(text: Text, spelling: str, titles: Collection[str]) -> int:
    if not isinstance(text, Paragraph):
        return marker_length(spelling, cell=True)
    if text.footnote and not text.runs[0].raised and (own := _FOOTNOTE_NUMBER.match(spelling)):
        return own.end()
    plain, as_heading = marker_length(spelling), marker_length(spelling, heading=True)
    # "12 Orders" has a number only if it is a heading.
    return (
        as_heading if as_heading == plain or text.heading or Wording.of(spelling, as_heading).key in titles else plain
    )


def _is_plainly_numbering(text: Text, marker: str, rest: str, previous: str) -> bool:
    """Return whether a marker could be nothing else. After an unfinished sentence, any number may be its end."""
    if not rest or _is_unfinished(previous):
        return False
    is_footnote = isinstance(text, Paragraph) and text.footnote
    is_named = marker[:3].isalpha()  # As in "Article 5".
    is_chapter = rest.isupper() and len(rest) > 3 and not re.search(r"\d\.\d|\d\d", marker + " " + rest)
    return is_footnote or is_named or is_chapter or bool(_PLAIN_ITEM.fullmatch(marker))


def _is_unfinished(text: str) -> bool:
    return text[-1:].islower() and len(text) > 40


def _is_in_sequence(numbers: Sequence[Number], index: int, known: Collection[Number]) -> bool:
    """Return whether a number follows one before it, is followed by one after it, or opens its parent's list."""
    *parent, last = numbers[index]
    before, after = numbers[max(0, index - _NEIGHBOURS) : index], numbers[index + 1 : index + 1 + _NEIGHBOURS]
    if (*parent, last - 1) in before or (*parent, last + 1) in after or (*parent, last, 1) in known:
        return True
    return last == 1 and (not parent or tuple(parent) in known)
