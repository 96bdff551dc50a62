"""A desk's settings, and how they fill a row's blanks. In reference data, an ISIN may have an entry for each venue."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from .errors import QueryError, show, unknown
from .fields import PER_ORDER
from .keys import Cells, given_cells, split_keys
from .open_facts import is_open, merged_cells, values_of
from .rulebook import Rulebook
from .scalars import fold

# ISIN, in capitals, to the fields of that instrument.
Instruments = Mapping[str, Mapping[str, object]]

# The key of an instrument's entry that lists its fields on each of several venues.
VENUES = "venues"
# The segments of this market are separate venues, each with its own MIC and its own prices.
_SPLIT_MARKET = "bit_eq_mtf"
# The fields that are the same on every venue where an instrument trades, unlike its prices, sizes and limits.
_ON_ANY_VENUE = (
    *("instrument", "etf_class", "underlying", "leverage", "style", "issuer_country", "multiplier", "spac"),
    *("maturity", "residual_days", "days_to_expiry", "daily_transactions", "liquid"),
)


class DeskSettings(NamedTuple):
    """A desk's settings. A row's cells override its instrument's reference data, which overrides `defaults`."""

    instruments: Instruments | None = None
    required: tuple[str, ...] = ()
    defaults: Mapping[str, object] = MappingProxyType({})

    def filled_cell(self, cells: Cells, name: str) -> object:
        """Return a row's cell or, if that is blank, the one that its instrument or the defaults give."""
        listed = (self.instruments or {}).get(str(cells.get("isin")).upper(), {})
        return cells.get(name) or listed.get(name) or self.defaults.get(name)


def read_settings(book: Rulebook, instruments: Instruments | None, require: str | Iterable[str]) -> DeskSettings:
    if instruments is not None and not isinstance(instruments, Mapping):
        raise QueryError("instruments: give a mapping from ISIN to fields, as load_instruments makes of a file")
    required = tuple(fold(str(name)).rstrip(".") for name in ([require] if isinstance(require, str) else require))
    for name in required:
        if name not in book.parameters and name not in book.families:
            raise unknown("family", name, book.families)
    return DeskSettings(instruments, required)


class Venue(NamedTuple):
    market: str | None
    segment: str | None

    def may_be(self, other: "Venue") -> bool:
        return all(None in pair or pair[0] == pair[1] for pair in zip(self, other, strict=True))


def venue_of(book: Rulebook, cells: Mapping[str, object]) -> Venue:
    """Return the venue that the `market` and `segment` cells name, resolving aliases such as a MIC."""
    named = {key: cells[key] for key in ("market", "segment") if key in cells and not is_open(cells[key])}
    profile = book.vocabulary.settle(named)[0]
    return Venue(profile.market, profile.only("segment") if profile.market == _SPLIT_MARKET else None)


def with_reference_data(book: Rulebook, given: Cells, settings: DeskSettings) -> tuple[list[Cells], str | None]:
    """Return the cells with their blanks filled, once for each venue that the row may be for.

    The second item is the row's ISIN if it is missing from the reference data, and otherwise None.
    """
    cells = merged_cells(settings.defaults, given) if settings.defaults else given
    if settings.instruments is None or "isin" not in cells:
        return [cells], None
    isin = str(cells["isin"]).strip().upper()
    if (listed := settings.instruments.get(isin)) is None:
        return [cells], isin
    entries = _entries(book, isin, listed)
    if len(entries) > 1 or "market" in given:
        entries = _for_venue(book, entries, given, settings.defaults)
    rows = [merged_cells(entry, _without_wider_kind(book, given, entry), widen=True) for entry in entries]
    if settings.defaults:
        rows = [merged_cells(settings.defaults, row) for row in rows]
    return rows, None


def _without_wider_kind(book: Rulebook, given: Cells, entry: Cells) -> Cells:
    """Drop the row's `instrument` if the reference data is more precise, such as `leverage_a` for "certificate"."""
    if "instrument" not in given or "instrument" not in entry:
        return given
    narrower = book.vocabulary.may_stand_for("instrument", fold(str(given["instrument"])))
    is_wider = narrower.issuperset(values_of(entry["instrument"]))
    return {key: cell for key, cell in given.items() if key != "instrument"} if is_wider else given


def _entries(book: Rulebook, isin: str, listed: object) -> list[Cells]:
    """Return an instrument's cells on each of its venues."""
    if not isinstance(listed, Mapping) or not _is_list_of_mappings(venues := listed.get(VENUES) or [{}]):
        raise QueryError(f"instruments: the entry for {show(isin)} is not a mapping of field to value")
    entries = [given_cells(book, split_keys(book, {**listed, **venue})[0]) for venue in venues]
    return [{key: cell for key, cell in entry.items() if key not in PER_ORDER} for entry in entries]


def _is_list_of_mappings(venues: object) -> bool:
    return isinstance(venues, list) and all(isinstance(venue, Mapping) for venue in venues)


def _for_venue(book: Rulebook, entries: list[Cells], given: Cells, defaults: Mapping[str, object]) -> list[Cells]:
    """Return the entries for the row's venue. If the row names another market, keep only `_ON_ANY_VENUE` fields."""
    wanted = venue_of(book, given if "market" in given else {**defaults, **given})
    matching = [entry for entry in entries if wanted.may_be(venue_of(book, entry))]
    if matching or "market" not in given:
        # The entry's `market` may imply a segment, which would be lost when the row's `market` overrides it.
        return [_with_segment(book, entry) for entry in matching or entries]
    first, *others = entries
    shared = [key for key in _ON_ANY_VENUE if key in first and all(other.get(key) == first[key] for other in others)]
    return [{key: first[key] for key in shared}]


def _with_segment(book: Rulebook, entry: Cells) -> Cells:
    if "segment" in entry or "market" not in entry or is_open(entry["market"]):
        return entry
    segment = book.vocabulary.settle({"market": entry["market"]})[0].only("segment")
    return entry | {"segment": segment} if segment else entry
