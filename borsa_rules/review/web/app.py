"""The page's routes. Jinja escapes all that they show, so a document's text stays text."""

import threading
from collections.abc import Callable
from functools import wraps

from flask import Flask, Response, redirect, render_template, request, send_from_directory, url_for
from flask.typing import ResponseReturnValue

from borsa_rules.checker import BorsaRulesError
from borsa_rules.model.catalog import UNITS, catalog, using
from borsa_rules.model.errors import InputError
from borsa_rules.pipeline.settings import load_catalog
from borsa_rules.publish.notices import page_name, paged_documents
from borsa_rules.publish.sign_off import sign_off_name
from borsa_rules.publish.wording import counted
from borsa_rules.review.choices import choices_for
from borsa_rules.review.entry import Signature
from borsa_rules.review.held import held_rows
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.document import Signer, add_document_routes, documents_at_hand, sent_json
from borsa_rules.review.web.forms import FIELDS, parse_entries, tidy
from borsa_rules.review.web.passages import sides_of

_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# Published pages have their styles within them, and no business with this page's routes.
_PUBLISHED_POLICY = f"{_POLICY}; style-src 'self' 'unsafe-inline'; connect-src 'none'"
_LARGEST_REQUEST = 2**20


def create_app(sitting: ReviewSession, name: str = "") -> Flask:
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = _LARGEST_REQUEST
    app.jinja_env.globals.update(
        counted=counted, FIELDS=FIELDS, Signature=Signature, sitting=sitting, catalogue_choices=_choices
    )
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    views = _Views(sitting, name)
    app.get("/")(views.in_turn(views.overview))
    app.get("/finding/<name>")(views.in_turn(views.finding))
    app.get("/published/<path:name>")(views.published)
    for action in (views.effect, views.save, views.undo, views.build):
        app.post(f"/{action.__name__}")(views.in_turn(action))
    add_document_routes(app, sitting, views.in_turn, views.signer)
    app.after_request(_secured)
    return app


class _Views:
    def __init__(self, sitting: ReviewSession, name: str) -> None:
        self._sitting, self.signer = sitting, Signer(name)
        self._turn = threading.Lock()

    def in_turn(self, view: Callable[..., ResponseReturnValue]) -> Callable[..., ResponseReturnValue]:
        @wraps(view)
        def answer(**arguments: str) -> ResponseReturnValue:
            with self._turn:
                try:
                    with using(load_catalog(self._sitting.paths)):
                        return view(**arguments)
                except (InputError, BorsaRulesError) as error:
                    if request.method == "POST":
                        return {"error": str(error)}
                    return render_template("trouble.html", error=str(error))

        return answer

    def overview(self) -> str:
        sitting = self._sitting
        sitting.refresh()
        at_hand = {
            record.identity.id
            for record in sitting.standing.records
            if record.sha256 in sitting.standing.originals.paths
        }
        names = [document["id"] for document in paged_documents(sitting.standing.pack) if document["id"] in at_hand]
        pages = {name: f"{page_name(name)}.html" for name in names}
        pages |= {f"Sign-off of {name}": sign_off_name(name) for name in names}
        pages |= {"All rules and changes": "site/index.html"}
        pages = {title: page for title, page in pages.items() if (sitting.options.out / page).is_file()}
        return render_template("overview.html", pages=pages, documents=documents_at_hand(sitting))

    def finding(self, name: str) -> ResponseReturnValue:
        self._sitting.refresh()
        standing = self._sitting.standing
        finding = next((finding for finding in standing.open_findings if finding.id == name), None)
        if finding is None:
            return redirect(url_for("overview"))
        return render_template(
            "finding.html",
            finding=finding,
            sides=sides_of(finding, standing),
            held=held_rows(finding, standing),
            document=finding.sources[0].document if finding.sources and standing.record(finding.sources[0]) else None,
            options=choices_for(finding, standing),
            choices=_choices(),
            name=self.signer.name,
        )

    def published(self, name: str) -> Response:
        response = send_from_directory(self._sitting.options.out.absolute(), name)
        response.headers["Content-Security-Policy"] = _PUBLISHED_POLICY
        return response

    def effect(self) -> dict[str, str]:
        sent = sent_json()
        entries = parse_entries(sent.get("entries"))
        effect, receipt = self._sitting.attempt(entries)
        stays = any(finding.id == sent.get("finding") for finding in self._sitting.standing.open_findings)
        stays = stays and all(finding.id != sent.get("finding") for finding in effect.settled)
        return {"html": render_template("effect.html", effect=effect, entries=entries, stays=stays), "receipt": receipt}

    def save(self) -> dict[str, str]:
        sent = sent_json()
        signature = Signature(tidy(sent.get("reason")), tidy(sent.get("name")))
        names = [finding.id for finding in self._sitting.standing.open_findings]
        self._sitting.save(parse_entries(sent.get("entries")), signature, str(sent.get("receipt")))
        self.signer.name = signature.labelled_by
        # The next finding has moved up into the place of this one.
        place = names.index(sent["finding"]) if sent.get("finding") in names else 0
        left = self._sitting.standing.open_findings
        following = left[place:] or left
        return {"go": url_for("finding", name=following[0].id) if following else url_for("overview")}

    def undo(self) -> dict[str, str]:
        before = {finding.id for finding in self._sitting.standing.open_findings}
        self._sitting.undo()
        back = [finding for finding in self._sitting.standing.open_findings if finding.id not in before]
        return {"go": url_for("finding", name=back[0].id) if back else url_for("overview")}

    def build(self) -> dict[str, str]:
        self._sitting.build()
        return {"go": url_for("overview")}


def _choices() -> dict[str, dict[str, str]]:
    """What the fields offer as one types, each with its meaning."""
    named = {fact: entry for fact, entry in catalog().facts.items() if entry["type"] == "name"}
    return {
        "parameters": {name: parameter.meaning for name, parameter in catalog().parameters.items()},
        "facts": {fact: entry["meaning"] for fact, entry in named.items()},
        "cases": {f"{fact}={name}": label for fact, entry in named.items() for name, label in entry["values"].items()},
        "units": dict.fromkeys(UNITS, ""),
    }


def _secured(response: Response) -> Response:
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers.update(
        {"Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}
    )
    return response
