"""Implements the review page's actions: trying settings entries, saving them, undoing a save, and building."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from borsa_rules.model.catalog import using
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Record
from borsa_rules.pipeline.build import BuildResult, build
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.input_paths import SOURCES, document_paths
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.publish.rows import ChangelogRow
from borsa_rules.review import files
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.effect import Effect, change_rows
from borsa_rules.review.originals import Originals
from borsa_rules.review.settings_entry import SettingsEntry, Signature
from borsa_rules.review.state import ReviewState

_UNSIGNED = Signature("Not yet saved.", "nobody")
# The modification time, size and inode of each file.
_FileStats = dict[Path, tuple[int, int, int]]


@dataclass(frozen=True)
class SavedEntries:
    entries: Sequence[SettingsEntry]
    signature: Signature
    edits: Sequence[files.FileEdit]


@dataclass
class DraftState(ReviewState):
    """The state of a draft. `unpublished` is what a build would change, or None if it would replace no pack."""

    draft: Draft
    settings: Settings
    unpublished: list[ChangelogRow] | None


class ReviewSession:
    """The state of the review page while it runs. It is not thread-safe."""

    def __init__(self, paths: Sequence[Path], options: BuildOptions, observer: Observer | None = None) -> None:
        self.paths, self.options = paths, options
        self.saved: list[SavedEntries] = []
        # The result of the last build that was run from the page. It is reset to None when a file changes.
        self.built: BuildResult | None = None
        # The reviewer's name from the last save, which the forms use as their default.
        self.signer = ""
        self._documents: dict[str, Document] = {}
        self._last_tried: dict[str, DraftState] = {}
        self._records: list[Record] = []
        self._reviews: dict[str, tuple[DocumentReview, _FileStats]] = {}
        self._stats = self._file_stats()
        self.state = self._make_draft({}, observer)

    def review_of(self, document: str) -> DocumentReview:
        """Return a document's review. It is made again, keeping the person's edits, if the sources have changed."""
        earlier, stats = self._reviews.get(document, (None, None))
        if earlier and stats == self._source_stats():
            return earlier
        self.refresh()
        review = DocumentReview(document, self.state.draft, self.state.settings, self.state.originals)
        if earlier:
            review.keep_edits_of(earlier)
        self.mark_up_to_date(review)
        return review

    def mark_up_to_date(self, review: DocumentReview) -> None:
        """Note that the review agrees with the sources as they are now, so that its own saves do not reset it."""
        self._reviews[review.name] = review, self._source_stats()

    def refresh(self) -> None:
        """Make the draft again if any file has been edited, added or built outside the page."""
        if (stats := self._file_stats()) != self._stats:
            self.state, self._stats, self.built = self._make_draft({}), stats, None

    def try_entries(self, entries: Sequence[SettingsEntry]) -> tuple[Effect, str]:
        """Return what the entries would change, and a hash (the receipt) that `save` requires. Nothing is written."""
        self.refresh()
        receipt = self._receipt(entries)
        tried = self._make_draft(files.texts_with_entries(entries, _UNSIGNED))
        self._last_tried = {receipt: tried}
        with using(tried.settings.catalog):
            return Effect.between(self.state, tried), receipt

    def save(self, entries: Sequence[SettingsEntry], signature: Signature, receipt: str) -> None:
        """Save the entries, if the receipt shows that the person has seen their effect on the present sources."""
        if not (signature.reason and signature.labelled_by):
            raise InputError("Give a reason and your name.")
        self.refresh()
        if receipt != self._receipt(entries):
            raise InputError("The entry or the sources have changed since you saw the effect. Look at it again.")
        texts = files.texts_with_entries(entries, signature)
        for path in texts:
            files.require_within_sources(path)
        edits = [files.FileEdit.to(path, text) for path, text in texts.items()]
        Settings.load(self.paths, unsaved=texts)  # Refuses texts that a build could not read.
        files.apply(edits)
        self.saved.append(SavedEntries(entries, signature, edits))
        self.state = self._last_tried.get(receipt) or self._make_draft({})
        self._stats, self.built = self._file_stats(), None

    def undo(self) -> None:
        """Undo the last save, unless a build would then fail."""
        if not self.saved:
            raise InputError("Nothing that was saved here is left to undo.")
        self.refresh()
        edits = self.saved[-1].edits
        files.apply([edit.reverse for edit in edits])
        try:
            self.refresh()
        except InputError as error:
            # A stored record or an approved changeset may use a value that the save added to the catalogue.
            files.apply(edits)
            raise InputError(f"This save cannot be undone, as another file now needs it. Without it: {error}") from None
        self.saved.pop()

    def build(self) -> None:
        self.refresh()
        self.built = build(self.paths, self.options)
        assembly = self.built.assembly
        self.state = replace(self.state, findings=assembly.findings, pack=assembly.pack, unpublished=[])
        self._stats = self._file_stats()

    def _make_draft(self, unsaved: Mapping[Path, str], observer: Observer | None = None) -> DraftState:
        settings = Settings.load(self.paths, unsaved=unsaved)
        with using(settings.catalog):
            new_draft = draft(self.paths, self.options, settings, observer, self._records)
            assembly = new_draft.assembly.with_findings(self._failed_expectations(), new_draft.accepted)
            unpublished = None if new_draft.revisions is None else change_rows(new_draft.revisions)
        self._records = new_draft.readings.records
        self._documents |= new_draft.readings.files.documents
        originals = Originals(replace(new_draft.readings.files, documents=self._documents))
        return DraftState(
            assembly.findings,
            assembly.pack,
            assembly.records,
            settings.lexicon,
            originals,
            new_draft,
            settings,
            unpublished,
        )

    def _failed_expectations(self) -> list[Finding]:
        """Return the findings of the expectation suite in the last build, since a draft does not run the suite."""
        try:
            published = json.loads((self.options.out / "findings.json").read_bytes())
            failed = [finding for finding in published if finding["code"] == Code.EXPECTATION_FAILED]
            return [replace(Finding.from_json(finding), resolution=None) for finding in failed]
        except (OSError, ValueError, LookupError, TypeError):
            return []

    def _receipt(self, entries: Sequence[SettingsEntry]) -> str:
        return hashlib.sha256(repr((entries, self._stats)).encode()).hexdigest()

    def _file_stats(self) -> _FileStats:
        return self._source_stats() | _stats_of([self.options.out / "pack.json"])

    def _source_stats(self) -> _FileStats:
        paths = [path for path, _ in document_paths(self.paths, self.options.out)]
        for folder in (SOURCES, *self.paths):
            paths += sorted([*folder.glob("**/*.toml"), *folder.glob("changesets/*.json")])
        return _stats_of(paths)


def _stats_of(paths: Sequence[Path]) -> _FileStats:
    stats = {path: path.stat() for path in paths if path.is_file()}
    return {path: (stat.st_mtime_ns, stat.st_size, stat.st_ino) for path, stat in stats.items()}
