"""From readings to what a record holds: a statement for each value understood, and a doubt for each that is not."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

from borsa_rules.model.catalog import HOMES, SEGMENT_NAMES, catalog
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
from borsa_rules.normalize.notice.reach import may_be_on_any_market, parameters_in_reach
from borsa_rules.normalize.words.cues import Use
from borsa_rules.normalize.words.items import mentions_in
from borsa_rules.normalize.words.numbers import readings
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.tokens import Figure

NO_MARKET = "no market is named"
_BY_MEMBERSHIP = ("otr", "throughput")


@dataclass(frozen=True)
class Writer:
    """Writes one language's readings. `chaptered` markets have a chapter, and `covered` ones are on the cover."""

    identity: Identity
    language: str
    calendar: Calendar
    mended: frozenset[Text]
    chaptered: frozenset[str]
    covered: frozenset[str]

    def source(self, reading: Reading) -> Source:
        spot = reading.spot
        printed, corrected = shorten(spot.printed) or None, spot.origin in self.mended
        return Source(self.identity.id, self.language, reading.context.section, spot.origin.place, printed, corrected)

    def markets(self, scope: Scope) -> list[str]:
        if self.identity.series == "eurotlx":
            return [self.identity.series]
        if "market" in scope and not scope["market"].negated:
            named = sorted(scope["market"].values)
            return [market for market in named if is_possible(scope.without("market"), market)] or named
        kinds = scope["instrument"].values if "instrument" in scope else ["equity_etf"] if "etf_class" in scope else []
        homes = {HOMES.get(kind) for kind in kinds}
        return [home for home in homes if home and len(homes) == 1]

    def is_placed(self, context: Context) -> bool:
        return all(self.markets(scope) for scope in context.cases)

    def is_understood(self, reading: Reading) -> bool:
        # A duty in prose is kept as a digest of all its words, so none of them is passed over.
        is_prose = bool(reading.outcome and reading.outcome.digest)
        return reading.use == Use.VALUE and self.is_placed(reading.context) and (is_prose or not reading.context.doubts)

    def written(self, reading: Reading) -> list[Statement] | list[Doubt]:
        timing = self.calendar.timing(reading)
        is_value = reading.use == Use.VALUE and self.is_placed(reading.context)
        statements = [
            replace(statement, effective=period.start, until=period.end, temporary=period.temporary)
            for statement in (self._statements(reading) if is_value else ())
            for period in timing.periods or [Period()]
        ]
        if not self.is_understood(reading):
            return [self._doubt(reading, _cause(reading), timing, statements)]
        return [self._doubt(reading, Code.UNCERTAIN_DATE, timing, statements)] if timing.earliest else statements

    def _statements(self, reading: Reading) -> Iterator[Statement]:
        context, sources = reading.context, (self.source(reading),)
        cases = [scope for scope in context.cases if self._is_possible(scope)] or context.cases
        for parameter, scope in product(reading.parameters, cases):
            if scope.get("role") == names("member") and parameter.family not in _BY_MEMBERSHIP:
                scope = scope.without("role")  # "Borsa Italiana informs members that"
            is_residual = any(sense.residual for sense in context.senses)
            statement = Statement(
                parameter.name,
                "",
                scope.without("market", *parameter.ignores),
                reading.outcome or UNRESOLVED,
                sources,
                adjusts="" if not reading.adjusts else "price" if scope.bands else "stress",
                struck=reading.spot.struck,
                old=(reading.old,) if reading.old else (),
                residual=is_residual,
                block=context.block,
                row=context.row,
                relative=reading.relative,
                exact=context.own_words and not (is_residual or reading.adjusts or reading.spot.struck),
            )
            lifted = [
                replace(statement, scope=statement.scope.replacing(other), outcome=Outcome("no_limit"), old=())
                for other in context.lifted_for(parameter)
            ]
            for stated, market in product([*_named_apart(statement, context), *lifted], self.markets(scope)):
                yield replace(stated, market=market, scope=_as_named_on(market, stated.scope))

    def _is_possible(self, scope: Scope) -> bool:
        return any(is_possible(scope.without("market"), market) for market in self.markets(scope))

    def _doubt(self, reading: Reading, code: Code, timing: Timing, statements: list[Statement]) -> Doubt:
        context = reading.context
        figure = reading.figures[0] if reading.figures else None
        own, replaced = _keys(figure, reading.outcome), _keys(figure and figure.replaces, None)
        is_unplaced = reading.use == Use.VALUE and not self.is_placed(context)
        ends = [period.end for period in timing.periods]
        starts = [timing.earliest, *(period.start for period in timing.periods)]
        if code == Code.UNCERTAIN_DATE or (context.own_words and context.restrictions):
            starts.append(self.identity.published)  # The words may bring the change forward.
        return Doubt(
            code,
            self.source(reading),
            words=context.doubts or ((NO_MARKET,) if is_unplaced else ()),
            phrases=unknown_phrases(reading),
            markets=tuple(sorted(self._markets_in_reach(reading))),
            parameters=tuple(parameter.name for parameter in parameters_in_reach(reading)),
            isins=tuple(sorted({isin for scope in context.cases if "isin" in scope for isin in scope["isin"].values})),
            new=() if reading.spot.struck else own,
            old=own if reading.spot.struck else replaced,
            since=min(filter(None, starts), default=None),
            until=max(filter(None, ends)) if ends and all(ends) else None,
            block=context.block,
            reading=tuple(
                statement for statement in statements if statement.outcome != UNRESOLVED or statement.relative
            ),
        )

    def _markets_in_reach(self, reading: Reading) -> set[str]:
        """Return the markets named, and any other that a figure may be for. Bare words are about all it covers."""
        context = reading.context
        named = {market for scope in context.cases for market in self.markets(scope)}
        if named and context.own_words:
            # A sentence may name other markets in passing, and be about those of its heading or its cover.
            named |= self.covered.union(*(sense.markets for sense in context.senses))
        is_figure = bool(reading.figures) or reading.use == Use.VALUE
        if self.identity.series == "eurotlx" or not (may_be_on_any_market(context) or (is_figure and not named)):
            return named
        # A chapter whose market is not understood is not about the markets that have their own.
        # One on a topic, such as auctions, may be about any.
        is_on_a_topic = any(title.strong_families and not (title.unread or named) for title in context.senses[:1])
        return named | set(catalog().markets) - (set() if context.own_words or is_on_a_topic else self.chaptered)


def _cause(reading: Reading) -> Code:
    if reading.use != Use.VALUE:
        return reading.problem or Code.LEFTOVER_FIGURE
    return Code.UNREAD_CONDITION if reading.context.restrictions else Code.UNKNOWN_LABEL


def _named_apart(statement: Statement, context: Context) -> list[Statement]:
    """In "warrants and other shares" only the shares are "the others", which yield to rows of their own."""
    listed = [mention for sense in context.senses if sense.residual for mention in mentions_in(sense.items)]
    kinds = [mention for mention in listed if mention.term.dimension == "instrument" and "instrument" in mention.scope]
    if "instrument" not in statement.scope or not any(mention.term.residual for mention in kinds):
        return [statement]
    others = names(*(name for mention in kinds if mention.term.residual for name in mention.scope["instrument"].values))
    parts = ((statement.scope["instrument"] & others, True), (statement.scope["instrument"] & ~others, False))
    return [
        replace(statement, scope=statement.scope.replacing({"instrument": part}), residual=residual)
        for part, residual in parts
        if part
    ]


def _as_named_on(market: str, scope: Scope) -> Scope:
    renamed = SEGMENT_NAMES.get(market)
    if not renamed or "segment" not in scope or scope["segment"].negated:
        return scope
    return scope.replacing({"segment": names(*(renamed.get(name, name) for name in scope["segment"].values))})


def _keys(figure: Figure | None, outcome: Outcome | None) -> tuple[str, ...]:
    """Return each value that a figure could be, in the notation of `Outcome.key`."""
    if outcome and outcome != UNRESOLVED:
        return (outcome.key,)
    if figure is None or figure.fused or figure.is_factor:
        return ()
    sides = [[number * side.scale for number in readings(side.text)] for side in filter(None, (figure, figure.down))]
    return tuple("/".join(map(plain, dict.fromkeys(map(Decimal, numbers)))) for numbers in product(*sides))
