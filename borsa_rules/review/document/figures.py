"""Classifies each figure of a document as a value, a condition, set aside, or not accounted for."""

import re
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from borsa_rules.model.document import Text
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.passes import Interpreted
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.numbers import possible_numbers
from borsa_rules.normalize.words.tokens import Figure
from borsa_rules.review.document.entries import PlacedEntry, statements_of


class FigureKind(StrEnum):
    """What a figure is, in order of how much it needs a person's attention."""

    UNACCOUNTED = "not accounted for"
    VALUE = "value"
    CONDITION = "condition"
    IGNORED = "set aside"


@dataclass(frozen=True)
class Mark:
    """A figure to highlight in a text. `start` and `end` count the characters of all the text's runs."""

    start: int
    end: int
    printed: str
    kind: FigureKind
    reason: str = ""


def most_urgent_kind(marks: Sequence[Mark]) -> FigureKind:
    return min((mark.kind for mark in marks), key=list(FigureKind).index)


class Figures:
    """The figures that the parser saw. Each is classified by the person's entries, or else by the parser."""

    def __init__(self, interpretations: Sequence[Interpreted]) -> None:
        self._by_text: dict[Text, dict[tuple[int, str], tuple[Figure, Reading]]] = {}
        for interpreted in interpretations:
            for text, figure, reading in _figures_in(interpreted):
                figures = self._by_text.setdefault(text, {})
                key = figure.start, figure.printed
                # If the parser read a figure in several ways, prefer its reading as a value.
                if key not in figures or reading.use == Use.VALUE:
                    figures[key] = figure, reading

    def marks(
        self, texts: Sequence[Text], entries: Sequence[PlacedEntry], translated_entries: Sequence[PlacedEntry]
    ) -> Mapping[Text, list[Mark]]:
        """Mark the figures in a section's texts, given its entries and those of the other language's sections."""
        edges = _band_edges(statements_of(entries))
        all_statements = statements_of([*entries, *translated_entries])
        values = {(statement.parameter, statement.outcome) for statement in all_statements}
        statements_by_text: dict[Text | None, list[Statement]] = {}
        for entry in entries:
            statements_by_text.setdefault(entry.text, []).extend(entry.statements)
        marks: dict[Text, list[Mark]] = {}
        for text in texts:
            for figure, reading, span in self._located_figures(text):
                is_value = _is_value(figure, reading, statements_by_text.get(text, []), values)
                kind, reason = _classify(figure, reading, edges, is_value=is_value)
                marks.setdefault(text, []).append(Mark(*span, figure.printed, kind, reason))
        return marks

    def _located_figures(self, text: Text) -> Iterator[tuple[Figure, Reading, tuple[int, int]]]:
        """Yield each figure of a text in order, with its reading and the span of characters that prints it."""
        characters, position = "".join(run.text for run in text.runs), 0
        figures = self._by_text.get(text, {})
        for key in sorted(figures):
            figure, reading = figures[key]
            pattern = r"\s*".join(map(re.escape, "".join(figure.printed.split())))
            if match := re.compile(pattern, re.IGNORECASE).search(characters, position):
                yield figure, reading, match.span()
                position = match.end()


def _figures_in(interpreted: Interpreted) -> Iterator[tuple[Text, Figure, Reading]]:
    """Yield each figure with its reading, and with the text that printed it before any correction."""
    readings = [reading for text in interpreted.texts for reading in text.readings if not reading.former]
    for reading in readings:
        for figure in reading.figures:
            if figure.origin:
                yield interpreted.before_correction.get(figure.origin, figure.origin), figure, reading


def _classify(figure: Figure, reading: Reading, edges: Set[Decimal], *, is_value: bool) -> tuple[FigureKind, str]:
    """Return a figure's kind, and the reason if it is set aside."""
    if figure.struck:
        return FigureKind.IGNORED, str(Use.STRUCK)
    if reading.use == Use.CONDITION:
        return FigureKind.CONDITION, ""
    if is_value:
        return FigureKind.VALUE, ""
    if reading.use not in (Use.VALUE, Use.LEFT_OVER):
        return FigureKind.IGNORED, reading.reason or str(reading.use)
    return (FigureKind.CONDITION if _numbers(figure) & edges else FigureKind.UNACCOUNTED), ""


def _is_value(
    figure: Figure, reading: Reading, statements: Sequence[Statement], values: Set[tuple[str, Outcome]]
) -> bool:
    """Return whether an entry for the figure's text uses it, or the parser's reading of it is among `values`."""
    numbers = _numbers(figure)
    if any(numbers.intersection(statement.outcome.numbers) for statement in statements):
        return True
    is_value_in_prose = any(statement.outcome.digest for statement in statements)
    if is_value_in_prose and reading.use in (Use.VALUE, Use.LEFT_OVER):
        return True
    if reading.use != Use.VALUE:
        return False
    return any((parameter.name, reading.outcome) in values for parameter in reading.parameters)


def _numbers(figure: Figure) -> set[Decimal]:
    return {number * scale for number in possible_numbers(figure.text) for scale in (1, figure.scale)}


def _band_edges(statements: Sequence[Statement]) -> set[Decimal]:
    """Return the edges of the bands. "From 181 days" is stored as "above 180", so each edge plus 1 is included too."""
    bands = [ranges for statement in statements for ranges in statement.scope.bands.values()]
    edges = {edge for ranges in bands for span in ranges.spans for edge, _ in span}
    return {abs(edge) + step for edge in edges if edge.is_finite() for step in (0, 1)}
