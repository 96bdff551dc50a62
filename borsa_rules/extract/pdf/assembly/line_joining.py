"""Joins the lines of a paragraph or a cell: with a space, or without one where a word or a number was cut."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from borsa_rules.extract.pdf.content.characters import SOFT_HYPHEN
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.model.document import Flaw, Run

_WORD = re.compile(r"[^\W\d]+(?:-[^\W\d]+)*")
_LAST_LETTERS = re.compile(r"[^\W\d]+$")
_FIRST_LETTERS = re.compile(r"[^\W\d]+")
_LAST_FIGURE = re.compile(r"\d[\d.,]*$")
_FIRST_FIGURE = re.compile(r"[.,]?\d(?:[\d.,]*\d)?")
_HYPHEN_AT_WRAP = re.compile(r"(?<![^\W\d])([^\W\d]+)-\n(?=([^\W\d]+))")
_DATE_OR_CODE = re.compile(r"\d\d?/\d\d?/\d{4}|(?=.*\d{4})[A-Z]{2}[A-Z\d]{9}\d")
_NUMBER = re.compile(r"(?:0|[1-9]\d*)(?:[.,]\d+)?|[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


@dataclass(slots=True)
class LineJoiner:
    """Joins lines, using the document's word counts to tell a cut word ("inter/mediary") from two whole words."""

    words: Counter[str]
    hyphenates: bool = False  # Whether the document hyphenates words at the ends of lines.
    flaws: list[Flaw] = field(default_factory=list)

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "LineJoiner":
        text = "\n".join([line.text for line in lines]).lower()
        words = Counter(_WORD.findall(text))
        return cls(words, hyphenates=any(words[head + tail] for head, tail in _HYPHEN_AT_WRAP.findall(text)))

    def join(self, lines: list[Line], width: float | None = None) -> tuple[Run, ...]:
        """Return the runs of the joined lines. Pass a cell's inner `width` to rejoin tokens that the cell cut."""
        runs = lines[0].runs if lines else []
        for before, after in pairwise(lines):
            following = after.runs
            last = runs[-1]
            if self._is_hyphenated(before.text, after.text):
                runs[-1] = Run(last.text[:-1], last.struck, last.raised)
            elif not _joins_without_space(before) and not (width and self._is_cut(before, after, width)):
                runs.append(Run(" ", last.struck and following[0].struck))
            runs += following
        return tuple(
            Run("".join(run.text for run in group).replace(SOFT_HYPHEN, "-"), *style)
            for style, group in groupby(runs, key=lambda run: (run.struck, run.raised))
        )

    def _is_hyphenated(self, before: str, after: str) -> bool:
        """Return whether `before` ends in a hyphen that is there only because a word was broken."""
        if not before.endswith(("-", "‐", SOFT_HYPHEN)):
            return False
        head, tail = _LAST_LETTERS.search(before[:-1].lower()), _FIRST_LETTERS.match(after.lower())
        if not head or not tail or self.words[f"{head[0]}-{tail[0]}"]:
            return False
        if before[-1] == SOFT_HYPHEN or self.words[head[0] + tail[0]]:
            return True
        are_words = self.words[head[0]] > 1 or self.words[tail[0]] > 1
        return self.hyphenates and after[0].islower() and before[-2].islower() and not are_words

    def _is_cut(self, before: Line, after: Line, width: float) -> bool:
        """Return whether a token that was too long for its cell was cut between these two lines."""
        head, tail = before.text, after.text
        last, first = before.spans[-1].runs[-1], after.spans[0].runs[0]
        if before.ends_in_space or before.sideways or last.raised or first.raised:
            return False
        if before.width + before.size * _glyph_width(tail[0]) < width:
            return False
        token = head.rpartition(" ")[2] + tail.partition(" ")[0]
        if " " in head:  # Some PDF writers start an overlong word in mid-line, and cut it at the cell's edge.
            is_known = self.words[token.lower().strip("().,;:")] > 0 and head[-1].isalpha() and tail[0].islower()
            return is_known and before.size * 0.45 * len(token) > 0.8 * width
        if _DATE_OR_CODE.fullmatch(token):
            return True
        if (start := _LAST_FIGURE.search(head)) and (end := _FIRST_FIGURE.match(tail)):
            return last.struck == first.struck and self._is_one_number(start[0], end[0], before)
        if (start := _LAST_LETTERS.search(head)) and (end := _FIRST_LETTERS.match(tail)):
            return self._is_one_word(start[0], end[0])
        return tail[0] in ".,;:)]%*/" or head[-1] in "(/*"

    def _is_one_word(self, head: str, tail: str) -> bool:
        if self.words[(head + tail).lower()]:
            return True
        if head[-1].islower() and tail[0].isupper():
            return False
        # The counts include these two halves, so only a count above 1 shows that a half is a word by itself.
        head_known, tail_known = self.words[head.lower()] > 1, self.words[tail.lower()] > 1
        return not (head_known and (tail_known or len(tail) > 2)) and not (tail_known and len(tail) > 1)

    def _is_one_number(self, head: str, tail: str, line: Line) -> bool:
        is_one = bool(_NUMBER.fullmatch(head + tail))
        are_two = bool(_NUMBER.fullmatch(head) and _NUMBER.fullmatch(tail))
        if is_one == are_two:
            message = f"{head} fills its line and {tail} follows: they may be one number or two"
            self.flaws.append(Flaw("unclear_wrap", message, line.frame.place(line.box)))
            return is_one and len(tail) < len(head)
        return is_one


def _glyph_width(character: str) -> float:
    """Return a generous estimate of a character's width, in ems."""
    if character in "mwMW%":
        return 0.95
    return 0.78 if character.isupper() else 0.64


def _joins_without_space(line: Line) -> bool:
    """Return whether a line breaks with no space, as it may after the hyphen of "non-liquid" or "1-3"."""
    text = line.text
    if text.endswith("/") and text.rpartition(" ")[2].count("/") > 2:  # A URL.
        return True
    if text.endswith("/") and text[-2:-1].isalpha() and not line.ends_in_space:  # "long/short".
        return True
    return len(text) > 1 and text[-1] in "-‐" + SOFT_HYPHEN and text[-2] != " " and not line.ends_in_space
