"""The cases that a rule covers: a condition on each of some facts."""

import json
from collections.abc import ItemsView, Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

from borsa_rules.model.catalog import Catalog, catalog
from borsa_rules.model.conditions import Names, Ranges, condition_from_json
from borsa_rules.model.jsonfile import StoredByHand
from borsa_rules.model.tomlfile import require


class Scope(Mapping[str, Any], StoredByHand):
    """A set of cases, as a mapping from facts to conditions. A fact that is left out may have any value.

    Each fact has one kind of condition, `Names` or `Ranges`, so any two scopes can be compared on it.
    """

    def __init__(self, conditions: Mapping[str, Any] | None = None) -> None:
        conditions = conditions or {}
        self._conditions = {fact: conditions[fact] for fact in sorted(conditions, key=catalog().fact_order.__getitem__)}
        self._hash: int | None = None

    @classmethod
    def from_json(cls, source: Mapping[str, Any]) -> "Scope":
        return _parsed(json.dumps(source), catalog()) if source else EVERYTHING

    def to_json(self) -> dict[str, Any]:
        return {fact: condition.to_json() for fact, condition in self._conditions.items()}

    def __getitem__(self, fact: str) -> Any:
        return self._conditions[fact]

    def __contains__(self, fact: object) -> bool:
        return fact in self._conditions

    def __iter__(self) -> Iterator[str]:
        return iter(self._conditions)

    def __len__(self) -> int:
        return len(self._conditions)

    # `Mapping` would supply these two, but several times slower, and a build calls them very often.
    def items(self) -> ItemsView[str, Any]:
        return self._conditions.items()

    def get(self, fact: str, default: Any = None) -> Any:
        return self._conditions.get(fact, default)

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash(tuple(self._conditions.items()))
        return self._hash

    def __eq__(self, other: object) -> bool:
        return type(other) is Scope and self._conditions == other._conditions

    def __repr__(self) -> str:
        return self.key

    @cached_property
    def key(self) -> str:
        return json.dumps(self.to_json())

    def without(self, *facts: str) -> "Scope":
        if self._conditions.keys().isdisjoint(facts):
            return self
        return Scope({fact: condition for fact, condition in self._conditions.items() if fact not in facts})

    def only(self, *facts: str) -> "Scope":
        return Scope({fact: condition for fact, condition in self._conditions.items() if fact in facts})

    def replacing(self, conditions: Mapping[str, Any]) -> "Scope":
        return Scope({**self._conditions, **conditions})

    def overlaps(self, other: "Scope") -> bool:
        others = other._conditions
        # These are plain loops because comparing editions spends most of its time in them.
        for fact, condition in self._conditions.items():
            if fact in others and not condition.overlaps(others[fact]):
                return False
        return True

    def within(self, other: "Scope") -> bool:
        conditions = self._conditions
        for fact, wider in other._conditions.items():
            if fact not in conditions or not conditions[fact].within(wider):
                return False
        return True

    def intersection(self, other: "Scope") -> "Scope":
        """Return the cases that both cover. The two must overlap."""
        if self.within(other):
            return self
        shared = dict(self._conditions)
        for fact, condition in other._conditions.items():
            shared[fact] = shared[fact] & condition if fact in shared else condition
        return Scope(shared)

    def minus(self, other: "Scope") -> list["Scope"]:
        """Return the cases that `other` does not cover, in pieces that do not overlap."""
        if not self.overlaps(other):
            return [self]
        pieces, rest = [], dict(self._conditions)
        for fact, condition in other._conditions.items():
            outside = rest[fact] & ~condition if fact in rest else ~condition
            if outside:
                pieces.append(Scope(rest | {fact: outside}))
                rest[fact] = rest[fact] & condition if fact in rest else condition
        return pieces

    def minus_all(self, others: Iterable["Scope"]) -> list["Scope"]:
        pieces = [self]
        for other in others:
            if pieces and self.overlaps(other):
                pieces = [rest for piece in pieces for rest in piece.minus(other)]
        return pieces

    @cached_property
    def bands(self) -> "Scope":
        """Its conditions on numbers."""
        return Scope({fact: ranges for fact, ranges in self._conditions.items() if isinstance(ranges, Ranges)})

    @cached_property
    def subject(self) -> "Scope":
        """Its conditions on names, leaving out negations ("not JPY") and defaults ("day session")."""
        return Scope(
            {
                fact: named
                for fact, named in self._conditions.items()
                if isinstance(named, Names) and not named.negated and catalog().facts[fact].get("default") not in named
            }
        )

    @cached_property
    def breadth(self) -> tuple[object, ...]:
        """A sort key that puts the more specific scope first.

        The earliest fact on which two scopes differ decides: the narrower condition comes first, and no condition last.
        """
        order = catalog().fact_order
        ranks = {fact: (order[fact], condition.breadth) for fact, condition in self._conditions.items()}
        specific = [rank for fact, rank in ranks.items() if fact in self.subject or fact in self.bands]
        no_more_facts = (len(order),)
        return *specific, no_more_facts, *ranks.values(), no_more_facts


EVERYTHING = Scope()


# A history repeats a few thousand scopes many times. When they share an object, each works out its breadth once.
@lru_cache(maxsize=16384)
def _parsed(text: str, _catalog: Catalog) -> Scope:
    return Scope({fact: condition_from_json(condition) for fact, condition in json.loads(text).items()})


def checked_scope(facts: Mapping[str, Any]) -> Scope:
    """Return the scope of facts that a user has typed, checked against the catalogue. Raises ValueError."""
    require(facts, catalog().facts, "fact")
    try:
        scope = Scope.from_json(facts)
    except (ArithmeticError, LookupError, TypeError):
        raise ValueError("`facts` holds something that is not a name, a list or a range") from None
    for fact, condition in scope.items():
        kind = catalog().facts[fact]["type"]
        if isinstance(condition, Ranges) != (kind == "number") or not condition:
            raise ValueError(f"{fact} takes a {kind}")
        if kind == "name":
            require(sorted(map(str, condition.values)), catalog().facts[fact]["values"], fact)
    return scope


def names(*values: object) -> Names:
    return Names(frozenset(values))


def coalesce(scopes: Iterable[Scope]) -> list[Scope]:
    """Return the same cases in fewer scopes. Those that differ on one fact alone become one."""
    result = list(dict.fromkeys(scopes))
    if len(result) == 1:
        return result
    facts = {fact for scope in result for fact in scope}
    for fact in sorted(facts, key=catalog().fact_order.__getitem__, reverse=True):
        if all(scope.get(fact) == result[0].get(fact) for scope in result):
            continue
        groups: dict[Scope, list[Scope]] = {}
        for scope in result:
            groups.setdefault(scope.without(fact), []).append(scope)
        result = [_union(rest, fact, group) for rest, group in groups.items()]
    return result


def _union(rest: Scope, fact: str, group: list[Scope]) -> Scope:
    """Return the union of scopes that are the same as `rest` on every fact but one."""
    if len(group) == 1:
        return group[0]
    if any(fact not in scope for scope in group):
        return rest
    condition = group[0][fact]
    for scope in group[1:]:
        condition |= scope[fact]
    return rest.replacing({fact: condition}) if ~condition else rest
