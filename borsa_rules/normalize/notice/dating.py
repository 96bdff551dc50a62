"""When each value takes effect. A preamble holds other dates too, and may give each change its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Place
from borsa_rules.normalize.meaning.clauses import clauses
from borsa_rules.normalize.meaning.context import Context, parameters_in
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.meaning.subordinate_clauses import taken_apart
from borsa_rules.normalize.meaning.values import value_figures
from borsa_rules.normalize.notice.texts import Said
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import has_cue, is_cue, mentions_in
from borsa_rules.normalize.words.periods import DAY, Dated, Period, Role, dates_in, periods_of
from borsa_rules.normalize.words.sense import Sense, sense_of

_LONGEST_COVER_LINE = 14
# Words in the date's own clause outweigh any number of those in the sentences before it.
_OWN_WEIGHT = 10


@dataclass(frozen=True, eq=False)
class Announcement:
    """A date, with what it is said of: by its own clause, or else by the sentences since the date before it."""

    periods: tuple[Period, ...]
    said: Said
    topics: tuple[Sense, ...]
    is_own: bool = False
    # The words leave it open whether anything takes effect then.
    doubtful: bool = False

    @property
    def start(self) -> date | None:
        return self.periods[0].start if self.periods else None

    @property
    def place(self) -> Place:
        return self.said.passage.origin.place

    @property
    def on_cover(self) -> bool:
        passage = self.said.passage
        is_short = len(passage.tokens) < _LONGEST_COVER_LINE and not passage.text.rstrip().endswith(".")
        return is_short and not self.is_own

    def is_near(self, reading: Reading) -> bool:
        """Return whether it names a reading's market, or its family and no market, though perhaps not its cases."""
        families = {parameter.family for parameter in reading.parameters}
        return any(
            topic.markets & reading.context.markets if topic.markets else families & set(topic.families)
            for topic in self.topics
        )

    def closeness(self, reading: Reading) -> int | None:
        """How much of what it names the reading has: 0 if it names nothing, None if it names something else."""
        scores = [score for topic in self.topics if (score := _closeness(topic, reading)) is not None]
        return max(scores) * (_OWN_WEIGHT if self.is_own else 1) if scores else None if self.topics else 0


def _closeness(topic: Sense, reading: Reading) -> int | None:
    context = Context(own_words=True).within(topic)
    named = {parameter.name for parameter in parameters_in(context.targets())}
    families = {name.partition(".")[0] for name in named} or set(topic.strong_families)
    theirs = {parameter.family for parameter in reading.parameters} or set(reading.context.families)
    if not any(mine.overlaps(scope) for mine in topic.cases for scope in reading.context.cases):
        return None
    if families and not families & theirs:
        return None
    facts = {fact for scope in topic.cases for fact in scope} & {
        fact for scope in reading.context.cases for fact in scope
    }
    return len(facts) + bool(families) + any(parameter.name in named for parameter in reading.parameters)


@dataclass(frozen=True)
class Timing:
    """With `earliest`, the dates are in doubt: the value may hold from that day, and `periods` is only a guess."""

    periods: tuple[Period, ...]
    earliest: date | None = None


@dataclass(frozen=True)
class Calendar:
    """All the dates of one language's text. `main` is that of whatever has none of its own."""

    announcements: tuple[Announcement, ...]
    main: tuple[Period, ...]
    end: Period | None
    published: date | None

    @property
    def start(self) -> date | None:
        return self.main[0].start if self.main else min(self.starts, default=None)

    @property
    def starts(self) -> set[date]:
        return {found.start for found in self.announcements if found.start and not found.doubtful}

    def timing(self, reading: Reading) -> Timing:
        timing = self._timing(reading)
        if any(period.start and period.end and period.end < period.start for period in timing.periods):
            return Timing((), min(period.start for period in timing.periods if period.start))
        if reading.context.has_cue(Cue.FIRST_DAY) and reading.context.own_words:
            return replace(timing, periods=tuple(Period(period.start, period.start, True) for period in timing.periods))
        return timing

    def _timing(self, reading: Reading) -> Timing:
        own = reading.context.periods
        if own and own[0].start and not self._only_recalls(own[0], reading):
            return Timing(self._ended(own, reading))
        timing = self._announced(reading)
        if own and (own[0].end or own[0].temporary) and not own[0].start:
            periods = tuple(replace(period, end=own[0].end or period.end, temporary=True) for period in timing.periods)
            return replace(timing, periods=periods or ((replace(own[0], start=self.published),) if own[0].end else ()))
        return replace(timing, periods=self._ended(timing.periods, reading))

    def _only_recalls(self, period: Period, reading: Reading) -> bool:
        """In the annex, an earlier date beside a value only recalls when it came in."""
        earlier = bool(period.start and self.start and period.start < self.start) and period.start not in self.starts
        return earlier and not reading.context.own_words and not period.end

    def _ended(self, periods: tuple[Period, ...], reading: Reading) -> tuple[Period, ...]:
        end = self.end
        if end is None or len(periods) != 1 or periods[0].end or not (end.end or reading.context.own_words):
            return periods
        if end.end and periods[0].start and end.end < periods[0].start:
            return periods
        return (Period(periods[0].start, end.end, True),)

    def _announced(self, reading: Reading) -> Timing:
        if len({found.periods for found in self.announcements}) <= 1:
            return Timing(self.main)
        scored = [(score, found) for found in self.announcements if (score := found.closeness(reading)) is not None]
        best = max((score for score, _ in scored), default=0)
        chosen = [found for score, found in scored if score == best]
        if reading.context.own_words and best < _OWN_WEIGHT:
            chosen = self._nearest(reading) or chosen
        elif not best and (rivals := [found for found in self.announcements if found.is_near(reading)]):
            # No date is said of this value, and one is said of others like it.
            chosen += rivals
        elif not best and any(found.doubtful for found in chosen) and self.main:
            chosen += [found for found in self.announcements if found.periods == self.main]
        elif not best and self.main and all(found.on_cover or found.periods == self.main for found in chosen):
            return Timing(self.main)
        chosen = chosen or list(self.announcements)
        if len({found.periods for found in chosen}) == 1 and chosen[0].periods and not chosen[0].doubtful:
            return Timing(chosen[0].periods)
        days = [found.start for found in chosen if found.start]
        if len(days) < len(chosen):
            return Timing((), self.published or min(self.starts, default=None))
        days += self.starts
        return Timing((Period(max(days)),), min(days) if len(set(days)) > 1 else None)

    def _nearest(self, reading: Reading) -> list[Announcement]:
        """In a Notice's own words, a sentence that only gives a date gives it to the changes before it."""
        bare = [found for found in self.announcements if not found.is_own and not found.on_cover]
        after = [found for found in bare if found.said.block >= reading.context.block]
        return after[:1] or bare[-1:]


def calendar_of(
    own_words: Sequence[Said], annex: Sequence[Said], subject: Said | None, published: date | None
) -> Calendar:
    closing = [said for said in annex if has_cue(said.main, Cue.EFFECTIVE)]
    found: list[Announcement] = []
    for sentences in (own_words, [subject] if subject else [], closing):
        found = found or _plausible(list(_announcements(sentences, published)), published)
    sure = [announcement for announcement in found if not announcement.doubtful and announcement.periods]
    if len([announcement for announcement in found if not announcement.on_cover]) == 1 and any(
        other.on_cover for other in sure
    ):
        # The cover's date stands for the only other one, if that cannot be read.
        found = [announcement for announcement in found if announcement.periods]
    return Calendar(tuple(found), _main(sure), _end([*own_words, *filter(None, [subject])], published), published)


def _plausible(found: list[Announcement], published: date | None) -> list[Announcement]:
    """A date before the Notice itself is that of an earlier edition, unless the cover has no other."""
    coming = [
        announcement
        for announcement in found
        if not (published and announcement.start and announcement.start < published)
    ]
    coming = coming or [announcement for announcement in found if announcement.on_cover]
    covers = {announcement.start for announcement in coming if announcement.on_cover and announcement.start}
    sure = {announcement.start for announcement in coming if not announcement.doubtful}
    return [
        replace(announcement, doubtful=announcement.doubtful and announcement.start not in sure)
        for announcement in coming
        if not (announcement.doubtful and announcement.start and covers and announcement.start < min(covers))
    ]


def _main(sure: Sequence[Announcement]) -> tuple[Period, ...]:
    on_cover = [found for found in sure if found.on_cover]
    for candidates in (on_cover, sure, [found for found in sure if not found.is_own and not found.topics]):
        starts = {found.start for found in candidates}
        if len(starts) == 1:
            return max(
                (found.periods for found in sure if found.start in starts),
                key=lambda periods: periods[0].end or date.min,
            )
    return ()


def _announcements(sentences: Sequence[Said], published: date | None) -> Iterator[Announcement]:
    dated = [(said, _starts(said, published)) for said in sentences]
    has_firm = any(
        found.firm or (found.role == Role.SESSION and _is_topic(said.sense)) for said, dates in dated for found in dates
    )
    since: list[Sense] = []
    items: dict[str, list[Sense]] = {}
    for said, dates in dated:
        if said.node and said.node.line.label and _is_topic(said.sense):
            items.setdefault(said.node.line.label, []).append(said.sense)
        anchors = [found.item for found in dates if found.role in (Role.START, Role.UNCLEAR)] or [
            found.item for found in dates[:1]
        ]
        gave = False
        for clause in clauses(said.main, anchors) if anchors else ():
            own = [found for found in dates if found.item in clause.own]
            sense = sense_of(clause.own if len(anchors) > 1 else said.main, running=True)
            cited = [
                figure.text
                for mention in mentions_in(clause.own)
                if is_cue(mention, Cue.CITED_ITEMS)
                for figure in mention.figures
            ]
            topics = [topic for label in cited for topic in items.get(label, [])] or (
                [sense] if _is_topic(sense) else []
            )
            firm = any(found.firm for found in own)
            meant = own[0].role != Role.UNCLEAR and (
                firm or not has_firm or bool(topics and (sense.families or sense.names_parameter))
            )
            if meant or (sense.unread and own[0].role != Role.SESSION):
                periods = periods_of(
                    [replace(found, role=Role.START) if found.role == Role.UNCLEAR else found for found in own]
                )
                above = [node.sense for node in said.above if _is_topic(node.sense)]
                yield Announcement(periods, said, tuple(topics or _merged(since, above)), bool(topics), not meant)
                gave = True
        if gave:
            since = []
        elif _is_topic(said.sense) and Cue.UNCHANGED not in said.sense.cues:
            since.append(said.sense)


def _merged(since: list[Sense], above: list[Sense]) -> list[Sense]:
    """A sentence that names no market is about the last one named."""
    result: list[Sense] = []
    placed = next((sense for sense in reversed(above) if sense.markets), None)
    for sense in since:
        placed = sense if sense.markets else placed
        cases = Context(own_words=True).within(placed, sense).cases if placed else sense.cases
        result.append(replace(sense, cases=cases))
    specific = [sense for sense in result if sense.families or sense.names_parameter]
    return [
        sense for sense in result if sense in specific or not any(other.markets & sense.markets for other in specific)
    ]


def _is_topic(sense: Sense) -> bool:
    return sense.has_facts or bool(sense.strong_families) or sense.names_parameter


def _starts(said: Said, published: date | None) -> list[Dated]:
    """The dates of a sentence that may start something."""
    if has_cue(said.main, Cue.RESUMED) and not value_figures(said.main):
        return []
    dates = [found for found in dates_in(said.main, published) if found.role != Role.OTHER]
    if not dates and not said.sense.cues.isdisjoint((Cue.SAME,)):
        # "Because markets are closed on 24 and 25 November, on those two days ..."
        motives = dates_in(taken_apart(said.items).motives, published)
        return [replace(found, role=Role.SESSION, item=said.main[0]) for found in motives if found.role != Role.OTHER]
    moved = has_cue(said.main, Cue.POSTPONED, Cue.BROUGHT_FORWARD)
    if moved and dates:
        return [replace(dates[-1], role=Role.START, firm=True)]
    return dates if any(found.role != Role.END for found in dates) else []


def _end(sentences: Sequence[Said], published: date | None) -> Period | None:
    """From a sentence of its own: "The measure holds until 30 June", "The usual limits apply again from 1 July"."""
    temporary = False
    for said in sentences:
        if value_figures(said.main):
            continue
        dates = [found for found in dates_in(said.main, published) if found.day and found.role != Role.OTHER]
        dates = [found for found in dates if not is_cue(found.item, Cue.TOMORROW)]
        if has_cue(said.main, Cue.RESUMED) and dates and dates[-1].day and dates[-1].role != Role.END:
            return Period(None, dates[-1].day - DAY, True)
        stays = has_cue(said.main, Cue.FORMER, Cue.CONFIRMED, Cue.UNCHANGED, Cue.MODAL)
        speaks = has_cue(said.main, Cue.MEASURE, Cue.EFFECTIVE, Cue.LIMIT, Cue.TEMPORARY) or said.block == 0
        if speaks and not stays and [found.role for found in dates] == [Role.END]:
            return Period(None, dates[0].day, True)
        temporary = temporary or (has_cue(said.main, Cue.TEMPORARY) and not has_cue(said.main, Cue.MODAL))
    return Period(temporary=True) if temporary else None
