"""Applies a later Notice's postponement, extension or withdrawal to the dates of an earlier Notice's changes."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.model.record import Identity
from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import names
from borsa_rules.model.statement import Statement


def is_meant(statement: Statement, reference: Reference) -> bool:
    """Return whether a statement is for the parameters and cases that a reference names."""
    scope = statement.scope.replacing({"market": names(statement.market)})
    in_family = not reference.families or statement.family in reference.families
    return in_family and any(map(scope.overlaps, reference.cases))


def rescheduled(statements: Sequence[Statement], reference: Reference, later: Identity) -> list[Statement] | None:
    """Return the changes with their new dates, less any cancelled; or None if the reference is not about dates."""
    corrects_figures = reference.action == Action.CORRECTS and not (reference.start or reference.end)
    if reference.action == Action.MENTIONS or corrects_figures:
        return None
    meant = [statement for statement in statements if is_meant(statement, reference)] or statements
    redated = (_redated(statement, reference, later) if statement in meant else statement for statement in statements)
    return list(filter(None, redated))


def _redated(statement: Statement, reference: Reference, later: Identity) -> Statement | None:
    """Return a change with its new dates, or None if it never takes effect."""
    if reference.action in (Action.WITHDRAWS, Action.REVOKES, Action.REPLACES):
        return _ended(statement, reference, later)
    if reference.action == Action.EXTENDS or reference.end:
        return replace(statement, until=reference.end) if statement.temporary else statement
    if reference.start:
        is_one_day = statement.until is not None and statement.until == statement.effective
        return replace(statement, effective=reference.start, until=reference.start if is_one_day else statement.until)
    return None if reference.action == Action.POSTPONES else statement


def _ended(statement: Statement, reference: Reference, later: Identity) -> Statement | None:
    """Return a withdrawn, revoked or replaced change with its last day set, or None if it never takes effect."""
    action, start, published = reference.action, statement.effective, later.published or date.min
    if reference.end:
        end = reference.end
    elif later.effective and action != Action.WITHDRAWS:
        end = later.effective - timedelta(days=1)
    else:
        end = published
    if start is None or start > end or (action != Action.REVOKES and start > published):
        return None
    if action == Action.REPLACES and not statement.temporary:
        return statement  # A Notice that replaces one already in force is simply the next change.
    return replace(statement, temporary=True, until=min(end, statement.until or end))
