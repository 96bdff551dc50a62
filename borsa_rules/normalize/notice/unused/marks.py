"""Finds the struck and inserted words that could change a rule and gave no value."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from borsa_rules.model.document import Cell, Run, Text
from borsa_rules.model.finding import Code
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, doubted
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.outline.nodes import HEADINGS, NodeKind, OutlineTable
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, Mention, comparison, first_token, is_cue, is_filler
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, read_passage
from borsa_rules.normalize.words.sense import Sense, sense_of
from borsa_rules.normalize.words.tokens import Figure, Token

# For each text, the positions of its underlined characters.
Underlines = Mapping[Text, set[int]]


def unused_marks(text: ReadText, underlines: Underlines, lexicon: Lexicon, moves: bool) -> Iterator[Reading]:
    """Yield a reading for each edited passage about a parameter, unless the values account for the whole edit.

    A Notice that `moves` parameters to the Guide strikes their text out of the rulebook, and that alters nothing.
    """
    values = [reading for reading in text.readings if reading.use == Use.VALUE]
    users = _values_by_token(values)
    valued = {reading.spot.origin for reading in text.readings if reading.use in (Use.VALUE, Use.LEFT_OVER, Use.FEE)}
    for passage, texts, context in _passages(text):
        is_inserted = any(origin in underlines for origin in texts)
        if not (is_inserted or (passage.is_marked and not moves)):
            continue
        before, after = (_side(texts, underlines, lexicon, struck) for struck in (True, False))
        own = [reading for reading in values if reading.spot.origin in texts]
        using = list(dict.fromkeys([*own, *(found for token in passage.tokens for found in users.get(token, []))]))
        if any(reading.outcome and reading.outcome.digest for reading in own):
            # A duty in words may bound other rules, as "the first two expiries" does, and only a reader can say how.
            words = _edited_words(before, after, with_numbers=True) if before.items and after.items else []
        elif using:
            words = _lost_words(before, after, using, values)
        elif valued.isdisjoint(texts) and _may_hold_a_rule(before, after, context):
            words = _edited_words(before, after)
        else:
            words = []
        if words:
            spot = FigurePlace(passage.origin, " ".join(words), passage.struck)
            yield doubted(
                spot, using[0].context if using else context.within(after.trusted()), Code.UNREAD_CHANGE, words
            )


def _may_hold_a_rule(before: Sense, after: Sense, context: Context) -> bool:
    """Return false for text on other matters, and for Borsa's reserving a right: "The limits may be modified"."""
    is_on_parameters = context.in_parameter_section or before.names_parameter or after.names_parameter
    return is_on_parameters and not (Cue.MODAL in after.cues and not after.has_facts and not before.has_facts)


def _values_by_token(values: Sequence[Reading]) -> dict[Token, list[Reading]]:
    """Return, for the first token of each word or phrase, the values that take their meaning from it."""
    users: dict[Token, list[Reading]] = {}
    for reading in values:
        for token in {first_token(item) for sense in reading.context.senses for item in sense.items}:
            users.setdefault(token, []).append(reading)
    return users


def _passages(text: ReadText) -> Iterator[tuple[Passage, list[Text], Context]]:
    contexts: dict[int, Context] = {}
    for child, above in text.outline.walk():
        section = next((node.section for node in reversed(above) if node.section), None)
        context = Context(section=section, block=child.block, own_words=not child.in_annex)
        context = contexts[child.block] = context.within(*(node.sense.trusted() for node in above))
        if isinstance(child, OutlineTable):
            yield from ((passage, [passage.origin], context) for passage in child.passages)
        elif child.in_annex and (child.passage.is_marked or child.kind not in (*HEADINGS, NodeKind.CAPTION)):
            # A heading that is only underlined changes nothing by itself.
            yield child.passage, list(dict.fromkeys(origin for _, origin in child.line.pieces)), context
    for footnote in text.outline.footnotes:
        yield footnote.passage, [footnote.passage.origin], contexts.get(footnote.after, Context(block=footnote.block))


def _side(texts: Sequence[Text], underlines: Underlines, lexicon: Lexicon, struck: bool) -> Sense:
    """Return the sense of a passage before the edit, if `struck`, or else after it."""
    letters = []
    for text in texts:
        marked = [(letter, run) for run in text.runs for letter in run.text]
        for position, (letter, run) in enumerate(marked):
            is_absent = position in underlines.get(text, ()) and not run.struck if struck else run.struck
            letters.append(" " if run.raised else "" if is_absent else letter)
        letters.append(" ")
    passage = read_passage([(Run("".join(letters)), texts[0])], lexicon)
    return sense_of(bind_bands(passage.items, in_label=isinstance(texts[0], Cell)), running=False)


def _lost_words(before: Sense, after: Sense, using: Sequence[Reading], values: Sequence[Reading]) -> list[str]:
    """Return the edited words of a passage that gives values, if it leaves some of its former cases unaccounted for."""
    if all(map(_alters_nothing, before.items)) or all(map(_alters_nothing, after.items)):
        return []
    if unknown := [word for word in before.doubts if word not in after.doubts]:
        return unknown
    parameters = {parameter.name for reading in using for parameter in reading.parameters}
    markets = before.markets.union(*(reading.context.markets for reading in using))
    facts = {fact for case in (*before.cases, *after.cases) for fact in case if fact not in case.bands}
    stated = {
        Scope({fact: scope[fact] for fact in facts & set(scope)})
        for reading in values
        if reading.context.markets <= markets and any(parameter.name in parameters for parameter in reading.parameters)
        for scope in reading.context.cases
    }
    left_out = [rest for case in before.cases for rest in case.without(*case.bands).minus_all([*after.cases, *stated])]
    is_widened = any(set(new) < set(old) and old.within(new) for old in before.cases for new in after.cases)
    is_renamed = before.names_parameter and (before.measures, before.families) != (after.measures, after.families)
    return _edited_words(before, after) if left_out or is_widened or is_renamed else []


def _edited_words(before: Sense, after: Sense, *, with_numbers: bool = False) -> list[str]:
    """Return the words that only one side has, other than those that can alter no rule."""

    def counts(item: Item) -> bool:
        return not _alters_nothing(item) or (with_numbers and isinstance(item, Figure) and item.use != Use.CITATION)

    old, new = (Counter(map(_printed, filter(counts, side.items))) for side in (before, after))
    return list((old - new) + (new - old))


def _alters_nothing(item: Item) -> bool:
    is_citation = isinstance(item, Mention) and bool(item.term.ignore)
    is_number = isinstance(item, Figure) and (item.use == Use.CITATION or item.bare)
    is_link = comparison(item) is not None
    return is_filler(item) or is_citation or is_number or is_link or is_cue(item, Cue.OMISSION, Cue.QUALIFIER)


def _printed(item: Item) -> str:
    return item.words if isinstance(item, Mention) else getattr(item, "printed", item.text)
