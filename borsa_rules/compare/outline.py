"""Arranges a document as sections of paragraphs and table rows, in a form that does not depend on its typesetting."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from borsa_rules.compare.numbering import numbering_lengths
from borsa_rules.compare.words import Wording, has_letters, note_mark, text_and_marks
from borsa_rules.model.document import Cell, Document, Paragraph, Table, Text
from borsa_rules.model.fragments import extend_without_repeats
from borsa_rules.model.headings import PUNCTUATION, HeadingStack
from borsa_rules.model.markers import Marker, Style, heading_marker, is_numbered_as_heading, marker_length

HEADER_ROWS = 2  # How many of a table's first rows may be its header.
_MAX_HEADING_LENGTH = 160
PAGE_NUMBER = re.compile(r"(?i)pag(?:e|ina|\.)? ?\d+(?: ?(?:of|di|/) ?\d+)?|[-–] ?\d+ ?[-–]")


@dataclass(eq=False)
class ComparedTable:
    """A table, with the rows of any fragments that page breaks cut from it."""

    rows: list[list[Cell]]
    wordings: Mapping[Text, Wording]

    @cached_property
    def rows_per_label(self) -> Counter[Cell]:
        """How many rows each cell of the first column covers."""
        return Counter(row[0] for row in self.rows)

    def header(self, column: int) -> Wording:
        return self.wordings[self.rows[0][column]]

    def keys(self, cells: Iterable[Cell]) -> list[str]:
        return [self.wordings[cell].key for cell in cells]


@dataclass(eq=False)
class TextUnit:
    """A paragraph, or a row of `table`. The `texts` of a row are the cells that start in it."""

    texts: list[Text]
    wording: Wording
    section: str
    table: ComparedTable | None = None
    row: list[Cell] = field(default_factory=list)
    heading: bool = False
    footnote: bool = False

    @cached_property
    def row_words(self) -> tuple[str, ...]:
        """The words of a row, with those of the merged cells that reach into it from above."""
        return tuple(word for wording in self._cell_wordings() for word in wording.words)

    @cached_property
    def label(self) -> Wording:
        """The first cell of a row that is not empty."""
        return next((wording for wording in self._cell_wordings() if wording.words), self.wording)

    def starts_cell_at(self, column: int) -> bool:
        """Return whether the cell in this column starts here, and not in an earlier row or column."""
        cell = self.row[column]
        return cell in self.texts and self.row.index(cell) == column

    def _cell_wordings(self) -> list[Wording]:
        return [self.table.wordings[cell] for cell in dict.fromkeys(self.row)] if self.table else []


@dataclass(eq=False)
class ComparedSection:
    """A heading and the units under it. `heading_keys` are those of the headings above it, and then its own."""

    heading_keys: tuple[str, ...]
    units: list[TextUnit] = field(default_factory=list)


@dataclass
class ComparedDocument:
    """An edition's sections. Footnotes are kept separately, because page breaks decide where they are printed."""

    sections: list[ComparedSection]
    footnotes: list[TextUnit]
    set_aside_keys: set[str]

    def sets_aside(self, wording: Wording) -> bool:
        """Return whether a running header or a contents line of this edition has this wording, ignoring digits."""
        return key_without_digits(wording) in self.set_aside_keys


class HeadingPath:
    """The headings above the current place. An unnumbered one ranks lowest, unless it and a chapter are in capitals."""

    def __init__(self) -> None:
        self._open = HeadingStack[tuple[Marker, Wording]]()
        self.name = ""

    def enter(self, heading: Wording) -> None:
        marker = heading_marker(heading.text)
        if marker.style == Style.NONE and heading.text.isupper() and self._is_in_chapter_in_capitals():
            marker = Marker(Style.CHAPTER)
        self._open.close_while(lambda entry: entry[0].style >= marker.style and not marker.extends(entry[0]))
        self._open.append((marker, heading))
        self.name = " › ".join(title.text for _, title in self._open)

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(title.key for _, title in self._open)

    def _is_in_chapter_in_capitals(self) -> bool:
        return any(marker.style == Style.CHAPTER and title.text.isupper() for marker, title in self._open)


def looks_like_heading(paragraph: Paragraph, text: str) -> bool:
    """Return whether a paragraph is set as a heading, or numbered as one: "2 - MOT MARKET", "C.1 – Limits"."""
    if len(text) > _MAX_HEADING_LENGTH or not has_letters(text) or _is_footnote(paragraph):
        return False
    if paragraph.heading:
        return True
    is_phrase = text.count(" ") > 1 and not any(map(str.isdigit, text))
    in_capitals = text.isupper() and (is_phrase or marker_length(text) > 0)
    return not text.endswith(PUNCTUATION) and (in_capitals or is_numbered_as_heading(text))


def _is_footnote(paragraph: Paragraph) -> bool:
    return paragraph.footnote or note_mark(paragraph.runs) is not None


def note_marks(document: Document) -> set[str]:
    """Return the marks of a document's footnotes."""
    paragraphs = (block for block in document.blocks if isinstance(block, Paragraph))
    return {mark for paragraph in paragraphs if (mark := note_mark(paragraph.runs))}


def key_without_digits(wording: Wording) -> str:
    return re.sub(r"\d", "", wording.key)


def read_wordings(old: Document, new: Document) -> tuple[dict[Text, Wording], set[str]]:
    """Return the wording of each text, and the keys of the headings.

    Extraction detects headings by font, which varies, so a line that is a heading in either file counts as one in both.
    """
    known_marks = note_marks(old) | note_marks(new)
    contents: dict[Text, str] = {}
    marks: dict[Text, list[str]] = {}
    for text in (*old.texts(), *new.texts()):
        contents[text], marks[text] = text_and_marks((run for run in text.runs if not run.struck), known_marks)
    headings = [text for text in contents if isinstance(text, Paragraph) and looks_like_heading(text, contents[text])]
    # Keys omit numbering, but finding the numbering needs the headings' keys. Provisional keys break the cycle.
    likely_keys = {Wording.of(contents[text], marker_length(contents[text], heading=True)).key for text in headings}
    wordings = {}
    wording_of = cache(Wording.of)  # Most texts are in both editions.
    for document in (old, new):
        for text, start in numbering_lengths({text: contents[text] for text in document.texts()}, likely_keys).items():
            wordings[text] = wording_of(contents[text], start, tuple(marks[text]))
    return wordings, {wordings[text].key for text in headings}


def outline_of(document: Document, wordings: Mapping[Text, Wording], heading_keys: set[str]) -> ComparedDocument:
    sections, footnotes, path = [ComparedSection(())], [], HeadingPath()
    for block in document.blocks:
        units = sections[-1].units
        if isinstance(block, Table):
            units += _row_units(block, units[-1].table if units else None, wordings, path.name)
            continue
        wording = wordings[block]
        if _is_footnote(block) and wording.words:
            footnotes.append(TextUnit([block], wording, path.name, footnote=True))
        elif wording.key in heading_keys and (wording.words or looks_like_heading(block, wording.text)):
            path.enter(wording)
            sections.append(ComparedSection(path.keys, [TextUnit([block], wording, path.name, heading=True)]))
        elif wording.words and not PAGE_NUMBER.fullmatch(wording.text):
            units.append(TextUnit([block], wording, path.name))
    set_aside_keys = {key_without_digits(Wording.of(paragraph.live)) for paragraph in document.set_aside}
    return ComparedDocument(sections, footnotes, set(filter(has_letters, set_aside_keys)))


def _row_units(
    fragment: Table, above: ComparedTable | None, wordings: Mapping[Text, Wording], section: str
) -> Iterator[TextUnit]:
    """Yield a table's rows, except a repeated header. They are appended to `above` if it has as many columns."""
    if not fragment.rows:
        return
    table = above if above and len(above.rows[0]) == len(fragment.rows[0]) else ComparedTable([], wordings)
    first_new = len(table.rows)
    extend_without_repeats(table.rows, fragment, lambda cell: wordings[cell].key)
    seen: set[Cell] = set()
    for row in table.rows[first_new:]:
        starting: list[Text] = [cell for cell in dict.fromkeys(row) if cell not in seen]
        seen.update(row)
        if any(wordings[cell].words for cell in starting):
            yield TextUnit(starting, Wording.joined([wordings[cell] for cell in starting]), section, table, row)
