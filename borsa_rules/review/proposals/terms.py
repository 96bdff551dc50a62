"""Terms for the lexicon, where a finding's unknown words may change nothing."""

from collections.abc import Iterator, Sequence

from borsa_rules.model.finding import Code, Finding
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.proposals.wording import Position, Wording, unknown_wordings
from borsa_rules.review.standing import Standing

# How likely words are to change nothing where they stand, and that place in words.
_PLACES = {
    Position.LEAD: (75, "the text that leads up to the figures"),
    Position.HEADER: (65, "the table's header"),
    Position.SENTENCE: (35, "the figure's own sentence"),
    Position.LABEL: (25, "a row's label, where words seldom mean nothing"),
}


def options(finding: Finding, standing: Standing) -> Iterator[Option]:
    """Offer nothing for words of negation, exception, condition or time, which may never be ignored."""
    wordings = unknown_wordings(finding, standing) if finding.code == Code.UNKNOWN_LABEL else []
    for position in _PLACES:
        placed = [wording for wording in wordings if wording.position == position]
        # Each row's label is a question of its own.
        groups = [[wording] for wording in placed] if position == Position.LABEL else [placed]
        yield from (_neutral(group) for group in groups if group)


def _neutral(wordings: Sequence[Wording]) -> Option:
    phrases = list(dict.fromkeys(wording.words for wording in wordings))
    likelihood, where = _PLACES[wordings[0].position]
    return Option(
        f"Ignore {', '.join(f'“{phrase}”' for phrase in phrases)}",
        f"Found in {where}.",
        likelihood,
        (Entry(Kind.NEUTRAL, {wordings[0].language: "; ".join(phrases)}),),
        "They will be passed over in every document. Never ignore words that could single out some instruments.",
    )
