"""From records to everything that is published about them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding, Withheld
from borsa_rules.model.record import Record
from borsa_rules.model.ruling import Ruling
from borsa_rules.model.source import Source
from borsa_rules.publish.pack import build_pack
from borsa_rules.validate.acceptances import reviewed
from borsa_rules.validate.approved_passages import REMEMBERED
from borsa_rules.validate.doubt_findings import resolved
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.stage import Inputs, Validated, validate
from borsa_rules.validate.versions import check_versions


@dataclass
class Assembly:
    """`documents` holds each document's changesets. `settled` says, for some, why no finding of theirs stays open."""

    records: list[Record]
    pack: dict[str, Any]
    findings: list[Finding]
    timeline: Timeline
    documents: Mapping[str, HeldDocument] = field(default_factory=dict)
    settled: Mapping[str, str] = field(default_factory=dict)
    inputs: Inputs = field(default_factory=lambda: Inputs(()))

    def with_findings(self, more: Sequence[Finding], accepted: Mapping[str, Acceptance]) -> "Assembly":
        more = _unless_settled(more, self.settled, self.documents)
        return replace(self, findings=reviewed([*self.findings, *more], accepted))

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
    of_other_files: Sequence[Changeset] = (),
) -> Assembly:
    """The result does not depend on the order of the records. `remarks` are findings about the files themselves."""
    records = sorted(records, key=lambda record: record.name)
    inputs = Inputs(records, changesets, accepted, rulings, must_be_confirmed, of_other_files)
    validated = validate(inputs)
    timeline = validated.timeline
    later = _unless_settled([*remarks, *check_versions(timeline)], validated.settled, validated.documents)
    findings = reviewed(_with_withheld([*validated.findings, *later], validated), accepted)
    pack = build_pack(timeline, records, validated.editions)
    return Assembly(records, pack, findings, timeline, validated.documents, validated.settled, inputs)


def _unless_settled(
    findings: Sequence[Finding], settled: Mapping[str, str], documents: Mapping[str, HeldDocument]
) -> list[Finding]:
    """A changeset settles every finding of its document, but cannot say which of two different files is right."""

    def reason_for(finding: Finding) -> str | None:
        document = documents.get(finding.sources[0].document) if finding.sources else None
        if document is None or (finding.code == Code.DUPLICATE_DOCUMENT and not document.is_approved_copy):
            return None
        return settled.get(document.identity.id) or (REMEMBERED if document.remembers(finding.sources) else None)

    return [resolved(finding, reason) if (reason := reason_for(finding)) else finding for finding in findings]


def _with_withheld(findings: Sequence[Finding], validated: Validated) -> list[Finding]:
    """Tell each open finding which answers are withheld on its account."""
    by_source: dict[Source, list[Withheld]] = {}
    for step in validated.timeline.steps:
        for statement in step.statements:
            if statement.outcome.status == "unresolved" and (statement.blanket or statement.exact or statement.row):
                for source in statement.sources:
                    by_source.setdefault(source, []).append(Withheld(*statement.topic[:2], statement.scope, step.day))
    causes = {
        objection.finding.id: [doubt.source for doubt in objection.doubts]
        for document in validated.documents.values()
        for objection in (document.parser.open_objections if document.parser else ())
    }
    result = []
    for finding in findings:
        sources = (*finding.sources, *causes.get(finding.id, ())) if finding.is_open else ()
        earliest: dict[tuple[object, ...], Withheld] = {}
        for found in sorted(
            (one for source in sources for one in by_source.get(source, [])), key=lambda one: one.since
        ):
            earliest.setdefault((found.parameter, found.market, found.scope), found)
        # The findings on a Guide's omissions share one source, so each brings its own list.
        own = finding.withheld if finding.is_open else ()
        result.append(replace(finding, withheld=own or tuple(earliest.values())))
    return result
