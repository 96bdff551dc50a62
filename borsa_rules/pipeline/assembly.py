"""Makes the pack and the findings from the records, the changesets and a user's decisions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding, Withheld
from borsa_rules.model.record import Record
from borsa_rules.model.ruling import Ruling
from borsa_rules.model.source import Source
from borsa_rules.publish.pack import build_pack
from borsa_rules.validate.acceptances import merged_findings
from borsa_rules.validate.approved_passages import REMEMBERED
from borsa_rules.validate.doubt_findings import resolved
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.stage import Inputs, Validated, validate
from borsa_rules.validate.versions import check_versions


@dataclass
class Assembly:
    """A pack, its findings and their inputs. `settled` maps a document's id to why its findings are resolved."""

    records: list[Record]
    pack: dict[str, Any]
    findings: list[Finding]
    timeline: Timeline
    documents: Mapping[str, HeldDocument]
    settled: Mapping[str, str]
    inputs: Inputs

    def with_findings(self, more: Sequence[Finding], accepted: Mapping[str, Acceptance]) -> "Assembly":
        more = _unless_settled(more, self.settled, self.documents)
        return replace(self, findings=merged_findings([*self.findings, *more], accepted))

    @property
    def open_findings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_open]


def assemble(
    records: Sequence[Record],
    accepted: Mapping[str, Acceptance],
    remarks: Sequence[Finding] = (),
    rulings: Sequence[Ruling] = (),
    *,
    changesets: Sequence[Changeset] = (),
    must_be_confirmed: Collection[str] = (),
    approvals_of_other_files: Sequence[Changeset] = (),
) -> Assembly:
    """Return the pack and findings of some records, whatever their order. `remarks` are findings on the files."""
    records = sorted(records, key=lambda record: record.name)
    inputs = Inputs(records, changesets, accepted, rulings, must_be_confirmed, approvals_of_other_files)
    validated = validate(inputs)
    timeline = validated.timeline
    later = _unless_settled([*remarks, *check_versions(timeline)], validated.settled, validated.documents)
    findings = merged_findings(_with_withheld([*validated.findings, *later], validated), accepted)
    pack = build_pack(timeline, records, validated.editions)
    return Assembly(records, pack, findings, timeline, validated.documents, validated.settled, inputs)


def _unless_settled(
    findings: Sequence[Finding], settled: Mapping[str, str], documents: Mapping[str, HeldDocument]
) -> list[Finding]:
    """Return the findings, with those that a changeset settles marked as resolved.

    A `duplicate_document` finding stays open, unless the file is a copy of an approved edition.
    """

    def reason_for(finding: Finding) -> str | None:
        document = documents.get(finding.sources[0].document) if finding.sources else None
        if document is None or (finding.code == Code.DUPLICATE_DOCUMENT and not document.is_approved_copy):
            return None
        return settled.get(document.identity.id) or (REMEMBERED if document.remembers(finding.sources) else None)

    return [resolved(finding, reason) if (reason := reason_for(finding)) else finding for finding in findings]


def _with_withheld(findings: Sequence[Finding], validated: Validated) -> list[Finding]:
    """Return the findings, with `withheld` filled in on each open one: the values that it makes unresolved."""
    by_source = _withheld_by_source(validated.timeline)
    doubted = {
        objection.finding.id: [doubt.source for doubt in objection.doubts]
        for document in validated.documents.values()
        for objection in document.open_objections
    }

    def withheld_by(finding: Finding) -> tuple[Withheld, ...]:
        if not finding.is_open:
            return ()
        sources = (*finding.sources, *doubted.get(finding.id, ()))
        # Findings on rules that a Guide omits all cite the same source, so they come with `withheld` already set.
        return finding.withheld or _earliest([item for source in sources for item in by_source.get(source, [])])

    return [replace(finding, withheld=withheld_by(finding)) for finding in findings]


def _withheld_by_source(timeline: Timeline) -> dict[Source, list[Withheld]]:
    by_source: dict[Source, list[Withheld]] = {}
    for step in timeline.steps:
        for statement in step.statements:
            if statement.outcome.status == "unresolved" and (statement.blanket or statement.exact or statement.row):
                withheld = Withheld(statement.parameter, statement.market, statement.scope, step.day)
                for source in statement.sources:
                    by_source.setdefault(source, []).append(withheld)
    return by_source


def _earliest(withheld: Sequence[Withheld]) -> tuple[Withheld, ...]:
    """Return each set of withheld cases once, with the first day on which it is withheld."""
    earliest: dict[tuple[object, ...], Withheld] = {}
    for item in sorted(withheld, key=lambda item: item.since):
        earliest.setdefault((item.parameter, item.market, item.scope), item)
    return tuple(earliest.values())
