"""Puts a file's record together."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Flaw, Text
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Coverage, Nature, Record
from borsa_rules.model.source import Source
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.consolidate import consolidate
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.dating import Calendar, calendar_of
from borsa_rules.normalize.notice.findings import (
    coverage_of,
    damaged_values,
    incomplete_guide_finding,
    reader_findings,
    undated_finding,
)
from borsa_rules.normalize.notice.instruments import for_instruments, is_limit, isins_in, nature_of
from borsa_rules.normalize.notice.mentioned_families import mentions_of, sections_of
from borsa_rules.normalize.notice.references import references_in
from borsa_rules.normalize.notice.statements import StatementWriter
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.notice.unused.dates import unused_dates
from borsa_rules.normalize.notice.unused.figures import states_a_limit, unused_figures, without_repeats_of_annex
from borsa_rules.normalize.notice.unused.qualifiers import unused_qualifiers
from borsa_rules.normalize.notice.unused.sentences import unused_sentences
from borsa_rules.normalize.outline.nodes import NodeKind
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.periods import Period

# The kinds of flaw that may hide a change from the parser.
_MAY_HIDE_CHANGES = (Code.PICTURE, Code.UNREADABLE_PAGE, Code.ATTACHMENT, Code.TEXT_DISAGREEMENT, Code.ANNOTATED_FIGURE)

# Returns the readings of a text's struck and inserted words that no value uses.
MarkFinder = Callable[[InterpretedText], Iterator[Reading]]


@dataclass
class _LanguagePart:
    """The part of a document in one language. `readings` are its values, and anything else that may change a rule."""

    language: str
    texts: Sequence[InterpretedText]
    readings: Sequence[Reading]
    calendar: Calendar

    @property
    def chapter_markets(self) -> frozenset[str]:
        chapters = (node for text in self.texts for node in text.nodes if node.kind == NodeKind.CHAPTER)
        return frozenset(market for chapter in chapters if chapter.in_annex for market in chapter.sense.markets)


def record_of(
    cover: Cover,
    texts: Sequence[InterpretedText],
    sha256: str,
    flaws: Sequence[Flaw],
    corrected: Container[Text],
    given_date: date | None,
    unused_marks: MarkFinder,
) -> Record:
    """Return the record of a file. `given_date` is the effective date that a correction gives."""
    nature = nature_of(cover, texts)
    parts = list(_language_parts(cover, texts, nature, unused_marks))
    effective, findings = _settle_main_date(cover, parts, given_date, nature)
    identity = replace(cover.identity, effective=effective, nature=nature)
    languages = [part.language for part in parts if part.readings] or [part.language for part in parts] or ["it"]
    record = Record(identity, sha256, languages, [], findings, Coverage())
    is_notice = identity.kind == "notice"
    on_cover = cover.sense.markets if cover.sense else frozenset()
    for part in parts:
        writer = StatementWriter(identity, part.language, part.calendar, corrected, part.chapter_markets, on_cover)
        _add_statements(record, part, writer)
        if is_notice and nature == Nature.GENERAL and part.readings and not given_date:
            _add_unused_dates(record, part, writer)
    if is_notice:
        record.references = references_in(cover, texts, states_values=bool(record.statements or record.doubts))
    record.mentions = mentions_of(cover, texts, record.statements)
    record.sections = sections_of(identity, texts)
    _conclude(record, cover, texts, flaws)
    return record


def _language_parts(
    cover: Cover, all_texts: Sequence[InterpretedText], nature: Nature, unused_marks: MarkFinder
) -> Iterator[_LanguagePart]:
    for language in sorted({text.language for text in all_texts}):
        texts = [text for text in all_texts if text.language == language]
        readings = [value for text in texts for value in text.values]
        for text in texts:
            readings += unused_figures(text, on_parameters=cover.is_on_parameters)
        if nature == Nature.INSTRUMENTS:
            isins = isins_in(cover, all_texts)
            readings = [for_instruments(reading, isins) for reading in readings if isins and is_limit(reading)]
        elif cover.identity.kind == "guide":
            readings = [
                reading for reading in readings if reading.use == Use.VALUE or not reading.context.in_notice_text
            ]
        else:
            readings = _with_unused_words(cover, texts, _figures_of_notice(cover, texts, readings), unused_marks)
        yield _LanguagePart(language, texts, readings, calendar_of(texts, cover.subject_line, cover.identity.published))


def _figures_of_notice(cover: Cover, texts: Sequence[InterpretedText], readings: Sequence[Reading]) -> list[Reading]:
    """Return those of a general Notice's values and unused figures that may change a rule."""
    readings = [for_instruments(reading, ()) if _has_isin(reading) else reading for reading in readings]
    annex = [reading for text in texts for reading in text.readings if not reading.context.in_notice_text]
    readings = without_repeats_of_annex(readings, annex)
    has_clear_value = any(reading.use == Use.VALUE and not reading.context.doubts for reading in readings)
    return readings if cover.is_on_parameters or has_clear_value else list(filter(states_a_limit, readings))


def _has_isin(reading: Reading) -> bool:
    return all("isin" in scope for scope in reading.context.cases)


def _with_unused_words(
    cover: Cover, texts: Sequence[InterpretedText], figures: Sequence[Reading], unused_marks: MarkFinder
) -> list[Reading]:
    """Return the figures, followed by the sentences, edits and qualifiers that no value accounts for."""
    subject = cover.subject_line
    is_on_another_matter = subject and subject.passage.has_cue(Cue.UNRELATED, Cue.FEE)
    readings = list(figures)
    if figures or cover.is_on_parameters or not is_on_another_matter:
        readings += [reading for text in texts for reading in unused_sentences(text, figures, subject)]
    readings += [reading for text in texts for reading in unused_marks(text)]
    return readings + [reading for text in texts for reading in unused_qualifiers(text)]


def _settle_main_date(
    cover: Cover, parts: list[_LanguagePart], given_date: date | None, nature: Nature
) -> tuple[date | None, list[Finding]]:
    """Return the document's effective date and any finding about it, and update each part's calendar to match.

    The Italian date prevails, and a language that gives none takes the other's calendar.
    """
    dated = sorted((part for part in parts if part.calendar.start), key=lambda part: part.language != "it")
    if given_date or not dated:
        effective = given_date or _unannounced_date(cover, parts, nature)
        for part in parts:
            part.calendar = replace(part.calendar, announcements=(), main=(Period(effective),) if effective else ())
        return effective, []
    for part in parts:
        if not part.calendar.start:
            part.calendar = dated[0].calendar
    return dated[0].calendar.start, _date_mismatch(cover, dated) if nature == Nature.GENERAL else []


def _unannounced_date(cover: Cover, parts: Sequence[_LanguagePart], nature: Nature) -> date | None:
    """Return the earliest start beside any value, or else the publication date of a Notice for named instruments."""
    periods = (period for part in parts for reading in part.readings for period in reading.context.periods)
    fallback = cover.identity.published if nature == Nature.INSTRUMENTS else None
    return min((period.start for period in periods if period.start), default=fallback)


def _date_mismatch(cover: Cover, parts: Sequence[_LanguagePart]) -> list[Finding]:
    """Return a finding if the main dates of the two languages differ. The Italian part comes first."""
    days = [str(part.calendar.start) for part in parts]
    if len(set(days)) == 1 or not all(part.calendar.main for part in parts):
        return []
    sources = tuple(
        Source(cover.identity.id, part.language, place=announcement.place)
        for part in parts
        for announcement in part.calendar.announcements
        if announcement.start == part.calendar.start
    )
    message = f"In force from {days[0]} in Italian, {days[1]} in English."
    return [Finding(Code.LANGUAGE_MISMATCH, message, sources, about=("date", *days))]


def _add_statements(record: Record, part: _LanguagePart, writer: StatementWriter) -> None:
    """Add one language's statements, doubts and findings to the record."""
    statements, doubts = writer.statements_and_doubts(part.readings)
    statements, conflicts = consolidate(statements, record.identity.moves)
    record.statements += statements
    record.doubts += _distinct(doubts)
    record.findings += conflicts + damaged_values(part.readings, writer)


def _distinct(doubts: Sequence[Doubt]) -> list[Doubt]:
    """Return each doubt once, and none for a struck figure if the figure that replaces it has one."""
    replaced = {(doubt.source.place, doubt.old) for doubt in doubts if doubt.new and doubt.old}
    return [doubt for doubt in dict.fromkeys(doubts) if doubt.new or (doubt.source.place, doubt.old) not in replaced]


def _add_unused_dates(record: Record, part: _LanguagePart, writer: StatementWriter) -> None:
    """Add a doubt for each date that none of one language's changes uses."""
    periods = [period for reading in part.readings for period in part.calendar.timing(reading).periods]
    sentences = [sentence for text in part.texts for sentence in (*text.before_annex, *text.annex, *text.footnotes)]
    unused = unused_dates(sentences, [*periods, Period(record.identity.effective)], record.identity.published)
    _, doubts = writer.statements_and_doubts(unused)
    record.doubts += [replace(doubt, markets=()) for doubt in doubts]


def _conclude(record: Record, cover: Cover, texts: Sequence[InterpretedText], flaws: Sequence[Flaw]) -> None:
    """Add the coverage and the findings on the file as a whole, or mark the record as unrelated to parameters."""
    identity = record.identity
    whole = (Source(identity.id),)
    readings = [reading for text in texts for reading in text.readings]
    has_changes = bool(record.statements or record.doubts)
    may_change_rules = has_changes or _may_hide_changes(record, cover, flaws)
    may_be_a_notice = may_change_rules or any(reference.on_parameters for reference in record.references)
    if may_be_a_notice:
        record.coverage = coverage_of(readings, record.doubts)
    if identity.nature != Nature.GENERAL and not has_changes:
        if not isins_in(cover, texts) and any(map(is_limit, readings)):
            record.findings.append(Finding(Code.NO_ISIN, "It sets limits for an instrument, and gives no ISIN.", whole))
    elif may_be_a_notice or cover.is_on_parameters:
        record.findings += reader_findings(cover, flaws, texts)
        if identity.effective is None and (may_change_rules or identity.whole):
            record.findings.append(undated_finding(cover))
        if incomplete := incomplete_guide_finding(cover, texts):
            record.findings.append(incomplete)
        elif not may_be_a_notice:
            record.findings.append(Finding(Code.NO_PARAMETERS, "It states no trading parameter.", whole))
    else:
        record.identity = replace(identity, nature=Nature.UNRELATED)


def _may_hide_changes(record: Record, cover: Cover, flaws: Sequence[Flaw]) -> bool:
    names_parameters = cover.is_on_parameters or any(mention.market for mention in record.mentions)
    return names_parameters and any(flaw.code in _MAY_HIDE_CHANGES for flaw in flaws)
