"""Makes the parser's changeset from the records of one document, which may be in one file or in two."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache

from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import PARSER, AcceptanceEffect, Changeset, Objection
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.passage_digest import PassageIndex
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
_ON_UNSEEN_CONTENT = (Code.UNREADABLE_PAGE, Code.PICTURE, Code.ATTACHMENT, Code.TEXT_DISAGREEMENT)


def as_read(records: Sequence[Record], others: Sequence[Identity]) -> HeldDocument:
    """Return the document with the parser's changeset alone. `others` are the documents held, for an undated Guide."""
    records = sorted(records, key=lambda record: "it" not in record.languages)
    identity, findings = _identity_and_findings(records)
    parser, remarks = _changeset(records, identity, findings, others)
    # With two files, a place does not say which file it is in, and approving one language does not cover the other.
    passages = tuple(records[0].passages) if len(records) == 1 else ()
    return HeldDocument(
        identity,
        parser,
        mentions=tuple(dict.fromkeys(mention for record in records for mention in record.mentions)),
        references=next((tuple(record.references) for record in records if record.references), ()),
        remarks=tuple(remarks),
        passages=passages,
        passages_at=cache(PassageIndex(passages).at),
    )


def _changeset(
    records: Sequence[Record], identity: Identity, findings: Sequence[Finding], others: Sequence[Identity]
) -> tuple[Changeset, list[Finding]]:
    """Return the parser's changeset with its objections, and the findings that withhold nothing."""
    read = [statement for record in records for statement in record.statements]
    doubts = [doubt for record in records for doubt in record.doubts]
    compared = compare_languages([statement for statement in read if not statement.blanket], doubts)
    objections, remarks = [*compared.mismatches, *objections_from(compared.doubts)], list(compared.remarks)
    for finding in _not_reported_by(compared.mismatches, findings):
        if finding.about[:1] == ("date",):
            objections.append(
                Objection(finding, effects={"en": AcceptanceEffect(effective=date.fromisoformat(finding.about[-1]))})
            )
        elif finding.code == Code.UNDATED_DOCUMENT:
            objections.append(_undated(finding, compared.statements, _earliest_day(identity, others)))
        elif cast := _doubts_cast_by(finding, records[0], read):
            objections.append(Objection(finding, tuple(cast)))
        else:
            remarks.append(finding)
    statements = tuple(compared.statements)
    return Changeset(identity.id, PARSER, statements, identity.effective, objections=tuple(objections)), remarks


def _identity_and_findings(records: Sequence[Record]) -> tuple[Identity, list[Finding]]:
    """Return the identity with the Italian date, and the findings of all the records."""
    days = list(dict.fromkeys(record.identity.effective for record in records if record.identity.effective))
    identity = replace(records[0].identity, effective=next(iter(days), None))
    findings = [finding for record in records for finding in record.findings]
    if days:
        findings = [finding for finding in findings if finding.code != Code.UNDATED_DOCUMENT]
    if len(days) > 1:
        sources = tuple(Source(identity.id, record.languages[0]) for record in records)
        message = f"In force from {days[0]} in Italian, {days[1]} in English."
        findings.append(Finding(Code.LANGUAGE_MISMATCH, message, sources, about=("date", *map(str, days))))
    return identity, findings


def _not_reported_by(mismatches: Sequence[Objection], findings: Sequence[Finding]) -> list[Finding]:
    """Return the findings, less those on a damaged value that a language mismatch already reports."""
    reported = {source for mismatch in mismatches for source in mismatch.finding.sources}
    return [finding for finding in findings if not (finding.code in _DAMAGED and reported.issuperset(finding.sources))]


def _doubts_cast_by(finding: Finding, record: Record, statements: Sequence[Statement]) -> list[Doubt]:
    """Return the doubts that follow from a finding about the file itself."""
    if finding.code == Code.UNCERTAIN_DATE:
        return [Doubt(finding.code, finding.sources[0])]
    if finding.code in _ON_UNSEEN_CONTENT:
        return _on_unseen_content(finding, record, statements)
    if finding.code not in (*_ON_VALUES, *_ON_MARKS, *_ON_BLANKETS):
        return []
    affected = _affected_by(finding, statements)
    if not affected and finding.code == Code.ANNOTATED_FIGURE:
        return _on_unseen_content(finding, record, statements)
    return [Doubt.about(statement, finding.code) for statement in affected]


def _affected_by(finding: Finding, statements: Sequence[Statement]) -> list[Statement]:
    """Return the statements that a finding cites, or else those whose places overlap the finding's."""
    if cited := [statement for statement in statements if statement.sources[0] in finding.sources]:
        return cited
    places = [source.place for source in finding.sources]
    touched = [statement for statement in statements if any(map(statement.sources[0].place.touches, places))]
    if touched or finding.code not in _ON_MARKS:
        return touched
    # The mark is on a label or a heading, and so may bear on any value of its page.
    pages = {place.page for place in places}
    return [statement for statement in statements if statement.sources[0].place.page in pages]


def _on_unseen_content(finding: Finding, record: Record, statements: Sequence[Statement]) -> list[Doubt]:
    """Return the doubts on a picture or an unreadable page, for its sections or for the markets that it may cover."""
    source = finding.sources[0]
    if record.identity.whole and (sections := _sections_on(source.place.page or 0, record)):
        return [Doubt(finding.code, replace(source, section=section.section)) for section in sections]
    all_markets = ("eurotlx",) if record.identity.series == "eurotlx" else tuple(catalog().markets)
    markets = tuple(name for name in finding.about if name in catalog().markets) or all_markets
    named = tuple(name for name, parameter in catalog().parameters.items() if parameter.family in finding.about)
    parameters = named or tuple(catalog().parameters)
    return [Doubt(finding.code, source, markets=markets, parameters=parameters, isins=_only_isins(statements))]


def _sections_on(page: int, record: Record) -> list[Source]:
    """Return the section that runs on to a page and those that start on it; or none, if no section precedes it."""
    earlier = [section for section in record.sections if (section.place.page or 0) < page]
    starting = [section for section in record.sections if section.place.page == page]
    return [earlier[-1], *starting] if earlier else []


def _only_isins(statements: Sequence[Statement]) -> tuple[str, ...]:
    """Return the instruments that some statements name; or none, if any of them is a general rule."""
    if not all(statement.isins for statement in statements):
        return ()
    return tuple(sorted({isin for statement in statements for isin in statement.isins}))


def _undated(finding: Finding, statements: Sequence[Statement], earliest: date | None) -> Objection:
    undated = [Doubt.about(statement, finding.code) for statement in statements if not statement.effective]
    doubts = undated or [Doubt(finding.code, finding.sources[0])]
    return Objection(finding, tuple(replace(doubt, since=earliest) for doubt in doubts))


def _earliest_day(identity: Identity, others: Sequence[Identity]) -> date | None:
    """Return the first day on which an undated document could apply, or None if it is unknown or superseded."""
    if identity.published:
        return identity.published
    year = identity.id.rpartition("-")[2]
    if identity.kind == "notice" and len(year) == len("2021") and year.isdigit():
        return date(int(year), 1, 1)
    series = [other for other in others if other.series == identity.series]
    editions = [(version_key(other.version), other.effective) for other in series if other.version and other.effective]
    if not editions or (identity.version and max(editions)[0] > version_key(identity.version)):
        return None
    return max(day for _, day in editions) + timedelta(days=1)
