"""Turns a Document into a Record: corrects it, reads its cover and outline, and interprets each figure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Protocol

from borsa_rules.model.corrections import Corrections
from borsa_rules.model.document import Document, Flaw, Table, Text
from borsa_rules.model.record import Nature, Record
from borsa_rules.normalize.meaning.walk import read_outline
from borsa_rules.normalize.notice.cover import Cover, read_cover
from borsa_rules.normalize.notice.instruments import nature_of
from borsa_rules.normalize.notice.record import record_of
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.notice.unused.marks import Underlines, unused_marks
from borsa_rules.normalize.outline.correct import apply_corrections
from borsa_rules.normalize.outline.digests import passage_digests
from borsa_rules.normalize.outline.tree import outlines_of
from borsa_rules.normalize.words.lexicon import Lexicon


class SecondReading(Protocol):
    """Cross-checks some tables of a PDF with another library, and also its text if `of_text` is set."""

    def start_on_text(self) -> object: ...

    def flaws(self, tables: list[Table], *, of_text: bool) -> list[Flaw]: ...


@dataclass(frozen=True)
class Interpreted:
    """A document with a reading of each figure. `before_correction` maps each corrected text to its original."""

    cover: Cover
    texts: tuple[InterpretedText, ...]
    before_correction: dict[Text, Text]


def interpret(
    document: Document,
    name: str,
    sha256: str,
    lexicon: Lexicon,
    corrections: Corrections,
    second_reading: SecondReading | None = None,
) -> Interpreted:
    """Run the passes up to the reading of each figure. `corrections` are those of this file."""
    document, before_correction = apply_corrections(document, corrections.correction, name)
    given_version = corrections.dating[0].version if corrections.dating else None
    cover = read_cover(document, name, sha256, lexicon, given_version)
    if second_reading and cover.is_on_parameters and not cover.company:
        second_reading.start_on_text()
    outlines = outlines_of(cover.body, cover.identity, lexicon, before_correction)
    published = cover.identity.published
    texts = tuple(InterpretedText(outline, read_outline(outline, published, cover.sense)) for outline in outlines)
    return Interpreted(cover, texts, before_correction)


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

    `second_reading` checks the tables that gave values, and the text of a general document. `underlined` returns
    the positions of underlined (inserted) text. It is called at most once, and only if they are needed.
    """
    interpreted = interpret(document, name, sha256, lexicon, corrections, second_reading)
    cover = interpreted.cover
    flaws = list(document.flaws)
    if second_reading:
        flaws += _read_again(interpreted, second_reading)
    given_date = corrections.dating[0].effective if corrections.dating else None
    marks = partial(unused_marks, underlined=cache(underlined), lexicon=lexicon, moves=bool(cover.identity.moves))
    record = record_of(cover, interpreted.texts, sha256, flaws, interpreted.before_correction, given_date, marks)
    if record.identity.kind == "guide" and record.identity.whole:
        record.passages = passage_digests(cover.body, record.identity.series, record.sections)
    return record


def _read_again(document: Interpreted, second_reading: SecondReading) -> list[Flaw]:
    """Return the flaws that a second reading finds. A table that a person has corrected is not read again."""
    cover = document.cover
    with_values = {value.printed.origin for text in document.texts for value in text.values}
    tables = [block for block in cover.body if isinstance(block, Table) and not with_values.isdisjoint(block.cells)]
    tables = [table for table in tables if document.before_correction.keys().isdisjoint(table.cells)]
    is_general = bool(with_values or cover.is_on_parameters) and nature_of(cover, document.texts) == Nature.GENERAL
    return second_reading.flaws(tables, of_text=is_general) if tables or is_general else []
