"""Decides when each value takes effect. A Notice may give each of its changes a date of its own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.reading import Reading
from borsa_rules.normalize.notice.announcements import Announcement, announced_end, announcements_in
from borsa_rules.normalize.notice.texts import InterpretedText, PlacedSentence
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import has_cue
from borsa_rules.normalize.words.periods import Period
from borsa_rules.normalize.words.qualifiers import overlap
from borsa_rules.normalize.words.sense import Sense

# Makes a match in the date's own clause outscore a match in the sentences before it.
_EXPLICIT_WEIGHT = 10


class Timing(NamedTuple):
    """When a value applies. If `earliest` is set, the date is uncertain: that is the first day on which it could."""

    periods: tuple[Period, ...]
    earliest: date | None = None


@dataclass(frozen=True)
class Calendar:
    """All the dates of one language's text. `main` is for the values that have none of their own."""

    announcements: tuple[Announcement, ...]
    main: tuple[Period, ...]
    end: Period | None
    published: date | None

    @property
    def start(self) -> date | None:
        return self.main[0].start if self.main else min(self._certain_starts, default=None)

    @property
    def _certain_starts(self) -> set[date]:
        return {announced.start for announced in self.announcements if announced.start and not announced.doubtful}

    def timing(self, reading: Reading) -> Timing:
        timing = self._stated_timing(reading)
        if any(period.start and period.end and period.end < period.start for period in timing.periods):
            return Timing((), min(period.start for period in timing.periods if period.start))
        if reading.context.in_notice_text and reading.context.has_cue(Cue.FIRST_DAY):
            first_days = tuple(Period(period.start, period.start, temporary=True) for period in timing.periods)
            return timing._replace(periods=first_days)
        return timing

    def _stated_timing(self, reading: Reading) -> Timing:
        """Return the timing from the dates printed with a value. The announcements supply a missing start or end."""
        periods = reading.context.periods
        beside = periods[0] if periods else Period()
        if beside.start and not self._is_historical_date(beside, reading):
            return Timing(self._with_end(periods, reading))
        timing = self._announced_timing(reading)
        if beside.start or not (beside.end or beside.temporary):
            return timing._replace(periods=self._with_end(timing.periods, reading))
        if beside.end and not timing.periods:
            return timing._replace(periods=(replace(beside, start=self.published),))
        ended = tuple(replace(period, end=beside.end or period.end, temporary=True) for period in timing.periods)
        return timing._replace(periods=ended)

    def _is_historical_date(self, period: Period, reading: Reading) -> bool:
        """Return whether a date beside a value in the annex is only the past date on which it was introduced."""
        if reading.context.in_notice_text or period.end or period.start in self._certain_starts:
            return False
        return bool(period.start and self.start and period.start < self.start)

    def _with_end(self, periods: tuple[Period, ...], reading: Reading) -> tuple[Period, ...]:
        """Return a value's periods, with the end that the Notice gives to all its changes if that applies."""
        if self.end is None or len(periods) != 1 or periods[0].end:
            return periods
        first_day, last_day = periods[0].start, self.end.end
        if not (last_day or reading.context.in_notice_text):
            return periods
        if first_day and last_day and last_day < first_day:
            return periods
        return (Period(first_day, last_day, temporary=True),)

    def _announced_timing(self, reading: Reading) -> Timing:
        if len({announced.periods for announced in self.announcements}) <= 1:
            return Timing(self.main)
        score, candidates = _best_matches(self.announcements, reading)
        if reading.context.in_notice_text and score < _EXPLICIT_WEIGHT:
            candidates = self._nearest(reading) or candidates
        elif not score:
            return self._timing_if_unnamed(reading, candidates)
        return self._timing_among(candidates)

    def _timing_if_unnamed(self, reading: Reading, general: list[Announcement]) -> Timing:
        """Return the timing of a value that matches no announcement's topics. `general` are those with no topics."""
        if similar := [announced for announced in self.announcements if _is_for_similar_values(announced, reading)]:
            return self._timing_among(general + similar)
        if not self.main:
            return self._timing_among(general)
        main = [announced for announced in self.announcements if announced.periods == self.main]
        if any(announced.doubtful for announced in general):
            return self._timing_among(general + main)
        if all(announced.on_cover or announced in main for announced in general):
            return Timing(self.main)
        return self._timing_among(general)

    def _timing_among(self, candidates: Sequence[Announcement]) -> Timing:
        """Return the timing on which the candidates agree. If they differ or are doubtful, return an uncertain one."""
        candidates = candidates or self.announcements
        first = candidates[0]
        if first.periods and not first.doubtful and all(other.periods == first.periods for other in candidates):
            return Timing(first.periods)
        days = [candidate.start for candidate in candidates if candidate.start]
        if len(days) < len(candidates):
            return Timing((), self.published or min(self._certain_starts, default=None))
        days += self._certain_starts
        return Timing((Period(max(days)),), min(days) if len(set(days)) > 1 else None)

    def _nearest(self, reading: Reading) -> list[Announcement]:
        """Return the first announcement from a value onwards that names no topic itself, or else the last before it."""
        bare = [announced for announced in self.announcements if not (announced.is_explicit or announced.on_cover)]
        after = [announced for announced in bare if announced.sentence.block >= reading.context.block]
        return after[:1] or bare[-1:]


def _is_for_similar_values(announcement: Announcement, reading: Reading) -> bool:
    """Return whether an announcement names a reading's market or, if it names no market, the reading's family."""
    return any(
        topic.markets & reading.context.markets if topic.markets else reading.families & set(topic.families)
        for topic in announcement.topics
    )


def _best_matches(announcements: Sequence[Announcement], reading: Reading) -> tuple[int, list[Announcement]]:
    """Return the best score for a reading, and the announcements that reach it. One with no topics scores 0."""
    scores = {}
    for announcement in announcements:
        weight = _EXPLICIT_WEIGHT if announcement.is_explicit else 1
        matches = [score for topic in announcement.topics if (score := _score(topic, reading)) is not None]
        if matches or not announcement.topics:
            scores[announcement] = weight * max(matches, default=0)
    best = max(scores.values(), default=0)
    return best, [announcement for announcement, score in scores.items() if score == best]


def _score(topic: Sense, reading: Reading) -> int | None:
    """Score a topic by the facts, family and parameter that it shares with a reading. Return None if they conflict."""
    cases = reading.context.cases
    if not overlap(topic.cases, cases):
        return None
    named = Context(in_notice_text=True).within(topic).parameters
    families = {parameter.family for parameter in named} or set(topic.strong_families)
    read_families = reading.families or set(reading.context.families)
    if families and families.isdisjoint(read_families):
        return None
    shared_facts = set().union(*topic.cases) & set().union(*cases)
    return len(shared_facts) + bool(families) + any(parameter in named for parameter in reading.parameters)


def calendar_of(texts: Sequence[InterpretedText], subject: PlacedSentence | None, published: date | None) -> Calendar:
    """Return one language's dates, taken from the text before the annex, or else the subject line, or the annex."""
    before_annex = [sentence for text in texts for sentence in text.before_annex]
    subject_line = [subject] if subject else []
    annex = (sentence for text in texts for sentence in text.annex if has_cue(sentence.items, Cue.EFFECTIVE))
    announcements = (
        announcements_in(before_annex, published)
        or announcements_in(subject_line, published)
        or announcements_in([sentence for sentence in annex if has_cue(sentence.main, Cue.EFFECTIVE)], published)
    )
    certain = [announced for announced in announcements if announced.periods and not announced.doubtful]
    in_sentences = sum(not announced.on_cover for announced in announcements)
    if in_sentences == 1 and any(announced.on_cover for announced in certain):
        # If the only date in a sentence is unreadable, drop it, so that the cover's date applies.
        announcements = [announced for announced in announcements if announced.periods]
    end = announced_end(before_annex + subject_line, published)
    return Calendar(tuple(announcements), _main_periods(certain), end, published)


def _main_periods(certain: Sequence[Announcement]) -> tuple[Period, ...]:
    """Return the periods of the cover's date, or of the only date, or of the only one that has no topic."""
    on_cover = [announced for announced in certain if announced.on_cover]
    general = [announced for announced in certain if not announced.topics]
    for candidates in (on_cover, certain, general):
        starts = {announced.start for announced in candidates}
        if len(starts) == 1:
            from_that_day = [announced.periods for announced in certain if announced.start in starts]
            return max(from_that_day, key=lambda periods: periods[0].end or date.min)
    return ()
