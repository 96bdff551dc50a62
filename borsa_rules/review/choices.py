"""The entries that a person can fill in to settle one finding. They hold what the document prints, and no guess."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from borsa_rules.normalize.words.tokens import tokenize
from borsa_rules.review.entry import EntryKind, SettingsEntry
from borsa_rules.review.state import ReviewState
from borsa_rules.validate.acceptances import NEVER_ACCEPTED

_MISREAD = (Code.FUSED_VALUE, Code.UNREADABLE_VALUE, Code.IMPOSSIBLE_VALUE, Code.CONFLICTING_VALUES)
_DOUBTED = (Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP, Code.UNCLEAR_STRIKE, Code.ANNOTATED_FIGURE)
_UNDATED = (Code.UNDATED_DOCUMENT, Code.UNCERTAIN_DATE, Code.UNCLEAR_REFERENCE)
# What an acceptance says, where that is not plain from the finding.
_ACCEPTED_AS = {
    Code.MISSING_NOTICE: "the missing Notice set no parameter",
    Code.INCOMPLETE_GUIDE: "Borsa has dropped all that this Guide lacks",
    Code.RULE_VANISHED: "Borsa has dropped these rules",
    Code.UNREADABLE_FILE: "the file is not needed",
    **dict.fromkeys(_DOUBTED, "the page was read rightly"),
}
_EVERYWHERE = "This applies to every document."


@dataclass(frozen=True)
class Choice:
    """One way to settle a finding. A field of its entries that is None or empty is for the person to fill in."""

    title: str
    entries: tuple[SettingsEntry, ...]
    caution: str = ""


def choices_for(finding: Finding, standing: ReviewState) -> list[Choice]:
    """Return the choices in a fixed order, which says nothing of which is right."""
    return [*_teaching(finding, standing), *_typing(finding, standing), *_accepting(finding)]


def acceptance_caution(finding: Finding) -> str:
    if not finding.withheld:
        return ""
    if finding.code in _MISREAD:
        return "Accepting gives no value: the answers stay withheld."
    if finding.code in _DOUBTED:
        return "Accepting lifts the withholding: the figures are published as they were read."
    return (
        "Accepting lifts the withholding: the figures that were not understood are left out, "
        "and the old values stay in force unless the document replaces them."
    )


def _teaching(finding: Finding, standing: ReviewState) -> Iterator[Choice]:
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
        f"Give the cases, the parameter or both, for all that the phrase says. {_EVERYWHERE}",
    )
    if unknown := _unknown_stretches(finding, standing):
        yield Choice(
            f"Ignore {', '.join(f'“{words}”' for words in unknown)}",
            (SettingsEntry(EntryKind.NEUTRAL, dict.fromkeys(languages, "; ".join(unknown))),),
            f"Never ignore words that could single out some instruments. {_EVERYWHERE}",
        )
    value = SettingsEntry(EntryKind.VALUE, {"fact": "", "name": "", "label": phrase})
    yield Choice("It is a new instrument, segment, market or other value", (value,))
    yield Choice(
        "It is a new parameter", (SettingsEntry(EntryKind.PARAMETER, {"name": "", "units": [], "meaning": phrase}),)
    )


def _unknown_stretches(finding: Finding, standing: ReviewState) -> list[str]:
    """Return the unknown words of the phrase. To ignore its known words too would widen the value's cases."""
    tokens = [token for token in tokenize(finding.phrase or "") if token.text.isalnum()]
    unknown = [one for one in tokens if one.text in finding.words and not standing.lexicon.meanings.find([one], 0)]
    runs = (run for is_unknown, run in groupby(tokens, key=unknown.__contains__) if is_unknown)
    return list(dict.fromkeys(" ".join(token.text for token in run) for run in runs))


def _typing(finding: Finding, standing: ReviewState) -> Iterator[Choice]:
    if not finding.sources:
        return
    first = finding.sources[0]
    file = {"file": standing.sha256(first)}
    if finding.code in _UNDATED:
        yield Choice(
            "Give the day on which it takes effect", (SettingsEntry(EntryKind.DATING, file | {"effective": None}),)
        )
    elif finding.code == Code.UNREADABLE_VERSION:
        yield Choice("Give its version", (SettingsEntry(EntryKind.DATING, file | {"version": ""}),))
    elif finding.code in _MISREAD + _DOUBTED:
        # One fused cell casts doubt on its column, so each of the finding's cells can be typed.
        yield Choice("Correct the text", tuple(_correction(source, standing) for source in finding.sources))
    elif first.printed and not finding.phrase and standing.spot(first):
        yield Choice("Correct the text", (_correction(first, standing),))


def _correction(source: Source, standing: ReviewState) -> SettingsEntry:
    sha256, place, printed = standing.sha256(source), source.place, (source.printed or "").removesuffix("…")
    fields: dict[str, Any] = {"file": sha256, **({"line": place.line} if place.line else {"page": place.page or 1})}
    if occurrence := standing.originals.occurrence(sha256, source, printed):
        fields["occurrence"] = occurrence
    return SettingsEntry(EntryKind.CORRECTION, fields | {"printed": printed, "reading": printed})


def _accepting(finding: Finding) -> Iterator[Choice]:
    entry = SettingsEntry(EntryKind.ACCEPTANCE, {"finding": finding.id})
    if finding.code == Code.LANGUAGE_MISMATCH:
        english = SettingsEntry(EntryKind.ACCEPTANCE, entry.fields | {"use": "en"})
        yield Choice("Accept the Italian", (entry,))
        yield Choice("Accept the English", (english,), "The Italian prevails, unless its text is damaged.")
    elif finding.code not in NEVER_ACCEPTED:
        meaning = f": {_ACCEPTED_AS[finding.code]}" if finding.code in _ACCEPTED_AS else ""
        yield Choice(f"Accept it{meaning}", (entry,), acceptance_caution(finding))
