"""Tables of contents, which repeat every heading and end each in a number that is no value."""

import re
from itertools import pairwise

from borsa_rules.model.document import Block, Paragraph, Run, Table

Entry = tuple[str, int]  # A title and its page.
_TITLE = re.compile(r"(?:table of )?contents?|index|indice(?: generale)?|sommario", re.IGNORECASE)
_ENTRY = re.compile(r"(.*[^\W\d].*?)[\s.…·_]+(?:pag\.? ?)?(\d{1,4})")
_LONGEST_ENTRY = 300
_FEWEST_ENTRIES = 3


def lift_contents(blocks: list[Block]) -> tuple[list[Block], list[Paragraph]]:
    """The body, and the entries taken out of it."""
    lines = [_lines(block) for block in blocks]
    entries = [_entries(own) for own in lines]
    lifted: set[int] = set()
    last_seen = {_key(block.printed): at for at, block in enumerate(blocks) if isinstance(block, Paragraph)}
    for run in _runs(entries, lines):
        titled = [
            at for at in range(max(0, run[0] - 3), run[0] + 1) if _TITLE.fullmatch(lines[at][0].printed.strip(" :"))
        ]
        found = [entry for at in run for entry in entries[at]]
        titles = {_key(title) for title, _ in found}
        echoed = sum(last_seen.get(title, -1) > run[-1] for title in titles)
        # Rising numbers are not enough, for limits may rise too: it needs a title, or its headings further on.
        if _rise(found) and (titled or echoed >= max(_FEWEST_ENTRIES, len(titles) / 2)):
            lifted.update(range(titled[-1] if titled else run[0], run[-1] + 1))
    body = [block for at, block in enumerate(blocks) if at not in lifted]
    return body, [line for at in sorted(lifted) for line in lines[at]]


def _lines(block: Block) -> list[Paragraph]:
    if not isinstance(block, Table):
        return [block]
    rows = [list(dict.fromkeys(row)) for row in block.rows]
    return [Paragraph(tuple(run for cell in row for run in (*cell.runs, Run(" "))), row[0].place) for row in rows]


def _entries(lines: list[Paragraph]) -> list[Entry]:
    """None, unless most of the lines are entries."""
    found = []
    for line in lines:
        text = line.live or line.printed
        text = re.sub(r"([.…_])\1{3,}", r"\1\1\1\1", text)
        may_be_page = len(text) < _LONGEST_ENTRY and text[-1:].isdigit() and not re.search(r"\d[.,]\d+$", text)
        if may_be_page and (match := _ENTRY.fullmatch(text)):
            found.append((match[1], int(match[2])))
    return found if len(found) >= 0.6 * len(lines) else []


def _runs(entries: list[list[Entry]], lines: list[list[Paragraph]]) -> list[list[int]]:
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


def _rise(entries: list[Entry]) -> bool:
    pages = [page for _, page in entries]
    return len(pages) >= _FEWEST_ENTRIES and sum(a > b for a, b in pairwise(pages)) <= len(pages) / 6


def _key(title: str) -> str:
    return "".join(filter(str.isalnum, title.lower())) if len(title) < _LONGEST_ENTRY else ""
