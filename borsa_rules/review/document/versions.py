"""Compares the person's version of a section with each author's, by the answers that they lead to."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from borsa_rules.history.amendment import amended
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope, coalesce
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.validate.authors import answers_of_each, without_overlaps

Held = Callable[[Topic], Sequence[Statement]]


@dataclass(frozen=True)
class AuthorDifference:
    """`answers` has the person's version first, and then each author's."""

    parameter: str
    markets: tuple[str, ...]
    scope: Scope
    day: date
    answers: tuple[Outcome, ...]


class Version:
    """One list of statements for the whole document, over the rules that `held` gives."""

    def __init__(self, statements: Sequence[Statement], held: Held) -> None:
        self.by_topic, self._held = by_topic(statements), held
        self._states: dict[date, _State] = {}

    def on(self, day: date) -> Mapping[Topic, Sequence[Statement]]:
        return self._states.setdefault(day, _State(self.by_topic, self._held, day))


class _State(Mapping[Topic, Sequence[Statement]]):
    """The rules of one day. Each topic's are worked out when first asked for, since a section needs few."""

    def __init__(self, stated: Mapping[Topic, Sequence[Statement]], held: Held, day: date) -> None:
        self._stated, self._held, self._day = stated, held, day
        self._rules: dict[Topic, list[Statement]] = {}

    def __getitem__(self, topic: Topic) -> Sequence[Statement]:
        if topic not in self._rules:
            own = [one for one in self._stated.get(topic, []) if _holds(one, self._day)]
            rules = amended(self._held(topic), sorted(own, key=lambda one: one.effective or self._day))
            self._rules[topic] = sorted(rules, key=lambda rule: rule.precedence)
        return self._rules[topic]

    def __iter__(self) -> Iterator[Topic]:
        return iter(self._stated)

    def __len__(self) -> int:
        return len(self._stated)


def differences(stated: Sequence[Sequence[Statement]], versions: Sequence[Version]) -> list[AuthorDifference]:
    """Return where the versions differ on the cases of a section. `stated` has each version's statements there."""
    shared = set.intersection(*(set(statements) for statements in stated))
    unshared = [one for statements in stated for one in statements if one not in shared]
    found: dict[tuple[str, str, tuple[Outcome, ...], Scope], date] = {}
    for (parameter, market, _), own in by_topic(unshared).items():
        for day in _days(own):
            states = [version.on(day) for version in versions]
            for cases in without_overlaps([one.scope for one in own]):
                for scope, answers in answers_of_each((parameter, market, ""), cases, states):
                    if len(set(answers)) > 1 and is_possible(scope, market):
                        found.setdefault((parameter, market, answers, scope), day)
    return _merged(found)


def _merged(found: Mapping[tuple[str, str, tuple[Outcome, ...], Scope], date]) -> list[AuthorDifference]:
    """Join the pieces that have the same answers: first their cases, and then their markets."""
    pieces: dict[tuple[str, str, tuple[Outcome, ...], date], list[Scope]] = {}
    for (parameter, market, answers, scope), day in found.items():
        pieces.setdefault((parameter, market, answers, day), []).append(scope)
    markets: dict[tuple[str, Scope, date, tuple[Outcome, ...]], list[str]] = {}
    for (parameter, market, answers, day), scopes in pieces.items():
        for scope in coalesce(scopes):
            markets.setdefault((parameter, scope, day, answers), []).append(market)
    return [AuthorDifference(key[0], tuple(names), *key[1:]) for key, names in markets.items()]


def _days(statements: Sequence[Statement]) -> list[date]:
    ends = {one.until + timedelta(days=1) for one in statements if one.until}
    return sorted({one.effective for one in statements if one.effective} | ends)


def _holds(statement: Statement, day: date) -> bool:
    return (statement.effective or day) <= day <= (statement.until or day)
