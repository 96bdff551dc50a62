"""Compares two sets of statements on one topic by what they mean, not by how their rows are cut."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from borsa_rules.model.catalog import catalog
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, coalesce
from borsa_rules.model.statement import Statement

Meaning = Callable[[Statement], str]


@dataclass(frozen=True)
class ValueDifference:
    """Cases for which two sides differ. None is a side that says nothing."""

    scope: Scope
    old: Statement | None
    new: Statement | None

    @property
    def either(self) -> Statement:
        statement = self.new or self.old
        assert statement
        return statement


def differences(
    old: Sequence[Statement], new: Sequence[Statement], merge: bool = False, *, exact: bool = False
) -> list[ValueDifference]:
    """Return the cases for which the two sides differ.

    With `merge`, a difference may span several old statements, and names the first. With `exact`, a rule that
    only partly ends or begins is named by that part: one for all roles that is restated for members ends for the rest.
    """
    old, new = (sorted(side, key=lambda one: one.precedence) for side in (old, new))
    same_words = len({one.sources[0].language for one in (*old, *new) if one.outcome.digest}) == 1

    def meaning(statement: Statement | None) -> str:
        outcome = statement and statement.outcome
        if not outcome or is_silent(outcome):
            return ""
        # Prose in two languages can only be compared by its figures.
        return repr(sorted(outcome.figures)) if outcome.digest and not same_words else repr(outcome.to_json())

    changed = _changed_rows(old, new, meaning)
    pieces: dict[tuple[Statement | None, Statement | None], list[Scope]] = {}
    continued: dict[Statement, dict[Scope, None]] = {}
    for side, other in ((new, old), (old, new)):
        for index, statement in enumerate(side):
            for scope, match in _meetings(statement, side[:index], other) if _row(statement) in changed else ():
                if exact and match:
                    continued.setdefault(statement, {})[match.scope] = None
                if meaning(statement) != meaning(match) and is_possible(scope, statement.market):
                    pieces.setdefault((match, statement) if side is new else (statement, match), []).append(scope)
    alike: dict[tuple[object, Statement | None], list[tuple[Statement | None, Scope]]] = {}
    for (before, after), scopes in pieces.items():
        key = (meaning(before) if merge and before and after else before, after)
        outline = _outline(before, after, scopes)
        alone = None if before and after else before or after
        if alone and alone in continued:
            rest = (left for scope in outline for left in scope.minus_all(continued[alone]))
            outline = [left for left in rest if any(map(left.overlaps, scopes)) and is_possible(left, alone.market)]
        alike.setdefault(key, []).extend((before, scope) for scope in outline)
    found = []
    for (_, after), group in alike.items():
        for scope in coalesce(scope for _, scope in group):
            before = next(before for before, part in group if part.overlaps(scope))
            found.append(ValueDifference(scope, before if meaning(before) else None, after if meaning(after) else None))
    return sorted(
        dict.fromkeys(found),
        key=lambda one: (one.scope.subject.key, [c.spans for c in one.scope.bands.values()], one.scope.key),
    )


def is_silent(outcome: Outcome) -> bool:
    """Return whether it is as good as no rule: a repeal, or an adjustment that adjusts nothing."""
    return outcome.status == "unknown" or (outcome.factor == 1 and not outcome.of)


def other_facts(difference: ValueDifference, rules: Sequence[Statement]) -> list[str]:
    """Return the facts by which the other side's `rules` divide the cases of a rule that has no counterpart.

    When a table by static price gives way to one by reference price, its rows end, but their cases keep a value.
    """
    own = difference.either.scope
    unlike = (rule for rule in rules if rule.scope.overlaps(difference.scope) and not is_silent(rule.outcome))
    scopes = (rule.scope for rule in unlike if not _comparable(own, rule.scope))
    facts = {fact for scope in scopes for fact in (*scope.bands, *_kinds(scope)) if fact in scope}
    return [fact for fact in catalog().facts if fact in facts and fact not in own]


def exceptions(scope: Scope, stated: Statement | None, rules: Sequence[Statement]) -> Iterator[Scope]:
    """Yield what singles out each of `rules` that gives some case in the scope another outcome than `stated` does.

    The rules come in the order in which they are tried.
    """
    left = [scope]
    for rule in (rule for rule in rules if scope.overlaps(rule.scope)):
        agrees = rule.outcome == stated.outcome if stated else is_silent(rule.outcome)
        shared = (piece.intersection(rule.scope) for piece in left if piece.overlaps(rule.scope))
        if not agrees and any(is_possible(cases, rule.market) for cases in shared):
            yield Scope({fact: own for fact, own in rule.scope.items() if not scope.within(Scope({fact: own}))})
        if not (left := [rest for piece in left for rest in piece.minus(rule.scope)]):
            return


def _row(statement: Statement) -> str:
    return f"{statement.blanket} {statement.scope.key}"


def _changed_rows(old: Sequence[Statement], new: Sequence[Statement], meaning: Meaning) -> set[str]:
    """Rows that are alike on both sides need no closer look."""
    before, after = ({_row(one): meaning(one) for one in side} for side in (old, new))
    if before == after or not before or not after:
        return set() if before == after else {*before, *after}
    from deepdiff import DeepDiff

    report = DeepDiff(before, after, view="tree", threshold_to_diff_deeper=0)
    return {level.path(output_format="list")[0] for levels in report.values() for level in levels}


def _meetings(
    statement: Statement, ahead: Sequence[Statement], other: Sequence[Statement]
) -> Iterator[tuple[Scope, Statement | None]]:
    """The cases that a statement decides, split by which statement decides them on the other side."""
    rest = statement.scope.minus_all(one.scope for one in ahead)
    for candidate in other:
        if rest and statement.scope.overlaps(candidate.scope) and _comparable(statement.scope, candidate.scope):
            yield from (
                (piece.intersection(candidate.scope), candidate) for piece in rest if piece.overlaps(candidate.scope)
            )
            rest = [left for piece in rest for left in piece.minus(candidate.scope)]
    yield from ((piece, None) for piece in rest)


def _comparable(one: Scope, other: Scope) -> bool:
    """A table by static price and one by reference price have no rows in common."""
    return all(
        set(a) <= set(b) or set(b) <= set(a) for a, b in ((one.bands, other.bands), (_kinds(one), _kinds(other)))
    )


def _kinds(scope: Scope) -> set[str]:
    return {"etf_class", "underlying"} & set(scope) | (
        {"underlying"} if "leverage" in scope and "etf_class" not in scope else set()
    )


def _outline(old: Statement | None, new: Statement | None, pieces: list[Scope]) -> list[Scope]:
    """Names the cases as the rows do, without spelling out the exceptions that narrower rows make."""
    rows = [one.scope for one in (old, new) if one]
    whole = rows[0].intersection(rows[-1])
    if old and new:
        return [whole]
    return coalesce(
        Scope({fact: piece[fact] for fact in piece if fact in whole or fact in piece.bands}) for piece in pieces
    )
