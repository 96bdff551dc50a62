"""Counts the words of two editions, so that a difference which the alignment passed over is still shown."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from borsa_rules.compare.edit import Edit, EditSide, SetAside
from borsa_rules.compare.outline import PAGE_NUMBER, ComparedDocument, without_digits
from borsa_rules.compare.words import Wording, marker_length
from borsa_rules.model.document import Document, Paragraph, Table, Text

_HEADER_ROWS = 2
_PAGE_OF_AN_ENTRY = re.compile(r"[\s.…·_]*\d{1,4}$")
_BARE_PAGE_NUMBER = re.compile(r"(?i)\W*(?:\d{1,4}|[ivx]{1,5})(?: ?(?:of|di|/) ?\d+)?\W*")
_CONTENTS_TITLE = re.compile(r"(?i)(?:table of )?contents|index|indice|sommario")


@dataclass
class _Unshown:
    """The texts of one edition that no edit shows.

    The other edition must have the words of the `required` ones. It need not have those that are `spare`: a header
    printed again, or a cell that repeats its neighbour where the other edition merges the two.
    """

    required: dict[Text, Wording] = field(default_factory=dict)
    spare: dict[Text, Wording] = field(default_factory=dict)
    running_headers: Counter[str] = field(default_factory=Counter)
    contents: Counter[str] = field(default_factory=Counter)

    @property
    def wordings(self) -> list[Wording]:
        return [*self.required.values(), *self.spare.values()]


def check_every_word(
    documents: Sequence[Document],
    outlines: Sequence[ComparedDocument],
    wordings: Mapping[Text, Wording],
    edits: Sequence[Edit],
) -> tuple[list[Edit], SetAside]:
    """Return an edit for each text with a word that differs and is in no edit, and count what is set aside."""
    shown = {text for edit in edits for side in (edit.old, edit.new) if side for text in _shown(side, wordings)}
    old = _unshown(documents[0], wordings, shown, outlines[1])
    new = _unshown(documents[1], wordings, shown, outlines[0])
    numbering, contents = _renumbered(old, new), _count_differing(old.contents, new.contents)
    running_headers = _count_differing(old.running_headers, new.running_headers)
    old, new = _without_twins(old, new), _without_twins(new, old)
    # These are the lines that the reader set aside in the other edition only.
    running_headers += sum(isinstance(text, Paragraph) for text in (*old.spare, *new.spare))
    removed = [Edit("removed", side, None) for side in _lacking(old, new, outlines[0])]
    added = [Edit("added", None, side) for side in _lacking(new, old, outlines[1])]
    return removed + added, SetAside(numbering, running_headers, contents)


def _shown(side: EditSide, wordings: Mapping[Text, Wording]) -> list[Text]:
    """Return the texts that a side prints. A moved section stands for all its texts, and prints only its heading."""
    printed = Wording.joined([wordings[text] for text in side.texts]).text
    return list(side.texts if printed == side.text else side.texts[:1])


def _unshown(
    document: Document, wordings: Mapping[Text, Wording], shown: set[Text], other: ComparedDocument
) -> _Unshown:
    found = _Unshown()
    repeated, merged = _repeated_and_merged_cells(document, wordings)
    for text in document.texts():
        wording = wordings[text]
        if text in shown:
            # A merged cell may be edited for one of its rows, and stay the same for another.
            found.spare |= {text: wording} if text in merged else {}
        elif isinstance(text, Paragraph) and PAGE_NUMBER.fullmatch(wording.text):
            found.running_headers[wording.key] += 1
        elif text in repeated or without_digits(wording) in other.furniture:
            found.spare[text] = wording
        elif wording.words:
            found.required[text] = wording
    _add_set_aside(document, wordings, found)
    return found


def _add_set_aside(document: Document, wordings: Mapping[Text, Wording], found: _Unshown) -> None:
    """Sort what the reader set aside. A line that neither repeats nor names a heading is compared like any other."""
    aside = {paragraph: Wording.of(paragraph.live) for paragraph in document.set_aside}
    counts = Counter(map(without_digits, aside.values()))
    titles = {_title(wordings[block].text) for block in document.blocks if isinstance(block, Paragraph)}
    for paragraph, wording in aside.items():
        if _CONTENTS_TITLE.fullmatch(wording.text) or _title(_PAGE_OF_AN_ENTRY.sub("", wording.text)) in titles - {""}:
            found.contents[wording.key] += 1
        elif counts[without_digits(wording)] > 1 or _is_page_number(wording.text):
            found.running_headers[wording.key] += 1
        else:
            found.required[paragraph] = wording


def _title(text: str) -> str:
    return "".join(filter(str.isalpha, text[marker_length(text, heading=True) :])).lower()


def _is_page_number(text: str) -> bool:
    return bool(PAGE_NUMBER.fullmatch(text) or _BARE_PAGE_NUMBER.fullmatch(text))


def _repeated_and_merged_cells(document: Document, wordings: Mapping[Text, Wording]) -> tuple[set[Text], set[Text]]:
    repeated: set[Text] = set()
    merged: set[Text] = set()
    headers: set[tuple[str, ...]] = set()
    for table in (block for block in document.blocks if isinstance(block, Table)):
        for number, row in enumerate(table.rows):
            keys = tuple(wordings[cell].key for cell in row)
            if keys in headers:
                repeated.update(row)
            elif number < _HEADER_ROWS:
                headers.add(keys)
            beside = zip(row[1:], row, strict=False)
            under = zip(row, table.rows[number - 1] if number else [], strict=False)
            for cell, neighbour in (*beside, *under):
                if cell is neighbour:
                    merged.add(cell)
                elif wordings[cell].key == wordings[neighbour].key:
                    repeated.add(cell)
    return repeated, merged


def _count_differing(old: Counter[str], new: Counter[str]) -> int:
    return max((old - new).total(), (new - old).total())


def _renumbered(old: _Unshown, new: _Unshown) -> int:
    before, after = (
        Counter(f"{marker} {wording.key}" for wording in side.wordings for marker in wording.markers if _counts(marker))
        for side in (old, new)
    )
    return _count_differing(before, after)


def _counts(word: str) -> bool:
    return any(map(str.isalnum, word))


def _without_twins(own: _Unshown, other: _Unshown) -> _Unshown:
    """Return the texts that are left when each is paired with one of the same words in the other edition."""
    twins = Counter(wording.key for wording in other.wordings) + other.running_headers + other.contents
    left = _Unshown()
    for texts, kept in ((own.required, left.required), (own.spare, left.spare)):
        for text, wording in texts.items():
            twins[wording.key] -= 1
            if twins[wording.key] < 0:
                kept[text] = wording
    return left


def _lacking(own: _Unshown, other: _Unshown, outline: ComparedDocument) -> Iterator[EditSide]:
    """Yield each text of `own` that has words which `other` lacks, however it breaks its paragraphs."""
    surplus = _words(list(own.required.values())) - _words(other.wordings) - (_markers(other) - _markers(own))
    theirs = _words(other.wordings) - _words(own.wordings)
    # A word that one edition breaks in two is no difference.
    pieces = "".join(word for wording in other.wordings for word in wording.words if word in theirs and word.isalpha())
    surplus = Counter({word: count for word, count in surplus.items() if word not in pieces})
    units = [unit for section in outline.sections for unit in section.units] + outline.footnotes if surplus else []
    sections = {text: unit.section for unit in units for text in unit.texts}
    for text, wording in own.required.items():
        if changed := [span for word, span in zip(wording.words, wording.spans, strict=True) if word in surplus]:
            yield EditSide(wording.text, changed, [text], sections.get(text, ""))


def _words(wordings: Sequence[Wording]) -> Counter[str]:
    return Counter(word for wording in wordings for word in wording.words if _counts(word))


def _markers(side: _Unshown) -> Counter[str]:
    return _words([Wording.of(marker) for wording in side.wordings for marker in wording.markers])
