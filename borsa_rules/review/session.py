"""One sitting at the review page: try entries, save them, take them back, and build."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from borsa_rules.model.catalog import using
from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.record import Record
from borsa_rules.pipeline.build import Built, build
from borsa_rules.pipeline.draft import Draft, draft
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.places import SOURCES, document_paths
from borsa_rules.pipeline.reading import Observer
from borsa_rules.pipeline.settings import Settings
from borsa_rules.review import files
from borsa_rules.review.document.review import DocumentReview
from borsa_rules.review.effect import ChangeRow, Effect, change_rows
from borsa_rules.review.entry import SettingsEntry, Signature
from borsa_rules.review.originals import Originals
from borsa_rules.review.state import ReviewState

_UNSIGNED = Signature("Not yet saved.", "nobody")


@dataclass(frozen=True)
class Saved:
    entries: Sequence[SettingsEntry]
    signature: Signature
    edits: Sequence[files.FileEdit]


@dataclass(frozen=True)
class _Drafted:
    """`unpublished` is what a build would change, or None if it would replace no pack."""

    standing: ReviewState
    unpublished: list[ChangeRow] | None
    drafted: Draft
    settings: Settings


class ReviewSession:
    """The state of the review page while it runs. It is not for two threads at once."""

    def __init__(self, paths: Sequence[Path], options: BuildOptions, observer: Observer | None = None) -> None:
        self.paths, self.options = paths, options
        self.saved: list[Saved] = []
        # The last build of this sitting, until something changes.
        self.built: Built | None = None
        self._originals = Originals()
        self._tried: dict[str, _Drafted] = {}
        self._records: list[Record] = []
        self._reviews: dict[str, tuple[DocumentReview, object]] = {}
        self._seen = self._fingerprint()
        self._current = self._draft({}, observer)

    @property
    def standing(self) -> ReviewState:
        return self._current.standing

    @property
    def unpublished(self) -> list[ChangeRow] | None:
        return self._current.unpublished

    @property
    def drafted(self) -> Draft:
        return self._current.drafted

    def review_of(self, name: str) -> DocumentReview:
        """Return a document's review, which is read again if its sources have been changed elsewhere."""
        earlier, seen = self._reviews.get(name, (None, None))
        if earlier and seen == self._sources():
            return earlier
        self.refresh()
        review = DocumentReview(name, self.drafted, self._current.settings)
        if earlier:
            review.resume(earlier)
        self.keep(review)
        return review

    def keep(self, review: DocumentReview) -> None:
        """Note that the sources are as this review has left them."""
        self._reviews[review.name] = review, self._sources()

    def refresh(self) -> None:
        """Takes in what has been edited, added or built elsewhere."""
        if (now := self._fingerprint()) != self._seen:
            self._current, self._seen, self.built = self._draft({}), now, None

    def attempt(self, entries: Sequence[SettingsEntry]) -> tuple[Effect, str]:
        """What they would change, and the receipt that `save` asks for. Writes nothing."""
        self.refresh()
        receipt = self._receipt(entries)
        tried = self._draft(files.with_entries(entries, _UNSIGNED))
        self._tried = {receipt: tried}
        with using(tried.settings.catalog):
            return Effect.between(self.standing, tried.standing), receipt

    def save(self, entries: Sequence[SettingsEntry], signature: Signature, receipt: str) -> None:
        """Only what has been seen is saved."""
        if not (signature.reason and signature.labelled_by):
            raise InputError("Give a reason and your name.")
        self.refresh()
        if receipt != self._receipt(entries):
            raise InputError("The entry or the sources have changed since you saw the effect. Look at it again.")
        texts = files.with_entries(entries, signature)
        for path in texts:
            files.require_within_sources(path)
        edits = [files.FileEdit.to(path, text) for path, text in texts.items()]
        Settings.load(self.paths, unsaved=texts)  # Refuses texts that a build could not read.
        files.apply(edits)
        self.saved.append(Saved(entries, signature, edits))
        self._current, self._seen, self.built = self._tried.get(receipt) or self._draft({}), self._fingerprint(), None

    def undo(self) -> None:
        if not self.saved:
            raise InputError("Nothing that was saved here is left to undo.")
        files.apply([edit.reverse for edit in self.saved[-1].edits])
        self.saved.pop()
        self.refresh()

    def build(self) -> None:
        self.refresh()
        self.built = build(self.paths, self.options)
        standing = replace(self.standing, findings=self.built.assembly.findings, pack=self.built.assembly.pack)
        self._current, self._seen = replace(self._current, standing=standing, unpublished=[]), self._fingerprint()

    def _draft(self, unsaved: Mapping[Path, str], observer: Observer | None = None) -> _Drafted:
        settings = Settings.load(self.paths, unsaved=unsaved)
        drafted = draft(self.paths, self.options, settings, observer, self._records)
        self._records = drafted.readings.records
        self._originals.paths = drafted.readings.paths
        assembly = drafted.assembly.with_findings(self._failed_expectations(), drafted.accepted)
        standing = ReviewState(assembly.findings, assembly.pack, assembly.records, settings.lexicon, self._originals)
        with using(settings.catalog):
            unpublished = None if drafted.revisions is None else change_rows(drafted.revisions)
        return _Drafted(standing, unpublished, drafted, settings)

    def _failed_expectations(self) -> list[Finding]:
        """Only a build runs the suite, so its findings stand until the next."""
        try:
            published = json.loads((self.options.out / "findings.json").read_bytes())
            failed = [finding for finding in published if finding["code"] == Code.EXPECTATION_FAILED]
            return [replace(Finding.from_json(finding), resolution=None) for finding in failed]
        except (OSError, ValueError, LookupError, TypeError):
            return []

    def _receipt(self, entries: Sequence[SettingsEntry]) -> str:
        return hashlib.sha256(repr((entries, self._seen)).encode()).hexdigest()

    def _sources(self) -> object:
        return [file for file in self._fingerprint() if file[0] != self.options.out / "pack.json"]

    def _fingerprint(self) -> list[tuple[Path, int, int, int]]:
        settings = [
            file
            for folder in (SOURCES, *self.paths)
            for pattern in ("**/*.toml", "changesets/*.json")
            for file in sorted(folder.glob(pattern))
        ]
        documents = [path for path, _ in document_paths(self.paths, self.options.out)]
        present = [path for path in (*settings, *documents, self.options.out / "pack.json") if path.is_file()]
        return [(path, (found := path.stat()).st_mtime_ns, found.st_size, found.st_ino) for path in present]
