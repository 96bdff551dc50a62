"""Finds the cell or paragraph that a source cites, in the original files that the user has."""

from collections.abc import Sequence
from dataclasses import dataclass

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.model.document import Block, Document, Paragraph, Place, Table, Text
from borsa_rules.model.source import Source
from borsa_rules.normalize.outline.correct import matches

_MAX_INTRODUCTION_BLOCKS = 6


@dataclass(frozen=True)
class CitedText:
    """A cited cell or paragraph. `row` is the cell's row, or the paragraph alone; `introduction` is the prose above."""

    block: Block
    row: Sequence[Text]
    text: Text
    introduction: Sequence[Paragraph]


@dataclass(frozen=True)
class Originals:
    """The user's original files."""

    files: FilesAtHand

    def document(self, sha256: str) -> Document:
        """Return a file's content, which is empty if the file is not at hand."""
        return self.files.document(sha256) if sha256 in self.files else Document([])

    def cited_text(self, sha256: str, source: Source) -> CitedText | None:
        blocks = self.document(sha256).blocks
        for index, block in enumerate(blocks):
            rows: Sequence[Sequence[Text]] = block.rows if isinstance(block, Table) else [[block]]
            for row in rows:
                # The cells of a transcript's row share one place, so the printed value must tell them apart.
                if candidates := [text for text in row if _is_at(text, source)]:
                    return CitedText(block, row, best_matches(candidates, source)[0], _introduction(blocks[:index]))
        return None

    def occurrence(self, sha256: str, source: Source, printed: str) -> int | None:
        """Return which of several equal texts on its page or line the source is, or None if there is only one."""
        equal_texts = matches(self.document(sha256), source.place.line, source.place.page, printed)
        if len(equal_texts) < 2:
            return None
        return next((number for number, text in enumerate(equal_texts, 1) if _is_at(text, source)), None)


def best_matches(texts: Sequence[Text], source: Source) -> list[Text]:
    """Return the texts that equal the source's printed value, or else those that contain it, or else all of them."""
    printed = (source.printed or "").removesuffix("…")
    equal = [text for text in texts if _without_spaces(printed) in _forms(text)]
    return equal or [text for text in texts if contains(text, printed)] or list(texts)


def contains(text: Text, words: str) -> bool:
    """Return whether the words are in the text, with or without its struck parts. Spaces are ignored."""
    return any(_without_spaces(words) in form for form in _forms(text))


def line_or_page(place: Place) -> dict[str, int]:
    """Return a place as a correction or a changeset's entry gives it: `{"line": 12}` or `{"page": 3}`."""
    return {"line": place.line} if place.line else {"page": place.page or 1}


def _forms(text: Text) -> tuple[str, str]:
    return _without_spaces(text.live), _without_spaces(text.printed)


def _without_spaces(words: str) -> str:
    return "".join(words.split())


def _is_at(text: Text, source: Source) -> bool:
    # Compared as JSON, because a source that has been saved has its box rounded.
    return Source("", place=text.place).to_json() == Source("", place=source.place).to_json()


def _introduction(blocks_above: Sequence[Block]) -> list[Paragraph]:
    """Return the last few paragraphs, going back no further than the nearest heading."""
    paragraphs = []
    for block in reversed(blocks_above[-_MAX_INTRODUCTION_BLOCKS:]):
        if isinstance(block, Paragraph):
            paragraphs.append(block)
            if block.heading:
                break
    return paragraphs[::-1]
