"""Groups glyphs into lines, with their spaces, tabs and superscripts."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from statistics import median

from borsa_rules.extract.pdf.content.characters import SOFT_HYPHEN, UNMAPPED
from borsa_rules.extract.pdf.content.primitives import Glyph, GlyphStyle
from borsa_rules.extract.pdf.geometry import QUARTER_TURNS, Frame, transform_box
from borsa_rules.extract.pdf.page.dot_leaders import without_leaders
from borsa_rules.extract.pdf.page.layout import Line, Span
from borsa_rules.model.document import Run

# Gaps between glyphs, in ems.
_SPACE = 0.12
_SPACE_IN_FIGURES = 0.19
_TAB = 0.95
_SUPERSCRIPTS = re.compile("([⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾]+)")
_INNER_SOFT_HYPHEN = re.compile(rf"(?<=[^\W\d]){SOFT_HYPHEN}(?=[^\W\d])")
_left = attrgetter("left")


def build_lines(glyphs: list[Glyph], frame: Frame, *, in_cell: bool = False) -> list[Line]:
    directions = group_by_baseline(glyphs)
    rows = [row for turns in sorted(directions) for row in _rows(directions[turns])]
    return [row.build_line(frame, in_cell=in_cell) for row in rows]


def group_by_baseline(glyphs: list[Glyph]) -> dict[int, dict[float, list[Glyph]]]:
    """Return the glyphs by their quarter turns, and then by their baseline."""
    directions: defaultdict[int, dict[float, list[Glyph]]] = defaultdict(dict)
    for style, group in groupby(glyphs, attrgetter("style")):
        directions[style.turns].setdefault(style.baseline, []).extend(group)
    return directions


class _GlyphRow:
    """The glyphs on one baseline, and the superscripts and subscripts that belong to them."""

    def __init__(self, glyphs: list[Glyph], non_spaces: list[Glyph]) -> None:
        self.glyphs = glyphs
        self.count = len(non_spaces)
        styles = sorted((glyph.style for glyph in non_spaces[:: len(non_spaces) // 8 + 1]), key=attrgetter("size"))
        self.style = styles[len(styles) // 2]

    def can_absorb(self, other: "_GlyphRow") -> bool:
        """Return whether `other` is on nearly the same baseline, or is a superscript or subscript of this row."""
        size, rise = self.style.size, self.style.baseline - other.style.baseline
        if abs(rise) <= 0.2 * size:
            return True
        if not -0.45 * size <= rise <= 0.65 * size or (other.style.size > 0.9 * size and other.count > 3):
            return False
        first = min(other.glyphs, key=_left)
        last = max(other.glyphs, key=_left)
        reach = (0.3 if other.style.size > 0.9 * size else 0.9) * size
        return any(
            -0.3 * size < first.left - glyph.right < reach or -0.3 * size < glyph.left - last.right < reach
            for glyph in self.glyphs
        )

    def build_line(self, frame: Frame, *, in_cell: bool) -> Line:
        style = self.style
        glyphs = without_leaders(sorted(self.glyphs, key=_left), style.size, in_cell=in_cell)
        words, overprinted = _words(glyphs, style.size)
        spans = [self._span(group) for group in _split_at_tabs(words, style.size)]
        if spans[0].runs[0].text.startswith(UNMAPPED + " ") or (spans[0].text == UNMAPPED and len(spans) > 1):
            first, *rest = spans[0].runs  # A bullet from a picture font.
            spans[0] = replace(spans[0], runs=[Run("•" + first.text[1:], first.struck), *rest])
        box = (spans[0].left, style.baseline - 0.8 * style.size, spans[-1].right, style.baseline + 0.2 * style.size)
        if style.turns > 0:
            box = transform_box(QUARTER_TURNS[-style.turns], box)
        bold = overprinted or _is_bold(words)
        ends_in_space, sideways = glyphs[-1].text == " ", style.turns != 0
        has_dot_leader = len(glyphs) < len(self.glyphs)
        return Line(spans, box, style.baseline, style.size, bold, frame, ends_in_space, sideways, has_dot_leader)

    def _span(self, words: list[list[Glyph]]) -> Span:
        ceiling = self.style.baseline - 0.17 * self.style.size
        pieces: list[tuple[list[str], bool, bool]] = []
        texts: list[str] = []
        struck = raised = None
        for word in words:
            if raised or (struck and not word[0].struck):  # A space is never raised, nor struck before a live word.
                texts, struck, raised = [], bool(struck and word[0].struck), False
                pieces.append((texts, struck, raised))
            texts.append(" ")
            for glyph in word:
                is_raised = glyph.style.baseline < ceiling and (glyph.text not in "•-–" or len(word) > 1)
                if glyph.struck is not struck or is_raised is not raised:
                    texts, struck, raised = [], glyph.struck, is_raised
                    pieces.append((texts, struck, raised))
                texts.append(glyph.text)
        runs = [run for texts, struck, raised in pieces for run in _runs("".join(texts), struck=struck, raised=raised)]
        return Span(runs, words[0][0].left, words[-1][-1].right, words[0][-1].right - words[0][0].left)


def _rows(by_baseline: dict[float, list[Glyph]]) -> list[_GlyphRow]:
    candidates = []
    for glyphs in by_baseline.values():
        if non_spaces := [glyph for glyph in glyphs if glyph.text != " "]:
            candidates.append(_GlyphRow(glyphs, non_spaces))
    rows: list[_GlyphRow] = []
    # Large, long rows go first, so that they absorb superscripts and are not themselves absorbed by a large bullet.
    candidates.sort(key=lambda row: (-row.style.size * (0.75 if _is_lone_symbol(row) else 1), -row.count))
    for row in candidates:
        baseline = row.style.baseline
        close = [other for other in rows if abs(other.style.baseline - baseline) < other.style.size]
        close.sort(key=lambda other: abs(other.style.baseline - baseline))
        if host := next((other for other in close if other.can_absorb(row)), None):
            host.glyphs += row.glyphs
        else:
            rows.append(row)
    return sorted(rows, key=lambda row: row.style.baseline)


def _is_lone_symbol(row: _GlyphRow) -> bool:
    return row.count == 1 and not any(glyph.text.isalnum() for glyph in row.glyphs)


def _is_bold(words: list[list[Glyph]]) -> bool:
    has_plain_word = any(not word[0].style.bold and word[0].text.isalnum() for word in words)
    return not has_plain_word and any(word[0].style.bold for word in words)


def _words(glyphs: list[Glyph], size: float) -> tuple[list[list[Glyph]], bool]:
    """Return the words of a line, and whether it is printed twice to look bold."""
    words: list[list[Glyph]] = []
    word: list[Glyph] = []
    narrow_gaps: list[int] = []  # The indices of the words after a gap that may be only letter spacing.
    last = space = None
    copies, narrowest_gap = 0, _SPACE * size
    for glyph in glyphs:
        if glyph.text == " ":
            # A space that lies under a letter is padding from another text object, and separates nothing.
            if last and glyph.right > last.right - 0.02 * size:
                space = glyph
            continue
        if last is None:
            words.append(word := [])
        elif glyph.left - last.left < 0.5 * (last.right - last.left) and (copy := _earlier_copy(glyph, word)):
            copy.struck |= glyph.struck
            copies += 1
            continue
        elif space and _is_real_space(space, last, glyph, size):
            words.append(word := [])
        elif (gap := glyph.left - last.right) > narrowest_gap and not _is_gap_in_figure(last, glyph, size):
            if glyph.style is last.style and gap < 0.6 * size:
                narrow_gaps.append(len(words))
            words.append(word := [])
        word.append(glyph)
        last, space = glyph, None
    return _join_letter_spacing(words, narrow_gaps), copies > 0.4 * len(glyphs)


def _is_real_space(space: Glyph, before: Glyph, after: Glyph, size: float) -> bool:
    return space.style is before.style or space.style is after.style or after.left - before.right > 0.03 * size


def _is_gap_in_figure(before: Glyph, after: Glyph, size: float) -> bool:
    return after.left - before.right <= _SPACE_IN_FIGURES * size and (after.text + before.text).strip(".,").isdigit()


def _earlier_copy(glyph: Glyph, word: list[Glyph]) -> Glyph | None:
    """Return the glyph in `word` that `glyph` overprints from another text object, if there is one.

    The letters of a ligature also share a box, but they are in one text object.
    """
    for other in word[-3:]:
        close = glyph.left - other.left < 0.5 * (other.right - other.left)
        if close and other.text == glyph.text and other.style is not glyph.style:
            return other
    return None


def _join_letter_spacing(words: list[list[Glyph]], narrow_gaps: list[int]) -> list[list[Glyph]]:
    """Return the words with letter-spaced text joined up, so that "T I T L E" becomes "TITLE"."""
    if len(narrow_gaps) < 3:
        return words
    gaps: defaultdict[GlyphStyle, dict[int, float]] = defaultdict(dict)
    for index in narrow_gaps:
        gaps[words[index][0].style][index] = words[index][0].left - words[index - 1][-1].right
    not_spaces: set[int] = set()
    for style, widths in gaps.items():
        single = [words[index][0].text for index in widths if len(words[index]) == 1]
        if len(single) >= max(3, 0.75 * len(widths)) and not "".join(single).isdigit():
            usual = median(widths.values())
            not_spaces.update(index for index, width in widths.items() if width < usual + 0.15 * style.size)
    joined: list[list[Glyph]] = []
    for index, word in enumerate(words):
        if index in not_spaces:
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _split_at_tabs(words: list[list[Glyph]], size: float) -> Iterator[list[list[Glyph]]]:
    gaps = [words[index][0].left - words[index - 1][-1].right for index in range(1, len(words))]
    is_evenly_spaced = len(gaps) > 2 and max(gaps) - min(gaps) < 0.15 * size and max(gaps) < 2.5 * size
    if is_evenly_spaced and sum(word[0].text.isalpha() for word in words) > len(words) / 2:
        yield words  # It is a justified line.
        return
    start = 0
    for index, gap in enumerate(gaps, 1):
        # Financial statements set the currency sign at the left of the cell, and the amount at the right.
        is_sign = index - start == 1 and len(words[start]) == 1 and words[start][0].text in "$£€"
        if gap > _TAB * size and not (is_sign and words[index][0].text.isdigit()):
            yield words[start:index]
            start = index
    yield words[start:]


def _runs(text: str, *, struck: bool, raised: bool) -> Iterator[Run]:
    if text.isascii():
        yield Run(text, struck, raised)
        return
    # Some fonts map their ordinary hyphen to the soft one; it is really soft only between letters or at the end.
    text = _INNER_SOFT_HYPHEN.sub("", unicodedata.normalize("NFC", text))
    text = text[:-1].replace(SOFT_HYPHEN, "-") + text[-1]
    for index, part in enumerate(_SUPERSCRIPTS.split(text)):
        if part:
            is_superscript = index % 2 == 1
            yield Run(unicodedata.normalize("NFKC", part) if is_superscript else part, struck, raised or is_superscript)
