"""Pages into one flow of paragraphs and tables, mended at each page break."""

from dataclasses import dataclass

from borsa_rules.extract.pdf.across.footnotes import opens_footnote
from borsa_rules.extract.pdf.across.measures import Measures
from borsa_rules.extract.pdf.across.paragraphs import ParagraphBuilder, continues
from borsa_rules.extract.pdf.across.split_tables import join_tables
from borsa_rules.extract.pdf.across.tables import build_table
from borsa_rules.extract.pdf.page.aligned import as_row
from borsa_rules.extract.pdf.page.layout import Grid, Item, Line, Page
from borsa_rules.extract.pdf.page.wording import ends_sentence
from borsa_rules.model.document import Block


@dataclass(slots=True)
class _FootnoteLines:
    lines: list[Line]


_Draft = list[Line] | Grid | _FootnoteLines


def build_blocks(pages: list[Page], outline: ParagraphBuilder) -> list[Block]:
    blocks: list[Block] = []
    for draft in _drafts(pages, outline.measures):
        if isinstance(draft, _FootnoteLines):
            blocks.append(note := outline.plain(draft.lines))
            note.footnote = True
        elif isinstance(draft, list):
            blocks.append(outline.paragraph(draft))
        elif len(draft.patches) == 1:  # A box around text.
            blocks += map(outline.paragraph, _boxed_paragraphs(draft, outline.measures))
        elif draft.lines:
            blocks.append(build_table(draft, outline.joiner))
    return blocks


def _drafts(pages: list[Page], measures: Measures) -> list[_Draft]:
    """A footnote is added after the block that its page ended on, which stays open for the next page."""
    drafts: list[_Draft] = []
    current: list[Line] | Grid | None = None
    note: _FootnoteLines | None = None
    room = 0.0
    for page in pages:
        if page.starts_afresh:
            current = None
        for index, item in enumerate(page.items):
            if isinstance(current, Grid) and not index and _extends(current, item, room):
                continue
            if isinstance(current, list) and isinstance(item, Line) and continues(current, item, measures):
                current.append(item)
                continue
            current = item if isinstance(item, Grid) else [item]
            drafts.append(current)
        if page.items:
            room = measures.feet[page.frame.page] - page.items[-1].box[3]
        elif page.flaws:  # Nothing is joined over a page that could not be read.
            current = None
        for index, line in enumerate(page.footnotes):
            if note and not opens_footnote(line) and (index or not ends_sentence(note.lines[-1].text)):
                note.lines.append(line)
            else:
                drafts.append(note := _FootnoteLines([line]))
    return drafts


def _extends(grid: Grid, item: Item, room: float) -> bool:
    below = item if isinstance(item, Grid) else as_row(item, grid)
    return below is not None and join_tables(grid, below, room)


def _boxed_paragraphs(box: Grid, measures: Measures) -> list[list[Line]]:
    paragraphs: list[list[Line]] = []
    for line in box.lines:
        line.column = box.box[0] + 5, box.box[2] - 5
        if paragraphs and continues(paragraphs[-1], line, measures):
            paragraphs[-1].append(line)
        else:
            paragraphs.append([line])
    return paragraphs
