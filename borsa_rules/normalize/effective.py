"""When a document takes effect. Its preamble holds other dates too, and parts may have dates of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from borsa_rules.model.catalog import PARAMETERS
from borsa_rules.model.statement import Statement
from borsa_rules.normalize.dates import is_month, with_year
from borsa_rules.normalize.passage import Item, Mention, Passage, first_token
from borsa_rules.normalize.sense import Sense, sense_of
from borsa_rules.normalize.tokens import Figure

_WORDS_AFTER_CUE = 7
_WORDS_BEFORE_CUE = 3
_LONGEST_COVER_LINE = 14


@dataclass(frozen=True)
class Announcement:
    """A date in a preamble, with the markets and families named since the date before it."""

    day: date
    passage: Passage
    markets: frozenset[str]
    families: frozenset[str]

    @property
    def on_cover(self) -> bool:
        return len(self.passage.tokens) < _LONGEST_COVER_LINE and not self.passage.text.rstrip().endswith(".")

    def covers(self, statement: Statement) -> bool:
        return statement.market in self.markets and (
            not self.families or PARAMETERS[statement.parameter].family in self.families
        )


class OwnDates:
    """The dates that headings, lines and rows of the body give for themselves, in words or by a footnote."""

    def __init__(self, published: date | None) -> None:
        self._published = published
        self._notes: dict[str, date] = {}
        self.passages: list[Passage] = []

    def note(self, footnotes: Sequence[Passage]) -> None:
        self._notes = {one.marks[0]: days[0] for one in footnotes if one.marks and (days := self._stated(one))}

    def sense_of(self, passage: Passage) -> Sense:
        """A value that is given an end, or two starts, is for a person to read."""
        days = self._stated(passage)
        self.passages += [passage] * bool(days)
        days += [self._notes[mark] for mark in passage.marks if mark in self._notes]
        ends = not passage.struck and stated_dates(passage, date.min, ("until",))
        doubts = ["an end date"] if ends else ["two dates"] if len(set(days)) > 1 else []
        return Sense(effective=next(iter(days), None), doubts=doubts)

    def of_cell(self, passage: Passage, header_dates_it: bool) -> Sense:
        """For a cell that is a date and no more."""
        days = [with_year(one.day, self._published) for one in passage.figures if one.day and len(passage.tokens) == 1]
        if not days or passage.struck:
            return Sense()
        return Sense(effective=days[0]) if header_dates_it and days[0] else Sense(doubts=[passage.text.strip()])

    def _stated(self, passage: Passage) -> list[date]:
        return [] if passage.struck else stated_dates(passage, self._published, ("effective", "from"))


def stated_dates(passage: Passage, published: date | None, cues: tuple[str, ...] = ("effective",)) -> list[date]:
    """The dates that the passage says something takes effect on."""
    items = passage.items
    days: list[date] = []
    for at, item in enumerate(items):
        if isinstance(item, Mention) and (item.term.cue in cues or ("from" in cues and item.term.compare == "from")):
            reach = _WORDS_AFTER_CUE if item.term.cue == "effective" else 2
            before = range(at - 1, max(-1, at - 1 - _WORDS_BEFORE_CUE), -1) if item.term.cue == "effective" else ()
            near = [*range(at + 1, min(len(items), at + 1 + reach)), *before]
            found = next((index for index in near if getattr(items[index], "unit", None) == "date"), None)
            if (
                found is not None
                and isinstance(figure := items[found], Figure)
                and figure.day
                and not _is_fused(items, found)
                and not _is_of_trial(items, found)
            ):
                days += filter(None, [with_year(figure.day, published)])
    return list(dict.fromkeys(days))


def _is_fused(items: Sequence[Item], at: int) -> bool:
    """An old day, month or date that has lost its strike stands right beside the new one."""
    before = [item for item in items[max(0, at - 2) : at] if getattr(item, "text", "") != "-"][-1:]
    return any(
        (isinstance(item, Figure) and (item.unit == "date" or (item.bare and item.use is None)))
        or is_month(getattr(item, "text", ""))
        for item in [*before, *(one for one in items[at + 1 : at + 2] if getattr(one, "unit", None) == "date")]
    )


def _is_of_trial(items: Sequence[Item], at: int) -> bool:
    """A test environment is named since the last date, or the start of the sentence."""
    for item in reversed(items[:at]):
        if isinstance(item, Mention) and item.term.cue == "trial":
            return True
        if getattr(item, "unit", None) == "date" or first_token(item).opens_sentence:
            break
    return False


def announcements(preamble: Sequence[Passage], published: date | None) -> list[Announcement]:
    found = _announced(preamble, published, ("effective",)) or _announced(preamble, published, ("from",))
    # A date before the Notice itself is that of an earlier edition, unless the cover has no other.
    return [one for one in found if not published or one.day >= published] or [one for one in found if one.on_cover]


def _announced(preamble: Sequence[Passage], published: date | None, cues: tuple[str, ...]) -> list[Announcement]:
    found = []
    markets: set[str] = set()
    for passage in preamble:
        if passage.struck:
            continue
        sense = sense_of(passage.items, running=True)
        markets |= sense.markets
        if days := stated_dates(passage, published, ("postponed",)) or stated_dates(passage, published, cues):
            families = frozenset([] if sense.weak_family else sense.families)
            found += [Announcement(day, passage, frozenset(sense.markets or markets), families) for day in days]
            markets = set()
    return found


def main_date(announced: Sequence[Announcement], statements: Sequence[Statement]) -> date | None:
    """The date of whatever has none of its own, or None if the preamble leaves it in doubt."""
    own = {statement.effective for statement in statements}
    days = {one.day for one in announced}
    general = [one for one in announced if one.day not in own] or announced
    for candidates in (
        {one.day for one in general if one.on_cover},
        {one.day for one in general},
        {one.day for one in general if not one.markets},
    ):
        if len(candidates) == 1:
            return candidates.pop()
    placed = all(one.effective or len({a.day for a in announced if a.covers(one)}) == 1 for one in statements)
    return min(days) if days and statements and placed else None


def with_dates(
    statements: Sequence[Statement], announced: Sequence[Announcement], main: date
) -> tuple[list[Statement], list[Announcement]]:
    """Gives each statement the date announced for its market. Also returns the dates that found no place."""
    own = {statement.effective for statement in statements}
    others = [one for one in announced if one.day != main and one.day not in own]
    dated, used = [], set()
    for statement in statements:
        days = {one.day for one in others if one.covers(statement)}
        contested = any(
            one.day == main
            and one.covers(statement)
            and not one.on_cover
            and one.markets == {statement.market}
            and not any(o.families for o in others)
            for one in announced
        )
        if not statement.effective and len(days) == 1 and not contested:
            statement = replace(statement, effective=days.pop())
            used.add(statement.effective)
        # An earlier date beside a value only recalls when it came in.
        recalled = (
            statement.effective
            and statement.effective <= main
            and statement.effective not in {one.day for one in announced if one.day != main}
        )
        dated.append(replace(statement, effective=None) if recalled else statement)
    return dated, [one for one in others if one.day not in used]
