"""The validation stage: records, changesets and a user's decisions go in; editions and findings come out."""

from collections.abc import Collection, Mapping, Sequence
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
from borsa_rules.validate.citations import objections_to_references, questioned_notices, replaced_notices
from borsa_rules.validate.decision import Decision, decide
from borsa_rules.validate.doubt_findings import resolved
from borsa_rules.validate.earlier_releases import with_standing_references
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.old_values import checked_against_history, old_values
from borsa_rules.validate.omissions import omissions
from borsa_rules.validate.reading import as_read
from borsa_rules.validate.rulings import outranked, with_doubts_ruled_on
from borsa_rules.validate.withholding import cells_of, last_day


@dataclass(frozen=True)
class Inputs:
    """`must_be_confirmed` names the documents that the parser alone may not publish.

    `of_other_files` are approvals that decide nothing, since another file of their document is held. Their passages
    are remembered all the same.
    """

    records: Sequence[Record]
    changesets: Sequence[Changeset] = ()
    accepted: Accepted = field(default_factory=dict)
    rulings: Sequence[Ruling] = ()
    must_be_confirmed: Collection[str] = ()
    of_other_files: Sequence[Changeset] = ()

    def without(self, *names: str) -> "Inputs":
        """Return the inputs as they would be if some documents were not held."""
        return replace(
            self,
            records=[one for one in self.records if one.identity.id not in names],
            changesets=[one for one in self.changesets if one.document not in names],
            of_other_files=[one for one in self.of_other_files if one.document not in names],
        )


@dataclass
class Validated:
    """`documents` holds each document's changesets as they were judged. `settled` says why one has no open finding."""

    timeline: Timeline
    editions: dict[str, Edition] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    documents: dict[str, HeldDocument] = field(default_factory=dict)
    settled: dict[str, str] = field(default_factory=dict)


def validate(inputs: Inputs) -> Validated:
    """Decide each document in order of date, against the history that those before it make."""
    held = with_standing_references(_gathered(inputs))
    held = {name: _reviewed(one.objecting(*objections_to_references(one, held)), inputs) for name, one in held.items()}
    replaced = replaced_notices(held)
    questioned = questioned_notices(held, replaced)
    gaps = gaps_between([document.identity for document in held.values()])
    result = Validated(Timeline(gaps=gaps))
    # A withholding may start before documents that are already played, so the history is played twice.
    working = Timeline(gaps=gaps)
    for document in sorted(held.values(), key=lambda one: (one.first_day or date.max, order_of(one.identity))):
        name = document.identity.id
        working.play(document.first_day or date.max, before=document.identity)
        if name in replaced:
            decision = _cancelled(document, replaced[name])
        else:
            document = _against_history(document, working, inputs, held)
            decision = decide(document, working)
            _withhold_if_questioned(decision, document, questioned.get(name, []))
        never_starts = name in replaced and held[replaced[name]].first_day != document.identity.effective
        edition = _edition(document, decision, is_void=never_starts or name in questioned)
        if name not in replaced:
            edition = _with_rulings_and_omissions(edition, document, decision, working, inputs.accepted)
        working.add(edition)
        result.timeline.add(edition)
        result.editions[name], result.documents[name] = edition, document
        result.findings += decision.findings
        result.settled |= {name: decision.settlement} if decision.settlement else {}
    result.timeline.play()
    return result


def _gathered(inputs: Inputs) -> dict[str, HeldDocument]:
    records: dict[str, list[Record]] = {}
    for record in sorted(inputs.records, key=lambda record: record.name):
        records.setdefault(record.identity.id, []).append(record)
    identities = [record.identity for record in inputs.records]
    held = {}
    for name, group in records.items():
        document = (
            as_read(group, identities) if any(record.languages for record in group) else HeldDocument(group[0].identity)
        )
        others = sorted((one for one in inputs.changesets if one.document == name), key=lambda one: one.author)
        rulings = [found for ruling in inputs.rulings if ruling.document == name for found in ruling.statements()]
        document = replace(document, others=tuple(others), rulings=tuple(rulings))
        held[name] = replace(document, identity=_identity(document))
    return held


def _identity(document: HeldDocument) -> Identity:
    """Where other authors decide, the date is theirs. A general rule from any of them makes the document general."""
    identity = document.identity
    stated = [statement for changeset in document.approved or document.others for statement in changeset.statements]
    if any(not statement.isins for statement in (*stated, *document.rulings)):
        identity = replace(identity, nature=Nature.GENERAL)
    days = {statement.effective for statement in stated if statement.effective}
    if days and (document.is_decided_by_others or not document.parser) and identity.effective not in days:
        identity = replace(identity, effective=min(days))
    return identity


def _reviewed(document: HeldDocument, inputs: Inputs) -> HeldDocument:
    """Return the document with the objections lifted that the user's acceptances and rulings answer."""
    if document.parser is None:
        return document
    parser = with_doubts_ruled_on(with_acceptances(document.parser, inputs.accepted), document.rulings)
    is_redated = parser.effective != document.parser.effective and not document.is_decided_by_others
    identity = replace(document.identity, effective=parser.effective) if is_redated else document.identity
    return replace(document, identity=identity, parser=parser)


def _against_history(
    document: HeldDocument, timeline: Timeline, inputs: Inputs, held: Mapping[str, HeldDocument]
) -> HeldDocument:
    parser = document.parser
    if parser is None or document.approved:
        return document

    def worked_out(statements: Sequence[Statement]) -> tuple[Statement, ...]:
        return tuple(found for statement in statements for found in completed(statement, timeline.in_force))

    objections = [
        replace(one, doubts=tuple(replace(doubt, reading=worked_out(doubt.reading)) for doubt in one.doubts))
        for one in parser.objections
    ]
    parser = replace(parser, statements=worked_out(parser.statements), objections=tuple(objections))
    document = _reviewed(replace(document, parser=checked_against_history(parser, document.identity, timeline)), inputs)
    document = with_remembered(document, [*inputs.changesets, *inputs.of_other_files], held)
    general = [statement for statement in document.rewritten(document.statements) if not statement.isins]
    if document.identity.id in inputs.must_be_confirmed and general and not document.others:
        finding = Finding(Code.NOT_CONFIRMED, "Only the parser has read it.", (Source(document.identity.id),))
        document = document.objecting(Objection(finding, (Doubt(finding.code, finding.sources[0]),)))
    is_held_back = document.parser and document.parser.open_objections
    return replace(document, old_values=old_values(document.statements, timeline)) if is_held_back else document


def _cancelled(document: HeldDocument, successor: str) -> Decision:
    reason = f"Replaced by {successor}."
    objections = document.parser.objections if document.parser else ()
    findings = [resolved(found, reason) for found in (*document.remarks, *(one.finding for one in objections))]
    if document.rulings:
        message = f"Its rulings no longer apply, because {successor} replaces it."
        findings.append(Finding(Code.RULING_CONFLICT, message, (Source(document.identity.id),), about=(successor,)))
    return Decision(findings=findings, settlement=reason)


def _withhold_if_questioned(
    decision: Decision, document: HeldDocument, later: Sequence[tuple[HeldDocument, Source]]
) -> None:
    """Withhold all that a Notice changes or withholds, if a later one in doubt cites it."""
    if not later:
        return
    withholding, stated = decision.withholding, [*document.statements, *document.rulings]
    for citing, source in later:
        withholding.add([*withholding.cells, *cells_of(stated)], source)
        withholding.days |= {day for day in (document.first_day, citing.identity.published, citing.first_day) if day}
    is_for_instruments = all(cell[2] for cell in withholding.cells)
    until = None if not is_for_instruments or any(citing.references for citing, _ in later) else last_day(document, [])
    decision.statements = withholding.statements(stated, until)


def _edition(document: HeldDocument, decision: Decision, is_void: bool) -> Edition:
    """A document has no date of its own once nothing of it starts on that day, or while its date is in doubt."""
    identity, parser = document.identity, document.parser
    doubts = parser.doubts if parser and not decision.settlement else []
    days = {statement.effective for statement in document.statements} if doubts else set()
    is_unused = bool(days) and identity.effective not in days
    if is_void or is_unused or any(doubt.code in (Code.UNCERTAIN_DATE, Code.UNCLEAR_REFERENCE) for doubt in doubts):
        identity = replace(identity, effective=None)
    authors = document.approved or [*filter(None, [parser]), *document.others]
    replaces = {name for one in authors for name in one.replaces} if document.is_decided_by_others else set()
    return Edition(
        identity,
        tuple(decision.statements),
        (*document.amends, *((name, Action.REPLACES) for name in sorted(replaces))),
        tuple(changeset.author for changeset in authors),
        tuple(dict.fromkeys(changeset.approved_by for changeset in authors if changeset.approved_by)),
    )


def _with_rulings_and_omissions(
    edition: Edition, document: HeldDocument, decision: Decision, timeline: Timeline, accepted: Accepted
) -> Edition:
    statements, conflicts = outranked(edition.statements, document.rulings)
    edition = replace(edition, statements=tuple(statements))
    objections = omissions(edition, timeline)
    stand_ins = [found for objection in objections for found in objection.swaps["it"].removed]
    omitted = with_acceptances(
        Changeset(edition.identity.id, PARSER, tuple(stand_ins), objections=tuple(objections)), accepted
    )
    decision.findings += [*conflicts, *(objection.finding for objection in omitted.objections)]
    return replace(edition, statements=(*edition.statements, *omitted.statements))
