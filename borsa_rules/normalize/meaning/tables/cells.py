"""What one cell of a table holds."""

from dataclasses import dataclass, replace
from functools import cached_property

from borsa_rules.normalize.meaning.values import joined
from borsa_rules.normalize.outline.nodes import OutlineCell
from borsa_rules.normalize.words.bands import Band, parse_band
from borsa_rules.normalize.words.binding import bind_bands, bind_ordinals
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, comparison, free_figures, is_filler, mentions_in
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, sense_of
from borsa_rules.normalize.words.tokens import Figure


@dataclass(frozen=True, eq=False)
class CellContent:
    box: OutlineCell

    @property
    def passage(self) -> Passage:
        return self.box.passage

    @cached_property
    def items(self) -> tuple[Item, ...]:
        return bind_bands(self.passage.items, in_label=True)

    def value_items(self, pairs: bool) -> tuple[Item, ...]:
        """Its items where it holds values. With `pairs`, `900-95` is an upper and a lower limit."""
        return self._as_pairs if pairs else self._as_values

    @cached_property
    def _as_values(self) -> tuple[Item, ...]:
        return joined(bind_ordinals(self.items))

    @cached_property
    def _as_pairs(self) -> tuple[Item, ...]:
        return joined(bind_ordinals(self.items), pairs=True)

    @cached_property
    def sense(self) -> Sense:
        sense = sense_of(self.items, running=False, part=SenseOrigin.LABEL)
        return replace(sense, marks=self.passage.marks)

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
        return free_figures(self.items)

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
        return only_mark or Cue.POINTER in self.sense.cues or (Cue.TABLE in self.sense.cues and self._is_bare)

    @property
    def valued(self) -> bool:
        return bool(self.status or self.pointer or any(not figure.ordinal for figure in self.figures))

    @property
    def omitted(self) -> bool:
        """It stands for text that an excerpt leaves out, or for a value that stays."""
        return bool(self.sense.cues & {Cue.OMISSION, Cue.UNCHANGED}) and len(self.items) <= 2 and not self.figures

    @property
    def axes(self) -> list[Mention]:
        """Numeric facts that it names without giving their range."""
        named = [mention for mention in mentions_in(self.items) if mention.term.axis and not is_filler(mention)]
        named += [
            mention for mention in mentions_in(self.items) if mention.term.axis and len(self.items) == 1 and not named
        ]
        unbound = [mention for mention in named if mention.term.axis not in mention.scope and not mention.figures]
        return [mention for mention in unbound if not mention.term.direction]

    @property
    def dimensions(self) -> set[str]:
        return {fact for scope in self.sense.cases for fact in scope}

    @property
    def _is_bare(self) -> bool:
        return not self.sense.has_facts and not self.figures and len(self.items) < 6
