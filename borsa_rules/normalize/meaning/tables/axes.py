"""The bands of a table, each column settled as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.conditions import BOTTOM, TOP, Ranges
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.header import ColumnMeaning, Holds
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout
from borsa_rules.normalize.words.bands import Band, settle
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in, unknown_words
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin

_OUT, _IN = (Decimal(-1), True), (Decimal(0), True)
_BY_MONEYNESS = {-1: Ranges.of((BOTTOM, _OUT)), 0: Ranges.of((_OUT, _IN)), 1: Ranges.of((_IN, TOP))}


def row_bands(layout: TableLayout) -> list[list[Sense]]:
    """For each row, a sense for each numeric fact. Two columns of one fact, as for two currencies, are alternatives."""
    by_fact: dict[str, list[list[Sense | None]]] = {}
    for group in _groups(layout.columns):
        by_fact.setdefault(group[0].axis or "", []).append(_read_group(group, layout.rows))
    return [
        [
            _either(senses)
            for groups in by_fact.values()
            if (senses := [found for group in groups if (found := group[index])])
        ]
        for index in range(len(layout.rows))
    ]


def header_sense(column: ColumnMeaning, header: CellContent) -> Sense:
    """The sense of a header, with the band that it gives its column."""
    sense = replace(header.sense, part=SenseOrigin.HEADER)
    above = column.headers[: column.headers.index(header)]
    if sense.strength == "weak" and sense.measures and sense.has_facts and any(outer.sense.measures for outer in above):
        # Under "Deviation", a header "above the LIS threshold" names cases, and no threshold.
        sense = sense.without_parameter()
    fact = next((fact for fact, entry in column.header_bands if entry is header), None)
    ranges = settle([header.band], fact)[0] if fact and header.band else None
    if not fact or ranges is None:
        return sense
    besides = [mention.scope for mention in mentions_in(header.items) if mention.term.alternative]
    own = [scope for scope in sense.cases if scope not in besides]
    return replace(sense, cases=(*narrow(own, [Scope({fact: ranges})]), *besides))


def _groups(columns: Sequence[ColumnMeaning]) -> list[list[ColumnMeaning]]:
    """A "from" and a "to" column under one header make one band."""
    groups: list[list[ColumnMeaning]] = []
    for column in (column for column in columns if column.holds == Holds.AXIS):
        below = column.headers[column.headers.index(column.axis_header) + 1 :] if column.axis_header else ()
        joins = groups and column.axis_header and groups[-1][0].axis_header is column.axis_header
        if joins and not any(header.sense.has_facts for header in below):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _read_group(group: list[ColumnMeaning], rows: Sequence[BodyRow]) -> list[Sense | None]:
    fact = group[0].axis or ""
    cells = [
        list(dict.fromkeys(entry for column, entry in row.others if column in group and not entry.blank))
        for row in rows
    ]
    cells = [[entry for entry in entries if not entry.omitted] for entries in cells]
    last = max((index for index, entries in enumerate(cells) if entries), default=0)
    bands = [_band(entries, len(group) > 1 and index == last) for index, entries in enumerate(cells)]
    bands = [band and _in_unit_of(group[0], band) for band in bands]
    ranges: dict[int, Ranges | None] = {}
    # Struck rows belong to the old table, and must not move the edges of the new one.
    for struck in (False, True):
        chosen = {index: band for index, band in enumerate(bands) if band and cells[index][-1].passage.struck == struck}
        ranges |= dict(zip(chosen, settle(list(chosen.values()), fact), strict=True))
    senses: list[Sense | None] = []
    for index, entries in enumerate(cells):
        if entries or any(bands[:index]):
            senses.append(_sense(group[0], entries, ranges.get(index) or _named_band(entries, fact)))
        else:
            senses.append(None)
    return senses


def _in_unit_of(column: ColumnMeaning, band: Band) -> Band:
    """Under "Residual life (years)", edges that have no unit of their own are years."""
    words = [mention for header in column.headers for mention in mentions_in(header.items)]
    scale = next((word.term.scale for word in words if word.term.unit == "days"), 1)
    if scale == 1:
        return band
    edges = {edge: replace(edge, unit="days", scale=Decimal(scale)) for edge in band.edges if not edge.unit}
    low, high = (edge and edges.get(edge, edge) for edge in (band.low, band.high))
    return replace(band, low=low, high=high)


def _sense(column: ColumnMeaning, entries: list[CellContent], found: Ranges | None) -> Sense:
    cases = [Scope({column.axis or "": found} if found else {})]
    for header in reversed(column.headers):
        cases = narrow(header.sense.cases, cases)
    for entry in entries if found else ():
        cases = narrow(entry.sense.cases, cases) if entry.band else cases
    senses = [entry.sense for entry in (*column.headers, *entries)]
    is_any = any(Cue.ALL in entry.sense.cues and len(entry.items) == 1 for entry in entries)
    no_band = [] if found or is_any else [" ".join(entry.passage.text for entry in entries) or "a row with no band"]
    # The band has used the ordinals and directions of its cell.
    in_cells = [word for entry in entries for word in (unknown_words(entry.items) if found else entry.sense.unread)]
    unread = (*column.doubts, *(word for header in column.headers for word in header.sense.unread), *in_cells, *no_band)
    restrictions = tuple(word for sense in senses for word in sense.restrictions)
    items = tuple(item for entry in (*column.headers[-1:], *entries) for item in entry.items)
    marks = tuple(mark for entry in entries for mark in entry.passage.marks)
    return Sense(
        tuple(cases), restrictions=restrictions, unread=unread, part=SenseOrigin.LABEL, items=items, marks=marks
    )


def _band(entries: list[CellContent], open_ended: bool) -> Band | None:
    bands = [entry.band for entry in entries if entry.figures]
    if len(bands) == 2 and bands[0] and bands[1] and all(band and len(band.edges) == 1 for band in bands):
        return Band(bands[0].edges[0], bands[1].edges[0], above=bands[0].above)
    if len(bands) != 1 or bands[0] is None:
        return None
    return replace(bands[0], high=None) if open_ended and bands[0].low is bands[0].high else bands[0]


def _named_band(entries: list[CellContent], fact: str) -> Ranges | None:
    """A band that a cell gives together with the name of its fact, or by a name alone: "out of the money"."""
    for entry in (entry for entry in entries if not entry.figures):
        if len(entry.sense.cases) == 1 and fact in entry.sense.cases[0]:
            ranges: Ranges = entry.sense.cases[0][fact]
            return ranges
        sides = {mention.term.direction for mention in mentions_in(entry.items) if mention.term.direction is not None}
        if len(sides) == 1 and fact == "strike_offset" and len(entries) == 1:
            return _BY_MONEYNESS[sides.pop()]
    return None


def _either(senses: list[Sense]) -> Sense:
    return replace(
        senses[0],
        cases=tuple(scope for sense in senses for scope in sense.cases),
        restrictions=tuple(word for sense in senses for word in sense.restrictions),
        unread=tuple(word for sense in senses for word in sense.unread),
        items=tuple(item for sense in senses for item in sense.items),
    )
