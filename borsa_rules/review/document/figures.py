"""Says what became of each figure of a document: a value, a condition, set aside, or not accounted for."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from borsa_rules.model.document import Text
from borsa_rules.model.outcome import Outcome
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.passes import Interpreted
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.numbers import readings as numbers_in
from borsa_rules.normalize.words.tokens import Figure
from borsa_rules.review.document.entries import PlacedEntry


class FigureKind(StrEnum):
    """From the kind that most needs a person to the one that least does."""

    UNACCOUNTED = "not accounted for"
    VALUE = "value"
    CONDITION = "condition"
    ASIDE = "set aside"


@dataclass(frozen=True)
class Mark:
    """`start` and `end` count through all the runs of the text."""

    start: int
    end: int
    printed: str
    kind: FigureKind
    reason: str = ""


class Figures:
    """The figures that the parser saw. What they are is decided by the person's entries, and then by the parser."""

    def __init__(self, readings: Sequence[Interpreted]) -> None:
        self._by_text: dict[Text, dict[tuple[int, str], tuple[Figure, Reading]]] = {}
        for interpreted in readings:
            for reading in (reading for text in interpreted.texts for reading in text.readings if not reading.former):
                for figure in (figure for figure in reading.figures if figure.origin):
                    assert figure.origin
                    own = self._by_text.setdefault(interpreted.mended.get(figure.origin, figure.origin), {})
                    key = figure.start, figure.printed
                    if key not in own or reading.use == Use.VALUE:
                        own[key] = figure, reading

    def marks(
        self, texts: Sequence[Text], entries: Sequence[PlacedEntry], elsewhere: Set[tuple[str, Outcome]]
    ) -> Mapping[Text, list[Mark]]:
        """Mark the figures of a section. `elsewhere` has the values that the other language's sections give."""
        edges = {edge for entry in entries for edge in _edges(entry)}
        given = {(one.parameter, one.outcome) for entry in entries for one in entry.statements} | elsewhere
        by_text: dict[Text | None, list[PlacedEntry]] = {}
        for entry in entries:
            by_text.setdefault(entry.text, []).append(entry)
        found: dict[Text, list[Mark]] = {}
        for text in texts:
            letters, done = "".join(run.text for run in text.runs), 0
            for _, (figure, reading) in sorted(self._by_text.get(text, {}).items(), key=lambda item: item[0]):
                pattern = r"\s*".join(map(re.escape, "".join(figure.printed.split())))
                if span := re.compile(pattern, re.IGNORECASE).search(letters, done):
                    kind, reason = _kind(figure, reading, by_text.get(text, []), edges, given)
                    found.setdefault(text, []).append(Mark(*span.span(), figure.printed, kind, reason))
                    done = span.end()
        return found


def _kind(
    figure: Figure,
    reading: Reading,
    entries: Sequence[PlacedEntry],
    edges: Set[Decimal],
    given: Set[tuple[str, Outcome]],
) -> tuple[FigureKind, str]:
    numbers = {number * scale for number in numbers_in(figure.text) for scale in (1, figure.scale)}
    values = {number for entry in entries for one in entry.statements for number in one.outcome.numbers}
    is_in_words = any(one.outcome.digest for entry in entries for one in entry.statements)
    if figure.struck:
        return FigureKind.ASIDE, str(Use.STRUCK)
    if reading.use == Use.CONDITION:
        return FigureKind.CONDITION, ""
    if numbers & values or (reading.use in (Use.VALUE, Use.LEFT_OVER) and is_in_words):
        return FigureKind.VALUE, ""
    if reading.use == Use.VALUE and any((one.name, reading.outcome) in given for one in reading.parameters):
        return FigureKind.VALUE, ""
    if reading.use not in (Use.VALUE, Use.LEFT_OVER):
        return FigureKind.ASIDE, reading.reason or str(reading.use)
    return (FigureKind.CONDITION if numbers & edges else FigureKind.UNACCOUNTED), ""


def _edges(entry: PlacedEntry) -> set[Decimal]:
    """Return the edges of its bands. "From 181 days" is held as "above 180", so the next number counts too."""
    spans = (span for one in entry.statements for ranges in one.scope.bands.values() for span in ranges.spans)
    return {abs(cut[0]) + step for span in spans for cut in span if cut[0].is_finite() for step in (0, 1)}
