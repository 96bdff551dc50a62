"""Applies the rows of a table: each takes the place of the row for the same cases, and leaves the others alone."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

_PARTS = ("segment", "sector")
_KINDS = ("instrument", "underlying", "issuer_country", "etf_class")


def aimed_at(new: Statement, held: Sequence[Statement]) -> list[Statement]:
    """The rules that a new statement is about.

    A row takes the place of its like, and the rows around that one keep theirs. With no like, it is about every rule
    that it overlaps, save the exceptions that it does not name.
    """
    subject = new.scope.subject
    overlapping = [old for old in held if old.scope.overlaps(new.scope)]
    likes = [old for old in overlapping if old.scope.subject == subject]
    if not all(old.blanket for old in likes):
        return [old for old in overlapping if old in likes or any(_repeats(old, like) for like in likes)]
    return [old for old in overlapping if not is_exception(old, new, overlapping) and not _is_sibling(old, new)]


def _repeats(old: Statement, like: Statement) -> bool:
    """A rule may have left copies of itself, and a table may give again, row by row, what a sentence says."""
    part, whole = old.scope.subject, like.scope.subject
    restates = part.keys() == whole.keys() and not like.residual
    return part.within(whole) and old.outcome == like.outcome and (old.sources == like.sources or restates)


def is_exception(old: Statement, new: Statement, held: Sequence[Statement]) -> bool:
    """As the evening session, or a segment beside a general rule, is to a statement that names neither."""
    extra = [fact for fact in old.scope.subject if fact not in new.scope and not _is_implied(fact, new.scope)]
    if any("default" in catalog().facts[fact] for fact in extra):
        return True
    in_part = any(fact in _PARTS for fact in extra) and not any(fact in new.scope for fact in _PARTS)
    return in_part and any(
        not any(fact in other.scope.subject for fact in _PARTS) and not other.blanket for other in held
    )


def _is_implied(fact: str, scope: Scope) -> bool:
    return any(catalog().facts[number].get("implies", {}).get("fact") == fact for number in scope.bands)


def _is_sibling(old: Statement, new: Statement) -> bool:
    """ "Other bonds" are not the government bonds that have a row of their own."""
    mine, theirs = new.scope.subject, old.scope.subject
    narrower = any(fact in theirs and (fact not in mine or mine[fact] & ~theirs[fact]) for fact in _KINDS)
    return new.residual and not old.residual and narrower


def with_rows(
    held: Sequence[Statement], new: Sequence[Statement]
) -> tuple[dict[Statement, list[Scope]], list[Statement]]:
    """The scopes in which each old statement stays, and the statements that are added."""
    added = {(statement.scope, statement.blanket): statement for statement in new if not statement.struck}
    left = {old: [old.scope] for old in held}
    for statement in sorted(new, key=lambda statement: statement.precedence):
        if statement.blanket or not held:
            continue
        # What is withheld hides the cases that it names, and no others.
        withholds = statement.outcome == UNRESOLVED and not statement.sources[0].ruling
        for old in aimed_at(statement, held):
            if old.scope.subject == statement.scope.subject or (
                statement.scope.keys() <= old.scope.keys() and not withholds
            ):
                left[old] = [rest for scope in left[old] for rest in _without(scope, statement.scope)]
            elif not withholds and not old.blanket and (statement.struck or old.precedence < statement.precedence):
                # Cut, the old rule would ask for a fact that questions do not give. So a copy goes ahead of it.
                shared = old.scope.intersection(statement.scope)
                if not any(
                    other.precedence < statement.precedence and shared.within(other.scope)
                    for other in new
                    if not other.struck
                ):
                    copy = replace(
                        statement,
                        scope=shared,
                        struck=False,
                        outcome=UNKNOWN if statement.struck else statement.outcome,
                    )
                    added.setdefault((shared, False), copy)
    for old, scopes in left.items():
        settled = old.blanket and any(
            old.scope.within(statement.scope.subject) for statement in added.values() if not statement.blanket
        )
        if scopes != [old.scope]:
            ahead = [
                other.scope for other in held if other.precedence < old.precedence and left[other] == [other.scope]
            ]
            scopes = [scope for scope in scopes if scope.minus_all(ahead)]
        left[old] = [] if settled else [scope for scope in scopes if (scope, old.blanket) not in added]
    return left, list(added.values())


def _without(scope: Scope, taken: Scope) -> list[Scope]:
    """A table by static price takes the place of one by reference price whole."""
    old_axes, axes = set(scope.bands), set(taken.bands)
    return scope.minus(taken.without(*axes) if old_axes - axes and axes - old_axes else taken)
