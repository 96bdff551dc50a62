"""Tells a Notice for named instruments from a general one. In doubt it is general, so that more is withheld."""

from collections.abc import Sequence

from borsa_rules.model.record import Nature
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import InterpretedText
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import has_cue, mentions_in


def isins_in(cover: Cover, texts: Sequence[InterpretedText]) -> list[str]:
    items = list(cover.subject_items)
    for text in texts:
        items += [item for child, _ in text.outline.walk() for passage in child.passages for item in passage.items]
    return list(dict.fromkeys(mention.first.text for mention in mentions_in(items) if "isin" in mention.scope))


def nature_of(cover: Cover, texts: Sequence[InterpretedText]) -> Nature:
    """Return the nature that the cover suggests. A general Notice may still turn out to be unrelated."""
    amends_rules = cover.identity.version is not None or has_cue(cover.subject_items, Cue.GUIDE_TITLE, Cue.RULEBOOK)
    is_redline = any(text.annex and any(reading.printed.struck for reading in text.readings) for text in texts)
    if cover.identity.kind == "guide" or amends_rules or is_redline:
        return Nature.GENERAL
    is_admission = has_cue(cover.subject_items, Cue.ADMISSION) and not cover.is_on_parameters
    return Nature.INSTRUMENTS if cover.company or is_admission or isins_in(cover, texts) else Nature.GENERAL
