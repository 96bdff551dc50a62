"""One language's text with its readings, and the sentences that a Notice says for itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.subordinate_clauses import taken_apart
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind, Outline, OutlineTable
from borsa_rules.normalize.words.items import Item, sentences
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense, sense_of


@dataclass(frozen=True, eq=False)
class Said:
    """A sentence, with the headings and lead-ins above it."""

    items: tuple[Item, ...]
    passage: Passage
    block: int
    above: tuple[Node, ...] = ()
    node: Node | None = None

    @cached_property
    def main(self) -> tuple[Item, ...]:
        """Without its reasons."""
        parts = taken_apart(self.items)
        return tuple(item for item in self.items if item not in parts.motives)

    @cached_property
    def sense(self) -> Sense:
        return sense_of(self.main, running=True)

    @cached_property
    def context(self) -> Context:
        """The context that its headings and lead-ins give it, whatever words of theirs are unknown."""
        section = next((node.section for node in reversed(self.above) if node.section), None)
        context = Context(section=section, block=self.block, own_words=not (self.node and self.node.in_annex))
        return context.within(*(node.sense.trusted() for node in self.above))

    @property
    def is_title(self) -> bool:
        """Whether it is the subject line, a heading or a caption."""
        node = self.node
        return self.block == 0 or bool(
            node and (node.kind in (*HEADINGS, NodeKind.CAPTION) or node.line.text.isupper())
        )


@dataclass(frozen=True, eq=False)
class ReadText:
    outline: Outline
    readings: tuple[Reading, ...]

    @property
    def language(self) -> str:
        return self.outline.language

    @cached_property
    def own_words(self) -> tuple[Said, ...]:
        return tuple(self._sentences(in_annex=False))

    @cached_property
    def annex(self) -> tuple[Said, ...]:
        return tuple(self._sentences(in_annex=True))

    @cached_property
    def footnotes(self) -> tuple[Said, ...]:
        live = (note for note in self.outline.footnotes if note.passage.items and not note.passage.struck)
        return tuple(Said(words, note.passage, note.block) for note in live for words in sentences(note.passage.items))

    def _sentences(self, in_annex: bool) -> Iterator[Said]:
        for child, above in self.outline.walk():
            node = child if isinstance(child, Node) else None
            if child.in_annex == in_annex and (node or not in_annex):
                for items, passage in _stretches(child):
                    for words in sentences(items) if items and not passage.struck else ():
                        yield Said(words, passage, child.block, above, node)


def _stretches(child: Node | OutlineTable) -> Iterator[tuple[tuple[Item, ...], Passage]]:
    """A row of two cells is a field and its value: "First day of trading: | 6 July"."""
    if isinstance(child, Node):
        yield child.items, child.passage
        return
    for row in child.rows:
        cells = [box.passage for box in dict.fromkeys(row)]
        if len(cells) == 2:
            yield cells[0].items + cells[1].items, cells[1]
        else:
            yield from ((cell.items, cell) for cell in cells)
