"""Corrections of damaged text, dates that could not be read, and acceptances."""

import re
from collections.abc import Iterator
from typing import Any

from borsa_rules.model.conditions import plain
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from borsa_rules.review.entry import Entry, Kind
from borsa_rules.review.proposals.option import Option
from borsa_rules.review.standing import Standing

MISREAD = (Code.FUSED_VALUE, Code.UNREADABLE_VALUE, Code.IMPOSSIBLE_VALUE, Code.CONFLICTING_VALUES)
_DOUBTED = (Code.READER_DISAGREEMENT, Code.UNCLEAR_WRAP, Code.UNCLEAR_STRIKE, Code.ANNOTATED_FIGURE)
_DATED = {Code.UNDATED_DOCUMENT: 85, Code.UNCERTAIN_DATE: 45, Code.UNCLEAR_REFERENCE: 45}
# What accepting says, for findings about something that is absent.
_ABSENT = {
    Code.MISSING_NOTICE: "the missing Notice set no parameter",
    Code.INCOMPLETE_GUIDE: "Borsa has dropped all that this Guide lacks",
    Code.RULE_VANISHED: "Borsa has dropped these rules",
    Code.UNREADABLE_FILE: "the file is not needed",
}


def options(finding: Finding, standing: Standing) -> Iterator[Option]:
    first = finding.sources[0] if finding.sources else Source("")
    file = {"file": standing.sha256(first)}
    if finding.code in _DATED:
        entry = Entry(Kind.DATING, file | {"effective": None})
        yield Option(
            "Give the day on which it takes effect", "Read it from the document.", _DATED[finding.code], (entry,)
        )
    if finding.code == Code.UNREADABLE_VERSION:
        yield Option(
            "Give its version", "Read it from the document.", 85, (Entry(Kind.DATING, file | {"version": ""}),)
        )
    if finding.code in MISREAD + _DOUBTED:
        yield from _readings(finding, standing)
    yield from _acceptances(finding)


def correction(source: Source, standing: Standing, reading: str | None = None) -> Entry:
    sha256, place, printed = standing.sha256(source), source.place, _printed(source)
    fields: dict[str, Any] = {"file": sha256, **({"line": place.line} if place.line else {"page": place.page or 1})}
    if occurrence := standing.originals.occurrence(sha256, source, printed):
        fields["occurrence"] = occurrence
    return Entry(Kind.CORRECTION, fields | {"printed": printed, "reading": reading or printed})


def acceptance_caution(finding: Finding) -> str:
    if not finding.withheld:
        return ""
    if finding.code in MISREAD:
        return "Accepting gives no value: the answers stay withheld."
    if finding.code in _DOUBTED:
        return "Accepting lifts the withholding: the figures are published as they were read."
    return (
        "Accepting lifts the withholding: the figures that were not understood are left out, "
        "and the old values stay in force unless the document replaces them."
    )


def _printed(source: Source) -> str:
    return (source.printed or "").removesuffix("…")


def _readings(finding: Finding, standing: Standing) -> Iterator[Option]:
    """One fused cell casts doubt on its column, so each of the finding's cells is read."""
    parted = {source: _parted(source, finding, standing) for source in finding.sources}
    entries = tuple(correction(source, standing, reading) for source, reading in parted.items())
    if readings := [f"“{_printed(source)}” as “{reading}”" for source, reading in parted.items() if reading]:
        basis = "Old value: the figure that was held stands in the printed one, and has lost its strike."
        yield Option(f"Read {', '.join(readings)}", basis, 90, entries)
    elif entries:
        likelihood = 80 if finding.code in MISREAD else 45
        yield Option("Correct the text", "Type what the page shows.", likelihood, entries)


def _parted(source: Source, finding: Finding, standing: Standing) -> str | None:
    """`±9070%` is `±~~90~~70%` where 90 was held."""
    printed = _printed(source)
    held = [rule for answer in standing.withheld_by(finding, source) for rule in standing.held(answer)]
    for number in dict.fromkeys(number for rule in held for number in rule.outcome.numbers):
        old = "[.,]?".join(plain(number).replace(".", ""))
        for pattern in (rf"(?<![\d.,]){old}(?=[^\d.,]*[1-9]|0[.,])", rf"(?<=[\d\s%±]){old}(?![\d.,])"):
            found = re.search(pattern, printed)
            if found and re.search(r"\d", printed[: found.start()] + printed[found.end() :]):
                return f"{printed[: found.start()]}~~{found[0]}~~{printed[found.end() :]}"
    return None


def _acceptances(finding: Finding) -> Iterator[Option]:
    entry, caution = Entry(Kind.ACCEPTANCE, {"finding": finding.id}), acceptance_caution(finding)
    if finding.code == Code.LANGUAGE_MISMATCH:
        english = Entry(Kind.ACCEPTANCE, entry.fields | {"use": "en"})
        yield Option("Accept the Italian", "The Italian text prevails.", 70, (entry,))
        yield Option("Accept the English", "Other language: for an Italian text that is damaged.", 60, (english,))
    elif finding.code in _ABSENT:
        basis = "The documents held cannot show this."
        yield Option(f"Accept it: {_ABSENT[finding.code]}", basis, 35, (entry,), caution)
    elif finding.code in _DOUBTED:
        yield Option("Accept it: the page was read rightly", "Compare the page with the text.", 70, (entry,), caution)
    elif finding.withheld or finding.words or finding.code in MISREAD:
        likelihood = 38 if finding.code == Code.LEFTOVER_FIGURE else 10
        basis = "For a figure that is no trading parameter, or one that you do not need."
        yield Option("Accept it: it changes no parameter", basis, likelihood, (entry,), caution)
    else:
        yield Option("Accept it: the pack is right as it is", "Nothing is withheld on its account.", 70, (entry,))
