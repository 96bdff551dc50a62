"""Which part a line plays in a document's outline. Its words decide; its marker helps where they do not."""

import re
from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.catalog import ASSET_CLASSES
from borsa_rules.model.scope import Scope, names
from borsa_rules.normalize.outline.lines import OutlineLine, Style
from borsa_rules.normalize.outline.nodes import HEADINGS, Node, NodeKind
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import LONGEST_LABEL, Sense, SenseOrigin, sense_of

_LONGEST_HEADING = 24
_LONGEST_TITLE = 14
_CAPTION = re.compile(r"(?i)tab\w+ \w+\b")
_VENUE = ("market", "segment", "sector")
_NUMBERED = (Style.CHAPTER, Style.NUMBER)


def kind_of(line: OutlineLine, sense: Sense, above: Sequence[Node], has_figures: bool, rulebook: bool) -> NodeKind:
    if line.style == Style.SECTION:
        return NodeKind.TOPIC
    if line.style in (Style.LETTER, Style.BULLET):
        return NodeKind.BULLET if line.style == Style.BULLET else NodeKind.LETTER
    may_be_caption = line.style == Style.NONE or (line.style == Style.NUMBER and not line.text.endswith("."))
    if may_be_caption and Cue.TABLE in sense.cues and _CAPTION.match(line.text):
        return NodeKind.CAPTION
    if not sense.markets and _is_next_paragraph(line, above):
        return NodeKind.NUMBER
    running = NodeKind.NUMBER if line.style == Style.NUMBER else NodeKind.PLAIN
    words = len(line.text.split())
    open_ended = not line.text.endswith((".", ":", ";", ","))
    if has_figures or words > _LONGEST_HEADING * (2 if open_ended and line.style == Style.DOTTED else 1):
        return running
    if line.style in (Style.CHAPTER, Style.DOTTED, Style.PART):
        return _level(line, sense, above, rulebook)
    # A numbered paragraph in bold is still a paragraph, unless it names a market.
    if open_ended and (in_capitals(line.text) or (line.heading and (sense.markets or not line.has_marker))):
        is_caption = sense.names_parameter and not sense.families and not sense.markets
        return NodeKind.CAPTION if is_caption else _level(line, sense, above, rulebook)
    if open_ended and not line.has_marker and words <= _LONGEST_TITLE:
        titled = sense.markets or Cue.OPERATOR in sense.cues or (sense.strong_families and not sense.names_parameter)
        return _level(line, sense, above, rulebook) if titled and not sense.doubts else NodeKind.CAPTION
    return running


def _is_next_paragraph(line: OutlineLine, above: Sequence[Node]) -> bool:
    """Return whether a line counts on from a numbered paragraph, and not from a heading: "2. OTR" in chapter 9."""
    if line.style != Style.NUMBER or not line.label.isdigit():
        return False
    numbered = [node for node in above if node.line.label.isdigit()]
    chapters = [int(node.line.label) for node in numbered if node.kind == NodeKind.CHAPTER]
    paragraphs = [int(node.line.label) for node in numbered if node.kind == NodeKind.NUMBER]
    return int(line.label) - 1 in paragraphs and any(int(line.label) <= chapter for chapter in chapters)


def in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 4 * sum(map(str.islower, text))


def _level(line: OutlineLine, sense: Sense, above: Sequence[Node], rulebook: bool) -> NodeKind:
    chapter = next((node for node in above if node.kind == NodeKind.CHAPTER), None)
    numbered = line.style in _NUMBERED
    for_all_markets = Cue.ALL_MARKETS in sense.cues and not (chapter and Cue.ALL_MARKETS in chapter.sense.cues)
    # A chapter that is on no market, such as "9 - Technical limits", holds its lettered parts.
    if chapter and chapter.line.label.isdigit() and chapter.sense.families and line.style == Style.PART:
        for_all_markets = for_all_markets and bool(chapter.sense.markets)
    if Cue.PLATFORM in sense.cues or for_all_markets:
        return NodeKind.CHAPTER
    if Cue.OPERATOR in sense.cues and not sense.has_facts and not sense.families:
        return NodeKind.CHAPTER  # A market that the lexicon does not know.
    if sense.markets and (numbered or not chapter):
        return NodeKind.CHAPTER
    if chapter and continues_the_count(chapter.line, line):
        return NodeKind.CHAPTER
    if chapter and sense.markets and not _is_within(chapter, sense):
        return NodeKind.TOPIC if sense.strong_families else NodeKind.CHAPTER
    if sense.strong_families:
        return NodeKind.TOPIC
    if line.style == Style.CHAPTER or (numbered and chapter and chapter.line.style == line.style):
        return NodeKind.CHAPTER
    if sense.has_facts and not rulebook:
        return NodeKind.SUBJECT
    alike = next((node.kind for node in reversed(above) if line.has_marker and node.line.style == line.style), None)
    if alike in HEADINGS:
        return alike
    return NodeKind.TOPIC if rulebook or sense.families or line.style == Style.PART else NodeKind.SUBJECT


def continues_the_count(chapter: OutlineLine, line: OutlineLine) -> bool:
    """ "7. ORDER TO TRADE RATIO" after "6. EURONEXT DERIVATIVES MILAN" is no part of it."""
    counted = chapter.label.isdigit() and line.label.isdigit() and int(line.label) > int(chapter.label)
    return counted and chapter.style == line.style and in_capitals(chapter.text) == in_capitals(line.text)


def _is_within(chapter: Node, sense: Sense) -> bool:
    """Whether a heading that names markets only singles some out, or one of their instruments."""
    markets = chapter.sense.markets
    if any("instrument" in scope for scope in sense.cases) and sense.markets <= markets:
        return True
    return chapter.line.has_marker and Cue.RULEBOOK not in sense.cues and (not markets or sense.markets <= markets)


def passed_on(
    kind: NodeKind, line: OutlineLine, passage: Passage, sense: Sense, rulebook: bool, in_annex: bool
) -> Sense:
    """What a line's sense, as running text, means for the lines under it."""
    sense = replace(sense, part=SenseOrigin.HEADING if kind in HEADINGS else SenseOrigin.LEAD_IN, marks=passage.marks)
    if kind == NodeKind.CHAPTER:
        kept = (*_VENUE, "role") if sense.families == ("quoting",) else _VENUE
        venues = tuple(Scope({fact: scope[fact] for fact in kept if fact in scope}) for scope in sense.cases)
        venues = _in_asset_class(venues, sense)
        chapter = replace(sense, cases=venues, underlying_cases=None, running=False)
        return chapter.without_parameter() if in_annex else replace(sense, running=False)
    if kind in (NodeKind.SUBJECT, NodeKind.CAPTION) or (kind == NodeKind.TOPIC and not sense.families and not rulebook):
        label = sense_of(bind_bands(passage.items, in_label=True), running=False, part=sense.part)
        return replace(label, marks=passage.marks)
    if passage.struck and kind == NodeKind.NUMBER and not line.points_ahead:
        return Sense(measures=sense.measures, aspects=sense.aspects, part=sense.part)
    if kind == NodeKind.TOPIC:
        # "Limits to the quantity of orders" are maxima.
        caps = any(word.term.family and word.term.aspect == Aspect.MAXIMUM for word in mentions_in(sense.items))
        aspects = (Aspect.MAXIMUM,) if caps and Aspect.MINIMUM not in sense.aspects else ()
        return replace(sense, aspects=aspects, measures=sense.measures if len(sense.measures) == 1 else ())
    running = line.style != Style.BULLET or len(passage.items) > LONGEST_LABEL
    return replace(sense, running=running)


def _in_asset_class(venues: tuple[Scope, ...], title: Sense) -> tuple[Scope, ...]:
    """Under "MOT and EuroTLX", only EuroTLX's bonds are meant."""
    kinds = {tuple(ASSET_CLASSES[market]) for market in title.markets if market in ASSET_CLASSES}
    whole = [scope for scope in venues if "segment" not in scope and "eurotlx" in scope.get("market", ())]
    if len(kinds) != 1 or not whole:
        return venues
    own = Scope({"market": names("eurotlx")})
    others = [rest for scope in venues for rest in (scope.minus(own) if scope in whole else [scope])]
    return (*others, whole[0].intersection(own).replacing({"segment": names(*kinds.pop())}))
