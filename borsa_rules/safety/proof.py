"""Does the patch apply? Its old figures are held against the history, as the context lines of a diff are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from borsa_rules.history.amendment import aimed_at, is_exception
from borsa_rules.history.timeline import Patch
from borsa_rules.model.catalog import FACTS, PARAMETERS
from borsa_rules.model.conditions import plain
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope
from borsa_rules.model.sign import Sign
from borsa_rules.model.statement import Proof, Statement

_PRICES = {"price", "reference_price", "static_price", "bid_price"}
# One drafter names these where another leaves them to the chapter.
_OFTEN_IMPLIED = ("instrument", "role", "underlying", "etf_class", "order_type", "basis", "sector", "spac")
_WHOLE_FALL = Decimal(100)


@dataclass(frozen=True)
class Proved:
    """What a statement becomes. `mismatch` is the rule whose value it should have struck."""

    statements: Sequence[Statement] = ()
    signs: Sequence[Sign] = ()
    mismatch: Statement | None = None


def prove(statement: Statement, siblings: Sequence[Statement], patch: Patch) -> Proved:
    """`siblings` are all that the patch says on the same topic."""
    if "isin" in statement.scope:
        return Proved([_for_one_instrument(statement)] if not statement.affirms else [])
    held = patch.in_force(statement.topic)
    statement = _on_the_held_price(statement, held)
    restates = (
        statement.relative or all(old.outcome == statement.outcome for old in aimed_at(statement, held))
        if statement.affirms
        else False
    )
    if restates and not _is_excepted(statement, siblings):
        return Proved()
    if statement.relative:
        return _worked_out(statement, patch)
    if not (statement.old or statement.own_words or statement.struck):
        return Proved([statement])
    aimed = [old for old in aimed_at(statement, held) if old.outcome.status not in ("unresolved", "unknown")]
    if statement.struck:
        is_held = any(old.outcome == statement.outcome for old in aimed)
        return Proved(
            [statement], _unended(statement, aimed, siblings, patch), aimed[0] if aimed and not is_held else None
        )
    proved = _against_old_value(statement, aimed, siblings, patch) if statement.old and aimed else Proved([statement])
    if statement.old and not statement.own_words:
        proved = replace(proved, signs=[*proved.signs, *_unended(statement, aimed, siblings, patch)])
    if statement.own_words and proved.statements:
        return replace(proved, signs=[*proved.signs, *_segments_alike(statement, aimed, siblings, held)])
    return proved


def _unended(
    statement: Statement, aimed: Sequence[Statement], siblings: Sequence[Statement], patch: Patch
) -> list[Sign]:
    """A struck value must end. If no rule that the words point to has it, those that do have it are in doubt."""
    struck = {*statement.old, *([statement.outcome] if statement.struck else [])}
    # A general rule may have the same value by chance.
    alike = [old for old in aimed if not statement.loose or old.scope.subject.keys() >= statement.scope.subject.keys()]
    struck -= {old.outcome for old in alike}
    if patch.edition.identity.whole or not (
        statement.loose or len(statement.old) > (not statement.struck) or not aimed
    ):
        return []
    if any(old.outcome == statement.outcome for old in aimed) and not statement.struck:
        return []
    return [
        _doubt(replace(statement, struck=False, outcome=UNRESOLVED), Code.OLD_VALUE_MISMATCH, old.scope)
        for old in patch.in_force(statement.topic)
        if old not in aimed and old.outcome in struck and old.scope.bands.keys() <= statement.scope.bands.keys()
        # A lost "other than" turns a yes into a no.
        if old.scope.without(*(fact for fact in old.scope if FACTS[fact]["type"] == "boolean")).overlaps(
            statement.scope
        )
        if old.scope.minus_all(other.scope for other in siblings if other is not statement)
    ]


def _for_one_instrument(statement: Statement) -> Statement:
    """ "Its limits are doubled" follows the general rule, so it is an adjustment of that."""
    if statement.relative and not statement.relative.parameter:
        return replace(
            statement, outcome=Outcome(factor=statement.relative.factor), adjusts="instrument", relative=None
        )
    return statement


def _on_the_held_price(statement: Statement, held: Sequence[Statement]) -> Statement:
    """Bands of "price" are on whichever price the rules in force have theirs."""
    axes = (
        {fact for old in held if old.scope.overlaps(statement.scope) for fact in old.scope.bands}
        if "price" in statement.scope
        else set()
    )
    if "price" in axes or len(axes & _PRICES) != 1:
        return statement
    (axis,) = axes & _PRICES
    return replace(statement, scope=statement.scope.without("price").replacing({axis: statement.scope["price"]}))


def _is_excepted(kept: Statement, siblings: Sequence[Statement]) -> bool:
    """ "Rights stay as they are" matters only beside a change that would take them in."""
    changes = [other for other in siblings if not other.affirms and other.scope.overlaps(kept.scope)]
    return not kept.residual and any(
        not other.scope.within(kept.scope) and kept.precedence < other.precedence for other in changes
    )


def _worked_out(statement: Statement, patch: Patch) -> Proved:
    relative = statement.relative
    assert relative
    plain_statement = replace(statement, relative=None)
    if relative.parameter and relative.market:
        model = replace(statement, scope=relative.scope, own_words=False)
        found = aimed_at(model, patch.in_force((relative.parameter, relative.market, "")))
        whole = [old for old in found if old.outcome.numbers or old.outcome.status == "no_limit"]
        copies = {_with_bands_of(statement.scope, old.scope): old.outcome for old in whole}
        if (
            not found
            or len(whole) < len(found)
            or any(copies[_with_bands_of(statement.scope, old.scope)] != old.outcome for old in whole)
        ):
            return Proved(signs=[Sign.of(statement, Code.UNREAD_CHANGE)])
        return Proved([replace(plain_statement, scope=scope, outcome=outcome) for scope, outcome in copies.items()])
    held = [old for old in patch.in_force(statement.topic) if old.scope.overlaps(statement.scope) and not old.blanket]
    scaled: dict[Scope, Statement] = {}
    for old in sorted(held, key=lambda old: old.precedence):
        scope = old.scope.intersection(statement.scope)
        # An exception by session or phase is not "the limit". One by segment is.
        if not is_exception(old, statement, []) or "currency" in old.scope:
            outcome = _scaled(old.outcome, relative.factor)
            scaled.setdefault(
                scope, replace(plain_statement, scope=scope, outcome=outcome, residual=old.residual, own_words=False)
            )
    return Proved(list(scaled.values()))


def _with_bands_of(scope: Scope, model: Scope) -> Scope:
    return scope.replacing(
        {fact: ranges for fact, ranges in model.bands.items() if fact not in scope and fact != "leverage"}
    )


def _scaled(outcome: Outcome, factor: Decimal) -> Outcome:
    """A price cannot fall by more than all of it, so "+600%; -100%" doubled keeps its -100%."""
    if outcome.up is not None and outcome.down is not None:
        floored = outcome.down == _WHOLE_FALL != outcome.up and factor > 1
        return replace(outcome, up=outcome.up * factor, down=outcome.down if floored else outcome.down * factor)
    return outcome.with_key(plain(outcome.numbers[0] * factor)) if outcome.numbers else outcome


def _against_old_value(
    statement: Statement, aimed: list[Statement], siblings: Sequence[Statement], patch: Patch
) -> Proved:
    def matches(old: Statement) -> bool:
        return any(_is_old(struck, old.outcome, statement.outcome) for struck in statement.old)

    measures = [rule.statement for rule in patch.measures.get(statement.topic, [])]
    # Cases that have a row of their own, or that are struck out of their old row to join this one.
    narrower = [other.scope for other in siblings if other.precedence < statement.precedence or other.struck]
    aimed = [old for old in aimed if old.scope.intersection(statement.scope).minus_all(narrower)] or aimed
    matched = [old for old in aimed if matches(old)]
    others = [old for old in aimed if old not in matched and old.outcome != statement.outcome]
    if not matched:
        # The Guide that a Notice announced repeats the Notice's redline; and a measure's value may be the old one.
        if not others or any(matches(measure) and measure.scope.overlaps(statement.scope) for measure in measures):
            return Proved([statement])
        return _unproved(statement, others, patch)
    proved = replace(statement, proof=(Proof.OLD_VALUE, *statement.proof))
    merges_bands = bool(statement.scope.bands) and all(old.scope.subject == statement.scope.subject for old in others)
    others = [old for old in others if _decides_some(old, statement, narrower, patch)]
    if statement.listed and not statement.loose and not statement.own_words:
        # A name added to a label leaves the row of "the others", where nothing need be struck.
        others = [old for old in others if not old.residual and old.precedence < statement.precedence]
    if not others or merges_bands or patch.edition.identity.whole:
        return Proved([proved], [] if statement.own_words else _left_standing(statement, matched, siblings))
    if statement.listed:
        doubts = [_doubt(statement, Code.OLD_VALUE_MISMATCH, old.scope.intersection(statement.scope)) for old in others]
        return Proved([proved], doubts)
    # The label was read too widely: only the cases that had the old value change, if they are a clear group.
    is_clear = len(matched) == 1 or not {old.scope.subject for old in matched} & {old.scope.subject for old in others}
    if (
        statement.loose
        or not is_clear
        or (statement.own_words and any(old.scope.bands for old in matched) and len(matched) > 1)
    ):
        return Proved(signs=[_doubt(statement, Code.OLD_VALUE_MISMATCH, statement.scope)])
    return Proved(
        [
            replace(proved, scope=old.scope.intersection(statement.scope), residual=old.residual, own_words=False)
            for old in matched
        ]
    )


def _names_in(scope: Scope, row: Scope) -> Scope:
    return Scope({fact: named for fact, named in scope.subject.items() if fact in row.subject})


def _decides_some(old: Statement, statement: Statement, stated: Sequence[Scope], patch: Patch) -> bool:
    """Whether the old rule gives the answer for any of the statement's cases, with narrower rules ahead of it."""
    ahead = [other.scope for other in patch.in_force(old.topic) if other.precedence < old.precedence]
    pieces = old.scope.intersection(statement.scope).minus_all([*stated, *ahead])
    return any(is_possible(piece, old.market) for piece in pieces)


def _left_standing(statement: Statement, matched: Sequence[Statement], siblings: Sequence[Statement]) -> list[Sign]:
    """A struck value ends. If the new one is read for fewer cases than the old one had, the rest are in doubt."""
    signs = []
    for old in matched:
        narrows = any(fact not in old.scope for fact in statement.scope.subject.without(*_OFTEN_IMPLIED))
        is_cut = statement.loose and not old.scope.subject.within(_names_in(statement.scope, old.scope))
        if (is_cut or narrows) and old.scope.minus_all(other.scope for other in siblings):
            signs.append(_doubt(statement, Code.UNKNOWN_LABEL, old.scope))
    return signs


def _doubt(statement: Statement, code: Code, scope: Scope) -> Sign:
    sign = Sign.of(replace(statement, scope=scope), code)
    return replace(sign, own_words=statement.own_words, row=statement.row)


def _unproved(statement: Statement, aimed: list[Statement], patch: Patch) -> Proved:
    """Editions may be missing. But if the old value is a neighbour's, the label was more likely misread."""
    if patch.edition.identity.whole:
        return Proved([statement], mismatch=aimed[0])
    family = PARAMETERS[statement.parameter].family
    neighbours = [
        rule.statement
        for topic, rules in patch.held.items()
        if topic[1:] == statement.topic[1:] and PARAMETERS[topic[0]].family == family
        for rule in rules
        if rule.statement.outcome in statement.old
        and (topic == statement.topic or rule.statement.scope.overlaps(statement.scope))
    ]
    is_row = statement.row and not statement.loose and _row_is_proved(statement, patch)
    if is_row or not (statement.own_words or statement.loose or (neighbours and not statement.scope.bands)):
        return Proved([statement], mismatch=aimed[0])
    suspects = [replace(statement, parameter=other.parameter, scope=other.scope) for other in neighbours]
    return Proved(signs=[_doubt(suspect, Code.OLD_VALUE_MISMATCH, suspect.scope) for suspect in (statement, *suspects)])


def _row_is_proved(statement: Statement, patch: Patch) -> bool:
    """The other cells of its row are as the history has them, so the label was read rightly."""
    cells = [other for other in patch.statements if (other.block, other.row) == (statement.block, statement.row)]
    cells = [
        cell for cell in cells if cell.spot != statement.spot and cell.market == statement.market and not cell.struck
    ]
    return bool(cells) and all(
        any(old.outcome in (cell.old or (cell.outcome,)) for old in aimed_at(cell, patch.in_force(cell.topic)))
        for cell in cells
    )


def _segments_alike(
    statement: Statement, aimed: Sequence[Statement], siblings: Sequence[Statement], held: Sequence[Statement]
) -> list[Sign]:
    """ "On Euronext Milan it goes from 50 to 60", where the STAR segment has a row of its own with 50."""
    values = set(statement.old) or {old.outcome for old in aimed}
    return [
        _doubt(statement, Code.UNCLEAR_REACH, old.scope.intersection(statement.scope))
        for old in held
        if old not in aimed and old.scope.overlaps(statement.scope) and old.outcome in values - {statement.outcome}
        if any(
            old.scope.subject.without("segment", "instrument") == row.scope.subject.without("instrument")
            for row in aimed
        )
        if "segment" in old.scope.subject and "segment" not in statement.scope
        if not any("segment" in other.scope and other.scope.overlaps(old.scope) for other in siblings)
    ]


def _is_old(struck: Outcome, held: Outcome, new: Outcome | None) -> bool:
    """A redline may strike only the digits that change: 20 becomes 30 by striking its 2."""
    if struck == held or not (struck.numbers and held.numbers and new and new.numbers):
        return struck == held
    old, was, now = (plain(outcome.numbers[0]) for outcome in (struck, held, new))
    kept_tail, kept_head = was.removeprefix(old), was.removesuffix(old)
    return old != was and (
        (kept_tail != was and now.endswith(kept_tail)) or (kept_head != was and now.startswith(kept_head))
    )
