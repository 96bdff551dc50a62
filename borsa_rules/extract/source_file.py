"""A file to be read, and the reader that suits it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.extract.encoding import decode
from borsa_rules.extract.limits import MAX_BYTES
from borsa_rules.extract.transcript import read_transcript
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class SourceFile:
    """A PDF's bytes, or a transcript as UTF-8 with line feeds: saving it another way does not change its hash."""

    path: Path
    data: bytes
    is_pdf: bool

    @classmethod
    def open(cls, path: Path) -> "SourceFile":
        try:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 2**20} MB")
            data = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        if not data.strip():
            raise InputError(f"{path}: the file is empty")
        if path.suffix.lower() == ".pdf" or b"%PDF-" in data[:1024]:
            return cls(path, data, is_pdf=True)
        return cls(path, decode(data, str(path)).encode(), is_pdf=False)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def read(self, progress: Progress | None = None) -> Document:
        if not self.is_pdf:
            return read_transcript(self.data.decode())
        from borsa_rules.extract.pdf import read_pdf  # A transcript does not pay for this import.

        return read_pdf(self.data, str(self.path), progress)

    def opening(self, pages: int = 2) -> Document:
        """The first pages of a PDF, at a cost that does not grow with its length. A transcript is read whole."""
        if not self.is_pdf:
            return self.read()
        from borsa_rules.extract.pdf import read_opening

        return read_opening(self.data, str(self.path), pages)
