"""Loads the records and the approved changesets that ship with the package."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from borsa_rules.model.catalog import Catalog, catalog
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.changeset_file import TESTED, ChangesetFile
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.record import Record
from borsa_rules.pipeline.input_paths import CHANGESETS, RECORDS
from borsa_rules.pipeline.library import load_records


def shipped_changesets(folder: Path, records: Sequence[Record], *, with_passages: bool = False) -> Iterator[Changeset]:
    """Yield each shipped changeset that was made from the same file, by SHA-256, as one of the records."""
    hashes = {record.sha256 for record in records}
    names = {record.identity.id for record in records}
    for path in sorted((folder / CHANGESETS.name).glob("*.json")):
        if path.stem not in names:
            continue
        hashes_of_files, changeset, passages = _load(path, catalog())
        if not hashes.isdisjoint(hashes_of_files):
            yield replace(changeset, passages=tuple(map(PassageDigest.from_json, passages if with_passages else ())))


def shipped_records(folder: Path) -> list[Record]:
    """Return the shipped records. Also load their changesets into the cache that `shipped_changesets` uses."""
    for path in (folder / CHANGESETS.name).glob("*.json"):
        _load(path, catalog())
    return load_records(folder / RECORDS)


@lru_cache(maxsize=16)
def _load(path: Path, _catalog: Catalog) -> tuple[list[str], Changeset, list[Any]]:
    """Return the hashes of the files that a changeset is for, the changeset, and its passages as JSON."""
    content = json.loads(path.read_bytes())
    passages = content.pop("passages", [])
    return content["about"]["files"], _changeset(ChangesetFile.model_validate(content, context=TESTED)), passages


def _changeset(file: ChangesetFile) -> Changeset:
    assert file.about
    statements = [new for change in file.changes for new in change.statements(change.source(file.document, None))]
    return Changeset(
        file.document, file.labelled_by, tuple(statements), file.about.effective, approved_by=file.approved_by
    )


def overridden_by_user(shipped: Sequence[Changeset], own: Sequence[Changeset]) -> Iterator[Changeset]:
    """Yield the shipped changesets, with the user's approved sections swapped in. Skip any the user approved whole."""
    for changeset in shipped:
        approvals = [other for other in own if other.document == changeset.document and other.approved_by]
        if any(approval.is_approved_whole for approval in approvals):
            continue
        statements = list(changeset.statements)
        for approval in approvals:
            statements = [old for old in statements if not approval.approves(old.sources[0].section)]
            statements += [new for new in approval.statements if approval.approves(new.sources[0].section)]
        yield replace(changeset, statements=tuple(statements))
