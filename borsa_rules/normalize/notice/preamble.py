"""A preamble sums up the annex, and sometimes makes a change that the annex does not show."""

from collections.abc import Sequence

from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.words.numbers import readings as numbers_in


def beyond_the_annex(readings: Sequence[Reading], edges: Sequence[Reading]) -> list[Reading]:
    """Without what the Notice's own words only repeat. The annex has the rows, so it is the one to read.

    `edges` are the figures of the annex's bands.
    """
    annex = [reading for reading in readings if not reading.context.own_words]
    if not annex:
        return list(readings)
    printed = {number for reading in (*annex, *edges) for number in _numbers(reading)}
    return [reading for reading in readings if not reading.context.own_words or not _repeats(reading, annex, printed)]


def _numbers(reading: Reading) -> set[object]:
    figures = [part for figure in reading.figures for part in (figure, figure.replaces) if part]
    found: set[object] = {number * figure.scale for figure in figures for number in numbers_in(figure.text)}
    return found | set(reading.outcome.figures if reading.outcome else ())


def _repeats(reading: Reading, annex: Sequence[Reading], printed: set[object]) -> bool:
    context = reading.context
    near = [
        other
        for other in annex
        if not (context.markets and other.context.markets) or context.markets & other.context.markets
    ]
    if not reading.figures or reading.figures[0].is_factor:
        families = {parameter.family for parameter in reading.parameters} | set(context.families)
        return any(not families or parameter.family in families for other in near for parameter in other.parameters)
    names = {parameter.name for parameter in reading.parameters}
    if names and reading.outcome and not (context.doubts or context.qualms):
        same = [other for other in near if names & {parameter.name for parameter in other.parameters}]
        overlapping = [
            other
            for other in same
            if any(scope.overlaps(row) for scope in context.cases for row in other.context.cases)
        ]
        return any(other.outcome == reading.outcome for other in overlapping) or (
            not context.markets and any(_numbers(reading) <= _numbers(other) for other in annex)
        )
    return not _numbers(reading).isdisjoint(printed) or any(_is_prose_on(other, reading) for other in near)


def _is_prose_on(other: Reading, reading: Reading) -> bool:
    """A duty that the annex gives in words has no figure to compare."""
    is_prose = bool(other.outcome and other.outcome.digest)
    return is_prose and any(parameter.family in reading.context.families for parameter in other.parameters)
