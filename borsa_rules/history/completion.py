"""Completes the statements that take their meaning from the rules in force, such as "the limit is doubled"."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.rows import aimed_at
from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import plain
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Relative, Statement, Topic

InForce = Callable[[Topic], list[Statement]]

_PRICES = {"price", "reference_price", "static_price", "bid_price"}
_WHOLE_FALL = Decimal(100)
_UNCHANGED = Outcome(factor=Decimal(1))


def completed(statement: Statement, in_force: InForce) -> list[Statement]:
    """Return a statement of the parser's with its figures worked out. One that cannot be keeps its `relative`."""
    relative = statement.relative
    if statement.isins and relative and not relative.parameter:
        # "Its limits are doubled" follows the general rule, so it is an adjustment of that rule.
        return [replace(statement, outcome=Outcome(factor=relative.factor), adjusts="instrument", relative=None)]
    statement = _on_the_held_price(statement, in_force(statement.topic))
    if relative is None:
        return [statement]
    if relative.parameter and relative.market:
        return _aligned(statement, relative, in_force((relative.parameter, relative.market, "")))
    held = [old for old in in_force(statement.topic) if old.scope.overlaps(statement.scope)]
    held = [old for old in held if not is_for_other_defaults(old.scope.without("currency"), statement.scope)]
    if any(old.outcome.status == "unresolved" and not old.blanket for old in held):
        return [statement]
    return [
        replace(
            statement,
            scope=old.scope.intersection(statement.scope),
            outcome=_scaled(old.outcome, relative.factor),
            relative=None,
        )
        for old in sorted(held, key=lambda old: old.precedence, reverse=True)
        if not old.blanket
    ]


def _on_the_held_price(statement: Statement, held: Sequence[Statement]) -> Statement:
    """Put bands of "price" on whichever price the rules in force have theirs."""
    axes = {fact for old in held if old.scope.overlaps(statement.scope) for fact in old.scope.bands} & _PRICES
    if "price" not in statement.scope or "price" in axes or len(axes) != 1:
        return statement
    return replace(statement, scope=statement.scope.without("price").replacing({axes.pop(): statement.scope["price"]}))


def _aligned(statement: Statement, relative: Relative, held: Sequence[Statement]) -> list[Statement]:
    """Copy the values of other cases, band by band."""
    models = aimed_at(replace(statement, scope=relative.scope, exact=False), held)
    copies = {(_with_bands_of(statement.scope, old.scope), old.outcome) for old in models}
    is_clear = len({scope for scope, _ in copies}) == len(copies)
    if not (models and is_clear and all(old.outcome.numbers or old.outcome.status == "no_limit" for old in models)):
        return [statement]
    ordered = sorted(copies, key=lambda copy: copy[0].key)
    return [replace(statement, scope=scope, outcome=outcome, relative=None) for scope, outcome in ordered]


def _with_bands_of(scope: Scope, model: Scope) -> Scope:
    return scope.replacing(
        {fact: bands for fact, bands in model.bands.items() if fact not in scope and fact != "leverage"}
    )


def _scaled(outcome: Outcome, factor: Decimal) -> Outcome:
    """A price cannot fall by more than all of it, so "+600%; -100%" doubled keeps its -100%."""
    if outcome.up is not None and outcome.down is not None:
        floored = outcome.down == _WHOLE_FALL != outcome.up and factor > 1
        return replace(outcome, up=outcome.up * factor, down=outcome.down if floored else outcome.down * factor)
    return outcome.with_key(plain(outcome.numbers[0] * factor)) if outcome.numbers else outcome


def with_adjustments_lifted(statement: Statement, in_force: InForce) -> Iterator[Statement]:
    """Yield a statement; and, if it gives the value under stress, say, keep that value from being doubled again."""
    yield statement
    if statement.adjusts or not statement.exact or not statement.outcome.numbers:
        return
    for group in ("price", "stress"):
        for adjustment in in_force((statement.parameter, statement.market, group)):
            scope = adjustment.scope
            triggers = [*scope.bands, *(fact for fact in scope if "default" in catalog().facts[fact])]
            if triggers and all(fact in statement.scope for fact in triggers) and scope.overlaps(statement.scope):
                shared = scope.intersection(statement.scope)
                yield replace(statement, scope=shared, outcome=_UNCHANGED, adjusts=group, old=())
