"""Plays the editions in order of date, and notes when each rule began and ended."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from borsa_rules.history.amendment import amended
from borsa_rules.history.rule import Rule
from borsa_rules.history.temporary import overlaid
from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Identity, Nature
from borsa_rules.model.sign import Sign
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.model.versions import follows, version_key

_DAY = timedelta(days=1)
# Rules for one instrument compete only with that instrument's, so each has a shelf of its own.
Shelf = tuple[Topic, str]


@dataclass(frozen=True)
class Gap:
    """Editions are missing between these two."""

    before: Identity
    after: Identity


@dataclass(frozen=True)
class Patch:
    """What one edition says for one day, with what is in force just before it."""

    day: date
    edition: Edition
    statements: Sequence[Statement]
    signs: Sequence[Sign]
    held: dict[Topic, list[Rule]]
    measures: dict[Topic, list[Rule]]
    # The rules that it ends by being a whole edition.
    replaced: set[Rule]

    def in_force(self, topic: Topic) -> list[Statement]:
        return [rule.statement for rule in self.held.get(topic, [])]


@dataclass
class Step:
    """One edition taking effect on one day, with the topics that it touched."""

    day: date
    edition: Edition
    statements: Sequence[Statement]
    before: dict[Topic, list[Rule]] = field(default_factory=dict)
    after: dict[Topic, list[Rule]] = field(default_factory=dict)


Vet = Callable[[Patch], tuple[Sequence[Statement], Sequence[Finding]]]


class Timeline:
    def __init__(self, editions: Sequence[Edition], vet: Vet = lambda patch: (patch.statements, ())) -> None:
        """`vet` holds each patch against what is in force, and gives the statements to apply."""
        self.editions = sorted(
            (edition for edition in editions if _days(edition)), key=lambda edition: _order(edition.identity)
        )
        self.gaps = _gaps([edition.identity for edition in self.editions if edition.identity.effective])
        self.steps: list[Step] = []
        self.findings: list[Finding] = []
        self._rules: dict[Shelf, list[Rule]] = {}
        self._measures: dict[Shelf, list[Rule]] = {}
        self._held: dict[Topic, list[Rule]] = {}
        self._own: dict[Shelf, list[Rule]] = {}
        dated = [(day, edition) for edition in self.editions for day in _days(edition)]
        for day, edition in sorted(dated, key=lambda pair: pair[0]):
            self._take(day, edition, vet)

    @cached_property
    def rules(self) -> list[Rule]:
        """Those that were in force for a day at least, in the order in which they are tried."""
        found: list[Rule] = []
        for shelf in {**self._rules, **self._measures}:
            rules, measures = (_lasting(shelves.get(shelf, [])) for shelves in (self._rules, self._measures))
            found += overlaid(rules, measures) if measures else rules
        return sorted(found, key=lambda rule: (rule.statement.topic, rule.statement.precedence, rule.valid_from))

    def _take(self, day: date, edition: Edition, vet: Vet) -> None:
        main = edition.identity.effective
        statements = [statement for statement in edition.statements if (statement.effective or main) == day]
        signs = [sign for sign in edition.signs if (sign.effective or main) == day]
        replaced = self._replaced(day, edition) if day == main and edition.identity.whole else set()
        general = edition.identity.nature == Nature.GENERAL
        measures = {topic: found for (topic, isin), found in self._measures.items() if not isin} if general else {}
        vetted, findings = vet(Patch(day, edition, statements, signs, self._held, measures, replaced))
        self.findings += findings
        step = Step(day, edition, vetted)
        self.steps.append(step)
        new: dict[Shelf, list[Statement]] = {(rule.statement.topic, ""): [] for rule in replaced}
        for statement in vetted:
            shelf = (
                statement.topic,
                ", ".join(sorted(statement.scope["isin"].values)) if "isin" in statement.scope else "",
            )
            if statement.temporary:
                self._measures.setdefault(shelf, []).append(
                    replace(self._rule(step, statement), valid_to=statement.until)
                )
            else:
                new.setdefault(shelf, []).append(statement)
        for shelf in sorted(new, key=lambda shelf: (shelf[0][2], shelf)):
            topic, isin = shelf
            if isin:
                self._own[shelf] = self._amend(step, shelf, self._own.get(shelf, []), new[shelf], replaced)
            # "Half the quantities" speaks of whichever kind of quantity the market has.
            elif not topic[2] or self._held.get(topic) or self._held.get((*topic[:2], "")):
                step.before[topic] = self._held.get(topic, [])
                step.after[topic] = self._held[topic] = self._amend(
                    step, shelf, step.before[topic], new[shelf], replaced
                )

    def _replaced(self, day: date, edition: Edition) -> set[Rule]:
        """A whole Guide ends its series, and EuroTLX's if it takes that market in. Parts dated later wait."""
        identity, statements = edition.identity, edition.statements
        series = {identity.series} | {statement.market for statement in statements if statement.market == "eurotlx"}
        waiting = by_topic(statement for statement in statements if statement.effective and statement.effective > day)
        return {
            rule
            for topic, rules in self._held.items()
            for rule in rules
            if rule.series in series and rule.statement.sources[0].document != identity.id
            if not any(rule.statement.scope.overlaps(later.scope) for later in waiting.get(topic, []))
        }

    def _amend(
        self, step: Step, shelf: Shelf, held: list[Rule], new: list[Statement], replaced: set[Rule]
    ) -> list[Rule]:
        left, added = amended([rule.statement for rule in held if rule not in replaced], new)
        kept, opened = [], []
        for rule in held:
            scopes = [] if rule in replaced else left[rule.statement]
            if scopes == [rule.statement.scope]:
                kept.append(rule)
                continue
            opened += [
                replace(rule, statement=replace(rule.statement, scope=scope), valid_from=step.day) for scope in scopes
            ]
            rule.valid_to = step.day - _DAY
        opened += [self._rule(step, statement) for statement in added]
        self._rules.setdefault(shelf, []).extend(opened)
        for measure in self._measures.get(shelf, []) if not step.edition.identity.whole else ():
            # A later Notice that sets the same cases anew is the "further notice".
            same = (statement for statement in added if statement.own_words or statement.old)
            if measure.valid_to is None and any(measure.statement.scope.within(statement.scope) for statement in same):
                measure.valid_to = step.day - _DAY
        return kept + opened

    def _rule(self, step: Step, statement: Statement) -> Rule:
        identity = step.edition.identity
        # A rulebook that hands its figures to the Guide keeps its bans.
        moved = statement.parameter in identity.moves and (
            statement.row > 0 or statement.outcome.status != "not_admitted"
        )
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
    if statement.own_words:
        return "rulebook" if PARAMETERS[statement.parameter].rulebook else "guide"
    return identity.series


def _lasting(rules: list[Rule]) -> list[Rule]:
    return [rule for rule in rules if rule.valid_to is None or rule.valid_to >= rule.valid_from]


def _order(identity: Identity) -> tuple[object, ...]:
    """By effective date, then publication. A Guide has no date of publication, and follows its own Notice."""
    version = version_key(identity.version) if identity.version else (10**6,)
    return identity.effective or date.max, version, identity.published or date.max, len(identity.id), identity.id


def _days(edition: Edition) -> list[date]:
    main = edition.identity.effective
    parts = edition.parts
    if not parts and edition.identity.nature != Nature.GENERAL:
        return []
    return sorted(filter(None, {main, *(part.effective for part in parts)}))


def _gaps(identities: Sequence[Identity]) -> list[Gap]:
    gaps = []
    for series in sorted({identity.series for identity in identities}):
        numbered = [identity for identity in identities if identity.series == series and identity.version]
        numbered.sort(key=lambda identity: version_key(identity.version or ""))
        gaps += [
            Gap(before, after)
            for before, after in pairwise(numbered)
            if not follows(before.version or "", after.version or "")
        ]
    return gaps
