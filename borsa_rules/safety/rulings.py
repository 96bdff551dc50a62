"""A ruling outranks the reading for its cases, and settles the signs that it answers."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.ruling import Ruling
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement


def with_rulings(edition: Edition, rulings: Sequence[Ruling]) -> tuple[Edition, list[Finding], set[Source]]:
    """Also returns the places of the damaged values that rulings have read."""
    ruled = [statement for ruling in rulings for statement in ruling.statements()]
    kept: list[Statement] = []
    copies: list[Statement] = []
    findings = []
    read: set[Source] = set()
    for statement in edition.statements:
        ruling = next((ruling for ruling in ruled if _outranks(ruling, statement, edition)), None)
        if ruling is None:
            kept.append(statement)
        elif not statement.scope.within(ruling.scope):
            kept.append(statement)
            if statement.precedence < ruling.precedence and statement.scope.subject.keys() <= ruling.scope.keys():
                copies.append(replace(ruling, scope=statement.scope.intersection(ruling.scope)))
        elif statement.outcome == UNRESOLVED and not statement.relative:
            read.update(statement.sources)
        elif statement.outcome != ruling.outcome and not statement.struck and not statement.relative:
            findings.append(_conflict(ruling, statement))
    findings += [_conflict(ruling, row) for ruling in ruled for row in kept if _is_same_row(ruling, row, edition)]
    read -= {source for statement in kept if statement.outcome == UNRESOLVED for source in statement.sources}
    return replace(edition, statements=(*kept, *ruled, *copies)), findings, read


def _outranks(ruling: Statement, statement: Statement, edition: Edition) -> bool:
    """Not over the document's exceptions to the cases ruled on, nor over what it says for another day."""
    same_day = (statement.effective or edition.identity.effective) in (ruling.effective, None)
    is_exception = not statement.scope.subject.keys() <= ruling.scope.keys()
    return ruling.topic == statement.topic and ruling.scope.overlaps(statement.scope) and same_day and not is_exception


def _is_same_row(ruling: Statement, row: Statement, edition: Edition) -> bool:
    """The row names the very facts of the ruling, and more cases of them."""
    differs = row.outcome not in (ruling.outcome, UNRESOLVED) and not row.struck and not row.residual
    return differs and _outranks(ruling, row, edition) and row.scope.keys() == ruling.scope.keys() and bool(row.scope)


def _conflict(ruling: Statement, statement: Statement) -> Finding:
    ruled, read = describe_outcome(ruling.outcome), describe_outcome(statement.outcome)
    values = f"the ruling says {ruled}, and the document reads {read}"
    message = f"{describe_topic(statement.topic)} ({describe_scope(ruling.scope)}): {values}."
    return Finding(
        Code.RULING_CONFLICT, message, (*statement.sources, *ruling.sources), about=(*statement.topic, ruling.scope.key)
    )


def settled_by(rulings: Sequence[Statement], signs: Sequence[Sign]) -> set[Sign]:
    """A ruling answers the signs near it that print its figure; or, if none does, those that print none."""
    settled: set[Sign] = set()
    for ruling in rulings:
        place = ruling.sources[0].place
        near = [
            sign
            for sign in signs
            if ruling.market in sign.markets and (ruling.parameter in sign.parameters or not sign.named)
            if any(ruling.scope.overlaps(scope) for scope in sign.frame)
            if place.page in (None, sign.sources[0].place.page) and place.line in (None, sign.sources[0].place.line)
        ]
        reaching = [sign for sign in near if ruling.parameter in sign.parameters]
        printing = [sign for sign in reaching if ruling.outcome.key in sign.new] or [
            sign for sign in near if ruling.outcome.key in sign.new
        ]
        unread = [sign for sign in reaching if not sign.new]
        found = printing or unread or (reaching if len({sign.spot for sign in reaching}) == 1 else [])
        # The struck figure of the same cell or sentence is answered with it.
        places = {sign.sources[0].place for sign in found}
        settled.update(found, (sign for sign in reaching if sign.is_struck_alone and sign.sources[0].place in places))
    return settled
