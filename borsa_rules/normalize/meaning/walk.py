"""Reads an Outline from the top: each node in the context of those above it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.footnotes import dated_by_footnotes, with_footnote
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, the_rest, used_as
from borsa_rules.normalize.meaning.sentences import read_paragraph, unused_words
from borsa_rules.normalize.meaning.subordinate_clauses import taken_apart
from borsa_rules.normalize.meaning.tables.reader import read_table
from borsa_rules.normalize.meaning.tables.rows import parts_of
from borsa_rules.normalize.meaning.thread import carried
from borsa_rules.normalize.outline.lines import Style
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind, Outline, OutlineTable
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import (
    Item,
    first_token,
    free_figures,
    is_cue,
    mentions_in,
    sentences,
    unknown_words,
)
from borsa_rules.normalize.words.periods import Period, Role, dates_in, periods_of
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of

_LONGEST_ITEM = 15
_LETTERS = {Cue.LETTER_A: "a", Cue.LETTER_B: "b", Cue.LETTER_C: "c"}
_UNCHANGED = Outcome(factor=Decimal(1))


def read_outline(outline: Outline, published: date | None, cover: Sense | None) -> tuple[Reading, ...]:
    """`cover` is what a Notice's subject line and market box leave understood in its own words."""
    cited = _items_by_block(outline)
    readings, _ = _read_children(outline.children, Context(published), cover, cited)
    readings = dated_by_footnotes(readings, outline)
    for footnote in outline.footnotes:
        readings = with_footnote(footnote, readings, outline, Context(published, block=footnote.block))
    return tuple(readings)


def _items_by_block(outline: Outline) -> dict[int, dict[str, Sense]]:
    """For each node, the lettered and numbered items before it in its section, by label."""
    found: dict[int, dict[str, Sense]] = {}
    items: dict[str, Sense] = {}
    for node, _ in outline.walk():
        found[node.block] = items
        if isinstance(node, Node) and node.kind in HEADINGS:
            items = {}
        elif isinstance(node, Node) and node.kind in (NodeKind.LETTER, NodeKind.NUMBER):
            items = (
                items | {node.line.label: node.sense} if node.sense.names_parameter or node.sense.has_facts else items
            )
    return found


def _read_children(
    children: Sequence[Node | OutlineTable], context: Context, thread: Sense | None, cited: dict[int, dict[str, Sense]]
) -> tuple[list[Reading], Sense | None]:
    readings: list[Reading] = []
    opening = thread
    for child in children:
        here = replace(context, block=child.block, own_words=not child.in_annex)
        if isinstance(child, OutlineTable):
            if _lists_fees(child, here):
                readings += used_as(Use.FEE, [figure for cell in child.passages for figure in cell.figures], here)
                continue
            around = carried(thread, _gist(child), here) if here.own_words else []
            readings += [found for part in parts_of(child) for found in read_table(part, here.within(*around))]
            continue
        # An item of a list starts from its lead-in, not from the item before it.
        thread = None if child.in_annex else thread if child.kind == NodeKind.PLAIN else opening
        found, left = _read_node(child, here, thread, cited[child.block])
        inner = _inside(child, here, thread)
        below, _ = _read_children(child.children, inner, thread if child.kind in HEADINGS else left, cited)
        readings += found + below
        thread = left if child.kind == NodeKind.PLAIN else thread
        opening = (
            left if child.kind == NodeKind.PLAIN and not any(reading.use == Use.VALUE for reading in found) else opening
        )
    return readings, thread


def _lists_fees(table: OutlineTable, context: Context) -> bool:
    header = sense_of([item for box in table.rows[0] for item in box.passage.items], running=True)
    is_among_parameters = context.in_parameter_section and not context.own_words
    return (
        Cue.FEE in header.cues
        and not is_among_parameters
        and "error_trade" not in (*header.families, *context.families)
    )


def _gist(table: OutlineTable) -> Sense:
    """What a table names for itself, and so does not take from the sentence before it."""
    senses = [sense_of(passage.items, running=True) for passage in table.passages]
    cases = tuple(dict.fromkeys(scope for sense in senses if sense.has_facts for scope in sense.cases))
    return Sense(cases, cues=frozenset([Cue.LIMIT])) if cases else Sense(cues=frozenset([Cue.LIMIT]))


def _inside(node: Node, context: Context, thread: Sense | None) -> Context:
    """The context of what stands under a node."""
    sense = node.sense
    if context.own_words and node.kind not in HEADINGS and sense.running:
        # The last sentence of a Notice's paragraph is its lead-in, less the reasons that it gives.
        last = sentences(node.items)[-1]
        lead_in = sense_of(taken_apart(last).main, running=True, part=SenseOrigin.LEAD_IN)
        whole = unused_words(last, context)
        sense = replace(lead_in, marks=sense.marks, restrictions=whole.restrictions, unread=whole.unread)
        sense = sense if node.line.text.endswith(":") or node.line.points_ahead else Sense()
    elif node.kind == NodeKind.NUMBER and not _introduces(node):
        sense = sense.trusted()
    elif (
        node.kind not in HEADINGS and sense.running and any(isinstance(child, OutlineTable) for child in node.children)
    ):
        sense = _over_a_table(sense)
    inner = context.within(replace(sense, periods=_periods(node, context)))
    return replace(inner, section=node.section or context.section, listed=node.kind not in HEADINGS)


def _over_a_table(lead_in: Sense) -> Sense:
    """Return what a paragraph of a Guide says of the table under it.

    In "these spreads, which are doubled in stress:" the table has the ordinary spreads. A factor that has no clause of
    its own may or may not be in the table's figures, and sentences on different markets leave its market open.
    """
    starts = [at for at, item in enumerate(lead_in.items) if first_token(item).pause in (",", "(")]
    clauses = [lead_in.items[start:end] for start, end in pairwise([*starts, len(lead_in.items)])]
    asides = [item for clause in clauses if _factors(clause) and _is_in_stress(clause) for item in clause]
    items = [item for item in lead_in.items if item not in asides]
    if asides:
        lead_in = replace(sense_of(items, running=True, part=lead_in.part), marks=lead_in.marks)
    markets = {sense_of(words, running=True).markets for words in sentences(items)} - {frozenset()}
    unclear = ["sentences on different markets"] if len(markets) > 1 else []
    return lead_in.doubting(*unclear, *(_factors(items) if _is_in_stress(items) else ()))


def _factors(items: Sequence[Item]) -> list[str]:
    return [figure.printed for figure in free_figures(items) if figure.is_factor]


def _is_in_stress(items: Sequence[Item]) -> bool:
    return any("stressed" in mention.scope for mention in mentions_in(items))


def _introduces(node: Node) -> bool:
    """Return false for a whole numbered sentence that names no instrument and has only paragraphs under it."""
    first = node.children[0] if node.children else None
    is_before_a_paragraph = isinstance(first, Node) and first.kind == NodeKind.PLAIN
    names_cases = any(set(scope) - {"market", "role", "stressed"} for scope in node.sense.cases)
    return node.line.points_ahead or names_cases or not (node.line.text.endswith(".") and is_before_a_paragraph)


def _periods(node: Node, context: Context) -> tuple[Period, ...]:
    """Those of its own words; and in the annex, of a sentence that only dates the section that it heads."""
    if node.passage.struck or not (node.in_annex or node.kind not in HEADINGS or node.line.has_marker):
        return ()
    dates = [dated for words in sentences(node.items) for dated in dates_in(words, context.published)]
    if node.kind in HEADINGS and node.in_annex and not dates:
        for line in _lines_of_section(node):
            if not free_figures(line.items) and not line.line.points_ahead and not line.passage.struck:
                dates += [dated for dated in dates_in(line.items, context.published) if dated.role == Role.START]
    if context.own_words and context.published:
        dates = [dated for dated in dates if dated.day and dated.day >= context.published]
    temporary = context.own_words and node.passage.has_cue(Cue.TEMPORARY)
    return periods_of(dates, temporary)


def _lines_of_section(heading: Node) -> list[Node]:
    lines = [child for child in heading.children if isinstance(child, Node) and child.kind not in HEADINGS]
    return [line for outer in lines for line in (outer, *_lines_of_section(outer))]


def _read_node(
    node: Node, context: Context, thread: Sense | None, earlier: dict[str, Sense]
) -> tuple[list[Reading], Sense | None]:
    context = replace(context, section=node.section or context.section)
    if node.line.style == Style.SECTION:
        numbers = used_as(Use.CITATION, [figure for figure in free_figures(node.items) if figure.bare], context)
        return numbers + the_rest(node.items, numbers, context), thread
    context = _with_cited_limit(node, context, earlier)
    listed = context.listed or node.kind in (NodeKind.BULLET, NodeKind.LETTER)
    readings, thread = read_paragraph(node.items, node.passage, replace(context, listed=listed), thread)
    if any(reading.use == Use.VALUE for reading in readings):
        readings += _uncited_items(node, readings, earlier)
    elif node.kind == NodeKind.BULLET:
        readings += _unreadable_item(node, context)
    return readings + the_rest(node.items, readings, context.within(node.sense)), thread


def _with_cited_limit(node: Node, context: Context, earlier: dict[str, Sense]) -> Context:
    """A line such as `in letter b, twice the value` adjusts the price limit of item b."""
    for cue in (cue for cue in _LETTERS if node.passage.has_cue(cue)):
        cited = earlier.get(_LETTERS[cue], Sense())
        inner = context.within(Sense(measures=cited.measures, strength=cited.strength, aspects=cited.aspects))
        if cited.names_parameter and any(parameter.two_sided for parameter in parameters_in(inner.targets())):
            return replace(inner, adjusting=True, listed=True)
    return context


def _uncited_items(node: Node, readings: Sequence[Reading], earlier: dict[str, Sense]) -> list[Reading]:
    """Duties eased for `paragraphs 1, 2 and 3` stay whole for the instruments of paragraph 4."""
    citing = [mention for mention in mentions_in(node.items) if is_cue(mention, Cue.CITED_PARAGRAPHS)]
    cited = {number for mention in citing for figure in mention.figures for number in figure.text.split(",")}
    passed_over = [
        sense
        for label, sense in (earlier.items() if cited else ())
        if label.isdigit() and label not in cited and all("instrument" in scope for scope in sense.cases)
    ]
    eased = [reading for reading in readings if reading.adjusts]
    return [
        replace(reading, context=reading.context.within(sense), outcome=_UNCHANGED)
        for sense in passed_over
        for reading in eased
    ]


def _unreadable_item(node: Node, context: Context) -> list[Reading]:
    """`Warrants: to be announced` has no figure, yet the old value must not stay in force."""
    rest = node.line.text.partition(":")[2].strip()
    if not rest or len(node.line.text.split()) > _LONGEST_ITEM or not unknown_words(node.items) or node.passage.figures:
        return []
    inner = context.within(label := sense_of(mentions_in(node.items), running=False))
    found = inner.targets()
    if not label.has_facts or len(found) != 1:
        return []
    spot = FigurePlace(node.passage.origin, rest, node.passage.struck)
    return [Reading(spot, Use.VALUE, inner, (), parameters_in(found), UNRESOLVED, problem=Code.UNREADABLE_VALUE)]
