"""From the facts that a passage mentions to the cases that it is about."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product

from borsa_rules.model.catalog import catalog
from borsa_rules.model.scope import EVERYTHING, Scope, coalesce, names
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    first_token,
    has_cue,
    is_cue,
    is_filler,
    mentions_in,
)
from borsa_rules.normalize.words.tokens import Figure

_FEW_ROLES = 4
_ALWAYS_KEPT = ("venue", "role", "leverage")
_OF_AN_INSTRUMENT = ("leverage", "underlying", "issuer_country", "style")


def cases(items: Sequence[Item], as_underlying: bool = False) -> list[Scope]:
    """Mentions of one dimension are alternatives ("warrants and rights"); those of different ones all apply."""
    return list(dict.fromkeys(scope for part in _described_apart(items) for scope in _cases(part, as_underlying)))


def _described_apart(items: Sequence[Item]) -> list[list[Item]]:
    """In "equity ETFs with leverage and ETCs without", each instrument has its own description."""
    heads = [at for at, item in enumerate(items) if isinstance(item, Mention) and item.term.dimension == "instrument"]
    own = [at for at, item in enumerate(items) if isinstance(item, Mention) and _describes(item)]
    spans = list(zip(heads, [*heads[1:], len(items)], strict=False))
    if len(heads) < 2 or not own or own[0] < heads[0] or own[0] > heads[-1] or has_cue(items, Cue.NEGATION):
        return [list(items)]
    return [
        [item for at, item in enumerate(items) if start <= at < end or (at not in heads and at not in own)]
        for start, end in spans
    ]


def _describes(mention: Mention) -> bool:
    return next(iter(mention.scope), None) in _OF_AN_INSTRUMENT


def _cases(items: Sequence[Item], as_underlying: bool) -> list[Scope]:
    mentions = mentions_in(items)
    coded = any(mention.term.code for mention in mentions)
    venue_named = any(mention.term.dimension == "venue" and mention.term.strength != "weak" for mention in mentions)
    wanted: dict[str, list[Scope]] = {}
    excluded: list[Scope] = []
    wide, besides = set(), []
    for mention, scope, negated in _scopes(items, as_underlying):
        dimension = _dimension(mention, scope, as_underlying)
        if coded and (dimension not in _ALWAYS_KEPT or (dimension == "venue" and not mention.term.code)):
            continue  # Beside sector codes, the rest only describes them.
        if dimension == "venue" and mention.term.strength == "weak" and venue_named:
            continue  # "Equity markets" only describes the markets named with it.
        if dimension == "leverage" and any(other.term.picks_class in ("1", "2", "3") for other in mentions):
            continue  # In "ETCs class 2, with leverage" the class decides, and the rest describes it.
        if dimension == "phase" and not negated and has_cue(items, Cue.CONTINUOUS) and len(scope["phase"].values) > 1:
            continue  # The auctions and continuous trading are all the phases.
        if negated:
            excluded.append(scope)
        elif mention.term.alternative:
            besides.append(scope)
        else:
            wanted.setdefault(dimension, []).append(scope)
            if mention.term.wide or _adds_its_segment(mention, items):
                wide.add(scope)
    choices = {dimension: _alternatives(dimension, scopes, wide) for dimension, scopes in wanted.items()}
    # "MTA stock futures" names the market of the underlying, not the future's own.
    found = _combined(choices.values()) or _combined(scopes for name, scopes in choices.items() if name != "venue")
    for scope in excluded:
        own = scope.without("market") or scope
        found = [rest for whole in found for rest in _except(whole, own)]
    return [scope.without(*(fact for fact in scope if _lists_all(fact, scope))) for scope in coalesce(found)] + besides


def _except(whole: Scope, excepted: Scope) -> list[Scope]:
    """ "Except STAR shares" leaves the shares' general rule, which a question with no segment must still reach."""
    return [whole] if "segment" in excepted and "segment" not in whole else whole.minus(excepted)


def _adds_its_segment(market: Mention, items: Sequence[Item]) -> bool:
    """A market "and" or "including" one of its segments is the whole market; else the segment is meant."""
    if set(market.scope) != {"market"}:
        return False
    after = [item for item in mentions_in(items[items.index(market) + 1 :]) if not is_filler(item)]
    if len(after) > 1 and (comparison(after[0]) == "and" or is_cue(after[0], Cue.INCLUDING)):
        return "segment" in after[1].scope
    listed = sum(mention.term.dimension == "venue" for mention in mentions_in(items)) > 2
    return listed and bool(after) and first_token(after[0]).pause == "," and not after[0].words.startswith("segment")


def _lists_all(fact: str, scope: Scope) -> bool:
    return (
        "values" in catalog().facts[fact]
        and fact != "market"
        and scope[fact] == names(*catalog().facts[fact]["values"])
    )


def _scopes(items: Sequence[Item], as_underlying: bool) -> list[tuple[Mention, Scope, bool]]:
    found: list[tuple[Mention, Scope, bool]] = []
    negated: str | None = None
    classed: tuple[Mention, Scope, bool] | None = None
    listed_currency = any(mention.term.currency and mention.term.facts for mention in mentions_in(items))
    # "Italy, France, Germany (EUR)" gives a currency, where "minimum size (EUR)" gives a unit.
    countries = sum("issuer_country" in mention.scope for mention in mentions_in(items))
    listed_currency = listed_currency or (
        countries > 1 and not any(mention.term.aspect for mention in mentions_in(items))
    )
    for item in _class_after_noun(_without_included(items)):
        if not isinstance(item, Mention):
            negated = None
            continue
        term, scope = item.term, item.scope
        if term.currency and (listed_currency or negated is not None):
            scope = Scope({"currency": names(term.currency)})
        if as_underlying and term.as_underlying:
            scope = Scope({"underlying": names(*term.as_underlying)})
        if Cue.NEGATION in term.cue:
            negated = ""
        elif term.picks_class and classed:
            narrowed = _of_class(*classed[:2], term.picks_class)
            found = [entry for entry in found if entry is not classed] + [(classed[0], narrowed, classed[2])]
        elif scope:
            dimension = _dimension(item, scope, as_underlying)
            negated = dimension if negated in ("", dimension) else None
            found.append((item, scope, negated is not None))
            classed = found[-1] if term.classes else classed
        elif not (is_filler(item) or term.compare or is_cue(item, Cue.QUALIFIER, Cue.QUALIFIED)):
            negated = None
    return found


def _without_included(items: Sequence[Item]) -> list[Item]:
    """ "Shares, including those of the STAR segment" are not those alone."""
    kept: list[Item] = []
    including = False
    for item in items:
        facts = item.scope if isinstance(item, Mention) else ()
        goes_on = not first_token(item).pause and bool(
            facts or is_filler(item) or is_cue(item, Cue.SAME, Cue.QUALIFIED)
        )
        # "To 5 January inclusive" includes no cases.
        opens = is_cue(item, Cue.INCLUDING) and bool(kept) and not isinstance(kept[-1], Figure)
        including = opens or (including and goes_on)
        narrows = "segment" in facts or any(catalog().facts[fact]["type"] == "boolean" for fact in facts)
        if not (including and narrows and any(mention.scope for mention in mentions_in(kept))):
            kept.append(item)
    return kept


def _class_after_noun(items: list[Item]) -> list[Item]:
    """Turns "class B leverage certificates" round."""
    result = list(items)
    kinds = [mention for mention in mentions_in(items) if mention.term.classes or mention.term.picks_class]
    if not kinds or kinds[0].term.classes:
        return result
    for at, (first, second) in enumerate(pairwise(items)):
        if first in kinds and second in kinds and isinstance(second, Mention) and second.term.classes:
            result[at : at + 2] = [first, second] if second.first.pause else [second, first]
    return result


def _dimension(mention: Mention, scope: Scope, as_underlying: bool) -> str:
    term = mention.term
    if as_underlying and term.as_underlying:
        return "underlying"
    if "isin" in scope:
        return "isin"
    # Two ranges of one fact both apply: "loss above 5 and loss up to 9".
    return (
        f"{term.axis} {id(mention)}"
        if term.axis in scope and term.axis != "leverage"
        else term.dimension or next(iter(scope))
    )


def _of_class(mention: Mention, scope: Scope, suffix: str) -> Scope:
    chosen = [name for name in mention.term.classes if name.endswith(f"_{suffix}")]
    fact = (
        "instrument"
        if "instrument" in scope and set(mention.term.classes) <= scope["instrument"].values
        else "etf_class"
    )
    return scope.replacing({fact: names(*chosen)})


def _alternatives(dimension: str, scopes: list[Scope], wide: set[Scope]) -> list[Scope]:
    """In "power futures, monthly futures" the narrower name says which are meant."""
    if dimension == "venue":
        named = {market for scope in scopes if set(scope) == {"market"} for market in scope["market"].values}
        scopes = [part for scope in scopes for part in _by_market(scope, named)]
    kept = [scope for scope in scopes if all(scope.values())]
    kept = [
        scope for scope in kept if scope in wide or not any(other != scope and other.within(scope) for other in kept)
    ]
    return coalesce(scope for scope in kept if not any(other != scope and scope.within(other) for other in kept))


def _by_market(scope: Scope, named: set[str]) -> list[Scope]:
    if "market" not in scope:
        # A user's segment belongs to the market named with it.
        return [scope.replacing({"market": names(market)}) for market in sorted(named)] or [scope]
    markets = scope["market"].values
    return [scope.replacing({"market": names(market)}) for market in sorted(markets & named or markets)]


def _combined(choices: Iterable[list[Scope]]) -> list[Scope]:
    return [scope for parts in product(*choices) if (scope := _all_of(parts)) is not None]


def _all_of(parts: Sequence[Scope]) -> Scope | None:
    scope = EVERYTHING
    for part in parts:
        if not scope.overlaps(part):
            return None
        scope = scope.intersection(part)
    return scope


def narrow(outer: Sequence[Scope], inner: Sequence[Scope]) -> list[Scope]:
    """The cases of `inner` within its context. Where the two cannot both hold, the nearer overrides the farther."""
    result = []
    for scope in inner:
        # Roles named one by one are all meant, even if the heading names fewer.
        named = ["role"] if "role" in scope and len(scope["role"].values) <= _FEW_ROLES else []
        shared = [around.without(*named).intersection(scope) for around in outer if around.overlaps(scope)]
        result += shared or [_override(around, scope) for around in outer]
    return list(dict.fromkeys(result))


def _override(outer: Scope, inner: Scope) -> Scope:
    clashing = [fact for fact in inner if fact in outer and not outer[fact] & inner[fact]]
    below = ["segment", "sector"] if "market" in clashing else []
    return outer.without(*clashing, *below).intersection(inner)
