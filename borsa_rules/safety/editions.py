"""From the records of one document, in one file or two, to the edition that is published."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.model.catalog import MARKETS, PARAMETERS
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Identity, Record
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.safety.mismatches import reconcile
from borsa_rules.safety.witnesses import witnessed

_DOUBTED = (Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP, Code.UNCLEAR_STRIKE, Code.ANNOTATED_FIGURE)
_UNSEEN = (Code.UNREADABLE_PAGE, Code.PICTURE)
DAMAGED = (Code.FUSED_VALUE, Code.UNREADABLE_VALUE, Code.IMPOSSIBLE_VALUE, Code.CONFLICTING_VALUES, *_DOUBTED)


def edition_of(records: Sequence[Record], accepted: Mapping[str, Acceptance]) -> tuple[Edition, list[Finding]]:
    records = sorted(records, key=lambda record: "it" not in record.languages)
    identity, findings = _dated(records, accepted)
    statements = [statement for record in records for statement in _reviewed(record, accepted)]
    signs = [sign for record in records for sign in (*record.signs, *_of_blankets(record, accepted))]
    if len({language for record in records for language in record.languages}) > 1:
        heard = witnessed(statements, signs)
        statements, mismatches = reconcile(heard.italian, heard.english, heard.alone, accepted)
        # A damaged value that the other language has whole is one matter, and the mismatch tells it better.
        told = {source for mismatch in mismatches for source in mismatch.sources} | heard.unheard
        findings = [
            finding for finding in findings if finding.code not in DAMAGED[:4] or not set(finding.sources) <= told
        ]
        findings += mismatches + heard.findings
        signs = heard.signs
    signs += [sign for record in records for sign in _unseen(record, accepted)]
    lacks_chapters = any(finding.code == Code.INCOMPLETE_GUIDE for finding in findings)
    findings = [finding for finding in findings if finding.code != Code.INCOMPLETE_GUIDE]
    references = next((tuple(record.references) for record in records if record.references), ())
    return Edition(identity, tuple(statements), tuple(signs), references, lacks_chapters=lacks_chapters), findings


def _dated(records: Sequence[Record], accepted: Mapping[str, Acceptance]) -> tuple[Identity, list[Finding]]:
    """The Italian date prevails, unless a review says otherwise."""
    days = list(dict.fromkeys(record.identity.effective for record in records if record.identity.effective))
    identity = replace(records[0].identity, effective=next(iter(days), None))
    findings = [finding for record in records for finding in record.findings]
    findings = [finding for finding in findings if not (days and finding.code == Code.UNDATED_DOCUMENT)]
    if len(days) > 1:
        sources = tuple(Source(identity.id, record.languages[0]) for record in records)
        message = f"In force from {days[0]} in Italian, {days[1]} in English."
        findings.append(Finding(Code.LANGUAGE_MISMATCH, message, sources, about=("date", *map(str, days))))
    for finding in findings:
        acceptance = acceptance_of(finding, accepted) if finding.about[:1] == ("date",) else None
        if acceptance and acceptance.use == "en":
            identity = replace(identity, effective=date.fromisoformat(finding.about[-1]))
    return identity, findings


def _reviewed(record: Record, accepted: Mapping[str, Acceptance]) -> list[Statement]:
    """What the PDF's reader is unsure of is unresolved until it is accepted."""
    doubts = [
        finding for finding in record.findings if finding.code in _DOUBTED and not acceptance_of(finding, accepted)
    ]
    found = []
    for statement in (statement for statement in record.statements if not statement.blanket):
        cited = [
            source
            for finding in doubts
            for source in finding.sources
            if statement.sources[0].place.touches(source.place)
        ]
        found.append(
            replace(statement, outcome=UNRESOLVED, sources=(*statement.sources, *cited)) if cited else statement
        )
    return found


def _of_blankets(record: Record, accepted: Mapping[str, Acceptance]) -> list[Sign]:
    """The first release wrote a sign as a blanket statement, beside a finding of the record's."""
    blankets = [statement for statement in record.statements if statement.blanket]
    findings = record.findings if blankets else []
    dismissed = {source for finding in findings if acceptance_of(finding, accepted) for source in finding.sources}
    return [
        replace(Sign.of(blanket, Code.UNKNOWN_LABEL), reported=True)
        for blanket in blankets
        if blanket.sources[0] not in dismissed
    ]


def _unseen(record: Record, accepted: Mapping[str, Acceptance]) -> list[Sign]:
    """A picture or an unreadable page could say anything, of the markets and topics named around it."""
    signs = []
    for finding in record.findings:
        if finding.code in _UNSEEN and not acceptance_of(finding, accepted):
            markets = [name for name in finding.about if name in MARKETS] or _markets_around(finding.sources[0], record)
            families = {parameter.family for parameter in PARAMETERS.values()} & set(finding.about)
            parameters = tuple(
                name for name, parameter in PARAMETERS.items() if not families or parameter.family in families
            )
            signs.append(
                Sign(finding.code, finding.sources, tuple(sorted(markets)), parameters, marked=True, reported=True)
            )
    return signs


def _markets_around(page: Source, record: Record) -> set[str]:
    """A page may speak of any market, unless the pages on both sides of it are about the same ones."""
    number = page.place.page or 0
    by_page: dict[int, set[str]] = {}
    for statement in record.statements:
        by_page.setdefault(statement.sources[0].place.page or 0, set()).add(statement.market)
    before, after = by_page.get(number - 1), by_page.get(number + 1)
    if before and before == after and not record.identity.whole:
        return before
    return {"eurotlx"} if record.identity.series == "eurotlx" else set(MARKETS)
