"""Lists the answers that a finding withholds, each with the value that it had before."""

from dataclasses import replace
from typing import NamedTuple

from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.state import ReviewState

_MAX_VALUES = 4


class WithheldRow(NamedTuple):
    markets: str
    parameter: str
    cases: str
    since: str
    old_value: str


def withheld_rows(finding: Finding, state: ReviewState) -> list[WithheldRow]:
    """Return a finding's withheld cases as rows, first those with an old value. Markets that are alike share a row."""
    markets_by_cells: dict[tuple[str, str, str, str], list[str]] = {}
    for answer in dict.fromkeys([*_doubted_cases(finding, state), *finding.withheld]):
        cells = describe_parameter(answer.parameter), describe_scope(answer.scope), str(answer.since)
        markets_by_cells.setdefault((*cells, _old_value(answer, state)), []).append(answer.market)
    rows = [WithheldRow(describe_markets(markets), *cells) for cells, markets in markets_by_cells.items()]
    return sorted(rows, key=lambda row: not row.old_value)


def _doubted_cases(finding: Finding, state: ReviewState) -> list[Withheld]:
    """Return the cases that the parser guesses the doubted figures are for, out of all that the finding withholds."""
    guesses = [guess for source in finding.sources for doubt in state.doubts(source) for guess in doubt.reading]
    return [
        replace(answer, scope=guess.scope)
        for guess in guesses
        for answer in finding.withheld
        if (answer.parameter, answer.market) == (guess.parameter, guess.market) and guess.scope.within(answer.scope)
    ]


def _old_value(answer: Withheld, state: ReviewState) -> str:
    """Describe the value that the cases had, such as "±10% (±5% in some cases)"."""
    rules = state.rules_before(answer)
    general = describe_outcome(rules[-1].outcome) if rules and answer.scope.within(rules[-1].scope) else ""
    values = dict.fromkeys(describe_outcome(rule.outcome) for rule in rules)
    exceptions = [value for value in values if value != general]
    listed = ", ".join(exceptions[:_MAX_VALUES])
    if len(exceptions) > _MAX_VALUES:
        listed += f" and {len(exceptions) - _MAX_VALUES} more"
    return f"{general} ({listed} in some cases)" if general and listed else general or listed
