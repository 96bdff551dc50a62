"""Merges files of reference data into the fields of each instrument, by ISIN and venue."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from borsa_rules.checker.open_facts import overlaid
from borsa_rules.checker.reference_data import VENUES, Venue
from borsa_rules.model.errors import InputError
from borsa_rules.orders.columns import Columns
from borsa_rules.orders.reader import ReadOptions
from borsa_rules.orders.reference.firds import is_firds, read_firds
from borsa_rules.orders.reference.listing import Account, Fields, Listing
from borsa_rules.orders.reference.lists import ListReader


def read_instruments(
    paths: Sequence[Path], columns: Columns, options: ReadOptions
) -> tuple[dict[str, Fields], list[Account]]:
    """Return the instruments of some files, of which the later wins, and an account of each file."""
    listings: dict[str, list[Listing]] = {}
    accounts = [Account(str(path)) for path in paths]
    for path, account in zip(paths, accounts, strict=True):
        found: Iterable[Listing]
        if is_firds(path):
            found = read_firds(path, columns.book, account)
        else:
            found = ListReader(path, columns.for_instruments(), options, account).read()
        for listing in found:
            listings.setdefault(listing.isin, []).append(listing)
        if not account.read and not account.other_venues and not is_firds(path):
            raise InputError(next(account.faults(), f"{path}: there are no instruments under the header"))
    merged = {isin: _merged(own) for isin, own in listings.items()}
    return {isin: fields for isin, fields in merged.items() if fields is not None}, accounts


def _merged(listings: list[Listing]) -> Fields | None:
    """Return an instrument's fields. If it has several venues, what differs between them goes under `venues`."""
    named = list(dict.fromkeys(listing.venue for listing in listings if listing.venue.market))
    # A row that names a market and none of its venues speaks of each of them.
    venues = [one for one in named if one.segment or not any(other.segment and one.may_be(other) for other in named)]
    entries = [entry for venue in venues or [Venue(None, None)] if (entry := _on_venue(listings, venue)) is not None]
    if len(entries) < 2:
        return entries[0] if entries else None
    shared = {key: cell for key, cell in entries[0].items() if all(other.get(key) == cell for other in entries)}
    own = [{key: cell for key, cell in entry.items() if key not in shared} for entry in entries]
    return shared | {VENUES: own}


def _on_venue(listings: list[Listing], venue: Venue) -> Fields | None:
    fields: Fields | None = None
    for listing in listings:
        if venue.may_be(listing.venue):
            fields = None if listing.fields is None else overlaid(fields or {}, listing.fields)
    if fields is None:
        return None
    # A later row that names no venue of the market must not blur the one that this is.
    fields |= {"segment": venue.segment} if venue.segment else {}
    fields |= {"market": venue.market} if venue.market and "market" not in fields else {}
    return {key: cell for key, cell in fields.items() if cell is not None}
