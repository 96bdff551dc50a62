"""Decides which words of a sentence belong to which of its figures."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from borsa_rules.normalize.meaning.subordinate_clauses import is_break, names_parameter
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, comparison, has_cue, is_cue, is_filler, mentions_in
from borsa_rules.normalize.words.measures import ANCHORS, BOUNDS, SIZES, SUBJECTS

# A dimension is a kind of thing that a word can name. These are the ones that name a parameter.
_PARAMETER = {"measure", "subject", "anchor", "bound", "size"}
_ASPECT_KINDS = {"subject": SUBJECTS, "anchor": ANCHORS, "bound": BOUNDS, "size": SIZES}
_ASPECTS = {aspect: name for name, kind in _ASPECT_KINDS.items() for aspect in kind}
# These dimensions apply to the whole sentence, wherever they appear in its first clause.
_SENTENCE_WIDE = {*_PARAMETER, "family", "venue", "role", "stressed"}


class Clause(NamedTuple):
    """The words about one figure. `shared` are words from other clauses that also apply to this one."""

    words: tuple[Item, ...]
    shared: tuple[Item, ...] = ()


def clauses(items: Sequence[Item], anchors: Sequence[Item]) -> list[Clause]:
    """Return a clause for each anchor, which is a figure or a date.

    Clauses share "warrants" in "Y for warrants is 35% and Z 10%", and "AIM" in "5% for shares, 7% for rights on AIM".
    """
    if len(anchors) == 1:
        return [Clause(tuple(items))]
    places = [items.index(anchor) for anchor in anchors]
    if has_cue(items, Cue.RESPECTIVELY) and (paired := _respectively(items, places)):
        return paired
    named_last = _dimensions(*items[places[-1] + 1 :])
    cuts = [start + 1 + _cut(items[start + 1 : end + 1], named_last) for start, end in pairwise(places)]
    parts = [tuple(items[start:end]) for start, end in pairwise([0, *cuts, len(items)])]
    result = [Clause(parts[0])]
    for part in parts[1:]:
        result.append(Clause(part, _inherited_words(result[-1], part, anchors)))
    trailing = _trailing(parts[-1], anchors[-1], parts[0])
    return [_with_shared_words(clause, trailing) for clause in result[:-1]] + result[-1:]


def _cut(words: Sequence[Item], named_last: set[str]) -> int:
    """Return where one figure's words end and the next one's begin. The last of `words` is that next figure.

    `named_last` is the dimensions named after the last figure. Names of those kinds go with the figure before them.
    """
    breaks = [at for at, word in enumerate(words) if is_break(word)]
    if not breaks:
        return len(words) - 1 if _dimensions(*words) & named_last else 0
    if strong := [at for at in breaks if words[at].first.punctuation == ";" or is_cue(words[at], Cue.CONTRAST)]:
        return strong[-1]
    return _best_break(words, breaks)


def _best_break(words: Sequence[Item], breaks: Sequence[int]) -> int:
    """Return the comma or "and" that starts the next figure's words."""
    if not _dimensions(*words[: breaks[0]]):
        return breaks[0]
    if named := [at for at in range(breaks[0] + 1, len(words)) if names_parameter(words[at])]:
        return max(at for at in breaks if at <= named[0])
    before_qualifier = [at for at in breaks if has_cue(words[at + 1 : at + 2], Cue.QUALIFIER)]
    return before_qualifier[-1] if before_qualifier and _dimensions(*words[breaks[-1] :]) else breaks[-1]


def _dimensions(*items: Item) -> set[str]:
    """Return the kinds of thing that some words name."""
    dimensions = set()
    for mention in mentions_in(items):
        term = mention.term
        if mention.scope:
            dimensions.add(term.dimension or next(iter(mention.scope)))
        elif term.residual:
            dimensions.add("rest")
        if term.measure and not mention.has_value:
            dimensions.add("measure")
        if term.aspect and not mention.has_value:
            dimensions.add(_ASPECTS[term.aspect])
        if term.family and term.strength != "weak":
            dimensions.add("family")
        if term.picks_class:
            dimensions.add("class")
    return dimensions


def _inherited_words(previous: Clause, words: Sequence[Item], anchors: Sequence[Item]) -> tuple[Item, ...]:
    """Return the words that a clause inherits from the previous one: those that its own `words` do not override."""
    overridden = _overridden(previous, words, anchors)
    subjects = (_dimensions(*words) - _PARAMETER - {"family"}) | (overridden & {"instrument"})
    kept: list[Item] = []
    after_subject = False
    for item in (*previous.shared, *previous.words):
        dimensions = _dimensions(item)
        # Drop a replaced name's description too: in "ETFs without leverage 3%, ETCs 5%", ETCs may have leverage.
        after_subject = after_subject or bool(dimensions & subjects)
        describes_subject = after_subject and (dimensions - _SENTENCE_WIDE or is_cue(item, Cue.NEGATION))
        if not (item in anchors or dimensions & overridden or describes_subject or _stays_in_its_clause(item)):
            kept.append(item)
    return tuple(kept)


def _overridden(previous: Clause, words: Sequence[Item], anchors: Sequence[Item]) -> set[str]:
    """Return the dimensions of the previous clause that `words` override."""
    dimensions = _dimensions(*words)
    if "measure" in dimensions:
        dimensions |= _PARAMETER
    elif dimensions & {"anchor", "size"}:
        dimensions.add("measure")
    if "rest" in dimensions:
        anchor_at = next((at for at, item in enumerate(previous.words) if item in anchors), 0)
        after_anchor = _dimensions(*previous.words[anchor_at:]) - _SENTENCE_WIDE
        dimensions |= {"instrument"} | (after_anchor or _dimensions(*previous.words) - _SENTENCE_WIDE)
    if "instrument" in dimensions:
        dimensions.add("class")
    return dimensions


def _stays_in_its_clause(item: Item) -> bool:
    """Return whether an item is never inherited by the next clause: an "if", or a phrase that contains a value."""
    return isinstance(item, Mention) and not item.scope and (item.has_value or item.term.opens == "condition")


def _trailing(last: Sequence[Item], anchor: Item, first: Sequence[Item]) -> list[Item]:
    """Return the words after the last figure that apply to every figure, and not only to the last."""
    at = last.index(anchor)
    before, after = last[:at], last[at + 1 :]
    contrasted = _dimensions(*first) & _dimensions(*before, *after)
    if _dimensions(*before) & _PARAMETER and not contrasted - _PARAMETER - {"family"}:
        return [item for item in after if not _dimensions(item) & _PARAMETER]
    shared = _SENTENCE_WIDE - contrasted if contrasted else {"stressed"}
    return [item for item in after if _dimensions(item) & shared]


def _with_shared_words(clause: Clause, items: Sequence[Item]) -> Clause:
    """Return the clause with the items added to `shared`, except those of a dimension that it already names."""
    named = _dimensions(*clause.shared, *clause.words)
    if named & _PARAMETER:
        named |= _PARAMETER
    return Clause(clause.words, (*clause.shared, *(item for item in items if not _dimensions(item) & named)))


def _parameters_listed(words: Sequence[Item], count: int) -> list[list[Item]]:
    """Return the words of each parameter in a list of `count` parameters, or none if there is no such list."""
    groups: list[list[Item]] = [[]]
    for item in words:
        if groups[-1] and (comparison(item) == "and" or item.first.punctuation == ","):
            groups.append([])
        if _dimensions(item) & (_PARAMETER - {"subject"}):
            groups[-1].append(item)
    groups = [group for group in groups if group]
    is_whole = all(_dimensions(*group) & {"measure", "size"} for group in groups)
    return groups if len(groups) == count and is_whole else []


def _respectively(items: Sequence[Item], places: list[int]) -> list[Clause]:
    """Return the clauses of a sentence with "respectively": the n-th name of each list goes with the n-th figure."""
    between = (item for start, end in pairwise(places) for item in items[start + 1 : end])
    if not all(is_filler(item) or comparison(item) or is_cue(item, Cue.FORMER, Cue.RESPECTIVELY) for item in between):
        return []
    # A list of parameters takes priority: two markets named beside it then apply to every figure.
    names = _parameters_listed(items[: places[0]], len(places)) or _names_listed(items, len(places))
    if not names:
        return []
    groups = [{*words, items[place]} for words, place in zip(names, places, strict=True)]
    result = []
    for group in groups:
        others = {item for other in groups if other is not group for item in other}
        result.append(Clause(tuple(item for item in items if item not in others)))
    return result


def _names_listed(items: Sequence[Item], count: int) -> list[list[Item]]:
    """Return `count` groups. The n-th has the n-th name of each dimension that is named exactly `count` times."""
    by_dimension: dict[str, list[Item]] = {}
    for item in items:
        for dimension in _dimensions(item):
            by_dimension.setdefault(dimension, []).append(item)
    lists = [names for names in by_dimension.values() if len(names) == count]
    return [list(names) for names in zip(*lists, strict=True)]
