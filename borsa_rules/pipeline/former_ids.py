"""Keeps an acceptance in force when an upgrade finds the same thing under another id."""

import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from borsa_rules.pipeline.places import RECORDS

# An upgrade may understand a figure's parameter and still not its label.
_ALIKE = dict.fromkeys((Code.LEFTOVER_FIGURE, Code.UNREAD_CONDITION), Code.UNKNOWN_LABEL)


def carried_acceptances(
    out: Path, accepted: Mapping[str, Acceptance], findings: Sequence[Finding]
) -> dict[str, Acceptance]:
    """Return an acceptance for each new finding whose every token the last build had in an accepted one of its kind."""
    unsettled = [found for found in findings if found.is_open and any(source.printed for source in found.sources)]
    earlier = (last_findings(out) or []) if unsettled else []
    # The user has seen these beside the accepted ones, and left them open.
    left_open = {entry["id"] for entry in earlier if entry.get("state") == "open"}
    # A token with two unknown phrases is in two findings, and is not accepted until both are.
    unanswered = [
        (_ALIKE.get(entry["code"], entry["code"]), source)
        for entry in earlier
        if entry["id"] in left_open and entry["id"] not in accepted
        for source in entry["sources"]
    ]
    tokens = [
        (_ALIKE.get(entry["code"], entry["code"]), Source.from_json(source), acceptance)
        for entry in earlier
        if (acceptance := accepted.get(entry.get("accepted_as") or entry["id"]))
        for source in entry["sources"]
        if (_ALIKE.get(entry["code"], entry["code"]), source) not in unanswered
    ]
    carried = {}
    # An earlier acceptance may cover only one of the tables that a phrase stops.
    parts = [part for found in unsettled if found.phrase for part in found.parts]
    for finding in (found for found in (*unsettled, *parts) if found.id not in left_open):
        alike = [
            (old, acceptance) for code, old, acceptance in tokens if code == _ALIKE.get(finding.code, finding.code)
        ]
        covering = [next((one for old, one in alike if _covers(old, source, out)), None) for source in finding.sources]
        if covering[0] and all(covering):
            carried[finding.id] = covering[0]
    return carried


def _covers(old: Source, new: Source, out: Path) -> bool:
    """Return whether two sources are one token. The same figure in another place is another token."""
    if old.document != new.document:
        return False
    if old.language == new.language:
        # Two releases may measure one box a little differently.
        return old.printed == new.printed and (old.place == new.place or old.place.touches(new.place))
    # The second release reported a figure in one language, and an acceptance lifted its twin in the other too.
    digits = {re.sub(r"\D", "", source.printed or "") for source in (old, new)}
    return len(digits) == 1 and "" not in digits and old.section == new.section and _has_old_record(new, out)


def _has_old_record(source: Source, out: Path) -> bool:
    """Return whether an earlier release wrote the last build's record of this document, in this language."""
    records = (json.loads(path.read_bytes()) for path in (out / RECORDS).glob(f"{source.document}.*.json"))
    return any(record["format"] == 1 and source.language in record["languages"] for record in records)


def last_findings(out: Path) -> list[dict[str, Any]] | None:
    """Return the findings that the last build published, or None if they are missing or damaged."""
    try:
        found = json.loads((out / "findings.json").read_bytes())
        return [entry for entry in found if {"id", "code", "sources"} <= entry.keys()]
    except (OSError, ValueError, TypeError, AttributeError):
        return None
