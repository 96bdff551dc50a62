"""The tree that a text makes."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

from borsa_rules.model.document import Cell
from borsa_rules.normalize.outline.lines import OutlineLine
from borsa_rules.normalize.words.items import Item
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense


class NodeKind(Enum):
    # Headings: of a market, of some of its instruments, and of a family of parameters.
    CHAPTER = auto()
    SUBJECT = auto()
    TOPIC = auto()
    CAPTION = auto()
    NUMBER = auto()
    LETTER = auto()
    BULLET = auto()
    PLAIN = auto()


HEADINGS = (NodeKind.CHAPTER, NodeKind.SUBJECT, NodeKind.TOPIC)


@dataclass(frozen=True, eq=False)
class OutlineCell:
    """A cell of a table. If a correction has changed it, `as_printed` is what it said before."""

    cell: Cell
    passage: Passage
    as_printed: Passage | None = None


@dataclass(frozen=True, eq=False)
class OutlineTable:
    """A table. A merged cell is the same box in every position that it covers."""

    block: int
    in_annex: bool
    rows: tuple[tuple[OutlineCell, ...], ...]

    @property
    def passages(self) -> list[Passage]:
        return [box.passage for box in dict.fromkeys(box for row in self.rows for box in row)]


@dataclass(frozen=True, eq=False)
class Node:
    """A heading, lead-in or paragraph, with what stands under it. `sense` is what it passes on to that.

    The annex is the text of a Guide or rulebook. What comes before it is a Notice's own words.
    """

    block: int
    in_annex: bool
    kind: NodeKind
    line: OutlineLine
    passage: Passage
    items: tuple[Item, ...]
    sense: Sense
    section: str | None = None
    children: tuple["Node | OutlineTable", ...] = ()

    @property
    def passages(self) -> list[Passage]:
        return [self.passage]


@dataclass(frozen=True)
class Footnote:
    """`after` is the block that it follows."""

    block: int
    after: int
    mark: str
    passage: Passage


@dataclass(frozen=True)
class Outline:
    language: str
    children: tuple[Node | OutlineTable, ...]
    footnotes: tuple[Footnote, ...]

    def walk(self) -> Iterator[tuple[Node | OutlineTable, tuple[Node, ...]]]:
        """Everything in reading order, each with the nodes above it."""
        return _walk(self.children, ())


def _walk(
    children: tuple[Node | OutlineTable, ...], above: tuple[Node, ...]
) -> Iterator[tuple[Node | OutlineTable, tuple[Node, ...]]]:
    for child in children:
        yield child, above
        if isinstance(child, Node):
            yield from _walk(child.children, (*above, child))
