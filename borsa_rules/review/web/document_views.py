"""The views that review one document: a section, an action on it, and the approval of the whole."""

import math
from collections import Counter
from typing import Any, NamedTuple

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from borsa_rules.model.document import Place
from borsa_rules.model.errors import InputError
from borsa_rules.model.grouping import grouped
from borsa_rules.model.record import Nature
from borsa_rules.model.source import Source
from borsa_rules.review.document import approving
from borsa_rules.review.document.entries import PlacedEntry, placed_at
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.review.document.tables import change_tables
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.entry_form import edited, with_same_edit
from borsa_rules.review.web.forms import clean_text, request_json
from borsa_rules.review.web.source_text import images_of

Form = dict[str, Any]


class DocumentRow(NamedTuple):
    name: str
    state: str
    findings: int


def documents_to_review(session: ReviewSession) -> list[DocumentRow]:
    """Return the user's documents that have something to review, with those that need a person first."""
    draft, rows = session.state.draft, []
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


def show_document(session: ReviewSession, name: str) -> ResponseReturnValue:
    return redirect(_next_address(session.review_of(name), after=0))


def show_section(session: ReviewSession, name: str, number: int) -> str:
    review = session.review_of(name)
    section = review.section(number)
    page_numbers = dict.fromkeys(text.place.page for text in section.texts if text.place.page)
    sources = [Source(name, section.language, place=Place(page=page)) for page in page_numbers]
    return render_template(
        "section.html",
        review=review,
        section=section,
        marks=review.marks(section),
        page_numbers=page_numbers,
        pages=images_of(sources, session.state.draft) if request.args.get("view") == "pages" else [],
        tables=change_tables(review, section),
    )


def show_approval(session: ReviewSession, name: str) -> str:
    review = session.review_of(name)
    omitted = grouped(approving.omitted_rules(review), lambda rule: rule.market)
    replaceable = approving.replaceable_notices(review)
    return render_template("approval.html", review=review, section=None, omitted=omitted, replaceable=replaceable)


def act(session: ReviewSession, name: str, number: int) -> dict[str, str]:
    """Run one of `_ACTIONS`, and return the address to show next. A page that is out of date is refused."""
    review, form = session.review_of(name), request_json()
    if form.get("step") != review.step.id:
        raise InputError("The document has changed since this page was shown. Load the page again.")
    action = _ACTIONS.get(str(form.get("action")))
    if action is None:
        raise InputError("The page has no such action.")
    session.signer = clean_text(form.get("name")) or session.signer
    address = action(review, review.section(number), form | {"name": session.signer})
    session.mark_up_to_date(review)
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
    """Return the section's entries with one edited. If `alike` is ticked, edit all in its table or paragraph too."""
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
