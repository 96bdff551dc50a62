"""At a page break inside a table: is it one row cut in two, or two rows? One merged cell, or two cells?

Word and LibreOffice close every cell at the edge of the page, so the rules seldom tell. The text has to.
"""

from collections import Counter
from statistics import median

from borsa_rules.extract.pdf.page.layout import Patch
from borsa_rules.extract.pdf.page.wording import ends_sentence, is_unfinished, is_value, marker, starts_in_lower_case
from borsa_rules.extract.pdf.painted.ink import WHITE

Row = list[Patch]
_CONVINCING = 3


class PageSplit:
    """`pairs` are the cells that face each other across the break, with the same column edges."""

    def __init__(self, above: list[Row], below: list[Row], header: set[Patch], room: float) -> None:
        self.above, self.below, self.header, self.room = above, below, header, room
        self.heights = Counter(patch for row in above + below for patch in row)
        self.pairs = [(upper, lower) for upper in above[-1] for lower in below[0] if _same_column(upper, lower)]
        self.padding = padding(list(self.heights))

    def is_cut_row(self) -> bool:
        last, first = self.above[-1], self.below[0]
        if not len(self.pairs) == len(last) == len(first):
            return False
        filled = [(upper, lower) for upper, lower in self.pairs if upper.lines and lower.lines]
        if any(_are_two_values(upper, lower) for upper, lower in filled):
            return False
        if len(self.above) == 1 and filled[1:] and all(_heads_a_value(upper, lower) for upper, lower in filled[1:]):
            return False
        flows = [self._flow(upper, lower) for upper, lower in filled]
        # Only the row's padding spilt over. A cell that spans several rows says nothing about this one.
        if any(not any(patch.lines for patch in row if self.heights[patch] == 1) for row in (last, first)):
            return all(flow > 0 for flow in flows)
        in_header = all(patch in self.header for patch in last)
        if in_header and not all(_same_weight(upper, lower) for upper, lower in self.pairs):
            return False
        if not flows:  # The label is on one page and the value on the other.
            return not in_header or any(
                _same_style(upper, lower) and upper.shade != WHITE for upper, lower in self.pairs
            )
        worst, *others = sorted(flows)
        flow = max(others) + min(0, worst) if others else worst
        return worst > -3 and flow + self._row_signs(in_header) >= _CONVINCING

    def _row_signs(self, in_header: bool) -> int:
        """Points for a cut: cells with text on one page only, a header that goes on, no closing rule, no margin."""
        spent = [(upper, lower) for upper, lower in self.pairs if bool(upper.lines) != bool(lower.lines)]
        plain = [upper for upper, lower in spent if self.heights[upper] == self.heights[lower] == 1]
        score = 2 if any(not self._merges_elsewhere(upper) for upper in plain) else 1 if spent else -1
        if all(upper.open_below for upper, _ in self.pairs):
            score += 2 + all(lower.open_above for _, lower in self.pairs)
        return score + 3 * in_header + 3 * self._lost_its_padding() - 3 * (self.room > 45)

    def _lost_its_padding(self) -> bool:
        """A cut row ends right under its last line, where a whole row has the same margin as the others."""
        margins = [margin for row in self.above[:-1] + self.below[1:] if (margin := _bottom_margin(row)) is not None]
        own = _bottom_margin(self.above[-1])
        return bool(margins) and own is not None and own < min(median(margins), 6) - 1

    def _flow(self, upper: Patch, lower: Patch) -> int:
        """How strongly the text of `lower` reads as the rest of `upper`."""
        last, first = upper.lines[-1], lower.lines[0]
        if upper.foot - last.box[3] > 2.4 * last.size + self.padding:
            return -9
        width = upper.right - upper.left - 2 * self.padding
        full = last.box[2] - last.box[0] + 0.35 * last.size + first.spans[0].first_word > width
        score = 1 if full else -1 if len(upper.lines) > 1 else -3
        others = [patch.text for patch in self._column(upper) if patch.lines and patch not in (upper, lower)]
        siblings = [upper.text, *others]
        if is_unfinished(upper.text) and len(upper.text) > 1 and upper.text not in others:
            return score + 4
        if (starts_in_lower_case(first.text) or first.text[0] == "(") and not ends_sentence(upper.text):
            lower_case = sum(text[0].islower() for text in siblings)
            score += 3 if not lower_case else 2 if lower_case < len(siblings) / 3 else 0
        elif upper.text.endswith(":"):
            score += 2 if marker(lower.text) else 0
        elif ends_sentence(upper.text):
            score -= 1
        opening = lower.text.split()[:2]
        if any(text.split()[: len(opening)] == opening for text in siblings):
            score -= 5 if upper.text in others and lower.text in others else 2
        return score - (_shape(lower.text) in map(_shape, siblings))

    def is_one_cell(self, upper: Patch, lower: Patch) -> bool:
        """Between two whole rows: whether a vertically merged cell runs over the break."""
        is_open = upper.open_below and not all(other.open_below for other, _ in self.pairs)
        is_open = is_open or (lower.open_above and not all(other.open_above for _, other in self.pairs))
        if upper in self.header:
            header_goes_on = any(patch.lines and patch.lines[0].bold for patch in self.below[0])
            return is_open or (not lower.lines and header_goes_on)
        tall = self.heights[upper] > 1 or self.heights[lower] > 1
        if upper.lines and lower.lines:
            if _are_two_values(upper, lower):
                return False
            if not is_open and len(upper.lines) == 1 and not is_unfinished(upper.text) and lower.text[0] != "(":
                return False  # Each may be a whole label, as "Futures" and "mini futures" are.
            return is_open or (
                self._flow(upper, lower) >= _CONVINCING + (not tall) and (tall or self._merges_elsewhere(upper))
            )
        if not upper.lines and not lower.lines:
            return is_open or tall
        empty = lower if upper.lines else upper
        blanks = any(not patch.lines and patch is not empty for patch in self._column(upper))
        return is_open or self.heights[empty] > 1 or (not blanks and (tall or self._merges_elsewhere(upper)))

    def _column(self, patch: Patch) -> list[Patch]:
        return [
            other
            for other in self.heights
            if _same_column(other, patch) and (other is patch or other not in self.header)
        ]

    def _merges_elsewhere(self, patch: Patch) -> bool:
        return any(self.heights[other] > 1 for other in self._column(patch))


def padding(patches: list[Patch]) -> float:
    """The least space between a cell's text and its sides."""
    insets = (
        min(line.box[0] - patch.box[0], patch.box[2] - line.box[2])
        for patch in patches
        for line in patch.lines
        if line.frame is patch.frame
    )
    return min((inset for inset in insets if 0 < inset < 12), default=5.4)


def _same_column(one: Patch, other: Patch) -> bool:
    return abs(one.left - other.left) < 2 and abs(one.right - other.right) < 2


def _same_style(upper: Patch, lower: Patch) -> bool:
    return upper.shade == lower.shade and _same_weight(upper, lower)


def _same_weight(upper: Patch, lower: Patch) -> bool:
    if not upper.lines or not lower.lines:
        return True
    return upper.lines[-1].bold == lower.lines[0].bold and (lower.lines[0].bold or upper.shade == lower.shade)


def _are_two_values(upper: Patch, lower: Patch) -> bool:
    return (
        is_value(upper.text)
        and is_value(lower.text)
        and not (len(upper.text) > 1 and upper.text.endswith((";", "-", "–", "/")))
    )


def _heads_a_value(upper: Patch, lower: Patch) -> bool:
    """A page may end on a plain header, with the first row of figures on the next."""
    return is_value(lower.text) and not is_unfinished(upper.text) and not any(map(str.isdigit, upper.text))


def _shape(text: str) -> str:
    return "".join(character for character in text if character.isalpha()) + str(any(map(str.isdigit, text)))


def _bottom_margin(row: Row) -> float | None:
    foot = min(patch.foot for patch in row)
    margins = [
        foot - patch.lines[-1].box[3]
        for patch in row
        if patch.lines and patch.foot == foot and patch.lines[-1].box[3] < foot + 3
    ]
    return min(margins, default=None)
