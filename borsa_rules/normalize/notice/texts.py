"""Defines `InterpretedText`, one language's text with its readings, and `PlacedSentence`, a sentence in its context.

A Notice starts with its own announcement. An annex may follow, which is the text of a Guide or a rulebook.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind, Outline, OutlineTable
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import Item, sentences
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense, sense_of


@dataclass(eq=False)
class PlacedSentence:
    """A sentence, with the headings and lead-ins above it. Block 0 is the subject line of the cover."""

    items: tuple[Item, ...]
    passage: Passage
    block: int
    above: tuple[Node, ...] = ()
    node: Node | None = None

    @cached_property
    def main(self) -> tuple[Item, ...]:
        """Its words, without the clauses that only give a reason."""
        reasons = split_sentence(self.items).reasons
        return tuple(item for item in self.items if item not in reasons)

    @cached_property
    def sense(self) -> Sense:
        return sense_of(self.main, is_prose=True)

    @cached_property
    def context(self) -> Context:
        return context_under(self.above, self.block, in_annex=bool(self.node and self.node.in_annex))

    @cached_property
    def inner_context(self) -> Context:
        """The context with the sentence's own words added, ignoring those that are unknown."""
        return self.context.within(self.sense.without_doubts())

    @property
    def is_subject(self) -> bool:
        return self.block == 0

    @property
    def is_title(self) -> bool:
        """Whether it is the subject line, a heading or a caption."""
        if self.is_subject or self.node is None:
            return self.is_subject
        return self.node.kind in (*HEADINGS, NodeKind.CAPTION) or self.node.line.text.isupper()

    @property
    def is_lead_in(self) -> bool:
        """Whether a list, a table or other text comes under it."""
        return bool(self.node and self.node.children)


@dataclass(frozen=True, eq=False)
class InterpretedText:
    """A stretch of a document in one language, with a reading of each of its figures."""

    outline: Outline
    readings: tuple[Reading, ...]

    @property
    def language(self) -> str:
        return self.outline.language

    @cached_property
    def values(self) -> tuple[Reading, ...]:
        """The readings that give a parameter's value."""
        return tuple(reading for reading in self.readings if reading.use == Use.VALUE)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return tuple(child for child, _ in self.outline.walk() if isinstance(child, Node))

    @cached_property
    def before_annex(self) -> tuple[PlacedSentence, ...]:
        """The sentences before the annex, those in tables included."""
        parts = ((child, above) for child, above in self.outline.walk() if not child.in_annex)
        return tuple(sentence for child, above in parts for sentence in _sentences_of(child, above))

    @cached_property
    def annex(self) -> tuple[PlacedSentence, ...]:
        """The sentences of the annex, outside its tables."""
        parts = ((child, above) for child, above in self.outline.walk() if child.in_annex and isinstance(child, Node))
        return tuple(sentence for child, above in parts for sentence in _sentences_of(child, above))

    @cached_property
    def footnotes(self) -> tuple[PlacedSentence, ...]:
        live = (note for note in self.outline.footnotes if note.passage.items and not note.passage.struck)
        return tuple(
            PlacedSentence(words, note.passage, note.block) for note in live for words in sentences(note.passage.items)
        )


def context_under(above: Sequence[Node], block: int, *, in_annex: bool) -> Context:
    """Return the context that headings and lead-ins give to a block, ignoring their unknown words."""
    section = next((node.section for node in reversed(above) if node.section), None)
    context = Context(section=section, block=block, in_notice_text=not in_annex)
    return context.within(*(node.sense.without_doubts() for node in above))


def _sentences_of(child: Node | OutlineTable, above: tuple[Node, ...]) -> Iterator[PlacedSentence]:
    node = child if isinstance(child, Node) else None
    for items, passage in _running_texts(child):
        if items and not passage.struck:
            for words in sentences(items):
                yield PlacedSentence(words, passage, child.block, above, node)


def _running_texts(child: Node | OutlineTable) -> Iterator[tuple[tuple[Item, ...], Passage]]:
    """Yield a paragraph, or each cell of a table. A row such as "First day of trading: | 6 July" is one text."""
    if isinstance(child, Node):
        yield child.items, child.passage
        return
    for row in child.rows:
        cells = [cell.passage for cell in dict.fromkeys(row)]
        if len(cells) == 2:
            yield cells[0].items + cells[1].items, cells[1]
        else:
            yield from ((cell.items, cell) for cell in cells)
