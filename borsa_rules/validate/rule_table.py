"""Lays the rules out as the table that expectation suites test, with one row for each rule."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import date, timedelta
from functools import partial
from math import inf
from typing import Any

from borsa_rules.history.rule import Rule
from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import Names
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.statement import Topic

DATE_COLUMNS = ["valid_from", "valid_to"]
RULE_COLUMNS = [
    *("parameter", "market", "adjusts", "isin", "status"),
    *("unit", "parameter_and_unit", "currency", "amount", "up", "down", "lowest", "highest", "factor", "factor_of"),
    *DATE_COLUMNS,
    *("in_force", "ended", "temporary", "confirmed", "disputed", "document", "place"),
]
_NUMBER_COLUMNS = ("amount", "up", "down", "lowest", "highest", "factor")


class RuleTable:
    """The table of rules that the suites test. `rules` must be in the order in which they are tried.

    `words` are all the words in the suites. There are hundreds of columns for facts, so only those among the words
    are worked out.
    """

    def __init__(self, rules: Sequence[Rule], today: date, words: Collection[str] = ()) -> None:
        self._rules, self._today, self._words = rules, today, words
        self._fact_columns = self._define_fact_columns()
        self._general_rules: dict[Topic, list[Rule]] = {}
        for rule in rules:
            if not rule.statement.isins:
                self._general_rules.setdefault(rule.statement.topic, []).append(rule)

    def column_names(self) -> list[str]:
        return [*RULE_COLUMNS, *self._fact_columns]

    def columns(self) -> dict[str, list[Any]]:
        rows = [_row(rule, self._today) for rule in self._rules]
        columns = {name: [row[name] for row in rows] for name in RULE_COLUMNS}
        for name, cell_of in self._fact_columns.items():
            if name in self._words:
                columns[name] = [cell_of(rule) for rule in self._rules]
        return columns

    def _define_fact_columns(self) -> dict[str, Callable[[Rule], bool | float]]:
        """Return a function for each column such as `instrument_warrant`, `stressed_true` or `price_from`."""
        columns: dict[str, Callable[[Rule], bool | float]] = {}
        for fact, entry in catalog().facts.items():
            if entry["type"] == "number":
                columns[f"{fact}_from"] = partial(_lower_edge, fact)
                columns[f"{fact}_to"] = partial(_upper_edge, fact)
            elif fact not in ("market", "isin"):
                for label, value in self._values_of(fact).items():
                    columns[f"{fact}_{label}"] = partial(self._can_decide, fact, names(value))
        return columns

    def _values_of(self, fact: str) -> dict[str, str | bool]:
        """Return a fact's values by their names in a column. The codes, such as JPY, are those that the suites use."""
        entry = catalog().facts[fact]
        if entry["type"] == "boolean":
            return {"true": True, "false": False}
        if entry["type"] == "code":
            column = re.compile(rf"{re.escape(fact)}_([A-Z0-9]{{{entry['length']}}})")
            return {match[1]: match[1] for match in map(column.fullmatch, sorted(self._words)) if match}
        return {name: name for name in entry["values"]}

    def _can_decide(self, fact: str, value: Names, rule: Rule) -> bool:
        """Return whether a rule decides some case in which the fact has this value, on any of its days.

        So a rule that names no instrument counts for each one that its market trades, except for those that narrower
        rules cover in full.
        """
        scope, market = rule.statement.scope, rule.statement.market
        if fact in scope and not value & scope[fact]:
            return False
        cases = scope.replacing({fact: value})
        if not _can_exist(scope, market):
            return True  # The catalogue excludes even the rule's own cases, so it cannot be trusted here.
        if not _can_exist(cases, market):
            return False
        ahead = [other for other in self._tried_before(rule) if other.statement.scope.overlaps(cases)]
        for day in _days_to_try(rule, ahead):
            uncovered = cases.minus_all(other.statement.scope for other in ahead if other.holds(day))
            if any(_can_exist(piece, market) for piece in uncovered):
                return True
        return False

    def _tried_before(self, rule: Rule) -> list[Rule]:
        if rule.statement.isins:
            return []
        rules = self._general_rules[rule.statement.topic]
        return rules[: rules.index(rule)]


def _days_to_try(rule: Rule, ahead: Sequence[Rule]) -> set[date]:
    """Return a rule's first day, and each day of its validity that follows the last day of a rule in `ahead`."""
    ends = {other.valid_to for other in ahead if other.valid_to and other.valid_to < date.max}
    return {rule.valid_from, *filter(rule.holds, (end + timedelta(days=1) for end in ends))}


def _can_exist(scope: Scope, market: str) -> bool:
    named = scope.without("isin", *scope.bands)
    if "sector" in named and "segment" not in named:
        # An instrument is tied to a sector only through the sector's segment.
        named = named.replacing({"segment": names(*catalog().facts["segment"]["values"])})
    return is_possible(named, market)


def _lower_edge(fact: str, rule: Rule) -> float:
    ranges = rule.statement.scope.get(fact)
    return float(ranges.spans[0][0][0]) if ranges else -inf


def _upper_edge(fact: str, rule: Rule) -> float:
    ranges = rule.statement.scope.get(fact)
    return float(ranges.spans[-1][1][0]) if ranges else inf


def _row(rule: Rule, today: date) -> dict[str, Any]:
    statement, outcome = rule.statement, rule.statement.outcome
    figures = [figure for figure in (outcome.amount, outcome.up, outcome.down) if figure is not None]
    extremes = min(figures, default=None), max(figures, default=None)
    numbers = zip(_NUMBER_COLUMNS, (outcome.amount, outcome.up, outcome.down, *extremes, outcome.factor), strict=True)
    places = (source.place for source in statement.sources if source.place.line or source.place.page)
    return {
        "parameter": statement.parameter,
        "market": statement.market,
        "adjusts": statement.adjusts or None,
        "isin": " ".join(statement.isins) or None,
        "status": outcome.status,
        "unit": outcome.unit,
        "parameter_and_unit": outcome.unit and f"{statement.parameter} {outcome.unit}",
        "currency": outcome.currency,
        # NaN, unlike None, keeps a column numeric even if it is all empty.
        **{name: float("nan" if number is None else number) for name, number in numbers},
        "factor_of": outcome.of,
        "valid_from": rule.valid_from.isoformat(),
        "valid_to": rule.valid_to and rule.valid_to.isoformat(),
        "in_force": rule.holds(today),
        "ended": (rule.valid_to or today) < today,
        "temporary": statement.temporary,
        "confirmed": statement.confirmed and outcome.status != "unresolved",
        "disputed": statement.disputed,
        "document": statement.sources[0].document if statement.sources else None,
        "place": next(map(str, places), None),
    }
