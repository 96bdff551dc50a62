"""Runs the passes in order."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import Protocol

from borsa_rules.model.corrections import Corrections
from borsa_rules.model.document import Document, Flaw, Table, Text
from borsa_rules.model.record import Nature, Record
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.walk import read_outline
from borsa_rules.normalize.notice.cover import Cover, read_cover
from borsa_rules.normalize.notice.nature import is_on_parameters, nature_of
from borsa_rules.normalize.notice.record import record_of
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.notice.unused.marks import Underlines, unused_marks
from borsa_rules.normalize.outline.correct import corrected
from borsa_rules.normalize.outline.digests import passage_digests
from borsa_rules.normalize.outline.tree import outlines_of
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.lexicon import Lexicon


class SecondReading(Protocol):
    def __call__(self, tables: list[Table], *, of_text: bool) -> list[Flaw]: ...


@dataclass(frozen=True)
class Interpreted:
    """`mended` maps each corrected text to what it was."""

    cover: Cover
    texts: tuple[ReadText, ...]
    mended: dict[Text, Text]


def interpret(document: Document, name: str, sha256: str, lexicon: Lexicon, corrections: Corrections) -> Interpreted:
    """Up to the reading of each figure. `corrections` are those of this file."""
    document, mended = corrected(document, corrections.correction, name)
    cover = read_cover(document, name, sha256, lexicon, corrections.dating[0].version if corrections.dating else None)
    outlines = outlines_of(cover.body, cover.identity, lexicon, mended)
    published = cover.identity.published
    texts = tuple(ReadText(outline, read_outline(outline, published, cover.sense)) for outline in outlines)
    return Interpreted(cover, texts, mended)


def normalize(
    document: Document,
    name: str,
    sha256: str,
    lexicon: Lexicon,
    corrections: Corrections,
    second_reading: SecondReading | None = None,
    underlined: Callable[[], Underlines] = dict,
) -> Record:
    """Return a document's record.

    `second_reading` checks the tables that gave parameters, and the text of a general document. `underlined` finds
    the inserted text, if that is needed.
    """
    read = interpret(document, name, sha256, lexicon, corrections)
    valued = {reading.spot.origin for text in read.texts for reading in text.readings if reading.use == Use.VALUE}
    tables = [
        block
        for block in read.cover.body
        if isinstance(block, Table)
        and not valued.isdisjoint(block.cells)
        and read.mended.keys().isdisjoint(block.cells)
    ]
    is_general = bool(valued or is_on_parameters(read.cover)) and nature_of(read.cover, read.texts) == Nature.GENERAL
    flaws = list(document.flaws)
    if second_reading and (tables or is_general):
        flaws += second_reading(tables, of_text=is_general)
    supplied = corrections.dating[0].effective if corrections.dating else None
    underlines = cache(underlined)

    def marks(text: ReadText) -> Iterator[Reading]:
        return unused_marks(text, underlines() if text.annex else {}, lexicon, bool(read.cover.identity.moves))

    record = record_of(read.cover, read.texts, sha256, flaws, frozenset(read.mended), supplied, marks)
    if record.identity.kind == "guide" and record.identity.whole:
        record.passages = passage_digests(read.cover.body, record.identity.series, record.sections)
    return record
