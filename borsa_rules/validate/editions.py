"""From the records of one document, in one file or two, to the edition that is published."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from borsa_rules.model.catalog import MARKETS
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.languages import reconcile

_DOUBTED = ("reader_disagreement", "unclear_wrap", "unclear_strike")
_UNREAD = (
    "fused_value",
    "unreadable_value",
    "impossible_value",
    "conflicting_values",
    "unknown_label",
    "leftover_figure",
)


def edition_of(records: Sequence[Record], accepted: Mapping[str, Acceptance]) -> tuple[Edition, list[Finding]]:
    records = sorted(records, key=lambda record: "it" not in record.languages)
    days = list(dict.fromkeys(record.identity.effective for record in records if record.identity.effective))
    identity = replace(records[0].identity, effective=next(iter(days), None))
    findings = [one for record in records for one in record.findings if not (days and one.code == "undated_document")]
    if len(days) > 1:
        sources = tuple(Source(identity.id, record.languages[0]) for record in records)
        findings.append(
            Finding("language_mismatch", f"In force from {days[0]} in Italian, {days[1]} in English.", sources)
        )
    dated_in_english = any(
        one.message.startswith("In force") and one.id in accepted and accepted[one.id].use == "en" for one in findings
    )
    identity = replace(identity, effective=days[-1]) if dated_in_english else identity

    statements = [one for record in records for one in _reviewed(record, accepted)]
    statements, mismatches = reconcile(statements, accepted)
    # A damaged value that the other language has whole is one matter, and the mismatch tells it better.
    told = {source for one in mismatches for source in one.sources}
    findings = [one for one in findings if one.code not in _UNREAD or not set(one.sources) <= told]
    unseen = [
        (finding.sources[0], _markets_around(finding.sources[0], record))
        for record in records
        for finding in record.findings
        if finding.code == "unreadable_page" and finding.id not in accepted
    ]
    return Edition(identity, statements, unseen), findings + mismatches


def _reviewed(record: Record, accepted: Mapping[str, Acceptance]) -> list[Statement]:
    """What the reader is unsure of is unresolved until accepted. An accepted leftover changes nothing."""
    doubted = {
        source.place
        for one in record.findings
        if one.code in _DOUBTED and one.id not in accepted
        for source in one.sources
    }
    dismissed = {source for one in record.findings if one.id in accepted for source in one.sources}
    return [
        replace(one, outcome=UNRESOLVED) if any(one.sources[0].place.touches(place) for place in doubted) else one
        for one in record.statements
        if not (one.blanket and one.sources[0] in dismissed)
    ]


def _markets_around(page: Source, record: Record) -> set[str]:
    """Those of the nearest pages on both sides. With nothing read on either, it may speak of any."""
    number = page.place.page or 0
    pages = {one.sources[0].place.page or 0 for one in record.statements}
    nearest = {
        max((one for one in pages if one < number), default=None),
        min((one for one in pages if one > number), default=None),
    }
    markets = {one.market for one in record.statements if one.sources[0].place.page in nearest - {None}}
    everywhere = {"eurotlx"} if record.identity.series == "eurotlx" else set(MARKETS) - {"eurotlx"}
    return everywhere if record.identity.whole or not markets else markets
