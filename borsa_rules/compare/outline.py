"""A document as sections of paragraphs and table rows, in a form that does not depend on how it was typeset."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from borsa_rules.compare.numbering import numbering_lengths
from borsa_rules.compare.words import Wording, marker_length, note_mark, spelled
from borsa_rules.model.document import Cell, Document, Paragraph, Table, Text

_LONGEST_HEADING = 160
_NUMBERED_TITLE = re.compile(r"(?:\d{1,2}|[A-Z])(?:\.\d{1,2})* ?[-–—] [^\W\d]|\d{1,2}(?:\.\d{1,2})+\.? [A-Z]")
_LEVELS = [
    re.compile(r"(?i)(?:part|parte|title|titolo|annex|allegato) \w{1,4}\b"),
    re.compile(r"(?i)(?:chapter|capo|capitolo) \w{1,4}\b|[IVX]{2,5}[.)] "),
    re.compile(r"(?i)\d{1,2}(?!\d|\.\d)|(?:section|sezione) \w{1,4}\b"),
    re.compile(r"(?i)\d{1,2}\.\d{1,2}(?!\d|\.\d)|art(?:icle|icolo|\.) \d"),
    re.compile(r"\d{1,2}\.\d{1,2}\.\d"),
    re.compile(r"[A-Z](?:\.\w{1,6})? ?[-–—] "),
    re.compile(r"[A-Z](?:\.\d{1,2})*(?:[.)]| [-–—]) "),
]
_CHAPTER = 2
PAGE_NUMBER = re.compile(r"(?i)pag(?:e|ina|\.)? ?\d+(?: ?(?:of|di|/) ?\d+)?|[-–] ?\d+ ?[-–]")


@dataclass(eq=False)
class ComparedTable:
    """A table, with any pieces that page breaks cut from it."""

    rows: list[list[Cell]]
    wordings: dict[Cell, Wording]

    @cached_property
    def labelled(self) -> Counter[Cell]:
        """How many rows each cell of the first column covers."""
        return Counter(row[0] for row in self.rows)

    def column(self, index: int) -> str:
        return self.wordings[self.rows[0][index]].text


@dataclass(eq=False)
class Unit:
    """A paragraph, or a row of `grid`. `texts` of a row are the cells that start in it."""

    texts: list[Text]
    wording: Wording
    section: str
    grid: ComparedTable | None = None
    row: list[Cell] = field(default_factory=list)
    heading: bool = False
    footnote: bool = False

    @cached_property
    def spanning_words(self) -> list[str]:
        """Of a row: with those of the merged cells that reach into it from above."""
        return [word for cell in dict.fromkeys(self.row) if self.grid for word in self.grid.wordings[cell].words]

    @cached_property
    def label(self) -> Wording:
        """Of a row: its first cell that says something."""
        wordings = [self.grid.wordings[cell] for cell in self.row] if self.grid else []
        return next((wording for wording in wordings if wording.words), self.wording)


@dataclass(eq=False)
class ComparedSection:
    """`titles` are the keys of its headings, its own last. Its heading is its first unit."""

    titles: tuple[str, ...]
    units: list[Unit] = field(default_factory=list)


@dataclass
class ComparedDocument:
    """Footnotes stand apart, because page breaks decide where they fall. `furniture` is what the reader set aside."""

    sections: list[ComparedSection]
    footnotes: list[Unit]
    furniture: set[str]


class Trail:
    """The headings above the present place. An unnumbered one ranks lowest, unless it is set as the chapters are."""

    def __init__(self) -> None:
        self._open: list[tuple[int, Wording]] = []
        self.name = ""

    def enter(self, heading: Wording) -> None:
        level = next((level for level, form in enumerate(_LEVELS) if form.match(heading.text)), len(_LEVELS))
        if level == len(_LEVELS) and heading.text.isupper() and self._is_in_chapter_in_capitals():
            level = _CHAPTER
        self._open = [*(entry for entry in self._open if entry[0] < level), (level, heading)]
        self.name = " › ".join(title.text for _, title in self._open)

    def _is_in_chapter_in_capitals(self) -> bool:
        return any(level == _CHAPTER and title.text.isupper() for level, title in self._open)

    @property
    def titles(self) -> tuple[str, ...]:
        return tuple(title.key for _, title in self._open)


def looks_like_heading(paragraph: Paragraph, text: str) -> bool:
    """Set as one, or numbered as one: "2 - MOT MARKET", "4. ORDERS", "C.1 – Limits"."""
    if len(text) > _LONGEST_HEADING or not any(map(str.isalpha, text)) or is_footnote(paragraph):
        return False
    if paragraph.heading:
        return True
    is_phrase = text.count(" ") > 1 and not any(map(str.isdigit, text))
    in_capitals = text.isupper() and (is_phrase or marker_length(text) > 0)
    return not text.endswith((".", ";", ":", ",")) and (in_capitals or bool(_NUMBERED_TITLE.match(text)))


def is_footnote(paragraph: Paragraph) -> bool:
    return paragraph.footnote or note_mark(paragraph.runs) is not None


def note_marks(document: Document) -> set[str]:
    paragraphs = (block for block in document.blocks if isinstance(block, Paragraph))
    return {mark for paragraph in paragraphs if (mark := note_mark(paragraph.runs))}


def without_digits(wording: Wording) -> str:
    return re.sub(r"\d", "", wording.key)


def wordings_of(old: Document, new: Document) -> tuple[dict[Text, Wording], set[str]]:
    """Return the wording of each text, and the keys of the headings.

    Fonts decide what a reader takes for a heading, so a line that is one in either file is one in both.
    """
    notes = note_marks(old) | note_marks(new)
    spellings = {
        text: spelled((run for run in text.runs if not run.struck), notes)
        for document in (old, new)
        for text in document.texts()
    }
    titles = {
        Wording.of(live, marker_length(live, heading=True)).key
        for text, (live, _) in spellings.items()
        if isinstance(text, Paragraph) and looks_like_heading(text, live)
    }
    wordings: dict[Text, Wording] = {}
    for document in (old, new):
        starts = numbering_lengths({text: spellings[text][0] for text in document.texts()}, titles)
        wordings |= {text: _wording(spellings[text][0], start, *spellings[text][1]) for text, start in starts.items()}
    headings = {
        wording.key
        for text, wording in wordings.items()
        if isinstance(text, Paragraph) and looks_like_heading(text, wording.text)
    }
    return wordings, headings


@lru_cache(maxsize=4096)
def _wording(text: str, start: int, *marks: str) -> Wording:
    return Wording.of(text, start, marks)


def outline_of(document: Document, wordings: dict[Text, Wording], headings: set[str]) -> ComparedDocument:
    furniture = {without_digits(Wording.of(paragraph.live)) for paragraph in document.set_aside}
    outline, trail = (
        ComparedDocument([ComparedSection(())], [], {key for key in furniture if any(map(str.isalpha, key))}),
        Trail(),
    )
    for block in document.blocks:
        units = outline.sections[-1].units
        if isinstance(block, Table):
            units += _rows(block, units[-1].grid if units else None, wordings, trail.name)
            continue
        wording = wordings[block]
        if is_footnote(block) and wording.words:
            outline.footnotes.append(Unit([block], wording, trail.name, footnote=True))
        elif wording.text and wording.key in headings and (wording.words or looks_like_heading(block, wording.text)):
            trail.enter(wording)
            outline.sections.append(ComparedSection(trail.titles, [Unit([block], wording, trail.name, heading=True)]))
        elif wording.words and not PAGE_NUMBER.fullmatch(wording.text):
            units.append(Unit([block], wording, trail.name))
    return outline


def _rows(table: Table, above: ComparedTable | None, wordings: dict[Text, Wording], section: str) -> Iterator[Unit]:
    """A table straight after one of its width may be its next page, and a header may be repeated on each."""
    if not table.rows:
        return
    grid = above if above and len(above.rows[0]) == len(table.rows[0]) else ComparedTable([], {})
    seen: set[Cell] = set()
    repeated = 0
    for row in table.rows:
        grid.wordings |= {cell: wordings[cell] for cell in row}
        keys = [wordings[cell].key for cell in row]
        if not any(keys):
            continue
        if repeated < len(grid.rows) - 1 and _is_header_again(keys, grid, repeated):
            repeated += 1
            continue
        repeated = 0
        own = [cell for cell in dict.fromkeys(row) if cell not in seen]
        seen.update(own)
        grid.rows.append(row)
        if any(wordings[cell].words for cell in own):
            yield Unit(list(own), Wording.joined([wordings[cell] for cell in own]), section, grid, row)


def _is_header_again(keys: list[str], grid: ComparedTable, number: int) -> bool:
    has_words = any(letter.isalpha() for key in keys for letter in key)
    return has_words and keys == [grid.wordings[cell].key for cell in grid.rows[number]]
