"""Decides what is published from one document. docs/changesets.md has the table that this follows."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from borsa_rules.history.completion import with_adjustments_lifted
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Changeset, Objection
from borsa_rules.model.describe import describe_topic
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.approved_passages import REMEMBERED, with_carried
from borsa_rules.validate.authors import agreed
from borsa_rules.validate.doubt_findings import places_of, resolved, settled
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.withholding import Withholding, groups_of, last_day, withholding_for

_APPROVED = "Settled by an approved changeset."
_AGREED = "Settled by the changesets of two authors."


@dataclass
class Decision:
    """What is published from a document. `settlement` says why none of its findings stays open, if that is so."""

    statements: list[Statement] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    withholding: Withholding = field(default_factory=Withholding)
    settlement: str | None = None

    def add(self, statements: Sequence[Statement], findings: Sequence[Finding]) -> None:
        self.statements += statements
        self.findings += findings


def decide(document: HeldDocument, timeline: Timeline) -> Decision:
    """Return what is published from a document. `timeline` has been played up to it."""
    others = tuple(
        replace(other, statements=_with_adjustments_lifted(other.statements, timeline)) for other in document.changesets
    )
    document = replace(document, changesets=others)
    if document.approved:
        decision = Decision(*agreed(document.identity, document.approved, timeline), settlement=_APPROVED)
    else:
        document = _without_approved_parts(document)
        decision = _by_votes(document, timeline)
        if document.remembered_passages:
            _add_carried(decision, document, timeline)
        decision.statements += _of_approved_sections(others)
    for finding in _findings_on_the_reading(document):
        decision.findings.append(resolved(finding, decision.settlement) if decision.settlement else finding)
    return decision


def _with_adjustments_lifted(statements: Sequence[Statement], timeline: Timeline) -> tuple[Statement, ...]:
    return tuple(new for statement in statements for new in with_adjustments_lifted(statement, timeline.in_force))


def _of_approved_sections(changesets: Sequence[Changeset]) -> Iterator[Statement]:
    for changeset in changesets:
        for statement in changeset.statements:
            if changeset.approves(statement.sources[0].section):
                yield replace(statement, confirmed=True)


def _findings_on_the_reading(document: HeldDocument) -> Iterator[Finding]:
    for remark in document.remarks:
        yield resolved(remark, REMEMBERED) if document.remembers(remark.sources) else remark
    yield from (objection.finding for objection in document.objections)


def _by_votes(document: HeldDocument, timeline: Timeline) -> Decision:
    """Publish what the parser and the other authors agree on. The parser has no vote on values that it doubts."""
    parser, others = document.parser, document.changesets
    withholding = withholding_for(document, document.doubts)
    # The parser cannot say that one Notice replaces another, so it has no vote if another changeset says so.
    has_no_vote = parser is None or any(changeset.replaces for changeset in others)

    def is_doubted(statement: Statement) -> bool:
        return has_no_vote or withholding.covers(statement)

    decision = _where_the_parser_votes(document, timeline, lambda statement: not is_doubted(statement))
    if document.is_decided_by_others:
        decision.add(*agreed(document.identity, [_only(changeset, is_doubted) for changeset in others], timeline))
        decision.findings += [*_differing_replacements(document), *_left_unresolved(document)]
        decision.settlement = _AGREED
        return decision
    if others and has_no_vote:
        message = f"Only {others[0].author} has given its changes, and nobody has approved them."
        decision.findings.append(Finding(Code.NOT_CONFIRMED, message, (Source(document.identity.id),)))
    elif others and not document.doubts:
        decision.settlement = _AGREED
    drafted = list(filter(is_doubted, document.statements))
    cause = document.doubts[0].source if document.doubts else Source(document.identity.id)
    withholding.add(groups_of(drafted) - withholding.groups.keys(), cause)
    decision.statements += withholding.statements(drafted, last_day(document, document.doubts))
    decision.withholding = withholding
    return decision


def _where_the_parser_votes(
    document: HeldDocument, timeline: Timeline, has_a_vote: Callable[[Statement], bool]
) -> Decision:
    parser, others = document.parser, document.changesets
    # The first voter's statements are published, so two agreeing authors go first: the parser may have missed some.
    authors = (*others, parser) if document.is_decided_by_others else (parser, *others)
    voters = [_only(author, has_a_vote) for author in authors if author]
    if len(voters) > 1:
        return Decision(*agreed(document.identity, voters, timeline))
    return Decision(list(voters[0].statements)) if parser else Decision()


def _add_carried(decision: Decision, document: HeldDocument, timeline: Timeline) -> None:
    """Add the values from earlier approvals, and a finding for changed entries for which no new value was read."""
    carried = with_carried(document, decision.statements)[len(decision.statements) :]
    decision.statements += [*_with_adjustments_lifted(carried, timeline), *_still_omitted(document, timeline)]
    # The authors compared only the changed passages, so their agreement does not settle the whole document.
    decision.settlement = REMEMBERED if document.is_approved_copy and not document.open_objections else None
    unread = [
        new
        for entry, new in zip(document.carried, carried, strict=True)
        if not entry.confirmed and new.outcome == UNRESOLVED and not decision.withholding.covers(new)
    ]
    if unread:
        message = f"Approved passages have changed, and no value is read for some of their cases: {_topics(unread)}."
        decision.findings.append(Finding(Code.NOT_CONFIRMED, message, _first_sources(unread), about=("rewritten",)))


def _still_omitted(document: HeldDocument, timeline: Timeline) -> Iterator[Statement]:
    """Yield the rules that are unresolved because an approved edition omitted them, so that they stay unresolved."""
    editions = [(Source(name),) for name in document.remembered_from]
    for topic in dict.fromkeys(statement.topic for statement in document.remembered):
        for old in timeline.in_force(topic):
            if old.outcome == UNRESOLVED and not old.blanket and old.sources in editions:
                yield replace(old, effective=document.identity.effective)


def _only(changeset: Changeset, is_kept: Callable[[Statement], bool]) -> Changeset:
    return replace(changeset, statements=tuple(filter(is_kept, changeset.dated)))


def _differing_replacements(document: HeldDocument) -> Iterator[Finding]:
    others = document.changesets
    if len({frozenset(changeset.replaces) for changeset in others}) > 1:
        versions = ", ".join(f"{' and '.join(other.replaces) or 'nothing'} ({other.author})" for other in others)
        message = f"The authors differ on what it replaces: {versions}."
        yield Finding(Code.AUTHORS_DIFFER, message, (Source(document.identity.id),), about=("replaces",))


def _left_unresolved(document: HeldDocument) -> Iterator[Finding]:
    """Yield a finding if the authors give some value as unresolved, even if they all do."""
    entries = [entry for other in document.changesets for entry in other.statements if entry.outcome == UNRESOLVED]
    if entries:
        message = f"The authors leave values unresolved: {_topics(entries)}."
        yield Finding(Code.NOT_CONFIRMED, message, _first_sources(entries))


def _topics(statements: Sequence[Statement]) -> str:
    return ", ".join(dict.fromkeys(describe_topic(statement.topic) for statement in statements))


def _first_sources(statements: Sequence[Statement]) -> tuple[Source, ...]:
    return tuple(dict.fromkeys(statement.sources[0] for statement in statements))


def _without_approved_parts(document: HeldDocument) -> HeldDocument:
    """Leave out what any author says of approved sections and remembered passages, and settle the sections' doubts."""
    if not (document.remembered_passages or any(changeset.approved_by for changeset in document.changesets)):
        return document

    def is_undecided(statement: Statement) -> bool:
        return not document.approves(statement.sources[0].section) and not document.remembers(statement.sources)

    trimmed = (_only(changeset, is_undecided) for changeset in document.changesets)
    others = tuple(changeset for changeset in trimmed if changeset.statements or not changeset.approved_by)
    if document.parser is None:
        return replace(document, changesets=others)
    objections = tuple(_outside_approved_sections(objection, document) for objection in document.objections)
    parser = replace(_only(document.parser, is_undecided), objections=objections)
    return replace(document, parser=parser, changesets=others)


def _outside_approved_sections(objection: Objection, document: HeldDocument) -> Objection:
    """Return an objection without its doubts on approved sections, or settled if it has no others."""
    if all(document.approves(source.section) for source in places_of(objection)):
        return settled(objection, _APPROVED)
    doubts = tuple(doubt for doubt in objection.doubts if not document.approves(doubt.source.section))
    return replace(objection, doubts=doubts)
