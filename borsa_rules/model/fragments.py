"""Repairs tables that page breaks have cut into fragments, judging by the text of their cells.

Two other modules do the same job with other evidence: the PDF reader's `split_tables` uses the page's geometry, and
`compare.page_splits` uses another edition, in which the table is not cut.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice, takewhile
from operator import attrgetter
from typing import TypeVar

from borsa_rules.model.document import Block, Cell, Paragraph, Run, Table

_Other = TypeVar("_Other")
_Cell = TypeVar("_Cell")

_FIGURE = re.compile(r"[-+±>≥<≤(\s/]*\d|n\.a\.|[-–]$")
# From this many columns up, a fragment may gain or lose one. Narrower fragments are joined only if their widths match.
_WIDE_TABLE = 6
_MIN_REPEATS = 3


def join_to_last(blocks: list[_Other | Table], fragment: Table) -> bool:
    """Append a fragment to the last of `blocks` if it continues that table, and return whether it was appended."""
    last = blocks[-1] if blocks else None
    if not (isinstance(last, Table) and continues(last, fragment)):
        return False
    rows = fragment.rows[count_repeated_rows(last.rows, fragment.rows) :]
    last_row = last.rows[-1]
    if rows and _is_rest_of_last_row(last, rows[0]):
        rest = rows.pop(0)
        last_row = _completed_row(last_row, rest[-len(last_row) :])
        if len(rest) > len(last_row) and rest[0].printed:
            # The fragment has gained a first column. Its label is for the rows below, and must not be lost.
            rows.insert(0, rest[:1])
    blocks[-1] = padded_table([*last.rows[:-1], last_row, *rows])
    return True


def continues(table: Table, fragment: Table) -> bool:
    """Return whether a fragment continues a table: it has no header, repeats the header, or finishes the last row."""
    first_row, width = fragment.rows[0], len(table.rows[0])
    tolerance = 1 if width >= _WIDE_TABLE else 0
    if abs(len(first_row) - width) > tolerance:
        return False
    repeats_header = count_repeated_rows(table.rows, fragment.rows) > 0
    return repeats_header or _has_figure(first_row) or _is_rest_of_last_row(table, first_row)


def count_repeated_rows(
    header: Iterable[list[_Cell]], rows: Iterable[list[_Cell]], text_of: Callable[[_Cell], str] = attrgetter("printed")
) -> int:
    """Return how many of the first `rows` print the rows of a header again."""
    count = 0
    for header_row, row in zip(header, rows, strict=False):
        if list(map(text_of, header_row)) != list(map(text_of, row)):
            break
        count += 1
    return count


def extend_without_repeats(rows: list[list[Cell]], fragment: Table, text_of: Callable[[Cell], str]) -> None:
    """Add a fragment's rows to `rows`, skipping blank rows and repeats of the header."""

    def has_words(row: list[Cell]) -> bool:
        return any(map(str.isalpha, "".join(map(text_of, row))))

    pending = [row for row in fragment.rows if any(map(text_of, row))]
    while pending:
        # A row that only equals the row straight above it is no header.
        header = takewhile(has_words, islice(rows, max(len(rows) - 1, 0)))
        del pending[: count_repeated_rows(header, pending, text_of)]
        if pending:
            rows.append(pending.pop(0))


def running_headers(blocks: Sequence[Block]) -> set[str]:
    """Return a transcript's page headers: the repeated lines that interrupt a table."""
    body = [block for block in blocks if not (isinstance(block, Paragraph) and block.footnote)]
    counts = Counter(block.printed for block in body if isinstance(block, Paragraph))
    headers = set()
    for before, line, after in zip(body, body[1:], body[2:], strict=False):
        if isinstance(before, Table) and isinstance(line, Paragraph) and isinstance(after, Table):
            is_repeated_phrase = counts[line.printed] >= _MIN_REPEATS and " " in line.printed
            if is_repeated_phrase and _has_figure(after.rows[0][1:]) and continues(before, after):
                headers.add(line.printed)
    return headers


def padded_table(rows: list[list[Cell]]) -> Table:
    """Return a table of the rows, with empty cells at the end of the short ones."""
    width = max(map(len, rows))
    return Table([row + [Cell((), row[0].place, maybe_merged=True) for _ in range(width - len(row))] for row in rows])


def _has_figure(cells: list[Cell]) -> bool:
    return any(_FIGURE.match(cell.printed) for cell in cells)


def _is_rest_of_last_row(table: Table, row: list[Cell]) -> bool:
    texts = [cell.printed for cell in row if cell.printed]
    if len(table.rows) == 1 and not _has_figure(table.rows[0] + row):
        return all(text[0].islower() for text in texts)
    if not texts or len(texts) > max(1, len(row) // 3):
        return False
    if any(len(cell.printed) > 1 and cell.printed.endswith(("-", ";")) for cell in table.rows[-1]):
        return True
    first_word = texts[0].split()[0]
    is_name = first_word[0].isalpha() and any(map(str.isupper, first_word))  # "Futures", or "microFutures".
    return not is_name and re.search(r"[^\W\d]", texts[0]) is not None


def _completed_row(row: list[Cell], rest: list[Cell]) -> list[Cell]:
    """Return a row with the text of `rest` added to its cells."""
    completed = list(row)
    seen: set[Cell] = set()
    for index, cell in enumerate(rest):
        if not cell.printed or cell in seen:
            continue
        seen.add(cell)
        start = row[index]
        # A strike-through often stops at the page break, although the whole cell is deleted.
        runs = [replace(run, struck=True) for run in cell.runs] if start.struck and not start.live else cell.runs
        completed[index] = Cell((*start.runs, Run(" "), *runs), start.place)
    return completed
