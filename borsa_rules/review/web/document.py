"""The routes that review one document: a section, an action on it, and the approval of the whole."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from flask import Flask, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Nature
from borsa_rules.publish.wording import describe_markets
from borsa_rules.review.document import approving
from borsa_rules.review.document.entries import PlacedEntry, at_text
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.document.sections import ReviewSection
from borsa_rules.review.document.tables import change_tables
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.document_text import page_views, shown_blocks
from borsa_rules.review.web.entry_form import edited, edited_alike, fields_of
from borsa_rules.review.web.forms import tidy

View = Callable[..., ResponseReturnValue]


@dataclass
class Signer:
    """The name that the page last saved under, which it offers again."""

    name: str


class DocumentRow(NamedTuple):
    name: str
    state: str
    findings: int


def documents_at_hand(sitting: ReviewSession) -> list[DocumentRow]:
    """Return the documents that there is something to review in, with those that need a person first."""
    drafted, rows = sitting.drafted, []
    for name in dict.fromkeys(record.identity.id for record in drafted.readings.records):
        document = drafted.assembly.documents[name]
        findings = sum(one.sources[0].document == name for one in sitting.standing.open_findings if one.sources)
        state = "approved" if document.approved else "needs a person" if findings else "not approved"
        if findings or document.approved or document.identity.nature == Nature.GENERAL:
            rows.append(DocumentRow(name, state, findings))
    return sorted(rows, key=lambda row: (not row.findings, row.state == "approved"))


def add_document_routes(app: Flask, sitting: ReviewSession, in_turn: Callable[[View], View], signer: Signer) -> None:
    views = _DocumentViews(sitting, signer)
    app.get("/document/<name>")(in_turn(views.document))
    app.get("/document/<name>/<int:number>")(in_turn(views.section))
    app.get("/document/<name>/approval")(in_turn(views.approval))
    app.post("/document/<name>/<int:number>")(in_turn(views.act))
    app.jinja_env.tests["approved"] = lambda section, review: review.is_approved(section)
    app.jinja_env.globals.update(
        describe_outcome=describe_outcome,
        describe_parameter=describe_parameter,
        describe_scope=describe_scope,
        describe_markets=describe_markets,
        entry_fields=fields_of,
        signer=signer,
    )


class _DocumentViews:
    def __init__(self, sitting: ReviewSession, signer: Signer) -> None:
        self._sitting, self._signer = sitting, signer

    def document(self, name: str) -> ResponseReturnValue:
        return redirect(_next_address(self._sitting.review_of(name), 0))

    def section(self, name: str, number: int) -> str:
        review = self._sitting.review_of(name)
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
        review = self._sitting.review_of(name)
        omitted: dict[str, list[Any]] = {}
        for rule in approving.omitted_rules(review):
            omitted.setdefault(rule.market, []).append(rule)
        return render_template(
            "approval.html", review=review, section=None, omitted=omitted, replaceable=approving.replaceable(review)
        )

    def act(self, name: str, number: int) -> dict[str, str]:
        """Do one thing, and return the address to show next. An action on a page that is out of date is refused."""
        review, sent = self._sitting.review_of(name), sent_json()
        if sent.get("step") != review.step:
            raise InputError("The document has changed since this page was shown. Load the page again.")
        action = _ACTIONS.get(str(sent.get("action")))
        if action is None:
            raise InputError("The page has no such action.")
        self._signer.name = tidy(sent.get("name")) or self._signer.name
        address = action(review, review.section(number), sent | {"name": self._signer.name})
        self._sitting.keep(review)
        return {"go": address}


def sent_json() -> dict[str, Any]:
    sent = request.get_json(silent=True)
    if not isinstance(sent, dict):
        raise InputError("The request is not a JSON object.")
    return sent


def _address(review: DocumentReview, section: ReviewSection, focus: str | None = None) -> str:
    return url_for("section", name=review.name, number=section.number, focus=focus)


def _next_address(review: DocumentReview, after: int) -> str:
    """Return the next section that still needs a look, or the page that approves the whole."""
    waiting = [one for one in review.sections.all if not review.is_approved(one) and review.needs_a_look(one)]
    following = [one for one in waiting if one.number > after] or waiting
    return _address(review, following[0]) if following else url_for("approval", name=review.name)


def _take(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    review.take(section, str(sent.get("author")), tidy(sent.get("parameter")) or None)
    return _address(review, section)


def _save_entry(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    entries = list(review.entries(section))
    index = _index(sent, len(entries)) if tidy(sent.get("index")) else len(entries)
    if index < len(entries):
        before, after = entries[index], edited(entries[index], sent)
        block = review.sections.block_of(before.text)
        alike = [one for one in entries if sent.get("alike") and review.sections.block_of(one.text) is block]
        entries = [edited_alike(one, before, after) if one in alike else one for one in entries]
        entries[index] = after
    else:
        texts = {str(review.sections.numbers[text]): text for text in section.texts}
        text = texts.get(tidy(sent.get("text")), section.texts[0])
        quote = {"quote": quoted} if (quoted := tidy(sent.get("quote"))) else {}
        entries.append(at_text(edited(PlacedEntry(quote, None, math.inf), sent), text, review.sections))
    review.change({section.number: tuple(entries)})
    return _address(review, section, f"entry-{index}")


def _remove(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    entries = list(review.entries(section))
    index = _index(sent, len(entries))
    del entries[index]
    review.change({section.number: tuple(entries)})
    return _address(review, section, f"entry-{min(index, len(entries) - 1)}")


def _approve_section(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    approving.approve_section(review, section, sent["name"])
    return _next_address(review, section.number)


def _change_nothing(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    review.change({one.number: () for one in review.sections.all})
    return url_for("approval", name=review.name)


def _approve_whole(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    replaces = [name for name in approving.replaceable(review) if sent.get(f"replaces {name}")]
    approving.approve_whole(review, sent["name"], replaces, repeal_omitted=sent.get("omitted") == "repeal")
    return url_for("approval", name=review.name)


def _undo(review: DocumentReview, section: ReviewSection, sent: dict[str, Any]) -> str:
    touched = review.undo()
    return _address(review, touched) if touched else url_for("approval", name=review.name)


_ACTIONS = {
    "take": _take,
    "save": _save_entry,
    "remove": _remove,
    "approve": _approve_section,
    "change-nothing": _change_nothing,
    "approve-whole": _approve_whole,
    "undo": _undo,
}


def _index(sent: dict[str, Any], count: int) -> int:
    if tidy(sent.get("index")) not in map(str, range(count)):
        raise InputError("This section has no such change.")
    return int(tidy(sent["index"]))
