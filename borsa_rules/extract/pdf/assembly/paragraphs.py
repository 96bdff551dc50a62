"""Groups lines into paragraphs, headings and list items."""

from borsa_rules.extract.pdf.assembly.line_joining import LineJoiner
from borsa_rules.extract.pdf.assembly.metrics import BodyMetrics
from borsa_rules.extract.pdf.geometry import bounding_box
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.page.text_patterns import (
    DOTS_TO_PAGE_NUMBER,
    ListMarker,
    ends_sentence,
    is_next_marker,
    is_unfinished,
    list_marker,
)
from borsa_rules.model.document import Paragraph

_LONGEST_HEADING = 200
_RANK = {"number": 0, "letter": 1, "bullet": 2}


def continues_paragraph(lines: list[Line], line: Line, metrics: BodyMetrics) -> bool:
    """Return whether `line` is the next line of the paragraph that `lines` began."""
    last = lines[-1]
    if _are_set_apart(last, line, metrics) or _are_separate_fields(last, line):
        return False
    is_full, is_finished = metrics.is_full(last, line), ends_sentence(last.text)
    if marker := list_marker(line.text):
        return is_full and not is_finished and not _starts_list_item(lines, line, marker)
    is_after_break = _is_after_break(last, line)
    if last.bold != line.bold and not _runs_on(last, line):
        if is_after_break or not is_full:
            return False
        if len(lines) == 1:
            return not last.bold and not is_finished
    if is_after_break:
        return _continues_after_break(last, line, is_full=is_full)
    if is_finished:
        return is_full and not _changes_indent(lines, line)
    return is_full or is_unfinished(last.text) or (line.text[0].islower() and _is_full_in_narrow_block(lines, line))


def _is_after_break(last: Line, line: Line) -> bool:
    """Return whether `line` starts a new page or column."""
    return line.frame is not last.frame or line.baseline < last.baseline


def _are_set_apart(last: Line, line: Line, metrics: BodyMetrics) -> bool:
    if last.sideways or line.sideways or abs(last.size - line.size) > 0.06 * line.size:
        return True
    step = (line.baseline - last.baseline) / line.size
    return not _is_after_break(last, line) and step > metrics.leading * 1.08 + 0.1


def _are_separate_fields(last: Line, line: Line) -> bool:
    """Return whether `last` is a label with its value, or `line` starts the next field of a form."""
    if last.has_dot_leader or DOTS_TO_PAGE_NUMBER.search(last.text):
        return True
    ends_in_value = last.has_tabs and last.spans[-1].left - last.spans[-2].right > 2.5 * last.size
    if ends_in_value and not line.text[0].islower():
        return True
    return line.has_tabs and line.spans[1].text.startswith(":") and line.text[0].isupper()


def _runs_on(last: Line, line: Line) -> bool:
    return not ends_sentence(last.text) and (line.text[0].islower() or is_unfinished(last.text))


def _continues_after_break(last: Line, line: Line, *, is_full: bool) -> bool:
    if ends_sentence(last.text):
        return is_full and line.text[0].islower()
    return is_full or is_unfinished(last.text)


def _changes_indent(lines: list[Line], line: Line) -> bool:
    """Return whether `line` has a first-line indent, or ends a hanging one."""
    is_flush = abs(lines[-1].left - lines[0].left) < 5 * lines[0].size
    return len(lines) > 1 and is_flush and abs(line.left - lines[-1].left) > line.size


def _is_full_in_narrow_block(lines: list[Line], line: Line) -> bool:
    """Return whether the last of `lines` is full by the margin of a narrower block, such as a quotation."""
    room = max(other.right for other in [*lines, line]) - lines[-1].right
    return room < line.spans[0].first_word_width + line.size and lines[-1].width > 14 * line.size


def _starts_list_item(lines: list[Line], line: Line, marker: ListMarker) -> bool:
    """Return whether a line's marker starts a list item. It does not if "see paragraph" wraps before "2. The"."""
    first, last = lines[0], lines[-1]
    previous = list_marker(first.text)
    is_next_item = previous and is_next_marker(previous.text, marker.text) and abs(line.left - first.left) < line.size
    if line.hanging_indent or is_next_item:
        return True
    if is_unfinished(last.text) and not last.text.endswith((",", " e", " and", " or", " o")):
        return False
    is_plain_bullet = marker.kind == "bullet" and marker.text not in "-–—−*"
    return _is_after_break(last, line) or is_plain_bullet or line.bold != last.bold


class ParagraphBuilder:
    """Makes paragraphs in reading order, and remembers which lists are open."""

    def __init__(self, metrics: BodyMetrics, joiner: LineJoiner) -> None:
        self.metrics, self.joiner = metrics, joiner
        self.open_lists: list[tuple[float, str]] = []  # The indent and the kind of marker of each.

    def paragraph(self, lines: list[Line]) -> Paragraph:
        paragraph = self.plain(lines)
        text, size = paragraph.printed, lines[0].size
        is_short_text = len(text) <= _LONGEST_HEADING and any(map(str.isalpha, text))
        is_bold = all(line.bold for line in lines) and size >= 0.95 * self.metrics.size
        is_bold_title = is_bold and not text.endswith((".", ";", ":", ","))
        paragraph.heading = is_short_text and (is_bold_title or size > 1.12 * self.metrics.size)
        if paragraph.heading:
            self.open_lists.clear()
        else:
            paragraph.depth = self._depth(lines[0])
        return paragraph

    def plain(self, lines: list[Line]) -> Paragraph:
        """Return the lines as a paragraph that is neither a heading nor in a list."""
        frame = lines[0].frame
        box = bounding_box(line.box for line in lines if line.frame is frame)
        return Paragraph(self.joiner.join(lines), frame.place(box))

    def _depth(self, line: Line) -> int:
        """Return a line's list depth, or 0. Lists nest by indent, or else in the order numbers, letters, bullets."""
        indent = line.left - (line.column or self.metrics.margins[line.frame.page])[0]
        marker, slack = list_marker(line.text), 0.6 * line.size
        while self.open_lists and self.open_lists[-1][0] > indent + slack:
            self.open_lists.pop()
        if not marker:
            return sum(left < indent - slack for left, _ in self.open_lists)
        for index, (left, kind) in enumerate(self.open_lists):
            if _RANK[kind] >= _RANK[marker.kind] and left > indent - slack:
                del self.open_lists[index:]
                break
        self.open_lists.append((indent, marker.kind))
        return len(self.open_lists)
