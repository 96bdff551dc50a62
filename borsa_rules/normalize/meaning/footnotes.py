"""A footnote explains, dates the values that carry its mark, or makes an exception to them."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.normalize.meaning.context import Context, fits
from borsa_rules.normalize.meaning.reading import Reading, the_rest
from borsa_rules.normalize.meaning.sentences import read_paragraph
from borsa_rules.normalize.meaning.values import read_prose, unit_of
from borsa_rules.normalize.outline.nodes import Footnote, Outline
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import free_figures
from borsa_rules.normalize.words.periods import dates_in, periods_of
from borsa_rules.normalize.words.sense import Part, Sense, sense_of


def _marked(footnote: Footnote, readings: Sequence[Reading], with_old: bool = False) -> list[Reading]:
    """The values under its mark, in the nearest block before it that has the mark."""
    carrying = [
        (reading, sense)
        for reading in readings
        if reading.use in (Use.VALUE, Use.LEFT_OVER) and (with_old or not (reading.former or reading.spot.struck))
        for sense in reading.context.senses
        if footnote.mark in sense.marks
    ]
    nearest = max(
        (reading.context.block for reading, _ in carrying if reading.context.block <= footnote.after), default=0
    )
    senses = [sense for reading, sense in carrying if reading.context.block == nearest]
    return list(dict.fromkeys(reading for reading, sense in carrying if sense in senses))


def dated_by_footnotes(readings: list[Reading], outline: Outline) -> list[Reading]:
    for footnote in outline.footnotes:
        items = footnote.passage.items
        marked = [] if free_figures(items) or footnote.passage.struck else _marked(footnote, readings, with_old=True)
        periods = periods_of(dates_in(items, marked[0].context.published)) if marked else ()
        if periods:
            words = sense_of(items, running=True)
            sense = Sense(periods=periods, restrictions=words.restrictions, unread=words.unread, items=items)
            readings = [
                replace(found, context=found.context.within(sense)) if found in marked else found for found in readings
            ]
    return readings


def with_footnote(footnote: Footnote, readings: Sequence[Reading], nowhere: Context) -> list[Reading]:
    """Return the readings with those of a footnote. It is the value, in words, of a cell that holds only its mark."""
    prose = [reading for reading in _marked(footnote, readings) if reading.outcome and reading.outcome.digest]
    marks = [reading for reading in prose if reading.spot.printed.strip("() ") == footnote.mark]
    if not marks:
        return [*readings, *_read_exception(footnote, readings, nowhere)]
    worded = [found for one in marks for found in read_prose([footnote.passage], one.parameters, one.context, one.spot)]
    return [*(reading for reading in readings if reading not in marks), *worded]


def _read_exception(footnote: Footnote, readings: Sequence[Reading], nowhere: Context) -> list[Reading]:
    """ "(*) For the STAR segment the limit is 4%" is read once for each value that carries the mark."""
    passage = footnote.passage
    items = bind_bands(passage.items, in_label=False)
    units = {unit_of(figure) for figure in free_figures(items) if not figure.spelled and not figure.bare}
    marked = _marked(footnote, readings)
    found: list[Reading] = []
    for reading in marked:
        named = [parameter for parameter in reading.parameters if any(fits(parameter, unit) for unit in units)]
        if not named and not (passage.has_cue(Cue.EXCLUDED) and reading.parameters):
            continue
        measure = Sense(measures=tuple((parameter.name,) for parameter in named or reading.parameters), part=Part.LABEL)
        context = replace(reading.context.within(measure), block=footnote.block, row=0, listed=True)
        # A mark on a header or a lead-in is over many rows, and the exception is for those that it speaks of.
        found += [inner for inner in read_paragraph(items, passage, context)[0] if _is_within(inner, reading, marked)]
    around = replace(marked[0].context if marked else nowhere, block=footnote.block, row=0)
    return found + the_rest(items, found, around)


def _is_within(exception: Reading, reading: Reading, marked: Sequence[Reading]) -> bool:
    def overlaps(other: Reading) -> bool:
        return any(scope.overlaps(around) for scope in exception.context.cases for around in other.context.cases)

    return overlaps(reading) or not any(map(overlaps, marked))
