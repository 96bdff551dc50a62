"""Writes a Document as JSON or as Markdown, for the `extract` command."""

from itertools import groupby
from typing import Any

from borsa_rules.model.document import Block, Document, Table, Text
from borsa_rules.model.markdown import escape


def as_json(document: Document) -> dict[str, Any]:
    return {
        "blocks": [_block_json(block) for block in document.blocks],
        "set_aside": [_text_json(paragraph) for paragraph in document.set_aside],
    }


def as_markdown(document: Document) -> str:
    return "\n\n".join(_block_markdown(block) for block in document.blocks)


def _block_json(block: Block) -> dict[str, Any]:
    if isinstance(block, Table):
        return {"type": "table", "rows": [[_text_json(cell) for cell in row] for row in block.rows]}
    return {"type": "heading" if block.heading else "paragraph", **_text_json(block)}


def _text_json(text: Text) -> dict[str, Any]:
    place = text.place
    where = {"line": place.line} if place.line else {"box": place.box and [round(edge, 1) for edge in place.box]}
    return {"page": place.page, **where, "text": text.live, "struck": text.struck}


def _block_markdown(block: Block) -> str:
    if not isinstance(block, Table):
        return "## " * block.heading + _text_markdown(block)
    lines = ["| " + " | ".join(map(_text_markdown, row)) + " |" for row in block.rows]
    return "\n".join([lines[0], "|" + " --- |" * len(block.rows[0]), *lines[1:]])


def _text_markdown(text: Text) -> str:
    pieces = []
    for (struck, raised), runs in groupby(text.runs, key=lambda run: (run.struck, run.raised)):
        source = "".join(run.text for run in runs)
        piece = escape(source)
        if piece and raised:
            piece = f"<sup>{piece}</sup>"
        if piece and struck:
            piece = f"~~{piece}~~"
        # The spaces go outside the marks, where Markdown needs them.
        pieces.append(" " * source[:1].isspace() + piece + " " * source[-1:].isspace())
    return " ".join("".join(pieces).split())
