"""Applies the rows of a table: each takes the place of the row for the same cases, and leaves the others alone."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace

from borsa_rules.history.overlaps import OverlapIndex, in_order_tried
from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

_PARTS_OF_A_MARKET = ("segment", "sector")
_KINDS_OF_INSTRUMENT = ("instrument", "underlying", "issuer_country", "etf_class")


def with_rows(
    held: Sequence[Statement], rows: Sequence[Statement]
) -> tuple[dict[Statement, list[Scope]], list[Statement]]:
    """Return the scopes in which each held statement stays, and the statements that are added."""
    added = {(row.scope, row.blanket): row for row in rows if not row.struck}
    remaining = {old: [old.scope] for old in held}
    if not held:
        return remaining, list(added.values())
    index = OverlapIndex(held)
    for row in in_order_tried(row for row in rows if not row.blanket):
        for old in targets_of(row, index.overlapping(row.scope)):
            if _cuts(row, old):
                remaining[old] = [rest for scope in remaining[old] for rest in _without(scope, row.scope)]
            elif copy := _copy_ahead_of(old, row, rows):
                added.setdefault((copy.scope, copy.blanket), copy)
    for old in held:
        scopes = [] if _is_settled(old, added.values()) else _still_reached(old, remaining, index)
        remaining[old] = [scope for scope in scopes if (scope, old.blanket) not in added]
    return remaining, list(added.values())


def targets_of(new: Statement, held: Sequence[Statement]) -> list[Statement]:
    """Return the existing rules that a new row replaces, wholly or in part.

    If some have the row's `Scope.subject`, those and their copies are returned. Otherwise every rule that it overlaps
    is returned, apart from the exceptions that the row does not name.
    """
    overlapping = [old for old in held if old.scope.overlaps(new.scope)]
    same_subject = [old for old in overlapping if old.scope.subject == new.scope.subject]
    if all(old.blanket for old in same_subject):
        return [old for old in overlapping if not _is_exception(old, new, overlapping) and not _is_sibling(old, new)]
    return [old for old in overlapping if old in same_subject or any(_repeats(old, row) for row in same_subject)]


def has_default(fact: str) -> bool:
    return "default" in catalog().facts[fact]


def _withholds(row: Statement) -> bool:
    return row.outcome == UNRESOLVED and not row.sources[0].ruling


def _cuts(row: Statement, old: Statement) -> bool:
    """Return whether a row's cases are cut out of an old rule. A withheld row only hides the cases that it names."""
    return old.scope.subject == row.scope.subject or (row.scope.keys() <= old.scope.keys() and not _withholds(row))


def _copy_ahead_of(old: Statement, row: Statement, rows: Sequence[Statement]) -> Statement | None:
    """Return a copy of a row that is narrow enough to be tried before an old rule, if one is needed.

    Cutting the row's cases out of the old rule would make that rule need a fact that look-ups omit.
    """
    if _withholds(row) or old.blanket or not (row.struck or old.precedence < row.precedence):
        return None
    shared = old.scope.intersection(row.scope)
    if any(not other.struck and other.precedence < row.precedence and shared.within(other.scope) for other in rows):
        return None
    return replace(row, scope=shared, struck=False, outcome=UNKNOWN if row.struck else row.outcome)


def _is_settled(old: Statement, added: Iterable[Statement]) -> bool:
    """Return whether `old` is a blanket that is no longer needed, because an added row's subject covers it."""
    return old.blanket and any(old.scope.within(row.scope.subject) for row in added if not row.blanket)


def _still_reached(old: Statement, remaining: dict[Statement, list[Scope]], held: OverlapIndex) -> list[Scope]:
    """Return the remaining scopes of a rule, less those fully covered by unchanged rules that are tried first."""
    scopes = remaining[old]
    if scopes in ([], [old.scope]):
        return scopes
    untouched = [other for other in held.overlapping(old.scope) if remaining[other] == [other.scope]]
    ahead = [other.scope for other in untouched if other.precedence < old.precedence]
    return [scope for scope in scopes if scope.minus_all(ahead)]


def _repeats(old: Statement, row: Statement) -> bool:
    """Return whether `old` duplicates `row` for some of its cases: as a narrower copy, or by restating its value."""
    part, whole = old.scope.subject, row.scope.subject
    restates = part.keys() == whole.keys() and not row.residual
    return part.within(whole) and old.outcome == row.outcome and (old.sources == row.sources or restates)


def _is_exception(old: Statement, new: Statement, held: Sequence[Statement]) -> bool:
    """Return whether a rule is an exception that a new one does not name, such as the evening session or a segment."""
    unnamed = [fact for fact in old.scope.subject if fact not in new.scope and not _is_implied(fact, new.scope)]
    if any(map(has_default, unnamed)):
        return True
    if _names_a_part(new.scope) or not _names_a_part(unnamed):
        return False
    return any(not other.blanket and not _names_a_part(other.scope.subject) for other in held)


def _names_a_part(facts: Container[str]) -> bool:
    return any(fact in facts for fact in _PARTS_OF_A_MARKET)


def _is_implied(fact: str, scope: Scope) -> bool:
    return any(catalog().facts[number].get("implies", {}).get("fact") == fact for number in scope.bands)


def _is_sibling(old: Statement, new: Statement) -> bool:
    """Return whether `new` is an "other" row that excludes `old`, as "other bonds" excludes government bonds."""
    if old.residual or not new.residual:
        return False
    named, others = old.scope.subject, new.scope.subject
    return any(fact in named and (fact not in others or others[fact] & ~named[fact]) for fact in _KINDS_OF_INSTRUMENT)


def _without(scope: Scope, taken: Scope) -> list[Scope]:
    """Return a scope less a row's cases. A table by static price replaces all of one by reference price."""
    old_axes, axes = set(scope.bands), set(taken.bands)
    has_other_axes = old_axes - axes and axes - old_axes
    return scope.minus(taken.without(*axes) if has_other_axes else taken)
