"""What a value means where it stands: the senses around it, from the chapter down to its own clause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.model.scope import EVERYTHING, Scope, names
from borsa_rules.normalize.words import measures
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.items import is_cue, mentions_in
from borsa_rules.normalize.words.measures import Measure
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, markets_named

# A unit as printed, and what else it can stand for.
_KIN = {"currency": "price", "pieces": "count", "lots": "count"}
_LONGEST_TITLE = 4
_GRANTED = "throughput.granted_tps"
_WITH_DEVIATIONS = {"negotiated", "rfq", "cpi", "interest", "error_trade"}
_WITH_UNDERLYINGS = {"sedex", "etfplus"}


@dataclass(frozen=True)
class Target:
    """A parameter that a figure gives, and its unit. `named_by` is the sense that named the parameter."""

    parameter: Parameter
    unit: str
    named_by: Sense


@dataclass(frozen=True)
class Context:
    published: date | None = None
    senses: tuple[Sense, ...] = ()
    cases: tuple[Scope, ...] = (EVERYTHING,)
    section: str | None = None
    # The table or paragraph, and the row of a table.
    block: int = 0
    row: int = 0
    # A Notice speaking for itself, not the text of a Guide or rulebook.
    own_words: bool = False
    # An item of a list or a cell, which leaves its parameter to its lead-in.
    listed: bool = False
    # Its values change those of other rules, as X' does X.
    adjusting: bool = False
    # Markets that running text names, though its chapter is about others.
    stray_markets: frozenset[str] = frozenset()

    def within(self, *senses: Sense) -> "Context":
        context = self
        for sense in senses:
            context = context._within(sense)
        return context

    def _within(self, sense: Sense) -> "Context":
        if not sense.has_facts:
            return replace(self, senses=(*self.senses, sense))
        inner, stray = sense.cases, self.stray_markets
        markets = sense.markets or self.markets
        if sense.underlying_cases and markets and markets <= _WITH_UNDERLYINGS:
            inner = sense.underlying_cases
        if sense.running and self.markets and not self.own_words:
            if sense.markets and not self.markets & sense.markets:
                inner, stray = tuple(scope.without("market", "segment") for scope in inner), sense.markets
            else:
                inner = tuple(
                    scope for scope in inner if "market" not in scope or scope["market"].values & self.markets
                )
        cases = tuple(narrow(self.cases, inner))
        return replace(self, senses=(*self.senses, sense), cases=cases, stray_markets=stray)

    @cached_property
    def markets(self) -> frozenset[str]:
        return markets_named(self.cases)

    @property
    def doubts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*(word for sense in self.senses for word in sense.doubts), *self._pronouns)))

    @property
    def restrictions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*(word for sense in self.senses for word in sense.restrictions), *self._pronouns)))

    @property
    def _pronouns(self) -> tuple[str, ...]:
        """The words that lay a duty on "them", where nothing around them names a role."""
        senses = [sense for sense in self.senses if Cue.UNNAMED_ROLE in sense.cues]
        if not senses or all("role" in scope for scope in self.cases):
            return ()
        return tuple(word.words for one in senses for word in mentions_in(one.items) if is_cue(word, Cue.UNNAMED_ROLE))

    @property
    def periods(self) -> tuple[Period, ...]:
        """The nearest. One that lacks its start takes it from farther out, and a start stays within an outer end."""
        given = [sense.periods for sense in reversed(self.senses) if sense.periods]
        found = given[0] if given else ()
        for outer, *others in given[1:]:
            if len(found) == 1 and not others and not (found[0].start and found[0].end):
                inner = found[0]
                fits = not (inner.start and outer.end and inner.start > outer.end)
                end = inner.end or (outer.end if fits else None)
                found = (Period(inner.start or outer.start, end, inner.temporary or (outer.temporary and fits)),)
        return found

    @property
    def families(self) -> list[str]:
        """The nearest families, then those that weak ones leave the way open to."""
        return [family for group in self._family_groups() for family in group]

    @property
    def in_parameter_section(self) -> bool:
        return any(sense.strong_families for sense in self.senses)

    def has_cue(self, *cues: Cue) -> bool:
        return any(not sense.cues.isdisjoint(cues) for sense in self.senses)

    def lifted_for(self, parameter: Parameter) -> list[Scope]:
        """The cases in which the words that name this parameter say that it does not apply."""
        of_several = all("multiple_orders" in scope and False not in scope["multiple_orders"] for scope in self.cases)
        if of_several and "multiple_orders" in parameter.ignores and parameter.family == "error_trade":
            return [Scope({"error_origin": names("one_order")})]
        return [
            scope
            for depth, sense in enumerate(self.senses, 1)
            if sense.none_for and parameter in parameters_in(replace(self, senses=self.senses[:depth]).targets())
            for scope in sense.none_for
        ]

    def targets(self, unit: str | None = None, additional: bool = False) -> list[list[Target]]:
        """What a figure in this unit gives here. Each inner list is one reading, so two are an ambiguity."""
        for depth, sense in reversed(list(enumerate(self.senses))):
            if sense.strength == "weak" and not sense.aspects and self._is_under_strong(depth, unit):
                continue
            for named in self._measures(depth):
                found = [self._choose(options, unit, additional, sense) for options in named]
                distinct = {tuple(target.parameter.name for target in reading): reading for reading in found if reading}
                if distinct:
                    # An amount in euro is a countervalue, before it is a spread in euro.
                    exact = [reading for reading in distinct.values() if reading[0].unit == unit]
                    return exact or list(distinct.values())
            if sense.measures and sense.strength != "weak":
                by_unit = [
                    parameter for parameter in catalog().parameters.values() if unit and parameter.by_unit == unit
                ]
                return [[Target(found, unit or "", sense)] for found in by_unit if found.family in self.families]
        return []

    def _is_under_strong(self, depth: int, unit: str | None) -> bool:
        """Under the heading "Execution delay", "the duration" is that delay."""
        named = next(
            (sense for sense in reversed(self.senses[:depth]) if sense.measures and sense.strength != "weak"), None
        )
        is_title = named is not None and named.strength == "strong" and len(named.items) <= _LONGEST_TITLE
        return bool(is_title and named and any(self._choose(options, unit, False, named) for options in named.measures))

    def _measures(self, depth: int) -> list[list[Measure]]:
        """What one sense names, in the order in which it is tried."""
        sense = self.senses[depth]
        if not sense.aspects or (sense.measures and sense.strength == "strong"):
            return [list(sense.measures)]
        lenders = [outer for outer in reversed(self.senses[:depth]) if _may_complete(outer, sense)]
        aspects = measures.completed(sense.aspects, [outer.aspects for outer in lenders])
        composed = measures.price_limits(aspects) + measures.sizes(aspects)
        bounded = any(aspect in measures.BOUNDS for aspect in sense.aspects)
        if sense.strength != "weak":
            # In "the price of orders from the static price [X]", the letter says it all.
            return [[*sense.measures, *(measures.sizes(aspects) if bounded else ())], composed]
        # "The static collar" is Y, unless it is said of orders.
        is_open = Aspect.STATIC in aspects and not any(aspect in measures.SUBJECTS for aspect in aspects)
        static = [[*sense.measures, *measures.price_limits([found for found in aspects if found == Aspect.DYNAMIC])]]
        return [*(static if is_open and ("trade_static",) in sense.measures else ()), composed, list(sense.measures)]

    def _family_groups(self) -> list[tuple[str, ...]]:
        groups = []
        for sense in reversed(self.senses):
            if sense.families:
                groups.append(sense.families)
                if not sense.weak_family:
                    # Such sections measure their own deviations from the dynamic price.
                    has_own = set(sense.families) <= _WITH_DEVIATIONS
                    return [group for group in groups if not (has_own and group == ("price_limit",))]
        # With no topic in sight, a market maker's "minimum size" is that of its quotes, and any other an order's.
        by_role = all("role" in scope for scope in self.cases)
        sized = any(Aspect.MAXIMUM in sense.aspects for sense in self.senses)
        return [*([("quoting",)] if by_role else []), *groups, *([("order",)] if sized and self.own_words else [])]

    def _choose(self, options: Measure, unit: str | None, additional: bool, sense: Sense) -> list[Target]:
        labels = (outer for outer in reversed(self.senses) if not outer.running or outer is sense)
        # Prose speaks of percentages and of the EMS in passing.
        named = (
            hint for label in labels for hint in label.units if not label.running or hint not in ("percent", "ems")
        )
        hints = [unit] if unit else [*named, None]
        if _GRANTED in options and all(map(_is_by_role, self.cases)):
            options = (_GRANTED,)
        for group in [("",)] if "." in options[0] else self._family_groups():
            found = []
            for family in group:
                known = [
                    catalog().parameters[name]
                    for option in options
                    if (name := f"{family}.{option}".strip(".")) in catalog().parameters
                ]
                if fitting := _fit(sorted(known, key=lambda parameter: parameter.additional != additional), hints):
                    found.append(Target(*fitting, sense))
            if found:
                return found
        return []


def _is_by_role(scope: Scope) -> bool:
    """Return whether a rate of messages is that of a role, such as a specialist's, and not that of a connection."""
    return "role" in scope and "member" not in scope["role"] and "access" not in scope


def _may_complete(outer: Sense, sense: Sense) -> bool:
    """Return whether the words further out may supply the half of a parameter's name that a sense lacks.

    A title's "limits to the quantity" makes maxima of a table's figures, but a sentence must give its own bound.
    A "static collar" is Y, even under a paragraph that speaks of orders.
    """
    if outer.part == SenseOrigin.HEADING and outer.strong_families and outer.aspects == (Aspect.MAXIMUM,):
        return sense.part in (SenseOrigin.HEADER, SenseOrigin.LABEL)
    is_collar = any(is_cue(word, Cue.LIMIT) and word.term.aspect == Aspect.STATIC for word in mentions_in(sense.items))
    return not (is_collar and outer.running)


def parameters_in(readings: Sequence[Sequence[Target]]) -> tuple[Parameter, ...]:
    """Every parameter that any of the readings gives."""
    return tuple({target.parameter.name: target.parameter for reading in readings for target in reading}.values())


def fits(parameter: Parameter, unit: str | None) -> bool:
    return _fit([parameter], [unit]) is not None and parameter.units != ["text"]


def _fit(parameters: Sequence[Parameter], hints: Sequence[str | None]) -> tuple[Parameter, str] | None:
    for hint in hints:
        for parameter in parameters:
            for unit in [hint, _KIN.get(hint)] if hint else parameter.units:
                if unit in parameter.units:
                    return parameter, unit
    return None
