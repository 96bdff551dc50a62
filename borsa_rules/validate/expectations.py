"""A Great Expectations suite over the rule table."""

import logging
import os
import warnings
from typing import Any

from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.describe import describe_scope, describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.validate.rule_table import rule_table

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
    rules, table = rule_table(timeline)
    groups: dict[tuple[str, str, str], list[Rule]] = {}
    for column, rows in _failures(table).items() if rules else ():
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


def _suite(gx: Any) -> Any:
    expect = gx.expectations
    units = [f"{name} {unit}" for name, parameter in PARAMETERS.items() for unit in parameter.units]
    return gx.ExpectationSuite(
        name="rules",
        expectations=[
            expect.ExpectColumnValuesToBeInSet(column="unit", value_set=units),
            expect.ExpectColumnValuesToBeBetween(column="least", min_value=0, strict_min=True),
            expect.ExpectColumnValuesToBeBetween(column="share_of_most", max_value=1),
            expect.ExpectColumnValuesToBeBetween(column="placed_sources", min_value=1),
            expect.ExpectColumnValuesToBeInSet(column="gap_below", value_set=[False]),
            expect.ExpectColumnValuesToBeInSet(column="overlap_below", value_set=[False]),
            expect.ExpectColumnValuesToBeBetween(column="rivals", max_value=0),
        ],
    )


def _failures(table: Any) -> dict[str, list[int]]:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # It takes seconds to import, so only a build does.
        import great_expectations as gx
        from great_expectations.data_context.types.base import ProgressBarsConfig

        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        source = context.data_sources.add_pandas("pack").add_dataframe_asset("rules")
        batch = source.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": table})
        report = batch.validate(_suite(gx), result_format="COMPLETE")
    failures = {}
    for result in report.results:
        column = result.expectation_config.kwargs["column"]
        if not result.success:
            # An expectation that could not run has no rows to show, and must not pass for that.
            failures[column] = result.result.get("unexpected_index_list") or [0]
    return dict(sorted(failures.items()))
