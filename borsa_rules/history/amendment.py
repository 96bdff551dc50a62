"""What is left of the statements in force on one topic once a document has spoken on it."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement


def remainder(old: Statement, held: Sequence[Statement], new: Sequence[Statement]) -> list[Scope]:
    """The scopes in which `old` stays. An excerpt changes what it shows, and leaves the rest alone."""
    scopes = [old.scope]
    for statement in sorted(new, key=lambda one: one.precedence, reverse=True):
        if not statement.blanket:
            scopes = [left for scope in scopes for left in _after(scope, statement, held)]
    if scopes == [old.scope]:
        return scopes
    ahead = [one.scope for one in held if one.precedence < old.precedence]
    return [scope for scope in scopes if scope.minus_all(ahead)]


def _after(scope: Scope, new: Statement, held: Sequence[Statement]) -> list[Scope]:
    if not scope.overlaps(new.scope):
        return [scope]
    old_subject, subject = scope.subject, new.scope.subject
    if old_subject != subject:
        # The new row takes the place of its like, and the rows around that one keep theirs.
        has_like = any(one.scope.subject == subject for one in held)
        if old_subject.within(subject):
            if has_like or new.residual:
                return [scope]
        elif has_like or set(old_subject) != set(subject) or (subject.within(old_subject) and not new.struck):
            return [scope]
    old_axes, axes = set(scope.bands), set(new.scope.bands)
    if old_axes - axes and axes - old_axes:
        return scope.minus(new.scope.without(*axes))
    return scope.minus(new.scope)


def doubted(old: Statement, new: Sequence[Statement]) -> list[Statement]:
    """Where something unreadable may have replaced `old`, it is unresolved: the old value must not stay."""
    read = [one.scope for one in new if not one.blanket and not one.struck]
    shared = [(old.scope.intersection(one.scope), one) for one in new if one.blanket and old.scope.overlaps(one.scope)]
    return [
        replace(blanket, scope=scope, blanket=old.blanket)
        for scope, blanket in dict(shared).items()
        if scope == old.scope or scope.minus_all(read)
    ]
