"""Merges files of reference data into the fields of each instrument, by ISIN and venue."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from borsa_rules.checker.desk_settings import VENUES, Venue
from borsa_rules.checker.open_facts import merged_cells
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.reader import ReadOptions
from borsa_rules.orders.reference.firds import is_firds, read_firds
from borsa_rules.orders.reference.listing import Fields, FileReport, Listing
from borsa_rules.orders.reference.lists import ListReader


def read_instruments(
    paths: Sequence[Path], columns: Columns, options: ReadOptions
) -> tuple[dict[str, Fields], list[FileReport]]:
    """Return the instruments by ISIN, and a report on each file. A later file overrides an earlier one."""
    listings: dict[str, list[Listing]] = {}
    reports = [FileReport(str(path)) for path in paths]
    for path, report in zip(paths, reports, strict=True):
        rows: Iterable[Listing]
        if is_firds(path):
            rows = read_firds(path, columns.book, report)
        else:
            rows = ListReader(path, columns.for_instruments(), options, report).read()
            if not report.read and not report.other_venues:
                raise InputError(next(report.problems(), f"{path}: there are no instruments under the header"))
        for listing in rows:
            listings.setdefault(listing.isin, []).append(listing)
    merged = {isin: _merged(rows_of_isin) for isin, rows_of_isin in listings.items()}
    return {isin: fields for isin, fields in merged.items() if fields is not None}, reports


def _merged(listings: list[Listing]) -> Fields | None:
    """Return an instrument's fields. If it has several venues, what differs between them goes under `venues`."""
    venues = _venues(listings)
    entries = [entry for venue in venues if (entry := _on_venue(listings, venue)) is not None]
    if len(entries) < 2:
        return entries[0] if entries else None
    shared = {key: cell for key, cell in entries[0].items() if all(other.get(key) == cell for other in entries)}
    differences = [{key: cell for key, cell in entry.items() if key not in shared} for entry in entries]
    return shared | {VENUES: differences}


def _venues(listings: list[Listing]) -> list[Venue]:
    """Return the venues that some rows name. A row that names a market and no segment is for each of its segments."""
    named = list(dict.fromkeys(listing.venue for listing in listings if listing.venue.market))
    segments = [venue for venue in named if venue.segment]
    venues = [venue for venue in named if venue.segment or not any(map(venue.may_be, segments))]
    return venues or [Venue(None, None)]


def _on_venue(listings: list[Listing], venue: Venue) -> Fields | None:
    fields: Fields | None = None
    for listing in listings:
        if venue.may_be(listing.venue):
            fields = None if listing.fields is None else merged_cells(fields or {}, listing.fields)
    if fields is None:
        return None
    # A later row that names only the market must not erase the segment.
    if venue.segment:
        fields["segment"] = venue.segment
    if venue.market:
        fields.setdefault("market", venue.market)
    return {key: cell for key, cell in fields.items() if cell is not None}
