"""An instrument's own limits, which Borsa sets in its admission Notice and the caller supplies."""

import re
from collections.abc import Mapping
from typing import Any

from .errors import QueryError, show
from .facts import Profile
from .rulebook import OwnRules, Rulebook
from .rules import AMOUNT_KEYS, ParsedRule
from .scalars import fold, plain, to_decimal

_TEXT = re.compile(r"\s*(.*?[0-9.])\s*[x*]?\s*(%|[A-Za-z_ ]{3,20})\s*")
# The units that a limit may have, by how its name ends. A bare number takes the first.
_UNITS = {
    ("_static", "_dynamic", "deviation", "presence", "move", "share"): ("percent",),
    ("spread",): ("percent", "price", "index_points"),
    ("quantity",): ("pieces", "ems", "lots"),
    ("value", "nominal", "loss", "fee", "counterparty", "contract"): ("currency",),
    ("size", "tick"): ("price",),
}


def own_rules(book: Rulebook, cells: Mapping[str, object], profile: Profile) -> OwnRules:
    """Return a rule for each cell that is named after a parameter, or no rules if the row gives no market."""
    if not profile.market:
        return {}
    return {key: own_rule(book, key, cell, profile) for key, cell in cells.items() if key in book.parameters}


def own_rule(book: Rulebook, parameter: str, given: object, profile: Profile, source: str = "own limit") -> ParsedRule:
    """Build a rule from a caller's limit: a number, text such as "400 EMS", or a mapping like an answer's `value`."""
    value = dict(given) if isinstance(given, Mapping) else _split(given, book.parameters[parameter].get("units", []))
    if unknown_keys := value.keys() - {*AMOUNT_KEYS, "unit", "currency"}:
        raise QueryError(f"{parameter}: a limit has no {show(unknown_keys.pop())}")
    value["unit"] = _unit(book, parameter, value.get("unit"), profile)
    if value["unit"] == "currency":
        currency = value.get("currency") or profile.only("currency")
        value["currency"] = book.vocabulary.settle({"currency": currency})[0].only("currency")
    _read_amounts(parameter, value)
    rule = {"parameter": parameter, "market": profile.market, "scope": {}, "status": "ok", "value": value}
    origin = {"valid_from": None, "valid_to": None, "sources": [{"document": source}]}
    return ParsedRule({**rule, **origin}, book.vocabulary, book.parameters)


def _read_amounts(parameter: str, value: dict[str, Any]) -> None:
    """Validate a value's `amount`, or its `up` and `down`, and rewrite them as a pack would hold them."""
    is_price_limit = parameter.startswith("price_limit.")
    if is_price_limit and value.keys() & AMOUNT_KEYS == {"amount"}:
        value["up"] = value["down"] = value.pop("amount")
    may_be_range = value["unit"] == "percent" and not parameter.endswith(("spread", "presence", "share"))
    needed = {"up", "down"} if may_be_range and "amount" not in value else {"amount"}
    if value.keys() & AMOUNT_KEYS != needed or (is_price_limit and "amount" in value):
        raise QueryError(f"{parameter}: give either an amount or, for a range of prices, both up and down")
    value |= {key: plain(to_decimal(parameter, value[key])) for key in needed}
    if value["unit"] == "price" and value["amount"] == "0":
        raise QueryError(f"{parameter}: it must be more than zero")
    if "up" in value and not is_price_limit:
        value["amount"] = value["up"]


def _split(given: object, units: list[str]) -> dict[str, object]:
    """Return the amount and the unit of text such as "50000 EUR". Anything else is taken as a bare amount."""
    if not (isinstance(given, str) and len(given) < 100 and (match := _TEXT.fullmatch(given))):
        return {"amount": given}
    unit = "percent" if match[2] == "%" else fold(match[2])
    if len(unit) == 3 and unit not in ("ems", "tps", *units):
        return {"amount": match[1], "unit": "currency", "currency": unit}
    return {"amount": match[1], "unit": unit}


def _unit(book: Rulebook, parameter: str, given: object, profile: Profile) -> str:
    """Return the given unit, or the parameter's usual one if none is given. Raise QueryError if it is not allowed."""
    listed = tuple(book.parameters[parameter].get("units", ()))
    units = next((units for endings, units in _UNITS.items() if parameter.endswith(endings)), listed)
    if listed and units[0] not in listed and not parameter.endswith("quantity"):
        units = listed
    units += tuple(unit for unit in listed if unit not in units and unit != "text")
    # IDEM's spreads come in all three units, so none of them is a safe default.
    if given is None and units and not (parameter.endswith("spread") and profile.market == "idem"):
        return str(units[0])
    if given not in units:
        raise QueryError(f"{parameter}: give the limit with its unit, which is {' or '.join(units) or 'not known'}")
    return str(given)
