"""Reads a list of instruments. A row or a cell that cannot be read is reported, and the others are kept."""

from contextlib import suppress
from pathlib import Path

from borsa_rules.checker.case import read_cases
from borsa_rules.checker.desk_settings import DeskSettings, Venue, venue_of
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.fields import PER_ORDER
from borsa_rules.checker.keys import misspelt_name
from borsa_rules.checker.open_facts import one_of
from borsa_rules.checker.scalars import fold, is_blank, to_boolean, to_decimal
from borsa_rules.orders.cfi import SHARES
from borsa_rules.orders.columns import REPEATED_SUFFIX, Columns, FileLayout
from borsa_rules.orders.reader import OrderFile, ReadOptions
from borsa_rules.orders.records import InputRecord
from borsa_rules.orders.reference.listing import Fields, FileReport, Listing
from borsa_rules.orders.reference.publishers import borsa_fund, euronext_kind
from borsa_rules.orders.words import READER_ONLY_FIELDS, has_right_check_digit, is_isin

_SPELL_CHECKED_FIELDS = ("ems", "multiplier", "lot_size", "exchange_rate", "maturity")
_OPTIQ_MAXIMA = {"symbol_index": 10**18, "price_decimals": 18, "quantity_decimals": 18}


class ListReader:
    """Reads one list in CSV, XLSX or JSON Lines, and notes in `report` what it leaves out."""

    def __init__(self, path: Path, columns: Columns, options: ReadOptions, report: FileReport) -> None:
        self._file, self._book, self._report = OrderFile(path, columns, options), columns.book, report
        self._kept = (columns.known - {*PER_ORDER, "isin"}) | _OPTIQ_MAXIMA.keys()
        self._spell_checked = (*columns.book.vocabulary.facts, *_SPELL_CHECKED_FIELDS)
        facts = columns.book.vocabulary.facts
        # A bad cell in one of these drops the whole row, or a default or a general rule would silently apply.
        self._needed = {*columns.limits, *(name for name in facts if "default" in facts[name]), "limits", "multiplier"}
        self._titles: list[str] = []
        self._layouts: set[FileLayout] = set()
        self._rows: dict[tuple[str, Venue], tuple[str, Fields | None]] = {}
        self._called_share: list[Fields] = []

    def read(self) -> list[Listing]:
        for record in self._file:
            self._read_row(record)
        listed = [fields for _, fields in self._rows.values() if fields is not None]
        # In a list that also uses `ftse_mib_share`, `share` must mean a share outside the index.
        if any(fields.get("instrument") == "ftse_mib_share" for fields in listed):
            for fields in self._called_share:
                fields["instrument"] = "share"
        self._report.read = len(listed)
        if mistyped := [isin for isin, _ in self._rows if not has_right_check_digit(isin)]:
            more = f" and {len(mistyped) - 1:,} more" if mistyped[1:] else ""
            self._report.remarks.append(f"the check digit is wrong in {mistyped[0]}{more}; such an ISIN is still used")
        if self._file.dates.assumed:
            self._report.note_cell("", f"{self._report.name}: {self._file.dates.assumed}; --dates settles it")
        return [Listing(isin, venue, fields) for (isin, venue), (_, fields) in self._rows.items()]

    def _read_row(self, record: InputRecord) -> None:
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
            self._report.other_venues[str(cells["market"])] += 1
            return
        try:
            fields = self._fields(record, isin, cells)
        except QueryError as error:
            self._report.bad_rows.append(f"{record.place}: {error}; the row is left out")
            fields = None
        if is_isin(isin):
            self._store(record, isin, venue or Venue(None, None), fields)

    def _store(self, record: InputRecord, isin: str, venue: Venue, fields: Fields | None) -> None:
        where, earlier = self._rows.setdefault((isin, venue), (record.place.short, fields))
        if earlier != fields:
            self._rows[isin, venue] = where, None
            problem = f"{isin} is also on {where}, with other values; both rows are left out"
            self._report.bad_rows.append(f"{record.place}: {problem}")

    def _venue(self, cells: Fields) -> Venue | None:
        """Return a row's venue, or None if it is not Borsa's. An unknown segment is reported with its column."""
        for named in (cells, {"market": cells.get("market")}):
            with suppress(QueryError):
                return venue_of(self._book, named)
        return None

    def _fields(self, record: InputRecord, isin: str, cells: Fields) -> Fields:
        """Return the fields that a row gives, or raise QueryError if the row cannot be used."""
        if record.error:
            raise QueryError(record.error)
        if not is_isin(isin):
            raise QueryError(f"{show(isin)} is not an ISIN" if isin else "it has no isin")
        written = record.layout.cells(record.written) if record.layout else {}
        if "benchmark_area" in written:
            cells = {**cells, "instrument": None} | borsa_fund(written)
        elif "instrument" not in cells:
            cells |= euronext_kind(self._titles, cells)
        fields = {name: cell for name, cell in cells.items() if name in self._kept and cell is not None}
        if "cfi" in cells:
            self._note_cell(record, "cfi", f"{show(cells['cfi'])} is not a CFI code")
        if "in_ftse_mib" in cells and fields.get("instrument", "share") in (*SHARES, one_of(SHARES)):
            fields["instrument"] = "ftse_mib_share" if to_boolean("in_ftse_mib", cells["in_ftse_mib"]) else "share"
        if fields.get("instrument") == one_of(SHARES) and fold(str(written.get("instrument"))) == "share":
            self._called_share.append(fields)
        if self._problem(fields):
            self._cancel_bad_cells(record, fields)
        return fields

    def _cancel_bad_cells(self, record: InputRecord, fields: Fields) -> None:
        """Set each field that cannot be read to None, or raise QueryError if the row is unsafe to use without it."""
        context = {name: fields[name] for name in ("market", "currency") if name in fields}
        for name in sorted(fields, key=lambda name: name not in context):
            if problem := self._problem(context | {name: fields[name]}):
                if name in self._needed or name in context:
                    raise QueryError(problem)
                self._note_cell(record, name, problem)
                fields[name] = None
        if problem := self._problem(fields):
            raise QueryError(problem)

    def _problem(self, fields: Fields) -> str | None:
        """Return what the checker finds wrong with some fields, or None."""
        try:
            for name, maximum in _OPTIQ_MAXIMA.items():
                if fields.get(name) is not None and to_decimal(name, fields[name], whole=True) > maximum:
                    raise QueryError(f"{name}: {show(fields[name])} is more than {maximum}")
            # The date is fixed so that an error about the pack's age is not blamed on this file.
            checked = {name: cell for name, cell in fields.items() if name not in _OPTIQ_MAXIMA}
            read_cases(self._book, checked | {"date": self._book.newest}, DeskSettings())
        except QueryError as error:
            return str(error)
        return None

    def _note_cell(self, record: InputRecord, name: str, problem: str) -> None:
        header = record.layout.header_of.get(name, name) if record.layout else name
        self._report.note_cell(header, f"{record.place}, column {show(header)}: {problem}; the cell is left out")

    def _note_columns(self, layout: FileLayout | None) -> None:
        if layout is None or layout in self._layouts:
            return
        self._layouts.add(layout)
        for name, header in layout.header_of.items():
            is_unknown = name in layout.unknown_columns and name not in READER_ONLY_FIELDS
            if name.endswith(REPEATED_SUFFIX):
                problem = f"two columns give {show(header)}; both are left out"
                self._report.note_cell(header, f"{self._report.name}: {problem}")
            elif is_unknown and (field := misspelt_name(name, self._spell_checked)):
                problem = f"the column {show(header)} is left out; did you mean '{field}'?"
                self._report.note_cell(header, f"{self._report.name}: {problem}")
            elif name not in (*self._kept, *READER_ONLY_FIELDS, "isin"):
                self._report.unused_columns[header] = None
