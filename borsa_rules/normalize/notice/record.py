"""Puts a file's record together."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Flaw, Text
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Coverage, Nature, Record
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.consolidate import consolidate
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.dating import Calendar, calendar_of
from borsa_rules.normalize.notice.extensions import barred_elsewhere, with_bid_specialists
from borsa_rules.normalize.notice.findings import coverage_of, damaged_values, flaws_found
from borsa_rules.normalize.notice.instruments import for_instruments, is_limit
from borsa_rules.normalize.notice.nature import isins_in, nature_of
from borsa_rules.normalize.notice.preamble import beyond_the_annex
from borsa_rules.normalize.notice.references import references_in
from borsa_rules.normalize.notice.signs import unread_figures, unread_verbs
from borsa_rules.normalize.notice.statements import Writer
from borsa_rules.normalize.notice.texts import ReadText, Said
from borsa_rules.normalize.outline.nodes import Kind, Node
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import has_cue
from borsa_rules.normalize.words.periods import Period

_UNSEEN = (Code.PICTURE, Code.UNREADABLE_PAGE)


@dataclass(frozen=True)
class _Part:
    """All that one language says."""

    language: str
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
) -> Record:
    """`supplied` is the effective date that a correction gives."""
    nature = nature_of(cover, texts)
    isins = isins_in(cover, texts)
    languages = sorted({text.language for text in texts})
    parts = [
        _part(cover, [text for text in texts if text.language == language], nature, isins) for language in languages
    ]
    parts, effective, findings = _dated(cover, parts, supplied, nature)
    statements: list[Statement] = []
    signs: list[Sign] = []
    leftovers: list[Source] = []
    for part in parts:
        writer = Writer(cover.identity, part.language, part.calendar, mended, _spots(part.readings), _chaptered(part))
        written = [_relative_to(item, effective) for reading in part.readings for item in writer.written(reading)]
        stated = [item for item in written if isinstance(item, Statement)]
        stated = with_bid_specialists(
            [*stated, *barred_elsewhere(stated)], [said for text in part.texts for said in text.annex]
        )
        consistent, doubts, conflicts = consolidate(stated, cover.identity.moves)
        statements += consistent
        signs += dict.fromkeys(doubts)
        signs += _without_echoes(list(dict.fromkeys(item for item in written if isinstance(item, Sign))))
        findings += conflicts + damaged_values(part.readings, writer)
        left = [reading for reading in part.readings if reading.use == Use.LEFT_OVER and reading.figures]
        leftovers += [writer.source(reading) for reading in left if not reading.spot.struck]
    references = references_in(cover, texts, bool(statements)) if cover.identity.kind == "notice" else []
    if references and not statements:
        signs = [sign for sign in signs if sign.code != Code.UNREAD_CHANGE]
    unseen = _amends_rules(cover) and any(flaw.code in _UNSEEN for flaw in flaws)
    matters = statements or signs or unseen or any(reference.on_parameters for reference in references)
    if nature == Nature.GENERAL and not (matters or _amends_rules(cover)):
        nature = Nature.UNRELATED
    if nature == Nature.GENERAL or statements:
        findings += flaws_found(cover, flaws, texts) + _remarks(
            cover, texts, bool(matters), effective, bool(statements or signs or unseen)
        )
    if (
        nature == Nature.INSTRUMENTS
        and not isins
        and any(is_limit(reading) for text in texts for reading in text.readings)
    ):
        findings.append(
            Finding(Code.NO_ISIN, "It sets limits for an instrument, and gives no ISIN.", (Source(cover.identity.id),))
        )
    stating = [part.language for part in parts if part.readings]
    coverage = (
        coverage_of([reading for text in texts for reading in text.readings], leftovers) if matters else Coverage()
    )
    identity = replace(cover.identity, effective=effective, nature=nature)
    return Record(
        identity, sha256, stating or languages or ["it"], statements, findings, coverage, {}, signs, references
    )


def _without_echoes(signs: Sequence[Sign]) -> list[Sign]:
    """A struck figure is no sign of its own where the figure that replaces it is one."""
    replaced = {(sign.sources[0].place, sign.row, sign.parameters, sign.old) for sign in signs if sign.new}
    return [
        sign
        for sign in signs
        if sign.new or not sign.old or (sign.sources[0].place, sign.row, sign.parameters, sign.old) not in replaced
    ]


def _amends_rules(cover: Cover) -> bool:
    names_guide = cover.subject is not None and cover.subject.has_cue(Cue.GUIDE_TITLE, Cue.LIMIT)
    return cover.identity.kind == "guide" or cover.version_line is not None or names_guide or cover.opens_with_guide


def _part(cover: Cover, texts: list[ReadText], nature: Nature, isins: Sequence[str]) -> _Part:
    readings: list[Reading] = []
    for text in texts if nature in (Nature.GENERAL, Nature.INSTRUMENTS) else ():
        values = [reading for reading in text.readings if reading.use == Use.VALUE]
        unread = unread_figures(text, cover.identity, _amends_rules(cover))
        if cover.subject and cover.subject.has_cue(Cue.UNRELATED) and not _amends_rules(cover):
            unread = [
                reading
                for reading in unread
                if any(figure.sign == "±" or figure.replaces for figure in reading.figures)
            ]
        readings += values + unread
    if nature == Nature.INSTRUMENTS:
        readings = [for_instruments(reading, isins) for reading in readings if isins and is_limit(reading)]
    elif cover.identity.kind == "notice":
        readings = [for_instruments(reading, ()) if _has_isin(reading) else reading for reading in readings]
        readings = beyond_the_annex(
            readings,
            [
                reading
                for text in texts
                for reading in text.readings
                if reading.use == Use.CONDITION and not reading.context.own_words
            ],
        )
        verbs = (
            unread_verbs(text, readings, cover.sense, _amends_rules(cover))
            for text in texts
            if nature == Nature.GENERAL
        )
        readings += [reading for found in verbs for reading in found]
    else:
        readings = [reading for reading in readings if reading.use == Use.VALUE or not reading.context.own_words]
    subject = Said(cover.subject.items, cover.subject, 0) if cover.subject and cover.subject.items else None
    own_words, annex = ([said for text in texts for said in getattr(text, part)] for part in ("own_words", "annex"))
    return _Part(
        texts[0].language,
        tuple(texts),
        tuple(readings),
        calendar_of(own_words, annex, subject, cover.identity.published),
    )


def _has_isin(reading: Reading) -> bool:
    return all("isin" in scope for scope in reading.context.cases)


def _dated(
    cover: Cover, parts: list[_Part], supplied: date | None, nature: Nature
) -> tuple[list[_Part], date | None, list[Finding]]:
    """Settles the main date. The Italian prevails, and a language with no date takes the other's."""
    published, document = cover.identity.published, cover.identity.id
    dated = sorted((part for part in parts if part.calendar.start), key=lambda part: part.language != "it")
    own = [
        period.start
        for part in parts
        for reading in part.readings
        for period in reading.context.periods
        if period.start
    ]
    # An instrument's Notice that gives no date holds from the day it is published.
    fallback = min(own, default=published if nature == Nature.INSTRUMENTS else None)
    effective = supplied or (dated[0].calendar.start if dated else fallback)
    if supplied or not dated:
        main = (Period(effective),) if effective else ()
        return (
            [replace(part, calendar=replace(part.calendar, announcements=(), main=main)) for part in parts],
            effective,
            [],
        )
    findings = []
    if len({part.calendar.start for part in dated}) > 1 and nature == Nature.GENERAL:
        days = [str(part.calendar.start) for part in dated]
        sources = [
            Source(document, part.language, place=found.place)
            for part in dated
            for found in part.calendar.announcements
            if found.start == part.calendar.start
        ]
        if all(part.calendar.main for part in dated):
            message = f"In force from {days[0]} in Italian, {days[1]} in English."
            findings.append(Finding(Code.LANGUAGE_MISMATCH, message, tuple(sources), about=("date", *days)))
    conditional = [
        (part.language, found)
        for part in dated
        for found in part.calendar.announcements
        if found.start and has_cue(found.said.items, Cue.CONDITIONAL) and part.readings
    ]
    for language, found in {found.start: (language, found) for language, found in reversed(conditional)}.values():
        source = Source(document, language, place=found.place)
        findings.append(
            Finding(
                Code.UNCERTAIN_DATE, f"The date of {found.start} is conditional.", (source,), about=(str(found.start),)
            )
        )
    return [part if part in dated else replace(part, calendar=dated[0].calendar) for part in parts], effective, findings


def _relative_to(item: Statement | Sign, main: date | None) -> Statement | Sign:
    return replace(item, effective=None) if item.effective == main else item


def _spots(readings: Sequence[Reading]) -> dict[tuple[Text, int, bool], int]:
    places = dict.fromkeys(
        (reading.spot.origin, reading.spot.start, reading.former) for reading in sorted(readings, key=_order)
    )
    return {place: number for number, place in enumerate(places, 1)}


def _order(reading: Reading) -> tuple[object, ...]:
    return reading.context.block, reading.context.row, 0 if reading.context.row else reading.spot.start


def _chaptered(part: _Part) -> frozenset[str]:
    nodes = (node for text in part.texts for node, _ in text.outline.walk() if isinstance(node, Node))
    return frozenset(
        market for node in nodes if node.kind == Kind.CHAPTER and node.in_annex for market in node.sense.markets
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
    if cover.identity.whole and _lacks_last_chapter(cover, texts):
        findings.append(
            Finding(
                Code.INCOMPLETE_GUIDE, "It ends before the last chapter that its contents list.", (Source(document),)
            )
        )
    elif not matters:
        findings.append(Finding(Code.NO_PARAMETERS, "It states no trading parameter.", (Source(document),)))
    return findings


def _lacks_last_chapter(cover: Cover, texts: Sequence[ReadText]) -> bool:
    listed = [
        int(title.split()[0].rstrip(".-–")) for title in cover.contents if title.split()[0].rstrip(".-–").isdigit()
    ]
    nodes = (node for text in texts for node, _ in text.outline.walk() if isinstance(node, Node))
    found = {
        node.line.label for node in nodes if node.children and node.kind in (Kind.CHAPTER, Kind.TOPIC, Kind.SUBJECT)
    }
    return bool(listed) and str(max(listed)) not in found
