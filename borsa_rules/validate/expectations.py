"""Tests the rule table with the built-in expectations and a firm's own, and reports each failure as a finding."""

import hashlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from textwrap import shorten
from typing import Any

from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import Span
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.validate.rule_table import DATE_COLUMNS, RuleTable
from borsa_rules.validate.suite import ExpectationResult, SuiteRunner
from borsa_rules.validate.suite_files import FirmExpectation

# What is wrong with a rule that fails each built-in check. The keys and the words are both part of a finding's id.
_FAULTS = {
    "dates": "ends before it starts",
    "gap_below": "leaves a gap below its band",
    "least": "is not positive",
    "overlap_below": "overlaps the band below it",
    "placed_sources": "has no source with a line or page",
    "rivals": "conflicts with another rule for the same cases",
    "share_of_most": "is beyond the range of its parameter",
    "unit": "has a unit that its parameter does not take",
}
_MOST_RULES_NAMED = 3
_LONGEST_OBSERVATION = 200


def start_expectations(
    timeline: Timeline, firm_expectations: Sequence[FirmExpectation], today: date, runner: SuiteRunner
) -> Callable[[], list[Finding]]:
    """Start the suites, and return a function that waits for their findings.

    That function raises InputError if one of the firm's expectations cannot run.
    """
    rules = timeline.rules()
    built_in = list(_built_in_suite()) if rules else []
    firm_definitions = [expectation.definition for expectation in firm_expectations]
    definitions = [*(definition for _, definition in built_in), *firm_definitions]
    if not definitions:
        return list
    table = RuleTable(rules, today, set(re.findall(r"\w+", json.dumps(firm_definitions))))
    wait = runner(
        {
            "table": table.columns(),
            "date_columns": DATE_COLUMNS,
            "known_columns": table.column_names(),
            "expectations": definitions,
        }
    )
    failures = _failures_between_rules(timeline)

    def findings() -> list[Finding]:
        results = wait()
        for (fault, _), result in zip(built_in, results, strict=False):
            if "error" in result or "observed" in result:
                raise RuntimeError(f"the built-in expectation on {fault} did not run: {result}")
            failures[fault] |= {rules[row] for row in result.get("failed_rows", ())}
        reported = list(_built_in_findings(failures, rules))
        for expectation, result in zip(firm_expectations, results[len(built_in) :], strict=True):
            reported += _firm_findings(expectation, result, rules)
        return reported

    return findings


def _built_in_suite() -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield each built-in expectation with the key of the fault that it finds."""
    parameters = catalog().parameters.values()
    # The library's expectation on pairs of columns would do, but it takes longer than all the others together.
    units = [f"{parameter.name} {unit}" for parameter in parameters for unit in parameter.units]
    yield "unit", _expect("values_to_be_in_set", column="parameter_and_unit", value_set=units)
    dates = {"column_A": "valid_to", "column_B": "valid_from", "ignore_row_if": "either_value_is_missing"}
    yield "dates", _expect("pair_values_a_to_be_greater_than_b", or_equal=True, **dates)

    may_be_zero = [parameter.name for parameter in parameters if parameter.zero]
    for column in ("lowest", "factor"):
        condition = f"parameter not in {may_be_zero} or {column} != 0"
        yield "least", _between(column, condition, min_value=0, strict_min=True)
    for most in sorted({parameter.most for parameter in parameters if parameter.most}):
        condition = f"parameter in {[parameter.name for parameter in parameters if parameter.most == most]}"
        for column in ("highest", "factor"):
            yield "share_of_most", _between(column, condition, max_value=most)

    needs_a_place = "document.isnull() or (not confirmed and (highest.notnull() or factor.notnull()))"
    yield "placed_sources", _expect("values_to_not_be_null", column="place", row_condition=needs_a_place)


def _between(column: str, condition: str, **bounds: Any) -> dict[str, Any]:
    return _expect("values_to_be_between", column=column, row_condition=condition, **bounds)


def _expect(test: str, **arguments: Any) -> dict[str, Any]:
    return {"type": f"expect_column_{test}", "kwargs": arguments, "suite_parameters": {}}


def _failures_between_rules(timeline: Timeline) -> dict[str, set[Rule]]:
    """Return the rules with gaps, overlaps or duplicate scopes, by fault. The suite tests only single rows."""
    failures: dict[str, set[Rule]] = {fault: set() for fault in _FAULTS}
    for step in timeline.steps:
        for in_force in step.after.values():
            for fault, rule in _band_faults(in_force):
                failures[fault].add(rule)
            cases = {rule: (rule.statement.scope, rule.statement.blanket) for rule in in_force}
            counts = Counter(cases.values())
            failures["rivals"] |= {rule for rule in in_force if counts[cases[rule]] > 1}
    return failures


def _band_faults(in_force: Sequence[Rule]) -> Iterator[tuple[str, Rule]]:
    """Yield each rule whose band does not start where the bands below it end."""
    for bands in _band_columns(in_force):
        (_, covered_to), _ = bands[0]
        for (_, lower), ((low, high), rule) in pairwise(bands):
            is_resolved = "unresolved" not in (rule.statement.outcome.status, lower.statement.outcome.status)
            if low != covered_to and is_resolved:
                yield "gap_below" if low > covered_to else "overlap_below", rule
            covered_to = max(covered_to, high)


def _band_columns(in_force: Sequence[Rule]) -> list[list[tuple[Span, Rule]]]:
    """Return the groups of rules that differ only in their band of one fact, each from the lowest band up."""
    columns: dict[tuple[str, Scope], list[tuple[Span, Rule]]] = {}
    for rule in in_force:
        scope = rule.statement.scope
        for fact, ranges in scope.bands.items():
            # The rows for leverage are single values or nested ranges, and not bands.
            if fact != "leverage" and not rule.statement.blanket:
                columns.setdefault((fact, scope.without(fact)), []).extend((span, rule) for span in ranges.spans)
    return [sorted(bands, key=lambda band: band[0]) for bands in columns.values()]


def _built_in_findings(failures: dict[str, set[Rule]], rules: Sequence[Rule]) -> Iterator[Finding]:
    for fault, words in _FAULTS.items():
        for topic, failed in _by_document_and_topic(rule for rule in rules if rule in failures[fault]):
            message = f"{topic} ({describe_scope(failed[0].statement.scope)}) {words}."
            yield Finding(Code.EXPECTATION_FAILED, message, _sources(failed), about=(fault, topic))


def _firm_findings(expectation: FirmExpectation, result: ExpectationResult, rules: Sequence[Rule]) -> Iterator[Finding]:
    """Yield the findings of one of the firm's expectations.

    The suite's file is the first source of each, so that approving a document does not settle it.
    """
    kind = expectation.definition["type"]
    if "error" in result:
        raise InputError(f"{expectation.file}, expectation no. {expectation.number} ({kind}): {result['error']}")
    file = Source("/".join(Path(expectation.file).parts[-2:]))
    subject = f"Expectation no. {expectation.number} in {file.document} ({expectation.description or kind})"
    # An acceptance lapses when the expectation is edited, or when a value that fails it changes.
    digest = hashlib.sha256(json.dumps(expectation.definition, sort_keys=True).encode()).hexdigest()[:12]
    if result.get("tested_nothing"):
        message = f"{subject} tests nothing: no rule that meets its row_condition has a value in its column."
        yield Finding(Code.EXPECTATION_FAILED, message, (file,), about=(digest,))
    if "observed" in result:
        message = f"{subject} fails: the value observed is {shorten(result['observed'], _LONGEST_OBSERVATION)}."
        yield Finding(Code.EXPECTATION_FAILED, message, (file,), about=(digest, result["observed"]))
    for topic, failed in _by_document_and_topic(rules[row] for row in result.get("failed_rows", ())):
        described = list(map(_describe_rule, failed))
        more = f"; and {len(failed) - _MOST_RULES_NAMED} more" if len(failed) > _MOST_RULES_NAMED else ""
        message = f"{subject} fails for {topic}: {'; '.join(described[:_MOST_RULES_NAMED])}{more}."
        values = [f"{rule.statement.outcome.key} for {rule.statement.scope.key}" for rule in failed]
        yield Finding(Code.EXPECTATION_FAILED, message, (file, *_sources(failed)), about=(digest, topic, *values))


def _describe_rule(rule: Rule) -> str:
    statement = rule.statement
    document = f", in {statement.sources[0].document}" if statement.sources else ""
    return f"{describe_outcome(statement.outcome)} ({describe_scope(statement.scope)}) from {rule.valid_from}{document}"


def _by_document_and_topic(rules: Iterable[Rule]) -> list[tuple[str, list[Rule]]]:
    """Return the rules of each document on each topic, with the topic in words."""
    groups: dict[tuple[str, str], list[Rule]] = {}
    for rule in rules:
        sources = rule.statement.sources
        key = sources[0].document if sources else "", describe_topic(rule.statement.topic)
        groups.setdefault(key, []).append(rule)
    return [(topic, group) for (_, topic), group in groups.items()]


def _sources(rules: Iterable[Rule]) -> tuple[Source, ...]:
    return tuple(dict.fromkeys(source for rule in rules for source in rule.statement.sources))
