"""Evaluates a parameter as the pack format lays down: the rule, its formula, then its adjustments."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

from . import fields
from .bounded_cache import BoundedCache
from .conventions import FIRST_RELEASE, Conventions
from .days import to_date
from .errors import PackError, QueryError, show, unknown
from .facts import Name, Numbers, Profile, Vocabulary
from .identity import pack_id
from .json_types import AnswerStatus, Certainty, LastKnown, LookupAnswer, ParameterJson, SourceJson, ValueJson
from .rules import AMOUNT_KEYS, ParsedRule, Value
from .scalars import EXACT, FINEST, TOO_LARGE, fold, plain
from .selection import RulesByIsin, Shortlist, select, shortlists

FORMAT = 1
MAX_FORMULA_DEPTH = 8
# Borsa issues several editions a year, so a pack with no document for a year has missed some.
STALE_AFTER_DAYS = 365

_ORDER_FAMILIES = ("price_limit.order_", "order.", "tick.", "iceberg.")

OwnRules = dict[str, ParsedRule]


class Edge(NamedTuple):
    """One end of a rule's price band. The rule changes just above `number` if `above`, and otherwise just below."""

    number: Decimal
    above: bool


class Resolution(NamedTuple):
    """A parameter's status and value in one case, with the rules that were used or the facts that are missing."""

    status: AnswerStatus
    value: Value | None = None
    used: tuple[ParsedRule, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def is_absent(self) -> bool:
        """Whether the pack has no rule at all for the case."""
        return self.status == "unknown" and not self.used

    @property
    def is_confirmed(self) -> bool:
        """Whether it used at least one rule, and only confirmed ones."""
        return bool(self.used) and False not in [rule.confirmed for rule in self.used]


class Rulebook:
    """A pack's rules, indexed. Only its caches change after it is built, and they are thread-safe."""

    def __init__(self, data: Mapping[str, Any], max_age_days: int | None = None) -> None:
        _verify_format(data)
        self.max_age_days = max_age_days
        self._rules: dict[tuple[str, Name | None], RulesByIsin] = {}
        place = "its header"
        try:
            self.newest = None if data["newest"] is None else date.fromisoformat(data["newest"])
            self.parameters: dict[str, ParameterJson] = dict(data["parameters"])
            self.families = {name.partition(".")[0] for name in self.parameters}
            self.vocabulary = Vocabulary(data["facts"], data["implications"])
            self.fields = frozenset((*self.vocabulary.facts, *fields.FIGURES, *fields.GENERAL))
            self.conventions = Conventions(data.get("conventions", FIRST_RELEASE))
            self.vocabulary.isins |= self.conventions.isins
            if not isinstance(data["rules"], list):
                raise ValueError("rules is not a list")
            for number, raw in enumerate(data["rules"], 1):
                place = f"rule {number}"
                self._add(number, ParsedRule(raw, self.vocabulary, self.parameters))
            place = "its content"
            self.id = pack_id(data)
        except KeyError as error:
            raise PackError(f"the pack is damaged: {place} lacks {error}") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise PackError(f"the pack is damaged: {place}: {error}") from None
        self._shortlists = lru_cache(maxsize=16384)(self._make_shortlists)
        self.price_edges = lru_cache(maxsize=256)(self._price_edges)
        self.order_breakpoints = lru_cache(maxsize=1024)(self._order_breakpoints)
        # The limits that prepared instruments share, so that hundreds of them take little memory.
        self.flat_limits: BoundedCache[object, Any] = BoundedCache(4096)
        self.instruments_of = lru_cache(maxsize=None)(self._instruments_of)

    def _add(self, number: int, rule: ParsedRule) -> None:
        by_isin = self._rules.setdefault((rule.parameter, rule.market), {})
        for isin in [None] if rule.isins is None else rule.isins:
            by_isin.setdefault(isin, {})[number] = rule

    def parameter(self, name: object) -> str:
        """Return the pack's name for a parameter, or raise QueryError if it has none."""
        if not isinstance(name, str):
            raise QueryError(f"parameter: {show(name)} is not a name")
        if name not in self.parameters and (name := fold(name)) not in self.parameters:
            raise unknown("parameter", name, self.parameters)
        return name

    def day(self, on: object) -> date:
        """Return a caller's date as a day, or raise QueryError if it is too long after the pack's newest document."""
        day = to_date(on)
        if self.max_age_days is not None and self.newest and (day - self.newest).days > self.max_age_days:
            raise QueryError(f"{self._age(day, self.newest)}, and at most {self.max_age_days} are allowed")
        return day

    def stale_warning(self, on: date) -> str | None:
        if self.newest and (on - self.newest).days > STALE_AFTER_DAYS:
            return f"stale: {self._age(on, self.newest)}; the rules may have changed"
        return None

    @staticmethod
    def _age(on: date, newest: date) -> str:
        return f"{on} is {(on - newest).days} days after the pack's newest document ({newest})"

    def _make_shortlists(self, parameter: str, on: date, profile: Profile) -> list[Shortlist]:
        return shortlists(self._rules.get((parameter, profile.market), {}), on, profile)

    def resolve(
        self,
        parameter: str,
        on: date,
        profile: Profile,
        numbers: Numbers,
        own_limits: OwnRules | None = None,
        depth: int = 0,
    ) -> Resolution:
        """Evaluate a parameter. An own limit replaces the pack's rule, and formulas and adjustments build on it."""
        if profile.market is None:
            return Resolution("missing_facts", missing=("market",))
        candidates, *adjustments = self._shortlists(parameter, on, profile)
        rule = own_limits[parameter] if own_limits and parameter in own_limits else select(candidates, numbers)
        if rule is None:
            return Resolution("unknown")
        if isinstance(rule, tuple):
            return Resolution("missing_facts", missing=rule)
        resolution = Resolution(rule.status, rule.value, (rule,))
        if rule.formula and rule.formula.of:
            if depth >= MAX_FORMULA_DEPTH:
                return Resolution("unresolved", used=(rule,))
            facts = self.vocabulary.override(profile, numbers, rule.formula.overrides)
            base = self.resolve(rule.formula.of, on, *facts, own_limits, depth + 1)
            if base.status == "missing_facts":
                return base
            value = base.value and _derive(base.value, rule.formula.factor, rule.formula.of, parameter)
            resolution = Resolution(base.status, value, (rule, *base.used))
        for group in adjustments:
            resolution = _adjust(resolution, group, numbers)
        return resolution

    def last_known(
        self, parameter: str, on: date, profile: Profile, numbers: Numbers, own_limits: OwnRules | None = None
    ) -> LastKnown:
        """Return the value or status that a parameter had before it became unresolved, or None if it had neither."""
        while (resolution := self.resolve(parameter, on, profile, numbers, own_limits)).status == "unresolved":
            # A formula may start later than its unresolved input, so step back only to before the latest start.
            if not (days := _days_before(resolution.used)):
                return None
            on = max(days)
        if resolution.value:
            return write_value(resolution.value)
        return None if resolution.status in ("unknown", "missing_facts") else {"status": resolution.status}

    def _possible_rules(self, parameter: str, on: date, profile: Profile, depth: int = 0) -> Iterator[ParsedRule]:
        """Yield every rule that `resolve` may use, whatever the numeric facts are."""
        for rule, _ in chain.from_iterable(self._shortlists(parameter, on, profile)):
            yield rule
            if rule.formula and rule.formula.of and depth < MAX_FORMULA_DEPTH:
                other, _ = self.vocabulary.override(profile, {}, rule.formula.overrides)
                yield from self._possible_rules(rule.formula.of, on, other, depth + 1)

    def _days_to_search(self, parameter: str, on: date, profile: Profile) -> set[date]:
        """Return `on`, and every earlier day that `last_known` may look at."""
        days, pending = {on}, [on]
        while pending:
            rules = list(self._possible_rules(parameter, pending.pop(), profile))
            if any(rule.status == "unresolved" for rule in rules):
                earlier = _days_before(rules) - days
                days |= earlier
                pending += earlier
        return days

    def _price_edges(self, parameter: str, on: date, profile: Profile) -> set[Edge]:
        """Return every price at which the rule that applies may change."""
        edges: set[Edge] = set()
        for rule in self._possible_rules(parameter, on, profile):
            for band in dict(rule.bands).get("price", ()):
                edges |= {Edge(band.low, above=not band.includes_low), Edge(band.high, above=band.includes_high)}
        return {edge for edge in edges if edge.number.is_finite()}

    def _order_breakpoints(self, on: date, profile: Profile) -> list[Decimal]:
        """Return the sorted prices at which an order's rules may change, with `FINEST` first and `TOO_LARGE` last."""
        parameters = [name for name in self.parameters if name.startswith(_ORDER_FAMILIES)]
        # Earlier days count too: an unresolved rule's last known value may differ from one price band to the next.
        asked = [(name, day) for name in parameters for day in self._days_to_search(name, on, profile)]
        edges = {edge for name, day in asked for edge in self._price_edges(name, day, profile)}
        breakpoints = {EXACT.add(number, FINEST) if above else number for number, above in edges}
        return [FINEST, *sorted(price for price in breakpoints if FINEST < price < TOO_LARGE), TOO_LARGE]

    def _instruments_of(self, market: str) -> frozenset[Name]:
        """Return the kinds of instrument that trade on a market, according to the pack's implications and rules."""
        kinds = set(self.vocabulary.instruments_of(market))
        general = (self._rules.get((parameter, market), {}).get(None, {}).values() for parameter in self.parameters)
        for rule in chain.from_iterable(general):
            if not rule.adjusts and rule.status != "not_admitted":
                kinds.update(*(names for fact, names, wanted in rule.names if fact == "instrument" and wanted))
        return frozenset(kinds)

    def certainty(self, used: tuple[ParsedRule, ...], on: date) -> Certainty | None:
        if not used:
            return None
        for rule in used:
            if rule.carried_from and on >= rule.carried_from:
                return "carried"
        return "latest" if self.newest and on > self.newest else "stated"

    def answer(
        self, parameter: str, on: date, profile: Profile, numbers: Numbers, own_limits: OwnRules | None = None
    ) -> LookupAnswer:
        """Return a look-up's answer as JSON-shaped data. It is a copy, so editing it does not change the pack."""
        resolution = self.resolve(parameter, on, profile, numbers, own_limits)
        starts = [rule.valid_from for rule in resolution.used if rule.valid_from]
        ends = [rule.valid_to for rule in resolution.used if rule.valid_to]
        answer: LookupAnswer = {
            "status": resolution.status,
            "value": write_value(resolution.value) if resolution.value else None,
            "valid_from": max(starts).isoformat() if starts else None,
            "valid_to": min(ends).isoformat() if ends else None,
            "certainty": self.certainty(resolution.used, on),
            "disputed": True in [rule.disputed for rule in resolution.used],
            "confirmed": resolution.is_confirmed,
            "sources": copy_sources(resolution.used),
        }
        if resolution.status == "unresolved":
            answer["last_known"] = self.last_known(parameter, on, profile, numbers, own_limits)
        if resolution.missing:
            answer["missing"] = list(resolution.missing)
        if warning := self.stale_warning(on):
            answer["warnings"] = [warning]
        return answer


def write_value(value: Value) -> ValueJson:
    """Return a deep copy of a value, with its figures as strings for JSON."""
    written: Any = {}
    for key, item in value.items():
        if key in AMOUNT_KEYS:
            written[key] = plain(item)
        else:
            written[key] = item if isinstance(item, str) else deepcopy(item)
    return written  # type: ignore[no-any-return]


def copy_sources(used: tuple[ParsedRule, ...]) -> list[SourceJson]:
    return [
        {**source, "box": list(source["box"])} if isinstance(source.get("box"), list) else source.copy()
        for rule in used
        for source in rule.sources
    ]


def _days_before(rules: Iterable[ParsedRule]) -> set[date]:
    """Return the day before each rule's `valid_from`, skipping rules that have no start."""
    return {rule.valid_from - timedelta(days=1) for rule in rules if rule.valid_from and rule.valid_from > date.min}


def _verify_format(data: object) -> None:
    if not isinstance(data, Mapping) or "format" not in data:
        raise PackError("this is not a rule pack: it has no format")
    if type(data["format"]) is not int or data["format"] != FORMAT:
        raise PackError(f"the pack has format {show(data['format'])}; this checker reads only {FORMAT}, so upgrade it")


def _scale(value: Value, factor: Decimal) -> Value:
    return {key: EXACT.multiply(item, factor) if key in AMOUNT_KEYS else item for key, item in value.items()}


def _derive(base: Value, factor: Decimal, source: str, target: str) -> Value:
    """Return `base` times `factor`. If a price limit is the source of another kind of limit, `up` gives `amount`."""
    value = _scale(base, factor)
    if source.startswith("price_limit.") and not target.startswith("price_limit."):
        value["amount"] = value["up"]
        if value["up"] == value["down"]:
            del value["up"], value["down"]
    return value


def _adjust(resolution: Resolution, group: Shortlist, numbers: Numbers) -> Resolution:
    if resolution.value is None or (rule := select(group, numbers)) is None:
        return resolution
    if isinstance(rule, tuple):
        return Resolution("missing_facts", missing=rule)
    value = _scale(resolution.value, rule.formula.factor) if rule.formula else rule.value
    return Resolution(rule.status, value, (*resolution.used, rule))
