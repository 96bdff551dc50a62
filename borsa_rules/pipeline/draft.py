"""Works out what a build would publish with the given documents added, and how that differs from the last pack."""

import json
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from borsa_rules.history.pack_history import PackHistory, RuleChange
from borsa_rules.model.catalog import using
from borsa_rules.model.changeset import Changeset
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.model.corrections import Acceptance, Corrections
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Finding
from borsa_rules.model.record import Record
from borsa_rules.pipeline.assembly import Assembly, assemble
from borsa_rules.pipeline.changesets import EntryLocator, stand_in_record
from borsa_rules.pipeline.former_ids import acceptances_under_new_ids
from borsa_rules.pipeline.input_paths import RECORDS, SHIPPED, shipped_corrections
from borsa_rules.pipeline.library import (
    best_records,
    load_records,
    merged_records,
    replacement_findings,
    stale_findings,
    with_replacement_findings,
)
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import Observer, Readings, read_documents
from borsa_rules.pipeline.regulation import regulation_changeset, tick_regulation
from borsa_rules.pipeline.settings import Settings, read_texts
from borsa_rules.pipeline.shipped import overridden_by_user, shipped_changesets, shipped_records


@dataclass
class Draft:
    """The pack, findings and records that a build has worked out, before any file is written."""

    assembly: Assembly
    history: PackHistory
    # What differs from the pack that this one replaces, or None if it replaces none.
    revisions: list[RuleChange] | None
    # How many more limits for single instruments it has than that pack.
    instrument_limits: int
    readings: Readings
    # The user's records now, and those of the last build.
    user_records: list[Record]
    earlier_records: list[Record]
    accepted: dict[str, Acceptance]
    locator: EntryLocator


@dataclass(frozen=True)
class _RecordSets:
    """The records of a build, by where they come from."""

    shipped: list[Record]
    # The shipped records that none of the user's replaces.
    kept: list[Record]
    # The user's records whose files are not given this time, and those whose files are.
    absent: list[Record]
    given: list[Record]

    @classmethod
    def of(
        cls, shipped: list[Record], earlier: Sequence[Record], given: list[Record], options: BuildOptions
    ) -> "_RecordSets":
        if options.fresh:
            return cls([], [], [], given)
        given = with_replacement_findings(earlier, given)
        absent = _not_replaced(earlier, given)
        return cls(shipped, _not_replaced(shipped, [*absent, *given]), absent, given)

    @property
    def user_records(self) -> list[Record]:
        return [*self.absent, *self.given]


def draft(
    paths: Sequence[Path],
    options: BuildOptions,
    settings: Settings,
    observer: Observer | None = None,
    known: Sequence[Record] = (),
) -> Draft:
    """Return what a build would publish, with no expectation suite run and nothing written.

    `known` are records from an earlier draft, whose files need not be read again.
    """
    with using(settings.catalog):
        return _draft(paths, options, settings, observer or Observer(), known)


def _draft(
    paths: Sequence[Path], options: BuildOptions, settings: Settings, observer: Observer, known: Sequence[Record]
) -> Draft:
    earlier = load_records(options.out / RECORDS)
    # The shipped history is loaded while child processes read the PDFs.
    with ThreadPoolExecutor(1) as pool:
        shipped = None if options.fresh else pool.submit(copy_context().run, shipped_records, SHIPPED)
        readings = read_documents(paths, options.out, settings, [*earlier, *known], observer)
    given, duplicates = best_records(readings.records)
    sets = _RecordSets.of(shipped.result() if shipped else [], earlier, given, options)
    records = [*sets.kept, *sets.user_records]
    approved, approvals_of_other_files = _shipped_approvals(sets, settings, options)
    if not options.fresh:
        records.append(tick_regulation())
        approved.append(regulation_changeset(records[-1]))
    locator = EntryLocator(records, readings.files, sets.kept)
    files = _changesets_in_use(settings, locator, options, observer)
    changesets = list(map(locator.changeset, files))
    records += {file.document: stand_in_record(file) for file in files if not locator.holds(file.document)}.values()
    _require_ruled_documents(settings, records, options)
    corrections = _corrections_in_use(sets, settings, options)
    assemble_with = partial(
        assemble,
        records,
        remarks=[*duplicates, *readings.failures, *_findings_on_records(sets, settings, options)],
        rulings=corrections.ruling,
        changesets=[*changesets, *overridden_by_user(approved, changesets)],
        must_be_confirmed={record.identity.id for record in sets.user_records} if options.require_confirmed else (),
        approvals_of_other_files=approvals_of_other_files,
    )
    accepted = {acceptance.finding: acceptance for acceptance in corrections.acceptance}
    assembly = assemble_with(accepted)
    if carried := acceptances_under_new_ids(options.out, accepted, assembly.findings):
        accepted |= carried
        assembly = assemble_with(accepted)
    history = PackHistory(assembly.pack)
    revisions, new_limits = _compared_with_last_pack(history, options)
    return Draft(assembly, history, revisions, new_limits, readings, sets.user_records, earlier, accepted, locator)


def _not_replaced(earlier: Sequence[Record], later: Sequence[Record]) -> list[Record]:
    records = merged_records(earlier, later)
    return records[: len(records) - len(later)]


def _findings_on_records(sets: _RecordSets, settings: Settings, options: BuildOptions) -> list[Finding]:
    findings = list(replacement_findings(sets.shipped, sets.user_records))
    if options.corrections:
        findings += stale_findings(sets.kept, settings, ["corrections"])
        findings += stale_findings(sets.absent, settings, ["corrections", "lexicon"])
    return findings


def _shipped_approvals(
    sets: _RecordSets, settings: Settings, options: BuildOptions
) -> tuple[list[Changeset], list[Changeset]]:
    """Return the shipped changesets that apply, and those that do not as the user has another copy of the document.

    The second list publishes no values. It only serves to recognise passages that were approved before.
    """
    own = sets.user_records if options.corrections else []
    has_whole_guide = any(record.passages for record in own)
    approved = list(
        shipped_changesets(SHIPPED, [*sets.kept, *_uncorrected(own, settings)], with_passages=has_whole_guide)
    )
    if not has_whole_guide:
        return approved, []
    displaced = {record.identity.id for record in own} - {changeset.document for changeset in approved}
    originals = [record for record in sets.shipped if record.identity.id in displaced]
    return approved, list(shipped_changesets(SHIPPED, originals, with_passages=True))


def _uncorrected(records: Sequence[Record], settings: Settings) -> Sequence[Record]:
    """Return the records that the user has not corrected, since a shipped changeset would override a correction."""
    corrected = {correction.file for correction in settings.corrections.correction}
    corrected |= {dating.file for dating in settings.corrections.dating}
    if corrected.isdisjoint(record.sha256 for record in records):
        return records
    shipped = _shipped_corrections()

    def is_as_shipped(sha256: str) -> bool:
        return sha256 not in corrected or shipped.of_file(sha256).digest == settings.read_with(sha256)["corrections"]

    return [record for record in records if is_as_shipped(record.sha256)]


def _changesets_in_use(
    settings: Settings, locator: EntryLocator, options: BuildOptions, observer: Observer
) -> list[ChangesetFile]:
    """Return the user's changesets. With --fresh, skip any that has neither its document nor a `citation`."""
    files = []
    for file in settings.changesets:
        if locator.holds(file.document) or file.citation or not options.fresh:
            files.append(file)
            # Only warn, as that Notice may be added later. A mistyped id would leave the real Notice in force.
            for name in (name for name in file.replaces if not locator.holds(name)):
                observer.say(f"warning: {file.name} replaces {name}, which is not held; check the id")
        else:
            observer.say(f"warning: skipped {file.name}: this fresh build does not hold {file.document}")
    return files


def _require_ruled_documents(settings: Settings, records: Sequence[Record], options: BuildOptions) -> None:
    """Raise InputError for a ruling on an unknown document, except with --fresh, which leaves the history out."""
    held = {record.identity.id for record in records}
    for ruling in settings.corrections.ruling:
        if ruling.document not in held and not options.fresh:
            advice = "give that document too, or name it as the build does, like notice-6764-2021"
            raise InputError(f"{ruling.name}: no document {ruling.document!r} is held; {advice}")


def _corrections_in_use(sets: _RecordSets, settings: Settings, options: BuildOptions) -> Corrections:
    """Return the acceptances and rulings to apply.

    With corrections turned off, the shipped ones still apply unless a shipped record is replaced.
    """
    is_whole = bool(sets.shipped) and len(sets.kept) == len(sets.shipped)
    return _shipped_corrections() if is_whole and not options.corrections else settings.corrections


def _shipped_corrections() -> Corrections:
    return Corrections.parse(read_texts([shipped_corrections()]))


def _compared_with_last_pack(history: PackHistory, options: BuildOptions) -> tuple[list[RuleChange] | None, int]:
    """Return the differences in the general rules, and the number of new limits for single instruments."""
    previous = _previous_pack(options)
    if previous is None:
        return None, len(history.instrument_limits)
    return history.revisions(previous), max(0, len(history.instrument_limits) - len(previous.instrument_limits))


def _previous_pack(options: BuildOptions) -> PackHistory | None:
    for folder in [options.out] if options.fresh else [options.out, SHIPPED]:
        try:
            return PackHistory(json.loads((folder / "pack.json").read_bytes()))
        except (OSError, ValueError, LookupError, TypeError):
            continue  # A damaged pack is about to be replaced, and need not be compared.
    return None
