"""Keeps an acceptance in force when an upgrade finds the same thing under another id."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from borsa_rules.model.corrections import Acceptance
from borsa_rules.model.finding import Code, Finding

# An upgrade may understand a figure's parameter and still not its label.
_ALIKE = dict.fromkeys((Code.LEFTOVER_FIGURE, Code.UNREAD_CONDITION), Code.UNKNOWN_LABEL)


def carried_acceptances(
    out: Path, accepted: Mapping[str, Acceptance], findings: Sequence[Finding]
) -> dict[str, Acceptance]:
    """For each open finding that the last build had as an accepted one: the same kind, on the same printed values."""
    unsettled = [
        finding for finding in findings if finding.is_open and any(source.printed for source in finding.sources)
    ]
    carried = {}
    for earlier in (last_findings(out) or []) if unsettled else []:
        acceptance = accepted.get(earlier.get("accepted_as") or earlier["id"])
        printed = {(source["document"], source.get("printed")) for source in earlier["sources"]}
        for finding in unsettled if acceptance else ():
            same_kind = _ALIKE.get(finding.code, finding.code) == _ALIKE.get(earlier["code"], earlier["code"])
            if (
                acceptance
                and same_kind
                and printed >= {(source.document, source.printed) for source in finding.sources}
            ):
                carried[finding.id] = acceptance
    return carried


def last_findings(out: Path) -> list[dict[str, Any]] | None:
    """Return the findings that the last build published, or None if they are missing or damaged."""
    try:
        found = json.loads((out / "findings.json").read_bytes())
        return [entry for entry in found if {"id", "code", "sources"} <= entry.keys()]
    except (OSError, ValueError, TypeError, AttributeError):
        return None
