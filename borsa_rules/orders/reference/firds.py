"""Reads ESMA's FIRDS files, full and delta, zipped or not. They are large, so they are read in chunks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from borsa_rules.checker.desk_settings import venue_of
from borsa_rules.checker.errors import QueryError, show
from borsa_rules.checker.open_facts import values_of
from borsa_rules.checker.rulebook import Rulebook
from borsa_rules.checker.scalars import plain, to_positive
from borsa_rules.model.errors import InputError
from borsa_rules.orders.cfi import cfi_facts
from borsa_rules.orders.reference.listing import Fields, FileReport, Listing
from borsa_rules.orders.words import is_isin

_CHUNK_BYTES = 1 << 16
# No real record comes near this size, so a file with a larger one is refused before it fills the memory.
_LARGEST_RECORD = 1 << 24
_CONTAINER_TAG = "FinInstrmRptg"
_INDEX_FUTURES = {
    "DIVID": "index_dividend_future",
    r"\bPIR\b": "pir_future",
    "MICRO": "ftse_mib_micro_future",
    "MINI": "ftse_mib_mini_future",
    "": "ftse_mib_future",
}
_FRIDAY = 4


def is_firds(path: Path) -> bool:
    """Return whether a file is XML, or an archive of XML files that is no workbook."""
    with suppress(OSError, zipfile.BadZipFile):
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            head = stream.read(64)
        if not head.startswith(b"PK"):
            return head.removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"<")
        with zipfile.ZipFile(path) as archive:
            return "[Content_Types].xml" not in archive.namelist() and bool(_members(archive))
    return path.suffix.lower() == ".zip"


def read_firds(path: Path, book: Rulebook, report: FileReport) -> Iterator[Listing]:
    mics = {name.upper() for name in book.vocabulary.facts["market"].get("aliases", ()) if len(name) == 4}
    for number, (record, prefix) in enumerate(_records(path), 1):
        for venue in record.findall(f"{prefix}TradgVnRltdAttrbts"):
            mic = (venue.findtext(f"{prefix}Id") or "").strip()
            if mic not in mics:
                report.other_venues[mic[:4]] += 1
                continue
            isin, listed_on = _text(record, "FinInstrmGnlAttrbts/Id").upper(), venue_of(book, {"market": mic})
            try:
                if not is_isin(isin):
                    raise QueryError(f"{show(isin)} is not an ISIN")
                fields = None if record.tag.endswith("CancRcrd") else _fields(record, venue, mic, listed_on.market)
            except QueryError as error:
                report.bad_rows.append(f"{path}, record {number}: {error}; the record is left out")
                fields = None
            report.read += fields is not None
            yield Listing(isin, listed_on, fields)


def _members(archive: zipfile.ZipFile) -> list[str]:
    return sorted(name for name in archive.namelist() if name.lower().endswith(".xml") and "__MACOSX" not in name)


def _records(path: Path) -> Iterator[tuple[Element, str]]:
    try:
        if not zipfile.is_zipfile(path) and path.suffix.lower() != ".zip":
            with path.open("rb") as stream:
                yield from _streamed(stream, path)
            return
        with zipfile.ZipFile(path) as archive:
            for name in _members(archive):
                with archive.open(name) as member:
                    yield from _streamed(member, path)
    except ParseError as error:
        raise InputError(f"{path}: the XML is damaged or cut short ({error})") from None
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path}: the archive cannot be read ({error})") from None


def _streamed(stream: IO[bytes], path: Path) -> Iterator[tuple[Element, str]]:
    """Yield each record with its namespace, and drop it from the tree, which is still being built."""
    builder = TreeBuilder()
    top = builder.start("top", {})
    parser, container, pending_bytes = XMLParser(target=builder), None, 0
    while chunk := stream.read(_CHUNK_BYTES):
        if container is None and b"<!DOCTYPE" in chunk:
            break
        parser.feed(chunk)
        if container is None:
            container = next(
                (element for element in top.iter() if element.tag.rpartition("}")[2].startswith(_CONTAINER_TAG)), None
            )
        complete = [] if container is None else container[:-1]
        pending_bytes = 0 if complete else pending_bytes + len(chunk)
        if pending_bytes > _LARGEST_RECORD:
            container = None
            break
        if container is not None:
            del container[:-1]
            yield from _unwrapped(complete)
    if container is None:
        raise InputError(f"{path}: it is XML, but not a FIRDS file of reference data")
    parser.close()
    yield from _unwrapped(list(container))


def _unwrapped(elements: list[Element]) -> Iterator[tuple[Element, str]]:
    """Yield each record with its namespace. In a delta file, records are nested inside `FinInstrm` elements."""
    for element in elements:
        prefix = element.tag[: element.tag.find("}") + 1]
        for record in element if element.tag == f"{prefix}FinInstrm" else [element]:
            yield record, prefix


def _text(element: Element, path: str) -> str:
    return (element.findtext("/".join(f"{{*}}{name}" for name in path.split("/"))) or "").strip()


def _day(text: str) -> date | None:
    try:
        return date.fromisoformat(text[:10]) if text else None
    except ValueError:
        raise QueryError(f"{show(text)} is not a date") from None


def _fields(record: Element, venue: Element, mic: str, market: str | None) -> Fields:
    code = _text(record, "FinInstrmGnlAttrbts/ClssfctnTp")
    fields: Fields = {"market": mic.lower(), **(cfi_facts(code, market) or {})}
    maturity = _day(_text(record, "DebtInstrmAttrbts/MtrtyDt") or _text(record, "DerivInstrmAttrbts/XpryDt"))
    last = _day(_text(venue, "TermntnDt"))
    fields |= {"maturity": maturity and maturity.isoformat(), "last_trading_day": last and last.isoformat()}
    # The notional currency of a share or a fund need not be the one that it trades in.
    currency = _text(record, "FinInstrmGnlAttrbts/NtnlCcy")
    if code[:1] in ("D", "R") and market != "etfplus" and re.fullmatch("[A-Z]{3}", currency):
        fields["currency"] = currency
    if market == "idem":
        fields |= _derivative_fields(record, fields, maturity)
    return fields


def _derivative_fields(record: Element, fields: Fields, expiry: date | None) -> Fields:
    """Return a derivative's further fields.

    The multiplier is taken only for contracts on shares: for FTSE MIB options FIRDS says 1, which is wrong.
    """
    kinds, name = values_of(fields.get("instrument")), _text(record, "FinInstrmGnlAttrbts/FullNm").upper()
    derived: Fields = {}
    if "ftse_mib_future" in kinds and re.search(r"FTSE ?(?:MIB|ITALIA PIR)|FIB\b", name):
        derived["instrument"] = next(kind for words, kind in _INDEX_FUTURES.items() if re.search(words, name))
    elif kinds == ["stock_future"] and "DIVIDEND" in name:
        derived["instrument"] = "stock_dividend_future"
    if kinds[0].endswith("_option") and expiry:
        derived["weekly"] = "WEEK" in name or not _is_monthly(expiry)
    multiplier = _text(record, "DerivInstrmAttrbts/PricMltplr")
    if multiplier and all(kind.startswith("stock_") for kind in kinds):
        derived["multiplier"] = plain(to_positive("multiplier", multiplier))
    return derived


def _is_monthly(expiry: date) -> bool:
    """Return whether an option is a monthly one, expiring on the third Friday or, if that is a holiday, just before."""
    friday = expiry.day + _FRIDAY - expiry.weekday()
    return 15 <= friday <= 21
