"""Ties each range in a passage to the numeric fact that it is about: `leverage above 2`, `2nd and 3rd maturity`."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.words.bands import EDGE_UNITS, parse_band, settle
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    figures_in,
    first_token,
    is_cue,
    is_filler,
    mentions_in,
)
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.tokens import Figure

_FARTHEST_FROM_AXIS = 9
_AFTER_AN_EDGE = ("onward", "or less")
_EXPIRIES = Term(en=["expiry"], axis="expiry_rank")
_DAYS = Term(en=["days"], axis="days_to_expiry")


def bind_bands(items: Sequence[Item], in_label: bool) -> tuple[Item, ...]:
    """Turns each range that stands by the name of a numeric fact into a mention of that fact."""
    result = list(items)
    for mention in [mention for mention in mentions_in(items) if mention.term.axis]:
        if mention not in result or ((mention.term.strength == "weak" or mention.term.measure) and not in_label):
            continue
        at, fact = result.index(mention), mention.term.axis or ""
        run = _ordinals_before(result, at) if in_label or fact == "expiry_rank" else []
        plainly = (in_label and mention.term.strength != "weak") or fact == "leverage"
        run = run or _run_after(result, at, needs_comparison=not plainly)
        if mention.term.strength == "weak" and any(isinstance(item, Figure) for item in result[:at]):
            continue  # "0 ≤ price < 1" is a band of its column.
        if fact == "expiry_rank" and any(figure.unit == "days" for figure in figures_in(run)):
            fact = "days_to_expiry"
        result = _bound(result, mention, run, fact)
    return tuple(_with_days_to_expiry(result) if in_label else result)


def _bound(items: list[Item], mention: Mention, run: Sequence[Item], fact: str) -> list[Item]:
    band = parse_band([mention, *run])
    ranges = settle([band], fact)[0] if band else None
    if not ranges:
        return items
    printed = [item.words if isinstance(item, Mention) else getattr(item, "printed", item.text) for item in run]
    bound = replace(
        mention,
        scope=Scope({**mention.scope, fact: ranges}),
        words=" ".join([mention.words, *printed]).strip(),
        figures=(*mention.figures, *figures_in(run)),
        use=Use.CONDITION,
    )
    return [bound if item is mention else item for item in items if item not in run]


def _with_days_to_expiry(items: list[Item]) -> list[Item]:
    """In "first expiry, up to 5 days", the days are those left to that expiry."""
    expiry = next((mention for mention in mentions_in(items) if "expiry_rank" in mention.scope), None)
    rest = items[items.index(expiry) + 1 :] if expiry else []
    if not any(figure.unit == "days" for figure in figures_in(rest)):
        return items
    if not all(isinstance(item, Figure) or comparison(item) or is_filler(item) for item in rest):
        return items
    days = Mention(_DAYS, Scope(), first_token(rest[0]), "")
    bound = _bound([*items, days], days, rest, "days_to_expiry")
    return items if days in bound else bound


def _ordinals_before(items: list[Item], at: int) -> list[Item]:
    """`2nd and 3rd` before `maturity`."""
    start = at
    while start and (
        _is_ordinal(items[start - 1])
        or comparison(items[start - 1]) in ("and", "from", "to")
        or is_cue(items[start - 1], Cue.ARTICLE)
    ):
        start -= 1
    while start < at and (comparison(items[start]) in ("and", "to") or is_cue(items[start], Cue.ARTICLE)):
        start += 1
    return items[start:at] if any(map(_is_ordinal, items[start:at])) else []


def _is_ordinal(item: Item) -> bool:
    return isinstance(item, Figure) and item.ordinal


def _run_after(items: list[Item], at: int, needs_comparison: bool) -> list[Item]:
    run: list[Item] = []
    end = 0
    compared = comparison(items[at]) is not None
    for place, item in enumerate(items[at + 1 : at + 1 + 2 * _FARTHEST_FROM_AXIS], at + 1):
        if isinstance(item, Figure):
            opening = not end and not item.pause.strip("(") and not needs_comparison
            compared = compared or any(comparison(after) in _AFTER_AN_EDGE for after in items[place + 1 : place + 2])
            if item.unit not in EDGE_UNITS or item.measure or item.sign == "±" or not (compared or opening):
                break
            end, compared = len(run) + 1, False
        elif end and first_token(item).pause in (",", ";", ":"):
            break
        elif comparison(item):
            compared = comparison(item) != "and" or bool(end)
            end = len(run) + 1 if end and comparison(item) in _AFTER_AN_EDGE else end
        elif isinstance(item, Mention) and item.term.direction is not None and end:
            end = len(run) + 1
        elif not end and is_cue(item, Cue.QUALIFIER, Cue.MOTIVE):
            pass  # "If the price, for a given security, is above 70"
        elif not (is_filler(item) or is_cue(item, Cue.INCLUDING)) or (not end and len(run) > _FARTHEST_FROM_AXIS):
            break
        elif end and not is_cue(item, Cue.ARTICLE, Cue.INCLUDING):
            break  # What follows "up to 180 days is" is the value.
        run.append(item)
    return run[:end]


def bind_ordinals(items: Sequence[Item]) -> tuple[Item, ...]:
    """Beside a value, `first and second` with no noun can only count expiries."""
    result = list(items)
    while last := next((item for item in reversed(result) if _is_ordinal(item)), None):
        at = result.index(last) + 1
        expiries = Mention(_EXPIRIES, Scope(), first_token(last), "")
        bound = _bound([*result[:at], expiries, *result[at:]], expiries, _ordinals_before(result, at), "expiry_rank")
        if expiries in bound:
            break
        result = bound
    return tuple(result)
