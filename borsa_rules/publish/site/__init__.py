"""Writes the static site: one page, its scripts, the data that they show, and images of the cited PDF pages."""

from collections.abc import Mapping
from html import escape
from pathlib import Path
from string import Template

from borsa_rules.history.pack_rules import Json
from borsa_rules.publish.assets import EVALUATOR, copied_files
from borsa_rules.publish.site.data import instrument_limits, script
from borsa_rules.publish.site.evidence import SourceEvidence
from borsa_rules.publish.wording import counted

_HERE = Path(__file__).parent


def site_files(pack: Json, data: Json, evidence: SourceEvidence, edits: Mapping[str, Json]) -> dict[str, bytes]:
    """Return the site's files. `data` comes from `site_data`, and `evidence` covers the sources that `data` cites."""
    sources, excerpts = _with_excerpts(evidence)
    data = data | {
        "sources": sources,
        "edited": {
            sha256: _edit_counts(listing) for sha256, listing in edits.items() if listing["edits"] or listing["against"]
        },
    }
    return {
        "site/index.html": _page(pack, data["findings"]).encode(),
        "site/data.js": script("DATA", data),
        # Kept apart from the data, because it is Borsa's text.
        "site/excerpts.js": script("EXCERPTS", excerpts),
        # These two can be large, and load only when a view asks for them.
        "site/instrument-limits.js": script("INSTRUMENT_LIMITS", instrument_limits(pack)),
        "site/document-edits.js": script("DOCUMENT_EDITS", dict(edits)),
        # The source is a .cjs file so that Node does not load it as an ES module, but browsers need .js.
        "site/evaluator.js": (EVALUATOR / "evaluator.cjs").read_bytes(),
        **copied_files(_HERE / "static", "site", ".js", ".css"),
        **{f"site/{name}": image for name, image in evidence.images.items()},
    }


def _with_excerpts(evidence: SourceEvidence) -> tuple[list[Json], Json]:
    """Return the sources, each with the key of its excerpt if its transcript is at hand, and the excerpts by key."""
    sources, excerpts = [], {}
    for source in evidence.sources:
        if transcript := evidence.transcript(source):
            key = f"{evidence.file(source)[:12]}-{source['line']}"
            if key not in excerpts:
                excerpts[key] = transcript.excerpts([source["line"]])
            sources.append(source | {"excerpt": key})
        else:
            sources.append(source)
    return sources, excerpts


def _edit_counts(listing: Json) -> Json:
    parameters = sum(bool(edit["parameter_change"]) for edit in listing["edits"])
    return {"against": listing["against"], "parameters": parameters, "others": len(listing["edits"]) - parameters}


def _page(pack: Json, findings: list[Json]) -> str:
    summary = counted(len({document["id"] for document in pack["documents"]}), "document")
    if pack["newest"]:
        summary += f" · newest in force from {pack['newest']}"
    count = sum(finding["state"] == "open" for finding in findings)
    badge = f' <span class="count">{count} open</span>' if count else ""
    return Template((_HERE / "index.html").read_text("utf-8")).substitute(held=escape(summary), open_findings=badge)
