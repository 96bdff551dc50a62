"""The result of reading one figure, or some words that stand in place of one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from borsa_rules.model.catalog import Parameter
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import Item, Mention, figures_in
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense
from borsa_rules.normalize.words.tokens import Figure


class PrintedValue(NamedTuple):
    """A figure, or the words that stand in place of one, with the paragraph or cell that prints it."""

    origin: Text
    text: str
    struck: bool
    start: int = 0

    @classmethod
    def of(cls, figure: Figure) -> "PrintedValue":
        assert figure.origin
        return cls(figure.origin, figure.printed, figure.struck, figure.start)

    @classmethod
    def at(cls, passage: Passage) -> "PrintedValue":
        return cls(passage.origin, " ".join(passage.text.split()), passage.struck)


@dataclass(eq=False, slots=True)
class Reading:
    """The parser's interpretation of one figure.

    A value has `parameters`, and an `outcome` or a `problem`. For an unexplained figure (`Use.LEFT_OVER`), `parameters`
    lists those that it might be a value of.
    """

    printed: PrintedValue
    use: Use
    context: Context
    figures: tuple[Figure, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    outcome: Outcome | None = None
    old: Outcome | None = None
    relative: Relative | None = None
    problem: Code | None = None
    # It multiplies the value of another rule, under a condition such as a stressed market.
    adjusts: bool = False
    # It comes from the text as it was before the amendment.
    former: bool = False
    # The lexicon's reason for ignoring it.
    reason: str | None = None

    @property
    def families(self) -> set[str]:
        return {parameter.family for parameter in self.parameters}

    @property
    def is_prose(self) -> bool:
        """Whether its value is an obligation in words."""
        return bool(self.outcome and self.outcome.digest)


def stated(
    context: Context,
    parameters: Iterable[Parameter],
    outcome: Outcome,
    printed: PrintedValue,
    figures: Sequence[Figure] = (),
) -> list[Reading]:
    """Return a reading for each parameter, all with one outcome."""
    return [Reading(printed, Use.VALUE, context, tuple(figures), (parameter,), outcome) for parameter in parameters]


def doubt_reading(printed: PrintedValue, context: Context, problem: Code, words: Sequence[str]) -> Reading:
    """Return a reading that raises a doubt about words which give no value but may change one."""
    return Reading(printed, Use.LEFT_OVER, context.within(Sense(restrictions=tuple(words))), problem=problem)


def used_as(use: Use, figures: Iterable[Figure], context: Context) -> list[Reading]:
    return [Reading(PrintedValue.of(figure), use, context, (figure,)) for figure in figures]


def remaining_figures(items: Sequence[Item], readings: Sequence[Reading], context: Context) -> list[Reading]:
    """Return a reading for each figure that has none yet. It is LEFT_OVER unless it is, say, a date or in a phrase."""
    read = [figure for reading in readings if not reading.former for figure in reading.figures]
    read += [figure.replaces for figure in read if figure.replaces and not figure.replaces.struck]
    remaining = []
    for item in items:
        for figure in figures_in([item]):
            if any(other.origin is figure.origin and other.covers(figure) for other in read):
                continue
            if isinstance(item, Mention) and not figure.use:
                use, reason = item.use, item.term.ignore
            else:
                use, reason = figure.use or Use.LEFT_OVER, None
            remaining.append(Reading(PrintedValue.of(figure), use, context, (figure,), reason=reason))
    return remaining


def unreadable(printed: PrintedValue, context: Context, figures: Iterable[Figure] = ()) -> list[Reading]:
    """Return an unresolved value for the parameters that some words should have given, if there are any."""
    parameters, problem = context.parameters, Code.UNREADABLE_VALUE
    reading = Reading(printed, Use.VALUE, context, tuple(figures), parameters, UNRESOLVED, problem=problem)
    return [reading] if parameters else []
