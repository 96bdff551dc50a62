"""Finds the words that qualify a changed value. Beside an unchanged value of a Guide, the same words are harmless."""

import re
from collections.abc import Iterator, Sequence

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import Reading, doubt_reading
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.doubts import restricting_words, unread_words
from borsa_rules.normalize.words.items import Item, Mention, figures_in, free_figures, is_cue, mentions_in
from borsa_rules.normalize.words.sense import SenseOrigin

# The lexicon passes over these, or takes them for something else, because the Guide's usual text has them.
_QUALIFIERS = re.compile(
    r"\b(?:unless|except|salv[oi]|(?:if|when|where) (?:needed|applicable|foreseen)|other than those|but|ne"
    r"|possibly|eventualmente|(?:up)?on request|su richiesta|as a rule|di (?:norma|regola)|in parte?)\b"
)
_OF_DEFINITIONS = ("where", "dove")


def unused_qualifiers(text: InterpretedText) -> Iterator[Reading]:
    """Yield a reading for each changed value whose words, or whose footnotes, qualify it and name no case."""
    for value in text.values:
        context = value.context
        is_change = value.old or context.in_notice_text
        if not is_change or context.doubts:
            continue
        words = [word for items in _words_around(value) for word in _qualifying(items, value)]
        for items in _unread_footnotes(value, text):
            words += _qualifying(items, value) + restricting_words(items) + unread_words(items)
        if words:
            yield doubt_reading(value.printed, context, Code.UNREAD_CONDITION, list(dict.fromkeys(words)))


def _words_around(value: Reading) -> list[Sequence[Item]]:
    passed_over = [SenseOrigin.HEADING, SenseOrigin.COVER]
    if "stress" in value.families:
        # A threshold of stress is itself a condition, so its lead-in always has a "when".
        passed_over += [SenseOrigin.LEAD_IN, SenseOrigin.HEADER]
    return [sense.items for sense in value.context.senses if sense.origin not in passed_over]


def _unread_footnotes(value: Reading, text: InterpretedText) -> Iterator[Sequence[Item]]:
    """Yield the words of each footnote on a value, if they gave no reading."""
    for mark in sorted(set(value.context.marks)):
        notes = [note for note in text.outline.footnotes if note.mark == mark and not note.passage.struck]
        if not notes:
            continue
        # A mark may be used again, so the next note with it is the one meant.
        note = next((note for note in notes if note.after >= value.context.block), notes[-1])
        has_reading = any(reading.context.block == note.block for reading in text.readings)
        if not (has_reading or free_figures(note.passage.items)):
            yield note.passage.items


def _qualifying(items: Sequence[Item], reading: Reading) -> list[str]:
    has_figure = bool(reading.outcome and reading.outcome.numbers)
    words = _QUALIFIERS.findall(" ".join(getattr(item, "words", item.first.text) for item in items))
    for mention in mentions_in(items):
        denies = has_figure and (is_cue(mention, Cue.REPEAL, Cue.EXCLUDED) or mention.term.status == "no_limit")
        if denies or _is_bare_condition(mention, items) or _is_bare_bound(mention, items):
            words.append(mention.words)
    return words


def _is_bare_condition(mention: Mention, items: Sequence[Item]) -> bool:
    """Return whether a word opens a condition that does not begin with a case. "Where X is" only defines a symbol."""
    if mention.term.opens != "condition" or is_cue(mention, Cue.ONLY):
        return False
    after = mentions_in(items[items.index(mention) + 1 :])
    if mention.words in _OF_DEFINITIONS and (not after or len(after[0].words) == 1):
        return False
    named = next((word for word in after if word.scope or word.term.measure or word.term.aspect), None)
    return named is None or not named.scope


def _is_bare_bound(mention: Mention, items: Sequence[Item]) -> bool:
    """Return whether a word is a negated comparison, such as "not more than", and no figure follows it."""
    if not mention.term.compare or mention.first.text not in ("not", "no", "non"):
        return False
    index = items.index(mention)
    following = items[index + 1 : index + 2]
    return bool(following) and not figures_in([mention, *following])
