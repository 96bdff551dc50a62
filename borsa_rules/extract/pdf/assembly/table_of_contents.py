"""Finds tables of contents. They repeat every heading, each with a page number that must not be read as a value."""

import re
from itertools import pairwise

from borsa_rules.model.document import Block, Paragraph, Run, Table

Entry = tuple[str, int]  # A title and its page.
_TITLE = re.compile(r"(?:table of )?contents?|index|indice(?: generale)?|sommario", re.IGNORECASE)
_ENTRY = re.compile(r"(.*[^\W\d].*?)[\s.…·_]+(?:pag\.? ?)?(\d{1,4})")
_LONGEST_ENTRY = 300
_MIN_ENTRIES = 3


def split_off_contents(blocks: list[Block]) -> tuple[list[Block], list[Paragraph]]:
    """Return the blocks of the body, and the lines of any table of contents that was among them."""
    lines = [_lines(block) for block in blocks]
    entries = [_entries(block_lines) for block_lines in lines]
    last_seen = {_title_key(block.printed): index for index, block in enumerate(blocks) if isinstance(block, Paragraph)}
    contents: set[int] = set()
    for run in _entry_runs(entries, lines):
        run_entries = [entry for index in run for entry in entries[index]]
        contents.update(_contents_range(run, run_entries, lines, last_seen))
    body = [block for index, block in enumerate(blocks) if index not in contents]
    return body, [line for index in sorted(contents) for line in lines[index]]


def _contents_range(
    run: list[int], entries: list[Entry], lines: list[list[Paragraph]], last_seen: dict[str, int]
) -> range:
    """Return the indices of the blocks of a table of contents and its title, or none if the run is something else."""
    if not _pages_rise(entries):
        return range(0)
    # Limits may rise as page numbers do, so also require a title such as "Contents", or matching headings later on.
    for index in reversed(range(max(0, run[0] - 3), run[0] + 1)):
        if _TITLE.fullmatch(lines[index][0].printed.strip(" :")):
            return range(index, run[-1] + 1)
    titles = {_title_key(title) for title, _ in entries}
    repeated = sum(last_seen.get(title, -1) > run[-1] for title in titles)
    return range(run[0], run[-1] + 1) if repeated >= max(_MIN_ENTRIES, len(titles) / 2) else range(0)


def _lines(block: Block) -> list[Paragraph]:
    if not isinstance(block, Table):
        return [block]
    rows = [list(dict.fromkeys(row)) for row in block.rows]
    return [Paragraph(tuple(run for cell in row for run in (*cell.runs, Run(" "))), row[0].place) for row in rows]


def _entries(lines: list[Paragraph]) -> list[Entry]:
    """Return the entries among a block's lines, or none unless most of its lines are entries."""
    entries = []
    for line in lines:
        text = line.live or line.printed
        text = re.sub(r"([.…_])\1{3,}", r"\1\1\1\1", text)
        may_be_page = len(text) < _LONGEST_ENTRY and text[-1:].isdigit() and not re.search(r"\d[.,]\d+$", text)
        if may_be_page and (match := _ENTRY.fullmatch(text)):
            entries.append((match[1], int(match[2])))
    return entries if len(entries) >= 0.6 * len(lines) else []


def _entry_runs(entries: list[list[Entry]], lines: list[list[Paragraph]]) -> list[list[int]]:
    """Return the indices of the blocks with entries, grouped where they follow each other."""
    runs: list[list[int]] = []
    for index, block_entries in enumerate(entries):
        if not block_entries:
            continue
        if runs and _follows(entries[runs[-1][-1]][-1], block_entries[0], lines[runs[-1][-1] + 1 : index]):
            runs[-1].append(index)
        else:
            runs.append([index])
    return runs


def _follows(before: Entry, entry: Entry, blocks_between: list[list[Paragraph]]) -> bool:
    """Return whether two entries are in one list. Up to two short lines, such as a subtitle, may lie between them."""
    between = [line.printed for lines in blocks_between[:3] for line in lines]
    if not between:
        return True
    are_short = all(len(text) < 160 and not text.endswith((".", ":")) for text in between)
    return entry[1] >= before[1] and len(between) < 3 and are_short


def _pages_rise(entries: list[Entry]) -> bool:
    pages = [page for _, page in entries]
    return len(pages) >= _MIN_ENTRIES and sum(a > b for a, b in pairwise(pages)) <= len(pages) / 6


def _title_key(title: str) -> str:
    return "".join(filter(str.isalnum, title.lower())) if len(title) < _LONGEST_ENTRY else ""
