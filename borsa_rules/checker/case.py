"""One row, read and validated: its date, facts, figures and own limits."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .errors import QueryError, nearest, show, unknown
from .facts import Numbers, Profile
from .fields import FIGURES, GENERAL, KIND_FIELDS, QUANTITIES
from .own_limits import own_rule
from .rulebook import OwnRules, Rulebook, Ruling
from .scalars import HUNDREDTH, ONE, fold, is_blank, plain, to_boolean

_BONDS = frozenset({"government_bond", "other_bond", "convertible_bond"})
_DIVISIBLE = _BONDS | {"open_end_fund"}
_MARKETS_WITHOUT_BONDS = ("etfplus", "sedex", "idem")
_ORDERED = (("peak_quantity", "quantity"), ("bid_price", "ask_price"), ("best_bid", "best_ask"))
# How alike a stray key and a known one must be for the stray one to count as a misspelling.
_MISSPELT = 0.82


class Case(NamedTuple):
    book: Rulebook
    kind: str
    on: date
    profile: Profile
    numbers: Numbers
    figures: dict[str, Decimal]
    own: OwnRules
    at_auction: bool
    ignored: tuple[str, ...]

    def ruling(self, parameter: str) -> Ruling:
        return self.book.resolve(parameter, self.on, self.profile, self.numbers, self.own)

    def with_facts(self, **facts: object) -> "Case":
        profile, numbers = self.book.vocabulary.override(self.profile, self.numbers, facts)
        return self._replace(profile=profile, numbers=numbers)

    def at_price(self, price: Decimal) -> "Case":
        return self._replace(numbers={**self.numbers, "price": price})

    def lacks(self, *fields: str) -> list[str]:
        return [field for field in fields if field not in self.figures]

    def is_true(self, fact: str) -> bool:
        return self.profile.possible.get(fact) == frozenset([True])

    @property
    def is_bond(self) -> bool | None:
        """None if the facts leave it open."""
        instruments = self.profile.possible.get("instrument")
        if instruments is None:
            return False if self.profile.market in _MARKETS_WITHOUT_BONDS else None
        return True if instruments <= _BONDS else False if instruments.isdisjoint(_BONDS) else None

    @property
    def is_divisible(self) -> bool:
        """Whether a quantity may have a fraction, as a nominal amount or a fund's units may."""
        return self.is_bond is None or not _DIVISIBLE.isdisjoint(self.profile.possible.get("instrument", ()))

    @property
    def value_factor(self) -> Decimal | str:
        """What turns price times quantity into a value, or else the name of the input that would tell."""
        if self.profile.market == "idem":
            return self.figures.get("multiplier", "multiplier")
        is_bond = self.is_bond
        return "instrument" if is_bond is None else HUNDREDTH if is_bond else self.figures.get("multiplier", ONE)


def read_case(book: Rulebook, row: Mapping[str, object]) -> Case:
    known, stray = _sort_keys(book, row)
    kind = _kind(known.get("kind"))
    facts = book.vocabulary.facts
    for key in stray:
        meant = _meant(key, (*facts, *GENERAL, *KIND_FIELDS[kind]))
        if meant and meant not in known:
            raise QueryError(f"unknown field {show(key)}; did you mean '{meant}'?")
    given = {key: value for key, value in known.items() if not is_blank(value)}
    profile, numbers = book.vocabulary.settle({key: value for key, value in given.items() if key in facts})
    case = Case(
        book,
        kind,
        book.day(given.get("date")),
        profile,
        numbers,
        {key: FIGURES[key](key, value) for key, value in given.items() if key in FIGURES},
        _own_rules(book, given, profile),
        to_boolean("at_auction", given.get("at_auction", False)),
        tuple(stray),
    )
    _verify(case)
    return case


def field_name(book: Rulebook, key: object) -> str | None:
    """The fact, field or parameter that a key stands for."""
    if key in FIGURES or key in book.vocabulary.facts or key in GENERAL:
        return str(key)
    name = fold(str(key))
    if name in FIGURES or name in book.vocabulary.facts or name in GENERAL or name in book.parameters:
        return name
    return "date" if name == "on" else None


def _sort_keys(book: Rulebook, row: Mapping[str, object]) -> tuple[dict[str, object], list[str]]:
    known: dict[str, object] = {}
    stray = []
    for key, value in row.items():
        name = field_name(book, key)
        if name in known:
            raise QueryError(f"{name} is given twice")
        if name:
            known[name] = value
        else:
            stray.append(str(key))
            family, dot, _ = fold(str(key)).partition(".")
            if dot and any(parameter.startswith(family + dot) for parameter in book.parameters):
                raise unknown("parameter", str(key), book.parameters)
    return known, stray


@lru_cache(maxsize=1024)
def _meant(key: str, names: tuple[str, ...]) -> str | None:
    return nearest(fold(key), names, _MISSPELT)


def _kind(given: object) -> str:
    if is_blank(given):
        return "order"
    if not isinstance(given, str):
        raise QueryError(f"kind: {show(given)} is not a name")
    if (kind := fold(given)) not in KIND_FIELDS:
        raise unknown("kind", kind, KIND_FIELDS)
    return kind


def _own_rules(book: Rulebook, given: dict[str, object], profile: Profile) -> OwnRules:
    nested = given.get("limits", {})
    if not isinstance(nested, Mapping):
        raise QueryError("limits: give a mapping from parameter to limit")
    limits = {key: value for key, value in given.items() if "." in key}
    for key, value in nested.items():
        if (parameter := book.parameter(key)) in limits:
            raise QueryError(f"{parameter} is given twice")
        limits[parameter] = value
    if profile.market is None:
        return {}
    return {name: own_rule(book, name, limit, profile) for name, limit in limits.items() if not is_blank(limit)}


def _verify(case: Case) -> None:
    figures = case.figures
    for lower, upper in _ORDERED:
        if lower in figures and upper in figures and figures[lower] > figures[upper]:
            raise QueryError(f"{lower} {plain(figures[lower])} is more than {upper} {plain(figures[upper])}")
    for name in QUANTITIES:
        if name in figures and figures[name] != figures[name].to_integral_value() and not case.is_divisible:
            raise QueryError(f"{name}: '{plain(figures[name])}' is not a whole number")
    if figures.get("exchange_rate", ONE) != ONE and case.profile.only("currency") == "EUR":
        raise QueryError("exchange_rate is given, but the currency is EUR; give the trading currency too")
    if figures.get("presence", ONE) > 100:
        raise QueryError("presence: it is a percentage, so at most 100")
