"""The TypedDicts agree with the pack's schema, with the shipped pack and with real results."""

import json
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

import pytest

import borsa_rules
from borsa_rules import CheckResult, LookupAnswer, PackJson
from borsa_rules.checker import json_types
from borsa_rules.checker.fields import KIND_FIELDS
from tests.checker.shipped import PACK, SHIPPED

PACKAGE = Path(borsa_rules.__file__).parent
SCHEMA = json.loads((PACKAGE / "publish/pack.schema.json").read_bytes())
JSON_NAMES = {str: "string", bool: "boolean", int: "integer", float: "number", type(None): "null"}
# The schema gives this key's values without naming its type.
NOT_IN_THE_SCHEMA = {"FactJson": {"type"}}

hints = cache(get_type_hints)


def members(annotation):
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def fits(value, annotation):
    """Return whether a value has a type. A key that a TypedDict does not declare is a mismatch."""
    if annotation in (object, type(value)):
        return True
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return any(fits(value, member) for member in arguments)
    if is_typeddict(annotation):
        keys_fit = type(value) is dict and annotation.__required_keys__ <= value.keys() <= hints(annotation).keys()
        return keys_fit and all(fits(item, hints(annotation)[key]) for key, item in value.items())
    if origin is Literal:
        return value in arguments
    if origin is list:
        return type(value) is list and all(fits(item, arguments[0]) for item in value)
    if origin is dict:
        return type(value) is dict and all(fits(item, arguments[1]) for item in value.values())
    return annotation is float and type(value) is int


def assert_agrees(annotation, schema):
    if "$ref" in schema:
        schema = SCHEMA["$defs"][schema["$ref"].rpartition("/")[2]]
    origin, arguments = get_origin(annotation), get_args(annotation)
    if is_typeddict(annotation):
        # A property that is `false` is a forbidden key.
        properties = {key: inner for key, inner in schema["properties"].items() if inner}
        assert hints(annotation).keys() == properties.keys() | NOT_IN_THE_SCHEMA.get(annotation.__name__, set())
        assert annotation.__required_keys__ == set(schema.get("required", ()))
        for key, inner in properties.items():
            assert_agrees(hints(annotation)[key], inner)
    elif origin is Literal:
        assert set(arguments) == set(schema.get("enum") or [schema["const"]])
    elif origin is list:
        assert_agrees(arguments[0], schema["items"])
    elif origin is dict:
        assert_agrees(arguments[1], schema["additionalProperties"])
    elif "anyOf" not in schema:
        allowed = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        assert {JSON_NAMES[member] for member in members(annotation)} == set(allowed)


def test_the_packs_types_agree_with_its_schema():
    assert_agrees(PackJson, SCHEMA)
    # These two stand in a union, which the walk above does not enter.
    assert_agrees(json_types.RangeJson, SCHEMA["$defs"]["range"])
    assert_agrees(json_types.NegationJson, SCHEMA["$defs"]["condition"]["anyOf"][-1])


def test_the_shipped_pack_has_its_type():
    assert fits(SHIPPED, PackJson)


@pytest.mark.parametrize("change", [{"extra": 1}, {"newest": 1}, {"format": 2}, {"gaps": [{}]}])
def test_a_changed_pack_does_not_have_the_type(change):
    assert not fits(SHIPPED | {"rules": []} | change, PackJson)


def some_questions():
    """Yield a parameter, a day and some facts for one rule of each parameter, market and status."""
    for rule in {(rule["parameter"], rule["market"], rule["status"]): rule for rule in SHIPPED["rules"]}.values():
        facts = {"market": rule["market"]}
        for fact, condition in rule["scope"].items():
            first = condition[0] if isinstance(condition, list) else condition
            if not isinstance(first, dict):
                facts[fact] = first
        yield rule["parameter"], rule["valid_from"], facts


def test_real_answers_and_results_have_their_types():
    verdicts = set()
    for parameter, day, facts in some_questions():
        assert fits(answer := PACK.lookup(parameter, day, **facts), LookupAnswer), answer
        family = parameter.partition(".")[0].replace("quoting", "quote")
        kind = family if family in KIND_FIELDS else "order"
        for figures in ({}, dict.fromkeys(KIND_FIELDS[kind], 1) | {"note": "x"}, {"price": -1}):
            result = PACK.check({"kind": kind, "date": day, **facts, **figures})
            assert fits(result, CheckResult), result
            verdicts.add(result["verdict"])
    assert {"accept", "reject", "breach", "not_met", "incomplete", "invalid"} <= verdicts


@pytest.mark.parametrize("instrument", ["share", "share|ftse_mib_share"])
@pytest.mark.parametrize("price", ["10", "10.00001", "99", "x"])
def test_a_prepared_instruments_results_have_their_type(pack, instrument, price):
    prepared = pack.instrument("2021-04-26", market="mta", instrument=instrument, static_price=10, ems=500)
    assert fits(prepared.check_order(price, 100, peak_quantity=10), CheckResult)
