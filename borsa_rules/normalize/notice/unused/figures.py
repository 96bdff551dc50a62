"""Finds the figures that could be a limit and gave no value."""

import re
from collections.abc import Iterator, Mapping, Sequence

from borsa_rules.model.document import Text
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading
from borsa_rules.normalize.notice.reach import families_of
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.words import numbers
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, comparison, free_figures, is_cue
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.qualifiers import overlap
from borsa_rules.normalize.words.sense import Sense, SenseOrigin
from borsa_rules.normalize.words.tokens import Figure

# A figure with one of these uses is no limit, unless the document edits it.
_HARMLESS_USES = (Use.IGNORED, Use.NAME, Use.CHOICE, Use.DESCRIPTION)
# Most numbers in these units count something else, such as the days of a notice period.
_EVERYDAY_UNITS = ("days", "pieces", "count", "multiple")
# 2000 is a likely limit, and an unlikely year.
_YEAR = re.compile(r"20(?!00)[0-4]\d")
_ROUGHLY = {"about", "around", "approximately", "roughly", "almost", "nearly", "circa", "quasi", "mediamente"}
_NEAREST_ORIGINS = (SenseOrigin.SENTENCE, SenseOrigin.LEAD_IN, SenseOrigin.HEADER, SenseOrigin.LABEL)


def unused_figures(text: InterpretedText, *, on_parameters: bool) -> list[Reading]:
    """Return the unused figures that could be limits. `on_parameters` is True if the cover is about parameters."""
    left_over = [
        reading for reading in text.readings if reading.use == Use.LEFT_OVER or _is_changed_though_harmless(reading)
    ]
    left_over += _never_read(text)
    return [reading for reading in left_over if _could_be_a_limit(reading, on_parameters=on_parameters)]


def _is_changed_though_harmless(reading: Reading) -> bool:
    return reading.use in _HARMLESS_USES and any(
        figure.replaces and not figure.use and not figure.bare for figure in reading.figures
    )


def _never_read(text: InterpretedText) -> Iterator[Reading]:
    """Yield the figures that have no reading at all, so that a fault in the reader cannot hide one."""
    read: dict[Text | None, list[Figure]] = {}
    for reading in text.readings:
        for figure in reading.figures:
            read.setdefault(figure.origin, []).extend(filter(None, [figure, figure.replaces]))
    for child, above in text.outline.walk():
        for figure, former in (missed for passage in child.passages for missed in _not_among(read, passage)):
            root = Context(block=child.block, in_notice_text=not child.in_annex)
            context = root.within(*(node.sense for node in above))
            yield Reading(PrintedValue.of(figure), Use.LEFT_OVER, context, (figure,), former=former)


def _not_among(read: Mapping[Text | None, list[Figure]], passage: Passage) -> Iterator[tuple[Figure, bool]]:
    """Yield each figure that has no reading, and whether it comes from the wording before the amendment."""
    for figure in free_figures(passage.items):
        if not any(other.covers(figure) for other in read.get(figure.origin, [])):
            yield figure, False
    for figure in free_figures(passage.former.items if passage.former else ()):
        if figure.struck and not any(other.struck for other in read.get(figure.origin, [])):
            yield figure, True


def _could_be_a_limit(reading: Reading, *, on_parameters: bool) -> bool:
    context = reading.context
    if not reading.figures:
        return bool(reading.parameters or reading.problem) or context.in_parameter_section
    figure = reading.figures[0]
    is_weeks_in_words = figure.spelled and figure.unit == "days" and figure.scale > 1
    if figure.ordinal or is_weeks_in_words:
        return False
    if figure.is_factor and not context.in_notice_text:
        return _is_near_a_parameter(reading)
    if figure.bare or figure.unit in _EVERYDAY_UNITS:
        return _is_count_of_a_limit(reading)
    return figure.sign == "±" or on_parameters or _is_near_a_parameter(reading)


def _is_count_of_a_limit(reading: Reading) -> bool:
    """Return whether a plain count could be a limit. It must be edited, in a table, or said to change."""
    figure = reading.figures[0]
    if figure.replaces or figure.struck or reading.context.row > 0:
        return _is_near_a_parameter(reading)
    return _names_a_limit(reading) and any(Cue.CHANGE in sense.cues for sense in _nearest_senses(reading))


def _is_near_a_parameter(reading: Reading) -> bool:
    return bool(reading.parameters) or reading.context.in_parameter_section or _names_a_limit(reading)


def states_a_limit(reading: Reading) -> bool:
    """Return whether a figure looks like a limit, in a Notice whose cover is about something else, such as a calendar.

    It must have "±" or replace another figure; or be named as a limit, and change, have a unit or be in annexed rules.
    """
    if any(figure.sign == "±" or figure.replaces for figure in reading.figures):
        return True
    is_changed = any(sense.has_cue(Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED) for sense in _nearest_senses(reading))
    has_its_unit = any(figure.looks_like_limit or (figure.unit and reading.parameters) for figure in reading.figures)
    is_in_annexed_rules = reading.context.in_parameter_section and not reading.context.in_notice_text
    return _names_a_limit(reading) and (is_changed or has_its_unit or is_in_annexed_rules)


def _nearest_senses(reading: Reading) -> list[Sense]:
    """Return the senses of a figure's sentence, lead-in, column header and row label."""
    return [sense for sense in reading.context.senses if sense.origin in _NEAREST_ORIGINS]


def _names_a_limit(reading: Reading) -> bool:
    senses = _nearest_senses(reading)
    return any(sense.names_parameter or sense.strong_families or Cue.LIMIT in sense.cues for sense in senses)


def without_repeats_of_annex(readings: Sequence[Reading], annex: Sequence[Reading]) -> list[Reading]:
    """Drop each figure in a Notice's announcement that only repeats a figure of the annex, or explains the change.

    The annex is preferred because it is more detailed. `annex` includes the edges of bands as well as the values.
    """
    has_values = any(reading.use == Use.VALUE for reading in annex)

    def adds_nothing(reading: Reading) -> bool:
        return _repeats(reading, annex) or (has_values and _is_background_figure(reading))

    return [reading for reading in readings if not (reading.context.in_notice_text and adds_nothing(reading))]


def _is_background_figure(reading: Reading) -> bool:
    """Return whether a figure is only background information, as in "80% of the halts were in short bonds".

    That is so for a year or an estimate, or if the sentence names no limit and sets nothing to the figure.
    """
    is_understood = reading.use == Use.VALUE and not reading.context.doubts
    if is_understood or not reading.figures or reading.context.row:
        return False
    figure = reading.figures[0]
    sense = next((sense for sense in reversed(reading.context.senses) if figure in sense.items), None)
    if sense is None or figure.sign == "±" or figure.replaces or figure.is_factor:
        return False
    before = [item for item in sense.items[: sense.items.index(figure)] if not is_cue(item, Cue.ARTICLE)]
    if _is_year_or_estimate(figure, before):
        return True
    return reading.use != Use.VALUE and not _sets_a_limit(sense, before)


def _is_year_or_estimate(figure: Figure, before: Sequence[Item]) -> bool:
    is_year = figure.bare and _YEAR.fullmatch(figure.text) is not None
    return is_year or any(item.first.text in _ROUGHLY for item in before[-2:])


def _sets_a_limit(sense: Sense, before: Sequence[Item]) -> bool:
    """Return whether a sentence names a limit, or the last word `before` its figure is one such as "to" or "at"."""
    is_set = any(comparison(item) in ("to", "=") or item.first.text == "at" for item in before[-1:])
    return is_set or sense.names_parameter or sense.has_cue(Cue.LIMIT, Cue.EFFECTIVE, Cue.NEW)


def _repeats(reading: Reading, annex: Sequence[Reading]) -> bool:
    markets = reading.context.markets
    near = [other for other in annex if not markets or not other.context.markets or markets & other.context.markets]
    if not reading.figures or reading.figures[0].is_factor:
        families = families_of(reading)
        return any(parameter.family in families for other in near for parameter in other.parameters)
    if reading.use == Use.VALUE and markets and not reading.context.doubts:
        return any(_gives_the_same(reading, other) for other in near)
    return _is_printed_in(near, reading.figures[0])


def _is_printed_in(readings: Sequence[Reading], figure: Figure) -> bool:
    """Return whether a figure's number, and the number that it replaces, both appear in the readings."""
    printed = {number for reading in readings for other in reading.figures for number in _numbers(other)}
    return all(not printed.isdisjoint(_numbers(part)) for part in (figure, figure.replaces) if part)


def _gives_the_same(reading: Reading, other: Reading) -> bool:
    shares_parameter = any(parameter in other.parameters for parameter in reading.parameters)
    return shares_parameter and reading.outcome == other.outcome and overlap(reading.context.cases, other.context.cases)


def _numbers(figure: Figure) -> set[object]:
    parts = filter(None, [figure, figure.down, figure.replaces])
    return {number * part.scale for part in parts for number in numbers.possible_numbers(part.text)}
