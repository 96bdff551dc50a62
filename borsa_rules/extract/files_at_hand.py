"""Keeps track of the files that a run was given, so that each is extracted at most once."""

from dataclasses import dataclass, field
from pathlib import Path

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError


@dataclass(frozen=True)
class FilesAtHand:
    """Indexes the input files by SHA-256. `pdfs` says which are PDFs, and `documents` caches the extracted ones."""

    paths: dict[str, Path] = field(default_factory=dict)
    pdfs: set[str] = field(default_factory=set)
    documents: dict[str, Document] = field(default_factory=dict)

    def __contains__(self, sha256: str) -> bool:
        return sha256 in self.paths

    def add(self, file: SourceFile) -> None:
        self.paths[file.sha256] = file.path
        if file.is_pdf:
            self.pdfs.add(file.sha256)

    def open(self, sha256: str) -> SourceFile:
        """Open a file again, or raise InputError if it is no longer the one that was read."""
        file = SourceFile.open(self.paths[sha256])
        if file.sha256 != sha256:
            raise InputError(f"{self.paths[sha256]}: it changed during the build; build again")
        return file

    def document(self, sha256: str) -> Document:
        if sha256 not in self.documents:
            self.documents[sha256] = self.open(sha256).read()
        return self.documents[sha256]
