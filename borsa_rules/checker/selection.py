"""Selects the rule that applies. Names are matched once for each profile; only numbers are left for each question."""

from collections.abc import Iterable
from datetime import date

from .facts import Name, Numbers, Profile
from .rules import ParsedRule

# Each rule that the names do not rule out, with the facts that they leave open.
Shortlist = list[tuple[ParsedRule, tuple[str, ...]]]


class CandidateRules:
    """The rules that compete for one answer. Those for named instruments may be many, so they are kept by ISIN."""

    def __init__(self) -> None:
        self._count = 0
        self.general: list[tuple[int, ParsedRule]] = []
        self._by_isin: dict[Name, list[tuple[int, ParsedRule]]] = {}

    def add(self, rule: ParsedRule) -> None:
        self._count += 1
        if rule.isins is None:
            self.general.append((self._count, rule))
        for isin in rule.isins or ():
            self._by_isin.setdefault(isin, []).append((self._count, rule))

    def for_isin(self, profile: Profile) -> list[ParsedRule]:
        """Return the rules that may apply to the profile's ISIN, in the pack's order."""
        isins = profile.possible.get("isin", self._by_isin)
        named = {entry for isin in isins for entry in self._by_isin.get(isin, ())}
        return [rule for _, rule in (sorted([*named, *self.general]) if named else self.general)]


def shortlist(rules: Iterable[ParsedRule], on: date, profile: Profile) -> Shortlist:
    """Return the rules in force that the profile does not rule out, up to the first that is sure to apply."""
    kept: Shortlist = []
    for rule in rules:
        if not rule.in_force(on):
            continue
        undecided = []
        for fact, values, wanted in rule.names:
            meets = {(value in values) == wanted for value in profile.possible.get(fact, ())}
            if meets == {False}:
                break
            if meets != {True}:
                undecided.append(fact)
        else:
            kept.append((rule, tuple(undecided)))
            if not undecided and not rule.bands:
                break
    return kept


def select(candidates: Shortlist, numbers: Numbers) -> ParsedRule | tuple[str, ...] | None:
    """Return the rule that applies, or the names of the missing facts, or None if there is no rule."""
    remaining: Shortlist = []
    for rule, undecided in candidates:
        for fact, bands in rule.bands:
            number = numbers.get(fact)
            if number is None:
                undecided = (*undecided, fact)
                continue
            for low, high, has_low, has_high in bands:
                if (number <= high if has_high else number < high) and (number >= low if has_low else number > low):
                    break
            else:
                break  # The number is in none of the bands, so the rule does not apply.
        else:
            if not undecided and not remaining:
                return rule
            remaining.append((rule, undecided))
            if not undecided:
                break
    return _decide(remaining) if remaining else None


def _decide(remaining: Shortlist) -> ParsedRule | tuple[str, ...]:
    # With no segment given, the market's general rule applies where it has one.
    remaining = [entry for entry in remaining if "segment" not in entry[1]] or remaining
    last, undecided = remaining[-1]
    if not undecided and all(rule.has_same_value(last) for rule, _ in remaining):
        return last
    return tuple(sorted({fact for _, facts in remaining for fact in facts}))
