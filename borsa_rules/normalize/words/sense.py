"""What one heading, lead-in, label or clause contributes to the meaning of a value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import groupby

from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.doubts import restricting_words, unread_words
from borsa_rules.normalize.words.items import (
    Item,
    Mention,
    comparison,
    first_token,
    is_filler,
    mentions_in,
    sentences,
)
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.measures import ANCHORS, BOUNDS, SIZES, SUBJECTS, Measure
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.qualifiers import cases

# In words and phrases. Anything longer is running text.
LONGEST_LABEL = 12
_EVERYDAY_UNITS = ("pieces", "lots", "days", "multiple", "count")
_STRENGTHS = ("strong", "normal", "weak")


class SenseOrigin(StrEnum):
    """Where words stand, seen from the figure that they help to read."""

    COVER = "cover"
    HEADING = "heading"
    LEAD_IN = "lead-in"
    EARLIER = "earlier sentence"
    HEADER = "column header"
    LABEL = "row label"
    REMARK = "remark"
    SENTENCE = "sentence"


@dataclass(frozen=True, eq=False)
class Sense:
    cases: tuple[Scope, ...] = (EVERYTHING,)
    # The same, with "shares" and "bonds" read as underlyings.
    underlying_cases: tuple[Scope, ...] | None = None
    # A weak measure gives way to its context, and a strong one shuts out the aspects beside it.
    measures: tuple[Measure, ...] = ()
    strength: str = "normal"
    aspects: tuple[Aspect, ...] = ()
    families: tuple[str, ...] = ()
    weak_family: bool = False
    units: tuple[str, ...] = ()
    # "(millions of euro)"
    scale: Decimal = Decimal(1)
    status: str | None = None
    residual: bool = False
    none_for: tuple[Scope, ...] = ()
    cues: frozenset[Cue] = frozenset()
    periods: tuple[Period, ...] = ()
    # The words that its reading does not use: those of negation, exception, condition or time, and all the others.
    restrictions: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    # Running text names other markets in passing; a label means the market that it names.
    running: bool = False
    part: SenseOrigin = SenseOrigin.SENTENCE
    items: tuple[Item, ...] = ()
    marks: tuple[str, ...] = ()

    @property
    def has_facts(self) -> bool:
        return self.cases != (EVERYTHING,)

    @cached_property
    def markets(self) -> frozenset[str]:
        return markets_named(self.cases)

    @property
    def names_parameter(self) -> bool:
        return bool(self.measures) or any(aspect in (*ANCHORS, *SIZES) for aspect in self.aspects)

    @property
    def strong_families(self) -> tuple[str, ...]:
        return () if self.weak_family else self.families

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.restrictions + self.unread

    def doubting(self, *words: str) -> "Sense":
        return replace(self, restrictions=(*self.restrictions, *words))

    def trusted(self) -> "Sense":
        return replace(self, restrictions=(), unread=())

    def without_parameter(self) -> "Sense":
        return replace(self, measures=(), aspects=())


def markets_named(cases: Sequence[Scope]) -> frozenset[str]:
    return frozenset(market for scope in cases if "market" in scope for market in scope["market"].values)


def sense_of(items: Sequence[Item], running: bool, part: SenseOrigin = SenseOrigin.SENTENCE) -> Sense:
    """Return what some words mean together. `running` is true for a sentence, and false for a label."""
    mentions = mentions_in(items)
    terms = [mention.term for mention in mentions]
    unbound = [mention for mention in mentions if not mention.has_value]
    measured = _strongest([mention.term for mention in unbound if mention.term.measure])
    familiar = _families(items)
    beside = _listed_beside(items) if running and measured and measured[0].strength == "strong" else ()
    found = tuple(cases(items))
    scales = [mention.term.scale for mention in unbound if mention.term.unit == "magnitude" and len(mention.words) > 1]
    restrictions = restricting_words(items)
    if not found:
        found, restrictions = (EVERYTHING,), ["qualifiers that exclude each other"]
    return Sense(
        cases=found,
        underlying_cases=tuple(cases(items, as_underlying=True)) if any(term.as_underlying for term in terms) else None,
        measures=tuple(dict.fromkeys(tuple(names.split("|")) for term in measured for names in term.measure)),
        strength=measured[0].strength if measured and not beside else "normal",
        aspects=beside or _aspects([item for item in items if not (isinstance(item, Mention) and item.has_value)]),
        families=tuple(dict.fromkeys(family for term in familiar for family in term.family)),
        weak_family=bool(familiar) and all(term.strength == "weak" for term in familiar),
        units=tuple(mention.term.unit for mention in unbound if mention.term.unit and _is_hint(mention)),
        scale=scales[0] if scales else Decimal(1),
        status=next((term.status for term in terms if term.status), None),
        residual=any(term.residual for term in terms),
        none_for=tuple(Scope.from_json(term.none_for) for term in terms if term.none_for),
        cues=frozenset(cue for term in terms for cue in term.cue),
        restrictions=tuple(dict.fromkeys(restrictions)),
        unread=tuple(dict.fromkeys(unread_words(items))),
        running=running,
        part=part,
        items=tuple(items),
    )


def _listed_beside(items: Sequence[Item]) -> tuple[Aspect, ...]:
    """A size listed beside a parameter that shuts out its own aspects: "the minimum value and the minimum peak"."""
    parts = [
        list(words) for is_link, words in groupby(items, key=lambda item: comparison(item) == "and") if not is_link
    ]
    if len(sentences(items)) > 1:
        return ()
    others = (_aspects(part) for part in parts if not any(mention.term.measure for mention in mentions_in(part)))
    return next((aspects for aspects in others if set(aspects) & set(SIZES) and set(aspects) & set(BOUNDS)), ())


def _is_hint(mention: Mention) -> bool:
    """Everyday words such as "instruments" give a unit only in brackets."""
    return mention.term.unit not in _EVERYDAY_UNITS or mention.first.bracketed or bool(mention.term.facts)


def _aspects(items: Sequence[Item]) -> tuple[Aspect, ...]:
    """In "for futures contracts, the limit of orders", only the nearer is meant. "Orders and contracts" are both."""
    found: list[Aspect] = []
    listed = False
    for item in items:
        aspect = item.term.aspect if isinstance(item, Mention) else None
        if aspect in SUBJECTS and found and found[-1] in SUBJECTS and not listed:
            found.pop()
        if aspect:
            found.append(aspect)
        listed = comparison(item) == "and" or (listed and not aspect)
    return tuple(found)


def _strongest(terms: list[Term]) -> list[Term]:
    return next((found for rank in _STRENGTHS if (found := [term for term in terms if term.strength == rank])), [])


def _families(items: Sequence[Item]) -> list[Term]:
    """The strongest; and a weak one that is listed with them, as in "orders and negotiated transactions"."""
    telling = [item for item in items if not is_filler(item) and comparison(item) not in ("from", "to")]
    named = [item for item in telling if isinstance(item, Mention) and item.term.family]
    chosen = _strongest([mention.term for mention in named])
    return chosen + [mention.term for mention in named if mention.term not in chosen and _is_listed(mention, telling)]


def _is_listed(mention: Mention, telling: list[Item]) -> bool:
    at = telling.index(mention)

    def is_family(index: int) -> bool:
        item = telling[index] if 0 <= index < len(telling) else None
        return isinstance(item, Mention) and bool(item.term.family) and item.term.strength != "weak"

    def is_link(index: int) -> bool:
        return 0 <= index < len(telling) and comparison(telling[index]) == "and"

    by_comma = is_family(at + 1) and first_token(telling[at + 1]).pause in (",", "/")
    listed = by_comma or (is_link(at + 1) and is_family(at + 2)) or (is_link(at - 1) and is_family(at - 2))
    described = (is_family(at - 1) and not mention.first.pause) or (is_family(at + 1) and not by_comma)
    return listed and not described and mention.term.aspect == Aspect.ORDER
