"""Compares the Italian with the English. Where both are understood and differ, the Italian prevails, as disputed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.model.changeset import Objection, Swap
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.statement import Proof, Statement, Topic, by_topic
from borsa_rules.validate.doubt_findings import finding_on

_MOST_DESCRIBED = 3
_LIFTED = ("no_limit", "not_admitted")
# A word of negation, exception, condition or time may be in one language alone, so nothing answers for it.
_OF_UNKNOWN_WORDS = (Code.UNKNOWN_LABEL, Code.LEFTOVER_FIGURE)


@dataclass(frozen=True)
class Compared:
    statements: Sequence[Statement]
    doubts: Sequence[Doubt]
    mismatches: Sequence[Objection] = ()
    remarks: Sequence[Finding] = ()


def compare_languages(statements: Sequence[Statement], doubts: Sequence[Doubt]) -> Compared:
    """Return one list of statements for both languages, and the doubts that the other language does not answer."""
    answers = _read_in_the_other_language(statements, doubts)
    alone = [statement for group in answers.values() for statement in group]
    italian, english = ([one for one in statements if one.sources[0].language == code] for code in ("it", "en"))
    left = [doubt for doubt in doubts if doubt not in answers]
    if not answers and not (italian and english):
        return Compared(statements, doubts)
    # A part that one language has in doubt is withheld, so its values need no comparing.
    unread = {(market, name) for doubt in left for market in doubt.markets for name in doubt.parameters if doubt.new}
    shared = set(alone)
    italian, english = ([one for one in side if one not in shared] for side in (italian, english))
    published, mismatches = _reconciled(italian, english, alone, unread)
    by_block: dict[tuple[str | None, int], list[Doubt]] = {}
    for doubt in answers:
        by_block.setdefault((doubt.source.language, doubt.block), []).append(doubt)
    return Compared(
        published, left, mismatches, [finding_on(group, Code.NOT_UNDERSTOOD) for group in by_block.values()]
    )


def _read_in_the_other_language(
    statements: Sequence[Statement], doubts: Sequence[Doubt]
) -> dict[Doubt, list[Statement]]:
    """Pair each figure beside an unknown word with an equal one that only the other language has used."""
    # In a Notice's own words, an unknown word may be the one that makes a change a mere suggestion.
    statements = [statement for statement in statements if not statement.exact]
    cases = {(one.sources[0].language, one.topic, one.scope, one.struck) for one in statements}
    unpaired: dict[object, list[Statement]] = {}
    for one in statements if doubts else ():
        other = "en" if one.sources[0].language == "it" else "it"
        if (other, one.topic, one.scope, one.struck) not in cases and one.outcome != UNRESOLVED:
            unpaired.setdefault((one.sources[0], one.block, one.row, one.parameter), []).append(one)
    claims = {(one.sources[0].language, one.topic, one.scope, one.outcome, one.struck) for one in statements}
    answers = {}
    for doubt in (doubt for doubt in doubts if doubt.code in _OF_UNKNOWN_WORDS):
        found = next((figure for figure, group in unpaired.items() if _is_the_same_figure(doubt, group)), None)
        if found:
            answers[doubt] = unpaired.pop(found)
        elif doubt.reading and all(_as_read_elsewhere(guess) in claims for guess in doubt.reading):
            answers[doubt] = []  # It repeats a value that both languages give.
    return answers


def _as_read_elsewhere(guess: Statement) -> tuple[object, ...]:
    return "en" if guess.sources[0].language == "it" else "it", guess.topic, guess.scope, guess.outcome, guess.struck


def _is_the_same_figure(doubt: Doubt, statements: Sequence[Statement]) -> bool:
    first = statements[0]
    if first.sources[0].language == doubt.source.language or first.parameter not in doubt.parameters:
        return False
    olds = {old.key for old in first.old}
    is_equal = first.outcome.key in doubt.new and (not doubt.old or not olds.isdisjoint(doubt.old))
    is_equal = is_equal if not first.struck else not doubt.new and first.outcome.key in doubt.old
    markets = {one.market for one in statements}
    agrees = all(
        any(
            (one.topic, one.until) == (guess.topic, guess.until) and one.scope.overlaps(guess.scope)
            for one in statements
        )
        for guess in doubt.reading
    )
    return is_equal and markets <= set(doubt.markets) and agrees


def _reconciled(
    italian: list[Statement], english: list[Statement], alone: list[Statement], unread: set[tuple[str, str]]
) -> tuple[list[Statement], list[Objection]]:
    """Return the statements to publish, and an objection for each table or paragraph on which the languages differ.

    `alone` are those that stand for both languages, because only one could be read there.
    """
    topics = by_topic(italian), by_topic(english)
    for_both = by_topic(alone)
    causes: dict[tuple[str, int], list[ValueDifference]] = {}
    unopposed = []
    for topic in sorted({*topics[0], *topics[1]}):
        ours, theirs = (side.get(topic, []) for side in topics)
        shared = for_both.get(topic, [])
        for difference in _mismatches(ours + shared, theirs + shared):
            is_one_sided = not (difference.old and difference.new)
            if _is_unread_in_one(difference) or (is_one_sided and (topic[1], topic[0]) in unread):
                if difference.new and (is_one_sided or difference.new.outcome.status != "ok"):
                    unopposed.append(difference.new)
                continue
            # A row that the Italian lacks belongs with the Italian table that it is missing from.
            alike = (row for row in ours if row.scope.subject == difference.scope.subject)
            near = difference.old or next(alike, difference.either)
            causes.setdefault((near.sources[0].language or "", near.block), []).append(difference)
    twins = {(statement.topic, statement.scope, statement.struck): statement for statement in reversed(english)}
    published = {
        statement: _with_twin(statement, twins.get((statement.topic, statement.scope, statement.struck)))
        for statement in italian
    }
    published |= {statement: statement for statement in (*alone, *unopposed)}
    objections = []
    for group in causes.values():
        finding = _finding(group, italian + english)
        chosen = {use: _chosen(group, use, published, topics[0]) for use in ("it", "en", None)}
        published = chosen[None]
        swaps = {use: _swap(published, chosen[use]) for use in ("it", "en")}
        damaged = [one.old for one in group if one.old and one.old.outcome == UNRESOLVED and not one.old.relative]
        objections.append(Objection(finding, tuple(Doubt.about(one, finding.code) for one in damaged), swaps))
    return list(published.values()), objections


def _swap(disputed: Mapping[Statement, Statement], chosen: Mapping[Statement, Statement]) -> Swap:
    removed = [statement for key, statement in disputed.items() if chosen.get(key) is not statement]
    return Swap(
        tuple(removed), tuple(statement for key, statement in chosen.items() if disputed.get(key) is not statement)
    )


def _is_unread_in_one(difference: ValueDifference) -> bool:
    """Return whether only one language's words for a case were made out, such as "not applied in auctions"."""
    sides = [side for side in (difference.old, difference.new) if side]
    in_words = [side for side in sides if not any(map(str.isdigit, side.sources[0].printed or ""))]
    if len(sides) == 1 or all(side.outcome.digest for side in sides):
        return bool(in_words) or all(side.outcome.digest for side in sides)
    # An exception that one language makes in words has no figure that the other could contradict.
    return any(
        side.outcome.status in _LIFTED and is_for_other_defaults(side.scope, other.scope)
        for side, other in (sides, sides[::-1])
    )


def _mismatches(italian: list[Statement], english: list[Statement]) -> list[ValueDifference]:
    ours, theirs = ([statement for statement in side if not statement.struck] for side in (italian, english))
    if set(map(_claim, ours)) == set(map(_claim, theirs)):
        return []
    periods = set(map(_period, ours))
    if periods == set(map(_period, theirs)):
        found = [
            found
            for period in sorted(periods, key=str)
            for found in differences(_during(ours, period), _during(theirs, period))
        ]
    else:
        found = differences(ours, theirs)
    twins = {statement.scope: statement for statement in theirs}
    for statement in ours:
        twin = twins.get(statement.scope, statement)
        if twin.relative != statement.relative or (
            _period(twin) != _period(statement) and periods != set(map(_period, theirs))
        ):
            found.append(ValueDifference(statement.scope, statement, twin))
    return list(dict.fromkeys(found))


def _claim(statement: Statement) -> tuple[object, ...]:
    return statement.scope, statement.outcome, statement.relative, _period(statement)


def _period(statement: Statement) -> tuple[date | None, date | None]:
    return statement.effective, statement.until


def _during(statements: list[Statement], period: tuple[date | None, date | None]) -> list[Statement]:
    return [statement for statement in statements if _period(statement) == period]


def _with_twin(statement: Statement, twin: Statement | None) -> Statement:
    """Cites the English too, where it says the same."""
    if twin is None or not (twin.outcome == statement.outcome or (twin.outcome.digest and statement.outcome.digest)):
        return statement
    proof = (Proof.BOTH_LANGUAGES,) if statement.outcome.status != "unresolved" or statement.relative else ()
    return replace(statement, sources=statement.sources + twin.sources, old=statement.old or twin.old, proof=proof)


def _chosen(
    group: list[ValueDifference],
    use: str | None,
    before: Mapping[Statement, Statement],
    italian: Mapping[Topic, list[Statement]],
) -> dict[Statement, Statement]:
    """Return what is published if an acceptance chooses this language, or, with None, while there is none."""
    published = dict(before)
    for difference in group:
        ours, theirs = difference.old, difference.new
        rows = [row for row in italian.get(difference.either.topic, []) if row.scope.overlaps(difference.scope)]
        repeals = [row for row in rows if row.struck]
        if use == "en":
            for statement in filter(None, [ours, *repeals]):
                published.pop(statement, None)
            if theirs:
                published[theirs] = replace(
                    theirs, sources=tuple(replace(source, corrected=True) for source in theirs.sources)
                )
        elif ours:
            cited = published.get(ours, ours).sources + (theirs.sources if theirs and not use else ())
            published[ours] = replace(ours, sources=tuple(dict.fromkeys(cited)), disputed=not use)
        elif theirs and not repeals and not use and not any(row.scope.subject == theirs.scope.subject for row in rows):
            published[theirs] = replace(theirs, disputed=True)
    return published


def _finding(group: list[ValueDifference], statements: Sequence[Statement]) -> Finding:
    markets = ", ".join(sorted({describe_market(difference.either.market) for difference in group}))
    parameters = ", ".join(sorted({difference.either.parameter for difference in group}))
    struck = [statement for statement in statements if statement.struck]
    details, sources = [], []
    for difference in group:
        sides = []
        for language, statement in (("it", difference.old), ("en", difference.new)):
            gone = [
                row
                for row in struck
                if not statement
                and row.sources[0].language == language
                and row.topic == difference.either.topic
                and row.scope.overlaps(difference.scope)
            ]
            dated = f" from {statement.effective}" if statement and statement.effective else ""
            sides.append("struck out" if gone else describe_outcome(statement.outcome if statement else None) + dated)
            sources += [source for row in ([statement] if statement else gone) for source in row.sources]
        details.append(f"{describe_scope(difference.scope)}: {sides[0]} in Italian, {sides[1]} in English")
    details = list(dict.fromkeys(details))
    more = f" {len(details) - _MOST_DESCRIBED} more cases differ." if len(details) > _MOST_DESCRIBED else ""
    message = f"{markets} {parameters}. For " + ". For ".join(details[:_MOST_DESCRIBED]) + "." + more
    cited = tuple(sorted(dict.fromkeys(sources), key=lambda source: source.language != "it"))
    about = sorted({name for difference in group for name in (*difference.either.topic[:2], difference.scope.key)})
    return Finding(Code.LANGUAGE_MISMATCH, message, cited, about=tuple(about))
