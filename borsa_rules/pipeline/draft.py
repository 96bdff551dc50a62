"""What a build would publish: the history with the given documents added, and how that differs from before."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.history.pack_history import PackHistory, RuleChange
from borsa_rules.model.catalog import using
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.model.corrections import Acceptance, Corrections
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Record
from borsa_rules.pipeline.assembly import Assembly, assemble
from borsa_rules.pipeline.changesets import Placer, stand_in_record
from borsa_rules.pipeline.former_ids import carried_acceptances
from borsa_rules.pipeline.library import distinct, load_records, overwritten, replacing, stale, succeeding
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import RECORDS, SHIPPED, shipped_corrections
from borsa_rules.pipeline.reading import Observer, Readings, read_documents
from borsa_rules.pipeline.regulation import regulation_changeset, tick_regulation
from borsa_rules.pipeline.settings import Settings, read_texts
from borsa_rules.pipeline.shipped import shipped_changesets, under_own_approvals


@dataclass
class Draft:
    """`own` are the user's records, and `earlier` those of the last build.

    `revisions` is what differs from the pack that this one replaces, or None if it replaces none.
    """

    assembly: Assembly
    revisions: list[RuleChange] | None
    instrument_limits: int
    readings: Readings
    own: list[Record]
    earlier: list[Record]
    accepted: dict[str, Acceptance]
    placer: Placer


def draft(
    paths: Sequence[Path],
    options: BuildOptions,
    settings: Settings,
    observer: Observer | None = None,
    known: Sequence[Record] = (),
) -> Draft:
    """Write nothing, and leave out the expectation suite. `known` are records that need not be read again."""
    with using(settings.catalog):
        return _draft(paths, options, settings, observer or Observer(), known)


def _draft(
    paths: Sequence[Path], options: BuildOptions, settings: Settings, observer: Observer, known: Sequence[Record]
) -> Draft:
    shipped = [] if options.fresh else load_records(SHIPPED / RECORDS)
    earlier = load_records(options.out / RECORDS)
    readings = read_documents(paths, options.out, settings, [*earlier, *known], observer)
    given, remarks = distinct(readings.records)
    given = given if options.fresh else succeeding(earlier, given)
    own = replacing([] if options.fresh else earlier, given)
    records = replacing(shipped, own)
    kept, absent = records[: len(records) - len(own)], own[: len(own) - len(given)]
    remarks += [*readings.failures, *overwritten(shipped, own)]
    if options.corrections:
        remarks += [*stale(kept, settings, ["corrections"]), *stale(absent, settings, ["corrections", "lexicon"])]
    is_whole = bool(shipped) and len(kept) == len(shipped)
    remembers = options.corrections and any(record.passages for record in own)
    as_shipped = [*kept, *_as_shipped(own, settings, options)]
    approved = list(shipped_changesets(SHIPPED, as_shipped, with_passages=remembers))
    displaced = {record.identity.id for record in own} - {changeset.document for changeset in approved}
    originals = [record for record in shipped if remembers and record.identity.id in displaced]
    of_other_files = list(shipped_changesets(SHIPPED, originals, with_passages=True))
    if not options.fresh:
        records.append(tick_regulation())
        approved.append(regulation_changeset(records[-1]))
    decisions = _decisions(settings, options, is_whole)
    accepted = {acceptance.finding: acceptance for acceptance in decisions.acceptance}
    placer = Placer(records, readings.paths, kept)
    files = _changesets_in_use(settings, placer, options, observer)
    changesets = list(map(placer.changeset, files))
    changesets += list(under_own_approvals(approved, changesets))
    records += {file.document: stand_in_record(file) for file in files if not placer.holds(file.document)}.values()
    _require_ruled_documents(settings, records, options)
    unconfirmed = {record.identity.id for record in own} if options.require_confirmed else set()

    def assembled() -> Assembly:
        return assemble(
            records,
            accepted,
            remarks,
            decisions.ruling,
            changesets=changesets,
            must_be_confirmed=unconfirmed,
            of_other_files=of_other_files,
        )

    assembly = assembled()
    if carried := carried_acceptances(options.out, accepted, assembly.findings):
        accepted |= carried
        assembly = assembled()
    previous = _previous_pack(options)
    history = PackHistory(assembly.pack)
    revisions = history.revisions(previous) if previous else None
    limits = max(0, len(history.instrument_limits) - len(previous.instrument_limits if previous else ()))
    return Draft(assembly, revisions, limits, readings, own, earlier, accepted, placer)


def _as_shipped(own: Sequence[Record], settings: Settings, options: BuildOptions) -> list[Record]:
    """Return the user's records that a shipped changeset may decide: it must not hide a correction of the user's."""
    if not (options.corrections and own):
        return []
    corrected = {one.file for one in settings.corrections.correction} | {
        one.file for one in settings.corrections.dating
    }
    corrected &= {record.sha256 for record in own}
    shipped = Corrections.parse(read_texts([shipped_corrections()] if corrected else []))
    changed = {
        sha256 for sha256 in corrected if shipped.of_file(sha256).digest != settings.read_with(sha256)["corrections"]
    }
    return [record for record in own if record.sha256 not in changed]


def _changesets_in_use(
    settings: Settings, placer: Placer, options: BuildOptions, observer: Observer
) -> list[ChangesetFile]:
    """A fresh build holds only what it is given, so a changeset may well be for another document."""
    files = []
    for file in settings.changesets:
        if placer.holds(file.document) or file.citation or not options.fresh:
            files.append(file)
            # It may be still to come; but if its id is mistyped, the Notice that is meant stays in force.
            for name in (name for name in file.replaces if not placer.holds(name)):
                observer.say(f"warning: {file.name} replaces {name}, which is not held; check the id")
        else:
            observer.say(f"warning: skipped {file.name}: this fresh build does not hold {file.document}")
    return files


def _require_ruled_documents(settings: Settings, records: Sequence[Record], options: BuildOptions) -> None:
    """A fresh build holds only what it is given, so a ruling may well be on another document."""
    held = {record.identity.id for record in records}
    for ruling in settings.corrections.ruling:
        if ruling.document not in held and not options.fresh:
            advice = "give that document too, or name it as the build does, like notice-6764-2021"
            raise InputError(f"{ruling.name}: no document {ruling.document!r} is held; {advice}")


def _decisions(settings: Settings, options: BuildOptions, ships_whole: bool) -> Corrections:
    """Without corrections, a shipped history that is kept whole still keeps its own reviews."""
    if ships_whole and not options.corrections:
        return Corrections.parse(read_texts([shipped_corrections()]))
    return settings.corrections


def _previous_pack(options: BuildOptions) -> PackHistory | None:
    for folder in [options.out] if options.fresh else [options.out, SHIPPED]:
        try:
            return PackHistory(json.loads((folder / "pack.json").read_bytes()))
        except (OSError, ValueError, LookupError, TypeError):
            continue  # A damaged pack is about to be replaced, and need not be compared.
    return None
