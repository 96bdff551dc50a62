"""Decides what is published from one document. docs/changesets.md has the table that this follows."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from borsa_rules.history.completion import with_adjustments_lifted
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.describe import describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.approved_passages import REMEMBERED, with_carried
from borsa_rules.validate.authors import agreed
from borsa_rules.validate.doubt_findings import resolved, settled
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.withholding import Withholding, cells_of, last_day, withholding_for

_APPROVED = "Settled by an approved changeset."
_AGREED = "Settled by the changesets of two authors."


@dataclass
class Decision:
    """`settlement` says why no finding of the document stays open, if that is so."""

    statements: list[Statement] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    withholding: Withholding = field(default_factory=Withholding)
    settlement: str | None = None


def decide(document: HeldDocument, timeline: Timeline) -> Decision:
    """Return what is published from a document. `timeline` has been played up to it."""
    others = [_lifting(changeset, timeline) for changeset in document.others]
    if approved := [changeset for changeset in others if changeset.is_approved_whole]:
        decision = Decision(*agreed(document.identity, approved, timeline), settlement=_APPROVED)
    else:
        fixed = [found for one in others for found in one.statements if one.approves(found.sources[0].section)]
        document = _without_approved_parts(replace(document, others=tuple(others)))
        decision = _by_votes(document, timeline)
        if document.remembered_passages:
            _add_carried(decision, document, timeline)
        decision.statements += [replace(found, confirmed=True) for found in fixed]
    own = [resolved(found, REMEMBERED) if document.remembers(found.sources) else found for found in document.remarks]
    own += [objection.finding for objection in (document.parser.objections if document.parser else ())]
    decision.findings += [resolved(found, decision.settlement) if decision.settlement else found for found in own]
    return decision


def _by_votes(document: HeldDocument, timeline: Timeline) -> Decision:
    parser, others = document.parser, document.others
    doubts = parser.doubts if parser else []
    withholding = withholding_for(document, doubts)
    # The parser cannot say that one Notice replaces another, so it has no vote beside a changeset that does.
    has_no_vote = parser is None or any(changeset.replaces for changeset in others)

    def is_doubted(statement: Statement) -> bool:
        return has_no_vote or withholding.covers(statement)

    decision = Decision(
        settlement=_AGREED if document.is_decided_by_others or (others and not doubts and not has_no_vote) else None
    )
    # The first voter's statements are published, and the parser may be silent where two other authors are not.
    authors = (*others, parser) if document.is_decided_by_others else (parser, *others)
    voters = [_only(one, lambda found: not is_doubted(found)) for one in authors if one]
    if len(voters) > 1:
        decision.statements, decision.findings = agreed(document.identity, voters, timeline)
    elif parser:
        decision.statements = list(voters[0].statements)
    if document.is_decided_by_others:
        statements, findings = agreed(document.identity, [_only(one, is_doubted) for one in others], timeline)
        decision.statements += statements
        decision.findings += findings + _on_replacing(document) + _left_unresolved(document)
        return decision
    drafted = [found for found in document.statements if is_doubted(found)]
    if has_no_vote and others:
        message = f"Only {others[0].author} has given its changes, and nobody has approved them."
        decision.findings.append(Finding(Code.NOT_CONFIRMED, message, (Source(document.identity.id),)))
    cause = doubts[0].source if doubts else Source(document.identity.id)
    withholding.add(cells_of(drafted) - withholding.cells.keys(), cause)
    decision.statements += withholding.statements(drafted, last_day(document, doubts))
    decision.withholding = withholding
    return decision


def _add_carried(decision: Decision, document: HeldDocument, timeline: Timeline) -> None:
    """Add the remembered values, and a finding for the approved entries that nothing has taken the place of."""
    statements = with_carried(document, decision.statements)
    carried = statements[len(decision.statements) :]
    decision.statements += [found for one in carried for found in with_adjustments_lifted(one, timeline.in_force)]
    # An exception that the approved edition omitted, and that nobody has repealed, is as unresolved as it was.
    omitters = [(Source(name),) for name in document.remembered_from]
    decision.statements += [
        replace(old, effective=document.identity.effective)
        for topic in dict.fromkeys(one.topic for one in document.remembered)
        for old in timeline.in_force(topic)
        if old.outcome == UNRESOLVED and not old.blanket and old.sources in omitters
    ]
    is_in_doubt = bool(document.parser and document.parser.open_objections)
    # The authors have compared the rewritten passages alone, so their agreement settles no more than those.
    decision.settlement = REMEMBERED if document.is_approved_copy and not is_in_doubt else None
    unread = [
        new
        for old, new in zip(document.carried, carried, strict=True)
        if not old.confirmed and new.outcome == UNRESOLVED and not decision.withholding.covers(new)
    ]
    if unread:
        topics = ", ".join(dict.fromkeys(describe_topic(found.topic) for found in unread))
        message = f"Approved passages have changed, and no value is read for some of their cases: {topics}."
        sources = tuple(dict.fromkeys(found.sources[0] for found in unread))
        decision.findings.append(Finding(Code.NOT_CONFIRMED, message, sources, about=("rewritten",)))


def _only(changeset: Changeset, is_kept: Callable[[Statement], bool]) -> Changeset:
    return replace(changeset, statements=tuple(filter(is_kept, changeset.dated)))


def _lifting(changeset: Changeset, timeline: Timeline) -> Changeset:
    lifted = (
        found for statement in changeset.statements for found in with_adjustments_lifted(statement, timeline.in_force)
    )
    return replace(changeset, statements=tuple(lifted))


def _on_replacing(document: HeldDocument) -> list[Finding]:
    if len({frozenset(changeset.replaces) for changeset in document.others}) == 1:
        return []
    versions = ", ".join(f"{' and '.join(one.replaces) or 'nothing'} ({one.author})" for one in document.others)
    message = f"The authors differ on what it replaces: {versions}."
    return [Finding(Code.AUTHORS_DIFFER, message, (Source(document.identity.id),), about=("replaces",))]


def _left_unresolved(document: HeldDocument) -> list[Finding]:
    """Two authors who agree that they cannot tell have settled nothing, so a person is still needed."""
    unsure = [found for one in document.others for found in one.statements if found.outcome == UNRESOLVED]
    topics = ", ".join(dict.fromkeys(describe_topic(found.topic) for found in unsure))
    sources = tuple(dict.fromkeys(found.sources[0] for found in unsure))
    return [Finding(Code.NOT_CONFIRMED, f"The authors leave values unresolved: {topics}.", sources)] if unsure else []


def _without_approved_parts(document: HeldDocument) -> HeldDocument:
    """Leave out what any author says of approved sections and remembered passages, and settle the sections' doubts."""
    if not (document.remembered_passages or any(changeset.approved_by for changeset in document.others)):
        return document

    def is_open(source: Source) -> bool:
        return not any(changeset.approves(source.section) for changeset in document.others)

    def rest_of(changeset: Changeset) -> Changeset:
        return _only(changeset, lambda one: is_open(one.sources[0]) and not document.remembers(one.sources))

    others = tuple(
        rest for changeset in document.others if (rest := rest_of(changeset)).statements or not changeset.approved_by
    )
    if document.parser is None:
        return replace(document, others=others)
    objections = [
        replace(one, doubts=tuple(doubt for doubt in one.doubts if is_open(doubt.source)))
        if any(map(is_open, [doubt.source for doubt in one.doubts] or one.finding.sources))
        else settled(one, _APPROVED)
        for one in document.parser.objections
    ]
    return replace(document, parser=replace(rest_of(document.parser), objections=tuple(objections)), others=others)
