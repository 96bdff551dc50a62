"""Works out which statements are in force on one topic once a document has spoken on it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import groupby
from operator import or_

from borsa_rules.history.rows import with_rows
from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

# Each statement in force, with the earlier one that it is a part of. A new statement has None.
Origins = dict[Statement, Statement | None]


def amended(held: Sequence[Statement], new: Sequence[Statement]) -> Origins:
    """Apply new statements in order. Rows that follow each other are one table, and are applied together."""
    current: Origins = {statement: statement for statement in held}
    for is_exact, group in groupby(new, key=lambda statement: statement.exact):
        if not is_exact:
            left, added = with_rows(list(current), list(group))
            current = {replace(old, scope=scope): current[old] for old, scopes in left.items() for scope in scopes}
            current |= dict.fromkeys(added)
            continue
        for statement in group:
            current = _withheld(current, statement) if statement.blanket else _overlaid(current, statement, None)
    return current


def _withheld(current: Origins, blanket: Statement) -> Origins:
    """Make every rule unresolved. Each keeps its row, so that a later Notice settles only the rows that it prints."""
    result: Origins = {}
    for old, origin in current.items():
        if old.outcome == UNRESOLVED and old.sources == blanket.sources:
            result[old] = origin
        elif not old.blanket:
            result[replace(blanket, scope=old.scope, blanket=False, residual=old.residual)] = None
    is_there = any(old.blanket and old.scope == blanket.scope for old in result)
    return result if blanket.adjusts or is_there else {blanket: None} | result


def _overlaid(current: Origins, new: Statement, origin: Statement | None) -> Origins:
    """Give a statement all the cases in its scope.

    A fact that it leaves out has its default, so a rule for the evening session outlives one that names no session.
    A question with no segment gets the general rule, so "all segments but STAR" must change that rule.
    """
    met = sorted((old for old in current if old.scope.overlaps(new.scope)), key=lambda old: old.precedence)
    segments = new.scope.get("segment")
    if segments and segments.negated and any("segment" not in old.scope and not old.blanket for old in met):
        new = replace(new, scope=new.scope.without("segment"))
        excepted = new.scope.replacing({"segment": ~segments})
        spared = sorted((old for old in current if old.scope.overlaps(excepted)), key=lambda old: old.precedence)
        result = _overlaid(current, new, origin)
        for old in reversed([old for old in spared if not old.blanket]):
            result = _overlaid(result, replace(old, scope=old.scope.intersection(excepted)), current[old])
        return result
    spared = [old for old in met if is_for_other_defaults(old.scope, new.scope)]
    replaced = [old for old in met if old not in spared]
    new = replace(new, scope=_with_defaults(new.scope, replaced))
    result = {old: its_origin for old, its_origin in current.items() if old not in replaced}
    copies = [new]
    for old in replaced:
        left = _left_of(old, new.scope, current)
        result |= {replace(old, scope=scope): current[old] for scope in left}
        shared = old.scope.intersection(new.scope)
        if left == [old.scope] and old.precedence < new.precedence and is_possible(shared, new.market):
            # Cut, the old rule would ask for a fact that questions do not give. So a copy goes ahead of it.
            copies.append(replace(new, scope=shared))
    if new.outcome == UNKNOWN and not any(old.scope.overlaps(new.scope) for old in result if old not in spared):
        return result
    for old, copy in ((old, copy) for old in spared for copy in copies if copy.precedence < old.precedence):
        shared = old.scope.intersection(copy.scope)
        was_hidden = any(other.precedence < old.precedence and shared.within(other.scope) for other in met)
        if old.scope.overlaps(copy.scope) and not was_hidden:
            result[replace(old, scope=shared)] = current[old]
    scopes = {copy.scope for copy in copies}
    return {old: kept for old, kept in result.items() if old.scope not in scopes} | dict.fromkeys(copies, origin)


def is_for_other_defaults(old: Scope, new: Scope) -> bool:
    """Return whether a rule is for cases, such as another currency, that a new one leaves out by not naming them."""
    return any(
        catalog().facts[fact]["default"] not in old[fact]
        for fact in old
        if fact not in new and "default" in catalog().facts[fact]
    )


def _with_defaults(scope: Scope, replaced: Sequence[Statement]) -> Scope:
    """Limit a scope that names no currency, say, to the currencies of the rules that it replaces, if they all do."""
    rows = [old.scope for old in replaced if not old.blanket]
    shared = [fact for fact in (rows[0] if rows else ()) if fact not in scope and "default" in catalog().facts[fact]]
    return scope.replacing(
        {fact: reduce(or_, (row[fact] for row in rows)) for fact in shared if all(fact in row for row in rows)}
    )


def _left_of(old: Statement, taken: Scope, current: Origins) -> list[Scope]:
    if old.scope.within(taken):
        return []
    if not taken.keys() <= old.scope.keys():
        return [old.scope]
    pieces = []
    for piece in old.scope.minus(taken):
        # A narrower piece would overtake the rules that stood ahead of the whole.
        overtaken = [other.scope for other in current if piece.breadth <= other.scope.breadth < old.scope.breadth]
        pieces += piece.minus_all(overtaken)
    return pieces
