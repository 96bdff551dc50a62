"""Sets apart the parts of a sentence that are not about its value, such as a reason or the old value."""

import re
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from borsa_rules.normalize.meaning.values import may_share_unit
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    figures_in,
    has_cue,
    is_cue,
    is_filler,
    value_figures,
    with_cue,
)
from borsa_rules.normalize.words.measures import SUBJECTS
from borsa_rules.normalize.words.tokens import Figure

_WORDS_BEFORE_OLD = 3
_INFINITIVE = re.compile(r"\w+[aei]re|\w+[aei]r(?:ne|l[aeio])|\w+urre|tener")


class SentenceParts(NamedTuple):
    """The words about a sentence's value, the reasons that it gives, and what it aligns the value with.

    "Given the volatility, Y is aligned with that of rights" has one of each.
    """

    main: tuple[Item, ...]
    reasons: tuple[Item, ...]
    aligned_with: tuple[Item, ...]


def split_sentence(items: Sequence[Item], *, in_notice_text: bool = True) -> SentenceParts:
    """Return the parts of a sentence, leaving out any clause that only says what stays unchanged.

    Only a Notice's own words give reasons. In a Guide, "errors as a result of one order" names a case.
    """
    if len(items) == 1 and isinstance(items[0], Figure):  # Most cells hold only a figure.
        return SentenceParts(tuple(items), (), ())
    main = _without_alternatives(items)
    main, reasons = _split_off(main, Cue.MOTIVE) if in_notice_text else (main, [])
    main, aligned_with = _split_off(main, Cue.ALIGNED)
    main = _with_old_values(_without_unchanged(main))
    figures = value_figures(main)
    if has_cue(items, Cue.REPEAL, Cue.ALIGNED, Cue.CORRECTED) or any(figure.is_factor for figure in figures):
        # In "the limit, now 5%, is doubled" the figure is no new value.
        recalled = [figure for figure in figures if not figure.is_factor and _is_former(_words_before(main, figure))]
        main = [item for item in main if item not in recalled]
        reasons += recalled
    return SentenceParts(tuple(main), tuple(reasons), tuple(aligned_with))


def _without_alternatives(items: Sequence[Item]) -> list[Item]:
    """Return the items without a bracket such as "(or the number of securities, for certificates)"."""
    kept: list[Item] = []
    for bracketed, group in groupby(items, key=lambda item: item.first.bracketed):
        words = list(group)
        if not (bracketed and words[0].first.text in ("or", "o") and not figures_in(words)):
            kept += words
    return kept


def _split_off(items: list[Item], cue: Cue) -> tuple[list[Item], list[Item]]:
    """Return the items without the clauses that a cue opens, and the items of those clauses."""
    removed: list[Item] = []
    while (start := _clause_start(items, cue)) is not None:
        end = _clause_end(items, start, cue)
        removed += items[start:end]
        items = items[:start] + items[end:]
    return items, removed


def _clause_end(items: list[Item], start: int, cue: Cue) -> int:
    """Return the index at which a subordinate clause ends: the next comma, or earlier if it would swallow the value."""
    rest = range(start + 1, len(items))
    end = next((at for at in rest if items[at].first.punctuation in (",", ";", ":")), len(items))
    figures = value_figures(items[start:end])
    if not figures or value_figures(items[end:]) or (cue == Cue.MOTIVE and value_figures(items[:start])):
        return end
    holds_limit = any(figure.looks_like_limit for figure in figures) and not any(map(names_parameter, items[end:]))
    if end < len(items) and not holds_limit:
        return end
    first_value = items.index(figures[0])
    if cue != Cue.MOTIVE:
        return first_value
    return next((at for at in range(start + 1, first_value) if names_parameter(items[at])), first_value)


def _clause_start(items: list[Item], cue: Cue) -> int | None:
    if cue == Cue.MOTIVE:
        return next((at for at in range(len(items)) if _opens_reason(items, at)), None)
    return next(map(items.index, with_cue(items, cue)), None)


def _opens_reason(items: list[Item], at: int) -> bool:
    item = items[at]
    if not isinstance(item, Mention):
        return False
    is_purpose = item.first.text == "per" and at + 1 < len(items) and _INFINITIVE.fullmatch(items[at + 1].first.text)
    if is_purpose or (at == 0 and item.first.text == "to"):
        return True
    # Weak words such as "following" and "dopo" give a reason only at the start of a clause.
    starts_clause = at == 0 or item.first.punctuation == ","
    return Cue.MOTIVE in item.term.cue and (starts_clause or item.term.strength != "weak")


def names_parameter(item: Item) -> bool:
    if not isinstance(item, Mention):
        return False
    term = item.term
    return bool(term.measure or (term.aspect and term.aspect not in SUBJECTS) or Cue.LIMIT in term.cue)


def _without_unchanged(items: list[Item]) -> list[Item]:
    """Return the items without each clause that has no value and only says what stays unchanged."""
    if not has_cue(items, Cue.UNCHANGED):
        return items
    cuts = {0, len(items)}
    for at, item in enumerate(items):
        if item.first.punctuation == ";" or is_cue(item, Cue.CONTRAST):
            cuts.add(at)
        if is_cue(item, Cue.UNCHANGED) and (values := value_figures(items[:at])):
            breaks = [index for index in range(items.index(values[-1]) + 1, at + 1) if is_break(items[index])]
            cuts.update(breaks[:1])
    parts = (items[start:end] for start, end in pairwise(sorted(cuts)))
    return [item for part in parts if value_figures(part) or not has_cue(part, Cue.UNCHANGED) for item in part]


def is_break(item: Item) -> bool:
    """Return whether a new clause may start at this item."""
    return item.first.punctuation in (",", ";") or comparison(item) == "and" or is_cue(item, Cue.CONTRAST)


def _with_old_values(items: list[Item]) -> list[Item]:
    """Return the items with one figure for each of "from 5% to 7%", "7% (currently 5%)" and "5% should read 7%"."""
    figures = [figure for figure in value_figures(items) if not figure.is_factor]
    olds: list[Figure] = []
    for index, figure in enumerate(figures):
        if _is_old_value(figure, figures, items, follows_old=index > 0 and figures[index - 1] in olds):
            olds.append(figure)
    news = [figure for figure in figures if figure not in olds]
    if not news or not olds:
        return items
    replaced: dict[Item, Figure] = {}
    for index, old in enumerate(olds):
        nearest = min(
            news, key=lambda new: (not may_share_unit(old, new), abs(figures.index(new) - figures.index(old)))
        )
        new = news[index] if len(news) == len(olds) else nearest
        replaced[new] = new.replacing(old)
    return [replaced.get(item, item) for item in items if item not in olds]


def _is_old_value(figure: Figure, figures: Sequence[Figure], items: list[Item], *, follows_old: bool) -> bool:
    others = [other for other in figures if other is not figure and may_share_unit(figure, other)]
    if not others:
        return False
    before = _words_before(items, figure)
    is_changed_from = _ends_with(before, "from") and any(
        _ends_with(_words_before(items, other), "to") for other in others
    )
    is_listed_with_old = follows_old and bool(before) and all(comparison(word) == "and" for word in before)
    is_misprint = has_cue(items[items.index(figure) + 1 :][:2], Cue.CORRECTED)
    return is_changed_from or is_listed_with_old or is_misprint or _is_former(before)


def _words_before(items: list[Item], figure: Figure) -> list[Item]:
    """Return the last few words between a figure and the one before it, without fillers."""
    words: list[Item] = []
    for item in reversed(items[: items.index(figure)]):
        if isinstance(item, Figure) or len(words) == _WORDS_BEFORE_OLD:
            break
        if not is_filler(item):
            words.insert(0, item)
    return words


def _ends_with(words: list[Item], link: str) -> bool:
    words = [word for word in words if not is_cue(word, Cue.FORMER, Cue.NEW)]
    return bool(words) and comparison(words[-1]) == link


def _is_former(words: list[Item]) -> bool:
    for word in reversed(words):
        if is_cue(word, Cue.FORMER):
            return True
        if comparison(word) not in ("=", "to") and not is_cue(word, Cue.LIMIT):
            return False
    return False
