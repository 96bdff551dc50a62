"""Applies temporary measures on top of the rules. When one ends, the permanent rule of that day applies again."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.history.amendment import amended
from borsa_rules.history.rule import Rule
from borsa_rules.model.statement import Statement

_DAY = timedelta(days=1)


def with_measures(rules: Sequence[Rule], measures: Sequence[Rule]) -> list[Rule]:
    """Return one topic's rules with the temporary `measures` applied. Those must be in order of adoption."""
    starts = {rule.valid_from for rule in (*rules, *measures)}
    ends = {rule.valid_to + _DAY for rule in (*rules, *measures) if rule.valid_to}
    result: list[Rule] = []
    visible: dict[Statement, Rule] = {}
    for day in sorted(starts | ends):
        in_force = _in_force(rules, measures, day)
        for statement in visible.keys() - in_force.keys():
            visible.pop(statement).valid_to = day - _DAY
        measure_has_ended = any(measure.valid_to == day - _DAY for measure in measures)
        for statement, rule in in_force.items():
            if statement not in visible:
                resumed = measure_has_ended and rule.valid_from < day and not statement.temporary
                visible[statement] = replace(rule, statement=statement, valid_from=day, valid_to=None, resumed=resumed)
                result.append(visible[statement])
    return result


def _in_force(rules: Sequence[Rule], measures: Sequence[Rule], day: date) -> dict[Statement, Rule]:
    """Return the statements in force on a day, each with the rule or the measure that it comes from."""
    current = {rule.statement: rule for rule in rules if rule.holds(day)}
    by_notice: dict[tuple[date, str], list[Rule]] = {}
    for measure in measures:
        if measure.holds(day):
            by_notice.setdefault((measure.stated, measure.statement.sources[0].document), []).append(measure)
    for group in by_notice.values():
        origins = amended(list(current), [measure.statement for measure in group])
        current = {statement: current[origin] if origin else group[0] for statement, origin in origins.items()}
    return current
