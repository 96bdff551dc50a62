"""Temporary measures lie over the rules. When one ends, the rule beneath returns, with any change made meanwhile."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.history.amendment import amended
from borsa_rules.history.rule import Rule
from borsa_rules.model.statement import Statement

_DAY = timedelta(days=1)


def overlaid(rules: Sequence[Rule], measures: Sequence[Rule]) -> list[Rule]:
    """The rules of one topic as they stand from day to day. `measures` are in the order in which they were taken."""
    everything = [*rules, *measures]
    days = sorted(
        {rule.valid_from for rule in everything} | {rule.valid_to + _DAY for rule in everything if rule.valid_to}
    )
    result: list[Rule] = []
    showing: dict[Statement, Rule] = {}
    for day in days:
        now = _in_force([rule for rule in rules if rule.holds(day)], [rule for rule in measures if rule.holds(day)])
        for statement in [statement for statement in showing if statement not in now]:
            showing.pop(statement).valid_to = day - _DAY
        ended = any(measure.valid_to == day - _DAY for measure in measures)
        for statement, rule in now.items():
            if statement not in showing:
                resumed = ended and rule.valid_from < day and not statement.temporary
                showing[statement] = replace(rule, statement=statement, valid_from=day, valid_to=None, resumed=resumed)
                result.append(showing[statement])
    return result


def _in_force(rules: Sequence[Rule], measures: Sequence[Rule]) -> dict[Statement, Rule]:
    current = {rule.statement: rule for rule in rules}
    taken: dict[tuple[date, str], list[Rule]] = {}
    for measure in measures:
        taken.setdefault((measure.stated, measure.statement.sources[0].document), []).append(measure)
    for group in taken.values():
        origins = amended(list(current), [measure.statement for measure in group])
        current = {statement: current[origin] if origin else group[0] for statement, origin in origins.items()}
    return current
