"""Undoes what the original's pages did to a transcript: cut tables, running lines and contents pages."""

import re
from collections import Counter

from borsa_rules.model.document import Block, Document, Paragraph, Table
from borsa_rules.model.fragments import continues, has_figure, joined

_CONTENTS = re.compile(r"(table of )?contents|index|indice|sommario", re.IGNORECASE)
_BALLOON = re.compile(r"(Formatted|Formattato|Deleted|Eliminato|Field Code Changed|Comment(ed)? \[\w+\]):")
_LEADER = re.compile(r"\.{4,}")
_LEAST_REPEATS = 3


def mend_page_breaks(blocks: list[Block]) -> Document:
    running = _running_lines(blocks)
    document = Document([])
    footnotes: list[Block] = []
    for block in blocks:
        last = document.blocks[-1] if document.blocks else None
        if isinstance(block, Paragraph) and (block.printed in running or _BALLOON.match(block.printed)):
            document.set_aside.append(block)
        elif isinstance(block, Paragraph) and block.footnote:
            footnotes.append(block)
        elif isinstance(block, Table) and _is_contents(block, last):
            document.set_aside += [Paragraph(row[0].runs, row[0].place) for row in block.rows]
        elif isinstance(block, Table) and isinstance(last, Table) and continues(last, block):
            document.blocks[-1] = joined(last, block)
        else:
            document.blocks += [*footnotes, block]
            footnotes = []
    document.blocks += footnotes
    return document


def _running_lines(blocks: list[Block]) -> set[str]:
    """A transcript shows no pages, so a running line is known by repeating and by cutting into a table."""
    body = [block for block in blocks if not (isinstance(block, Paragraph) and block.footnote)]
    counts = Counter(block.printed for block in body if isinstance(block, Paragraph))
    return {
        line.printed
        for before, line, after in zip(body, body[1:], body[2:], strict=False)
        if isinstance(before, Table) and isinstance(line, Paragraph) and isinstance(after, Table)
        if counts[line.printed] >= _LEAST_REPEATS and " " in line.printed
        if has_figure(after.rows[0][1:]) and continues(before, after)
    }


def _is_contents(table: Table, last: Block | None) -> bool:
    numbered = sum(row[-1].printed.isdigit() for row in table.rows)
    announced = isinstance(last, Paragraph) and _CONTENTS.fullmatch(last.printed)
    led = any(_LEADER.search(row[0].printed) for row in table.rows)
    return len(table.rows[0]) == 2 and numbered * 2 > len(table.rows) and bool(announced or led)
