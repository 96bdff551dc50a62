"""Plays the editions in order of date, and notes when each rule began and ended."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise

from borsa_rules.history.amendment import doubted, remainder
from borsa_rules.model.edition import Edition
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.model.versions import follows, version_key

_DAY = timedelta(days=1)


@dataclass(eq=False)
class Rule:
    """A statement in force. It may be `stated` before it is valid, if it is what an amendment left of a wider one."""

    statement: Statement
    series: str
    stated: date
    valid_from: date
    moved: bool = False
    valid_to: date | None = None
    carried_from: date | None = None


@dataclass(frozen=True)
class Gap:
    """Editions are missing between these two."""

    before: Identity
    after: Identity


@dataclass
class Step:
    """One edition taking effect on one day, with the topics that it touched."""

    day: date
    edition: Edition
    statements: list[Statement]
    before: dict[Topic, list[Rule]] = field(default_factory=dict)
    after: dict[Topic, list[Rule]] = field(default_factory=dict)


class Timeline:
    def __init__(self, editions: Sequence[Edition]) -> None:
        self.editions = sorted(
            (one for one in editions if one.identity.effective), key=lambda one: _order(one.identity)
        )
        self.gaps = _gaps([one.identity for one in self.editions])
        self.steps = sorted((step for one in self.editions for step in _steps(one)), key=lambda step: step.day)
        self._rules: list[Rule] = []
        self._held: dict[Topic, list[Rule]] = {}
        for step in self.steps:
            self._take(step)

    @property
    def rules(self) -> list[Rule]:
        """Those that were in force for a day at least, in the order in which they are tried."""
        lasting = [rule for rule in self._rules if rule.valid_to is None or rule.valid_to >= rule.valid_from]
        return sorted(lasting, key=lambda rule: (rule.statement.topic, rule.statement.precedence, rule.valid_from))

    def _take(self, step: Step) -> None:
        identity = step.edition.identity
        new = by_topic(step.statements)
        main = step.day == identity.effective
        for source, markets in step.edition.unseen if main else ():
            for topic in [topic for topic, rules in self._held.items() if rules and topic[1] in markets]:
                blanket = Statement(*topic[:2], EVERYTHING, UNRESOLVED, (source,), topic[2], blanket=True)
                new.setdefault(topic, []).append(blanket)
        replaced = self._replaced(step, new) if main and identity.whole else set()
        for topic in sorted({*new, *(rule.statement.topic for rule in replaced)}, key=lambda topic: (topic[2], topic)):
            # "Half the quantities" speaks of whichever kind of quantity the market has.
            if not topic[2] or self._held.get(topic) or self._held.get((*topic[:2], "")):
                step.before[topic] = self._held.get(topic, [])
                step.after[topic] = self._held[topic] = self._amend(
                    step, step.before[topic], new.get(topic, []), replaced
                )

    def _replaced(self, step: Step, new: dict[Topic, list[Statement]]) -> set[Rule]:
        """A whole Guide ends its series, and EuroTLX's if it takes that market in. Parts dated later wait."""
        identity, statements = step.edition.identity, step.edition.statements
        series = {identity.series} | {one.market for one in statements if one.market == "eurotlx"}
        waiting = by_topic([one for one in statements if one.effective and one.effective > step.day])
        return {
            rule
            for topic, rules in self._held.items()
            for rule in rules
            if rule.series in series and rule.statement.sources[0].document != identity.id
            if not any(rule.statement.scope.overlaps(one.scope) for one in waiting.get(topic, []))
        }

    def _amend(self, step: Step, held: list[Rule], new: list[Statement], replaced: set[Rule]) -> list[Rule]:
        others = [rule.statement for rule in held if rule not in replaced]
        added = {(one.scope, one.blanket): one for one in new if not one.struck}
        kept = []
        for rule in held:
            scopes = [] if rule in replaced else remainder(rule.statement, others, new)
            if rule.statement.blanket and any(rule.statement.scope.within(one.scope.subject) for one in added.values()):
                scopes = []
            for scope in scopes:
                left = replace(rule.statement, scope=scope)
                doubts = doubted(left, new)
                added = {(one.scope, one.blanket): one for one in doubts} | added
                if (scope, left.blanket) not in added:
                    kept.append(
                        rule
                        if scope == rule.statement.scope
                        else self._open(replace(rule, statement=left, valid_from=step.day))
                    )
            if rule not in kept:
                rule.valid_to = step.day - _DAY
        return kept + [self._open(self._rule(step, one)) for one in added.values()]

    def _rule(self, step: Step, statement: Statement) -> Rule:
        identity = step.edition.identity
        moved = statement.parameter in identity.moves
        rule = Rule(statement, "guide" if moved else identity.series, step.day, step.day, moved)
        starts = [
            gap.before.effective
            for gap in self.gaps
            if gap.after.series == rule.series and (gap.after.effective or date.min) > step.day
        ]
        if starts:
            rule.carried_from = max(min(filter(None, starts)), step.day) + _DAY
        return rule

    def _open(self, rule: Rule) -> Rule:
        self._rules.append(rule)
        return rule


def _order(identity: Identity) -> tuple[object, ...]:
    """By effective date, then publication. A Guide has no date of publication, and follows its own Notice."""
    version = version_key(identity.version) if identity.version else (10**6,)
    return identity.effective, version, identity.published or date.max, len(identity.id), identity.id


def _steps(edition: Edition) -> list[Step]:
    main = edition.identity.effective
    assert main
    days = {main} | {one.effective for one in edition.statements if one.effective}
    return [
        Step(day, edition, [one for one in edition.statements if (one.effective or main) == day])
        for day in sorted(days)
    ]


def _gaps(identities: Sequence[Identity]) -> list[Gap]:
    gaps = []
    for series in sorted({one.series for one in identities}):
        numbered = sorted(
            (one for one in identities if one.series == series and one.version),
            key=lambda one: version_key(one.version or ""),
        )
        gaps += [Gap(a, b) for a, b in pairwise(numbered) if not follows(a.version or "", b.version or "")]
    return gaps
