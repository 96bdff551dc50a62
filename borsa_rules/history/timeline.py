"""Plays the editions in order of date, and notes when each rule began and ended."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from heapq import heappop, heappush
from itertools import pairwise

from borsa_rules.history.amendment import amended
from borsa_rules.history.rule import Rule
from borsa_rules.history.temporary import overlaid
from borsa_rules.model.catalog import catalog
from borsa_rules.model.edition import Edition
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.record import Identity, Nature
from borsa_rules.model.scope import names
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.model.versions import follows, version_key

_DAY = timedelta(days=1)
_ADJUSTMENTS = ("price", "stress", "instrument")
# Rules for one instrument compete only with that instrument's, so each has a shelf of its own.
Shelf = tuple[Topic, str]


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
    statements: Sequence[Statement]
    before: dict[Topic, list[Rule]] = field(default_factory=dict)
    after: dict[Topic, list[Rule]] = field(default_factory=dict)


class Timeline:
    """Editions are added, and then played up to some day. `rules` plays them all."""

    def __init__(self, editions: Sequence[Edition] = (), gaps: Sequence[Gap] | None = None) -> None:
        self.gaps = gaps_between([edition.identity for edition in editions]) if gaps is None else list(gaps)
        self.steps: list[Step] = []
        self._waiting: list[tuple[date, tuple[object, ...], Edition]] = []
        self._rules: dict[Shelf, list[Rule]] = {}
        self._measures: dict[Shelf, list[Rule]] = {}
        self._held: dict[Shelf, list[Rule]] = {}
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
        last = (until, order_of(before) if before else (date.max, (10**9,)))
        while self._waiting and self._waiting[0][:2] < last:
            day, _, edition = heappop(self._waiting)
            self._take(day, edition)
        return self

    def held(self, topic: Topic) -> list[Rule]:
        """Return the general rules on a topic as far as it has been played, without the temporary measures."""
        return self._held.get((topic, ""), [])

    def in_force(self, topic: Topic) -> list[Statement]:
        return [rule.statement for rule in self.held(topic)]

    def measures(self, topic: Topic, day: date) -> list[Statement]:
        return [rule.statement for rule in self._measures.get((topic, ""), []) if (rule.valid_to or day) >= day]

    def branch(self, markets: Collection[str], isins: Collection[str] = ()) -> "Timeline":
        """Return a copy of what holds now on some markets, on which an edition can be tried."""
        copy = Timeline(gaps=self.gaps)
        for ours, theirs in ((self._held, copy._held), (self._measures, copy._measures)):
            for (topic, isin), rules in ours.items():
                if topic[1] in markets and (not isin or isin in isins):
                    theirs[topic, isin] = [replace(rule) for rule in rules]
        copy._rules = {shelf: list(rules) for shelf, rules in copy._held.items()}
        return copy

    def rules(self) -> list[Rule]:
        """Return the rules that were in force for a day at least, in the order in which they are tried."""
        self.play()
        found: list[Rule] = []
        for shelf in {**self._rules, **self._measures}:
            rules, measures = (_lasting(shelves.get(shelf, [])) for shelves in (self._rules, self._measures))
            found += overlaid(rules, measures) if measures else rules
        return sorted(found, key=lambda rule: (rule.statement.topic, rule.statement.precedence, rule.valid_from))

    def replaced_by(self, edition: Edition) -> set[Rule]:
        """Return the rules that a whole Guide ends: its series', and EuroTLX's if it takes that market in.

        Where a part of it has a later date, the rules for that part wait.
        """
        identity, statements = edition.identity, edition.statements
        if not (identity.whole and identity.effective):
            return set()
        series = {identity.series} | {statement.market for statement in statements if statement.market == "eurotlx"}
        waiting = by_topic(one for one in statements if one.effective and one.effective > identity.effective)
        return {
            rule
            for (topic, isin), rules in self._held.items()
            for rule in rules
            if not isin and rule.series in series and rule.statement.sources[0].document != identity.id
            if not any(rule.statement.scope.overlaps(later.scope) for later in waiting.get(topic, []))
        }

    def _take(self, day: date, edition: Edition) -> None:
        step = Step(day, edition, [statement for statement in edition.statements if statement.effective == day])
        self.steps.append(step)
        replaced = self.replaced_by(edition) if day == edition.identity.effective else set()
        new: dict[Shelf, list[Statement]] = {(rule.statement.topic, ""): [] for rule in replaced}
        for shelf, statement in (pair for one in step.statements for pair in self._shelved(one)):
            if statement.blanket and statement.exact:
                self._withhold_measures(step, shelf, statement)
            if statement.temporary:
                measure = replace(self._rule(step, statement), valid_to=statement.until)
                self._measures.setdefault(shelf, []).append(measure)
            else:
                new.setdefault(shelf, []).append(statement)
        for shelf in sorted(new, key=lambda shelf: (shelf[0][2], shelf)):
            topic, isin = shelf
            # "Half the quantities" speaks of whichever kind of quantity the market has.
            if isin or not topic[2] or self.held(topic) or self.held((*topic[:2], "")):
                before = self._held.get(shelf, [])
                self._held[shelf] = self._amend(step, shelf, before, new[shelf], replaced)
                if not isin:
                    step.before[topic], step.after[topic] = before, self._held[shelf]

    def _shelved(self, statement: Statement) -> Iterator[tuple[Shelf, Statement]]:
        """Yield a statement once for each ISIN. One that withholds a parameter withholds its adjustments too."""
        for isin in statement.isins or [""]:
            own = replace(statement, scope=statement.scope.replacing({"isin": names(isin)})) if isin else statement
            yield (own.topic, isin), own
            for group in _ADJUSTMENTS if own.blanket and own.exact else ():
                if self._held.get(shelf := ((own.parameter, own.market, group), isin)):
                    yield shelf, replace(own, adjusts=group)

    def _withhold_measures(self, step: Step, shelf: Shelf, blanket: Statement) -> None:
        """A Notice that is not understood may also have changed or ended a temporary measure."""
        measures = self._measures.get(shelf, [])
        for measure in [rule for rule in measures if rule.holds(step.day) and rule.statement.outcome != UNRESOLVED]:
            unresolved = replace(
                measure.statement, outcome=UNRESOLVED, sources=blanket.sources, confirmed=False, proof=()
            )
            measures.append(replace(self._rule(step, unresolved), valid_to=measure.valid_to))
            measure.valid_to = step.day - _DAY

    def _amend(
        self, step: Step, shelf: Shelf, held: list[Rule], new: list[Statement], replaced: set[Rule]
    ) -> list[Rule]:
        rules = {rule.statement: rule for rule in held if rule not in replaced}
        origins = amended(list(rules), new)
        kept = [rule for statement, rule in rules.items() if origins.get(statement) == statement]
        for rule in set(held) - set(kept):
            rule.valid_to = step.day - _DAY
        opened = [
            replace(rules[origin], statement=statement, valid_from=step.day, valid_to=None)
            if origin
            else self._rule(step, statement)
            for statement, origin in origins.items()
            if statement != origin
        ]
        self._rules.setdefault(shelf, []).extend(opened)
        # A later Notice that sets the same cases anew is the "further notice".
        anew = [
            one.scope for one in new if (one.exact or one.old) and not one.blanket and not step.edition.identity.whole
        ]
        for measure in self._measures.get(shelf, []):
            if (
                measure.valid_to is None
                and measure.valid_from < step.day
                and any(map(measure.statement.scope.within, anew))
            ):
                measure.valid_to = step.day - _DAY
        return kept + opened

    def _rule(self, step: Step, statement: Statement) -> Rule:
        identity = step.edition.identity
        # A rulebook that hands its figures to the Guide keeps its bans. An "n.a." among price limits is no ban.
        is_a_ban = statement.outcome.status == "not_admitted" and statement.family != "price_limit"
        moved = statement.parameter in identity.moves and not (is_a_ban or statement.stays)
        rule = Rule(statement, "guide" if moved else _series(identity, statement), step.day, step.day, moved)
        starts = [
            gap.before.effective
            for gap in self.gaps
            if gap.after.series == rule.series and (gap.after.effective or date.min) > step.day
        ]
        if starts and not statement.temporary and "isin" not in statement.scope:
            rule.carried_from = max(min(filter(None, starts)), step.day) + _DAY
        return rule


def _series(identity: Identity, statement: Statement) -> str:
    """Which whole edition will end it. A Notice in prose belongs to no text, so its parameter decides."""
    if identity.whole or identity.series == "eurotlx":
        return identity.series
    if statement.market == "eurotlx":
        return "eurotlx"
    if statement.exact:
        return "rulebook" if catalog().parameters[statement.parameter].rulebook else "guide"
    return identity.series


def _lasting(rules: list[Rule]) -> list[Rule]:
    return [rule for rule in rules if rule.valid_to is None or rule.valid_to >= rule.valid_from]


def order_of(identity: Identity) -> tuple[object, ...]:
    """By effective date, then publication. A Guide has no date of publication, and follows its own Notice."""
    version = version_key(identity.version) if identity.version else (10**6,)
    return identity.effective or date.max, version, identity.published or date.max, len(identity.id), identity.id


def gaps_between(identities: Sequence[Identity]) -> list[Gap]:
    gaps = []
    identities = sorted((identity for identity in identities if identity.effective), key=order_of)
    for series in sorted({identity.series for identity in identities}):
        numbered = [identity for identity in identities if identity.series == series and identity.version]
        numbered.sort(key=lambda identity: version_key(identity.version or ""))
        gaps += [
            Gap(before, after)
            for before, after in pairwise(numbered)
            if not follows(before.version or "", after.version or "")
        ]
    return gaps
