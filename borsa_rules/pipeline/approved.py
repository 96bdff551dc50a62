"""Gathers who read and who approved each approved document, for its sign-off page."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from borsa_rules.model.changeset import PARSER, Changeset
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.input_paths import CHANGESETS, SHIPPED
from borsa_rules.publish.sign_off import ApprovedReading


def approved_readings(assembly: Assembly, files: Sequence[ChangesetFile]) -> dict[str, list[ApprovedReading]]:
    """Return who read and approved each document that has an approval. `files` are the user's changesets."""
    by_author = {(file.document, file.labelled_by, file.approved_by): file for file in files}
    by_document = {}
    for name, document in assembly.documents.items():
        if not any(changeset.approved_by for changeset in document.changesets):
            continue
        readings = [
            _reading(other, by_author.get((name, other.author, other.approved_by))) for other in document.changesets
        ]
        # The Regulation's table was transcribed, and the parser has never seen its text.
        is_parsed = document.parser is not None and document.identity.kind != "regulation"
        is_unlisted = is_parsed and all(reading.author != PARSER for reading in readings)
        by_document[name] = [ApprovedReading(PARSER), *readings] if is_unlisted else readings
    return by_document


def _reading(changeset: Changeset, file: ChangesetFile | None) -> ApprovedReading:
    """Return the author, approver and notes of a changeset. `file` is None for a shipped changeset."""
    content = file.to_json() if file else _shipped(changeset.document)
    return ApprovedReading(
        changeset.author,
        changeset.approved_by,
        changeset.approved_sections,
        changeset.text_only,
        notes=[*content.get("notes", ()), *_entry_notes(content.get("changes", ()))],
        dismissed=content.get("dismissed", ()),
        citation=content.get("citation"),
        shipped=file is None,
    )


def _shipped(document: str) -> dict[str, Any]:
    path = SHIPPED / CHANGESETS.name / f"{document}.json"
    return dict(json.loads(path.read_bytes())) if path.is_file() else {}


def _entry_notes(entries: Iterable[dict[str, Any]]) -> list[str]:
    """Return each note once, with the places of the entries that have it."""
    places: dict[str, dict[str, None]] = {}
    for entry in (entry for entry in entries if "note" in entry):
        named = [f"{key} {entry[key]}" for key in ("page", "line") if key in entry]
        places.setdefault(entry["note"], {}).update(dict.fromkeys(named or [entry.get("parameter", "a repeal")]))
    return [f"{note} ({', '.join(named)})" for note, named in places.items()]
