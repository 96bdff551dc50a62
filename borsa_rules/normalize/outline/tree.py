"""Builds the tree: which headings and lead-ins each line and table stands under."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from borsa_rules.model.document import Block, Table, Text
from borsa_rules.model.record import Identity
from borsa_rules.normalize.outline.flow import Entry, flow
from borsa_rules.normalize.outline.headings import continues_the_count, kind_of, passed_on
from borsa_rules.normalize.outline.languages import languages_of
from borsa_rules.normalize.outline.lines import OutlineLine, Style
from borsa_rules.normalize.outline.nodes import HEADINGS, Footnote, Node, NodeKind, Outline, OutlineCell, OutlineTable
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Mention, comparison, free_figures, is_cue, is_filler, is_unknown
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, pieces_of, read_passage
from borsa_rules.normalize.words.sense import Sense, sense_of


def outlines_of(
    blocks: Sequence[Block], identity: Identity, lexicon: Lexicon, corrected: Mapping[Text, Text]
) -> tuple[Outline, ...]:
    """One for each stretch of one language. `corrected` maps each corrected text to what it was."""
    outlines = []
    first_block = 1
    for language, part in groupby(zip(languages_of(blocks, lexicon), blocks, strict=True), key=lambda pair: pair[0]):
        entries, notes = flow([block for _, block in part], identity.series == "rulebook", lexicon)
        children = _Builder(identity, lexicon, corrected).build(entries, first_block)
        footnotes = tuple(
            Footnote(block, first_block + after - 1, note.mark or "", read_passage(note.pieces, lexicon))
            for block, (after, note) in enumerate(notes, first_block + len(entries))
        )
        outlines.append(Outline(language, children, footnotes))
        first_block += len(entries) + len(notes)
    return tuple(outlines)


@dataclass
class _Open:
    """A heading or lead-in that may still get children. It is `spent` once a table has followed it."""

    node: Node
    children: list[Node | OutlineTable] = field(default_factory=list)
    spent: bool = False

    @property
    def level(self) -> tuple[NodeKind, str]:
        return _level(self.node.kind, self.node.line)


def _level(kind: NodeKind, line: OutlineLine) -> tuple[NodeKind, str]:
    """Each shape of bullet is a level of its own."""
    return kind, line.label if kind == NodeKind.BULLET else ""


class _Builder:
    def __init__(self, identity: Identity, lexicon: Lexicon, corrected: Mapping[Text, Text]) -> None:
        self._identity, self._lexicon, self._corrected = identity, lexicon, corrected
        self._rulebook = identity.series == "rulebook"
        self._top: list[Node | OutlineTable] = []
        self._open: list[_Open] = []
        self._in_annex = False
        self._has_annex = identity.kind == "guide" or identity.version is not None

    def build(self, entries: Sequence[Entry], first_block: int) -> tuple[Node | OutlineTable, ...]:
        self._has_annex = self._has_annex or any(map(_shows_edits, entries))
        for block, entry in enumerate(entries, first_block):
            if isinstance(entry, Table):
                self._add_table(block, entry)
            else:
                self._add_line(block, entry)
        self._close_to(0)
        return tuple(self._top)

    @property
    def _above(self) -> list[Node]:
        return [frame.node for frame in self._open]

    def _attach(self, child: Node | OutlineTable) -> None:
        (self._open[-1].children if self._open else self._top).append(child)

    def _add_table(self, block: int, table: Table) -> None:
        boxes = {}
        for cell in table.cells:
            original = self._corrected.get(cell)
            boxes[cell] = OutlineCell(cell, self._read(cell), self._read(original) if original else None)
        if not self._in_annex and any(box.passage.is_marked for box in boxes.values()):
            self._in_annex = True
            self._reread_chapters()
        self._attach(
            OutlineTable(block, self._in_annex, tuple(tuple(boxes[cell] for cell in row) for row in table.rows))
        )
        for frame in self._open:
            frame.spent = True

    def _read(self, text: Text) -> Passage:
        return read_passage(pieces_of(text), self._lexicon)

    def _add_line(self, block: int, line: OutlineLine) -> None:
        passage = read_passage(line.pieces, self._lexicon)
        items = bind_bands(passage.items, in_label=False)
        sense = sense_of(items, running=True)
        if _says_nothing(passage) or self._extends_chapter(line, passage, sense):
            return
        unmarked = [] if passage.former else free_figures(items)
        figures = [figure for figure in unmarked if not (figure.spelled or figure.ordinal)]
        figures = [figure for figure in figures if not (figure.bare and line.style == Style.SECTION)]
        kind = kind_of(line, sense, self._above, bool(figures), self._rulebook)
        is_title = (
            Cue.GUIDE_TITLE in sense.cues and not self._in_annex and (kind in HEADINGS or kind == NodeKind.CAPTION)
        )
        kind = NodeKind.PLAIN if is_title and not line.has_marker else kind
        leads = kind != NodeKind.PLAIN or line.text.endswith(":") or (line.points_ahead and not figures)
        if leads:
            self._close_for(kind, line)
        elif figures:
            self._close_spent()
        elif all("stressed" in scope and "role" in scope for scope in sense.cases):
            # The relief in stress that follows several tables is for all of them, not for the last.
            self._close_spent(with_lead_in=True)
        if not self._in_annex and self._opens_annex(kind, line, passage, sense):
            self._in_annex = True
            self._close_own_words()
        passed = passed_on(kind, line, passage, sense, self._rulebook, self._in_annex)
        node = Node(block, self._in_annex, kind, line, passage, items, passed, _section(self._above, kind, line))
        if leads:
            self._open.append(_Open(node))
        else:
            self._attach(node)

    def _extends_chapter(self, line: OutlineLine, passage: Passage, sense: Sense) -> bool:
        """A chapter on an asset class lists its markets on the line under its title."""
        frame = self._open[-1] if self._open else None
        if not frame or frame.node.kind != NodeKind.CHAPTER or frame.children or line.has_marker or not sense.markets:
            return False
        venues = [item for item in passage.items if isinstance(item, Mention) and item.term.dimension == "venue"]
        others = [item for item in passage.items if item not in venues and not is_filler(item) and not comparison(item)]
        by_class = all(
            item.term.strength == "weak"
            for item in frame.node.items
            if isinstance(item, Mention) and "market" in item.scope
        )
        only_names = all(
            is_cue(item, Cue.QUALIFIED, Cue.INCLUDING, Cue.OPERATOR) or is_unknown(item) for item in others
        )
        if not (by_class and only_names and len(others) <= len(venues)) or line.text.endswith(":"):
            return False
        listed = passed_on(NodeKind.CHAPTER, line, passage, sense, self._rulebook, True)
        title = frame.node.sense
        families = title.families if title.strong_families else ()
        frame.node = replace(frame.node, sense=replace(listed, families=families, cues=listed.cues | title.cues))
        self._in_annex = self._in_annex or self._identity.kind == "guide"
        return True

    def _opens_annex(self, kind: NodeKind, line: OutlineLine, passage: Passage, sense: Sense) -> bool:
        """A Notice's own words name markets and topics too, but not in numbered chapters, and strike nothing."""
        senses = [sense, *(node.sense for node in self._above)]
        placed = (
            any(around.markets or Cue.ALL_MARKETS in around.cues for around in senses)
            or self._identity.series == "eurotlx"
        )
        if kind not in HEADINGS:
            return placed and any(figure.replaces or figure.struck for figure in free_figures(passage.items))
        if line.style == Style.CHAPTER and (self._has_annex or passage.text.isupper()):
            return True
        is_titled = any(around.families for around in senses) or bool(sense.markets and line.has_marker)
        is_part = line.style in (Style.PART, Style.SECTION) and bool(sense.strong_families)
        return placed and is_titled and (self._has_annex or is_part)

    def _close_own_words(self) -> None:
        """The annex stands under its own headings, and under none of the Notice's lead-ins."""
        while self._open and self._open[-1].node.kind not in HEADINGS and not self._open[-1].node.sense.names_parameter:
            self._close_to(len(self._open) - 1)
        self._reread_chapters()

    def _reread_chapters(self) -> None:
        for frame in self._open:
            node = frame.node
            if node.kind == NodeKind.CHAPTER:
                sense = passed_on(node.kind, node.line, node.passage, node.sense, self._rulebook, True)
                frame.node = replace(node, sense=sense)

    def _close_for(self, kind: NodeKind, line: OutlineLine) -> None:
        """Closes what a new line of this kind ends: its elder sibling and all below, and whatever cannot hold it."""
        if kind == NodeKind.CHAPTER:
            self._close_to(0)
            return
        elder = [depth for depth, frame in enumerate(self._open) if _is_elder_heading(frame.node, line)]
        if kind in HEADINGS and elder:
            self._close_to(elder[-1])
        if kind == NodeKind.SUBJECT and line.style == Style.DOTTED:
            self._close_to(sum(frame.node.kind == NodeKind.CHAPTER for frame in self._open))
        while kind in (*HEADINGS, NodeKind.NUMBER) and self._open and not self._holds(self._open[-1], kind):
            self._close_to(len(self._open) - 1)
        siblings = [depth for depth, frame in enumerate(self._open) if frame.level == _level(kind, line)]
        if siblings:
            self._close_to(siblings[-1])
        elif kind != NodeKind.CAPTION:
            self._close_spent(keep_caption=kind == NodeKind.PLAIN)

    def _holds(self, frame: _Open, kind: NodeKind) -> bool:
        """In a Notice's own words, "From 4 July these changes apply:" holds the numbered items under it."""
        introduces = frame.node.kind == NodeKind.PLAIN and not frame.spent and not self._in_annex
        return frame.node.kind in HEADINGS or (kind == NodeKind.NUMBER and introduces)

    def _close_spent(self, keep_caption: bool = False, with_lead_in: bool = False) -> None:
        closing = [
            NodeKind.BULLET,
            *([] if keep_caption else [NodeKind.CAPTION]),
            *([NodeKind.PLAIN] if with_lead_in else []),
        ]
        while self._open and self._open[-1].spent and self._open[-1].node.kind in closing:
            self._close_to(len(self._open) - 1)

    def _close_to(self, depth: int) -> None:
        while len(self._open) > depth:
            frame = self._open.pop()
            self._attach(replace(frame.node, children=tuple(frame.children)))


def _is_elder_heading(node: Node, line: OutlineLine) -> bool:
    """A heading that carries on the count of another stands beside it, and not under it."""
    return node.kind in HEADINGS and continues_the_count(node.line, line)


def _shows_edits(entry: Entry) -> bool:
    runs = (
        [run for cell in entry.cells for run in cell.runs]
        if isinstance(entry, Table)
        else [run for run, _ in entry.pieces]
    )
    return any(run.struck or run.text.strip(" .()[]").lower() == "omissis" for run in runs)


def _says_nothing(passage: Passage) -> bool:
    return not passage.items or (len(passage.items) == 1 and passage.has_cue(Cue.OMISSION))


def _section(above: Sequence[Node], kind: NodeKind, line: OutlineLine) -> str | None:
    """As the document numbers it: `4.D`, and `4.D, D.2` where a part starts its letters again."""
    lines = [node.line for node in above if node.kind in HEADINGS]
    labelled = [heading for heading in ([*lines, line] if kind in HEADINGS else lines) if heading.label]
    cited = ""
    for outer, heading in zip([None, *labelled], labelled, strict=False):
        if outer and heading.style == outer.style == Style.PART:
            cited = f"{cited.partition(', ')[0]}, {heading.label}"
        elif outer and heading.label.startswith(f"{outer.label}."):
            cited = cited.removesuffix(outer.label) + heading.label
        else:
            cited = f"{cited}.{heading.label}" if cited else heading.label
    return cited or None
