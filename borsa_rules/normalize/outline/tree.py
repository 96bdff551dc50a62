"""Builds the outline tree, by nesting each line and table under its headings and lead-ins."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from borsa_rules.model.document import Block, Table, Text
from borsa_rules.model.headings import HeadingStack
from borsa_rules.model.markers import Style
from borsa_rules.model.record import Identity
from borsa_rules.normalize.outline.headings import inherited_sense, kind_of
from borsa_rules.normalize.outline.languages import languages_of
from borsa_rules.normalize.outline.lines import OutlineLine
from borsa_rules.normalize.outline.nodes import HEADINGS, Footnote, Node, NodeKind, Outline, OutlineCell, OutlineTable
from borsa_rules.normalize.outline.reflow import Entry, reflow
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    free_figures,
    is_cue,
    is_filler,
    is_unknown,
    mentions_in,
)
from borsa_rules.normalize.words.lexicon import Lexicon
from borsa_rules.normalize.words.passage import Passage, pieces_of, read_passage
from borsa_rules.normalize.words.sense import Sense, sense_of


def outlines_of(
    blocks: Sequence[Block], identity: Identity, lexicon: Lexicon, corrected: Mapping[Text, Text]
) -> tuple[Outline, ...]:
    """Return an outline for each stretch of one language. `corrected` maps each corrected text to its original."""
    outlines = []
    first_block = 1
    for language, part in groupby(zip(languages_of(blocks, lexicon), blocks, strict=True), key=lambda pair: pair[0]):
        entries, notes = reflow([block for _, block in part], lexicon, rulebook=identity.series == "rulebook")
        children = _TreeBuilder(identity, lexicon, corrected).build(entries, first_block)
        footnotes = tuple(
            Footnote(block, first_block + after - 1, note.mark or "", read_passage(note.pieces, lexicon))
            for block, (after, note) in enumerate(notes, first_block + len(entries))
        )
        outlines.append(Outline(language, children, footnotes))
        first_block += len(entries) + len(notes)
    return tuple(outlines)


class _TreeBuilder:
    """Takes lines and tables in reading order, and puts each under the innermost heading or lead-in that is open."""

    def __init__(self, identity: Identity, lexicon: Lexicon, corrected: Mapping[Text, Text]) -> None:
        self._identity, self._lexicon, self._corrected = identity, lexicon, corrected
        self._rulebook = identity.series == "rulebook"
        self._top: list[Node | OutlineTable] = []
        self._open = HeadingStack[Node]()
        self._in_annex = False
        self._has_annex = identity.kind == "guide" or identity.version is not None

    def build(self, entries: Sequence[Entry], first_block: int) -> tuple[Node | OutlineTable, ...]:
        self._has_annex = self._has_annex or any(map(_shows_edits, entries))
        for block, entry in enumerate(entries, first_block):
            if isinstance(entry, Table):
                self._add_table(block, entry)
            else:
                self._add_line(block, entry)
        return tuple(self._top)

    def _attach(self, child: Node | OutlineTable) -> None:
        (self._open[-1].children if self._open else self._top).append(child)

    def _add_table(self, block: int, table: Table) -> None:
        cells = {}
        for cell in table.cells:
            original = self._corrected.get(cell)
            cells[cell] = OutlineCell(cell, self._read(cell), self._read(original) if original else None)
        if not self._in_annex and any(cell.passage.is_marked for cell in cells.values()):
            self._enter_annex()
        rows = tuple(tuple(cells[cell] for cell in row) for row in table.rows)
        self._attach(OutlineTable(block, self._in_annex, rows))

    def _read(self, text: Text) -> Passage:
        return read_passage(pieces_of(text), self._lexicon)

    def _add_line(self, block: int, line: OutlineLine) -> None:
        passage = read_passage(line.pieces, self._lexicon)
        items = bind_bands(passage.items, in_label=False)
        sense = sense_of(items, is_prose=True)
        if _says_nothing(passage):
            return
        if self._lists_markets_of_chapter(line, passage, sense):
            self._add_markets_to_chapter(line, passage, sense)
            return
        has_figures = not passage.former and _has_figures(line, items)
        kind = self._kind_of(line, sense, has_figures=has_figures)
        takes_children = kind != NodeKind.PLAIN or line.text.endswith(":") or (line.points_ahead and not has_figures)
        if takes_children:
            self._close_for(kind, line)
        else:
            self._close_for_paragraph(sense, has_figures=has_figures)
        if not self._in_annex and self._opens_annex(kind, line, passage, sense):
            # The annex must not inherit from the announcement's lead-ins, unless they name a parameter.
            self._open.close_while(lambda node: node.kind not in HEADINGS and not node.sense.names_parameter)
            self._enter_annex()
        inherited = inherited_sense(kind, line, passage, sense, rulebook=self._rulebook, in_annex=self._in_annex)
        node = Node(block, self._in_annex, kind, line, passage, items, inherited, _section(self._open, kind, line))
        self._attach(node)
        if takes_children:
            self._open.append(node)

    def _kind_of(self, line: OutlineLine, sense: Sense, *, has_figures: bool) -> NodeKind:
        kind = kind_of(line, sense, self._open, has_figures=has_figures, rulebook=self._rulebook)
        # In a Notice's announcement, the Guide's title is only a mention, and must not become a heading.
        is_guide_title = Cue.GUIDE_TITLE in sense.cues and not self._in_annex and not line.has_marker
        return NodeKind.PLAIN if is_guide_title and kind in (*HEADINGS, NodeKind.CAPTION) else kind

    def _lists_markets_of_chapter(self, line: OutlineLine, passage: Passage, sense: Sense) -> bool:
        """Return whether a line lists markets, straight under the title of a chapter on an asset class."""
        if not self._open or not sense.markets or line.has_marker or line.text.endswith(":"):
            return False
        chapter = self._open[-1]
        if chapter.kind != NodeKind.CHAPTER or chapter.children:
            return False
        markets_in_title = [mention for mention in mentions_in(chapter.items) if "market" in mention.scope]
        return all(mention.term.strength == "weak" for mention in markets_in_title) and _only_names_venues(passage)

    def _add_markets_to_chapter(self, line: OutlineLine, passage: Passage, sense: Sense) -> None:
        chapter = self._open[-1]
        listed = inherited_sense(NodeKind.CHAPTER, line, passage, sense, rulebook=self._rulebook, in_annex=True)
        title = chapter.sense
        families = title.families if title.strong_families else ()
        chapter.sense = replace(listed, families=families, cues=listed.cues | title.cues)
        self._in_annex = self._in_annex or self._identity.kind == "guide"

    def _opens_annex(self, kind: NodeKind, line: OutlineLine, passage: Passage, sense: Sense) -> bool:
        """Return whether a line is the first of the annex.

        A Notice's announcement names markets and topics too, but it has no numbered chapters, and strikes nothing.
        """
        senses = [sense, *(node.sense for node in self._open)]
        has_market = self._identity.series == "eurotlx" or any(map(_names_markets, senses))
        if kind not in HEADINGS:
            return has_market and _has_edited_figure(passage)
        if line.style == Style.CHAPTER and (self._has_annex or passage.text.isupper()):
            return True
        is_titled = any(outer.families for outer in senses) or bool(sense.markets and line.has_marker)
        is_part = line.style in (Style.PART, Style.SECTION) and bool(sense.strong_families)
        return has_market and is_titled and (self._has_annex or is_part)

    def _enter_annex(self) -> None:
        """Record that the annex has begun, and recompute the current chapter's sense by the rules for an annex."""
        self._in_annex = True
        for node in self._open:
            if node.kind == NodeKind.CHAPTER:
                node.sense = inherited_sense(
                    node.kind, node.line, node.passage, node.sense, rulebook=self._rulebook, in_annex=True
                )

    def _close_for(self, kind: NodeKind, line: OutlineLine) -> None:
        """Close the nodes that a new heading or lead-in ends: those that cannot contain it, and its last sibling."""
        if kind == NodeKind.CHAPTER:
            self._open.clear()
            return
        previous = self._open.innermost(lambda node: node.kind in HEADINGS and line.is_later_sibling_of(node.line))
        if kind in HEADINGS and previous:
            self._open.close(previous)
        if kind == NodeKind.SUBJECT and line.style == Style.DOTTED:
            self._open.close_while(lambda node: node.kind != NodeKind.CHAPTER)
        if kind in (*HEADINGS, NodeKind.NUMBER):
            self._open.close_while(lambda node: not self._can_hold(node, kind))
        if sibling := self._open.innermost(lambda node: _is_sibling(node, kind, line)):
            self._open.close(sibling)
        elif kind == NodeKind.PLAIN:
            self._close_after_table(NodeKind.BULLET)
        elif kind != NodeKind.CAPTION:
            self._close_after_table(NodeKind.BULLET, NodeKind.CAPTION)

    def _close_for_paragraph(self, sense: Sense, *, has_figures: bool) -> None:
        if has_figures:
            self._close_after_table(NodeKind.BULLET, NodeKind.CAPTION)
        elif all("stressed" in scope and "role" in scope for scope in sense.cases):
            # A paragraph on stressed markets that follows several tables is about all of them, not only the last.
            self._close_after_table(NodeKind.BULLET, NodeKind.CAPTION, NodeKind.PLAIN)

    def _close_after_table(self, *kinds: NodeKind) -> None:
        """Close the innermost nodes of these kinds, if they already have the table that they introduce."""
        self._open.close_while(lambda node: node.kind in kinds and _has_table(node))

    def _can_hold(self, node: Node, kind: NodeKind) -> bool:
        """Return whether a node may be the parent of a heading or a numbered paragraph."""
        # In an announcement, "From 4 July these changes apply:" is the parent of the numbered items that follow.
        introduces_list = node.kind == NodeKind.PLAIN and not _has_table(node) and not self._in_annex
        return node.kind in HEADINGS or (kind == NodeKind.NUMBER and introduces_list)


def _is_sibling(node: Node, kind: NodeKind, line: OutlineLine) -> bool:
    """Return whether a line is on the same level as a node. Each shape of bullet is a level of its own."""
    return node.kind == kind and (kind != NodeKind.BULLET or node.line.label == line.label)


def _has_table(node: Node) -> bool:
    return any(isinstance(child, OutlineTable) or _has_table(child) for child in node.children)


def _names_markets(sense: Sense) -> bool:
    return bool(sense.markets) or Cue.ALL_MARKETS in sense.cues


def _has_figures(line: OutlineLine, items: Sequence[Item]) -> bool:
    """Return whether a line has a figure in digits, other than an ordinal or a number in a section's title."""
    figures = [figure for figure in free_figures(items) if not (figure.spelled or figure.ordinal)]
    return any(not (figure.bare and line.style == Style.SECTION) for figure in figures)


def _has_edited_figure(passage: Passage) -> bool:
    return any(figure.replaces or figure.struck for figure in free_figures(passage.items))


def _only_names_venues(passage: Passage) -> bool:
    venues = [item for item in passage.items if isinstance(item, Mention) and item.term.dimension == "venue"]
    others = [item for item in passage.items if item not in venues and not is_filler(item) and not comparison(item)]
    may_be_names = all(is_cue(item, Cue.QUALIFIED, Cue.INCLUDING, Cue.OPERATOR) or is_unknown(item) for item in others)
    return may_be_names and len(others) <= len(venues)


def _shows_edits(entry: Entry) -> bool:
    """Return whether an entry has struck text, or the word "omissis", which marks a gap in an excerpt."""
    if isinstance(entry, Table):
        runs = [run for cell in entry.cells for run in cell.runs]
    else:
        runs = [run for run, _ in entry.pieces]
    return any(run.struck or run.text.strip(" .()[]").lower() == "omissis" for run in runs)


def _says_nothing(passage: Passage) -> bool:
    return not passage.items or (len(passage.items) == 1 and passage.has_cue(Cue.OMISSION))


def _section(above: Sequence[Node], kind: NodeKind, line: OutlineLine) -> str | None:
    """Return the number of a line's section: `4.D`, or `4.D, D.2` where a part starts its letters again."""
    headings = [node.line for node in above if node.kind in HEADINGS]
    if kind in HEADINGS:
        headings.append(line)
    labelled = [heading for heading in headings if heading.label]
    if not labelled:
        return None
    number = labelled[0].label
    for outer, heading in pairwise(labelled):
        if heading.style == outer.style == Style.PART:
            number = f"{number.partition(', ')[0]}, {heading.label}"
        elif heading.extends(outer):
            number = number.removesuffix(outer.label) + heading.label
        else:
            number = f"{number}.{heading.label}"
    return number
