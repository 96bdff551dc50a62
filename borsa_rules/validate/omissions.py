"""A whole Guide ends the rules before it. One that it omits is unresolved, unless it is struck out or repealed."""

from collections.abc import Sequence
from dataclasses import replace

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Objection, Swap
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Withheld
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, by_topic
from borsa_rules.validate.versions import Anomaly, findings_from


def omissions(edition: Edition, timeline: Timeline) -> list[Objection]:
    """Return an objection for the rules that it omits whole, and one for those that it omits in part.

    The statements that an acceptance would remove are the unresolved ones that stand in for those rules.
    """
    day, source = edition.identity.effective, Source(edition.identity.id)
    replaced = {rule.statement for rule in timeline.replaced_by(edition)}
    stated = by_topic(found for found in edition.statements if not found.temporary)
    found: dict[bool, list[tuple[Anomaly, Statement]]] = {True: [], False: []}
    for topic in sorted({old.topic for old in replaced}):
        # An adjustment goes with the rule that it adjusts.
        if topic[2] and any(one.outcome in (UNRESOLVED, UNKNOWN) for one in stated.get((*topic[:2], ""), [])):
            continue
        held = sorted(timeline.in_force(topic), key=lambda old: old.precedence)
        said = [one.scope for one in (*stated.get(topic, []), *held) if one not in replaced]
        for index, old in enumerate(held):
            if old not in replaced or old.outcome in (UNRESOLVED, UNKNOWN):
                continue
            is_uncovered = _is_uncovered(old, [*said, *(ahead.scope for ahead in held[:index])])
            if is_uncovered or _is_lost_exception(old, stated.get(topic, [])):
                case = Anomaly(Code.RULE_VANISHED, old, "", (source, *old.sources))
                stand_in = Statement(*topic[:2], old.scope, UNRESOLVED, (source,), topic[2], day, blanket=is_uncovered)
                found[not any(map(old.scope.overlaps, said))].append((case, stand_in))
    return [_objection(group) for group in found.values() if group]


def _objection(group: Sequence[tuple[Anomaly, Statement]]) -> Objection:
    stand_ins = tuple(stand_in for _, stand_in in group)
    withheld = (Withheld(*one.topic[:2], one.scope, one.effective) for one in stand_ins if one.effective)
    finding = findings_from([case for case, _ in group], as_one=True)[0]
    return Objection(replace(finding, withheld=tuple(dict.fromkeys(withheld))), swaps={"it": Swap(stand_ins)})


def _is_lost_exception(old: Statement, stated: Sequence[Statement]) -> bool:
    """Return whether only wider rules now cover an exception that a reader may well have missed.

    Those are the ones given in words, such as "no duty on later expiries", and those for other than a fact's default.
    """
    has_a_figure = bool(old.outcome.numbers) and old.outcome.factor is None
    near = [new for new in stated if new.scope.overlaps(old.scope)]
    if not near or any(new.outcome in (UNRESOLVED, UNKNOWN) for new in near):
        return False
    if all(new.outcome == old.outcome for new in near) or old.outcome.digest:
        return False
    if has_a_figure:
        return all(is_for_other_defaults(old.scope, new.scope) for new in near)
    return not any(old.scope.subject.keys() <= new.scope.keys() for new in near)


def _is_uncovered(old: Statement, covered: Sequence[Scope]) -> bool:
    """Return whether a rule gave a value to some case that nothing covers now."""
    says_nothing = old.outcome.factor == 1 and not old.outcome.of
    near = [scope for scope in covered if scope.overlaps(old.scope)]
    if says_nothing or any(map(old.scope.within, near)):
        return False
    # A table with other bands than before still speaks of the same cases.
    near = [scope.without(*(fact for fact in scope.bands if fact not in old.scope)) for scope in near]
    return any(is_possible(piece, old.market) for piece in old.scope.minus_all(dict.fromkeys(near)))
