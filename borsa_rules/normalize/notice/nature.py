"""Tells a Notice for named instruments from a general one. In doubt it is general, so that more is withheld."""

from collections.abc import Sequence

from borsa_rules.model.record import Nature
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.sense import sense_of


def isins_in(cover: Cover, texts: Sequence[ReadText]) -> list[str]:
    passages = [passage for text in texts for child, _ in text.outline.walk() for passage in child.passages]
    items = [item for passage in [*filter(None, [cover.subject]), *passages] for item in passage.items]
    return list(dict.fromkeys(mention.first.text for mention in mentions_in(items) if "isin" in mention.scope))


def is_on_parameters(cover: Cover) -> bool:
    """Return whether the cover says that the document is a Guide, amends one, or is about limits."""
    subject = sense_of(cover.subject.items if cover.subject else (), running=True)
    names_them = bool(subject.strong_families) or not subject.cues.isdisjoint((Cue.GUIDE_TITLE, Cue.LIMIT))
    return cover.identity.kind == "guide" or cover.version_line is not None or cover.opens_with_guide or names_them


def nature_of(cover: Cover, texts: Sequence[ReadText]) -> Nature:
    """Return the nature that the cover suggests. A general Notice is unrelated after all if it has no token."""
    subject = cover.subject
    amends_rules = cover.identity.version is not None or bool(
        subject and subject.has_cue(Cue.GUIDE_TITLE, Cue.RULEBOOK)
    )
    is_redline = any(text.annex and any(reading.spot.struck for reading in text.readings) for text in texts)
    if cover.identity.kind == "guide" or amends_rules or is_redline:
        return Nature.GENERAL
    is_admission = bool(subject and subject.has_cue(Cue.ADMISSION)) and not is_on_parameters(cover)
    return Nature.INSTRUMENTS if cover.company or is_admission or isins_in(cover, texts) else Nature.GENERAL
