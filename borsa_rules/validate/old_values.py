"""Checks the parser's changes against the history: a struck value must equal the value that was in force."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.history.rows import targets_of
from borsa_rules.history.rule import Rule
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.changeset import AcceptanceEffect, Changeset, Objection
from borsa_rules.model.conditions import plain
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope, describe_topic
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import IMPLAUSIBLE_RATIO, UNRESOLVED, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Proof, Statement, Topic, by_topic
from borsa_rules.validate.doubt_findings import finding_on, objections_from
from borsa_rules.validate.versions import first_few

_NO_VALUE = ("unresolved", "unknown")


def checked_against_history(parser: Changeset, identity: Identity, timeline: Timeline) -> Changeset:
    """Return the changeset with an objection to each change that does not fit, and a proof on each that does."""
    check = _HistoryCheck(identity, timeline, parser.effective)
    for topic, changes in by_topic(statement for statement in parser.statements if not statement.isins).items():
        check.check_topic(topic, changes)
    unread = [Doubt.about(statement, Code.UNREAD_CHANGE) for statement in parser.statements if statement.relative]
    mismatches = [_mismatch(*subject, pairs) for subject, pairs in check.mismatches.items()]
    objections = [*objections_from(unread), *check.objections, *mismatches]
    matched = check.matched
    for objection in (*objections, *parser.open_objections):
        matched.difference_update(*(effect.removed for effect in objection.effects.values()))
    statements = tuple(
        replace(new, proof=(Proof.OLD_VALUE, *new.proof)) if new in matched and not new.struck else new
        for new in parser.statements
    )
    return replace(parser, statements=statements, objections=(*parser.objections, *objections))


def old_values(statements: Sequence[Statement], timeline: Timeline) -> dict[tuple[Topic, Scope], list[Outcome]]:
    """Return the values that each statement would take the place of."""
    values: dict[tuple[Topic, Scope], list[Outcome]] = {}
    for topic, changes in by_topic(statements).items():
        amendment = _TopicAmendment(timeline.in_force(topic), changes)
        for new in changes:
            withheld = [old for old in amendment.held_index.overlapping(new.scope) if old.outcome == UNRESOLVED]
            values[topic, new.scope] = [old.outcome for old in amendment.replaced_by(new) or withheld[:1]]
    return values


class _TopicAmendment:
    """A document's changes on one topic, and the rules in force on it."""

    def __init__(self, held: Sequence[Statement], changes: Sequence[Statement]) -> None:
        self.held, self.changes = held, changes

    @cached_property
    def held_index(self) -> OverlapIndex:
        return OverlapIndex(self.held)

    @cached_property
    def _change_index(self) -> OverlapIndex:
        return OverlapIndex(self.changes)

    def replaced_by(self, new: Statement) -> list[Statement]:
        """Return the rules in force that `new` replaces for some case, leaving out cases that narrower changes take."""
        near = self.held_index.overlapping(new.scope)
        same_cases = [old for old in near if old.scope == new.scope and not old.blanket]
        if same_cases and not new.exact:
            return [old for old in same_cases if old.outcome.status not in _NO_VALUE]
        if new.exact:
            targets = [old for old in near if not is_for_other_defaults(old.scope, new.scope)]
        else:
            targets = targets_of(new, near)
        return [old for old in targets if old.outcome.status not in _NO_VALUE and self._loses_a_case(old, new)]

    def _loses_a_case(self, old: Statement, new: Statement) -> bool:
        shared = old.scope.intersection(new.scope)
        hiding = [other for other in self.held_index.overlapping(shared) if other.precedence < old.precedence]
        if not new.struck:
            beside = (other for other in self._change_index.overlapping(shared) if other is not new)
            hiding += [other for other in beside if other.struck or other.precedence < new.precedence]
        return any(is_possible(piece, new.market) for piece in shared.minus_all(other.scope for other in hiding))

    def contradicting(self, new: Statement, replaced: Sequence[Statement]) -> list[Statement]:
        """Return the rules in force whose values suggest that a change was read for the wrong cases."""
        if not (new.old or new.struck):
            return []
        if not replaced:
            return [] if new.scope.bands else self._keeping_the_old_value(new)
        unlike = [old for old in replaced if not _has_old_value(old, new) and old.outcome != new.outcome]
        if len(unlike) == len(replaced) or new.exact:
            return unlike
        return [old for old in unlike if not _may_be_absorbed(old, new)]

    def _keeping_the_old_value(self, new: Statement) -> list[Statement]:
        """Return the held rules that have a change's struck value, and that would stay in force for other cases."""
        scopes = [change.scope for change in self.changes]
        return [old for old in self.held if _has_old_value(old, new) and old.scope.minus_all(scopes)]


class _HistoryCheck:
    """Collects the results of checking a document's changes against the history. `day` is their default date."""

    def __init__(self, identity: Identity, timeline: Timeline, day: date | None) -> None:
        self._identity, self._timeline, self._day = identity, timeline, day or date.max
        # The changes whose struck value is the one held.
        self.matched: set[Statement] = set()
        # By market and family: the changes whose struck value does not match, each with the rule that contradicts it.
        self.mismatches: dict[tuple[str, str], list[tuple[Statement, Statement]]] = {}
        self.objections: list[Objection] = []

    def check_topic(self, topic: Topic, changes: Sequence[Statement]) -> None:
        amendment = _TopicAmendment(self._timeline.in_force(topic), changes)
        reliable = {rule.statement for rule in self._timeline.held(topic) if not self._may_be_out_of_date(rule)}
        for new in changes:
            shows_a_change = new.old or new.struck or not self._identity.whole
            if reliable and shows_a_change:
                self._check(new, amendment, reliable)
            elif new.old and any(_has_old_value(old, new) for old in targets_of(new, amendment.held)):
                self.matched.add(new)

    def _check(self, new: Statement, amendment: _TopicAmendment, reliable: set[Statement]) -> None:
        replaced = amendment.replaced_by(new)
        measures = self._timeline.measures(new.topic, new.effective or self._day)
        strikes_a_measure = any(old.scope.overlaps(new.scope) and _has_old_value(old, new) for old in measures)
        if strikes_a_measure or any(_has_old_value(old, new) for old in replaced):
            self.matched.add(new)
        contradicting = [] if strikes_a_measure else amendment.contradicting(new, replaced)
        if evidence := next((old for old in contradicting if old in reliable), None):
            self.mismatches.setdefault((new.market, new.family), []).append((new, evidence))
        elif not self._identity.whole:
            self.objections += _implausible_jump(new, replaced)
            self.objections += _unclear_reach(new, replaced)
            self.objections += _narrower_than_its_row(new, replaced, amendment.changes)

    def _may_be_out_of_date(self, rule: Rule) -> bool:
        """Return whether the document's struck value may rightly differ from a rule.

        A whole Guide strikes the values of the edition before it, which may not be held. A Guide also repeats the
        redline of the Notice that announced it.
        """
        identity = self._identity
        if rule.statement.outcome.digest or (identity.kind == "guide" and rule.stated == identity.effective):
            return True
        is_across_gap = rule.carried_from and identity.effective and rule.carried_from <= identity.effective
        return bool(is_across_gap and (identity.whole or identity.moves))


def _may_be_absorbed(old: Statement, new: Statement) -> bool:
    """Return whether `new` may take cases from `old` without striking its value: `old` is a band or "other" row."""
    return old.residual or (bool(new.scope.bands) and old.scope.subject == new.scope.subject)


def _has_old_value(old: Statement, new: Statement) -> bool:
    """Return whether a held rule has the value that a change strikes out."""
    struck = (new.outcome, *new.old) if new.struck else new.old
    return any(value == old.outcome or _is_struck_in_part(value, old.outcome, new.outcome) for value in struck)


def _is_struck_in_part(struck: Outcome, held: Outcome, new: Outcome) -> bool:
    """Return whether only the digits that change are struck, as when 20 becomes 30 by striking its 2."""
    if not (struck.numbers and held.numbers and new.numbers):
        return False
    digits, was, now = (plain(outcome.numbers[0]) for outcome in (struck, held, new))
    keeps_tail = was.startswith(digits) and now.endswith(was.removeprefix(digits))
    keeps_head = was.endswith(digits) and now.startswith(was.removesuffix(digits))
    return digits != was and (keeps_tail or keeps_head)


def _mismatch(market: str, family: str, pairs: Sequence[tuple[Statement, Statement]]) -> Objection:
    details = set()
    for new, old in pairs:
        struck, held = describe_outcome(new.old[0] if new.old else new.outcome), describe_outcome(old.outcome)
        details.add(f"{new.parameter} ({describe_scope(new.scope)}) has {struck} struck, but was {held}")
    opening = f"{describe_market(market)} {family}: the struck value is not the one that the history held"
    finding = Finding(
        Code.OLD_VALUE_MISMATCH,
        f"{opening}: {first_few(sorted(details))}.",
        tuple(dict.fromkeys(source for new, old in pairs for source in new.sources + old.sources)),
        about=(market, family, *sorted({value.key for new, _ in pairs for value in new.old})),
    )
    return Objection(finding, tuple(Doubt.about(new, finding.code) for new, _ in pairs))


def _implausible_jump(new: Statement, replaced: Sequence[Statement]) -> Iterator[Objection]:
    """Object to a value that moves a hundredfold. More likely its unit, a separator or "in thousands" was misread."""
    if replaced and not new.struck and all(new.outcome.ratio_to(old.outcome) >= IMPLAUSIBLE_RATIO for old in replaced):
        rule = f"{describe_topic(new.topic)} ({describe_scope(new.scope)})"
        values = f"was {describe_outcome(replaced[0].outcome)}, is {describe_outcome(new.outcome)}"
        message = f"{rule}: the change is implausibly large: {values}."
        finding = Finding(Code.IMPLAUSIBLE_JUMP, message, new.sources, about=(new.parameter,))
        yield Objection(finding, (Doubt.about(new, finding.code),))


def _unclear_reach(new: Statement, replaced: Sequence[Statement]) -> Iterator[Objection]:
    """Object to a sentence that replaces differing rules: "On Euronext Milan it is 60" may or may not cover STAR."""
    changed = [old for old in replaced if old.outcome != new.outcome]
    are_for_a_segment = {"segment" in old.scope.subject and "segment" not in new.scope for old in changed}
    if new.exact and (len(are_for_a_segment) > 1 or len({old.outcome for old in changed}) > 1):
        doubt = Doubt.about(new, Code.UNCLEAR_REACH)
        as_a_row = AcceptanceEffect((new,), (replace(new, exact=False),))
        yield Objection(finding_on([doubt], doubt.code), (doubt,), {"it": as_a_row})


def _narrower_than_its_row(
    new: Statement, replaced: Sequence[Statement], changes: Sequence[Statement]
) -> Iterator[Objection]:
    """Object to a change that is read for fewer cases than the rule it strikes, as the rest would keep the value."""
    if new.exact or not new.old:
        return
    subjects = [change.scope.without(*change.scope.bands) for change in changes]
    left = (piece for old in replaced if _has_old_value(old, new) for piece in old.scope.minus_all(subjects))
    if any(is_possible(piece, new.market) for piece in left):
        doubt = Doubt.about(new, Code.UNCLEAR_REACH)
        yield Objection(finding_on([doubt], doubt.code), (doubt,))
