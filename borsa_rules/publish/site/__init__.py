"""The static site: one page, its scripts, the data that they show, and images of the cited PDF pages."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Template

from borsa_rules.history.changes import Change
from borsa_rules.publish.assets import EVALUATOR, copies
from borsa_rules.publish.site.data import SourceList, data_script
from borsa_rules.publish.site.pages import page_images

_HERE = Path(__file__).parent


def site_files(
    pack: dict[str, Any],
    changes: Sequence[Change],
    findings: list[dict[str, Any]],
    coverage: list[dict[str, Any]],
    pdfs: Mapping[str, Path],
) -> dict[str, bytes]:
    sources = SourceList()
    data = {
        "pack": pack | {"rules": [sources.numbered(rule, "sources") for rule in pack["rules"]]},
        "changes": [sources.change(change) for change in changes],
        "findings": [sources.numbered(finding, "sources") for finding in findings],
        "coverage": [sources.numbered(document, "leftovers") for document in coverage],
    }
    images, illustrated = page_images(sources.all, pack["documents"], pdfs)
    page = Template((_HERE / "index.html").read_text("utf-8"), autoescape=True, keep_trailing_newline=True).render(
        newest=pack["newest"],
        documents=len({document["id"] for document in pack["documents"]}),
        open_findings=sum(finding["state"] == "open" for finding in findings),
    )
    return {
        "site/index.html": page.encode(),
        "site/data.js": data_script(data | {"sources": illustrated}),
        # Browsers know no .cjs, and Node takes a .js for a module in some projects.
        "site/evaluator.js": (EVALUATOR / "evaluator.cjs").read_bytes(),
        **copies(_HERE / "static", "site", ".js", ".css"),
        **{f"site/{name}": image for name, image in images.items()},
    }
