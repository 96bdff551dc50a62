"""What a passage is made of: mentions of the lexicon's terms, figures, and unknown words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from borsa_rules.model.scope import Scope
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.tokens import Figure, Token


@dataclass(eq=False, slots=True)
class Mention:
    """One occurrence of a phrase of the lexicon. `figures` are those within it, and `use` says what they are."""

    term: Term
    scope: Scope
    first: Token
    words: str
    figures: tuple[Figure, ...] = ()
    use: Use = Use.CONDITION
    # The phrase contains a value. The term's measure and unit then apply to that value, not to the whole passage.
    has_value: bool = False


Item = Mention | Token


def mentions_in(items: Iterable[Item]) -> list[Mention]:
    return [item for item in items if isinstance(item, Mention)]


def figures_in(items: Iterable[Item]) -> list[Figure]:
    """Return all the figures, including those within a phrase."""
    figures: list[Figure] = []
    for item in items:
        if isinstance(item, Mention):
            figures += item.figures
        elif isinstance(item, Figure):
            figures.append(item)
    return figures


def printed_text(item: Item) -> str:
    return item.words if isinstance(item, Mention) else getattr(item, "printed", item.text)


def free_figures(items: Iterable[Item]) -> list[Figure]:
    """Return the figures that are not part of a phrase, and are not dates, times or citations."""
    return [item for item in items if isinstance(item, Figure) and item.use is None]


def value_figures(items: Iterable[Item]) -> list[Figure]:
    """Return the figures that may be values: the free ones that are not ordinals."""
    return [item for item in items if isinstance(item, Figure) and item.use is None and not item.ordinal]


def is_cue(item: Item | None, *cues: Cue) -> bool:
    return isinstance(item, Mention) and not item.term.cue.isdisjoint(cues)


def with_cue(items: Iterable[Item], *cues: Cue) -> list[Mention]:
    """Return the mentions that have any of these cues."""
    return [item for item in items if isinstance(item, Mention) and not item.term.cue.isdisjoint(cues)]


def has_cue(items: Iterable[Item], *cues: Cue) -> bool:
    return bool(with_cue(items, *cues))


def has_date(items: Iterable[Item]) -> bool:
    return any(figure.use == Use.DATE for figure in figures_in(items))


def comparison(item: Item) -> str | None:
    """Return the comparison or link that an item is, such as "<=", "from" or "and". A dash is "to"."""
    if isinstance(item, Mention):
        return item.term.compare
    return "to" if item.text == "-" else None


def is_filler(item: Item) -> bool:
    """Return whether a word can be skipped: a neutral word such as an article, or "price" with no range."""
    return isinstance(item, Mention) and (
        item.term.neutral or (item.term.axis == "price" and item.term.strength == "weak" and not item.scope)
    )


def holds_value(item: Item) -> bool:
    """Return whether an item is a phrase that contains a value, in a `{}` placeholder or as a factor in words."""
    return isinstance(item, Mention) and item.has_value


def is_unknown(item: Item) -> bool:
    return type(item) is Token and item.text != "-"


def unknown_words(items: Iterable[Item]) -> list[str]:
    return [item.first.text for item in items if is_unknown(item)]


def sentences(items: Sequence[Item]) -> list[tuple[Item, ...]]:
    groups: list[list[Item]] = [[]]
    for item in items:
        if item.first.opens_sentence and groups[-1]:
            groups.append([])
        groups[-1].append(item)
    return list(map(tuple, groups))
