"""Reduces a text to its words, ignoring typesetting: spaces, hyphens, bullets, numbering and footnote marks."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from borsa_rules.model.alignment import equal_pairs, gaps
from borsa_rules.model.document import Run
from borsa_rules.model.markers import BULLETS

Span = tuple[int, int]

FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
# The group is a word. Bullets, invisible characters and dot leaders are matched only to be skipped.
_WORD = re.compile(rf"[{BULLETS}\xad\u200b-\u200d\ufeff]|\.{{4,}}|({FIGURE.pattern}|[^\W\d_]+|\S)")
_SPACE_BESIDE_A_WORD = re.compile(r"(?<!\d) | (?!\d)")
_PLAIN_SIGNS = str.maketrans(
    dict.fromkeys("‐‑‒–—―−", "-") | dict.fromkeys("‘’‚′`´", "'") | dict.fromkeys("“”„«»″", '"')
)
_NOTE_MARK = re.compile(r"\(?(?:\d{1,3}|[*†‡]{1,3}|[a-z])\)?")


@dataclass(frozen=True)
class Wording:
    """A text and its words. `spans` are their places in `text`, and `markers` the numbers and marks left out."""

    text: str
    words: tuple[str, ...]
    spans: tuple[Span, ...]
    markers: frozenset[str] = frozenset()

    @cached_property
    def key(self) -> str:
        """A string that is equal for texts that differ only in their typesetting."""
        return _run_together(self.words)

    @classmethod
    def of(cls, text: str, start: int = 0, marks: Iterable[str] = ()) -> "Wording":
        """Return the wording of `text` from `start` on. `marks` are the footnote marks that were taken out of it."""
        matches = [match for match in _WORD.finditer(text, start) if match[1]]
        words = [match[0] if match[0].isascii() else _normalized(match[0]) for match in matches]
        kept = [index for index, word in enumerate(words) if word != "-" or not _is_between_words(words, index)]
        markers = {"".join(_normalized(marker).split()) for marker in (text[:start], *marks)} - {""}
        return cls(text, tuple(words[i] for i in kept), tuple(matches[i].span() for i in kept), frozenset(markers))

    @classmethod
    def joined(cls, parts: Sequence["Wording"]) -> "Wording":
        if len(parts) == 1:
            return parts[0]
        text, spans = "", []
        for part in parts:
            text += " " if text and part.text else ""
            spans += [(start + len(text), end + len(text)) for start, end in part.spans]
            text += part.text
        words = tuple(word for part in parts for word in part.words)
        return cls(text, words, tuple(spans), frozenset().union(*(part.markers for part in parts)))


def _run_together(words: Iterable[str]) -> str:
    """Join words without spaces, except between two figures."""
    return _SPACE_BESIDE_A_WORD.sub("", " ".join(words))


def _normalized(word: str) -> str:
    return unicodedata.normalize("NFKC", word.translate(_PLAIN_SIGNS))


def _is_between_words(words: list[str], index: int) -> bool:
    """Return whether a hyphen is between two words, and so may come from a line break."""
    return 0 < index < len(words) - 1 and words[index - 1].isalpha() and words[index + 1].isalpha()


def note_mark(runs: Sequence[Run]) -> str | None:
    """Return the raised mark with which a footnote starts, or None if the runs start otherwise."""
    first = next((run for run in runs if run.text.strip()), None)
    return first.text.strip() if first and first.raised and _NOTE_MARK.fullmatch(first.text.strip()) else None


def text_and_marks(runs: Iterable[Run], note_marks: Collection[str]) -> tuple[str, list[str]]:
    """Return the text of the runs, and the footnote marks taken out of it. Other raised text, as in m², stays."""
    pieces, marks = [], []
    for run in runs:
        if run.raised and run.text.strip() in note_marks:
            marks.append(run.text)
            pieces.append(" " if run.text != run.text.strip() else "")
        else:
            pieces.append(f" {run.text} " if run.raised else run.text)
    return unicodedata.normalize("NFC", " ".join("".join(pieces).split())), marks


def changed_spans(old: Wording, new: Wording) -> tuple[list[Span], list[Span]]:
    """Return where each text has words that the other lacks. Both lists are empty if only the typesetting differs."""
    if old.key == new.key:
        return [], []
    removed: list[Span] = []
    added: list[Span] = []
    for old_gap, new_gap in gaps(equal_pairs(old.words, new.words), len(old.words), len(new.words)):
        if not old_gap and not new_gap:
            continue
        before, after = _run_together(old.words[i] for i in old_gap), _run_together(new.words[j] for j in new_gap)
        became_marker = not after and _is_marker_in(new, old, before)
        was_marker = not before and _is_marker_in(old, new, after)
        if before == after or became_marker or was_marker:
            continue
        if before:
            removed.append((old.spans[old_gap[0]][0], old.spans[old_gap[-1]][1]))
        if after:
            added.append((new.spans[new_gap[0]][0], new.spans[new_gap[-1]][1]))
    return removed, added


def _is_marker_in(wording: Wording, other: Wording, word: str) -> bool:
    """Return whether a word of `other` is a marker in `wording`, as when only one file breaks a list into items."""
    markers = wording.markers - other.markers
    is_dash_for_bullet = word == "-" and other.text.startswith(tuple("-–—−")) and not markers.isdisjoint(BULLETS)
    return word in markers or is_dash_for_bullet


def has_letters(text: str) -> bool:
    return any(map(str.isalpha, text))
