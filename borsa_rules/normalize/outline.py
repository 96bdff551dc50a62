"""Walks one language's text, keeping track of the headings and lead-ins that each line stands under."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.model.document import Block, Cell, Table
from borsa_rules.normalize.bands import bind_bands
from borsa_rules.normalize.clauses import read_running_text
from borsa_rules.normalize.context import Context
from borsa_rules.normalize.effective import OwnDates
from borsa_rules.normalize.flow import Line, flow
from borsa_rules.normalize.headings import HEADINGS, Frame, close_frames, close_spent, kind_of, passed_on
from borsa_rules.normalize.ledger import Ledger
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.paragraphs import Paragraphs
from borsa_rules.normalize.passage import Passage, pieces_of
from borsa_rules.normalize.sense import Sense, sense_of
from borsa_rules.normalize.tables.reader import read_table
from borsa_rules.normalize.tokens import Figure
from borsa_rules.normalize.values import value_figures


class Outline:
    def __init__(self, ledger: Ledger, lexicon: Lexicon) -> None:
        self._ledger, self._lexicon = ledger, lexicon
        self._rulebook = ledger.identity.series == "rulebook"
        self._paragraphs = Paragraphs(ledger, lexicon)
        self._stack: list[Frame] = []
        self._in_body = False
        self.dates = OwnDates(ledger.identity.published)
        self.preamble: list[Passage] = []
        self.cells_read: set[Cell] = set()

    def read(self, blocks: Sequence[Block]) -> None:
        entries = flow(blocks, self._rulebook, self._lexicon)
        notes = [Passage(one.pieces, self._lexicon) for one in entries if isinstance(one, Line) and one.footnote]
        self.dates.note(notes)
        for entry in entries:
            self._ledger.block += 1
            if isinstance(entry, Table):
                self._table(entry)
            elif not entry.footnote:
                self._line(entry)
        for note in notes:
            self._footnote(note)

    def read_preamble(self) -> None:
        """For a Notice with nothing attached, which can only say what changes in its own words."""
        for passage in self.preamble:
            self._ledger.block += 1
            items = bind_bands(passage.items, ordinals=False)
            read_running_text(items, passage, Context(), self._ledger)
            if passage.looks_like_limits:
                self._ledger.account(Context().within(sense_of(items, running=True)), passage)

    @property
    def _context(self) -> Context:
        return self._stack[-1].context if self._stack else Context()

    def _table(self, table: Table) -> None:
        context = self._context
        if not self._in_body or (self._rulebook and not context.in_parameter_section):
            cells = [Passage(pieces_of(cell), self._lexicon) for cell in table.cells]
            measured = context.targets() or any(sense_of(cell.items, running=True).measures for cell in cells)
            if not any(cell.looks_like_limits for cell in cells) and not (context.markets and measured):
                self.preamble += [] if self._in_body else cells
                return
        stated = len(self._ledger.statements)
        read_table(table, context, self._ledger, self._lexicon, self.dates)
        if len(self._ledger.statements) > stated:
            self.cells_read.update(table.cells)
        for frame in self._stack:
            frame.spent = True

    def _line(self, line: Line) -> None:
        passage = Passage(line.pieces, self._lexicon)
        items = bind_bands(passage.items, ordinals=False)
        sense = sense_of(items, running=True)
        if "omission" in sense.cues and len(items) == 1:
            return
        if "guide_title" in sense.cues and not self._in_body:
            self.preamble.append(passage)
            return
        for figure in passage.figures if line.style == "section" else ():
            figure.use = figure.use or ("citation" if figure.bare else None)
        figures = [] if passage.amended else [figure for figure in value_figures(items) if not figure.spelled]
        kind = kind_of(line, sense, self._stack, bool(figures), self._rulebook)
        leads = kind != "plain" or line.text.endswith(":") or (line.points_ahead and not figures)
        if leads:
            close_frames(self._stack, kind, line)
        elif figures:
            close_spent(self._stack)

        may_be_dated = self._in_body or (kind in HEADINGS and line.style)
        dating = self.dates.sense_of(passage) if may_be_dated else Sense()
        context = self._context.within(dating, *self._paragraphs.cited_limit(items))
        sense = passed_on(kind, line, passage, sense, self._rulebook)
        inner = replace(context.within(sense), section=self._section(kind, line))
        self._in_body = self._in_body or self._opens_body(kind, line, sense, inner, figures)
        if not self._in_body:
            self.preamble.append(passage)
        else:
            listed = line.style in ("bullet", "letter") or (self._stack and self._stack[-1].kind not in HEADINGS)
            gave = self._paragraphs.read(
                line, passage, items, context.within(Sense(cues={"list"})) if listed else context, inner
            )
            if dating.effective and not gave and kind not in HEADINGS and not line.points_ahead:
                self._date_section(dating)
        if leads:
            self._stack.append(Frame(kind, line, inner, len(self._ledger.statements)))
        self._paragraphs.remember(kind, line, sense)

    def _opens_body(self, kind: str, line: Line, sense: Sense, inner: Context, figures: list[Figure]) -> bool:
        """A preamble names markets and topics too, but not in numbered chapters, and gives no values under them."""
        if kind not in HEADINGS:
            return bool(self._context.markets) and any(figure.unit for figure in figures)
        placed = inner.markets or self._ledger.identity.series == "eurotlx"
        return line.style == "chapter" or bool(placed and (inner.families or (sense.markets and line.style)))

    def _date_section(self, dating: Sense) -> None:
        """A sentence that only gives a date gives it to the whole section that it stands in."""
        start = max((index for index, frame in enumerate(self._stack) if frame.kind in HEADINGS), default=None)
        if start is not None and dating.effective:
            self._ledger.date_since(self._stack[start].first_statement, dating.effective)
            for frame in self._stack[start:]:
                frame.context = frame.context.within(dating)

    def _section(self, kind: str, line: Line) -> str | None:
        lines = [frame.line for frame in self._stack if frame.kind in HEADINGS] + [line] * (kind in HEADINGS)
        labels = [one.label for one in lines if one.label]
        return ".".join(one for one in labels if not any(other.startswith(f"{one}.") for other in labels)) or None

    def _footnote(self, note: Passage) -> None:
        """A footnote explains; one that holds a limit of its own is for a person to read."""
        self._ledger.block += 1
        for figure in note.figures:
            figure.use = figure.use or (None if figure.looks_like_limit else "explanatory footnote")
        self._ledger.account(Context(), note)
