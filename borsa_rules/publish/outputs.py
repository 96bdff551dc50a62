"""Renders the published files, as a mapping from each path in the output folder to its bytes."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from functools import cached_property

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.pack_rules import Json
from borsa_rules.model.changeset_file import json_schema
from borsa_rules.model.finding import Finding
from borsa_rules.model.jsonfile import dump
from borsa_rules.model.record import Record
from borsa_rules.publish.assets import verbatim_files
from borsa_rules.publish.changelog import changelog
from borsa_rules.publish.email_html import as_html
from borsa_rules.publish.last_known import last_known_words
from borsa_rules.publish.notices import NoticePages, page_name, paged_documents
from borsa_rules.publish.sign_off import ApprovedReading, SignOffPages, instrument_limits_of, sign_off_name
from borsa_rules.publish.site import site_files
from borsa_rules.publish.site.data import SourceList, site_data
from borsa_rules.publish.site.evidence import SourceEvidence
from borsa_rules.publish.tables import as_csv, as_sheets, export_rows
from borsa_rules.publish.vectors import vectors
from borsa_rules.publish.wording import title_of
from borsa_rules.publish.workbook import start_workbook


class Renderer:
    """Renders the files for one pack. Those that show no findings are rendered once, however often `files` is called.

    `edits` maps the hash of a file to its edits. `readings` says who read and approved each approved document.
    `history` is the pack's history, if the caller has it already.
    """

    def __init__(
        self,
        pack: Json,
        records: Sequence[Record],
        today: date,
        at_hand: FilesAtHand,
        *,
        edits: Mapping[str, Json] | None = None,
        readings: Mapping[str, Sequence[ApprovedReading]] | None = None,
        history: PackHistory | None = None,
    ) -> None:
        self._pack, self._today, self._at_hand = pack, today, at_hand
        self._edits, self._readings = edits or {}, readings or {}
        self._sign_offs = {name: sign_off_name(name) for name in self._readings}
        self._history = history or PackHistory(pack)
        self._last_known = last_known_words(self._history)
        self._display_pack = self._annotated_pack()
        self._rows = export_rows(self._display_pack)
        self._workbook = start_workbook(as_sheets(self._rows, list(pack["facts"]["market"]["values"])))
        self._changes = self._history.changes()
        self._changes_json = [change.to_json() for change in self._changes]
        self._coverage = [
            {"document": record.identity.id, "languages": record.languages, **record.coverage.to_json()}
            for record in records
        ]

    def files(self, findings: Sequence[Finding]) -> dict[str, bytes]:
        """Return every file but the records and the checksums."""
        findings_json = [finding.to_json() for finding in findings]
        sources = SourceList()
        changes = zip(self._changes, self._changes_json, strict=True)
        data = site_data(self._display_pack, changes, findings_json, self._coverage, sources, self._sign_offs)
        for rule in instrument_limits_of(self._history, self._sign_offs):
            sources.numbers(rule["sources"])
        # Another process draws the cited PDF pages. A thread waits for it while the other files are rendered.
        with ThreadPoolExecutor(1) as pool:
            drawing = pool.submit(SourceEvidence, sources.all, self._pack["documents"], self._at_hand)
            files = self._rule_files | self._notice_files(findings_json)
            evidence = drawing.result()
        sign_offs = SignOffPages(self._pack, self._history, self._changes, findings_json, self._readings, evidence)
        files |= {path: sign_offs.page(name).encode() for name, path in self._sign_offs.items()}
        files["rules.xlsx"] = self._workbook.result()
        files["findings.json"] = dump(findings_json).encode()
        return files | site_files(self._pack, data, evidence, self._edits)

    def _annotated_pack(self) -> Json:
        """Return a copy of the pack for display, with the keys `last_known_words` and `approved_in_part` added."""
        last_known = self._last_known.items()
        annotated = {id(rule.entry): rule.entry | {"last_known_words": words} for rule, words in last_known}
        partial = set()
        for name, readings in self._readings.items():
            if all(reading.sections for reading in readings if reading.approved_by):
                partial.add(name)
        return self._pack | {
            "rules": [annotated.get(id(entry), entry) for entry in self._pack["rules"]],
            "documents": [file | {"approved_in_part": file["id"] in partial} for file in self._pack["documents"]],
        }

    @cached_property
    def _rule_files(self) -> dict[str, bytes]:
        pack = self._pack
        texts = {
            "pack.json": dump(pack),
            "CHANGELOG.md": changelog(self._changes, pack, self._today),
            "changelog.json": dump({"format": 1, "changes": self._changes_json}),
            "coverage.json": dump({"format": 1, "documents": self._coverage}),
            "changeset.schema.json": json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n",
            "evaluator/vectors.json": dump(vectors(pack)),
        }
        return {
            **{name: text.encode() for name, text in texts.items()},
            "rules.csv": as_csv(self._rows),
            **verbatim_files(),
        }

    def _notice_files(self, findings: list[Json]) -> dict[str, bytes]:
        still_open = [finding for finding in findings if finding["state"] == "open"]
        pack, files = self._display_pack, {}
        pages = NoticePages(pack, self._history, self._changes, still_open, self._last_known, self._sign_offs)
        for document in paged_documents(pack):
            markdown, path = pages.page(document), page_name(document["id"])
            files[f"{path}.md"] = markdown.encode()
            files[f"{path}.html"] = as_html(markdown, title_of(document["id"])).encode()
        return files
