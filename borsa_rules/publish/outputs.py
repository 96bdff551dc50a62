"""Every published file, as bytes by its path in the output folder."""

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from borsa_rules.history.changes import PackHistory
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.record import Record
from borsa_rules.publish.assets import verbatim_files
from borsa_rules.publish.changelog import changelog
from borsa_rules.publish.site import site_files
from borsa_rules.publish.tables import as_csv, as_workbook, rule_table
from borsa_rules.publish.vectors import vectors


def render(
    pack: dict[str, Any], findings: Sequence[Finding], records: Sequence[Record], pdfs: Mapping[str, Path], today: date
) -> dict[str, bytes]:
    """`pdfs` maps the hash of each PDF at hand to its path."""
    changes = PackHistory(pack).changes()
    coverage = [{"document": one.identity.id, "languages": one.languages, **one.coverage.to_json()} for one in records]
    found = [finding.to_json() for finding in findings]
    table = rule_table(pack)
    texts = {
        "pack.json": dump(pack),
        "CHANGELOG.md": changelog(changes, pack, today),
        "changelog.json": dump({"format": 1, "changes": [change.to_json() for change in changes]}),
        "findings.json": dump(found),
        "coverage.json": dump({"format": 1, "documents": coverage}),
        "evaluator/vectors.json": dump(vectors(pack)),
    }
    return {
        **{name: text.encode() for name, text in texts.items()},
        "rules.csv": as_csv(table),
        "rules.xlsx": as_workbook(table, list(pack["facts"]["market"]["values"])),
        **verbatim_files(),
        **site_files(pack, changes, found, coverage, pdfs),
    }
