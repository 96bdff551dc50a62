"""Applies corrections to a Document, before any of it is interpreted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import cast

from borsa_rules.model.corrections import Correction
from borsa_rules.model.document import Block, Cell, Document, Run, Table, Text
from borsa_rules.model.errors import InputError


class MisplacedCorrection(InputError):
    pass


def corrected(document: Document, corrections: Sequence[Correction], name: str) -> tuple[Document, dict[Text, Text]]:
    """The document as it should read, and each corrected text of it with what that was."""
    mended: dict[Text, Text] = {}
    for correction in corrections:
        original = _target(document, correction, name)
        runs = mended.get(original, original).runs
        if correction.live:
            runs = tuple(replace(run, struck=False) for run in runs)
        if correction.reading is not None:
            runs = _replaced(runs, correction.printed, correction.reading)
        mended[original] = replace(original, runs=runs)
    blocks = [_with_mended(block, mended) for block in document.blocks] if mended else document.blocks
    return replace(document, blocks=blocks), {text: original for original, text in mended.items()}


def _with_mended(block: Block, mended: dict[Text, Text]) -> Block:
    if isinstance(block, Table):
        return replace(block, rows=[[cast(Cell, mended.get(cell, cell)) for cell in row] for row in block.rows])
    return cast(Block, mended.get(block, block))


def matches(document: Document, line: int | None, page: int | None, printed: str) -> list[Text]:
    """The texts at a place that are `printed`; or, if none is, those that hold it."""
    here = [text for text in document.texts() if (text.place.line, text.place.page) == (line, page)]
    wanted = _squeezed(printed)
    whole = [text for text in here if _squeezed(text.printed) == wanted]
    return whole or [text for text in here if wanted and wanted in _squeezed(text.printed)]


def _target(document: Document, correction: Correction, name: str) -> Text:
    found = matches(document, correction.line, correction.page, correction.printed)
    place = f"line {correction.line}" if correction.line else f"page {correction.page}"
    where = f"{name}, {place}: the correction of “{correction.printed}”"
    if len(found) < (correction.occurrence or 1):
        raise MisplacedCorrection(
            f"{where} no longer matches: that text is not there. Mend or remove it in corrections.toml"
        )
    if len(found) > 1 and not correction.occurrence:
        raise MisplacedCorrection(
            f"{where} matches {len(found)} places. Say which with `occurrence` in corrections.toml"
        )
    return found[(correction.occurrence or 1) - 1]


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _replaced(runs: tuple[Run, ...], printed: str, reading: str) -> tuple[Run, ...]:
    letters = [replace(run, text=letter) for run in runs for letter in run.text]
    inked = [index for index, letter in enumerate(letters) if not letter.text.isspace()]
    wanted = _squeezed(printed)
    first = "".join(letters[index].text for index in inked).find(wanted)
    if first < 0:
        raise MisplacedCorrection(f"corrections.toml: two corrections overlap at “{printed}”")
    start, end = (inked[first], inked[first + len(wanted) - 1] + 1) if wanted else (0, 0)
    letters[start:end] = [Run(part, struck=index % 2 == 1) for index, part in enumerate(reading.split("~~")) if part]
    styled = groupby(letters, key=lambda run: (run.struck, run.raised))
    return tuple(Run("".join(run.text for run in group), *style) for style, group in styled)
