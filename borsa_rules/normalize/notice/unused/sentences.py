"""Finds the sentences with no figure that announce a change, restrict one, or make one uncertain."""

from collections.abc import Iterable, Iterator, Sequence

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, doubt_reading
from borsa_rules.normalize.notice.reach import families_of
from borsa_rules.normalize.notice.texts import InterpretedText, PlacedSentence
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, Mention, has_cue, has_date, is_cue, mentions_in, with_cue
from borsa_rules.normalize.words.qualifiers import overlap
from borsa_rules.normalize.words.sense import Sense, sense_of

_VERBS = (Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED)
_NOT_YET_DONE = (Cue.MODAL, Cue.UNCHANGED, Cue.RESERVATION, Cue.PROPOSAL, Cue.FEE, Cue.TRIAL, Cue.RESUMED, Cue.LATER)
_REFERS_TO_A_CHANGE = (Cue.MEASURE, Cue.EFFECTIVE, Cue.NEW)
_NARROWS = (Cue.NEGATION, Cue.DENIAL, Cue.EXCLUDED, Cue.ONLY)
_EXCEPTS = (Cue.EXCLUDED, Cue.UNCHANGED, Cue.ONLY)
_HEDGES = (Cue.CONDITIONAL, Cue.PROPOSAL)
# In "The Guide is published without the changes marked", "without" does not exclude any case.
_OF_MANNER = ("without", "senza")
_THE_REST = {"other", "others", "remaining", "rest", "else", "altro", "altra", "altri", "altre", "restanti", "resto"}
_VENUE = {"market", "role"}


def unused_sentences(
    text: InterpretedText, readings: Sequence[Reading], subject: PlacedSentence | None
) -> Iterator[Reading]:
    """Yield a reading for each sentence with no figure that affects a change. `readings` are those of the figures."""
    changes = [value for value in readings if value.use == Use.VALUE and (value.old or value.context.in_notice_text)]
    before_annex = filter(None, [subject, *text.before_annex])
    for sentence in _without_readings(before_annex, [*readings, *text.values]):
        if verbs := _unread_verbs(sentence, readings):
            yield _doubt(sentence, verbs, Code.UNREAD_CHANGE)
        elif readings and (words := _hedges(sentence) or _restrictions(sentence, changes)):
            yield _doubt(sentence, words, Code.UNREAD_CONDITION)
    read_blocks = {reading.context.block for reading in readings}
    for sentence in text.annex:
        is_read = sentence.block in read_blocks or sentence.is_lead_in
        if not is_read and (words := _exceptions(sentence, changes)):
            yield _doubt(sentence, words, Code.UNREAD_CONDITION)


def _without_readings(sentences: Iterable[PlacedSentence], readings: Sequence[Reading]) -> Iterator[PlacedSentence]:
    read = {(reading.printed.origin, reading.printed.start) for reading in readings}
    for sentence in sentences:
        if not any((sentence.passage.origin, item.first.start) in read for item in sentence.items):
            yield sentence


def _doubt(sentence: PlacedSentence, words: Sequence[Mention], code: Code) -> Reading:
    texts = [mention.words for mention in words]
    printed = PrintedValue(sentence.passage.origin, texts[0], struck=False, start=words[0].first.start)
    return doubt_reading(printed, sentence.inner_context, code, texts)


def _unread_verbs(sentence: PlacedSentence, readings: Sequence[Reading]) -> list[Mention]:
    """Return the words that announce a change with no figure, such as "widened" in "the limits are widened"."""
    sense = sentence.sense
    if not _names_a_limit(sense) or sense.has_cue(*_NOT_YET_DONE) or sentence.is_lead_in:
        return []
    if _has_figures_on_each_market(sentence, readings):
        return []
    if verbs := with_cue(sentence.main, *_VERBS):
        return verbs
    may_have_unknown_verb = sense.unread and not sentence.is_title and (not readings or has_date(sentence.main))
    if not may_have_unknown_verb:
        return []
    return [mention for mention in mentions_in(sentence.main) if mention.term.measure or Cue.LIMIT in mention.term.cue]


def _names_a_limit(sense: Sense) -> bool:
    if Cue.LIMIT in sense.cues:
        return sense.names_parameter or bool(sense.strong_families)
    return sense.names_parameter and bool(sense.families or sense.measures)


def _has_figures_on_each_market(sentence: PlacedSentence, readings: Sequence[Reading]) -> bool:
    """Return whether the document gives a figure for the limits that a sentence names, on each of its markets."""
    markets_given = [reading.context.markets for reading in readings if _shares_a_family(sentence.sense, reading)]
    if not markets_given:
        return False
    # A figure that names no market may be for any.
    return not all(markets_given) or sentence.inner_context.markets <= set().union(*markets_given)


def _hedges(sentence: PlacedSentence) -> list[Mention]:
    """Return the words that make the whole Notice a proposal, a test, or conditional on something."""
    sense = sentence.sense
    if Cue.PRODUCTION in sense.cues and sense.has_cue(Cue.UNCHANGED, Cue.EXCLUDED, Cue.DENIAL, Cue.NEGATION):
        return with_cue(sentence.main, Cue.PRODUCTION)
    if Cue.CONFIRMED in sense.cues:
        return []
    if sentence.is_title:
        return with_cue(sentence.main, Cue.TRIAL, *_HEDGES)
    return with_cue(sentence.main, *_HEDGES)


def _restrictions(sentence: PlacedSentence, changes: Sequence[Reading]) -> list[Mention]:
    """Return the words that exclude some cases from a change, as in "Rights are not affected"."""
    sense = sentence.sense
    if sense.has_cue(Cue.TRIAL, Cue.FEE):
        return []
    if unchanged := with_cue(sentence.main, Cue.UNCHANGED):
        is_the_rest = sense.residual or any(item.first.text in _THE_REST for item in sentence.main)
        return unchanged if not is_the_rest and any(_overlaps(change, sentence) for change in changes) else []
    names_a_limit = Cue.EXCLUDED in sense.cues and (sense.names_parameter or Cue.LIMIT in sense.cues)
    if not names_a_limit and not sense.has_cue(*_REFERS_TO_A_CHANGE):
        return []
    return [
        word for word in with_cue(sentence.main, *_NARROWS) if not _is_restriction_satisfied(word, sentence, changes)
    ]


def _is_restriction_satisfied(word: Mention, sentence: PlacedSentence, changes: Sequence[Reading]) -> bool:
    """Return whether the changes already satisfy a restriction such as "only for warrants" or "not for rights"."""
    index = sentence.main.index(word)
    # In "From 3 May, except those for RFQs, from 10 June" each date must be used, which `unused_dates` checks.
    if word.words in _OF_MANNER or all(map(has_date, (sentence.main[:index], sentence.main[index:]))):
        return True
    topic, named = _senses_around(index, sentence.main)
    if named.doubts or not named.has_facts:
        return False
    cases = [case for change in changes if _shares_a_family(topic, change) for case in change.context.cases]
    if is_cue(word, Cue.ONLY):
        return not any(case.minus_all(named.cases) for case in cases)
    return not overlap(cases, named.cases)


def _senses_around(index: int, items: Sequence[Item]) -> tuple[Sense, Sense]:
    """Return the senses of the words before and after one word, as far as the nearest colon or semicolon."""
    stops = [stop for stop, item in enumerate(items) if item.first.punctuation in (";", ":")]
    start = max((stop for stop in stops if stop <= index), default=0)
    end = min((stop for stop in stops if stop > index), default=None)
    return sense_of(items[start:index], is_prose=True), sense_of(items[index + 1 : end], is_prose=True)


def _exceptions(sentence: PlacedSentence, changes: Sequence[Reading]) -> list[Mention]:
    """Return the words, such as "except", with which a sentence of the annex restricts a change in its section."""
    if not has_cue(sentence.items, *_EXCEPTS) or sentence.sense.facts <= _VENUE:
        return []
    near = [change for change in changes if change.old and change.context.section == sentence.context.section]
    return with_cue(sentence.main, *_EXCEPTS) if any(_overlaps(change, sentence) for change in near) else []


def _overlaps(change: Reading, sentence: PlacedSentence) -> bool:
    """Return whether a change covers any of a sentence's cases. An unknown word after "for" could mean any case."""
    sense, context = sentence.sense, sentence.inner_context
    named = context.parameters
    if named and not any(parameter in named for parameter in change.parameters):
        return False
    case_cues = (Cue.QUALIFIER, Cue.LIMIT, Cue.EXCLUDED, Cue.ONLY)
    may_name_any = sense.unread and (sense.names_parameter or sense.has_cue(*case_cues))
    scopes = [scope for scope in context.cases if set(scope) - {"market"} or may_name_any]
    return overlap(scopes, change.context.cases) and _shares_a_family(sense, change)


def _shares_a_family(sense: Sense, reading: Reading) -> bool:
    """Return whether a sense and a reading may share a family. If either names no family, assume that they do."""
    families = families_of(reading)
    return not sense.strong_families or not families or not families.isdisjoint(sense.strong_families)
