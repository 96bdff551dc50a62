"""Lists what each part of a document speaks of. A doubt withholds all of that, whether or not it gave a value."""

from collections.abc import Iterator, Sequence

from borsa_rules.model.record import Identity, Mentioned, Record
from borsa_rules.model.source import Source
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import ReadText
from borsa_rules.normalize.outline.nodes import HEADINGS, Node
from borsa_rules.normalize.words.cues import Cue


def mentions_of(cover: Cover, texts: Sequence[ReadText], record: Record) -> list[Mentioned]:
    """Return the families that values, headings and the Notice's own words name, each with its market."""
    found = {Mentioned(one.sources[0].section or "", one.market, one.family) for one in record.statements}
    opening = Context(own_words=True).within(*filter(None, [cover.sense]))
    found.update(_named(opening, opening.senses[-1].strong_families if opening.senses else ()))
    for text in texts:
        for said in (*text.own_words, *(said for said in text.annex if said.is_title)):
            context = said.context.within(said.sense)
            if Cue.UNCHANGED in said.sense.cues or Cue.FEE in said.sense.cues:
                continue
            named = [parameter.family for parameter in parameters_in(context.targets()) if said.sense.names_parameter]
            section = said.node.section if said.node else None
            found.update(
                _named(context if context.markets else opening, (*said.sense.strong_families, *named), section)
            )
    return sorted(found)


def _named(context: Context, families: Sequence[str], section: str | None = None) -> Iterator[Mentioned]:
    for market in context.markets or [""]:
        yield from (Mentioned(section or "", market, family) for family in families)


def sections_of(identity: Identity, texts: Sequence[ReadText]) -> list[Source]:
    """Return where each numbered section begins, so that a quote found in the text can be given its section."""
    return [
        Source(identity.id, text.language, node.section, node.passage.origin.place)
        for text in texts
        for node, _ in text.outline.walk()
        if isinstance(node, Node) and node.kind in HEADINGS and node.section
    ]
