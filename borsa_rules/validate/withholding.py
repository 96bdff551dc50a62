"""Says what a doubt withholds. It is coarse on purpose, so that a user can predict it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import product

from borsa_rules.model.catalog import catalog
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Mentioned, Nature
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.validate.held import HeldDocument

# A market, a family of parameters, and an ISIN or "" for the general rules.
Cell = tuple[str, str, str]

_MOST_CITED = 12
# These say nothing of any market by themselves.
_OF_OTHER_NOTICES = (Code.MISSING_NOTICE, Code.UNCLEAR_REFERENCE)


@dataclass
class Withholding:
    """The cells that are withheld, each with the places that cause it. On `markets`, the parser has no vote at all."""

    cells: dict[Cell, list[Source]] = field(default_factory=dict)
    markets: set[str] = field(default_factory=set)
    days: set[date] = field(default_factory=set)

    def add(self, cells: Iterable[Cell], *sources: Source) -> None:
        for cell in cells:
            cited = self.cells.setdefault(cell, [])
            cited += [source for source in sources if source not in cited and len(cited) < _MOST_CITED]

    def covers(self, statement: Statement) -> bool:
        return statement.market in self.markets or not self.cells.keys().isdisjoint(cells_of([statement]))

    def statements(self, drafted: Sequence[Statement], until: date | None) -> list[Statement]:
        """Return the statements that make its cells unresolved, on each day on which something may take effect there.

        The rows that were `drafted` are kept as unresolved rows, so that a later change to a wider row leaves them.
        `until` ends the withholding of named instruments.
        """
        found = []
        for (market, family, isin), sources in sorted(self.cells.items()):
            own = [one for one in drafted if (market, family, isin) in cells_of([one])]
            days = sorted(self.days | {one.effective for one in own if one.effective})
            scope = Scope({"isin": names(isin)} if isin else {})
            blanket = Statement("", market, scope, UNRESOLVED, tuple(sources), blanket=True, exact=True)
            if isin and until:
                blanket, days = replace(blanket, temporary=True, until=until), days[:1]
            rows = [one for one in own if not (isin or one.adjusts or one.struck or one.temporary)]
            for day in days:
                found += [
                    replace(
                        blanket, parameter=row.parameter, scope=row.scope, effective=day, blanket=False, exact=False
                    )
                    for row in rows
                    if row.effective == day
                ]
                found += [
                    replace(blanket, parameter=name, effective=day)
                    for name, parameter in catalog().parameters.items()
                    if parameter.family == family
                ]
        return found


def cells_of(statements: Iterable[Statement]) -> set[Cell]:
    return {(found.market, found.family, isin) for found in statements for isin in found.isins or [""]}


def withholding_for(document: HeldDocument, doubts: Sequence[Doubt]) -> Withholding:
    """Return what some doubts withhold: in a whole Guide their sections, and in a Notice their markets."""
    withholding = Withholding()
    is_for_instruments = document.identity.nature == Nature.INSTRUMENTS
    for doubt in doubts:
        withholding.days |= {day for day in (doubt.since, document.identity.effective) if day}
        families = {catalog().parameters[name].family for name in doubt.parameters}
        reached = set(product(doubt.markets, families, doubt.isins or [""]))
        if doubt.isins or is_for_instruments:
            own = {
                cell
                for cell in cells_of(document.statements)
                if cell[2] in doubt.isins or (cell[2] and not doubt.isins)
            }
            withholding.add({cell for cell in reached | own if cell[2]}, doubt.source)
        elif document.identity.whole:
            section = _in_section(document.mentions, doubt)
            # A figure that gave no parameter is withheld with its section, if that section names any family.
            is_stray = doubt.code == Code.LEFTOVER_FIGURE and bool(section and doubt.source.section)
            withholding.add(section if is_stray else reached | section, doubt.source)
        else:
            withholding.add(reached | _on_markets(document.mentions, doubt, families), doubt.source)
            withholding.markets |= set(doubt.markets or catalog().markets)
    return withholding


def last_day(document: HeldDocument, doubts: Sequence[Doubt]) -> date | None:
    """Return the last day that a Notice gives its limits, if it gives one to each."""
    ends = [found.until for found in document.statements] + [doubt.until for doubt in doubts if doubt.new]
    return max(filter(None, ends)) if ends and all(ends) else None


def _in_section(mentions: Sequence[Mentioned], doubt: Doubt) -> set[Cell]:
    """A doubt that stands in no section is about its markets, or about the whole Guide."""
    section = doubt.source.section
    if section:
        own = [one for one in mentions if f"{one.section}.".startswith((f"{section}.", f"{section},"))]
    else:
        own = [one for one in mentions if one.market in (doubt.markets or catalog().markets)]
    return {
        (one.market, one.family, "") for one in own if one.market and (one.market in doubt.markets or not doubt.markets)
    }


def _on_markets(mentions: Sequence[Mentioned], doubt: Doubt, families: set[str]) -> set[Cell]:
    markets = set(doubt.markets) or {one.market for one in mentions if one.market}
    if not markets and doubt.code not in _OF_OTHER_NOTICES:
        markets = set(catalog().markets)
    return {
        (market, family, "")
        for market in markets
        for family in families | {one.family for one in mentions if one.market in (market, "")}
    }
