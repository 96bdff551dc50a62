"""Creates the Flask application of the review page, and has its views for the overview and for findings.

Jinja escapes all that the views show, so a document's text can never become markup.
"""

import threading
from collections.abc import Callable
from functools import wraps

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
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.settings_entry import Signature
from borsa_rules.review.web.document_views import DocumentViews, Signer, documents_to_review
from borsa_rules.review.web.entry_form import editor_fields
from borsa_rules.review.web.excerpts import excerpts_of
from borsa_rules.review.web.forms import FIELDS, clean_text, parse_entries, request_json
from borsa_rules.review.withheld import withheld_rows

View = Callable[..., ResponseReturnValue]

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# Published pages have inline styles, and must not call this application's routes.
_PUBLISHED_POLICY = f"{_POLICY}; style-src 'self' 'unsafe-inline'; connect-src 'none'"
_MAX_REQUEST_BYTES = 2**20


def create_app(session: ReviewSession, name: str = "") -> Flask:
    """Return the application. `name` is offered as the name of the person who decides."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _MAX_REQUEST_BYTES
    signer = Signer(name)
    _set_up_templates(app, session, signer)
    views, document_views = _FindingViews(session, signer), DocumentViews(session, signer)
    lock = threading.Lock()
    for method, path, view in (
        ("GET", "/", views.overview),
        ("GET", "/finding/<name>", views.finding),
        ("POST", "/effect", views.effect),
        ("POST", "/save", views.save),
        ("POST", "/undo", views.undo),
        ("POST", "/build", views.build),
        ("GET", "/document/<name>", document_views.document),
        ("GET", "/document/<name>/<int:number>", document_views.section),
        ("GET", "/document/<name>/approval", document_views.approval),
        ("POST", "/document/<name>/<int:number>", document_views.act),
    ):
        app.add_url_rule(path, view_func=_in_session(view, session, lock), methods=[method])
    app.add_url_rule("/published/<path:name>", view_func=views.published)
    app.after_request(_add_security_headers)
    return app


def _set_up_templates(app: Flask, session: ReviewSession, signer: Signer) -> None:
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.tests["approved"] = lambda section, review: review.is_approved(section)
    app.jinja_env.globals.update(
        review_session=session,  # Flask keeps the name `session` for its cookie.
        signer=signer,
        FIELDS=FIELDS,
        Signature=Signature,
        counted=counted,
        describe_markets=describe_markets,
        describe_outcome=describe_outcome,
        describe_parameter=describe_parameter,
        describe_scope=describe_scope,
        editor_fields=editor_fields,
        completions=_completions,
    )


def _in_session(view: View, session: ReviewSession, lock: threading.Lock) -> View:
    """Wrap a view so that it runs alone, with the user's catalogue, and shows bad input as a message."""

    @wraps(view)
    def wrapped(**arguments: str) -> ResponseReturnValue:
        with lock:
            try:
                # Each request has a thread of its own, which starts with the package's catalogue.
                with using(load_catalog(session.paths)):
                    return view(**arguments)
            except (InputError, BorsaRulesError) as error:
                if request.method == "POST":
                    return {"error": str(error)}
                with using(session.current.settings.catalog):
                    return render_template("error.html", error=str(error))

    return wrapped


class _FindingViews:
    """The overview and the pages for single findings. An action returns the address to show next, under `go`."""

    def __init__(self, session: ReviewSession, signer: Signer) -> None:
        self._session, self._signer = session, signer

    def overview(self) -> str:
        self._session.refresh()
        documents = documents_to_review(self._session)
        return render_template("overview.html", pages=self._published_pages(), documents=documents)

    def finding(self, name: str) -> ResponseReturnValue:
        self._session.refresh()
        state = self._session.state
        finding = next((finding for finding in state.open_findings if finding.id == name), None)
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

    def published(self, name: str) -> Response:
        response = send_from_directory(self._session.options.out.absolute(), name)
        response.headers["Content-Security-Policy"] = _PUBLISHED_POLICY
        return response

    def effect(self) -> dict[str, str]:
        form = request_json()
        entries = parse_entries(form.get("entries"))
        effect, receipt = self._session.try_entries(entries)
        settled_ids = [finding.id for finding in effect.settled]
        stays_open = form.get("finding") in self._open_ids() and form.get("finding") not in settled_ids
        html = render_template("effect.html", effect=effect, entries=entries, stays_open=stays_open)
        return {"html": html, "receipt": receipt}

    def save(self) -> dict[str, str]:
        form = request_json()
        signature = Signature(clean_text(form.get("reason")), clean_text(form.get("name")))
        open_before = self._open_ids()
        self._session.save(parse_entries(form.get("entries")), signature, str(form.get("receipt")))
        self._signer.name = signature.labelled_by
        # The next finding has moved up into the position of the one that was settled.
        position = open_before.index(form["finding"]) if form.get("finding") in open_before else 0
        return _go_to_first(self._open_ids()[position:] or self._open_ids())

    def undo(self) -> dict[str, str]:
        open_before = self._open_ids()
        self._session.undo()
        return _go_to_first([finding_id for finding_id in self._open_ids() if finding_id not in open_before])

    def build(self) -> dict[str, str]:
        self._session.build()
        return {"go": url_for("overview")}

    def _open_ids(self) -> list[str]:
        return [finding.id for finding in self._session.state.open_findings]

    def _published_pages(self) -> dict[str, str]:
        """Return the paths of the published pages on the user's documents, by title."""
        state = self._session.state
        available = {record.identity.id for record in state.records if record.sha256 in state.originals.paths}
        names = [document["id"] for document in paged_documents(state.pack) if document["id"] in available]
        pages = {name: f"{page_name(name)}.html" for name in names}
        pages |= {f"Sign-off of {name}": sign_off_name(name) for name in names}
        pages |= {"All rules and changes": "site/index.html"}
        return {title: page for title, page in pages.items() if (self._session.options.out / page).is_file()}


def _go_to_first(finding_ids: list[str]) -> dict[str, str]:
    return {"go": url_for("finding", name=finding_ids[0]) if finding_ids else url_for("overview")}


def _completions() -> dict[str, dict[str, str]]:
    """Return the lists that the fields suggest from as one types, with the meaning of each item."""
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
