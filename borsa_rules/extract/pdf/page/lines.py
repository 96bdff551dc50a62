"""Glyphs into lines, with their spaces, tabs and superscripts."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from statistics import median

from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, Frame, move_box
from borsa_rules.extract.pdf.page.layout import Line, Span
from borsa_rules.extract.pdf.page.leaders import without_leaders
from borsa_rules.extract.pdf.painted.characters import SOFT_HYPHEN, UNMAPPED
from borsa_rules.extract.pdf.painted.ink import Glyph, Stroke
from borsa_rules.model.document import Run

# Gaps between glyphs, in ems.
_SPACE = 0.12
_SPACE_IN_FIGURES = 0.19
_TAB = 0.95
_SUPERSCRIPTS = re.compile("([⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾]+)")
_INNER_SOFT_HYPHEN = re.compile(rf"(?<=[^\W\d]){SOFT_HYPHEN}(?=[^\W\d])")
_left = attrgetter("left")


def build_lines(glyphs: list[Glyph], frame: Frame, in_cell: bool = False) -> list[Line]:
    levels: defaultdict[int, defaultdict[float, list[Glyph]]] = defaultdict(lambda: defaultdict(list))
    for stroke, group in groupby(glyphs, attrgetter("stroke")):
        levels[stroke.turns][stroke.baseline].extend(group)
    return [row.line(frame, in_cell) for turns in sorted(levels) for row in _rows(levels[turns])]


class _GlyphRow:
    """The glyphs on one baseline, and the superscripts and subscripts that lean on them."""

    def __init__(self, glyphs: list[Glyph], inked: list[Glyph]) -> None:
        self.glyphs = glyphs
        self.count = len(inked)
        stroke = sorted((glyph.stroke for glyph in inked[:: len(inked) // 8 + 1]), key=attrgetter("size"))
        self.stroke = stroke[len(stroke) // 2]

    def takes(self, other: "_GlyphRow") -> bool:
        size, rise = self.stroke.size, self.stroke.baseline - other.stroke.baseline
        if abs(rise) <= 0.2 * size:
            return True
        if not -0.45 * size <= rise <= 0.65 * size or (other.stroke.size > 0.9 * size and other.count > 3):
            return False
        first = min(other.glyphs, key=_left)
        last = max(other.glyphs, key=_left)
        reach = (0.3 if other.stroke.size > 0.9 * size else 0.9) * size
        return any(
            -0.3 * size < first.left - glyph.right < reach or -0.3 * size < glyph.left - last.right < reach
            for glyph in self.glyphs
        )

    def line(self, frame: Frame, in_cell: bool) -> Line:
        stroke = self.stroke
        glyphs = without_leaders(sorted(self.glyphs, key=_left), stroke.size, in_cell)
        words, overprinted = _words(glyphs, stroke.size)
        spans = [self._span(group) for group in _split_at_tabs(words, stroke.size)]
        if spans[0].runs[0].text.startswith(UNMAPPED + " ") or (spans[0].text == UNMAPPED and len(spans) > 1):
            first, *rest = spans[0].runs  # A bullet from a picture font.
            spans[0] = replace(spans[0], runs=[Run("•" + first.text[1:], first.struck), *rest])
        box = (spans[0].left, stroke.baseline - 0.8 * stroke.size, spans[-1].right, stroke.baseline + 0.2 * stroke.size)
        if stroke.turns > 0:
            box = move_box(QUARTER_TURNS[-stroke.turns], box)
        bold = overprinted or all(word[0].stroke.bold or not word[0].text.isalnum() for word in words)
        bold = bold and (overprinted or any(word[0].stroke.bold for word in words))
        ends_in_space, sideways, led = glyphs[-1].text == " ", stroke.turns != 0, len(glyphs) < len(self.glyphs)
        return Line(spans, box, stroke.baseline, stroke.size, bold, frame, ends_in_space, sideways, led)

    def _span(self, words: list[list[Glyph]]) -> Span:
        ceiling = self.stroke.baseline - 0.17 * self.stroke.size
        pieces: list[tuple[list[str], bool, bool]] = []
        texts: list[str] = []
        struck = raised = None
        for word in words:
            if raised or (struck and not word[0].struck):  # A space is never raised, nor struck before a live word.
                texts, struck, raised = [], bool(struck and word[0].struck), False
                pieces.append((texts, struck, raised))
            texts.append(" ")
            for glyph in word:
                high = glyph.stroke.baseline < ceiling and (glyph.text not in "•-–" or len(word) > 1)
                if glyph.struck is not struck or high is not raised:
                    texts, struck, raised = [], glyph.struck, high
                    pieces.append((texts, struck, raised))
                texts.append(glyph.text)
        runs = [run for texts, struck, raised in pieces for run in _runs("".join(texts), struck, raised)]
        return Span(runs, words[0][0].left, words[-1][-1].right, words[0][-1].right - words[0][0].left)


def _rows(levels: dict[float, list[Glyph]]) -> list[_GlyphRow]:
    found = [_GlyphRow(glyphs, inked) for glyphs in levels.values() if (inked := [g for g in glyphs if g.text != " "])]
    rows: list[_GlyphRow] = []
    # Long rows of large type go first, so that a mark joins its line and a large bullet does not lead one.
    for row in sorted(found, key=lambda row: (-row.stroke.size * (0.75 if _is_sign(row) else 1), -row.count)):
        baseline = row.stroke.baseline
        close = [other for other in rows if abs(other.stroke.baseline - baseline) < other.stroke.size]
        close.sort(key=lambda other: abs(other.stroke.baseline - baseline))
        if host := next((other for other in close if other.takes(row)), None):
            host.glyphs += row.glyphs
        else:
            rows.append(row)
    return sorted(rows, key=lambda row: row.stroke.baseline)


def _is_sign(row: _GlyphRow) -> bool:
    return row.count == 1 and not any(glyph.text.isalnum() for glyph in row.glyphs)


def _words(glyphs: list[Glyph], size: float) -> tuple[list[list[Glyph]], bool]:
    """The words of a line, and whether it is printed twice to look bold."""
    words: list[list[Glyph]] = []
    word: list[Glyph] = []
    tracked: list[int] = []
    last = spaced = None
    doubles, space = 0, _SPACE * size
    for glyph in glyphs:
        if glyph.text == " ":
            # A space that lies under a letter is padding from another text object, and parts nothing.
            if last and glyph.right > last.right - 0.02 * size:
                spaced = glyph
            continue
        if last is None:
            words.append(word := [])
        elif glyph.left - last.left < 0.5 * (last.right - last.left) and (twin := _twin(glyph, word)):
            twin.struck = twin.struck or glyph.struck
            doubles += 1
            continue
        elif (gap := glyph.left - last.right) > space or spaced:
            if spaced and (gap > 0.03 * size or spaced.stroke is last.stroke or spaced.stroke is glyph.stroke):
                words.append(word := [])
            elif gap > (_SPACE_IN_FIGURES * size if (glyph.text + last.text).strip(".,").isdigit() else space):
                if glyph.stroke is last.stroke and gap < 0.6 * size:
                    tracked.append(len(words))
                words.append(word := [])
        word.append(glyph)
        last, spaced = glyph, None
    if len(tracked) > 2:
        words = _close_up(words, tracked)
    return words, doubles > 0.4 * len(glyphs)


def _twin(glyph: Glyph, word: list[Glyph]) -> Glyph | None:
    """The same glyph printed a moment before. The letters of a ligature share a box, and a text object too."""
    for other in word[-3:]:
        close = glyph.left - other.left < 0.5 * (other.right - other.left)
        if close and other.text == glyph.text and other.stroke is not glyph.stroke:
            return other
    return None


def _close_up(words: list[list[Glyph]], tracked: list[int]) -> list[list[Glyph]]:
    """Letter-spaced text has a gap after nearly every glyph of its text object: the narrowest are not spaces."""
    gaps: defaultdict[Stroke, dict[int, float]] = defaultdict(dict)
    for index in tracked:
        gaps[words[index][0].stroke][index] = words[index][0].left - words[index - 1][-1].right
    shut: set[int] = set()
    for stroke, widths in gaps.items():
        single = [words[index][0].text for index in widths if len(words[index]) == 1]
        if len(single) >= max(3, 0.75 * len(widths)) and not "".join(single).isdigit():
            usual = median(widths.values())
            shut.update(index for index, width in widths.items() if width < usual + 0.15 * stroke.size)
    closed: list[list[Glyph]] = []
    for index, word in enumerate(words):
        if index in shut:
            closed[-1] += word
        else:
            closed.append(word)
    return closed


def _split_at_tabs(words: list[list[Glyph]], size: float) -> Iterator[list[list[Glyph]]]:
    gaps = [words[index][0].left - words[index - 1][-1].right for index in range(1, len(words))]
    wide = _TAB * size
    if len(gaps) > 2 and max(gaps) - min(gaps) < 0.15 * size and max(gaps) < 2.5 * size:
        wide = 2.5 * size if sum(word[0].text.isalpha() for word in words) > len(words) / 2 else wide  # Justified.
    start = 0
    for index, gap in enumerate(gaps, 1):
        # Accounts set the sign of the currency at the left of the cell, and the amount at the right.
        is_sign = index - start == 1 and len(words[start]) == 1 and words[start][0].text in "$£€"
        if gap > wide and not (is_sign and words[index][0].text.isdigit()):
            yield words[start:index]
            start = index
    yield words[start:]


def _runs(text: str, struck: bool, raised: bool) -> Iterator[Run]:
    if text.isascii():
        yield Run(text, struck, raised)
        return
    # Some fonts map their ordinary hyphen to the soft one; between letters or at the end it is taken at its word.
    text = _INNER_SOFT_HYPHEN.sub("", unicodedata.normalize("NFC", text))
    text = text[:-1].replace(SOFT_HYPHEN, "-") + text[-1]
    for index, part in enumerate(_SUPERSCRIPTS.split(text)):
        if part:
            yield Run(unicodedata.normalize("NFKC", part), struck, True) if index % 2 else Run(part, struck, raised)
