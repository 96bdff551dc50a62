"""What a Notice says of earlier ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from borsa_rules.model.reference import Action, Reference
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.normalize.notice.cover import Cover
from borsa_rules.normalize.notice.texts import ReadText, Said
from borsa_rules.normalize.words.cues import Cue, Use
from borsa_rules.normalize.words.dates import with_year
from borsa_rules.normalize.words.items import Item, Mention, first_token, has_cue, is_cue
from borsa_rules.normalize.words.periods import DAY, Dated, Role, dates_in
from borsa_rules.normalize.words.sense import sense_of
from borsa_rules.normalize.words.tokens import Figure

# In order: "it is confirmed that the date is postponed" postpones.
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


def references_in(cover: Cover, texts: Sequence[ReadText], states_values: bool) -> list[Reference]:
    """The Italian is asked first. Where it is not understood, the English is."""
    subject = [Said(cover.subject.items, cover.subject, 0)] if cover.subject and cover.subject.items else []
    found: list[list[Reference]] = []
    for language in sorted({text.language for text in texts}, key=lambda language: language != "it") or ["it"]:
        said = [sentence for text in texts if text.language == language for sentence in text.own_words]
        found.append(list(_references(cover, language, said, subject, states_values)))
    return max(found, key=lambda references: sum(map(_clarity, references[:1])))


def _clarity(reference: Reference) -> int:
    return 1 + (reference.action != Action.MENTIONS) + bool(reference.start or reference.end)


def _references(
    cover: Cover, language: str, said: list[Said], subject: list[Said], states_values: bool
) -> Iterator[Reference]:
    published = cover.identity.published
    cited = {sentence: list(_cited(sentence.items, published)) for sentence in (*said, *subject)}
    targets: dict[int, date | None] = {}
    for number, day in (target for found in cited.values() for target in found):
        if not cover.identity.id.startswith(f"notice-{number}-"):
            targets[number] = targets.get(number) or day
    # A Notice with values of its own cites others in passing, so the verb must stand with the citation.
    speaking = [sentence for sentence in cited if cited[sentence] or not states_values or sentence in subject]
    speaking += [sentence for sentence in said if targets and sentence not in speaking and _is_about_measures(sentence)]
    acting = {cue: found for cue in _ACTIONS if (found := [sentence for sentence in speaking if _acts(sentence, cue)])}
    if any(cited[sentence] for found in acting.values() for sentence in found):
        # "Orders will be cancelled" does not outweigh a verb that stands with the citation.
        acting = {
            cue: found
            for cue, found in acting.items()
            if any(cited[said] or _is_about_measures(said) or _names_parameters(said) for said in found)
        }
    if states_values and cover.version_line:
        # A new edition cites the Notices that it follows up, and undoes none of them.
        acting = {cue: found for cue, found in acting.items() if cue in (Cue.REPLACED, Cue.CORRECTED, Cue.POSTPONED)}
    cue = _chief(acting, states_values, bool(targets))
    on_parameters = any(_names_parameters(sentence) for sentence in cited)
    if not (targets or (cue and on_parameters)):
        return
    sentences = acting[cue] if cue else [sentence for sentence in cited if cited[sentence]]
    source = Source(cover.identity.id, language, place=sentences[0].passage.origin.place)
    reference = Reference(_ACTIONS[cue] if cue else Action.MENTIONS, source)
    # The dates of a Notice that has values, and cites another in passing, are its own.
    reference = _dated(reference, sentences, said, published) if cue or not states_values else reference
    reference = _narrowed(replace(reference, on_parameters=on_parameters), sentences[0], cover, bool(targets))
    named = [number for sentence in sentences for number, _ in cited[sentence] if number in targets] or list(targets)
    for number in dict.fromkeys(named):
        yield replace(reference, number=number, published=targets[number])
    if not targets:
        past = [dated.day for sentence in sentences for dated in dates_in(sentence.items, published)]
        yield replace(reference, published=next((day for day in past if day and published and day < published), None))


def _cited(items: Sequence[Item], published: date | None) -> Iterator[tuple[int, date | None]]:
    for at, item in enumerate(items):
        if isinstance(item, Mention) and is_cue(item, Cue.NOTICE):
            after = [word for word in items[at + 1 : at + 1 + _WORDS_TO_ITS_DATE] if isinstance(word, Figure)]
            day = with_year(after[0].day, published) if after and after[0].day else None
            for figure in item.figures:
                digits = figure.text.partition("/")[0].replace(".", "").replace(",", "")
                if digits.isdigit():
                    yield int(digits), day if day and (not published or day <= published) else None


def _acts(sentence: Said, cue: Cue) -> bool:
    """Not "the date will be confirmed later", "unless extended", or "the other limits are confirmed"."""
    at = next((at for at, item in enumerate(sentence.main) if is_cue(item, cue)), None)
    if at is None:
        return False
    before = sentence.main[max(0, at - 3) : at]
    return not has_cue(before, Cue.MODAL, Cue.NEGATION, Cue.CONDITIONAL) and not (
        cue == Cue.CONFIRMED and has_cue(sentence.main, Cue.LATER)
    )


def _chief(acting: dict[Cue, list[Said]], states_values: bool, has_target: bool) -> Cue | None:
    for cue, sentences in acting.items():
        cites = any(has_cue(sentence.items, Cue.NOTICE) or sentence.block == 0 for sentence in sentences)
        if cue in (Cue.REPLACED, Cue.CONFIRMED, Cue.CORRECTED) and not has_target:
            continue
        if cue == Cue.REPLACED and not cites:
            continue
        # A temporary measure says when the usual values come back, and is no revocation for that.
        if states_values and not has_target and ((cue != Cue.WITHDRAWN and cue != Cue.RESUMED) or not cites):
            continue
        if states_values and cue in (Cue.RESUMED, Cue.CONFIRMED) and not cites:
            continue
        return cue
    return None


def _is_about_measures(sentence: Said) -> bool:
    return (
        Cue.MEASURE in sentence.sense.cues
        or Cue.EFFECTIVE in sentence.sense.cues
        or Cue.CORRECTED in sentence.sense.cues
    )


def _names_parameters(sentence: Said) -> bool:
    sense = sense_of(sentence.items, running=True)
    return bool(sense.strong_families) or not sense.cues.isdisjoint((Cue.GUIDE_TITLE, Cue.LIMIT, Cue.TEMPORARY))


def _dated(reference: Reference, acting: list[Said], said: list[Said], published: date | None) -> Reference:
    """The new day is the last one named: "postponed from 19 July to 6 September"."""

    def days(sentences: Sequence[Said]) -> list[Dated]:
        for sentence in sentences:
            found = [dated for dated in dates_in(sentence.main, published) if dated.role != Role.OTHER]
            if found := [dated for dated in found if not (dated.day and published and dated.day < published)]:
                return found
        return []

    others = [
        sentence for sentence in said if has_cue(sentence.main, Cue.EFFECTIVE, Cue.RESUMED, Cue.UNTIL, Cue.MEASURE)
    ]
    # "Until then the current limits apply" and "orders will be cancelled" give no new date.
    plain = days([sentence for sentence in others if not has_cue(sentence.main, Cue.LATER, Cue.FORMER)])
    found = days(acting) or plain or [dated for dated in days(others) if dated.firm and dated.role == Role.START]
    last, action = found[-1] if found else None, reference.action
    if last is None and action == Action.EXTENDS and days(said):
        return replace(reference, action=Action.MENTIONS)  # A date is given, and what it is for is not understood.
    if last is None:
        unsure = action in (Action.BRINGS_FORWARD,) or (action == Action.EXTENDS and not _has(acting, Cue.TEMPORARY))
        return replace(reference, action=Action.MENTIONS) if unsure else reference
    if last.day is None:
        return replace(reference, action=Action.MENTIONS)
    if action == Action.EXTENDS or (
        action in (Action.CORRECTS, Action.POSTPONES) and last.role == Role.END and len(found) == 1
    ):
        return replace(reference, action=Action.EXTENDS if action == Action.POSTPONES else action, end=last.day)
    if action == Action.WITHDRAWS and not (
        last.firm or _has(acting, Cue.TEMPORARY, Cue.MEASURE) or _has(said, Cue.RESUMED)
    ):
        return reference
    if action in (Action.WITHDRAWS, Action.REVOKES):
        return replace(reference, action=Action.REVOKES, end=last.day - DAY if last.role != Role.END else last.day)
    if action == Action.MENTIONS:
        return (
            replace(reference, action=Action.CONFIRMS, start=last.day)
            if last.firm and last.role == Role.START
            else reference
        )
    return replace(reference, start=last.day) if action != Action.REPLACES else reference


def _has(sentences: Sequence[Said], *cues: Cue) -> bool:
    return any(has_cue(sentence.main, *cues) for sentence in sentences)


def _narrowed(reference: Reference, sentence: Said, cover: Cover, has_target: bool) -> Reference:
    """ "The changes for the MOT are postponed" leaves the other markets' as they are."""
    words = list(sentence.main)
    turn = next(
        (at for at, item in enumerate(words) if is_cue(item, Cue.CONTRAST) or first_token(item).pause == ";"),
        len(words),
    )
    sense = sense_of(
        [item for item in words[:turn] if not (isinstance(item, Figure) and item.use == Use.DATE)], running=True
    )
    cases = sense.cases if sense.markets or has_target or not cover.sense else cover.sense.cases
    kept = tuple(
        Scope({fact: scope[fact] for fact in ("market", "instrument", "isin") if fact in scope}) for scope in cases
    )
    return replace(reference, cases=tuple(dict.fromkeys(kept)), families=sense.strong_families)
