"""A finding's unknown words, as the document prints them and where it does."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from borsa_rules.model.document import Table, Text
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import fold
from borsa_rules.review.originals import Spot
from borsa_rules.review.standing import Standing

WORD = re.compile(r"[^\W\d_²³¹⁰-⁹][^\W²³¹⁰-⁹]*")
_LONGEST_LABEL = 12


class Position(Enum):
    LABEL = auto()
    HEADER = auto()
    SENTENCE = auto()
    LEAD = auto()


@dataclass(frozen=True)
class Wording:
    """`words` are unknown and stand together. `label` is the whole cell that holds them, if it is short."""

    words: str
    label: str
    position: Position
    source: Source

    @property
    def language(self) -> str:
        return self.source.language or "en"


def unknown_wordings(finding: Finding, standing: Standing) -> list[Wording]:
    found: dict[tuple[str, str], Wording] = {}
    for source in finding.sources if finding.words else ():
        unknown = [word for doubt in standing.doubts(source) for word in doubt.words] or finding.words
        spot = standing.spot(source)
        for text, position in _around(spot) if spot else [(", ".join(unknown), Position.SENTENCE)]:
            is_cell = position in (Position.LABEL, Position.HEADER) and len(text.split()) <= _LONGEST_LABEL
            label = as_phrase(text) if is_cell else ""
            for words in _stretches(text, unknown):
                found.setdefault((fold(words), fold(label)), Wording(words, label, position, source))
    # Words that a label holds matter there, wherever else they stand.
    in_cells = {words for words, label in found if label}
    return [wording for (words, label), wording in found.items() if label or words not in in_cells]


def as_phrase(text: str) -> str:
    """Without the characters that mean something in the lexicon's notation."""
    return " ".join(re.sub(r"[|\[\]*{}#;²³¹⁰-⁹]|\.\.\.", " ", text).split()).strip(" :.")


def _around(spot: Spot) -> Iterator[tuple[str, Position]]:
    if isinstance(spot.block, Table):
        yield from ((_unraised(cell), Position.LABEL) for cell in spot.row)
        yield from ((_unraised(cell), Position.HEADER) for cell in spot.block.rows[0])
        above = spot.block.rows[1 : [row is spot.row for row in spot.block.rows].index(True)]
        yield from ((_unraised(cell), Position.LABEL) for row in above for cell in row if _is_shared(cell, row))
    else:
        yield _unraised(spot.text), Position.SENTENCE
    yield from ((_unraised(paragraph), Position.LEAD) for paragraph in spot.lead)


def _is_shared(cell: Text, row: Collection[Text]) -> bool:
    """A row with no figures heads the rows beneath it."""
    return bool(cell.live) and not any(re.search(r"\d", other.live) for other in row)


def _unraised(text: Text) -> str:
    return " ".join("".join(" " if run.raised or run.struck else run.text for run in text.runs).split())


def _stretches(text: str, unknown: Collection[str]) -> list[str]:
    spans: list[list[int]] = []
    for word in WORD.finditer(text):
        if fold(word[0]) not in unknown:
            continue
        if spans and text[spans[-1][1] : word.start()] in (" ", "-"):
            spans[-1][1] = word.end()
        else:
            spans.append(list(word.span()))
    return [text[start:end] for start, end in spans]
