"""Which words of a sentence belong to which of its figures."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from borsa_rules.normalize.meaning.subordinate_clauses import is_break, names_parameter
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, Mention, comparison, first_token, has_cue, is_cue, is_filler
from borsa_rules.normalize.words.measures import KINDS

_PARAMETER = {"measure", "subject", "anchor", "bound", "size"}
_ASPECTS = {
    aspect: name for name, kind in zip(("subject", "anchor", "bound", "size"), KINDS, strict=True) for aspect in kind
}
# These hold for a whole sentence, wherever they stand in its first clause.
_FRAME = {*_PARAMETER, "family", "venue", "role", "stressed"}


@dataclass(frozen=True)
class Clause:
    """`shared` are words of other clauses that this one leaves unsaid."""

    own: tuple[Item, ...]
    shared: tuple[Item, ...] = ()


def clauses(items: Sequence[Item], anchors: Sequence[Item]) -> list[Clause]:
    """One for each anchor: a figure, or a date.

    "Y for warrants is 35% and Z 10%" leaves the warrants unsaid; "5% for shares and 7% for rights on AIM", the market.
    """
    if len(anchors) == 1:
        return [Clause(tuple(items))]
    places = [items.index(anchor) for anchor in anchors]
    if has_cue(items, Cue.RESPECTIVELY) and (dealt := _respectively(items, places)):
        return dealt
    behind = {name for item in items[places[-1] + 1 :] for name in _dimensions(item)}
    cuts = [0, *(start + 1 + _cut(items[start + 1 : end + 1], behind) for start, end in pairwise(places)), len(items)]
    parts = [tuple(items[start:end]) for start, end in pairwise(cuts)]
    found = [Clause(parts[0])]
    for part in parts[1:]:
        found.append(Clause(part, _left_unsaid(found[-1], part, anchors)))
    trailing = _trailing(parts[-1], anchors[-1], parts[0])
    return [Clause(clause.own, (*clause.shared, *_lacking(clause, trailing))) for clause in found[:-1]] + found[-1:]


def _cut(words: Sequence[Item], behind: set[str]) -> int:
    """Where one figure's words end and the next one's begin. The last of `words` is that next figure.

    `behind` is what is named after the last figure of all: then names follow their figures.
    """
    breaks = [at for at, word in enumerate(words) if is_break(word)]
    strong = [at for at in breaks if first_token(words[at]).pause == ";" or is_cue(words[at], Cue.CONTRAST)]
    if strong:
        return strong[-1]
    if not breaks:
        return len(words) - 1 if any(_dimensions(word) & behind for word in words) else 0
    if not any(map(_dimensions, words[: breaks[0]])):
        return breaks[0]
    named = [at for at, word in enumerate(words) if at > breaks[0] and names_parameter(word)]
    led = [at for at in breaks if at + 1 < len(words) and is_cue(words[at + 1], Cue.QUALIFIER)]
    if named:
        return max(at for at in breaks if at <= named[0])
    is_bare = not any(map(_dimensions, words[breaks[-1] :]))
    return breaks[-1] if is_bare or not led else led[-1]


def _dimensions(item: Item) -> set[str]:
    if not isinstance(item, Mention):
        return set()
    term = item.term
    found = {term.dimension or next(iter(item.scope))} if item.scope else set()
    if term.measure and not item.has_value:
        found.add("measure")
    if term.aspect and not item.has_value:
        found.add(_ASPECTS[term.aspect])
    if term.family and term.strength != "weak":
        found.add("family")
    if term.picks_class:
        found.add("class")
    return found | ({"rest"} if term.residual and not item.scope else set())


def _left_unsaid(last: Clause, own: Sequence[Item], anchors: Sequence[Item]) -> tuple[Item, ...]:
    """What the clause before says and this one does not say otherwise."""
    said = {name for item in own for name in _dimensions(item)}
    facts = said - _PARAMETER - {"family"}
    if "measure" in said:
        said |= _PARAMETER
    elif said & {"anchor", "size"}:
        said.add("measure")
    if "rest" in said:
        after = next((at for at, item in enumerate(last.own) if item in anchors), 0)
        sides = [
            {name for item in side for name in _dimensions(item)} - _FRAME for side in (last.own[after:], last.own)
        ]
        said |= {"instrument"} | (sides[0] or sides[1])
    if "instrument" in said:
        said.add("class")
    kept: list[Item] = []
    replaced = False
    for item in (*last.shared, *last.own):
        names = _dimensions(item)
        # What describes a name that is replaced goes with it: "ETFs without leverage 3%, ETCs 5%".
        replaced = replaced or bool(names & (facts | {"instrument"}) & said)
        if item in anchors or names & said or (replaced and (names - _FRAME or is_cue(item, Cue.NEGATION))):
            continue
        # An "if" belongs to the clause that it opens, and is checked there.
        is_its_own = isinstance(item, Mention) and not item.scope and (item.has_value or item.term.opens == "condition")
        if not is_its_own:
            kept.append(item)
    return tuple(kept)


def _trailing(last: Sequence[Item], anchor: Item, first: Sequence[Item]) -> list[Item]:
    """Names after the last figure are for all of them, unless they are what sets the last one apart."""
    at = last.index(anchor)
    head, tail = ({name for item in part for name in _dimensions(item)} for part in (last[:at], last[at + 1 :]))
    contrasted = {name for item in first for name in _dimensions(item)} & (head | tail)
    if head & _PARAMETER and not contrasted - _PARAMETER - {"family"}:
        return [item for item in last[at + 1 :] if not _dimensions(item) & _PARAMETER]
    return [
        item for item in last[at + 1 :] if _dimensions(item) & (_FRAME if contrasted else {"stressed"}) - contrasted
    ]


def _lacking(clause: Clause, items: Sequence[Item]) -> list[Item]:
    said = {name for item in (*clause.shared, *clause.own) for name in _dimensions(item)}
    if said & _PARAMETER:
        said |= _PARAMETER
    return [item for item in items if not _dimensions(item) & said]


def _parameters_listed(words: Sequence[Item], count: int) -> list[list[Item]]:
    """The words of each parameter in a list of so many. Then two markets beside them are no second list to deal out."""
    groups: list[list[Item]] = [[]]
    for item in words:
        if groups[-1] and (comparison(item) == "and" or first_token(item).pause == ","):
            groups.append([])
        if _dimensions(item) & (_PARAMETER - {"subject"}):
            groups[-1].append(item)
    groups = [group for group in groups if group]
    is_whole = all({name for item in group for name in _dimensions(item)} & {"measure", "size"} for group in groups)
    return groups if len(groups) == count and is_whole else []


def _respectively(items: Sequence[Item], places: list[int]) -> list[Clause] | None:
    """Deals out each kind of name that is listed as many times as there are figures."""
    between = (item for start, end in pairwise(places) for item in items[start + 1 : end])
    if not all(is_filler(item) or comparison(item) or is_cue(item, Cue.FORMER, Cue.RESPECTIVELY) for item in between):
        return None
    if by_parameter := _parameters_listed(items[: places[0]], len(places)):
        figures = {items[place] for place in places}
        return [
            Clause(
                tuple(
                    item for item in items if item in (*own, items[place]) or item not in figures.union(*by_parameter)
                )
            )
            for own, place in zip(by_parameter, places, strict=True)
        ]
    listed: dict[str, list[Item]] = {}
    for item in items:
        for name in _dimensions(item):
            listed.setdefault(name, []).append(item)
    dealt = [group for group in listed.values() if len(group) == len(places)]
    if not dealt:
        return None
    found = []
    for index, place in enumerate(places):
        others = {item for group in dealt for item in group if item is not group[index]}
        others |= {items[other] for other in places if other != place}
        found.append(Clause(tuple(item for item in items if item not in others)))
    return found
