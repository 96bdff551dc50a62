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

    def open_to(self, profile: Profile) -> list[ParsedRule]:
        """In the pack's order."""
        isins = profile.possible.get("isin", self._by_isin)
        named = {entry for isin in isins for entry in self._by_isin.get(isin, ())}
        return [rule for _, rule in (sorted([*named, *self.general]) if named else self.general)]


def shortlist(rules: Iterable[ParsedRule], on: date, profile: Profile) -> Shortlist:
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
    """The rule, or the names of the missing facts, or None if there is no rule."""
    left: Shortlist = []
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
                break
        else:
            if not undecided and not left:
                return rule
            left.append((rule, undecided))
            if not undecided:
                break
    return _decide(left) if left else None


def _decide(left: Shortlist) -> ParsedRule | tuple[str, ...]:
    # With no segment given, the market's general rule applies where it has one.
    left = [entry for entry in left if "segment" not in entry[1]] or left
    last, undecided = left[-1]
    if not undecided and all(rule.says_the_same_as(last) for rule, _ in left):
        return last
    return tuple(sorted({fact for _, facts in left for fact in facts}))
