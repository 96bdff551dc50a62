"""Loads the approved changesets of the history that ships with the package, where they apply."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from borsa_rules.model.changeset import Changeset
from borsa_rules.model.changeset_file import TESTED, ChangesetFile
from borsa_rules.model.passage_digest import PassageDigest
from borsa_rules.model.record import Record
from borsa_rules.pipeline.places import CHANGESETS


def shipped_changesets(folder: Path, records: Sequence[Record], *, with_passages: bool = False) -> Iterator[Changeset]:
    """Yield the changeset of each record that was read from a shipped document's own file."""
    hashes = {record.sha256 for record in records}
    names = {record.identity.id for record in records}
    for path in sorted((folder / CHANGESETS.name).glob("*.json")):
        if path.stem not in names:
            continue
        content = json.loads(path.read_bytes())
        if not hashes.isdisjoint(content["about"]["files"]):
            passages = content.pop("passages", ())
            changeset = _changeset(ChangesetFile.model_validate(content, context=TESTED))
            yield replace(changeset, passages=tuple(map(PassageDigest.from_json, passages if with_passages else ())))


def _changeset(file: ChangesetFile) -> Changeset:
    assert file.about
    statements = [new for change in file.changes for new in change.statements(change.source(file.document, None))]
    return Changeset(
        file.document, file.labelled_by, tuple(statements), file.about.effective, approved_by=file.approved_by
    )


def under_own_approvals(shipped: Sequence[Changeset], own: Sequence[Changeset]) -> Iterator[Changeset]:
    """Yield the shipped changesets, with whatever the user has approved in the place of the same parts."""
    for changeset in shipped:
        approvals = [other for other in own if other.document == changeset.document and other.approved_by]
        if any(approval.is_approved_whole for approval in approvals):
            continue
        statements = list(changeset.statements)
        for approval in approvals:
            statements = [old for old in statements if not approval.approves(old.sources[0].section)]
            statements += [new for new in approval.statements if approval.approves(new.sources[0].section)]
        yield replace(changeset, statements=tuple(statements))
