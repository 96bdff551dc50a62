"""What a passage is made of: mentions of the lexicon's terms, figures, and unknown words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.tokens import Figure, Token


@dataclass(frozen=True, eq=False, slots=True)
class Mention:
    """A phrase of the lexicon, where it occurs. It has taken `figures` for `use`: a citation, a band's edges."""

    term: Term
    scope: Scope
    first: Token
    words: str
    figures: tuple[Figure, ...] = ()
    use: Use = Use.CONDITION
    # Its measure and unit belong to a figure in the phrase, not to the passage.
    has_value: bool = False


Item = Mention | Token


def first_token(item: Item) -> Token:
    return item.first if isinstance(item, Mention) else item


def mentions_in(items: Iterable[Item]) -> list[Mention]:
    return [item for item in items if isinstance(item, Mention)]


def figures_in(items: Iterable[Item]) -> list[Figure]:
    """Those that a phrase has taken included."""
    nested = (item.figures if isinstance(item, Mention) else [item] for item in items)
    return [figure for group in nested for figure in group if isinstance(figure, Figure)]


def free_figures(items: Iterable[Item]) -> list[Figure]:
    """Those that are neither part of a phrase nor plainly dates, times or citations."""
    return [item for item in items if isinstance(item, Figure) and item.use is None]


def is_cue(item: Item | None, *cues: Cue) -> bool:
    return isinstance(item, Mention) and not item.term.cue.isdisjoint(cues)


def has_cue(items: Iterable[Item], *cues: Cue) -> bool:
    return any(is_cue(item, *cues) for item in items)


def comparison(item: Item) -> str | None:
    return item.term.compare if isinstance(item, Mention) else "to" if item.text == "-" else None


def is_filler(item: Item) -> bool:
    """A word that can stand anywhere without changing what its neighbours mean."""
    return isinstance(item, Mention) and (
        item.term.neutral or (item.term.axis == "price" and item.term.strength == "weak" and not item.scope)
    )


def is_unknown(item: Item) -> bool:
    return not isinstance(item, Mention | Figure) and item.text != "-"


def unknown_words(items: Iterable[Item]) -> list[str]:
    return [first_token(item).text for item in items if is_unknown(item)]


def sentences(items: Sequence[Item]) -> list[tuple[Item, ...]]:
    found: list[list[Item]] = [[]]
    for item in items:
        if first_token(item).opens_sentence and found[-1]:
            found.append([])
        found[-1].append(item)
    return list(map(tuple, found))
