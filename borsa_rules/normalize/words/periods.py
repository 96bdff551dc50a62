"""What the dates in a sentence are for: a start, an end, a single session, or something else."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto

from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.dates import is_month, with_year
from borsa_rules.normalize.words.items import Item, Mention, comparison, first_token, has_cue, is_cue, is_filler
from borsa_rules.normalize.words.tokens import Figure

DAY = timedelta(days=1)
_WORDS_BEFORE_TODAY = 4
_WORDS_AFTER_CUE = 9
_WORDS_BEFORE_CUE = 6
_MOVED = (Cue.POSTPONED, Cue.BROUGHT_FORWARD)


class Role(Enum):
    START = auto()
    END = auto()
    # The one session on which something holds.
    SESSION = auto()
    # A deadline, a test, an earlier plan, the date of another Notice.
    OTHER = auto()
    UNCLEAR = auto()


@dataclass(frozen=True)
class Dated:
    """`day` is None for a date that cannot be read. It is `firm` if a word such as "in force" announces it."""

    item: Item
    day: date | None
    role: Role
    firm: bool = False


@dataclass(frozen=True)
class Period:
    """With an end it is temporary; without one, it may be so "until further notice"."""

    start: date | None = None
    end: date | None = None
    temporary: bool = False


def next_session(day: date) -> date:
    return day + DAY * (7 - day.weekday() if day.weekday() >= 4 else 1)


def dates_in(sentence: Sequence[Item], published: date | None) -> list[Dated]:
    found: list[Dated] = []
    since = 0
    for at, item in enumerate(sentence):
        if isinstance(item, Figure) and item.use == Use.DATE:
            day = with_year(item.day, published) if item.day and not _is_fused(sentence, at) else None
        elif is_cue(item, Cue.TODAY, Cue.TOMORROW) and published:
            day = published if is_cue(item, Cue.TODAY) else next_session(published)
        else:
            continue
        before, after = sentence[since:at], sentence[at + 1 :]
        is_word = not isinstance(item, Figure)
        role, firm = _role(
            item, before[-_WORDS_BEFORE_TODAY:] if is_word else before, after, found[-1] if found else None
        )
        if is_word and role == Role.UNCLEAR:
            continue  # "The limits that today are in the rulebook"
        if day and published and role == Role.END and day < published:
            role = Role.OTHER
        if day and role == Role.START and has_cue(before[-4:], Cue.CLOSE):
            day = next_session(day)  # "With effect from the close of 24 March"
        found.append(Dated(item, day, role, firm))
        since = at + 1
    return found


def _role(item: Item, before: Sequence[Item], after: Sequence[Item], last: Dated | None) -> tuple[Role, bool]:
    """By the nearest word before the date that can govern one; then by a verb just after it."""
    near = [word for word in before[-_WORDS_AFTER_CUE:] if not is_filler(word)]
    announced = has_cue([*near, item], Cue.EFFECTIVE, *_MOVED)
    if has_cue(before[_clause_start(before) :], Cue.TRIAL):
        return Role.OTHER, False
    linked = all(comparison(word) or is_cue(word, Cue.SESSION) for word in near) and len(before) < _WORDS_AFTER_CUE
    if last and linked and last.role != Role.UNCLEAR and (near or not _is_announced_after(after)):
        links = [comparison(word) for word in near]
        if "to" in links or "<=" in links or (last.role == Role.START and links == ["and"] and not last.firm):
            return (Role.OTHER if last.role == Role.OTHER else Role.END), last.firm
        if "from" not in links:
            return last.role, last.firm
    if last and linked and "to" in map(comparison, near):
        return Role.END, False
    session = is_cue(item, Cue.SESSION)
    for index, word in reversed(list(enumerate(near))):
        if is_cue(word, Cue.NOTICE, Cue.FORMER, Cue.DEADLINE) and index >= len(near) - 3:
            return Role.OTHER, False
        if is_cue(word, Cue.UNTIL) or comparison(word) == "<=":
            return Role.END, announced
        if comparison(word) in ("from", "between") or is_cue(word, Cue.EFFECTIVE, *_MOVED):
            if has_cue(near[max(0, index - 1) : index], Cue.FORMER):
                return Role.OTHER, False
            one_day = session and has_cue([*near[index:], *after[:2]], Cue.ONLY)
            return (Role.SESSION if one_day else Role.START), announced or _is_announced_after(after)
        if is_cue(word, Cue.EXTENDED):
            return Role.END, True
        if is_cue(word, Cue.CLOSE):
            continue
        session = session or is_cue(word, Cue.SESSION, Cue.QUALIFIER, Cue.ONLY)
        if isinstance(word, Figure) or (session and first_token(word).pause):
            break
    if has_cue(near[-2:], Cue.CLOSE):
        return Role.OTHER, False
    if _is_announced_after(after) or is_cue(item, Cue.EFFECTIVE):
        return Role.START, True
    return (Role.SESSION if session or has_cue(after[:1], Cue.ONLY) else Role.UNCLEAR), False


def _clause_start(words: Sequence[Item]) -> int:
    """A test environment named before "go live" has nothing to do with the date after it."""
    turns = [index for index, word in enumerate(words) if is_cue(word, Cue.CONTRAST) or first_token(word).pause == ";"]
    trials = [index for index, word in enumerate(words) if is_cue(word, Cue.TRIAL)]
    later = [index for index, word in enumerate(words) if trials and index > trials[-1] and _takes_effect(word)]
    return max([0, *turns, *later])


def _takes_effect(word: Item) -> bool:
    if not isinstance(word, Mention) or Cue.EFFECTIVE not in word.term.cue:
        return False
    return word.term.compare != "from" and word.term.strength != "weak"


def _is_announced_after(after: Sequence[Item]) -> bool:
    """ "Il 25 ottobre entrano in vigore le modifiche" """
    for at, word in enumerate(after[:_WORDS_BEFORE_CUE]):
        if isinstance(word, Figure) or first_token(word).pause == ";":
            return False
        if _takes_effect(word):
            return not any(
                isinstance(later, Figure) and later.use == Use.DATE
                for later in after[at : at + _WORDS_BEFORE_TODAY + 2]
            )
    return False


def _is_fused(items: Sequence[Item], at: int) -> bool:
    """An old day, month or date that has lost its strike stands right beside the new one."""
    figure = first_token(items[at])
    before = items[at - 1] if at and not figure.pause else None
    after = items[at + 1] if at + 1 < len(items) and not first_token(items[at + 1]).pause else None
    if isinstance(before, Figure) and (before.use == Use.DATE or (before.bare and before.use is None)):
        return True
    return is_month(getattr(before, "text", "")) or (isinstance(after, Figure) and after.use == Use.DATE)


def periods_of(dates: Sequence[Dated], temporary: bool = False) -> tuple[Period, ...]:
    """ "On 24 and 25 November" is one period, and "on 24 and 31 December" two."""
    periods: list[Period] = []
    for dated in dates:
        last = periods[-1] if periods else None
        if dated.day is None:
            continue
        if dated.role == Role.START:
            if last and last.start is None and last.end and last.end >= dated.day:
                periods[-1] = Period(dated.day, last.end, True)
            else:
                periods.append(Period(dated.day, None, temporary))
        elif dated.role == Role.END and last and last.start and last.end in (None, last.start):
            periods[-1] = Period(last.start, dated.day, True)
        elif dated.role == Role.END:
            periods.append(Period(None, dated.day, True))
        elif dated.role == Role.SESSION and last and last.end and last.end < dated.day <= next_session(last.end):
            periods[-1] = Period(last.start, dated.day, True)
        elif dated.role == Role.SESSION:
            periods.append(Period(dated.day, dated.day, True))
    return tuple(dict.fromkeys(periods)) or ((Period(temporary=True),) if temporary else ())
