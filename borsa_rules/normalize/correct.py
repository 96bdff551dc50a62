"""Applies corrections to a Document, before any of it is interpreted."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from borsa_rules.model.corrections import Correction
from borsa_rules.model.document import Document, Run, Text
from borsa_rules.model.errors import InputError


def apply_corrections(document: Document, corrections: Sequence[Correction], name: str) -> dict[Text, Text]:
    """Returns each corrected text with what it was."""
    targets = [(_target(document, correction, name), correction) for correction in corrections]
    originals: dict[Text, Text] = {}
    for text, correction in targets:
        originals.setdefault(text, Text(text.runs, text.place))
        if correction.live:
            text.runs = tuple(replace(run, struck=False) for run in text.runs)
        if correction.reading is not None:
            text.runs = _replaced(text.runs, correction.printed, correction.reading)
    return originals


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
        raise InputError(f"{where} no longer matches: that text is not there. Mend or remove it in corrections.toml")
    if len(found) > 1 and not correction.occurrence:
        raise InputError(f"{where} matches {len(found)} places. Say which with `occurrence` in corrections.toml")
    return found[(correction.occurrence or 1) - 1]


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _replaced(runs: tuple[Run, ...], printed: str, reading: str) -> tuple[Run, ...]:
    letters = [replace(run, text=letter) for run in runs for letter in run.text]
    inked = [index for index, letter in enumerate(letters) if not letter.text.isspace()]
    wanted = _squeezed(printed)
    first = "".join(letters[index].text for index in inked).find(wanted)
    if first < 0:
        raise InputError(f"corrections.toml: two corrections overlap at “{printed}”")
    start, end = (inked[first], inked[first + len(wanted) - 1] + 1) if wanted else (0, 0)
    letters[start:end] = [Run(part, struck=index % 2 == 1) for index, part in enumerate(reading.split("~~")) if part]
    styled = groupby(letters, key=lambda run: (run.struck, run.raised))
    return tuple(Run("".join(run.text for run in group), *style) for style, group in styled)
