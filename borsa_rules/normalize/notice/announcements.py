"""Finds the sentences that say when a Notice's changes start and end, and ignores its other dates."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.document import Place
from borsa_rules.normalize.meaning.clauses import clauses
from borsa_rules.normalize.meaning.context import Context
from borsa_rules.normalize.meaning.subordinate_clauses import split_sentence
from borsa_rules.normalize.notice.texts import PlacedSentence
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Item, figures_in, has_cue, is_cue, value_figures, with_cue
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
    # True if the date's own clause names the topics. If not, they come from the sentences since the previous date.
    is_explicit: bool = False
    # True if it is unclear whether anything takes effect on this date.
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
    """Drop doubtful dates earlier than the cover's date, and accept any that another sentence gives as certain."""
    cover_days = [announcement.start for announcement in announcements if announcement.on_cover]
    cover_day = min(filter(None, cover_days), default=None)
    certain_days = {announcement.start for announcement in announcements if not announcement.doubtful}
    return [
        replace(announcement, doubtful=announcement.start not in certain_days)
        for announcement in announcements
        if not (announcement.doubtful and announcement.starts_before(cover_day))
    ]


def _all_announcements(sentences: Sequence[PlacedSentence], published: date | None) -> Iterator[Announcement]:
    dates_of = {sentence: _possible_starts(sentence, published) for sentence in sentences}
    has_firm_date = any(_is_firm(dated, sentence) for sentence in sentences for dated in dates_of[sentence])
    undated_topics: list[Sense] = []
    topics_by_label: dict[str, list[Sense]] = {}
    for sentence in sentences:
        is_topic = _is_topic(sentence.sense)
        if is_topic and sentence.node and sentence.node.line.label:
            topics_by_label.setdefault(sentence.node.line.label, []).append(sentence.sense)
        announced = []
        for dates, sense, named in _dated_clauses(sentence, dates_of[sentence], topics_by_label):
            is_certain = _is_plain_start(dates, sense, named, has_firm_date=has_firm_date)
            # An unknown word could make the date a start.
            if is_certain or (sense.unread and dates[0].role != DateRole.SESSION):
                periods = periods_of(list(map(_as_start, dates)))
                topics = tuple(named or _most_specific(_with_markets(undated_topics, sentence)))
                announced.append(
                    Announcement(periods, sentence, topics, is_explicit=bool(named), doubtful=not is_certain)
                )
        yield from announced
        if announced:
            undated_topics = []
        elif is_topic and Cue.UNCHANGED not in sentence.sense.cues:
            undated_topics.append(sentence.sense)


def _dated_clauses(
    sentence: PlacedSentence, dates: Sequence[DateMention], topics_by_label: Mapping[str, list[Sense]]
) -> Iterator[tuple[list[DateMention], Sense, list[Sense]]]:
    """Yield the dates, the sense and the topics of each clause that has a possible start."""
    if not dates:
        return
    anchors = [dated.item for dated in dates if dated.role in (DateRole.START, DateRole.UNCLEAR)] or [dates[0].item]
    for words, _ in clauses(sentence.main, anchors):
        sense = sense_of(words, is_prose=True) if len(anchors) > 1 else sentence.sense
        cited = figures_in(with_cue(words, Cue.CITED_ITEMS))  # "The changes under points 1 and 2"
        topics = [topic for label in cited for topic in topics_by_label.get(label.text, [])]
        if not topics and _is_topic(sense):
            topics = [sense]
        yield [dated for dated in dates if dated.item in words], sense, topics


def _is_plain_start(dates: Sequence[DateMention], sense: Sense, topics: list[Sense], *, has_firm_date: bool) -> bool:
    """Return whether a clause's date is clearly a start. If another date is firm, this must be too, or name a limit."""
    if dates[0].role == DateRole.UNCLEAR:
        return False
    names_a_limit = bool(topics and (sense.families or sense.names_parameter))
    return any(dated.firm for dated in dates) or names_a_limit or not has_firm_date


def _as_start(dated: DateMention) -> DateMention:
    return replace(dated, role=DateRole.START) if dated.role == DateRole.UNCLEAR else dated


def _with_markets(topics: Sequence[Sense], sentence: PlacedSentence) -> list[Sense]:
    """Return the topics, giving each the last market that an earlier topic or a heading above the sentence names."""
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
    """Return the dates of a sentence, or an empty list if none of them could be the start of a change."""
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
    """Return the end date that a sentence with no value sets for all changes. For "temporary" alone, `end` is None."""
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
