"""Which part a line plays in a document's outline. Its words decide; its marker helps where they do not."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from borsa_rules.normalize.context import Context
from borsa_rules.normalize.flow import Line
from borsa_rules.normalize.sense import Sense

HEADINGS = ("chapter", "subject", "topic")
_LONGEST_HEADING = 24
_LONGEST_TITLE = 14


@dataclass
class Frame:
    """A heading or lead-in that is still open. It is `spent` once its table has been read."""

    kind: str
    line: Line
    context: Context
    spent: bool = False


def kind_of(line: Line, sense: Sense, stack: Sequence[Frame], has_figures: bool, rulebook: bool) -> str:
    """`chapter`, `subject` or `topic` for a heading; else `caption`, `number`, `letter`, a bullet, or `plain`."""
    if line.style == "section":
        return "topic"
    words = len(line.text.split())
    listed = line.style in ("letter", "bullet")
    open_ended = not line.text.endswith((".", ":", ";", ","))
    letters = re.findall(r"[^\W\d_]", line.text)
    capitals = bool(letters) and sum(letter.isupper() for letter in letters) > 0.8 * len(letters)
    if (
        not listed
        and line.style in ("", "number")
        and "table" in sense.cues
        and re.match(r"(?i)tab\w+ \w+\b", line.text)
    ):
        return "caption"
    if (
        not listed
        and not has_figures
        and words <= _LONGEST_HEADING * (2 if open_ended and line.style == "dotted" else 1)
    ):
        marked = line.style in ("chapter", "dotted", "part")
        if marked or (open_ended and (capitals or (line.heading and not (line.style and not sense.markets)))):
            return (
                "caption"
                if not marked and sense.measures and not sense.families
                else _level(line, sense, stack, rulebook)
            )
        if open_ended and not line.style and words <= _LONGEST_TITLE:
            titled = sense.markets or (sense.families and not sense.measures and not sense.weak_family)
            return _level(line, sense, stack, rulebook) if titled and not sense.doubts else "caption"
    return line.label if line.style == "bullet" else line.style if line.style in ("number", "letter") else "plain"


def _level(line: Line, sense: Sense, stack: Sequence[Frame], rulebook: bool) -> str:
    chapter = next((frame for frame in stack if frame.kind == "chapter"), None)
    if "all_markets" in sense.cues and not (chapter and "all_markets" in chapter.context.senses[-1].cues):
        return "chapter"
    numbered = line.style in ("chapter", "number")
    within = (
        chapter and chapter.line.style and (not chapter.context.markets or sense.markets <= chapter.context.markets)
    )
    named = any("instrument" in scope for scope in sense.cases)
    if sense.markets and (numbered or not within or "rulebook" in sense.cues or "platform" in sense.cues):
        if not (named and chapter and not numbered and sense.markets <= chapter.context.markets):
            return "chapter" if "platform" in sense.cues or numbered or not (sense.families and chapter) else "topic"
    if sense.families and not sense.weak_family:
        return "topic"
    if line.style == "chapter" or (numbered and chapter and chapter.line.style == line.style):
        return "chapter"
    if sense.has_facts and not rulebook:
        return "subject"
    alike = next((frame.kind for frame in reversed(stack) if line.style and frame.line.style == line.style), None)
    return alike if alike in HEADINGS else "topic" if rulebook or sense.families or line.style == "part" else "subject"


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
