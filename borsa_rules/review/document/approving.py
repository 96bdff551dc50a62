"""Approves a section or the whole of a document under review, and saves that as a changeset."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from borsa_rules.model.changeset import PARSER, Changeset
from borsa_rules.model.changeset_file import FORMAT, ChangesetFile
from borsa_rules.model.edition import Edition
from borsa_rules.model.errors import InputError
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.entries import Json, described, with_passages
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.document.entries import PlacedEntry
from borsa_rules.review.document.review import BySection, DocumentReview, in_order, statements_of
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.validate.omissions import omissions


def approve_section(review: DocumentReview, section: ReviewSection, by: str) -> None:
    """A Guide's approved sections are saved at once. A Notice is published whole, so it is saved only whole."""
    _require_sound(review, [section], by)
    progress = review.progress
    approved = {**progress.approved, section.number: review.entries(section)}
    labels = _approved_labels(review, approved) if review.identity.whole and not progress.is_whole else []
    saved = [one for one in review.sections.all if one.label in labels]
    content = _content(review, by, {one.number: approved[one.number] for one in saved}, saved)
    edits = _edits(review, by, content | {"approved_sections": labels}) if labels else ()
    review.advance(replace(progress, approved=approved, edits=edits))


def approve_whole(review: DocumentReview, by: str, replaces: Sequence[str], *, repeal_omitted: bool) -> None:
    _require_sound(review, review.sections.all, by)
    if strangers := [name for name in replaces if name not in replaceable(review)]:
        raise InputError(f"{review.name} does not cite {strangers[0]}")
    entries = review.progress.entries
    content = _content(review, by, entries, review.sections.all) | {"replaces": list(replaces)}
    if repeal_omitted:
        content["changes"] = [*(_repeal(review, rule) for rule in omitted_rules(review)), *content["changes"]]
    edits = _edits(review, by, content)
    # Only a whole approval can replace a Notice, and so clash with the other changesets.
    Settings.load([], unsaved={edit.path: edit.after.decode() for edit in edits if edit.after})
    review.advance(replace(review.progress, approved=entries, is_whole=True, edits=edits))


def omitted_rules(review: DocumentReview) -> list[Statement]:
    """Return a stand-in for each rule that the last edition had, and that the person's version lacks."""
    edition = Edition(review.identity, tuple(statements_of(in_order(review.progress.entries))))
    return [rule for objection in omissions(edition, review.history) for rule in objection.swaps["it"].removed]


def replaceable(review: DocumentReview) -> dict[str, bool]:
    """Return the Notices that the document may replace, each with whether its first author says that it does."""
    document = review.document
    objections = document.parser.objections if document.parser else ()
    cited = {name: objection.replaces for objection in objections for name in objection.cited}
    authors = document.approved or document.others
    cited |= {name: False for author in authors for name in author.replaces}
    return {name: name in authors[0].replaces if authors else guess for name, guess in cited.items()}


def _require_sound(review: DocumentReview, sections: Sequence[ReviewSection], by: str) -> None:
    if not by or by.casefold() == PARSER:
        raise InputError("Give your name, to say who approves it.")
    for section in sections:
        if problem := next((entry.problem for entry in review.entries(section) if entry.problem), None):
            raise InputError(f"A change under “{section.title}” cannot be saved. {problem}")


def _approved_labels(review: DocumentReview, approved: BySection) -> list[str]:
    """A label takes in its subsections, and may recur, so it is approved only once all that it covers are."""
    labels = dict.fromkeys(one.label for one in review.sections.all if one.label and one.number in approved)
    known = {section.section for record in review.records for section in record.sections}
    return [
        label
        for label in labels
        if label in known
        and all(
            one.number in approved for one in review.sections.all if _covers(label, one) and review.needs_a_look(one)
        )
    ]


def _covers(label: str, section: ReviewSection) -> bool:
    return Changeset("", "", (), approved_by="", approved_sections=(label,)).approves(section.label)


def _content(review: DocumentReview, by: str, entries: BySection, sections: Sequence[ReviewSection]) -> Json:
    earlier = [file.approved_by for file in review.files if file.approved_by and file.approved_sections]
    doubts = [objection.finding.message for section in sections for objection in review.doubts(section)]
    return {
        "format": FORMAT,
        "document": review.name,
        "labelled_by": by,
        "approved_by": ", ".join(dict.fromkeys([*(name for names in earlier for name in names.split(", ")), by])),
        **described(review.document, review.records),
        "dismissed": list(dict.fromkeys(doubts)),
        "changes": [_saved(review, entry) for entry in in_order(entries)],
    }


def _saved(review: DocumentReview, entry: PlacedEntry) -> Json:
    """Return an entry with the label of its section, and with its quote only if a build is sure to find it."""
    content, text = dict(entry.content), entry.text
    forms = ["".join(form.split()) for form in (text.live, text.printed)] if text else []
    if not any("".join(content.get("quote", "").split()) in form for form in forms):
        content.pop("quote", None)
    content.pop("section", None)
    label = review.sections.section_of(text).label
    place = {} if "line" in content or "page" in content else _first_place(review)
    return content | place | ({"section": label} if label else {})


def _repeal(review: DocumentReview, rule: Statement) -> Json:
    facts = {"market": rule.market, **rule.scope.to_json()}
    entry = {"parameter": rule.parameter, "facts": facts, "value": "unknown", "from": str(rule.effective)}
    return entry | ({"adjusts": rule.adjusts} if rule.adjusts else {}) | _first_place(review)


def _first_place(review: DocumentReview) -> Json:
    """No words of a Guide say what it omits, so such an entry cites its start."""
    place = review.sections.all[0].texts[0].place
    return {"line": place.line} if place.line else {"page": place.page or 1}


def _edits(review: DocumentReview, by: str, content: Json) -> tuple[files.FileEdit, ...]:
    """Return the edits that save the approval, and that withdraw any other approval of the document."""
    saved = files.changesets_of(review.name)
    own = next((file for file in saved if file.labelled_by.casefold() == by.casefold()), None)
    path = Path(own.name) if own else files.free_changeset_path(review.name, by)
    edits = [files.FileEdit.to(path, dump(with_passages(content, review.records)))]
    edits += [_withdrawn(file) for file in saved if file.approved_by and file is not own]
    for edit in edits:
        files.require_within_sources(edit.path)
    return tuple(edits)


def _withdrawn(file: ChangesetFile) -> files.FileEdit:
    """Another reader's list stays as theirs. A file that held only an approval goes, as the new one repeats it."""
    kept = {key: item for key, item in file.to_json().items() if key not in ("approved_by", "approved_sections")}
    edit = files.FileEdit.to(Path(file.name), dump(kept))
    is_an_approvers = file.labelled_by in (PARSER, *(file.approved_by or "").split(", "))
    is_all_approved = not file.approved_sections or all(one.section in file.approved_sections for one in file.changes)
    return replace(edit, after=None) if is_an_approvers and is_all_approved else edit
