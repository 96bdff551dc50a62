"""Finds the sentences without a figure that make, restrict or call into question a change."""

from collections.abc import Iterator, Sequence

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.context import parameters_in
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, doubted
from borsa_rules.normalize.notice.texts import ReadText, Said
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, Mention, figures_in, first_token, is_cue, mentions_in
from borsa_rules.normalize.words.sense import Sense, sense_of

_VERBS = (Cue.CHANGE, Cue.REPEAL, Cue.ALIGNED)
_NOT_YET_DONE = (Cue.MODAL, Cue.UNCHANGED, Cue.RESERVATION, Cue.PROPOSAL, Cue.FEE, Cue.TRIAL, Cue.RESUMED, Cue.LATER)
_REFERS_TO_A_CHANGE = (Cue.MEASURE, Cue.EFFECTIVE, Cue.NEW)
_NARROWS = (Cue.NEGATION, Cue.DENIAL, Cue.EXCLUDED, Cue.ONLY)
_HEDGES = (Cue.CONDITIONAL, Cue.PROPOSAL)
# "The Guide is published without the changes marked" takes no case out.
_OF_MANNER = ("without", "senza")
_THE_REST = {"other", "others", "remaining", "rest", "else", "altro", "altra", "altri", "altre", "restanti", "resto"}
_VENUE = {"market", "role"}


def unused_sentences(text: ReadText, readings: Sequence[Reading], subject: Said | None) -> Iterator[Reading]:
    """Yield a reading for each such sentence. `readings` are the values and the figures left over."""
    changes = [one for one in readings if one.use == Use.VALUE and (one.old or one.context.own_words)]
    valued = [reading for reading in text.readings if reading.use == Use.VALUE]
    spots = {(reading.spot.origin, reading.spot.start) for reading in (*readings, *valued)}
    for said in (*filter(None, [subject]), *text.own_words):
        if any((said.passage.origin, first_token(item).start) in spots for item in said.items):
            continue
        if verbs := _unread_verbs(said, readings):
            yield _doubt(said, verbs, Code.UNREAD_CHANGE)
        elif readings and (words := _hedges(said) or _restrictions(said, changes)):
            yield _doubt(said, words, Code.UNREAD_CONDITION)
    for said in text.annex:
        is_read = any(reading.context.block == said.block for reading in readings) or (said.node and said.node.children)
        if not is_read and (words := _exceptions(said, changes)):
            yield _doubt(said, words, Code.UNREAD_CONDITION)


def _doubt(said: Said, words: Sequence[Mention], code: Code) -> Reading:
    context = said.context.within(said.sense.trusted())
    printed = [mention.words for mention in words]
    return doubted(FigurePlace(said.passage.origin, printed[0], False, words[0].first.start), context, code, printed)


def _cued(said: Said, *cues: Cue) -> list[Mention]:
    return [mention for mention in mentions_in(said.main) if is_cue(mention, *cues)]


def _unread_verbs(said: Said, readings: Sequence[Reading]) -> list[Mention]:
    """Return the verb of "the limits of warrants are widened", where no figure is given for those limits."""
    sense = said.sense
    names_limits = Cue.LIMIT in sense.cues and (sense.names_parameter or bool(sense.strong_families))
    names_it = names_limits or (sense.names_parameter and bool(sense.families or sense.measures))
    if not names_it or not sense.cues.isdisjoint(_NOT_YET_DONE) or (said.node and said.node.children):
        return []
    markets = said.context.within(sense).markets
    on_its_markets = [[found for found in readings if _is_on(found, {market})] for market in markets] or [
        list(readings)
    ]
    is_given = all(any(_shares_a_family(sense, reading) for reading in found) for found in on_its_markets)
    if is_given:
        return []
    # The verb itself may be the unknown word.
    may_change_it = sense.unread and not said.is_title and (not readings or _has_a_date(said.main))
    names = [mention for mention in mentions_in(said.main) if mention.term.measure or Cue.LIMIT in mention.term.cue]
    return _cued(said, *_VERBS) or (names if may_change_it else [])


def _hedges(said: Said) -> list[Mention]:
    """Return the words that make the whole Notice a proposal, a test, or conditional on something."""
    cues = said.sense.cues
    if Cue.PRODUCTION in cues and not cues.isdisjoint((Cue.UNCHANGED, Cue.EXCLUDED, Cue.DENIAL, Cue.NEGATION)):
        return _cued(said, Cue.PRODUCTION)
    if said.is_title:
        return [] if Cue.CONFIRMED in cues else _cued(said, Cue.TRIAL, *_HEDGES)
    return [] if Cue.CONFIRMED in cues else _cued(said, *_HEDGES)


def _restrictions(said: Said, changes: Sequence[Reading]) -> list[Mention]:
    """Return the words by which a sentence takes some cases out of a change: "Rights are not affected"."""
    sense = said.sense
    if Cue.TRIAL in sense.cues or Cue.FEE in sense.cues:
        return []
    if stays := _cued(said, Cue.UNCHANGED):
        is_the_rest = sense.residual or any(first_token(item).text in _THE_REST for item in said.main)
        return stays if not is_the_rest and any(_takes_in(change, said) for change in changes) else []
    names_a_limit = Cue.EXCLUDED in sense.cues and (sense.names_parameter or Cue.LIMIT in sense.cues)
    if not names_a_limit and sense.cues.isdisjoint(_REFERS_TO_A_CHANGE):
        return []
    return [mention for mention in _cued(said, *_NARROWS) if not _is_borne_out(mention, said, changes)]


def _is_borne_out(word: Mention, said: Said, changes: Sequence[Reading]) -> bool:
    """Return whether the changes already keep to "only for warrants" or "does not apply to rights"."""
    at = said.main.index(word)
    # "From 3 May, except those for RFQs, from 10 June": each date must be used, and that is counted apart.
    if word.words in _OF_MANNER or all(map(_has_a_date, (said.main[:at], said.main[at:]))):
        return True
    stops = [index for index, item in enumerate(said.main) if first_token(item).pause in (";", ":")]
    start = max((stop for stop in stops if stop <= at), default=0)
    named = sense_of(said.main[at + 1 : min((stop for stop in stops if stop > at), default=None)], running=True)
    if named.doubts or not named.has_facts:
        return False
    topic = sense_of(said.main[start:at], running=True)
    cases = [case for change in changes if _shares_a_family(topic, change) for case in change.context.cases]
    if is_cue(word, Cue.ONLY):
        return not any(case.minus_all(named.cases) for case in cases)
    return not any(case.overlaps(scope) for case in cases for scope in named.cases)


def _has_a_date(items: Sequence[Item]) -> bool:
    return any(figure.use == Use.DATE for figure in figures_in(items))


def _exceptions(said: Said, changes: Sequence[Reading]) -> list[Mention]:
    """Return the words by which a sentence of the annex makes an exception to a change in its section."""
    near = [change for change in changes if change.old and change.context.section == said.context.section]
    is_named = any(set(scope) - _VENUE for scope in said.sense.cases)
    if not is_named or not any(_takes_in(change, said) for change in near):
        return []
    return _cued(said, Cue.EXCLUDED, Cue.UNCHANGED, Cue.ONLY)


def _takes_in(change: Reading, said: Said) -> bool:
    """Return whether a change covers some of a sentence's cases. An unknown word after "for" may name any."""
    context = said.context.within(said.sense)
    theirs = {parameter.name for parameter in parameters_in(context.targets())}
    is_same_matter = not theirs or any(parameter.name in theirs for parameter in change.parameters)
    may_name_any = said.sense.unread and (
        said.sense.names_parameter or not said.sense.cues.isdisjoint((Cue.QUALIFIER, Cue.LIMIT, Cue.EXCLUDED, Cue.ONLY))
    )
    named = [scope for scope in context.cases if set(scope) - {"market"} or may_name_any]
    overlaps = any(scope.overlaps(case) for scope in named for case in change.context.cases)
    return is_same_matter and _shares_a_family(said.sense, change) and overlaps


def _is_on(reading: Reading, markets: set[str]) -> bool:
    return not reading.context.markets or bool(markets & reading.context.markets)


def _shares_a_family(sense: Sense, reading: Reading) -> bool:
    theirs = {parameter.family for parameter in reading.parameters} | set(reading.context.families)
    return not sense.strong_families or not theirs or not theirs.isdisjoint(sense.strong_families)
