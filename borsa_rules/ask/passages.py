"""Shows a document as numbered passages, and cuts a long one into parts at its sections."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from borsa_rules.model.document import Document, Table, Text
from borsa_rules.normalize import Location

# In characters. A longer part would need a longer answer than most models give.
LONGEST_PART = 32_000
# Every value of a whole Guide must be listed, so its parts are shorter.
LONGEST_PART_OF_A_GUIDE = 12_000
_LONGEST_OPENING = 6_000
_DEEPEST_HEADING = 3


@dataclass(frozen=True, eq=False)
class NumberedPassage:
    """A paragraph, or a row of a table. A transcript's passages have the numbers of their lines."""

    number: int
    block: int
    texts: tuple[Text, ...]
    shown: str
    location: Location


@dataclass(frozen=True)
class PromptPart:
    """`context` has the opening of the document and the headings above the part, where the part lacks them."""

    passages: Sequence[NumberedPassage]
    context: Sequence[NumberedPassage] = ()

    @property
    def language(self) -> str | None:
        return self.passages[len(self.passages) // 2].location.language


def passages_of(
    document: Document, underlines: Mapping[Text, Set[int]], locations: Mapping[Text, Location]
) -> list[NumberedPassage]:
    passages: list[NumberedPassage] = []
    for block, content in enumerate(document.blocks):
        rows: Sequence[Sequence[Text]] = content.rows if isinstance(content, Table) else [[content]]
        for row in (row for row in rows if any(text.printed for text in row)):
            cells = [_marked(text, underlines.get(text, set())) for text in row]
            shown = f"| {' | '.join(cells)} |" if isinstance(content, Table) else cells[0]
            least = passages[-1].number + 1 if passages else 1
            number = max(least, *(text.place.line or 0 for text in row))
            passages.append(NumberedPassage(number, block, tuple(row), shown, locations.get(row[0], Location())))
    return passages


def shown(passages: Sequence[NumberedPassage]) -> str:
    """Return one line for each passage, with an empty line between blocks. No text can start a line of its own."""
    blocks = groupby(passages, key=lambda passage: passage.block)
    return "\n\n".join("\n".join(f"[{one.number}] {one.shown}" for one in block) for _, block in blocks)


def parts_of(passages: Sequence[NumberedPassage], *, is_whole_guide: bool) -> list[PromptPart]:
    """Return the whole of a short document as one part. Cut a long one at the highest headings that will do."""
    opening = next(_packed([[one] for one in passages], _LONGEST_OPENING), [])
    longest = LONGEST_PART_OF_A_GUIDE if is_whole_guide else LONGEST_PART
    parts = []
    for own in _without_scraps(_cut(passages, longest), longest // 4):
        headings = own[0].location.headings
        above = [one for one in passages if one in opening or any(text in headings for text in one.texts)]
        parts.append(PromptPart(own, [one for one in above if one.number < own[0].number]))
    return parts


def _cut(passages: Sequence[NumberedPassage], longest: int, depth: int = 0) -> list[Sequence[NumberedPassage]]:
    """Cut between languages at depth 0, then between headings, and at last between blocks. A table stays whole."""
    if _size(passages) <= longest or depth > _DEEPEST_HEADING + 1:
        return [passages]

    def division(passage: NumberedPassage) -> object:
        if depth == 0:
            return passage.location.language or first_language
        return passage.location.headings[:depth] if depth <= _DEEPEST_HEADING else passage.block

    first_language = next((one.location.language for one in passages if one.location.language), None)
    pieces = [piece for _, group in groupby(passages, key=division) for piece in _cut(list(group), longest, depth + 1)]
    return list(_packed(pieces, longest)) if depth else pieces


def _without_scraps(pieces: Sequence[Sequence[NumberedPassage]], shortest: int) -> list[list[NumberedPassage]]:
    """Join each piece that is too short for a prompt of its own to its neighbour."""
    joined: list[list[NumberedPassage]] = []
    for piece in pieces:
        if joined and min(_size(joined[-1]), _size(piece)) < shortest:
            joined[-1] += piece
        else:
            joined.append(list(piece))
    return joined


def _packed(pieces: Sequence[Sequence[NumberedPassage]], most: int) -> Iterator[Sequence[NumberedPassage]]:
    """Join neighbouring pieces for as long as they fit."""
    current: list[NumberedPassage] = []
    for piece in pieces:
        if current and _size(current) + _size(piece) > most:
            yield current
            current = []
        current += piece
    if current:
        yield current


def _size(passages: Sequence[NumberedPassage]) -> int:
    return sum(len(passage.shown) for passage in passages)


def _marked(text: Text, underlined: Set[int]) -> str:
    """Return the text with its struck, underlined and raised stretches marked."""
    letters = [(letter, run) for run in text.runs for letter in run.text]
    marks = []
    for position, (letter, run) in enumerate(letters):
        is_underlined = position in underlined or (letter.isspace() and {position - 1, position + 1} <= underlined)
        marks.append("del" if run.struck else "sup" if run.raised else "u" if is_underlined else "")
    pieces = []
    for mark, group in groupby(zip(marks, letters, strict=True), key=lambda pair: pair[0]):
        words = "".join(letter for _, (letter, _) in group)
        opens, closes = ("~~", "~~") if mark == "del" else (f"<{mark}>", f"</{mark}>")
        pieces.append(words.replace(words.strip(), opens + words.strip() + closes) if mark and words.strip() else words)
    return " ".join("".join(pieces).split())
