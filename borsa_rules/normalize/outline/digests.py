"""Cuts a whole Guide into passages, and hashes their wording.

The hashes are stored with approvals, and must stay the same from release to release. So nothing here uses the lexicon,
and headings are recognised only by their numbering. Where the layout is unclear, a hash covers more text, so at worst
a passage needs approving again.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby

from borsa_rules.model.document import Block, Paragraph, Run, Table, Text, texts_of
from borsa_rules.model.fragments import join_to_last
from borsa_rules.model.headings import PUNCTUATION, HeadingStack, in_capitals
from borsa_rules.model.markers import HEADING_STYLES, Marker, Style
from borsa_rules.model.passage_digest import PassageDigest, PassagePart
from borsa_rules.model.source import Source, section_of_each
from borsa_rules.normalize.outline.lines import OutlineLine, footnote_mark, parse_line
from borsa_rules.normalize.words.dates import DATE

# The digit of "MiFID2" is a part of its word.
_FIGURE = re.compile(r"(?<![^\W_])\d+(?:[.,]\d+)*")
_PLAIN_SIGNS = str.maketrans("‘’“”‐‑‒–—―−", "''\"\"-------", "•●▪■◦\u00ad\u200b")
_RAISED_MARK = re.compile(r"[\w*†]+")
_BRACKETED_MARK = re.compile(r"\((\d|\*+)\)")
_FINAL_STARS = re.compile(r"(\*+)[.:;]?$")
_VERSION = r"(?i)\bvers\w*\.? ?(?:n[o.°]* ?)?\d[\d.]*"
_CONTENTS = re.compile(r"(?i)(?:table of )?contents|indice|sommario")


class _DigestPassage:
    """A table or consecutive paragraphs. `printed` has the blocks, and `joined` has them with a cut table rejoined."""

    def __init__(self, block: Block) -> None:
        self.printed = [block]
        self.joined = [block]


@dataclass(eq=False)
class _DigestSection:
    """The text from one heading to the next. `above` lists the sections that enclose it."""

    heading: Marker | None = None
    above: list["_DigestSection"] = field(default_factory=list)
    passages: list[_DigestPassage] = field(default_factory=list)
    footnotes: list[Paragraph] = field(default_factory=list)
    is_cover: bool = False

    def add(self, block: Block) -> None:
        """Add a block. A page break may cut anywhere, so a paragraph with no marker joins the one before it."""
        if self.passages and isinstance(block, Table) and join_to_last(self.passages[-1].joined, block):
            self.passages[-1].printed.append(block)
        elif isinstance(block, Paragraph) and self._ends_in_body_text() and not _has_marker(parse_line(block)):
            self.passages[-1].printed.append(block)
            self.passages[-1].joined.append(block)
        else:
            self.passages.append(_DigestPassage(block))

    def _ends_in_body_text(self) -> bool:
        has_body = len(self.passages) > (1 if self.heading else 0)
        return has_body and isinstance(self.passages[-1].printed[-1], Paragraph)


class _Footnotes:
    """Links each footnote to the texts that cite it, since a PDF prints it under whichever section ends the page."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.marks: dict[Paragraph, str] = {}
        self.cited_by: dict[Text, list[Paragraph]] = {}
        # The section in whose list of passages each footnote appears.
        self.owners: dict[Paragraph, _DigestSection] = {}
        waiting: dict[str, list[Text]] = {}
        latest: dict[str, Paragraph] = {}
        for block in blocks:
            if isinstance(block, Paragraph) and (mark := _footnote_mark(block, waiting)) is not None:
                self.marks[block], latest[mark] = mark, block
                for text in waiting.pop(mark, []):
                    self.cited_by.setdefault(text, []).append(block)
                continue
            for text in texts_of(block):
                for mark in dict.fromkeys(_marks_in(text)):
                    waiting.setdefault(mark, []).append(text)
                    # A mark that is used again may also refer back to the footnote that is already printed.
                    if mark in latest:
                        self.cited_by.setdefault(text, []).append(latest[mark])

    def attach(self, block: Block, section: _DigestSection) -> None:
        """Add the footnotes that a block cites to its section. The last citing section above a footnote owns it."""
        texts = texts_of(block)
        for text in texts:
            for note in self.cited_by.get(text, []):
                if note not in section.footnotes:
                    section.footnotes.append(note)
                if note not in self.owners or texts[0].place.position < note.place.position:
                    self.owners[note] = section


def passage_digests(blocks: Sequence[Block], series: str, sections: Sequence[Source]) -> list[PassageDigest]:
    """Return the passages of a whole Guide. `sections` is used only to name them, and does not affect the hashes.

    A hash covers the section's words, its footnotes, and the text of every enclosing section, including the cover.
    It ignores numbering, case, spacing, page breaks, empty or merged cells, and the edition's number and date.
    """
    footnotes = _Footnotes(blocks)
    headings = section_of_each(_texts(blocks), sections)
    digests = []
    for section, digest in _hash_sections(_split_into_sections(blocks, footnotes), footnotes, series):
        notes = [_DigestPassage(note) for note in section.footnotes if footnotes.owners[note] is section]
        for number, passage in enumerate([*section.passages, *notes], 1):
            heading = headings.get(texts_of(passage.printed[0])[0])
            name = heading.section if heading else None
            digests.append(PassageDigest(f"{digest}.{number}", name, _parts(passage, is_cover=section.is_cover)))
    return digests


def _hash_sections(
    sections: Sequence[_DigestSection], footnotes: _Footnotes, series: str
) -> Iterator[tuple[_DigestSection, str]]:
    """Yield each section with its hash, which omits its own figures. A counter tells identical sections apart."""

    @cache
    def wordings(section: _DigestSection) -> list[str]:
        return [_wording(passage, footnotes, is_cover=section.is_cover) for passage in section.passages]

    occurrences = Counter[str]()
    for section in sections:
        notes = [note for outer in (*section.above, section) for note in outer.footnotes]
        context = [series, *(_live_text(note.runs, [footnotes.marks[note]]) for note in notes)]
        context += [text for outer in section.above for text in wordings(outer)]
        body = [_FIGURE.sub("\0", text) for text in wordings(section)]
        wording = "".join("\x01".join([*context, "\x02", *body]).split()).casefold()
        occurrences[wording] += 1
        yield section, hashlib.sha256(f"{occurrences[wording]}{wording}".encode()).hexdigest()[:16]


def _footnote_mark(paragraph: Paragraph, cited_marks: Container[str]) -> str | None:
    """Return a footnote's mark, or None. A plain "(1)" or "*" counts only if an earlier text has cited it."""
    if (mark := footnote_mark(paragraph)) is not None:
        return mark
    match = re.match(rf"[- ]*{_BRACKETED_MARK.pattern}|(\*+)", paragraph.live)
    return mark if match and (mark := match[1] or match[2]) in cited_marks else None


def _marks_in(text: Text) -> list[str]:
    raised = " ".join(run.text for run in text.runs if run.raised and not run.struck)
    live = text.live
    return _RAISED_MARK.findall(raised) + _BRACKETED_MARK.findall(live) + _FINAL_STARS.findall(live)


def _split_into_sections(blocks: Sequence[Block], footnotes: _Footnotes) -> list[_DigestSection]:
    """Return the sections in order. The first is the cover, with any introduction."""
    cover = _DigestSection(is_cover=True)
    sections, open_sections = [cover], HeadingStack([cover])
    previous = None
    for block in blocks:
        if isinstance(block, Paragraph) and (block in footnotes.marks or not block.live):
            continue
        if heading := _heading(block, previous):
            _close_for(heading, open_sections)
            if sections[-1] not in open_sections and (titles := _unnumbered_titles(sections[-1])):
                open_sections.append(_DigestSection(passages=titles))
            sections.append(_DigestSection(heading, above=list(open_sections)))
            open_sections.append(sections[-1])
        sections[-1].add(block)
        footnotes.attach(block, sections[-1])
        previous = block
    # A footnote that no text cites could apply anywhere, so it goes with the cover, which is in every hash.
    for note in footnotes.marks:
        if note not in footnotes.owners:
            cover.footnotes.append(note)
            footnotes.owners[note] = cover
    return sections


def _heading(block: Block, previous: Block | None) -> Marker | None:
    if isinstance(block, Table) or (isinstance(previous, Paragraph) and previous.live.endswith(":")):
        return None
    line = parse_line(block)
    style = Style.CHAPTER if line.style == Style.NUMBER and in_capitals(line.text) else line.style
    is_heading = style in HEADING_STYLES and _has_marker(line) and _may_be_title(line.text)
    return Marker(style, line.label) if is_heading else None


def _may_be_title(text: str) -> bool:
    return not text.endswith(PUNCTUATION) and not _FIGURE.search(text)


def _close_for(heading: Marker, open_sections: HeadingStack[_DigestSection]) -> None:
    """Close the sections that a new heading ends. A heading that restarts the numbering is nested instead."""
    for section in open_sections[::-1]:
        other = section.heading
        if other is None or other.style > heading.style:
            continue
        if not heading.follows(other):
            return
        open_sections.close(section)
        # "D" after "C.2" must close "C" too, so the loop continues.
        if "." not in other.label or heading.label.partition(".")[0] == other.label.partition(".")[0]:
            return


def _unnumbered_titles(section: _DigestSection) -> list[_DigestPassage]:
    """Return the lines of a section that have no marker, but may be the titles of the sections after it."""
    body = [block for passage in section.passages[1:] for block in passage.printed]
    titles = [block for block in body if isinstance(block, Paragraph) and _may_be_title(block.live)]
    return [_DigestPassage(title) for title in titles if in_capitals(title.live) or title is body[-1]]


def _has_marker(line: OutlineLine) -> bool:
    """Return whether a line starts with a number or a bullet. "2.50 USD" does not."""
    return line.has_marker and len(line.text) > len("USD")


def _live_text(runs: Sequence[Run], marks: Sequence[str]) -> str:
    """Return the text that is not struck, with uniform quotes and dashes, and "^" for each raised mark in `marks`."""
    pieces = []
    for run in runs:
        if run.struck:
            continue
        if run.raised:
            pieces.append(" ^ " if run.text.strip("() ") in marks else f" ^n{run.text} ")
        else:
            pieces.append(run.text)
    return unicodedata.normalize("NFKC", "".join(pieces)).translate(_PLAIN_SIGNS).replace("+/-", "±")


def _words(text: Text, marks: Sequence[str] = (), *, is_cover: bool) -> str:
    """Return a text without its marker and, on the cover, without the edition's number and date."""
    runs = text.runs
    if isinstance(text, Paragraph) and _has_marker(line := parse_line(text)):
        runs = tuple(run for run, _ in line.pieces)
    words = " ".join(_live_text(runs, marks).split())
    if is_cover and _CONTENTS.fullmatch(words):
        return ""
    if is_cover and (re.search(_VERSION, words) or not words.endswith(PUNCTUATION)):
        return re.sub(f"{_VERSION}|{DATE}", "@", words)
    return words


def _wording(passage: _DigestPassage, footnotes: _Footnotes, *, is_cover: bool) -> str:
    """Return the text of a passage as it is hashed."""

    def words(text: Text) -> str:
        return _words(text, [footnotes.marks[note] for note in footnotes.cited_by.get(text, [])], is_cover=is_cover)

    table = passage.joined[0]
    if not isinstance(table, Table):
        return " ".join(map(words, _texts(passage.joined)))
    starts: dict[Text, tuple[int, int]] = {}
    for row, cells in enumerate(table.rows):
        for column, cell in enumerate(cells):
            if cell.live:
                starts.setdefault(cell, (row, column))
    # Columns in which no cell starts are not counted, so that empty and merged columns do not change the hash.
    columns = sorted({column for _, column in starts.values()})
    return "\x03".join(
        " ".join(f"\x04c{columns.index(starts[cell][1])}\x04 {words(cell)}" for cell in cells)
        for _, cells in groupby(starts, key=lambda cell: starts[cell][0])
    )


def _parts(passage: _DigestPassage, *, is_cover: bool) -> tuple[PassagePart, ...]:
    """Return each place of a passage, with the figures printed there."""
    parts = []
    for place, texts in groupby(_texts(passage.joined), key=lambda text: text.place):
        words = " ".join(_words(text, is_cover=is_cover) for text in texts)
        parts.append(PassagePart(place, tuple(_FIGURE.findall(words))))
    # A header that is repeated after a page break adds its place, and no figure.
    places = {part.place for part in parts}
    repeated = dict.fromkeys(text.place for text in _texts(passage.printed) if text.place not in places)
    return (*parts, *(PassagePart(place, ()) for place in repeated))


def _texts(blocks: Sequence[Block]) -> list[Text]:
    return [text for block in blocks for text in texts_of(block)]
