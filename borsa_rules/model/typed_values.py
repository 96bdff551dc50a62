"""Facts and values as a person or a model writes them, in a ruling or a changeset."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from borsa_rules.model.catalog import UNITS, Parameter, catalog
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope, checked_scope

STATUSES = ("no_limit", "not_admitted", "per_instrument", "unresolved")
_NUMBER = r"\d{1,18}(?:\.\d{1,18})?"
_VALUE = re.compile(
    rf"\+(?P<up>{_NUMBER})\s*%?\s*[/;]\s*-(?P<down>{_NUMBER})\s*%"
    rf"|(?:±|\+/-)?\s*(?P<amount>{_NUMBER})\s*[x×*]?\s*(?P<unit>%|[A-Za-z_ ]*)"
)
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


def parse_value(text: str, parameter: Parameter, scope: Scope) -> Outcome:
    """Return the value or status that a text such as "±12%" or "400 EMS" gives. Raises ValueError."""
    text = text.strip()
    if text in STATUSES:
        return Outcome(text)
    found = _VALUE.fullmatch(text)
    if not found:
        examples = '"±12%", "+600%/-100%", "400 EMS", "15000 EUR" or "no_limit"'
        raise ValueError(f"the value {text!r} is not like {examples}; write numbers with no thousands marks")
    written = "%" if found["up"] else found["unit"].lower().replace(" ", "_")
    written, size = _OTHER_UNITS.get(written, (written, 1))
    if not written and len(parameter.units) > 1:
        raise ValueError(f"give the value with its unit: {' or '.join(parameter.units)}")
    unit = next((unit for unit in parameter.units if written in ("", unit, unit.removesuffix("s"))), None)
    is_code = unit is None and len(written) == 3 and written not in UNITS
    unit = "currency" if is_code else unit
    if unit not in parameter.units or unit == "text" or (found["up"] and not parameter.two_sided):
        raise ValueError(f"{parameter.name} takes one figure in {' or '.join(parameter.units)}, not {text!r}")
    up, down = (Decimal(found[side] or found["amount"]) * size for side in ("up", "down"))
    if (not min(up, down) and not parameter.zero) or (parameter.most and max(up, down) > parameter.most):
        raise ValueError(f"{text!r} is not a possible value of {parameter.name}")
    if parameter.two_sided:
        return Outcome(unit=unit, up=up, down=down)
    return Outcome(unit=unit, amount=up, currency=_currency(written.upper() if is_code else None, unit, scope))


def _currency(code: str | None, unit: str | None, scope: Scope) -> str | None:
    if unit != "currency" or code:
        return code
    named = sorted(scope["currency"].values) if "currency" in scope and not scope["currency"].negated else []
    return named[0] if len(named) == 1 else "EUR"
