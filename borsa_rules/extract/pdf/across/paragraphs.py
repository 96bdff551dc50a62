"""Lines into paragraphs, headings and list items."""

from borsa_rules.extract.pdf.across.measures import Measures
from borsa_rules.extract.pdf.across.wraps import Joiner
from borsa_rules.extract.pdf.geometry import enclose
from borsa_rules.extract.pdf.page.layout import Line
from borsa_rules.extract.pdf.page.wording import LEADER, ends_sentence, follows, is_unfinished, marker
from borsa_rules.model.document import Paragraph

_LONGEST_HEADING = 200
_RANK = {"number": 0, "letter": 1, "bullet": 2}


def continues(lines: list[Line], line: Line, measures: Measures) -> bool:
    """Whether `line` is the next line of the paragraph that `lines` began."""
    last = lines[-1]
    if (
        last.sideways
        or line.sideways
        or abs(last.size - line.size) > 0.06 * line.size
        or last.led
        or LEADER.search(last.text)
    ):
        return False
    turned = line.frame is not last.frame or line.baseline < last.baseline
    step = (line.baseline - last.baseline) / line.size
    if not turned and step > measures.leading * 1.08 + 0.1:
        return False
    if (
        len(last.spans) > 1
        and last.spans[-1].left - last.spans[-2].right > 2.5 * last.size
        and not line.text[0].islower()
    ):
        return False  # A label, a tab and a value.
    if len(line.spans) > 1 and line.spans[1].text.startswith(":") and line.text[0].isupper():
        return False  # The next field of a form: a label, a tab and a colon.
    full, finished = measures.is_full(last, line), ends_sentence(last.text)
    if found := marker(line.text):
        return full and not finished and not _opens_item(lines, line, found, turned)
    runs_on = not finished and (line.text[0].islower() or is_unfinished(last.text))
    if last.bold != line.bold and not runs_on and (turned or len(lines) == 1 or not full):
        return full and not turned and not last.bold and not finished
    if turned:
        return (full and (not finished or line.text[0].islower())) or (runs_on and is_unfinished(last.text))
    if finished and len(lines) > 1 and abs(line.box[0] - last.box[0]) > line.size and _is_flush(lines):
        return False  # A first-line indent, or the end of a hanging one.
    # A narrower block, such as a quotation, is full by its own margin.
    edge = max(other.box[2] for other in [*lines, line])
    narrow = edge - last.box[2] < line.spans[0].first_word + line.size and last.box[2] - last.box[0] > 14 * line.size
    return full or (runs_on and (narrow or is_unfinished(last.text)))


def _is_flush(lines: list[Line]) -> bool:
    return abs(lines[-1].box[0] - lines[0].box[0]) < 5 * lines[0].size


def _opens_item(lines: list[Line], line: Line, found: tuple[str, str], turned: bool) -> bool:
    """A wrapped line may also start with "2." or a dash, as in "paragraph / 2. The" and "+ 50% / - 20%"."""
    kind, text = found
    own = marker(lines[0].text)
    if line.hanging or (own and follows(own[1], text) and abs(line.box[0] - lines[0].box[0]) < line.size):
        return True
    if is_unfinished(lines[-1].text) and not lines[-1].text.endswith((",", " e", " and", " or", " o")):
        return False
    return turned or (kind == "bullet" and text not in "-–—−*") or line.bold != lines[-1].bold


class ParagraphBuilder:
    """Makes paragraphs in reading order, and remembers which lists are open."""

    def __init__(self, measures: Measures, joiner: Joiner) -> None:
        self.measures, self.joiner = measures, joiner
        self.levels: list[tuple[float, str]] = []

    def paragraph(self, lines: list[Line]) -> Paragraph:
        paragraph = self.plain(lines)
        text, size = paragraph.printed, lines[0].size
        worded = len(text) <= _LONGEST_HEADING and any(map(str.isalpha, text))
        bold = (
            all(line.bold for line in lines)
            and size >= 0.95 * self.measures.size
            and not text.endswith((".", ";", ":", ","))
        )
        paragraph.heading = worded and (bold or size > 1.12 * self.measures.size)
        if paragraph.heading:
            self.levels.clear()
        else:
            paragraph.depth = self._depth(lines[0])
        return paragraph

    def plain(self, lines: list[Line]) -> Paragraph:
        frame = lines[0].frame
        return Paragraph(
            self.joiner.join(lines), frame.place(enclose(line.box for line in lines if line.frame is frame))
        )

    def _depth(self, line: Line) -> int:
        """1 for an item of an outer list. Lists nest by indent, or else as numbers, letters, bullets."""
        indent = line.box[0] - (line.column or self.measures.margins[line.frame.page])[0]
        found, slack = marker(line.text), 0.6 * line.size
        while self.levels and self.levels[-1][0] > indent + slack:
            self.levels.pop()
        if not found:
            return sum(left < indent - slack for left, _ in self.levels)
        kind = found[0]
        same = [
            at for at, (left, other) in enumerate(self.levels) if _RANK[other] >= _RANK[kind] and left > indent - slack
        ]
        if same:
            del self.levels[same[0] :]
        self.levels.append((indent, kind))
        return len(self.levels)
