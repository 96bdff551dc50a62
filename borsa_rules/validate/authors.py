"""Compares the changesets of several authors by the answers that they lead to, whatever the shape of their rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal
from itertools import zip_longest

from borsa_rules.history.comparison import split_by
from borsa_rules.history.rule import Rule
from borsa_rules.history.structure import differing_markets
from borsa_rules.history.timeline import Timeline
from borsa_rules.model.catalog import catalog
from borsa_rules.model.changeset import PARSER, QUORUM, Changeset
from borsa_rules.model.describe import describe_outcome, describe_scope, describe_topic
from borsa_rules.model.edition import Edition
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNKNOWN, UNRESOLVED, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope, coalesce
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement, Topic, by_topic, days_of_change
from borsa_rules.model.typed_values import parse_facts

_DAY = timedelta(days=1)
_MOST_DESCRIBED = 6
_DEEPEST_FORMULA = 4

# The statements in force on one day, each topic's in the order in which they are tried.
RulesInForce = Mapping[Topic, Sequence[Statement]]
# Some cases, and the answer that they get.
_Answer = tuple[Scope, Outcome]


@dataclass(frozen=True)
class _Disagreement:
    """Cases for which the authors' values differ in a period. `answers` has one outcome for each author."""

    topic: Topic
    scope: Scope
    since: date
    until: date | None
    answers: tuple[Outcome, ...]


def agreed(
    identity: Identity, authors: Sequence[Changeset], timeline: Timeline
) -> tuple[list[Statement], list[Finding]]:
    """Return the first author's statements as confirmed, plus unresolved ones and findings where authors differ."""
    statements = [_confirmed(statement) for statement in authors[0].statements]
    if all(author.statements == authors[0].statements for author in authors[1:]):
        return statements, []
    stated = [statement for author in authors for statement in author.statements]
    findings = []
    for (parameter, market, _), disagreements in _disagreements(identity, authors, timeline).items():
        entries = [entry for entry in stated if (entry.parameter, entry.market) == (parameter, market)]
        sources = _sources(entries, disagreements)
        has_open_measure = any(entry.temporary and not entry.until for entry in entries)
        for disagreement in disagreements:
            statements += _unresolved(disagreement, sources, has_open_measure=has_open_measure)
        findings.append(_finding(disagreements, authors, sources))
    return statements, findings


def without_overlaps(scopes: Sequence[Scope]) -> Iterator[Scope]:
    """Yield the same cases in scopes that do not overlap. Scopes with an ISIN may still overlap general ones."""
    widest = sorted(set(scopes), key=lambda scope: (scope.breadth, scope.key), reverse=True)
    for index, scope in enumerate(widest):
        yield from scope.minus_all(other for other in widest[:index] if ("isin" in other) == ("isin" in scope))


def answers_of_each(
    topic: Topic, cases: Scope, states: Sequence[RulesInForce]
) -> Iterator[tuple[Scope, tuple[Outcome, ...]]]:
    """Split cases into pieces that have one outcome in each of `states`, and yield each with those outcomes."""
    if not states:
        yield cases, ()
        return
    for piece, answer in _answers(topic, cases, states[0]):
        yield from ((part, (answer, *others)) for part, others in answers_of_each(topic, piece, states[1:]))


def _confirmed(statement: Statement) -> Statement:
    return replace(statement, confirmed=statement.outcome != UNRESOLVED, disputed=False)


def _disagreements(
    identity: Identity, authors: Sequence[Changeset], timeline: Timeline
) -> dict[Topic, list[_Disagreement]]:
    """Try each author's changeset on the history, and return the cases that then get different answers."""
    stated = [statement for author in authors for statement in author.statements]
    markets = differing_markets(authors)
    subjects: dict[Topic, list[Scope]] = {}
    for entry in stated:
        if entry.market in markets:
            subjects.setdefault((entry.parameter, entry.market, ""), []).append(entry.scope.without(*entry.scope.bands))
    isins = {isin for entry in stated for isin in entry.isins}
    histories = [
        _rules_with(Edition(identity, author.statements), timeline.branch(markets, isins)) for author in authors
    ]
    # If the parser missed a value in a whole Guide, that is not a disagreement, provided two other authors agree.
    may_abstain = identity.whole and len(authors) > QUORUM and authors[-1].author == PARSER
    disagreements: dict[Topic, list[_Disagreement]] = {}
    days = days_of_change(stated)
    for since, until in zip_longest(days, (day - _DAY for day in days[1:])):
        states = [_in_force(rules, since) for rules in histories]
        for topic, scopes in subjects.items():
            for scope, answers in _differing_answers(topic, scopes, states, last_may_abstain=may_abstain):
                disagreements.setdefault(topic, []).append(_Disagreement(topic, scope, since, until, answers))
    return disagreements


def _rules_with(edition: Edition, branch: Timeline) -> list[Rule]:
    branch.add(edition)
    return branch.rules()


def _in_force(rules: Sequence[Rule], day: date) -> RulesInForce:
    return by_topic(rule.statement for rule in rules if rule.holds(day))


def _differing_answers(
    topic: Topic, scopes: Sequence[Scope], states: Sequence[RulesInForce], *, last_may_abstain: bool
) -> list[tuple[Scope, tuple[Outcome, ...]]]:
    pieces: dict[tuple[Outcome, ...], list[Scope]] = {}
    for cases in without_overlaps(scopes):
        for scope, answers in answers_of_each(topic, cases, states):
            votes = answers[:-1] if last_may_abstain and answers[-1] == UNKNOWN else answers
            if len(set(votes)) > 1 and is_possible(scope, topic[1]):
                pieces.setdefault(answers, []).append(scope)
    return [(scope, answers) for answers, group in pieces.items() for scope in coalesce(group)]


def _answers(topic: Topic, cases: Scope, state: RulesInForce, depth: int = 0) -> list[_Answer]:
    """Split some cases by the answer that they get, with formulas and adjustments worked out."""
    parameter, market, _ = topic
    answers: list[_Answer] = []
    for piece, outcome in _decided(cases, state.get(topic, [])):
        if outcome and outcome.of and outcome.factor and depth < _DEEPEST_FORMULA:
            given = parse_facts(dict(outcome.given))
            for part, base in _answers((outcome.of, market, ""), piece.replacing(given), state, depth + 1):
                answers.append((part.without(*given).intersection(piece), _scaled(base, outcome.factor, parameter)))
        else:
            answers.append((piece, outcome or UNKNOWN))
    for group in ("instrument", "price", "stress"):
        answers = list(_adjusted(answers, state.get((parameter, market, group), []), parameter))
    # Duties in prose are not compared by wording: authors cannot compute the digest, and it differs by language.
    return [(piece, replace(outcome, digest=None, figures=())) for piece, outcome in answers]


def _adjusted(answers: Sequence[_Answer], adjustments: Sequence[Statement], parameter: str) -> Iterator[_Answer]:
    for piece, base in answers:
        for part, adjustment in _decided(piece, adjustments if base.numbers else []):
            if adjustment and adjustment.factor:
                yield part, _scaled(base, adjustment.factor, parameter)
            else:
                yield part, adjustment or base


def _decided(cases: Scope, rules: Sequence[Statement]) -> Iterator[tuple[Scope, Outcome | None]]:
    """Split some cases by the rule that decides them, and yield each piece with that rule's outcome, or with None."""
    undecided = [cases]
    for rule in rules:
        if undecided and rule.scope.overlaps(cases) and ("isin" in cases or not rule.isins):
            decided, undecided = split_by(undecided, rule.scope)
            yield from ((piece, rule.outcome) for piece in decided)
    yield from ((piece, None) for piece in undecided)


def _scaled(outcome: Outcome, factor: Decimal, parameter: str) -> Outcome:
    amount, up, down = (number and number * factor for number in (outcome.amount, outcome.up, outcome.down))
    if up is not None and up == down and not catalog().parameters[parameter].two_sided:
        amount, up, down = up, None, None
    return replace(outcome, amount=amount, up=up, down=down)


def _sources(entries: Sequence[Statement], disagreements: Sequence[_Disagreement]) -> tuple[Source, ...]:
    scopes = [disagreement.scope for disagreement in disagreements]
    sources = [entry.sources[0] for entry in entries if any(map(entry.scope.overlaps, scopes))]
    return tuple(dict.fromkeys(sources)) or entries[0].sources


def _unresolved(
    disagreement: _Disagreement, sources: tuple[Source, ...], *, has_open_measure: bool
) -> Iterator[Statement]:
    """Yield the statements that withhold some cases. Only a temporary one can override a temporary measure."""
    parameter, market, _ = disagreement.topic
    since, until = disagreement.since, disagreement.until
    statement = Statement(parameter, market, disagreement.scope, UNRESOLVED, sources, effective=since, exact=True)
    if until is None:
        yield statement
    if until or has_open_measure:
        yield replace(statement, temporary=True, until=until)


def _finding(
    disagreements: Sequence[_Disagreement], authors: Sequence[Changeset], sources: tuple[Source, ...]
) -> Finding:
    topic = disagreements[0].topic
    sentences = [f"{describe_topic(topic)}: the authors differ."]
    for disagreement in disagreements[:_MOST_DESCRIBED]:
        votes = zip(disagreement.answers, authors, strict=True)
        versions = ", ".join(f"{describe_outcome(answer)} ({author.author})" for answer, author in votes)
        sentences.append(f"For {describe_scope(disagreement.scope)}, from {disagreement.since}: {versions}.")
    if len(disagreements) > _MOST_DESCRIBED:
        sentences.append(f"{len(disagreements) - _MOST_DESCRIBED} more cases differ.")
    return Finding(Code.AUTHORS_DIFFER, " ".join(sentences), sources, about=topic[:2])
