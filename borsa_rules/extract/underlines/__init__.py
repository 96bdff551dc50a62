"""Finds which characters of a document are underlined. In a redline, those are the inserted ones."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.model.alignment import equal_pairs
from borsa_rules.model.document import Document, Text

# A character, whether it is underlined, and the x and y of its centre on the page as displayed.
# It is a plain tuple because a child process sends one for each character of a PDF.
Letter = tuple[str, bool, float, float]

_JOB = f"{__package__}.pdf_letters:read_letters"
_TAG = re.compile(r"<(/?)(?:u|ins)(?: [^<>]*)?>")
_OPENS, _CLOSES = "\ufdd0", "\ufdd1"  # Placeholders for the tags: Unicode noncharacters, which no text contains.
_SHORTEST_TAIL = 4  # Fewer characters than this are not looked for on the next page.


def underlined(file: SourceFile, document: Document) -> dict[Text, set[int]]:
    """Return the positions of the underlined characters in each text that has any, counted through all its runs."""
    texts = [text for text in document.texts() if text.printed]
    underlines = _in_pdf(file, texts) if file.is_pdf else _in_transcript(file.data.decode(), texts)
    return {text: positions for text, positions in underlines if positions}


def _in_pdf(file: SourceFile, texts: list[Text]) -> Iterator[tuple[Text, set[int]]]:
    letters = _letters_by_page(file)
    underlined_pages = {number for number in letters if any(letter[1] for letter in letters[number])}
    texts_by_page: dict[int, list[Text]] = {}
    for text in texts:
        texts_by_page.setdefault(text.place.page or 0, []).append(text)
    for number, page_texts in texts_by_page.items():
        if not underlined_pages & {number, number + 1}:
            continue
        # A text cut by a page break has a box only on its first page. Look for the rest outside the next page's boxes.
        next_page = _outside(texts_by_page.get(number + 1, []), letters.get(number + 1, []))
        for text in page_texts:
            inside = [letter for letter in letters[number] if _contains(text, letter)]
            yield text, _underlined_positions(text, inside, next_page)


def _letters_by_page(file: SourceFile) -> dict[int, list[Letter]]:
    from borsa_rules.extract.pdf.processes.workers import worker_for

    with worker_for(_JOB) as worker:
        worker.ask(str(file.path), file.data)
        count = worker.receive(str(file.path))
        return {number: worker.receive(f"{file.path}, page {number}") for number in range(1, count + 1)}


def _outside(texts: list[Text], letters: list[Letter]) -> list[Letter]:
    return [letter for letter in letters if not any(_contains(text, letter) for text in texts)]


def _contains(text: Text, letter: Letter) -> bool:
    box = text.place.box
    return box is not None and box[1] <= letter[3] <= box[3] and box[0] <= letter[2] <= box[2]


def _in_transcript(source: str, texts: list[Text]) -> Iterator[tuple[Text, set[int]]]:
    lines = source.split("\n")
    texts_by_line: defaultdict[int, list[Text]] = defaultdict(list)
    for text in texts:
        texts_by_line[text.place.line or 0].append(text)
    for start, end in pairwise([*sorted(texts_by_line), len(lines) + 1]):
        tagged = _TAG.sub(lambda tag: _CLOSES if tag[1] else _OPENS, " ".join(lines[start - 1 : end - 1]))
        if _OPENS not in tagged:
            continue
        cells = [letters for cell in tagged.split("\t") if (letters := _tagged_letters(cell))]
        whole_line = [letter for cell in cells for letter in cell]
        line_texts = texts_by_line[start]
        for index, text in enumerate(line_texts):
            yield text, _underlined_positions(text, cells[index] if len(cells) == len(line_texts) else whole_line, [])


def _tagged_letters(source: str) -> list[Letter]:
    letters: list[Letter] = []
    is_underlined = False
    for character in "".join(run.text for run in parse_runs(source)[0]):
        if character in (_OPENS, _CLOSES):
            is_underlined = character == _OPENS
        elif not character.isspace():
            letters.append((character, is_underlined, 0, 0))
    return letters


def _underlined_positions(text: Text, letters: Sequence[Letter], next_page: Sequence[Letter]) -> set[int]:
    """Return the positions of the underlined characters of `text`, which may continue from `letters` to `next_page`."""
    printed = "".join(run.text for run in text.runs)
    positions = [position for position, character in enumerate(printed) if not character.isspace()]
    characters = "".join(printed[position] for position in positions)
    matches = _align(characters, letters)
    tail_start = max(matches, default=-1) + 1
    tail = characters[tail_start:]
    if len(tail) >= _SHORTEST_TAIL and (start := _spell(next_page).find(tail[:20])) >= 0:
        rest = next_page[start : start + len(tail) + _SHORTEST_TAIL]
        matches |= {tail_start + index: letter for index, letter in _align(tail, rest).items()}
    return {positions[index] for index, (_, is_underlined, _, _) in matches.items() if is_underlined}


def _align(characters: str, letters: Sequence[Letter]) -> dict[int, Letter]:
    """Map the indices of `characters` to matching letters. Characters that extraction changed have no match."""
    return {index: letters[position] for index, position in equal_pairs(characters, _spell(letters))}


def _spell(letters: Sequence[Letter]) -> str:
    return "".join(letter[0] for letter in letters)
