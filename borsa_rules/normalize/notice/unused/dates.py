"""Finds the dates on which no change starts or ends, and those that a sentence hedges."""

from collections.abc import Iterator, Sequence
from datetime import date

from borsa_rules.model.finding import Code
from borsa_rules.normalize.meaning.reading import FigurePlace, Reading, doubted
from borsa_rules.normalize.notice.texts import Said
from borsa_rules.normalize.words.cues import Cue
from borsa_rules.normalize.words.items import Mention, first_token, has_cue, is_cue, mentions_in
from borsa_rules.normalize.words.periods import DAY, Dated, Period, Role, dates_in, next_session

_HEDGES = (Cue.DENIAL, Cue.MODAL, Cue.CONDITIONAL, Cue.PROPOSAL, Cue.WITHDRAWN, Cue.EXCLUDED)


def unused_dates(sentences: Sequence[Said], periods: Sequence[Period], published: date | None) -> Iterator[Reading]:
    """Yield a reading for each such date. `periods` are those of the document's changes."""
    for said in sentences:
        for dated in dates_in(said.main, published):
            is_past = bool(dated.day and published and dated.day <= published)
            if dated.role == Role.OTHER or (is_past and not dated.firm):
                continue
            if _is_used(dated, said, periods):
                words = [mention.words for mention in mentions_in(said.main) if _hedges(mention)] if dated.firm else []
            else:
                words = [] if is_past else [_printed(dated)]
            if words:
                spot = FigurePlace(said.passage.origin, _printed(dated), False, first_token(dated.item).start)
                yield doubted(spot, said.context, Code.UNCERTAIN_DATE, words)


def _is_used(dated: Dated, said: Said, periods: Sequence[Period]) -> bool:
    starts = {period.start for period in periods}
    ends = {period.end for period in periods if period.end}
    if dated.day is None:
        return False
    if dated.role == Role.START:
        resumes = has_cue(said.main, Cue.RESUMED) and any(dated.day in (end + DAY, next_session(end)) for end in ends)
        return dated.day in starts or resumes
    if dated.role == Role.END:
        # "The present limits apply until 3 March" ends nothing that the Notice sets.
        is_eve = has_cue(said.main, Cue.FORMER, Cue.UNCHANGED) and bool(
            starts & {dated.day + DAY, next_session(dated.day)}
        )
        return dated.day in ends or is_eve
    return dated.day in starts or any(
        period.start and period.end and period.start <= dated.day <= period.end for period in periods
    )


def _hedges(mention: Mention) -> bool:
    is_condition = mention.term.opens == "condition" and not is_cue(mention, Cue.ONLY, Cue.QUALIFIER)
    return is_condition or is_cue(mention, *_HEDGES) or mention.words in ("non", "unless", "salvo", "salvo che")


def _printed(dated: Dated) -> str:
    return dated.item.words if isinstance(dated.item, Mention) else getattr(dated.item, "printed", "")
