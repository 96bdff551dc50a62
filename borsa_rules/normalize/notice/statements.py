"""From readings to what a record holds: a statement for each value understood, and a sign for each that is not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product

from borsa_rules.model.catalog import HOMES, MARKETS, SEGMENT_NAMES, Parameter
from borsa_rules.model.conditions import plain
from borsa_rules.model.document import Text
from borsa_rules.model.finding import Code
from borsa_rules.model.outcome import UNRESOLVED, Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.record import Identity
from borsa_rules.model.scope import Scope, names
from borsa_rules.model.sign import Sign
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.dating import Calendar, Timing
from borsa_rules.normalize.notice.signs import reach_of
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.items import Mention, first_token, mentions_in
from borsa_rules.normalize.words.numbers import readings
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.sense import Part, Sense
from borsa_rules.normalize.words.tokens import Figure

NO_MARKET = "no market is named"
_BY_MEMBERSHIP = ("otr", "throughput")
_LONGEST_LABEL = 60


@dataclass(frozen=True)
class Writer:
    """`spots` numbers the printed values in reading order. `chaptered` are the markets that have a chapter."""

    identity: Identity
    language: str
    calendar: Calendar
    mended: frozenset[Text]
    spots: dict[tuple[Text, int, bool], int]
    chaptered: frozenset[str]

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
        context = reading.context
        return reading.use == Use.VALUE and not (context.doubts or context.qualms) and self.is_placed(context)

    def written(self, reading: Reading) -> Iterator[Statement | Sign]:
        timing = self.calendar.timing(reading)
        if any(period.start and period.end and period.end < period.start for period in timing.periods):
            timing = Timing((), min(period.start for period in timing.periods if period.start))
        if not self.is_understood(reading):
            if not (reading.affirms and not (reading.spot.printed and reading.relative)):
                yield self._sign(reading, timing)
            return
        for statement in self._statements(reading):
            if timing.earliest and timing.earliest not in [period.start for period in timing.periods]:
                sign = Sign.of(statement, Code.UNCERTAIN_DATE)
                yield replace(sign, effective=timing.earliest)
            for period in timing.periods or ([] if timing.earliest else [Period()]):
                yield replace(statement, effective=period.start, until=period.end, temporary=period.temporary)
        if any(sense.part == Part.HEADING and _may_name_more(sense) for sense in reading.context.senses):
            elsewhere = replace(
                reading.context, cases=tuple(scope.without("market", "segment") for scope in reading.context.cases)
            )
            words = [word for sense in elsewhere.senses if sense.part == Part.HEADING for word in sense.unknown]
            yield replace(self._sign(replace(reading, context=elsewhere), timing), words=tuple(words), provable=False)

    def _statements(self, reading: Reading) -> Iterator[Statement]:
        context, sources = reading.context, (self.source(reading),)
        cases = [scope for scope in context.cases if self._is_possible(scope)] or context.cases
        for parameter, scope in product(reading.parameters, cases):
            if scope.get("role") == names("member") and parameter.family not in _BY_MEMBERSHIP:
                scope = scope.without("role")  # "Borsa Italiana informs members that"
            statement = Statement(
                parameter.name,
                "",
                scope.without("market", *parameter.ignores),
                reading.outcome or UNRESOLVED,
                sources,
                adjusts="" if not reading.adjusts else "price" if scope.bands else "stress",
                struck=reading.spot.struck,
                old=(reading.old,) if reading.old else (),
                residual=any(sense.residual for sense in context.senses),
                block=context.block,
                row=context.row,
                spot=self._spot(reading),
                relative=reading.relative,
                own_words=context.own_words,
                affirms=reading.affirms,
                listed=any(map(_lists_names, context.senses)),
                loose=any(map(_is_loose, context.senses)),
            )
            lifted = [
                replace(statement, scope=statement.scope.replacing(other), outcome=Outcome("no_limit"), old=())
                for other in context.lifted_for(parameter)
            ]
            for stated, market in product([*_named_apart(statement, context), *lifted], self.markets(scope)):
                yield replace(stated, market=market, scope=_as_named_on(market, stated.scope))

    def _is_possible(self, scope: Scope) -> bool:
        return any(is_possible(scope.without("market"), market) for market in self.markets(scope))

    def _spot(self, reading: Reading) -> int:
        return self.spots.get((reading.spot.origin, reading.spot.start, reading.former), 0)

    def _sign(self, reading: Reading, timing: Timing) -> Sign:
        context = reading.context
        placed = self.is_placed(context)
        doubted = [sense for sense in context.senses if sense.doubts]
        # An unknown word in a list may name more cases, and one beside "except" may turn the cases round.
        whole = (
            context.without_doubted()
            if any(sense.open_ended or Cue.NEGATION in sense.cues for sense in doubted)
            else context
        )
        markets = {market for scope in whole.cases for market in self.markets(scope)} if placed else set()
        markets |= {market for scope in context.cases for market in self.markets(scope)} if markets else set()
        parameters = reach_of(reading)
        figure = reading.figures[0] if reading.figures else None
        live = _keys(figure, reading) if not reading.spot.struck else ()
        old = (
            _keys(figure, reading)
            if reading.spot.struck
            else _keys(figure.replaces, None)
            if figure and figure.replaces
            else ()
        )
        period = timing.periods[0] if timing.periods else Period()
        is_value = reading.use == Use.VALUE
        return Sign(
            reading.problem or (Code.UNKNOWN_LABEL if is_value else Code.LEFTOVER_FIGURE),
            (self.source(reading),),
            tuple(sorted(markets or self._any_market(context))),
            tuple(parameter.name for parameter in parameters),
            _cases(whole, parameters),
            _cases(context.without_doubted(), parameters),
            placed=bool(markets),
            named=bool(reading.parameters) and len(parameters) == len(reading.parameters) and is_value,
            new=live,
            old=old,
            words=context.doubts or context.qualms or (() if placed or not is_value else (NO_MARKET,)),
            unclear=_unclear_parts(context, placed),
            outcome=reading.outcome
            if is_value and not (reading.problem or reading.relative or reading.spot.struck)
            else None,
            label=_label(doubted[-1]) if doubted and not doubted[-1].running else "",
            provable=not (context.doubts or reading.problem or reading.relative or reading.adjusts)
            and (is_value or not context.unknown),
            of_segment=bool(doubted) and all(map(_names_a_segment, doubted)),
            marked=bool(old) or any(run.struck for run in reading.spot.origin.runs),
            excepts=reading.affirms,
            relabelled=any(sense.edited for sense in context.senses),
            own_words=context.own_words,
            adjusts="" if not reading.adjusts else "price" if context.cases[0].bands else "stress",
            effective=timing.earliest or period.start,
            until=timing.periods[-1].end if timing.periods else None,
            temporary=period.temporary,
            block=context.block,
            row=context.row,
            spot=self._spot(reading),
        )

    def _any_market(self, context: Context) -> set[str]:
        """A chapter whose market is not understood is not about those that have their own."""
        under_chapter = any(
            sense.part == Part.HEADING and (sense.unknown or Cue.OPERATOR in sense.cues) for sense in context.senses
        )
        return set(MARKETS) - (self.chaptered if under_chapter else set())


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


def _unclear_parts(context: Context, placed: bool) -> tuple[str, ...]:
    parts = {sense.part for sense in context.senses if sense.doubts or sense.qualms}
    return tuple(sorted(map(str, parts if placed else {*parts, Part.HEADING})))


def _is_loose(sense: Sense) -> bool:
    """Most of a heading's words say nothing. But beside a segment's name, one may be the "and" that adds the rest."""
    return bool(sense.unknown) and (sense.part != Part.HEADING or any("segment" in scope for scope in sense.cases))


def _lists_names(sense: Sense) -> bool:
    """ "Warrants and rights" names each of its cases. "Shares" may take in more than was meant."""
    terms = [mention.term for mention in mentions_in(sense.items)]
    kinds = ["class" if term.picks_class else term.dimension for term in terms if term.picks_class or term.facts]
    return sense.part != Part.HEADING and any(kinds.count(kind) > 1 for kind in kinds if kind != "venue")


def _may_name_more(heading: Sense) -> bool:
    return bool(heading.markets and heading.unknown) and (heading.open_ended or Cue.OPERATOR in heading.cues)


def _names_a_segment(sense: Sense) -> bool:
    return Cue.QUALIFIED in sense.cues and not any("segment" in scope for scope in sense.cases)


def _cases(context: Context, parameters: Sequence[Parameter]) -> tuple[Scope, ...]:
    ignored = {fact for parameter in parameters for fact in parameter.ignores}
    return tuple(dict.fromkeys(scope.without("market", *ignored) for scope in context.cases))


def _keys(figure: Figure | None, reading: Reading | None) -> tuple[str, ...]:
    """Each value that a figure could be, in the notation of `Outcome.key`."""
    if reading and reading.outcome and reading.outcome != UNRESOLVED:
        return (reading.outcome.key,)
    if figure is None or figure.fused or figure.is_factor:
        return ()
    sides = [[number * side.scale for number in readings(side.text)] for side in filter(None, (figure, figure.down))]
    return tuple("/".join(map(plain, dict.fromkeys(map(Decimal, numbers)))) for numbers in product(*sides))


def _label(sense: Sense) -> str:
    words = [
        item.words if isinstance(item, Mention) else getattr(item, "printed", first_token(item).text)
        for item in sense.items
    ]
    return label if len(label := " ".join(words)) <= _LONGEST_LABEL else ""
