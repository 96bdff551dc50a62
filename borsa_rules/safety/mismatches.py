"""Where both languages are understood and differ, the Italian prevails, disputed until somebody has looked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.history.comparison import Difference, differences
from borsa_rules.model.corrections import Acceptance, acceptance_of
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.statement import Proof, Statement, Topic, by_topic

_MOST_DESCRIBED = 3


def reconcile(
    italian: list[Statement], english: list[Statement], alone: list[Statement], accepted: Mapping[str, Acceptance]
) -> tuple[list[Statement], list[Finding]]:
    """The statements to publish, and a finding for each table or paragraph on which the languages differ.

    `alone` are those that stand for both languages, because only one could be read there.
    """
    if not italian or not english:
        return list(dict.fromkeys([*italian, *english, *alone])), []
    topics = by_topic(italian), by_topic(english)
    for_both = by_topic(alone)
    causes: dict[tuple[str, int], list[Difference]] = {}
    unopposed = []
    for topic in sorted({*topics[0], *topics[1]}):
        ours, theirs = (side.get(topic, []) for side in topics)
        shared = for_both.get(topic, [])
        for difference in _mismatches(ours + shared, theirs + shared):
            if _is_unread_in_one(difference):
                unopposed += (
                    [difference.new]
                    if difference.new and not (difference.old and difference.new.outcome.status == "ok")
                    else []
                )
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
    findings = []
    for group in causes.values():
        findings.append(_finding(group, italian + english))
        _publish(group, acceptance_of(findings[-1], accepted), published, topics[0])
    return list(published.values()), findings


def _is_unread_in_one(difference: Difference) -> bool:
    """Words with no figure, such as "set in the Notice", that were made out in one language alone."""
    sides = [side for side in (difference.old, difference.new) if side]
    in_prose = all(side.outcome.digest for side in sides)
    if len(sides) == 2 and any(side.outcome.status == "no_limit" and "phase" in side.scope for side in sides):
        return not all("phase" in side.scope for side in sides)
    return in_prose or (len(sides) == 1 and not any(map(str.isdigit, sides[0].sources[0].printed or "")))


def _mismatches(italian: list[Statement], english: list[Statement]) -> list[Difference]:
    ours, theirs = (
        [statement for statement in side if not statement.struck and not statement.affirms]
        for side in (italian, english)
    )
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
            found.append(Difference(statement.scope, statement, twin))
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
    both = {"sources": statement.sources + twin.sources, "old": statement.old or twin.old}
    return replace(statement, loose=statement.loose and twin.loose, proof=proof, **both)  # type: ignore[arg-type]


def _publish(
    group: list[Difference],
    acceptance: Acceptance | None,
    published: dict[Statement, Statement],
    italian: Mapping[Topic, list[Statement]],
) -> None:
    for difference in group:
        ours, theirs = difference.old, difference.new
        rows = [row for row in italian.get(difference.either.topic, []) if row.scope.overlaps(difference.scope)]
        repeals = [row for row in rows if row.struck]
        if acceptance and acceptance.use == "en":
            for statement in filter(None, [ours, *repeals]):
                published.pop(statement, None)
            if theirs:
                published[theirs] = replace(
                    theirs, sources=tuple(replace(source, corrected=True) for source in theirs.sources)
                )
        elif ours:
            cited = published.get(ours, ours).sources + (theirs.sources if theirs and not acceptance else ())
            published[ours] = replace(ours, sources=tuple(dict.fromkeys(cited)), disputed=not acceptance)
        elif (
            theirs
            and not repeals
            and not acceptance
            and not any(row.scope.subject == theirs.scope.subject for row in rows)
        ):
            published[theirs] = replace(theirs, disputed=True)


def _finding(group: list[Difference], statements: Sequence[Statement]) -> Finding:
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
