"""Summarises a heading, lead-in, label or clause as a `Sense`: the cases, parameters and units that it names."""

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
    is_filler,
    mentions_in,
    sentences,
    value_figures,
)
from borsa_rules.normalize.words.lexicon import Term
from borsa_rules.normalize.words.measures import ANCHORS, BOUNDS, SIZES, SUBJECTS, Measure
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.qualifiers import cases

# In words and phrases. Anything longer is running text.
LONGEST_LABEL = 12
_EVERYDAY_UNITS = ("pieces", "lots", "days", "multiple", "count")
_NAMING_ASPECTS = {*ANCHORS, *SIZES}
_ALL_CASES = (EVERYTHING,)
_STRENGTHS = ("strong", "normal", "weak")


class SenseOrigin(StrEnum):
    """The part of the document that a sense comes from, relative to the figure being read."""

    COVER = "cover"
    HEADING = "heading"
    LEAD_IN = "lead-in"
    EARLIER = "earlier sentence"
    HEADER = "column header"
    LABEL = "row label"
    REMARK = "remark"
    SENTENCE = "sentence"


@dataclass(eq=False)
class Sense:
    """The cases, parameters, units and dates that some words name, and the words that were not understood."""

    cases: tuple[Scope, ...] = _ALL_CASES
    # The same, with "shares" and "bonds" read as underlyings.
    underlying_cases: tuple[Scope, ...] | None = None
    # The parameters named. The context overrides a weak name, and a strong name overrides the `aspects` beside it.
    measures: tuple[Measure, ...] = ()
    strength: str = "normal"
    aspects: tuple[Aspect, ...] = ()
    families: tuple[str, ...] = ()
    weak_family: bool = False
    units: tuple[str, ...] = ()
    # A header such as "(millions of euro)" sets it.
    scale: Decimal = Decimal(1)
    status: str | None = None
    # The words say "all the others".
    residual: bool = False
    # The cases in which the words say that there is no limit.
    none_for: tuple[Scope, ...] = ()
    cues: frozenset[Cue] = frozenset()
    periods: tuple[Period, ...] = ()
    # Words not accounted for. `restrictions` are negations, exceptions, conditions and times; `unread` is the rest.
    restrictions: tuple[str, ...] = ()
    unread: tuple[str, ...] = ()
    # A sentence may mention another market without applying to it, whereas a label always applies to its market.
    is_prose: bool = False
    origin: SenseOrigin = SenseOrigin.SENTENCE
    items: tuple[Item, ...] = ()
    # The footnote marks that the words carry.
    marks: tuple[str, ...] = ()

    @property
    def has_facts(self) -> bool:
        return self.cases != _ALL_CASES

    @property
    def has_bands(self) -> bool:
        return any(scope.bands for scope in self.cases)

    @cached_property
    def facts(self) -> frozenset[str]:
        """The names of the facts that its cases depend on."""
        return frozenset(fact for scope in self.cases for fact in scope)

    @cached_property
    def markets(self) -> frozenset[str]:
        return markets_named(self.cases)

    @property
    def names_parameter(self) -> bool:
        return bool(self.measures) or not _NAMING_ASPECTS.isdisjoint(self.aspects)

    @property
    def strong_families(self) -> tuple[str, ...]:
        return () if self.weak_family else self.families

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.restrictions + self.unread

    def has_cue(self, *cues: Cue) -> bool:
        return not self.cues.isdisjoint(cues)

    def with_doubts(self, *words: str) -> "Sense":
        return replace(self, restrictions=(*self.restrictions, *words)) if words else self

    def without_doubts(self) -> "Sense":
        """Return a copy with no `restrictions` and no `unread` words, which raises no doubt."""
        return replace(self, restrictions=(), unread=()) if self.doubts else self

    def without_parameter(self) -> "Sense":
        return replace(self, measures=(), aspects=())


def markets_named(cases: Sequence[Scope]) -> frozenset[str]:
    return frozenset(market for scope in cases if "market" in scope for market in scope["market"].values)


def sense_of(
    items: Sequence[Item], *, is_prose: bool, origin: SenseOrigin = SenseOrigin.SENTENCE, marks: tuple[str, ...] = ()
) -> Sense:
    """Return what some words mean together. `is_prose` is true for a sentence, and false for a label."""
    items = tuple(items)
    sense = Sense(is_prose=is_prose, origin=origin, items=items, marks=marks)
    if len(value_figures(items)) == len(items):  # Most cells hold only a figure.
        return sense
    sense.restrictions = tuple(dict.fromkeys(restricting_words(items)))
    sense.unread = tuple(dict.fromkeys(unread_words(items)))
    mentions = mentions_in(items)
    sense.cues = sense.cues.union(*[mention.term.cue for mention in mentions])
    # Most words are articles and the like, which name nothing.
    naming = [mention for mention in mentions if mention.term.names_something]
    terms = [mention.term for mention in naming]
    # If a phrase contains a value, its measure and unit apply to that value only.
    general = [mention for mention in naming if not mention.has_value]
    sense.measures, sense.strength, sense.aspects = _parameter_names(items, general, is_prose=is_prose)
    sense.units, sense.scale = _units(general), _scale(general)
    sense.families, sense.weak_family = _families(items, naming)
    sense.status = next((term.status for term in terms if term.status), None)
    sense.residual = any(term.residual for term in terms)
    sense.none_for = tuple(Scope.from_json(term.none_for) for term in terms if term.none_for)
    if named_cases := cases(items):
        sense.cases = tuple(named_cases)
    else:
        sense.restrictions = ("qualifiers that exclude each other",)
    if any(term.as_underlying for term in terms):
        sense.underlying_cases = tuple(cases(items, as_underlying=True))
    return sense


def _parameter_names(
    items: Sequence[Item], mentions: Sequence[Mention], *, is_prose: bool
) -> tuple[tuple[Measure, ...], str, tuple[Aspect, ...]]:
    """Return the strongest measures that the mentions name, their strength, and the aspects beside them."""
    terms = _strongest([mention.term for mention in mentions if mention.term.measure])
    measures = tuple(dict.fromkeys(tuple(names.split("|")) for term in terms for names in term.measure))
    strength = terms[0].strength if terms else "normal"
    if is_prose and strength == "strong" and (size := _listed_size(items)):
        return measures, "normal", size
    return measures, strength, _aspects(mentions)


def _listed_size(items: Sequence[Item]) -> tuple[Aspect, ...]:
    """Return the aspects of a size that is listed beside a strong measure: "the minimum value and the minimum peak"."""
    if len(sentences(items)) > 1:
        return ()
    for is_link, group in groupby(items, key=lambda item: comparison(item) == "and"):
        words = mentions_in(group)
        if is_link or any(mention.term.measure for mention in words):
            continue
        aspects = _aspects(words)
        if set(aspects) & set(SIZES) and set(aspects) & set(BOUNDS):
            return aspects
    return ()


def _units(mentions: Sequence[Mention]) -> tuple[str, ...]:
    """Return the units named. An everyday word such as "instruments" is a unit only in brackets."""
    return tuple(
        mention.term.unit
        for mention in mentions
        if mention.term.unit
        and (mention.term.unit not in _EVERYDAY_UNITS or mention.first.bracketed or mention.term.facts)
    )


def _scale(mentions: Sequence[Mention]) -> Decimal:
    scales = (mention.term.scale for mention in mentions if mention.term.unit == "magnitude" and len(mention.words) > 1)
    return next(scales, Decimal(1))


def _aspects(mentions: Sequence[Mention]) -> tuple[Aspect, ...]:
    """Return the aspects named, in order.

    In "for futures contracts, the limit of orders", only the orders are meant. In "orders and contracts", both are.
    """
    aspects: list[Aspect] = []
    after_and = False
    for mention in mentions:
        aspect = mention.term.aspect
        if aspect in SUBJECTS and aspects and aspects[-1] in SUBJECTS and not after_and:
            aspects.pop()
        if aspect:
            aspects.append(aspect)
        after_and = mention.term.compare == "and" or (after_and and not aspect)
    return tuple(aspects)


def _strongest(terms: list[Term]) -> list[Term]:
    strongest = min((term.strength for term in terms), key=_STRENGTHS.index, default=None)
    return [term for term in terms if term.strength == strongest]


def _families(items: Sequence[Item], mentions: Sequence[Mention]) -> tuple[tuple[str, ...], bool]:
    """Return the families that the strongest terms name, and whether those terms are weak.

    A weaker term counts too if it is listed with them, as "orders" is in "orders and negotiated transactions".
    """
    named = [mention for mention in mentions if mention.term.family and _counts_in_list(mention)]
    terms = _strongest([mention.term for mention in named])
    is_weak = bool(terms) and terms[0].strength == "weak"
    terms += [mention.term for mention in named if _is_listed(mention, items)]
    return tuple(dict.fromkeys(family for term in terms for family in term.family)), is_weak


def _counts_in_list(item: Item) -> bool:
    return not is_filler(item) and comparison(item) not in ("from", "to")


def _is_listed(mention: Mention, items: Sequence[Item]) -> bool:
    """Return whether "orders" is listed beside a family ("orders and RFQs"), and is not part of it ("RFQ orders")."""
    if mention.term.aspect != Aspect.ORDER:
        return False
    words = list(filter(_counts_in_list, items))
    at = words.index(mention)

    def is_family(index: int) -> bool:
        item = words[index] if 0 <= index < len(words) else None
        return isinstance(item, Mention) and bool(item.term.family) and item.term.strength != "weak"

    def is_link(index: int) -> bool:
        return 0 <= index < len(words) and comparison(words[index]) == "and"

    by_comma = is_family(at + 1) and words[at + 1].first.punctuation in (",", "/")
    listed = by_comma or (is_link(at + 1) and is_family(at + 2)) or (is_link(at - 1) and is_family(at - 2))
    described = (is_family(at - 1) and not mention.first.punctuation) or (is_family(at + 1) and not by_comma)
    return listed and not described
