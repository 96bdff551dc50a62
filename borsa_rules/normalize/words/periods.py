"""Classifies each date in a sentence as a start, an end, a single session or something else, and builds periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto

from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.dates import is_month, with_year
from borsa_rules.normalize.words.items import Item, Mention, comparison, has_cue, is_cue, is_filler, with_cue
from borsa_rules.normalize.words.tokens import Figure

DAY = timedelta(days=1)
_WORDS_BEFORE_TODAY = 4
_WORDS_AFTER_CUE = 9
_WORDS_BEFORE_CUE = 6
_DATE_MOVED = (Cue.POSTPONED, Cue.BROUGHT_FORWARD)


class DateRole(Enum):
    """What a date is for."""

    START = auto()
    END = auto()
    # The only session in which a value applies.
    SESSION = auto()
    # A deadline, a test, an earlier plan, the date of another Notice.
    OTHER = auto()
    UNCLEAR = auto()


@dataclass(frozen=True)
class DateMention:
    """A date in a sentence. `day` is None if it is unreadable. It is `firm` after words such as "in force"."""

    item: Item
    day: date | None
    role: DateRole
    firm: bool = False

    def is_on_or_after(self, day: date | None) -> bool:
        return self.day is not None and day is not None and self.day >= day


@dataclass(frozen=True)
class Period:
    """The days on which a value applies. `temporary` is set if it has an end, or lasts "until further notice"."""

    start: date | None = None
    end: date | None = None
    temporary: bool = False


def next_session(day: date) -> date:
    """Return the next weekday."""
    return day + DAY * (7 - day.weekday() if day.weekday() >= 4 else 1)


def dates_in(sentence: Sequence[Item], published: date | None) -> list[DateMention]:
    """Return the dates of a sentence, each with its role. "Today" and "tomorrow" count from `published`."""
    dates: list[DateMention] = []
    since = 0
    relative_days = with_cue(sentence, Cue.TODAY, Cue.TOMORROW)
    for at, item in enumerate(sentence):
        if isinstance(item, Figure) and item.use == Use.DATE:
            day = with_year(item.day, published) if item.day and not _is_fused(sentence, at) else None
            before = sentence[since:at]
        elif published and item in relative_days:
            day = published if is_cue(item, Cue.TODAY) else next_session(published)
            before = sentence[since:at][-_WORDS_BEFORE_TODAY:]
        else:
            continue
        role, firm = _role(item, before, sentence[at + 1 :], dates[-1] if dates else None)
        if role == DateRole.UNCLEAR and not _is_date(item):
            continue  # "The limits that today are in the rulebook"
        if day and published and role == DateRole.END and day < published:
            role = DateRole.OTHER
        if day and role == DateRole.START and has_cue(before[-4:], Cue.CLOSE):
            day = next_session(day)  # "With effect from the close of 24 March"
        dates.append(DateMention(item, day, role, firm))
        since = at + 1
    return dates


def _is_date(item: Item | None) -> bool:
    return isinstance(item, Figure) and item.use == Use.DATE


def _role(
    item: Item, before: Sequence[Item], after: Sequence[Item], previous: DateMention | None
) -> tuple[DateRole, bool]:
    """Return a date's role, and whether it is firm. `before` holds the words since the previous date."""
    if has_cue(before[_clause_start(before) :], Cue.TRIAL):
        return DateRole.OTHER, False
    near = [word for word in before[-_WORDS_AFTER_CUE:] if not is_filler(word)]
    has_only_links = all(comparison(word) or is_cue(word, Cue.SESSION) for word in near)
    is_linked = has_only_links and len(before) < _WORDS_AFTER_CUE
    if previous and is_linked and (role := _role_by_link(previous, near, after)):
        return role
    is_session = is_cue(item, Cue.SESSION)
    for index in reversed(range(len(near))):
        if role := _role_by_word(item, near, index, after, is_session=is_session):
            return role
        word = near[index]
        if is_cue(word, Cue.CLOSE):
            continue
        is_session = is_session or is_cue(word, Cue.SESSION, Cue.QUALIFIER, Cue.ONLY)
        if isinstance(word, Figure) or (is_session and word.first.punctuation):
            break
    return _default_role(item, near, after, is_session=is_session)


def _role_by_link(previous: DateMention, words: Sequence[Item], after: Sequence[Item]) -> tuple[DateRole, bool] | None:
    """Return the role of a date that only words such as "to" or "and" separate from the previous one."""
    links = [comparison(word) for word in words]
    if previous.role == DateRole.UNCLEAR or (not links and _is_announced_after(after)):
        return (DateRole.END, False) if "to" in links else None
    is_between = previous.role == DateRole.START and links == ["and"] and not previous.firm
    if "to" in links or "<=" in links or is_between:
        return (DateRole.OTHER if previous.role == DateRole.OTHER else DateRole.END), previous.firm
    return None if "from" in links else (previous.role, previous.firm)


def _role_by_word(
    item: Item, near: Sequence[Item], index: int, after: Sequence[Item], *, is_session: bool
) -> tuple[DateRole, bool] | None:
    """Return the role that `near[index]` gives to the date after it, as "until" gives END, or None."""
    word = near[index]
    is_announced = has_cue([*near, item], Cue.EFFECTIVE, *_DATE_MOVED)
    if is_cue(word, Cue.NOTICE, Cue.FORMER, Cue.DEADLINE) and index >= len(near) - 3:
        return DateRole.OTHER, False
    if is_cue(word, Cue.UNTIL) or comparison(word) == "<=":
        return DateRole.END, is_announced
    if comparison(word) in ("from", "between") or is_cue(word, Cue.EFFECTIVE, *_DATE_MOVED):
        if index and is_cue(near[index - 1], Cue.FORMER):
            return DateRole.OTHER, False
        is_one_day = is_session and has_cue([*near[index:], *after[:2]], Cue.ONLY)
        return (DateRole.SESSION if is_one_day else DateRole.START), is_announced or _is_announced_after(after)
    return (DateRole.END, True) if is_cue(word, Cue.EXTENDED) else None


def _default_role(
    item: Item, near: Sequence[Item], after: Sequence[Item], *, is_session: bool
) -> tuple[DateRole, bool]:
    """Return the role of a date that has no word such as "from" or "until" before it."""
    if has_cue(near[-2:], Cue.CLOSE):
        return DateRole.OTHER, False
    if _is_announced_after(after) or is_cue(item, Cue.EFFECTIVE):
        return DateRole.START, True
    return (DateRole.SESSION if is_session or has_cue(after[:1], Cue.ONLY) else DateRole.UNCLEAR), False


def _clause_start(words: Sequence[Item]) -> int:
    """Return the index of the last clause. "Go live" after a mention of a test environment starts a new clause."""
    turns = [index for index, word in enumerate(words) if is_cue(word, Cue.CONTRAST) or word.first.punctuation == ";"]
    trials = [index for index, word in enumerate(words) if is_cue(word, Cue.TRIAL)]
    later = [index for index, word in enumerate(words) if trials and index > trials[-1] and _takes_effect(word)]
    return max([0, *turns, *later])


def _takes_effect(word: Item) -> bool:
    if not isinstance(word, Mention) or Cue.EFFECTIVE not in word.term.cue:
        return False
    return word.term.compare != "from" and word.term.strength != "weak"


def _is_announced_after(after: Sequence[Item]) -> bool:
    """Return whether a verb after a date makes it a start: "Il 25 ottobre entrano in vigore le modifiche"."""
    for at, word in enumerate(after[:_WORDS_BEFORE_CUE]):
        if isinstance(word, Figure) or word.first.punctuation == ";":
            return False
        if _takes_effect(word):
            return not any(map(_is_date, after[at : at + _WORDS_BEFORE_CUE]))
    return False


def _is_fused(items: Sequence[Item], at: int) -> bool:
    """Return whether a date touches another day, month or date, as when an old one has lost its strike-through."""
    figure = items[at].first
    before = items[at - 1] if at and not figure.punctuation else None
    after = items[at + 1] if at + 1 < len(items) and not items[at + 1].first.punctuation else None
    if isinstance(before, Figure) and (before.use == Use.DATE or (before.bare and before.use is None)):
        return True
    return is_month(getattr(before, "text", "")) or _is_date(after)


def periods_of(dates: Sequence[DateMention], *, temporary: bool = False) -> tuple[Period, ...]:
    """Return the periods that some dates make. "On 24 and 25 November" is one, and "on 24 and 31 December" two."""
    periods: list[Period] = []
    for dated in dates:
        if dated.day is None:
            continue
        if periods and (extended := _extended(periods[-1], dated.day, dated.role)):
            periods[-1] = extended
        elif dated.role == DateRole.START:
            periods.append(Period(dated.day, temporary=temporary))
        elif dated.role == DateRole.END:
            periods.append(Period(end=dated.day, temporary=True))
        elif dated.role == DateRole.SESSION:
            periods.append(Period(dated.day, dated.day, temporary=True))
    if temporary and not periods:
        return (Period(temporary=True),)
    return tuple(dict.fromkeys(periods))


def _extended(period: Period, day: date, role: DateRole) -> Period | None:
    """Return the period with a day as its start or end, or None if that day belongs to another period."""
    if role == DateRole.START and period.start is None and period.end and period.end >= day:
        return Period(day, period.end, temporary=True)
    is_end = role == DateRole.END and period.start and period.end in (None, period.start)
    is_next_session = role == DateRole.SESSION and period.end and period.end < day <= next_session(period.end)
    return Period(period.start, day, temporary=True) if is_end or is_next_session else None
