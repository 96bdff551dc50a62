"""Applies ("plays") the editions in order of date, and records when each rule began and ended."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from heapq import heappop, heappush
from itertools import pairwise

from borsa_rules.history.amendment import amended
from borsa_rules.history.rule import Rule
from borsa_rules.history.temporary import with_measures
from borsa_rules.model.catalog import catalog
from borsa_rules.model.edition import Edition
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Identity, Nature
from borsa_rules.model.scope import names
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.model.versions import follows, version_key

_DAY = timedelta(days=1)
_ADJUSTMENTS = ("price", "stress", "instrument")
_AFTER_ALL_DOCUMENTS = (date.max, (10**9,))
_NO_VERSION = (10**6,)
# A topic and an ISIN, or "" for the general rules. Rules compete only with those that have the same key.
_RuleKey = tuple[Topic, str]


@dataclass(frozen=True)
class Gap:
    """Two editions of one series, between which others are missing."""

    before: Identity
    after: Identity


@dataclass
class Step:
    """One edition taking effect on one day, with the rules before and after it on each topic that it touched."""

    day: date
    edition: Edition
    statements: Sequence[Statement]
    before: dict[Topic, list[Rule]] = field(default_factory=dict)
    after: dict[Topic, list[Rule]] = field(default_factory=dict)


class Timeline:
    """The history of the rules. Editions are added, and then played up to some day."""

    def __init__(self, editions: Sequence[Edition] = (), gaps: Sequence[Gap] | None = None) -> None:
        self.gaps = gaps_between([edition.identity for edition in editions]) if gaps is None else list(gaps)
        self.steps: list[Step] = []
        self._waiting: list[tuple[date, tuple[object, ...], Edition]] = []
        self._all_rules: dict[_RuleKey, list[Rule]] = {}
        self._current: dict[_RuleKey, list[Rule]] = {}
        self._measures: dict[_RuleKey, list[Rule]] = {}
        for edition in editions:
            self.add(edition)

    def add(self, edition: Edition) -> None:
        days = {statement.effective for statement in edition.statements}
        if edition.identity.nature == Nature.GENERAL:
            days.add(edition.identity.effective)
        for day in filter(None, days):
            heappush(self._waiting, (day, order_of(edition.identity), edition))

    def play(self, until: date = date.max, before: Identity | None = None) -> "Timeline":
        """Play the editions up to a day. On that day, stop at the document `before`."""
        stop = (until, order_of(before) if before else _AFTER_ALL_DOCUMENTS)
        while self._waiting and self._waiting[0][:2] < stop:
            day, _, edition = heappop(self._waiting)
            self._play_step(day, edition)
        return self

    @property
    def is_in_order(self) -> bool:
        """Whether the editions were played in order. They were not if one was added after a later one had played."""
        turns = [(step.day, order_of(step.edition.identity)) for step in self.steps]
        return turns == sorted(turns)

    def held(self, topic: Topic) -> list[Rule]:
        """Return the general rules on a topic as far as it has been played, without the temporary measures."""
        return self._current.get((topic, ""), [])

    def in_force(self, topic: Topic) -> list[Statement]:
        return [rule.statement for rule in self.held(topic)]

    def measures(self, topic: Topic, day: date) -> list[Statement]:
        """Return the general temporary measures on a topic that have not ended by a day."""
        return [rule.statement for rule in self._measures.get((topic, ""), []) if (rule.valid_to or day) >= day]

    def branch(self, markets: Collection[str], isins: Collection[str] = ()) -> "Timeline":
        """Return a copy of the current rules of some markets, on which an edition can be tried out."""
        copy = Timeline(gaps=self.gaps)
        for originals, copies in ((self._current, copy._current), (self._measures, copy._measures)):
            for (topic, isin), rules in originals.items():
                if topic[1] in markets and (not isin or isin in isins):
                    copies[topic, isin] = [replace(rule) for rule in rules]
        copy._all_rules = {key: list(rules) for key, rules in copy._current.items()}
        return copy

    def rules(self) -> list[Rule]:
        """Play all editions, and return every rule that was ever in force, in the order in which they are tried."""
        self.play()
        result: list[Rule] = []
        for key in self._all_rules | self._measures:
            rules, measures = _ever_valid(self._all_rules.get(key, [])), _ever_valid(self._measures.get(key, []))
            result += with_measures(rules, measures) if measures else rules
        return sorted(result, key=lambda rule: (rule.statement.topic, rule.statement.precedence, rule.valid_from))

    def replaced_by(self, edition: Edition) -> set[Rule]:
        """Return the rules that a whole Guide ends: those of its series, and EuroTLX's if it covers that market.

        Where a part of it has a later date, the rules for that part stay until then.
        """
        identity, day = edition.identity, edition.identity.effective
        if not (identity.whole and day):
            return set()
        series = {identity.series} | ({"eurotlx"} & {statement.market for statement in edition.statements})
        later = by_topic(statement for statement in edition.statements if (statement.effective or day) > day)

        def is_replaced(rule: Rule) -> bool:
            old = rule.statement
            if rule.series not in series or old.sources[0].document == identity.id:
                return False
            return not any(old.scope.overlaps(new.scope) for new in later.get(old.topic, []))

        return {rule for (_, isin), rules in self._current.items() if not isin for rule in filter(is_replaced, rules)}

    def _play_step(self, day: date, edition: Edition) -> None:
        step = Step(day, edition, [statement for statement in edition.statements if statement.effective == day])
        self.steps.append(step)
        replaced = self.replaced_by(edition) if day == edition.identity.effective else set()
        changes: dict[_RuleKey, list[Statement]] = {(rule.statement.topic, ""): [] for rule in replaced}
        for key, statement in self._with_keys(step.statements):
            if statement.blanket and statement.exact:
                self._withhold_measures(step, key, statement)
            if statement.temporary:
                measure = replace(self._new_rule(step, statement), valid_to=statement.until)
                self._measures.setdefault(key, []).append(measure)
            else:
                changes.setdefault(key, []).append(statement)
        # Adjustments come after the rules that they adjust.
        for key in sorted(changes, key=lambda key: (key[0][2], key)):
            if self._applies(key):
                self._amend(step, key, changes[key], replaced)
                self._end_open_measures(step, key, changes[key])

    def _with_keys(self, statements: Sequence[Statement]) -> Iterator[tuple[_RuleKey, Statement]]:
        """Yield each statement once for each ISIN. One that withholds a parameter withholds its adjustments too."""
        for statement in statements:
            for isin, single in _for_each_isin(statement):
                yield (single.topic, isin), single
                if single.blanket and single.exact:
                    keys = [((single.parameter, single.market, group), isin) for group in _ADJUSTMENTS]
                    yield from ((key, replace(single, adjusts=key[0][2])) for key in keys if self._current.get(key))

    def _applies(self, key: _RuleKey) -> bool:
        """Return False for a general adjustment of a parameter that its market lacks.

        "Half the quantities" is read for every kind of quantity, but applies only to those that the market has.
        """
        (parameter, market, adjusts), isin = key
        return bool(isin or not adjusts or self._current.get(key) or self.held((parameter, market, "")))

    def _withhold_measures(self, step: Step, key: _RuleKey, blanket: Statement) -> None:
        """Make the temporary measures unresolved, since a Notice that is not understood may have changed them."""
        measures = self._measures.get(key, [])
        for measure in [rule for rule in measures if rule.holds(step.day) and rule.statement.outcome != UNRESOLVED]:
            unresolved = replace(
                measure.statement, outcome=UNRESOLVED, sources=blanket.sources, confirmed=False, proof=()
            )
            measures.append(replace(self._new_rule(step, unresolved), valid_to=measure.valid_to))
            measure.valid_to = step.day - _DAY

    def _amend(self, step: Step, key: _RuleKey, changes: Sequence[Statement], replaced: set[Rule]) -> None:
        """End the rules that are changed or replaced, and start the new ones."""
        before = self._current.get(key, [])
        rules = {rule.statement: rule for rule in before if rule not in replaced}
        origins = amended(list(rules), changes)
        kept = [rule for statement, rule in rules.items() if origins.get(statement) == statement]
        for rule in set(before) - set(kept):
            rule.valid_to = step.day - _DAY
        started = []
        for statement, origin in origins.items():
            if origin is None:
                started.append(self._new_rule(step, statement))
            elif statement != origin:
                started.append(replace(rules[origin], statement=statement, valid_from=step.day, valid_to=None))
        self._all_rules.setdefault(key, []).extend(started)
        self._current[key] = kept + started
        topic, isin = key
        if not isin:
            step.before[topic], step.after[topic] = before, self._current[key]

    def _end_open_measures(self, step: Step, key: _RuleKey, changes: Sequence[Statement]) -> None:
        """End each temporary measure that has no end date, if this Notice gives a new value for all its cases."""
        if step.edition.identity.whole:
            return
        reset = [change.scope for change in changes if (change.exact or change.old) and not change.blanket]
        for measure in self._measures.get(key, []):
            is_open = measure.valid_to is None and measure.valid_from < step.day
            if is_open and any(map(measure.statement.scope.within, reset)):
                measure.valid_to = step.day - _DAY

    def _new_rule(self, step: Step, statement: Statement) -> Rule:
        identity = step.edition.identity
        # Bans stay in the rulebook when its figures move to the Guide. An "n.a." among price limits is not a ban.
        is_ban = statement.outcome.status == "not_admitted" and statement.family != "price_limit"
        moved = statement.parameter in identity.moves and not (is_ban or statement.stays)
        rule = Rule(statement, "guide" if moved else _series(identity, statement), step.day, step.day, moved)
        if not statement.temporary and "isin" not in statement.scope:
            rule.carried_from = self._start_of_next_gap(rule.series, step.day)
        return rule

    def _start_of_next_gap(self, series: str, day: date) -> date | None:
        """Return the first day after this one on which an edition that is not held may have been in force."""
        gaps = [gap for gap in self.gaps if gap.after.series == series and (gap.after.effective or date.min) > day]
        if not gaps:
            return None
        return max(day, min(filter(None, (gap.before.effective for gap in gaps)))) + _DAY


def order_of(identity: Identity) -> tuple[object, ...]:
    """Return a key that sorts documents by effective date, then version, then publication.

    A Guide has no date of publication, so it follows the Notice that announces it.
    """
    version = version_key(identity.version) if identity.version else _NO_VERSION
    return identity.effective or date.max, version, identity.published or date.max, len(identity.id), identity.id


def gaps_between(identities: Sequence[Identity]) -> list[Gap]:
    numbered = [identity for identity in identities if identity.effective and identity.version]
    numbered.sort(key=lambda identity: (identity.series, version_key(identity.version or ""), order_of(identity)))
    return [
        Gap(before, after)
        for before, after in pairwise(numbered)
        if before.series == after.series and not follows(before.version or "", after.version or "")
    ]


def _for_each_isin(statement: Statement) -> list[tuple[str, Statement]]:
    isins, scope = statement.isins, statement.scope
    if not isins:
        return [("", statement)]
    return [(isin, replace(statement, scope=scope.replacing({"isin": names(isin)}))) for isin in isins]


def _series(identity: Identity, statement: Statement) -> str:
    """Return the series whose next whole edition ends a rule. For a Notice in prose, the parameter decides."""
    if identity.whole or identity.series == "eurotlx":
        return identity.series
    if statement.market == "eurotlx":
        return "eurotlx"
    if statement.exact:
        return "rulebook" if catalog().parameters[statement.parameter].rulebook else "guide"
    return identity.series


def _ever_valid(rules: list[Rule]) -> list[Rule]:
    return [rule for rule in rules if rule.valid_to is None or rule.valid_to >= rule.valid_from]
