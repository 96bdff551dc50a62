"""Compares the changesets of several authors by the answers that they lead to, whatever the shape of their rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from decimal import Decimal

from borsa_rules.history.rule import Rule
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
from borsa_rules.model.statement import Statement, Topic, by_topic
from borsa_rules.model.typed_values import parse_facts

_DAY = timedelta(days=1)
_MOST_DESCRIBED = 6
_DEEPEST_FORMULA = 4

# The statements in force on one day, each topic's in the order in which they are tried.
State = Mapping[Topic, Sequence[Statement]]


@dataclass(frozen=True)
class _Disagreement:
    """Cases that authors answer differently for a time. `answers` has each author's answer, in their order."""

    topic: Topic
    scope: Scope
    since: date
    until: date | None
    answers: tuple[Outcome, ...]


def agreed(
    identity: Identity, authors: Sequence[Changeset], timeline: Timeline
) -> tuple[list[Statement], list[Finding]]:
    """Return the first author's statements, confirmed; then an unresolved one for the cases where another differs."""
    stated = [statement for author in authors for statement in author.statements]
    statements = [
        replace(found, confirmed=found.outcome != UNRESOLVED, disputed=False) for found in authors[0].statements
    ]
    if len({author.statements for author in authors}) == 1:
        return statements, []
    markets, isins = {found.market for found in stated}, {isin for found in stated for isin in found.isins}
    histories = []
    for author in authors:
        branch = timeline.branch(markets, isins)
        branch.add(Edition(identity, author.statements))
        histories.append(branch.rules())
    findings = []
    # What the parser leaves out of a whole Guide it has not read, so it has no vote there if two others have.
    may_abstain = identity.whole and len(authors) > QUORUM and authors[-1].author == PARSER
    for (parameter, market), differences in _differences(stated, histories, last_may_abstain=may_abstain).items():
        own = [found for found in stated if (found.parameter, found.market) == (parameter, market)]
        sources = tuple(
            dict.fromkeys(
                found.sources[0] for found in own if any(found.scope.overlaps(one.scope) for one in differences)
            )
        )
        sources = sources or own[0].sources
        has_open_measure = any(found.temporary and not found.until for found in own)
        statements += [found for one in differences for found in _unresolved(one, sources, has_open_measure)]
        findings.append(_finding(differences, authors, sources))
    return statements, findings


def _differences(
    stated: Sequence[Statement], histories: Sequence[Sequence[Rule]], *, last_may_abstain: bool
) -> dict[tuple[str, str], list[_Disagreement]]:
    starts = {found.effective for found in stated if found.effective}
    days = sorted(starts | {found.until + _DAY for found in stated if found.until})
    regions: dict[Topic, list[Scope]] = {}
    for found in stated:
        regions.setdefault((found.parameter, found.market, ""), []).append(found.scope.without(*found.scope.bands))
    differences: dict[tuple[str, str], list[_Disagreement]] = {}
    for day, following in zip(days, [*days[1:], None], strict=True):
        states = [by_topic(rule.statement for rule in rules if rule.holds(day)) for rules in histories]
        for topic, scopes in regions.items():
            pieces: dict[tuple[Outcome, ...], list[Scope]] = {}
            for cases in without_overlaps(scopes):
                for scope, answers in answers_of_each(topic, cases, states):
                    votes = answers[:-1] if last_may_abstain and answers[-1] == UNKNOWN else answers
                    if len(set(votes)) > 1 and is_possible(scope, topic[1]):
                        pieces.setdefault(answers, []).append(scope)
            for answers, found_scopes in pieces.items():
                until = following and following - _DAY
                differences.setdefault(topic[:2], []).extend(
                    _Disagreement(topic, scope, day, until, answers) for scope in coalesce(found_scopes)
                )
    return differences


def without_overlaps(scopes: Sequence[Scope]) -> Iterator[Scope]:
    """The cases of named instruments are apart from the general ones, though their scopes overlap."""
    widest = sorted(set(scopes), key=lambda scope: (scope.breadth, scope.key), reverse=True)
    for index, scope in enumerate(widest):
        yield from scope.minus_all(other for other in widest[:index] if ("isin" in other) == ("isin" in scope))


def answers_of_each(topic: Topic, cases: Scope, states: Sequence[State]) -> Iterator[tuple[Scope, tuple[Outcome, ...]]]:
    """Split some cases into pieces that each state answers in one way, and yield each with those answers."""
    if not states:
        yield cases, ()
        return
    for piece, answer in _answers(topic, cases, states[0]):
        yield from ((part, (answer, *others)) for part, others in answers_of_each(topic, piece, states[1:]))


def _answers(topic: Topic, cases: Scope, state: State, depth: int = 0) -> list[tuple[Scope, Outcome]]:
    """Split some cases by the answer that they get, with formulas and adjustments worked out."""
    found: list[tuple[Scope, Outcome]] = []
    for piece, outcome in _decided(cases, state.get(topic, [])):
        if outcome and outcome.of and outcome.factor and depth < _DEEPEST_FORMULA:
            given = parse_facts(dict(outcome.given))
            bases = _answers((outcome.of, topic[1], ""), piece.replacing(given), state, depth + 1)
            for part, base in bases:
                found.append((part.without(*given).intersection(piece), _scaled(base, outcome.factor, topic[0])))
        else:
            found.append((piece, outcome or UNKNOWN))
    for group in ("instrument", "price", "stress"):
        adjustments = state.get((*topic[:2], group), [])
        found = [
            (part, base if change is None else _scaled(base, change.factor, topic[0]) if change.factor else change)
            for piece, base in found
            for part, change in _decided(piece, adjustments if base.numbers else [])
        ]
    # Nobody can give the digest of a duty in prose, and two languages have two.
    return [(piece, replace(outcome, digest=None, figures=())) for piece, outcome in found]


def _decided(cases: Scope, rules: Sequence[Statement]) -> Iterator[tuple[Scope, Outcome | None]]:
    rest = [cases]
    for rule in rules:
        if rest and rule.scope.overlaps(cases) and ("isin" in cases or not rule.isins):
            yield from ((piece.intersection(rule.scope), rule.outcome) for piece in rest if piece.overlaps(rule.scope))
            rest = [left for piece in rest for left in piece.minus(rule.scope)]
    yield from ((piece, None) for piece in rest)


def _scaled(outcome: Outcome, factor: Decimal, parameter: str) -> Outcome:
    amount, up, down = (number and number * factor for number in (outcome.amount, outcome.up, outcome.down))
    if up is not None and up == down and not catalog().parameters[parameter].two_sided:
        amount, up, down = up, None, None
    return replace(outcome, amount=amount, up=up, down=down)


def _unresolved(difference: _Disagreement, sources: tuple[Source, ...], has_open_measure: bool) -> Iterator[Statement]:
    statement = Statement(
        *difference.topic[:2], difference.scope, UNRESOLVED, sources, effective=difference.since, exact=True
    )
    if difference.until is None:
        yield statement
    if difference.until or has_open_measure:
        yield replace(statement, temporary=True, until=difference.until)


def _finding(
    differences: Sequence[_Disagreement], authors: Sequence[Changeset], sources: tuple[Source, ...]
) -> Finding:
    details = []
    for one in differences:
        versions = (
            f"{describe_outcome(answer)} ({author.author})" for answer, author in zip(one.answers, authors, strict=True)
        )
        details.append(f"For {describe_scope(one.scope)}, from {one.since}: {', '.join(versions)}.")
    more = [f"{len(details) - _MOST_DESCRIBED} more cases differ."] if len(details) > _MOST_DESCRIBED else []
    topic = differences[0].topic
    message = " ".join([f"{describe_topic(topic)}: the authors differ.", *details[:_MOST_DESCRIBED], *more])
    return Finding(Code.AUTHORS_DIFFER, message, sources, about=topic[:2])
