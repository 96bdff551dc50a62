"""Which cases can exist: there are no ETFs on the MOT, and no ETC that is not an ETC."""

from functools import cache
from itertools import product

from borsa_rules.model.catalog import IMPLICATIONS, Catalog, catalog
from borsa_rules.model.scope import Scope, names

_LINKED = ("market", "instrument", "etf_class", "segment", "sector")


def is_possible(scope: Scope, market: str) -> bool:
    """Return whether any instrument of that market can be in the scope."""
    return _is_possible(scope, market, catalog())


@cache
def _is_possible(scope: Scope, market: str, _catalog: Catalog) -> bool:
    for fact, ranges in scope.bands.items():
        if "signed" not in catalog().facts[fact] and ranges.spans[-1][1] <= (
            catalog().facts[fact].get("usual_least", 0),
            False,
        ):
            return False
    scope = scope.replacing({"market": names(market)})
    choices = {
        fact: [name for name in catalog().facts[fact]["values"] if name in scope[fact]]
        for fact in scope
        if "values" in catalog().facts[fact]
    }
    for fact in (fact for fact in choices if scope[fact].negated):
        # "Any other segment" must not come to life on every market because a user has added one.
        choices[fact] = [name for name in choices[fact] if (fact, name) not in catalog().added_values]
    linked = [fact for fact in choices if fact in _LINKED]
    cases = (dict(zip(linked, chosen, strict=True)) for chosen in product(*(choices[fact] for fact in linked)))
    return all(choices.values()) and any(map(_is_consistent, cases))


def _is_consistent(case: dict[str, str]) -> bool:
    """What a user adds may trade anywhere."""
    return all(
        case[fact] in allowed or (fact, case[fact]) in catalog().added_values
        for rule in IMPLICATIONS
        if all(case.get(fact) in listed for fact, listed in rule["when"].items()) and "segment" not in rule["when"]
        for fact, allowed in rule["then"].items()
        if fact in case
    )
