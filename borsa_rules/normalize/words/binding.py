"""Ties each range in a passage to the numeric fact that it is about: `leverage above 2`, `2nd and 3rd maturity`."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.words.bands import EDGE_UNITS, parse_band, ranges_of
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    figures_in,
    is_cue,
    is_filler,
    mentions_in,
    printed_text,
)
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.tokens import Figure

_FARTHEST_FROM_AXIS = 9
_TRAILING_COMPARISONS = ("onward", "or less")
_EXPIRIES = Term(en=["expiry"], axis="expiry_rank")
_DAYS = Term(en=["days"], axis="days_to_expiry")


def bind_bands(items: Sequence[Item], *, in_label: bool) -> tuple[Item, ...]:
    """Return the items with each range merged into the numeric fact beside it, as in "leverage above 2"."""
    result = list(items)
    for mention in mentions_in(items):
        if mention.term.axis and mention in result:
            result = _with_band_of(mention, mention.term.axis, result, in_label=in_label)
    return tuple(_with_days_to_expiry(result) if in_label and len(result) > 1 else result)


def _with_band_of(mention: Mention, fact: str, items: list[Item], *, in_label: bool) -> list[Item]:
    is_weak = mention.term.strength == "weak"
    if (is_weak or mention.term.measure) and not in_label:
        return items
    at = items.index(mention)
    if is_weak and any(isinstance(item, Figure) for item in items[:at]):
        return items  # "0 ≤ price < 1" is parsed later, with the other bands of its column.
    words = _ordinals_before(items, at) if in_label or fact == "expiry_rank" else []
    if not words:
        allows_bare_figure = (in_label and not is_weak) or fact == "leverage"
        words = _range_after(items, at, allows_bare_figure=allows_bare_figure)
    if fact == "expiry_rank" and any(figure.unit == "days" for figure in figures_in(words)):
        fact = "days_to_expiry"
    return _bind(items, mention, words, fact)


def _bind(items: list[Item], mention: Mention, words: Sequence[Item], fact: str) -> list[Item]:
    """Return the items with a range's words merged into the mention, or unchanged if those words are not a range."""
    band = parse_band([mention, *words])
    ranges = ranges_of([band], fact)[0] if band else None
    if not ranges:
        return items
    bound = replace(
        mention,
        scope=Scope({**mention.scope, fact: ranges}),
        words=" ".join([mention.words, *map(printed_text, words)]).strip(),
        figures=(*mention.figures, *figures_in(words)),
        use=Use.CONDITION,
    )
    return [bound if item is mention else item for item in items if item not in words]


def _with_days_to_expiry(items: list[Item]) -> list[Item]:
    """Return the items with the days in "first expiry, up to 5 days" read as the days left to expiry."""
    expiry = next((mention for mention in mentions_in(items) if "expiry_rank" in mention.scope), None)
    rest = items[items.index(expiry) + 1 :] if expiry else []
    if not any(figure.unit == "days" for figure in figures_in(rest)):
        return items
    if not all(isinstance(item, Figure) or comparison(item) or is_filler(item) for item in rest):
        return items
    days = Mention(_DAYS, Scope(), rest[0].first, "")
    bound = _bind([*items, days], days, rest, "days_to_expiry")
    return items if days in bound else bound


def _ordinals_before(items: list[Item], at: int) -> list[Item]:
    """Return the ordinals just before a position, with their links: the `2nd and 3rd` before `maturity`."""
    start = at
    while start and (_is_ordinal(items[start - 1]) or _is_link(items[start - 1], "and", "from", "to")):
        start -= 1
    while start < at and _is_link(items[start], "and", "to"):
        start += 1
    return items[start:at] if any(map(_is_ordinal, items[start:at])) else []


def _is_link(item: Item, *links: str) -> bool:
    return comparison(item) in links or is_cue(item, Cue.ARTICLE)


def _is_ordinal(item: Item) -> bool:
    return isinstance(item, Figure) and item.ordinal


def _range_after(items: list[Item], at: int, *, allows_bare_figure: bool) -> list[Item]:
    """Return the words of the range that follows a fact's name. A bare figure is one with no comparison beside it."""
    following = items[at + 1 :]
    # How many of the following items the range has so far. It is 0 until the first edge.
    length = 0
    is_compared = comparison(items[at]) is not None
    for index, item in enumerate(following[: 2 * _FARTHEST_FROM_AXIS]):
        if isinstance(item, Figure):
            may_be_bare = allows_bare_figure and not length
            if not _is_edge(item, following[index + 1 :], is_compared=is_compared, may_be_bare=may_be_bare):
                break
            length, is_compared = index + 1, False
        elif not length:
            if comparison(item):
                is_compared = comparison(item) != "and"
            elif not _may_precede_range(item, index):
                break
        elif _ends_range(item):
            break
        else:
            is_compared = is_compared or bool(comparison(item))
            if _belongs_to_edge(item):
                length = index + 1
    return following[:length]


def _is_edge(figure: Figure, after: Sequence[Item], *, is_compared: bool, may_be_bare: bool) -> bool:
    if figure.unit not in EDGE_UNITS or figure.measure or figure.sign == "±":
        return False
    if is_compared or (after and comparison(after[0]) in _TRAILING_COMPARISONS):
        return True
    return may_be_bare and not figure.punctuation.strip("(")


def _may_precede_range(item: Item, distance: int) -> bool:
    if is_cue(item, Cue.QUALIFIER, Cue.MOTIVE):
        return True  # "If the price, for a given security, is above 70"
    return (is_filler(item) or is_cue(item, Cue.INCLUDING)) and distance <= _FARTHEST_FROM_AXIS


def _ends_range(item: Item) -> bool:
    """Return whether a word after an edge ends the range, as "is" does in "up to 180 days is 5%"."""
    if item.first.punctuation in (",", ";", ":"):
        return True
    is_article = is_filler(item) and is_cue(item, Cue.ARTICLE)
    return not (comparison(item) or _belongs_to_edge(item) or is_article or is_cue(item, Cue.INCLUDING))


def _belongs_to_edge(item: Item) -> bool:
    """Return whether a word completes the edge before it, as "or less" and "out of the money" do."""
    if comparison(item):
        return comparison(item) in _TRAILING_COMPARISONS
    return isinstance(item, Mention) and item.term.direction is not None


def bind_ordinals(items: Sequence[Item]) -> tuple[Item, ...]:
    """Return the items with ordinals that have no noun, such as `first and second`, read as expiries."""
    result = list(items)
    while last := next((item for item in reversed(result) if _is_ordinal(item)), None):
        at = result.index(last) + 1
        expiries = Mention(_EXPIRIES, Scope(), last.first, "")
        bound = _bind([*result[:at], expiries, *result[at:]], expiries, _ordinals_before(result, at), "expiry_rank")
        if expiries in bound:
            break
        result = bound
    return tuple(result)
