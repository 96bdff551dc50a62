"""Reads a table row by row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from borsa_rules.model.catalog import catalog
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, stated, the_rest, used_as
from borsa_rules.normalize.meaning.sentences import in_context, read_duty, read_former_text
from borsa_rules.normalize.meaning.subordinate_clauses import taken_apart
from borsa_rules.normalize.meaning.tables.axes import header_sense, row_bands
from borsa_rules.normalize.meaning.tables.cells import CellContent
from borsa_rules.normalize.meaning.tables.columns import Neighbours
from borsa_rules.normalize.meaning.tables.duties import duty_senses, read_series
from borsa_rules.normalize.meaning.tables.header import ColumnMeaning, Holds
from borsa_rules.normalize.meaning.tables.labels import date_sense, label_sense, unused_sides
from borsa_rules.normalize.meaning.tables.rows import BodyRow, TableLayout, layout_of
from borsa_rules.normalize.meaning.values import named_by, read_prose, read_value, value_figures
from borsa_rules.normalize.outline.nodes import OutlineTable
from borsa_rules.normalize.words.bands import settle
from borsa_rules.normalize.words.binding import bind_bands
from borsa_rules.normalize.words.cues import Aspect, Cue, Use
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of

_USES = {Holds.FORMER: Use.FORMER, Holds.GLOSS: Use.DESCRIPTION}


@dataclass(frozen=True)
class _CellValue:
    """A cell of values where it stands. An empty cell that continues another has that one as its `entry`."""

    column: ColumnMeaning
    entry: CellContent
    context: Context
    struck: bool


def read_table(table: OutlineTable, context: Context) -> list[Reading]:
    layout = layout_of(table, context.has_cue(Cue.UP_DOWN))
    named = [(column, entry) for row in layout.rows for column, entry in row.others if column.holds == Holds.LABEL]
    # "Intermediary" over a column of roles is their title, and no role itself.
    titles = {
        header
        for column, entry in named
        for header in column.headers
        if header.dimensions == {"role"} <= entry.dimensions
    }
    stubs = dict.fromkeys(
        header
        for column in layout.columns
        if column.holds == Holds.LABEL
        for header in column.headers
        if header not in titles
    )
    senses = (replace(header.sense.without_parameter(), units=(), part=SenseOrigin.HEADER) for header in stubs)
    context = replace(context.within(*senses), listed=True)
    columns = {column: Neighbours.of(column, layout) for column in layout.columns if column.holds == Holds.VALUE}
    readings: list[Reading] = []
    places: dict[CellContent, Context] = {}
    above: dict[ColumnMeaning, _CellValue] = {}
    headings: list[Sense] = []
    for number, (row, bands) in enumerate(zip(layout.rows, row_bands(layout), strict=True), 1):
        filled = [entry for entry in dict.fromkeys(row.entries) if not entry.blank]
        telling = any(entry.figures or (entry.sense.has_facts and not entry.sense.doubts) for entry in filled)
        if row.heading:
            headings, above = _under(headings, row, layout), {}
        elif all(entry.omitted or not entry.passage.tokens for entry in filled):
            above = {}
        elif telling or not bands or not all(entry.blank for _, entry in row.values):
            around = replace(context.within(*headings), row=number)
            labels = _labels(row, layout, around)
            labels += unused_sides(labels, bands)
            values = _values(row, around, [*labels, *bands], columns, above, bool(bands), layout)
            above |= {value.column: value for value in values}
            places |= {entry: value.context for (_, entry), value in zip(row.values, values, strict=True)}
            places |= {entry: around.within(*labels, *bands) for _, entry in row.others}
            found = [reading for value in values for reading in _read_cell(value, row, columns[value.column], layout)]
            found += _left_the_row(row, found) + [reading for value in values for reading in _in_header(value)]
            readings += found + _read_others(row, around.within(*labels), bands, found, layout)
    readings += [
        reading for column in layout.columns for _, header in column.header_bands
        for reading in used_as(Use.CONDITION, header.figures, context)
    ]  # fmt: skip
    by_cell: dict[object, list[Reading]] = {}
    for reading in readings:
        for origin in dict.fromkeys(figure.origin for figure in reading.figures):
            by_cell.setdefault(origin, []).append(reading)
    for entry in layout.entries:
        readings += the_rest(
            entry.value_items(layout.pairs), by_cell.get(entry.passage.origin, []), places.get(entry, context)
        )
    return readings


def _in_header(value: _CellValue) -> list[Reading]:
    """The "last 10 minutes" of a header hold for each row under it."""
    figures = (figure for header in value.column.headers for figure in header.figures if figure.measure)
    return [
        reading
        for figure in figures
        for reading in read_value(figure, value.context.within(named_by(figure)))
        if value.entry.figures
    ]


def _left_the_row(row: BodyRow, values: Sequence[Reading]) -> list[Reading]:
    """In "class 1 ~~and class 2~~", the row's values end for class 2."""
    found = []
    for entry in (entry for column, entry in row.others if column.holds == Holds.LABEL and entry.passage.former):
        assert entry.passage.former
        former = sense_of(bind_bands(entry.passage.former.items, in_label=True), running=False, part=SenseOrigin.LABEL)
        gone = tuple(rest for scope in former.cases for rest in scope.minus_all(entry.sense.cases))
        if former.doubts or not gone or not all(set(scope) <= entry.dimensions for scope in gone):
            continue
        for value in (value for value in values if value.outcome and not value.spot.struck):
            senses = (
                replace(former, cases=gone) if sense.items == entry.items else sense for sense in value.context.senses
            )
            context = replace(value.context, senses=(), cases=(EVERYTHING,)).within(*senses)
            spot = replace(value.spot, struck=True)
            found.append(
                replace(value, spot=spot, context=context, outcome=value.old or value.outcome, old=None, former=True)
            )
    return found


def _under(headings: list[Sense], row: BodyRow, layout: TableLayout) -> list[Sense]:
    """A heading right under another is a part of it. Any other takes the place of the last of its kind."""
    assert row.heading
    sense = replace(row.heading.sense, part=SenseOrigin.HEADING)
    at = layout.rows.index(row)
    if at and layout.rows[at - 1].heading:
        return [*headings, sense]
    alike = [depth for depth, outer in enumerate(headings) if set(outer.cases[0]) & row.heading.dimensions]
    return [*headings[: alike[0] if alike else max(0, len(headings) - 1)], sense]


def _labels(row: BodyRow, layout: TableLayout, context: Context) -> list[Sense]:
    placed = list(dict.fromkeys(row.others))
    labels = [label_sense(column, entry, layout.duties) for column, entry in placed]
    if layout.has_countervalues:
        # Beside a row of countervalues, "Quantity (euro)" is a misprint, and no second countervalue.
        labels = [
            replace(sense, units=())
            if sense and Aspect.QUANTITY in sense.aspects and sense.units == ("currency",)
            else sense
            for sense in labels
        ]
    dates = [date_sense(column, entry, context) for column, entry in placed]
    return [sense for sense in (*labels, *dates) if sense] + (duty_senses(row) if layout.duties else [])


def _values(
    row: BodyRow,
    context: Context,
    labels: Sequence[Sense],
    columns: dict[ColumnMeaning, Neighbours],
    above: dict[ColumnMeaning, _CellValue],
    banded: bool,
    layout: TableLayout,
) -> list[_CellValue]:
    named = [entry for column, entry in row.others if column.holds in (Holds.LABEL, Holds.AXIS) and not entry.blank]
    struck = bool(named) and named[-1].passage.struck
    values: list[_CellValue] = []
    for column, entry in row.values:
        headers = [header_sense(column, header) for header in column.headers]
        dates = [sense for header in column.headers if (sense := date_sense(None, header, context))]
        units = () if any(sense.units for sense in labels) else columns[column].units
        own = Sense(units=units, unread=column.doubts, marks=entry.passage.marks)
        # A remark names the row's parameter only where the header names none.
        said = [
            sense
            for sense in labels
            if sense.part != SenseOrigin.REMARK or not any(found.measures for found in headers)
        ]
        value = _CellValue(column, entry, context.within(*headers, *dates, *said, own), struck)
        if entry.blank and entry.box.cell.maybe_merged and not banded:
            value = replace(
                value, entry=_continued(value, values[-1].entry if values else None, above.get(column), layout)
            )
        values.append(value)
    return values


def _continued(
    value: _CellValue, left: CellContent | None, above: _CellValue | None, layout: TableLayout
) -> CellContent:
    """The cell that an empty one continues, where the source does not show merges. Bands never share a value."""
    if left and left.status and not layout.duties and not left.dash and len(left.passage.tokens) > 2:
        return left
    if above and _names(above.context) == _names(value.context):
        return value.entry if any(figure.measure for figure in above.entry.passage.figures) else above.entry
    return left if left and above and not layout.duties else value.entry


def _names(context: Context) -> set[str]:
    return {parameter.name for parameter in parameters_in(context.targets())}


def _read_cell(value: _CellValue, row: BodyRow, neighbours: Neighbours, layout: TableLayout) -> list[Reading]:
    entry, context = value.entry, value.context
    passage = entry.passage
    if row.garbled:
        return _unreadable(context, entry, value.struck)
    if entry.omitted:
        return []
    if duty := read_duty(context.within(replace(entry.sense.trusted(), cases=(EVERYTHING,))), entry.sense, passage):
        return duty
    context = replace(context, adjusting=neighbours.adjust(context))
    spot = replace(FigurePlace.at(passage), struck=value.struck or passage.struck)
    figures = value_figures(entry.value_items(layout.pairs))
    if entry.status and (not figures or entry.status == "per_instrument"):
        found = _status(entry.status, context, spot) + used_as(Use.CHOICE, entry.figures, context)
    elif entry.pointer:
        found = [] if passage.tokens else read_prose([passage], parameters_in(context.targets("text")), context, spot)
    elif not figures or (layout.pairs and not all(figure.down or figure.fused or figure.sign for figure in figures)):
        found = [] if layout.duties and entry.blank else _unreadable(context, entry, value.struck)
    else:
        found = _read_figures(value, row, context, neighbours, layout)
        # The cell gives only the range of a duty, so the duty itself is set for each instrument.
        found += _status("per_instrument", context, spot) if Cue.RANGE in entry.sense.cues else []
    if passage.former and not context.adjusting:
        found += read_former_text(passage.former, context, layout.pairs)
    return found


def _read_figures(
    value: _CellValue, row: BodyRow, context: Context, neighbours: Neighbours, layout: TableLayout
) -> list[Reading]:
    entry = value.entry
    items = taken_apart(entry.value_items(layout.pairs), own_words=False).main
    found = []
    for figure, inner in in_context(items, value_figures(items), context):
        if former := _former_cell(value.column, row, layout):
            figure = figure.succeeding(replace(former.figures[0], struck=True))
        figure = replace(figure, struck=figure.struck or value.struck)
        found += read_value(figure, inner, neighbours.mark, neighbours.is_suspect(entry, figure))
    return found


def _former_cell(column: ColumnMeaning, row: BodyRow, layout: TableLayout) -> CellContent | None:
    """The old value that stands beside a new one, in a column of its own."""
    formers = [entry for placed, entry in row.others if placed.holds == Holds.FORMER]
    at = [placed for placed, _ in row.values].index(column)
    return formers[at] if len(formers) == len(row.values) and len(formers[at].figures) == 1 else None


def _status(status: str, context: Context, spot: FigurePlace) -> list[Reading]:
    found = context.targets()
    if not found:
        return [Reading(spot, Use.LEFT_OVER, context)] if any(map(str.isalpha, spot.printed)) or spot.struck else []
    return stated(context, parameters_in(found[:1]), Outcome(status), spot)


def _unreadable(context: Context, entry: CellContent, struck: bool) -> list[Reading]:
    parameters = parameters_in(context.targets())
    spot = replace(FigurePlace.at(entry.passage), struck=struck or entry.passage.struck)
    reading = Reading(spot, Use.VALUE, context, tuple(entry.figures), parameters, UNRESOLVED)
    return [replace(reading, problem=Code.UNREADABLE_VALUE)] if parameters else []


def _read_others(
    row: BodyRow, context: Context, bands: Sequence[Sense], values: list[Reading], layout: TableLayout
) -> list[Reading]:
    """The cells that hold no value: bands, descriptions, old values, and duties in prose."""
    found = []
    # Bands with no value beside them may be values under a header that was misread, so they stay left over.
    banded = bool(row.values or layout.duties) and any(scope.bands for sense in bands for scope in sense.cases)
    for column, entry in row.others:
        if column.holds == Holds.AXIS and banded:
            for figure in entry.figures:
                is_length = figure.bracketed and figure.unit == "days"
                found += used_as(Use.BAND_LENGTH if is_length else Use.CONDITION, [figure], context)
            found += _lowest_edge(column, entry, context)
        elif column.holds in _USES:
            # A figure that is changed is no mere description, whatever its header seems to say.
            for figure in entry.figures:
                is_changed = column.holds == Holds.GLOSS and figure.replaces and figure.use is None
                found += used_as(Use.LEFT_OVER if is_changed else _USES[column.holds], [figure], context)
    named = [entry for column, entry in row.others if column.holds in (Holds.LABEL, Holds.AXIS) and not entry.blank]
    if layout.duties:
        return found + read_series(row, context, values + found, bool(named) and named[-1].passage.struck)
    labelled = any(header.sense.has_facts for header in layout.columns[-1].headers)
    if not row.values and not labelled and len(named) > 1 and named[0].sense.has_facts and not context.own_words:
        # No column holds values, and the last is no label either: it says "same as warrants" or the like.
        outer = replace(context, senses=(), cases=(EVERYTHING,)).within(
            *(sense for sense in context.senses if sense.items != named[-1].items)
        )
        found += _unreadable(outer, named[-1], named[-1].passage.struck)
    return found


def _lowest_edge(column: ColumnMeaning, entry: CellContent, context: Context) -> list[Reading]:
    """A header such as "minimum loss" over bands makes the first band's lower edge a parameter."""
    axes = column.axis_header.axes if column.axis_header else []
    name = next((mention.term.lowest_edge for mention in axes if mention.term.lowest_edge), None)
    band = entry.band
    if not (name and band and band.low and band.high and (ranges := settle([band], column.axis or "")[0])):
        return []
    outcome = Outcome(unit="currency", amount=ranges.spans[0][0][0], currency="EUR")
    inner = context.within(*(header.sense for header in column.headers))
    return stated(inner, [catalog().parameters[name]], outcome, FigurePlace.of(band.low))
