"""Compares the person's version of a section with each author's, by the values that a look-up would return."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial

from borsa_rules.history.amendment import amended
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, coalesce
from borsa_rules.model.statement import Statement, Topic, by_topic, days_of_change
from borsa_rules.validate.authors import RulesInForce, answers_of_each, without_overlaps


@dataclass(frozen=True)
class AuthorDifference:
    """Cases on which the versions disagree from `day` on. `answers` has the person's first, then each author's."""

    parameter: str
    markets: tuple[str, ...]
    scope: Scope
    day: date
    answers: tuple[Outcome, ...]


# One author's changeset for the whole document, as the rules that it leads to on each day.
Version = Callable[[date], RulesInForce]


def version_of(statements: Sequence[Statement], earlier: Timeline) -> Version:
    return cache(partial(_RulesOnDay, by_topic(statements), earlier))


class _RulesOnDay(Mapping[Topic, Sequence[Statement]]):
    """The rules in force on a day once some statements are applied. Topics are computed lazily, as few are needed."""

    def __init__(self, statements: RulesInForce, earlier: Timeline, day: date) -> None:
        self._statements, self._earlier, self._day = statements, earlier, day
        self._rules: dict[Topic, list[Statement]] = {}

    def __getitem__(self, topic: Topic) -> Sequence[Statement]:
        if topic not in self._rules:
            day, stated = self._day, self._statements.get(topic, [])
            changes = [change for change in stated if (change.effective or day) <= day <= (change.until or day)]
            changes.sort(key=lambda change: change.effective or day)
            rules = amended(self._earlier.in_force(topic), changes)
            self._rules[topic] = sorted(rules, key=lambda rule: rule.precedence)
        return self._rules[topic]

    def __iter__(self) -> Iterator[Topic]:
        return iter(self._statements)

    def __len__(self) -> int:
        return len(self._statements)


def differences(stated: Sequence[Sequence[Statement]], versions: Sequence[Version]) -> list[AuthorDifference]:
    """Return where the versions differ on the cases of a section. `stated` has each version's statements there."""
    shared = set.intersection(*map(set, stated))
    unshared = [statement for statements in stated for statement in statements if statement not in shared]
    # A difference that lasts is reported once, with its first day.
    earliest: dict[AuthorDifference, AuthorDifference] = {}
    for (parameter, market, _), statements in by_topic(unshared).items():
        for difference in _topic_differences(parameter, market, statements, versions):
            earliest.setdefault(replace(difference, day=date.min), difference)
    return _with_markets_joined(_with_cases_joined(list(earliest.values())))


def _topic_differences(
    parameter: str, market: str, statements: Sequence[Statement], versions: Sequence[Version]
) -> Iterator[AuthorDifference]:
    for day in days_of_change(statements):
        rules = [version(day) for version in versions]
        for cases in without_overlaps([statement.scope for statement in statements]):
            for scope, answers in answers_of_each((parameter, market, ""), cases, rules):
                if len(set(answers)) > 1 and is_possible(scope, market):
                    yield AuthorDifference(parameter, (market,), scope, day, answers)


def _with_cases_joined(parts: Sequence[AuthorDifference]) -> list[AuthorDifference]:
    groups: dict[AuthorDifference, list[Scope]] = {}
    for part in parts:
        groups.setdefault(replace(part, scope=Scope()), []).append(part.scope)
    return [replace(group, scope=scope) for group, scopes in groups.items() for scope in coalesce(scopes)]


def _with_markets_joined(parts: Sequence[AuthorDifference]) -> list[AuthorDifference]:
    groups: dict[AuthorDifference, list[str]] = {}
    for part in parts:
        groups.setdefault(replace(part, markets=()), []).extend(part.markets)
    return [replace(group, markets=tuple(markets)) for group, markets in groups.items()]
