"""The answers that a finding withholds, each with the value that it had."""

from typing import NamedTuple

from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.standing import Standing

_MOST_VALUES = 4


class HeldRow(NamedTuple):
    markets: str
    parameter: str
    cases: str
    since: str
    value: str


def held_rows(finding: Finding, standing: Standing) -> list[HeldRow]:
    """Markets that are alike share a row. Answers that had a value come first."""
    markets: dict[tuple[str, str, str, str], list[str]] = {}
    for answer in finding.withheld:
        cells = describe_parameter(answer.parameter), describe_scope(answer.scope), str(answer.since)
        markets.setdefault((*cells, _held(answer, standing)), []).append(answer.market)
    rows = [HeldRow(describe_markets(names), *cells) for cells, names in markets.items()]
    return sorted(rows, key=lambda row: not row.value)


def _held(answer: Withheld, standing: Standing) -> str:
    rules = standing.held(answer)
    general = describe_outcome(rules[-1].outcome) if rules and answer.scope.within(rules[-1].scope) else ""
    values = [value for value in dict.fromkeys(describe_outcome(rule.outcome) for rule in rules) if value != general]
    more = f" and {len(values) - _MOST_VALUES} more" if len(values) > _MOST_VALUES else ""
    narrower = ", ".join(values[:_MOST_VALUES]) + more
    return f"{general} ({narrower} in some cases)" if general and narrower else general or narrower
