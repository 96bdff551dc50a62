"""Finds words such as "unless" that qualify a changed value. They are ignored beside a Guide's unchanged values."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import Reading, doubt_reading
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.doubts import restricting_words, unread_words
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    figures_in,
    free_figures,
    is_cue,
    mentions_in,
    printed_text,
)
from borsa_rules.normalize.words.measures import BOUNDS, SUBJECTS
from borsa_rules.normalize.words.sense import SenseOrigin

# The lexicon ignores these words, or gives them another meaning, because they occur in the Guide's usual text.
_QUALIFIERS = re.compile(
    r"\b(?:unless|except|salv[oi]|(?:if|when|where) (?:needed|applicable|foreseen)|other than those|but|ne"
    r"|possibly|eventualmente|(?:up)?on request|su richiesta|as a rule|di (?:norma|regola)|in parte?)\b"
)
_OF = {"of", "di", "d", "del", "dello", "della", "dei", "degli", "delle", "dell"}
# Harmless after "size of", as in "the size of the quote". "Di cui" only starts a citation.
_HAVE_A_SIZE = {"instrument", "quote", "quotes", "strumento", "quotazione", "quotazioni", "cui"}
_DEFINITION_WORDS = ("where", "dove")


def unused_qualifiers(text: InterpretedText) -> Iterator[Reading]:
    """Yield a reading for each changed value whose text or footnotes have a condition that maps to no known case."""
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
        # A stress threshold is itself a condition, so a "when" in its lead-in or header is expected.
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
    return words + [mention.words for mention in _sizes_of_other_things(items)]


def _is_bare_condition(mention: Mention, items: Sequence[Item]) -> bool:
    """Return whether a word such as "if" starts a condition that names no case. "Where X is" only defines a symbol."""
    if mention.term.opens != "condition" or is_cue(mention, Cue.ONLY):
        return False
    after = mentions_in(items[items.index(mention) + 1 :])
    if mention.words in _DEFINITION_WORDS and (not after or len(after[0].words) == 1):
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


def _sizes_of_other_things(items: Sequence[Item]) -> list[Mention]:
    """Return the words after "value of" or "quantity of" that show a size not to be a limit on an order or trade.

    Examples are "offer" in "the maximum value of the offer", and "orders" in "the maximum number of orders" (a count).
    """
    words = [item for item in items if not (isinstance(item, Mention) and item.term.aspect in BOUNDS)]
    unused = []
    for at, (size, link) in enumerate(pairwise(words)):
        if not (isinstance(size, Mention) and _is_size(size) and printed_text(link) in _OF):
            continue
        neutral, noun = _first_noun(words[at + 2 :])
        if noun is None:
            unused += neutral
        elif is_cue(size, Cue.COUNT) and (noun.term.family or noun.term.aspect in SUBJECTS):
            unused.append(noun)
    return unused


def _is_size(mention: Mention) -> bool:
    is_named = any(name.endswith(("quantity", "value")) for name in mention.term.measure)
    return not mention.has_value and (is_named or mention.term.aspect in (Aspect.QUANTITY, Aspect.VALUE))


def _first_noun(words: Sequence[Item]) -> tuple[list[Mention], Mention | None]:
    """Return the leading neutral words and the first meaningful one, or None if the phrase ends before there is one."""
    neutral: list[Mention] = []
    for word in words:
        if not isinstance(word, Mention) or comparison(word) or is_cue(word, Cue.QUALIFIER):
            break
        if word.term.names_something or word.words in _HAVE_A_SIZE:
            return neutral, word
        if word.words in _OF and neutral:
            break
        if not is_cue(word, Cue.ARTICLE):
            neutral.append(word)
    return neutral, None
