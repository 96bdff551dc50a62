"""Prose that keeps to columns by chance or by ornament: justified lines, numbered lines, and typed change bars."""

from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Line, Page, Span
from borsa_rules.extract.pdf.page.wording import ends_sentence, is_value
from borsa_rules.model.document import Run

_BARS = ("|", "│", "┃", "▌", "¦")


def with_justified_lines_closed(lines: list[Line]) -> list[Line]:
    """Return the lines with no tabs in those that were only stretched to the margin of their paragraph."""
    paragraphs: list[list[Line]] = []
    for line in lines:
        if paragraphs and _may_follow(paragraphs[-1][-1], line):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    closed = []
    for paragraph in paragraphs:
        is_stretched = _is_stretched(paragraph)
        closed += [closed_up(line) if is_stretched and len(line.spans) > 1 else line for line in paragraph]
    return closed


def _may_follow(above: Line, line: Line) -> bool:
    is_last = len(above.spans) == 1 and ends_sentence(above.text) and above.box[2] < line.box[2] - 1.5
    return not is_last and above.size == line.size and line.baseline - above.baseline < 1.6 * line.size


def _is_stretched(lines: list[Line]) -> bool:
    """Return whether the lines with gaps have single words evenly spaced, and end where a line without gaps does."""
    spread = [line for line in lines if len(line.spans) > 1]
    if not spread or (len(spread) > 1 and all(is_value(line.spans[-1].text) for line in spread)):
        return False
    margin = spread[0].box[2]
    for line in spread:
        gaps = [after.left - before.right for before, after in pairwise(line.spans)]
        has_phrase = any(" " in span.text for span in line.spans[1 if line.hanging else 0 :])
        if has_phrase or max(gaps) - min(gaps) > 0.15 * line.size or abs(line.box[2] - margin) > 1.5:
            return False
    return any(len(line.spans) == 1 and " " in line.text and abs(line.box[2] - margin) < 1.5 for line in lines)


def is_justified(lines: list[Line]) -> bool:
    """Single words, spread from margin to margin, that stand under no word of another line."""
    spread = [line for line in lines if len(line.spans) > 1]
    spans = [span for line in spread for span in line.spans]
    if sum(" " in span.text or is_value(span.text) for span in spans) > 0.3 * len(spans):
        return False
    if max(line.box[2] for line in spread) - min(line.box[2] for line in spread) > 2:
        return False
    inner = [(line, span) for line in spread for span in line.spans[1:-1]]
    aligned = sum(any(other is not line and _line_up(span, theirs) for other, theirs in inner) for line, span in inner)
    return aligned < 0.5 * len(inner)


def _line_up(span: Span, other: Span) -> bool:
    return min(abs(span.left - other.left), abs(span.right - other.right), abs(span.middle - other.middle)) < 0.7


def closed_up(line: Line) -> Line:
    """The same line with spaces for its tabs."""
    runs = list(line.spans[0].runs)
    for span in line.spans[1:]:
        runs += [Run(" ", runs[-1].struck and span.runs[0].struck), *span.runs]
    return line.only([Span(runs, line.box[0], line.box[2], line.spans[0].first_word)])


def lift_margin_marks(page: Page) -> None:
    """Set aside line numbers and bars, which stand to the left of all the text."""
    lines = [item for item in page.items if isinstance(item, Line) and not item.sideways]
    marked = [line for line in lines if _is_mark(line.spans[0])]
    if not marked:
        return
    margin = min((span.left for line in lines for span in line.spans[1 if line in marked else 0 :]), default=0)
    marked = [line for line in marked if line.spans[0].right < margin]
    numbered = [line for line in marked if line.spans[0].text not in _BARS]
    if not _count_lines(numbered, lines):
        marked = [line for line in marked if line not in numbered]
    if marked:
        page.asides.append([line.only(line.spans[:1]) for line in marked])
        rests = {line: line.only(line.spans[1:]) if len(line.spans) > 1 else None for line in marked}
        kept = (rests.get(item, item) if isinstance(item, Line) else item for item in page.items)
        page.items = [item for item in kept if item]


def _is_mark(span: Span) -> bool:
    text = span.text
    return text in _BARS or (text.isdecimal() and len(text) < 6 and not span.runs[0].raised)


def _count_lines(numbered: list[Line], lines: list[Line]) -> bool:
    """Whether the numbers rise by one a line, beside sentences that run on from line to line."""
    if len(numbered) < 3:
        return False
    places = [(int(line.spans[0].text), lines.index(line)) for line in numbered]
    if any(second - first != below - above for (first, above), (second, below) in pairwise(places)):
        return False
    texts = [line.spans[-1] for line in lines[places[0][1] : places[-1][1] + 1]]
    running = sum(
        span.right - span.left > 0.45 * lines[0].frame.width
        and not ends_sentence(span.text)
        and after.text[0].islower()
        for span, after in pairwise(texts)
    )
    return running >= max(1, len(texts) / 4)
