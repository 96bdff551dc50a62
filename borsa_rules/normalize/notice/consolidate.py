"""Tidies one language's statements: merges repeats, pairs struck values with new ones, and flags conflicts."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations

from borsa_rules.model.conditions import Names
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic

Conflict = tuple[Statement, Statement]


def consolidate(statements: list[Statement], moves: Collection[str]) -> tuple[list[Statement], list[Finding]]:
    """Return the consistent statements, and a finding for each conflict. `moves` are parameters moved to the Guide."""
    result: list[Statement] = []
    findings: dict[tuple[Source, ...], list[Finding]] = {}
    for topic, on_topic in by_topic(statements).items():
        conflicts: list[Conflict] = []
        for same_dates in _grouped(on_topic, lambda statement: (statement.effective, statement.until)).values():
            live, struck = _pair_struck_values(same_dates, moved=topic[0] in moves)
            merged = _merge_repeats(live, conflicts)
            _add_unresolved_overlaps(merged, conflicts)
            live = list(merged.values())
            result += [_for_unlisted_segments(statement, live) for statement in live]
            result += _unlisted_leverages(live) + _repeals(struck)
        if conflicts:
            finding = _conflict_finding(conflicts)
            findings.setdefault(finding.sources, []).append(finding)
    # A row for three markets conflicts on each of them, and is reported once.
    return result, [replace(group[0], parts=tuple(group)) for group in findings.values()]


def _grouped(statements: Iterable[Statement], key: Callable[[Statement], object]) -> dict[object, list[Statement]]:
    groups: dict[object, list[Statement]] = {}
    for statement in statements:
        groups.setdefault(key(statement), []).append(statement)
    return groups


def _conflict_finding(conflicts: Sequence[Conflict]) -> Finding:
    first, second = conflicts[0]
    values = f"{describe_outcome(first.outcome)} and {describe_outcome(second.outcome)}"
    subject = f"{describe_topic(first.topic)} ({first.sources[0].language})"
    message = f"{subject}: both {values} for {describe_scope(first.scope)}."
    sources = dict.fromkeys(source for pair in conflicts for statement in pair for source in statement.sources)
    return Finding(Code.CONFLICTING_VALUES, message, tuple(sources), about=first.topic)


def _pair_struck_values(statements: Sequence[Statement], *, moved: bool) -> tuple[list[Statement], list[Statement]]:
    """Return the live statements, with `old` set from struck ones of the same scope, and the unpaired struck ones.

    A struck value with no replacement is a repeal, unless its parameter has `moved` to the Guide and stays in force.
    """
    struck = _grouped((statement for statement in statements if statement.struck), lambda statement: statement.scope)
    live = [_with_old(row, struck.get(row.scope, [])) for row in statements if not row.struck]
    live_scopes = {statement.scope for statement in live}
    unpaired = [statement for scope, group in struck.items() if scope not in live_scopes for statement in group]
    if moved:
        return live + [replace(statement, struck=False) for statement in unpaired], []
    return live, [statement for statement in unpaired if not _is_covered(statement.scope, live_scopes)]


def _with_old(statement: Statement, struck: Sequence[Statement]) -> Statement:
    old = [other.outcome for other in struck if other.outcome not in (statement.outcome, UNRESOLVED)]
    return replace(statement, old=tuple(dict.fromkeys([*statement.old, *old]))) if old else statement


def _is_covered(scope: Scope, others: Iterable[Scope]) -> bool:
    """Return whether other rows for the same subject cover a scope, as when a table's bands get new boundaries."""
    return not scope.minus_all(other for other in others if other.subject == scope.subject)


def _repeals(struck: Sequence[Statement]) -> list[Statement]:
    """Return one repeal per scope. Other values struck for that scope go in `old`, as a sign of a missed label."""
    repeals = []
    for first, *rest in _grouped(struck, lambda statement: statement.scope).values():
        others = dict.fromkeys(other.outcome for other in rest if other.outcome != first.outcome)
        repeals.append(replace(first, old=tuple(others)))
    return repeals


def _merge_repeats(statements: Sequence[Statement], conflicts: list[Conflict]) -> dict[Scope, Statement]:
    """Return one statement for each scope. Two values for a scope make it unresolved, and are added to `conflicts`."""
    merged: dict[Scope, Statement] = {}
    for statement in statements:
        first = merged.setdefault(statement.scope, statement)
        if first.outcome.digest and statement.outcome.digest and first.outcome != statement.outcome:
            digest = hashlib.sha256((first.outcome.digest + statement.outcome.digest).encode()).hexdigest()[:12]
            figures = first.outcome.figures + statement.outcome.figures
            merged[first.scope] = replace(first, outcome=replace(first.outcome, figures=figures, digest=digest))
        elif first.relative and not statement.relative:
            # In "The limit is doubled. It is thus 10%", the figure is the one to keep.
            merged[first.scope] = statement
        elif first.outcome != statement.outcome and not statement.relative:
            if UNRESOLVED not in (first.outcome, statement.outcome):
                conflicts.append((first, statement))
            sources = tuple(dict.fromkeys(first.sources + statement.sources))
            merged[first.scope] = replace(first, outcome=UNRESOLVED, sources=sources)
        elif statement.old and not first.old:
            merged[first.scope] = replace(first, old=statement.old)
    return merged


def _add_unresolved_overlaps(merged: dict[Scope, Statement], conflicts: list[Conflict]) -> None:
    """Add an unresolved statement and a conflict wherever two values overlap and neither is more specific."""
    for same_facts in _grouped(merged.values(), lambda statement: tuple(statement.scope)).values():
        for first, second in combinations(same_facts, 2):
            if not (first.scope.overlaps(second.scope) and _is_tie(first, second)):
                continue
            if (shared := first.scope.intersection(second.scope)) not in merged:
                conflicts.append((first, second))
                sources = first.sources + second.sources
                merged[shared] = replace(first, scope=shared, outcome=UNRESOLVED, sources=sources)


def _is_tie(first: Statement, second: Statement) -> bool:
    """Return whether two overlapping values conflict: neither is narrower on the first fact in which they differ."""
    if first.outcome == second.outcome or first.outcome.digest or UNRESOLVED in (first.outcome, second.outcome):
        return False
    fact = next(fact for fact in first.scope if first.scope[fact] != second.scope[fact])
    return not first.scope[fact].within(second.scope[fact]) and not second.scope[fact].within(first.scope[fact])


def _for_unlisted_segments(statement: Statement, siblings: Sequence[Statement]) -> Statement:
    """Restrict an "all other segments" row to unlisted segments, so that a look-up with no segment does not match."""
    if not statement.residual or "segment" in statement.scope or "instrument" in statement.scope:
        return statement
    listed = frozenset(name for row in siblings if "segment" in row.scope for name in row.scope["segment"].values)
    if not listed:
        return statement
    return replace(statement, scope=statement.scope.replacing({"segment": Names(listed, negated=True)}))


def _unlisted_leverages(statements: Sequence[Statement]) -> list[Statement]:
    """Return a default of `unknown` for each instrument with rows for single leverages, to block wider defaults."""
    by_instrument = {row.scope.only("instrument"): row for row in reversed(statements) if _lists_leverages(row.scope)}
    stated = {row.scope for row in statements}
    return [
        replace(row, scope=scope, outcome=UNKNOWN, old=(), residual=True)
        for scope, row in by_instrument.items()
        if scope not in stated
    ]


def _lists_leverages(scope: Scope) -> bool:
    if "instrument" not in scope or "leverage" not in scope:
        return False
    return all(low[0] == high[0] for low, high in scope["leverage"].spans)
