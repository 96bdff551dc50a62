"""What one sentence or row says of the values around it: where an order type is barred, and whom duties also bind."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.notice.texts import Said
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import has_cue
from borsa_rules.normalize.words.sense import sense_of


def barred_elsewhere(statements: Sequence[Statement]) -> Iterator[Statement]:
    """ "Not supported on other products" in one table holds for the family's limits that name no product."""
    bars = [
        found for found in statements if found.outcome.status == "not_admitted" and found.residual and not found.scope
    ]
    for bar in {(found.market, PARAMETERS[found.parameter].family): found for found in bars}.values():
        family = [found for found in statements if found.market == bar.market and _is_kin(found, bar)]
        offered = _instruments(family)
        others = _instruments(found for found in statements if found.market == bar.market) - offered
        by_product = {found.parameter for found in family if "instrument" in found.scope}
        for parameter in sorted({found.parameter for found in family} - by_product) if offered and others else ():
            yield replace(bar, parameter=parameter, scope=Scope({"instrument": names(*others)}), residual=False)


def _is_kin(statement: Statement, bar: Statement) -> bool:
    return PARAMETERS[statement.parameter].family == PARAMETERS[bar.parameter].family and not statement.struck


def _instruments(statements: Iterable[Statement]) -> set[str]:
    return {name for found in statements if "instrument" in found.scope for name in found.scope["instrument"].values}


def with_bid_specialists(statements: Sequence[Statement], annex: Sequence[Said]) -> list[Statement]:
    """Where the specialist's duties are said to bind the bid specialist too. One side has no spread."""
    markets: set[str] = set()
    for said in annex:
        roles = sense_of(said.passage.items, running=True).cases if has_cue(said.items, Cue.SAME_DUTIES) else ()
        if any("bid_specialist" in scope.get("role", ()) for scope in roles):
            markets.update(market for node in said.above for market in node.sense.markets)
    bound = [
        found
        for found in statements
        if found.market in markets and found.parameter.startswith("quoting.") and "spread" not in found.parameter
        if "specialist" in found.scope.get("role", ()) and "bid_specialist" not in found.scope["role"]
    ]
    return [
        *statements,
        *(replace(found, scope=found.scope.replacing({"role": names("bid_specialist")})) for found in bound),
    ]
