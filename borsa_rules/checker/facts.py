"""Validates and normalises a caller's facts: expands aliases, and applies defaults and implications."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from .errors import QueryError, show, unknown
from .json_types import FactJson, ImplicationJson, ImpliesJson
from .scalars import fold, is_blank, pack_decimal, to_boolean, to_decimal

Name = str | bool
Numbers = dict[str, Decimal]

_TYPES = ("name", "code", "boolean", "number")
# Every pack takes an ISIN, though it declares the fact only if a rule names one.
_ISIN: FactJson = {"type": "code", "meaning": "Instrument", "length": 12, "digits": True, "default": "NONE"}


class ImpliedName(NamedTuple):
    """Maps a number to a name, as `daily_transactions` to a liquidity band. `names[i]` applies from `starts[i]`."""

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
        # For each fact given by a broad name, such as "certificate" on SeDeX, the values that it may mean.
        self.left_open = left_open
        self.market = self.only("market")

    def only(self, fact: str) -> str | None:
        """Return the fact's value if just one is possible, and otherwise None."""
        values = self.possible.get(fact, ())
        return str(next(iter(values))) if len(values) == 1 else None


class Vocabulary:
    """The facts that a pack knows, and what they imply."""

    def __init__(self, facts: Mapping[str, FactJson], implications: list[ImplicationJson]) -> None:
        self.facts = {**facts, "isin": facts.get("isin", _ISIN)}
        # The ISINs that a rule or a convention names. Any other is dropped, so that such instruments share profiles.
        self.isins: set[Name] = set()
        # For each numeric fact, whether it may be negative and whether it must be whole.
        self.numeric: dict[str, tuple[bool, bool]] = {}
        self._names: dict[str, frozenset[str]] = {}
        self._defaults: dict[str, Name] = {}
        self._implied_names: dict[str, ImpliedName] = {}
        self._aliases: dict[tuple[str, str], dict[str, Name]] = {}
        # Maps (fact, broad name, market) to the narrower names that the broad one may mean.
        self._open: dict[tuple[str, Name, Name | None], tuple[str, ...]] = {}
        for name, fact in self.facts.items():
            self._declare(name, fact)
        for name, fact in self.facts.items():
            self._add_meanings(name, fact)
        # A pack repeats a few hundred conditions thousands of times.
        self.pack_names = lru_cache(maxsize=4096, typed=True)(self._pack_names)
        self._implications = [(self._name_sets(step["when"]), self._name_sets(step["then"])) for step in implications]
        self._profile = lru_cache(maxsize=4096)(self._make_profile)

    def _declare(self, name: str, fact: FactJson) -> None:
        if fact["type"] not in _TYPES:
            raise ValueError(f"fact {show(name)} has the unknown type {show(fact['type'])}")
        if fact["type"] == "code" and not isinstance(fact["length"], int):
            raise ValueError(f"fact {show(name)} has no length")
        if fact["type"] == "number":
            self.numeric[name] = bool(fact.get("signed")), bool(fact.get("whole"))
        if fact["type"] == "name":
            self._names[name] = frozenset(fact["values"])

    def _add_meanings(self, name: str, fact: FactJson) -> None:
        """Record a fact's default, aliases and open names. They may refer to any fact, so all are declared first."""
        for key in ("assumed", "default"):
            if key in fact:
                self._defaults[name] = self.pack_name(name, fact.get(key))
        if "implies" in fact:
            self._implied_names[name] = self._implied_name(fact["implies"])
        for alias, meaning in fact.get("aliases", {}).items():
            self._aliases[name, alias] = {other: self.pack_name(other, value) for other, value in meaning.items()}
        for entry in fact.get("open", ()):
            narrower = tuple(str(self.pack_name(name, value)) for value in entry["means"])
            self._open[name, entry["value"], entry["market"]] = narrower

    def pack_name(self, fact: str, value: Any) -> Name:
        """Validate and return a fact's value as the pack writes it. Raise ValueError if the fact does not allow it."""
        kind = self.facts[fact]["type"]
        has_right_type = isinstance(value, bool if kind == "boolean" else str)
        if not has_right_type or (kind == "name" and value not in self._names[fact]):
            raise ValueError(f"{show(value)} is not a value of {fact}")
        return value if isinstance(value, bool) else str(value)

    def names(self, fact: str) -> list[str]:
        return list(self.facts[fact].get("values", ()))

    def spellings(self, fact: str) -> list[str]:
        """Return a fact's names and then its aliases, or nothing if the pack lacks the fact."""
        if fact not in self.facts:
            return []
        return [*self.names(fact), *self.facts[fact].get("aliases", ())]

    def may_stand_for(self, fact: str, value: str) -> set[str]:
        """Return the narrower values that a broad name, such as "certificate", may mean on any market."""
        return {name for key, means in self._open.items() if key[:2] == (fact, value) for name in means}

    def instruments_of(self, market: str) -> list[Name]:
        """Return the kinds of instrument that the implications mention together with a market."""
        steps = [step for step in self._implications if market in step[0].get("market", ())]
        return [name for when, then in steps for name in (*when.get("instrument", ()), *then.get("instrument", ()))]

    def _pack_names(self, fact: str, *values: Any) -> frozenset[Name]:
        return frozenset(self.pack_name(fact, value) for value in values)

    def _name_sets(self, lists: Mapping[str, Sequence[Name]]) -> dict[str, frozenset[Name]]:
        return {fact: self.pack_names(fact, *values) for fact, values in lists.items()}

    def _implied_name(self, implies: ImpliesJson) -> ImpliedName:
        fact = implies["fact"]
        steps = sorted((pack_decimal(start), self.pack_name(fact, name)) for name, start in implies["from"].items())
        markets = frozenset(implies.get("except_markets", ()))
        return ImpliedName(fact, [start for start, _ in steps], [name for _, name in steps], markets)

    def settle(self, facts: Mapping[str, object]) -> tuple[Profile, Numbers]:
        """Validate a caller's facts. Return the non-numeric ones as a `Profile`, and the numeric ones as a dict."""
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
        steps = tuple(
            (fact, bisect_right(implied.starts, numbers[fact]))
            for fact, implied in self._implied_names.items()
            if fact in numbers
        )
        return self._profile(tuple(names.items()), steps), numbers

    def market(self, name: object) -> str | None:
        """Return the market that a name or an alias stands for, or None if the name is blank."""
        return self.settle({"market": name})[0].market

    def override(self, profile: Profile, numbers: Numbers, facts: Mapping[str, object]) -> tuple[Profile, Numbers]:
        """Return a new profile and numbers, in which `facts` replace the values given before."""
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
            return _read_code(fact, spec, value)
        name = fold(value)
        if name not in self._names[fact] and (fact, name) not in self._aliases:
            raise unknown(fact, name, self.spellings(fact))
        return name

    def _make_profile(self, items: tuple[tuple[str, object], ...], steps: tuple[tuple[str, int], ...]) -> Profile:
        """Build the profile of non-numeric facts. `steps` gives each number's position in `ImpliedName.starts`."""
        given = {fact: self._read(fact, value) for fact, value in items}
        known = self._expand_aliases(given)
        for number, starts_reached in steps:
            implied = self._implied_names[number]
            if starts_reached and known.get("market") not in implied.except_markets:
                known.setdefault(implied.fact, implied.names[starts_reached - 1])
        possible = {fact: frozenset([value]) for fact, value in (self._defaults | known).items()}
        left_open = {}
        for fact, value in given.items():
            if narrower := self._open.get((fact, value, known.get("market"))):
                left_open[fact], possible[fact] = narrower, frozenset(narrower)
        self._apply_implications(possible)
        return Profile(given, possible, left_open)

    def _expand_aliases(self, given: dict[str, Name]) -> dict[str, Name]:
        known = dict(given)
        for fact, value in given.items():
            for other, implied in self._aliases.get((fact, str(value)), {}).items():
                if other == fact or other not in given:
                    known[other] = implied
        return known

    def _apply_implications(self, possible: dict[str, frozenset[Name]]) -> None:
        for when, then in self._implications:
            if all(fact in possible and possible[fact] <= values for fact, values in when.items()):
                for fact, values in then.items():
                    if narrowed := possible.get(fact, values) & values:
                        possible[fact] = narrowed


def _read_code(fact: str, spec: FactJson, text: str) -> str:
    code = text.strip().upper()
    is_allowed, signs = (str.isalnum, "letters and digits") if spec.get("digits") else (str.isalpha, "letters")
    if len(code) != spec["length"] or not (code.isascii() and is_allowed(code)):
        raise QueryError(f"{fact}: {show(text)} is not an ISO code of {spec['length']} {signs}")
    return code
