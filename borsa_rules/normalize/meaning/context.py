"""Combines the senses of the headings, labels and clauses around a value, to find its parameter and cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from borsa_rules.model.catalog import Parameter, catalog
from borsa_rules.model.scope import EVERYTHING, Scope, names
from borsa_rules.normalize.words import measures
from borsa_rules.normalize.words.cues import Aspect, Cue
from borsa_rules.normalize.words.items import is_cue, mentions_in, with_cue
from borsa_rules.normalize.words.measures import Measure
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.qualifiers import narrow
from borsa_rules.normalize.words.sense import Sense, SenseOrigin, markets_named

# The catalogue unit to try when a parameter does not take the printed one.
_RELATED_UNITS = {"currency": "price", "pieces": "count", "lots": "count"}
_LONGEST_TITLE = 4
_GRANTED_TPS = "throughput.granted_tps"
_FAMILIES_WITH_DEVIATIONS = {"negotiated", "rfq", "cpi", "interest", "error_trade"}
_MARKETS_WITH_UNDERLYINGS = {"sedex", "etfplus"}


class Target(NamedTuple):
    """A parameter that a figure gives, and its unit. `named_by` is the sense that named the parameter."""

    parameter: Parameter
    unit: str
    named_by: Sense


@dataclass(eq=False)
class Context:
    """The senses that apply to a value, outermost first, and the cases that they select together."""

    published: date | None = None
    senses: tuple[Sense, ...] = ()
    cases: tuple[Scope, ...] = (EVERYTHING,)
    section: str | None = None
    # The table or paragraph, and the row of a table.
    block: int = 0
    row: int = 0
    # The text is a Notice's own words, and not the text of a Guide or rulebook.
    in_notice_text: bool = False
    # The text is a list item or a cell, so its parameter may be named only in its lead-in or header.
    listed: bool = False
    # Its values modify those of other rules, as a column headed X' does with `2*X`.
    adjusting: bool = False
    # Markets that running text names, though its chapter is about others.
    stray_markets: frozenset[str] = frozenset()
    # The footnote marks that any of its senses carries.
    marks: tuple[str, ...] = ()

    def within(self, *senses: Sense) -> "Context":
        """Return this context narrowed by more senses, outermost first."""
        cases, stray_markets, marks = self.cases, self.stray_markets, self.marks
        for sense in senses:
            marks += sense.marks
            if sense.has_facts:
                inner, stray = self._cases_meant(sense, cases)
                cases, stray_markets = tuple(narrow(cases, inner)), stray or stray_markets
        # This is called for every cell, and `replace` would take several times as long.
        place = self.section, self.block, self.row, self.in_notice_text, self.listed, self.adjusting
        return Context(self.published, self.senses + senses, cases, *place, stray_markets, marks)

    def with_only(self, senses: Iterable[Sense]) -> "Context":
        """Return this context with its senses replaced, and its cases worked out from the new ones."""
        return replace(self, senses=(), cases=(EVERYTHING,), marks=()).within(*senses)

    def _cases_meant(self, sense: Sense, outer: Sequence[Scope]) -> tuple[Sequence[Scope], frozenset[str]]:
        """Return a sense's cases within `outer`, and any other markets that it mentions but does not apply to."""
        cases = sense.cases
        if not (sense.underlying_cases or sense.is_prose):
            return cases, frozenset()
        outer_markets = markets_named(outer)
        markets = sense.markets or outer_markets
        if sense.underlying_cases and markets and markets <= _MARKETS_WITH_UNDERLYINGS:
            cases = sense.underlying_cases
        if not sense.is_prose or not outer_markets or self.in_notice_text:
            return cases, frozenset()
        if sense.markets and outer_markets.isdisjoint(sense.markets):
            return [scope.without("market", "segment") for scope in cases], sense.markets
        here = [scope for scope in cases if "market" not in scope or scope["market"].values & outer_markets]
        return here, frozenset()

    @cached_property
    def markets(self) -> frozenset[str]:
        return markets_named(self.cases)

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([word for sense in self.senses for word in sense.doubts] + self._pronouns))

    @property
    def restrictions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([word for sense in self.senses for word in sense.restrictions] + self._pronouns))

    @property
    def _pronouns(self) -> list[str]:
        """The pronouns in phrases such as "they must", if the context does not say which role is meant."""
        items = [item for sense in self.senses if Cue.UNNAMED_ROLE in sense.cues for item in sense.items]
        if not items or all("role" in scope for scope in self.cases):
            return []
        return [mention.words for mention in mentions_in(items) if is_cue(mention, Cue.UNNAMED_ROLE)]

    @property
    def periods(self) -> tuple[Period, ...]:
        """The innermost periods. If there is only one, it takes a missing start or end from an outer sense."""
        levels = [sense.periods for sense in reversed(self.senses) if sense.periods]
        periods = levels[0] if levels else ()
        for outer in levels[1:]:
            if len(periods) == len(outer) == 1:
                periods = (_completed_period(periods[0], outer[0]),)
        return periods

    @property
    def families(self) -> list[str]:
        """The candidate families, innermost first, up to and including the first sense that names one strongly."""
        return [family for group in self._family_groups() for family in group]

    @property
    def in_parameter_section(self) -> bool:
        return any(sense.strong_families for sense in self.senses)

    @property
    def parameters(self) -> tuple[Parameter, ...]:
        """Every parameter that the words may name, whatever the unit."""
        return parameters_in(self.targets())

    def has_cue(self, *cues: Cue) -> bool:
        return any(sense.has_cue(*cues) for sense in self.senses)

    def cases_without_limit(self, parameter: Parameter) -> list[Scope]:
        """Return the cases in which the words that name a parameter say that it does not apply."""
        is_for_several_orders = all(
            "multiple_orders" in scope and False not in scope["multiple_orders"] for scope in self.cases
        )
        if is_for_several_orders and "multiple_orders" in parameter.ignores and parameter.family == "error_trade":
            return [Scope({"error_origin": names("one_order")})]
        return [
            scope
            for depth, sense in enumerate(self.senses, 1)
            if sense.none_for and parameter in replace(self, senses=self.senses[:depth]).parameters
            for scope in sense.none_for
        ]

    def targets(self, unit: str | None = None, *, additional: bool = False) -> list[list[Target]]:
        """Return the parameters that a figure in this unit may set. Each inner list is one interpretation of the words.

        `additional` prefers a parameter that is an increment, as for a figure with a plus sign.
        """
        for depth in reversed(range(len(self.senses))):
            sense = self.senses[depth]
            if not sense.measures and not sense.aspects:
                continue
            if sense.strength == "weak" and not sense.aspects and self._is_under_strong_title(depth, unit):
                continue
            if readings := self._targets_named_at(depth, unit, additional=additional):
                return readings
            if sense.measures and sense.strength != "weak":
                return self._targets_by_unit(unit, sense) if unit else []
        return []

    def _targets_named_at(self, depth: int, unit: str | None, *, additional: bool) -> list[list[Target]]:
        for named in self._measures(depth):
            readings = [self._choose(options, unit, self.senses[depth], additional=additional) for options in named]
            distinct = {tuple(target.parameter.name for target in reading): reading for reading in readings if reading}
            if distinct:
                # An amount in euro is a countervalue, before it is a spread in euro.
                exact = [reading for reading in distinct.values() if reading[0].unit == unit]
                return exact or list(distinct.values())
        return []

    def _targets_by_unit(self, unit: str, sense: Sense) -> list[list[Target]]:
        """Return the parameters of the candidate families that the unit alone identifies."""
        parameters = [parameter for parameter in catalog().parameters.values() if parameter.by_unit == unit]
        return [[Target(parameter, unit, sense)] for parameter in parameters if parameter.family in self.families]

    def _is_under_strong_title(self, depth: int, unit: str | None) -> bool:
        """Return whether a title names the parameter: under "Execution delay", "the duration" is that delay."""
        for outer in reversed(self.senses[:depth]):
            if outer.measures and outer.strength != "weak":
                is_title = outer.strength == "strong" and len(outer.items) <= _LONGEST_TITLE
                return is_title and any(self._choose(options, unit, outer) for options in outer.measures)
        return False

    def _measures(self, depth: int) -> list[list[Measure]]:
        """Return the lists of measures that one sense may name, in the order in which they are tried."""
        sense = self.senses[depth]
        named = list(sense.measures)
        if not sense.aspects or (named and sense.strength == "strong"):
            return [named]
        around = [
            outer for outer in reversed(self.senses[:depth]) if outer.aspects and _may_supply_aspect(outer, sense)
        ]
        aspects = measures.completed(sense.aspects, [outer.aspects for outer in around])
        sizes = measures.sizes(aspects)
        composed = measures.price_limits(aspects) + sizes
        if sense.strength != "weak":
            # In "the price of orders from the static price [X]", the letter decides.
            has_bound = not set(sense.aspects).isdisjoint(measures.BOUNDS)
            return [named + sizes if has_bound else named, composed]
        # "The static collar" is Y, unless the words also name orders.
        if ("trade_static",) in named and Aspect.STATIC in aspects and set(aspects).isdisjoint(measures.SUBJECTS):
            dynamic = measures.price_limits([aspect for aspect in aspects if aspect == Aspect.DYNAMIC])
            return [named + dynamic, composed, named]
        return [composed, named]

    def _family_groups(self) -> list[tuple[str, ...]]:
        groups = []
        for sense in reversed(self.senses):
            if sense.families:
                groups.append(sense.families)
            if sense.strong_families:
                # In a section on RFQs or the like, "deviation from the dynamic price" is not a price limit.
                has_deviation = set(sense.families) <= _FAMILIES_WITH_DEVIATIONS
                return [group for group in groups if not (has_deviation and group == ("price_limit",))]
        # With no strong family, "minimum size" for a role such as market maker means the size of its quotes.
        if all("role" in scope for scope in self.cases):
            groups.insert(0, ("quoting",))
        if self.in_notice_text and any(Aspect.MAXIMUM in sense.aspects for sense in self.senses):
            groups.append(("order",))
        return groups

    def _choose(self, options: Measure, unit: str | None, sense: Sense, *, additional: bool = False) -> list[Target]:
        """Return the option that fits the unit, for each family in the nearest group of families that has one."""
        units = [unit] if unit else [*self._units_named(sense), None]
        if _GRANTED_TPS in options and all(map(_is_rate_for_role, self.cases)):
            options = (_GRANTED_TPS,)
        has_family = "." in options[0]
        for group in [("",)] if has_family else self._family_groups():
            fitting = (_first_fitting(_parameters(family, options, additional=additional), units) for family in group)
            if targets := [Target(*fit, sense) for fit in fitting if fit]:
                return targets
        return []

    def _units_named(self, sense: Sense) -> list[str]:
        """Return the units that the labels and one sense name, nearest first."""
        units: list[str] = []
        for outer in reversed(self.senses):
            if not outer.is_prose:
                units += outer.units
            elif outer is sense:
                # A sentence often mentions "percentage" or "EMS" without meaning it as the figure's unit.
                units += [unit for unit in outer.units if unit not in ("percent", "ems")]
        return units


def _parameters(family: str, options: Measure, *, additional: bool) -> list[Parameter]:
    """Return the parameters of a family that have these names, with the preferred kind first."""
    known = catalog().parameters
    full_names = (f"{family}.{option}".strip(".") for option in options)
    parameters = [known[name] for name in full_names if name in known]
    return sorted(parameters, key=lambda parameter: parameter.additional != additional)


def _completed_period(inner: Period, outer: Period) -> Period:
    if inner.start and (inner.end or (outer.end and inner.start > outer.end)):
        return inner
    return Period(inner.start or outer.start, inner.end or outer.end, inner.temporary or outer.temporary)


def _is_rate_for_role(scope: Scope) -> bool:
    """Return whether a rate of messages is that of a role, such as a specialist's, and not that of a connection."""
    return "role" in scope and "member" not in scope["role"] and "access" not in scope


def _may_supply_aspect(outer: Sense, sense: Sense) -> bool:
    """Return whether an outer sense may supply the missing half of a parameter's name.

    A heading may supply "maximum" to a table's headers and labels, but not to a sentence, which must say it itself.
    A "static collar" is Y, even under a paragraph that mentions orders.
    """
    if outer.origin == SenseOrigin.HEADING and outer.strong_families and outer.aspects == (Aspect.MAXIMUM,):
        return sense.origin in (SenseOrigin.HEADER, SenseOrigin.LABEL)
    return not (outer.is_prose and any(word.term.aspect == Aspect.STATIC for word in with_cue(sense.items, Cue.LIMIT)))


def parameters_in(readings: Sequence[Sequence[Target]]) -> tuple[Parameter, ...]:
    """Return every parameter that any of the readings gives."""
    return tuple({target.parameter.name: target.parameter for reading in readings for target in reading}.values())


def fits(parameter: Parameter, unit: str | None) -> bool:
    """Return whether a figure in this unit can be a value of the parameter."""
    return _first_fitting([parameter], [unit]) is not None and parameter.units != ["text"]


def _first_fitting(parameters: Sequence[Parameter], hints: Sequence[str | None]) -> tuple[Parameter, str] | None:
    """Return the parameter and unit for the first hint that any parameter accepts. A hint of None matches any unit."""
    for hint in hints:
        for parameter in parameters:
            for unit in [hint, _RELATED_UNITS.get(hint)] if hint else parameter.units:
                if unit in parameter.units:
                    return parameter, unit
    return None
