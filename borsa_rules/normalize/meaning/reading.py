"""What became of one figure, or of words that stand in place of one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from borsa_rules.model.catalog import Parameter
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.statement import Relative
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import Item, Mention
from borsa_rules.normalize.words.passage import Passage
from borsa_rules.normalize.words.sense import Sense
from borsa_rules.normalize.words.tokens import Figure


@dataclass(frozen=True)
class FigurePlace:
    """A printed value and its place."""

    origin: Text
    printed: str
    struck: bool
    start: int = 0

    @classmethod
    def of(cls, figure: Figure) -> "FigurePlace":
        assert figure.origin
        return cls(figure.origin, figure.printed, figure.struck, figure.start)

    @classmethod
    def at(cls, passage: Passage) -> "FigurePlace":
        return cls(passage.origin, " ".join(passage.text.split()), passage.struck)


@dataclass(frozen=True, eq=False)
class Reading:
    """A value has its `parameters` and an `outcome`, or a `problem`. One left over has those that it might give."""

    spot: FigurePlace
    use: Use
    context: Context
    figures: tuple[Figure, ...] = ()
    parameters: tuple[Parameter, ...] = ()
    outcome: Outcome | None = None
    old: Outcome | None = None
    relative: Relative | None = None
    problem: Code | None = None
    adjusts: bool = False
    # From the text as it was before the amendment.
    former: bool = False
    # The lexicon's reason for ignoring it.
    reason: str | None = None


def stated(context: Context, parameters: Sequence[Parameter], outcome: Outcome, spot: FigurePlace) -> list[Reading]:
    return [Reading(spot, Use.VALUE, context, parameters=(parameter,), outcome=outcome) for parameter in parameters]


def doubted(spot: FigurePlace, context: Context, problem: Code, words: Sequence[str]) -> Reading:
    """Return the reading of some words that give no value, and that may alter one."""
    return Reading(spot, Use.LEFT_OVER, context.within(Sense(restrictions=tuple(words))), problem=problem)


def used_as(use: Use, figures: Iterable[Figure], context: Context) -> list[Reading]:
    return [Reading(FigurePlace.of(figure), use, context, (figure,)) for figure in figures]


def the_rest(items: Sequence[Item], readings: Sequence[Reading], context: Context) -> list[Reading]:
    """A reading for each figure of a passage that has none yet: what a phrase or its form makes it, or left over."""
    taken = [figure for reading in readings if not reading.former for figure in reading.figures]
    taken += [figure.replaces for figure in taken if figure.replaces and not figure.replaces.struck]
    found = []
    for item in items:
        for figure in item.figures if isinstance(item, Mention) else [item]:
            if not isinstance(figure, Figure) or any(
                other.origin is figure.origin and other.covers(figure) for other in taken
            ):
                continue
            if isinstance(item, Mention) and not figure.use:
                found.append(Reading(FigurePlace.of(figure), item.use, context, (figure,), reason=item.term.ignore))
            else:
                found.append(Reading(FigurePlace.of(figure), figure.use or Use.LEFT_OVER, context, (figure,)))
    return found
