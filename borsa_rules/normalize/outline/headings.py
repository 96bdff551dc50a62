"""Classifies a line as a heading, caption, list item or paragraph, from its words and its marker."""

import re
from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import ASSET_CLASSES
from borsa_rules.model.headings import PUNCTUATION, in_capitals
from borsa_rules.model.markers import HEADING_STYLES, Style
from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.outline.lines import OutlineLine
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin, sense_of

_MAX_HEADING_WORDS = 24
_MAX_UNMARKED_TITLE_WORDS = 14
_TABLE_CAPTION = re.compile(r"(?i)tab\w+ \w+\b")
_VENUE_FACTS = ("market", "segment", "sector")
_NUMBERED = (Style.CHAPTER, Style.NUMBER)
_KIND_OF_STYLE = {Style.SECTION: NodeKind.TOPIC, Style.LETTER: NodeKind.LETTER, Style.BULLET: NodeKind.BULLET}


def kind_of(line: OutlineLine, sense: Sense, above: Sequence[Node], *, has_figures: bool, rulebook: bool) -> NodeKind:
    """Return the kind of node for a line. `above` lists the nodes that are open before it, outermost first."""
    if line.style in _KIND_OF_STYLE:
        return _KIND_OF_STYLE[line.style]
    may_be_caption = line.style == Style.NONE or (line.style == Style.NUMBER and not line.text.endswith("."))
    if may_be_caption and Cue.TABLE in sense.cues and _TABLE_CAPTION.match(line.text):
        return NodeKind.CAPTION
    if not sense.markets and _is_next_paragraph(line, above):
        return NodeKind.NUMBER
    if has_figures or not _looks_like_title(line, sense):
        return NodeKind.NUMBER if line.style == Style.NUMBER else NodeKind.PLAIN
    if _is_heading(line, sense):
        return _heading_kind(line, sense, above, rulebook=rulebook)
    return NodeKind.CAPTION


def _is_next_paragraph(line: OutlineLine, above: Sequence[Node]) -> bool:
    """Return whether a number continues a chapter's paragraphs, as "2. OTR" does after paragraph 1 of chapter 9."""
    if line.style != Style.NUMBER or not line.label.isdigit():
        return False
    numbered = [node for node in above if node.line.label.isdigit()]
    chapters = [int(node.line.label) for node in numbered if node.kind == NodeKind.CHAPTER]
    paragraphs = [int(node.line.label) for node in numbered if node.kind == NodeKind.NUMBER]
    return int(line.label) - 1 in paragraphs and any(int(line.label) <= chapter for chapter in chapters)


def _looks_like_title(line: OutlineLine, sense: Sense) -> bool:
    """Return whether a line has the form of a heading or a caption, and not that of running text."""
    words = len(line.text.split())
    is_punctuated = line.text.endswith(PUNCTUATION)
    if line.style == Style.DOTTED and not is_punctuated:
        return words <= 2 * _MAX_HEADING_WORDS
    if words > _MAX_HEADING_WORDS:
        return False
    if line.style in HEADING_STYLES:
        return True
    is_short_and_unmarked = not line.has_marker and words <= _MAX_UNMARKED_TITLE_WORDS
    return not is_punctuated and (is_short_and_unmarked or _is_emphasised(line, sense))


def _is_emphasised(line: OutlineLine, sense: Sense) -> bool:
    """Return whether a line is in capitals or in bold. A numbered one in bold counts only if it names a market."""
    return in_capitals(line.text) or (line.heading and (bool(sense.markets) or not line.has_marker))


def _is_heading(title: OutlineLine, sense: Sense) -> bool:
    """Return whether a title is a heading, and not a caption."""
    if title.style in HEADING_STYLES:
        return True
    if _is_emphasised(title, sense):
        return bool(sense.families or sense.markets or not sense.names_parameter)
    names_only_family = sense.strong_families and not sense.names_parameter
    return bool(sense.markets or Cue.OPERATOR in sense.cues or names_only_family) and not sense.doubts


def _heading_kind(line: OutlineLine, sense: Sense, above: Sequence[Node], *, rulebook: bool) -> NodeKind:
    chapter = next((node for node in above if node.kind == NodeKind.CHAPTER), None)
    if _starts_chapter(line, sense, chapter):
        return NodeKind.CHAPTER
    if sense.strong_families:
        return NodeKind.TOPIC
    if line.style == Style.CHAPTER or (chapter and _is_sibling_of_chapter(line, sense, chapter)):
        return NodeKind.CHAPTER
    if sense.has_facts and not rulebook:
        return NodeKind.SUBJECT
    return _kind_by_marker(line, sense, above, rulebook=rulebook)


def _starts_chapter(line: OutlineLine, sense: Sense, chapter: Node | None) -> bool:
    """Return whether a heading starts a chapter, even if it also names a family. `chapter` is the current chapter."""
    names_unknown_market = Cue.OPERATOR in sense.cues and not sense.has_facts and not sense.families
    if Cue.PLATFORM in sense.cues or names_unknown_market:
        return True
    if chapter is None:
        return bool(sense.markets) or Cue.ALL_MARKETS in sense.cues
    if Cue.ALL_MARKETS in sense.cues and not _holds_all_markets_part(chapter, line):
        return True
    return bool(sense.markets and line.style in _NUMBERED) or line.is_later_sibling_of(chapter.line)


def _holds_all_markets_part(chapter: Node, line: OutlineLine) -> bool:
    """Return whether a heading for all markets is part of the current chapter, as in "9 - Technical limits"."""
    is_on_no_market = chapter.line.label.isdigit() and bool(chapter.sense.families) and not chapter.sense.markets
    return Cue.ALL_MARKETS in chapter.sense.cues or (is_on_no_market and line.style == Style.PART)


def _is_sibling_of_chapter(line: OutlineLine, sense: Sense, chapter: Node) -> bool:
    """Return whether a heading is on the current chapter's level, judging by its numbering or the markets it names."""
    if line.style in _NUMBERED and line.style == chapter.line.style:
        return True
    if not sense.markets:
        return False
    markets = chapter.sense.markets
    if sense.markets <= markets and any("instrument" in scope for scope in sense.cases):
        return False
    is_covered = not markets or sense.markets <= markets
    return not (is_covered and chapter.line.has_marker and Cue.RULEBOOK not in sense.cues)


def _kind_by_marker(line: OutlineLine, sense: Sense, above: Sequence[Node], *, rulebook: bool) -> NodeKind:
    """Return the kind of the nearest open heading with the same style of marker, or else the likeliest kind."""
    same_style = [node.kind for node in above if node.line.style == line.style]
    if line.has_marker and same_style and same_style[-1] in HEADINGS:
        return same_style[-1]
    return NodeKind.TOPIC if rulebook or sense.families or line.style == Style.PART else NodeKind.SUBJECT


def inherited_sense(
    kind: NodeKind, line: OutlineLine, passage: Passage, sense: Sense, *, rulebook: bool, in_annex: bool
) -> Sense:
    """Return the sense that a line passes on to its children. `sense` is the line's own, read as prose."""
    sense = replace(sense, origin=SenseOrigin.HEADING if kind in HEADINGS else SenseOrigin.LEAD_IN, marks=passage.marks)
    if kind == NodeKind.CHAPTER:
        return _chapter_sense(sense) if in_annex else replace(sense, is_prose=False)
    if kind == NodeKind.TOPIC and (sense.families or rulebook):
        return _topic_sense(sense)
    if kind in (NodeKind.SUBJECT, NodeKind.CAPTION, NodeKind.TOPIC):
        label = sense_of(bind_bands(passage.items, in_label=True), is_prose=False, origin=sense.origin)
        return replace(label, marks=passage.marks)
    if passage.struck and kind == NodeKind.NUMBER and not line.points_ahead:
        return Sense(measures=sense.measures, aspects=sense.aspects, origin=sense.origin)
    return replace(sense, is_prose=line.style != Style.BULLET or len(passage.items) > LONGEST_LABEL)


def _chapter_sense(sense: Sense) -> Sense:
    """Return what an annex's chapter passes on: its markets, segments and sectors, and the role if it is on quoting."""
    facts = (*_VENUE_FACTS, "role") if sense.families == ("quoting",) else _VENUE_FACTS
    venues = tuple(Scope({fact: scope[fact] for fact in facts if fact in scope}) for scope in sense.cases)
    venues = _narrow_eurotlx(venues, sense)
    return replace(sense, cases=venues, underlying_cases=None, is_prose=False).without_parameter()


def _topic_sense(sense: Sense) -> Sense:
    # "Limits to the quantity of orders" are maxima.
    names_maximum = any(word.term.family and word.term.aspect == Aspect.MAXIMUM for word in mentions_in(sense.items))
    aspects = (Aspect.MAXIMUM,) if names_maximum and Aspect.MINIMUM not in sense.aspects else ()
    return replace(sense, aspects=aspects, measures=sense.measures if len(sense.measures) == 1 else ())


def _narrow_eurotlx(venues: tuple[Scope, ...], title: Sense) -> tuple[Scope, ...]:
    """Narrow EuroTLX to the asset class of the title's other markets: "MOT and EuroTLX" means only its bonds."""
    asset_classes = {tuple(ASSET_CLASSES[market]) for market in title.markets if market in ASSET_CLASSES}
    all_segments = [scope for scope in venues if "segment" not in scope and "eurotlx" in scope.get("market", ())]
    if len(asset_classes) != 1 or not all_segments:
        return venues
    eurotlx = Scope({"market": names("eurotlx")})
    others: list[Scope] = []
    for scope in venues:
        others += scope.minus(eurotlx) if scope in all_segments else [scope]
    return (*others, all_segments[0].intersection(eurotlx).replacing({"segment": names(*asset_classes.pop())}))
