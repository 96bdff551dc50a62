"""Reads what a Notice says of earlier ones: that it postpones, corrects, extends or withdraws them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import takewhile

from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.source import Source
from borsa_rules.normalize.notice.announcements import relevant_dates
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import InterpretedText, PlacedSentence
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.dates import with_year
from borsa_rules.normalize.words.items import Item, Mention, has_cue, is_cue
from borsa_rules.normalize.words.periods import DAY, DateMention, DateRole, dates_in
from borsa_rules.normalize.words.qualifiers import only_facts
from borsa_rules.normalize.words.sense import sense_of
from borsa_rules.normalize.words.tokens import Figure

# In order of precedence: "it is confirmed that the date is postponed" postpones.
_ACTIONS = {
    Cue.REPLACED: Action.REPLACES,
    Cue.CORRECTED: Action.CORRECTS,
    Cue.POSTPONED: Action.POSTPONES,
    Cue.BROUGHT_FORWARD: Action.BRINGS_FORWARD,
    Cue.EXTENDED: Action.EXTENDS,
    Cue.WITHDRAWN: Action.WITHDRAWS,
    Cue.RESUMED: Action.REVOKES,
    Cue.CONFIRMED: Action.CONFIRMS,
}
_WORDS_TO_ITS_DATE = 4
_WORDS_BEFORE_VERB = 3


def references_in(cover: Cover, texts: Sequence[InterpretedText], *, states_values: bool) -> list[Reference]:
    """Return the references of the language in which they are best understood. The Italian wins a tie."""
    languages = sorted({text.language for text in texts}, key=lambda language: language != "it") or ["it"]
    by_language = []
    for language in languages:
        before_annex = [sentence for text in texts if text.language == language for sentence in text.before_annex]
        by_language.append(_ReferenceReader(cover, language, before_annex, states_values=states_values).references())
    return max(by_language, key=_clarity)


def _clarity(references: Sequence[Reference]) -> int:
    if not references:
        return 0
    first = references[0]
    return 1 + (first.action != Action.MENTIONS) + bool(first.start or first.end)


@dataclass(frozen=True)
class _ReferenceReader:
    """Reads the references in one language. `states_values` is True if the Notice has values or doubts of its own."""

    cover: Cover
    language: str
    before_annex: list[PlacedSentence]
    states_values: bool

    @property
    def _published(self) -> date | None:
        return self.cover.identity.published

    @cached_property
    def _citations(self) -> dict[PlacedSentence, list[tuple[int, date | None]]]:
        """Every sentence and the subject line, each with the number and date of each Notice that it cites."""
        sentences = filter(None, [*self.before_annex, self.cover.subject_line])
        return {sentence: list(_cited_notices(sentence.items, self._published)) for sentence in sentences}

    @cached_property
    def _earlier_notices(self) -> dict[int, date | None]:
        """The date of each other Notice that is cited, by its number."""
        notices: dict[int, date | None] = {}
        for citations in self._citations.values():
            for number, day in citations:
                if not self.cover.identity.id.startswith(f"notice-{number}-"):
                    notices[number] = notices.get(number) or day
        return notices

    def references(self) -> list[Reference]:
        action, sentences = self._action()
        on_parameters = any(map(_names_parameters, self._citations))
        if not self._earlier_notices and (action == Action.MENTIONS or not on_parameters):
            return []
        source = Source(self.cover.identity.id, self.language, place=sentences[0].passage.origin.place)
        reference = Reference(action, source, on_parameters=on_parameters)
        # If a Notice has values and only mentions another, its dates are for those values, and not for the other.
        if action != Action.MENTIONS or not self.states_values:
            reference = self._with_new_dates(reference, sentences)
        reference = self._with_cases(reference, sentences[0])
        if not self._earlier_notices:
            return [replace(reference, published=self._first_past_day(sentences))]
        notices = self._earlier_notices
        numbers = [number for sentence in sentences for number, _ in self._citations[sentence] if number in notices]
        return [
            replace(reference, number=cited, published=notices[cited]) for cited in dict.fromkeys(numbers or notices)
        ]

    def _action(self) -> tuple[Action, list[PlacedSentence]]:
        """Return what the Notice does to the earlier ones, and the sentences that say so."""
        candidates = self._sentences_on_earlier_notices()
        by_verb = {verb: [sentence for sentence in candidates if _asserts(sentence, verb)] for verb in _ACTIONS}
        is_cited_with_a_verb = any(self._citations[sentence] for group in by_verb.values() for sentence in group)
        for verb, sentences in by_verb.items():
            # "Orders will be cancelled" does not outweigh a verb in the sentence that has the citation.
            is_outweighed = is_cited_with_a_verb and not any(map(self._is_relevant, sentences))
            if sentences and not is_outweighed and self._is_about_an_earlier_notice(verb, sentences):
                return _ACTIONS[verb], sentences
        return Action.MENTIONS, [sentence for sentence, citations in self._citations.items() if citations]

    def _sentences_on_earlier_notices(self) -> list[PlacedSentence]:
        """Return the sentences that may act on an earlier Notice. Fewer qualify if this one has values of its own."""
        if not self.states_values:
            return list(self._citations)
        subject = self.cover.subject_line
        citing = [sentence for sentence, citations in self._citations.items() if citations or sentence is subject]
        if not self._earlier_notices:
            return citing
        return citing + [other for other in self.before_annex if other not in citing and _is_about_measures(other)]

    def _is_relevant(self, sentence: PlacedSentence) -> bool:
        return bool(self._citations[sentence]) or _is_about_measures(sentence) or _names_parameters(sentence)

    def _is_about_an_earlier_notice(self, verb: Cue, sentences: Sequence[PlacedSentence]) -> bool:
        is_new_edition = self.states_values and self.cover.version_line
        if is_new_edition and verb not in (Cue.REPLACED, Cue.CORRECTED, Cue.POSTPONED):
            return False  # A new edition cites the Notices that led to it, and does not undo them.
        if not self._earlier_notices and verb in (Cue.REPLACED, Cue.CONFIRMED, Cue.CORRECTED):
            return False
        names_a_notice = any(has_cue(sentence.items, Cue.NOTICE) or sentence.is_subject for sentence in sentences)
        if self.states_values and not self._earlier_notices:
            return names_a_notice and verb in (Cue.WITHDRAWN, Cue.RESUMED)
        # A temporary measure says when the usual values come back, and that does not make it a revocation.
        needs_a_notice = verb == Cue.REPLACED or (self.states_values and verb in (Cue.RESUMED, Cue.CONFIRMED))
        return names_a_notice or not needs_a_notice

    def _with_new_dates(self, reference: Reference, sentences: Sequence[PlacedSentence]) -> Reference:
        """Return the reference with its new start or end. If a needed date is unclear, the action is `MENTIONS`."""
        dates = self._first_dates(sentences) or self._dates_of_the_measure()
        if dates:
            # "The Notice is withdrawn" cancels it from the start, unless the words end it on a day.
            is_ended = _has_cue(sentences, Cue.TEMPORARY, Cue.MEASURE) or _has_cue(self.before_annex, Cue.RESUMED)
            if reference.action == Action.WITHDRAWS and (dates[-1].firm or is_ended):
                reference = replace(reference, action=Action.REVOKES)
            return _with_last_date(reference, dates)
        if reference.action == Action.EXTENDS:
            is_understood = _has_cue(sentences, Cue.TEMPORARY) and not self._first_dates(self.before_annex)
        else:
            is_understood = reference.action != Action.BRINGS_FORWARD
        return reference if is_understood else replace(reference, action=Action.MENTIONS)

    def _dates_of_the_measure(self) -> list[DateMention]:
        """Return the dates from a sentence that says when the measure applies, such as "It takes effect on 6 July"."""
        cues = (Cue.EFFECTIVE, Cue.RESUMED, Cue.UNTIL, Cue.MEASURE)
        on_measure = [sentence for sentence in self.before_annex if has_cue(sentence.main, *cues)]
        # "Until then the current limits apply" gives no new date.
        direct = [sentence for sentence in on_measure if not has_cue(sentence.main, Cue.LATER, Cue.FORMER)]
        if dates := self._first_dates(direct):
            return dates
        return [dated for dated in self._first_dates(on_measure) if dated.firm and dated.role == DateRole.START]

    def _first_dates(self, sentences: Sequence[PlacedSentence]) -> list[DateMention]:
        """Return the dates on or after publication, from the first sentence that has any."""
        for sentence in sentences:
            dates = relevant_dates(sentence.main, self._published)
            if coming := [dated for dated in dates if not self._is_past(dated.day)]:
                return coming
        return []

    def _first_past_day(self, sentences: Sequence[PlacedSentence]) -> date | None:
        days = (dated.day for sentence in sentences for dated in dates_in(sentence.items, self._published))
        return next(filter(self._is_past, days), None)

    def _is_past(self, day: date | None) -> bool:
        return bool(day and self._published and day < self._published)

    def _with_cases(self, reference: Reference, sentence: PlacedSentence) -> Reference:
        """Return the reference narrowed to what its sentence names, as in "The changes for the MOT are postponed"."""
        clause = takewhile(lambda item: not is_cue(item, Cue.CONTRAST) and item.first.punctuation != ";", sentence.main)
        words = [item for item in clause if not (isinstance(item, Figure) and item.use == Use.DATE)]
        sense = sense_of(words, is_prose=True)
        cases = sense.cases
        if self.cover.sense and not (sense.markets or self._earlier_notices):
            cases = self.cover.sense.cases
        return replace(
            reference, cases=only_facts(cases, "market", "instrument", "isin"), families=sense.strong_families
        )


def _with_last_date(reference: Reference, dates: Sequence[DateMention]) -> Reference:
    """Return the reference with the last of its dates, as in "postponed from 19 July to 6 September"."""
    last = dates[-1]
    if last.day is None:
        return replace(reference, action=Action.MENTIONS)
    is_only_an_end = last.role == DateRole.END and len(dates) == 1
    match reference.action:
        case Action.EXTENDS:
            return replace(reference, end=last.day)
        case Action.POSTPONES if is_only_an_end:
            return replace(reference, action=Action.EXTENDS, end=last.day)
        case Action.CORRECTS if is_only_an_end:
            return replace(reference, end=last.day)
        case Action.REVOKES:
            return replace(reference, end=last.day if last.role == DateRole.END else last.day - DAY)
        case Action.MENTIONS if last.firm and last.role == DateRole.START:
            return replace(reference, action=Action.CONFIRMS, start=last.day)
        case Action.MENTIONS | Action.WITHDRAWS | Action.REPLACES:
            return reference
    return replace(reference, start=last.day)


def _cited_notices(items: Sequence[Item], published: date | None) -> Iterator[tuple[int, date | None]]:
    """Yield the number of each Notice that some words cite, and its date if they give one."""
    for index, item in enumerate(items):
        if not (isinstance(item, Mention) and is_cue(item, Cue.NOTICE)):
            continue
        after = [word for word in items[index + 1 : index + 1 + _WORDS_TO_ITS_DATE] if isinstance(word, Figure)]
        day = with_year(after[0].day, published) if after and after[0].day else None
        if day and published and day > published:
            day = None
        for figure in item.figures:
            digits = figure.text.partition("/")[0].replace(".", "").replace(",", "")
            if digits.isdigit():
                yield int(digits), day


def _asserts(sentence: PlacedSentence, verb: Cue) -> bool:
    """Return whether a sentence states a verb as a fact, unlike "unless extended" or "will be confirmed later"."""
    index = next((index for index, item in enumerate(sentence.main) if is_cue(item, verb)), None)
    if index is None or (verb == Cue.CONFIRMED and has_cue(sentence.main, Cue.LATER)):
        return False
    before = sentence.main[max(0, index - _WORDS_BEFORE_VERB) : index]
    return not has_cue(before, Cue.MODAL, Cue.NEGATION, Cue.CONDITIONAL)


def _is_about_measures(sentence: PlacedSentence) -> bool:
    return sentence.sense.has_cue(Cue.MEASURE, Cue.EFFECTIVE, Cue.CORRECTED)


def _names_parameters(sentence: PlacedSentence) -> bool:
    sense = sense_of(sentence.items, is_prose=True)
    return bool(sense.strong_families) or sense.has_cue(Cue.GUIDE_TITLE, Cue.LIMIT, Cue.TEMPORARY)


def _has_cue(sentences: Sequence[PlacedSentence], *cues: Cue) -> bool:
    return any(has_cue(sentence.main, *cues) for sentence in sentences)
