"""Settles a caller's facts: folds names, expands aliases, and applies defaults and implications."""

from bisect import bisect_right
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from .errors import QueryError, show, unknown
from .scalars import fold, is_blank, pack_decimal, to_boolean, to_decimal

Name = str | bool
Numbers = dict[str, Decimal]

_TYPES = ("name", "code", "boolean", "number")
# Every pack takes an ISIN, though it declares the fact only if a rule names one.
_ISIN = {"type": "code", "meaning": "Instrument", "length": 12, "digits": True, "default": "NONE"}


class Grading(NamedTuple):
    """How a number gives a name: each name holds from its start up to the next."""

    fact: str
    starts: list[Decimal]
    names: list[Name]
    except_markets: frozenset[Name]


class Profile:
    """The facts that are not numbers. Equal facts share a profile, so it serves as a cache key."""

    __slots__ = ("given", "left_open", "market", "possible")

    def __init__(
        self, given: dict[str, Name], possible: dict[str, frozenset[Name]], left_open: dict[str, tuple[str, ...]]
    ) -> None:
        self.given = given
        self.possible = possible
        # The facts whose given name stands for several on this market, as "certificate" does on SeDeX.
        self.left_open = left_open
        self.market = self.only("market")

    def only(self, fact: str) -> str | None:
        """The fact's value, if just one is possible."""
        values = self.possible.get(fact, ())
        return str(next(iter(values))) if len(values) == 1 else None


class Vocabulary:
    """The facts that a pack knows, and what they imply."""

    def __init__(self, facts: Mapping[str, Any], implications: list[Any]) -> None:
        self.facts = facts = {**facts, "isin": facts.get("isin", _ISIN)}
        # The ISINs that a rule or a convention names. Any other is as good as none, so such instruments share profiles.
        self.isins: set[Name] = set()
        for name, fact in facts.items():
            if fact["type"] not in _TYPES:
                raise ValueError(f"fact {show(name)} has the unknown type {show(fact['type'])}")
            if fact["type"] == "code" and not isinstance(fact["length"], int):
                raise ValueError(f"fact {show(name)} has no length")
        self.numeric = {
            name: (bool(fact.get("signed")), bool(fact.get("whole")))
            for name, fact in facts.items()
            if fact["type"] == "number"
        }
        self._names = {name: frozenset(fact["values"]) for name, fact in facts.items() if fact["type"] == "name"}
        self._defaults = {
            name: self.term(name, fact[key])
            for name, fact in facts.items()
            for key in ("assumed", "default")
            if key in fact
        }
        self._gradings = {name: self._grading(fact["implies"]) for name, fact in facts.items() if "implies" in fact}
        self._aliases = {
            (name, alias): {other: self.term(other, value) for other, value in meaning.items()}
            for name, fact in facts.items()
            for alias, meaning in fact.get("aliases", {}).items()
        }
        self._open = {
            (name, entry["value"], entry["market"]): tuple(str(self.term(name, one)) for one in entry["means"])
            for name, fact in facts.items()
            for entry in fact.get("open", ())
        }
        # A pack repeats a few hundred conditions thousands of times.
        self.terms = lru_cache(maxsize=4096, typed=True)(self._terms)
        self._implications = [(self._sets(step["when"]), self._sets(step["then"])) for step in implications]
        self._profile = lru_cache(maxsize=4096)(self._settle_names)

    def term(self, fact: str, value: Any) -> Name:
        """A name, code or boolean that the pack itself uses. A stray one would never match, so it is damage."""
        kind = self.facts[fact]["type"]
        if not isinstance(value, bool if kind == "boolean" else str) or (
            kind == "name" and value not in self._names[fact]
        ):
            raise ValueError(f"{show(value)} is not a value of {fact}")
        return value if isinstance(value, bool) else str(value)

    def names(self, fact: str) -> list[str]:
        return list(self.facts[fact].get("values", ()))

    def may_stand_for(self, fact: str, value: str) -> set[str]:
        """Return the narrower values that a name stands for on some market."""
        return {one for key, means in self._open.items() if key[:2] == (fact, value) for one in means}

    def instruments_of(self, market: str) -> list[Name]:
        steps = [step for step in self._implications if market in step[0].get("market", ())]
        return [name for when, then in steps for name in (*when.get("instrument", ()), *then.get("instrument", ()))]

    def _terms(self, fact: str, *values: Any) -> frozenset[Name]:
        return frozenset(self.term(fact, value) for value in values)

    def _sets(self, lists: Mapping[str, list[Any]]) -> dict[str, frozenset[Name]]:
        return {fact: self.terms(fact, *values) for fact, values in lists.items()}

    def _grading(self, implies: Mapping[str, Any]) -> Grading:
        fact = implies["fact"]
        steps = sorted((pack_decimal(start), self.term(fact, name)) for name, start in implies["from"].items())
        markets = frozenset(implies.get("except_markets", ()))
        return Grading(fact, [start for start, _ in steps], [name for _, name in steps], markets)

    def settle(self, facts: Mapping[str, object]) -> tuple[Profile, Numbers]:
        names: dict[str, object] = {}
        numbers: Numbers = {}
        for key, value in facts.items():
            fact = key if key in self.facts else self._fact_name(key)
            if is_blank(value):
                continue
            if fact in names or fact in numbers:
                raise QueryError(f"{fact} is given twice")
            if fact in self.numeric:
                signed, whole = self.numeric[fact]
                numbers[fact] = to_decimal(fact, value, signed=signed, whole=whole)
            else:
                names[fact] = value if isinstance(value, str) else self._read(fact, value)
        if "isin" in names and self._read("isin", names["isin"]) not in self.isins:
            del names["isin"]
        grades = tuple(
            (fact, bisect_right(grading.starts, numbers[fact]))
            for fact, grading in self._gradings.items()
            if fact in numbers
        )
        return self._profile(tuple(names.items()), grades), numbers

    def override(self, profile: Profile, numbers: Numbers, facts: Mapping[str, object]) -> tuple[Profile, Numbers]:
        return self.settle({**profile.given, **numbers, **facts})

    def _fact_name(self, key: str) -> str:
        if (name := fold(str(key))) not in self.facts:
            raise unknown("fact", name, self.facts)
        return name

    def _read(self, fact: str, value: object) -> Name:
        spec = self.facts[fact]
        if spec["type"] == "boolean":
            return to_boolean(fact, value)
        if not isinstance(value, str):
            raise QueryError(f"{fact}: {show(value)} is not a name")
        if spec["type"] == "code":
            code = value.strip().upper()
            allowed, signs = (
                (code.isalnum(), "letters and digits") if spec.get("digits") else (code.isalpha(), "letters")
            )
            if len(code) != spec["length"] or not (code.isascii() and allowed):
                raise QueryError(f"{fact}: {show(value)} is not an ISO code of {spec['length']} {signs}")
            return code
        name = fold(value)
        if name not in self._names[fact] and (fact, name) not in self._aliases:
            raise unknown(fact, name, [*spec["values"], *spec.get("aliases", ())])
        return name

    def _settle_names(self, items: tuple[tuple[str, object], ...], grades: tuple[tuple[str, int], ...]) -> Profile:
        given = {fact: self._read(fact, value) for fact, value in items}
        known = dict(given)
        for fact, value in given.items():
            for other, meant in self._aliases.get((fact, str(value)), {}).items():
                if other == fact or other not in given:
                    known[other] = meant
        for number, starts_reached in grades:
            grading = self._gradings[number]
            if starts_reached and known.get("market") not in grading.except_markets:
                known.setdefault(grading.fact, grading.names[starts_reached - 1])
        possible = {fact: frozenset([value]) for fact, value in (self._defaults | known).items()}
        left_open = {}
        for fact, value in given.items():
            if means := self._open.get((fact, value, known.get("market"))):
                left_open[fact], possible[fact] = means, frozenset(means)
        for when, then in self._implications:
            if all(fact in possible and possible[fact] <= values for fact, values in when.items()):
                for fact, values in then.items():
                    if narrowed := possible.get(fact, values) & values:
                        possible[fact] = narrowed
        return Profile(given, possible, left_open)
