"""Finds a changeset's quotes in a document, whatever their spacing and redline marks."""

import hashlib
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.model.changeset_file import Change
from borsa_rules.model.document import Document, Text
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source, section_of_each

_PLAIN_PUNCTUATION = str.maketrans("‘’“”‐‑‒–—―−", "''\"\"-------")
_IGNORED = re.compile(r"[\s|*\u00ad\u200b]+")


def quote_digest(change: Change) -> str:
    """Return the key under which a record keeps the place of a quote. A record holds no text of the document."""
    placed = (_normalized(change.quote or ""), change.parameter, change.facts.get("market"), change.page, change.line)
    return hashlib.sha256(repr(placed).encode()).hexdigest()[:16]


class QuoteFinder:
    """Searches one file. A quote may run across cells and paragraphs, and may leave out the struck text."""

    def __init__(self, document: Document, record: Record) -> None:
        self._record = record
        self._texts = [*document.texts(), *document.set_aside]
        self._sections = section_of_each(list(document.texts()), record.sections)
        self._versions = [_joined([getattr(text, form) for text in self._texts]) for form in ("printed", "live")]

    def find(self, change: Change) -> Source | None:
        """Return where a quote is. Prefer the entry's own page and line, then a section on its market and family."""
        sources = [self._source(text) for text in self._texts_holding(change.quote or "")]
        subjects = {(statement.market, statement.family) for statement in change.statements(Source(""))}
        sections = {name for name, market, family in self._record.mentions if name and (market, family) in subjects}

        def is_where_said(source: Source) -> bool:
            return (source.place.page, source.place.line) == (change.page, change.line)

        return max(sources, key=lambda source: (is_where_said(source), source.section in sections), default=None)

    def _texts_holding(self, quote: str) -> Iterator[Text]:
        wanted = _normalized("".join(run.text for run in parse_runs(quote)[0]))
        if not wanted:
            return
        for joined, starts in self._versions:
            for needle in dict.fromkeys([wanted, _normalized(quote)]):
                for match in re.finditer(re.escape(needle), joined):
                    yield self._texts[bisect_right(starts, match.start()) - 1]

    def _source(self, text: Text) -> Source:
        record = self._record
        above = self._sections.get(text)
        language = record.languages[0] if len(record.languages) == 1 else None
        return replace(above, place=text.place) if above else Source(record.identity.id, language, place=text.place)


def _joined(texts: list[str]) -> tuple[str, list[int]]:
    """Return the normalised texts joined into one string, and the offset at which each starts."""
    parts = list(map(_normalized, texts))
    return "".join(parts), [0, *accumulate(map(len, parts[:-1]))]


def _normalized(text: str) -> str:
    return _IGNORED.sub("", unicodedata.normalize("NFKC", text).translate(_PLAIN_PUNCTUATION)).casefold()
