"""What one cell of a table holds."""

from functools import cached_property

from borsa_rules.normalize.meaning.values import join_adjacent
from borsa_rules.normalize.outline.nodes import OutlineCell
from borsa_rules.normalize.words.bands import Band, parse_band
from borsa_rules.normalize.words.binding import bind_bands, bind_ordinals
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, comparison, free_figures, is_filler, mentions_in
from borsa_rules.normalize.words.sense import SenseOrigin, sense_of

_LONGEST_NAME = 5


class CellContent:
    """A cell of a table, with what its words and figures mean by themselves."""

    def __init__(self, source: OutlineCell) -> None:
        self.source, self.passage = source, source.passage
        self.items = bind_bands(self.passage.items, in_label=True)
        self.sense = sense_of(self.items, is_prose=False, origin=SenseOrigin.LABEL, marks=self.passage.marks)
        # The figures that are not part of a name or a condition.
        self.figures = free_figures(self.items)
        self.is_blank = not self.passage.text.strip()
        self.is_dash = len(self.passage.tokens) == 1 and self.passage.tokens[0].text == "-"
        self.status = "no_limit" if self.is_dash else self.sense.status
        # The cell is a placeholder such as "omissis" or "unchanged".
        self.is_omitted = not self.figures and len(self.items) <= 2 and self.sense.has_cue(Cue.OMISSION, Cue.UNCHANGED)
        self._value_items: dict[bool, tuple[Item, ...]] = {}

    def value_items(self, *, pairs: bool = False) -> tuple[Item, ...]:
        """Return its items, read as values. With `pairs`, `900-95` is an upper and a lower limit."""
        if pairs not in self._value_items:
            self._value_items[pairs] = join_adjacent(bind_ordinals(self.items), pairs=pairs)
        return self._value_items[pairs]

    @cached_property
    def band(self) -> Band | None:
        return parse_band(self.items) if self.figures else None

    @property
    def may_be_merged(self) -> bool:
        """Whether it is empty, and the source does not show if it is merged with a neighbour."""
        return self.is_blank and self.source.cell.maybe_merged

    @property
    def is_range(self) -> bool:
        return self.band is not None and self.band.is_range

    def is_comparison(self, compare: str) -> bool:
        return [comparison(item) for item in self.items] == [compare]

    @property
    def is_pointer(self) -> bool:
        """Whether it only says where the value is: "see Table A", or the mark of a footnote."""
        is_only_mark = not self.is_blank and not self.passage.tokens
        is_table_name = Cue.TABLE in self.sense.cues and not (self.sense.has_facts or self.figures)
        return is_only_mark or Cue.POINTER in self.sense.cues or (is_table_name and len(self.items) <= _LONGEST_NAME)

    @cached_property
    def has_value(self) -> bool:
        return any(not figure.ordinal for figure in self.figures) or bool(self.status) or self.is_pointer

    @property
    def axes(self) -> list[Mention]:
        """The mentions of numeric facts that it names without giving their range."""
        mentions = [mention for mention in mentions_in(self.items) if mention.term.axis and not mention.term.direction]
        if len(self.items) > 1:
            mentions = [mention for mention in mentions if not is_filler(mention)]
        return [mention for mention in mentions if mention.term.axis not in mention.scope and not mention.figures]


Cells = tuple[CellContent, ...]
