"""Finds the struck and inserted words that could change a rule and gave no value."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from borsa_rules.model.document import Cell, Run, Text
from borsa_rules.model.finding import Code
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, doubt_reading
from borsa_rules.normalize.notice.texts import InterpretedText, context_under
from borsa_rules.normalize.outline.nodes import HEADINGS, NodeKind, OutlineTable
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Item, Mention, comparison, is_cue, is_filler, printed_text
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, read_passage
from borsa_rules.normalize.words.sense import Sense, sense_of
from borsa_rules.normalize.words.tokens import Figure, Token

# For each text, the positions of its underlined characters.
Underlines = Mapping[Text, set[int]]


def unused_marks(
    text: InterpretedText, underlined: Callable[[], Underlines], lexicon: Lexicon, *, moves: bool
) -> Iterator[Reading]:
    """Yield a reading for each edited passage about a parameter, unless the values account for the whole edit.

    If a Notice `moves` parameters to the Guide, struck text is ignored: it only removes them from the rulebook.
    """
    underlines = underlined() if text.annex else {}
    values_by_token = _values_by_token(text.values)
    accounted_for = (Use.VALUE, Use.LEFT_OVER, Use.FEE)
    with_figures = {reading.printed.origin for reading in text.readings if reading.use in accounted_for}
    for passage, texts, context in _passages(text):
        is_inserted = any(origin in underlines for origin in texts)
        if not (is_inserted or (passage.is_marked and not moves)):
            continue
        before = _sense_without(texts, lexicon, partial(_is_inserted, underlines))
        after = _sense_without(texts, lexicon, lambda _origin, _at, run: run.struck)
        values = _values_using(passage, texts, text.values, values_by_token)
        words = []
        if values:
            words = _edits_beyond_values(before, after, texts, values, text.values)
        elif with_figures.isdisjoint(texts) and _may_hold_a_rule(before, after, context):
            words = _edited_words(before, after)
        if words:
            printed = PrintedValue(passage.origin, " ".join(words), struck=passage.struck)
            context = values[0].context if values else context.within(after.without_doubts())
            yield doubt_reading(printed, context, Code.UNREAD_CHANGE, words)


def _values_using(
    passage: Passage, texts: Sequence[Text], values: Sequence[Reading], by_token: Mapping[Token, list[Reading]]
) -> list[Reading]:
    """Return the values that are printed in a passage, and then those that take their meaning from it."""
    using = [value for value in values if value.printed.origin in texts]
    for token in passage.tokens:
        using += by_token.get(token, [])
    return list(dict.fromkeys(using))


def _edits_beyond_values(
    before: Sense, after: Sense, texts: Sequence[Text], values: Sequence[Reading], all_values: Sequence[Reading]
) -> list[str]:
    """Return the edited words of a passage that gives `values`, unless those account for the whole edit."""
    if any(value.is_prose and value.printed.origin in texts for value in values):
        # A duty in prose, such as "the first two expiries", may restrict other rules, so any edit to it is a doubt.
        return _edited_words(before, after, with_numbers=True) if before.items and after.items else []
    if all(map(_alters_nothing, before.items)) or all(map(_alters_nothing, after.items)):
        return []
    if unknown := [word for word in before.doubts if word not in after.doubts]:
        return unknown
    if _is_widened_or_renamed(before, after) or _drops_cases(before, after, values, all_values):
        return _edited_words(before, after)
    return []


def _is_widened_or_renamed(before: Sense, after: Sense) -> bool:
    is_widened = any(set(new) < set(old) and old.within(new) for old in before.cases for new in after.cases)
    is_renamed = before.names_parameter and (before.measures, before.families) != (after.measures, after.families)
    return is_widened or is_renamed


def _drops_cases(before: Sense, after: Sense, values: Sequence[Reading], all_values: Sequence[Reading]) -> bool:
    """Return whether an edit takes some cases out of a passage, and no value elsewhere in the text is for them."""
    facts = {fact for case in (*before.cases, *after.cases) for fact in case if fact not in case.bands}
    markets = before.markets.union(*(value.context.markets for value in values))
    parameters = {parameter.name for value in values for parameter in value.parameters}
    stated: set[Scope] = set()
    for other in all_values:
        if other.context.markets <= markets and any(parameter.name in parameters for parameter in other.parameters):
            stated.update(scope.only(*facts) for scope in other.context.cases)
    return any(case.without(*case.bands).minus_all([*after.cases, *stated]) for case in before.cases)


def _may_hold_a_rule(before: Sense, after: Sense, context: Context) -> bool:
    """Return whether a text is about parameters, and is not merely a caveat such as "The limits may be modified"."""
    is_on_parameters = context.in_parameter_section or before.names_parameter or after.names_parameter
    return is_on_parameters and not (Cue.MODAL in after.cues and not after.has_facts and not before.has_facts)


def _values_by_token(values: Sequence[Reading]) -> dict[Token, list[Reading]]:
    """Return, for the first token of each word or phrase, the values that take their meaning from it."""
    by_token: dict[Token, list[Reading]] = {}
    for reading in values:
        for token in {item.first for sense in reading.context.senses for item in sense.items}:
            by_token.setdefault(token, []).append(reading)
    return by_token


def _passages(text: InterpretedText) -> Iterator[tuple[Passage, list[Text], Context]]:
    """Yield each cell, footnote and paragraph of the annex, with the texts that it is printed in and its context."""
    contexts: dict[int, Context] = {}
    for child, above in text.outline.walk():
        context = contexts[child.block] = context_under(above, child.block, in_annex=child.in_annex)
        if isinstance(child, OutlineTable):
            yield from ((passage, [passage.origin], context) for passage in child.passages)
        elif child.in_annex and (child.passage.is_marked or child.kind not in (*HEADINGS, NodeKind.CAPTION)):
            # A heading that is only underlined changes nothing by itself.
            yield child.passage, list(dict.fromkeys(origin for _, origin in child.line.pieces)), context
    for footnote in text.outline.footnotes:
        yield footnote.passage, [footnote.passage.origin], contexts.get(footnote.after, Context(block=footnote.block))


def _is_inserted(underlines: Underlines, text: Text, position: int, run: Run) -> bool:
    return not run.struck and position in underlines.get(text, ())


def _sense_without(texts: Sequence[Text], lexicon: Lexicon, is_left_out: Callable[[Text, int, Run], bool]) -> Sense:
    """Return the sense of a passage without some of its letters: the inserted ones, or the struck ones."""
    letters = []
    for text in texts:
        styled = [(letter, run) for run in text.runs for letter in run.text]
        for position, (letter, run) in enumerate(styled):
            if run.raised:
                letters.append(" ")
            elif not is_left_out(text, position, run):
                letters.append(letter)
        letters.append(" ")
    passage = read_passage([(Run("".join(letters)), texts[0])], lexicon)
    return sense_of(bind_bands(passage.items, in_label=isinstance(texts[0], Cell)), is_prose=False)


def _edited_words(before: Sense, after: Sense, *, with_numbers: bool = False) -> list[str]:
    """Return the words that an edit removes or adds, except for those that cannot change a rule."""

    def counts(item: Item) -> bool:
        return not _alters_nothing(item) or (with_numbers and isinstance(item, Figure) and item.use != Use.CITATION)

    old, new = (Counter(map(printed_text, filter(counts, side.items))) for side in (before, after))
    return list((old - new) + (new - old))


def _alters_nothing(item: Item) -> bool:
    is_citation = isinstance(item, Mention) and bool(item.term.ignore)
    is_number = isinstance(item, Figure) and (item.use == Use.CITATION or item.bare)
    is_link = comparison(item) is not None
    return is_filler(item) or is_citation or is_number or is_link or is_cue(item, Cue.OMISSION, Cue.QUALIFIER)
