"""Turns readings into a statement for each value that is understood, and a doubt for each that is not."""

from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import product

from borsa_rules.model.catalog import HOME_MARKETS, SEGMENT_NAMES, Parameter, catalog
from borsa_rules.model.conditions import plain
from borsa_rules.model.document import Text
from borsa_rules.model.doubt import Doubt
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.dating import Calendar, Timing
from borsa_rules.normalize.notice.phrases import unknown_phrases
from borsa_rules.normalize.notice.reach import may_be_on_any_market, possibly_affected_parameters
from borsa_rules.normalize.words import numbers
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.tokens import Figure

_NO_MARKET = "no market is named"
# Outside `_BY_MEMBERSHIP`, "members" is not a role but the audience, as in "Borsa Italiana informs members that".
_MEMBERS = names("member")
_BY_MEMBERSHIP = ("otr", "throughput")


@dataclass
class StatementWriter:
    """Makes the statements and doubts of one language's readings. `corrected` has the texts that a person changed."""

    identity: Identity
    language: str
    calendar: Calendar
    corrected: Container[Text]
    markets_with_chapters: frozenset[str]
    markets_on_cover: frozenset[str]

    def __post_init__(self) -> None:
        self.markets = cache(self._markets)

    def source(self, reading: Reading) -> Source:
        printed = reading.printed
        return Source(
            self.identity.id,
            self.language,
            reading.context.section,
            printed.origin.place,
            shorten(printed.text) or None,
            corrected=printed.origin in self.corrected,
        )

    def _markets(self, scope: Scope) -> list[str]:
        """Return the markets that a scope names, or else the only market that trades its instruments."""
        if self.identity.series == "eurotlx":
            return [self.identity.series]
        if "market" in scope and not scope["market"].negated:
            named = sorted(scope["market"].values)
            if len(named) == 1:
                return named
            return [market for market in named if is_possible(scope.without("market"), market)] or named
        homes: set[str | None] = set()
        if "instrument" in scope:
            homes = {HOME_MARKETS.get(kind) for kind in scope["instrument"].values}
        elif "etf_class" in scope:
            homes = {HOME_MARKETS.get("equity_etf")}
        return list(filter(None, homes)) if len(homes) == 1 else []

    def _is_value_with_markets(self, reading: Reading) -> bool:
        return reading.use == Use.VALUE and all(self.markets(scope) for scope in reading.context.cases)

    def is_understood(self, reading: Reading) -> bool:
        # A duty in prose is stored as a hash of all its words, so unknown words in it do not matter.
        return self._is_value_with_markets(reading) and (reading.is_prose or not reading.context.doubts)

    def statements_and_doubts(self, readings: Iterable[Reading]) -> tuple[list[Statement], list[Doubt]]:
        """Return the statements of the readings, and a doubt for each whose words or date are not understood."""
        statements: list[Statement] = []
        doubts = []
        for reading in readings:
            timing = self.calendar.timing(reading)
            if not self.is_understood(reading):
                doubts.append(self._doubt(reading, _cause(reading), timing))
            elif timing.earliest:
                doubts.append(self._doubt(reading, Code.UNCERTAIN_DATE, timing))
            else:
                statements += self._statements(reading, timing, self.identity.effective)
        return statements, doubts

    def _statements(self, reading: Reading, timing: Timing, main_date: date | None) -> Iterator[Statement]:
        """Yield a value's statements. Those that start on `main_date` have no date of their own."""
        context, source = reading.context, self.source(reading)
        cases = context.cases
        if len(cases) > 1:
            cases = tuple(filter(self._is_possible, cases)) or cases
        for parameter, scope in product(reading.parameters, cases):
            statement = _statement(reading, parameter, scope, source)
            exempted = [
                replace(statement, scope=statement.scope.replacing(exempt), outcome=Outcome("no_limit"), old=())
                for exempt in context.cases_without_limit(parameter)
            ]
            undated = [*_split_residual(statement, context), *exempted]
            for stated, market, period in product(undated, self.markets(scope), timing.periods or [Period()]):
                yield replace(
                    stated,
                    market=market,
                    scope=_with_segment_names_of(market, stated.scope),
                    effective=None if period.start == main_date else period.start,
                    until=period.end,
                    temporary=period.temporary,
                )

    def _is_possible(self, scope: Scope) -> bool:
        return any(is_possible(scope.without("market"), market) for market in self.markets(scope))

    def _doubt(self, reading: Reading, code: Code, timing: Timing) -> Doubt:
        context = reading.context
        words = context.doubts
        statements = []
        if self._is_value_with_markets(reading):
            statements = list(self._statements(reading, timing, None))
        elif not words and reading.use == Use.VALUE:
            words = (_NO_MARKET,)
        new, old = _new_and_old(reading)
        since, until = self._first_and_last_days(context, code, timing)
        return Doubt(
            code,
            self.source(reading),
            words=words,
            phrases=unknown_phrases(reading),
            markets=tuple(sorted(self._markets_in_reach(reading))),
            parameters=tuple(parameter.name for parameter in possibly_affected_parameters(reading)),
            isins=tuple(sorted({isin for scope in context.cases if "isin" in scope for isin in scope["isin"].values})),
            new=new,
            old=old,
            since=since,
            until=until,
            block=context.block,
            reading=tuple(stated for stated in statements if stated.outcome != UNRESOLVED or stated.relative),
        )

    def _first_and_last_days(self, context: Context, code: Code, timing: Timing) -> tuple[date | None, date | None]:
        """Return the earliest day on which a doubted value could apply, and its last day if it surely has one."""
        starts = [timing.earliest, *(period.start for period in timing.periods)]
        if code == Code.UNCERTAIN_DATE or (context.in_notice_text and context.restrictions):
            starts.append(self.identity.published)  # The words may bring the change forward.
        ends = [period.end for period in timing.periods]
        return min(filter(None, starts), default=None), max(filter(None, ends)) if ends and all(ends) else None

    def _markets_in_reach(self, reading: Reading) -> set[str]:
        """Return the markets that a doubt could affect. An empty set means that it is about the whole Notice."""
        context = reading.context
        named = {market for scope in context.cases for market in self.markets(scope)}
        if named and context.in_notice_text:
            # A sentence may name a market only in passing, so add the markets of its headings and of the cover.
            named |= self.markets_on_cover.union(*(sense.markets for sense in context.senses))
        is_figure_without_market = not named and (bool(reading.figures) or reading.use == Use.VALUE)
        if self.identity.series == "eurotlx" or not (is_figure_without_market or may_be_on_any_market(context)):
            return named
        # A chapter on a topic, such as auctions, may be about any market.
        is_on_a_topic = not named and any(title.strong_families and not title.unread for title in context.senses[:1])
        if context.in_notice_text or is_on_a_topic:
            return named | set(catalog().markets)
        # A chapter on an unrecognised market cannot be about a market that has a chapter of its own.
        return named | (set(catalog().markets) - self.markets_with_chapters)


def _statement(reading: Reading, parameter: Parameter, scope: Scope, source: Source) -> Statement:
    """Return what a reading says of one parameter for some cases, as yet without a market or a date."""
    context = reading.context
    if scope.get("role") == _MEMBERS and parameter.family not in _BY_MEMBERSHIP:
        scope = scope.without("role")
    adjusts = ""
    if reading.adjusts:
        adjusts = "price" if scope.bands else "stress"
    is_residual = any(sense.residual for sense in context.senses)
    return Statement(
        parameter.name,
        "",
        scope.without("market", *parameter.ignores),
        reading.outcome or UNRESOLVED,
        (source,),
        adjusts=adjusts,
        struck=reading.printed.struck,
        old=(reading.old,) if reading.old else (),
        residual=is_residual,
        block=context.block,
        row=context.row,
        relative=reading.relative,
        exact=context.in_notice_text and not (is_residual or reading.adjusts or reading.printed.struck),
    )


def _cause(reading: Reading) -> Code:
    if reading.use != Use.VALUE:
        return reading.problem or Code.LEFTOVER_FIGURE
    return Code.UNREAD_CONDITION if reading.context.restrictions else Code.UNKNOWN_LABEL


def _split_residual(statement: Statement, context: Context) -> list[Statement]:
    """Split a row such as "warrants and other shares" in two, so that only "other shares" is marked as residual."""
    if not statement.residual:
        return [statement]
    listed = [mention for sense in context.senses if sense.residual for mention in mentions_in(sense.items)]
    residuals = [mention for mention in listed if mention.term.residual and mention.term.dimension == "instrument"]
    kinds = [mention.scope["instrument"] for mention in residuals if "instrument" in mention.scope]
    if not kinds or "instrument" not in statement.scope:
        return [statement]
    others = names(*(name for kind in kinds for name in kind.values))
    instruments = statement.scope["instrument"]
    return [
        replace(statement, scope=statement.scope.replacing({"instrument": part}), residual=is_residual)
        for part, is_residual in ((instruments & others, True), (instruments & ~others, False))
        if part
    ]


def _with_segment_names_of(market: str, scope: Scope) -> Scope:
    """Return a scope with its segments renamed to the names that `market` uses."""
    renamed = SEGMENT_NAMES.get(market)
    if not renamed or "segment" not in scope or scope["segment"].negated:
        return scope
    return scope.replacing({"segment": names(*(renamed.get(name, name) for name in scope["segment"].values))})


def _new_and_old(reading: Reading) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Return each value that a reading's live figure could be, and each that its struck figure could be."""
    figure = reading.figures[0] if reading.figures else None
    outcome = reading.outcome
    keys = (outcome.key,) if outcome and outcome != UNRESOLVED else _possible_values(figure)
    return ((), keys) if reading.printed.struck else (keys, _possible_values(figure and figure.replaces))


def _possible_values(figure: Figure | None) -> tuple[str, ...]:
    """Return each value that a figure could be, in the notation of `Outcome.key`."""
    if figure is None or figure.fused or figure.is_factor:
        return ()
    sides = [
        [number * side.scale for number in numbers.possible_numbers(side.text)]
        for side in filter(None, (figure, figure.down))
    ]
    return tuple("/".join(map(plain, dict.fromkeys(pair))) for pair in product(*sides))
