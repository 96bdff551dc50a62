"""From records to everything that is published about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from borsa_rules.history.timeline import Timeline
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Record
from borsa_rules.publish.pack import build_pack
from borsa_rules.validate.editions import edition_of
from borsa_rules.validate.expectations import check_expectations
from borsa_rules.validate.versions import check_versions


@dataclass
class Assembly:
    records: list[Record]
    pack: dict[str, Any]
    findings: list[Finding]

    @property
    def open_findings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_open]


def assemble(
    records: Sequence[Record], accepted: Mapping[str, Acceptance], remarks: Sequence[Finding] = ()
) -> Assembly:
    """The result does not depend on the order of the records. `remarks` are findings about the files themselves."""
    records = sorted(records, key=lambda record: record.name)
    documents: dict[str, list[Record]] = {}
    for record in records:
        documents.setdefault(record.identity.id, []).append(record)
    reconciled = [edition_of(group, accepted) for group in documents.values()]
    timeline = Timeline([edition for edition, _ in reconciled])
    findings = [
        *remarks,
        *(one for _, found in reconciled for one in found),
        *check_versions(timeline),
        *check_expectations(timeline),
    ]
    merged: dict[str, Finding] = {}
    for finding in findings:
        sources = merged.get(finding.id, finding).sources + finding.sources
        resolution = accepted[finding.id].reason if finding.id in accepted else None
        merged[finding.id] = replace(finding, sources=tuple(dict.fromkeys(sources)), resolution=resolution)
    return Assembly(records, build_pack(timeline, records), sorted(merged.values(), key=_order))


def _order(finding: Finding) -> tuple[Any, ...]:
    first = finding.sources[0] if finding.sources else None
    return (
        not finding.is_open,
        (first.document, first.place.page or first.place.line or 0) if first else ("", 0),
        finding.id,
    )
