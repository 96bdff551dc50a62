"""Works out what a doubt withholds. The answer is coarse on purpose, so that a user can predict it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product
from typing import NamedTuple

from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import is_within_section
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import MentionedFamily, Nature
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.held import HeldDocument

_MOST_CITED = 12
# These doubts concern another Notice, so one that names no market does not withhold every market.
_ON_OTHER_NOTICES = (Code.MISSING_NOTICE, Code.UNCLEAR_REFERENCE)


class RuleGroup(NamedTuple):
    """The rules that are withheld together: one family of parameters on one market, in general or for one ISIN."""

    market: str
    family: str
    isin: str = ""


@dataclass
class Withholding:
    """The groups of rules that are withheld, each with the places that cause it."""

    groups: dict[RuleGroup, list[Source]] = field(default_factory=dict)
    # The markets on which the parser has no vote at all.
    markets: set[str] = field(default_factory=set)
    # The days on which a doubted change may take effect.
    days: set[date] = field(default_factory=set)

    def add(self, groups: Iterable[RuleGroup], source: Source) -> None:
        for group in groups:
            cited = self.groups.setdefault(group, [])
            if len(cited) < _MOST_CITED and source not in cited:
                cited.append(source)

    def covers(self, statement: Statement) -> bool:
        return statement.market in self.markets or not self.groups.keys().isdisjoint(groups_of([statement]))

    def statements(self, drafted: Sequence[Statement], until: date | None) -> list[Statement]:
        """Return the statements that make its groups unresolved, on each day on which something may take effect there.

        The `drafted` rows are kept as unresolved rows, so that a later change to a wider row does not resolve them.
        `until` ends the withholding of named instruments.
        """
        by_group: dict[RuleGroup, list[Statement]] = {}
        for statement in drafted:
            for group in groups_of([statement]):
                by_group.setdefault(group, []).append(statement)
        return [new for group in sorted(self.groups) for new in self._unresolved(group, by_group.get(group, []), until)]

    def _unresolved(self, group: RuleGroup, drafted: Sequence[Statement], until: date | None) -> Iterator[Statement]:
        market, family, isin = group
        sources = tuple(self.groups[group])
        days = sorted(self.days.union(filter(None, (statement.effective for statement in drafted))))
        scope = Scope({"isin": names(isin)} if isin else {})
        blanket = Statement("", market, scope, UNRESOLVED, sources, blanket=True, exact=True)
        if isin and until:
            blanket, days = replace(blanket, temporary=True, until=until), days[:1]
        rows = [] if isin else list(filter(_is_a_lasting_value, drafted))
        parameters = [name for name, parameter in catalog().parameters.items() if parameter.family == family]
        for day in days:
            for row in rows:
                if row.effective == day:
                    yield Statement(row.parameter, market, row.scope, UNRESOLVED, sources, effective=day)
            yield from (replace(blanket, parameter=name, effective=day) for name in parameters)


def groups_of(statements: Iterable[Statement]) -> set[RuleGroup]:
    return {RuleGroup(entry.market, entry.family, isin) for entry in statements for isin in entry.isins or [""]}


def withholding_for(document: HeldDocument, doubts: Sequence[Doubt]) -> Withholding:
    """Return what some doubts withhold: in a whole Guide their sections, and in a Notice their markets."""
    withholding = Withholding()
    for doubt in doubts:
        withholding.days.update(filter(None, (doubt.since, document.identity.effective)))
        if doubt.isins or document.identity.nature == Nature.INSTRUMENTS:
            withholding.add(_of_instruments(document, doubt), doubt.source)
        elif document.identity.whole:
            withholding.add(_of_section(document.mentions, doubt), doubt.source)
        else:
            withholding.add(_of_markets(document.mentions, doubt), doubt.source)
            withholding.markets.update(doubt.markets or catalog().markets)
    return withholding


def last_day(document: HeldDocument, doubts: Sequence[Doubt]) -> date | None:
    """Return the latest end date of a Notice's limits, or None if any of them has no end date."""
    ends = [statement.until for statement in document.statements] + [doubt.until for doubt in doubts if doubt.new]
    return max(filter(None, ends)) if ends and all(ends) else None


def _is_a_lasting_value(statement: Statement) -> bool:
    return not (statement.adjusts or statement.struck or statement.temporary)


def _families(doubt: Doubt) -> set[str]:
    return {catalog().parameters[name].family for name in doubt.parameters}


def _of_instruments(document: HeldDocument, doubt: Doubt) -> set[RuleGroup]:
    """Return the groups for the instruments that a doubt names; or, if it names none, for all those of the Notice."""
    named = set(map(RuleGroup._make, product(doubt.markets, _families(doubt), doubt.isins)))
    stated = {group for group in groups_of(document.statements) if group.isin}
    return named | {group for group in stated if group.isin in doubt.isins or not doubt.isins}


def _of_section(mentions: Sequence[MentionedFamily], doubt: Doubt) -> set[RuleGroup]:
    """Return the groups that a doubt names or its section mentions. With no section, use the whole Guide's."""
    section = doubt.source.section
    if section:
        mentions = [mention for mention in mentions if is_within_section(mention.section, section)]
    markets = doubt.markets or catalog().markets
    mentioned = {RuleGroup(market, family) for _, market, family in mentions if market in markets}
    # A figure that gave no parameter is withheld with its section, if that section names any family.
    if doubt.code == Code.LEFTOVER_FIGURE and section and mentioned:
        return mentioned
    return mentioned | {RuleGroup(*pair) for pair in product(doubt.markets, _families(doubt))}


def _of_markets(mentions: Sequence[MentionedFamily], doubt: Doubt) -> set[RuleGroup]:
    """Return, on each market of a doubt, its own families and all those that the Notice mentions there."""
    markets = set(doubt.markets) or {mention.market for mention in mentions if mention.market}
    if not markets and doubt.code not in _ON_OTHER_NOTICES:
        markets = set(catalog().markets)
    groups = set()
    for market in markets:
        families = _families(doubt) | {mention.family for mention in mentions if mention.market in (market, "")}
        groups |= {RuleGroup(market, family) for family in families}
    return groups
