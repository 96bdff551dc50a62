"""How a market applies its rules: what a quantity counts, and which price a deviation is measured from."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from .errors import show
from .facts import Name, Profile
from .json_types import ConventionJson
from .scalars import pack_decimal

_JSON_TYPES = dict.fromkeys(("parameters", "measured_from", "unconverted", "sources"), list) | {"when": dict}
_DEVIATIONS = ["negotiated.max_deviation", "rfq.max_deviation", "cpi.max_deviation"]
_COMMODITIES = ["power_future_monthly", "power_future_quarterly", "power_future_yearly", "durum_wheat_future"]

# The conventions that the first release had built in. Its packs list none, and must keep their answers.
# So never edit this.
FIRST_RELEASE: list[ConventionJson] = [
    {"when": {"market": ["idem"]}, "quantity": "lots"},
    {"when": {"instrument": ["government_bond", "other_bond", "convertible_bond"]}, "quantity": "nominal"},
    {"when": {"instrument": ["open_end_fund"]}, "quantity": "fractions"},
    {
        "parameters": ["negotiated.max_deviation"],
        "when": {"market": ["mta", "miv", "aim", "bit_eq_mtf"], "basis": ["illiquid"]},
        "measured_from": ["dynamic_price"],
    },
    {"parameters": _DEVIATIONS, "when": {"market": ["eurotlx"]}, "one_side_is_empty": True},
    {
        "parameters": _DEVIATIONS,
        "when": {"market": ["idem", "eurotlx"]},
        "measured_from": ["best_prices", "dynamic_price", "reference_price"],
    },
    {"parameters": _DEVIATIONS, "measured_from": ["best_prices", "dynamic_price"]},
    {"parameters": ["stress.price_move"], "when": {"instrument": _COMMODITIES}, "measured_from": ["static_price"]},
    {"parameters": ["quoting.min_value"], "when": {"market": ["eurotlx"]}, "valued_at": "reference_price"},
]


class Conventions:
    """A pack's conventions. A key's value comes from the first convention that has the key and matches the facts."""

    def __init__(self, conventions: list[ConventionJson]) -> None:
        self._all: list[tuple[dict[str, frozenset[Name]], ConventionJson]] = []
        for convention in conventions:
            _verify(convention)
            when = {fact: frozenset[Name](names) for fact, names in convention.get("when", {}).items()}
            self._all.append((when, ConventionJson(**convention)))
        self.isins = {isin for when, _ in self._all for isin in when.get("isin", ())}
        self.find = lru_cache(maxsize=4096)(self._find)
        self.quantities = lru_cache(maxsize=4096)(self._quantities)

    def get(self, parameter: str, key: str, profile: Profile, default: Any = None) -> Any:
        convention = self.find(parameter, key, profile)
        return convention.get(key) if convention else default

    def _find(self, parameter: str, key: str, profile: Profile) -> ConventionJson | None:
        for when, convention in self._all:
            if key in convention and parameter in convention.get("parameters", ()) and _holds(when, profile):
                return convention
        return None

    def _quantities(self, profile: Profile) -> frozenset[str]:
        """Return the units that a quantity may be counted in, given the facts that are known."""
        units: set[str] = set()
        for when, convention in self._all:
            if "quantity" in convention and _may_hold(when, profile):
                units.add(convention["quantity"])
                if _holds(when, profile):
                    return frozenset(units)
        return frozenset({*units, "pieces"})


def _verify(convention: Mapping[str, Any]) -> None:
    for key in convention.keys() & {"multiplier", "tick"}:
        if pack_decimal(convention[key]) <= 0:
            raise ValueError(f"a convention's {key} is {show(convention[key])}")
    for key, shape in _JSON_TYPES.items():
        if key in convention and not (isinstance(convention[key], shape) and (convention[key] or key == "when")):
            raise ValueError(f"a convention's {key} is {show(convention[key])}")


def _holds(when: dict[str, frozenset[Name]], profile: Profile) -> bool:
    return all(fact in profile.possible and profile.possible[fact] <= names for fact, names in when.items())


def _may_hold(when: dict[str, frozenset[Name]], profile: Profile) -> bool:
    return all(profile.possible.get(fact, names) & names for fact, names in when.items())
