"""Italian against English. The Italian prevails, and is disputed until somebody has looked."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.history.comparison import Difference, differences
from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.finding import Finding
from borsa_rules.model.statement import Statement, Topic, by_topic

_MOST_DESCRIBED = 3


def reconcile(statements: list[Statement], accepted: Mapping[str, Acceptance]) -> tuple[list[Statement], list[Finding]]:
    """The statements to publish, and a finding for each table or paragraph on which the languages differ."""
    italian, english = ([one for one in statements if one.sources[0].language == code] for code in ("it", "en"))
    if not italian or not english:
        return statements, []
    topics = by_topic(italian), by_topic(english)
    causes: dict[tuple[str, int], list[Difference]] = {}
    for topic in sorted({*topics[0], *topics[1]}):
        ours, theirs = (side.get(topic, []) for side in topics)
        for difference in _mismatches(ours, theirs):
            # A row that the Italian lacks belongs with the Italian table that it is missing from.
            near = difference.old or next(
                (one for one in ours if one.scope.subject == difference.scope.subject), difference.either
            )
            causes.setdefault((near.sources[0].language or "", near.block), []).append(difference)
    published = {one: _with_twin(one, topics[1].get(one.topic, [])) for one in italian}
    findings = []
    for group in causes.values():
        findings.append(_finding(group, statements))
        _publish(group, accepted.get(findings[-1].id), published, topics[0])
    return list(published.values()), findings


def _mismatches(italian: list[Statement], english: list[Statement]) -> list[Difference]:
    ours, theirs = ([one for one in side if not one.struck] for side in (italian, english))
    days = {one.effective for one in ours}
    if days == {one.effective for one in theirs}:
        return [found for day in sorted(days, key=str) for found in differences(_of(ours, day), _of(theirs, day))]
    twins = {one.scope: one for one in theirs}
    misdated = [
        Difference(one.scope, one, twins[one.scope])
        for one in ours
        if twins.get(one.scope, one).effective != one.effective
    ]
    return list(dict.fromkeys(differences(ours, theirs) + misdated))


def _of(statements: list[Statement], day: date | None) -> list[Statement]:
    return [one for one in statements if one.effective == day]


def _with_twin(statement: Statement, english: Sequence[Statement]) -> Statement:
    """Cites the English too, where it says the same."""
    twin = next((one for one in english if one.scope == statement.scope and one.struck == statement.struck), None)
    agrees = twin and (twin.outcome == statement.outcome or (twin.outcome.digest and statement.outcome.digest))
    return replace(statement, sources=statement.sources + twin.sources) if twin and agrees else statement


def _publish(
    group: list[Difference],
    acceptance: Acceptance | None,
    published: dict[Statement, Statement],
    italian: Mapping[Topic, list[Statement]],
) -> None:
    for difference in group:
        ours, theirs = difference.old, difference.new
        repeals = [
            one
            for one in italian.get(difference.either.topic, [])
            if one.struck and one.scope.overlaps(difference.scope)
        ]
        if acceptance and acceptance.use == "en":
            for statement in filter(None, [ours, *repeals]):
                published.pop(statement, None)
            if theirs:
                published[theirs] = replace(
                    theirs, sources=tuple(replace(one, corrected=True) for one in theirs.sources)
                )
        elif ours:
            cited = tuple(
                dict.fromkeys(published.get(ours, ours).sources + (theirs.sources if theirs and not acceptance else ()))
            )
            published[ours] = replace(ours, sources=cited, disputed=not acceptance)
        elif (
            theirs
            and not repeals
            and not acceptance
            and not any(
                one.scope.overlaps(theirs.scope) and one.scope.subject == theirs.scope.subject
                for one in italian.get(theirs.topic, [])
            )
        ):
            published[theirs] = replace(theirs, disputed=True)


def _finding(group: list[Difference], statements: Sequence[Statement]) -> Finding:
    markets = ", ".join(sorted({describe_market(one.either.market) for one in group}))
    parameters = ", ".join(sorted({one.either.parameter for one in group}))
    struck = [one for one in statements if one.struck]
    details, sources = [], []
    for difference in group:
        sides = []
        for language, statement in (("it", difference.old), ("en", difference.new)):
            gone = [
                one
                for one in struck
                if not statement
                and one.sources[0].language == language
                and one.topic == difference.either.topic
                and one.scope.overlaps(difference.scope)
            ]
            dated = f" from {statement.effective}" if statement and statement.effective else ""
            sides.append("struck out" if gone else describe_outcome(statement.outcome if statement else None) + dated)
            sources += [source for one in ([statement] if statement else gone) for source in one.sources]
        details.append(f"{describe_scope(difference.scope)}: {sides[0]} in Italian, {sides[1]} in English")
    details = list(dict.fromkeys(details))
    more = f" {len(details) - _MOST_DESCRIBED} more cases differ." * (len(details) > _MOST_DESCRIBED)
    message = f"{markets} {parameters}. For " + ". For ".join(details[:_MOST_DESCRIBED]) + "." + more
    return Finding(
        "language_mismatch", message, tuple(sorted(dict.fromkeys(sources), key=lambda one: one.language != "it"))
    )
