"""Reads the sentences of a paragraph, a list item or a cell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.carry_over import carried_over, sense_for_next_sentence
from borsa_rules.normalize.meaning.clauses import Clause, clauses
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, stated, used_as
from borsa_rules.normalize.meaning.subordinate_clauses import SentenceParts, is_break, split_sentence
from borsa_rules.normalize.meaning.values import (
    join_adjacent,
    looks_fused,
    parameters_meant,
    phrase_sense,
    read_prose,
    read_value,
    targets_of,
)
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.doubts import hedging_words, restricting_words, unread_words
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    has_cue,
    is_cue,
    mentions_in,
    sentences,
    unknown_words,
    value_figures,
    with_cue,
)
from borsa_rules.normalize.words.numbers import decimal_mark
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.periods import DateRole, Period, dates_in, periods_of
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, sense_of
from borsa_rules.normalize.words.tokens import Figure


def read_paragraph(
    items: Sequence[Item], passage: Passage, context: Context, earlier: Sense | None = None
) -> tuple[list[Reading], Sense | None]:
    """Return a paragraph's readings, and the sense that the next one inherits. `earlier` is what this one inherits."""
    if any(mention.term.measure for mention in mentions_in(items)):
        whole = sense_of(items, is_prose=True)
        if obligation := read_obligation(whole, passage, context, whole.cases):
            return obligation, earlier
    readings: list[Reading] = []
    for words in sentences(join_adjacent(items)):
        sentence_readings, earlier = _read_sentence(words, passage, context, earlier)
        readings += sentence_readings
    if passage.former:
        readings += read_former_text(passage.former, context)
    return readings, earlier


def unused_words(sentence: Sequence[Item], context: Context) -> Sense:
    """Return a sense that contains only a sentence's doubts: the words that the parser cannot account for."""
    restrictions = restricting_words(sentence)
    if context.in_notice_text:
        restrictions += hedging_words(sentence)
    if has_cue(sentence, Cue.CHANGE):
        restrictions += [mention.words for mention in mentions_in(sentence) if is_cue(mention, Cue.MODAL)]
    named = sense_of(sentence, is_prose=True).markets if context.in_notice_text and context.markets else None
    if named and named.isdisjoint(context.markets):
        restrictions.append("another market than its heading's")
    return Sense(restrictions=tuple(restrictions), unread=tuple(unread_words(sentence)))


def _read_sentence(
    words: Sequence[Item], passage: Passage, context: Context, earlier: Sense | None
) -> tuple[list[Reading], Sense | None]:
    sentence = split_sentence(words, in_notice_text=context.in_notice_text)
    items = sentence.main
    figures = value_figures(items)
    sense = sense_of(items, is_prose=True, marks=passage.marks)
    sense.periods = _periods(items, context)
    if context.in_notice_text and _is_about_a_fee(sense, context):
        return used_as(Use.FEE, figures, context), earlier
    around = context.within(*carried_over(earlier, sense, context), unused_words(words, context))
    if figures:
        mark = decimal_mark(figure.text for figure in passage.figures if figure.unit)
        placed = list(figures_in_context(items, around))
        readings = [reading for figure, inner in placed for reading in _read_figure(figure, inner, mark)]
        readings = [_with_old_if_unchanged(reading) for reading in _with_repeal(readings, items)]
        _, innermost = placed[-1]
    else:
        innermost = around.within(sense)
        readings = _read_without_figure(sentence, passage, innermost) if items else []
    return readings, sense_for_next_sentence(sense, innermost, context, gave_value=bool(figures)) or earlier


def _is_about_a_fee(sense: Sense, context: Context) -> bool:
    """Return whether a sentence sets a fee, and no limit. The fee for handling an error is a parameter."""
    names_limit = sense.names_parameter and "price_limit" in sense.families
    is_signed = any(figure.sign == "±" for figure in value_figures(sense.items))
    is_error_fee = "error_trade" in (*sense.families, *context.families)
    return Cue.FEE in sense.cues and not (names_limit or is_signed or is_error_fee)


def _with_old_if_unchanged(reading: Reading) -> Reading:
    """Set `old` to the new value if a Notice says that it is unchanged, so that it is checked against the history."""
    cues = reading.context.senses[-1].cues
    stays = reading.context.in_notice_text and Cue.UNCHANGED in cues and Cue.CHANGE not in cues
    return replace(reading, old=reading.outcome) if stays and not reading.relative else reading


def _periods(items: Sequence[Item], context: Context) -> tuple[Period, ...]:
    dates = dates_in(items, context.published)
    if not context.in_notice_text:
        return periods_of(dates)
    if value_figures(items) and all(dated.role == DateRole.UNCLEAR for dated in dates):
        # "On 25 February the limit is 10%" is for one session. With a verb of change, it may be permanent.
        sessions = [replace(dated, role=DateRole.SESSION) for dated in dates if dated.is_on_or_after(context.published)]
        dates = [] if has_cue(items, Cue.CHANGE) else sessions
    if context.published:
        dates = [dated for dated in dates if dated.firm or dated.is_on_or_after(context.published)]
    return periods_of(dates, temporary=has_cue(items, Cue.TEMPORARY))


def figures_in_context(items: Sequence[Item], context: Context) -> Iterator[tuple[Figure, Context]]:
    """Yield each value of a sentence, with the context of its own clause."""
    figures = value_figures(items)
    if not figures:
        return
    periods = _periods(items, context)
    # A short list item is read as a label, so its value applies to any market that it names.
    is_label = context.listed and len(items) <= LONGEST_LABEL and not unknown_words(items)
    for figure, clause in zip(figures, clauses(items, figures), strict=True):
        senses = [sense_of(words, is_prose=True) for words in (clause.shared, clause.words) if words]
        if is_label:
            senses = [replace(sense, is_prose=False) for sense in senses]
        if periods:
            senses[-1] = _with_periods(senses[-1], clause, periods, context)
        if figure.measure:
            senses.append(replace(phrase_sense(figure), cues=senses[-1].cues))
        yield figure, context.within(*senses)


def _with_periods(sense: Sense, clause: Clause, periods: tuple[Period, ...], context: Context) -> Sense:
    """Return a clause's sense with the sentence's period, or with its own if the sentence has several."""
    if len(periods) > 1:
        periods = _periods(clause.words, context) or _periods(clause.shared, context) or periods
    if sum(period.end is None for period in periods) > 1:
        return sense.with_doubts("two dates")
    return replace(sense, periods=periods)


def _read_figure(figure: Figure, context: Context, mark: str | None) -> list[Reading]:
    in_sentence = any(sense.is_prose and figure in sense.items for sense in context.senses)
    if figure.bare and in_sentence and not figure.measure:
        targets = [target for reading in targets_of(context, figure) for target in reading]
        if not targets or any(target.unit == "percent" for target in targets):
            # In a sentence, a number with no "%" or "±" is not read as a percentage.
            return used_as(Use.LEFT_OVER, [figure], context)
    return read_value(figure, context, mark, fused=looks_fused(figure))


def _with_repeal(readings: list[Reading], items: Sequence[Item]) -> list[Reading]:
    """Return the readings of a sentence that has figures, allowing for a verb that repeals or excludes.

    In "the limit of 5% no longer applies", the figure is the old value. Any other use of such a verb raises a doubt.
    """
    verb_at = next((at for at, item in enumerate(items) if _repeals(item) or is_cue(item, Cue.EXCLUDED)), None)
    if verb_at is None:
        return readings
    figure, *others = value_figures(items)
    at = items.index(figure)
    is_subject = at < verb_at and not any(map(is_break, items[at + 1 : verb_at + 1]))
    if is_subject and _repeals(items[verb_at]) and not others and not figure.replaces:
        return [
            replace(reading, outcome=Outcome("no_limit"), old=reading.outcome) if reading.outcome else reading
            for reading in readings
        ]
    doubt = Sense(restrictions=(items[verb_at].first.text,))
    return [replace(reading, context=reading.context.within(doubt)) for reading in readings]


def _repeals(item: Item) -> bool:
    """Return whether a word plainly lifts a limit. A weak one such as "suspended" may be about trading."""
    return isinstance(item, Mention) and Cue.REPEAL in item.term.cue and item.term.strength != "weak"


def _read_without_figure(sentence: SentenceParts, passage: Passage, context: Context) -> list[Reading]:
    """Read a status such as "not applied", or a limit that is lifted or aligned with another."""
    sense = context.senses[-1]
    if sense.has_cue(Cue.MODAL, Cue.RESERVATION) and not sense.status:
        return []
    verbs = with_cue(sentence.aligned_with + sentence.main, Cue.REPEAL, Cue.ALIGNED, Cue.EXCLUDED)
    if not verbs:
        return _read_status(sentence.main, passage, context)
    verb = verbs[0]
    printed = PrintedValue(passage.origin, verb.words, passage.struck, verb.first.start)
    names_limit = _names_limit(sense, context)
    if is_cue(verb, Cue.ALIGNED):
        return (
            _read_alignment(sentence.aligned_with, printed, context) if names_limit and context.in_notice_text else []
        )
    is_lifted = _repeals(verb) and Cue.TABLE not in sense.cues and (names_limit or context.listed)
    return stated(context, parameters_meant(context), Outcome("no_limit"), printed) if is_lifted else []


def _names_limit(sense: Sense, context: Context) -> bool:
    return sense.names_parameter or bool(context.families and (Cue.LIMIT in sense.cues or sense.strong_families))


def _read_alignment(aligned_with: Sequence[Item], printed: PrintedValue, context: Context) -> list[Reading]:
    """Read "Y is aligned with that of rights" as a value relative to another rule."""
    sense = sense_of(aligned_with, is_prose=True)
    source = context.within(sense)
    parameters, source_parameters = parameters_meant(context), parameters_meant(source)
    names_source = sense.has_facts or sense.names_parameter
    if not names_source or len(parameters) != len(source_parameters) or len(source.markets) != 1:
        return [Reading(printed, Use.LEFT_OVER, context, (), parameters)]
    (market,) = source.markets
    # In "aligned with that of rights", the source rule is for rights alone, without the subject's other facts.
    cases = sense.cases if "instrument" in sense.facts else source.cases
    readings = []
    for parameter, source_parameter in zip(parameters, source_parameters, strict=True):
        relative = Relative(Decimal(1), source_parameter.name, market, cases[0].without("market"))
        readings.append(Reading(printed, Use.VALUE, context, (), (parameter,), UNRESOLVED, relative=relative))
    return readings


def _read_status(items: Sequence[Item], passage: Passage, context: Context) -> list[Reading]:
    sense = context.senses[-1]
    status = _status_given(items[-1], sense)
    if not status or (status == "per_instrument" and context.in_notice_text):
        return []
    takes_parameter_from_context = not sense.names_parameter or sense.strength == "weak"
    if takes_parameter_from_context and (unknown_words(items) or not context.listed):
        return []
    start = next((mention.first.start for mention in mentions_in(items) if mention.term.status), -1)
    printed = PrintedValue(passage.origin, passage.text[start:].strip(" ;.") or "-", passage.struck, start)
    return stated(context, context.parameters, Outcome(status), printed)


def _status_given(last: Item, sense: Sense) -> str | None:
    """Return a sentence's status. Except for `per_instrument`, it must end the sentence or come with named cases."""
    status = "no_limit" if getattr(last, "text", "") == "-" else sense.status
    ends_in_status = isinstance(last, Mention) and last.term.status is not None
    is_in_passing = sense.status and not ends_in_status and not sense.has_facts
    return None if is_in_passing and status != "per_instrument" else status


def read_obligation(sense: Sense, passage: Passage, context: Context, cases: tuple[Scope, ...]) -> list[Reading]:
    """Return the readings of an obligation that is given in words, for these cases, if the passage names one."""
    if not sense.measures or sense.strength == "weak" or context.in_notice_text:
        return []
    context = context.within(replace(sense.without_doubts(), cases=cases))
    parameters = [parameter for parameter in parameters_in(context.targets("text")) if parameter.units == ["text"]]
    return read_prose([passage], parameters, context, PrintedValue(passage.origin, "", passage.struck))


def read_former_text(former: Passage, context: Context, *, pairs: bool = False) -> list[Reading]:
    """Return the readings of the struck figures of a paragraph or cell, read in its wording before the amendment."""
    readings = []
    for words in sentences(join_adjacent(bind_bands(former.items, in_label=False), pairs=pairs)):
        for figure, inner in figures_in_context(words, context):
            if figure.struck and not looks_fused(figure):
                readings += _read_figure(figure, inner, None)
    return [replace(reading, former=True) for reading in readings if reading.problem != Code.UNREADABLE_VALUE]
