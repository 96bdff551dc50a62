"""Finds the language, section and headings of each text of a document. It reads no value."""

from dataclasses import dataclass

from borsa_rules.model.document import Document, Text
from borsa_rules.normalize.notice.cover import read_cover
from borsa_rules.normalize.outline.nodes import HEADINGS, Node
from borsa_rules.normalize.outline.tree import outlines_of
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.sense import Sense, sense_of


@dataclass(frozen=True)
class Location:
    """Where a text is. `names` are the markets, instruments and families named by the text or its headings."""

    language: str | None = None
    section: str | None = None
    headings: tuple[Text, ...] = ()
    names: frozenset[str] = frozenset()


def locations_in(document: Document, name: str, lexicon: Lexicon) -> dict[Text, Location]:
    """Return each text's location. One outside the outline, such as a footnote, takes that of the text before it."""
    cover = read_cover(document, name, "", lexicon)
    locations: dict[Text, Location] = {}
    for outline in outlines_of(cover.body, cover.identity, lexicon, {}):
        for child, above in outline.walk():
            nodes = [*above, child] if isinstance(child, Node) else above
            headings = [node for node in nodes if node.kind in HEADINGS]
            senses = [node.sense for node in headings]
            senses += [sense_of(passage.items, is_prose=True) for passage in child.passages]
            location = Location(
                outline.language,
                next((node.section for node in reversed(nodes) if node.section), None),
                tuple(node.passage.origin for node in headings),
                frozenset().union(*map(_names, senses)),
            )
            locations |= {passage.origin: location for passage in child.passages}
    current = Location(names=_names(cover.sense)) if cover.sense else Location()
    for text in document.texts():
        current = locations.setdefault(text, current)
    return locations


def _names(sense: Sense) -> frozenset[str]:
    instruments = {name for scope in sense.cases if "instrument" in scope for name in scope["instrument"].values}
    measured = {name.partition(".")[0] for measure in sense.measures for name in measure}
    return sense.markets | instruments | measured | set(sense.families)
