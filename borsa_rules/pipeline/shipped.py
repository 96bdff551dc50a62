"""The approved changesets of the history that ships with the package, and when they apply."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from borsa_rules.model.changeset import Changeset
from borsa_rules.model.changeset_file import TESTED, ChangesetFile
from borsa_rules.model.record import Record
from borsa_rules.pipeline.places import CHANGESETS


def shipped_changesets(folder: Path, records: Sequence[Record], *, with_passages: bool = False) -> Iterator[Changeset]:
    """Yield the changeset of each record that was read from a shipped document's own file."""
    hashes = {record.sha256 for record in records}
    names = {record.identity.id for record in records}
    for path in sorted((folder / CHANGESETS.name).glob("*.json")):
        file = ChangesetFile.model_validate_json(path.read_bytes(), context=TESTED) if path.stem in names else None
        if file and file.about and not hashes.isdisjoint(file.about.files):
            sourced = ((change, change.source(file.document, None)) for change in file.changes)
            yield Changeset(
                file.document,
                file.labelled_by,
                tuple(statement for change, source in sourced for statement in change.statements(source)),
                file.about.effective,
                approved_by=file.approved_by,
                passages=file.approved_passages() if with_passages else (),
            )


def under_own_approvals(shipped: Sequence[Changeset], own: Sequence[Changeset]) -> Iterator[Changeset]:
    """Yield the shipped changesets, with whatever the user has approved in the place of the same parts."""
    for changeset in shipped:
        approvals = [one for one in own if one.document == changeset.document and one.approved_by]
        if any(approval.is_approved_whole for approval in approvals):
            continue
        statements = list(changeset.statements)
        for approval in approvals:
            statements = [one for one in statements if not approval.approves(one.sources[0].section)]
            statements += [one for one in approval.statements if approval.approves(one.sources[0].section)]
        yield replace(changeset, statements=tuple(statements))
