"""Works out the values of statements that refer to the rules in force, such as "the limit is doubled"."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.rows import has_default, targets_of
from borsa_rules.model.conditions import plain
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Relative, Statement, Topic

InForce = Callable[[Topic], list[Statement]]

_PRICES = {"price", "reference_price", "static_price", "bid_price"}
_WHOLE_FALL = Decimal(100)
_UNCHANGED = Outcome(factor=Decimal(1))


def completed(statement: Statement, in_force: InForce) -> list[Statement]:
    """Return a statement with its relative value worked out. If that is impossible, it keeps its `relative`."""
    relative = statement.relative
    if statement.isins and relative and not relative.parameter:
        # "Its limits are doubled" follows the general rule, so it is an adjustment of that rule.
        return [replace(statement, outcome=Outcome(factor=relative.factor), adjusts="instrument", relative=None)]
    statement = _with_price_fact_in_force(statement, in_force)
    if relative is None:
        return [statement]
    if relative.parameter and relative.market:
        return _copied(statement, relative, in_force((relative.parameter, relative.market, "")))
    return _multiplied(statement, relative.factor, in_force(statement.topic))


def with_adjustments_lifted(statement: Statement, in_force: InForce) -> Iterator[Statement]:
    """Yield a statement, then cancel each adjustment that it includes, so a stressed value is not doubled again."""
    yield statement
    if statement.adjusts or not statement.exact or not statement.outcome.numbers:
        return
    for group in ("price", "stress"):
        for adjustment in in_force((statement.parameter, statement.market, group)):
            scope = adjustment.scope
            triggers = {*scope.bands, *filter(has_default, scope)}
            if triggers and triggers <= statement.scope.keys() and scope.overlaps(statement.scope):
                shared = scope.intersection(statement.scope)
                yield replace(statement, scope=shared, outcome=_UNCHANGED, adjusts=group, old=())


def _with_price_fact_in_force(statement: Statement, in_force: InForce) -> Statement:
    """Change a band of plain `price` to the price that the rules in force use, such as `static_price`."""
    scope = statement.scope
    if "price" not in scope:
        return statement
    axes = {fact for old in in_force(statement.topic) if old.scope.overlaps(scope) for fact in old.scope.bands}
    prices = axes & _PRICES
    if "price" in prices or len(prices) != 1:
        return statement
    return replace(statement, scope=scope.without("price").replacing({prices.pop(): scope["price"]}))


def _multiplied(statement: Statement, factor: Decimal, held: Sequence[Statement]) -> list[Statement]:
    """Return a multiple of each rule in force within the statement's scope, the widest first."""
    scope = statement.scope
    near = [old for old in held if old.scope.overlaps(scope) and not old.blanket]
    bases = [old for old in near if not is_for_other_defaults(old.scope.without("currency"), scope)]
    if any(old.outcome.status == "unresolved" for old in bases):
        return [statement]
    return [
        replace(statement, scope=old.scope.intersection(scope), outcome=_scaled(old.outcome, factor), relative=None)
        for old in sorted(bases, key=lambda old: old.precedence, reverse=True)
    ]


def _copied(statement: Statement, relative: Relative, held: Sequence[Statement]) -> list[Statement]:
    """Return a copy of the statement for each band of the rules that `relative` refers to, with that band's value."""
    models = targets_of(replace(statement, scope=relative.scope, exact=False), held)
    copies = {(_with_bands_of(statement.scope, old.scope), old.outcome) for old in models}
    is_unambiguous = len({scope for scope, _ in copies}) == len(copies)
    have_values = all(old.outcome.numbers or old.outcome.status == "no_limit" for old in models)
    if not (models and is_unambiguous and have_values):
        return [statement]
    ordered = sorted(copies, key=lambda copy: copy[0].key)
    return [replace(statement, scope=scope, outcome=outcome, relative=None) for scope, outcome in ordered]


def _with_bands_of(scope: Scope, model: Scope) -> Scope:
    return scope.replacing(model.bands.without("leverage", *scope))


def _scaled(outcome: Outcome, factor: Decimal) -> Outcome:
    """Return a multiple of a value. No price can fall by more than 100%, so "+600%; -100%" doubled keeps its -100%."""
    if outcome.up is not None and outcome.down is not None:
        is_floored = outcome.down == _WHOLE_FALL != outcome.up and factor > 1
        return replace(outcome, up=outcome.up * factor, down=outcome.down if is_floored else outcome.down * factor)
    return outcome.with_key(plain(outcome.numbers[0] * factor)) if outcome.numbers else outcome
