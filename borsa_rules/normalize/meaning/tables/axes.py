"""Reads the bands of a table, a whole column at a time."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.model.conditions import BOTTOM, TOP, Ranges
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import ColumnKind, ColumnMeaning
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout
from borsa_rules.normalize.words.bands import Band, ranges_of
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import mentions_in, unknown_words
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin

# The strike offsets for out of the money (-1), at the money (0) and in the money (1).
_OUT, _IN = (Decimal(-1), True), (Decimal(0), True)
_BY_MONEYNESS = {-1: Ranges.of((BOTTOM, _OUT)), 0: Ranges.of((_OUT, _IN)), 1: Ranges.of((_IN, TOP))}


def row_bands(layout: TableLayout) -> list[list[Sense]]:
    """Return each row's senses, one for each numeric fact. Two columns of one fact are alternatives."""
    by_fact: dict[str, list[list[Sense | None]]] = {}
    for group in _band_groups(layout.columns):
        by_fact.setdefault(group[0].axis or "", []).append(_read_group(group, layout.rows))
    result: list[list[Sense]] = [[] for _ in layout.rows]
    for groups in by_fact.values():
        for row_senses, alternatives in zip(result, zip(*groups, strict=True), strict=True):
            if senses := list(filter(None, alternatives)):
                row_senses.append(_any_of(senses))
    return result


def header_sense(column: ColumnMeaning, header: CellContent) -> Sense:
    """Return the sense of a header, with the band that it gives to its column."""
    sense = replace(header.sense, origin=SenseOrigin.HEADER)
    above = column.headers[: column.headers.index(header)]
    if sense.strength == "weak" and sense.measures and sense.has_facts and any(outer.sense.measures for outer in above):
        # Under "Deviation", a header "above the LIS threshold" selects cases, and does not name the threshold.
        sense = sense.without_parameter()
    fact = next((fact for fact, cell in column.header_bands if cell is header), None)
    if not fact or not header.band or (ranges := ranges_of([header.band], fact)[0]) is None:
        return sense
    additional = [mention.scope for mention in mentions_in(header.items) if mention.term.alternative]
    cases = [scope for scope in sense.cases if scope not in additional]
    return replace(sense, cases=(*narrow(cases, [Scope({fact: ranges})]), *additional))


def _band_groups(columns: Sequence[ColumnMeaning]) -> list[list[ColumnMeaning]]:
    """Return the columns of bands in groups. A "from" and a "to" column under one header are one group."""
    groups: list[list[ColumnMeaning]] = []
    for column in (column for column in columns if column.kind == ColumnKind.BANDS):
        below = column.headers[column.headers.index(column.axis_header) + 1 :] if column.axis_header else ()
        joins = groups and column.axis_header and groups[-1][0].axis_header is column.axis_header
        if joins and not any(header.sense.has_facts for header in below):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _read_group(group: list[ColumnMeaning], rows: Sequence[BodyRow]) -> list[Sense | None]:
    """Return each row's band in a group of columns. A row above the first band has none."""
    fact = group[0].axis or ""
    cells_by_row = [_cells_in(group, row) for row in rows]
    last = max((at for at, cells in enumerate(cells_by_row) if cells), default=0)
    bands = {
        at: _in_header_unit(group[0], band)
        for at, cells in enumerate(cells_by_row)
        if (band := _band(cells, open_ended=len(group) > 1 and at == last))
    }
    ranges = _ranges_by_row(bands, {at for at in bands if cells_by_row[at][-1].passage.struck}, fact)
    first = min(bands, default=len(rows))
    return [
        _band_sense(group[0], cells, ranges.get(at) or _named_band(cells, fact)) if cells or at > first else None
        for at, cells in enumerate(cells_by_row)
    ]


def _cells_in(group: list[ColumnMeaning], row: BodyRow) -> list[CellContent]:
    cells = dict.fromkeys(cell for column, cell in row.others if column in group)
    return [cell for cell in cells if not cell.is_blank and not cell.is_omitted]


def _ranges_by_row(bands: dict[int, Band], struck: set[int], fact: str) -> dict[int, Ranges | None]:
    """Return the range of each band. Struck rows are the old table's, and must not move the edges of the new one."""
    ranges: dict[int, Ranges | None] = {}
    for rows in (sorted(bands.keys() - struck), sorted(struck)):
        ranges.update(zip(rows, ranges_of([bands[at] for at in rows], fact), strict=True))
    return ranges


def _in_header_unit(column: ColumnMeaning, band: Band) -> Band:
    """Return the band in its header's unit: under "Residual life (years)", bare edges are years."""
    words = [mention for header in column.headers for mention in mentions_in(header.items)]
    scale = next((word.term.scale for word in words if word.term.unit == "days"), 1)
    if scale == 1:
        return band
    edges = {edge: replace(edge, unit="days", scale=Decimal(scale)) for edge in band.edges if not edge.unit}
    low, high = (edge and edges.get(edge, edge) for edge in (band.low, band.high))
    return replace(band, low=low, high=high)


def _band_sense(column: ColumnMeaning, cells: list[CellContent], ranges: Ranges | None) -> Sense:
    cases = [Scope({column.axis or "": ranges} if ranges else {})]
    for header in reversed(column.headers):
        cases = narrow(header.sense.cases, cases)
    for cell in cells:
        if ranges and cell.band:
            cases = narrow(cell.sense.cases, cases)
    unread = [*column.doubts, *(word for header in column.headers for word in header.sense.unread)]
    return Sense(
        tuple(cases),
        restrictions=tuple(word for cell in (*column.headers, *cells) for word in cell.sense.restrictions),
        unread=(*unread, *_unread_in_band(cells, ranges)),
        origin=SenseOrigin.LABEL,
        items=tuple(item for cell in (*column.headers[-1:], *cells) for item in cell.items),
        marks=tuple(mark for cell in cells for mark in cell.passage.marks),
    )


def _unread_in_band(cells: list[CellContent], ranges: Ranges | None) -> list[str]:
    if ranges:
        # The band has used the ordinals and directions of its cells.
        return [word for cell in cells for word in unknown_words(cell.items)]
    unread = [word for cell in cells for word in cell.sense.unread]
    if not any(Cue.ALL in cell.sense.cues and len(cell.items) == 1 for cell in cells):
        unread.append(" ".join(cell.passage.text for cell in cells) or "a row with no band")
    return unread


def _band(cells: list[CellContent], *, open_ended: bool) -> Band | None:
    """Return the band that one or two cells give. If it is `open_ended`, a single number is its lower edge."""
    bands = [cell.band for cell in cells if cell.figures]
    if len(bands) == 2 and bands[0] and bands[1] and all(band and len(band.edges) == 1 for band in bands):
        return Band(bands[0].edges[0], bands[1].edges[0], above=bands[0].above)
    if len(bands) != 1 or bands[0] is None:
        return None
    return replace(bands[0], high=None) if open_ended and not bands[0].is_range else bands[0]


def _named_band(cells: list[CellContent], fact: str) -> Ranges | None:
    """Return the range of a cell that names its own fact ("leverage above 2") or a moneyness ("out of the money")."""
    for cell in (cell for cell in cells if not cell.figures):
        if len(cell.sense.cases) == 1 and fact in cell.sense.cases[0]:
            ranges: Ranges = cell.sense.cases[0][fact]
            return ranges
        sides = {mention.term.direction for mention in mentions_in(cell.items) if mention.term.direction is not None}
        if len(sides) == 1 and fact == "strike_offset" and len(cells) == 1:
            return _BY_MONEYNESS[sides.pop()]
    return None


def _any_of(senses: list[Sense]) -> Sense:
    return replace(
        senses[0],
        cases=tuple(scope for sense in senses for scope in sense.cases),
        restrictions=tuple(word for sense in senses for word in sense.restrictions),
        unread=tuple(word for sense in senses for word in sense.unread),
        items=tuple(item for sense in senses for item in sense.items),
    )
