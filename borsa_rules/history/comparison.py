"""Compares two sets of statements on one topic by the value that each case gets, however the rows are divided."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from borsa_rules.history.overlaps import OverlapIndex, in_order_tried
from borsa_rules.model.catalog import Catalog, catalog
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, coalesce
from borsa_rules.model.statement import Statement

# An old and a new statement. None means that the side has no rule for the cases.
_Pair = tuple[Statement | None, Statement | None]
# Each statement's outcome as comparable text. It is empty if the outcome is equivalent to having no rule.
_Meanings = Mapping[Statement | None, str]


@dataclass(frozen=True)
class ValueDifference:
    """Some cases whose old and new values differ. `old` or `new` is None if that side has no rule for them."""

    scope: Scope
    old: Statement | None
    new: Statement | None

    @property
    def either(self) -> Statement:
        """The new statement, or the old one if there is no new one."""
        statement = self.new or self.old
        assert statement
        return statement


class _Piece(NamedTuple):
    """Some cases that a statement decides, with the statement that decides them on the other side."""

    scope: Scope
    statement: Statement
    counterpart: Statement | None


def differences(
    old: Sequence[Statement],
    new: Sequence[Statement],
    *,
    merge: bool = False,
    exact: bool = False,
    only: Collection[Statement] | None = None,
) -> list[ValueDifference]:
    """Return the cases for which the two sides differ.

    With `merge`, one difference may cover several old statements with equal values, and cites the first.
    With `exact`, a rule that partly ends or begins is reported for that part only, and not for its whole scope.
    With `only`, just the cases that those statements decide are compared.
    """
    meanings = _meanings([*old, *new])
    changed = _in_changed_rows(old, new, meanings)
    if only is not None:
        changed.intersection_update(only)
    if not changed:
        return []
    old_side, new_side = OverlapIndex(in_order_tried(old)), OverlapIndex(in_order_tried(new))
    new_pieces, old_pieces = _line_up(new_side, old_side, changed), _line_up(old_side, new_side, changed)
    continued = _continued([*new_pieces, *old_pieces] if exact else [])
    groups: dict[tuple[object, Statement | None], list[tuple[Statement | None, Scope]]] = {}
    for (before, after), scopes in _differing_pairs(new_pieces, old_pieces, meanings).items():
        key = meanings[before] if merge and before and after else before
        named = _named_cases(before, after, scopes, continued)
        groups.setdefault((key, after), []).extend((before, scope) for scope in named)
    merged: list[ValueDifference] = []
    for (_, after), group in groups.items():
        merged += _merged(group, after, meanings)
    return sorted(dict.fromkeys(merged), key=_display_order)


def is_like_no_rule(outcome: Outcome) -> bool:
    """Return whether an outcome is equivalent to having no rule: a repeal, or an adjustment by a factor of 1."""
    return outcome.status == "unknown" or (outcome.factor == 1 and not outcome.of)


def other_facts(difference: ValueDifference, rules: OverlapIndex) -> list[str]:
    """Return the facts by which the other side's `rules` divide the cases of a rule that has no counterpart.

    For example, if a table by reference price replaces one by static price, an old row gets ["reference_price"].
    """
    scope = difference.either.scope
    facts: set[str] = set()
    for rule in rules.overlapping(difference.scope):
        if not is_like_no_rule(rule.outcome) and not _comparable(scope, rule.scope):
            facts.update(rule.scope.bands, _classifying_facts(rule.scope) & rule.scope.keys())
    return sorted(facts.difference(scope), key=catalog().fact_order.__getitem__)


def exceptions(scope: Scope, stated: Statement | None, rules: OverlapIndex) -> Iterator[Scope]:
    """Yield the extra conditions of each rule that gives some case in `scope` another outcome than `stated` does.

    The rules come in the order in which they are tried.
    """
    undecided = [scope]
    for rule in rules.overlapping(scope):
        agrees = rule.outcome == stated.outcome if stated else is_like_no_rule(rule.outcome)
        decided, undecided = split_by(undecided, rule.scope)
        if not agrees and any(is_possible(cases, rule.market) for cases in decided):
            yield Scope({fact: test for fact, test in rule.scope.items() if not scope.within(Scope({fact: test}))})
        if not undecided:
            return


def split_by(pieces: Sequence[Scope], scope: Scope) -> tuple[list[Scope], list[Scope]]:
    """Return the parts of some pieces that are inside a scope, and the parts that are outside it."""
    inside, outside = [], []
    for piece in pieces:
        if not piece.overlaps(scope):
            outside.append(piece)
        elif piece.within(scope):
            inside.append(piece)
        else:
            inside.append(piece.intersection(scope))
            outside += piece.minus(scope)
    return inside, outside


def _meanings(statements: Sequence[Statement]) -> _Meanings:
    prose_languages = {statement.sources[0].language for statement in statements if statement.outcome.digest}
    meanings: dict[Statement | None, str] = {None: ""}
    for statement in statements:
        outcome = statement.outcome
        if is_like_no_rule(outcome):
            meanings[statement] = ""
        elif outcome.digest and len(prose_languages) > 1:
            # Prose in two languages can only be compared by its figures.
            meanings[statement] = repr(sorted(outcome.figures))
        else:
            meanings[statement] = repr(outcome.to_json())
    return meanings


def _in_changed_rows(old: Sequence[Statement], new: Sequence[Statement], meanings: _Meanings) -> set[Statement]:
    """Return the statements whose scope the other side lacks, or has with a different value."""
    before, after = ({(row.blanket, row.scope): meanings[row] for row in side} for side in (old, new))
    changed = {key for key, _ in before.items() ^ after.items()}
    return {row for row in (*old, *new) if (row.blanket, row.scope) in changed}


def _line_up(side: OverlapIndex, opposite: OverlapIndex, selected: set[Statement]) -> list[_Piece]:
    """Return the cases that each selected statement decides, split by which `opposite` statement decides them."""
    pieces = []
    for position, statement in enumerate(side.statements):
        if statement not in selected:
            continue
        ahead = tuple(other.scope for other in side.overlapping(statement.scope, before=position))
        counterparts = opposite.overlapping(statement.scope)
        shares, unmatched = _shares(statement.scope, ahead, tuple(other.scope for other in counterparts), catalog())
        for counterpart, share in zip(counterparts, shares, strict=True):
            pieces += [_Piece(cases, statement, counterpart) for cases in share]
        pieces += [_Piece(cases, statement, None) for cases in unmatched]
    return pieces


# The tables of several parameters often have the same rows, and a build compares each pair of editions twice.
@lru_cache(maxsize=8192)
def _shares(
    row: Scope, ahead: tuple[Scope, ...], opposite: tuple[Scope, ...], _catalog: Catalog
) -> tuple[list[list[Scope]], list[Scope]]:
    """Split a row's cases, less those of the rows `ahead`, into a share for each `opposite` row and a remainder."""
    shares, unmatched = [], row.minus_all(ahead)
    for scope in opposite:
        share: list[Scope] = []
        if unmatched and _comparable(row, scope):
            share, unmatched = split_by(unmatched, scope)
        shares.append(share)
    return shares, unmatched


def _continued(pieces: Sequence[_Piece]) -> dict[Statement, dict[Scope, None]]:
    """Return the scopes of each statement's counterparts, in order."""
    scopes: dict[Statement, dict[Scope, None]] = {}
    for _, statement, counterpart in pieces:
        if counterpart:
            scopes.setdefault(statement, {})[counterpart.scope] = None
    return scopes


def _differing_pairs(
    new_pieces: Sequence[_Piece], old_pieces: Sequence[_Piece], meanings: _Meanings
) -> dict[_Pair, list[Scope]]:
    """Return the possible cases on which each pair of statements differs."""
    pairs: dict[_Pair, list[Scope]] = {}
    for pieces in (new_pieces, old_pieces):
        for scope, statement, counterpart in pieces:
            pair = (counterpart, statement) if pieces is new_pieces else (statement, counterpart)
            # The difference is reported for the rows' whole intersection, so one differing piece is enough.
            if counterpart and pair in pairs:
                continue
            if meanings[statement] != meanings[counterpart] and is_possible(scope, statement.market):
                pairs.setdefault(pair, []).append(scope)
    return pairs


def _named_cases(
    old: Statement | None,
    new: Statement | None,
    pieces: Sequence[Scope],
    continued: Mapping[Statement, Collection[Scope]],
) -> list[Scope]:
    """Return the scopes to report for a difference: the rows' own, without subtracting their exceptions."""
    if old and new:
        return [old.scope.intersection(new.scope)]
    row = old or new
    assert row
    successors = tuple(continued[row]) if row in continued else None
    return _ended_cases(row.scope, row.market, tuple(pieces), successors, catalog())


@lru_cache(maxsize=8192)
def _ended_cases(
    row: Scope, market: str, pieces: tuple[Scope, ...], successors: tuple[Scope, ...] | None, _catalog: Catalog
) -> list[Scope]:
    """Return the scopes to report for the pieces of a row that have no counterpart, less the `successors`."""
    named = coalesce(_as_named_by(row, piece) for piece in pieces)
    if successors is None:
        return named
    ended = (rest for scope in named for rest in _outside(scope, successors, pieces))
    return [rest for rest in ended if is_possible(rest, market)]


def _outside(scope: Scope, taken: Sequence[Scope], wanted: Sequence[Scope]) -> Iterator[Scope]:
    """Yield the parts of a scope that none of `taken` covers, if they share a case with one of `wanted`."""
    waiting = [(scope, taken, wanted)]
    while waiting:
        part, taken, wanted = waiting.pop()
        wanted = list(filter(part.overlaps, wanted))
        if not wanted:
            continue
        taken = list(filter(part.overlaps, taken))
        if taken:
            waiting += [(rest, taken[1:], wanted) for rest in reversed(part.minus(taken[0]))]
        else:
            yield part


def _as_named_by(row: Scope, piece: Scope) -> Scope:
    added = [fact for fact in piece if fact not in row and fact not in piece.bands]
    return piece.without(*added) if added else piece


def _merged(
    group: Sequence[tuple[Statement | None, Scope]], new: Statement | None, meanings: _Meanings
) -> Iterator[ValueDifference]:
    """Yield as few differences as cover the cases that a new statement takes over from some old ones."""
    for scope in coalesce(scope for _, scope in group):
        old = next(old for old, part in group if part.overlaps(scope))
        yield ValueDifference(scope, old if meanings[old] else None, new if meanings[new] else None)


def _display_order(difference: ValueDifference) -> tuple[object, ...]:
    scope = difference.scope
    return scope.subject.key, [band.spans for band in scope.bands.values()], scope.key


def _comparable(first: Scope, second: Scope) -> bool:
    """Return whether two rows use compatible facts. Bands of static price and of reference price are not."""
    if first == second:
        return True
    bands = set(first.bands), set(second.bands)
    kinds = _classifying_facts(first), _classifying_facts(second)
    return all(left <= right or right <= left for left, right in (bands, kinds))


def _classifying_facts(scope: Scope) -> set[str]:
    """Return the facts by which a row classifies funds. Leverage without an ETF class counts as `underlying`."""
    facts = {fact for fact in ("etf_class", "underlying") if fact in scope}
    if "leverage" in scope and "etf_class" not in scope:
        facts.add("underlying")
    return facts
