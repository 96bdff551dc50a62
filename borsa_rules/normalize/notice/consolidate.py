"""Makes one language's statements consistent: repeats merged, struck values paired, conflicts unresolved."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

from borsa_rules.model.conditions import Names
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement, by_topic


def consolidate(statements: list[Statement], moves: Collection[str]) -> tuple[list[Statement], list[Finding]]:
    result: list[Statement] = []
    findings: list[Finding] = []
    for topic, group in by_topic(statements).items():
        conflicts: list[tuple[Statement, Statement]] = []
        for period in dict.fromkeys((statement.effective, statement.until) for statement in group):
            dated = [statement for statement in group if (statement.effective, statement.until) == period]
            read = _paired(dated, moved=topic[0] in moves)
            live = _without_conflicts([statement for statement in read if not statement.struck], conflicts)
            result += [_among_segments(statement, live) for statement in live] + _guards(live)
            result += _repeals([statement for statement in read if statement.struck])
        if conflicts:
            first, second = conflicts[0]
            values = f"{describe_outcome(first.outcome)} and {describe_outcome(second.outcome)}"
            subject = f"{describe_topic(topic)} ({first.sources[0].language})"
            message = f"{subject}: both {values} for {describe_scope(first.scope)}."
            sources = dict.fromkeys(source for pair in conflicts for rival in pair for source in rival.sources)
            findings.append(Finding(Code.CONFLICTING_VALUES, message, tuple(sources), about=topic))
    return result, _one_for_each_place(findings)


def _one_for_each_place(findings: list[Finding]) -> list[Finding]:
    """A row for three markets conflicts on each of them."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        groups.setdefault(finding.sources, []).append(finding)
    return [replace(group[0], parts=tuple(group)) for group in groups.values()]


def _paired(statements: list[Statement], moved: bool) -> list[Statement]:
    """A struck value beside a live one is its old value. Alone it is a repeal, unless it moves to the Guide."""
    struck: dict[Scope, list[Statement]] = {}
    for statement in statements:
        if statement.struck:
            struck.setdefault(statement.scope, []).append(statement)
    live = []
    for statement in (statement for statement in statements if not statement.struck):
        olds = [
            old.outcome for old in struck.get(statement.scope, []) if old.outcome not in (statement.outcome, UNRESOLVED)
        ]
        live.append(replace(statement, old=tuple(dict.fromkeys([*statement.old, *olds]))))
    scopes = {statement.scope for statement in live}
    alone = [statement for scope, group in struck.items() if scope not in scopes for statement in group]
    if moved:
        return live + [replace(statement, struck=False) for statement in alone]
    return live + [
        statement
        for statement in alone
        if statement.scope.minus_all(scope for scope in scopes if scope.subject == statement.scope.subject)
    ]


def _repeals(struck: list[Statement]) -> list[Statement]:
    """One for each scope. It keeps any other values struck there, for they show that some label was not read."""
    merged: dict[Scope, Statement] = {}
    for statement in struck:
        first = merged.setdefault(statement.scope, replace(statement, old=()))
        if statement.outcome not in (first.outcome, *first.old):
            merged[first.scope] = replace(first, old=(*first.old, statement.outcome))
    return list(merged.values())


def _without_conflicts(statements: list[Statement], conflicts: list[tuple[Statement, Statement]]) -> list[Statement]:
    merged: dict[Scope, Statement] = {}
    for statement in statements:
        first = merged.setdefault(statement.scope, statement)
        if first.outcome.digest and statement.outcome.digest and first.outcome != statement.outcome:
            digest = hashlib.sha256((first.outcome.digest + statement.outcome.digest).encode()).hexdigest()[:12]
            figures = first.outcome.figures + statement.outcome.figures
            merged[first.scope] = replace(first, outcome=replace(first.outcome, figures=figures, digest=digest))
        elif first.relative and not statement.relative:
            # "The limit is doubled. It is thus 10%": a figure says more than a word does.
            merged[first.scope] = statement
        elif first.outcome != statement.outcome and not statement.relative:
            if UNRESOLVED not in (first.outcome, statement.outcome):
                conflicts.append((first, statement))
            sources = tuple(dict.fromkeys(first.sources + statement.sources))
            merged[first.scope] = replace(first, outcome=UNRESOLVED, sources=sources)
        elif statement.old and not first.old:
            merged[first.scope] = replace(first, old=statement.old)
    by_facts: dict[tuple[str, ...], list[Statement]] = {}
    for statement in merged.values():
        by_facts.setdefault(tuple(statement.scope), []).append(statement)
    for group in by_facts.values():
        for first, second in combinations(group, 2):
            if _tie(first, second) and (shared := first.scope.intersection(second.scope)) not in merged:
                conflicts.append((first, second))
                merged[shared] = replace(
                    first, scope=shared, outcome=UNRESOLVED, sources=first.sources + second.sources
                )
    return list(merged.values())


def _tie(first: Statement, other: Statement) -> bool:
    """They overlap and differ, and on the earliest fact that tells them apart neither is the narrower."""
    if first.outcome == other.outcome or not first.scope.overlaps(other.scope) or first.outcome.digest:
        return False
    fact = next(fact for fact in first.scope if first.scope[fact] != other.scope[fact])
    mine, theirs = first.scope[fact], other.scope[fact]
    return bool(mine & ~theirs) and bool(theirs & ~mine) and UNRESOLVED not in (first.outcome, other.outcome)


def _among_segments(statement: Statement, siblings: list[Statement]) -> Statement:
    """ "All other segments" is not the market's general rule: with no segment given, it must not answer."""
    if not statement.residual or {"segment", "instrument"} & set(statement.scope):
        return statement
    taken = frozenset(name for row in siblings if "segment" in row.scope for name in row.scope["segment"].values)
    return (
        replace(statement, scope=statement.scope.replacing({"segment": Names(taken, negated=True)}))
        if taken
        else statement
    )


def _guards(statements: list[Statement]) -> list[Statement]:
    """A leverage that an instrument's own table lacks must not fall to the table for other instruments."""
    pointed = {
        Scope({"instrument": row.scope["instrument"]}): row
        for row in reversed(statements)
        if "instrument" in row.scope and "leverage" in row.scope
        if all(low[0] == high[0] for low, high in row.scope["leverage"].spans)
    }
    stated = {row.scope for row in statements}
    return [
        replace(row, scope=scope, outcome=UNKNOWN, old=(), residual=True)
        for scope, row in pointed.items()
        if scope not in stated
    ]
