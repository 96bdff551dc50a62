"""A ruling outranks every changeset for its cases, and settles the doubts that it answers."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.changeset import Changeset
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.statement import Statement
from borsa_rules.validate.doubt_findings import settled


def outranked(statements: Sequence[Statement], rulings: Sequence[Statement]) -> tuple[list[Statement], list[Finding]]:
    """Return the statements with the rulings after them, and a finding for each ruling that overrules a value."""
    kept: list[Statement] = []
    copies: list[Statement] = []
    findings = []
    for statement in statements:
        ruling = next((ruling for ruling in rulings if _outranks(ruling, statement)), None)
        if ruling is None or not statement.scope.within(ruling.scope) or statement.blanket:
            kept.append(statement)
            if ruling and statement.precedence < ruling.precedence:
                copies.append(replace(ruling, scope=statement.scope.intersection(ruling.scope)))
        names_its_cases = ruling and (statement.scope.within(ruling.scope) or _is_same_row(ruling, statement))
        if (
            ruling
            and names_its_cases
            and statement.outcome not in (ruling.outcome, UNRESOLVED)
            and not statement.struck
        ):
            findings.append(_conflict(ruling, statement))
    return [*kept, *rulings, *copies], findings


def _outranks(ruling: Statement, statement: Statement) -> bool:
    """It does not outrank the document's exceptions to the cases ruled on, nor what it says for another day."""
    same_day = statement.effective in (ruling.effective, None)
    is_exception = not statement.scope.subject.keys() <= ruling.scope.keys()
    return ruling.topic == statement.topic and ruling.scope.overlaps(statement.scope) and same_day and not is_exception


def _is_same_row(ruling: Statement, row: Statement) -> bool:
    """Return whether the row names the very facts of the ruling, and more cases of them."""
    return not row.residual and bool(row.scope) and row.scope.keys() == ruling.scope.keys()


def _conflict(ruling: Statement, statement: Statement) -> Finding:
    ruled, read = describe_outcome(ruling.outcome), describe_outcome(statement.outcome)
    values = f"the ruling says {ruled}, and the document reads {read}"
    message = f"{describe_topic(statement.topic)} ({describe_scope(ruling.scope)}): {values}."
    return Finding(
        Code.RULING_CONFLICT, message, (*statement.sources, *ruling.sources), about=(*statement.topic, ruling.scope.key)
    )


def with_doubts_ruled_on(parser: Changeset, rulings: Sequence[Statement]) -> Changeset:
    """Return the changeset without the doubts that rulings answer. An objection that is left with none is settled."""
    doubts = list(dict.fromkeys(doubt for objection in parser.objections for doubt in objection.doubts))
    answering: dict[Doubt, set[tuple[str, str]]] = {}
    for ruling in rulings:
        for doubt in _answered_by(ruling, doubts):
            answering.setdefault(doubt, set()).add((ruling.parameter, ruling.market))
    answered = {
        doubt
        for doubt, ruled in answering.items()
        if all((one.parameter, one.market) in ruled for one in doubt.reading)
    }
    objections = []
    for objection in parser.objections:
        left = tuple(doubt for doubt in objection.doubts if doubt not in answered)
        is_answered = bool(objection.doubts) and not left
        objections.append(
            settled(objection, "Settled by a ruling.") if is_answered else replace(objection, doubts=left)
        )
    return replace(parser, objections=tuple(objections))


def _answered_by(ruling: Statement, doubts: Sequence[Doubt]) -> list[Doubt]:
    """Return the doubts near a ruling that print its figure; or, if none does, those that print no legible one."""
    place = ruling.sources[0].place
    near = [
        doubt
        for doubt in doubts
        if ruling.market in doubt.markets and ruling.parameter in doubt.parameters
        if place.page in (None, doubt.source.place.page) and place.line in (None, doubt.source.place.line)
    ]
    found = [doubt for doubt in near if ruling.outcome.key in doubt.new]
    found = found or [doubt for doubt in near if doubt.new in ((), (UNRESOLVED.key,)) or len(near) == 1]
    aimed = [doubt for doubt in found if any(one.scope.overlaps(ruling.scope) for one in doubt.reading)]
    found = aimed or [doubt for doubt in found if not doubt.reading]
    places = {doubt.source.place for doubt in found}
    return [*found, *(doubt for doubt in near if not doubt.new and doubt.source.place in places)]
