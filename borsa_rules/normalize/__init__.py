"""A Document in, a Record out: what the document is, when it takes effect, and what it states."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from borsa_rules.model.corrections import Corrections
from borsa_rules.model.document import Document, Flaw, Table
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Record
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.consolidate import consolidate
from borsa_rules.normalize.correct import apply_corrections
from borsa_rules.normalize.effective import Announcement, announcements, main_date, with_dates
from borsa_rules.normalize.identity import Cover, identify, without_appended_editions
from borsa_rules.normalize.languages import languages_of
from borsa_rules.normalize.ledger import Ledger
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.outline import Outline

SecondReading = Callable[[list[Table]], list[Flaw]]


class NotBorsaDocument(InputError):
    pass


@dataclass
class _Text:
    """One language's part of a document."""

    language: str
    statements: list[Statement]
    announced: list[Announcement]


def normalize(
    document: Document,
    name: str,
    sha256: str,
    lexicon: Lexicon,
    corrections: Corrections,
    second_reading: SecondReading | None = None,
) -> Record:
    """`corrections` are those of this file. `second_reading` checks the tables that gave parameters."""
    corrected = apply_corrections(document, corrections.correction, name)
    dating = corrections.dating[0] if corrections.dating else None
    cover = identify(document, sha256, lexicon, dating.version if dating else None)
    if cover is None:
        raise NotBorsaDocument(f"{name}: not a Guide to the Parameters or a Notice: its first page has neither title")
    ledger = Ledger(cover.identity, corrected)
    blocks = without_appended_editions(document.blocks, cover.identity.version)
    outlines: list[tuple[str, Outline]] = []
    for language, part in groupby(zip(languages_of(blocks, lexicon), blocks, strict=True), key=lambda pair: pair[0]):
        ledger.language = language
        outlines.append((language, Outline(ledger, lexicon)))
        outlines[-1][1].read([block for _, block in part])
    if not ledger.statements:
        for language, outline in outlines:
            ledger.language = language
            outline.read_preamble()

    texts = [_text(language, ledger, outlines) for language in sorted({language for language, _ in outlines})]
    effective, findings = _date(texts, cover, dating.effective if dating else None)
    if not ledger.statements:
        findings += _postponements(cover.identity.id, outlines)
    statements = []
    for text in texts:
        consistent, conflicts = consolidate(text.statements, cover.identity.moves)
        statements += consistent
        findings += conflicts
    read = {cell for _, outline in outlines for cell in outline.cells_read}
    tables = [
        one
        for one in blocks
        if isinstance(one, Table) and read & set(one.cells) and corrected.keys().isdisjoint(one.cells)
    ]
    flaws = document.flaws + (second_reading(tables) if second_reading and tables else [])
    findings += ledger.findings() + _remarks(cover, flaws, bool(statements), len(blocks) < len(document.blocks))
    languages = [text.language for text in texts if text.statements] or [text.language for text in texts]
    return Record(
        replace(cover.identity, effective=effective), sha256, languages, statements, findings, ledger.coverage
    )


def _text(language: str, ledger: Ledger, outlines: list[tuple[str, Outline]]) -> _Text:
    preamble = [passage for one, outline in outlines if one == language for passage in outline.preamble]
    statements = [statement for statement in ledger.statements if statement.sources[0].language == language]
    dated = [passage for one, outline in outlines if one == language for passage in outline.dates.passages]
    published = ledger.identity.published
    return _Text(language, statements, announcements(preamble, published) or announcements(dated, published))


def _date(texts: list[_Text], cover: Cover, supplied: date | None) -> tuple[date | None, list[Finding]]:
    """Settles the main date, and gives statements their own. The Italian prevails."""
    document = cover.identity.id
    texts = sorted(texts, key=lambda text: text.language != "it")
    days = {text.language: day for text in texts if (day := main_date(text.announced, text.statements))}
    effective = supplied or next(iter(days.values()), None)
    if effective is None:
        place = cover.version_line.place if cover.version_line else Source(document).place
        finding = Finding(
            "undated_document", "The date on which it takes effect cannot be read.", (Source(document, place=place),)
        )
        return None, [finding] * any(text.statements for text in texts)
    findings = []
    if len(set(days.values())) > 1 and not supplied:
        sources = [
            _source(document, text, one) for text in texts for one in text.announced if one.day == days[text.language]
        ]
        findings.append(
            Finding(
                "language_mismatch", f"In force from {days['it']} in Italian, {days['en']} in English.", tuple(sources)
            )
        )
    for text in texts:
        announced = [] if supplied else text.announced or next(one.announced for one in texts if one.announced)
        text.statements, unplaced = with_dates(
            text.statements, announced, supplied or days.get(text.language, effective)
        )
        doubts = [(one, f"Something takes effect on {one.day}, and it is not clear what.") for one in unplaced]
        doubts += [
            (one, f"The date of {one.day} is conditional.") for one in announced if one.passage.has_cue("conditional")
        ]
        known = {finding.message for finding in findings}
        findings += {
            m: Finding("uncertain_date", m, (_source(document, text, one),)) for one, m in doubts if m not in known
        }.values()
    return effective, findings


def _postponements(document: str, outlines: list[tuple[str, Outline]]) -> list[Finding]:
    sources = [
        Source(document, language, place=passage.origin.place)
        for language, outline in outlines
        for passage in outline.preamble
        if passage.has_cue("postponed")
    ]
    message = "It postpones something. If that is a document held, supply its new date."
    return [Finding("uncertain_date", message, tuple(sources))] * bool(sources)


def _source(document: str, text: _Text, announcement: Announcement) -> Source:
    return Source(document, text.language, place=announcement.passage.origin.place)


def _remarks(cover: Cover, flaws: list[Flaw], has_statements: bool, was_cut: bool) -> list[Finding]:
    identity, line = cover.identity, cover.version_line
    whole = (Source(identity.id),)
    findings = [
        Finding(flaw.code, f"On {flaw.place}: {flaw.message}", (Source(identity.id, place=flaw.place),))
        for flaw in flaws
    ]
    if line and not identity.version:
        source = Source(identity.id, place=line.place, printed=shorten(line.printed))
        findings.append(Finding("unreadable_version", "The Guide's version cannot be read.", (source,)))
    if not has_statements:
        findings.append(Finding("no_parameters", "It states no trading parameter.", whole))
    if was_cut:
        findings.append(Finding("appended_edition", "An earlier edition is appended to it.", whole))
    return findings
