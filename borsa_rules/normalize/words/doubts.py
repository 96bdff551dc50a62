"""Finds the words of a label or sentence that the parser cannot account for. Any such word withholds the value."""

from collections.abc import Sequence
from itertools import pairwise

from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    has_cue,
    has_date,
    holds_value,
    is_cue,
    is_filler,
    is_unknown,
    mentions_in,
    sentences,
    unknown_words,
    with_cue,
)
from borsa_rules.normalize.words.qualifiers import cases
from borsa_rules.normalize.words.tokens import Figure

_TIME_CUES = (Cue.TIME, Cue.SESSION, Cue.CLOSE, Cue.UNTIL)
# Words with these cues always raise a doubt.
_NEVER_USED = (Cue.DENIAL, Cue.RESERVATION, Cue.CONDITIONAL, Cue.PROPOSAL, Cue.TRIAL)
# These are harmless in a Guide's standard wording. In a Notice's own text, each may hedge or narrow the change.
_HEDGES = (Cue.NEGATION, Cue.MODAL, Cue.MOTIVE, Cue.LATER, Cue.RESUMED, Cue.POSTPONED, Cue.WITHDRAWN, Cue.CORRECTED)
_NOT = {"no", "not", "non", "nessuna"}
_MARKET_WORDS = {"market", "markets", "mercato", "mercati", "on", "su", "sul", "sui"}


def restricting_words(items: Sequence[Item]) -> list[str]:
    """Return the words of negation, exception, condition and time that have no effect on the parsed result.

    "Not" is returned for "does not rise to 20%", but not for "not for warrants", where it changes the cases.
    """
    hours = [item.printed for item in items if isinstance(item, Figure) and item.use == Use.TIME]
    unused = with_cue(items, *_NEVER_USED)
    unused += [word for word in with_cue(items, Cue.UNCHANGED, Cue.NEGATION) if _is_unused_negation(word, items)]
    for sentence in sentences(items):
        unused += _unused_conditions(sentence) + _unused_times(sentence) + _ambiguous_instruments(sentence)
    return [mention.words for mention in unused] + hours


def unread_words(items: Sequence[Item]) -> list[str]:
    """Return the unknown words, and the ordinals and directions that belong to no known fact."""
    mentions = mentions_in(items)
    sides = [mention.words for mention in mentions if mention.term.direction and len(items) > 1]
    if sides and any(mention.term.axis for mention in mentions):
        sides = []
    ordinals = [item.printed for item in items if isinstance(item, Figure) and item.ordinal]
    return unknown_words(items) + sides + ordinals


def hedging_words(items: Sequence[Item]) -> list[str]:
    """Return the words, such as "may" or "if", that stop a sentence of a Notice's own text from giving a value."""
    is_dated = _is_dated(items)
    return [mention.words for mention in mentions_in(items) if _is_hedge(mention, is_dated=is_dated)]


def _is_hedge(mention: Mention, *, is_dated: bool) -> bool:
    term = mention.term
    is_condition = term.opens == "condition" and not (is_dated and is_cue(mention, Cue.ONLY))
    is_unused_duration = term.unit == "days" and not (is_dated or mention.has_value)
    is_axis_without_range = bool(term.axis) and not (mention.scope or term.measure) and term.strength != "weak"
    return is_cue(mention, *_HEDGES) or is_condition or is_unused_duration or is_axis_without_range


def may_name_unknown_market(items: Sequence[Item], *, is_heading: bool) -> bool:
    """Return whether an unknown word could be a market, as in "on MOT and Nuovomercato" or "the Nuovo market"."""
    has_market = _names_market(items)
    if is_heading and has_market and any(comparison(item) == "and" for item in items):
        return True
    words = [item for item in items if not is_filler(item)]
    for at, word in enumerate(words):
        if not is_unknown(word):
            continue
        near = words[max(0, at - 2) : at + 3]
        is_listed = any(comparison(other) == "and" or other.first.punctuation == "," for other in near)
        if (is_listed and _names_market(near)) or has_cue(near, Cue.OPERATOR):
            return True
        if not has_market and _is_called_market(word, items):
            return True
    return False


def _names_market(items: Sequence[Item]) -> bool:
    return any("market" in mention.scope for mention in mentions_in(items))


def _is_called_market(word: Item, items: Sequence[Item]) -> bool:
    at = items.index(word)
    return any(item.first.text in _MARKET_WORDS for item in items[max(0, at - 2) : at + 2])


def _is_unused_negation(mention: Mention, items: Sequence[Item]) -> bool:
    if is_cue(mention, Cue.UNCHANGED):
        return not _NOT.isdisjoint(mention.words.split())
    return cases([item for item in items if item is not mention]) == cases(items)


def _ambiguous_instruments(sentence: Sequence[Item]) -> list[Mention]:
    """Return the "futures" of "index options and futures", which may be all futures or only those on the index."""
    words = [item for item in sentence if isinstance(item, Mention) and not is_filler(item)]
    ambiguous = []
    for left, link, right in zip(words, words[1:], words[2:], strict=False):
        if link.term.compare == "and" and "instrument" in left.scope and "instrument" in right.scope:
            weak = [kind for kind in (left, right) if kind.term.strength == "weak"]
            ambiguous += weak if len(weak) == 1 else []
    return ambiguous


def _unused_conditions(sentence: Sequence[Item]) -> list[Mention]:
    """Return each "if" or "only" whose clause names no case, date or parameter."""
    unused = []
    for at, item in enumerate(sentence):
        if not isinstance(item, Mention) or item.term.opens != "condition":
            continue
        is_only = is_cue(item, Cue.ONLY)
        if clause := _first_clause(sentence[at + 1 :]):
            is_used = any(map(_names_something, clause)) or (is_only and _is_dated(sentence))
        else:
            is_used = not is_only  # After "provided that:", the condition is the list below.
        if not is_used:
            unused.append(item)
    return unused


def _first_clause(words: Sequence[Item]) -> Sequence[Item]:
    """Return the words up to the next comma, semicolon or colon, or all of them if one comes before the first word."""
    pauses = [at for at, word in enumerate(words) if word.first.punctuation in (",", ";", ":")]
    return words[: pauses[0]] if pauses and pauses[0] else words


def _names_something(item: Item) -> bool:
    if not isinstance(item, Mention):
        return isinstance(item, Figure)
    return bool(item.scope or item.term.measure or item.term.status or item.term.aspect or Cue.LIMIT in item.term.cue)


def _unused_times(sentence: Sequence[Item]) -> list[Mention]:
    times = [mention for mention in with_cue(sentence, *_TIME_CUES) if mention.term.strength != "weak"]
    if not times or _is_dated(sentence):
        return []
    # A word of time just before a figure is not about time: "fino al 5%" means "up to 5%".
    bounds = [item for item, after in pairwise(sentence) if isinstance(after, Figure) or holds_value(after)]
    return [mention for mention in times if mention not in bounds]


def _is_dated(items: Sequence[Item]) -> bool:
    return has_date(items) or has_cue(items, Cue.TODAY, Cue.TOMORROW, Cue.FIRST_DAY)
