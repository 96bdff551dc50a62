"""Finds the edits that one document marks: struck text is the old, and underlined text is the new."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from borsa_rules.compare.edit import Edit, EditSide, edit_between
from borsa_rules.compare.numbering import numbering_lengths
from borsa_rules.compare.outline import HeadingPath, looks_like_heading, note_marks
from borsa_rules.compare.words import FIGURE, Wording, text_and_marks
from borsa_rules.model.document import Cell, Document, Paragraph, Run, Table, Text
from borsa_rules.model.markers import marker_length

# For each text, the positions of its underlined characters, counted through all its runs.
Underlined = Mapping[Text, Collection[int]]

_LINK = re.compile(r"(?:https?://|www\.)\S+|\S+@\S+\.\w+")
# Pairs of patterns: a figure or a word, and the separator allowed between a struck one and its replacement.
_REPLACEMENTS = [(FIGURE, re.compile(r"[ %±+-]{0,3}")), (re.compile(r"[^\W\d_]+"), re.compile(""))]
# The states of a character.
_KEPT, _STRUCK, _INSERTED = "=", "-", "+"
_MIN_MOVED_LENGTH = 30


def compare_redline(document: Document, underlined: Underlined) -> list[Edit]:
    """Return the edits that a document marks, in its order."""
    underlined = _without_underlined_headings(document, underlined)
    states = {
        text: _character_states(text, underlined.get(text, ()))
        for text in document.texts()
        if underlined.get(text) or any(run.struck for run in text.runs)
    }
    old, new = _wordings_without(_INSERTED, document, states), _wordings_without(_STRUCK, document, states)
    path = HeadingPath()
    edits = []
    for block in document.blocks:
        if isinstance(block, Paragraph) and looks_like_heading(block, title := block.live or block.printed):
            path.enter(Wording.of(title))
        texts = _labelled_cells(block) if isinstance(block, Table) else [(block, None, None)]
        for text, row, column in texts:
            if text in states:
                before, after = _side(text, old[text], path.name), _side(text, new[text], path.name)
                edits.append(edit_between(before, after, row, column))
    return _with_moves(list(filter(None, edits)))


def _side(text: Text, wording: Wording, section: str) -> EditSide | None:
    return EditSide(wording, [text], section) if wording.words else None


def _labelled_cells(table: Table) -> Iterator[tuple[Text, str | None, str | None]]:
    """Yield each cell once, with the labels of its row and column."""
    seen: set[Cell] = set()
    for row in table.rows:
        label = next((cell.live for cell in row if cell.live), None)
        label = label or next((cell.printed for cell in row if cell.printed), "")
        for cell, header in zip(row, table.rows[0], strict=False):
            if cell not in seen:
                seen.add(cell)
                yield cell, label, header.live or header.printed


def _without_underlined_headings(document: Document, underlined: Underlined) -> Underlined:
    """Drop underlines that only style a heading. A fully underlined heading is new only if the next text is too."""
    texts = [text for text in document.texts() if text.printed]
    kept = dict(underlined)
    following = None
    for text in reversed(texts):
        is_heading = text in kept and isinstance(text, Paragraph) and looks_like_heading(text, text.printed)
        if is_heading and _is_all_new(text, kept) and not (following and _is_all_new(following, kept)):
            del kept[text]
        following = text
    return kept


def _is_all_new(text: Text, underlined: Underlined) -> bool:
    printed, positions = "".join(run.text for run in text.runs), underlined.get(text, ())
    start = marker_length(printed)
    return not text.struck and all(at in positions for at in range(start, len(printed)) if printed[at].isalnum())


def _character_states(text: Text, underlined: Collection[int]) -> list[str]:
    """Return for each character whether it was kept, struck or inserted."""
    printed = "".join(run.text for run in text.runs)
    states = [_STRUCK if run.struck else _KEPT for run in text.runs for _ in run.text]
    inserted = set(underlined)
    # A link is underlined anyway, so it is new only if part of it is struck, or the word before it is new too.
    for link in _LINK.finditer(printed):
        if len(set(states[link.start() : link.end()])) == 1 and link.start() - 2 not in inserted:
            inserted -= set(range(*link.span()))
    for position in inserted or _replacement_positions(printed, states):
        if states[position] == _KEPT:
            states[position] = _INSERTED
    return states


def _replacement_positions(printed: str, states: list[str]) -> Iterator[int]:
    """Yield the positions of each live figure or word that touches a struck one, and so replaces it: 90~~70~~."""
    live = "".join("\0" if state == _STRUCK else letter for letter, state in zip(printed, states, strict=True))
    struck = "".join(letter if state == _STRUCK else "\0" for letter, state in zip(printed, states, strict=True))
    for pattern, separator in _REPLACEMENTS:
        struck_spans = [match.span() for match in pattern.finditer(struck)]
        for start, end in (match.span() for match in pattern.finditer(live)):
            between = (printed[end:left] if left >= end else printed[right:start] for left, right in struck_spans)
            # In 2.~~8~~9 only the last digit is new, since the "2" is not beside the struck one.
            if any(map(separator.fullmatch, between)):
                yield from range(start, end)


def _wordings_without(state: str, document: Document, states: dict[Text, list[str]]) -> dict[Text, Wording]:
    """Return each marked text as it reads without the characters that are in one state."""
    known_marks = note_marks(document)
    contents = {
        text: text_and_marks(_runs_without(state, text, states[text]), known_marks)[0] if text in states else text.live
        for text in document.texts()
    }
    starts = numbering_lengths(contents)
    return {text: Wording.of(contents[text], starts[text]) for text in states}


def _runs_without(dropped_state: str, text: Text, states: list[str]) -> Iterator[Run]:
    letters = [(letter, run.raised) for run in text.runs for letter in run.text]
    # A space stays in both versions, since it is rarely clear which of them it belongs to.
    kept = [pair for pair, state in zip(letters, states, strict=True) if state != dropped_state or pair[0].isspace()]
    for raised, group in groupby(kept, key=lambda pair: pair[1]):
        yield Run("".join(letter for letter, _ in group), raised=raised)


def _with_moves(edits: list[Edit]) -> list[Edit]:
    """Return the edits, with a paragraph that is struck in one place and inserted in another as one move."""
    paragraphs = {index: edit for index, edit in enumerate(edits) if edit.row is None}
    removed = {_key(edit): index for index, edit in paragraphs.items() if edit.kind == "removed"}
    result = dict(enumerate(edits))
    for index, edit in paragraphs.items():
        if edit.kind == "added" and len(key := _key(edit)) >= _MIN_MOVED_LENGTH and key in removed:
            source = result.pop(removed.pop(key))
            result[index] = Edit("moved", replace(source.either, changed=[]), replace(edit.either, changed=[]))
    return list(result.values())


def _key(edit: Edit) -> str:
    return Wording.of(edit.either.text, marker_length(edit.either.text)).key
