"""The static site: one page, its scripts, the data that they show, and images of the cited PDF pages."""

from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from string import Template

from borsa_rules.history.change import Change
from borsa_rules.history.pack_rules import Json
from borsa_rules.publish.assets import EVALUATOR, copies
from borsa_rules.publish.site.data import SourceList, instrument_limits, script, site_data
from borsa_rules.publish.wording import counted

_HERE = Path(__file__).parent


def site_files(
    pack: Json,
    changes: Sequence[tuple[Change, Json]],
    findings: list[Json],
    coverage: list[Json],
    pdfs: Mapping[str, Path],
    edits: Mapping[str, Json],
) -> dict[str, bytes]:
    """Each change comes with its JSON."""
    sources = SourceList()
    data = site_data(pack, changes, findings, coverage, sources)
    images, illustrated = _illustrated(sources.all, pack, pdfs)
    data |= {
        "sources": illustrated,
        "edited": {
            sha256: _edit_counts(listed) for sha256, listed in edits.items() if listed["edits"] or listed["against"]
        },
    }
    return {
        "site/index.html": _page(pack, findings).encode(),
        "site/data.js": script("DATA", data),
        # These two can be large, and load only when a view asks for them.
        "site/instrument-limits.js": script("INSTRUMENT_LIMITS", instrument_limits(pack)),
        "site/document-edits.js": script("DOCUMENT_EDITS", dict(edits)),
        # Browsers know no .cjs, and Node takes a .js for a module in some projects.
        "site/evaluator.js": (EVALUATOR / "evaluator.cjs").read_bytes(),
        **copies(_HERE / "static", "site", ".js", ".css"),
        **{f"site/{name}": image for name, image in images.items()},
    }


def _illustrated(sources: list[Json], pack: Json, pdfs: Mapping[str, Path]) -> tuple[dict[str, bytes], list[Json]]:
    if not pdfs:
        return {}, sources
    from borsa_rules.publish.site.pages import page_images

    return page_images(sources, pack["documents"], pdfs)


def _edit_counts(listed: Json) -> Json:
    parameters = sum(bool(edit["parameter_change"]) for edit in listed["edits"])
    return {"against": listed["against"], "parameters": parameters, "others": len(listed["edits"]) - parameters}


def _page(pack: Json, findings: list[Json]) -> str:
    held = counted(len({document["id"] for document in pack["documents"]}), "document")
    if pack["newest"]:
        held += f" · newest in force from {pack['newest']}"
    count = sum(finding["state"] == "open" for finding in findings)
    badge = f' <span class="count">{count} open</span>' if count else ""
    return Template((_HERE / "index.html").read_text("utf-8")).substitute(held=escape(held), open_findings=badge)
