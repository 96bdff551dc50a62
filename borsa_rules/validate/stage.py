"""Runs the validation stage: records, changesets and a user's decisions go in; editions and findings come out."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from borsa_rules.history.completion import completed
from borsa_rules.history.timeline import Timeline, gaps_between, order_of
from borsa_rules.model.changeset import PARSER, Changeset, Objection
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Identity, Nature, Record
from borsa_rules.model.reference import Action
from borsa_rules.model.ruling import Ruling
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.acceptances import Accepted, with_acceptances
from borsa_rules.validate.approved_passages import with_remembered
from borsa_rules.validate.citations import HeldDocuments, objections_to_references, questioned_notices, replaced_notices
from borsa_rules.validate.decision import Decision, decide
from borsa_rules.validate.doubt_findings import resolved
from borsa_rules.validate.earlier_releases import with_earlier_amendments
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.old_values import checked_against_history, old_values
from borsa_rules.validate.omissions import omissions
from borsa_rules.validate.reading import as_read
from borsa_rules.validate.rulings import with_doubts_ruled_on, with_rulings
from borsa_rules.validate.withholding import groups_of, last_day


@dataclass(frozen=True)
class Inputs:
    """All that decides what is published.

    `must_be_confirmed` names the documents that the parser alone may not publish.
    `approvals_of_other_files` publish nothing, since another file of their document is held. They only serve to
    recognise passages that were approved before.
    """

    records: Sequence[Record]
    changesets: Sequence[Changeset] = ()
    accepted: Accepted = field(default_factory=dict)
    rulings: Sequence[Ruling] = ()
    must_be_confirmed: Collection[str] = ()
    approvals_of_other_files: Sequence[Changeset] = ()

    def without(self, *names: str) -> "Inputs":
        """Return the inputs as they would be if some documents were not held."""
        return replace(
            self,
            records=[record for record in self.records if record.identity.id not in names],
            changesets=[changeset for changeset in self.changesets if changeset.document not in names],
            approvals_of_other_files=[
                changeset for changeset in self.approvals_of_other_files if changeset.document not in names
            ],
        )


@dataclass
class Validated:
    """The history, with each document's edition and changesets. `settled` says why a document has no open finding."""

    timeline: Timeline
    editions: dict[str, Edition] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    documents: dict[str, HeldDocument] = field(default_factory=dict)
    settled: dict[str, str] = field(default_factory=dict)


def validate(inputs: Inputs) -> Validated:
    """Decide each document in order of date, against the history that those before it make."""
    held = _documents(inputs)
    replaced = replaced_notices(held)
    questioned = questioned_notices(held, replaced)
    timeline = Timeline(gaps=gaps_between([document.identity for document in held.values()]))
    result = Validated(timeline)
    for document in sorted(held.values(), key=_by_first_day):
        name = document.identity.id
        timeline.play(document.first_day or date.max, before=document.identity)
        if name in replaced:
            decision = _cancelled(document, replaced[name])
            edition = _edition(
                document, decision, is_void=held[replaced[name]].first_day != document.identity.effective
            )
        else:
            document = _against_history(document, timeline, inputs, held)
            decision = decide(document, timeline)
            if name in questioned:
                _withhold_all(decision, document, questioned[name])
            edition = _edition(document, decision, is_void=name in questioned)
            edition = _with_rulings_and_omissions(edition, document, decision, timeline, inputs.accepted)
        timeline.add(edition)
        result.editions[name], result.documents[name] = edition, document
        result.findings += decision.findings
        if decision.settlement:
            result.settled[name] = decision.settlement
    # A withholding may start before documents that were already played. The history is then played again.
    if not timeline.play().is_in_order:
        result.timeline = Timeline(list(result.editions.values()), timeline.gaps).play()
    return result


def _by_first_day(document: HeldDocument) -> tuple[object, ...]:
    return document.first_day or date.max, order_of(document.identity)


def _documents(inputs: Inputs) -> dict[str, HeldDocument]:
    """Return each document with its changesets, rulings and objections, before any check against the history."""
    records: dict[str, list[Record]] = {}
    for record in sorted(inputs.records, key=lambda record: record.name):
        records.setdefault(record.identity.id, []).append(record)
    identities = [record.identity for record in inputs.records]
    held = with_earlier_amendments({name: _document(group, identities, inputs) for name, group in records.items()})
    documents = {}
    for name, document in held.items():
        objections = [*document.objections, *objections_to_references(document, held)]
        documents[name] = _with_user_decisions(document.with_objections(objections), inputs)
    return documents


def _document(records: Sequence[Record], identities: Sequence[Identity], inputs: Inputs) -> HeldDocument:
    name = records[0].identity.id
    is_read = any(record.languages for record in records)
    others = [changeset for changeset in inputs.changesets if changeset.document == name]
    rulings = [ruling for ruling in inputs.rulings if ruling.document == name]
    document = replace(
        as_read(records, identities) if is_read else HeldDocument(records[0].identity),
        changesets=tuple(sorted(others, key=lambda changeset: changeset.author)),
        rulings=tuple(statement for ruling in rulings for statement in ruling.statements()),
    )
    return replace(document, identity=_identity(document))


def _identity(document: HeldDocument) -> Identity:
    """Return a document's identity, with its date and nature adjusted by the changesets of people or models.

    If their changesets decide the document, their date is used. Any rule without an ISIN makes the document general.
    """
    identity = document.identity
    stated = [statement for changeset in document.approved or document.changesets for statement in changeset.statements]
    if any(not statement.isins for statement in (*stated, *document.rulings)):
        identity = replace(identity, nature=Nature.GENERAL)
    days = {statement.effective for statement in stated if statement.effective}
    if days and (document.is_decided_by_others or not document.parser) and identity.effective not in days:
        identity = replace(identity, effective=min(days))
    return identity


def _with_user_decisions(document: HeldDocument, inputs: Inputs) -> HeldDocument:
    """Return the document with the user's acceptances and rulings applied to the parser's objections."""
    if document.parser is None:
        return document
    parser = with_doubts_ruled_on(with_acceptances(document.parser, inputs.accepted), document.rulings)
    is_redated = parser.effective != document.parser.effective and not document.is_decided_by_others
    identity = replace(document.identity, effective=parser.effective) if is_redated else document.identity
    return replace(document, identity=identity, parser=parser)


def _against_history(document: HeldDocument, timeline: Timeline, inputs: Inputs, held: HeldDocuments) -> HeldDocument:
    """Return the document with the parser's changeset completed from the history, and checked against it."""
    if document.parser is None or document.approved:
        return document
    parser = checked_against_history(_completed(document.parser, timeline), document.identity, timeline)
    document = _with_user_decisions(replace(document, parser=parser), inputs)
    document = with_remembered(document, [*inputs.changesets, *inputs.approvals_of_other_files], held)
    if document.identity.id in inputs.must_be_confirmed and _has_parser_only_rule(document):
        finding = Finding(Code.NOT_CONFIRMED, "Only the parser has read it.", (Source(document.identity.id),))
        objection = Objection(finding, (Doubt(finding.code, finding.sources[0]),))
        document = document.with_objections([*document.objections, objection])
    if document.open_objections:
        return replace(document, old_values=old_values(document.statements, timeline))
    return document


def _completed(parser: Changeset, timeline: Timeline) -> Changeset:
    """Return the changeset with relative values ("doubled") worked out, in its statements and in its guesses."""

    def complete(statements: Sequence[Statement]) -> tuple[Statement, ...]:
        return tuple(new for statement in statements for new in completed(statement, timeline.in_force))

    objections = []
    for objection in parser.objections:
        doubts = tuple(replace(doubt, reading=complete(doubt.reading)) for doubt in objection.doubts)
        objections.append(replace(objection, doubts=doubts))
    return replace(parser, statements=complete(parser.statements), objections=tuple(objections))


def _has_parser_only_rule(document: HeldDocument) -> bool:
    """Return whether it has a general rule that neither another author nor an earlier approval gives."""
    return not document.changesets and any(not statement.isins for statement in document.rewritten(document.statements))


def _cancelled(document: HeldDocument, successor: str) -> Decision:
    """Return the decision on a Notice that another replaces: nothing is published, and its findings are settled."""
    reason = f"Replaced by {successor}."
    findings = [*document.remarks, *(objection.finding for objection in document.objections)]
    findings = [resolved(finding, reason) for finding in findings]
    if document.rulings:
        message = f"Its rulings no longer apply, because {successor} replaces it."
        findings.append(Finding(Code.RULING_CONFLICT, message, (Source(document.identity.id),), about=(successor,)))
    return Decision(findings=findings, settlement=reason)


def _withhold_all(decision: Decision, document: HeldDocument, later: Sequence[tuple[HeldDocument, Source]]) -> None:
    """Withhold everything that a Notice changes, because the `later` documents may have altered it."""
    withholding, stated = decision.withholding, [*document.statements, *document.rulings]
    for citing, source in later:
        withholding.add([*withholding.groups, *groups_of(stated)], source)
        withholding.days.update(filter(None, (document.first_day, citing.identity.published, citing.first_day)))
    is_for_instruments = all(group.isin for group in withholding.groups)
    may_be_extended = any(citing.references for citing, _ in later)
    until = last_day(document, []) if is_for_instruments and not may_be_extended else None
    decision.statements = withholding.statements(stated, until)


def _edition(document: HeldDocument, decision: Decision, *, is_void: bool) -> Edition:
    """Return a document as it is published. Its effective date is cleared if `is_void`, or if the date is doubted."""
    identity = document.identity
    if is_void or (not decision.settlement and _has_doubtful_date(document)):
        identity = replace(identity, effective=None)
    authors = document.approved or [*filter(None, [document.parser]), *document.changesets]
    amends = list(document.amends)
    if document.is_decided_by_others:
        replaced = {name for author in authors for name in author.replaces}
        amends += [(name, Action.REPLACES) for name in sorted(replaced)]
    return Edition(
        identity,
        tuple(decision.statements),
        tuple(amends),
        tuple(changeset.author for changeset in authors),
        tuple(dict.fromkeys(changeset.approved_by for changeset in authors if changeset.approved_by)),
    )


def _has_doubtful_date(document: HeldDocument) -> bool:
    """Return whether the parser doubts a document's date, or has other doubts and reads nothing for that day."""
    if not document.doubts:
        return False
    days = {statement.effective for statement in document.statements}
    if days and document.identity.effective not in days:
        return True
    return any(doubt.code in (Code.UNCERTAIN_DATE, Code.UNCLEAR_REFERENCE) for doubt in document.doubts)


def _with_rulings_and_omissions(
    edition: Edition, document: HeldDocument, decision: Decision, timeline: Timeline, accepted: Accepted
) -> Edition:
    """Return the edition with the user's rulings, and with its omissions unresolved. Findings go into `decision`."""
    statements, conflicts = with_rulings(edition.statements, document.rulings)
    edition = replace(edition, statements=tuple(statements))
    objections = tuple(omissions(edition, timeline))
    stand_ins = tuple(statement for objection in objections for statement in objection.effects["it"].removed)
    omitted = with_acceptances(Changeset(edition.identity.id, PARSER, stand_ins, objections=objections), accepted)
    decision.findings += [*conflicts, *(objection.finding for objection in omitted.objections)]
    return replace(edition, statements=(*edition.statements, *omitted.statements))
