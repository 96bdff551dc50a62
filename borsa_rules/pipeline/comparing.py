"""Finds the edits between files, for `compare` and for the site's list of each document's edits."""

import json
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any

from borsa_rules.compare.edit import Edit, SetAside
from borsa_rules.compare.editions import compare_editions
from borsa_rules.compare.marking import StatementIndex, edited_excerpt, mark_parameter_changes
from borsa_rules.compare.redline import compare_redline
from borsa_rules.compare.report import Comparison
from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.extract.source_file import Progress, SourceFile
from borsa_rules.history.pack_rules import is_general
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError
from borsa_rules.model.record import Record
from borsa_rules.model.versions import version_key
from borsa_rules.pipeline.digests import cache_digest, package_digest

_ProgressDisplay = Callable[[str], AbstractContextManager[Progress | None]]

_PUBLISHED_EDITS = "site/document-edits.js"
_NO_STRIKES = "nothing in it is struck out, so it may be no redline; to compare two editions, give both"


def compare_files(old: Path, new: Path | None, display: _ProgressDisplay = lambda name: nullcontext()) -> Comparison:
    """Compare two editions. Without `new`, list the edits that are marked in the redline `old`."""
    remarks: list[str] = []
    files = [SourceFile.open(path, remarks.append) for path in (old, new) if path]
    documents = []
    for file in files:
        with display(file.path.name) as progress:
            documents.append(file.read(progress))
    warnings = [remark.removeprefix("warning: ") for remark in remarks]
    warnings += [
        f"{file.path}, {flaw.place}: {flaw.message}"
        for file, document in zip(files, documents, strict=True)
        for flaw in document.flaws
    ]
    if new is None and not _has_strikes(documents[0]):
        warnings.append(f"{old}: {_NO_STRIKES}")
    edits, set_aside = compare_editions(*documents) if new else (_redline_edits(files[0], documents[0]), SetAside())
    try:
        marked_edits = _with_parameter_marks(edits, files, documents) if edits else None
    except Exception as error:  # The edits are still useful unmarked, so no failure here is fatal.
        marked_edits = None
        cause = error if isinstance(error, InputError) else f"borsa-rules failed: {type(error).__name__}: {error}"
        warnings.append(f"no edit is marked as a parameter change, because the values could not be read ({cause})")
    is_marked, is_redline = marked_edits is not None, new is None
    return Comparison(old, new or old, marked_edits or edits, is_marked, warnings, is_redline, set_aside)


def _redline_edits(file: SourceFile, document: Document) -> list[Edit]:
    from borsa_rules.extract.underlines import underlined

    return compare_redline(document, underlined(file, document))


def _has_strikes(document: Document) -> bool:
    return any(run.struck and run.text.strip() for text in document.texts() for run in text.runs)


def _with_parameter_marks(edits: list[Edit], files: list[SourceFile], documents: list[Document]) -> list[Edit] | None:
    """Return the edits, each marked as a parameter change or not. Return None if a document is not Borsa's."""
    from borsa_rules.model.catalog import using
    from borsa_rules.pipeline.reading import read_file
    from borsa_rules.pipeline.settings import Settings

    # Corrections are off, because the edits must be those printed in the document.
    settings = Settings.load([], corrected=False)
    sides = [side for edit in edits for side in (edit.old, edit.new) if side]
    stated = []
    for file, document in zip(files, documents, strict=True):
        # Passing it as text skips the slow cross-check by the second PDF reader.
        text_only = SourceFile(file.path, b"" if file.is_pdf else file.data, is_pdf=False)
        try:
            with using(settings.catalog):
                record = read_file(text_only, settings, edited_excerpt(document, sides))
        except InputError:
            return None
        stated.append(StatementIndex(document, record.statements))
    return mark_parameter_changes(edits, stated[0] if len(stated) > 1 else None, stated[-1])


def document_edits(records: Sequence[Record], files: FilesAtHand, out: Path | None = None) -> dict[str, dict[str, Any]]:
    """Return the edits of each Guide or general Notice whose file is at hand, by the file's hash.

    A whole edition is compared with the previous one, if that is at hand too. Otherwise its redline marks are listed.
    The edits last published in `out` are reused if neither the records nor the comparing code has changed.
    """
    at_hand = [record for record in records if record.sha256 in files and is_general(record.identity.to_json())]
    published = _published_edits(out) if out else {}
    by_hash = {}
    for record in at_hand:
        previous = _previous_edition(record, at_hand)
        basis = cache_digest(package_digest("compare"), record.dumps(), previous and previous.dumps())
        listing = published.get(record.sha256, {})
        if listing.get("basis") != basis:
            edits = _edits_of(record, previous, files)
            names = (previous or record).identity.id, record.identity.id
            against = previous.identity.id if previous else None
            listing = {"basis": basis, "against": against, "edits": [edit.to_json(names) for edit in edits]}
        by_hash[record.sha256] = listing
    return by_hash


def _previous_edition(record: Record, others: Sequence[Record]) -> Record | None:
    """Return the last whole edition before this one that has its series, kind and languages."""

    def family(edition: Record) -> object:
        return edition.identity.series, edition.identity.kind, edition.languages

    version = _whole_version(record)
    if version is None:
        return None
    editions = {_whole_version(other): other for other in others if family(other) == family(record)}
    earlier = [key for key in editions if key and key < version]
    return editions[max(earlier)] if earlier else None


def _whole_version(record: Record) -> tuple[int, ...] | None:
    identity = record.identity
    return version_key(identity.version) if identity.whole and identity.version else None


def _edits_of(record: Record, previous: Record | None, files: FilesAtHand) -> list[Edit]:
    document = files.document(record.sha256)
    stated = StatementIndex(document, record.statements)
    if previous:
        before = files.document(previous.sha256)
        edits, _ = compare_editions(before, document)
        return mark_parameter_changes(edits, StatementIndex(before, previous.statements), stated)
    # A Guide with no strikes is not a redline, and underlines for emphasis. A Notice with none may just add text.
    if record.identity.kind == "guide" and not _has_strikes(document):
        return []
    return mark_parameter_changes(_redline_edits(files.open(record.sha256), document), None, stated)


def _published_edits(out: Path) -> dict[str, dict[str, Any]]:
    from borsa_rules.publish.atomic_write.manifest import read_if_intact

    script = read_if_intact(out, _PUBLISHED_EDITS)
    return dict(json.loads(script[script.index(b"{") : script.rindex(b"}") + 1])) if script else {}
