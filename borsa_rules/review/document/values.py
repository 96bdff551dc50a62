"""Reads a value as a person types it: as the page shows it, or as the document prints it."""

import re

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.catalog import catalog

_STATUSES = {
    "no limit": "no_limit",
    "-": "no_limit",
    "not applied": "no_limit",
    "not admitted": "not_admitted",
    "n.a.": "not_admitted",
    "set for each instrument": "per_instrument",
    "not stated": "unknown",
    "repealed": "unknown",
}
_PARAMETERS_BY_LETTER = {
    "x": "price_limit.order_static",
    "y": "price_limit.trade_static",
    "z": "price_limit.trade_dynamic",
}
_NUMBER = re.compile(r"\d[\d.,]*\d|\d")
_FORMULA = re.compile(r"±? ?(?P<factor>[\d.]+) ?[×*x] ?(?P<of>the usual value|[xyz]|[a-z_]+\.[a-z_]+) ?%?")
_CURRENCY_FIRST = re.compile(r"(?P<code>[a-z]{3}) ?(?P<amount>[\d.]+)")


def parse_typed_value(text: str, parameter: str) -> str | Json:
    """Return the value in a changeset's notation, which is checked later. Raise ValueError if it is ambiguous."""
    text = " ".join(text.lower().replace("−", "-").replace("€", " eur ").split())
    if text in _STATUSES or parameter not in catalog().parameters:
        return _STATUSES.get(text, text)
    text = _NUMBER.sub(lambda match: _plain_number(match[0], text), text.lstrip("<>≤≥= "))
    if formula := _FORMULA.fullmatch(text):
        if formula["of"] == "the usual value":
            return {"factor": formula["factor"]}
        return {"factor": formula["factor"], "of": _PARAMETERS_BY_LETTER.get(formula["of"], formula["of"])}
    if money := _CURRENCY_FIRST.fullmatch(text):
        return f"{money['amount']} {money['code'].upper()}"
    text = re.sub(r"(?<=[+-]) | (?=%)", "", re.sub(r"\beuros?$", "eur", text))
    # The page prints a price with no unit. Where a percentage could be meant too, the unit must be typed.
    units = catalog().parameters[parameter].units
    is_bare_price = _NUMBER.fullmatch(text) and "price" in units and "percent" not in units
    return f"{text} price" if is_bare_price else text


def _plain_number(number: str, text: str) -> str:
    """Return a number with a decimal point and no thousands marks. Refuse one that could be read in two ways."""
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", number) and "%" not in text:
        return number.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}((\.\d{3}){2,}(,\d+)?|\.\d{3},\d+)", number):
        return number.replace(".", "").replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", number):
        digits, decimal = re.sub(r"\D", "", number), number.replace(",", ".")
        raise ValueError(f"{number} can be read in two ways; write {digits} or {decimal}0")
    return number.replace(",", ".")
