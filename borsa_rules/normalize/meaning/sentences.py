"""Reads the sentences of a paragraph, a list item or a cell."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.clauses import Clause, clauses
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, stated, used_as
from borsa_rules.normalize.meaning.subordinate_clauses import Sentence, is_break, taken_apart
from borsa_rules.normalize.meaning.thread import carried, thread_after
from borsa_rules.normalize.meaning.values import (
    joined,
    looks_fused,
    named_by,
    parameters_meant,
    read_prose,
    read_value,
    targets_of,
    value_figures,
)
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.doubts import hedging_words, restricting_words, unread_words
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    first_token,
    has_cue,
    is_cue,
    mentions_in,
    sentences,
    unknown_words,
)
from borsa_rules.normalize.words.numbers import decimal_mark
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.periods import Period, Role, dates_in, periods_of
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, sense_of
from borsa_rules.normalize.words.tokens import Figure


def read_paragraph(
    items: Sequence[Item], passage: Passage, context: Context, thread: Sense | None = None
) -> tuple[list[Reading], Sense | None]:
    """Also returns what its sentences leave understood for those that follow."""
    whole = sense_of(items, running=True)
    if duty := read_duty(context.within(whole.trusted()), whole, passage):
        return duty, thread
    readings: list[Reading] = []
    for words in sentences(joined(items)):
        found, thread = _read_sentence(words, passage, context, thread)
        readings += found
    if passage.former:
        readings += read_former_text(passage.former, context)
    return readings, thread


def unused_words(sentence: Sequence[Item], context: Context) -> Sense:
    """Return a sense that holds only the words which the reading of a whole sentence does not use."""
    restrictions = restricting_words(sentence) + (hedging_words(sentence) if context.own_words else [])
    if has_cue(sentence, Cue.MODAL) and has_cue(sentence, Cue.CHANGE):
        restrictions += [mention.words for mention in mentions_in(sentence) if is_cue(mention, Cue.MODAL)]
    named = sense_of(sentence, running=True).markets if context.own_words and context.markets else None
    if named and named.isdisjoint(context.markets):
        restrictions.append("another market than its heading's")
    return Sense(restrictions=tuple(restrictions), unread=tuple(unread_words(sentence)))


def _read_sentence(
    words: Sequence[Item], passage: Passage, context: Context, thread: Sense | None
) -> tuple[list[Reading], Sense | None]:
    sentence = taken_apart(words, context.own_words)
    items = sentence.main
    figures = value_figures(items)
    sense = replace(sense_of(items, running=True), periods=_periods(items, context), marks=passage.marks)
    if context.own_words and _is_about_a_fee(sense, context):
        return used_as(Use.FEE, figures, context), thread
    around = context.within(*carried(thread, sense, context), unused_words(words, context))
    mark = decimal_mark(figure.text for figure in passage.figures if figure.unit)
    read = list(in_context(items, figures, around))
    readings = [reading for figure, inner in read for reading in _read_figure(figure, inner, mark)]
    readings = [_as_restated(reading) for reading in _lifted(readings, items)]
    if not figures and items:
        readings += _read_without_figure(sentence, passage, around.within(sense))
    last = read[-1][1] if read else around.within(sense)
    return readings, thread_after(last, sense, context, bool(figures)) or thread


def _is_about_a_fee(sense: Sense, context: Context) -> bool:
    """Return whether a sentence sets a fee, and no limit. The fee for handling an error is a parameter."""
    names_limit = sense.names_parameter and "price_limit" in sense.families
    is_signed = any(figure.sign == "±" for figure in value_figures(sense.items))
    is_error_fee = "error_trade" in (*sense.families, *context.families)
    return Cue.FEE in sense.cues and not (names_limit or is_signed or is_error_fee)


def _as_restated(reading: Reading) -> Reading:
    """Give a figure that is said to stay as its own old value, so that the history must already have it."""
    cues = reading.context.senses[-1].cues
    stays = reading.context.own_words and Cue.UNCHANGED in cues and Cue.CHANGE not in cues
    return replace(reading, old=reading.outcome) if stays and not reading.relative else reading


def _periods(items: Sequence[Item], context: Context) -> tuple[Period, ...]:
    dates = dates_in(items, context.published)
    if context.own_words and value_figures(items) and all(dated.role == Role.UNCLEAR for dated in dates):
        # "On 25 February the limit is 10%"
        future = [dated for dated in dates if dated.day and context.published and dated.day >= context.published]
        dates = [replace(dated, role=Role.SESSION) for dated in future if not has_cue(items, Cue.CHANGE)]
    if context.published and context.own_words:
        dates = [dated for dated in dates if not dated.day or dated.day >= context.published or dated.firm]
    return periods_of(dates, temporary=context.own_words and has_cue(items, Cue.TEMPORARY))


def in_context(items: Sequence[Item], figures: Sequence[Figure], context: Context) -> Iterator[tuple[Figure, Context]]:
    """Each figure, in the context of its own clause."""
    if not figures:
        return
    periods = _periods(items, context)
    # A short list item is a label, so a market that it names is meant.
    running = not (context.listed and len(items) <= LONGEST_LABEL and not unknown_words(items))
    for figure, clause in zip(figures, clauses(items, figures), strict=True):
        chain = [sense_of(words, running=True) for words in (clause.shared, clause.own) if words]
        chain = [replace(sense, running=running) for sense in chain]
        chain[-1] = _dated(chain[-1], clause, periods, context)
        if figure.measure:
            chain.append(replace(named_by(figure), cues=chain[-1].cues))
        yield figure, context.within(*chain)


def _dated(sense: Sense, clause: Clause, periods: tuple[Period, ...], context: Context) -> Sense:
    """A sentence's one period is for all its figures. Of several, each clause has its own."""
    if len(periods) > 1:
        periods = _periods(clause.own, context) or _periods(clause.shared, context) or periods
    if sum(period.end is None for period in periods) > 1:
        return sense.doubting("two dates")
    return replace(sense, periods=periods)


def _read_figure(figure: Figure, context: Context, mark: str | None) -> list[Reading]:
    in_sentence = any(sense.running and figure in sense.items for sense in context.senses)
    if figure.bare and in_sentence and not figure.measure:
        targets = [target for reading in targets_of(context, figure) for target in reading]
        if not targets or any(target.unit == "percent" for target in targets):
            # In a sentence, a number with no sign at all is not taken for a percentage.
            return [Reading(FigurePlace.of(figure), Use.LEFT_OVER, context, (figure,))]
    return read_value(figure, context, mark, looks_fused(figure))


def _lifted(readings: list[Reading], items: Sequence[Item]) -> list[Reading]:
    """In "the limit of 5% no longer applies", the figure is the old value. Any other beside such a verb is in doubt."""
    verb = next((at for at, item in enumerate(items) if _repeals(item) or is_cue(item, Cue.EXCLUDED)), None)
    figures = value_figures(items)
    if verb is None or not figures:
        return readings
    at = items.index(figures[0])
    plainly = len(figures) == 1 and not figures[0].replaces and _repeals(items[verb]) and at < verb
    if plainly and not any(map(is_break, items[at + 1 : verb + 1])):
        return [
            replace(found, outcome=Outcome("no_limit"), old=found.outcome) if found.outcome else found
            for found in readings
        ]
    doubt = Sense(restrictions=(first_token(items[verb]).text,))
    return [replace(found, context=found.context.within(doubt)) for found in readings]


def _repeals(item: Item) -> bool:
    """Trading is "suspended" too, so that word lifts a limit only in a sentence with no figure."""
    return isinstance(item, Mention) and Cue.REPEAL in item.term.cue and item.term.strength != "weak"


def _read_without_figure(sentence: Sentence, passage: Passage, context: Context) -> list[Reading]:
    """Read a status such as "not applied", or a limit that is lifted or aligned with another."""
    items, sense = sentence.main, context.senses[-1]
    if sense.cues & {Cue.MODAL, Cue.RESERVATION} and not sense.status:
        return []
    spoken = [item for item in (*sentence.model, *items) if is_cue(item, Cue.REPEAL, Cue.ALIGNED, Cue.EXCLUDED)]
    if not spoken:
        return _read_status(items, passage, context)
    spot = FigurePlace(passage.origin, getattr(spoken[0], "words", ""), passage.struck, first_token(spoken[0]).start)
    names_it = sense.names_parameter or bool(context.families and (Cue.LIMIT in sense.cues or sense.strong_families))
    if is_cue(spoken[0], Cue.ALIGNED):
        return _aligned(sentence.model, spot, context) if names_it and context.own_words else []
    is_lifted = _repeals(spoken[0]) and Cue.TABLE not in sense.cues and (names_it or context.listed)
    return stated(context, parameters_meant(context), Outcome("no_limit"), spot) if is_lifted else []


def _aligned(model: Sequence[Item], spot: FigurePlace, context: Context) -> list[Reading]:
    like = context.within(sense_of(model, running=True))
    own, theirs = parameters_meant(context), parameters_meant(like)
    named = like.senses[-1]
    is_clear = (named.has_facts or named.names_parameter) and len(own) == len(theirs) and len(like.markets) == 1
    if not is_clear:
        return [Reading(spot, Use.LEFT_OVER, context, (), own)]
    (market,) = like.markets
    # The model's own instrument takes the place of the subject's, with all that describes that.
    cases = named.cases if any("instrument" in scope for scope in named.cases) else like.cases
    return [
        Reading(spot, Use.VALUE, context, (), (parameter,), UNRESOLVED, relative=relative)
        for parameter, other in zip(own, theirs, strict=True)
        for relative in [Relative(Decimal(1), other.name, market, cases[0].without("market"))]
    ]


def _read_status(items: Sequence[Item], passage: Passage, context: Context) -> list[Reading]:
    sense, last = context.senses[-1], items[-1]
    ends_in_status = isinstance(last, Mention) and last.term.status is not None
    status = "no_limit" if getattr(last, "text", "") == "-" else sense.status
    if not status or (status != "per_instrument" and sense.status and not ends_in_status and not sense.has_facts):
        return []
    borrows = not sense.names_parameter or sense.strength == "weak"
    is_unsure = borrows and (unknown_words(items) or not context.listed)
    if is_unsure or (status == "per_instrument" and context.own_words):
        return []
    start = next((item.first.start for item in items if isinstance(item, Mention) and item.term.status), -1)
    spot = FigurePlace(passage.origin, passage.text[start:].strip(" ;.") or "-", passage.struck, start)
    return stated(context, parameters_in(context.targets()), Outcome(status), spot)


def read_duty(context: Context, sense: Sense, passage: Passage) -> list[Reading]:
    """A duty given in words, if the passage names one."""
    if not sense.measures or sense.strength == "weak" or context.own_words:
        return []
    duties = [parameter for parameter in parameters_in(context.targets("text")) if parameter.units == ["text"]]
    return read_prose([passage], duties, context, FigurePlace(passage.origin, "", passage.struck)) if duties else []


def read_former_text(former: Passage, context: Context, pairs: bool = False) -> list[Reading]:
    """The struck figures of an amended paragraph or cell, read among the words that stood with them."""
    found = []
    for words in sentences(joined(bind_bands(former.items, in_label=False), pairs)):
        for figure, inner in in_context(words, value_figures(words), context):
            if figure.struck and not looks_fused(figure):
                found += _read_figure(figure, inner, None)
    return [replace(reading, former=True) for reading in found if reading.problem != Code.UNREADABLE_VALUE]
