"""Finds the words that qualify a changed value, although a Guide's standing phrases may hold them harmlessly."""

import re
from collections.abc import Iterator, Sequence

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import Reading, doubted
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.doubts import restricting_words, unread_words
from borsa_rules.normalize.words.items import Item, Mention, figures_in, first_token, free_figures, is_cue, mentions_in
from borsa_rules.normalize.words.sense import SenseOrigin

# The lexicon passes over these, or takes them for something else, because the Guide's standing text has them.
_QUALIFIERS = re.compile(
    r"\b(?:unless|except|salv[oi]|(?:if|when|where) (?:needed|applicable|foreseen)|other than those|but|ne"
    r"|possibly|eventualmente|(?:up)?on request|su richiesta|as a rule|di (?:norma|regola)|in parte?)\b"
)
_OF_DEFINITIONS = ("where", "dove")


def unused_qualifiers(text: ReadText) -> Iterator[Reading]:
    """Yield a reading for each changed value whose words, or whose footnotes, qualify it and name no case."""
    for reading in text.readings:
        context = reading.context
        if reading.use != Use.VALUE or context.doubts or not (reading.old or context.own_words):
            continue
        is_stress = any(parameter.family == "stress" for parameter in reading.parameters)
        # A threshold of stress is itself a condition, so its lead-in always has a "when".
        passed_over = (
            SenseOrigin.HEADING,
            SenseOrigin.COVER,
            *([SenseOrigin.LEAD_IN, SenseOrigin.HEADER] if is_stress else []),
        )
        near = [sense.items for sense in context.senses if sense.part not in passed_over]
        words = [word for items in near for word in _qualifying(items, reading)]
        for items in _unread_notes(reading, text):
            words += _qualifying(items, reading) + restricting_words(items) + unread_words(items)
        if words:
            yield doubted(reading.spot, context, Code.UNREAD_CONDITION, list(dict.fromkeys(words)))


def _unread_notes(reading: Reading, text: ReadText) -> Iterator[Sequence[Item]]:
    """Yield the words of each footnote on a value, if they gave no reading. Marks recur, so the next one is meant."""
    for mark in sorted({mark for sense in reading.context.senses for mark in sense.marks}):
        notes = [note for note in text.outline.footnotes if note.mark == mark and not note.passage.struck]
        for note in [note for note in notes if note.after >= reading.context.block][:1] or notes[-1:]:
            is_read = free_figures(note.passage.items) or any(one.context.block == note.block for one in text.readings)
            if not is_read:
                yield note.passage.items


def _qualifying(items: Sequence[Item], reading: Reading) -> list[str]:
    has_figure = bool(reading.outcome and reading.outcome.numbers)
    found = _QUALIFIERS.findall(" ".join(getattr(item, "words", first_token(item).text) for item in items))
    for mention in mentions_in(items):
        denies = has_figure and (is_cue(mention, Cue.REPEAL, Cue.EXCLUDED) or mention.term.status == "no_limit")
        if denies or _is_bare_condition(mention, items) or _is_bare_bound(mention, items):
            found.append(mention.words)
    return found


def _is_bare_condition(mention: Mention, items: Sequence[Item]) -> bool:
    """A condition is used only if the first thing that it names is a case. "Where X is ..." only defines a symbol."""
    if mention.term.opens != "condition" or is_cue(mention, Cue.ONLY):
        return False
    after = mentions_in(items[items.index(mention) + 1 :])
    if mention.words in _OF_DEFINITIONS and (not after or len(after[0].words) == 1):
        return False
    named = next((one for one in after if one.scope or one.term.measure or one.term.aspect), None)
    return named is None or not named.scope


def _is_bare_bound(mention: Mention, items: Sequence[Item]) -> bool:
    """A negated comparison, such as "not more than", is used only if a figure follows it."""
    if not mention.term.compare or mention.first.text not in ("not", "no", "non"):
        return False
    at = items.index(mention)
    following = items[at + 1 : at + 2]
    return bool(following) and not figures_in([mention, *following])
