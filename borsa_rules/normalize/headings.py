"""Which part a line plays in a document's outline. Its words decide; its marker helps where they do not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.bands import bind_bands
from borsa_rules.normalize.context import Context
from borsa_rules.normalize.flow import Line
from borsa_rules.normalize.passage import Passage
from borsa_rules.normalize.sense import LONGEST_LABEL, Sense, sense_of

HEADINGS = ("chapter", "subject", "topic")
_LONGEST_HEADING = 24
_LONGEST_TITLE = 14
_CAPTION = re.compile(r"(?i)tab\w+ \w+\b")
_VENUE = ("market", "segment", "sector")


@dataclass
class Frame:
    """A heading or lead-in that is still open. It is `spent` once its table has been read."""

    kind: str
    line: Line
    context: Context
    first_statement: int
    spent: bool = False


def kind_of(line: Line, sense: Sense, stack: Sequence[Frame], has_figures: bool, rulebook: bool) -> str:
    """`chapter`, `subject` or `topic` for a heading; else `caption`, `number`, `letter`, a bullet, or `plain`."""
    if line.style == "section":
        return "topic"
    if line.style in ("letter", "bullet"):
        return line.label if line.style == "bullet" else "letter"
    if line.style in ("", "number") and "table" in sense.cues and _CAPTION.match(line.text):
        return "caption"
    running = "number" if line.style == "number" else "plain"
    words = len(line.text.split())
    open_ended = not line.text.endswith((".", ":", ";", ","))
    if has_figures or words > _LONGEST_HEADING * (2 if open_ended and line.style == "dotted" else 1):
        return running
    if line.style in ("chapter", "dotted", "part"):
        return _level(line, sense, stack, rulebook)
    # A numbered paragraph in bold is still a paragraph, unless it names a market.
    if open_ended and (_in_capitals(line.text) or (line.heading and (sense.markets or not line.style))):
        return "caption" if sense.measures and not sense.families else _level(line, sense, stack, rulebook)
    if open_ended and not line.style and words <= _LONGEST_TITLE:
        titled = (
            sense.markets
            or "operator" in sense.cues
            or (sense.families and not sense.measures and not sense.weak_family)
        )
        return _level(line, sense, stack, rulebook) if titled and not sense.doubts else "caption"
    return running


def _in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 4 * sum(map(str.islower, text))


def _level(line: Line, sense: Sense, stack: Sequence[Frame], rulebook: bool) -> str:
    chapter = next((frame for frame in stack if frame.kind == "chapter"), None)
    numbered = line.style in ("chapter", "number")
    if "platform" in sense.cues or (
        "all_markets" in sense.cues and not (chapter and chapter.context.has_cue("all_markets"))
    ):
        return "chapter"
    if "operator" in sense.cues and not sense.has_facts and not sense.families:
        return "chapter"  # A market that the lexicon does not know.
    if sense.markets and (numbered or not chapter):
        return "chapter"
    if chapter and sense.markets and not _is_within(chapter, sense):
        return "topic" if sense.families else "chapter"
    if sense.families and not sense.weak_family:
        return "topic"
    if line.style == "chapter" or (numbered and chapter and chapter.line.style == line.style):
        return "chapter"
    if sense.has_facts and not rulebook:
        return "subject"
    alike = next((frame.kind for frame in reversed(stack) if line.style and frame.line.style == line.style), None)
    return alike if alike in HEADINGS else "topic" if rulebook or sense.families or line.style == "part" else "subject"


def _is_within(chapter: Frame, sense: Sense) -> bool:
    """Whether a heading that names markets only singles some out, or one of their instruments."""
    markets = chapter.context.markets
    if any("instrument" in scope for scope in sense.cases) and sense.markets <= markets:
        return True
    return bool(chapter.line.style) and "rulebook" not in sense.cues and (not markets or sense.markets <= markets)


def passed_on(kind: str, line: Line, passage: Passage, sense: Sense, rulebook: bool) -> Sense:
    """What a line's sense, as running text, means for the lines under it."""
    if kind == "chapter":
        venues = [Scope({fact: one for fact, one in scope.items() if fact in _VENUE}) for scope in sense.cases]
        doubts = sense.doubts if "qualified" in sense.cues else []
        return replace(sense, cases=venues, underlying_cases=None, doubts=doubts, running=False, measures=[])
    if kind in ("subject", "caption") or (kind == "topic" and not sense.families and not rulebook):
        label = sense_of(bind_bands(passage.items, ordinals=True), running=False)
        return replace(label, doubts=[]) if rulebook and not label.has_facts else label
    if passage.struck and kind == "number" and not line.points_ahead:
        return Sense(measures=sense.measures)
    if kind == "topic":
        return replace(sense, measures=[]) if len(sense.measures) > 1 else sense
    return replace(sense, running=line.style != "bullet" or len(passage.items) > LONGEST_LABEL)


def close_frames(stack: list[Frame], kind: str, line: Line) -> None:
    """Closes what a new line of this kind ends: its elder sibling and all below, and whatever cannot hold it."""
    if kind == "chapter":
        stack.clear()
        return
    if kind == "subject" and line.style == "dotted":
        del stack[sum(frame.kind == "chapter" for frame in stack) :]
    if kind in (*HEADINGS, "number"):
        while stack and stack[-1].kind not in HEADINGS:
            stack.pop()
    kinds = [frame.kind for frame in stack]
    if kind in kinds:
        del stack[len(kinds) - 1 - kinds[::-1].index(kind) :]
    elif kind != "caption":
        close_spent(stack, keep_caption=kind == "plain")


def close_spent(stack: list[Frame], keep_caption: bool = False) -> None:
    while (
        stack
        and stack[-1].spent
        and (stack[-1].line.style == "bullet" or (stack[-1].kind == "caption" and not keep_caption))
    ):
        stack.pop()
