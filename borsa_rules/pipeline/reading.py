"""From the paths that a user gives to a record for each document."""

from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from borsa_rules.extract.pdf import second_readings
from borsa_rules.extract.source_file import UNVERIFIED, Progress, SourceFile
from borsa_rules.extract.underlines import underlined
from borsa_rules.extract.wrappers.members import Member, members_of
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
    require_borsas,
)
from borsa_rules.pipeline.places import document_paths
from borsa_rules.pipeline.settings import Settings

# In bytes. To look at the first pages of a shorter one would only double the work.
_SHORT_PDF = 40_000
_PASSED_OVER = {Nature.UNRELATED: "unrelated", Nature.INSTRUMENTS: "on single instruments"}


@dataclass(frozen=True)
class Observer:
    """How a build tells its user what it is doing."""

    say: Callable[[str], None] = lambda message: None
    progress: Callable[[str], AbstractContextManager[Progress | None]] = lambda name: nullcontext()


@dataclass
class Readings:
    """`paths` maps the hash of each file at hand to its path, and `pdfs` that of each PDF."""

    records: list[Record] = field(default_factory=list)
    pdfs: dict[str, Path] = field(default_factory=dict)
    paths: dict[str, Path] = field(default_factory=dict)
    failures: list[Finding] = field(default_factory=list)
    # A line for each file that was not read, with the reason.
    skipped: list[str] = field(default_factory=list)


def read_documents(
    paths: Sequence[Path], out: Path, settings: Settings, known: Sequence[Record], observer: Observer
) -> Readings:
    """A file is read again only if it, or anything that shapes its reading, has changed since `known`."""
    reader = _Reader(settings, known, observer)
    for path, named in document_paths(paths, out, reader.skip):
        reader.read(path, named=named)
    if reader.passed_over:
        counts = (f"{count} {_PASSED_OVER[nature]}" for nature, count in sorted(reader.passed_over.items()))
        observer.say(f"Notices that set no trading parameter: {', '.join(counts)}")
    return reader.readings


class _Reader:
    def __init__(self, settings: Settings, known: Sequence[Record], observer: Observer) -> None:
        self._settings, self._observer = settings, observer
        self._cached = {record.sha256: record for record in known}
        self.readings, self.passed_over = Readings(), Counter[Nature]()

    def skip(self, line: str) -> None:
        self.readings.skipped.append(line)
        self._observer.say(line)

    def read(self, path: Path, *, named: bool) -> None:
        """Read all that a file holds. It is an error if the user named the file, and none of it can be read."""
        faults: list[tuple[Member, InputError]] = []
        read: list[Path] = []
        for member in members_of(path, is_named=named):
            try:
                self._read_member(member)
                read.append(member.path)
            except MisplacedCorrection:
                raise
            except InputError as error:
                faults.append((member, error))
        if named and not read:
            raise max(faults, key=lambda fault: _is_lost(*fault))[1]
        for member, fault in faults:
            self.skip(f"warning: skipped {fault}")
            # What is attached to a Notice is a part of it, whatever its title.
            is_attached = member.is_pdf and any(parent in read for parent in member.path.parents)
            if is_attached or _is_lost(member, fault):
                cause = str(fault).removeprefix(f"{member.path}: ").removeprefix(f"{member.path}, ")
                name = Path(path.name) / member.path.relative_to(path)
                finding = Finding(Code.UNREADABLE_FILE, f"It cannot be read: {cause}.", (Source(name.as_posix()),))
                self.readings.failures.append(finding)

    def _read_member(self, member: Member) -> None:
        file = SourceFile.of(member)
        record = self._cached.get(file.sha256)
        if record is None or record.read_with != self._settings.read_with(file.sha256):
            quotes = record.quotes if record else {}
            record = self._cached[file.sha256] = replace(read_file(file, self._settings, self._observer), quotes=quotes)
            if record.identity.nature in _PASSED_OVER and not (record.statements or record.doubts or record.references):
                self.passed_over[record.identity.nature] += 1
            else:
                self._observer.say(f"read {file.path}: {_summary(record)}")
            if member.is_signed:
                self._observer.say(f"warning: {file.path}: {UNVERIFIED}")
        self.readings.records.append(record)
        self.readings.paths[file.sha256] = file.path
        if file.is_pdf:
            self.readings.pdfs[file.sha256] = file.path


def _is_lost(member: Member, error: InputError) -> bool:
    """Return whether a file that was not read may have been a Notice."""
    return member.matters and not isinstance(error, NotBorsaDocument)


def read_file(file: SourceFile, settings: Settings, observer: Observer | None = None) -> Record:
    if file.is_pdf and len(file.data) > _SHORT_PDF:
        require_borsas(file.opening(), str(file.path))
    with (observer or Observer()).progress(file.path.name) as progress:
        document = file.read(progress)
    again = partial(second_readings, file.data) if file.is_pdf else None
    corrections, inserted = settings.corrections.of_file(file.sha256), partial(underlined, file, document)
    record = normalize(document, str(file.path), file.sha256, settings.lexicon, corrections, again, inserted)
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
    extent = "named instruments" if identity.nature == Nature.INSTRUMENTS else "whole" if identity.whole else "excerpt"
    dated = f"in force from {identity.effective}" if identity.effective else "undated"
    return f"{identity.id} ({extent}; {', '.join(record.languages)}; {dated})"
