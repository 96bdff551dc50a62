"""Reads the paragraphs and list items of a section, some of which cite each other."""

from decimal import Decimal

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.outcome import Outcome
from borsa_rules.normalize.clauses import read_former_text, read_running_text
from borsa_rules.normalize.context import Context
from borsa_rules.normalize.flow import Line
from borsa_rules.normalize.headings import HEADINGS
from borsa_rules.normalize.ledger import Ledger, Spot
from borsa_rules.normalize.lexicon import Lexicon
from borsa_rules.normalize.passage import Item, Mention, Passage
from borsa_rules.normalize.sense import Sense, sense_of, unknown_words

_LONGEST_ITEM = 15
_UNCHANGED = Outcome(factor=Decimal(1))


class Paragraphs:
    def __init__(self, ledger: Ledger, lexicon: Lexicon) -> None:
        self._ledger, self._lexicon = ledger, lexicon
        # The lettered and numbered items of the current section, by label.
        self._items: dict[str, Sense] = {}

    def remember(self, kind: str, line: Line, sense: Sense) -> None:
        if kind in HEADINGS:
            self._items = {}
        elif kind in ("letter", "number") and (sense.measures or sense.has_facts):
            self._items[line.label] = sense

    def cited_limit(self, items: list[Item]) -> list[Sense]:
        """A line such as `in letter b, twice the value` adjusts the price limit of item b."""
        cues = [item.term.cue or "" for item in items if isinstance(item, Mention)]
        cited = [self._items.get(cue.removeprefix("letter ")) for cue in cues if cue.startswith("letter ")]
        limits = [one for one in cited if one and one.measures and f"price_limit.{one.measures[0][0]}" in PARAMETERS]
        return [Sense(measures=one.measures, cues={"adjustment", "list"}) for one in limits[:1]]

    def read(self, line: Line, passage: Passage, items: list[Item], context: Context, inner: Context) -> bool:
        """`inner` is the context with the line's own sense. True if the line gives a value."""
        gave = read_running_text(items, passage, context, self._ledger)
        if passage.amended:
            read_former_text(Passage(line.pieces, self._lexicon, former=True), context, self._ledger)
        if gave:
            self._exempt_uncited(items, passage, inner)
        elif line.style == "bullet":
            self._unreadable_item(line, passage, items, context)
        # Most of a rulebook is about other things than parameters.
        if (
            self._ledger.identity.series != "rulebook"
            or context.in_parameter_section
            or gave
            or passage.looks_like_limits
        ):
            self._ledger.account(inner, passage)
        return gave

    def _exempt_uncited(self, items: list[Item], passage: Passage, context: Context) -> None:
        """Duties eased for `paragraphs 1, 2 and 3` stay whole for the instruments of paragraph 4."""
        mentions = [item for item in items if isinstance(item, Mention) and item.term.cue == "cited_paragraphs"]
        cited = {number for one in mentions for figure in one.cited for number in figure.text.split(",")}
        eased = [figure for figure in passage.figures if figure.eases and figure.use == "value"]
        for label, sense in self._items.items() if cited else ():
            if label.isdigit() and label not in cited and all("instrument" in scope for scope in sense.cases):
                for figure in eased:
                    parameter = PARAMETERS[figure.measure[0]]
                    self._ledger.state(context.within(sense), parameter, _UNCHANGED, Spot.of(figure), adjusts=True)

    def _unreadable_item(self, line: Line, passage: Passage, items: list[Item], context: Context) -> None:
        """`Warrants: to be announced` has no figure, yet the old value must not stay in force."""
        rest = line.text.partition(":")[2].strip()
        if rest and len(line.text.split()) <= _LONGEST_ITEM and unknown_words(items) and not passage.figures:
            label = sense_of([one for one in items if isinstance(one, Mention)], running=False)
            readings = context.within(label).targets()
            if label.has_facts and len(readings) == 1:
                spot = Spot(passage.origin, rest, passage.struck)
                self._ledger.unreadable(context.within(label), readings[0], spot, "unreadable_value")
