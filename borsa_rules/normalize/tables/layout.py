"""The shape of a table: its header, which columns hold labels, bands and values, and each row's cells."""

from dataclasses import dataclass, field
from itertools import pairwise

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.document import Cell, Table
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.tables.cells import Entry


@dataclass(eq=False)
class Column:
    """`role` is `label`, `axis` (bands of `axis`), `gloss` (a description), `former`, `prose` or `value`."""

    headers: list[Entry] = field(default_factory=list)
    axis: str | None = None
    axis_header: Entry | None = None
    # The bands that its own headers give, as in a column for 5 to 7 days.
    header_bands: list[tuple[str, Entry]] = field(default_factory=list)
    role: str = "label"

    def has_cue(self, cue: str) -> bool:
        return any(cue in header.sense.cues for header in self.headers)


@dataclass
class Row:
    """Each cell with its column. In a `garbled` row the cells could not be lined up with the header."""

    entries: list[Entry]
    values: list[tuple[Column, Entry]] = field(default_factory=list)
    others: list[tuple[Column, Entry]] = field(default_factory=list)
    garbled: bool = False

    @property
    def spans_table(self) -> bool:
        return len(self.entries) > 1 and len(set(self.entries)) == 1


def _are_twins(left: Column, right: Column) -> bool:
    return left.role == right.role == "value" and bool(left.headers) and left.headers == right.headers


class Layout:
    def __init__(self, table: Table, lexicon: Lexicon, pairs: bool) -> None:
        self.entries = {cell: Entry.read(cell, lexicon) for cell in table.cells}
        grid = [[self.entries[cell] for cell in row] for row in table.rows]
        grid = [row for row in grid if not all(entry.blank for entry in row)]
        self.columns = [Column() for _ in table.rows[0]]
        while grid and not self._starts_body(grid[0], last=len(grid) == 1):
            self._add_header(grid.pop(0))
        # Whether a cell such as `900-95` is an upper and a lower limit.
        self.pairs = pairs or any(column.has_cue("up_down") for column in self.columns)
        headers = {header for column in self.columns for header in column.headers}
        nothing = Entry.read(Cell((), table.rows[0][0].place), lexicon)
        grid = [[nothing if entry in headers else entry for entry in row] for row in grid]
        self._assign_roles(grid)
        self.rows = []
        above: list[Entry] = []
        for entries in grid:
            above = self._with_stubs(entries, above)
            self.rows.append(self._row(above))
            remarks = [entry for entry in entries if entry not in above and not entry.blank]
            self.rows[-1].others += [(Column(role="prose"), entry) for entry in remarks]

    @property
    def duties(self) -> bool:
        """A table of market makers' duties mixes figures with prose; what cannot be typed joins the prose."""
        return any(column.role == "prose" for column in self.columns)

    def _starts_body(self, row: list[Entry], last: bool) -> bool:
        first = not any(column.headers for column in self.columns)
        if self.columns[0].axis and row[0].band:
            return True
        # A row that names instruments and then says something unknown of them is no header.
        named = (
            not first
            and any("instrument" in scope for scope in row[0].sense.cases)
            and row[0] not in self.columns[0].headers
        )
        unknown = any(one.sense.doubts and not one.sense.has_facts and not one.sense.measures for one in row[1:])
        if named and (unknown or last):
            return True
        return any(
            entry.valued and not (column.axis and entry.band) and not (first and entry.pointer)
            for column, entry in zip(self.columns, row, strict=True)
        )

    def _add_header(self, row: list[Entry]) -> None:
        parents = [list(column.headers) for column in self.columns]
        for index, (column, entry) in enumerate(zip(self.columns, row, strict=True)):
            if index and entry.blank and entry.cell.maybe_merged and parents[index] == parents[index - 1]:
                entry = row[index] = row[index - 1]
            # After "from", a lone "A" is the Italian for "to".
            is_to = (
                index
                and row[index - 1] is not entry
                and row[index - 1].is_word("from")
                and len(entry.passage.tokens) == 1
            )
            if entry.blank or entry in column.headers or is_to:
                continue
            column.headers.append(entry)
            if column.axis and entry.band:
                column.header_bands.append((column.axis, entry))
                column.axis = None
            elif axes := {mention.term.axis for mention in entry.axes}:
                column.axis, column.axis_header = axes.pop(), entry
                if axes:
                    entry.sense.doubts.append("two kinds of band in one header")
            elif entry.sense.has_facts and any(scope.bands for scope in entry.sense.cases):
                column.axis = None

    def _assign_roles(self, body: list[list[Entry]]) -> None:
        renewed = any(column.has_cue("new") for column in self.columns)
        for index, column in enumerate(self.columns):
            entries = [row[index] for row in body if not row[index].blank and len(set(row)) > (len(row) > 1)]
            banded = sum(entry.band is not None for entry in entries)
            valued = sum(entry.valued and not entry.dash for entry in entries)
            # A title over the whole table says nothing of one column.
            own = [
                one
                for one in column.headers
                if len(self.columns) == 1 or not all(one in other.headers for other in self.columns)
            ]
            names = {name for header in own for options in header.sense.measures for name in options}
            if column.has_cue("former") and not renewed:
                column.headers[-1].sense.doubts.append("a former value with no new one")
            if column.has_cue("gloss"):
                column.role = "gloss"
            elif column.has_cue("former") and renewed:
                column.role = "former"
            elif any(name in PARAMETERS and PARAMETERS[name].units == ["text"] for name in names):
                column.role = "prose"
            elif column.axis and not names and (banded or not valued):
                column.role = "axis"
            elif any(
                entry.band and any(one.bracketed and one.unit == "days" for one in entry.figures) for entry in entries
            ):
                # Days with their length in months or years beside them can only be a residual life.
                column.role, column.axis = "axis", "residual_days"
            elif column.header_bands or self._holds_values(entries, named=bool(names)):
                column.role = "value"
        stub = next(
            (
                index
                for index, column in enumerate(self.columns)
                if column.role == "prose" or (column.role == "axis" and self.pairs)
            ),
            0,
        )
        for column in self.columns[:stub]:
            # Figures that slip or stand to the left of the duty, or of a matrix's bands, make no column of values.
            column.role = "label" if column.role == "value" else column.role
        for left, column in pairwise(self.columns):
            # A second column under one duty's header holds remarks on the first.
            if self.duties and _are_twins(left, column):
                column.role = "prose"

    def _holds_values(self, entries: list[Entry], named: bool) -> bool:
        labels = sum(not entry.valued and entry.sense.has_facts for entry in entries)
        values = sum(entry.valued and (named or not self._is_wordy_label(entry)) for entry in entries)
        only_dashes = values == sum(entry.dash for entry in entries)
        return values >= labels and bool(values or (named and entries)) and not (only_dashes and labels)

    @staticmethod
    def _is_wordy_label(entry: Entry) -> bool:
        return (
            entry.sense.has_facts
            and not entry.sense.measures
            and not any(one.unit or one.measure for one in entry.figures)
            and not entry.status
        )

    def _with_stubs(self, entries: list[Entry], above: list[Entry]) -> list[Entry]:
        """Empty cells at the start of a row continue the labels above."""
        filled = list(entries)
        for index, (column, entry) in enumerate(zip(self.columns, entries, strict=True)):
            # Beside duties, a label that names nobody is a remark on the one above.
            remark = self.duties and column.role == "label" and not (entry.blank or entry.dash or entry.sense.has_facts)
            if not (above and (remark or entry.blank)) or column.role in ("axis", "value"):
                if self.duties and column.role == "label":
                    above = above if entry.blank or (above and entry is above[index]) else []
                    continue
                break
            filled[index] = above[index]
        return filled

    def _row(self, entries: list[Entry]) -> Row:
        row = Row(entries)
        placed = list(zip(self.columns, entries, strict=True))
        own = [pair for index, pair in enumerate(placed) if pair[1] not in entries[:index]]
        if not row.spans_table and (self._has_slipped(placed) or any(self._misfits(*pair) for pair in own)):
            realigned = self._realigned(entries)
            placed, row.garbled = realigned or placed, realigned is None
        for index, (column, entry) in enumerate(placed):
            twin = index and _are_twins(placed[index - 1][0], column)
            if column.role != "value":
                row.others.append((column, entry))
            elif entry.sense.has_facts and any(entry is label for _, label in row.others):
                continue  # A label that runs on under the values.
            elif not (twin and (entry.blank or entry is placed[index - 1][1])):
                row.values.append((column, entry))
        return row

    @staticmethod
    def _has_slipped(placed: list[tuple[Column, Entry]]) -> bool:
        """The first value is missing, and a spare column at the end holds one too many."""
        values = [(column, entry) for column, entry in placed if column.role == "value"]
        return (
            len(values) > 2
            and values[0][1].blank
            and _are_twins(values[-2][0], values[-1][0])
            and not values[-1][1].blank
        )

    def _misfits(self, column: Column, entry: Entry) -> bool:
        if entry.blank or entry.dash:
            return False
        if column.role == "value":
            unpaired = self.pairs and len(entry.figures) != 2 and entry.band is not None
            return unpaired or (
                not entry.valued and entry.sense.has_facts and not entry.sense.doubts and not entry.sense.measures
            )
        if self.pairs and column.role == "label" and entry.band:
            return True
        short_value = entry.valued and (bool(entry.status) or len(entry.items) == len(entry.figures))
        return short_value and (
            column.role == "label"
            or (column.role == "axis" and entry.band is None and not entry.sense.doubts and len(entry.figures) < 2)
        )

    def _realigned(self, entries: list[Entry]) -> list[tuple[Column, Entry]] | None:
        """Values keep their order when a row slips, so they are matched from the right, if their count is right."""
        filled = [entry for entry in dict.fromkeys(entries) if entry.passage.tokens]
        wanted = list(
            {
                tuple(column.headers) or index: column
                for index, column in enumerate(self.columns)
                if column.role == "value"
            }.values()
        )
        rest, values = filled[: -len(wanted) or None], filled[-len(wanted) :]
        if not wanted or len(values) < len(wanted) or not all(entry.valued for entry in values):
            return None
        axes = [column for column in self.columns if column.role == "axis"]
        prose = next((column for column in self.columns if column.role == "prose"), None)
        label = next((column for column in self.columns if column.role == "label"), Column())
        placed = []
        for entry in rest:
            if entry.band and axes:
                placed.append((axes.pop(0), entry))
            elif prose or not entry.valued:
                placed.append((prose or label, entry))
            else:
                return None
        return placed + list(zip(wanted, values, strict=True))
