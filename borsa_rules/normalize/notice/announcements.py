"""Finds the sentences that say when a Notice's changes start and end, among all the other dates that it holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Place
from borsa_rules.normalize.meaning.clauses import clauses
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.meaning.values import value_figures
from borsa_rules.normalize.notice.texts import PlacedSentence
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, has_cue, is_cue, mentions_in
from borsa_rules.normalize.words.periods import DAY, DateMention, DateRole, Period, dates_in, periods_of
from borsa_rules.normalize.words.sense import Sense, sense_of

# In tokens.
_LONGEST_COVER_LINE = 14


@dataclass(frozen=True, eq=False)
class Announcement:
    """A date on which something takes effect. `topics` are the markets, cases and parameters that it is for."""

    periods: tuple[Period, ...]
    sentence: PlacedSentence
    topics: tuple[Sense, ...]
    # The date's own clause names the topics. Otherwise they are those of the sentences since the date before it.
    is_explicit: bool = False
    # The words leave it open whether anything takes effect then.
    doubtful: bool = False

    @property
    def start(self) -> date | None:
        return self.periods[0].start if self.periods else None

    @property
    def place(self) -> Place:
        return self.sentence.passage.origin.place

    @property
    def on_cover(self) -> bool:
        """Whether it is a line of a title page, such as "In force from 7 January", and not a sentence."""
        passage = self.sentence.passage
        is_short = len(passage.tokens) < _LONGEST_COVER_LINE and not passage.text.rstrip().endswith(".")
        return is_short and not self.is_explicit

    def starts_before(self, day: date | None) -> bool:
        return bool(self.start and day and self.start < day)


def announcements_in(sentences: Sequence[PlacedSentence], published: date | None) -> list[Announcement]:
    """Return the announcements in some sentences, without those that only recall an earlier edition's date."""
    announcements = list(_all_announcements(sentences, published))
    current = [announcement for announcement in announcements if not announcement.starts_before(published)]
    return _with_doubts_settled(current or [announcement for announcement in announcements if announcement.on_cover])


def _with_doubts_settled(announcements: Sequence[Announcement]) -> list[Announcement]:
    """Drop a doubtful date that comes before the cover's, and trust one that another sentence states plainly."""
    cover_days = [announcement.start for announcement in announcements if announcement.on_cover]
    cover_day = min(filter(None, cover_days), default=None)
    certain_days = {announcement.start for announcement in announcements if not announcement.doubtful}
    return [
        replace(announcement, doubtful=announcement.start not in certain_days)
        for announcement in announcements
        if not (announcement.doubtful and announcement.starts_before(cover_day))
    ]


@dataclass(frozen=True)
class _DatedClause:
    """A clause with its dates, and the topics that it names or cites."""

    dates: list[DateMention]
    sense: Sense
    topics: list[Sense]

    def announces(self, *, has_firm_date: bool) -> bool:
        """Return whether its date is plainly a start. Where the text has a firm date, any other must name a limit."""
        if self.dates[0].role == DateRole.UNCLEAR:
            return False
        names_a_limit = bool(self.topics and (self.sense.families or self.sense.names_parameter))
        return any(dated.firm for dated in self.dates) or names_a_limit or not has_firm_date

    @property
    def may_announce(self) -> bool:
        """Whether one of its unknown words could make its date a start."""
        return bool(self.sense.unread) and self.dates[0].role != DateRole.SESSION

    @property
    def periods(self) -> tuple[Period, ...]:
        return periods_of(
            [replace(day, role=DateRole.START) if day.role == DateRole.UNCLEAR else day for day in self.dates]
        )


def _all_announcements(sentences: Sequence[PlacedSentence], published: date | None) -> Iterator[Announcement]:
    dates_of = {sentence: _possible_starts(sentence, published) for sentence in sentences}
    has_firm_date = any(_is_firm(dated, sentence) for sentence in sentences for dated in dates_of[sentence])
    undated_topics: list[Sense] = []
    topics_by_label: dict[str, list[Sense]] = {}
    for sentence in sentences:
        is_topic = _is_topic(sentence.sense)
        if is_topic and sentence.node and sentence.node.line.label:
            topics_by_label.setdefault(sentence.node.line.label, []).append(sentence.sense)
        dated_clauses = _dated_clauses(sentence, dates_of[sentence], topics_by_label)
        announced = list(_announced_by(sentence, dated_clauses, undated_topics, has_firm_date=has_firm_date))
        yield from announced
        if announced:
            undated_topics = []
        elif is_topic and Cue.UNCHANGED not in sentence.sense.cues:
            undated_topics.append(sentence.sense)


def _announced_by(
    sentence: PlacedSentence, dated_clauses: Iterator[_DatedClause], undated_topics: list[Sense], *, has_firm_date: bool
) -> Iterator[Announcement]:
    for clause in dated_clauses:
        is_certain = clause.announces(has_firm_date=has_firm_date)
        if is_certain or clause.may_announce:
            topics = tuple(clause.topics or _most_specific(_with_markets(undated_topics, sentence)))
            yield Announcement(
                clause.periods, sentence, topics, is_explicit=bool(clause.topics), doubtful=not is_certain
            )


def _dated_clauses(
    sentence: PlacedSentence, dates: Sequence[DateMention], topics_by_label: Mapping[str, list[Sense]]
) -> Iterator[_DatedClause]:
    """Yield one clause for each date of a sentence that may be a start."""
    if not dates:
        return
    anchors = [dated.item for dated in dates if dated.role in (DateRole.START, DateRole.UNCLEAR)] or [dates[0].item]
    for clause in clauses(sentence.main, anchors):
        sense = sense_of(clause.words, is_prose=True) if len(anchors) > 1 else sentence.sense
        topics = [topic for label in _cited_labels(clause.words) for topic in topics_by_label.get(label, [])]
        if not topics and _is_topic(sense):
            topics = [sense]
        yield _DatedClause([dated for dated in dates if dated.item in clause.words], sense, topics)


def _cited_labels(items: Sequence[Item]) -> list[str]:
    """Return the numbers in words such as "the changes under points 1 and 2"."""
    citations = [mention for mention in mentions_in(items) if is_cue(mention, Cue.CITED_ITEMS)]
    return [figure.text for citation in citations for figure in citation.figures]


def _with_markets(topics: Sequence[Sense], sentence: PlacedSentence) -> list[Sense]:
    """Return the topics, each with the last market named before it or in the headings above the sentence."""
    market = next((node.sense for node in reversed(sentence.above) if node.sense.markets), None)
    placed = []
    for topic in topics:
        if topic.markets:
            market = topic
        cases = Context(in_notice_text=True).within(market, topic).cases if market else topic.cases
        placed.append(replace(topic, cases=cases))
    return placed


def _most_specific(topics: Sequence[Sense]) -> list[Sense]:
    """Leave out a topic that names no parameter, if another names one on the same market."""
    specific = [topic for topic in topics if topic.families or topic.names_parameter]
    markets = {market for topic in specific for market in topic.markets}
    return [topic for topic in topics if topic in specific or markets.isdisjoint(topic.markets)]


def _is_topic(sense: Sense) -> bool:
    return sense.has_facts or bool(sense.strong_families) or sense.names_parameter


def _is_firm(dated: DateMention, sentence: PlacedSentence) -> bool:
    return dated.firm or (dated.role == DateRole.SESSION and _is_topic(sentence.sense))


def relevant_dates(items: Sequence[Item], published: date | None) -> list[DateMention]:
    """Return the dates in some words, without those of deadlines, tests and other Notices."""
    return [dated for dated in dates_in(items, published) if dated.role != DateRole.OTHER]


def _possible_starts(sentence: PlacedSentence, published: date | None) -> list[DateMention]:
    """Return the dates of a sentence, if any of them may start something."""
    if has_cue(sentence.main, Cue.RESUMED) and not value_figures(sentence.main):
        return []
    dates = relevant_dates(sentence.main, published)
    if not dates and Cue.SAME in sentence.sense.cues:
        # "Because markets are closed on 24 and 25 November, on those two days ..."
        in_reasons = relevant_dates(split_sentence(sentence.items).reasons, published)
        return [replace(dated, role=DateRole.SESSION, item=sentence.main[0]) for dated in in_reasons]
    if dates and has_cue(sentence.main, Cue.POSTPONED, Cue.BROUGHT_FORWARD):
        return [replace(dates[-1], role=DateRole.START, firm=True)]
    return dates if any(dated.role != DateRole.END for dated in dates) else []


def announced_end(sentences: Sequence[PlacedSentence], published: date | None) -> Period | None:
    """Return the end that a sentence with no value gives to all the changes. "Temporary" gives one with no day."""
    is_temporary = False
    for sentence in sentences:
        if value_figures(sentence.main):
            continue
        if last_day := _last_day(sentence, published):
            return Period(end=last_day, temporary=True)
        if has_cue(sentence.main, Cue.TEMPORARY) and not has_cue(sentence.main, Cue.MODAL):
            is_temporary = True
    return Period(temporary=True) if is_temporary else None


def _last_day(sentence: PlacedSentence, published: date | None) -> date | None:
    """Return the last day in "The measure holds until 30 June" or "The usual limits apply again from 1 July"."""
    words = sentence.main
    dates = [dated for dated in relevant_dates(words, published) if dated.day and not is_cue(dated.item, Cue.TOMORROW)]
    if not dates or not (day := dates[-1].day):
        return None
    if dates[-1].role != DateRole.END:
        return day - DAY if has_cue(words, Cue.RESUMED) else None
    is_on_old_rules = has_cue(words, Cue.FORMER, Cue.CONFIRMED, Cue.UNCHANGED, Cue.MODAL)
    is_on_measure = has_cue(words, Cue.MEASURE, Cue.EFFECTIVE, Cue.LIMIT, Cue.TEMPORARY) or sentence.is_subject
    return day if len(dates) == 1 and is_on_measure and not is_on_old_rules else None
