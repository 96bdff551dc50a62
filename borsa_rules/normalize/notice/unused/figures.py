"""Finds the figures that could be a limit and gave no value."""

import re
from collections.abc import Iterator, Sequence

from borsa_rules.model.document import Text
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import comparison, first_token, free_figures, is_cue
from borsa_rules.normalize.words.numbers import readings as numbers_in
from borsa_rules.normalize.words.sense import SenseOrigin
from borsa_rules.normalize.words.tokens import Figure

# These uses excuse a figure only while nobody has struck it out.
_EXCUSES = (Use.IGNORED, Use.NAME, Use.CHOICE, Use.DESCRIPTION)
# Most numbers in these units count something else, such as the days of a notice period.
_EVERYDAY_UNITS = ("days", "pieces", "count", "multiple")
# 2000 is a likely limit, and an unlikely year.
_YEAR = re.compile(r"20(?!00)[0-4]\d")
_ROUGHLY = {"about", "around", "approximately", "roughly", "almost", "nearly", "circa", "quasi", "mediamente"}
_OWN_PARTS = (SenseOrigin.SENTENCE, SenseOrigin.LEAD_IN, SenseOrigin.HEADER, SenseOrigin.LABEL)


def unused_figures(text: ReadText, on_parameters: bool) -> list[Reading]:
    """Return the figures left over. `on_parameters` says that the document's cover is about trading parameters."""
    left = [reading for reading in text.readings if reading.use == Use.LEFT_OVER or _is_excused_change(reading)]
    return [reading for reading in (*left, *_never_read(text)) if _could_be_a_limit(reading, on_parameters)]


def _is_excused_change(reading: Reading) -> bool:
    return reading.use in _EXCUSES and any(
        figure.replaces and not figure.use and not figure.bare for figure in reading.figures
    )


def _never_read(text: ReadText) -> Iterator[Reading]:
    """Yield the figures that have no reading at all, so that a fault in the reader cannot hide one."""
    read: dict[Text | None, list[Figure]] = {}
    for figure in (figure for reading in text.readings for figure in reading.figures):
        read.setdefault(figure.origin, []).extend(filter(None, [figure, figure.replaces]))
    for child, above in text.outline.walk():
        context = Context(block=child.block, own_words=not child.in_annex).within(*(node.sense for node in above))
        for passage in child.passages:
            for figure in free_figures(passage.items):
                if not any(other.covers(figure) for other in read.get(figure.origin, [])):
                    yield Reading(FigurePlace.of(figure), Use.LEFT_OVER, context, (figure,))
            for figure in free_figures(passage.former.items if passage.former else ()):
                if figure.struck and not any(other.struck for other in read.get(figure.origin, [])):
                    yield Reading(FigurePlace.of(figure), Use.LEFT_OVER, context, (figure,), former=True)


def _could_be_a_limit(reading: Reading, on_parameters: bool) -> bool:
    context = reading.context
    if not reading.figures:
        return bool(reading.parameters or reading.problem) or context.in_parameter_section
    figure = reading.figures[0]
    if figure.ordinal or (figure.spelled and figure.unit == "days" and figure.scale > 1):
        return False
    own, is_named = [sense for sense in context.senses if sense.part in _OWN_PARTS], _is_named(reading)
    is_near_a_name = is_named or context.in_parameter_section or bool(reading.parameters)
    is_marked = bool(figure.replaces) or figure.struck
    if figure.is_factor and not context.own_words:
        return is_near_a_name
    if figure.bare or figure.unit in _EVERYDAY_UNITS:
        is_changed = is_marked or any(Cue.CHANGE in sense.cues for sense in own)
        return (is_named and is_changed) or (is_near_a_name and (is_marked or context.row > 0))
    return figure.sign == "±" or is_near_a_name or on_parameters


def states_a_limit(reading: Reading) -> bool:
    """Return whether a figure in doubt counts in a Notice whose cover is about something else, such as a calendar.

    It must be signed or replace another; or its own sentence or row must name a limit, and give it a limit's unit.
    """
    if any(figure.sign == "±" or figure.replaces for figure in reading.figures):
        return True
    own = [sense for sense in reading.context.senses if sense.part in _OWN_PARTS]
    is_changed = any(not sense.cues.isdisjoint((Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED)) for sense in own)
    has_its_unit = any(figure.looks_like_limit or (figure.unit and reading.parameters) for figure in reading.figures)
    return _is_named(reading) and (
        is_changed or has_its_unit or (reading.context.in_parameter_section and not reading.context.own_words)
    )


def _is_named(reading: Reading) -> bool:
    own = [sense for sense in reading.context.senses if sense.part in _OWN_PARTS]
    return any(sense.names_parameter or sense.strong_families or Cue.LIMIT in sense.cues for sense in own)


def beyond_the_annex(readings: Sequence[Reading], annex: Sequence[Reading]) -> list[Reading]:
    """Leave out each figure of a Notice's own words that only repeats one of its annex, or gives a reason for it.

    The annex has the rows, so it is the one to read. `annex` has the edges of its bands as well as its values.
    """
    has_values = any(reading.use == Use.VALUE for reading in annex)
    return [
        reading
        for reading in readings
        if not (reading.context.own_words and (_repeats(reading, annex) or (has_values and _is_a_reason(reading))))
    ]


def _is_a_reason(reading: Reading) -> bool:
    """Return whether a figure only reports something: "80% of the halts were in short bonds".

    It is a year or an estimate; or its sentence names no limit, and it is not what something is set to.
    """
    is_understood = reading.use == Use.VALUE and not reading.context.doubts
    if is_understood or not reading.figures or reading.context.row:
        return False
    figure = reading.figures[0]
    sense = next((sense for sense in reversed(reading.context.senses) if figure in sense.items), None)
    if sense is None or figure.sign == "±" or figure.replaces or figure.is_factor:
        return False
    before = [item for item in sense.items[: sense.items.index(figure)] if not is_cue(item, Cue.ARTICLE)]
    if (figure.bare and _YEAR.fullmatch(figure.text)) or any(
        first_token(item).text in _ROUGHLY for item in before[-2:]
    ):
        return True
    is_set = bool(before) and (comparison(before[-1]) in ("to", "=") or first_token(before[-1]).text == "at")
    names_a_limit = sense.names_parameter or not sense.cues.isdisjoint((Cue.LIMIT, Cue.EFFECTIVE, Cue.NEW))
    return reading.use != Use.VALUE and not (is_set or names_a_limit)


def _repeats(reading: Reading, annex: Sequence[Reading]) -> bool:
    markets = reading.context.markets
    near = [other for other in annex if not markets or not other.context.markets or markets & other.context.markets]
    if not reading.figures or reading.figures[0].is_factor:
        families = {parameter.family for parameter in reading.parameters} | set(reading.context.families)
        return any(parameter.family in families for other in near for parameter in other.parameters)
    if reading.use == Use.VALUE and markets and not reading.context.doubts:
        return any(_gives_the_same(reading, other) for other in near)
    figures = filter(None, [reading.figures[0], reading.figures[0].replaces])
    printed = {number for other in near for figure in other.figures for number in _numbers(figure)}
    return all(not printed.isdisjoint(_numbers(figure)) for figure in figures)


def _gives_the_same(reading: Reading, other: Reading) -> bool:
    shares_cases = any(scope.overlaps(row) for scope in reading.context.cases for row in other.context.cases)
    shares_parameter = any(parameter in other.parameters for parameter in reading.parameters)
    return shares_cases and shares_parameter and reading.outcome == other.outcome


def _numbers(figure: Figure) -> set[object]:
    parts = filter(None, [figure, figure.down, figure.replaces])
    return {number * part.scale for part in parts for number in numbers_in(part.text)}
