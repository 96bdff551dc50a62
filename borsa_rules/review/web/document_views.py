"""The views that review one document: a section, an action on it, and the approval of the whole."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Nature
from borsa_rules.model.statement import Statement
from borsa_rules.review.document import approving
from borsa_rules.review.document.entries import PlacedEntry, placed_at
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.review.document.tables import change_tables
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.document_text import page_views, shown_blocks
from borsa_rules.review.web.entry_form import edited, with_same_edit
from borsa_rules.review.web.forms import clean_text, request_json

Form = dict[str, Any]


@dataclass
class Signer:
    """The name that the page last saved under, which it offers again."""

    name: str


class DocumentRow(NamedTuple):
    name: str
    state: str
    findings: int


def documents_to_review(session: ReviewSession) -> list[DocumentRow]:
    """Return the user's documents that have something to review, with those that need a person first."""
    draft, rows = session.current.draft, []
    open_counts = Counter(finding.sources[0].document for finding in session.state.open_findings if finding.sources)
    for name in dict.fromkeys(record.identity.id for record in draft.readings.records):
        document = draft.assembly.documents[name]
        if document.approved:
            rows.append(DocumentRow(name, "approved", open_counts[name]))
        elif open_counts[name]:
            rows.append(DocumentRow(name, "needs a person", open_counts[name]))
        elif document.identity.nature == Nature.GENERAL:
            rows.append(DocumentRow(name, "not approved", 0))
    return sorted(rows, key=lambda row: (not row.findings, row.state == "approved"))


class DocumentViews:
    def __init__(self, session: ReviewSession, signer: Signer) -> None:
        self._session, self._signer = session, signer

    def document(self, name: str) -> ResponseReturnValue:
        return redirect(_next_address(self._session.review_of(name), after=0))

    def section(self, name: str, number: int) -> str:
        review = self._session.review_of(name)
        section = review.section(number)
        has_pages = any(text.place.page for text in section.texts)
        return render_template(
            "section.html",
            review=review,
            section=section,
            blocks=shown_blocks(review, section),
            has_pages=has_pages,
            pages=page_views(review, section) if has_pages and request.args.get("view") == "pages" else None,
            tables=change_tables(review, section),
        )

    def approval(self, name: str) -> str:
        review = self._session.review_of(name)
        omitted: dict[str, list[Statement]] = {}
        for rule in approving.omitted_rules(review):
            omitted.setdefault(rule.market, []).append(rule)
        replaceable = approving.replaceable_notices(review)
        return render_template("approval.html", review=review, section=None, omitted=omitted, replaceable=replaceable)

    def act(self, name: str, number: int) -> dict[str, str]:
        """Run one of `_ACTIONS`, and return the address to show next. A page that is out of date is refused."""
        review, form = self._session.review_of(name), request_json()
        if form.get("step") != review.step.id:
            raise InputError("The document has changed since this page was shown. Load the page again.")
        action = _ACTIONS.get(str(form.get("action")))
        if action is None:
            raise InputError("The page has no such action.")
        self._signer.name = clean_text(form.get("name")) or self._signer.name
        address = action(review, review.section(number), form | {"name": self._signer.name})
        self._session.mark_up_to_date(review)
        return {"go": address}


def _address(review: DocumentReview, section: ReviewSection, focus: str | None = None) -> str:
    return url_for("section", name=review.name, number=section.number, focus=focus)


def _next_address(review: DocumentReview, after: int) -> str:
    """Return the address of the next section to check, or else of the page that approves the whole."""
    waiting = review.sections_waiting()
    following = [section for section in waiting if section.number > after] or waiting
    return _address(review, following[0]) if following else url_for("approval", name=review.name)


def _take(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    review.take(section, str(form.get("author")), clean_text(form.get("parameter")) or None)
    return _address(review, section)


def _save_entry(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    if clean_text(form.get("index")):
        index = _entry_index(form, len(review.entries(section)))
        entries = _with_entry_edited(review, section, index, form)
    else:
        index = len(review.entries(section))
        entries = [*review.entries(section), _new_entry(review, section, form)]
    review.set_entries({section.number: tuple(entries)})
    return _address(review, section, f"entry-{index}")


def _with_entry_edited(review: DocumentReview, section: ReviewSection, index: int, form: Form) -> list[PlacedEntry]:
    """Return the section's entries with one edited, and with `alike` the rest of its table or paragraph too."""
    entries = list(review.entries(section))
    before, after = entries[index], edited(entries[index], form)
    if form.get("alike"):
        block = review.sections.block_of(before.text)
        for position, entry in enumerate(entries):
            if review.sections.block_of(entry.text) is block:
                entries[position] = with_same_edit(entry, before, after)
    entries[index] = after
    return entries


def _new_entry(review: DocumentReview, section: ReviewSection, form: Form) -> PlacedEntry:
    texts = {str(review.sections.text_numbers[text]): text for text in section.texts}
    text = texts.get(clean_text(form.get("text")), section.texts[0])
    # It ranks last, so that it wins over the authors' entries.
    blank = PlacedEntry({"quote": clean_text(form.get("quote"))}, text=None, rank=math.inf)
    return placed_at(edited(blank, form), text, review.sections)


def _remove(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    entries = list(review.entries(section))
    index = _entry_index(form, len(entries))
    del entries[index]
    review.set_entries({section.number: tuple(entries)})
    return _address(review, section, f"entry-{min(index, len(entries) - 1)}")


def _approve_section(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    approving.approve_section(review, section, form["name"])
    return _next_address(review, section.number)


def _change_nothing(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    review.set_entries(dict.fromkeys(review.step.entries, ()))
    return url_for("approval", name=review.name)


def _approve_whole(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    replaces = [name for name in approving.replaceable_notices(review) if form.get(f"replaces {name}")]
    approving.approve_whole(review, form["name"], replaces, repeal_omitted=form.get("omitted") == "repeal")
    return url_for("approval", name=review.name)


def _undo(review: DocumentReview, section: ReviewSection, form: Form) -> str:
    changed = review.undo()
    return _address(review, changed) if changed else url_for("approval", name=review.name)


_ACTIONS = {
    "take": _take,
    "save": _save_entry,
    "remove": _remove,
    "approve": _approve_section,
    "change-nothing": _change_nothing,
    "approve-whole": _approve_whole,
    "undo": _undo,
}


def _entry_index(form: Form, count: int) -> int:
    if clean_text(form.get("index")) not in map(str, range(count)):
        raise InputError("This section has no such change.")
    return int(clean_text(form["index"]))
