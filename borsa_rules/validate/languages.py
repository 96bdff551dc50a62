"""Compares a document's Italian and English readings. Where they differ, the Italian is used and marked as disputed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.history.amendment import is_for_other_defaults
from borsa_rules.history.comparison import ValueDifference, differences
from borsa_rules.model.changeset import AcceptanceEffect, Objection
from borsa_rules.model.describe import describe_market, describe_outcome, describe_scope
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.outcome import UNRESOLVED
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Proof, Statement, by_topic
from borsa_rules.validate.doubt_findings import finding_on

_MOST_DESCRIBED = 3
_EXEMPTIONS = ("no_limit", "not_admitted")
# The doubts that the other language can settle. Conditions are left out, since only one language may state them.
_ON_UNKNOWN_WORDS = (Code.UNKNOWN_LABEL, Code.LEFTOVER_FIGURE)

# Each statement as it was read, with the form in which it is published.
_Published = dict[Statement, Statement]
_Period = tuple[date | None, date | None]


@dataclass(frozen=True)
class LanguageComparison:
    """The merged statements of both languages, and the doubts that remain. `remarks` withhold nothing."""

    statements: Sequence[Statement]
    doubts: Sequence[Doubt]
    mismatches: Sequence[Objection] = ()
    remarks: Sequence[Finding] = ()


def compare_languages(statements: Sequence[Statement], doubts: Sequence[Doubt]) -> LanguageComparison:
    """Return one list of statements for both languages, and the doubts that the other language does not answer."""
    answers = _answers_in_the_other_language(statements, doubts)
    if not answers and not {"it", "en"} <= set(map(_language, statements)):
        return LanguageComparison(statements, doubts)
    unanswered = [doubt for doubt in doubts if doubt not in answers]
    for_both = [statement for group in answers.values() for statement in group]
    published, mismatches = _BothLanguages(statements, for_both, unanswered).reconcile()
    by_block: dict[tuple[str | None, int], list[Doubt]] = {}
    for doubt in answers:
        by_block.setdefault((doubt.source.language, doubt.block), []).append(doubt)
    remarks = [finding_on(group, Code.NOT_UNDERSTOOD) for group in by_block.values()]
    return LanguageComparison(published, unanswered, mismatches, remarks)


def _language(statement: Statement) -> str | None:
    return statement.sources[0].language


def _other_language(statement: Statement) -> str:
    return "en" if _language(statement) == "it" else "it"


def _row(statement: Statement) -> tuple[object, ...]:
    return statement.topic, statement.scope, statement.struck


def _answers_in_the_other_language(
    statements: Sequence[Statement], doubts: Sequence[Doubt]
) -> dict[Doubt, list[Statement]]:
    """Map each doubt on an unknown word to the statements that the other language gives for the same figure."""
    doubts = [doubt for doubt in doubts if doubt.code in _ON_UNKNOWN_WORDS]
    if not doubts:
        return {}
    # Use table rows only. In a sentence, the unknown word might mean that the change is only a proposal.
    rows = [statement for statement in statements if not statement.exact]
    values = {(_language(row), _row(row), row.outcome) for row in rows}
    unpaired = _unpaired_figures(rows)
    answers = {}
    for doubt in doubts:
        figure = next((group for group in unpaired if _is_the_same_figure(doubt, group)), None)
        guesses = {(_other_language(guess), _row(guess), guess.outcome) for guess in doubt.reading}
        if figure:
            unpaired.remove(figure)
            answers[doubt] = figure
        elif guesses and guesses <= values:
            answers[doubt] = []  # It repeats a value that both languages give.
    return answers


def _unpaired_figures(rows: Sequence[Statement]) -> list[list[Statement]]:
    """Return the statements whose cases the other language lacks, grouped by the printed figure that gives them."""
    read = {(_language(row), _row(row)) for row in rows}
    figures: dict[object, list[Statement]] = {}
    for row in rows:
        if (_other_language(row), _row(row)) not in read and row.outcome != UNRESOLVED:
            figures.setdefault((row.sources[0], row.block, row.row, row.parameter), []).append(row)
    return list(figures.values())


def _is_the_same_figure(doubt: Doubt, statements: Sequence[Statement]) -> bool:
    first = statements[0]
    if _language(first) == doubt.source.language or first.parameter not in doubt.parameters:
        return False
    if not _has_the_digits(doubt, first) or any(statement.market not in doubt.markets for statement in statements):
        return False

    def is_among_them(guess: Statement) -> bool:
        alike = (other for other in statements if (other.topic, other.until) == (guess.topic, guess.until))
        return any(other.scope.overlaps(guess.scope) for other in alike)

    return all(map(is_among_them, doubt.reading))


def _has_the_digits(doubt: Doubt, statement: Statement) -> bool:
    if statement.struck:
        return not doubt.new and statement.outcome.key in doubt.old
    has_the_old_value = not doubt.old or any(old.key in doubt.old for old in statement.old)
    return statement.outcome.key in doubt.new and has_the_old_value


class _BothLanguages:
    """The two readings of a document. In each difference between them, `old` is the Italian and `new` the English.

    The statements `for_both` count for both languages, because the parser understood only one language there.
    """

    def __init__(self, statements: Sequence[Statement], for_both: list[Statement], doubts: Sequence[Doubt]) -> None:
        shared = set(for_both)
        separate = [statement for statement in statements if statement not in shared]
        self._italian = [statement for statement in separate if _language(statement) == "it"]
        self._english = [statement for statement in separate if _language(statement) == "en"]
        self._for_both = for_both
        self._italian_by_topic = by_topic(self._italian)
        self._figures_in_doubt = [doubt for doubt in doubts if doubt.new]

    def reconcile(self) -> tuple[list[Statement], list[Objection]]:
        """Return the statements to publish, and an objection for each table or paragraph in which the two differ."""
        by_block: dict[tuple[str | None, int], list[ValueDifference]] = {}
        english_alone = []
        for difference in self._differences():
            if not self._is_unread_in_one(difference):
                place = self._reported_with(difference)
                by_block.setdefault((_language(place), place.block), []).append(difference)
            elif difference.new and (difference.old is None or difference.new.outcome.status != "ok"):
                english_alone.append(difference.new)
        twins = {_row(statement): statement for statement in reversed(self._english)}
        published = {statement: _with_twin(statement, twins.get(_row(statement))) for statement in self._italian}
        published |= {statement: statement for statement in (*self._for_both, *english_alone)}
        objections = []
        for group in by_block.values():
            choices = {"it": _with_italian(published, group), "en": self._with_english(published, group)}
            published = self._as_disputed(published, group)
            effects = {language: _effect(published, chosen) for language, chosen in choices.items()}
            objections.append(Objection(self._finding(group), _doubts_on_damaged_italian(group), effects))
        return list(published.values()), objections

    def _differences(self) -> Iterator[ValueDifference]:
        italian, english, for_both = self._italian_by_topic, by_topic(self._english), by_topic(self._for_both)
        for topic in sorted({*italian, *english}):
            shared = for_both.get(topic, [])
            yield from _mismatches(italian.get(topic, []) + shared, english.get(topic, []) + shared)

    def _is_unread_in_one(self, difference: ValueDifference) -> bool:
        """Return whether a difference arises only because the parser missed something in one of the languages."""
        italian, english, either = difference.old, difference.new, difference.either
        if italian and english:
            are_prose = bool(italian.outcome.digest and english.outcome.digest)
            return are_prose or _is_an_exemption(italian, english) or _is_an_exemption(english, italian)
        if either.outcome.digest or not any(map(str.isdigit, either.sources[0].printed or "")):
            return True
        # A figure with a doubt in either language is withheld anyway, so it need not be compared.
        doubts = self._figures_in_doubt
        return any(either.market in doubt.markets and either.parameter in doubt.parameters for doubt in doubts)

    def _reported_with(self, difference: ValueDifference) -> Statement:
        """Return a statement from the table under which to report a difference, preferring the Italian table."""
        rows = self._italian_by_topic.get(difference.either.topic, [])
        same_subject = (row for row in rows if row.scope.subject == difference.scope.subject)
        return difference.old or next(same_subject, difference.either)

    def _italian_rows(self, difference: ValueDifference) -> list[Statement]:
        rows = self._italian_by_topic.get(difference.either.topic, [])
        return [row for row in rows if row.scope.overlaps(difference.scope)]

    def _with_english(self, before: _Published, group: Sequence[ValueDifference]) -> _Published:
        """Return what is published if an acceptance chooses the English."""
        published = dict(before)
        for difference in group:
            repeals = [row for row in self._italian_rows(difference) if row.struck]
            for statement in filter(None, [difference.old, *repeals]):
                published.pop(statement, None)
            if english := difference.new:
                sources = tuple(replace(source, corrected=True) for source in english.sources)
                published[english] = replace(english, sources=sources)
        return published

    def _as_disputed(self, before: _Published, group: Sequence[ValueDifference]) -> _Published:
        """Return what is published until there is an acceptance: the Italian, or the English if only it has a row."""
        published = dict(before)
        for difference in group:
            italian, english = difference.old, difference.either
            if italian:
                sources = published.get(italian, italian).sources + (english.sources if difference.new else ())
                published[italian] = replace(italian, sources=tuple(dict.fromkeys(sources)), disputed=True)
                continue
            rows = self._italian_rows(difference)
            if not any(row.struck or row.scope.subject == english.scope.subject for row in rows):
                published[english] = replace(english, disputed=True)
        return published

    def _finding(self, group: Sequence[ValueDifference]) -> Finding:
        cases, sources, about = [], [], set[str]()
        for difference in group:
            italian, italian_sources = _version(difference.old, self._italian, difference)
            english, english_sources = _version(difference.new, self._english, difference)
            cases.append(f"For {describe_scope(difference.scope)}: {italian} in Italian, {english} in English.")
            sources += [*italian_sources, *english_sources]
            about |= {difference.either.parameter, difference.either.market, difference.scope.key}
        cases = list(dict.fromkeys(cases))
        if len(cases) > _MOST_DESCRIBED:
            cases[_MOST_DESCRIBED:] = [f"{len(cases) - _MOST_DESCRIBED} more cases differ."]
        markets = ", ".join(sorted({describe_market(difference.either.market) for difference in group}))
        parameters = ", ".join(sorted({difference.either.parameter for difference in group}))
        cited = tuple(sorted(dict.fromkeys(sources), key=lambda source: source.language != "it"))
        message = f"{markets} {parameters}. {' '.join(cases)}"
        return Finding(Code.LANGUAGE_MISMATCH, message, cited, about=tuple(sorted(about)))


def _version(
    statement: Statement | None, language: Sequence[Statement], difference: ValueDifference
) -> tuple[str, Sequence[Source]]:
    """Return what one language says of the cases of a difference, in words, and where it says it."""
    if statement:
        dated = f" from {statement.effective}" if statement.effective else ""
        return describe_outcome(statement.outcome) + dated, statement.sources
    struck = [row for row in language if row.struck and row.topic == difference.either.topic]
    sources = [source for row in struck if row.scope.overlaps(difference.scope) for source in row.sources]
    return "struck out" if sources else describe_outcome(None), sources


def _with_italian(before: _Published, group: Sequence[ValueDifference]) -> _Published:
    """Return what is published if an acceptance chooses the Italian."""
    published = dict(before)
    for italian in filter(None, (difference.old for difference in group)):
        sources = tuple(dict.fromkeys(published.get(italian, italian).sources))
        published[italian] = replace(italian, sources=sources, disputed=False)
    return published


def _effect(disputed: Mapping[Statement, Statement], chosen: Mapping[Statement, Statement]) -> AcceptanceEffect:
    removed = tuple(statement for read, statement in disputed.items() if chosen.get(read) is not statement)
    added = tuple(statement for read, statement in chosen.items() if disputed.get(read) is not statement)
    return AcceptanceEffect(removed, added)


def _doubts_on_damaged_italian(group: Sequence[ValueDifference]) -> tuple[Doubt, ...]:
    italian = filter(None, (difference.old for difference in group))
    damaged = [statement for statement in italian if statement.outcome == UNRESOLVED and not statement.relative]
    return tuple(Doubt.about(statement, Code.LANGUAGE_MISMATCH) for statement in damaged)


def _is_an_exemption(statement: Statement, other: Statement) -> bool:
    """Return whether it is an exception in words, such as "not applied in auctions", that no figure contradicts."""
    return statement.outcome.status in _EXEMPTIONS and is_for_other_defaults(statement.scope, other.scope)


def _mismatches(italian: Sequence[Statement], english: Sequence[Statement]) -> list[ValueDifference]:
    """Return the differences in values and dates on one topic."""
    italian, english = ([statement for statement in side if not statement.struck] for side in (italian, english))
    if set(map(_claim, italian)) == set(map(_claim, english)):
        return []
    periods = set(map(_period, italian))
    have_same_periods = periods == set(map(_period, english))
    if have_same_periods:
        mismatches = []
        for period in sorted(periods, key=str):
            mismatches += differences(_during(italian, period), _during(english, period))
    else:
        mismatches = differences(italian, english)
    twins = {statement.scope: statement for statement in english}
    for statement in italian:
        twin = twins.get(statement.scope, statement)
        is_redated = not have_same_periods and _period(twin) != _period(statement)
        if is_redated or twin.relative != statement.relative:
            mismatches.append(ValueDifference(statement.scope, statement, twin))
    return list(dict.fromkeys(mismatches))


def _claim(statement: Statement) -> tuple[object, ...]:
    return statement.scope, statement.outcome, statement.relative, _period(statement)


def _period(statement: Statement) -> _Period:
    return statement.effective, statement.until


def _during(statements: Sequence[Statement], period: _Period) -> list[Statement]:
    return [statement for statement in statements if _period(statement) == period]


def _with_twin(statement: Statement, twin: Statement | None) -> Statement:
    """Return an Italian statement that cites the English too, if that says the same."""
    if twin is None or not (twin.outcome == statement.outcome or (twin.outcome.digest and statement.outcome.digest)):
        return statement
    proof = (Proof.BOTH_LANGUAGES,) if statement.outcome.status != "unresolved" or statement.relative else ()
    return replace(statement, sources=statement.sources + twin.sources, old=statement.old or twin.old, proof=proof)
