"""Reference data: the fields of each instrument, by ISIN."""

from pathlib import Path

from borsa_rules.checker.case import read_case
from borsa_rules.checker.errors import QueryError
from borsa_rules.checker.fields import PER_ORDER
from borsa_rules.checker.terms import Terms
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.notation import DecimalMark
from borsa_rules.orders.reader import Options, OrderFile
from borsa_rules.orders.records import Record

Fields = dict[str, object]


def read_instruments(path: Path, columns: Columns, decimal: DecimalMark | None = None) -> dict[str, Fields]:
    """`decimal` settles only what the file leaves open, as it may be written otherwise than the orders."""
    instruments: dict[str, Fields] = {}
    lines: dict[str, str] = {}
    for record in OrderFile(path, columns, Options(usual_decimal=decimal, of_instruments=True)):
        isin, fields = _entry(record, columns)
        if instruments.setdefault(isin, fields) != fields:
            raise InputError(f"{record.place}: {isin} is also on {lines[isin]}, with other values")
        lines.setdefault(isin, record.place.short)
    if not instruments:
        raise InputError(f"{path}: there are no instruments under the header")
    return instruments


def _entry(record: Record, columns: Columns) -> tuple[str, Fields]:
    cells = {name: cell if name in columns.known else None for name, cell in record.cells.items()}
    cells = {name: cell for name, cell in cells.items() if name not in PER_ORDER}
    try:
        if record.error or cells.get("isin") is None:
            raise QueryError(record.error or "it has no isin")
        # The day is fixed only so that the pack's age is not laid at this file's door.
        read_case(columns.book, cells | {"date": columns.book.newest}, Terms())
    except QueryError as error:
        raise InputError(f"{record.place}: {error}") from None
    isin = str(cells.pop("isin")).upper()
    return isin, {name: cell for name, cell in cells.items() if cell is not None}
