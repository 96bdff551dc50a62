"""One row, read and validated: its date, facts, figures and own limits."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from .days import date_key, holds_date
from .derived import add_days_left, add_validity, specified_multiplier, specified_tick
from .desk_settings import DeskSettings
from .errors import QueryError, show, unknown
from .facts import Numbers, Profile
from .fields import FIGURES, GENERAL, KIND_FIELDS, QUANTITIES
from .keys import Cells, given_cells, meant, sort_keys
from .open_facts import choices
from .own_limits import own_rule
from .reference_data import filled
from .rulebook import LookupResult, OwnRules, Rulebook
from .scalars import HUNDREDTH, ONE, fold, is_blank, plain, to_boolean

_PRICINGS = ("limit", "market")
# Logs have many columns that look like these, and such a column has never been an error.
_ANY_SPELLING = ("time_in_force", "last_trading_day", "expire_date", "stop_price")
_ORDERED = (("peak_quantity", "quantity"), ("bid_price", "ask_price"), ("best_bid", "best_ask"))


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
    terms: DeskSettings
    # Its ISIN, if there is reference data and that lacks it.
    unlisted: str | None
    # In a row with no date, a key that is ignored and holds one.
    stray_date: str | None
    # The value that this case takes for each fact that the row leaves open.
    assumed: Mapping[str, str]
    # The instrument's last day, if that is before the row's.
    ended: date | None
    # The time in force of an order that outlasts the day, where its days cannot be counted.
    lasts: str | None
    # The fields that were taken from the contract's specifications.
    specified: tuple[str, ...] = ()

    def ruling(self, parameter: str) -> LookupResult:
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
        has_more = self.lasts or "validity_days" in self.figures or "stop_price" in self.figures
        return self.kind == "order" and not self.at_market and not has_more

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


def read_cases(book: Rulebook, row: Mapping[str, object], terms: DeskSettings) -> list[Case]:
    """Return the row's case, or one for each venue and each value of a fact that it leaves open."""
    known, stray = sort_keys(book, row)
    if stray and is_blank(known.get("date")) and (key := date_key(stray)):
        known["date"] = stray.pop(key)
    on_venues, unlisted = filled(book, given_cells(book, known), terms)
    for key in stray:
        name = meant(key, (*book.vocabulary.facts, *GENERAL, *KIND_FIELDS[_kind(on_venues[0].get("kind"))]))
        if name and name not in known and name not in _ANY_SPELLING:
            raise QueryError(f"unknown field {show(key)}; did you mean '{name}'?")
    cases: list[Case] = []
    for cells in on_venues:
        venue = {"market": str(cells.get("segment") or cells.get("market"))} if len(on_venues) > 1 else {}
        for choice in choices(book, cells):
            cases += _settled(_case(book, cells | choice, terms, stray, unlisted, venue | choice))
    return cases


def _case(
    book: Rulebook, given: Cells, terms: DeskSettings, stray: Cells, unlisted: str | None, assumed: Mapping[str, str]
) -> Case:
    kind, facts = _kind(given.get("kind")), book.vocabulary.facts
    at_market = _take_pricing(book, given) == "market" and kind == "order"
    if at_market:
        given.pop("price", None)
    on = book.day(given.get("date"))
    ended = add_days_left(book, given, on) if "maturity" in given or "last_trading_day" in given else None
    lasts = add_validity(given, on) if kind == "order" else None
    profile, numbers = book.vocabulary.settle({key: value for key, value in given.items() if key in facts})
    limits = {key: value for key, value in given.items() if key in book.parameters and profile.market}
    return Case(
        book,
        kind,
        on,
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
        assumed,
        ended,
        lasts,
    )


def _settled(case: Case) -> Iterator[Case]:
    """Yield the case, verified; or one for each value that a name such as "certificate" stands for on its market."""
    for fact, values in case.profile.left_open.items():
        for value in values:
            yield from _settled(case.with_facts(**{fact: value})._replace(assumed={**case.assumed, fact: value}))
        return
    _verify(case)
    yield _with_specifications(case)


def _with_specifications(case: Case) -> Case:
    """Return the case with the contract's multiplier and tick, where neither the row nor the pack gives them."""
    if (multiplier := specified_multiplier(case.book, case.profile)) is None:
        return case
    if "multiplier" not in case.figures:
        case = case._replace(figures={**case.figures, "multiplier": multiplier}, specified=("multiplier",))
    if (tick := specified_tick(case.book, case.profile)) and case.ruling("tick.size").is_absent:
        case = case._replace(own={**case.own, "tick.size": tick}, specified=(*case.specified, "tick.size"))
    return case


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
