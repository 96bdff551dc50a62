"""Lists the ways to settle one finding, as settings entries that are partly filled in from the document."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import tokenize
from borsa_rules.review.originals import line_or_page
from borsa_rules.review.settings_entry import EntryKind, SettingsEntry
from borsa_rules.review.state import ReviewState
from borsa_rules.validate.acceptances import NEVER_ACCEPTED

_MISREAD_CODES = (Code.FUSED_VALUE, Code.UNREADABLE_VALUE, Code.IMPOSSIBLE_VALUE, Code.CONFLICTING_VALUES)
_UNCLEAR_PAGE_CODES = (Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP, Code.UNCLEAR_STRIKE, Code.ANNOTATED_FIGURE)
_UNDATED_CODES = (Code.UNDATED_DOCUMENT, Code.UNCERTAIN_DATE, Code.UNCLEAR_REFERENCE)
# What accepting a finding means, where its message does not make that clear.
_ACCEPTANCE_MEANINGS = {
    Code.MISSING_NOTICE: "the missing Notice set no parameter",
    Code.INCOMPLETE_GUIDE: "Borsa has dropped all that this Guide lacks",
    Code.RULE_VANISHED: "Borsa has dropped these rules",
    Code.UNREADABLE_FILE: "the file is not needed",
    **dict.fromkeys(_UNCLEAR_PAGE_CODES, "the page was read rightly"),
}
_GLOBAL_CAUTION = "This applies to every document."


@dataclass(frozen=True)
class Choice:
    """One way to settle a finding. A field of its entries that is None or empty is for the person to fill in."""

    title: str
    entries: tuple[SettingsEntry, ...]
    caution: str = ""


def choices_for(finding: Finding, state: ReviewState) -> list[Choice]:
    """Return the ways to settle a finding. Their order is fixed, and is no recommendation."""
    return [*_phrase_choices(finding, state), *_correction_choices(finding, state), *_acceptance_choices(finding)]


def acceptance_caution(finding: Finding) -> str:
    """Return what accepting the finding does to the answers that it withholds, or "" if it withholds none."""
    if not finding.withheld:
        return ""
    if finding.code == Code.RULE_VANISHED:
        return "Accepting repeals the omitted rules: a wider rule then answers for their cases, or none does."
    if finding.code in _MISREAD_CODES:
        return "Accepting gives no value: the answers stay withheld."
    if finding.code in _UNCLEAR_PAGE_CODES:
        return "Accepting lifts the withholding: the figures are published as they were read."
    return (
        "Accepting lifts the withholding: the figures that were not understood are left out, "
        "and the old values stay in force unless the document replaces them."
    )


def _phrase_choices(finding: Finding, state: ReviewState) -> Iterator[Choice]:
    """Yield the ways to teach the parser an unknown phrase."""
    if not finding.phrase:
        return
    # The lexicon has a notation of its own, and takes a symbol such as "&" only as a separate word.
    plain = re.sub(r"[|\[\]*{}#;]|\.\.\.", " ", finding.phrase)
    phrase = " ".join(re.sub(r"[<>=&%€$£+]", r" \g<0> ", plain).split())
    languages = sorted({source.language or "en" for source in finding.sources})
    term = SettingsEntry(EntryKind.TERM, {**dict.fromkeys(languages, phrase), "facts": None, "measure": ""})
    yield Choice(
        f"“{finding.phrase}” means known cases or a known parameter",
        (term,),
        f"Give the cases, the parameter or both, for all that the phrase says. {_GLOBAL_CAUTION}",
    )
    if unknown := _unknown_runs(finding, state):
        yield Choice(
            f"Ignore {', '.join(f'“{words}”' for words in unknown)}",
            (SettingsEntry(EntryKind.NEUTRAL, dict.fromkeys(languages, "; ".join(unknown))),),
            f"Never ignore words that could single out some instruments. {_GLOBAL_CAUTION}",
        )
    value = SettingsEntry(EntryKind.VALUE, {"fact": "", "name": "", "label": phrase})
    yield Choice("It is a new instrument, segment, market or other value", (value,))
    parameter = SettingsEntry(EntryKind.PARAMETER, {"name": "", "units": [], "meaning": phrase})
    yield Choice("It is a new parameter", (parameter,))


def _unknown_runs(finding: Finding, state: ReviewState) -> list[str]:
    """Return each run of unknown words in the phrase. Ignoring its known words too would widen the value's cases."""
    tokens = [token for token in tokenize(finding.phrase or "") if token.text.isalnum()]
    doubted = [token for token in tokens if token.text in finding.words]
    unknown = [token for token in doubted if not state.lexicon.meanings.find([token], 0)]
    runs = (run for is_unknown, run in groupby(tokens, key=lambda token: token in unknown) if is_unknown)
    return list(dict.fromkeys(" ".join(token.text for token in run) for run in runs))


def _correction_choices(finding: Finding, state: ReviewState) -> Iterator[Choice]:
    """Yield the way to type in a date, a version or a text that was not read correctly."""
    if not finding.sources:
        return
    first = finding.sources[0]
    file = {"file": state.sha256(first)}
    if finding.code in _UNDATED_CODES:
        dating = SettingsEntry(EntryKind.DATING, file | {"effective": None})
        yield Choice("Give the day on which it takes effect", (dating,))
    elif finding.code == Code.UNREADABLE_VERSION:
        yield Choice("Give its version", (SettingsEntry(EntryKind.DATING, file | {"version": ""}),))
    elif finding.code in _MISREAD_CODES + _UNCLEAR_PAGE_CODES:
        # One misread cell makes its whole column suspect, so offer a correction for every cell that the finding cites.
        yield Choice("Correct the text", tuple(_correction(source, state) for source in finding.sources))
    elif first.printed and not finding.phrase and state.cited_text(first):
        yield Choice("Correct the text", (_correction(first, state),))


def _correction(source: Source, state: ReviewState) -> SettingsEntry:
    sha256, place, printed = state.sha256(source), source.place, (source.printed or "").removesuffix("…")
    fields: dict[str, Any] = {"file": sha256, **line_or_page(place)}
    if occurrence := state.originals.occurrence(sha256, source, printed):
        fields["occurrence"] = occurrence
    return SettingsEntry(EntryKind.CORRECTION, fields | {"printed": printed, "reading": printed})


def _acceptance_choices(finding: Finding) -> Iterator[Choice]:
    entry = SettingsEntry(EntryKind.ACCEPTANCE, {"finding": finding.id})
    if finding.code == Code.LANGUAGE_MISMATCH:
        english = SettingsEntry(EntryKind.ACCEPTANCE, entry.fields | {"use": "en"})
        yield Choice("Accept the Italian", (entry,))
        yield Choice("Accept the English", (english,), "The Italian prevails, unless its text is damaged.")
    elif finding.code not in NEVER_ACCEPTED:
        meaning = f": {_ACCEPTANCE_MEANINGS[finding.code]}" if finding.code in _ACCEPTANCE_MEANINGS else ""
        yield Choice(f"Accept it{meaning}", (entry,), acceptance_caution(finding))
