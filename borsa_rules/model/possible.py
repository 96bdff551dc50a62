"""Tells which cases can exist. There are no ETFs on the bond market MOT, for example."""

from functools import cache
from itertools import product

from borsa_rules.model.catalog import IMPLICATIONS, Catalog, catalog
from borsa_rules.model.conditions import Names
from borsa_rules.model.scope import Scope, names

# The facts whose values restrict each other.
_LINKED = ("market", "instrument", "etf_class", "segment", "sector")


def is_possible(scope: Scope, market: str) -> bool:
    """Return whether any instrument of that market can be in the scope."""
    return _is_possible(scope, market, catalog())


@cache
def _is_possible(scope: Scope, market: str, known: Catalog) -> bool:
    for fact, ranges in scope.bands.items():
        entry = known.facts[fact]
        upper_edge = ranges.spans[-1][1]
        if "signed" not in entry and upper_edge <= (entry.get("usual_least", 0), False):
            return False
    scope = scope.replacing({"market": names(market)})
    choices = {fact: _values_in(fact, scope[fact]) for fact in scope if "values" in known.facts[fact]}
    linked = [fact for fact in choices if fact in _LINKED]
    cases = (dict(zip(linked, chosen, strict=True)) for chosen in product(*(choices[fact] for fact in linked)))
    return all(choices.values()) and any(map(_is_consistent, cases))


def _values_in(fact: str, condition: Names) -> list[str]:
    values = [name for name in catalog().facts[fact]["values"] if name in condition]
    if not condition.negated:
        return values
    # "Any other segment" must not become possible on every market because a user has added one.
    return [name for name in values if (fact, name) not in catalog().added_values]


def _is_consistent(case: dict[str, str]) -> bool:
    """Return whether a case keeps to the catalogue's implications. A value that a user has added goes with any."""
    for rule in IMPLICATIONS:
        if "segment" in rule["when"] or not all(case.get(fact) in listed for fact, listed in rule["when"].items()):
            continue
        for fact, allowed in rule["then"].items():
            if fact in case and case[fact] not in allowed and (fact, case[fact]) not in catalog().added_values:
                return False
    return True
