"""Selects the rule that applies.

Conditions on names are tested once for each profile, and those on numbers at each look-up.
"""

from datetime import date

from .facts import Name, Numbers, Profile
from .rules import ParsedRule

# Each rule that the non-numeric facts do not exclude, with the facts that it needs and the profile does not fix.
Shortlist = list[tuple[ParsedRule, tuple[str, ...]]]
# The rules of one parameter and market, by ISIN and then by their number in the pack. General rules are under None.
RulesByIsin = dict[Name | None, dict[int, ParsedRule]]


def shortlists(by_isin: RulesByIsin, on: date, profile: Profile) -> list[Shortlist]:
    """Return the shortlist of base rules in force on a day, and then one for each group of adjustments."""
    numbered: dict[int, ParsedRule] = {}
    for isin in (None, *profile.possible.get("isin", by_isin)):
        numbered |= by_isin.get(isin, {})
    groups: dict[str, list[ParsedRule]] = {"": []}
    for number in sorted(numbered):
        rule = numbered[number]
        if (rule.valid_from or on) <= on <= (rule.valid_to or on):
            groups.setdefault(rule.adjusts or "", []).append(rule)
    return [_shortlist(groups[name], profile) for name in sorted(groups)]


def _shortlist(rules: list[ParsedRule], profile: Profile) -> Shortlist:
    """Return the rules that the profile does not rule out, up to the first that is sure to apply."""
    kept: Shortlist = []
    for rule in rules:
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
            for low, high, includes_low, includes_high in bands:
                if (number <= high if includes_high else number < high) and (
                    number >= low if includes_low else number > low
                ):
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
    """Return the last rule if it is sure to apply and the others agree with it, or else the missing facts."""
    # With no segment given, the market's general rule applies where it has one.
    remaining = [entry for entry in remaining if "segment" not in entry[1]] or remaining
    last, undecided = remaining[-1]
    if not undecided and all(rule.has_same_value(last) for rule, _ in remaining):
        return last
    return tuple(sorted({fact for _, facts in remaining for fact in facts}))
