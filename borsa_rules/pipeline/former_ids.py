"""Keeps a user's acceptance of a finding in force when a new release gives that finding another id."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from borsa_rules.pipeline.input_paths import RECORDS

# A new release may report as `unknown_label` what an old one reported under these codes, so they count as one kind.
_LIKE_AN_UNKNOWN_LABEL = (Code.LEFTOVER_FIGURE, Code.UNREAD_CONDITION)


def acceptances_under_new_ids(
    out: Path, accepted: Mapping[str, Acceptance], findings: Sequence[Finding]
) -> dict[str, Acceptance]:
    """Return acceptances, by new id, for findings whose sources were all in accepted findings of the last build."""
    unsettled = [finding for finding in findings if finding.is_open and any(token.printed for token in finding.sources)]
    earlier = last_findings(out) if unsettled else None
    if not earlier:
        return {}
    # The last build reported these and the user did not accept them, so they must not inherit an acceptance.
    left_open = {entry["id"] for entry in earlier if entry.get("state") == "open"}
    tokens = _accepted_sources(earlier, accepted, left_open - accepted.keys())
    # One finding covers every table with the same unknown phrase, but an old acceptance may cover only one table.
    parts = [part for finding in unsettled if finding.phrase for part in finding.parts]
    carried = {}
    for finding in (*unsettled, *parts):
        if finding.id not in left_open and (
            acceptance := _inherited_acceptance(finding, tokens.get(_kind(finding.code), []), out)
        ):
            carried[finding.id] = acceptance
    return carried


def last_findings(out: Path) -> list[dict[str, Any]] | None:
    """Return the findings that the last build published, or None if they are missing or damaged."""
    try:
        entries = json.loads((out / "findings.json").read_bytes())
        return [entry for entry in entries if {"id", "code", "sources"} <= entry.keys()]
    except (OSError, ValueError, TypeError, AttributeError):
        return None


def _kind(code: str) -> str:
    return Code.UNKNOWN_LABEL if code in _LIKE_AN_UNKNOWN_LABEL else code


def _accepted_sources(
    earlier: Sequence[dict[str, Any]], accepted: Mapping[str, Acceptance], still_open: set[str]
) -> dict[str, list[tuple[Source, Acceptance]]]:
    """Return each source ("token") of the last build's accepted findings, with its acceptance, by kind of finding."""
    cited = [(entry, _kind(entry["code"]), source) for entry in earlier for source in entry["sources"]]
    # A source with two unknown phrases is in two findings, and is not accepted until both are.
    unaccepted = [(kind, source) for entry, kind, source in cited if entry["id"] in still_open]
    tokens: dict[str, list[tuple[Source, Acceptance]]] = {}
    for entry, kind, source in cited:
        acceptance = accepted.get(entry.get("accepted_as") or entry["id"])
        if acceptance and (kind, source) not in unaccepted:
            tokens.setdefault(kind, []).append((Source.from_json(source), acceptance))
    return tokens


def _inherited_acceptance(
    finding: Finding, tokens: Sequence[tuple[Source, Acceptance]], out: Path
) -> Acceptance | None:
    """Return the acceptance of a finding's first source, if all its sources have one."""
    acceptances = [
        next((acceptance for old, acceptance in tokens if _is_same_source(old, new, out)), None)
        for new in finding.sources
    ]
    return acceptances[0] if all(acceptances) else None


def _is_same_source(old: Source, new: Source, out: Path) -> bool:
    """Return whether two sources cite the same text at the same place, or one figure in a document's two languages."""
    if old.document != new.document:
        return False
    if old.language == new.language:
        # Two releases may measure one box a little differently.
        return old.printed == new.printed and (old.place == new.place or old.place.touches(new.place))
    # An older release reported a figure in one language only, and accepting it covered both languages.
    digits = {re.sub(r"\D", "", source.printed or "") for source in (old, new)}
    return len(digits) == 1 and "" not in digits and old.section == new.section and _has_old_record(new, out)


def _has_old_record(source: Source, out: Path) -> bool:
    """Return whether the last build's record of this document, in this language, has the old format 1."""
    records = (json.loads(path.read_bytes()) for path in (out / RECORDS).glob(f"{source.document}.*.json"))
    return any(record["format"] == 1 and source.language in record["languages"] for record in records)
