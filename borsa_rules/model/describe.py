"""Puts values, scopes, markets and parameters into words. Every command and page words them through this module."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from borsa_rules.model.catalog import Catalog, catalog
from borsa_rules.model.conditions import BOTTOM, TOP, Names, Ranges, Span, plain

# `lookup` imports this module, and must start without pydantic, which these would load.
if TYPE_CHECKING:
    from borsa_rules.model.finding import Code, Withheld
    from borsa_rules.model.outcome import Outcome
    from borsa_rules.model.scope import Scope
    from borsa_rules.model.source import Source
    from borsa_rules.model.statement import Topic

_STATUSES = {
    "no_limit": "no limit",
    "not_admitted": "not admitted",
    "per_instrument": "set for each instrument",
    "unresolved": "unresolved",
    "unknown": "not stated",
}
_UNIT_SUFFIXES = {
    "percent": "%",
    "ems": " × EMS",
    "tps": " tps",
    "multiple": " times",
    "price": "",
    "count": "",
    "ratio": "",
}
_ADJUSTMENTS = {"": "", "stress": ", eased", "price": ", adjusted for price", "instrument": ", for one instrument"}
_MOST_LISTED = 4


@lru_cache(maxsize=4096)
def describe_outcome(outcome: Outcome | None) -> str:
    """Return a value, a formula or a status in words. None means that no rule gives one."""
    if outcome is None:
        return _STATUSES["unknown"]
    if outcome.status != "ok":
        return _STATUSES[outcome.status]
    if outcome.factor is not None:
        return f"{plain(outcome.factor)} × {outcome.of or 'the usual value'}"
    return describe_value(outcome.to_json()["value"])


def describe_value(value: Mapping[str, Any], *, grouped: bool = True, ascii_only: bool = False) -> str:
    """Return the `value` of a pack's rule or of an answer in words, such as "±5%" or "15,000 EUR".

    `grouped` writes thousands separators. `ascii_only` writes "+/-" and "x" for "±" and "×".
    """
    if "up" in value:
        up, down = (_quantity(value[side], value["unit"], grouped=grouped) for side in ("up", "down"))
        text = f"±{up}" if up == down else f"+{up} / -{down}"
    elif "amount" in value:
        text = _quantity(value["amount"], value.get("currency") or value["unit"] or "", grouped=grouped)
    else:
        text = f"in prose ({', '.join(value['figures'])})" if value.get("figures") else "in prose"
    return text.replace("±", "+/-").replace("×", "x") if ascii_only else text


def _quantity(number: str, unit: str, *, grouped: bool) -> str:
    digits = f"{Decimal(number):,f}" if grouped else number
    if unit in _UNIT_SUFFIXES:
        return digits + _UNIT_SUFFIXES[unit]
    noun = unit.removesuffix("s") if number == "1" else unit
    return f"{digits} {noun.replace('_', ' ')}"


def describe_parameter(parameter: str, adjusts: str = "") -> str:
    return catalog().parameters[parameter].meaning + _ADJUSTMENTS[adjusts]


def describe_topic(topic: Topic) -> str:
    parameter, market, adjusts = topic
    return f"{describe_market(market)} {parameter}{_ADJUSTMENTS[adjusts]}"


def describe_market(market: str, on: date | None = None) -> str:
    """Return the name that a market had on a day, or its first name if no day is given."""
    renamings = catalog().facts["market"]["renamed"].get(market, ())
    later = [renaming["name"] for renaming in renamings if on and renaming["from"] <= on.isoformat()]
    return str(later[-1]) if later else catalog().markets[market].partition(" (")[0]


def describe_facts(facts: Iterable[str]) -> str:
    return ", ".join(map(_meaning, facts))


def _meaning(fact: str) -> str:
    """Return what a fact means, for the middle of a sentence. A name such as ETFplus keeps its capital."""
    meaning: str = catalog().facts[fact]["meaning"]
    return meaning if meaning[1:2].isupper() else meaning[0].lower() + meaning[1:]


def describe_scope(scope: Scope) -> str:
    known = catalog()
    return "; ".join([_describe_condition(fact, condition, known) for fact, condition in scope.items()]) or "all"


# Thousands of scopes are made of a few hundred conditions.
@lru_cache(maxsize=4096)
def _describe_condition(fact: str, condition: Names | Ranges, known: Catalog) -> str:
    entry = known.facts[fact]
    if isinstance(condition, Ranges):
        spans = " or ".join(_describe_span(fact, span) for span in condition.spans)
        return f"{entry['meaning'].lower()} {spans}"
    if entry["type"] == "boolean":
        return _meaning(fact) if True in condition else str(entry["otherwise"])
    if entry["type"] == "code":
        return f"{_meaning(fact)} {'not ' if condition.negated else ''}{', '.join(sorted(condition.values))}"
    text = ", ".join(_labels(entry, condition.values))
    return f"other than {text}" if condition.negated else text


def _labels(entry: Mapping[str, Any], values: Iterable[str]) -> list[str]:
    """Return the labels of a fact's values. A whole group of values gets the label of the group."""
    ungrouped, labels = set(values), []
    for label, members in entry.get("groups", {}).items():
        if ungrouped >= set(members):
            ungrouped -= set(members)
            labels.append(label)
    return labels + [label for name, label in entry["values"].items() if name in ungrouped]


def _describe_span(fact: str, span: Span) -> str:
    (low, excludes_low), (high, includes_high) = span
    if catalog().facts[fact].get("whole") and excludes_low and low.is_finite():
        low, excludes_low = low + 1, False
    if low == high:
        return plain(low)
    edges = []
    if span[0] != BOTTOM:
        edges.append(f"{'above' if excludes_low else 'from'} {plain(low)}")
    if span[1] != TOP:
        edges.append(f"{'up to' if includes_high else 'below'} {plain(high)}")
    return " ".join(edges) or "any"


def typed_condition(fact: str, condition: Names | Ranges) -> str:
    """Return a condition with the names that a look-up takes, and not their labels."""
    if isinstance(condition, Ranges):
        return " or ".join(f"({_describe_span(fact, span)})" for span in condition.spans)
    listed = ",".join(sorted(str(name).lower() if isinstance(name, bool) else name for name in condition.values))
    return f"not {listed}" if condition.negated else listed


def describe_problem(code: Code, subjects: Iterable[str], sources: Sequence[Source], words: Iterable[str]) -> str:
    """Return the message of a finding on printed values. `words` are those that the parser did not understand."""
    subject = "; ".join(dict.fromkeys(filter(None, subjects))) or "No market"
    printed = _quoted(source.printed or "an empty cell" for source in sources)
    message = f"{subject} ({sources[0].language}): {printed}: {code.problem}"
    unknown = _quoted(words)
    return f"{message} ({unknown})." if unknown else f"{message}."


def describe_withheld(withheld: Sequence[Withheld]) -> str:
    """Return the markets, parameters and cases that a finding withholds, and the first day."""
    groups: dict[tuple[str, str], set[Scope]] = {}
    for answer in withheld:
        groups.setdefault((answer.market, answer.parameter), set()).add(answer.scope)
    parts = []
    for (market, parameter), scopes in groups.items():
        cases = describe_scope(*scopes) if len(scopes) == 1 else f"{len(scopes)} cases"
        parts.append(f"{describe_market(market)} {parameter} ({cases})")
    return f"{_first_few(parts, '; ')}, from {min(answer.since for answer in withheld)}."


def _quoted(texts: Iterable[str]) -> str:
    return _first_few([f"“{text}”" for text in dict.fromkeys(texts)], ", ")


def _first_few(items: Sequence[str], separator: str) -> str:
    listed = separator.join(items[:_MOST_LISTED])
    return f"{listed} and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else listed
