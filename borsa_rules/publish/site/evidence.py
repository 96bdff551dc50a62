"""Provides the evidence for a source whose file is at hand: a PDF's page, or a transcript's row under its header.

This is Borsa's text. It goes into the site and the sign-off pages, and never into a record or the pack.
"""

from collections.abc import Collection, Sequence

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.document import Block, Cell, Paragraph, Table, Text, texts_of
from borsa_rules.model.grouping import grouped
from borsa_rules.publish.site.pages import file_of, page_images

_MOST_HEADER_ROWS = 3
_LONGEST_CAPTION = 200


class SourceEvidence:
    """Finds the page image or the transcript that shows each source.

    `images` are the drawn pages by name, and `sources` are those given, each with its `image` if it has one.
    """

    def __init__(self, sources: Sequence[Json], documents: Sequence[Json], at_hand: FilesAtHand) -> None:
        self.images, self.sources = page_images(sources, documents, at_hand) if at_hand.pdfs else ({}, list(sources))
        self._files, self._at_hand = grouped(documents, lambda document: document["id"]), at_hand
        self._drawn = {
            (self.file(source), source["page"]): source["image"] for source in self.sources if "image" in source
        }
        self._transcripts: dict[str, Transcript] = {}

    def file(self, source: Json) -> str:
        """Return the hash of a source's file, or "" if it is ambiguous."""
        return file_of(source, self._files)

    def image(self, source: Json) -> Json | None:
        """Return the `file` and the `area` of the image of a source's page, if one was drawn."""
        return self._drawn.get((self.file(source), source.get("page")))

    def transcript(self, source: Json) -> "Transcript | None":
        """Return the transcript that a source cites a line of, if it is at hand."""
        sha256 = self.file(source)
        if sha256 not in self._at_hand or "line" not in source:
            return None
        if sha256 not in self._transcripts:
            self._transcripts[sha256] = Transcript(self._at_hand.document(sha256).blocks)
        return self._transcripts[sha256]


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
        block = self._blocks[number]
        above = self._blocks[number - 1] if number else None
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
        if row[0].printed and any(character.isdigit() for cell in row[1:] for character in cell.printed):
            return index
    return min(len(rows), _MOST_HEADER_ROWS)


def _labelled_row(rows: list[list[Cell]], index: int) -> int:
    """Return the nearest row at or above this one that has a label. A transcript leaves a merged cell empty."""
    return next((above for above in range(index, 0, -1) if rows[above][0].printed), 0)


def _row(texts: Sequence[Text], role: str) -> Json:
    cells = [[[f" {run.text} " if run.raised else run.text, run.struck] for run in text.runs] for text in texts]
    return {"line": max(text.place.line or 0 for text in texts), "role": role, "cells": cells}
