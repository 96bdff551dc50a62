"""Every published file, as bytes by its path in the output folder."""

import gc
import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path

from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset_file import json_schema
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.record import Record
from borsa_rules.publish.assets import verbatim_files
from borsa_rules.publish.changelog import changelog
from borsa_rules.publish.last_known import last_known_words, with_last_known
from borsa_rules.publish.notices import NoticePages, page_name, title_of
from borsa_rules.publish.pasteable import as_html
from borsa_rules.publish.sign_off import (
    ApprovedReading,
    SignOffPages,
    instrument_limits_of,
    sign_off_name,
    with_partial_approvals,
)
from borsa_rules.publish.site import site_files
from borsa_rules.publish.site.data import SourceList, site_data
from borsa_rules.publish.site.evidence import SourceEvidence
from borsa_rules.publish.tables import as_csv, as_workbook, rule_table
from borsa_rules.publish.vectors import vectors


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rendering makes many objects and next to no garbage, and looking for some took a third of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def render(
    pack: Json,
    findings: Sequence[Finding],
    records: Sequence[Record],
    pdfs: Mapping[str, Path],
    today: date,
    *,
    edits: Mapping[str, Json] | None = None,
    transcripts: Mapping[str, Path] | None = None,
    readings: Mapping[str, Sequence[ApprovedReading]] | None = None,
) -> dict[str, bytes]:
    """`pdfs` and `transcripts` map the hash of each file at hand to its path, and `edits` maps it to its edits.

    `readings` says who read and approved each approved document.
    """
    readings = readings or {}
    sign_offs = {name: sign_off_name(name) for name in readings}
    history = PackHistory(pack)
    changes = history.changes()
    told = [change.to_json() for change in changes]
    coverage = [
        {"document": record.identity.id, "languages": record.languages, **record.coverage.to_json()}
        for record in records
    ]
    found = [finding.to_json() for finding in findings]
    last_known = last_known_words(history)
    shown = with_partial_approvals(with_last_known(pack, last_known), readings)
    table = rule_table(shown)
    texts = {
        "pack.json": dump(pack),
        "CHANGELOG.md": changelog(changes, pack, today),
        "changelog.json": dump({"format": 1, "changes": told}),
        "findings.json": dump(found),
        "coverage.json": dump({"format": 1, "documents": coverage}),
        "changeset.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
        "evaluator/vectors.json": dump(vectors(pack)),
    }
    for document, page in NoticePages(shown, history, changes, found, last_known, sign_offs).markdown().items():
        texts[f"{page_name(document)}.md"] = page
        texts[f"{page_name(document)}.html"] = as_html(page, title_of(document))
    sources = SourceList()
    data = site_data(shown, list(zip(changes, told, strict=True)), found, coverage, sources, sign_offs)
    sources.numbers(source for rule in instrument_limits_of(history, sign_offs) for source in rule["sources"])
    evidence = SourceEvidence(sources.all, pack["documents"], pdfs, transcripts or {})
    return {
        **{name: text.encode() for name, text in texts.items()},
        "rules.csv": as_csv(table),
        "rules.xlsx": as_workbook(table, list(pack["facts"]["market"]["values"])),
        **verbatim_files(),
        **site_files(pack, data, evidence, edits or {}),
        **SignOffPages(pack, history, changes, found, readings, evidence).files(),
    }
