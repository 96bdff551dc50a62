"""Tells which cases can exist. There are no ETFs on the bond market MOT, for example."""

from functools import cache
from itertools import product

from borsa_rules.model.catalog import IMPLICATIONS, Catalog, catalog
from borsa_rules.model.conditions import Condition, Names, Ranges
from borsa_rules.model.scope import Scope, names

# The facts whose values restrict each other, and depend on the market.
_LINKED = ("instrument", "etf_class", "segment", "sector")


def is_possible(scope: Scope, market: str) -> bool:
    """Return whether any instrument of that market can be in the scope."""
    known = catalog()
    if not all(_has_a_value(fact, condition, known) for fact, condition in scope.items() if fact != "market"):
        return False
    return _go_together(tuple(map(scope.get, _LINKED)), market, known)


@cache
def _has_a_value(fact: str, condition: Condition, known: Catalog) -> bool:
    entry = known.facts[fact]
    if isinstance(condition, Ranges):
        upper_edge = condition.spans[-1][1]
        return "signed" in entry or upper_edge > (entry.get("usual_least", 0), False)
    return "values" not in entry or bool(_values_in(fact, condition, known))


@cache
def _go_together(conditions: tuple[Names | None, ...], market: str, known: Catalog) -> bool:
    """Return whether a case on the market meets all these conditions, one on each of the linked facts."""
    choices = {"market": _values_in("market", names(market), known)}
    for fact, condition in zip(_LINKED, conditions, strict=True):
        if condition is not None:
            choices[fact] = _values_in(fact, condition, known)
    return any(_is_consistent(dict(zip(choices, case, strict=True)), known) for case in product(*choices.values()))


def _values_in(fact: str, condition: Names, known: Catalog) -> list[str]:
    values = [name for name in known.facts[fact]["values"] if name in condition]
    if not condition.negated:
        return values
    # "Any other segment" must not become possible on every market because a user has added one.
    return [name for name in values if (fact, name) not in known.added_values]


def _is_consistent(case: dict[str, str], known: Catalog) -> bool:
    """Return whether a case satisfies the catalogue's implications. Values that a user has added always do."""
    for rule in IMPLICATIONS:
        if "segment" in rule["when"] or not all(case.get(fact) in listed for fact, listed in rule["when"].items()):
            continue
        for fact, allowed in rule["then"].items():
            if fact in case and case[fact] not in allowed and (fact, case[fact]) not in known.added_values:
                return False
    return True
