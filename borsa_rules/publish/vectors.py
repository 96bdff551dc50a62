"""Test vectors for a pack: questions that reach each kind of rule in it, with the checker's answers."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from borsa_rules.checker import Pack
from borsa_rules.model.conditions import plain

Json = dict[str, Any]
Question = tuple[str, str, Json]

_EXPECTED = (
    *("status", "value", "valid_from", "valid_to", "certainty", "disputed", "confirmed"),
    *("sources", "last_known", "missing"),
)
# Too small for a float to tell from the edge, so that an evaluator that uses floats fails.
_HAIR = Decimal("1e-17")


def vectors(pack: Json) -> Json:
    checker = Pack(pack)
    questions = {repr(question): question for question in _questions(pack)}
    listed = []
    for parameter, on, facts in questions.values():
        answer = checker.lookup(parameter, on, **facts)
        expect = {key: answer[key] for key in _EXPECTED if key in answer}
        listed.append({"parameter": parameter, "on": on, "facts": facts, "expect": expect})
    return {"format": 1, "pack": "../pack.json", "vectors": listed}


def _questions(pack: Json) -> Iterator[Question]:
    # The last rule of each kind stands for it, so the set does not grow with the history.
    samples = {_kind(rule): rule for rule in pack["rules"]}.values()
    inputs = {(rule["parameter"], rule["market"]): rule for rule in pack["rules"] if _is_general_value(rule)}
    by_market, by_dates = {}, {}
    for rule in samples:
        parameter, on = rule["parameter"], rule["valid_from"]
        basis = inputs.get((rule.get("formula", {}).get("of", parameter), rule["market"]), rule)
        facts = _facts_within(rule, pack) if "value" in rule else _facts_within(basis, pack) | _facts_within(rule, pack)
        yield parameter, on, facts
        for fact, condition in rule["scope"].items():
            if pack["facts"][fact]["type"] == "number":
                yield from ((parameter, on, facts | {fact: edge}) for edge in _edges(condition, pack["facts"][fact]))
        if "isin" in rule["scope"]:
            yield parameter, on, {fact: value for fact, value in facts.items() if fact != "isin"}
        if rule["scope"]:
            yield parameter, on, {fact: value for fact, value in facts.items() if fact != list(rule["scope"])[-1]}
        by_market[rule["market"]] = parameter, on, facts
        by_dates[rule["market"], rule["valid_to"] is None, rule["carried_from"] is None] = rule, facts
    for rule, facts in by_dates.values():
        days = [rule["valid_from"], rule["valid_to"], rule["carried_from"], pack["newest"]]
        yield from ((rule["parameter"], near, facts) for day in filter(None, days) for near in _days_around(day))
    yield from _graded(samples, pack)
    for alias, meant in pack["facts"]["market"].get("aliases", {}).items():
        if meant["market"] in by_market:
            parameter, on, facts = by_market[meant["market"]]
            yield parameter, on, facts | {"market": alias.replace("_", " ").title()}


def _is_general_value(rule: Json) -> bool:
    return "value" in rule and "isin" not in rule["scope"]


def _graded(rules: Iterable[Json], pack: Json) -> Iterator[Question]:
    """For each number that gives a name, both sides of each step, on a rule of each market that asks for the name."""
    for number, fact in pack["facts"].items():
        if implies := fact.get("implies"):
            for rule in {rule["market"]: rule for rule in rules if implies["fact"] in rule["scope"]}.values():
                facts = {name: value for name, value in _facts_within(rule, pack).items() if name != implies["fact"]}
                for start in implies["from"].values():
                    for edge in _edges({"from": start}, fact):
                        yield rule["parameter"], rule["valid_from"], facts | {number: edge}


def _kind(rule: Json) -> tuple[object, ...]:
    shapes = [(fact, isinstance(condition, list)) for fact, condition in rule["scope"].items()]
    said = rule["status"], rule.get("value", {}).get("unit"), rule.get("formula", {}).get("of"), rule.get("adjusts")
    return *shapes, *said, rule["disputed"], rule.get("confirmed", False), rule["valid_to"] is None


def _facts_within(rule: Json, pack: Json) -> Json:
    chosen = {fact: _value_within(condition, pack["facts"][fact]) for fact, condition in rule["scope"].items()}
    return {"market": rule["market"]} | {fact: value for fact, value in chosen.items() if value is not None}


def _value_within(condition: Any, fact: Json) -> str | bool | None:
    first = condition[0] if isinstance(condition, list) else condition
    if isinstance(first, str | bool):
        return first
    if "not" in first:
        others = [*fact.get("values", ()), *_usual_code(fact), "Z" * fact.get("length", 0)]
        return next((name for name in others if name and name not in first["not"]), None)
    inside = (("to", 0), ("from", 0), ("above", _step(fact)), ("below", -_step(fact)))
    numbers = [Decimal(first[edge]) + offset for edge, offset in inside if edge in first]
    return next((plain(number) for number in numbers if _is_allowed(number, fact)), None)


def _usual_code(fact: Json) -> list[str]:
    """Its default, unless that stands for no code at all."""
    default = fact.get("default", "")
    return [default] if len(default) == fact.get("length") else []


def _edges(condition: Any, fact: Json) -> list[str]:
    """Each edge of a band, and the nearest number on its other side."""
    band = condition[0] if isinstance(condition, list) else condition
    steps = {edge: _step(fact) if edge in ("above", "to") else -_step(fact) for edge in band}
    numbers = [Decimal(band[edge]) + offset for edge, step in steps.items() for offset in (0, step)]
    return [plain(number) for number in numbers if _is_allowed(number, fact)]


def _step(fact: Json) -> Decimal:
    return Decimal(1) if fact.get("whole") else _HAIR


def _is_allowed(number: Decimal, fact: Json) -> bool:
    return (number >= 0 or bool(fact.get("signed"))) and not (fact.get("whole") and number % 1)


def _days_around(day: str) -> list[str]:
    return [(date.fromisoformat(day) + timedelta(days=offset)).isoformat() for offset in (-1, 0, 1)]
