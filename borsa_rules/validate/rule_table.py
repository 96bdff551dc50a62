"""The rules as a table, with the columns that the expectations look at."""

from collections import Counter
from itertools import pairwise

from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import Span
from borsa_rules.model.scope import Scope


def rule_table(timeline: Timeline) -> tuple[list[Rule], list[dict[str, object]]]:
    rules = timeline.rules()
    gaps: set[Rule] = set()
    overlaps: set[Rule] = set()
    rivals: Counter[Rule] = Counter()
    for step in timeline.steps:
        for held in step.after.values():
            _check_bands(held, gaps, overlaps)
            scopes = Counter((rule.statement.scope, rule.statement.blanket) for rule in held)
            for rule in held:
                rivals[rule] = max(rivals[rule], scopes[rule.statement.scope, rule.statement.blanket] - 1)
    rows = [
        _row(rule) | {"gap_below": rule in gaps, "overlap_below": rule in overlaps, "rivals": rivals[rule]}
        for rule in rules
    ]
    return rules, rows


def _row(rule: Rule) -> dict[str, object]:
    statement = rule.statement
    outcome, parameter = statement.outcome, catalog().parameters[statement.parameter]
    numbers = [float(number) for number in outcome.numbers]
    return {
        "unit": f"{parameter.name} {outcome.unit}" if outcome.unit else None,
        "least": min(numbers) if numbers and not (parameter.zero and min(numbers) == 0) else None,
        "share_of_most": max(numbers) / parameter.most if numbers and parameter.most else None,
        "placed_sources": sum(
            bool(source.place.line or source.place.page or statement.confirmed or not numbers)
            for source in statement.sources
        ),
    }


def _check_bands(held: list[Rule], gaps: set[Rule], overlaps: set[Rule]) -> None:
    """Leverage rows are single values or nested ranges, so they are no bands."""
    columns: dict[tuple[str, Scope], list[tuple[Span, Rule]]] = {}
    for rule in held:
        scope = rule.statement.scope
        for fact, ranges in scope.bands.items():
            if fact != "leverage" and not rule.statement.blanket:
                columns.setdefault((fact, scope.without(fact)), []).extend((span, rule) for span in ranges.spans)
    for bands in columns.values():
        bands.sort(key=lambda band: band[0])
        reach = bands[0][0][1]
        for (_, lower), ((low, high), rule) in pairwise(bands):
            resolved = "unresolved" not in (rule.statement.outcome.status, lower.statement.outcome.status)
            if low != reach and resolved:
                (gaps if low > reach else overlaps).add(rule)
            reach = max(reach, high)
