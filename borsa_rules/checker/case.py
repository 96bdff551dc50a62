"""Reads and validates a row, giving a `Case`: its date, facts, figures and own limits."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from .days import date_key, holds_date, to_date
from .desk_settings import DeskSettings, with_reference_data
from .errors import QueryError, show, unknown
from .facts import Numbers, Profile
from .fields import FIGURES, GENERAL, KIND_FIELDS, QUANTITIES
from .keys import Cells, given_cells, misspelt_name, split_keys
from .open_facts import open_fact_choices
from .own_limits import own_rule, own_rules
from .rulebook import OwnRules, Resolution, Rulebook
from .scalars import HUNDREDTH, ONE, fold, is_blank, plain, to_boolean

SPECIFICATIONS = "contract specifications"
# An order with one of these times in force expires on the day on which it is entered.
_WITHIN_THE_DAY = ("day", "ioc", "fok", "at_open", "at_close", "session")
_FROM_MATURITY = ("residual_days", "days_to_expiry")
_LIMIT_OR_MARKET = ("limit", "market")
# Order logs have many columns that look like these, so a near miss is not taken for a misspelling.
_NOT_SPELL_CHECKED = ("time_in_force", "last_trading_day", "expire_date", "stop_price")
# In each pair, the first figure must not exceed the second.
_ORDERED_PAIRS = (("peak_quantity", "quantity"), ("bid_price", "ask_price"), ("best_bid", "best_ask"))


class Case(NamedTuple):
    """A validated row, with one value for each fact that the row leaves open."""

    book: Rulebook
    kind: str
    on: date
    profile: Profile
    numbers: Numbers
    figures: dict[str, Decimal]
    own_limits: OwnRules
    at_auction: bool
    # An order with no limit price.
    at_market: bool
    ignored: tuple[str, ...]
    settings: DeskSettings
    # The row's ISIN, if there is reference data and the ISIN is not in it.
    unlisted: str | None
    # In a row with no date, an ignored key that holds a date.
    ignored_date: str | None
    # The value that this case takes for each fact that the row leaves open.
    assumed: Mapping[str, str]
    # The instrument's maturity or last trading day, if that is before the row's date.
    ended: date | None
    # The time in force, such as "gtc", of an order that may last beyond the day and gives no expiry.
    lasting_time_in_force: str | None
    # The fields that were taken from the contract's specifications.
    specified: tuple[str, ...] = ()

    def resolve(self, parameter: str) -> Resolution:
        return self.book.resolve(parameter, self.on, self.profile, self.numbers, self.own_limits)

    def with_facts(self, **facts: object) -> "Case":
        profile, numbers = self.book.vocabulary.override(self.profile, self.numbers, facts)
        return self._replace(profile=profile, numbers=numbers)

    def at_price(self, price: Decimal) -> "Case":
        return self._replace(numbers={**self.numbers, "price": price})

    def lacks(self, *fields: str) -> list[str]:
        """Return the names in `fields` for which the row gives no figure."""
        return [field for field in fields if field not in self.figures]

    def is_true(self, fact: str) -> bool:
        return self.profile.possible.get(fact) == frozenset([True])

    @property
    def is_plain_order(self) -> bool:
        """Whether it is a limit order with no stop price or validity to check, so that the fast paths can take it."""
        has_extra_checks = self.lasting_time_in_force or "validity_days" in self.figures or "stop_price" in self.figures
        return self.kind == "order" and not self.at_market and not has_extra_checks

    def convention(self, parameter: str, key: str, default: Any = None) -> Any:
        return self.book.conventions.get(parameter, key, self.profile, default)

    @property
    def counted_in(self) -> frozenset[str]:
        """The units that a quantity may be counted in. There are several if the facts leave it open."""
        return self.book.conventions.quantities(self.profile)

    @property
    def in_lots(self) -> bool:
        return self.counted_in == {"lots"}

    @property
    def is_bond(self) -> bool | None:
        """Whether a quantity is a nominal amount, or None if the facts leave it open."""
        counted_in = self.counted_in
        if "nominal" not in counted_in:
            return False
        return True if len(counted_in) == 1 else None

    @property
    def is_divisible(self) -> bool:
        """Whether a quantity may have a fraction, as a nominal amount or a fund's units may."""
        return not self.counted_in.isdisjoint(("nominal", "fractions"))

    @property
    def value_factor(self) -> Decimal | str:
        """The factor that turns price times quantity into a value, or the name of the input that is missing."""
        if self.in_lots:
            return self.figures.get("multiplier", "multiplier")
        if (is_bond := self.is_bond) is None:
            return "instrument"
        return HUNDREDTH if is_bond else self.figures.get("multiplier", ONE)


def read_cases(book: Rulebook, row: Mapping[str, object], settings: DeskSettings) -> list[Case]:
    """Return the row's case, or one for each venue and each value of a fact that it leaves open."""
    known, unknown_cells = split_keys(book, row)
    if unknown_cells and is_blank(known.get("date")) and (key := date_key(unknown_cells)):
        known["date"] = unknown_cells.pop(key)
    venue_rows, unlisted = with_reference_data(book, given_cells(book, known), settings)
    if unknown_cells:
        _refuse_misspellings(book, _read_kind(venue_rows[0].get("kind")), unknown_cells, known)
    cases: list[Case] = []
    for cells in venue_rows:
        venue = {"market": str(cells.get("segment") or cells.get("market"))} if len(venue_rows) > 1 else {}
        for choice in open_fact_choices(book, cells):
            case = _read_case(book, cells | choice, settings, unknown_cells, unlisted, venue | choice)
            cases += _expand_open_names(case)
    return cases


def read_plain_order(book: Rulebook, row: Mapping[str, object], settings: DeskSettings) -> list[Case]:
    """Return the row's cases if it is valid and `Case.is_plain_order` is true, and otherwise an empty list."""
    try:
        cases = read_cases(book, row, settings)
    except QueryError:
        return []
    return cases if cases[0].is_plain_order else []


def _refuse_misspellings(book: Rulebook, kind: str, unknown_cells: Cells, known: Cells) -> None:
    names = (*book.vocabulary.facts, *GENERAL, *KIND_FIELDS[kind])
    for key in unknown_cells:
        name = misspelt_name(key, names)
        if name and name not in known and name not in _NOT_SPELL_CHECKED:
            raise QueryError(f"unknown field {show(key)}; did you mean '{name}'?")


def _read_case(
    book: Rulebook,
    given: Cells,
    settings: DeskSettings,
    unknown_cells: Cells,
    unlisted: str | None,
    assumed: Mapping[str, str],
) -> Case:
    kind, facts = _read_kind(given.get("kind")), book.vocabulary.facts
    at_market = _pop_pricing(book, given) == "market" and kind == "order"
    if at_market:
        given.pop("price", None)
    on = book.day(given.get("date"))
    ended = _add_days_left(book, given, on) if "maturity" in given or "last_trading_day" in given else None
    lasting_time_in_force = _add_validity(given, on) if kind == "order" else None
    profile, numbers = book.vocabulary.settle({key: value for key, value in given.items() if key in facts})
    figures = {key: FIGURES[key](key, value) for key, value in given.items() if key in FIGURES}
    own_limits = own_rules(book, given, profile)
    at_auction = to_boolean("at_auction", given.get("at_auction", False))
    ignored_date = None
    if "date" not in given:
        ignored_date = next((key for key, cell in unknown_cells.items() if holds_date(cell, unix=False)), None)
    return Case(
        book,
        kind,
        on,
        profile,
        numbers,
        figures,
        own_limits,
        at_auction,
        at_market,
        tuple(unknown_cells),
        settings,
        unlisted,
        ignored_date,
        assumed,
        ended,
        lasting_time_in_force,
    )


def _read_day(field: str, cell: object) -> date:
    try:
        return to_date(cell)
    except QueryError as error:
        raise QueryError(f"{field}:{str(error).partition(':')[2]}") from None


def _add_days_left(book: Rulebook, given: Cells, on: date) -> date | None:
    """Add the days left until maturity to `given`. Return the maturity or last trading day, if one has passed."""
    # A user's catalogue may have a fact of the same name.
    fields = [field for field in ("maturity", "last_trading_day") if field not in book.vocabulary.facts]
    ends = {field: _read_day(field, given[field]) for field in fields if field in given}
    if "maturity" in ends and ends["maturity"] >= on:
        for fact in _FROM_MATURITY:
            if fact in book.vocabulary.numeric:
                given.setdefault(fact, (ends["maturity"] - on).days)
    return min((end for end in ends.values() if end < on), default=None)


def _add_validity(given: Cells, on: date) -> str | None:
    """Set `validity_days` from `expire_date`. With neither given, return a time in force that may outlast the day."""
    name = fold(str(given["time_in_force"])) if "time_in_force" in given else None
    if name in _WITHIN_THE_DAY or "validity_days" in given:
        return None
    if "expire_date" not in given:
        return name
    if (last := _read_day("expire_date", given["expire_date"])) < on:
        raise QueryError(f"expire_date: {last} is before the order's own date, {on}")
    given["validity_days"] = (last - on).days + 1
    return None


def _expand_open_names(case: Case) -> Iterator[Case]:
    """Validate and yield the case, split into one for each class if it has a broad name such as "certificate"."""
    if not case.profile.left_open:
        _verify_figures(case)
        yield _with_specifications(case)
        return
    fact, values = next(iter(case.profile.left_open.items()))
    for value in values:
        yield from _expand_open_names(case.with_facts(**{fact: value})._replace(assumed={**case.assumed, fact: value}))


def _with_specifications(case: Case) -> Case:
    """Return the case with the contract's multiplier and tick, where neither the row nor the pack gives them."""
    if not (multiplier := case.convention("order.max_value", "multiplier")):
        return case
    if "multiplier" not in case.figures:
        case = case._replace(figures={**case.figures, "multiplier": Decimal(multiplier)}, specified=("multiplier",))
    if (tick := case.convention("tick.size", "tick")) and case.resolve("tick.size").is_absent:
        rule = own_rule(case.book, "tick.size", f"{tick} index_points", case.profile, SPECIFICATIONS)
        own_limits = {**case.own_limits, "tick.size": rule}
        case = case._replace(own_limits=own_limits, specified=(*case.specified, "tick.size"))
    return case


def _pop_pricing(book: Rulebook, given: dict[str, object]) -> str | None:
    """Return the row's `order_type`, and remove it from the cells unless it is one of the pack's names.

    Desks write limit or market there, where the rules say single or combined.
    """
    if not isinstance(written := given.get("order_type"), str):
        return None
    declared = book.vocabulary.spellings("order_type")
    if (name := fold(written)) not in (*_LIMIT_OR_MARKET, *declared):
        raise unknown("order_type", name, [*_LIMIT_OR_MARKET, *declared])
    if name not in declared:
        del given["order_type"]
    return name


def _read_kind(given: object) -> str:
    if is_blank(given):
        return "order"
    if not isinstance(given, str):
        raise QueryError(f"kind: {show(given)} is not a name")
    if (kind := fold(given)) not in KIND_FIELDS:
        raise unknown("kind", kind, KIND_FIELDS)
    return kind


def _verify_figures(case: Case) -> None:
    figures = case.figures
    for lower, upper in _ORDERED_PAIRS:
        if lower in figures and upper in figures and figures[lower] > figures[upper]:
            raise QueryError(f"{lower} {plain(figures[lower])} is more than {upper} {plain(figures[upper])}")
    for name in QUANTITIES:
        if name in figures and figures[name] != figures[name].to_integral_value() and not case.is_divisible:
            raise QueryError(f"{name}: '{plain(figures[name])}' is not a whole number")
    if figures.get("exchange_rate", ONE) != ONE and case.profile.only("currency") == "EUR":
        raise QueryError("exchange_rate is given, but the currency is EUR; give the trading currency too")
    if figures.get("presence", ONE) > 100:
        raise QueryError("presence: it is a percentage, so at most 100")
