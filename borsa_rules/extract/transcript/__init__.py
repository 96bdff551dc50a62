"""Reads machine transcripts of PDFs: lines of text, with tabs between the cells of a table."""

import re
from collections.abc import Iterator
from itertools import groupby

from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.model.document import Block, Cell, Document, Paragraph, Place, Run, Table
from borsa_rules.model.fragments import join_to_last, padded_table, running_headers
from borsa_rules.model.headings import CONTENTS_TITLE

_NumberedLine = tuple[int, str]

_HORIZONTAL_RULE = re.compile(r"[\s-]*-{2,}[\s-]*")
_HEADING = re.compile(r"#{1,6} +")
_LIST_ITEM = re.compile(r"\s*(?:[-•–—] |\w{1,3}[.)] )")
_MARGIN_COMMENT = re.compile(r"(Formatted|Formattato|Deleted|Eliminato|Field Code Changed|Comment(ed)? \[\w+\]):")
_DOT_LEADER = re.compile(r"\.{4,}")


def read_transcript(text: str) -> Document:
    lines = [
        (number, "" if _HORIZONTAL_RULE.fullmatch(line) else line) for number, line in enumerate(text.split("\n"), 1)
    ]
    blocks: list[Block] = []
    for kind, group in groupby(lines, key=_line_kind):
        if kind == "table":
            blocks.append(_table(list(group)))
        elif kind == "text":
            blocks.extend(_paragraphs(list(group)))
    return _as_document(blocks)


def _line_kind(line: _NumberedLine) -> str:
    _, text = line
    if not text.strip():
        return "blank"
    return "table" if "\t" in text else "text"


def _table(lines: list[_NumberedLine]) -> Table:
    return padded_table([[_cell(source, number) for source in line.split("\t")] for number, line in lines])


def _cell(source: str, number: int) -> Cell:
    runs, _ = parse_runs(source)
    return Cell(runs, Place(line=number), maybe_merged=not source.strip())


def _paragraphs(lines: list[_NumberedLine]) -> Iterator[Paragraph]:
    paragraph = None
    source = ""
    struck = False
    for number, line in lines:
        heading = _HEADING.match(line)
        runs, struck = parse_runs(line[heading.end() if heading else 0 :].strip(), struck=struck)
        if paragraph and not heading and _continues_paragraph(source, paragraph, line):
            paragraph.runs += (Run(" "), *runs)
            source += line
            continue
        if paragraph and paragraph.printed:
            yield paragraph
        depth = (len(line) - len(line.lstrip(" ")) + 1) // 2
        footnote = bool(runs) and runs[0].raised
        paragraph = Paragraph(runs, Place(line=number), heading=bool(heading), footnote=footnote, depth=depth)
        source = line
    if paragraph and paragraph.printed:
        yield paragraph


def _continues_paragraph(source: str, paragraph: Paragraph, line: str) -> bool:
    """Return whether a line follows a hard line break, or emphasis left open, in the middle of a sentence."""
    broken = source.endswith("  ") or (source.startswith("**") and source.count("**") % 2 == 1)
    return broken and not paragraph.printed.endswith((".", ";", ":")) and not _LIST_ITEM.match(line)


def _as_document(blocks: list[Block]) -> Document:
    """Return a document with cut tables joined, their footnotes after them, and all that is not body text set aside."""
    headers = running_headers(blocks)
    document = Document([])
    footnotes: list[Block] = []
    for block in blocks:
        if isinstance(block, Table):
            if _is_contents(block, document.blocks[-1] if document.blocks else None):
                document.set_aside += [Paragraph(row[0].runs, row[0].place) for row in block.rows]
            elif not join_to_last(document.blocks, block):
                document.blocks += [*footnotes, block]
                footnotes = []
        elif block.printed in headers or _MARGIN_COMMENT.match(block.printed):
            document.set_aside.append(block)
        elif block.footnote:
            footnotes.append(block)
        else:
            document.blocks += [*footnotes, block]
            footnotes = []
    document.blocks += footnotes
    return document


def _is_contents(table: Table, previous: Block | None) -> bool:
    page_numbers = sum(row[-1].printed.isdigit() for row in table.rows)
    has_title = isinstance(previous, Paragraph) and CONTENTS_TITLE.fullmatch(previous.printed) is not None
    has_leaders = any(_DOT_LEADER.search(row[0].printed) for row in table.rows)
    return len(table.rows[0]) == 2 and page_numbers * 2 > len(table.rows) and (has_title or has_leaders)
