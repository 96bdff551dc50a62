"""Finds the statements that overlap a scope, without trying each of them in turn."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from borsa_rules.model.conditions import Condition
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement


class OverlapIndex:
    """Some statements, indexed by their conditions.

    A table has hundreds of rows, but few different conditions on any one fact. Each pair of conditions is tested once.
    """

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.statements = list(statements)
        self._all = frozenset(range(len(self.statements)))
        self._compatible: dict[tuple[str, Condition], frozenset[int]] = {}

    @cached_property
    def _by_condition(self) -> dict[str, dict[Condition, list[int]]]:
        positions: dict[str, dict[Condition, list[int]]] = {}
        for position, statement in enumerate(self.statements):
            for fact, condition in statement.scope.items():
                positions.setdefault(fact, {}).setdefault(condition, []).append(position)
        return positions

    def overlapping(self, scope: Scope, *, before: int | None = None) -> list[Statement]:
        """Return, in their order, the statements that overlap a scope. `before` keeps those ahead of a position."""
        compatible = [self._compatible_with(*item) for item in scope.items() if item[0] in self._by_condition]
        positions = sorted(frozenset.intersection(*compatible) if compatible else self._all)
        return [self.statements[position] for position in positions if before is None or position < before]

    def _compatible_with(self, fact: str, condition: Any) -> frozenset[int]:
        positions = self._compatible.get((fact, condition))
        if positions is None:
            excluded = (group for other, group in self._by_condition[fact].items() if not condition.overlaps(other))
            positions = self._compatible[fact, condition] = self._all.difference(*excluded)
        return positions


def in_order_tried(statements: Iterable[Statement]) -> list[Statement]:
    """Return statements in the order in which a look-up tries them, the most specific first."""
    return sorted(statements, key=lambda statement: statement.precedence)
