"""Distinguishes list and section numbers from figures that start a text, such as the time in "9.30 Auction ends"."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from borsa_rules.compare.words import Wording
from borsa_rules.model.document import Paragraph, Text
from borsa_rules.model.markers import marker_length

Number = tuple[int, ...]

_NUMBER = re.compile(r"\d+(?:\.\d+)*")
_PLAIN_ITEM = re.compile(r"\W*(?:[1-9]|1[0-2])(?:[- ]?[a-z]{3,6})?[.)]+\s*")
_TIME = re.compile(r"\.0\d|\b0\d\.")
_FOOTNOTE_NUMBER = re.compile(r"\d{1,3} ")
_NEIGHBOURS = 3  # How far to look for the next number in a sequence, since other figures may come between.


def numbering_lengths(contents: Mapping[Text, str], heading_keys: Collection[str] = ()) -> dict[Text, int]:
    """Return the length of the bullet or number with which each text starts.

    `contents` maps each text to its string, in order. Lines whose keys are in `heading_keys` also count as headings.
    """
    lengths = {}
    by_shape: dict[str, dict[Text, Number]] = defaultdict(dict)
    doubtful = set()
    previous = ""
    for text, content in contents.items():
        lengths[text] = _marker_length(text, content, heading_keys)
        marker, rest = content[: lengths[text]], content[lengths[text] :]
        if number := _NUMBER.search(marker):
            by_shape[_shape(marker)][text] = tuple(map(int, number[0].split(".")))
            if _TIME.search(number[0]) or (_is_unfinished(previous) and not rest):
                lengths[text] = 0
            elif not _is_plainly_numbering(text, marker, rest, previous):
                doubtful.add(text)
        previous = content if isinstance(text, Paragraph) and not text.heading else ""
    return lengths | dict.fromkeys(_out_of_sequence(doubtful, by_shape.values()), 0)


def _marker_length(text: Text, content: str, heading_keys: Collection[str]) -> int:
    if not isinstance(text, Paragraph):
        return marker_length(content, cell=True)
    if text.footnote and not text.runs[0].raised and (number := _FOOTNOTE_NUMBER.match(content)):
        return number.end()
    as_paragraph, as_heading = marker_length(content), marker_length(content, heading=True)
    # "12 Orders" has a number only if it is a heading.
    if as_heading != as_paragraph and (text.heading or Wording.of(content, as_heading).key in heading_keys):
        return as_heading
    return as_paragraph


def _shape(marker: str) -> str:
    """Return what the markers of one list have in common, such as "0.0" for "4.2." and "4.3"."""
    return re.sub(r"\d+", "0", re.sub(r"[^\w.)]", "", marker).rstrip("."))


def _is_plainly_numbering(text: Text, marker: str, rest: str, previous: str) -> bool:
    """Return whether a marker is certainly numbering. After an unfinished sentence, it could be that sentence's end."""
    if not rest or _is_unfinished(previous):
        return False
    is_footnote = isinstance(text, Paragraph) and text.footnote
    is_named = marker[:3].isalpha()  # As in "Article 5".
    is_chapter = rest.isupper() and len(rest) > 3 and not re.search(r"\d\.\d|\d\d", marker + " " + rest)
    return is_footnote or is_named or is_chapter or bool(_PLAIN_ITEM.fullmatch(marker))


def _is_unfinished(text: str) -> bool:
    return text[-1:].islower() and len(text) > 40


def _out_of_sequence(doubtful: set[Text], lists: Collection[dict[Text, Number]]) -> Iterator[Text]:
    """Yield the doubtful texts whose numbers fit into no sequence among the markers of the same shape."""
    known = {number for numbered in lists for number in numbered.values()}
    for numbered in lists:
        numbers = list(numbered.values())
        yield from (
            text for i, text in enumerate(numbered) if text in doubtful and not _is_in_sequence(numbers, i, known)
        )


def _is_in_sequence(numbers: Sequence[Number], index: int, known: Collection[Number]) -> bool:
    """Return whether a number has a neighbour in sequence, has a sub-item (4.1 for 4), or is the first of a list."""
    *parent, last = numbers[index]
    before, after = numbers[max(0, index - _NEIGHBOURS) : index], numbers[index + 1 : index + 1 + _NEIGHBOURS]
    if (*parent, last - 1) in before or (*parent, last + 1) in after or (*parent, last, 1) in known:
        return True
    return last == 1 and (not parent or tuple(parent) in known)
