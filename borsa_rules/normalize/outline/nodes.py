"""The types of the outline: a tree of headings, paragraphs and tables."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import chain

from borsa_rules.model.document import Cell
from borsa_rules.normalize.outline.lines import OutlineLine
from borsa_rules.normalize.words.items import Item
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense


class NodeKind(Enum):
    """The role of a line in the outline."""

    CHAPTER = auto()  # The heading of a market.
    SUBJECT = auto()  # The heading of some of a market's instruments.
    TOPIC = auto()  # The heading of a family of parameters.
    CAPTION = auto()  # A short title that is no heading, as above a table.
    NUMBER = auto()  # A numbered paragraph.
    LETTER = auto()  # A lettered item.
    BULLET = auto()
    PLAIN = auto()


HEADINGS = (NodeKind.CHAPTER, NodeKind.SUBJECT, NodeKind.TOPIC)


@dataclass(frozen=True, eq=False)
class OutlineCell:
    """A cell of a table. If a correction changed the cell, `as_printed` is the original text."""

    cell: Cell
    passage: Passage
    as_printed: Passage | None = None


@dataclass(frozen=True, eq=False)
class OutlineTable:
    """A table. A merged cell is the same object in every position that it covers."""

    block: int
    in_annex: bool
    rows: tuple[tuple[OutlineCell, ...], ...]

    @property
    def passages(self) -> list[Passage]:
        return [cell.passage for cell in dict.fromkeys(chain.from_iterable(self.rows))]


@dataclass(eq=False)
class Node:
    """A heading, lead-in or paragraph, with its children. `sense` is what the children inherit from it.

    `block` is its number in reading order. The annex is the text of a Guide or rulebook, as opposed to the
    announcement with which a Notice introduces it.
    """

    block: int
    in_annex: bool
    kind: NodeKind
    line: OutlineLine
    passage: Passage
    items: tuple[Item, ...]
    sense: Sense
    section: str | None = None
    children: list["Node | OutlineTable"] = field(default_factory=list)

    @property
    def passages(self) -> list[Passage]:
        return [self.passage]


@dataclass(frozen=True)
class Footnote:
    """A footnote. `after` is the number of the block that it follows."""

    block: int
    after: int
    mark: str
    passage: Passage


@dataclass(frozen=True)
class Outline:
    """The tree of one stretch of a document, in one language."""

    language: str
    children: tuple[Node | OutlineTable, ...]
    footnotes: tuple[Footnote, ...]

    def walk(self) -> Iterator[tuple[Node | OutlineTable, tuple[Node, ...]]]:
        """Yield every node and table in reading order, each with the nodes above it."""
        return _walk(self.children, ())


def _walk(
    children: Iterable[Node | OutlineTable], above: tuple[Node, ...]
) -> Iterator[tuple[Node | OutlineTable, tuple[Node, ...]]]:
    for child in children:
        yield child, above
        if isinstance(child, Node):
            yield from _walk(child.children, (*above, child))
