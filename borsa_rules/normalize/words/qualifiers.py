"""Works out the cases that a passage is about, from the facts that it mentions."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple

from borsa_rules.model.catalog import catalog
from borsa_rules.model.scope import EVERYTHING, Scope, coalesce, names
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, comparison, has_cue, is_cue, is_filler, mentions_in
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.tokens import Figure

_FEW_ROLES = 4
_KEPT_BESIDE_CODES = ("venue", "role", "leverage")
_INSTRUMENT_FACTS = ("leverage", "underlying", "issuer_country", "style")


class _Qualifier(NamedTuple):
    """The cases that one mention names, and whether the words before it exclude them."""

    mention: Mention
    scope: Scope
    dimension: str
    negated: bool


def cases(items: Sequence[Item], *, as_underlying: bool = False) -> list[Scope]:
    """Return the cases that some words name, or none if they contradict each other.

    Mentions of one dimension combine with OR ("warrants and rights"), and of different ones with AND ("MTA warrants").
    """
    if not any(mention.scope or mention.term.currency or mention.term.as_underlying for mention in mentions_in(items)):
        return [EVERYTHING]
    parts = _split_by_instrument(items)
    return list(dict.fromkeys(scope for part in parts for scope in _cases(part, as_underlying=as_underlying)))


def _split_by_instrument(items: Sequence[Item]) -> list[list[Item]]:
    """Split the items by instrument, if each has its own description: "ETFs with leverage and ETCs without"."""
    mentions = [(at, item) for at, item in enumerate(items) if isinstance(item, Mention)]
    instruments = [at for at, mention in mentions if mention.term.dimension == "instrument"]
    if len(instruments) < 2 or has_cue(items, Cue.NEGATION):
        return [list(items)]
    descriptions = [at for at, mention in mentions if next(iter(mention.scope), None) in _INSTRUMENT_FACTS]
    if not descriptions or not instruments[0] <= descriptions[0] <= instruments[-1]:
        return [list(items)]
    unshared = {*instruments, *descriptions}
    return [
        [item for at, item in enumerate(items) if start <= at < end or at not in unshared]
        for start, end in pairwise([*instruments, len(items)])
    ]


def _cases(items: Sequence[Item], *, as_underlying: bool) -> list[Scope]:
    wanted: dict[str, list[Scope]] = {}
    excluded: list[Scope] = []
    additional: list[Scope] = []
    wide: set[Scope] = set()
    terms = [mention.term for mention in mentions_in(items)]
    for qualifier in _qualifiers(items, as_underlying=as_underlying):
        mention, scope, dimension, negated = qualifier
        if _only_describes(qualifier, terms):
            continue
        if negated:
            excluded.append(scope)
        elif mention.term.alternative:
            additional.append(scope)
        else:
            wanted.setdefault(dimension, []).append(scope)
            if mention.term.wide or _means_whole_market(mention, items):
                wide.add(scope)
    choices = {dimension: _alternatives(dimension, scopes, wide) for dimension, scopes in wanted.items()}
    # "MTA stock futures" names the market of the underlying, not the future's own.
    scopes = _combined(choices.values()) or _combined(scopes for name, scopes in choices.items() if name != "venue")
    for scope in excluded:
        scopes = _except(scopes, scope.without("market") or scope)
    return [*map(_without_full_lists, coalesce(scopes)), *additional]


def _only_describes(qualifier: _Qualifier, terms: Sequence[Term]) -> bool:
    """Return whether a qualifier only describes what other words have selected, and so narrows nothing."""
    term, dimension = qualifier.mention.term, qualifier.dimension
    is_kept_beside_codes = dimension in _KEPT_BESIDE_CODES and (dimension != "venue" or term.code)
    if not is_kept_beside_codes and any(other.code for other in terms):
        return True  # Beside sector codes, the other words only describe them.
    if dimension == "venue" and term.strength == "weak":
        # "Equity markets" only describes the markets named with it.
        return any(other.dimension == "venue" and other.strength != "weak" for other in terms)
    if dimension == "leverage":
        # In "ETCs class 2, with leverage" the class decides.
        return any(other.picks_class in ("1", "2", "3") for other in terms)
    if dimension == "phase" and not qualifier.negated:
        # The auctions and continuous trading are all the phases.
        return any(Cue.CONTINUOUS in other.cue for other in terms) and len(qualifier.scope["phase"].values) > 1
    return False


def _except(scopes: Sequence[Scope], excepted: Scope) -> list[Scope]:
    """Return the cases without the excepted ones.

    "Except STAR shares" leaves the general rule for shares whole, so that a question with no segment still finds it.
    """
    result = []
    for scope in scopes:
        result += [scope] if "segment" in excepted and "segment" not in scope else scope.minus(excepted)
    return result


def _means_whole_market(market: Mention, items: Sequence[Item]) -> bool:
    """Return whether a whole market is meant although a segment follows it, as in "MTA, including STAR"."""
    if set(market.scope) != {"market"}:
        return False
    after = [item for item in mentions_in(items[items.index(market) + 1 :]) if not is_filler(item)]
    if len(after) > 1 and (comparison(after[0]) == "and" or is_cue(after[0], Cue.INCLUDING)):
        return "segment" in after[1].scope
    listed = sum(mention.term.dimension == "venue" for mention in mentions_in(items)) > 2
    return listed and bool(after) and after[0].first.punctuation == "," and not after[0].words.startswith("segment")


def _without_full_lists(scope: Scope) -> Scope:
    """Return the scope without any fact for which it lists every possible value. The market is always kept."""
    facts = catalog().facts
    listed = [fact for fact in scope if fact != "market" and "values" in facts[fact]]
    full = [fact for fact in listed if scope[fact] == names(*facts[fact]["values"])]
    return scope.without(*full) if full else scope


def _qualifiers(items: Sequence[Item], *, as_underlying: bool) -> list[_Qualifier]:
    qualifiers: list[_Qualifier] = []
    # The dimension that a negation covers: "" just after the negation, and None outside one.
    negated: str | None = None
    # The last qualifier that has classes, which a later "class B" narrows.
    with_classes: _Qualifier | None = None
    lists_currencies = _lists_currencies(mentions_in(items))
    for item in _class_after_noun(_without_included(items)):
        if not isinstance(item, Mention):
            negated = None
            continue
        term = item.term
        if term.neutral:
            continue
        scope = _scope_of(item, as_currency=lists_currencies or negated is not None, as_underlying=as_underlying)
        if Cue.NEGATION in term.cue:
            negated = ""
        elif term.picks_class and with_classes:
            qualifiers = [qualifier for qualifier in qualifiers if qualifier is not with_classes]
            qualifiers.append(_of_class(with_classes, term.picks_class))
        elif scope:
            dimension = _dimension(item, scope, as_underlying=as_underlying)
            negated = dimension if negated in ("", dimension) else None
            qualifiers.append(_Qualifier(item, scope, dimension, negated=negated is not None))
            if term.classes:
                with_classes = qualifiers[-1]
        elif not (is_filler(item) or term.compare or is_cue(item, Cue.QUALIFIER, Cue.QUALIFIED)):
            negated = None
    return qualifiers


def _lists_currencies(mentions: Sequence[Mention]) -> bool:
    """Return whether "EUR" names a case, as in "Italy, France (EUR)", and not a unit, as in "minimum size (EUR)"."""
    if any(mention.term.currency and mention.term.facts for mention in mentions):
        return True
    countries = sum("issuer_country" in mention.scope for mention in mentions)
    return countries > 1 and not any(mention.term.aspect for mention in mentions)


def _scope_of(mention: Mention, *, as_currency: bool, as_underlying: bool) -> Scope:
    term = mention.term
    if as_underlying and term.as_underlying:
        return Scope({"underlying": names(*term.as_underlying)})
    if as_currency and term.currency:
        return Scope({"currency": names(term.currency)})
    return mention.scope


def _without_included(items: Sequence[Item]) -> list[Item]:
    """Return the items without subsets that follow "including", such as STAR in "shares, including STAR"."""
    if not has_cue(items, Cue.INCLUDING):
        return list(items)
    kept: list[Item] = []
    including = False
    for item in items:
        # "To 5 January inclusive" includes no cases.
        starts = is_cue(item, Cue.INCLUDING) and bool(kept) and not isinstance(kept[-1], Figure)
        including = starts or (including and _continues_inclusion(item))
        if not (including and _names_subset(item) and any(mention.scope for mention in mentions_in(kept))):
            kept.append(item)
    return kept


def _continues_inclusion(item: Item) -> bool:
    if not isinstance(item, Mention) or item.first.punctuation:
        return False
    return bool(item.scope) or is_filler(item) or is_cue(item, Cue.SAME, Cue.QUALIFIED)


def _names_subset(item: Item) -> bool:
    facts = item.scope if isinstance(item, Mention) else ()
    return any(fact == "segment" or catalog().facts[fact]["type"] == "boolean" for fact in facts)


def _class_after_noun(items: list[Item]) -> list[Item]:
    """Return the items with "class B leverage certificates" reordered, so that the class comes last."""
    result = list(items)
    kinds = [mention for mention in mentions_in(items) if mention.term.classes or mention.term.picks_class]
    if not kinds or kinds[0].term.classes:
        return result
    for at, (first, second) in enumerate(pairwise(items)):
        if first in kinds and second in kinds and isinstance(second, Mention) and second.term.classes:
            result[at : at + 2] = [first, second] if second.first.punctuation else [second, first]
    return result


def _dimension(mention: Mention, scope: Scope, *, as_underlying: bool) -> str:
    term = mention.term
    if as_underlying and term.as_underlying:
        return "underlying"
    if "isin" in scope:
        return "isin"
    if term.axis in scope and term.axis != "leverage":
        # Each range is a dimension of its own, so that both apply in "loss above 5 and loss up to 9".
        return f"{term.axis} {id(mention)}"
    return term.dimension or next(iter(scope))


def _of_class(qualifier: _Qualifier, suffix: str) -> _Qualifier:
    scope, classes = qualifier.scope, qualifier.mention.term.classes
    chosen = [name for name in classes if name.endswith(f"_{suffix}")]
    are_instruments = "instrument" in scope and set(classes) <= scope["instrument"].values
    fact = "instrument" if are_instruments else "etf_class"
    return qualifier._replace(scope=scope.replacing({fact: names(*chosen)}))


def _alternatives(dimension: str, scopes: list[Scope], wide: set[Scope]) -> list[Scope]:
    """Return the cases that the mentions of one dimension mean together.

    In "power futures, monthly futures" the narrower name says which are meant, unless the broader one is `wide`.
    """
    if dimension == "venue":
        markets = {market for scope in scopes if set(scope) == {"market"} for market in scope["market"].values}
        scopes = [part for scope in scopes for part in _by_market(scope, markets)]
    possible = [scope for scope in scopes if all(scope.values())]
    if len(possible) == 1:
        return possible
    nested = [(inner, outer) for inner, outer in permutations(set(possible), 2) if inner.within(outer)]
    narrowed = {outer for _, outer in nested} - wide
    covered = {inner for inner, outer in nested if outer not in narrowed}
    return coalesce(scope for scope in possible if scope not in narrowed | covered)


def _by_market(scope: Scope, named: set[str]) -> list[Scope]:
    if "market" not in scope:
        # A user's segment belongs to the market named with it.
        return [scope.replacing({"market": names(market)}) for market in sorted(named)] or [scope]
    markets = scope["market"].values
    return [scope.replacing({"market": names(market)}) for market in sorted(markets & named or markets)]


def _combined(choices: Iterable[list[Scope]]) -> list[Scope]:
    return [scope for parts in product(*choices) if (scope := _intersection(parts)) is not None]


def _intersection(parts: Sequence[Scope]) -> Scope | None:
    scope = parts[0] if parts else EVERYTHING
    for part in parts[1:]:
        if not scope.overlaps(part):
            return None
        scope = scope.intersection(part)
    return scope


def narrow(outer: Sequence[Scope], inner: Sequence[Scope]) -> list[Scope]:
    """Return the intersections of `inner` with `outer`. Where the two contradict each other, `inner` wins."""
    result = []
    for scope in inner:
        overlapping = [around for around in outer if around.overlaps(scope)]
        # Roles named one by one are all meant, even if the heading names fewer.
        if "role" in scope and len(scope["role"].values) <= _FEW_ROLES:
            overlapping = [around.without("role") for around in overlapping]
        result += [around.intersection(scope) for around in overlapping] or [
            _override(around, scope) for around in outer
        ]
    return list(dict.fromkeys(result))


def _override(outer: Scope, inner: Scope) -> Scope:
    clashing = [fact for fact in inner if fact in outer and not outer[fact] & inner[fact]]
    below = ["segment", "sector"] if "market" in clashing else []
    return outer.without(*clashing, *below).intersection(inner)


def overlap(some: Iterable[Scope], others: Sequence[Scope]) -> bool:
    """Return whether two lists of cases have any case in common."""
    return any(scope.overlaps(other) for scope in some for other in others)


def only_facts(cases: Iterable[Scope], *facts: str) -> tuple[Scope, ...]:
    """Return the distinct cases that are left when all other facts are dropped."""
    return tuple(dict.fromkeys(scope.only(*facts) for scope in cases))
