"""Holds the parser's changes against the rules in force, as `git apply` holds a patch against a file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.rows import targets_of
from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import Changeset, Objection, Swap
from borsa_rules.model.conditions import plain
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope, describe_topic
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import LEAP, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Proof, Statement, Topic, by_topic
from borsa_rules.validate.doubt_findings import finding_on, objections_from

_MOST_DESCRIBED = 3
_NO_VALUE = ("unresolved", "unknown")


def checked_against_history(parser: Changeset, identity: Identity, timeline: Timeline) -> Changeset:
    """Return the changeset with an objection to each change that does not fit, and a proof on each that does."""
    mismatches: dict[tuple[str, str], list[tuple[Statement, Statement]]] = {}
    proved: set[Statement] = set()
    objections = objections_from(
        Doubt.about(found, Code.UNREAD_CHANGE) for found in parser.statements if found.relative
    )
    for topic, siblings in by_topic(found for found in parser.statements if not found.isins).items():
        held = timeline.in_force(topic)
        unsure = {rule.statement for rule in timeline.held(topic) if _may_be_out_of_date(rule, identity)}
        for new in siblings:
            if unsure.issuperset(held) or not (new.old or new.struck or not identity.whole):
                proved |= {new} if new.old and any(_has_old_value(old, new) for old in targets_of(new, held)) else set()
                continue
            replaced, day = _replaced_by(new, siblings, held), new.effective or parser.effective or date.max
            measures = [one for one in timeline.measures(topic, day) if one.scope.overlaps(new.scope)]
            if any(_has_old_value(old, new) for old in (*replaced, *measures)):
                proved.add(new)
            unlike = [] if any(_has_old_value(old, new) for old in measures) else _unlike(new, replaced, siblings, held)
            if unlike := [old for old in unlike if old not in unsure]:
                mismatches.setdefault((new.market, new.family), []).append((new, unlike[0]))
            elif not identity.whole:
                objections += [
                    *_leap(new, replaced),
                    *_unclear_reach(new, replaced),
                    *_narrowed(new, replaced, siblings),
                ]
    objections += [_mismatch(*subject, group) for subject, group in mismatches.items()]
    objected = {old for objection in objections for swap in objection.swaps.values() for old in swap.removed}
    objected |= {
        old for objection in parser.open_objections for swap in objection.swaps.values() for old in swap.removed
    }
    proved -= objected
    statements = [
        replace(found, proof=(Proof.OLD_VALUE, *found.proof)) if found in proved and not found.struck else found
        for found in parser.statements
    ]
    return replace(parser, statements=tuple(statements), objections=(*parser.objections, *objections))


def old_values(statements: Sequence[Statement], timeline: Timeline) -> dict[tuple[Topic, Scope], list[Outcome]]:
    """Return the values that each statement would take the place of."""
    return {
        (topic, new.scope): [old.outcome for old in _replaced_by(new, siblings, timeline.in_force(topic))]
        for topic, siblings in by_topic(statements).items()
        for new in siblings
    }


def _replaced_by(new: Statement, siblings: Sequence[Statement], held: Sequence[Statement]) -> list[Statement]:
    """Return the held rules that lose some case to a change, and not to a narrower change beside it."""
    if not new.exact and (same := [old for old in held if old.scope == new.scope and not old.blanket]):
        return [old for old in same if old.outcome.status not in _NO_VALUE]
    aimed = targets_of(new, held)
    if new.exact:
        aimed = [
            old for old in held if old.scope.overlaps(new.scope) and not is_for_other_defaults(old.scope, new.scope)
        ]
    narrower = [
        other.scope for other in siblings if other is not new and (other.precedence < new.precedence or other.struck)
    ]
    found = []
    for old in (old for old in aimed if old.outcome.status not in _NO_VALUE):
        ahead = [other.scope for other in held if other.precedence < old.precedence]
        pieces = old.scope.intersection(new.scope).minus_all([*ahead, *([] if new.struck else narrower)])
        if any(is_possible(piece, new.market) for piece in pieces):
            found.append(old)
    return found


def _unlike(
    new: Statement, replaced: Sequence[Statement], siblings: Sequence[Statement], held: Sequence[Statement]
) -> list[Statement]:
    """Return the held rules that show a change's old value to be that of other cases than it was read for."""
    if not (new.old or new.struck):
        return []
    if not replaced:
        # Nothing is held for the cases read, and the struck value stays in force for others.
        unended = [old for old in held if old.scope.minus_all(other.scope for other in siblings)]
        return [old for old in unended if _has_old_value(old, new) and not new.scope.bands]
    others = [old for old in replaced if not _has_old_value(old, new) and old.outcome != new.outcome]
    if len(others) == len(replaced) or new.exact:
        return others
    # A row may take in the next band, or a name from the row for "the others", with nothing struck there.
    return [
        old for old in others if not old.residual and not (new.scope.bands and old.scope.subject == new.scope.subject)
    ]


def _has_old_value(old: Statement, new: Statement) -> bool:
    struck = (new.outcome, *new.old) if new.struck else new.old
    return any(value == old.outcome or _is_struck_in_part(value, old.outcome, new.outcome) for value in struck)


def _is_struck_in_part(struck: Outcome, held: Outcome, new: Outcome) -> bool:
    """A redline may strike only the digits that change: 20 becomes 30 by striking its 2."""
    if not (struck.numbers and held.numbers and new.numbers):
        return False
    digits, was, now = (plain(outcome.numbers[0]) for outcome in (struck, held, new))
    keeps_tail = was.startswith(digits) and now.endswith(was.removeprefix(digits))
    keeps_head = was.endswith(digits) and now.startswith(was.removesuffix(digits))
    return digits != was and (keeps_tail or keeps_head)


def _may_be_out_of_date(rule: Rule, identity: Identity) -> bool:
    """A whole Guide's strikes are of the edition before it, which may not be held.

    A Guide also repeats the redline of the Notice that announced it.
    """
    is_carried = bool(rule.carried_from and identity.effective and rule.carried_from <= identity.effective)
    is_announced = identity.kind == "guide" and rule.stated == identity.effective
    return (
        is_announced or bool(rule.statement.outcome.digest) or (is_carried and (identity.whole or bool(identity.moves)))
    )


def _mismatch(market: str, family: str, group: Sequence[tuple[Statement, Statement]]) -> Objection:
    details = sorted(
        {
            f"{new.parameter} ({describe_scope(new.scope)}) "
            f"has {describe_outcome((new.old or (new.outcome,))[0])} struck, but was {describe_outcome(old.outcome)}"
            for new, old in group
        }
    )
    more = f"; and {len(details) - _MOST_DESCRIBED} more" if len(details) > _MOST_DESCRIBED else ""
    opening = f"{describe_market(market)} {family}: the struck value is not the one that the history held"
    message = f"{opening}: {'; '.join(details[:_MOST_DESCRIBED])}{more}."
    sources = tuple(dict.fromkeys(source for new, old in group for source in new.sources + old.sources))
    struck = sorted({old.key for new, _ in group for old in new.old})
    finding = Finding(Code.OLD_VALUE_MISMATCH, message, sources, about=(market, family, *struck))
    return Objection(finding, tuple(Doubt.about(new, finding.code) for new, _ in group))


def _leap(new: Statement, replaced: Sequence[Statement]) -> Iterator[Objection]:
    """A value that moves a hundredfold was more likely misread: a unit, a separator, "in thousands"."""
    if replaced and not new.struck and all(new.outcome.ratio_to(old.outcome) >= LEAP for old in replaced):
        values = f"was {describe_outcome(replaced[0].outcome)}, is {describe_outcome(new.outcome)}"
        message = (
            f"{describe_topic(new.topic)} ({describe_scope(new.scope)}): the change is implausibly large: {values}."
        )
        finding = Finding(Code.IMPLAUSIBLE_JUMP, message, new.sources, about=(new.parameter,))
        yield Objection(finding, (Doubt.about(new, finding.code),))


def _unclear_reach(new: Statement, replaced: Sequence[Statement]) -> Iterator[Objection]:
    """ "On Euronext Milan it is 60" may or may not be for the STAR segment, which has a rule of its own."""
    changed = [old for old in replaced if old.outcome != new.outcome]
    has_own_rule = ["segment" in old.scope.subject and "segment" not in new.scope for old in changed]
    is_mixed = any(has_own_rule) and not all(has_own_rule)
    if new.exact and (is_mixed or len({old.outcome for old in changed}) > 1):
        doubt = Doubt.about(new, Code.UNCLEAR_REACH)
        as_a_row = Swap((new,), (replace(new, exact=False),))
        yield Objection(finding_on([doubt], doubt.code), (doubt,), {"it": as_a_row})


def _narrowed(new: Statement, replaced: Sequence[Statement], siblings: Sequence[Statement]) -> Iterator[Objection]:
    """Object to a struck value that is read for fewer cases than its row, since it would stay for the rest."""
    if new.exact or not new.old:
        return
    for old in (old for old in replaced if _has_old_value(old, new)):
        left = old.scope.minus_all(other.scope.without(*other.scope.bands) for other in siblings)
        if any(is_possible(piece, new.market) for piece in left):
            doubt = Doubt.about(new, Code.UNCLEAR_REACH)
            yield Objection(finding_on([doubt], doubt.code), (doubt,))
            return
