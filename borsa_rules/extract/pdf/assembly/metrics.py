"""Measures a document's body text. The measurements are used to recognise headings, gaps and full lines."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Line, Page, horizontal_lines


@dataclass(frozen=True, slots=True)
class BodyMetrics:
    """The body's font size and line spacing (`leading`, in ems), and its edges by page number."""

    size: float
    leading: float
    margins: dict[int, tuple[float, float]]
    bottoms: dict[int, float]

    @classmethod
    def of(cls, pages: list[Page]) -> "BodyMetrics":
        margins, bottoms = {}, {}
        by_width: defaultdict[int, list[Page]] = defaultdict(list)
        for page in pages:
            by_width[round(page.frame.width)].append(page)
        for group in by_width.values():
            bottom = max((item.bottom for page in group for item in page.items), default=0)
            for page in group:
                bottoms[page.frame.page] = min([bottom, *(line.top for line in page.footnotes)])
            for index, page in enumerate(group):
                # Use nearby pages of the same parity: odd and even pages may differ in margins, as may an annex.
                margins[page.frame.page] = _margins(group[max(index % 2, index - 2) : index + 3 : 2])
        return cls(body_size(pages), _leading(pages), margins, bottoms)

    def is_full(self, line: Line, following: Line) -> bool:
        """Return whether the first word of `following` would not have fitted on `line`."""
        left, right = line.column or self.margins[line.frame.page]
        room = right - line.right
        if abs((line.left - left) - room) < 3 and line.left - left > 3:  # Centred.
            room *= 2
        return room < following.spans[0].first_word_width + 0.6 * line.size


def body_size(pages: list[Page]) -> float:
    sizes: Counter[float] = Counter()
    for page in pages:
        for line in horizontal_lines(page.items):
            sizes[line.size] += len(line.text)
    return sizes.most_common(1)[0][0] if sizes else 10.0


def _margins(pages: list[Page]) -> tuple[float, float]:
    width = pages[0].frame.width
    lines = [line for page in pages for line in horizontal_lines(page.items)]
    left = min((line.left for line in lines), default=0)
    rights = sorted(line.right for line in lines)
    right = rights[-1 - len(rights) // 30] if rights else width
    # On a sparse page no line may reach the right margin, so assume that it mirrors the left one.
    return left, right if right > width - left - 0.2 * width else width - left


def _leading(pages: list[Page]) -> float:
    """Return the usual distance, in ems, between two lines of one sentence."""
    steps = Counter(
        round((second.baseline - first.baseline) / first.size * 20) / 20
        for page in pages
        for first, second in pairwise(horizontal_lines(page.items))
        if _are_one_sentence(first, second)
    )
    step = steps.most_common(1)[0][0] if steps else 1.25
    return step if 0.9 < step < 2.6 else 1.25


def _are_one_sentence(first: Line, second: Line) -> bool:
    is_long = first.column or first.width > 0.5 * first.frame.width
    if first.size != second.size or not is_long:
        return False
    return first.text[-1].isalpha() and second.text[:3].isalpha() and second.text[0].islower()
