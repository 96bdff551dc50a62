"""Tables of contents, which repeat every heading and end each in a number that is no value."""

import re
from itertools import pairwise

from borsa_rules.extract.pdf.wording import LEADER
from borsa_rules.model.document import Block, Paragraph, Run, Table

_TITLE = re.compile(r"(?:table of )?contents?|index|indice(?: generale)?|sommario", re.IGNORECASE)
_ENTRY = re.compile(r"(.*[^\W\d].*?)[\s.…·_]+(?:pag\.? ?)?(\d{1,4})")
_LONGEST_ENTRY = 300
_FEWEST_ENTRIES = 3


def lift_contents(blocks: list[Block]) -> tuple[list[Block], list[Paragraph]]:
    """The body, and the entries taken out of it."""
    lines = [_lines(block) for block in blocks]
    entries = [_entries(own) for own in lines]
    lifted: set[int] = set()
    for run in _runs(entries, lines):
        titled = [
            at for at in range(max(0, run[0] - 3), run[0] + 1) if _TITLE.fullmatch(lines[at][0].printed.strip(" :"))
        ]
        found = [entry for at in run for entry in entries[at]]
        if _is_contents(found, bool(titled), blocks[run[-1] + 1 :]):
            lifted.update(range(titled[-1] if titled else run[0], run[-1] + 1))
    body = [block for at, block in enumerate(blocks) if at not in lifted]
    return body, [line for at in sorted(lifted) for line in lines[at]]


def _lines(block: Block) -> list[Paragraph]:
    if not isinstance(block, Table):
        return [block]
    rows = [list(dict.fromkeys(row)) for row in block.rows]
    return [Paragraph(tuple(run for cell in row for run in (*cell.runs, Run(" "))), row[0].place) for row in rows]


def _entries(lines: list[Paragraph]) -> list[tuple[str, int, bool]]:
    """The title and page of each entry, and whether dots lead to the page. None, unless most lines are entries."""
    found = []
    for line in lines:
        text = line.live or line.printed
        text = re.sub(r"([.…_])\1{3,}", r"\1\1\1\1", text)
        if text[-1:].isdigit() and len(text) < _LONGEST_ENTRY and (match := _ENTRY.fullmatch(text)):
            if not re.search(r"\d[.,]\d+$", text):
                found.append((match[1], int(match[2]), bool(LEADER.search(text))))
    return found if len(found) >= 0.6 * len(lines) else []


def _runs(entries: list[list[tuple[str, int, bool]]], lines: list[list[Paragraph]]) -> list[list[int]]:
    """Entries that follow each other, with at most two short lines between: a part's title, or half a long one."""
    runs: list[list[int]] = []
    for at in (at for at, found in enumerate(entries) if found):
        between = [line for own in lines[runs[-1][-1] + 1 : at][:3] for line in own] if runs else []
        rises = bool(runs) and (not between or entries[at][0][1] >= entries[runs[-1][-1]][-1][1])
        if (
            rises
            and len(between) < 3
            and all(len(line.printed) < 160 and not line.printed.endswith((".", ":")) for line in between)
        ):
            runs[-1].append(at)
        else:
            runs.append([at])
    return runs


def _is_contents(entries: list[tuple[str, int, bool]], titled: bool, rest: list[Block]) -> bool:
    """Rising numbers are not enough, for limits may rise too: it needs a title, or its headings further on."""
    pages = [page for _, page, _ in entries]
    if len(entries) < _FEWEST_ENTRIES or sum(a > b for a, b in pairwise(pages)) > len(pages) / 6:
        return False
    if titled:
        return True
    later = {
        _key(block.printed) for block in rest if isinstance(block, Paragraph) and (block.heading or len(block.runs) < 4)
    }
    keys = {_key(title) for title, _, _ in entries}
    return len(keys) >= _FEWEST_ENTRIES and len(keys & later) >= len(keys) / 2


def _key(title: str) -> str:
    return "".join(filter(str.isalnum, title.lower())) if len(title) < _LONGEST_ENTRY else ""
