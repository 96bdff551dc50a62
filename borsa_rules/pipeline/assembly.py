"""From records to everything that is published about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding, Withheld
from borsa_rules.model.record import Record
from borsa_rules.model.ruling import Ruling
from borsa_rules.model.source import Source
from borsa_rules.publish.pack import build_pack
from borsa_rules.safety.editions import DAMAGED, edition_of
from borsa_rules.safety.later_notices import with_later_notices
from borsa_rules.safety.rulings import with_rulings
from borsa_rules.safety.undated import withholding
from borsa_rules.safety.vetting import vet
from borsa_rules.validate.checked import Checked
from borsa_rules.validate.versions import check_versions

_OF_DATES = (Code.UNDATED_DOCUMENT, Code.UNCERTAIN_DATE)
_UNSEEN = (Code.PICTURE, Code.UNREADABLE_PAGE)


@dataclass
class Assembly:
    records: list[Record]
    pack: dict[str, Any]
    findings: list[Finding]
    timeline: Timeline

    def with_findings(self, more: Sequence[Finding], accepted: Mapping[str, Acceptance]) -> "Assembly":
        return replace(self, findings=_reviewed([*self.findings, *more], accepted))

    @property
    def open_findings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_open]


def assemble(
    records: Sequence[Record],
    accepted: Mapping[str, Acceptance],
    remarks: Sequence[Finding] = (),
    rulings: Sequence[Ruling] = (),
    checked: Checked | None = None,
) -> Assembly:
    """The result does not depend on the order of the records. `remarks` are findings about the files themselves."""
    records = sorted(records, key=lambda record: record.name)
    editions, findings = _editions(records, accepted, rulings)
    timeline = Timeline(list(editions.values()), partial(vet, accepted=accepted))
    findings += [*remarks, *timeline.findings, *check_versions(timeline, checked)]
    findings = _reviewed(_with_withheld(findings, timeline, editions), accepted)
    return Assembly(records, build_pack(timeline, records, editions), findings, timeline)


def _reviewed(findings: Sequence[Finding], accepted: Mapping[str, Acceptance]) -> list[Finding]:
    merged: dict[str, Finding] = {}
    for finding in findings:
        first = merged.get(finding.id, finding)
        acceptance = acceptance_of(finding, accepted)
        sources = tuple(dict.fromkeys(first.sources + finding.sources))
        withheld = tuple(dict.fromkeys(first.withheld + finding.withheld))
        resolution = acceptance.reason if acceptance else finding.resolution
        former = acceptance.finding if acceptance and acceptance.finding != finding.id else None
        merged[finding.id] = replace(
            finding, sources=sources, withheld=withheld, resolution=resolution, accepted_as=former
        )
    return sorted(merged.values(), key=_order)


def _editions(
    records: Sequence[Record], accepted: Mapping[str, Acceptance], rulings: Sequence[Ruling]
) -> tuple[dict[str, Edition], list[Finding]]:
    documents: dict[str, list[Record]] = {}
    for record in records:
        documents.setdefault(record.identity.id, []).append(record)
    reconciled = {name: edition_of(group, accepted) for name, group in documents.items()}
    found = {name: own for name, (_, own) in reconciled.items()}
    ruled = {name: edition for name, (edition, _) in reconciled.items()}
    findings: list[Finding] = []
    for name in sorted({ruling.document for ruling in rulings} & set(ruled)):
        ruled[name], conflicts, read = with_rulings(
            ruled[name], [ruling for ruling in rulings if ruling.document == name]
        )
        found[name] = [
            _ruled_on(finding) if finding.code in DAMAGED and set(finding.sources) <= read else finding
            for finding in found[name]
        ]
        findings += conflicts
    amended, unclear = with_later_notices(list(ruled.values()), accepted)
    identities = [edition.identity for edition in amended if edition.identity.version]
    editions = {}
    for edition in amended:
        own = found[edition.identity.id]
        own = [finding for finding in own if not (edition.settled and finding.code in _OF_DATES)]
        undated = next((finding for finding in own if finding.code == Code.UNDATED_DOCUMENT), None)
        if undated and not acceptance_of(undated, accepted):
            edition = withholding(edition, undated, identities)
        editions[edition.identity.id] = edition
        findings += own
    return editions, findings + unclear


def _ruled_on(finding: Finding) -> Finding:
    return replace(finding, resolution="Settled by a ruling.")


def _with_withheld(findings: Sequence[Finding], timeline: Timeline, editions: Mapping[str, Edition]) -> list[Finding]:
    """Tells each finding which answers are withheld on its account. One that a ruling has left with none is settled."""
    by_source: dict[Source, list[Withheld]] = {}
    for rule in timeline.rules:
        statement = rule.statement
        if statement.outcome.status == "unresolved":
            for source in statement.sources:
                by_source.setdefault(source, []).append(
                    Withheld(*statement.topic[:2], statement.scope, rule.valid_from)
                )
    result = []
    for finding in findings:
        withheld = tuple(dict.fromkeys(found for source in finding.sources for found in by_source.get(source, [])))
        edition = editions.get(finding.sources[0].document) if finding.sources else None
        is_ruled = edition is not None and any(statement.sources[0].ruling for statement in edition.statements)
        if finding.code in (*_UNSEEN, Code.UNDATED_DOCUMENT) and is_ruled and not withheld:
            finding = _ruled_on(finding)
        result.append(replace(finding, withheld=withheld) if finding.severity != "info" else finding)
    return result


def _order(finding: Finding) -> tuple[Any, ...]:
    first = finding.sources[0] if finding.sources else None
    where = (first.document, first.place.page or first.place.line or 0) if first else ("", 0)
    return not finding.is_open, where, finding.id
