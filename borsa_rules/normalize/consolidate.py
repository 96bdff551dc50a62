"""Makes one language's statements consistent: repeats merged, struck values paired, conflicts unresolved."""

import hashlib
from collections.abc import Collection
from dataclasses import replace
from itertools import combinations

from borsa_rules.model.conditions import Names
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement, by_topic


def consolidate(statements: list[Statement], moves: Collection[str]) -> tuple[list[Statement], list[Finding]]:
    result: list[Statement] = []
    findings: list[Finding] = []
    for topic, group in by_topic(statements).items():
        conflicts: list[tuple[Statement, Statement]] = []
        for day in dict.fromkeys(statement.effective for statement in group):
            dated = [one for one in group if one.effective == day]
            read = _paired([one for one in dated if not one.blanket], moved=topic[0] in moves)
            live = _without_conflicts([one for one in read if not one.struck], conflicts)
            result += [_among_segments(one, live) for one in live] + _guards(live)
            result += {one.scope: one for one in read if one.struck}.values()
            result += {one.scope: replace(one, struck=False) for one in dated if one.blanket}.values()
        if conflicts:
            first, second = conflicts[0]
            values = f"{describe_outcome(first.outcome)} and {describe_outcome(second.outcome)}"
            subject = f"{describe_topic(topic)} ({first.sources[0].language})"
            message = f"{subject}: both {values} for {describe_scope(first.scope)}."
            sources = dict.fromkeys(source for pair in conflicts for one in pair for source in one.sources)
            findings.append(Finding("conflicting_values", message, tuple(sources)))
    return result, findings


def _paired(statements: list[Statement], moved: bool) -> list[Statement]:
    """A struck value beside a live one is its old value. Alone it is a repeal, unless it moves to the Guide."""
    live = [one for one in statements if not one.struck]
    scopes = {one.scope for one in live}
    struck = [one for one in statements if one.struck]
    old: dict[Scope, list[Statement]] = {}
    for one in struck:
        old.setdefault(one.scope, []).append(one)
    live = [
        replace(
            one,
            old=tuple(
                dict.fromkeys(o.outcome for o in old.get(one.scope, []) if o.outcome not in (one.outcome, UNRESOLVED))
            ),
        )
        for one in live
    ]
    alone = [one for one in struck if one.scope not in scopes]
    if moved:
        return live + [replace(one, struck=False) for one in alone]
    return live + [
        one for one in alone if one.scope.minus_all(o.scope for o in live if o.scope.subject == one.scope.subject)
    ]


def _without_conflicts(statements: list[Statement], conflicts: list[tuple[Statement, Statement]]) -> list[Statement]:
    merged: dict[Scope, Statement] = {}
    for one in statements:
        first = merged.setdefault(one.scope, one)
        if first.outcome.digest and one.outcome.digest and first.outcome != one.outcome:
            digest = hashlib.sha256((first.outcome.digest + one.outcome.digest).encode()).hexdigest()[:12]
            merged[one.scope] = replace(
                first,
                outcome=replace(first.outcome, figures=first.outcome.figures + one.outcome.figures, digest=digest),
            )
        elif first.outcome != one.outcome:
            conflicts += [(first, one)] * (UNRESOLVED not in (first.outcome, one.outcome))
            merged[one.scope] = replace(
                first, outcome=UNRESOLVED, sources=tuple(dict.fromkeys(first.sources + one.sources))
            )
    by_facts: dict[tuple[str, ...], list[Statement]] = {}
    for one in merged.values():
        by_facts.setdefault(tuple(one.scope), []).append(one)
    for group in by_facts.values():
        for one, other in combinations(group, 2):
            if _tie(one, other) and (shared := one.scope.intersection(other.scope)) not in merged:
                conflicts.append((one, other))
                merged[shared] = replace(one, scope=shared, outcome=UNRESOLVED, sources=one.sources + other.sources)
    return list(merged.values())


def _tie(one: Statement, other: Statement) -> bool:
    """They overlap and differ, and on the first fact that tells them apart neither is the narrower."""
    if one.outcome == other.outcome or not one.scope.overlaps(other.scope) or one.outcome.digest:
        return False
    fact = next(fact for fact in one.scope if one.scope[fact] != other.scope[fact])
    mine, theirs = one.scope[fact], other.scope[fact]
    return bool(mine & ~theirs) and bool(theirs & ~mine) and UNRESOLVED not in (one.outcome, other.outcome)


def _among_segments(statement: Statement, siblings: list[Statement]) -> Statement:
    """ "All other segments" is not the market's general rule: with no segment given, it must not answer."""
    if not statement.residual or {"segment", "instrument"} & set(statement.scope):
        return statement
    taken = frozenset(name for one in siblings if "segment" in one.scope for name in one.scope["segment"].values)
    return (
        replace(statement, scope=statement.scope.replacing({"segment": Names(taken, negated=True)}))
        if taken
        else statement
    )


def _guards(statements: list[Statement]) -> list[Statement]:
    """A leverage that an instrument's own table lacks must not fall to the table for other instruments."""
    pointed = {
        Scope({"instrument": one.scope["instrument"]}): one
        for one in reversed(statements)
        if "instrument" in one.scope and "leverage" in one.scope
        if all(low[0] == high[0] for low, high in one.scope["leverage"].spans)
    }
    stated = {one.scope for one in statements}
    return [
        replace(one, scope=scope, outcome=UNKNOWN, old=(), residual=True)
        for scope, one in pointed.items()
        if scope not in stated
    ]
