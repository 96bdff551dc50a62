"""Which characters of a document are underlined. In a redline, those are the inserted ones."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from rapidfuzz.distance import Indel

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.extract.transcript.markup import parse_runs
from borsa_rules.model.document import Document, Text

# A character, whether it is underlined, and where its centre is on the page as displayed.
Letter = tuple[str, bool, float, float]

_JOB = f"{__package__}.pages:read_letters"
_TAG = re.compile(r"<(/?)(?:u|ins)(?: [^<>]*)?>")
_OPENS, _CLOSES = "\ufdd0", "\ufdd1"  # No text holds these two.
_SHORTEST_TAIL = 4


def underlined(file: SourceFile, document: Document) -> dict[Text, set[int]]:
    """For each text that has any, the positions of its underlined characters, counted through all its runs."""
    texts = [text for text in document.texts() if text.printed]
    found = _in_pdf(file, texts) if file.is_pdf else _in_transcript(file.data.decode(), texts)
    return {text: positions for text, positions in found if positions}


def _in_pdf(file: SourceFile, texts: list[Text]) -> Iterator[tuple[Text, set[int]]]:
    from borsa_rules.extract.pdf.capped.workers import worker_for

    with worker_for(_JOB) as worker:
        worker.ask(str(file.path), file.data)
        count = worker.receive(str(file.path))
        pages = {number: worker.receive(f"{file.path}, page {number}") for number in range(1, count + 1)}
    marked = {number for number, letters in pages.items() if any(letter[1] for letter in letters)}
    by_page: dict[int, list[Text]] = {}
    for text in texts:
        by_page.setdefault(text.place.page or 0, []).append(text)
    for number, own in by_page.items():
        if not marked & {number, number + 1}:
            continue
        # A text that a page break cuts has its box on the first page, and goes on in what no box of the next holds.
        following = by_page.get(number + 1, [])
        overleaf = [letter for letter in pages.get(number + 1, []) if not any(_holds(t, letter) for t in following)]
        for text in own:
            yield text, _positions(text, [letter for letter in pages[number] if _holds(text, letter)], overleaf)


def _holds(text: Text, letter: Letter) -> bool:
    box = text.place.box
    return box is not None and box[1] <= letter[3] <= box[3] and box[0] <= letter[2] <= box[2]


def _in_transcript(source: str, texts: list[Text]) -> Iterator[tuple[Text, set[int]]]:
    lines = source.split("\n")
    starts = sorted({text.place.line or 0 for text in texts})
    ends = dict(zip(starts, [*starts[1:], len(lines) + 1], strict=False))
    for start, group in groupby(
        sorted(texts, key=lambda text: text.place.line or 0), lambda text: text.place.line or 0
    ):
        tagged = _TAG.sub(lambda tag: _CLOSES if tag[1] else _OPENS, " ".join(lines[start - 1 : ends[start] - 1]))
        if _OPENS not in tagged:
            continue
        cells = [letters for cell in tagged.split("\t") if (letters := _tagged_letters(cell))]
        own = list(group)
        for index, text in enumerate(own):
            letters = cells[index] if len(cells) == len(own) else [letter for cell in cells for letter in cell]
            yield text, _positions(text, letters, [])


def _tagged_letters(source: str) -> list[Letter]:
    letters: list[Letter] = []
    inside = False
    for character in "".join(run.text for run in parse_runs(source)[0]):
        if character in (_OPENS, _CLOSES):
            inside = character == _OPENS
        elif not character.isspace():
            letters.append((character, inside, 0, 0))
    return letters


def _positions(text: Text, letters: Sequence[Letter], overleaf: Sequence[Letter]) -> set[int]:
    """The reader mends hyphens and signs, so the letters are lined up with its text, not counted off."""
    printed = "".join(run.text for run in text.runs)
    inked = [position for position, character in enumerate(printed) if not character.isspace()]
    wanted = "".join(printed[position] for position in inked)
    found = set()
    reached = 0
    for block in Indel.opcodes(wanted, "".join(letter[0] for letter in letters)).as_matching_blocks():
        found |= {inked[block.a + step] for step in range(block.size) if letters[block.b + step][1]}
        reached = block.a + block.size if block.size else reached
    tail = wanted[reached:]
    if len(tail) >= _SHORTEST_TAIL and (start := "".join(letter[0] for letter in overleaf).find(tail[:20])) >= 0:
        rest = overleaf[start : start + len(tail) + _SHORTEST_TAIL]
        for block in Indel.opcodes(tail, "".join(letter[0] for letter in rest)).as_matching_blocks():
            found |= {inked[reached + block.a + step] for step in range(block.size) if rest[block.b + step][1]}
    return found
