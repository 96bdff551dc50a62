"""Undoes what the original's pages did to a transcript: cut tables, running headers and contents pages."""

import re
from collections import Counter

from borsa_rules.model.document import Block, Document, Paragraph, Table
from borsa_rules.model.fragments import continues, has_figure, join_to_last
from borsa_rules.model.headings import CONTENTS_TITLE

_MARGIN_COMMENT = re.compile(r"(Formatted|Formattato|Deleted|Eliminato|Field Code Changed|Comment(ed)? \[\w+\]):")
_DOT_LEADER = re.compile(r"\.{4,}")
_MIN_REPEATS = 3


def mend_page_breaks(blocks: list[Block]) -> Document:
    """Return a document with cut tables joined, their footnotes after them, and all that is not body text set aside."""
    running_headers = _running_headers(blocks)
    document = Document([])
    footnotes: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            if _is_contents(block, document.blocks[-1] if document.blocks else None):
                document.set_aside += [Paragraph(row[0].runs, row[0].place) for row in block.rows]
            elif not join_to_last(document.blocks, block):
                document.blocks += [*footnotes, block]
                footnotes = []
        elif block.printed in running_headers or _MARGIN_COMMENT.match(block.printed):
            document.set_aside.append(block)
        elif block.footnote:
            footnotes.append(block)
        else:
            document.blocks += [*footnotes, block]
            footnotes = []
    document.blocks += footnotes
    return document


def _running_headers(blocks: list[Block]) -> set[str]:
    """Return the lines that repeat and that cut into a table. A transcript has no pages to show them otherwise."""
    body = [block for block in blocks if not (isinstance(block, Paragraph) and block.footnote)]
    counts = Counter(block.printed for block in body if isinstance(block, Paragraph))
    headers = set()
    for before, line, after in zip(body, body[1:], body[2:], strict=False):
        if isinstance(before, Table) and isinstance(line, Paragraph) and isinstance(after, Table):
            is_repeated_phrase = counts[line.printed] >= _MIN_REPEATS and " " in line.printed
            if is_repeated_phrase and has_figure(after.rows[0][1:]) and continues(before, after):
                headers.add(line.printed)
    return headers


def _is_contents(table: Table, previous: Block | None) -> bool:
    page_numbers = sum(row[-1].printed.isdigit() for row in table.rows)
    has_title = isinstance(previous, Paragraph) and CONTENTS_TITLE.fullmatch(previous.printed) is not None
    has_leaders = any(_DOT_LEADER.search(row[0].printed) for row in table.rows)
    return len(table.rows[0]) == 2 and page_numbers * 2 > len(table.rows) and (has_title or has_leaders)
