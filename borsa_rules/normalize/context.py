"""What a value means where it stands: the senses around it, from the chapter down to its own clause."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

from borsa_rules.model.catalog import PARAMETERS, Parameter
from borsa_rules.model.scope import EVERYTHING, Scope
from borsa_rules.normalize.qualifiers import narrow
from borsa_rules.normalize.sense import Sense

# A unit as printed, and what else it can stand for.
_KIN = {"currency": "price", "pieces": "count", "lots": "count"}
# These decide on orders, and are stated in few words, so more of the words must be known.
_TERSE_FAMILIES = ("price_limit", "order", "iceberg", "tick")
_WITH_UNDERLYINGS = {"sedex", "etfplus"}


@dataclass(frozen=True)
class Target:
    """A parameter that a figure gives, and its unit. `named_by` is the sense that named the parameter."""

    parameter: Parameter
    unit: str
    named_by: Sense


@dataclass(frozen=True)
class Context:
    senses: tuple[Sense, ...] = ()
    section: str | None = None
    cases: tuple[Scope, ...] = (EVERYTHING,)
    # Markets that running text names, though its chapter is about others.
    stray_markets: frozenset[str] = frozenset()

    def within(self, *senses: Sense) -> "Context":
        context = self
        for sense in senses:
            context = context._within(sense)
        return context

    def _within(self, sense: Sense) -> "Context":
        inner, stray = sense.cases, self.stray_markets
        if sense.underlying_cases and self.markets and self.markets <= _WITH_UNDERLYINGS:
            inner = sense.underlying_cases
        if sense.running and self.markets and sense.markets and not self.markets & sense.markets:
            inner, stray = [scope.without("market", "segment") for scope in inner], frozenset(sense.markets)
        elif sense.running and self.markets:
            inner = [scope for scope in inner if "market" not in scope or scope["market"].values & self.markets]
        cases = tuple(narrow(self.cases, inner)) if sense.has_facts else self.cases
        return Context((*self.senses, sense), self.section, cases, stray)

    def trusted_beyond(self, outer: "Context") -> "Context":
        """Without the doubts that were raised inside `outer`, as by the prose in a cell."""
        own = (replace(sense, doubts=[], qualms=[]) for sense in self.senses[len(outer.senses) :])
        return replace(self, senses=(*outer.senses, *own))

    @cached_property
    def markets(self) -> set[str]:
        return {market for scope in self.cases if "market" in scope for market in scope["market"].values}

    @property
    def doubts(self) -> list[str]:
        return list(dict.fromkeys(word for sense in self.senses for word in sense.doubts))

    def doubts_about(self, parameter: Parameter) -> list[str]:
        qualms = [word for sense in self.senses for word in sense.qualms if parameter.family in _TERSE_FAMILIES]
        return list(dict.fromkeys(self.doubts + qualms))

    @property
    def effective(self) -> date | None:
        return next((sense.effective for sense in reversed(self.senses) if sense.effective), None)

    @property
    def families(self) -> list[str]:
        """The nearest families, then those that weak ones leave the way open to."""
        return [family for group in self._family_groups() for family in group]

    @property
    def in_parameter_section(self) -> bool:
        return any(sense.families and not sense.weak_family for sense in self.senses)

    def has_cue(self, cue: str) -> bool:
        return any(cue in sense.cues for sense in self.senses)

    def targets(self, unit: str | None = None, additional: bool = False) -> list[list[Target]]:
        """What a figure in this unit gives here. Each inner list is one reading, so two are an ambiguity."""
        for sense in reversed(self.senses):
            found = [self._choose(options, unit, additional, sense) for options in sense.measures]
            readings = list({tuple(target.parameter.name for target in one): one for one in found if one}.values())
            if readings:
                return readings
            if sense.measures and not sense.weak_measure:
                by_unit = [one for one in PARAMETERS.values() if unit and one.by_unit == unit]
                return [[Target(one, unit or "", sense)] for one in by_unit if one.family in self.families]
        return []

    def _family_groups(self) -> list[list[str]]:
        groups = []
        for sense in reversed(self.senses):
            if sense.families:
                groups.append(sense.families)
                if not sense.weak_family:
                    break
        return groups

    def _choose(self, options: tuple[str, ...], unit: str | None, additional: bool, sense: Sense) -> list[Target]:
        hints = (
            [unit]
            if unit
            else [*(hint for one in reversed(self.senses) if not one.running for hint in one.units), None]
        )
        for group in [[""]] if "." in options[0] else self._family_groups():
            found = []
            for family in group:
                known = [
                    PARAMETERS[name] for option in options if (name := f"{family}.{option}".strip(".")) in PARAMETERS
                ]
                fitting = _fit(sorted(known, key=lambda one: one.additional != additional), hints)
                found += [Target(*fitting, sense)] if fitting else []
            if found:
                return found
        return []


def parameters_in(readings: Sequence[Sequence[Target]]) -> list[Parameter]:
    """Every parameter that any of the readings gives."""
    return [target.parameter for reading in readings for target in reading]


def _fit(parameters: Sequence[Parameter], hints: Sequence[str | None]) -> tuple[Parameter, str] | None:
    for hint in hints:
        for parameter in parameters:
            for unit in [hint, _KIN.get(hint)] if hint else parameter.units:
                if unit in parameter.units:
                    return parameter, unit
    return None
