"""Compares the word counts of two editions, to catch any difference that the alignment missed."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from borsa_rules.compare.edit import Edit, EditSide, SetAside
from borsa_rules.compare.outline import HEADER_ROWS, PAGE_NUMBER, ComparedDocument, key_without_digits
from borsa_rules.compare.words import Wording
from borsa_rules.model.document import Document, Paragraph, Table, Text
from borsa_rules.model.headings import CONTENTS_TITLE
from borsa_rules.model.markers import marker_length

_PAGE_OF_AN_ENTRY = re.compile(r"[\s.…·_]*\d{1,4}$")
_ANY_PAGE_NUMBER = re.compile(PAGE_NUMBER.pattern + r"|\W*(?:\d{1,4}|[ivx]{1,5})(?: ?(?:of|di|/) ?\d+)?\W*")


@dataclass
class _UneditedTexts:
    """The texts of one edition that no edit shows.

    The other edition must have the words of the `required` ones. It need not have those that are `optional`: a header
    printed again, or a cell that repeats its neighbour where the other edition merges the two.
    """

    required: dict[Text, Wording] = field(default_factory=dict)
    optional: dict[Text, Wording] = field(default_factory=dict)
    running_headers: Counter[str] = field(default_factory=Counter)
    contents: Counter[str] = field(default_factory=Counter)

    @property
    def wordings(self) -> list[Wording]:
        return [*self.required.values(), *self.optional.values()]

    @property
    def marker_words(self) -> Counter[str]:
        return _count_words(Wording.of(marker) for wording in self.wordings for marker in wording.markers)

    @property
    def numbered_keys(self) -> Counter[str]:
        """The key of each text together with its number, so that renumbering shows as a difference."""
        return Counter(
            f"{marker} {wording.key}" for wording in self.wordings for marker in filter(_is_word, wording.markers)
        )


def check_every_word(
    documents: Sequence[Document],
    outlines: Sequence[ComparedDocument],
    wordings: Mapping[Text, Wording],
    edits: Sequence[Edit],
) -> tuple[list[Edit], SetAside]:
    """Return an edit for each text with a changed word that no edit shows, and counts of the ignored differences."""
    sides = [side for edit in edits for side in (edit.old, edit.new) if side]
    shown = {text for side in sides for text in _texts_shown(side, wordings)}
    old = _unedited_texts(documents[0], wordings, shown, other=outlines[1])
    new = _unedited_texts(documents[1], wordings, shown, other=outlines[0])
    numbering = _count_differing(old.numbered_keys, new.numbered_keys)
    contents = _count_differing(old.contents, new.contents)
    running_headers = _count_differing(old.running_headers, new.running_headers)
    old, new = _without_equal_texts(old, new), _without_equal_texts(new, old)
    # These are the lines that extraction dropped, as running headers or contents, from the other edition only.
    running_headers += sum(isinstance(text, Paragraph) for text in (*old.optional, *new.optional))
    removed = [Edit("removed", side, None) for side in _texts_with(_surplus_words(old, new), old, outlines[0])]
    added = [Edit("added", None, side) for side in _texts_with(_surplus_words(new, old), new, outlines[1])]
    return removed + added, SetAside(numbering, running_headers, contents)


def _texts_shown(side: EditSide, wordings: Mapping[Text, Wording]) -> Sequence[Text]:
    """Return the texts that one side of an edit displays. For a moved section, that is only its heading."""
    printed = Wording.joined([wordings[text] for text in side.texts]).text
    return side.texts if printed == side.text else side.texts[:1]


def _unedited_texts(
    document: Document, wordings: Mapping[Text, Wording], shown: set[Text], other: ComparedDocument
) -> _UneditedTexts:
    unedited = _UneditedTexts()
    repeated, merged = _repeated_and_merged_cells(document, wordings)
    for text in document.texts():
        wording = wordings[text]
        if text in shown:
            # A merged cell may be edited for one of its rows, and stay the same for another.
            if text in merged:
                unedited.optional[text] = wording
        elif isinstance(text, Paragraph) and PAGE_NUMBER.fullmatch(wording.text):
            unedited.running_headers[wording.key] += 1
        elif text in repeated or other.sets_aside(wording):
            unedited.optional[text] = wording
        elif wording.words:
            unedited.required[text] = wording
    _add_set_aside(document, wordings, unedited)
    return unedited


def _add_set_aside(document: Document, wordings: Mapping[Text, Wording], unedited: _UneditedTexts) -> None:
    """Classify the lines that extraction left out of the body.

    A line that neither repeats nor names a heading is compared like any other.
    """
    set_aside = {paragraph: Wording.of(paragraph.live) for paragraph in document.set_aside}
    counts = Counter(map(key_without_digits, set_aside.values()))
    titles = {_title_key(wordings[block].text) for block in document.blocks if isinstance(block, Paragraph)} - {""}
    for paragraph, wording in set_aside.items():
        if CONTENTS_TITLE.fullmatch(wording.text) or _title_key(_PAGE_OF_AN_ENTRY.sub("", wording.text)) in titles:
            unedited.contents[wording.key] += 1
        elif counts[key_without_digits(wording)] > 1 or _ANY_PAGE_NUMBER.fullmatch(wording.text):
            unedited.running_headers[wording.key] += 1
        else:
            unedited.required[paragraph] = wording


def _title_key(text: str) -> str:
    return "".join(filter(str.isalpha, text[marker_length(text, heading=True) :])).lower()


def _repeated_and_merged_cells(document: Document, wordings: Mapping[Text, Wording]) -> tuple[set[Text], set[Text]]:
    """Return the cells that repeat an earlier header or a neighbour, and those that cover several positions."""
    repeated: set[Text] = set()
    merged: set[Text] = set()
    headers: set[tuple[str, ...]] = set()
    for table in (block for block in document.blocks if isinstance(block, Table)):
        for number, row in enumerate(table.rows):
            keys = tuple(wordings[cell].key for cell in row)
            if keys in headers:
                repeated.update(row)
            elif number < HEADER_ROWS:
                headers.add(keys)
            with_left = zip(row[1:], row, strict=False)
            with_above = zip(row, table.rows[number - 1] if number else [], strict=False)
            for cell, neighbour in (*with_left, *with_above):
                if cell is neighbour:
                    merged.add(cell)
                elif wordings[cell].key == wordings[neighbour].key:
                    repeated.add(cell)
    return repeated, merged


def _count_differing(old: Counter[str], new: Counter[str]) -> int:
    return max((old - new).total(), (new - old).total())


def _without_equal_texts(edition: _UneditedTexts, other: _UneditedTexts) -> _UneditedTexts:
    """Return an edition's texts, without those that pair off with an identical text in the other edition."""
    available = Counter(wording.key for wording in other.wordings) + other.running_headers + other.contents
    left = _UneditedTexts()
    for texts, unpaired in ((edition.required, left.required), (edition.optional, left.optional)):
        for text, wording in texts.items():
            available[wording.key] -= 1
            if available[wording.key] < 0:
                unpaired[text] = wording
    return left


def _surplus_words(edition: _UneditedTexts, other: _UneditedTexts) -> set[str]:
    """Return the words that occur more often in one edition than in the other, regardless of paragraph breaks."""
    other_words = _count_words(other.wordings)
    surplus = _count_words(edition.required.values()) - other_words - (other.marker_words - edition.marker_words)
    # A word that the other edition breaks in two is no difference.
    other_surplus = other_words - _count_words(edition.wordings)
    pieces = [word for wording in other.wordings for word in wording.words if word in other_surplus]
    rejoined = "".join(filter(str.isalpha, pieces))
    return {word for word in surplus if word not in rejoined}


def _texts_with(words: set[str], edition: _UneditedTexts, outline: ComparedDocument) -> Iterator[EditSide]:
    """Yield each required text that has any of the words, with those marked as changed."""
    if not words:
        return
    units = [unit for section in outline.sections for unit in section.units] + outline.footnotes
    sections = {text: unit.section for unit in units for text in unit.texts}
    for text, wording in edition.required.items():
        if changed := [span for word, span in zip(wording.words, wording.spans, strict=True) if word in words]:
            yield EditSide(wording, [text], sections.get(text, ""), changed)


def _count_words(wordings: Iterable[Wording]) -> Counter[str]:
    return Counter(word for wording in wordings for word in wording.words if _is_word(word))


def _is_word(text: str) -> bool:
    """Return whether a text has a letter or a digit, and is not only punctuation."""
    return any(map(str.isalnum, text))
