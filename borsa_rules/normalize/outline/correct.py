"""Applies corrections to a Document, before any of it is interpreted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import cast

from borsa_rules.model.corrections import Correction
from borsa_rules.model.document import Block, Cell, Document, Run, Table, Text
from borsa_rules.model.errors import InputError


class MisplacedCorrection(InputError):
    """A correction does not point at exactly one text of its document."""


def apply_corrections(
    document: Document, corrections: Sequence[Correction], name: str
) -> tuple[Document, dict[Text, Text]]:
    """Return the corrected document, and a map from each corrected text to its original."""
    replacements: dict[Text, Text] = {}
    for correction in corrections:
        original = _target(document, correction, name)
        runs = replacements.get(original, original).runs
        if correction.live:
            runs = tuple(replace(run, struck=False) for run in runs)
        if correction.reading is not None:
            runs = _with_reading(runs, correction.printed, correction.reading)
        replacements[original] = replace(original, runs=runs)
    blocks = [_with_replacements(block, replacements) for block in document.blocks] if replacements else document.blocks
    return replace(document, blocks=blocks), {text: original for original, text in replacements.items()}


def _with_replacements(block: Block, replacements: dict[Text, Text]) -> Block:
    if isinstance(block, Table):
        return replace(block, rows=[[cast(Cell, replacements.get(cell, cell)) for cell in row] for row in block.rows])
    return cast(Block, replacements.get(block, block))


def matches(document: Document, line: int | None, page: int | None, printed: str) -> list[Text]:
    """Return the texts on a line or page that equal `printed` or, if none does, those that contain it."""
    at_place = [text for text in document.texts() if (text.place.line, text.place.page) == (line, page)]
    wanted = _without_spaces(printed)
    equal = [text for text in at_place if _without_spaces(text.printed) == wanted]
    return equal or [text for text in at_place if wanted and wanted in _without_spaces(text.printed)]


def _target(document: Document, correction: Correction, name: str) -> Text:
    candidates = matches(document, correction.line, correction.page, correction.printed)
    place = f"line {correction.line}" if correction.line else f"page {correction.page}"
    subject = f"{name}, {place}: the correction of “{correction.printed}”"
    if len(candidates) < (correction.occurrence or 1):
        raise MisplacedCorrection(
            f"{subject} no longer matches: that text is not there. Mend or remove it in corrections.toml"
        )
    if len(candidates) > 1 and not correction.occurrence:
        raise MisplacedCorrection(
            f"{subject} matches {len(candidates)} places. Say which with `occurrence` in corrections.toml"
        )
    return candidates[(correction.occurrence or 1) - 1]


def _without_spaces(text: str) -> str:
    return "".join(text.split())


def _with_reading(runs: tuple[Run, ...], printed: str, reading: str) -> tuple[Run, ...]:
    """Return the runs with `printed` replaced by `reading`, in which `~~` marks struck text."""
    letters = [replace(run, text=letter) for run in runs for letter in run.text]
    visible = [index for index, letter in enumerate(letters) if not letter.text.isspace()]
    wanted = _without_spaces(printed)
    first = "".join(letters[index].text for index in visible).find(wanted)
    if first < 0:
        raise MisplacedCorrection(f"corrections.toml: two corrections overlap at “{printed}”")
    start, end = (visible[first], visible[first + len(wanted) - 1] + 1) if wanted else (0, 0)
    letters[start:end] = [Run(part, struck=index % 2 == 1) for index, part in enumerate(reading.split("~~")) if part]
    styled = groupby(letters, key=lambda run: (run.struck, run.raised))
    return tuple(Run("".join(run.text for run in group), struck, raised) for (struck, raised), group in styled)
