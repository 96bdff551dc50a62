"""Cuts a whole Guide into passages, and hashes their wording.

An approval must outlast an upgrade, so nothing here uses the lexicon: headings are known by their markers alone.
Where the layout is unclear, a hash covers more text, which can only make a passage be asked about again.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import groupby

from borsa_rules.model.document import Block, Paragraph, Table, Text, texts_of
from borsa_rules.model.fragments import continues, joined
from borsa_rules.model.passage_digest import PassageDigest, PassagePart
from borsa_rules.model.source import Source, section_of_each
from borsa_rules.normalize.outline.headings import in_capitals
from borsa_rules.normalize.outline.lines import Style, line_of
from borsa_rules.normalize.words.dates import DATE

# The digit of "MiFID2" is a part of its word.
_FIGURE = re.compile(r"(?<![^\W_])\d+(?:[.,]\d+)*")
_ALIKE = str.maketrans("‘’“”‐‑‒–—―−", "''\"\"-------", "•●▪■◦\u00ad\u200b")
_PLAIN_MARK = r"\((\d|\*+)\)"
_VERSION = r"(?i)\bvers\w*\.? ?(?:n[o.°]* ?)?\d[\d.]*"
_CONTENTS = re.compile(r"(?i)(?:table of )?contents|indice|sommario")
_PUNCTUATION = (".", ":", ";", ",")


@dataclass(frozen=True)
class _Heading:
    style: Style
    label: str

    def follows(self, other: "_Heading") -> bool:
        """Return whether it carries on the other's count, as 10 does that of 9, and C.2 that of C.1."""
        own, theirs = ([part.zfill(3) for part in one.label.split(".")] for one in (self, other))
        return own > theirs


@dataclass(eq=False)
class _DigestSection:
    """The text from one heading to the next. `above` are the sections that it stands under."""

    heading: _Heading | None = None
    above: list["_DigestSection"] = field(default_factory=list)
    passages: list[list[Block]] = field(default_factory=list)
    footnotes: list[Paragraph] = field(default_factory=list)


def passage_digests(blocks: Sequence[Block], series: str, sections: Sequence[Source]) -> list[PassageDigest]:
    """Return the passages of a whole Guide. `sections` only gives them their names, and is in no hash.

    A hash covers the section's words, its footnotes, and all the text under which it stands, from the cover down.
    It is blind to numbering, case, spacing, page breaks, empty or merged cells, and the edition's number and date.
    """
    footnotes = _Footnotes(blocks)
    parts = _sections([block for block in blocks if block not in footnotes.marks], footnotes)
    wordings = {}
    for section in {one for part in parts for one in (*part.above, part)}:
        wordings[section] = [_wording(passage, footnotes, section is parts[0]) for passage in section.passages]
    found, seen = [], Counter[str]()
    sections_above = section_of_each([text for block in blocks for text in texts_of(block)], sections)
    for section in parts:
        notes = [_live(note, [footnotes.marks[note]]) for part in (*section.above, section) for note in part.footnotes]
        context = [series, *notes, *(text for part in section.above for text in wordings[part])]
        own = [_FIGURE.sub("\0", text) for text in wordings[section]]
        wording = "".join("\x01".join([*context, "\x02", *own]).split()).casefold()
        seen[wording] += 1
        digest = hashlib.sha256(f"{seen[wording]}{wording}".encode()).hexdigest()[:16]
        notes_here: list[list[Block]] = [[note] for note in section.footnotes if footnotes.homes[note] is section]
        for number, passage in enumerate([*section.passages, *notes_here], 1):
            above = sections_above.get(texts_of(passage[0])[0])
            name = above.section if above else None
            found.append(PassageDigest(f"{digest}.{number}", name, _parts(passage, section is parts[0])))
    return found


class _Footnotes:
    """A footnote belongs where its mark is, since a PDF prints it under whichever section ends the page."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.marks: dict[Block, str] = {}
        self.of: dict[Text, list[Paragraph]] = {}
        self.homes: dict[Paragraph, _DigestSection] = {}
        waiting: dict[str, list[Text]] = {}
        latest: dict[str, Paragraph] = {}
        for block in blocks:
            if isinstance(block, Paragraph) and (mark := _mark_of(block, waiting)) is not None:
                self.marks[block], latest[mark] = mark, block
                for text in waiting.pop(mark, []):
                    self.of.setdefault(text, []).append(block)
                continue
            for text in texts_of(block):
                for mark in dict.fromkeys(_marks_in(text)):
                    waiting.setdefault(mark, []).append(text)
                    # A mark that is used again may also refer back to the footnote that is already printed.
                    if mark in latest:
                        self.of.setdefault(text, []).append(latest[mark])


def _mark_of(paragraph: Paragraph, waiting: dict[str, list[Text]]) -> str | None:
    if (mark := line_of(paragraph, rulebook=False).mark) is not None:
        return mark
    plain = re.match(rf"[- ]*{_PLAIN_MARK}|(\*+)", paragraph.live)
    return mark if plain and (mark := plain[1] or plain[2]) in waiting else None


def _marks_in(text: Text) -> list[str]:
    raised = [mark for run in text.runs if run.raised and not run.struck for mark in re.findall(r"[\w*†]+", run.text)]
    return [*raised, *re.findall(_PLAIN_MARK, text.live), *re.findall(r"(\*+)[.:;]?$", text.live)]


def _sections(blocks: Sequence[Block], footnotes: _Footnotes) -> list[_DigestSection]:
    """Return the sections in order. The first is the cover, with any introduction."""
    sections, previous = [_DigestSection()], None
    for block in blocks:
        if isinstance(block, Paragraph) and not block.live:
            continue
        if heading := _heading(block, previous):
            sections.append(_DigestSection(heading, _above(heading, sections[-1])))
        _add(block, sections[-1])
        for note in (note for text in texts_of(block) for note in footnotes.of.get(text, [])):
            sections[-1].footnotes += [] if note in sections[-1].footnotes else [note]
            if note not in footnotes.homes or texts_of(block)[0].place.position < note.place.position:
                footnotes.homes[note] = sections[-1]
        previous = block
    # A footnote whose mark is lost could be about anything.
    for block in footnotes.marks:
        if isinstance(block, Paragraph) and block not in footnotes.homes:
            sections[0].footnotes.append(block)
            footnotes.homes[block] = sections[0]
    return sections


def _add(block: Block, section: _DigestSection) -> None:
    """Add a block to a section. A page break may cut anywhere, so a paragraph with no marker joins the one before."""
    last = section.passages[-1][-1] if section.passages else None
    is_after_heading = section.heading and len(section.passages) == 1
    if isinstance(block, Table):
        runs_on = isinstance(last, Table) and continues(_table(section.passages[-1]), block)
    else:
        runs_on = isinstance(last, Paragraph) and not (is_after_heading or _marker(block))
    if runs_on:
        section.passages[-1].append(block)
    else:
        section.passages.append([block])


def _table(fragments: Sequence[Block]) -> Table:
    return reduce(joined, (fragment for fragment in fragments if isinstance(fragment, Table)))


def _heading(block: Block, previous: Block | None) -> _Heading | None:
    if isinstance(block, Table) or (isinstance(previous, Paragraph) and previous.live.endswith(":")):
        return None
    line = line_of(block, rulebook=False)
    style = Style.CHAPTER if line.style == Style.NUMBER and in_capitals(line.text) else line.style
    is_title = _marker(block) and not line.text.endswith(_PUNCTUATION) and not _FIGURE.search(line.text)
    return _Heading(style, line.label) if is_title and style in (Style.CHAPTER, Style.DOTTED, Style.PART) else None


def _above(heading: _Heading, previous: _DigestSection) -> list[_DigestSection]:
    """Return what a new heading stands under. One that starts a count again stays under all that is open."""
    opened = [*previous.above, previous]
    for depth, section in reversed(list(enumerate(opened))):
        other = section.heading
        if other is None or other.style > heading.style:
            continue
        if other.style < heading.style or heading.label.startswith(f"{other.label}.") or not heading.follows(other):
            break
        del opened[depth:]
        if heading.label.partition(".")[0] == other.label.partition(".")[0] or "." not in other.label:
            break
    # A title with no marker may head the sections that follow it.
    body = [block for passage in previous.passages[1:] for block in passage]
    titles: list[list[Block]] = [
        [block]
        for block in body
        if isinstance(block, Paragraph) and not block.live.endswith(_PUNCTUATION) and not _FIGURE.search(block.live)
        if in_capitals(block.live) or block is body[-1]
    ]
    return opened if previous in opened or not titles else [*opened, _DigestSection(passages=titles)]


def _marker(text: Text) -> int:
    """Return how many characters its number or bullet takes. "2.50 USD" has none."""
    line = line_of(text, rulebook=False)
    if not (isinstance(text, Paragraph) and line.has_marker and len(line.text) > len("USD")):
        return 0
    return sum(len(run.text) for run in text.runs) - sum(len(run.text) for run, _ in line.pieces)


def _live(text: Text, marks: Sequence[str] = ()) -> str:
    """Return the text in force, with each sign written in one way, and without the raised `marks`."""
    runs = [run for run in text.runs if not run.struck]
    written = "".join(
        run.text if not run.raised else " ^ " if run.text.strip("() ") in marks else f" ^n{run.text} " for run in runs
    )
    return unicodedata.normalize("NFKC", written).translate(_ALIKE).replace("+/-", "±")


def _words(text: Text, is_cover: bool, marks: Sequence[str] = ()) -> str:
    if _marker(text):
        text = replace(text, runs=tuple(run for run, _ in line_of(text, rulebook=False).pieces))
    words = " ".join(_live(text, marks=marks).split())
    if is_cover and _CONTENTS.fullmatch(words):
        return ""
    if is_cover and (re.search(_VERSION, words) or not words.endswith(_PUNCTUATION)):
        return re.sub(f"{_VERSION}|{DATE}", "@", words)
    return words


def _wording(passage: Sequence[Block], footnotes: _Footnotes, is_cover: bool) -> str:
    def words(text: Text) -> str:
        return _words(text, is_cover, [footnotes.marks[note] for note in footnotes.of.get(text, [])])

    if not isinstance(passage[0], Table):
        return " ".join(words(text) for block in passage for text in texts_of(block))
    starts: dict[Text, tuple[int, int]] = {}
    for row, cells in enumerate(_table(passage).rows):
        for column, cell in enumerate(cells):
            if cell.live:
                starts.setdefault(cell, (row, column))
    # Each cell is written with its column, counted among those in which some cell starts.
    columns = sorted({column for _, column in starts.values()})
    return "\x03".join(
        " ".join(f"\x04c{columns.index(starts[cell][1])}\x04 {words(cell)}" for cell in cells)
        for _, cells in groupby(starts, key=lambda cell: starts[cell][0])
    )


def _parts(passage: Sequence[Block], is_cover: bool) -> tuple[PassagePart, ...]:
    def figures(group: Iterator[Text]) -> tuple[str, ...]:
        return tuple(figure for text in group for figure in _FIGURE.findall(_words(text, is_cover)))

    printed = [text for block in passage for text in texts_of(block)]
    texts: Sequence[Text] = _table(passage).cells if isinstance(passage[0], Table) else printed
    parts = [PassagePart(place, figures(group)) for place, group in groupby(texts, key=lambda text: text.place)]
    # A header that is repeated after a page break adds its place, and no figure.
    places = {part.place for part in parts}
    repeated = dict.fromkeys(text.place for text in printed if text.place not in places)
    return (*parts, *(PassagePart(place, ()) for place in repeated))
