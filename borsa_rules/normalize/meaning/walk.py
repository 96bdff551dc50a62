"""Reads an Outline from the top, each node in the context of those above it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from borsa_rules.model.markers import Style
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.normalize.meaning.carry_over import carried_over
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.footnotes import dated_by_footnotes, with_footnote
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, remaining_figures, unreadable, used_as
from borsa_rules.normalize.meaning.sentences import read_paragraph, unused_words
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.meaning.tables.reader import read_table
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind, Outline, OutlineTable
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import (
    Item,
    figures_in,
    free_figures,
    has_cue,
    mentions_in,
    sentences,
    unknown_words,
    with_cue,
)
from borsa_rules.normalize.words.periods import DateMention, DateRole, Period, dates_in, periods_of
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of

_LONGEST_ITEM = 15
_LETTERS = {Cue.LETTER_A: "a", Cue.LETTER_B: "b", Cue.LETTER_C: "c"}
_UNCHANGED = Outcome(factor=Decimal(1))


def read_outline(outline: Outline, published: date | None, cover: Sense | None) -> tuple[Reading, ...]:
    """Return the readings of all the figures. `cover` is what a Notice's subject line and market box say."""
    readings = _read_children(outline.children, Context(published), cover, {})
    readings = dated_by_footnotes(readings, outline, published)
    for footnote in outline.footnotes:
        readings = with_footnote(footnote, readings, outline, Context(published, block=footnote.block))
    return tuple(readings)


def _read_children(
    children: Sequence[Node | OutlineTable],
    context: Context,
    carried: Sense | None,
    earlier_items: dict[str, Sense],
) -> list[Reading]:
    """Return the readings of some siblings and all under them. `carried` is what carries over to the first.

    `earlier_items` holds the lettered and numbered items read so far in the section, by label.
    """
    readings: list[Reading] = []
    lead_in = carried
    for child in children:
        here = replace(context, block=child.block, in_notice_text=not child.in_annex)
        if isinstance(child, OutlineTable):
            readings += _read_outline_table(child, here, carried)
            continue
        if child.in_annex:
            carried = None
        elif child.kind != NodeKind.PLAIN:
            carried = lead_in  # An item of a list starts from its lead-in, not from the item before it.
        node_readings, left = _read_node(child, here, carried, earlier_items)
        readings += node_readings
        _note_item(child, earlier_items)
        if child.children:
            for_children = carried if child.kind in HEADINGS else left
            readings += _read_children(child.children, _context_under(child, here), for_children, earlier_items)
        if child.kind == NodeKind.PLAIN:
            carried = left
            if not any(reading.use == Use.VALUE for reading in node_readings):
                lead_in = left
    return readings


def _note_item(node: Node, items: dict[str, Sense]) -> None:
    if node.kind in HEADINGS:
        items.clear()
    elif node.kind in (NodeKind.LETTER, NodeKind.NUMBER) and (node.sense.names_parameter or node.sense.has_facts):
        items[node.line.label] = node.sense


def _read_outline_table(table: OutlineTable, context: Context, carried: Sense | None) -> list[Reading]:
    if _lists_fees(table, context):
        return used_as(Use.FEE, [figure for cell in table.passages for figure in cell.figures], context)
    if context.in_notice_text:
        context = context.within(*carried_over(carried, _table_subject(table), context))
    return read_table(table, context)


def _lists_fees(table: OutlineTable, context: Context) -> bool:
    header = [item for cell in table.rows[0] for item in cell.passage.items]
    if not has_cue(header, Cue.FEE) or (context.in_parameter_section and not context.in_notice_text):
        return False
    return "error_trade" not in (*sense_of(header, is_prose=True).families, *context.families)


def _table_subject(table: OutlineTable) -> Sense:
    """Return the cases that a table names itself, so that it does not inherit those facts from the sentence before."""
    senses = [sense_of(passage.items, is_prose=True) for passage in table.passages]
    cases = tuple(dict.fromkeys(scope for sense in senses if sense.has_facts for scope in sense.cases))
    return Sense(cases or (EVERYTHING,), cues=frozenset([Cue.LIMIT]))


def _context_under(node: Node, context: Context) -> Context:
    """Return the context of a node's children."""
    sense = node.sense
    is_paragraph = node.kind not in HEADINGS and sense.is_prose
    if is_paragraph and context.in_notice_text:
        sense = _notice_lead_in(node, context)
    elif node.kind == NodeKind.NUMBER and not _introduces_children(node):
        sense = sense.without_doubts()
    elif is_paragraph and any(isinstance(child, OutlineTable) for child in node.children):
        sense = _table_lead_in(sense)
    inner = context.within(replace(sense, periods=_periods(node, context)))
    return replace(inner, section=node.section or context.section, listed=node.kind not in HEADINGS)


def _notice_lead_in(node: Node, context: Context) -> Sense:
    """Return the sense that a Notice's paragraph gives to the text under it: its last sentence, without any reasons."""
    if not (node.line.text.endswith(":") or node.line.points_ahead):
        return Sense()
    last = sentences(node.items)[-1]
    lead_in = sense_of(split_sentence(last).main, is_prose=True, origin=SenseOrigin.LEAD_IN, marks=node.sense.marks)
    unused = unused_words(last, context)
    return replace(lead_in, restrictions=unused.restrictions, unread=unused.unread)


def _table_lead_in(lead_in: Sense) -> Sense:
    """Return the sense that a Guide's paragraph gives to the table under it.

    In "these spreads, which are doubled in stress:" the table has the ordinary spreads, so that clause is dropped.
    A stress factor outside such a clause raises a doubt, and so do sentences that name different markets.
    """
    starts = [at for at, item in enumerate(lead_in.items) if item.first.punctuation in (",", "(")]
    clauses = [lead_in.items[start:end] for start, end in pairwise([*starts, len(lead_in.items)])]
    stress_words = [item for clause in clauses if _factors(clause) and _is_in_stress(clause) for item in clause]
    items = [item for item in lead_in.items if item not in stress_words]
    if stress_words:
        lead_in = sense_of(items, is_prose=True, origin=lead_in.origin, marks=lead_in.marks)
    markets = {sense_of(words, is_prose=True).markets for words in sentences(items)} - {frozenset()}
    if len(markets) > 1:
        lead_in = lead_in.with_doubts("sentences on different markets")
    return lead_in.with_doubts(*_factors(items)) if _is_in_stress(items) else lead_in


def _factors(items: Sequence[Item]) -> list[str]:
    return [figure.printed for figure in free_figures(items) if figure.is_factor]


def _is_in_stress(items: Sequence[Item]) -> bool:
    return any("stressed" in mention.scope for mention in mentions_in(items))


def _introduces_children(node: Node) -> bool:
    """Return whether a numbered item is a lead-in to its children, and not a full sentence that paragraphs follow."""
    first = node.children[0] if node.children else None
    is_before_a_paragraph = isinstance(first, Node) and first.kind == NodeKind.PLAIN
    names_cases = not node.sense.facts <= {"market", "role", "stressed"}
    return node.line.points_ahead or names_cases or not (node.line.text.endswith(".") and is_before_a_paragraph)


def _periods(node: Node, context: Context) -> tuple[Period, ...]:
    """Return the periods that a node gives to its children."""
    is_heading = node.kind in HEADINGS
    if node.passage.struck or (is_heading and not node.in_annex and not node.line.has_marker):
        return ()
    dates = [dated for words in sentences(node.items) for dated in dates_in(words, context.published)]
    if is_heading and node.in_annex and not dates:
        dates = _section_starts(node, context.published)
    if context.in_notice_text and context.published:
        dates = [dated for dated in dates if dated.is_on_or_after(context.published)]
    return periods_of(dates, temporary=context.in_notice_text and node.passage.has_cue(Cue.TEMPORARY))


def _section_starts(heading: Node, published: date | None) -> list[DateMention]:
    """Return the start dates in a section's lines, skipping struck lines, lead-ins and lines with other figures."""
    dates = []
    for line in _lines_of_section(heading):
        if not free_figures(line.items) and not line.line.points_ahead and not line.passage.struck:
            dates += [dated for dated in dates_in(line.items, published) if dated.role == DateRole.START]
    return dates


def _lines_of_section(heading: Node) -> list[Node]:
    lines = [child for child in heading.children if isinstance(child, Node) and child.kind not in HEADINGS]
    return [line for outer in lines for line in (outer, *_lines_of_section(outer))]


def _read_node(
    node: Node, context: Context, carried: Sense | None, earlier_items: dict[str, Sense]
) -> tuple[list[Reading], Sense | None]:
    context = replace(context, section=node.section or context.section)
    if node.line.style == Style.SECTION:
        numbers = used_as(Use.CITATION, [figure for figure in free_figures(node.items) if figure.bare], context)
        return numbers + remaining_figures(node.items, numbers, context), carried
    context = _with_cited_limit(node, context, earlier_items)
    listed = context.listed or node.kind in (NodeKind.BULLET, NodeKind.LETTER)
    readings, carried = read_paragraph(node.items, node.passage, replace(context, listed=listed), carried)
    if any(reading.use == Use.VALUE for reading in readings):
        readings += _uncited_items(node, readings, earlier_items)
    elif node.kind == NodeKind.BULLET:
        readings += _unreadable_item(node, context)
    if figures_in(node.items):
        readings += remaining_figures(node.items, readings, context.within(node.sense))
    return readings, carried


def _with_cited_limit(node: Node, context: Context, earlier_items: dict[str, Sense]) -> Context:
    """Return the context with the limit that a line such as `in letter b, twice the value` adjusts."""
    for cue in (cue for cue in _LETTERS if node.passage.has_cue(cue)):
        cited = earlier_items.get(_LETTERS[cue], Sense())
        inner = context.within(Sense(measures=cited.measures, strength=cited.strength, aspects=cited.aspects))
        if cited.names_parameter and any(parameter.two_sided for parameter in inner.parameters):
            return replace(inner, adjusting=True, listed=True)
    return context


def _uncited_items(node: Node, readings: Sequence[Reading], earlier_items: dict[str, Sense]) -> list[Reading]:
    """Return a factor of 1 for the items not cited, such as paragraph 4 where a line eases `paragraphs 1 to 3`."""
    citing = with_cue(node.items, Cue.CITED_PARAGRAPHS)
    cited = {number for figure in figures_in(citing) for number in figure.text.split(",")}
    if not cited:
        return []
    eased = [reading for reading in readings if reading.adjusts]
    result = []
    for label, sense in earlier_items.items():
        if label.isdigit() and label not in cited and all("instrument" in scope for scope in sense.cases):
            result += [replace(reading, context=reading.context.within(sense), outcome=_UNCHANGED) for reading in eased]
    return result


def _unreadable_item(node: Node, context: Context) -> list[Reading]:
    """Return an unresolved value for an item such as `Warrants: to be announced`, so that the old one ends."""
    rest = node.line.text.partition(":")[2].strip()
    if not rest or len(node.line.text.split()) > _LONGEST_ITEM or not unknown_words(node.items) or node.passage.figures:
        return []
    label = sense_of(mentions_in(node.items), is_prose=False)
    inner = context.within(label)
    is_clear = label.has_facts and len(inner.targets()) == 1
    return unreadable(PrintedValue(node.passage.origin, rest, node.passage.struck), inner) if is_clear else []
