"""Approves a section or the whole of a document under review, and saves that as a changeset."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset import PARSER, is_within_section
from borsa_rules.model.changeset_file import FORMAT, ChangesetFile
from borsa_rules.model.edition import Edition
from borsa_rules.model.errors import InputError
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.entries import about_of, with_passages
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.approval import repeal_entry
from borsa_rules.review.document.entries import PlacedEntry, statements_of
from borsa_rules.review.document.review import BySection, DocumentReview, in_order
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.review.originals import contains, line_or_page
from borsa_rules.validate.omissions import omissions


def approve_section(review: DocumentReview, section: ReviewSection, by: str) -> None:
    """Approve a section. For a whole Guide this is saved at once; a Notice is saved only by `approve_whole`."""
    _require_valid(review, [section], by)
    approved = {**review.step.approved, section.number: review.entries(section)}
    edits: tuple[files.FileEdit, ...] = ()
    saves_sections = review.identity.whole and not review.step.is_whole_approved
    if saves_sections and (labels := _approved_labels(review, approved)):
        entries = {other.number: approved[other.number] for other in review.sections.all if other.label in labels}
        edits = _edits(review, by, _changeset(review, by, entries) | {"approved_sections": labels})
    review.add_step(replace(review.step, approved=approved, edits=edits))


def approve_whole(review: DocumentReview, by: str, replaces: Sequence[str], *, repeal_omitted: bool) -> None:
    """Approve and save the whole document. `replaces` names the Notices that it replaces."""
    _require_valid(review, review.sections.all, by)
    if uncited := [name for name in replaces if name not in replaceable_notices(review)]:
        raise InputError(f"{review.name} does not cite {uncited[0]}")
    entries = review.step.entries
    content = _changeset(review, by, entries) | {"replaces": list(replaces)}
    if repeal_omitted:
        repeals = [repeal_entry(rule) | _first_place(review) for rule in omitted_rules(review)]
        content["changes"] = [*repeals, *content["changes"]]
    edits = _edits(review, by, content)
    # Check for clashes with the other changesets. Only a whole approval has `replaces`, so only it can clash.
    Settings.load([], unsaved={edit.path: edit.after.decode() for edit in edits if edit.after})
    review.add_step(replace(review.step, approved=entries, is_whole_approved=True, edits=edits))


def omitted_rules(review: DocumentReview) -> list[Statement]:
    """Return the rules that the last edition of a Guide had, and that the person's version lacks."""
    edition = Edition(review.identity, tuple(statements_of(in_order(review.step.entries))))
    return [rule for objection in omissions(edition, review.history) for rule in objection.effects["it"].removed]


def replaceable_notices(review: DocumentReview) -> dict[str, bool]:
    """Return the Notices that the document may replace, each with whether its first author says that it does."""
    document = review.document
    cited = {name: objection.replaces for objection in document.objections for name in objection.cited}
    changesets = document.approved or document.changesets
    if not changesets:
        return cited
    names = [*cited, *(name for changeset in changesets for name in changeset.replaces)]
    return {name: name in changesets[0].replaces for name in names}


def _require_valid(review: DocumentReview, sections: Sequence[ReviewSection], by: str) -> None:
    if not by or by.casefold() == PARSER:
        raise InputError("Give your name, to say who approves it.")
    for section in sections:
        if problem := next((entry.problem for entry in review.entries(section) if entry.problem), None):
            raise InputError(f"A change under “{section.title}” cannot be saved. {problem}")


def _approved_labels(review: DocumentReview, approved: BySection) -> list[str]:
    """Return the section labels that are fully approved. A label covers its subsections, and may occur twice."""
    labels = dict.fromkeys(section.label for section in review.sections.all if section.number in approved)
    known = {section.section for record in review.records for section in record.sections}
    unapproved = [section for section in review.sections.all if section.number not in approved]

    def is_complete(label: str) -> bool:
        inside = (section for section in unapproved if is_within_section(section.label, label))
        return not any(map(review.needs_checking, inside))

    return [label for label in labels if label and label in known and is_complete(label)]


def _changeset(review: DocumentReview, by: str, entries: BySection) -> Json:
    """Return the content of an approved changeset with these sections' entries, and their doubts as dismissed."""
    # `review.changesets` dates from the start of the review, so add what has been saved on disk since.
    changesets = [*review.changesets, *files.changesets_of(review.name)]
    partly_approved = [file for file in changesets if file.approved_by and file.approved_sections]
    approvers = [name for file in partly_approved for name in _approvers(file)]
    sections = [section for section in review.sections.all if section.number in entries]
    doubts = [objection.finding.message for section in sections for objection in review.doubts(section)]
    return {
        "format": FORMAT,
        "document": review.name,
        "labelled_by": by,
        "approved_by": ", ".join(dict.fromkeys([*approvers, by])),
        **about_of(review.document, review.records),
        "dismissed": list(dict.fromkeys(doubts)),
        "changes": [_entry_to_save(review, entry) for entry in in_order(entries)],
    }


def _approvers(file: ChangesetFile) -> list[str]:
    return (file.approved_by or "").split(", ")


def _entry_to_save(review: DocumentReview, entry: PlacedEntry) -> Json:
    """Return an entry with the label of its section, and with its quote only if a build is sure to find it."""
    content = dict(entry.content)
    if not (entry.text and contains(entry.text, content.get("quote", ""))):
        content.pop("quote", None)
    if "line" not in content and "page" not in content:
        content |= _first_place(review)
    content.pop("section", None)
    if label := review.sections.section_of(entry.text).label:
        content["section"] = label
    return content


def _first_place(review: DocumentReview) -> Json:
    """Return the start of the document, which is cited by entries that have no text, such as repeals."""
    return line_or_page(review.sections.all[0].texts[0].place)


def _edits(review: DocumentReview, by: str, content: Json) -> tuple[files.FileEdit, ...]:
    """Return the edits that save the approval, and that withdraw any other approval of the document."""
    saved = files.changesets_of(review.name)
    approvers_file = next((file for file in saved if file.labelled_by.casefold() == by.casefold()), None)
    path = Path(approvers_file.name) if approvers_file else files.free_changeset_path(review.name, by)
    edits = [files.FileEdit.to(path, dump(with_passages(content, review.records)))]
    edits += [_withdrawal(file) for file in saved if file.approved_by and file is not approvers_file]
    for edit in edits:
        files.require_within_sources(edit.path)
    return tuple(edits)


def _withdrawal(file: ChangesetFile) -> files.FileEdit:
    """Return the edit that removes a file's approval. A file that only records that approval is deleted."""
    unapproved = {key: item for key, item in file.to_json().items() if key not in ("approved_by", "approved_sections")}
    edit = files.FileEdit.to(Path(file.name), dump(unapproved))
    is_by_approver = file.labelled_by.casefold() == PARSER or file.labelled_by in _approvers(file)
    sections = file.approved_sections
    is_all_approved = not sections or all(change.section in sections for change in file.changes)
    if is_by_approver and is_all_approved:
        return replace(edit, after=None)
    ChangesetFile.checked(unapproved, file.name)  # The parser's file is valid only with an approval.
    return edit
