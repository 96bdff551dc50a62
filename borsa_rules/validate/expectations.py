"""Findings from the expectation suite over the rule table."""

from collections.abc import Callable

from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_scope, describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.validate.rule_table import rule_table
from borsa_rules.validate.suite import Failures, Runner, in_this_process

# Column of the rule table, and what is wrong with a rule that fails on it.
_FAULTS = {
    "unit": "has a unit that its parameter does not take",
    "least": "is not positive",
    "share_of_most": "is beyond the range of its parameter",
    "placed_sources": "has no source with a line or page",
    "gap_below": "leaves a gap below its band",
    "overlap_below": "overlaps the band below it",
    "rivals": "conflicts with another rule for the same cases",
}


def check_expectations(timeline: Timeline) -> list[Finding]:
    return start_expectations(timeline, in_this_process)()


def start_expectations(timeline: Timeline, suite: Runner) -> Callable[[], list[Finding]]:
    """Returns a way to wait for the findings."""
    rules, rows = rule_table(timeline)
    if not rules:
        return list
    failures = suite(
        rows, [f"{name} {unit}" for name, parameter in catalog().parameters.items() for unit in parameter.units]
    )
    return lambda: _findings(rules, failures())


def _findings(rules: list[Rule], failures: Failures) -> list[Finding]:
    groups: dict[tuple[str, str, str], list[Rule]] = {}
    for column, rows in failures.items():
        for rule in (rules[row] for row in rows):
            statement = rule.statement
            groups.setdefault(
                (column, statement.sources[0].document if statement.sources else "", describe_topic(statement.topic)),
                [],
            ).append(rule)
    return [
        Finding(
            Code.EXPECTATION_FAILED,
            f"{topic} ({describe_scope(failed[0].statement.scope)}) {_FAULTS[column]}.",
            tuple(dict.fromkeys(source for rule in failed for source in rule.statement.sources)),
            about=(column, topic),
        )
        for (column, _, topic), failed in groups.items()
    ]
