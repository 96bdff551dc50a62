"""The answers that a finding withholds, each with the value that it had."""

from dataclasses import replace
from typing import NamedTuple

from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.finding import Finding, Withheld
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.state import ReviewState

_MOST_VALUES = 4


class HeldRow(NamedTuple):
    markets: str
    parameter: str
    cases: str
    since: str
    value: str


def held_rows(finding: Finding, standing: ReviewState) -> list[HeldRow]:
    """Markets that are alike share a row. Answers that had a value come first, led by the cases in doubt."""
    markets: dict[tuple[str, str, str, str], list[str]] = {}
    for answer in dict.fromkeys([*_guessed_at(finding, standing), *finding.withheld]):
        cells = describe_parameter(answer.parameter), describe_scope(answer.scope), str(answer.since)
        markets.setdefault((*cells, _held(answer, standing)), []).append(answer.market)
    rows = [HeldRow(describe_markets(names), *cells) for cells, names in markets.items()]
    return sorted(rows, key=lambda row: not row.value)


def _guessed_at(finding: Finding, standing: ReviewState) -> list[Withheld]:
    """Return the withheld cases that the doubted figures seem to be for. The rest of their families go with them."""
    guesses = [guess for source in finding.sources for doubt in standing.doubts(source) for guess in doubt.reading]
    return [
        replace(answer, scope=guess.scope)
        for guess in guesses
        for answer in finding.withheld
        if (answer.parameter, answer.market) == (guess.parameter, guess.market) and guess.scope.within(answer.scope)
    ]


def _held(answer: Withheld, standing: ReviewState) -> str:
    rules = standing.held(answer)
    general = describe_outcome(rules[-1].outcome) if rules and answer.scope.within(rules[-1].scope) else ""
    values = [value for value in dict.fromkeys(describe_outcome(rule.outcome) for rule in rules) if value != general]
    more = f" and {len(values) - _MOST_VALUES} more" if len(values) > _MOST_VALUES else ""
    narrower = ", ".join(values[:_MOST_VALUES]) + more
    return f"{general} ({narrower} in some cases)" if general and narrower else general or narrower
