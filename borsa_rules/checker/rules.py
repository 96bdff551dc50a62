"""Parses a pack's rules into exact types. Anything malformed raises, so that the pack is refused."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple, get_args

from .errors import show
from .facts import Name, Vocabulary
from .json_types import RuleStatus, SourceJson
from .scalars import INFINITY, pack_decimal

# A value as in the pack, with Decimals for its figures.
Value = dict[str, Any]

AMOUNT_KEYS = ("amount", "up", "down")
_STATUSES = get_args(RuleStatus)
_KEYS_BY_UNIT = {"text": (), "currency": ("amount", "currency")}

# A pack repeats a few hundred figures thousands of times.
_decimal = lru_cache(maxsize=4096, typed=True)(pack_decimal)


class RuleBand(NamedTuple):
    low: Decimal
    high: Decimal
    includes_low: bool
    includes_high: bool


class RuleFormula(NamedTuple):
    factor: Decimal
    of: str | None
    overrides: dict[str, object]


class ParsedRule:
    """One rule of a pack, with its dates, figures and conditions parsed."""

    def __init__(self, raw: Mapping[str, Any], vocabulary: Vocabulary, parameters: Mapping[str, Any]) -> None:
        self.parameter: str = raw["parameter"]
        (self.market,) = vocabulary.pack_names("market", raw["market"])
        self.status: RuleStatus = raw["status"]
        self.adjusts: str | None = raw.get("adjusts")
        self.valid_from = _day(raw["valid_from"])
        self.valid_to = _day(raw["valid_to"])
        self.carried_from = _day(raw.get("carried_from"))
        self.confirmed = raw.get("confirmed") is True
        self.disputed = bool(raw.get("disputed"))
        self.sources: list[SourceJson] = raw["sources"]
        self.value = _value(raw["value"], self.parameter) if raw.get("value") is not None else None
        self.formula = _formula(raw["formula"], vocabulary) if raw.get("formula") is not None else None
        # Each is (fact, values, wanted): `wanted` is false for a condition written with "not".
        self.names: list[tuple[str, frozenset[Name], bool]] = []
        self.bands: list[tuple[str, list[RuleBand]]] = []
        # The ISINs that the rule is limited to, or None for a general rule.
        self.isins: frozenset[Name] | None = None
        for fact, condition in raw["scope"].items():
            self._add_condition(fact, condition, vocabulary)
        self._verify(parameters)

    def _add_condition(self, fact: str, condition: Any, vocabulary: Vocabulary) -> None:
        if fact not in vocabulary.facts:
            raise ValueError(f"its scope has the unknown fact {show(fact)}")
        if fact in vocabulary.numeric:
            self.bands.append((fact, [_band(*band.items()) for band in _as_list(condition)]))
            return
        wanted = not isinstance(condition, dict)
        values = _as_list(condition if wanted else condition["not"])
        names = vocabulary.pack_names(fact, *values)
        self.names.append((fact, names, wanted))
        if fact == "isin":
            vocabulary.isins |= names
            self.isins = names if wanted else None

    def _verify(self, parameters: Mapping[str, Any]) -> None:
        if self.parameter not in parameters:
            raise ValueError(f"unknown parameter {show(self.parameter)}")
        if self.status not in _STATUSES:
            raise ValueError(f"unknown status {show(self.status)}")
        if (self.value is not None) + (self.formula is not None) != (self.status == "ok"):
            raise ValueError("only an ok rule has a value or a formula, and it has just one of them")
        if self.adjusts is not None and not isinstance(self.adjusts, str):
            raise ValueError("adjusts is not a name")
        if self.formula and not self.adjusts and self.formula.of not in parameters:
            raise ValueError(f"its formula is of the unknown parameter {show(self.formula.of)}")
        if not isinstance(self.sources, list) or set(map(type, self.sources)) - {dict}:
            raise ValueError("its sources are not a list of objects")

    def has_same_value(self, other: "ParsedRule") -> bool:
        return (self.status, self.value, self.formula) == (other.status, other.value, other.formula)


def _as_list(condition: Any) -> list[Any]:
    return condition if isinstance(condition, list) else [condition]


def _day(text: str | None) -> date | None:
    return None if text is None else date.fromisoformat(text)


@lru_cache(maxsize=4096)
def _band(*items: tuple[str, str]) -> RuleBand:
    raw = dict(items)
    lows = [_decimal(raw[key]) for key in ("from", "above") if key in raw]
    highs = [_decimal(raw[key]) for key in ("to", "below") if key in raw]
    if len(lows) > 1 or len(highs) > 1:
        raise ValueError(f"{show(raw)} is not a range")
    return RuleBand(lows[0] if lows else -INFINITY, highs[0] if highs else INFINITY, "from" in raw, "to" in raw)


def _value(raw: Mapping[str, Any], parameter: str) -> Value:
    value = {key: _decimal(item) if key in AMOUNT_KEYS else item for key, item in raw.items()}
    needed = ("up", "down") if parameter.startswith("price_limit.") else _KEYS_BY_UNIT.get(raw["unit"], ("amount",))
    for key in needed:
        if value.get(key) is None:
            raise KeyError(key)
    if not isinstance(raw["unit"], str) or ("up" in value) != ("down" in value):
        raise ValueError("its value has no unit, or only one of up and down")
    return value


def _formula(raw: Mapping[str, Any], vocabulary: Vocabulary) -> RuleFormula:
    overrides = dict(raw.get("with") or {})
    if overrides:
        vocabulary.settle(overrides)
    return RuleFormula(_decimal(raw["factor"]), raw.get("of"), overrides)
