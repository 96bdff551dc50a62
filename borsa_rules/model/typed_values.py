"""Facts and values as a person or a model writes them, in a ruling or a changeset."""

import json
import re
from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any

from borsa_rules.model.catalog import UNITS, Catalog, Parameter, catalog
from borsa_rules.model.conditions import BOTTOM, Ranges, Span
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, checked_scope
from borsa_rules.model.tomlfile import require

_STATUSES = ("no_limit", "not_admitted", "per_instrument", "unresolved")
_NUMBER = r"\d{1,18}(?:\.\d{1,18})?"
_VALUE = re.compile(
    rf"\+(?P<up>{_NUMBER})\s*%?\s*[/;]\s*-(?P<down>{_NUMBER})\s*%"
    rf"|(?:±|\+/-)?\s*(?P<amount>{_NUMBER})\s*[x×*]?\s*(?P<unit>%|[A-Za-z_ ]*)"
)
_SIGNED_NUMBER = r"-?\d+(\.\d+)?"
_LOWER_EDGES, _UPPER_EDGES = {"from", "above"}, {"to", "below"}
# Other words for a unit, each with its size in that unit.
_OTHER_UNITS = {"%": ("percent", 1), "times": ("multiple", 1), "minutes": ("seconds", 60), "minute": ("seconds", 60)}


def parse_facts(facts: Mapping[str, Any]) -> Scope:
    """Return the cases that facts name, given as in a look-up or as in a pack's rule. Raises ValueError."""
    conditions: dict[str, Any] = {}
    for fact, given in facts.items():
        entry = catalog().facts.get(fact, {})
        if entry.get("type") == "number" and isinstance(given, str | int | float) and not isinstance(given, bool):
            conditions[fact] = {"from": str(given), "to": str(given)}
        elif entry.get("type") == "boolean" and not isinstance(given, bool):
            raise ValueError(f"{fact} takes true or false")
        elif isinstance(given, str):
            written = given.upper() if entry.get("type") == "code" else given.lower()
            conditions |= entry.get("aliases", {}).get(written, {fact: written})
        else:
            conditions[fact] = given
    return checked_scope(conditions)


def parse_markets_and_cases(facts: Mapping[str, Any]) -> tuple[list[str], Scope]:
    """Return the markets that the facts of a changeset's entry cover, and the cases on them. Raises ValueError."""
    return _markets_and_cases(json.dumps(facts), catalog())


# Cached, since many entries have the same facts. The facts come as JSON text because a key must be hashable.
@lru_cache(maxsize=8192)
def _markets_and_cases(text: str, known: Catalog) -> tuple[list[str], Scope]:
    scope = parse_facts(json.loads(text))
    bands = {fact: Ranges.of(*(_as_held(fact, span) for span in band.spans)) for fact, band in scope.bands.items()}
    cases = scope.replacing(bands).without("market")
    markets = [market for market in known.markets if "market" not in scope or market in scope["market"]]
    if len(markets) > 1:
        markets = [market for market in markets if is_possible(cases, market)] or markets
    return markets, cases


def check_condition(fact: str, given: object) -> None:
    """Refuse a misspelt edge or a malformed code, which would otherwise name all cases or none."""
    require([fact], catalog().facts, "fact")
    entry = catalog().facts[fact]
    if isinstance(given, dict) and set(given) == {"not"} and entry["type"] != "number":
        given = given["not"] if isinstance(given["not"], list) else None
    if given == []:
        raise ValueError(f"the list for {fact} is empty; leave the fact out to mean all its values")
    for item in given if isinstance(given, list) else [given]:
        match entry["type"]:
            case "number" if isinstance(item, dict):
                _check_range(fact, item)
            case "number" if not re.fullmatch(_SIGNED_NUMBER, str(given)):
                raise ValueError(f'{fact} takes a number, a range such as {{"from": 1, "to": 5}}, or a list of ranges')
            case "code" if not re.fullmatch(rf"[A-Z0-9]{{{entry['length']}}}", str(item)):
                raise ValueError(f"{fact} takes codes of {entry['length']} capitals or digits, not {item!r}")
            case "name" if not isinstance(item, str):
                raise ValueError(f'{fact} takes a name, a list of names, or {{"not": [names]}}')


def _check_range(fact: str, edges: dict[str, Any]) -> None:
    keys = set(edges)
    has_known_keys = bool(keys) and keys <= _LOWER_EDGES | _UPPER_EDGES
    repeats_an_edge = keys >= _LOWER_EDGES or keys >= _UPPER_EDGES
    has_numbers = all(re.fullmatch(_SIGNED_NUMBER, str(edge)) for edge in edges.values())
    if not has_known_keys or repeats_an_edge or not has_numbers:
        raise ValueError(f"a range of {fact} has numbers under `from` or `above`, and `to` or `below`")


def _as_held(fact: str, span: Span) -> Span:
    """Return a span in the history's form: "from 181 days" becomes "above 180", so that bands have no gaps."""
    entry = catalog().facts[fact]
    low, high = span
    if low == (Decimal(0), False) and not entry.get("signed"):
        low = BOTTOM
    elif entry.get("whole") and not low[1]:
        low = (low[0] - 1, True)
    if entry.get("whole") and not high[1] and high[0].is_finite():
        high = (high[0] - 1, True)
    return low, high


def parse_value(text: str, parameter: Parameter, scope: Scope) -> Outcome:
    """Return the value or status that a text such as "±12%" or "400 EMS" gives. Raises ValueError."""
    text = text.strip()
    if text in _STATUSES:
        return Outcome(text)
    match = _VALUE.fullmatch(text)
    if not match:
        examples = '"±12%", "+600%/-100%", "400 EMS", "15000 EUR" or "no_limit"'
        raise ValueError(f"the value {text!r} is not like {examples}; write numbers with no thousands marks")
    written = "%" if match["up"] else match["unit"].lower().replace(" ", "_")
    written, size = _OTHER_UNITS.get(written, (written, 1))
    unit, currency = _unit_and_currency(written, parameter, scope)
    if unit not in parameter.units or unit == "text" or (match["up"] and not parameter.two_sided):
        raise ValueError(f"{parameter.name} takes one figure in {' or '.join(parameter.units)}, not {text!r}")
    up, down = (Decimal(match[side] or match["amount"]) * size for side in ("up", "down"))
    if not (parameter.allows(up) and parameter.allows(down)):
        raise ValueError(f"{text!r} is not a possible value of {parameter.name}")
    if parameter.two_sided:
        return Outcome(unit=unit, up=up, down=down)
    return Outcome(unit=unit, amount=up, currency=currency)


def _unit_and_currency(written: str, parameter: Parameter, scope: Scope) -> tuple[str | None, str | None]:
    """Return the unit that the word after a figure names, if any, and the currency of an amount of money."""
    if not written and len(parameter.units) > 1:
        raise ValueError(f"give the value with its unit: {' or '.join(parameter.units)}")
    for unit in parameter.units:
        if written in ("", unit, unit.removesuffix("s")):
            return unit, _implied_currency(scope) if unit == "currency" else None
    is_currency_code = len(written) == 3 and written not in UNITS
    return ("currency", written.upper()) if is_currency_code else (None, None)


def _implied_currency(scope: Scope) -> str:
    named = scope.get("currency")
    return str(*named.values) if named and not named.negated and len(named.values) == 1 else "EUR"
