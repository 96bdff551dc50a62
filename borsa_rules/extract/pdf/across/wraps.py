"""Join the lines of a paragraph or a cell: with a space, or without where a word or a number was cut."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.painted.characters import SOFT_HYPHEN
from borsa_rules.model.document import Flaw, Run

_WORD = re.compile(r"[^\W\d]+(?:-[^\W\d]+)*")
_LAST_LETTERS = re.compile(r"[^\W\d]+$")
_FIRST_LETTERS = re.compile(r"[^\W\d]+")
_LAST_FIGURE = re.compile(r"\d[\d.,]*$")
_FIRST_FIGURE = re.compile(r"[.,]?\d(?:[\d.,]*\d)?")
_JOINT = re.compile(r"-\n([^\W\d]+)")
_DATE_OR_CODE = re.compile(r"\d\d?/\d\d?/\d{4}|(?=.*\d{4})[A-Z]{2}[A-Z\d]{9}\d")
_NUMBER = re.compile(r"(?:0|[1-9]\d*)(?:[.,]\d+)?|[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


@dataclass(slots=True)
class Joiner:
    """The document's own words tell "inter/mediary" from "maximum/spread" where geometry cannot."""

    words: Counter[str]
    hyphenates: bool = False  # Whether it breaks words that it elsewhere writes whole.
    flaws: list[Flaw] = field(default_factory=list)

    @classmethod
    def of(cls, lines: Iterable[Line]) -> "Joiner":
        text = "\n".join([line.text for line in lines]).lower()
        words = Counter(_WORD.findall(text))
        heads = (text[max(0, joint.start() - 30) : joint.start()] for joint in _JOINT.finditer(text))
        halves = zip(map(_LAST_LETTERS.findall, heads), _JOINT.findall(text), strict=True)
        return cls(words, any(head and words[head[0] + tail] for head, tail in halves))

    def join(self, lines: list[Line], width: float | None = None) -> tuple[Run, ...]:
        """`width` is the room for text in a cell, where a token longer than a line is cut wherever it must be."""
        runs = _runs(lines[0]) if lines else []
        for before, after in pairwise(lines):
            following = _runs(after)
            last = runs[-1]
            if self._is_hyphenated(before.text, after.text):
                runs[-1] = Run(last.text[:-1], last.struck, last.raised)
            elif not _ends_in_joint(before) and not (width and self._is_cut(before, after, width)):
                runs.append(Run(" ", last.struck and following[0].struck))
            runs += following
        return tuple(
            Run("".join(run.text for run in group).replace(SOFT_HYPHEN, "-"), *style)
            for style, group in groupby(runs, key=lambda run: (run.struck, run.raised))
        )

    def _is_hyphenated(self, before: str, after: str) -> bool:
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
        head, tail = before.text, after.text
        last, first = before.spans[-1].runs[-1], after.spans[0].runs[0]
        if before.ends_in_space or before.sideways or last.raised or first.raised:
            return False
        next_glyph = before.size * (0.95 if tail[0] in "mwMW%" else 0.78 if tail[0].isupper() else 0.64)
        if before.box[2] - before.box[0] + next_glyph < width:
            return False
        token = head.rpartition(" ")[2] + tail.partition(" ")[0]
        if " " in head:  # Some producers start a word that fits no line in the room left on this one.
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
        # Each half is counted once where it stands; a second sighting shows that it is a word of its own.
        head_known, tail_known = self.words[head.lower()] > 1, self.words[tail.lower()] > 1
        return not (head_known and (tail_known or len(tail) > 2)) and not (tail_known and len(tail) > 1)

    def _is_one_number(self, head: str, tail: str, line: Line) -> bool:
        whole = bool(_NUMBER.fullmatch(head + tail))
        apart = bool(_NUMBER.fullmatch(head) and _NUMBER.fullmatch(tail))
        if whole == apart:
            message = f"{head} fills its line and {tail} follows: they may be one number or two"
            self.flaws.append(Flaw("unclear_wrap", message, line.frame.place(line.box)))
            return whole and len(tail) < len(head)
        return whole


def _ends_in_joint(line: Line) -> bool:
    """A line may break after the hyphen of "non-liquid" or "1-3" with no space."""
    text = line.text
    if text.endswith("/") and text.rpartition(" ")[2].count("/") > 2:  # An address.
        return True
    if text.endswith("/") and text[-2:-1].isalpha() and not line.ends_in_space:  # "long/short".
        return True
    return len(text) > 1 and text[-1] in "-‐" + SOFT_HYPHEN and text[-2] != " " and not line.ends_in_space


def _runs(line: Line) -> list[Run]:
    runs = list(line.spans[0].runs)
    for span in line.spans[1:]:
        runs += [Run(" ", runs[-1].struck and span.runs[0].struck), *span.runs]
    return runs
