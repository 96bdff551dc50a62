"""Finds the rules that a whole Guide omits. Each becomes unresolved, unless it is struck out or repealed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.comparison import is_like_no_rule
from borsa_rules.history.overlaps import OverlapIndex, in_order_tried
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import AcceptanceEffect, Objection
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Withheld
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.possible import is_possible
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.validate.versions import Anomaly, findings_from

_NO_VALUE = (UNRESOLVED, UNKNOWN)


class _Omission(NamedTuple):
    """A rule that is not stated again."""

    rule: Statement
    # Some of its cases now have no rule at all, not even a wider one.
    is_uncovered: bool
    # None of its cases has a rule now.
    is_whole: bool


def omissions(edition: Edition, timeline: Timeline) -> list[Objection]:
    """Return an objection for the rules that an edition omits whole, and one for those that it omits in part.

    Each objection's `effects["it"].removed` has the unresolved statements to publish until it is accepted.
    """
    replaced = {rule.statement for rule in timeline.replaced_by(edition)}
    stated = by_topic(statement for statement in edition.statements if not statement.temporary)
    omitted: list[_Omission] = []
    for topic in sorted({old.topic for old in replaced}):
        parameter, market, adjusts = topic
        # If the adjusted rule is itself repealed or unresolved, its missing adjustments are not reported.
        if adjusts and any(new.outcome in _NO_VALUE for new in stated.get((parameter, market, ""), [])):
            continue
        omitted += _omitted(in_order_tried(timeline.in_force(topic)), stated.get(topic, []), replaced)
    whole = [omission for omission in omitted if omission.is_whole]
    partial = [omission for omission in omitted if not omission.is_whole]
    return [_objection(group, edition) for group in (whole, partial) if group]


def _omitted(held: Sequence[Statement], stated: Sequence[Statement], replaced: set[Statement]) -> Iterator[_Omission]:
    """Yield the omissions on one topic. `held` is in the order in which the rules are tried."""
    held_index, stated_index = OverlapIndex(held), OverlapIndex(stated)
    remaining_index = OverlapIndex(statement for statement in (*stated, *held) if statement not in replaced)
    for position, old in enumerate(held):
        if old not in replaced or old.outcome in _NO_VALUE:
            continue
        remaining = remaining_index.overlapping(old.scope)
        is_uncovered = _is_uncovered(old, remaining + held_index.overlapping(old.scope, before=position))
        if is_uncovered or _is_lost_exception(old, stated_index.overlapping(old.scope)):
            yield _Omission(old, is_uncovered, is_whole=not remaining)


def _objection(group: Sequence[_Omission], edition: Edition) -> Objection:
    day, source = edition.identity.effective, Source(edition.identity.id)
    assert day
    anomalies, stand_ins, withheld = [], [], []
    for old, is_uncovered, _ in group:
        cases = old.parameter, old.market, old.scope
        anomalies.append(Anomaly(Code.RULE_VANISHED, old, "", (source, *old.sources)))
        stand_ins.append(Statement(*cases, UNRESOLVED, (source,), old.adjusts, day, blanket=is_uncovered))
        withheld.append(Withheld(*cases, day))
    (finding,) = findings_from(anomalies, as_one=True)
    return Objection(
        replace(finding, withheld=tuple(dict.fromkeys(withheld))), effects={"it": AcceptanceEffect(tuple(stand_ins))}
    )


def _is_lost_exception(old: Statement, overlapping: Sequence[Statement]) -> bool:
    """Return whether `old` is an exception that is now covered only by wider rules, and may have been overlooked.

    That applies to exceptions with no figure ("no duty on later expiries"), and to those for non-default cases (JPY).
    """
    if old.outcome.digest or all(new.outcome == old.outcome for new in overlapping):
        return False
    if any(new.outcome in _NO_VALUE for new in overlapping):
        return False
    if old.outcome.numbers and old.outcome.factor is None:
        return all(is_for_other_defaults(old.scope, new.scope) for new in overlapping)
    return not any(old.scope.subject.keys() <= new.scope.keys() for new in overlapping)


def _is_uncovered(old: Statement, overlapping: Sequence[Statement]) -> bool:
    """Return whether a rule gave a value to some case that none of these others covers."""
    scopes = [other.scope for other in overlapping]
    if is_like_no_rule(old.outcome) or any(map(old.scope.within, scopes)):
        return False
    # Ignore bands on facts that the old rule lacks, since a table with other bands still covers the same cases.
    widened = [scope.without(*(scope.bands.keys() - old.scope.keys())) for scope in scopes]
    return any(is_possible(piece, old.market) for piece in old.scope.minus_all(dict.fromkeys(widened)))
