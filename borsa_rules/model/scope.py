"""The cases that a rule covers: a condition on each of some facts."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any

from borsa_rules.model.catalog import Catalog, catalog
from borsa_rules.model.conditions import Breadth, Names, Ranges, condition_from_json
from borsa_rules.model.tomlfile import require

_ANY = (9, 0, 0)


class Scope(Mapping[str, Any]):
    """Fact to condition. A fact decides its kind of condition, so two scopes always hold the same kind for it."""

    def __init__(self, conditions: Mapping[str, Any] | None = None) -> None:
        order = catalog().fact_order
        self._conditions = dict(sorted((conditions or {}).items(), key=lambda item: order[item[0]]))
        self._hash = hash(tuple(self._conditions.items()))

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

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scope) and self._conditions == other._conditions

    def __repr__(self) -> str:
        return self.key

    @cached_property
    def key(self) -> str:
        return json.dumps(self.to_json())

    def without(self, *facts: str) -> "Scope":
        return Scope({fact: condition for fact, condition in self._conditions.items() if fact not in facts})

    def replacing(self, conditions: Mapping[str, Any]) -> "Scope":
        return Scope({**self._conditions, **conditions})

    def overlaps(self, other: "Scope") -> bool:
        theirs = other._conditions
        # A plain loop: comparing editions spends most of its time here.
        for fact, condition in self._conditions.items():
            if fact in theirs and not condition.meets(theirs[fact]):
                return False
        return True

    def within(self, other: "Scope") -> bool:
        mine = self._conditions
        return all(fact in mine and not mine[fact] & ~condition for fact, condition in other._conditions.items())

    def intersection(self, other: "Scope") -> "Scope":
        """Meaningful only where the two overlap."""
        mine = self._conditions
        return self.replacing({fact: mine[fact] & new if fact in mine else new for fact, new in other.items()})

    def minus(self, other: "Scope") -> list["Scope"]:
        """What is left, in pieces that do not overlap."""
        if not self.overlaps(other):
            return [self]
        pieces, rest = [], self
        for fact, condition in other._conditions.items():
            outside = rest[fact] & ~condition if fact in rest else ~condition
            if outside:
                pieces.append(rest.replacing({fact: outside}))
                rest = rest.replacing({fact: rest[fact] & condition if fact in rest else condition})
        return pieces

    def minus_all(self, others: Iterable["Scope"]) -> list["Scope"]:
        pieces = [self]
        for other in others:
            if pieces and self.overlaps(other):
                pieces = [rest for piece in pieces for rest in piece.minus(other)]
        return pieces

    @cached_property
    def bands(self) -> "Scope":
        return Scope({fact: ranges for fact, ranges in self._conditions.items() if isinstance(ranges, Ranges)})

    @cached_property
    def subject(self) -> "Scope":
        """The names that single something out. "Not JPY" and "day session" only describe the general case."""
        return Scope(
            {
                fact: named
                for fact, named in self._conditions.items()
                if isinstance(named, Names) and not named.negated and catalog().facts[fact].get("default") not in named
            }
        )

    @cached_property
    def breadth(self) -> tuple[Breadth, ...]:
        """Sorts the more specific scope first."""
        telling = {**self.subject, **self.bands}
        return tuple(
            part[fact].breadth if fact in part else _ANY
            for part in (telling, self._conditions)
            for fact in catalog().facts
        )


EVERYTHING = Scope()


@lru_cache(maxsize=16384)
def _parsed(text: str, _catalog: Catalog) -> Scope:
    """A history repeats a few thousand scopes many times, and each works out its breadth once."""
    return Scope({fact: condition_from_json(condition) for fact, condition in json.loads(text).items()})


def checked_scope(facts: Mapping[str, Any]) -> Scope:
    """For facts that a user has typed. Raises ValueError."""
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


def lacking(whole: Scope, known: Scope) -> dict[str, Any]:
    """The facts that must be added to `known` to make it `whole`, as a term of the lexicon gives them."""
    return {fact: condition.to_json() for fact, condition in whole.items() if known.get(fact) != condition}


def names(*values: object) -> Names:
    return Names(frozenset(values))


def coalesce(scopes: Iterable[Scope]) -> list[Scope]:
    """The same cases in fewer scopes: those that differ on one fact alone become one."""
    result = list(dict.fromkeys(scopes))
    for fact in reversed(list(catalog().facts)):
        if len(result) > 1 and any(fact in scope for scope in result):
            groups: dict[Scope, list[Scope]] = {}
            for scope in result:
                groups.setdefault(scope.without(fact), []).append(scope)
            result = [_union(rest, fact, group) for rest, group in groups.items()]
    return result


def _union(rest: Scope, fact: str, group: list[Scope]) -> Scope:
    if any(fact not in scope for scope in group):
        return rest
    condition = group[0][fact]
    for scope in group[1:]:
        condition |= scope[fact]
    return rest.replacing({fact: condition}) if ~condition else rest
