"""Gives a Notice's changes the dates that a later Notice seems to give them."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.model.record import Identity
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import names
from borsa_rules.model.statement import Statement


def is_meant(statement: Statement, reference: Reference) -> bool:
    scope = statement.scope.replacing({"market": names(statement.market)})
    in_family = not reference.families or statement.family in reference.families
    return in_family and any(map(scope.overlaps, reference.cases))


def rescheduled(statements: Sequence[Statement], reference: Reference, later: Identity) -> list[Statement] | None:
    """Return what is left of some dated changes, or None if the reference is about more than their dates."""
    is_on_figures = reference.action == Action.CORRECTS and not (reference.start or reference.end)
    if reference.action == Action.MENTIONS or is_on_figures:
        return None
    meant = [found for found in statements if is_meant(found, reference)] or statements
    moved = (_moved(found, reference, later) if found in meant else found for found in statements)
    return [found for found in moved if found]


def _moved(statement: Statement, reference: Reference, later: Identity) -> Statement | None:
    """Return a change with its new dates, or None if it never takes effect."""
    action, start, today = reference.action, statement.effective, later.published or date.min
    if action in (Action.WITHDRAWS, Action.REVOKES, Action.REPLACES):
        succeeds = later.effective if action != Action.WITHDRAWS else None
        end = reference.end or (succeeds - timedelta(days=1) if succeeds else today)
        if start is None or start > end or (action != Action.REVOKES and start > today):
            return None
        if action == Action.REPLACES and not statement.temporary:
            return statement  # A Notice that replaces one already in force is simply the next change.
        return replace(statement, temporary=True, until=min(end, statement.until or end))
    if action == Action.EXTENDS or reference.end:
        return replace(statement, until=reference.end) if statement.temporary else statement
    if reference.start:
        is_one_day = statement.until is not None and statement.until == start
        return replace(statement, effective=reference.start, until=reference.start if is_one_day else statement.until)
    return None if action == Action.POSTPONES else statement
