"""Reads footnotes. One may explain the values that carry its mark, date them, or make an exception to them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.model.finding import Code
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.context import Context, fits
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, doubt_reading, remaining_figures
from borsa_rules.normalize.meaning.sentences import read_paragraph
from borsa_rules.normalize.meaning.values import read_prose, unit_of
from borsa_rules.normalize.outline.nodes import HEADINGS, Footnote, Node, Outline
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, free_figures, is_cue, mentions_in, sentences
from borsa_rules.normalize.words.periods import dates_in, periods_of
from borsa_rules.normalize.words.qualifiers import overlap
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin, sense_of


def _values_with_mark(footnote: Footnote, readings: Sequence[Reading], *, with_old: bool = False) -> list[Reading]:
    """Return the values that a footnote refers to, using the nearest earlier block that has its mark."""
    values = [reading for reading in readings if footnote.mark in reading.context.marks]
    values = [value for value in dict.fromkeys(values) if _is_value(value, with_old=with_old)]
    nearest = max((value.context.block for value in values if value.context.block <= footnote.after), default=0)
    senses = {sense for value in values if value.context.block == nearest for sense in value.context.senses}
    with_mark = {sense for sense in senses if footnote.mark in sense.marks}
    return [value for value in values if not with_mark.isdisjoint(value.context.senses)]


def _is_value(reading: Reading, *, with_old: bool) -> bool:
    is_old = reading.former or reading.printed.struck
    return reading.use in (Use.VALUE, Use.LEFT_OVER) and (with_old or not is_old)


def dated_by_footnotes(readings: list[Reading], outline: Outline, published: date | None) -> list[Reading]:
    """Return the readings, with the dates that footnotes such as "From 3 May" give to the values that they mark."""
    for footnote in outline.footnotes:
        items = footnote.passage.items
        periods = periods_of(dates_in(items, published))
        if periods and not (free_figures(items) or footnote.passage.struck):
            marked = _values_with_mark(footnote, readings, with_old=True)
            words = sense_of(items, is_prose=True)
            sense = Sense(periods=periods, restrictions=words.restrictions, unread=words.unread, items=items)
            dated = {reading: replace(reading, context=reading.context.within(sense)) for reading in marked}
            readings = [dated.get(reading, reading) for reading in readings]
    return readings


def with_footnote(footnote: Footnote, readings: Sequence[Reading], outline: Outline, root: Context) -> list[Reading]:
    """Return the readings plus those of a footnote. `root` is the context to use if no value has its mark."""
    marked = _values_with_mark(footnote, readings)
    # If a cell contains only the footnote's mark, the footnote's text is that cell's value.
    if cells := [value for value in marked if value.is_prose and value.printed.text.strip("() ") == footnote.mark]:
        result = [reading for reading in readings if reading not in cells]
        for cell in cells:
            result += read_prose([footnote.passage], cell.parameters, cell.context, cell.printed)
        return result
    return [*readings, *_read_footnote(footnote, marked, outline, root)]


def _read_footnote(footnote: Footnote, marked: Sequence[Reading], outline: Outline, root: Context) -> list[Reading]:
    items = bind_bands(footnote.passage.items, in_label=False)
    readings = _read_exception(footnote, items, marked)
    if not readings and not footnote.passage.struck:
        if marked:
            readings = _read_as_paragraph(footnote, items, _contexts_at_mark(footnote, marked))
        else:
            readings = _doubts(footnote, items, _section_of_mark(footnote, outline, root), read=set())
    context = replace(marked[0].context if marked else root, block=footnote.block, row=0)
    return readings + remaining_figures(items, readings, context)


def _read_exception(footnote: Footnote, items: Sequence[Item], marked: Sequence[Reading]) -> list[Reading]:
    """Read a footnote such as "For the STAR segment the limit is 4%", once for each value that carries its mark."""
    units = {unit_of(figure) for figure in free_figures(items) if not figure.spelled and not figure.bare}
    readings: list[Reading] = []
    for value in marked:
        parameters = [parameter for parameter in value.parameters if any(fits(parameter, unit) for unit in units)]
        if not parameters and footnote.passage.has_cue(Cue.EXCLUDED):
            parameters = list(value.parameters)
        if not parameters:
            continue
        named = Sense(measures=tuple((parameter.name,) for parameter in parameters), origin=SenseOrigin.LABEL)
        context = replace(value.context.within(named), block=footnote.block, row=0, listed=True)
        exceptions, _ = read_paragraph(items, footnote.passage, context)
        readings += [exception for exception in exceptions if _applies_to(exception, value, marked)]
    return readings


def _contexts_at_mark(footnote: Footnote, marked: Sequence[Reading]) -> list[Context]:
    """Return the contexts of the marked values, each cut off after the heading, label or cell that has the mark."""
    contexts: dict[tuple[Scope, ...], Context] = {}
    for context in (reading.context for reading in marked):
        depth = max(at for at, sense in enumerate(context.senses, 1) if footnote.mark in sense.marks)
        outer = replace(context, block=footnote.block, row=0, listed=False).with_only(context.senses[:depth])
        contexts[outer.cases] = outer
    return list(contexts.values())


def _section_of_mark(footnote: Footnote, outline: Outline, root: Context) -> list[Context]:
    """Return the context of the parameter section with a footnote's mark or, if none is marked, the footnote itself."""
    before = [(child, above) for child, above in outline.walk() if child.block <= footnote.after]
    marked = [pair for pair in before if any(footnote.mark in passage.marks for passage in pair[0].passages)]
    for child, above in (marked or before)[-1:]:
        headings = [node for node in (*above, child) if isinstance(node, Node) and node.kind in HEADINGS]
        context = root.within(*(node.sense for node in headings))
        if child.in_annex and context.in_parameter_section:
            return [replace(context, section=headings[-1].section)]
    return []


def _read_as_paragraph(footnote: Footnote, items: Sequence[Item], contexts: Sequence[Context]) -> list[Reading]:
    """Read a footnote as an ordinary paragraph, such as "Below a price of 0.1, Y is doubled"."""
    readings: list[Reading] = []
    if not all(figure.bare for figure in free_figures(items)):
        for context in contexts:
            readings += read_paragraph(items, footnote.passage, context)[0]
    read = {reading.printed.start for reading in readings if reading.use == Use.VALUE}
    return readings + _doubts(footnote, items, contexts, read)


def _doubts(footnote: Footnote, items: Sequence[Item], contexts: Sequence[Context], read: set[int]) -> list[Reading]:
    """Return a doubt in each context if the footnote has words that may change a limit and were not read as a value."""
    words = [word for sentence in sentences(items) for word in _altering_words(sentence, read)]
    printed = PrintedValue.at(footnote.passage)
    return [doubt_reading(printed, context, Code.UNREAD_CONDITION, words) for context in contexts if words]


def _altering_words(sentence: Sequence[Item], read: set[int]) -> list[str]:
    """Return the words by which a note's sentence may alter a limit. `read` holds the start of each value read."""
    sense = sense_of(sentence, is_prose=True)
    is_a_letter = any(name.startswith("price_limit.") for names in sense.measures for name in names)
    names_a_limit = is_a_letter or Cue.LIMIT in sense.cues
    figures = [
        figure.printed
        for figure in free_figures(sentence)
        if figure.start not in read
        and (figure.unit == "multiple" or figure.multiple_of or (figure.bare and names_a_limit))
    ]
    if figures or any(item.first.start in read for item in sentence):
        return figures
    return _altering_cues(sense, names_a_limit=names_a_limit)


def _altering_cues(sense: Sense, *, names_a_limit: bool) -> list[str]:
    """Return the words by which a sentence with no figure may change, lift or restrict a limit."""
    cues = [Cue.EXCLUDED]
    if names_a_limit or sense.names_parameter:
        cues += [Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED]
    explains_a_mark = sense.status == "not_admitted" and not sense.has_facts
    if len(sense.items) <= LONGEST_LABEL and not explains_a_mark:
        cues += [Cue.ONLY, Cue.NEGATION, Cue.DENIAL]  # "Except warrants"
    return [word.words for word in mentions_in(sense.items) if is_cue(word, *cues) or word.term.status == "no_limit"]


def _applies_to(exception: Reading, reading: Reading, marked: Sequence[Reading]) -> bool:
    """Return whether an exception is for this value. A mark on a header covers many rows, and it may name only some."""

    cases = exception.context.cases
    return overlap(cases, reading.context.cases) or not any(overlap(cases, other.context.cases) for other in marked)
