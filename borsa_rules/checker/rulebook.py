"""Evaluates a parameter as the pack format lays down: the rule, its formula, then its adjustments."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from . import fields
from .conventions import FIRST_RELEASE, Conventions
from .days import to_date
from .errors import PackError, QueryError, show, unknown
from .facts import Name, Numbers, Profile, Vocabulary
from .identity import pack_id
from .memo import Memo
from .rules import FIGURES, ParsedRule, Value
from .scalars import EXACT, FINEST, TOO_LARGE, fold, plain
from .selection import CandidateRules, Shortlist, select, shortlist

FORMAT = 1
DEEPEST_FORMULA = 8
# Borsa issues several editions a year, so a year of silence means that some were missed.
STALE_AFTER_DAYS = 365

_ORDER_FAMILIES = ("price_limit.order_", "order.", "tick.", "iceberg.")

OwnRules = dict[str, ParsedRule]


class Edge(NamedTuple):
    """A ruling changes just above this number, or else just below it."""

    number: Decimal
    above: bool


class LookupResult(NamedTuple):
    status: str
    value: Value | None = None
    used: tuple[ParsedRule, ...] = ()
    missing: tuple[str, ...] = ()

    @property
    def is_absent(self) -> bool:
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
        self._rules: dict[tuple[str, object], dict[str, CandidateRules]] = {}
        place = "its header"
        try:
            self.newest = None if data["newest"] is None else date.fromisoformat(data["newest"])
            self.parameters: dict[str, Any] = dict(data["parameters"])
            self.families = {name.partition(".")[0] for name in self.parameters}
            self.vocabulary = Vocabulary(data["facts"], data["implications"])
            self.fields = frozenset((*self.vocabulary.facts, *fields.FIGURES, *fields.GENERAL))
            self.conventions = Conventions(data.get("conventions", FIRST_RELEASE))
            self.vocabulary.isins |= self.conventions.isins
            if not isinstance(data["rules"], list):
                raise ValueError("rules is not a list")
            for number, raw in enumerate(data["rules"], 1):
                place = f"rule {number}"
                self._add(ParsedRule(raw, self.vocabulary, self.parameters))
            place = "its content"
            self.id = pack_id(data)
        except KeyError as error:
            raise PackError(f"the pack is damaged: {place} lacks {error}") from None
        except (ValueError, TypeError, AttributeError) as error:
            raise PackError(f"the pack is damaged: {place}: {error}") from None
        self._shortlists = lru_cache(maxsize=16384)(self._make_shortlists)
        self.order_cuts = lru_cache(maxsize=1024)(self._order_cuts)
        # What prepared instruments have in common, so that hundreds of them take little room.
        self.order_tests: Memo[object, Any] = Memo(4096)
        self.instruments_of = lru_cache(maxsize=None)(self._instruments_of)

    def _add(self, rule: ParsedRule) -> None:
        groups = self._rules.setdefault((rule.parameter, rule.market), {})
        for group in ("", rule.adjusts or ""):
            if group not in groups:
                groups[group] = CandidateRules()
        groups[rule.adjusts or ""].add(rule)

    def parameter(self, name: object) -> str:
        if not isinstance(name, str):
            raise QueryError(f"parameter: {show(name)} is not a name")
        if name not in self.parameters and (name := fold(name)) not in self.parameters:
            raise unknown("parameter", name, self.parameters)
        return name

    def day(self, on: object) -> date:
        day = to_date(on)
        if self.max_age_days is not None and self.newest and (day - self.newest).days > self.max_age_days:
            raise QueryError(f"{self._age(day, self.newest)}, and at most {self.max_age_days} are allowed")
        return day

    def staleness(self, on: date) -> str | None:
        if self.newest and (on - self.newest).days > STALE_AFTER_DAYS:
            return f"stale: {self._age(on, self.newest)}; the rules may have changed"
        return None

    @staticmethod
    def _age(on: date, newest: date) -> str:
        return f"{on} is {(on - newest).days} days after the pack's newest document ({newest})"

    def _make_shortlists(self, parameter: str, on: date, profile: Profile) -> list[Shortlist]:
        """That of the rules themselves, then one for each group of adjustments."""
        groups = self._rules.get((parameter, profile.market), {})
        return [shortlist(groups[name].open_to(profile), on, profile) for name in sorted(groups)] or [[]]

    def resolve(
        self, parameter: str, on: date, profile: Profile, numbers: Numbers, own: OwnRules | None = None, depth: int = 0
    ) -> LookupResult:
        """An instrument's `own` rule takes the place of the pack's; formulas and adjustments then build on it."""
        if profile.market is None:
            return LookupResult("missing_facts", missing=("market",))
        candidates, *adjustments = self._shortlists(parameter, on, profile)
        rule = own[parameter] if own and parameter in own else select(candidates, numbers)
        if rule is None:
            return LookupResult("unknown")
        if isinstance(rule, tuple):
            return LookupResult("missing_facts", missing=rule)
        ruling = LookupResult(rule.status, rule.value, (rule,))
        if rule.formula and rule.formula.of:
            if depth >= DEEPEST_FORMULA:
                return LookupResult("unresolved", used=(rule,))
            facts = self.vocabulary.override(profile, numbers, rule.formula.overrides)
            base = self.resolve(rule.formula.of, on, *facts, own, depth + 1)
            if base.status == "missing_facts":
                return base
            value = base.value and _derive(base.value, rule.formula.factor, rule.formula.of, parameter)
            ruling = LookupResult(base.status, value, (rule, *base.used))
        for group in adjustments:
            ruling = _adjust(ruling, group, numbers)
        return ruling

    def last_known(
        self, parameter: str, on: date, profile: Profile, numbers: Numbers, own: OwnRules | None = None
    ) -> dict[str, Any] | None:
        """Return the value or the status that an unresolved question had before, or None if it had neither."""
        while (ruling := self.resolve(parameter, on, profile, numbers, own)).status == "unresolved":
            # A formula may be younger than its unresolved input, so the latest start is the one that counts.
            if not (days := _days_before(ruling.used)):
                return None
            on = max(days)
        if ruling.value:
            return write_value(ruling.value)
        return None if ruling.status in ("unknown", "missing_facts") else {"status": ruling.status}

    def _usable(self, parameter: str, on: date, profile: Profile, depth: int = 0) -> Iterator[ParsedRule]:
        """Yield every rule that a ruling may use, whatever the numeric facts are."""
        for rule, _ in (entry for group in self._shortlists(parameter, on, profile) for entry in group):
            yield rule
            if rule.formula and rule.formula.of and depth < DEEPEST_FORMULA:
                other, _ = self.vocabulary.override(profile, {}, rule.formula.overrides)
                yield from self._usable(rule.formula.of, on, other, depth + 1)

    def _days_asked(self, parameter: str, on: date, profile: Profile) -> set[date]:
        """Return the day, with each earlier one on which a last known value may be looked for."""
        days, waiting = {on}, [on]
        while waiting:
            rules = list(self._usable(parameter, waiting.pop(), profile))
            if any(rule.status == "unresolved" for rule in rules):
                earlier = _days_before(rules) - days
                days |= earlier
                waiting += earlier
        return days

    def edges(self, parameter: str, on: date, profile: Profile, fact: str) -> set[Edge]:
        """Every value of a numeric fact at which the ruling may change."""
        found: set[Edge] = set()
        for rule in self._usable(parameter, on, profile):
            for band in (band for name, bands in rule.bands if name == fact for band in bands):
                found |= {Edge(band.low, not band.has_low), Edge(band.high, band.has_high)}
        return {edge for edge in found if edge.number.is_finite()}

    def _order_cuts(self, on: date, profile: Profile) -> list[Decimal]:
        """The lowest price of each stretch over which an order meets the same rules, and the end of the last."""
        parameters = [name for name in self.parameters if name.startswith(_ORDER_FAMILIES)]
        # An unresolved rule may replace a table of bands, each of which leaves its own last known value.
        asked = [(name, day) for name in parameters for day in self._days_asked(name, on, profile)]
        edges = {edge for name, day in asked for edge in self.edges(name, day, profile, "price")}
        cuts = {EXACT.add(number, FINEST) if above else number for number, above in edges}
        return [FINEST, *sorted(cut for cut in cuts if FINEST < cut < TOO_LARGE), TOO_LARGE]

    def _instruments_of(self, market: str) -> frozenset[Name]:
        """The kinds of instrument that the pack places on a market, by an implication or by a rule."""
        found = set(self.vocabulary.instruments_of(market))
        for (_, place), groups in self._rules.items():
            for _, rule in groups[""].general if place == market else ():
                if rule.status != "not_admitted":
                    found.update(*(names for fact, names, wanted in rule.names if fact == "instrument" and wanted))
        return frozenset(found)

    def certainty(self, used: tuple[ParsedRule, ...], on: date) -> str | None:
        for rule in used:
            if rule.carried_from and on >= rule.carried_from:
                return "carried"
        return None if not used else "latest" if self.newest and on > self.newest else "stated"

    def answer(
        self, parameter: str, on: date, profile: Profile, numbers: Numbers, own: OwnRules | None = None
    ) -> dict[str, Any]:
        """Return the answer to a question, as JSON-shaped data that shares nothing with the pack."""
        ruling = self.resolve(parameter, on, profile, numbers, own)
        starts = [rule.valid_from for rule in ruling.used if rule.valid_from]
        ends = [rule.valid_to for rule in ruling.used if rule.valid_to]
        answer: dict[str, Any] = {
            "status": ruling.status,
            "value": ruling.value and write_value(ruling.value),
            "valid_from": max(starts).isoformat() if starts else None,
            "valid_to": min(ends).isoformat() if ends else None,
            "certainty": self.certainty(ruling.used, on),
            "disputed": True in [rule.disputed for rule in ruling.used],
            "confirmed": ruling.is_confirmed,
            "sources": copy_sources(ruling.used),
        }
        if ruling.status == "unresolved":
            answer["last_known"] = self.last_known(parameter, on, profile, numbers, own)
        if ruling.missing:
            answer["missing"] = list(ruling.missing)
        if warning := self.staleness(on):
            answer["warnings"] = [warning]
        return answer


def write_value(value: Value) -> dict[str, Any]:
    return {
        key: plain(item) if key in FIGURES else item if isinstance(item, str) else deepcopy(item)
        for key, item in value.items()
    }


def copy_sources(used: tuple[ParsedRule, ...]) -> list[dict[str, Any]]:
    return [
        {**source, "box": list(source["box"])} if isinstance(source.get("box"), list) else dict(source)
        for rule in used
        for source in rule.sources
    ]


def _days_before(rules: Iterable[ParsedRule]) -> set[date]:
    """Return the day before the start of each rule that has such a day."""
    return {rule.valid_from - timedelta(days=1) for rule in rules if rule.valid_from and rule.valid_from > date.min}


def _verify_format(data: object) -> None:
    if not isinstance(data, Mapping) or "format" not in data:
        raise PackError("this is not a rule pack: it has no format")
    if type(data["format"]) is not int or data["format"] != FORMAT:
        raise PackError(f"the pack has format {show(data['format'])}; this checker reads only {FORMAT}, so upgrade it")


def _scale(value: Value, factor: Decimal) -> Value:
    return {key: EXACT.multiply(item, factor) if key in FIGURES else item for key, item in value.items()}


def _derive(base: Value, factor: Decimal, source: str, target: str) -> Value:
    value = _scale(base, factor)
    if source.startswith("price_limit.") and not target.startswith("price_limit."):
        value["amount"] = value["up"]
        if value["up"] == value["down"]:
            del value["up"], value["down"]
    return value


def _adjust(ruling: LookupResult, group: Shortlist, numbers: Numbers) -> LookupResult:
    if ruling.value is None or (rule := select(group, numbers)) is None:
        return ruling
    if isinstance(rule, tuple):
        return LookupResult("missing_facts", missing=rule)
    value = _scale(ruling.value, rule.formula.factor) if rule.formula else rule.value
    return LookupResult(rule.status, value, (*ruling.used, rule))
