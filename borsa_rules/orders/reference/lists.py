"""Reads a list of instruments. A row or a cell that cannot be read is named, and the others stand."""

from pathlib import Path

from borsa_rules.checker.case import read_cases
from borsa_rules.checker.desk_settings import DeskSettings
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.fields import PER_ORDER
from borsa_rules.checker.keys import meant
from borsa_rules.checker.open_facts import one_of
from borsa_rules.checker.reference_data import Venue, venue_of
from borsa_rules.checker.scalars import fold, is_blank, to_boolean, to_decimal
from borsa_rules.orders.cfi import SHARES
from borsa_rules.orders.columns import TWICE, Columns, FileLayout
from borsa_rules.orders.reader import OrderFile, ReadOptions
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.reference.listing import Account, Fields, Listing
from borsa_rules.orders.reference.publishers import borsa_fund, euronext_kind
from borsa_rules.orders.words import READERS_FIELDS, has_right_check_digit, is_isin

_FIGURES = ("ems", "multiplier", "lot_size", "exchange_rate", "maturity")
_OF_OPTIQ = {"symbol_index": 10**18, "price_decimals": 18, "quantity_decimals": 18}


class ListReader:
    def __init__(self, path: Path, columns: Columns, options: ReadOptions, account: Account) -> None:
        self._file, self._book, self._account = OrderFile(path, columns, options), columns.book, account
        self._kept = (columns.known - {*PER_ORDER, "isin"}) | _OF_OPTIQ.keys()
        self._known = (*columns.book.vocabulary.facts, *_FIGURES)
        facts = columns.book.vocabulary.facts
        # Without one of these, a default or a general rule would apply in its place, and nothing would show it.
        self._needed = {*columns.limits, *(name for name in facts if "default" in facts[name]), "limits", "multiplier"}
        self._titles: list[str] = []
        self._layouts: set[FileLayout] = set()
        self._rows: dict[tuple[str, Venue], tuple[str, Fields | None]] = {}
        self._said_share: list[Fields] = []

    def read(self) -> list[Listing]:
        for record in self._file:
            self._take(record)
        listed = [fields for _, fields in self._rows.values() if fields is not None]
        # A list that marks the shares of the FTSE MIB as ours does, means by `share` what we do.
        if any(fields.get("instrument") == "ftse_mib_share" for fields in listed):
            for fields in self._said_share:
                fields["instrument"] = "share"
        self._account.read = len(listed)
        if mistyped := [isin for isin, _ in self._rows if not has_right_check_digit(isin)]:
            more = f" and {len(mistyped) - 1:,} more" if mistyped[1:] else ""
            self._account.remarks.append(f"the check digit is wrong in {mistyped[0]}{more}; such an ISIN is still used")
        if self._file.dates.assumed:
            self._account.note_cell("", f"{self._account.name}: {self._file.dates.assumed}; --dates settles it")
        return [Listing(isin, venue, fields) for (isin, venue), (_, fields) in self._rows.items()]

    def _take(self, record: InputRecord) -> None:
        written = [cell for cell in record.written if not is_blank(cell)]
        if len(written) == 1 and " " in str(written[0]).strip():
            self._titles.append(str(written[0]))
            return
        self._note_columns(record.layout)
        cells = {name: cell for name, cell in record.cells.items() if cell is not None}
        isin = str(cells.get("isin", "")).upper()
        if "benchmark_area" in record.cells:
            cells.setdefault("market", "etfplus")
        venue = self._venue(cells)
        if venue is None and not record.error:
            self._account.other_venues[str(cells["market"])] += 1
            return
        try:
            if record.error or not is_isin(isin):
                raise QueryError(record.error or (f"{show(isin)} is not an ISIN" if isin else "it has no isin"))
            fields = self._fields(record, cells)
        except QueryError as error:
            self._account.bad_rows.append(f"{record.place}: {error}; the row is left out")
            fields = None
        if is_isin(isin):
            self._keep(record, isin, venue or Venue(None, None), fields)

    def _keep(self, record: InputRecord, isin: str, venue: Venue, fields: Fields | None) -> None:
        where, earlier = self._rows.setdefault((isin, venue), (record.place.short, fields))
        if earlier != fields:
            self._rows[isin, venue] = where, None
            fault = f"{isin} is also on {where}, with other values; both rows are left out"
            self._account.bad_rows.append(f"{record.place}: {fault}")

    def _venue(self, cells: Fields) -> Venue | None:
        """Return None for a venue that is not Borsa's. A segment that is not known is reported with its column."""
        for named in (cells, {"market": cells.get("market")}):
            try:
                return venue_of(self._book, named)
            except QueryError:
                continue
        return None

    def _fields(self, record: InputRecord, cells: Fields) -> Fields:
        written = record.layout.cells(record.written) if record.layout else {}
        if "benchmark_area" in written:
            cells = {**cells, "instrument": None} | borsa_fund(written)
        elif "instrument" not in cells:
            cells |= euronext_kind(self._titles, cells)
        fields = {name: cell for name, cell in cells.items() if name in self._kept and cell is not None}
        if "cfi" in cells:
            self._note_cell(record, "cfi", f"{show(cells['cfi'])} is not a CFI code")
        if "in_ftse_mib" in cells and fields.get("instrument", "share") in (*SHARES, one_of(SHARES)):
            fields["instrument"] = SHARES[0 if to_boolean("in_ftse_mib", cells["in_ftse_mib"]) else 1]
        if fields.get("instrument") == one_of(SHARES) and fold(str(written.get("instrument"))) == "share":
            self._said_share.append(fields)
        if self._fault(fields):
            self._cancel_bad_cells(record, fields)
        return fields

    def _cancel_bad_cells(self, record: InputRecord, fields: Fields) -> None:
        around = {name: fields[name] for name in ("market", "currency") if name in fields}
        for name in sorted(fields, key=lambda name: name not in around):
            if fault := self._fault(around | {name: fields[name]}):
                if name in self._needed or name in around:
                    raise QueryError(fault)
                self._note_cell(record, name, fault)
                fields[name] = None
        if fault := self._fault(fields):
            raise QueryError(fault)

    def _fault(self, fields: Fields) -> str | None:
        try:
            for name, most in _OF_OPTIQ.items():
                if fields.get(name) is not None and to_decimal(name, fields[name], whole=True) > most:
                    raise QueryError(f"{name}: {show(fields[name])} is more than {most}")
            # The day is fixed only so that the pack's age is not laid at this file's door.
            checked = {name: cell for name, cell in fields.items() if name not in _OF_OPTIQ}
            read_cases(self._book, checked | {"date": self._book.newest}, DeskSettings())
        except QueryError as error:
            return str(error)
        return None

    def _note_cell(self, record: InputRecord, name: str, fault: str) -> None:
        header = record.layout.header_of.get(name, name) if record.layout else name
        self._account.note_cell(header, f"{record.place}, column {show(header)}: {fault}; the cell is left out")

    def _note_columns(self, layout: FileLayout | None) -> None:
        if layout is None or layout in self._layouts:
            return
        self._layouts.add(layout)
        for name, header in layout.header_of.items():
            if name.endswith(TWICE):
                self._account.note_cell(
                    header, f"{self._account.name}: two columns give {show(header)}; both are left out"
                )
            elif name in layout.strays and name not in READERS_FIELDS and (field := meant(name, self._known)):
                fault = f"the column {show(header)} is left out; did you mean '{field}'?"
                self._account.note_cell(header, f"{self._account.name}: {fault}")
            elif name not in (*self._kept, *READERS_FIELDS, "isin"):
                self._account.unused_columns[header] = None
