"""Tables in pieces: whether one piece carries on from another, and the two as one."""

import re
from dataclasses import replace

from borsa_rules.model.document import Cell, Run, Table

_FIGURE = re.compile(r"[-+±>≥<≤(\s/]*\d|n\.a\.|[-–]$")
# Columns slip only in wide tables; elsewhere another width means another table.
_WIDE = 6


def continues(table: Table, fragment: Table) -> bool:
    """It has no header of its own, repeats the table's, or finishes the last row."""
    first, width = fragment.rows[0], len(table.rows[0])
    if abs(len(first) - width) > (width >= _WIDE):
        return False
    return has_figure(first) or _repeated_rows(table, fragment) > 0 or _is_row_tail(table, first)


def joined(table: Table, fragment: Table) -> Table:
    rows = fragment.rows[_repeated_rows(table, fragment) :]
    last = list(table.rows[-1])
    if rows and _is_row_tail(table, rows[0]):
        tail = rows.pop(0)
        seen: set[Cell] = set()
        # A spare cell is always a stub on the left.
        for index, cell in enumerate(tail, start=min(0, len(last) - len(tail))):
            if cell.printed and 0 <= index < len(last) and cell not in seen:
                seen.add(cell)
                head = last[index]
                # A strike often stops at the page break, though the whole cell is meant.
                runs = [replace(run, struck=True) for run in cell.runs] if head.struck and not head.live else cell.runs
                last[index] = Cell((*head.runs, Run(" "), *runs), head.place)
    return padded([*table.rows[:-1], last, *rows])


def padded(rows: list[list[Cell]]) -> Table:
    width = max(map(len, rows))
    return Table([row + [Cell((), row[0].place, maybe_merged=True) for _ in range(width - len(row))] for row in rows])


def has_figure(cells: list[Cell]) -> bool:
    return any(_FIGURE.match(cell.printed) for cell in cells)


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
    if len(table.rows) == 1 and not has_figure(table.rows[0] + row):
        return all(text[0].islower() for text in texts)
    if not texts or len(texts) > max(1, len(row) // 3):
        return False
    left_open = any(len(cell.printed) > 1 and cell.printed.endswith(("-", ";")) for cell in table.rows[-1])
    is_name = any(map(str.isupper, texts[0].split()[0])) and texts[0][0].isalpha()  # "Futures", or "microFutures".
    return left_open or (not is_name and re.search(r"[^\W\d]", texts[0]) is not None)
