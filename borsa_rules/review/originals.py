"""The documents at hand, and the passages of them that findings cite."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.document import Block, Document, Paragraph, Table, Text
from borsa_rules.model.source import Source
from borsa_rules.normalize.outline.correct import matches

_LEAD_BLOCKS = 6


@dataclass(frozen=True)
class CitedText:
    """Where a source stands. `row` is its table's row, or the paragraph alone. `lead` is the prose before it."""

    block: Block
    row: Sequence[Text]
    text: Text
    lead: Sequence[Paragraph]

    @property
    def header(self) -> Text | None:
        if not isinstance(self.block, Table) or self.row is self.block.rows[0]:
            return None
        return self.block.rows[0][self.row.index(self.text)]


class Originals:
    """By SHA-256. Each is read when it is first wanted."""

    def __init__(self) -> None:
        self.paths: Mapping[str, Path] = {}
        self._read: dict[str, Document] = {}

    def spot(self, sha256: str, source: Source) -> CitedText | None:
        blocks = self._document(sha256).blocks
        for number, block in enumerate(blocks):
            rows: Sequence[Sequence[Text]] = block.rows if isinstance(block, Table) else [[block]]
            for row in rows:
                if cited := [text for text in row if _is_at(text, source)]:
                    return CitedText(block, row, _printing(cited, source), _lead(blocks[:number]))
        return None

    def occurrence(self, sha256: str, source: Source, printed: str) -> int | None:
        """Which of several equal texts on its page or line it is."""
        rivals = matches(self._document(sha256), source.place.line, source.place.page, printed)
        own = [number for number, text in enumerate(rivals, 1) if _is_at(text, source)]
        return own[0] if own and len(rivals) > 1 else None

    def _document(self, sha256: str) -> Document:
        if sha256 in self.paths and sha256 not in self._read:
            self._read[sha256] = SourceFile.open(self.paths[sha256]).read()
        return self._read.get(sha256) or Document([])


def _is_at(text: Text, source: Source) -> bool:
    """A source that has been saved has its box rounded."""
    return Source("", place=text.place).to_json() == Source("", place=source.place).to_json()


def _printing(texts: Sequence[Text], source: Source) -> Text:
    """The cells of a transcript's row share one place."""
    wanted = "".join((source.printed or "").removesuffix("…").split())
    squeezed = {text: ["".join(form.split()) for form in (text.live, text.printed)] for text in texts}
    whole = [text for text in texts if wanted in squeezed[text]]
    holding = [text for text in texts if any(wanted in form for form in squeezed[text])]
    return (whole or holding or texts)[0]


def _lead(before: Sequence[Block]) -> list[Paragraph]:
    lead = []
    for block in reversed(before[-_LEAD_BLOCKS:]):
        if isinstance(block, Paragraph):
            lead.append(block)
            if block.heading:
                break
    return lead[::-1]
