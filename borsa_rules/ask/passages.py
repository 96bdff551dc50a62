"""Shows a document as numbered passages, and cuts a long one into parts at its sections."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import groupby

from borsa_rules.model.document import Document, Run, Table, Text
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


_Piece = Sequence[NumberedPassage]


@dataclass(frozen=True)
class PromptPart:
    """The passages of one prompt. `context` has the document's opening and the headings above the first passage."""

    passages: Sequence[NumberedPassage]
    context: Sequence[NumberedPassage]

    @property
    def language(self) -> str | None:
        return self.passages[len(self.passages) // 2].location.language


def passages_of(
    document: Document, underlines: Mapping[Text, Set[int]], locations: Mapping[Text, Location]
) -> list[NumberedPassage]:
    passages: list[NumberedPassage] = []
    for block, content in enumerate(document.blocks):
        rows: Sequence[Sequence[Text]] = content.rows if isinstance(content, Table) else [[content]]
        for row in rows:
            if not any(text.printed for text in row):
                continue
            cells = [_marked(text, underlines.get(text, set())) for text in row]
            shown = f"| {' | '.join(cells)} |" if isinstance(content, Table) else cells[0]
            next_number = passages[-1].number + 1 if passages else 1
            number = max(next_number, *(text.place.line or 0 for text in row))
            passages.append(NumberedPassage(number, block, tuple(row), shown, locations.get(row[0], Location())))
    return passages


def passages_text(passages: Sequence[NumberedPassage]) -> str:
    """Return each passage as one line, `[number] text`, with an empty line between blocks."""
    blocks = groupby(passages, key=lambda passage: passage.block)
    return "\n\n".join("\n".join(f"[{row.number}] {row.shown}" for row in block) for _, block in blocks)


def parts_of(passages: Sequence[NumberedPassage], *, is_whole_guide: bool) -> list[PromptPart]:
    """Split a document into parts, one for each prompt. A long one is cut at the highest possible level of heading."""
    opening = _joined([[passage] for passage in passages], lambda first, second: first + second <= _LONGEST_OPENING)[0]
    longest = LONGEST_PART_OF_A_GUIDE if is_whole_guide else LONGEST_PART
    parts = []
    # A piece that is too short for a prompt of its own goes with its neighbour.
    for piece in _joined(_cut(passages, longest), lambda first, second: min(first, second) < longest // 4):
        headings = piece[0].location.headings
        above = [passage for passage in passages if passage.number < piece[0].number]
        context = [row for row in above if row in opening or any(text in headings for text in row.texts)]
        parts.append(PromptPart(piece, context))
    return parts


def _cut(passages: Sequence[NumberedPassage], longest: int, depth: int = 0) -> list[_Piece]:
    """Cut between languages at depth 0, then between headings, and at last between blocks. A table stays whole."""
    if _size(passages) <= longest or depth > _DEEPEST_HEADING + 1:
        return [passages]

    def division(passage: NumberedPassage) -> object:
        if depth == 0:
            return passage.location.language or first_language
        return passage.location.headings[:depth] if depth <= _DEEPEST_HEADING else passage.block

    first_language = next(filter(None, (passage.location.language for passage in passages)), None)
    pieces = [piece for _, group in groupby(passages, key=division) for piece in _cut(list(group), longest, depth + 1)]
    return _joined(pieces, lambda first, second: first + second <= longest) if depth else pieces


def _joined(pieces: Sequence[_Piece], should_join: Callable[[int, int], bool]) -> list[_Piece]:
    """Join each piece to the one before it, if `should_join` is true of their sizes."""
    joined: list[_Piece] = []
    for piece in pieces:
        if joined and should_join(_size(joined[-1]), _size(piece)):
            joined[-1] = [*joined[-1], *piece]
        else:
            joined.append(piece)
    return joined


def _size(passages: Sequence[NumberedPassage]) -> int:
    return sum(len(passage.shown) for passage in passages)


def _marked(text: Text, underlined: Set[int]) -> str:
    """Return the text with its struck, underlined and raised parts marked."""
    characters = [(character, run) for run in text.runs for character in run.text]
    styled = []
    for position, (character, run) in enumerate(characters):
        is_underlined_space = character.isspace() and {position - 1, position + 1} <= underlined
        styled.append((_tags(run, is_underlined=position in underlined or is_underlined_space), character))
    pieces = []
    for (opening, closing), group in groupby(styled, key=lambda pair: pair[0]):
        piece = "".join(character for _, character in group)
        words = piece.strip()
        pieces.append(piece.replace(words, opening + words + closing) if words else piece)
    return " ".join("".join(pieces).split())


def _tags(run: Run, *, is_underlined: bool) -> tuple[str, str]:
    if run.struck:
        return "~~", "~~"
    if run.raised:
        return "<sup>", "</sup>"
    return ("<u>", "</u>") if is_underlined else ("", "")
