"""What a reader is shown of a source whose file is at hand: a PDF's page, or a transcript's row under its header.

This is Borsa's text. It goes into the site and the sign-off pages, and never into a record or the pack.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.document import Block, Cell, Paragraph, Table, Text, texts_of
from borsa_rules.model.errors import InputError
from borsa_rules.publish.site.pages import file_of, files_by_id, page_images

_MOST_HEADER_ROWS = 3
_LONGEST_CAPTION = 200


class SourceEvidence:
    """The evidence for some sources. `pdfs` and `transcripts` map the hash of each file at hand to its path.

    `images` are the drawn pages by name, and `sources` are those given, each with its `image` if it has one.
    """

    def __init__(
        self,
        sources: Sequence[Json],
        documents: Sequence[Json],
        pdfs: Mapping[str, Path],
        transcripts: Mapping[str, Path],
    ) -> None:
        self.images, self.sources = page_images(sources, documents, pdfs) if pdfs else ({}, list(sources))
        self._files, self._paths = files_by_id(documents), transcripts
        self._drawn = {(self.file(one), one["page"]): one["image"] for one in self.sources if "image" in one}
        self._read: dict[str, Transcript] = {}

    def file(self, source: Json) -> str:
        """Return the hash of the file that a source is in, or nothing if that is not clear."""
        return file_of(source, self._files.get(source["document"], []))

    def image(self, source: Json) -> Json | None:
        """Return the `file` and the `area` of the image of a source's page, if one was drawn."""
        return self._drawn.get((self.file(source), source.get("page")))

    def transcript(self, source: Json) -> "Transcript | None":
        sha256 = self.file(source)
        if sha256 not in self._paths or "line" not in source:
            return None
        if sha256 not in self._read:
            file = SourceFile.open(self._paths[sha256])
            if file.sha256 != sha256:
                raise InputError(f"{file.path}: it changed during the build; build again")
            self._read[sha256] = Transcript(file.read().blocks)
        return self._read[sha256]


class Transcript:
    """Cuts excerpts from a transcript."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = blocks
        self._block_at = {text.place.line: number for number, block in enumerate(blocks) for text in texts_of(block)}

    def excerpts(self, lines: Collection[int]) -> list[Json]:
        """Return an excerpt for each paragraph or table that holds any of the lines.

        An excerpt has a `caption`, and `rows`. A row has its `line`, a `role` (header, cited or context) and `cells`.
        A cell is a list of [text, whether it is struck out].
        """
        numbers = sorted({self._block_at[line] for line in lines if line in self._block_at})
        return [self._excerpt(number, lines) for number in numbers]

    def _excerpt(self, number: int, lines: Collection[int]) -> Json:
        block, above = self._blocks[number], self._blocks[number - 1] if number else None
        caption = above.live if isinstance(above, Paragraph) and len(above.live) <= _LONGEST_CAPTION else ""
        if not isinstance(block, Table):
            return {"caption": caption, "rows": [_row([block], "cited")]}
        rows = block.rows
        cited = [index for index, row in enumerate(rows) if any(cell.place.line in lines for cell in row)]
        roles = {_labelled_row(rows, index): "context" for index in cited}
        roles |= dict.fromkeys(range(_header_height(rows)), "header") | dict.fromkeys(cited, "cited")
        return {"caption": caption, "rows": [_row(rows[index], roles[index]) for index in sorted(roles)]}


def _header_height(rows: list[list[Cell]]) -> int:
    """Return how many rows head a table: the first, and those under it that have no label or no figure."""
    for index, row in enumerate(rows[1:_MOST_HEADER_ROWS], 1):
        if row[0].printed and any(sign.isdigit() for cell in row[1:] for sign in cell.printed):
            return index
    return min(len(rows), _MOST_HEADER_ROWS)


def _labelled_row(rows: list[list[Cell]], index: int) -> int:
    """Return the nearest row at or above this one that has a label. A transcript leaves a merged cell empty."""
    return next((above for above in range(index, 0, -1) if rows[above][0].printed), 0)


def _row(texts: Iterable[Text], role: str) -> Json:
    texts = list(texts)
    cells = [[[f" {run.text} " if run.raised else run.text, run.struck] for run in text.runs] for text in texts]
    return {"line": max(text.place.line or 0 for text in texts), "role": role, "cells": cells}
