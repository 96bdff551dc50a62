"""The parts of a sentence that are not about its value: a reason, what stays as it is, the old value, a model."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from borsa_rules.normalize.meaning.values import value_figures
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    figures_in,
    first_token,
    has_cue,
    is_cue,
    is_filler,
)
from borsa_rules.normalize.words.measures import SUBJECTS
from borsa_rules.normalize.words.tokens import Figure

_WORDS_BEFORE_OLD = 3


@dataclass(frozen=True)
class Sentence:
    """ "Given the volatility, Y is aligned with that of rights, while Z stays" has one of each."""

    main: tuple[Item, ...]
    motives: tuple[Item, ...] = ()
    model: tuple[Item, ...] = ()
    unchanged: tuple[Item, ...] = ()


def taken_apart(items: Sequence[Item], own_words: bool = True) -> Sentence:
    """Only a Notice gives reasons. In a Guide, "errors as a result of one order" names a case."""
    main = _without_alternatives(items)
    main, motives = _without(main, Cue.MOTIVE) if own_words else (main, [])
    main, model = _without(main, Cue.ALIGNED)
    kept: list[Item] = []
    unchanged: list[Item] = []
    for part in _independent_parts(main):
        (unchanged if has_cue(part, Cue.UNCHANGED) and not value_figures(part) else kept).extend(part)
    kept = _with_old_values(kept)
    if has_cue(items, Cue.REPEAL, Cue.ALIGNED, Cue.CORRECTED) or any(
        figure.is_factor for figure in value_figures(kept)
    ):
        # In "the limit, now 5%, is doubled" the figure is no new value.
        recalled = [
            figure for figure in value_figures(kept) if not figure.is_factor and _is_former(_words_before(kept, figure))
        ]
        kept, motives = [item for item in kept if item not in recalled], [*motives, *recalled]
    return Sentence(tuple(kept), tuple(motives), tuple(model), tuple(unchanged))


def _without_alternatives(items: Sequence[Item]) -> list[Item]:
    """ "The value (or the number of securities, for certificates)" is not about certificates alone."""
    kept: list[Item] = []
    for bracketed, group in groupby(items, key=lambda item: first_token(item).bracketed):
        words = list(group)
        if not (bracketed and first_token(words[0]).text in ("or", "o") and not figures_in(words)):
            kept += words
    return kept


def _without(items: list[Item], cue: Cue) -> tuple[list[Item], list[Item]]:
    """Takes out each stretch from the cue to the next comma, or to where the sentence gets to its point."""
    aside: list[Item] = []
    while (start := next((at for at in range(len(items)) if _opens(items, at, cue)), None)) is not None:
        rest = range(start + 1, len(items))
        end = next((at for at in rest if first_token(items[at]).pause in (",", ";", ":")), len(items))
        values = [items.index(figure) for figure in value_figures(items[start:end])]
        runs_on = end == len(items) or (
            any(figure.looks_like_limit for figure in value_figures(items[start:end]))
            and not any(map(names_parameter, items[end:]))
        )
        if (
            values
            and runs_on
            and not value_figures(items[end:])
            and not (cue == Cue.MOTIVE and value_figures(items[:start]))
        ):
            subject = next((at for at in rest if cue == Cue.MOTIVE and names_parameter(items[at])), values[0])
            end = min(subject, values[0])
        aside += items[start:end]
        items = items[:start] + items[end:]
    return items, aside


def _opens(items: list[Item], at: int, cue: Cue) -> bool:
    item = items[at]
    if cue != Cue.MOTIVE or not isinstance(item, Mention):
        return is_cue(item, cue)
    # "Following" and "dopo" give a reason only at the start of a clause; so do "to" and "per" before a verb.
    starts = at == 0 or item.first.pause == ","
    verb = first_token(items[at + 1]).text if at + 1 < len(items) else ""
    to_do = (
        item.first.text == "per" and re.fullmatch(r"\w+[aei]re|\w+[aei]r(?:ne|l[aeio])|\w+urre|tener", verb) is not None
    )
    return (
        to_do
        or (at == 0 and item.first.text == "to")
        or (is_cue(item, cue) and (starts or item.term.strength != "weak"))
    )


def names_parameter(item: Item) -> bool:
    if not isinstance(item, Mention):
        return False
    term = item.term
    return bool(term.measure or (term.aspect and term.aspect not in SUBJECTS) or Cue.LIMIT in term.cue)


def _independent_parts(items: list[Item]) -> list[list[Item]]:
    """Cuts at a semicolon or "while", and before a clause that only says what stays unchanged."""
    cuts = [at for at, item in enumerate(items) if first_token(item).pause == ";" or is_cue(item, Cue.CONTRAST)]
    for at in (at for at, item in enumerate(items) if is_cue(item, Cue.UNCHANGED)):
        values = [index for index in range(at) if items[index] in value_figures(items)]
        breaks = [index for index in range(values[-1] + 1, at + 1) if is_break(items[index])] if values else []
        cuts += breaks[:1]
    edges = sorted({0, *cuts, len(items)})
    return [items[start:end] for start, end in pairwise(edges)]


def is_break(item: Item) -> bool:
    return first_token(item).pause in (",", ";") or comparison(item) == "and" or is_cue(item, Cue.CONTRAST)


def _with_old_values(items: list[Item]) -> list[Item]:
    """Makes one figure of "from 5% to 7%", "7% (currently 5%)" and "5% should read 7%"."""
    figures = [figure for figure in value_figures(items) if not figure.is_factor]
    olds: list[Figure] = []
    for index, figure in enumerate(figures):
        before = _words_before(items, figure)
        others = [other for other in figures if other is not figure and _alike(figure, other)]
        moves = _is_after(before, "from") and any(_is_after(_words_before(items, other), "to") for other in others)
        listed = bool(index) and figures[index - 1] in olds and all(comparison(word) == "and" for word in before)
        misprinted = has_cue(items[items.index(figure) + 1 :][:2], Cue.CORRECTED) and bool(others)
        if others and (moves or (listed and before) or misprinted or _is_former(before)):
            olds.append(figure)
    news = [figure for figure in figures if figure not in olds]
    if not news:
        return items
    replaced: dict[Item, Figure] = {}
    for index, old in enumerate(olds):
        nearest = min(news, key=lambda new: (not _alike(old, new), abs(figures.index(new) - figures.index(old))))
        new = news[index] if len(news) == len(olds) else nearest
        replaced[new] = new.succeeding(old)
    return [replaced.get(item, item) for item in items if item not in olds]


def _words_before(items: list[Item], figure: Figure) -> list[Item]:
    """Back to the figure before, without fillers."""
    words: list[Item] = []
    for item in reversed(items[: items.index(figure)]):
        if isinstance(item, Figure) or len(words) == _WORDS_BEFORE_OLD:
            break
        if not is_filler(item):
            words.insert(0, item)
    return words


def _is_after(words: list[Item], link: str) -> bool:
    words = [word for word in words if not is_cue(word, Cue.FORMER, Cue.NEW)]
    return bool(words) and comparison(words[-1]) == link


def _is_former(words: list[Item]) -> bool:
    for word in reversed(words):
        if is_cue(word, Cue.FORMER):
            return True
        if comparison(word) not in ("=", "to") and not is_cue(word, Cue.LIMIT):
            return False
    return False


def _alike(old: Figure, new: Figure) -> bool:
    return old.unit == new.unit or not (old.unit and new.unit)
