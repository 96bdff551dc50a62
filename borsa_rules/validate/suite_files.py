"""Reads a firm's own expectation suites, which are in Great Expectations' JSON format for an ExpectationSuite."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from borsa_rules.model.changeset_file import without_repeats
from borsa_rules.model.errors import InputError

_SUITE_KEYS = ("name", "expectations", "suite_parameters", "id", "meta", "notes")
_ENTRY_KEYS = ("type", "kwargs", "description", "severity", "id", "meta", "notes", "rendered_content")


@dataclass(frozen=True)
class FirmExpectation:
    """One entry of a suite file. `number` counts from 1, and `definition` is what the library needs to run it."""

    file: str
    number: int
    description: str
    definition: dict[str, Any]


def parse_suites(texts: Sequence[tuple[str, str]]) -> list[FirmExpectation]:
    """Return the expectations in some files, each given by its name and its text."""
    expectations = []
    for file, text in texts:
        suite = _parse_suite(file, text)
        for number, entry in enumerate(suite["expectations"], 1):
            place = f"{file}, expectation no. {number}"
            _check_object(entry, place, _ENTRY_KEYS)
            if not (isinstance(entry.get("type"), str) and isinstance(entry.get("kwargs"), dict)):
                raise InputError(f"{place}: it needs a `type`, which is a name, and `kwargs`, which is an object")
            definition = {key: entry[key] for key in ("type", "kwargs")}
            definition["suite_parameters"] = suite.get("suite_parameters") or {}
            expectations.append(FirmExpectation(file, number, str(entry.get("description") or ""), definition))
    return expectations


def _parse_suite(file: str, text: str) -> dict[str, Any]:
    try:
        suite = json.loads(text, object_pairs_hook=without_repeats, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file}: not valid JSON: {error}") from None
    _check_object(suite, file, _SUITE_KEYS)
    if not (isinstance(suite.get("expectations"), list) and suite["expectations"]):
        raise InputError(f"{file}: `expectations` must be a list of at least one expectation")
    return dict(suite)


def _check_object(content: object, place: str, keys: Sequence[str]) -> None:
    """Refuse an unknown key, because a `row_condition` outside `kwargs` would otherwise be ignored."""
    if not isinstance(content, dict):
        raise InputError(f"{place}: it must be a JSON object, with `{keys[0]}` and `{keys[1]}`")
    for key in content:
        if key not in keys:
            raise InputError(f"{place}: unknown key {key!r}; in Great Expectations 1 the keys are {', '.join(keys)}")


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")
