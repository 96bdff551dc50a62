"""Which unknown words of running text could narrow a value. A verb cannot; a noun after "for" can."""

from collections.abc import Sequence

from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    first_token,
    is_cue,
    is_unknown,
    mentions_in,
    unknown_words,
)
from borsa_rules.normalize.words.tokens import Figure


def qualifying(items: Sequence[Item]) -> list[str]:
    """Unknown words after "for", "except" and the like, or touching the name of an instrument or segment."""
    found = []
    opened = False
    for index, item in enumerate(items):
        if isinstance(item, Mention):
            opened = is_cue(item, Cue.QUALIFIER, Cue.NEGATION) or (opened and is_cue(item, Cue.ARTICLE))
        elif is_unknown(item):
            before = items[index - 1] if index and not item.pause else None
            after = items[index + 1] if index + 1 < len(items) else None
            unit_unknown = isinstance(before, Figure) and before.bare and before.use is None
            touching = _is_qualified(before) or (after and _is_qualified(after) and not first_token(after).pause)
            if (opened and not item.pause) or unit_unknown or touching or _may_except(items[index + 1 :]):
                found.append(item.text)
        else:
            opened = False
    return found + listed_with_names(items)


def _may_except(after: Sequence[Item]) -> bool:
    """Before "than SPACs" or "dalle SPAC", an unknown word may be one more way to say "other"."""
    if len(after) < 2 or first_token(after[0]).pause or not isinstance(after[0], Mention):
        return False
    is_link = after[0].words == "than" or (comparison(after[0]) == "from" and after[0].words != "from")
    named = next((item for item in after[1:] if not is_cue(item, Cue.ARTICLE)), None)
    return is_link and isinstance(named, Mention) and bool(named.scope) and "role" not in named.scope


def listed_with_names(items: Sequence[Item]) -> list[str]:
    """As in "sukuk and rights": the word may name more cases, where most unknown words can only narrow them."""
    telling = [item for item in items if not is_cue(item, Cue.ARTICLE) and _opens(item) != "complement"]
    found = []
    for left, link, right in zip(telling, telling[1:], telling[2:], strict=False):
        if comparison(link) == "and" and not first_token(link).pause and (_is_name(left) or _is_name(right)):
            found += unknown_words([left, right])
    return found


def unattached(items: Sequence[Item], running: bool) -> list[str]:
    """As in "on the first day" or "short orders": an ordinal or a direction of no known fact."""
    mentions = mentions_in(items)
    attached = not running or any(mention.term.axis for mention in mentions)
    sides = [mention.first.text for mention in mentions if mention.term.direction and not attached]
    return sides + [item.printed for item in items if isinstance(item, Figure) and item.ordinal]


def in_conditions(items: Sequence[Item]) -> list[str]:
    """Unknown words from "if", "when" and the like to the next pause, value or name of a parameter."""
    found = []
    opened = False
    for item in items:
        is_value = isinstance(item, Figure) and not item.spelled and item.use is None
        ends = is_value or (isinstance(item, Mention) and bool(item.term.measure or item.term.aspect))
        opened = (opened and not ends and not first_token(item).pause) or _opens(item) == "condition"
        if opened:
            found += unknown_words([item])
    return found


def complements(items: Sequence[Item]) -> list[str]:
    """Unknown words after a preposition are nouns, which can single out cases."""
    found = []
    opened = False
    for item in items:
        paused = bool(first_token(item).pause)
        if opened and not paused:
            found += unknown_words([item])
        opened = bool(_opens(item)) or (opened and not paused and (is_cue(item, Cue.ARTICLE) or is_unknown(item)))
    return found


def hedges(items: Sequence[Item]) -> list[str]:
    """Words such as "raised by 5" and "may be widened to 5", which do not say that the value is 5."""
    return [mention.first.text for mention in mentions_in(items) if is_cue(mention, Cue.RESERVATION)]


def _opens(item: Item) -> str | None:
    return item.term.opens if isinstance(item, Mention) else None


def _is_qualified(item: Item | None) -> bool:
    return is_cue(item, Cue.QUALIFIED) or (isinstance(item, Mention) and item.term.dimension == "instrument")


def _is_name(item: Item) -> bool:
    return isinstance(item, Mention) and item.term.dimension in ("instrument", "venue", "role")
