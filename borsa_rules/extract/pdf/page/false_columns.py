"""Recognises prose that only looks like columns: justified lines, numbered lines, and typed change bars."""

from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Line, Page, Span, horizontal_lines
from borsa_rules.extract.pdf.page.text_patterns import ends_sentence, is_value

_BARS = ("|", "│", "┃", "▌", "¦")


def without_justified_tabs(lines: list[Line]) -> list[Line]:
    """Return the lines, removing the tabs that are only the wide spaces of justified text."""
    paragraphs: list[list[Line]] = []
    for line in lines:
        if paragraphs and _may_follow(paragraphs[-1][-1], line):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    result = []
    for paragraph in paragraphs:
        is_stretched = _is_stretched(paragraph)
        result += [line.without_tabs() if is_stretched and line.has_tabs else line for line in paragraph]
    return result


def _may_follow(above: Line, line: Line) -> bool:
    ends_paragraph = not above.has_tabs and ends_sentence(above.text) and above.right < line.right - 1.5
    return not ends_paragraph and above.size == line.size and line.baseline - above.baseline < 1.6 * line.size


def _is_stretched(lines: list[Line]) -> bool:
    """Return whether the lines with tabs have single words evenly spaced, and end where a line without tabs does."""
    tabbed = [line for line in lines if line.has_tabs]
    if not tabbed or (len(tabbed) > 1 and all(is_value(line.spans[-1].text) for line in tabbed)):
        return False
    margin = tabbed[0].right
    if not all(_is_evenly_spaced(line) and abs(line.right - margin) <= 1.5 for line in tabbed):
        return False
    return any(not line.has_tabs and " " in line.text and abs(line.right - margin) < 1.5 for line in lines)


def _is_evenly_spaced(line: Line) -> bool:
    gaps = [after.left - before.right for before, after in pairwise(line.spans)]
    has_phrase = any(" " in span.text for span in line.spans[1 if line.hanging_indent else 0 :])
    return not has_phrase and max(gaps) - min(gaps) <= 0.15 * line.size


def is_justified(lines: list[Line]) -> bool:
    """Return whether the lines are justified prose: mostly single words that end at one margin but form no columns.

    This catches what `without_justified_tabs` leaves: a paragraph with no ordinary line to show where its margin is.
    """
    tabbed = [line for line in lines if line.has_tabs]
    spans = [span for line in tabbed for span in line.spans]
    if sum(" " in span.text or is_value(span.text) for span in spans) > 0.3 * len(spans):
        return False
    rights = [line.right for line in tabbed]
    if max(rights) - min(rights) > 2:
        return False
    inner = [(line, span) for line in tabbed for span in line.spans[1:-1]]
    aligned = 0
    for line, span in inner:
        aligned += any(other_line is not line and _line_up(span, other) for other_line, other in inner)
    return aligned < 0.5 * len(inner)


def _line_up(span: Span, other: Span) -> bool:
    return min(abs(span.left - other.left), abs(span.right - other.right), abs(span.middle - other.middle)) < 0.7


def set_aside_margin_marks(page: Page) -> None:
    """Set aside line numbers and typed change bars ("|") that are to the left of all the text."""
    marked = _lines_with_margin_marks(horizontal_lines(page.items))
    if not marked:
        return
    page.set_aside.append([line.with_spans(line.spans[:1]) for line in marked])
    for line in marked:
        if line.has_tabs:
            page.items[page.items.index(line)] = line.with_spans(line.spans[1:])
        else:
            page.items.remove(line)


def _lines_with_margin_marks(lines: list[Line]) -> list[Line]:
    marked = [line for line in lines if _is_mark(line.spans[0])]
    if not marked:
        return []
    margin = min((span.left for line in lines for span in line.spans[1 if line in marked else 0 :]), default=0)
    marked = [line for line in marked if line.spans[0].right < margin]
    numbered = [line for line in marked if line.spans[0].text not in _BARS]
    return marked if _are_line_numbers(numbered, lines) else [line for line in marked if line not in numbered]


def _is_mark(span: Span) -> bool:
    text = span.text
    return text in _BARS or (text.isdecimal() and len(text) < 6 and not span.runs[0].raised)


def _are_line_numbers(numbered: list[Line], lines: list[Line]) -> bool:
    """Return whether the numbers rise by one a line, beside sentences that run on from line to line."""
    if len(numbered) < 3:
        return False
    if len({int(line.spans[0].text) - lines.index(line) for line in numbered}) > 1:
        return False
    spans = [line.spans[-1] for line in lines[lines.index(numbered[0]) : lines.index(numbered[-1]) + 1]]
    running_on = sum(
        span.width > 0.45 * lines[0].frame.width and not ends_sentence(span.text) and following.text[0].islower()
        for span, following in pairwise(spans)
    )
    return running_on >= max(1, len(spans) / 4)
