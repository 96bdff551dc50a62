"""Recognises a Notice for named instruments, and narrows its readings to their ISINs."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from borsa_rules.model.record import Nature
from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.words.cues import Aspect, Cue, Use
from borsa_rules.normalize.words.items import has_cue, is_unknown, mentions_in
from borsa_rules.normalize.words.measures import BOUNDS
from borsa_rules.normalize.words.sense import Sense, SenseOrigin

# The facts that can vary for one ISIN. Others, such as its class or segment, are fixed, and so are dropped.
_VARYING = ("market", "role", "stressed", "phase", "session", "order_type", "basis")


def isins_in(cover: Cover, texts: Sequence[InterpretedText]) -> list[str]:
    items = list(cover.subject_items)
    for text in texts:
        items += [item for child, _ in text.outline.walk() for passage in child.passages for item in passage.items]
    return list(dict.fromkeys(mention.first.text for mention in mentions_in(items) if "isin" in mention.scope))


def nature_of(cover: Cover, texts: Sequence[InterpretedText]) -> Nature:
    """Return whether a document is general or for named instruments. If unsure, say general, which withholds more.

    `record_of` may later reclassify a general Notice as unrelated.
    """
    amends_rules = cover.identity.version is not None or has_cue(cover.subject_items, Cue.GUIDE_TITLE, Cue.RULEBOOK)
    is_redline = any(any(reading.printed.struck for reading in text.readings) and text.annex for text in texts)
    if cover.identity.kind == "guide" or amends_rules or is_redline:
        return Nature.GENERAL
    is_admission = has_cue(cover.subject_items, Cue.ADMISSION) and not cover.is_on_parameters
    return Nature.INSTRUMENTS if cover.company or is_admission or isins_in(cover, texts) else Nature.GENERAL


def is_limit(reading: Reading) -> bool:
    """Return whether a figure in a Notice for named instruments is a trading limit, and not, say, a coupon's spread."""
    context = reading.context
    if any(figure.sign == "±" for figure in reading.figures):
        return True
    if reading.use != Use.VALUE or not reading.parameters:
        is_percentage = any(figure.looks_like_limit for figure in reading.figures)
        return is_percentage and "price_limit" in context.families and context.has_cue(Cue.LIMIT)
    if reading.problem and not reading.figures:
        return False
    match reading.parameters[0].family:
        case "order":
            # A takeover bid has a maximum quantity too.
            return any(Aspect.ORDER in sense.aspects or "order" in sense.strong_families for sense in context.senses)
        case "quoting":
            return _is_quoting_duty(context)
    return True


def _is_quoting_duty(context: Context) -> bool:
    is_bounded = any(aspect in BOUNDS for sense in context.senses for aspect in sense.aspects)
    names_a_role = any("role" in scope for scope in context.cases)
    return is_bounded or names_a_role or context.in_parameter_section or context.has_cue(Cue.LIMIT)


def for_instruments(reading: Reading, isins: Sequence[str]) -> Reading:
    """Return the reading narrowed to the ISINs in its own row or sentence, or else to all of `isins`."""
    context = reading.context
    cases = tuple(dict.fromkeys(_for_isins(scope, isins) for scope in context.cases))
    words = [item.first for sense in context.senses for item in sense.items if is_unknown(item)]
    # Capitalised unknown words are taken to be the instrument's name, and ignored because the ISIN identifies it.
    name_words = {word.text for word in words if word.capitalized}
    senses = tuple(_without_unknown(name_words, sense) for sense in context.senses)
    return replace(reading, context=replace(context, senses=senses, cases=cases))


def _for_isins(scope: Scope, isins: Sequence[str]) -> Scope:
    # With no market named, the kind of instrument shows which market is meant.
    kept = _VARYING if "market" in scope else (*_VARYING, "instrument")
    return Scope({"isin": scope.get("isin", names(*isins)), **scope.bands, **scope.only(*kept)})


def _without_unknown(words: Collection[str], sense: Sense) -> Sense:
    """Remove `words` from a sense's unknown words. For the cover or an earlier sentence, remove all unknown words."""
    if sense.origin in (SenseOrigin.COVER, SenseOrigin.EARLIER):
        return replace(sense, unread=())
    return replace(sense, unread=tuple(word for word in sense.unread if word not in words))
