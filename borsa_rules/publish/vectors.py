"""Makes test vectors for a pack: questions that reach each kind of rule in it, with the checker's answers."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from borsa_rules.checker import Pack
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.conditions import plain

# A parameter, a day and facts.
Question = tuple[str, str, Json]

_EXPECTED = (
    *("status", "value", "valid_from", "valid_to", "certainty", "disputed", "confirmed"),
    *("sources", "last_known", "missing"),
)
# A float loses a step this small, so an evaluator that uses floats fails the vectors at the edges of bands.
_TINY_STEP = Decimal("1e-17")


def vectors(pack: Json) -> Json:
    checker = Pack(pack)
    questions = {repr(question): question for question in _questions(pack)}
    listed = []
    for parameter, on, facts in questions.values():
        answer = dict(checker.lookup(parameter, on, **facts))
        expect = {key: answer[key] for key in _EXPECTED if key in answer}
        listed.append({"parameter": parameter, "on": on, "facts": facts, "expect": expect})
    return {"format": 1, "pack": "../pack.json", "vectors": listed}


def _questions(pack: Json) -> Iterator[Question]:
    # Only the last rule of each kind is sampled, so that the vectors do not grow with the history.
    samples = {_rule_kind(rule): rule for rule in pack["rules"]}.values()
    value_rules = {(rule["parameter"], rule["market"]): rule for rule in pack["rules"] if _is_general_value(rule)}
    by_market, by_dates = {}, {}
    for rule in samples:
        facts = _facts_within(rule, pack)
        if "value" not in rule:
            # A formula is worked out from another rule, which needs facts of its own.
            based_on = rule.get("formula", {}).get("of", rule["parameter"])
            facts = _facts_within(value_rules.get((based_on, rule["market"]), rule), pack) | facts
        for variant in _variants(facts, rule, pack):
            yield rule["parameter"], rule["valid_from"], variant
        by_market[rule["market"]] = rule["parameter"], rule["valid_from"], facts
        by_dates[rule["market"], rule["valid_to"] is None, rule["carried_from"] is None] = rule, facts
    for rule, facts in by_dates.values():
        for day in filter(None, [rule["valid_from"], rule["valid_to"], rule["carried_from"], pack["newest"]]):
            yield from ((rule["parameter"], near, facts) for near in _days_around(day))
    yield from _implied_name_questions(samples, pack)
    for alias, meant in pack["facts"]["market"].get("aliases", {}).items():
        if meant["market"] in by_market:
            parameter, on, facts = by_market[meant["market"]]
            yield parameter, on, facts | {"market": alias.replace("_", " ").title()}


def _variants(facts: Json, rule: Json, pack: Json) -> Iterator[Json]:
    """Yield the facts, then the facts at each edge of the rule's bands, and then with a needed fact left out."""
    yield facts
    for fact, condition in rule["scope"].items():
        if pack["facts"][fact]["type"] == "number":
            yield from (facts | {fact: edge} for edge in _edges(condition, pack["facts"][fact]))
    if "isin" in rule["scope"]:
        yield _without(facts, "isin")
    if rule["scope"]:
        yield _without(facts, list(rule["scope"])[-1])


def _without(facts: Json, name: str) -> Json:
    return {fact: value for fact, value in facts.items() if fact != name}


def _is_general_value(rule: Json) -> bool:
    return "value" in rule and "isin" not in rule["scope"]


def _implied_name_questions(rules: Iterable[Json], pack: Json) -> Iterator[Question]:
    """Yield questions on both sides of each threshold at which a number implies a name, such as a liquidity band."""
    for number, fact in pack["facts"].items():
        implies = fact.get("implies")
        if not implies:
            continue
        edges = [edge for start in implies["from"].values() for edge in _edges({"from": start}, fact)]
        by_market = {rule["market"]: rule for rule in rules if implies["fact"] in rule["scope"]}
        for rule in by_market.values():
            facts = _without(_facts_within(rule, pack), implies["fact"])
            yield from ((rule["parameter"], rule["valid_from"], facts | {number: edge}) for edge in edges)


def _rule_kind(rule: Json) -> tuple[object, ...]:
    shapes = [(fact, isinstance(condition, list)) for fact, condition in rule["scope"].items()]
    outcome = rule["status"], rule.get("value", {}).get("unit"), rule.get("formula", {}).get("of"), rule.get("adjusts")
    return *shapes, *outcome, rule["disputed"], rule.get("confirmed", False), rule["valid_to"] is None


def _facts_within(rule: Json, pack: Json) -> Json:
    chosen = {fact: _value_within(condition, pack["facts"][fact]) for fact, condition in rule["scope"].items()}
    return {"market": rule["market"]} | {fact: value for fact, value in chosen.items() if value is not None}


def _value_within(condition: Any, fact: Json) -> str | bool | None:
    first = condition[0] if isinstance(condition, list) else condition
    if isinstance(first, str | bool):
        return first
    if "not" in first:
        others = [*fact.get("values", ()), *_default_code(fact), "Z" * fact.get("length", 0)]
        return next((name for name in others if name and name not in first["not"]), None)
    inside = (("to", 0), ("from", 0), ("above", _step(fact)), ("below", -_step(fact)))
    numbers = [Decimal(first[edge]) + offset for edge, offset in inside if edge in first]
    return next((plain(number) for number in numbers if _is_allowed(number, fact)), None)


def _default_code(fact: Json) -> list[str]:
    """Return a list of the fact's default code, such as ["EUR"], or [] if that is a placeholder such as "NONE"."""
    default = fact.get("default", "")
    return [default] if len(default) == fact.get("length") else []


def _edges(condition: Any, fact: Json) -> list[str]:
    """Return each edge of a band, and a number just beside it, so that one is inside the band and one outside."""
    band = condition[0] if isinstance(condition, list) else condition
    steps = {edge: _step(fact) if edge in ("above", "to") else -_step(fact) for edge in band}
    numbers = [Decimal(band[edge]) + offset for edge, step in steps.items() for offset in (0, step)]
    return [plain(number) for number in numbers if _is_allowed(number, fact)]


def _step(fact: Json) -> Decimal:
    return Decimal(1) if fact.get("whole") else _TINY_STEP


def _is_allowed(number: Decimal, fact: Json) -> bool:
    if number < 0 and not fact.get("signed"):
        return False
    return not (fact.get("whole") and number % 1)


def _days_around(day: str) -> list[str]:
    return [(date.fromisoformat(day) + timedelta(days=offset)).isoformat() for offset in (-1, 0, 1)]
