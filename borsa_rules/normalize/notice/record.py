"""Puts a file's record together."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Flaw, Text
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Coverage, Nature, Record
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.consolidate import consolidate
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.dating import Calendar, calendar_of
from borsa_rules.normalize.notice.findings import coverage_of, damaged_values, flaws_found
from borsa_rules.normalize.notice.instruments import for_instruments, is_limit
from borsa_rules.normalize.notice.mentions import mentions_of, sections_of
from borsa_rules.normalize.notice.nature import is_on_parameters, isins_in, nature_of
from borsa_rules.normalize.notice.references import references_in
from borsa_rules.normalize.notice.statements import Writer
from borsa_rules.normalize.notice.texts import ReadText, Said
from borsa_rules.normalize.notice.unused.dates import unused_dates
from borsa_rules.normalize.notice.unused.figures import beyond_the_annex, states_a_limit, unused_figures
from borsa_rules.normalize.notice.unused.qualifiers import unused_qualifiers
from borsa_rules.normalize.notice.unused.sentences import unused_sentences
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.periods import Period

_UNSEEN = (Code.PICTURE, Code.UNREADABLE_PAGE, Code.ATTACHMENT, Code.TEXT_DISAGREEMENT, Code.ANNOTATED_FIGURE)
# A chapter's number and title, without the dots and the page after them.
_CONTENTS_LINE = re.compile(r"(\d+)[-–.\s].*?(?=[\s.…]*\d*$)")

# Returns the readings of a text's struck and inserted words that no value uses.
MarkFinder = Callable[[ReadText], Iterator[Reading]]


@dataclass(frozen=True)
class _LanguagePart:
    """All that one language says. `readings` are its values, and its tokens that no value uses."""

    code: str
    texts: tuple[ReadText, ...]
    readings: tuple[Reading, ...]
    calendar: Calendar


def record_of(
    cover: Cover,
    texts: Sequence[ReadText],
    sha256: str,
    flaws: Sequence[Flaw],
    mended: frozenset[Text],
    supplied: date | None,
    unused_marks: MarkFinder,
) -> Record:
    """Return the record of a file. `supplied` is the effective date that a correction gives."""
    nature, isins = nature_of(cover, texts), isins_in(cover, texts)
    codes = sorted({text.language for text in texts})
    languages = [
        _language(cover, [text for text in texts if text.language == code], nature, isins, unused_marks)
        for code in codes
    ]
    languages, effective, findings = _dated(cover, languages, supplied, nature)
    identity = replace(cover.identity, effective=effective, nature=nature)
    stating = [language.code for language in languages if language.readings]
    record = Record(identity, sha256, stating or codes or ["it"], [], findings, Coverage())
    on_cover = cover.sense.markets if cover.sense else frozenset()
    for language in languages:
        writer = Writer(identity, language.code, language.calendar, mended, _chaptered(language), on_cover)
        _write(language, record, writer)
        if identity.kind == "notice" and nature == Nature.GENERAL and language.readings and not supplied:
            _count_dates(language, record, writer)
    has_changes = bool(record.statements or record.doubts)
    if identity.kind == "notice":
        record.references = references_in(cover, texts, has_changes)
    record.mentions, record.sections = mentions_of(cover, texts, record), sections_of(identity, texts)
    names_parameters = is_on_parameters(cover) or any(mention.market for mention in record.mentions)
    is_unseen = names_parameters and any(flaw.code in _UNSEEN for flaw in flaws)
    matters = has_changes or is_unseen or any(reference.on_parameters for reference in record.references)
    if nature == Nature.GENERAL and not (matters or is_on_parameters(cover)):
        record.identity = replace(identity, nature=Nature.UNRELATED)
    elif nature == Nature.GENERAL or has_changes:
        record.findings += flaws_found(cover, flaws, texts) + _remarks(
            cover, texts, matters, effective, has_changes or is_unseen
        )
    elif not isins and any(is_limit(reading) for text in texts for reading in text.readings):
        message = "It sets limits for an instrument, and gives no ISIN."
        record.findings.append(Finding(Code.NO_ISIN, message, (Source(identity.id),)))
    if matters:
        leftovers = [doubt.source for doubt in record.doubts if doubt.code == Code.LEFTOVER_FIGURE and doubt.new]
        record.coverage = coverage_of([reading for text in texts for reading in text.readings], leftovers)
    return record


def _write(language: _LanguagePart, record: Record, writer: Writer) -> None:
    """Add one language's statements, doubts and findings to the record."""
    written = [item for reading in language.readings for item in writer.written(reading)]
    main = record.identity.effective
    stated = [
        replace(item, effective=None) if item.effective == main else item
        for item in written
        if isinstance(item, Statement)
    ]
    statements, conflicts = consolidate(stated, record.identity.moves)
    record.statements += statements
    record.doubts += _without_echoes(list(dict.fromkeys(item for item in written if isinstance(item, Doubt))))
    record.findings += conflicts + damaged_values(language.readings, writer)


def _count_dates(language: _LanguagePart, record: Record, writer: Writer) -> None:
    """Add a doubt for each date that none of one language's changes uses."""
    periods = [period for reading in language.readings for period in language.calendar.timing(reading).periods]
    sentences = [said for text in language.texts for said in (*text.own_words, *text.annex, *text.footnotes)]
    for reading in unused_dates(sentences, [*periods, Period(record.identity.effective)], record.identity.published):
        record.doubts += [replace(doubt, markets=()) for doubt in writer.written(reading) if isinstance(doubt, Doubt)]


def _without_echoes(doubts: Sequence[Doubt]) -> list[Doubt]:
    """A struck figure is no doubt of its own where the figure that replaces it is one."""
    replaced = {(doubt.source.place, doubt.old) for doubt in doubts if doubt.new}
    return [doubt for doubt in doubts if doubt.new or not doubt.old or (doubt.source.place, doubt.old) not in replaced]


def _language(
    cover: Cover, texts: list[ReadText], nature: Nature, isins: Sequence[str], unused_marks: MarkFinder
) -> _LanguagePart:
    subject = Said(cover.subject.items, cover.subject, 0) if cover.subject and cover.subject.items else None
    readings = [reading for text in texts for reading in text.readings if reading.use == Use.VALUE]
    readings += [reading for text in texts for reading in unused_figures(text, is_on_parameters(cover))]
    if nature == Nature.INSTRUMENTS:
        readings = [for_instruments(reading, isins) for reading in readings if isins and is_limit(reading)]
    elif cover.identity.kind == "guide":
        readings = [reading for reading in readings if reading.use == Use.VALUE or not reading.context.own_words]
    else:
        readings = [for_instruments(reading, ()) if _has_isin(reading) else reading for reading in readings]
        annex = [reading for text in texts for reading in text.readings if not reading.context.own_words]
        readings = beyond_the_annex(readings, annex)
        if not (is_on_parameters(cover) or any(_is_clear(reading) for reading in readings)):
            readings = list(filter(states_a_limit, readings))
        if readings or is_on_parameters(cover) or not (subject and subject.passage.has_cue(Cue.UNRELATED, Cue.FEE)):
            readings += [reading for text in texts for reading in unused_sentences(text, readings, subject)]
        readings += [reading for text in texts for reading in unused_marks(text)]
        readings += [reading for text in texts for reading in unused_qualifiers(text)]
    own_words, annexed = ([said for text in texts for said in getattr(text, part)] for part in ("own_words", "annex"))
    calendar = calendar_of(own_words, annexed, subject, cover.identity.published)
    return _LanguagePart(texts[0].language, tuple(texts), tuple(readings), calendar)


def _is_clear(reading: Reading) -> bool:
    return reading.use == Use.VALUE and not reading.context.doubts


def _has_isin(reading: Reading) -> bool:
    return all("isin" in scope for scope in reading.context.cases)


def _dated(
    cover: Cover, languages: list[_LanguagePart], supplied: date | None, nature: Nature
) -> tuple[list[_LanguagePart], date | None, list[Finding]]:
    """Settle the main date. The Italian prevails, and a language with no date takes the other's."""
    dated = sorted((found for found in languages if found.calendar.start), key=lambda found: found.code != "it")
    if supplied or not dated:
        periods = (period for found in languages for reading in found.readings for period in reading.context.periods)
        # An instrument's Notice that gives no date holds from the day it is published.
        fallback = cover.identity.published if nature == Nature.INSTRUMENTS else None
        effective = supplied or min((period.start for period in periods if period.start), default=fallback)
        main = (Period(effective),) if effective else ()
        undated = [replace(found, calendar=replace(found.calendar, announcements=(), main=main)) for found in languages]
        return undated, effective, []
    findings = []
    days = [str(found.calendar.start) for found in dated]
    if len(set(days)) > 1 and nature == Nature.GENERAL and all(found.calendar.main for found in dated):
        sources = tuple(
            Source(cover.identity.id, found.code, place=announcement.place)
            for found in dated
            for announcement in found.calendar.announcements
            if announcement.start == found.calendar.start
        )
        message = f"In force from {days[0]} in Italian, {days[1]} in English."
        findings.append(Finding(Code.LANGUAGE_MISMATCH, message, sources, about=("date", *days)))
    languages = [found if found in dated else replace(found, calendar=dated[0].calendar) for found in languages]
    return languages, dated[0].calendar.start, findings


def _chaptered(language: _LanguagePart) -> frozenset[str]:
    nodes = (node for text in language.texts for node, _ in text.outline.walk() if isinstance(node, Node))
    return frozenset(
        market for node in nodes if node.kind == NodeKind.CHAPTER and node.in_annex for market in node.sense.markets
    )


def _remarks(
    cover: Cover, texts: Sequence[ReadText], matters: bool, effective: date | None, changes: bool
) -> list[Finding]:
    document = cover.identity.id
    findings = []
    if effective is None and (changes or cover.identity.whole):
        place = cover.version_line.place if cover.version_line else Source(document).place
        findings.append(
            Finding(
                Code.UNDATED_DOCUMENT,
                "The date on which it takes effect cannot be read.",
                (Source(document, place=place),),
            )
        )
    if cover.identity.whole and (missing := _chapters_cut_off(cover, texts)):
        titles = ", ".join(f"“{title}”" for title in missing)
        message = f"It ends before these chapters, which its contents list: {titles}."
        findings.append(Finding(Code.INCOMPLETE_GUIDE, message, (Source(document),)))
    elif not matters:
        findings.append(Finding(Code.NO_PARAMETERS, "It states no trading parameter.", (Source(document),)))
    return findings


def _chapters_cut_off(cover: Cover, texts: Sequence[ReadText]) -> list[str]:
    """Return the titles that the contents list after the last chapter that has any text."""
    listed = {int(line[1]): line[0] for title in cover.contents if (line := _CONTENTS_LINE.match(title))}
    nodes = (child for text in texts for child, _ in text.outline.walk())
    # A heading with nothing under it still has text if another heading follows it.
    headings = [node for node in list(nodes)[:-1] if isinstance(node, Node) and node.kind in HEADINGS]
    labels = {node.line.label for node in headings}
    last = max((number for number in listed if str(number) in labels), default=0)
    return [" ".join(title.split()) for number, title in listed.items() if number > last]
