"""Checks the files in sources/changesets/ against the known documents, and finds where each entry is printed."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.model.changeset import Changeset, is_within_section
from borsa_rules.model.changeset_file import Change, ChangesetFile
from borsa_rules.model.errors import InputError
from borsa_rules.model.grouping import grouped
from borsa_rules.model.record import Coverage, Identity, Nature, Record
from borsa_rules.model.source import Source, shorten
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.quotes import QuoteFinder, quote_digest


def parse_changesets(texts: Sequence[tuple[str, str]]) -> tuple[ChangesetFile, ...]:
    """Parse (name, text) pairs. Refuse two by one author for one document, and Notices that replace each other."""
    files = [ChangesetFile.parse(text, name) for name, text in texts]
    seen: dict[tuple[str, str], ChangesetFile] = {}
    replaces: dict[str, set[str]] = {}
    for file in files:
        first = seen.setdefault((file.document, file.labelled_by.casefold()), file)
        if first is not file:
            raise InputError(f"{file.name}: {first.name} is by {first.labelled_by} for {file.document} too; keep one")
        replaces.setdefault(file.document, set()).update(file.replaces)
    try:
        TopologicalSorter(replaces).prepare()
    except CycleError as error:
        name = next(file.name for file in files if file.document in error.args[1] and file.replaces)
        raise InputError(
            f"{name}, replaces: these Notices replace each other: {', '.join(error.args[1][1:])}"
        ) from None
    return tuple(files)


class EntryLocator:
    """Finds the page, line or cell of its document that each entry of a changeset comes from.

    The place of a quote is stored in the document's record, so that it is still known once the file is gone.
    """

    def __init__(self, records: Sequence[Record], files: FilesAtHand, shipped: Sequence[Record] = ()) -> None:
        self._files = files
        self._shipped = {record.sha256 for record in shipped} - set(files.paths)
        self._records = grouped(records, lambda record: record.identity.id)
        self._finders: dict[str, QuoteFinder] = {}

    def holds(self, document: str) -> bool:
        return document in self._records

    def changeset(self, file: ChangesetFile) -> Changeset:
        """Check a file against the documents held, and return its changeset."""
        self._require_its_document(file)
        self._require_its_sections(file)
        statements = [
            _with_replacing_notice_cited(statement, change.source(file.document, file.citation))
            for number, change in enumerate(file.changes, 1)
            for statement in change.statements(self.source(file, change, number))
        ]
        return Changeset(
            file.document,
            file.labelled_by,
            tuple(statements),
            file.about.effective if file.about else None,
            replaces=tuple(file.replaces),
            approved_by=file.approved_by,
            approved_sections=tuple(file.approved_sections),
            text_only=file.text_only,
            passages=file.approved_passages(),
        )

    def source(self, file: ChangesetFile, change: Change, number: int) -> Source:
        """Return an entry's source. If the entry gives no line or box, the place of its quote is used."""
        given = change.source(file.document, file.citation)
        quoted = self._place_of_quote(file, change, number) if change.quote else None
        if quoted is None:
            return given
        is_elsewhere = quoted.document != file.document
        if (change.line or change.box) and not is_elsewhere:
            return given
        place = quoted.place if is_elsewhere or change.page in (None, quoted.place.page) else given.place
        language, section = given.language or quoted.language, given.section or quoted.section
        return replace(given, document=quoted.document, language=language, section=section, place=place)

    def find(self, change: Change, records: Sequence[Record]) -> Source | None:
        """Return the place of an entry's quote in the first of some records that has it."""
        digest = quote_digest(change)
        for record in records:
            if digest not in record.quotes and record.sha256 in self._files:
                source = self._finder(record).find(change)
                if source:
                    record.quotes[digest] = source
            if digest in record.quotes:
                return record.quotes[digest]
        return None

    def _finder(self, record: Record) -> QuoteFinder:
        if record.sha256 not in self._finders:
            self._finders[record.sha256] = QuoteFinder(self._files.document(record.sha256), record)
        return self._finders[record.sha256]

    def _place_of_quote(self, file: ChangesetFile, change: Change, number: int) -> Source | None:
        """Find a quote in its document or a replaced one. Raise InputError if all files are at hand and none has it."""
        names = [file.document, *file.replaces]
        records = [record for name in names for record in self._records.get(name, [])]
        source = self.find(change, records)
        if source is None and all(map(self.holds, names)) and all(record.sha256 in self._files for record in records):
            quote = shorten(change.quote or "")
            raise InputError(f"{file.name}, change no. {number}: the quote {quote!r} is not in {' or '.join(names)}")
        return source

    def _require_its_document(self, file: ChangesetFile) -> None:
        records = self._records.get(file.document, [])
        if not (records or file.about or file.citation):
            advice = "give that document too, or name it as the build does, like notice-6764-2021; or give a `citation`"
            raise InputError(f"{file.name}, document: no document {file.document!r} is held; {advice}")
        # Shipped records are left out, or losing the user's own copy of a shipped document would fail this check.
        held = {record.sha256 for record in records} - self._shipped
        if file.about and held and held.isdisjoint(file.about.files):
            advice = "check it against the file that is held, and then take out `about`"
            raise InputError(f"{file.name}, about: it was made from another file of {file.document}; {advice}")

    def _require_its_sections(self, file: ChangesetFile) -> None:
        known = {
            section.section or "" for record in self._records.get(file.document, []) for section in record.sections
        }
        for name in file.approved_sections:
            if known and not any(is_within_section(section, name) for section in known):
                raise InputError(f"{file.name}, approved_sections: {file.document} has no section {name!r}")


def _with_replacing_notice_cited(statement: Statement, source: Source) -> Statement:
    """Add `source`, in the replacing Notice, to a statement whose value is quoted from the Notice that is replaced."""
    if statement.sources[0].document == source.document:
        return statement
    return replace(statement, sources=(*statement.sources, replace(source, printed=None)))


def stand_in_record(file: ChangesetFile) -> Record:
    """Return a placeholder record, with no statements, for a document that is known only from a changeset."""
    if about := file.about:
        dates = about.published, about.effective
        names_isins = bool(file.changes) and all("isin" in change.facts for change in file.changes)
        nature = Nature.INSTRUMENTS if names_isins else Nature.GENERAL
        identity = Identity(
            file.document, about.kind, about.series, about.whole, about.version, *dates, tuple(about.moves), nature
        )
        return Record(identity, about.files[0], [], [], [], Coverage())
    identity = Identity(
        file.document, "citation", "rulebook", whole=False, version=None, published=None, effective=None
    )
    return Record(identity, hashlib.sha256((file.citation or "").encode()).hexdigest(), [], [], [], Coverage())
