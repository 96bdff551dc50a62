"""From the facts that a passage mentions to the cases that it is about."""

from collections.abc import Iterable, Sequence
from itertools import product

from borsa_rules.model.catalog import FACTS
from borsa_rules.model.scope import EVERYTHING, Scope, coalesce, names
from borsa_rules.normalize.passage import Item, Mention

_FEW_ROLES = 4
_ALWAYS_KEPT = ("venue", "role", "leverage")


def cases(items: Sequence[Item], as_underlying: bool = False) -> list[Scope]:
    """Mentions of one dimension are alternatives ("warrants and rights"); those of different ones all apply."""
    mentions = [item for item in items if isinstance(item, Mention)]
    coded = any(mention.term.code for mention in mentions)
    wanted: dict[str, list[Scope]] = {}
    excluded: list[Scope] = []
    wide, besides = set(), []
    for mention, scope, negated in _scopes(items, as_underlying):
        dimension = _dimension(mention, scope, as_underlying)
        if coded and (dimension not in _ALWAYS_KEPT or (dimension == "venue" and not mention.term.code)):
            continue  # Beside sector codes, the rest only describes them.
        if negated:
            excluded.append(scope)
        elif mention.term.alternative:
            besides.append(scope)
        else:
            wanted.setdefault(dimension, []).append(scope)
            wide |= {scope} if mention.term.wide or _adds_its_segment(mention, mentions) else set()
    choices = {dimension: _alternatives(dimension, scopes, wide) for dimension, scopes in wanted.items()}
    # "MTA stock futures" names the market of the underlying, not the future's own.
    found = _combined(choices.values()) or _combined(one for name, one in choices.items() if name != "venue")
    for scope in excluded:
        found = [rest for whole in found for rest in whole.minus(scope.without("market") or scope)]
    return [scope.without(*(fact for fact in scope if _lists_all(fact, scope))) for scope in coalesce(found)] + besides


def _adds_its_segment(market: Mention, mentions: list[Mention]) -> bool:
    """A market "and" one of its segments is the whole market; without the "and", the segment is meant."""
    if set(market.scope) != {"market"}:
        return False
    after = [one for one in mentions[mentions.index(market) + 1 :] if one.scope or one.term.compare]
    return len(after) > 1 and after[0].term.compare == "and" and "segment" in after[1].scope


def _lists_all(fact: str, scope: Scope) -> bool:
    return "values" in FACTS[fact] and fact != "market" and scope[fact] == names(*FACTS[fact]["values"])


def _scopes(items: Sequence[Item], as_underlying: bool) -> list[tuple[Mention, Scope, bool]]:
    found: list[tuple[Mention, Scope, bool]] = []
    negated: str | None = None
    classed: tuple[Mention, Scope, bool] | None = None
    listed_currency = any(isinstance(i, Mention) and i.term.currency and i.term.facts for i in items)
    for item in items:
        if not isinstance(item, Mention):
            negated = None
            continue
        term, scope = item.term, item.scope
        if term.currency and (listed_currency or negated is not None):
            scope = Scope({"currency": names(term.currency)})
        if as_underlying and term.as_underlying:
            scope = Scope({"underlying": names(*term.as_underlying)})
        if term.cue == "negation":
            negated = ""
        elif term.picks_class and classed:
            narrowed = _of_class(*classed[:2], term.picks_class)
            found = [one for one in found if one is not classed] + [(classed[0], narrowed, classed[2])]
        elif scope:
            dimension = _dimension(item, scope, as_underlying)
            negated = dimension if negated in ("", dimension) else None
            found.append((item, scope, negated is not None))
            classed = found[-1] if term.classes else classed
        elif not (term.neutral or term.compare):
            negated = None
    return found


def _dimension(mention: Mention, scope: Scope, as_underlying: bool) -> str:
    term = mention.term
    if as_underlying and term.as_underlying:
        return "underlying"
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
        scopes = [one for scope in scopes for one in _by_market(scope, named)]
    kept = [scope for scope in scopes if all(scope.values())]
    kept = [one for one in kept if one in wide or not any(other != one and other.within(one) for other in kept)]
    return coalesce(one for one in kept if not any(other != one and one.within(other) for other in kept))


def _by_market(scope: Scope, named: set[str]) -> list[Scope]:
    if "market" not in scope:
        return [scope]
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
        named = ["role"] * ("role" in scope and len(scope["role"].values) <= _FEW_ROLES)
        shared = [one.without(*named).intersection(scope) for one in outer if one.overlaps(scope)]
        result += shared or [_override(one, scope) for one in outer]
    return list(dict.fromkeys(result))


def _override(outer: Scope, inner: Scope) -> Scope:
    clashing = [fact for fact in inner if fact in outer and not outer[fact] & inner[fact]]
    below = ["segment", "sector"] if "market" in clashing else []
    return outer.without(*clashing, *below).intersection(inner)
