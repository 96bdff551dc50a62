"""Lists the families of parameters that each section names, so that a doubt can withhold even those with no value."""

from collections.abc import Sequence

from borsa_rules.model.record import Identity, MentionedFamily
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import InterpretedText, PlacedSentence
from borsa_rules.normalize.outline.nodes import HEADINGS
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.sense import Sense


def mentions_of(
    cover: Cover, texts: Sequence[InterpretedText], statements: Sequence[Statement]
) -> list[MentionedFamily]:
    """Return the families named by values, headings and the text before the annex, each with its market."""
    mentions = {MentionedFamily(row.sources[0].section or "", row.market, row.family) for row in statements}
    on_cover = cover.sense or Sense()
    mentions.update(_on_markets(on_cover.markets, on_cover.strong_families, None))
    for text in texts:
        titles = [sentence for sentence in text.annex if sentence.is_title]
        for sentence in (*text.before_annex, *titles):
            mentions.update(_named_by(sentence, on_cover.markets))
    return sorted(mentions)


def _named_by(sentence: PlacedSentence, cover_markets: frozenset[str]) -> list[MentionedFamily]:
    sense = sentence.sense
    if sense.has_cue(Cue.UNCHANGED, Cue.FEE) or not (sense.strong_families or sense.names_parameter):
        return []
    context = sentence.inner_context
    families = list(sense.strong_families)
    if sense.names_parameter:
        families += [parameter.family for parameter in context.parameters]
    return _on_markets(context.markets or cover_markets, families, sentence.node.section if sentence.node else None)


def _on_markets(markets: frozenset[str], families: Sequence[str], section: str | None) -> list[MentionedFamily]:
    return [MentionedFamily(section or "", market, family) for market in markets or [""] for family in families]


def sections_of(identity: Identity, texts: Sequence[InterpretedText]) -> list[Source]:
    """Return where each numbered section begins, so that a quote found in the text can be given its section."""
    return [
        Source(identity.id, text.language, node.section, node.passage.origin.place)
        for text in texts
        for node in text.nodes
        if node.kind in HEADINGS and node.section
    ]
