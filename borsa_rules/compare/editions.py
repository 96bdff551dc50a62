"""The edits between two editions: their outlines are aligned, and deepdiff compares what then stands side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from deepdiff import DeepDiff

from borsa_rules.compare.columns import Column, match_columns
from borsa_rules.compare.edit import Edit, EditSide, SetAside
from borsa_rules.compare.last_check import check_every_word
from borsa_rules.compare.matching import UnitMatch, match_units, with_moves, without_rebreaks
from borsa_rules.compare.outline import ComparedDocument, ComparedTable, Unit, outline_of, without_digits, wordings_of
from borsa_rules.compare.page_splits import without_repeated_headers, without_spills
from borsa_rules.compare.sections import match_sections
from borsa_rules.compare.words import Span, Wording, changed_spans
from borsa_rules.model.document import Cell, Document, Text

_KINDS = {"dictionary_item_added": "added", "dictionary_item_removed": "removed", "values_changed": "changed"}
_FOOTNOTES = -1


@dataclass(frozen=True)
class _SlotSide:
    wording: Wording
    texts: Sequence[Text]
    section: str

    def side(self, changed: Sequence[Span]) -> EditSide:
        return EditSide(self.wording.text, changed, self.texts, self.section)


@dataclass(frozen=True)
class _Slot:
    """A paragraph or a cell of each edition, side by side."""

    old: _SlotSide | None
    new: _SlotSide | None
    moved: bool = False
    row: str | None = None
    column: str | None = None


def compare_editions(old: Document, new: Document) -> tuple[list[Edit], SetAside]:
    """Return the edits in the order of the new edition, and the differences that are no edits.

    Footnotes come last, but for what only the last check found. Struck text counts as absent.
    """
    wordings, headings = wordings_of(old, new)
    outlines = outline_of(old, wordings, headings), outline_of(new, wordings, headings)
    edits = _aligned_edits(*outlines)
    missed, set_aside = check_every_word((old, new), outlines, wordings, edits)
    return edits + missed, set_aside


def _aligned_edits(old: ComparedDocument, new: ComparedDocument) -> list[Edit]:
    slots = list(_Slots(_matches(old, new)))
    before = {number: slot.old.wording.key for number, slot in enumerate(slots) if slot.old}
    after = {number: slot.new.wording.key for number, slot in enumerate(slots) if slot.new}
    report = DeepDiff(before, after, view="tree", threshold_to_diff_deeper=0)
    kinds = {level.path(output_format="list")[0]: _KINDS[name] for name, levels in report.items() for level in levels}
    return without_spills([edit for number, slot in enumerate(slots) if (edit := _edit(slot, kinds.get(number)))])


def _edit(slot: _Slot, kind: str | None) -> Edit | None:
    old, new = slot.old, slot.new
    if old and new:
        removed, added = changed_spans(old.wording, new.wording) if kind else ([], [])
        if not (removed or added or slot.moved):
            return None
        kind = "changed" if removed or added else "moved"
    else:
        removed, added = ([(0, len(piece.wording.text))] if piece else [] for piece in (old, new))
    assert kind
    return Edit(kind, old.side(removed) if old else None, new.side(added) if new else None, slot.row, slot.column)


def _matches(old: ComparedDocument, new: ComparedDocument) -> list[UnitMatch]:
    matches: list[UnitMatch] = []
    for part, sections in enumerate(match_sections(old.sections, new.sections)):
        own = match_units(sections.old, sections.new, part)
        if sections.moved and own:
            own[0].moved, own[0].carried = True, (sections.old, sections.new)
        matches += own
    matches = with_moves(without_rebreaks(matches) + match_units(old.footnotes, new.footnotes, _FOOTNOTES))
    for match in matches:
        match.moved = match.moved and not any(unit.footnote for unit in (*match.old, *match.new))
    return without_repeated_headers([match for match in matches if not _is_furniture(match, old, new)])


def _is_furniture(match: UnitMatch, old: ComparedDocument, new: ComparedDocument) -> bool:
    """A running header or a line of the contents that the reader knew for one in the other file only."""
    if bool(match.old) == bool(match.new):
        return False
    (unit, *_), aside = (match.old, new.furniture) if match.old else (match.new, old.furniture)
    return not unit.heading and without_digits(unit.wording) in aside


class _Slots:
    """Takes matched rows apart into cells. A merged cell is told of once."""

    def __init__(self, matches: list[UnitMatch]) -> None:
        self._matches = matches
        rows: dict[tuple[ComparedTable, ComparedTable], list[tuple[list[Cell], list[Cell]]]] = {}
        for match in matches:
            if grids := _grids(match):
                rows.setdefault(grids, []).append((match.old[0].row, match.new[0].row))
        self._columns = {grids: match_columns(*grids, paired) for grids, paired in rows.items()}
        self._paired: set[Text] = {
            cell
            for grids, paired in rows.items()
            for old, new in paired
            for index, other, _ in self._columns[grids]
            if index is not None and other is not None
            for cell in (old[index], new[other])
        }
        self._told: set[object] = set()

    def __iter__(self) -> Iterator[_Slot]:
        moving = None
        for match in self._matches:
            grids = _grids(match)
            if match.moved and grids and grids != moving:
                yield _Slot(_whole(match.old[:1], label=True), _whole(match.new[:1], label=True), True, "")
            moving = grids if match.moved else None
            if grids:
                yield from self._cells(match, grids)
            elif match.old and match.new:
                old, new = _whole(match.old), _whole(match.new)
                if match.carried:
                    old, new = (
                        replace(old, texts=_texts(match.carried[0])),
                        replace(new, texts=_texts(match.carried[1])),
                    )
                yield _Slot(old, new, match.moved)
            else:
                for unit in match.old + match.new:
                    yield from self._alone(unit, is_new=bool(match.new))

    def _alone(self, unit: Unit, is_new: bool) -> Iterator[_Slot]:
        if unit.grid is None:
            yield _Slot(None, _whole([unit])) if is_new else _Slot(_whole([unit]), None)
            return
        for index, cell in enumerate(unit.row):
            piece = _cell([unit], index)
            if piece and cell not in self._paired and self._is_untold(cell):
                old, new = (None, piece) if is_new else (piece, None)
                yield _Slot(old, new, False, unit.label.text, unit.grid.column(index))

    def _cells(self, match: UnitMatch, grids: tuple[ComparedTable, ComparedTable]) -> Iterator[_Slot]:
        columns = self._columns[grids]
        if _only_redrawn(match, columns):
            return
        for index, other, moved in columns:
            old, new = _cell(match.old, index), _cell(match.new, other)
            if not (old and new):
                # One reader saw a merge where the other saw an empty cell.
                lone, units, at = (old, match.old, index) if old else (new, match.new, other)
                if lone is None or at is None or _is_spanned(units[0], at):
                    continue
                if None in (index, other) and lone.texts[0] in self._paired:
                    continue
            if self._is_untold(tuple(piece.texts[0] if piece else None for piece in (old, new))):
                header = grids[1].column(other) if other is not None else grids[0].column(index or 0)
                yield _Slot(old, new, moved and self._is_untold((grids, index)), match.new[0].label.text, header)

    def _is_untold(self, key: object) -> bool:
        untold = key not in self._told
        self._told.add(key)
        return untold


def _grids(match: UnitMatch) -> tuple[ComparedTable, ComparedTable] | None:
    old, new = (units[0].grid if units else None for units in (match.old, match.new))
    return (old, new) if old and new else None


def _only_redrawn(match: UnitMatch, columns: list[Column]) -> bool:
    """The same cells in the same order, on a grid in which one reader saw more columns than the other."""
    regridded = any(None in column for column in columns)
    return regridded and match.is_exact


def _is_spanned(unit: Unit, index: int) -> bool:
    """Whether the cell here started in an earlier row or column."""
    return unit.row[index] not in unit.texts or unit.row.index(unit.row[index]) < index


def _whole(units: list[Unit], label: bool = False) -> _SlotSide:
    wording = Wording.joined([unit.label if label else unit.wording for unit in units])
    return _SlotSide(wording, _texts(units), units[0].section)


def _texts(units: list[Unit]) -> list[Text]:
    return [text for unit in units for text in unit.texts]


def _cell(units: list[Unit], index: int | None) -> _SlotSide | None:
    grid = units[0].grid
    if index is None or grid is None:
        return None
    cells = [cell for cell in dict.fromkeys(unit.row[index] for unit in units) if grid.wordings[cell].words]
    return (
        _SlotSide(Wording.joined([grid.wordings[cell] for cell in cells]), cells, units[0].section) if cells else None
    )
