"""Which kind of Notice it is. In doubt it is general, so that what it could touch is withheld."""

from collections.abc import Sequence

from borsa_rules.model.record import Nature
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.outline.nodes import HEADINGS, Kind
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, has_cue, mentions_in
from borsa_rules.normalize.words.sense import sense_of


def isins_in(cover: Cover, texts: Sequence[ReadText]) -> list[str]:
    passages = [passage for text in texts for child, _ in text.outline.walk() for passage in child.passages]
    items = [item for passage in [*filter(None, [cover.subject]), *passages] for item in passage.items]
    return list(dict.fromkeys(mention.first.text for mention in mentions_in(items) if "isin" in mention.scope))


def nature_of(cover: Cover, texts: Sequence[ReadText]) -> Nature:
    """By its cover and titles. One that passes for general here is unrelated after all if nothing in it is a sign."""
    if cover.identity.kind == "guide":
        return Nature.GENERAL
    subject = cover.subject.items if cover.subject else ()
    titles = [
        said.main
        for text in texts
        for said in text.own_words
        if said.node and (said.node.kind in (*HEADINGS, Kind.CAPTION) or said.node.line.text.isupper())
    ]
    if (
        any(_is_proposal(items) for items in (subject, *titles))
        or _only_proposes(texts)
        or _is_for_tests(subject, texts)
    ):
        return Nature.PROPOSAL
    amends_rules = cover.identity.version is not None or has_cue(subject, Cue.GUIDE_TITLE, Cue.RULEBOOK)
    is_redline = any(text.annex for text in texts) and any(
        reading.spot.struck for text in texts for reading in text.readings
    )
    if cover.company and not (amends_rules or is_redline):
        return Nature.INSTRUMENTS
    topic = sense_of(subject, running=True)
    on_parameters = amends_rules or topic.strong_families or Cue.LIMIT in topic.cues
    if has_cue(subject, Cue.FEE, Cue.UNRELATED) and not on_parameters:
        return Nature.UNRELATED if has_cue(subject, Cue.FEE) or isins_in(cover, texts) else Nature.GENERAL
    if isins_in(cover, texts) and not (amends_rules or is_redline):
        return Nature.INSTRUMENTS
    return (
        Nature.INSTRUMENTS
        if has_cue(subject, Cue.ADMISSION) and not on_parameters and not is_redline
        else Nature.GENERAL
    )


def _is_proposal(title: Sequence[Item]) -> bool:
    return has_cue(title, Cue.PROPOSAL) and not has_cue(title, Cue.CONFIRMED, Cue.MOTIVE)


def _only_proposes(texts: Sequence[ReadText]) -> bool:
    """ "The changes would enter into force on", with no sentence that says they will."""
    said = [sentence.main for text in texts for sentence in text.own_words]
    proposing = [items for items in said if has_cue(items, Cue.PROPOSAL)]
    enacting = [
        items for items in said if has_cue(items, Cue.EFFECTIVE) and not has_cue(items, Cue.PROPOSAL, Cue.MODAL)
    ]
    valued = any(reading.outcome and reading.context.own_words for text in texts for reading in text.readings)
    return bool(proposing) and not enacting and not valued


def _is_for_tests(subject: Sequence[Item], texts: Sequence[ReadText]) -> bool:
    """It is about a test environment, and it does not say that anything changes in production."""
    said = [sentence for text in texts for sentence in text.own_words]
    produces = any(
        Cue.PRODUCTION in sentence.sense.cues
        and Cue.EFFECTIVE in sentence.sense.cues
        and sentence.sense.cues.isdisjoint((Cue.UNCHANGED, Cue.MODAL, Cue.EXCLUDED, Cue.PROPOSAL, Cue.CONDITIONAL))
        for sentence in said
    )
    spares = any(
        Cue.PRODUCTION in sentence.sense.cues and sentence.sense.cues & {Cue.UNCHANGED, Cue.EXCLUDED}
        for sentence in said
    )
    if spares and not produces and any(Cue.TRIAL in sentence.sense.cues for sentence in said):
        return not any(text.annex for text in texts)
    return (
        has_cue(subject, Cue.TRIAL)
        and not has_cue(subject, Cue.CONFIRMED, Cue.POSTPONED, Cue.PRODUCTION)
        and not produces
    )
