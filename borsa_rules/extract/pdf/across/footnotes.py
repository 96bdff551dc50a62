"""Footnotes, which must not part a table or a sentence from its rest on the next page."""

import re
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Item, Line, Page
from borsa_rules.extract.pdf.page.wording import ends_sentence, is_value

_MARK = re.compile(r"(?:\d{1,2}[.)]?|\((?:\d{1,2}|\*{1,3})\)|\*{1,3}|[†‡]) ?[^\W\d]")
_LONGEST_IN_BODY_TYPE = 4  # Lines.


def opens_footnote(line: Line) -> bool:
    return line.spans[0].runs[0].raised or bool(_MARK.match(line.text))


def lift_footnotes(page: Page, size: float) -> None:
    """Footnotes close a page: under a short rule, or low down with a mark. `size` is that of the body."""
    notes: list[Line] = []
    count = 0
    for line, above in zip(reversed(page.items), reversed(page.items[:-1]), strict=False):
        if not isinstance(line, Line) or line.size > size or line.box[1] < 0.45 * page.frame.height:
            break
        notes.insert(0, line)
        if _is_under_separator(line, above, page) and (line.size < 0.95 * size or opens_footnote(line)):
            count = len(notes)
            break
        if notes[-1].box[3] > 0.8 * page.frame.height and _read_as_notes(notes, count, size):
            count = len(notes)
    if count:
        page.footnotes = notes[-count:]
        del page.items[-count:]


def _is_under_separator(line: Line, above: Item, page: Page) -> bool:
    rules = [rule for rule in page.rules if above.box[3] < rule.at < line.box[1] + 1]
    return (
        len(rules) == 1
        and abs(rules[0].start - line.box[0]) < 25
        and 30 < rules[0].end - rules[0].start < 0.45 * page.frame.width
    )


def _read_as_notes(lines: list[Line], known: int, size: float) -> bool:
    first = lines[0]
    if all(line.size < 0.95 * size for line in lines):
        is_row = len(first.spans) > 1 and is_value(first.spans[-1].text)
        return opens_footnote(first) and not is_row
    own = lines[: len(lines) - known]
    is_one_note = len(own) <= _LONGEST_IN_BODY_TYPE and all(
        line.baseline - before.baseline < 1.5 * size for before, line in pairwise(own)
    )
    return first.spans[0].runs[0].raised and is_one_note and ends_sentence(own[-1].text)
