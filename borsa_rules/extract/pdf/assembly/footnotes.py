"""Moves footnotes out of a page's items, so that they do not interrupt a table or a sentence at a page break."""

import re
from itertools import pairwise

from borsa_rules.extract.pdf.page.layout import Item, Line, Page
from borsa_rules.extract.pdf.page.text_patterns import ends_sentence, is_value

_MARK = re.compile(r"(?:\d{1,2}[.)]?|\((?:\d{1,2}|\*{1,3})\)|\*{1,3}|[†‡]) ?[^\W\d]")
_LONGEST_IN_BODY_TYPE = 4  # Lines.


def starts_footnote(line: Line) -> bool:
    return line.spans[0].runs[0].raised or bool(_MARK.match(line.text))


def move_footnotes(page: Page, size: float) -> None:
    """Move a page's last lines to `footnotes` if they follow a short rule, or are low and start with a mark like "1".

    `size` is the font size of the body.
    """
    notes: list[Line] = []
    count = 0
    for line, above in zip(reversed(page.items), reversed(page.items[:-1]), strict=False):
        if not isinstance(line, Line) or line.size > size or line.top < 0.45 * page.frame.height:
            break
        notes.insert(0, line)
        if _is_under_separator(line, above, page) and (line.size < 0.95 * size or starts_footnote(line)):
            count = len(notes)
            break
        if notes[-1].bottom > 0.8 * page.frame.height and _look_like_footnotes(notes, count, size):
            count = len(notes)
    if count:
        page.footnotes = notes[-count:]
        del page.items[-count:]


def _is_under_separator(line: Line, above: Item, page: Page) -> bool:
    rules = [rule for rule in page.rules if above.bottom < rule.position < line.top + 1]
    return len(rules) == 1 and abs(rules[0].start - line.left) < 25 and 30 < rules[0].length < 0.45 * page.frame.width


def _look_like_footnotes(lines: list[Line], known_count: int, size: float) -> bool:
    """Return whether the lines start with a footnote. The last `known_count` are known to be footnotes."""
    first = lines[0]
    if all(line.size < 0.95 * size for line in lines):
        is_row = first.has_tabs and is_value(first.spans[-1].text)
        return starts_footnote(first) and not is_row
    new_lines = lines[: len(lines) - known_count]
    is_one_note = len(new_lines) <= _LONGEST_IN_BODY_TYPE and all(
        line.baseline - before.baseline < 1.5 * size for before, line in pairwise(new_lines)
    )
    return first.spans[0].runs[0].raised and is_one_note and ends_sentence(new_lines[-1].text)
