"""A footnote explains, dates the values that carry its mark, or makes an exception to them."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.finding import Code
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.normalize.meaning.context import Context, fits
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, doubted, the_rest
from borsa_rules.normalize.meaning.sentences import read_paragraph
from borsa_rules.normalize.meaning.values import read_prose, unit_of
from borsa_rules.normalize.outline.nodes import HEADINGS, Footnote, Node, Outline
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, first_token, free_figures, is_cue, mentions_in, sentences
from borsa_rules.normalize.words.periods import dates_in, periods_of
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin, sense_of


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


def with_footnote(footnote: Footnote, readings: Sequence[Reading], outline: Outline, nowhere: Context) -> list[Reading]:
    """Return the readings with those of a footnote. It is the value, in words, of a cell that holds only its mark."""
    prose = [reading for reading in _marked(footnote, readings) if reading.outcome and reading.outcome.digest]
    marks = [reading for reading in prose if reading.spot.printed.strip("() ") == footnote.mark]
    if not marks:
        return [*readings, *_read_exception(footnote, readings, outline, nowhere)]
    worded = [found for one in marks for found in read_prose([footnote.passage], one.parameters, one.context, one.spot)]
    return [*(reading for reading in readings if reading not in marks), *worded]


def _read_exception(
    footnote: Footnote, readings: Sequence[Reading], outline: Outline, nowhere: Context
) -> list[Reading]:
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
        measure = Sense(
            measures=tuple((parameter.name,) for parameter in named or reading.parameters), part=SenseOrigin.LABEL
        )
        context = replace(reading.context.within(measure), block=footnote.block, row=0, listed=True)
        # A mark on a header or a lead-in is over many rows, and the exception is for those that it speaks of.
        found += [inner for inner in read_paragraph(items, passage, context)[0] if _is_within(inner, reading, marked)]
    around = replace(marked[0].context if marked else nowhere, block=footnote.block, row=0)
    if marked and not found and not passage.struck:
        found = _read_as_paragraph(footnote, items, _under_mark(footnote, marked))
    elif not marked and not passage.struck:
        found = _doubts(footnote, items, _around_mark(footnote, outline, nowhere), read=set())
    return found + the_rest(items, found, around)


def _under_mark(footnote: Footnote, marked: Sequence[Reading]) -> list[Context]:
    """Return the contexts of the marked values, each only as far in as the words that carry the mark."""
    contexts: dict[tuple[Scope, ...], Context] = {}
    for context in (reading.context for reading in marked):
        depth = max(at for at, sense in enumerate(context.senses, 1) if footnote.mark in sense.marks)
        outer = replace(context, senses=(), cases=(EVERYTHING,), block=footnote.block, row=0, listed=False)
        outer = outer.within(*context.senses[:depth])
        contexts[outer.cases] = outer
    return list(contexts.values())


def _around_mark(footnote: Footnote, outline: Outline, nowhere: Context) -> list[Context]:
    """Return the section on parameters that holds a note's mark, or else the note itself, if there is one."""
    before = [(child, above) for child, above in outline.walk() if child.block <= footnote.after]
    marked = [pair for pair in before if any(footnote.mark in passage.marks for passage in pair[0].passages)]
    for child, above in (marked or before)[-1:]:
        headings = [node for node in (*above, child) if isinstance(node, Node) and node.kind in HEADINGS]
        context = nowhere.within(*(node.sense for node in headings))
        if child.in_annex and context.in_parameter_section:
            return [replace(context, section=headings[-1].section)]
    return []


def _read_as_paragraph(footnote: Footnote, items: Sequence[Item], contexts: Sequence[Context]) -> list[Reading]:
    """Read a note that is no exception in the unit of its values, such as "Below a price of 0.1, Y is doubled"."""
    found: list[Reading] = []
    if not all(figure.bare for figure in free_figures(items)):
        found = [one for outer in contexts for one in read_paragraph(items, footnote.passage, outer)[0]]
    read = {reading.spot.start for reading in found if reading.use == Use.VALUE}
    return found + _doubts(footnote, items, contexts, read)


def _doubts(footnote: Footnote, items: Sequence[Item], contexts: Sequence[Context], read: set[int]) -> list[Reading]:
    """Return a doubt for whatever a note says of a limit, unless it gave a value."""
    words = [word for sentence in sentences(items) for word in _altering_words(sentence, read)]
    return [doubted(FigurePlace.at(footnote.passage), one, Code.UNREAD_CONDITION, words) for one in contexts if words]


def _altering_words(sentence: Sequence[Item], read: set[int]) -> list[str]:
    """Return the words by which a note's sentence may alter a limit. `read` holds the start of each value read."""
    sense = sense_of(sentence, running=True)
    is_a_letter = any(name.startswith("price_limit.") for names in sense.measures for name in names)
    names_a_limit = is_a_letter or Cue.LIMIT in sense.cues
    figures = [
        figure.printed
        for figure in free_figures(sentence)
        if figure.start not in read and (figure.unit == "multiple" or figure.of or (figure.bare and names_a_limit))
    ]
    if figures or any(first_token(item).start in read for item in sentence):
        return figures
    cues = [Cue.EXCLUDED]
    if names_a_limit or sense.names_parameter:
        cues += [Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED]
    explains_a_mark = sense.status == "not_admitted" and not sense.has_facts
    if len(sentence) <= LONGEST_LABEL and not explains_a_mark:
        cues += [Cue.ONLY, Cue.NEGATION, Cue.DENIAL]  # "Except warrants"
    return [word.words for word in mentions_in(sentence) if is_cue(word, *cues) or word.term.status == "no_limit"]


def _is_within(exception: Reading, reading: Reading, marked: Sequence[Reading]) -> bool:
    def overlaps(other: Reading) -> bool:
        return any(scope.overlaps(around) for scope in exception.context.cases for around in other.context.cases)

    return overlaps(reading) or not any(map(overlaps, marked))
