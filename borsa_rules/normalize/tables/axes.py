"""The bands of a table, each column settled as a whole."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.conditions import Ranges
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.bands import Band, settle
from borsa_rules.normalize.passage import Mention
from borsa_rules.normalize.qualifiers import narrow
from borsa_rules.normalize.sense import Sense
from borsa_rules.normalize.tables.cells import Entry
from borsa_rules.normalize.tables.layout import Column, Layout, Row

_CENTRE = Ranges.of(((Decimal(-1), True), (Decimal(0), True)))


def row_bands(layout: Layout) -> list[list[Sense]]:
    """For each row, a sense for each numeric fact. Two columns of one fact, as for two currencies, are alternatives."""
    by_fact: dict[str, list[list[Sense | None]]] = {}
    for group in _groups(layout.columns):
        by_fact.setdefault(group[0].axis or "", []).append(_read_group(group, layout.rows))
    return [
        [
            _either(senses)
            for groups in by_fact.values()
            if (senses := [one for group in groups if (one := group[index])])
        ]
        for index in range(len(layout.rows))
    ]


def header_sense(column: Column, header: Entry) -> Sense:
    """The sense of a header, with the band that it gives its column."""
    fact = next((fact for fact, entry in column.header_bands if entry is header), None)
    if not fact or not header.band:
        return header.sense
    ranges = settle([header.band], fact)[0]
    if ranges is None:
        return header.sense
    _use(header)
    besides = [item.scope for item in header.items if isinstance(item, Mention) and item.term.alternative]
    own = [scope for scope in header.sense.cases if scope not in besides]
    return replace(header.sense, cases=[*narrow(own, [Scope({fact: ranges})]), *besides])


def _groups(columns: Sequence[Column]) -> list[list[Column]]:
    """A "from" and a "to" column under one header make one band."""
    groups: list[list[Column]] = []
    for column in columns:
        if column.role == "axis":
            below = column.headers[column.headers.index(column.axis_header) + 1 :] if column.axis_header else []
            joins = groups and column.axis_header and groups[-1][0].axis_header is column.axis_header
            if joins and not any(header.sense.has_facts for header in below):
                groups[-1].append(column)
            else:
                groups.append([column])
    return groups


def _read_group(group: list[Column], rows: Sequence[Row]) -> list[Sense | None]:
    fact = group[0].axis or ""
    cells = [
        list(dict.fromkeys(entry for column, entry in row.others if column in group and not entry.blank))
        for row in rows
    ]
    bands = [_band(entries, len(group) > 1 and row is rows[-1]) for entries, row in zip(cells, rows, strict=True)]
    ranges: dict[int, Ranges | None] = {}
    # Struck rows belong to the old table, and must not move the edges of the new one.
    for struck in (False, True):
        chosen = {index: band for index, band in enumerate(bands) if band and cells[index][-1].passage.struck == struck}
        ranges |= dict(zip(chosen, settle(list(chosen.values()), fact), strict=True))
    headers = [scope for header in group[0].headers for scope in [header.sense.cases]]
    senses: list[Sense | None] = []
    for index, entries in enumerate(cells):
        found = ranges.get(index) or _named_band(entries, fact)
        if not entries and not any(bands[:index]):
            senses.append(None)
            continue
        cases = [Scope({fact: found} if found else {})]
        for outer in reversed(headers):
            cases = narrow(outer, cases)
        for entry in entries if found else ():
            _use(entry)
            cases = narrow(entry.sense.cases, cases) if entry.band else cases
        doubts = [word for entry in [*group[0].headers, *entries] for word in entry.sense.doubts]
        unread = [] if found else [" ".join(entry.passage.text for entry in entries) or "a row with no band"]
        senses.append(Sense(cases, doubts=doubts + unread))
    return senses


def _band(entries: list[Entry], open_ended: bool) -> Band | None:
    bands = [entry.band for entry in entries if entry.figures]
    if len(bands) == 2 and bands[0] and bands[1] and all(band and len(band.edges) == 1 for band in bands):
        return Band(bands[0].edges[0], bands[1].edges[0], above=bands[0].above)
    if len(bands) != 1 or bands[0] is None:
        return None
    return replace(bands[0], high=None) if open_ended and bands[0].low is bands[0].high else bands[0]


def _named_band(entries: list[Entry], fact: str) -> Ranges | None:
    """A band that a cell gives together with the name of its fact, or by a name alone."""
    for entry in entries:
        if not entry.figures and len(entry.sense.cases) == 1 and fact in entry.sense.cases[0]:
            ranges: Ranges = entry.sense.cases[0][fact]
            return ranges
        if any(isinstance(item, Mention) and item.term.direction == 0 for item in entry.items) and not entry.figures:
            return _CENTRE if fact == "strike_offset" and len(entries) == 1 else None
    return None


def _use(entry: Entry) -> None:
    for figure in entry.figures:
        figure.use = "length of its band in words" if figure.bracketed and figure.unit == "days" else "condition"


def _either(senses: list[Sense]) -> Sense:
    return Sense(
        [scope for sense in senses for scope in sense.cases], doubts=[word for sense in senses for word in sense.doubts]
    )
