"""Finds the dates on which no change starts or ends, and those made uncertain by words such as "may" or "unless"."""

from collections.abc import Iterator, Sequence
from datetime import date

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import PrintedValue, Reading, doubt_reading
from borsa_rules.normalize.notice.announcements import relevant_dates
from borsa_rules.normalize.notice.texts import PlacedSentence
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Mention, has_cue, is_cue, mentions_in, printed_text
from borsa_rules.normalize.words.periods import DAY, DateMention, DateRole, Period, next_session

_HEDGES = (Cue.DENIAL, Cue.MODAL, Cue.CONDITIONAL, Cue.PROPOSAL, Cue.WITHDRAWN, Cue.EXCLUDED)


def unused_dates(
    sentences: Sequence[PlacedSentence], periods: Sequence[Period], published: date | None
) -> Iterator[Reading]:
    """Yield a reading for each unused or uncertain date. `periods` are those of the document's changes."""
    for sentence in sentences:
        for dated in relevant_dates(sentence.main, published):
            if words := _words_in_doubt(dated, sentence, periods, published):
                start = dated.item.first.start
                printed = PrintedValue(sentence.passage.origin, printed_text(dated.item), struck=False, start=start)
                yield doubt_reading(printed, sentence.context, Code.UNCERTAIN_DATE, words)


def _words_in_doubt(
    dated: DateMention, sentence: PlacedSentence, periods: Sequence[Period], published: date | None
) -> list[str]:
    """Return the words to report: an unused date unless it is past, or any words that make a firm date uncertain."""
    if not _is_used(dated, sentence, periods):
        is_past = dated.day and published and dated.day <= published
        return [] if is_past else [printed_text(dated.item)]
    return [mention.words for mention in mentions_in(sentence.main) if _is_hedge(mention)] if dated.firm else []


def _is_used(dated: DateMention, sentence: PlacedSentence, periods: Sequence[Period]) -> bool:
    day = dated.day
    if day is None:
        return False
    starts = {period.start for period in periods}
    ends = {period.end for period in periods if period.end}
    if dated.role == DateRole.START:
        follows_an_end = any(day in _days_after(end) for end in ends)
        return day in starts or (follows_an_end and has_cue(sentence.main, Cue.RESUMED))
    if dated.role == DateRole.END:
        # In "The present limits apply until 3 March", the date counts as used if a change starts right after it.
        precedes_a_start = not starts.isdisjoint(_days_after(day))
        return day in ends or (precedes_a_start and has_cue(sentence.main, Cue.FORMER, Cue.UNCHANGED))
    return day in starts or any(period.start <= day <= period.end for period in periods if period.start and period.end)


def _days_after(day: date) -> tuple[date, date]:
    return day + DAY, next_session(day)


def _is_hedge(mention: Mention) -> bool:
    is_condition = mention.term.opens == "condition" and not is_cue(mention, Cue.ONLY, Cue.QUALIFIER)
    return is_condition or is_cue(mention, *_HEDGES) or mention.words in ("non", "unless", "salvo", "salvo che")
