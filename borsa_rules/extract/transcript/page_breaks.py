"""Undoes what the original's pages did to a transcript: cut tables, running lines and contents pages."""

import re
from collections import Counter

from borsa_rules.model.document import Block, Cell, Document, Paragraph, Run, Table

_FIGURE = re.compile(r"[-+±>≥<≤(\s/]*\d|n\.a\.|[-–]$")
_CONTENTS = re.compile(r"(table of )?contents|index|indice|sommario", re.IGNORECASE)
_BALLOON = re.compile(r"(Formatted|Formattato|Deleted|Eliminato|Field Code Changed|Comment(ed)? \[\w+\]):")
_LEADER = re.compile(r"\.{4,}")
_LEAST_REPEATS = 3
# A transcript shifts columns only in wide tables; elsewhere another width means another table.
_WIDE = 6


def mend_page_breaks(blocks: list[Block]) -> Document:
    running = _running_lines(blocks)
    document = Document([])
    footnotes: list[Block] = []
    for block in blocks:
        last = document.blocks[-1] if document.blocks else None
        if isinstance(block, Paragraph) and (block.printed in running or _BALLOON.match(block.printed)):
            document.set_aside.append(block)
        elif isinstance(block, Paragraph) and block.footnote:
            footnotes.append(block)
        elif isinstance(block, Table) and _is_contents(block, last):
            document.set_aside += [Paragraph(row[0].runs, row[0].place) for row in block.rows]
        elif isinstance(block, Table) and isinstance(last, Table) and _continues(last, block):
            _join(last, block)
        else:
            document.blocks += [*footnotes, block]
            footnotes = []
    document.blocks += footnotes
    return document


def pad(table: Table) -> Table:
    width = max(map(len, table.rows))
    for row in table.rows:
        row += [Cell((), row[0].place, maybe_merged=True) for _ in range(width - len(row))]
    return table


def _running_lines(blocks: list[Block]) -> set[str]:
    """A transcript shows no pages, so a running line is known by repeating and by cutting into a table."""
    body = [block for block in blocks if not (isinstance(block, Paragraph) and block.footnote)]
    counts = Counter(block.printed for block in body if isinstance(block, Paragraph))
    return {
        line.printed
        for before, line, after in zip(body, body[1:], body[2:], strict=False)
        if isinstance(before, Table) and isinstance(line, Paragraph) and isinstance(after, Table)
        if counts[line.printed] >= _LEAST_REPEATS and " " in line.printed
        if _has_figure(after.rows[0][1:]) and _continues(before, after)
    }


def _is_contents(table: Table, last: Block | None) -> bool:
    numbered = sum(row[-1].printed.isdigit() for row in table.rows)
    announced = isinstance(last, Paragraph) and _CONTENTS.fullmatch(last.printed)
    led = any(_LEADER.search(row[0].printed) for row in table.rows)
    return len(table.rows[0]) == 2 and numbered * 2 > len(table.rows) and bool(announced or led)


def _continues(table: Table, fragment: Table) -> bool:
    first, width = fragment.rows[0], len(table.rows[0])
    if abs(len(first) - width) > (width >= _WIDE):
        return False
    return _has_figure(first) or _repeated_rows(table, fragment) > 0 or _is_row_tail(table, first)


def _join(table: Table, fragment: Table) -> None:
    rows = fragment.rows[_repeated_rows(table, fragment) :]
    if rows and _is_row_tail(table, rows[0]):
        tail, head = rows.pop(0), table.rows[-1]
        # A spare cell is always a stub on the left.
        for index, cell in enumerate(tail, start=min(0, len(head) - len(tail))):
            if cell.runs and index >= 0:
                head[index].runs += (Run(" "), *cell.runs)
                head[index].maybe_merged = False
    table.rows += rows
    pad(table)


def _repeated_rows(table: Table, fragment: Table) -> int:
    count = 0
    for old, new in zip(table.rows, fragment.rows, strict=False):
        if [cell.printed for cell in old] != [cell.printed for cell in new]:
            break
        count += 1
    return count


def _is_row_tail(table: Table, row: list[Cell]) -> bool:
    """Whether the row only finishes cells of the row above."""
    texts = [cell.printed for cell in row if cell.printed]
    if len(table.rows) == 1 and not _has_figure(table.rows[0] + row):
        return all(text[0].islower() for text in texts)
    if len(texts) > max(1, len(row) // 4):
        return False
    left_open = any(len(cell.printed) > 1 and cell.printed.endswith(("-", ";")) for cell in table.rows[-1])
    return left_open or (not texts[0][0].isupper() and re.search(r"[^\W\d]", texts[0]) is not None) if texts else False


def _has_figure(cells: list[Cell]) -> bool:
    return any(_FIGURE.match(cell.printed) for cell in cells)
