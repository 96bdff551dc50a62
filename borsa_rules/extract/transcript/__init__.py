"""Reads machine transcripts of PDFs: lines of text, with tabs between the cells of a table."""

import re
from collections.abc import Iterator
from itertools import groupby

from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.extract.transcript.page_breaks import mend_page_breaks
from borsa_rules.model.document import Block, Cell, Document, Paragraph, Place, Run, Table
from borsa_rules.model.fragments import padded

Line = tuple[int, str]

_RULE = re.compile(r"[\s-]*-{2,}[\s-]*")
_HEADING = re.compile(r"#{1,6} +")
_ITEM = re.compile(r"\s*(?:[-•–—] |\w{1,3}[.)] )")


def read_transcript(text: str) -> Document:
    lines = [(number, "" if _RULE.fullmatch(line) else line) for number, line in enumerate(text.split("\n"), 1)]
    blocks: list[Block] = []
    for kind, group in groupby(lines, key=_kind):
        if kind == "table":
            blocks.append(_table(list(group)))
        elif kind == "text":
            blocks.extend(_paragraphs(list(group)))
    return mend_page_breaks(blocks)


def _kind(line: Line) -> str:
    return "blank" if not line[1].strip() else "table" if "\t" in line[1] else "text"


def _table(lines: list[Line]) -> Table:
    return padded([[_cell(source, number) for source in line.split("\t")] for number, line in lines])


def _cell(source: str, number: int) -> Cell:
    runs, _ = parse_runs(source)
    return Cell(runs, Place(line=number), maybe_merged=not source.strip())


def _paragraphs(lines: list[Line]) -> Iterator[Paragraph]:
    paragraph = None
    source = ""
    struck = False
    for number, line in lines:
        heading = _HEADING.match(line)
        runs, struck = parse_runs(line[heading.end() if heading else 0 :].strip(), struck)
        if paragraph and not heading and _runs_on(source, paragraph, line):
            paragraph.runs += (Run(" "), *runs)
            source += line
            continue
        if paragraph and paragraph.printed:
            yield paragraph
        depth = (len(line) - len(line.lstrip(" ")) + 1) // 2
        footnote = bool(runs) and runs[0].raised
        paragraph, source = Paragraph(runs, Place(line=number), bool(heading), footnote, depth), line
    if paragraph and paragraph.printed:
        yield paragraph


def _runs_on(source: str, paragraph: Paragraph, line: str) -> bool:
    """A hard line break, or emphasis left open, in the middle of a sentence."""
    broken = source.endswith("  ") or (source.startswith("**") and source.count("**") % 2 == 1)
    return broken and not paragraph.printed.endswith((".", ";", ":")) and not _ITEM.match(line)
