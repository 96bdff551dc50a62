"""Runs one build, from the paths given to the files published."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from borsa_rules.history.pack_rules import change_days
from borsa_rules.model.catalog import using
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Record
from borsa_rules.pipeline.approved import approved_readings
from borsa_rules.pipeline.assembly import Assembly
from borsa_rules.pipeline.comparing import document_edits
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.entries import draft_file
from borsa_rules.pipeline.held_back import DRAFTS, held_back
from borsa_rules.pipeline.input_paths import RECORDS, SettingsFiles
from borsa_rules.pipeline.library import load_records
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.report import review_report, revisions_report
from borsa_rules.pipeline.settings import Settings, read_texts
from borsa_rules.pipeline.unchanged import STAMP, Stamp, inputs_digest
from borsa_rules.publish.directory import locked, publish
from borsa_rules.publish.outputs import Renderer
from borsa_rules.validate.expectations import start_expectations
from borsa_rules.validate.suite import SuiteRunner, in_this_process
from borsa_rules.validate.suite_files import parse_suites

__all__ = ["BuildOptions", "BuildResult", "build"]

_SET_ASIDE = f"{RECORDS}/set-aside"


@dataclass
class BuildResult:
    """The result of a build. `report` is the text to show the user."""

    assembly: Assembly
    report: str


def build(
    paths: Sequence[Path], options: BuildOptions, observer: Observer | None = None, suite: SuiteRunner = in_this_process
) -> BuildResult:
    """Read the documents, add them to the history, run the expectation suites, and publish the output folder."""
    inputs, today = inputs_digest(paths, options), date.today()
    settings = Settings.load(paths, corrected=options.corrections)
    firm_expectations = parse_suites(read_texts(SettingsFiles.of(paths).suites))
    with locked(options.out), using(settings.catalog):
        drafted = draft(paths, options, settings, observer)
        wait_for_suites = start_expectations(drafted.assembly.timeline, firm_expectations, today, suite)
        assembly, files = _render(drafted, settings, options, today, wait_for_suites)
        stamp = _stamp(inputs, drafted, assembly, today, options)
        if options.strict and assembly.open_findings:
            outcome = [*stamp.findings, "", "Nothing was published (--strict)."]
        else:
            for document in held_back(assembly):
                files[f"{DRAFTS}/{document.identity.id}.json"] = draft_file(document, assembly.records)
            files |= _record_files(drafted.user_records, drafted.earlier_records, options.out)
            publish(options.out, files | {STAMP: stamp.dumps()})
            outcome = stamp.report(options.out)
        return BuildResult(assembly, "\n".join([*revisions_report(drafted), "", *outcome]))


def _render(
    drafted: Draft, settings: Settings, options: BuildOptions, today: date, wait_for_suites: Callable[[], list[Finding]]
) -> tuple[Assembly, dict[str, bytes]]:
    """Return the assembly with the suites' findings added, and its files."""
    assembly, at_hand = drafted.assembly, drafted.readings.files
    renderer = Renderer(
        assembly.pack,
        assembly.records,
        today,
        at_hand,
        edits=document_edits(assembly.records, at_hand, options.out),
        readings=approved_readings(assembly, settings.changesets),
        history=drafted.history,
    )
    # The suites seldom fail, so render while they run. After a failure, the files that show findings are redone.
    files = renderer.files(assembly.findings)
    if failures := wait_for_suites():
        assembly = assembly.with_findings(failures, drafted.accepted)
        files = renderer.files(assembly.findings)
    return assembly, files


def _stamp(inputs: str, drafted: Draft, assembly: Assembly, today: date, options: BuildOptions) -> Stamp:
    pack = assembly.pack
    next_change = min((day for day in change_days(pack["rules"]) if day > today), default=None)
    documents = {document["id"] for document in pack["documents"]}
    return Stamp(
        inputs=inputs,
        records=len(drafted.user_records),
        until=next_change.isoformat() if next_change else None,
        counts=f"{len(pack['rules'])} rules from {len(documents)} documents",
        findings=review_report(assembly, options),
        is_open=bool(assembly.open_findings),
        skipped=drafted.readings.skipped,
    )


def _record_files(current: Sequence[Record], earlier: Sequence[Record], out: Path) -> dict[str, bytes]:
    """Return the record files by path. Records that --fresh drops go to `set-aside/`, as their PDFs may be gone."""
    ids, hashes = {record.identity.id for record in current}, {record.sha256 for record in current}
    dropped = [record for record in earlier if record.sha256 not in hashes]
    set_aside = [record for record in [*load_records(out / _SET_ASIDE), *dropped] if record.identity.id not in ids]
    files = {f"{RECORDS}/{record.name}.json": record.dumps().encode() for record in current}
    return files | {f"{_SET_ASIDE}/{record.name}.json": record.dumps().encode() for record in set_aside}
