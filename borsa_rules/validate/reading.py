"""Makes the parser's changeset from the records of one document, which may be in one file or in two."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import PARSER, Changeset, Objection, Swap
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Identity, Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.model.versions import version_key
from borsa_rules.validate.doubt_findings import objections_from
from borsa_rules.validate.held import HeldDocument
from borsa_rules.validate.languages import compare_languages

_DAMAGED = (Code.FUSED_VALUE, Code.UNREADABLE_VALUE, Code.IMPOSSIBLE_VALUE, Code.CONFLICTING_VALUES)
_ON_VALUES = (*_DAMAGED, Code.MARKET_MISMATCH, Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP)
# The first release kept these findings in its records, each beside a blanket statement.
_ON_BLANKETS = (Code.UNKNOWN_LABEL, Code.LEFTOVER_FIGURE)
_ON_MARKS = (Code.UNCLEAR_STRIKE, Code.ANNOTATED_FIGURE)
_UNSEEN = (Code.UNREADABLE_PAGE, Code.PICTURE, Code.ATTACHMENT, Code.TEXT_DISAGREEMENT)


def as_read(records: Sequence[Record], others: Sequence[Identity]) -> HeldDocument:
    """Return the document with the parser's changeset alone. `others` are the documents held, for an undated Guide."""
    records = sorted(records, key=lambda record: "it" not in record.languages)
    identity, findings = _dated(records)
    read = [statement for record in records for statement in record.statements]
    compared = compare_languages(
        [found for found in read if not found.blanket], [doubt for record in records for doubt in record.doubts]
    )
    # A damaged value that the other language has whole is one matter, and the mismatch tells it better.
    told = {source for mismatch in compared.mismatches for source in mismatch.finding.sources}
    findings = [found for found in findings if found.code not in _DAMAGED or not set(found.sources) <= told]
    objections = [*compared.mismatches, *objections_from(compared.doubts)]
    remarks = list(compared.remarks)
    for finding in findings:
        if finding.about[:1] == ("date",):
            objections.append(Objection(finding, swaps={"en": Swap(effective=date.fromisoformat(finding.about[-1]))}))
        elif finding.code == Code.UNDATED_DOCUMENT:
            objections.append(_undated(finding, compared.statements, _earliest_day(identity, others)))
        elif doubts := _doubts_behind(finding, records[0], read):
            objections.append(Objection(finding, tuple(doubts)))
        else:
            remarks.append(finding)
    parser = Changeset(
        identity.id, PARSER, tuple(compared.statements), identity.effective, objections=tuple(objections)
    )
    return HeldDocument(
        identity,
        parser,
        mentions=tuple(dict.fromkeys(mention for record in records for mention in record.mentions)),
        references=next((tuple(record.references) for record in records if record.references), ()),
        remarks=tuple(remarks),
        # The places of two files cannot be told apart, and an approval of one language does not speak for the other.
        passages=tuple(records[0].passages) if len(records) == 1 else (),
    )


def _dated(records: Sequence[Record]) -> tuple[Identity, list[Finding]]:
    """Return the identity with the Italian date, and the findings of all the records."""
    days = list(dict.fromkeys(record.identity.effective for record in records if record.identity.effective))
    identity = replace(records[0].identity, effective=next(iter(days), None))
    findings = [finding for record in records for finding in record.findings]
    findings = [finding for finding in findings if not (days and finding.code == Code.UNDATED_DOCUMENT)]
    if len(days) > 1:
        sources = tuple(Source(identity.id, record.languages[0]) for record in records)
        message = f"In force from {days[0]} in Italian, {days[1]} in English."
        findings.append(Finding(Code.LANGUAGE_MISMATCH, message, sources, about=("date", *map(str, days))))
    return identity, findings


def _doubts_behind(finding: Finding, record: Record, statements: Sequence[Statement]) -> list[Doubt]:
    """Return the doubts that a finding about the file itself casts."""
    if finding.code in _UNSEEN:
        return _unseen(finding, record, statements)
    if finding.code == Code.UNCERTAIN_DATE:
        return [Doubt(finding.code, finding.sources[0])]
    if finding.code not in (*_ON_VALUES, *_ON_MARKS, *_ON_BLANKETS):
        return []
    places = [source.place for source in finding.sources]
    touched = [found for found in statements if found.sources[0] in finding.sources] or [
        found for found in statements if any(map(found.sources[0].place.touches, places))
    ]
    if not touched and finding.code in _ON_MARKS:
        # The mark is on a label or a heading, and so may bear on any value of its page.
        touched = [found for found in statements if found.sources[0].place.page in {place.page for place in places}]
    if not touched and finding.code == Code.ANNOTATED_FIGURE:
        return _unseen(finding, record, statements)
    return [Doubt.about(statement, finding.code) for statement in touched]


def _unseen(finding: Finding, record: Record, statements: Sequence[Statement]) -> list[Doubt]:
    """A picture or an unreadable page could say anything, of the markets and families named above it."""
    source = finding.sources[0]
    page = source.place.page or 0
    if record.identity.whole and page and (before := [one for one in record.sections if (one.place.page or 0) < page]):
        sections = [before[-1], *(one for one in record.sections if one.place.page == page)]
        return [Doubt(finding.code, replace(source, section=one.section)) for one in sections]
    everywhere = ["eurotlx"] if record.identity.series == "eurotlx" else list(catalog().markets)
    markets = [name for name in finding.about if name in catalog().markets] or everywhere
    named = [name for name, parameter in catalog().parameters.items() if parameter.family in finding.about]
    isins = (
        sorted({isin for found in statements for isin in found.isins})
        if all(found.isins for found in statements)
        else []
    )
    return [
        Doubt(
            finding.code,
            source,
            markets=tuple(markets),
            parameters=tuple(named or catalog().parameters),
            isins=tuple(isins),
        )
    ]


def _undated(finding: Finding, statements: Sequence[Statement], earliest: date | None) -> Objection:
    undated = [Doubt.about(statement, finding.code) for statement in statements if not statement.effective]
    doubts = undated or [Doubt(finding.code, finding.sources[0])]
    return Objection(finding, tuple(replace(doubt, since=earliest) for doubt in doubts))


def _earliest_day(identity: Identity, others: Sequence[Identity]) -> date | None:
    """Return the first day on which an undated document could apply, or None if a later edition has replaced it."""
    if identity.published:
        return identity.published
    year = identity.id.rpartition("-")[2]
    if identity.kind == "notice" and len(year) == len("2021") and year.isdigit():
        return date(int(year), 1, 1)
    series = [other for other in others if other.series == identity.series and other.version and other.effective]
    versions = [version_key(other.version) for other in series if other.version]
    if identity.version and any(version > version_key(identity.version) for version in versions):
        return None
    last = max((other.effective for other in series if other.effective), default=None)
    return last + timedelta(days=1) if last else None
