"""What one cell of a table holds."""

from dataclasses import dataclass
from functools import cached_property

from borsa_rules.model.document import Cell
from borsa_rules.normalize.bands import Band, bind_bands, bind_ordinals, comparison, parse_band
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Item, Mention, Passage, pieces_of
from borsa_rules.normalize.sense import Sense, sense_of
from borsa_rules.normalize.tokens import Figure
from borsa_rules.normalize.values import value_figures


@dataclass(eq=False)
class Entry:
    cell: Cell
    passage: Passage
    _values: list[Figure] | None = None

    @classmethod
    def read(cls, cell: Cell, lexicon: Lexicon) -> "Entry":
        return cls(cell, Passage(pieces_of(cell), lexicon))

    @cached_property
    def items(self) -> list[Item]:
        return bind_bands(self.passage.items, ordinals=True)

    @cached_property
    def value_items(self) -> list[Item]:
        return bind_ordinals(self.items)

    def values(self, pairs: bool) -> list[Figure]:
        """Its figures as values. Worked out once, as a merged cell gives them many times."""
        if self._values is None:
            self._values = value_figures(self.value_items, pairs)
        return self._values

    @cached_property
    def sense(self) -> Sense:
        return sense_of(self.items, running=False)

    @property
    def blank(self) -> bool:
        return not self.passage.text.strip()

    def is_word(self, compare: str) -> bool:
        return [comparison(item) for item in self.items] == [compare]

    @property
    def dash(self) -> bool:
        return [token.text for token in self.passage.tokens] == ["-"]

    @cached_property
    def figures(self) -> list[Figure]:
        """Those that no phrase has taken for a name or a condition."""
        return [item for item in self.items if isinstance(item, Figure) and item.use is None]

    @cached_property
    def band(self) -> Band | None:
        return parse_band(self.items)

    @property
    def status(self) -> str | None:
        return "no_limit" if self.dash else self.sense.status

    @property
    def pointer(self) -> bool:
        """It says where the value is: "see Table A", or the mark of a note."""
        only_mark = not self.blank and not self.passage.tokens
        return only_mark or "pointer" in self.sense.cues or ("table" in self.sense.cues and self._is_bare)

    @property
    def valued(self) -> bool:
        return bool(self.status or self.pointer or any(not figure.ordinal for figure in self.figures))

    @property
    def axes(self) -> list[Mention]:
        """Numeric facts that it names without giving their range."""
        mentions = [item for item in self.items if isinstance(item, Mention) and item.term.axis]
        return [one for one in mentions if one.term.axis not in one.scope and not one.term.direction]

    @property
    def _is_bare(self) -> bool:
        return not self.sense.has_facts and not self.figures and len(self.items) < 6
