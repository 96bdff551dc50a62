"""Works out which statements are in force on one topic once a document has amended it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby, product
from operator import or_

from borsa_rules.history.overlaps import in_order_tried
from borsa_rules.history.rows import has_default, with_rows
from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

# Maps each statement in force to the earlier statement that it is, or was cut from. A new statement maps to None.
Origins = dict[Statement, Statement | None]


def amended(held: Sequence[Statement], new: Sequence[Statement]) -> Origins:
    """Apply new statements in order. Rows that follow each other are one table, and are applied together."""
    current: Origins = {statement: statement for statement in held}
    for is_exact, group in groupby(new, key=lambda statement: statement.exact):
        if not is_exact:
            current = _apply_table(current, list(group))
            continue
        for statement in group:
            current = _withhold(current, statement) if statement.blanket else _apply_exact(current, statement)
    return current


def is_for_other_defaults(old: Scope, new: Scope) -> bool:
    """Return whether `old` excludes the default of a fact that `new` omits, as a rule for JPY excludes EUR."""
    unnamed = (fact for fact in old if fact not in new and has_default(fact))
    return any(catalog().facts[fact]["default"] not in old[fact] for fact in unnamed)


def _apply_table(current: Origins, rows: Sequence[Statement]) -> Origins:
    remaining, added = with_rows(list(current), rows)
    result: Origins = {}
    for old, scopes in remaining.items():
        for scope in scopes:
            result[old if scope is old.scope else replace(old, scope=scope)] = current[old]
    return result | dict.fromkeys(added)


def _withhold(current: Origins, blanket: Statement) -> Origins:
    """Make every rule unresolved. Each keeps its scope, so that a later Notice resolves only the rows it prints."""
    result: Origins = {}
    for old, origin in current.items():
        if old.outcome == UNRESOLVED and old.sources == blanket.sources:
            result[old] = origin
        elif not old.blanket:
            result[replace(blanket, scope=old.scope, blanket=False, residual=old.residual)] = None
    has_blanket = any(old.blanket and old.scope == blanket.scope for old in result)
    return result if blanket.adjusts or has_blanket else {blanket: None} | result


def _apply_exact(current: Origins, new: Statement, origin: Statement | None = None) -> Origins:
    """Apply a statement that replaces the existing rules for all the cases in its scope.

    An omitted fact means its default, so a statement that names no session leaves the evening session's rule alone.
    """
    overlapped = _overlapping(current, new.scope)
    segments = new.scope.get("segment")
    if segments and segments.negated and any("segment" not in old.scope and not old.blanket for old in overlapped):
        return _apply_to_other_segments(current, new, origin)
    spared = [old for old in overlapped if is_for_other_defaults(old.scope, new.scope)]
    replaced = [old for old in overlapped if old not in spared]
    new = replace(new, scope=_with_defaults(new.scope, replaced))
    result, copies = _cut_out(current, replaced, new)
    if new.outcome == UNKNOWN and not any(old.scope.overlaps(new.scope) for old in result if old not in spared):
        return result
    for old, copy in product(spared, copies):
        if _is_newly_hidden(old, copy, overlapped):
            result[replace(old, scope=old.scope.intersection(copy.scope))] = current[old]
    taken = {copy.scope for copy in copies}
    for old in [old for old in result if old.scope in taken]:
        del result[old]
    return result | dict.fromkeys(copies, origin)


def _apply_to_other_segments(current: Origins, new: Statement, origin: Statement | None) -> Origins:
    """Apply a statement for "all segments but STAR" to the general rule, and then give STAR its old rules back.

    A look-up that names no segment gets the general rule, so that rule must change.
    """
    general = replace(new, scope=new.scope.without("segment"))
    excepted = general.scope.replacing({"segment": ~new.scope["segment"]})
    result = _apply_exact(current, general, origin)
    for old in reversed(_overlapping(current, excepted)):
        if not old.blanket:
            result = _apply_exact(result, replace(old, scope=old.scope.intersection(excepted)), current[old])
    return result


def _cut_out(current: Origins, replaced: Sequence[Statement], new: Statement) -> tuple[Origins, list[Statement]]:
    """Return the rules without a new statement's cases, and a list of that statement and any narrower copies."""
    result = dict(current)
    for old in replaced:
        del result[old]
    copies = [new]
    for old in replaced:
        remaining = _remaining(old, new.scope, current)
        result |= {replace(old, scope=scope): current[old] for scope in remaining}
        shared = old.scope.intersection(new.scope)
        if remaining == [old.scope] and old.precedence < new.precedence and is_possible(shared, new.market):
            # Cutting the old rule would make it need a fact that look-ups omit. A narrower copy overrides it instead.
            copies.append(replace(new, scope=shared))
    return result, copies


def _is_newly_hidden(spared: Statement, new: Statement, held: Sequence[Statement]) -> bool:
    """Return whether `new` would be tried before the `spared` rule, for cases that `spared` has decided so far."""
    if not (new.precedence < spared.precedence and spared.scope.overlaps(new.scope)):
        return False
    shared = spared.scope.intersection(new.scope)
    return not any(other.precedence < spared.precedence and shared.within(other.scope) for other in held)


def _overlapping(current: Origins, scope: Scope) -> list[Statement]:
    return in_order_tried(old for old in current if old.scope.overlaps(scope))


def _with_defaults(scope: Scope, replaced: Sequence[Statement]) -> Scope:
    """Narrow a scope on each fact with a default (such as currency) that it omits and all replaced rules name."""
    rows = [old.scope for old in replaced if not old.blanket]
    if not rows:
        return scope
    unnamed = [fact for fact in rows[0] if fact not in scope and has_default(fact)]
    shared = [fact for fact in unnamed if all(fact in row for row in rows)]
    return scope.replacing({fact: reduce(or_, (row[fact] for row in rows)) for fact in shared}) if shared else scope


def _remaining(old: Statement, taken: Scope, current: Origins) -> list[Scope]:
    """Return the scopes in which an old rule stays once some cases are taken from it."""
    if old.scope.within(taken):
        return []
    if not taken.keys() <= old.scope.keys():
        return [old.scope]
    pieces = []
    for piece in old.scope.minus(taken):
        # A piece is narrower, so it is tried earlier. It must not take cases from the rules that it overtakes.
        overtaken = [other.scope for other in current if piece.breadth <= other.scope.breadth < old.scope.breadth]
        pieces += piece.minus_all(overtaken)
    return pieces
