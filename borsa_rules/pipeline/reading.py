"""Reads the files that a user gives, and makes a record of each document."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.pdf import SecondReader
from borsa_rules.extract.source_file import UNVERIFIED, Progress, SourceFile
from borsa_rules.extract.underlines import underlined
from borsa_rules.extract.wrappers.members import Member, members_of
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Nature, Record
from borsa_rules.model.source import Source
from borsa_rules.normalize import (
    Explanation,
    MisplacedCorrection,
    NotBorsaDocument,
    explain,
    interpret,
    normalize,
    require_guide_or_notice,
)
from borsa_rules.pipeline.input_paths import document_paths
from borsa_rules.pipeline.settings import Settings

# A larger PDF is read only if its first pages look like a Guide or Notice. For a small one the check saves no time.
_SHORT_PDF_BYTES = 40_000
_WITHOUT_PARAMETERS = {Nature.UNRELATED: "unrelated", Nature.INSTRUMENTS: "on single instruments"}


@dataclass(frozen=True)
class Observer:
    """The callbacks through which a build tells its user what it is doing."""

    say: Callable[[str], None] = lambda message: None
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda name: nullcontext()


@dataclass
class Readings:
    """The result of reading files. `files` caches only general documents' content, as publishing needs no other."""

    records: list[Record] = field(default_factory=list)
    files: FilesAtHand = field(default_factory=FilesAtHand)
    failures: list[Finding] = field(default_factory=list)
    # A line for each file that was not read, with the reason.
    skipped: list[str] = field(default_factory=list)


def read_documents(
    paths: Sequence[Path], out: Path, settings: Settings, known: Sequence[Record], observer: Observer
) -> Readings:
    """Read each file under `paths`. A `known` record is reused, unless the parser or its settings have changed."""
    reader = _FileReader(settings, known, observer)
    for path, named in document_paths(paths, out, reader.skip):
        reader.read(path, named=named)
    if reader.without_parameters:
        counts = (
            f"{count} {_WITHOUT_PARAMETERS[nature]}" for nature, count in sorted(reader.without_parameters.items())
        )
        observer.say(f"Notices that set no trading parameter: {', '.join(counts)}")
    return reader.readings


class _FileReader:
    def __init__(self, settings: Settings, known: Sequence[Record], observer: Observer) -> None:
        self._settings, self._observer = settings, observer
        self._cached = {record.sha256: record for record in known}
        self.readings, self.without_parameters = Readings(), Counter[Nature]()

    def skip(self, line: str) -> None:
        self.readings.skipped.append(line)
        self._observer.say(line)

    def read(self, path: Path, *, named: bool) -> None:
        """Read each document in a file, such as a zip. Raise if the user named the file and none can be read."""
        faults: list[tuple[Member, InputError]] = []
        read_paths: list[Path] = []
        for member in members_of(path, is_named=named):
            try:
                self._read_member(member)
                read_paths.append(member.path)
            except MisplacedCorrection:
                raise
            except InputError as error:
                faults.append((member, error))
        if named and not read_paths:
            raise max(faults, key=lambda fault: _may_be_a_notice(*fault))[1]
        for member, fault in faults:
            self.skip(f"warning: skipped {fault}")
            # An unreadable PDF attached to a Notice is always reported, since it is part of that Notice.
            is_attached = member.is_pdf and any(parent in read_paths for parent in member.path.parents)
            if is_attached or _may_be_a_notice(member, fault):
                cause = str(fault).removeprefix(f"{member.path}: ").removeprefix(f"{member.path}, ")
                name = Path(path.name) / member.path.relative_to(path)
                finding = Finding(Code.UNREADABLE_FILE, f"It cannot be read: {cause}.", (Source(name.as_posix()),))
                self.readings.failures.append(finding)

    def _read_member(self, member: Member) -> None:
        file = SourceFile.of(member)
        record = self._cached.get(file.sha256)
        if record is None or record.read_with != self._settings.read_with(file.sha256):
            quotes = record.quotes if record else {}
            record = self._cached[file.sha256] = replace(self._read_anew(file), quotes=quotes)
            if member.is_signed:
                self._observer.say(f"warning: {file.path}: {UNVERIFIED}")
        self.readings.records.append(record)
        self.readings.files.add(file)

    def _read_anew(self, file: SourceFile) -> Record:
        document = _extract(file, self._observer)
        record = read_file(file, self._settings, document)
        nature = record.identity.nature
        if nature == Nature.GENERAL:
            self.readings.files.documents[file.sha256] = document
        if nature in _WITHOUT_PARAMETERS and not (record.statements or record.doubts or record.references):
            self.without_parameters[nature] += 1
        else:
            self._observer.say(f"read {file.path}: {_summary(record)}")
        return record


def _may_be_a_notice(member: Member, error: InputError) -> bool:
    return member.may_be_a_notice and not isinstance(error, NotBorsaDocument)


def _extract(file: SourceFile, observer: Observer) -> Document:
    if file.is_pdf and len(file.data) > _SHORT_PDF_BYTES:
        require_guide_or_notice(file.read_first_pages(), str(file.path))
    with observer.progress(file.path.name) as progress:
        return file.read(progress)


def read_file(file: SourceFile, settings: Settings, document: Document | None = None) -> Record:
    """Return a file's record. `document` is the file's content, if that has been extracted already."""
    document = document or _extract(file, Observer())
    second_reader = SecondReader(file.data, document) if file.is_pdf else None
    corrections, inserted = settings.corrections.of_file(file.sha256), partial(underlined, file, document)
    record = normalize(document, str(file.path), file.sha256, settings.lexicon, corrections, second_reader, inserted)
    return replace(record, read_with=settings.read_with(file.sha256))


def explain_file(file: SourceFile, settings: Settings, progress: Progress | None = None) -> list[Explanation]:
    corrections = settings.corrections.of_file(file.sha256)
    return explain(interpret(file.read(progress), str(file.path), file.sha256, settings.lexicon, corrections))


def _summary(record: Record) -> str:
    identity = record.identity
    if record.references and not record.statements:
        return f"{identity.id}, which is about an earlier Notice"
    if not record.statements and not record.doubts:
        return f"{identity.id}, which states no trading parameter"
    extent = "whole" if identity.whole else "excerpt"
    if identity.nature == Nature.INSTRUMENTS:
        extent = "named instruments"
    dated = f"in force from {identity.effective}" if identity.effective else "undated"
    return f"{identity.id} ({extent}; {', '.join(record.languages)}; {dated})"
