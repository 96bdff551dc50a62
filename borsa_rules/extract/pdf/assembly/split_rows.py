"""Decides, at a page break inside a table, whether a row or a merged cell was cut in two.

Word and LibreOffice draw a border at the page break even through a cut cell, so the decision relies mostly on the text.
"""

from collections import Counter
from statistics import median

from borsa_rules.extract.pdf.content.primitives import WHITE
from borsa_rules.extract.pdf.page.layout import GridCell, Row
from borsa_rules.extract.pdf.page.text_patterns import (
    ends_sentence,
    is_unfinished,
    is_value,
    list_marker,
    starts_in_lower_case,
)

_CONVINCING = 3  # The score from which text is taken to continue over the break.


class PageSplit:
    """The rows of a table above and below a page break. `room` is the space left at the bottom of the first page."""

    def __init__(self, above: list[Row], below: list[Row], header: set[GridCell], room: float) -> None:
        self.above, self.below, self.header, self.room = above, below, header, room
        self.row_spans = Counter(cell for row in above + below for cell in row)
        # The cells that face each other across the break.
        self.pairs = [(upper, lower) for upper in above[-1] for lower in below[0] if _same_column(upper, lower)]
        self.padding = cell_padding(list(self.row_spans))

    def is_cut_row(self) -> bool:
        """Return whether the rows on both sides of the break are one row."""
        last, first = self.above[-1], self.below[0]
        filled = [(upper, lower) for upper, lower in self.pairs if upper.lines and lower.lines]
        if not len(self.pairs) == len(last) == len(first) or self._starts_new_values(filled):
            return False
        scores = sorted(self._text_score(upper, lower) for upper, lower in filled)
        if self._is_blank(last) or self._is_blank(first):  # Only the row's padding may be on the other page.
            return all(score > 0 for score in scores)
        in_header = self.header.issuperset(last)
        if in_header and not self._header_may_continue(has_text_on_both_pages=bool(scores)):
            return False
        if not scores:  # The label is on one page and the value on the other.
            return True
        worst, *others = scores
        text_score = max(others) + min(0, worst) if others else worst
        return worst > -3 and text_score + self._layout_score() + 3 * in_header >= _CONVINCING

    def _starts_new_values(self, filled: list[tuple[GridCell, GridCell]]) -> bool:
        """Return whether the second page starts with values that lie under other values, or under a plain header."""
        if any(_are_two_values(*pair) for pair in filled):
            return True
        return len(self.above) == 1 and len(filled) > 1 and all(_is_header_over_value(*pair) for pair in filled[1:])

    def _is_blank(self, row: Row) -> bool:
        """Return whether a row has no text, apart from that of cells that span several rows."""
        return not any(cell.lines for cell in row if self.row_spans[cell] == 1)

    def _header_may_continue(self, *, has_text_on_both_pages: bool) -> bool:
        if not all(_same_weight(*pair) for pair in self.pairs):
            return False
        return has_text_on_both_pages or any(
            upper.background == lower.background != WHITE for upper, lower in self.pairs
        )

    def _layout_score(self) -> int:
        """Score the signs of a cut row: cells with text on one page only, no closing rule, and no bottom margin."""
        one_sided = [(upper, lower) for upper, lower in self.pairs if bool(upper.lines) != bool(lower.lines)]
        unmerged = [upper for upper, lower in one_sided if self.row_spans[upper] == self.row_spans[lower] == 1]
        score = 1 if one_sided else -1
        if any(not self._column_has_merges(upper) for upper in unmerged):
            score += 1
        if all(upper.open_below for upper, _ in self.pairs):
            score += 2 + all(lower.open_above for _, lower in self.pairs)
        return score + 3 * self._lacks_bottom_margin() - 3 * (self.room > 45)

    def _lacks_bottom_margin(self) -> bool:
        """Return whether the last row has less space under its text than the other rows, which suggests a cut."""
        usual = [margin for row in self.above[:-1] + self.below[1:] if (margin := _bottom_margin(row)) is not None]
        last = _bottom_margin(self.above[-1])
        return bool(usual) and last is not None and last < min(median(usual), 6) - 1

    def _text_score(self, upper: GridCell, lower: GridCell) -> int:
        """Score how strongly the text of `lower` reads as the rest of `upper`."""
        last, first = upper.lines[-1], lower.lines[0]
        if upper.last_bottom - last.bottom > 2.4 * last.size + self.padding:  # There was room for another line.
            return -9
        width = upper.right - upper.left - 2 * self.padding
        if last.width + 0.35 * last.size + first.spans[0].first_word_width > width:
            score = 1
        else:
            score = -1 if len(upper.lines) > 1 else -3
        others = [cell.text for cell in self._column(upper) if cell.lines and cell not in (upper, lower)]
        if is_unfinished(upper.text) and len(upper.text) > 1 and upper.text not in others:
            return score + 4
        return score + _wording_score(upper, lower, others) - _likeness_score(upper.text, lower.text, others)

    def is_one_cell(self, upper: GridCell, lower: GridCell) -> bool:
        """Return whether a vertically merged cell runs over a break that lies between two whole rows."""
        if upper in self.header:
            header_continues = any(cell.lines and cell.lines[0].bold for cell in self.below[0])
            return self._lacks_border_at_break(upper, lower) or (not lower.lines and header_continues)
        if upper.lines and lower.lines:
            return self._is_one_text(upper, lower)
        if self._lacks_border_at_break(upper, lower):
            return True
        if not upper.lines and not lower.lines:
            return self._spans_rows(upper, lower)
        return self._is_merged_blank(lower if upper.lines else upper, upper, lower)

    def _is_one_text(self, upper: GridCell, lower: GridCell) -> bool:
        if _are_two_values(upper, lower):
            return False
        if self._lacks_border_at_break(upper, lower):
            return True
        if len(upper.lines) == 1 and not is_unfinished(upper.text) and lower.text[0] != "(":
            return False  # Each may be a whole label, as "Futures" and "mini futures" are.
        if self._spans_rows(upper, lower):
            return self._text_score(upper, lower) >= _CONVINCING
        return self._text_score(upper, lower) > _CONVINCING and self._column_has_merges(upper)

    def _is_merged_blank(self, blank: GridCell, upper: GridCell, lower: GridCell) -> bool:
        """Return whether `blank`, which is either `upper` or `lower`, is merged with the other one."""
        if self.row_spans[blank] > 1:
            return True
        if any(not cell.lines and cell is not blank for cell in self._column(upper)):
            return False
        return self._spans_rows(upper, lower) or self._column_has_merges(upper)

    def _lacks_border_at_break(self, upper: GridCell, lower: GridCell) -> bool:
        """Return whether either cell has no border at the break, although another cell in its row has one."""
        if upper.open_below and not all(other.open_below for other, _ in self.pairs):
            return True
        return lower.open_above and not all(other.open_above for _, other in self.pairs)

    def _spans_rows(self, upper: GridCell, lower: GridCell) -> bool:
        return self.row_spans[upper] > 1 or self.row_spans[lower] > 1

    def _column(self, cell: GridCell) -> list[GridCell]:
        """Return the cell, and the others in its column that are not in the header."""
        column = [other for other in self.row_spans if _same_column(other, cell)]
        return [other for other in column if other is cell or other not in self.header]

    def _column_has_merges(self, cell: GridCell) -> bool:
        return any(self.row_spans[other] > 1 for other in self._column(cell))


def cell_padding(cells: list[GridCell]) -> float:
    """Return the least space between a cell's text and its sides."""
    insets = (
        min(line.left - cell.box[0], cell.box[2] - line.right)
        for cell in cells
        for line in cell.lines
        if line.frame is cell.frame
    )
    return min((inset for inset in insets if 0 < inset < 12), default=5.4)


def _wording_score(upper: GridCell, lower: GridCell, others: list[str]) -> int:
    """Score how `upper` ends and `lower` starts. `others` are the texts of the other cells in their column."""
    start = lower.lines[0].text
    if (starts_in_lower_case(start) or start[0] == "(") and not ends_sentence(upper.text):
        in_lower_case = sum(text[0].islower() for text in [upper.text, *others])
        if not in_lower_case:
            return 3
        return 2 if in_lower_case < (len(others) + 1) / 3 else 0
    if upper.text.endswith(":"):
        return 2 if list_marker(lower.text) else 0
    return -1 if ends_sentence(upper.text) else 0


def _likeness_score(upper: str, lower: str, others: list[str]) -> int:
    """Score how much `lower` looks like a whole cell of its column."""
    texts = [upper, *others]
    score = int(_shape(lower) in map(_shape, texts))
    opening = lower.split()[:2]
    if any(text.split()[: len(opening)] == opening for text in texts):
        score += 5 if upper in others and lower in others else 2
    return score


def _shape(text: str) -> tuple[str, bool]:
    """Return the letters of a text, and whether it has digits."""
    return "".join(filter(str.isalpha, text)), any(map(str.isdigit, text))


def _same_column(first: GridCell, second: GridCell) -> bool:
    return abs(first.left - second.left) < 2 and abs(first.right - second.right) < 2


def _same_weight(upper: GridCell, lower: GridCell) -> bool:
    if not upper.lines or not lower.lines:
        return True
    is_bold = lower.lines[0].bold
    return upper.lines[-1].bold == is_bold and (is_bold or upper.background == lower.background)


def _are_two_values(upper: GridCell, lower: GridCell) -> bool:
    is_half_of_range = len(upper.text) > 1 and upper.text.endswith((";", "-", "–", "/"))
    return is_value(upper.text) and is_value(lower.text) and not is_half_of_range


def _is_header_over_value(upper: GridCell, lower: GridCell) -> bool:
    return is_value(lower.text) and not is_unfinished(upper.text) and not any(map(str.isdigit, upper.text))


def _bottom_margin(row: Row) -> float | None:
    bottom = min(cell.last_bottom for cell in row)
    ends = [cell.lines[-1].bottom for cell in row if cell.lines and cell.last_bottom == bottom]
    return min((bottom - end for end in ends if end < bottom + 3), default=None)
