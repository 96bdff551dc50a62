"""Handles the parts of a workbook that openpyxl's streaming reader is slow on, or does not read."""

import io
import re
import zipfile
import zlib
from typing import Any

from borsa_rules.checker.scalars import is_blank
from borsa_rules.model.errors import InputError

_STYLES = "xl/styles.xml"
# Below this size, the styles are read quickly enough as they are.
_HEAVY_STYLES = 1 << 17
_LARGEST_PART = 1 << 30
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})([0-9]+):[A-Z]{1,3}([0-9]+)["']""")


def without_heavy_styles(name: str, data: bytes) -> bytes:
    """Return the workbook with only its number formats, if its styles are large enough to slow openpyxl down."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sizes = {part.filename: part.file_size for part in archive.infolist()}
            if "[Content_Types].xml" not in sizes:
                raise InputError(f"{name}: a ZIP archive, and not an XLSX workbook; unpack it first")
            if max(sizes.values()) > _LARGEST_PART:
                raise InputError(f"{name}: a part of the workbook unpacks to more than 1 GB")
            if sizes.get(_STYLES, 0) < _HEAVY_STYLES or not (styles := _number_styles(archive.read(_STYLES))):
                return data
            light = io.BytesIO()
            with zipfile.ZipFile(light, "w") as copy:
                for part in sizes:
                    copy.writestr(part, styles if part == _STYLES else archive.read(part))
            return light.getvalue()
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"{name}: not a readable XLSX workbook ({error})") from None


def _number_styles(styles: bytes) -> bytes | None:
    if not (cells := re.search(rb"<cellXfs\b.*?</cellXfs>", styles, re.DOTALL)):
        return None
    formats = re.search(rb"<numFmts\b.*?</numFmts>", styles, re.DOTALL)
    numbers = [re.search(rb"""numFmtId=["']([0-9]+)""", style) for style in re.findall(rb"<xf\b[^>]*>", cells[0])]
    cell_styles = b"".join(b'<xf numFmtId="%s"/>' % (number[1] if number else b"0") for number in numbers)
    start = b'<styleSheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
    return start + (formats[0] if formats else b"") + b"<cellXfs>" + cell_styles + b"</cellXfs></styleSheet>"


class MergedCells:
    """Fills in the cells that are merged over several rows. The value goes only in the range's first column."""

    def __init__(self, sheet: Any) -> None:
        from openpyxl.utils import column_index_from_string

        with sheet._get_source() as source:
            ranges = _MERGE.findall(source.read())
        # Maps a row number to the (column, last row) of each merged range that starts there.
        self._starts: dict[int, list[tuple[int, int]]] = {}
        for letters, first, last in ranges:
            if int(last) > int(first):
                column = column_index_from_string(letters.decode()) - 1
                self._starts.setdefault(int(first), []).append((column, int(last)))
        self._active: dict[int, tuple[object, int]] = {}

    def filled(self, number: int, cells: list[object]) -> list[object]:
        """Return a row with the values of merged cells from above filled in. Call it on the rows in order."""
        if not self._starts:
            return cells
        self._active = {column: merged for column, merged in self._active.items() if merged[1] >= number}
        # An otherwise blank row is left blank, because it is only the lower part of the row above.
        if self._active and not all(map(is_blank, cells)):
            cells = cells + [None] * (max(self._active) + 1 - len(cells))
            for column, (cell, _) in self._active.items():
                cells[column] = cell
        for column, last in self._starts.get(number, ()):
            self._active[column] = cells[column] if column < len(cells) else None, last
        return cells

    def rows_below(self, number: int) -> int:
        """Return how many rows further down the non-empty merged cells that start in this row extend."""
        ends = [last for column, last in self._starts.get(number, ()) if self._active[column][0] is not None]
        return max(ends, default=number) - number
