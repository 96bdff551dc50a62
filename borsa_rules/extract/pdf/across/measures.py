"""The habits of a document's body text, against which headings, gaps and full lines stand out."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Line, Page


@dataclass(frozen=True, slots=True)
class Measures:
    """`leading` is in ems. `margins` and `feet` are by page number: the edges of the text block, and its foot."""

    size: float
    leading: float
    margins: dict[int, tuple[float, float]]
    feet: dict[int, float]

    @classmethod
    def of(cls, pages: list[Page]) -> "Measures":
        margins, feet = {}, {}
        alike: defaultdict[int, list[Page]] = defaultdict(list)
        for page in pages:
            alike[round(page.frame.width)].append(page)
        for group in alike.values():
            foot = max((item.box[3] for page in group for item in page.items), default=0)
            for page in group:
                feet[page.frame.page] = min([foot, *(line.box[1] for line in page.footnotes)])
            for index, page in enumerate(group):
                # Pages nearby, on the same side: margins may be mirrored, and change with an attachment.
                margins[page.frame.page] = _margins(group[max(index % 2, index - 2) : index + 3 : 2])
        return cls(body_size(pages), _leading(pages), margins, feet)

    def is_full(self, line: Line, following: Line) -> bool:
        """Whether the first word of `following` would not have fitted on `line`."""
        left, right = line.column or self.margins[line.frame.page]
        room = right - line.box[2]
        if abs((line.box[0] - left) - room) < 3 and line.box[0] - left > 3:  # Centred.
            room *= 2
        return room < following.spans[0].first_word + 0.6 * line.size


def body_size(pages: list[Page]) -> float:
    sizes: Counter[float] = Counter()
    for page in pages:
        for line in _loose_lines(page):
            sizes[line.size] += len(line.text)
    return sizes.most_common(1)[0][0] if sizes else 10.0


def _loose_lines(page: Page) -> list[Line]:
    return [item for item in page.items if isinstance(item, Line) and not item.sideways]


def _margins(pages: list[Page]) -> tuple[float, float]:
    width = pages[0].frame.width
    lines = [line for page in pages for line in _loose_lines(page)]
    left = min((line.box[0] for line in lines), default=0)
    rights = sorted(line.box[2] for line in lines)
    right = rights[-1 - len(rights) // 30] if rights else width
    # With few lines none may be full; the right margin is then likely to match the left.
    return left, right if right > width - left - 0.2 * width else width - left


def _leading(pages: list[Page]) -> float:
    """The usual distance between two lines that are plainly one sentence."""
    steps = Counter(
        round((second.baseline - first.baseline) / first.size * 20) / 20
        for page in pages
        for first, second in pairwise(_loose_lines(page))
        if first.size == second.size
        and (first.column or first.box[2] - first.box[0] > 0.5 * page.frame.width)
        and first.text[-1].isalpha()
        and second.text[:3].isalpha()
        and second.text[0].islower()
    )
    step = steps.most_common(1)[0][0] if steps else 1.25
    return step if 0.9 < step < 2.6 else 1.25
