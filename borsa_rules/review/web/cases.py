"""Parses and formats cases as a person types them: `market=mta instrument=share,warrant leverage=above 2 up to 3`."""

import re
from collections.abc import Mapping
from typing import Any

from borsa_rules.model.catalog import catalog
from borsa_rules.model.scope import checked_scope
from borsa_rules.model.tomlfile import require

_EDGES = {"from": "from", "above": "above", "to": "up to", "below": "below"}
_NUMBER = r"-?\d+(?:\.\d+)?"
_RANGE = re.compile(
    rf"(?:(?P<low>from|above) (?P<start>{_NUMBER}))? ?(?:(?:up )?(?P<high>to|below) (?P<end>{_NUMBER}))?"
)


def format_cases(facts: Mapping[str, Any]) -> str:
    return " ".join(f"{fact}={_format_condition(condition)}" for fact, condition in facts.items())


def parse_cases(text: str) -> dict[str, Any]:
    """Return the typed cases as the `facts` of an entry, or raise ValueError."""
    stray, *parts = re.split(r"(\w+)\s*=", text)
    if stray.strip():
        raise ValueError(f"write {stray.strip()!r} as FACT=VALUE, such as instrument=warrant")
    facts: dict[str, Any] = {}
    for fact, given in zip(map(str.lower, parts[::2]), parts[1::2], strict=True):
        require([fact], catalog().facts, "fact")
        if fact in facts:
            raise ValueError(f"{fact} is given twice; separate its values with commas")
        facts |= _parse_condition(fact, " ".join(given.lower().split()).strip(" ;,"))
    checked_scope(facts)
    return facts


def _format_condition(condition: Any) -> str:
    if isinstance(condition, list):
        return (" or " if isinstance(condition[0], dict) else ",").join(map(_format_condition, condition))
    if isinstance(condition, bool):
        return str(condition).lower()
    if not isinstance(condition, dict):
        return str(condition)
    if "not" in condition:
        return f"not {_format_condition(condition['not'])}"
    return " ".join(f"{words} {condition[edge]}" for edge, words in _EDGES.items() if edge in condition)


def _parse_condition(fact: str, given: str) -> dict[str, Any]:
    """Return the condition on a fact. An alias such as market=bgem gives two: a market and its segment."""
    entry = catalog().facts[fact]
    if not given:
        raise ValueError(f"{fact} has no value")
    if entry["type"] == "number":
        ranges = [_parse_range(fact, part) for part in given.split(" or ")]
        return {fact: ranges[0] if len(ranges) == 1 else ranges}
    if entry["type"] == "boolean":
        if given not in ("true", "false"):
            raise ValueError(f"{fact} takes true or false")
        return {fact: given == "true"}
    if given in entry.get("aliases", {}):
        return dict(entry["aliases"][given])
    names = re.split(r"\s*,\s*", given.removeprefix("not "))
    if entry["type"] == "code":
        names = [name.upper() for name in names]
    if given.startswith("not "):
        return {fact: {"not": names}}
    return {fact: names[0] if len(names) == 1 else names}


def _parse_range(fact: str, text: str) -> dict[str, str]:
    if re.fullmatch(_NUMBER, text):
        return {"from": text, "to": text}
    match = _RANGE.fullmatch(text)
    if not match:
        raise ValueError(f"{fact} takes a number such as 2.5, or a range such as “above 2 up to 3”, not {text!r}")
    return {match[edge]: match[number] for edge, number in (("low", "start"), ("high", "end")) if match[edge]}
