"""The edits that one document marks: struck text is the old, and underlined text is the new."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from borsa_rules.compare.edit import Edit, EditSide
from borsa_rules.compare.numbering import numbering_lengths
from borsa_rules.compare.outline import Trail, looks_like_heading, note_marks
from borsa_rules.compare.words import Wording, changed_spans, marker_length, spelled
from borsa_rules.model.document import Document, Paragraph, Run, Table, Text

# For each text, the positions of its underlined characters, counted through all its runs.
Underlined = Mapping[Text, Collection[int]]

_LINK = re.compile(r"(?:https?://|www\.)\S+|\S+@\S+\.\w+")
_FIGURE = re.compile(r"\d+(?:[.,]\d+)*")
_KEPT, _STRUCK, _INSERTED = "=", "-", "+"
_SHORTEST_MOVED = 30  # Characters.


def compare_redline(document: Document, underlined: Underlined) -> list[Edit]:
    notes, trail = note_marks(document), Trail()
    edits: list[Edit] = []
    marked = _without_styled_headings(document, underlined)
    marks = {
        text: _marks(text, marked.get(text, ()))
        for text in document.texts()
        if marked.get(text) or any(run.struck for run in text.runs)
    }
    old, new = (_version(document, marks, absent, notes) for absent in (_INSERTED, _STRUCK))
    for block in document.blocks:
        if isinstance(block, Paragraph):
            title = block.live or block.printed
            if looks_like_heading(block, title):
                trail.enter(Wording.of(title))
        for text, row, column in _labelled(block) if isinstance(block, Table) else [(block, None, None)]:
            if text in marks and (edit := _edit(text, old[text], new[text], trail.name)):
                edits.append(replace(edit, row=row, column=column))
    return _with_moves(edits)


def _labelled(table: Table) -> Iterator[tuple[Text, str | None, str | None]]:
    seen: set[Text] = set()
    for row in table.rows:
        label = next((cell.live for cell in row if cell.live), None) or next((c.printed for c in row if c.printed), "")
        for cell, header in zip(row, table.rows[0], strict=False):
            if cell not in seen:
                seen.add(cell)
                yield cell, label, header.live or header.printed


def _without_styled_headings(document: Document, underlined: Underlined) -> Underlined:
    """A heading underlined from end to end is new only if what follows it is."""
    texts = [text for text in document.texts() if text.printed]
    kept = dict(underlined)
    for text, following in reversed(list(zip(texts, [*texts[1:], None], strict=False))):
        is_title = text in kept and isinstance(text, Paragraph) and looks_like_heading(text, text.printed)
        if is_title and _is_all_new(text, kept) and not (following and _is_all_new(following, kept)):
            del kept[text]
    return kept


def _is_all_new(text: Text, underlined: Underlined) -> bool:
    printed, positions = "".join(run.text for run in text.runs), underlined.get(text, ())
    start = marker_length(printed)
    return not text.struck and all(at in positions for at in range(start, len(printed)) if printed[at].isalnum())


def _marks(text: Text, underlined: Collection[int]) -> list[str]:
    """For each character, whether it was kept, struck or inserted."""
    printed = "".join(run.text for run in text.runs)
    marks = [_STRUCK if run.struck else _KEPT for run in text.runs for _ in run.text]
    inserted = set(underlined)
    for link in _LINK.finditer(printed):
        if len(set(marks[link.start() : link.end()])) == 1 and link.start() - 2 not in inserted:
            inserted -= set(range(*link.span()))
    for position in inserted or _successors(printed, marks):
        if marks[position] == _KEPT:
            marks[position] = _INSERTED
    return marks


def _successors(printed: str, marks: list[str]) -> Iterator[int]:
    """With no underline to go by, a live figure or word that touches a struck one took its place: 90~~70~~."""
    live, struck = (
        "".join(letter if (mark == _STRUCK) == wanted else "\0" for letter, mark in zip(printed, marks, strict=True))
        for wanted in (False, True)
    )
    for form, between in ((_FIGURE, " %±+-"), (re.compile(r"[^\W\d_]+"), "")):
        old = [found.span() for found in form.finditer(struck)]
        for found in form.finditer(live):
            start, end = found.span()
            gaps = [printed[end:left] if left >= end else printed[right:start] for left, right in old]
            if any(len(gap) <= 3 and not gap.strip(between) if between else not gap for gap in gaps):
                # In 2.~~8~~9 only the last digit is new, and the "2" is not beside the struck one.
                yield from range(start, end)


def _edit(text: Text, old: Wording, new: Wording, section: str) -> Edit | None:
    if old.words and new.words:
        removed, added = changed_spans(old, new)
        if not (removed or added):
            return None
        return Edit("changed", EditSide(old.text, removed, [text], section), EditSide(new.text, added, [text], section))
    if new.words:
        return Edit("added", None, EditSide(new.text, [(0, len(new.text))], [text], section))
    return Edit("removed", EditSide(old.text, [(0, len(old.text))], [text], section), None) if old.words else None


def _version(
    document: Document, marks: dict[Text, list[str]], absent: str, notes: Collection[str]
) -> dict[Text, Wording]:
    """Return each marked text as it reads without the characters that are `absent`."""
    spellings = {
        text: _spelling(text, marks[text], absent, notes) if text in marks else text.live for text in document.texts()
    }
    starts = numbering_lengths(spellings)
    return {text: Wording.of(spellings[text], starts[text]) for text in marks}


def _spelling(text: Text, marks: list[str], absent: str, notes: Collection[str]) -> str:
    letters = [(letter, run.raised) for run in text.runs for letter in run.text]
    # A space stays in both versions: it is rarely clear whose it was.
    kept = [letter for letter, mark in zip(letters, marks, strict=True) if mark != absent or letter[0].isspace()]
    runs = [
        Run("".join(letter for letter, _ in group), raised=raised)
        for raised, group in groupby(kept, key=lambda letter: letter[1])
    ]
    return spelled(runs, notes)[0]


def _with_moves(edits: list[Edit]) -> list[Edit]:
    """A paragraph struck in one place and inserted in another has moved."""
    struck = {_key(edit): edit for edit in edits if edit.kind == "removed" and edit.row is None}
    moves: dict[int, Edit | None] = {}
    for edit in edits:
        key = _key(edit) if edit.kind == "added" and edit.row is None else ""
        if len(key) >= _SHORTEST_MOVED and (source := struck.pop(key, None)):
            moves[id(source)] = None
            moves[id(edit)] = Edit("moved", replace(source.either, changed=[]), replace(edit.either, changed=[]))
    return [found for edit in edits if (found := moves.get(id(edit), edit))]


def _key(edit: Edit) -> str:
    return Wording.of(edit.either.text, marker_length(edit.either.text)).key
