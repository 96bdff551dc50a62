"""Creates the Flask application of the review page, and has its views for the overview and for findings.

An action returns the address to show next, under `go`.
Jinja escapes all that the views show, so a document's text can never become markup.
"""

import threading
from collections.abc import Callable
from functools import partial

from flask import Flask, Response, redirect, render_template, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue

from borsa_rules.checker import BorsaRulesError
from borsa_rules.model.catalog import UNITS, catalog, using
from borsa_rules.model.describe import describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.settings import load_catalog
from borsa_rules.publish.notices import page_name, paged_documents
from borsa_rules.publish.sign_off import sign_off_name
from borsa_rules.publish.wording import counted, describe_markets
from borsa_rules.review.choices import choices_for
from borsa_rules.review.document.figures import most_urgent_kind
from borsa_rules.review.effect import restores_old_value
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.settings_entry import Signature
from borsa_rules.review.web import document_views
from borsa_rules.review.web.entry_form import editor_fields
from borsa_rules.review.web.excerpts import excerpts_of
from borsa_rules.review.web.forms import FIELDS, clean_text, parse_entries, request_json
from borsa_rules.review.web.source_text import cells_with_spans, marked_runs
from borsa_rules.review.withheld import withheld_rows

View = Callable[..., ResponseReturnValue]

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# Published pages have inline styles, and must not call this application's routes.
_PUBLISHED_POLICY = f"{_POLICY}; style-src 'self' 'unsafe-inline'; connect-src 'none'"
_MAX_REQUEST_BYTES = 2**20


def create_app(session: ReviewSession, name: str = "") -> Flask:
    """Return the application. `name` is the default for the reviewer's name in the forms."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _MAX_REQUEST_BYTES
    session.signer = name
    _set_up_templates(app, session)
    lock = threading.Lock()
    for method, path, endpoint, view in (
        ("GET", "/", "overview", _show_overview),
        ("GET", "/finding/<name>", "finding", _show_finding),
        ("POST", "/effect", "effect", _show_effect),
        ("POST", "/save", "save", _save),
        ("POST", "/undo", "undo", _undo),
        ("POST", "/build", "build", _build),
        ("GET", "/document/<name>", "document", document_views.show_document),
        ("GET", "/document/<name>/<int:number>", "section", document_views.show_section),
        ("GET", "/document/<name>/approval", "approval", document_views.show_approval),
        ("POST", "/document/<name>/<int:number>", "act", document_views.act),
    ):
        app.add_url_rule(path, endpoint, partial(_run_view, view, session, lock), methods=[method])
    app.add_url_rule("/published/<path:name>", "published", partial(_send_published, session))
    app.after_request(_add_security_headers)
    return app


def _set_up_templates(app: Flask, session: ReviewSession) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.tests["approved"] = lambda section, review: review.is_approved(section)
    app.jinja_env.tests["restored"] = restores_old_value
    app.jinja_env.globals.update(
        review_session=session,  # Flask keeps the name `session` for its cookie.
        FIELDS=FIELDS,
        Signature=Signature,
        cells_with_spans=cells_with_spans,
        completions=_completions,
        counted=counted,
        describe_markets=describe_markets,
        describe_outcome=describe_outcome,
        describe_parameter=describe_parameter,
        describe_scope=describe_scope,
        editor_fields=editor_fields,
        marked_runs=marked_runs,
        most_urgent_kind=most_urgent_kind,
    )


def _run_view(view: View, session: ReviewSession, lock: threading.Lock, **arguments: str) -> ResponseReturnValue:
    """Run a view under the lock and with the user's catalogue, and show bad input as an error message."""
    with lock:
        try:
            # Each request has a thread of its own, which starts with the package's catalogue.
            with using(load_catalog(session.paths)):
                return view(session, **arguments)
        except (InputError, BorsaRulesError) as error:
            if request.method == "POST":
                return {"error": str(error)}
            with using(session.state.settings.catalog):
                return render_template("error.html", error=str(error))


def _show_overview(session: ReviewSession) -> str:
    session.refresh()
    documents = document_views.documents_to_review(session)
    return render_template("overview.html", pages=_published_pages(session), documents=documents)


def _show_finding(session: ReviewSession, name: str) -> ResponseReturnValue:
    session.refresh()
    state = session.state
    finding = state.open_findings_by_id.get(name)
    if finding is None:
        return redirect(url_for("overview"))
    return render_template(
        "finding.html",
        finding=finding,
        excerpts=excerpts_of(finding, state),
        withheld=withheld_rows(finding, state),
        document=state.document_of(finding),
        choices=choices_for(finding, state),
    )


def _send_published(session: ReviewSession, name: str) -> Response:
    response = send_from_directory(session.options.out.absolute(), name)
    response.headers["Content-Security-Policy"] = _PUBLISHED_POLICY
    return response


def _show_effect(session: ReviewSession) -> dict[str, str]:
    form = request_json()
    entries = parse_entries(form.get("entries"))
    effect, receipt = session.try_entries(entries)
    still_open = session.state.open_findings_by_id.keys() - {finding.id for finding in effect.settled}
    stays_open = str(form.get("finding")) in still_open
    html = render_template("effect.html", effect=effect, entries=entries, stays_open=stays_open)
    return {"html": html, "receipt": receipt}


def _save(session: ReviewSession) -> dict[str, str]:
    form = request_json()
    signature = Signature(clean_text(form.get("reason")), clean_text(form.get("name")))
    open_before = list(session.state.open_findings_by_id)
    session.save(parse_entries(form.get("entries")), signature, str(form.get("receipt")))
    session.signer = signature.labelled_by
    # The next finding has moved up into the position of the one that was settled.
    position = open_before.index(form["finding"]) if form.get("finding") in open_before else 0
    open_now = list(session.state.open_findings_by_id)
    return _go_to_first(open_now[position:] or open_now)


def _undo(session: ReviewSession) -> dict[str, str]:
    open_before = session.state.open_findings_by_id
    session.undo()
    return _go_to_first([name for name in session.state.open_findings_by_id if name not in open_before])


def _build(session: ReviewSession) -> dict[str, str]:
    session.build()
    return {"go": url_for("overview")}


def _published_pages(session: ReviewSession) -> dict[str, str]:
    """Return the paths of the published pages on the user's documents, by title."""
    state = session.state
    available = {record.identity.id for record in state.records if record.sha256 in state.originals.files}
    names = [document["id"] for document in paged_documents(state.pack) if document["id"] in available]
    pages = {name: f"{page_name(name)}.html" for name in names}
    pages |= {f"Sign-off of {name}": sign_off_name(name) for name in names}
    pages |= {"All rules and changes": "site/index.html"}
    return {title: page for title, page in pages.items() if (session.options.out / page).is_file()}


def _go_to_first(finding_ids: list[str]) -> dict[str, str]:
    return {"go": url_for("finding", name=finding_ids[0]) if finding_ids else url_for("overview")}


def _completions() -> dict[str, dict[str, str]]:
    """Return the autocomplete lists for the form fields, with the meaning of each item."""
    named = {fact: entry for fact, entry in catalog().facts.items() if entry["type"] == "name"}
    return {
        "parameters": {name: parameter.meaning for name, parameter in catalog().parameters.items()},
        "facts": {fact: entry["meaning"] for fact, entry in named.items()},
        "cases": {f"{fact}={name}": label for fact, entry in named.items() for name, label in entry["values"].items()},
        "units": dict.fromkeys(UNITS, ""),
    }


def _add_security_headers(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers.update(
        {"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
    )
    return response
