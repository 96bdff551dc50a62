"""Walks one language's text, keeping track of the headings and lead-ins that each line stands under."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.document import Block, Table
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.normalize.bands import bind_bands
from borsa_rules.normalize.clauses import read_former_text, read_running_text
from borsa_rules.normalize.context import Context
from borsa_rules.normalize.effective import stated_dates
from borsa_rules.normalize.flow import Line, flow
from borsa_rules.normalize.headings import HEADINGS, Frame, close_frames, close_spent, kind_of
from borsa_rules.normalize.ledger import Ledger, Spot
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Item, Mention, Passage, pieces_of
from borsa_rules.normalize.sense import Sense, sense_of, unknown_words
from borsa_rules.normalize.tables import read_table
from borsa_rules.normalize.values import value_figures

_TELLING_UNITS = ("percent", "ems", "tps")
_VENUE = ("market", "segment", "sector")


class Outline:
    def __init__(self, ledger: Ledger, lexicon: Lexicon) -> None:
        self._ledger, self._lexicon = ledger, lexicon
        self._rulebook = ledger.identity.series == "rulebook"
        self._stack: list[Frame] = []
        # The lettered and numbered items of the current part, for the sentences that cite them.
        self._items: dict[str, Sense] = {}
        self._dated_notes: dict[str, Sense] = {}
        self._started = False
        self.preamble: list[Passage] = []
        # Passages in the body that give a date.
        self.dated: list[Passage] = []
        self.tables_read: list[Table] = []

    def read(self, blocks: Sequence[Block]) -> None:
        entries = flow(blocks, self._rulebook, self._lexicon)
        notes = [
            Passage(entry.pieces, self._lexicon) for entry in entries if isinstance(entry, Line) and entry.footnote
        ]
        self._dated_notes = {
            n.marks[0]: Sense(effective=days[0]) for n in notes if n.marks and (days := self._dates(n))
        }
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
            if any(figure.unit in _TELLING_UNITS for figure in passage.figures):
                self._ledger.account(Context().within(sense_of(items, running=True)), passage)

    @property
    def _context(self) -> Context:
        return self._stack[-1].context if self._stack else Context()

    def _dates(self, passage: Passage) -> list[date]:
        return [] if passage.struck else stated_dates(passage, self._ledger.identity.published)

    def _table(self, table: Table) -> None:
        context = self._context
        if not self._started or (self._rulebook and not context.families):
            cells = [Passage(pieces_of(cell), self._lexicon) for cell in table.cells]
            if (self._rulebook or not context.markets) and not any(
                one.unit in _TELLING_UNITS for cell in cells for one in cell.figures
            ):
                self.preamble += [] if self._started else cells
                return
        stated = len(self._ledger.statements)
        read_table(table, context, self._ledger, self._lexicon)
        self.tables_read += [table] * (len(self._ledger.statements) > stated)
        for frame in self._stack:
            frame.spent = True

    def _line(self, line: Line) -> None:
        passage = Passage(line.pieces, self._lexicon)
        items = bind_bands(passage.items, ordinals=False)
        sense = sense_of(items, running=True)
        if line.style == "section":
            for figure in passage.figures:
                figure.use = figure.use or ("citation" if figure.bare else None)
        if "omission" in sense.cues and len(items) == 1:
            return
        if "guide_title" in sense.cues and not self._started:
            self.preamble.append(passage)
            return
        figures = [figure for figure in value_figures(list(items)) if not figure.spelled] if not passage.amended else []
        kind = kind_of(line, sense, self._stack, bool(figures), self._rulebook)
        leads = kind != "plain" or line.text.endswith(":") or not figures
        leads = leads and (kind != "plain" or self._leads_on(line))
        if leads:
            close_frames(self._stack, kind, line)
        elif figures:
            close_spent(self._stack, keep_caption=False)
        if kind in HEADINGS:
            self._items = {}
        sense = self._as_frame(kind, line, passage, items, sense)
        dated = [Sense(effective=sense.effective)] if sense.effective else []
        context = self._context.within(*dated, *self._cited_item(items))
        inner = replace(context.within(sense), section=self._section(kind, line))
        placed = bool(inner.markets) or self._ledger.identity.series == "eurotlx"
        opens = (kind in HEADINGS and (inner.families or (sense.markets and line.style))) or (
            figures and self._context.markets and any(one.unit for one in figures)
        )
        self._started |= placed and bool(opens)
        if not self._started:
            self.preamble.append(passage)
        else:
            self._values(line, passage, items, context, inner)
        if leads:
            self._stack.append(Frame(kind, line, inner))
        if kind in ("letter", "number") and (sense.measures or sense.has_facts):
            self._items[line.label] = sense

    def _leads_on(self, line: Line) -> bool:
        return line.text.endswith(":") or bool(
            re.search(r"(?i)\b(?:following|seguent\w|below)\b[\w\s]{0,12}\.?$", line.text)
        )

    def _values(self, line: Line, passage: Passage, items: list[Item], context: Context, inner: Context) -> None:
        listed = line.style in ("bullet", "letter") or bool(self._stack and self._stack[-1].kind not in HEADINGS)
        context = context.within(Sense(cues={"list"})) if listed else context
        found = read_running_text(items, passage, context, self._ledger)
        if passage.amended:
            read_former_text(Passage(line.pieces, self._lexicon, former=True), context, self._ledger)
        if found:
            self._exempt_uncited(items, passage, inner)
        elif line.style == "bullet":
            self._unreadable_item(line, passage, items, context)
        if not self._rulebook or inner.families or found or any(one.unit in _TELLING_UNITS for one in passage.figures):
            self._ledger.account(inner, passage)

    def _as_frame(self, kind: str, line: Line, passage: Passage, items: list[Item], sense: Sense) -> Sense:
        """What the line passes on to those under it."""
        notes = [self._dated_notes[mark].effective for mark in passage.marks if mark in self._dated_notes]
        days = self._dates(passage) + notes if self._started or (kind in HEADINGS and line.style) else []
        self.dated += [passage] * bool(days)
        sense = replace(sense, effective=next(iter(days), None))
        if kind == "chapter":
            venues = [Scope({fact: one for fact, one in scope.items() if fact in _VENUE}) for scope in sense.cases]
            doubts = sense.doubts if "qualified" in sense.cues else []
            return replace(
                sense, cases=venues, underlying_cases=None, doubts=doubts, running=False, measures=[], units=sense.units
            )
        if kind in ("subject", "caption") or (kind == "topic" and not sense.families and not self._rulebook):
            titled = sense_of(bind_bands(passage.items, ordinals=True), running=False)
            return replace(
                titled,
                effective=sense.effective,
                doubts=[] if self._rulebook and not titled.has_facts else titled.doubts,
            )
        if passage.struck and kind == "number" and not self._leads_on(line):
            return Sense()
        if kind == "topic":
            return replace(sense, measures=[]) if len(sense.measures) > 1 else sense
        return replace(sense, running=line.style != "bullet" or len(items) > 12)

    def _section(self, kind: str, line: Line) -> str | None:
        lines = [frame.line for frame in self._stack if frame.kind in HEADINGS] + [line] * (kind in HEADINGS)
        labels = [one.label for one in lines if one.label]
        return ".".join(one for one in labels if not any(o.startswith(f"{one}.") for o in labels)) or None

    def _cited_item(self, items: list[Item]) -> list[Sense]:
        """ "In letter b, twice the value" adjusts the parameter of item b."""
        letters = [
            item.term.cue[-1]
            for item in items
            if isinstance(item, Mention) and item.term.cue and item.term.cue.startswith("letter ")
        ]
        cited = [self._items[letter] for letter in letters if letter in self._items]
        limits = [
            one
            for one in cited
            if one.measures and not one.weak_measure and f"price_limit.{one.measures[0][0]}" in PARAMETERS
        ]
        return [Sense(measures=one.measures, cues={"adjustment", "list"}) for one in limits[:1]]

    def _exempt_uncited(self, items: list[Item], passage: Passage, context: Context) -> None:
        """Duties eased for "paragraphs 1, 2 and 3" stay whole for the instruments of paragraph 4."""
        mentions = [item for item in items if isinstance(item, Mention) and item.term.cue == "cited_paragraphs"]
        cited = {number for one in mentions for figure in one.cited for number in figure.text.split(",")}
        eased = [figure for figure in passage.figures if figure.eases and figure.use == "value"]
        for label, sense in self._items.items() if cited else ():
            if label.isdigit() and label not in cited and all("instrument" in scope for scope in sense.cases):
                for figure in eased:
                    whole = Outcome(factor=Decimal(1))
                    self._ledger.state(
                        context.within(sense), PARAMETERS[figure.measure[0]], whole, Spot.of(figure), adjusts=True
                    )

    def _unreadable_item(self, line: Line, passage: Passage, items: list[Item], context: Context) -> None:
        """ "Warrants: to be announced" has no figure, yet the old value must not stay in force."""
        label, _, rest = line.text.partition(":")
        if rest.strip() and len(line.text.split()) < 16 and unknown_words(items) and not passage.figures:
            inner = context.within(sense_of([one for one in items if isinstance(one, Mention)], running=False))
            if inner.senses[-1].has_facts and len(readings := inner.targets()) == 1:
                self._ledger.unreadable(
                    inner, readings[0], Spot(passage.origin, rest.strip(), passage.struck), "unreadable_value"
                )

    def _footnote(self, note: Passage) -> None:
        """A footnote explains; one that holds a limit of its own is for a person to read."""
        self._ledger.block += 1
        for figure in note.figures:
            figure.use = figure.use or (None if figure.unit in _TELLING_UNITS else "explanatory footnote")
        self._ledger.account(Context(), note)
