"""Applies a user's rulings. A ruling outranks every changeset for its cases, and settles the doubts that it answers."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.changeset import Changeset, Objection
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.statement import Statement
from borsa_rules.validate.doubt_findings import settled


def with_rulings(
    statements: Sequence[Statement], rulings: Sequence[Statement]
) -> tuple[list[Statement], list[Finding]]:
    """Return the statements with the rulings after them, and a finding for each ruling that overrules a value."""
    kept, copies, findings = [], [], []
    for statement in statements:
        ruling = next((ruling for ruling in rulings if _outranks(ruling, statement)), None)
        if ruling is None:
            kept.append(statement)
            continue
        if statement.blanket or not statement.scope.within(ruling.scope):
            kept.append(statement)
            # The statement would be tried before the ruling, so a narrower copy of the ruling goes ahead of it.
            if statement.precedence < ruling.precedence:
                copies.append(replace(ruling, scope=statement.scope.intersection(ruling.scope)))
        if _contradicts(ruling, statement):
            findings.append(_conflict(ruling, statement))
    return [*kept, *rulings, *copies], findings


def with_doubts_ruled_on(parser: Changeset, rulings: Sequence[Statement]) -> Changeset:
    """Return the changeset without the doubts that rulings answer. An objection that is left with none is settled."""
    if not rulings:
        return parser
    doubts = list(dict.fromkeys(doubt for objection in parser.objections for doubt in objection.doubts))
    ruled: dict[Doubt, set[tuple[str, str]]] = {}
    for ruling in rulings:
        for doubt in _answered_by(ruling, doubts):
            ruled.setdefault(doubt, set()).add((ruling.parameter, ruling.market))
    answered = {doubt for doubt in ruled if all(guess.topic[:2] in ruled[doubt] for guess in doubt.reading)}
    return replace(parser, objections=tuple(_without(objection, answered) for objection in parser.objections))


def _outranks(ruling: Statement, statement: Statement) -> bool:
    """Return whether a ruling overrides a statement. Exceptions to it, and statements for other days, are kept."""
    if ruling.topic != statement.topic or statement.effective not in (ruling.effective, None):
        return False
    return ruling.scope.overlaps(statement.scope) and statement.scope.subject.keys() <= ruling.scope.keys()


def _contradicts(ruling: Statement, statement: Statement) -> bool:
    """Return whether the document gives another value for the very cases ruled on, or in a row that lists them."""
    if statement.struck or statement.outcome in (ruling.outcome, UNRESOLVED):
        return False
    is_same_row = not statement.residual and bool(statement.scope) and statement.scope.keys() == ruling.scope.keys()
    return is_same_row or statement.scope.within(ruling.scope)


def _conflict(ruling: Statement, statement: Statement) -> Finding:
    ruled, read = describe_outcome(ruling.outcome), describe_outcome(statement.outcome)
    values = f"the ruling says {ruled}, and the document reads {read}"
    message = f"{describe_topic(statement.topic)} ({describe_scope(ruling.scope)}): {values}."
    sources = (*statement.sources, *ruling.sources)
    return Finding(Code.RULING_CONFLICT, message, sources, about=(*statement.topic, ruling.scope.key))


def _without(objection: Objection, answered: set[Doubt]) -> Objection:
    doubts = tuple(doubt for doubt in objection.doubts if doubt not in answered)
    if objection.doubts and not doubts:
        return settled(objection, "Settled by a ruling.")
    return replace(objection, doubts=doubts)


def _answered_by(ruling: Statement, doubts: Sequence[Doubt]) -> list[Doubt]:
    """Return the doubts that a ruling settles: those on its figure, and those with no figure in the same place."""
    near = [doubt for doubt in doubts if _is_near(doubt, ruling)]
    candidates = _on_its_figure(ruling, near)
    for_its_cases = [doubt for doubt in candidates if any(row.scope.overlaps(ruling.scope) for row in doubt.reading)]
    answered = for_its_cases or [doubt for doubt in candidates if not doubt.reading]
    places = {doubt.source.place for doubt in answered}
    return [*answered, *(doubt for doubt in near if not doubt.new and doubt.source.place in places)]


def _is_near(doubt: Doubt, ruling: Statement) -> bool:
    ruled, doubted = ruling.sources[0].place, doubt.source.place
    is_in_place = ruled.page in (None, doubted.page) and ruled.line in (None, doubted.line)
    return is_in_place and ruling.market in doubt.markets and ruling.parameter in doubt.parameters


def _on_its_figure(ruling: Statement, doubts: list[Doubt]) -> list[Doubt]:
    """Return the doubts on a ruling's figure: the only doubt, else those with that figure, else illegible ones."""
    if len(doubts) == 1:
        return doubts
    illegible = [doubt for doubt in doubts if doubt.new in ((), (UNRESOLVED.key,))]
    return [doubt for doubt in doubts if ruling.outcome.key in doubt.new] or illegible
