"""Turns the pages into one sequence of paragraphs and tables, joining those that a page break cut."""

from dataclasses import dataclass

from borsa_rules.extract.pdf.assembly.footnotes import starts_footnote
from borsa_rules.extract.pdf.assembly.metrics import BodyMetrics
from borsa_rules.extract.pdf.assembly.paragraphs import ParagraphBuilder, continues_paragraph
from borsa_rules.extract.pdf.assembly.split_tables import join_tables
from borsa_rules.extract.pdf.assembly.tables import build_table
from borsa_rules.extract.pdf.page.aligned_tables import as_next_row
from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page
from borsa_rules.extract.pdf.page.text_patterns import ends_sentence
from borsa_rules.model.document import Block


@dataclass(slots=True)
class _FootnoteLines:
    lines: list[Line]


_PendingBlock = list[Line] | Grid | _FootnoteLines


def build_blocks(pages: list[Page], builder: ParagraphBuilder) -> list[Block]:
    blocks: list[Block] = []
    for pending in _pending_blocks(pages, builder.metrics):
        if isinstance(pending, _FootnoteLines):
            blocks.append(note := builder.plain(pending.lines))
            note.footnote = True
        elif isinstance(pending, list):
            blocks.append(builder.paragraph(pending))
        elif len(pending.cells) == 1:  # A box around text.
            blocks += map(builder.paragraph, _boxed_paragraphs(pending, builder.metrics))
        elif pending.lines:
            blocks.append(build_table(pending, builder.joiner))
    return blocks


def _pending_blocks(pages: list[Page], metrics: BodyMetrics) -> list[_PendingBlock]:
    """Group the pages' items into blocks.

    A footnote comes after the block that its page ended on, and that block may still continue on the next page.
    """
    blocks: list[_PendingBlock] = []
    current: list[Line] | Grid | None = None
    note: _FootnoteLines | None = None
    room = 0.0  # The space left at the bottom of the page before.
    for page in pages:
        if page.starts_afresh:
            current = None
        for index, item in enumerate(page.items):
            if isinstance(current, Grid) and not index and _extend_table(current, item, room):
                continue
            if isinstance(current, list) and isinstance(item, Line) and continues_paragraph(current, item, metrics):
                current.append(item)
                continue
            current = item if isinstance(item, Grid) else [item]
            blocks.append(current)
        if page.items:
            room = metrics.bottoms[page.frame.page] - page.items[-1].bottom
        elif page.flaws:  # Nothing is joined over a page that could not be read.
            current = None
        for line in page.footnotes:
            if note and _continues_footnote(note, line, page):
                note.lines.append(line)
            else:
                blocks.append(note := _FootnoteLines([line]))
    return blocks


def _continues_footnote(note: _FootnoteLines, line: Line, page: Page) -> bool:
    ended_on_earlier_page = line is page.footnotes[0] and ends_sentence(note.lines[-1].text)
    return not starts_footnote(line) and not ended_on_earlier_page


def _extend_table(grid: Grid, item: Item, room: float) -> bool:
    """Add a page's first item to the table that ended the page before, and return whether it belongs there."""
    below = item if isinstance(item, Grid) else as_next_row(item, grid)
    return below is not None and join_tables(grid, below, room)


def _boxed_paragraphs(box: Grid, metrics: BodyMetrics) -> list[list[Line]]:
    paragraphs: list[list[Line]] = []
    for line in box.lines:
        line.column = box.left + 5, box.right - 5
        if paragraphs and continues_paragraph(paragraphs[-1], line, metrics):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    return paragraphs
