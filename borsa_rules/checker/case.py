"""One row, read and validated: its date, facts, figures and own limits."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from .days import date_key, holds_date
from .errors import QueryError, nearest, show, unknown
from .facts import Numbers, Profile
from .fields import FIGURES, GENERAL, KIND_FIELDS, PER_ORDER, QUANTITIES
from .own_limits import own_rule
from .rulebook import OwnRules, Rulebook, Ruling
from .scalars import HUNDREDTH, ONE, fold, is_blank, plain, to_boolean
from .terms import Terms

_PRICINGS = ("limit", "market")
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
    # An order with no limit price.
    at_market: bool
    ignored: tuple[str, ...]
    terms: Terms
    # Its ISIN, if there is reference data and that lacks it.
    unlisted: str | None
    # In a row with no date, a key that is ignored and holds one.
    stray_date: str | None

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
    def is_plain_order(self) -> bool:
        """Whether a prepared instrument can check it."""
        return self.kind == "order" and not self.at_market and "validity_days" not in self.figures

    def convention(self, parameter: str, key: str, default: Any = None) -> Any:
        return self.book.conventions.get(parameter, key, self.profile, default)

    @property
    def counted_in(self) -> frozenset[str]:
        """What a quantity may count: several things, if the facts leave it open."""
        return self.book.conventions.quantities(self.profile)

    @property
    def in_lots(self) -> bool:
        return self.counted_in == {"lots"}

    @property
    def is_bond(self) -> bool | None:
        """None if the facts leave it open."""
        counted_in = self.counted_in
        return False if "nominal" not in counted_in else True if len(counted_in) == 1 else None

    @property
    def is_divisible(self) -> bool:
        """Whether a quantity may have a fraction, as a nominal amount or a fund's units may."""
        return not self.counted_in.isdisjoint(("nominal", "fractions"))

    @property
    def value_factor(self) -> Decimal | str:
        """What turns price times quantity into a value, or else the name of the input that would tell."""
        if self.in_lots:
            return self.figures.get("multiplier", "multiplier")
        is_bond = self.is_bond
        return "instrument" if is_bond is None else HUNDREDTH if is_bond else self.figures.get("multiplier", ONE)


def read_case(book: Rulebook, row: Mapping[str, object], terms: Terms) -> Case:
    known, stray = _sort_keys(book, row)
    if is_blank(known.get("date")) and (key := date_key(stray)):
        known["date"] = stray.pop(key)
    given, unlisted = _filled(book, _given(book, known), terms)
    kind = _kind(given.get("kind"))
    facts = book.vocabulary.facts
    for key in stray:
        meant = _meant(key, (*facts, *GENERAL, *KIND_FIELDS[kind]))
        if meant and meant not in known:
            raise QueryError(f"unknown field {show(key)}; did you mean '{meant}'?")
    at_market = _take_pricing(book, given) == "market" and kind == "order"
    if at_market:
        given.pop("price", None)
    profile, numbers = book.vocabulary.settle({key: value for key, value in given.items() if key in facts})
    limits = {key: value for key, value in given.items() if key in book.parameters and profile.market}
    case = Case(
        book,
        kind,
        book.day(given.get("date")),
        profile,
        numbers,
        {key: FIGURES[key](key, value) for key, value in given.items() if key in FIGURES},
        {name: own_rule(book, name, limit, profile) for name, limit in limits.items()},
        to_boolean("at_auction", given.get("at_auction", False)),
        at_market,
        tuple(stray),
        terms,
        unlisted,
        None if "date" in given else next((key for key in stray if holds_date(stray[key], unix=False)), None),
    )
    _verify(case)
    return case


def _given(book: Rulebook, known: dict[str, object]) -> dict[str, object]:
    """The cells that are not blank, with each of `limits` as a cell of its own."""
    given = {key: value for key, value in known.items() if not is_blank(value)}
    nested = given.pop("limits", {})
    if not isinstance(nested, Mapping):
        raise QueryError("limits: give a mapping from parameter to limit")
    for key, value in nested.items():
        if (parameter := book.parameter(key)) in given:
            raise QueryError(f"{parameter} is given twice")
        if not is_blank(value):
            given[parameter] = value
    return given


def _filled(book: Rulebook, given: dict[str, object], terms: Terms) -> tuple[dict[str, object], str | None]:
    """The cells, with the blanks filled; and the ISIN, if the reference data lacks it."""
    isin = given.get("isin", terms.defaults.get("isin"))
    if terms.instruments is None or isin is None:
        return {**terms.defaults, **given}, None
    isin = str(isin).strip().upper()
    if (listed := terms.instruments.get(isin)) is None:
        return {**terms.defaults, **given}, isin
    if not isinstance(listed, Mapping):
        raise QueryError(f"instruments: the entry for {show(isin)} is not a mapping of field to value")
    fields = _given(book, _sort_keys(book, listed)[0])
    return {**terms.defaults, **{key: fields[key] for key in fields if key not in PER_ORDER}, **given}, None


def _take_pricing(book: Rulebook, given: dict[str, object]) -> str | None:
    """Desks say limit or market under `order_type`, where the rules say single or combined."""
    if not isinstance(written := given.get("order_type"), str):
        return None
    fact = book.vocabulary.facts.get("order_type", {})
    declared = [*fact.get("values", ()), *fact.get("aliases", ())]
    if (name := fold(written)) not in (*_PRICINGS, *declared):
        raise unknown("order_type", name, [*_PRICINGS, *declared])
    if name not in declared:
        del given["order_type"]
    return name


def field_name(book: Rulebook, key: object) -> str | None:
    """The fact, field or parameter that a key stands for."""
    if key in FIGURES or key in book.vocabulary.facts or key in GENERAL:
        return str(key)
    name = fold(str(key))
    if name in FIGURES or name in book.vocabulary.facts or name in GENERAL or name in book.parameters:
        return name
    return "date" if name == "on" else None


def _sort_keys(book: Rulebook, row: Mapping[str, object]) -> tuple[dict[str, object], dict[str, object]]:
    known: dict[str, object] = {}
    stray = {}
    for key, value in row.items():
        name = field_name(book, key)
        if name in known:
            raise QueryError(f"{name} is given twice")
        if name:
            known[name] = value
        else:
            stray[str(key)] = value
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
