"""Finds a changeset's quotes in a document, spaces and redline marks aside."""

import hashlib
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.model.changeset_file import Change
from borsa_rules.model.document import Document, Text
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source, section_of_each

_ALIKE = str.maketrans("‘’“”‐‑‒–—―−", "''\"\"-------")
_IGNORED = re.compile(r"[\s|*\u00ad\u200b]+")


def quote_digest(change: Change) -> str:
    """Return the key under which a record keeps the place of a quote. A record holds no text of the document."""
    placed = (_squeezed(change.quote or ""), change.parameter, change.facts.get("market"), change.page, change.line)
    return hashlib.sha256(repr(placed).encode()).hexdigest()[:16]


class QuoteFinder:
    """Searches one file. A quote may run across cells and paragraphs, and may leave out the struck text."""

    def __init__(self, document: Document, record: Record) -> None:
        self._record = record
        self._texts = [*document.texts(), *document.set_aside]
        self._sections = section_of_each(list(document.texts()), record.sections)
        self._sides = [_laid_out([getattr(text, side) for text in self._texts]) for side in ("printed", "live")]

    def find(self, change: Change) -> Source | None:
        """Return the place of a quote. Of several, choose one where the entry says, or under its market and family."""
        found = [self._source(text) for text in self._texts_holding(change.quote or "")]
        cells = {(one.market, one.family) for one in change.statements(Source(""))}
        sections = {one.section for one in self._record.mentions if (one.market, one.family) in cells and one.section}

        def is_where_said(source: Source) -> bool:
            return (source.place.page, source.place.line) == (change.page, change.line)

        return max(found, key=lambda source: (is_where_said(source), source.section in sections), default=None)

    def _texts_holding(self, quote: str) -> Iterator[Text]:
        wanted = _squeezed("".join(run.text for run in parse_runs(quote)[0]))
        for joined, starts in self._sides if wanted else ():
            for needle in dict.fromkeys([wanted, _squeezed(quote)]):
                for found in re.finditer(re.escape(needle), joined):
                    yield self._texts[bisect_right(starts, found.start()) - 1]

    def _source(self, text: Text) -> Source:
        record = self._record
        above = self._sections.get(text)
        language = record.languages[0] if len(record.languages) == 1 else None
        return replace(above, place=text.place) if above else Source(record.identity.id, language, place=text.place)


def _laid_out(texts: list[str]) -> tuple[str, list[int]]:
    """Return the texts end to end, and where each starts."""
    squeezed, starts = list(map(_squeezed, texts)), [0]
    for text in squeezed[:-1]:
        starts.append(starts[-1] + len(text))
    return "".join(squeezed), starts


def _squeezed(text: str) -> str:
    return _IGNORED.sub("", unicodedata.normalize("NFKC", text).translate(_ALIKE)).casefold()
