"""A file to be read, and the reader that suits it."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from borsa_rules.extract.encoding import decode
from borsa_rules.extract.transcript import read_transcript
from borsa_rules.extract.wrappers.members import Member, members_of
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError

Progress = Callable[[int, int], None]

UNVERIFIED = "it is signed, and the signature is not verified"


@dataclass(frozen=True)
class SourceFile:
    """A PDF's bytes, or a transcript as UTF-8 with line feeds: saving it another way does not change its hash."""

    path: Path
    data: bytes
    is_pdf: bool

    @classmethod
    def open(cls, path: Path, say: Callable[[str], None] = lambda message: None) -> "SourceFile":
        """Open a document, or the one document in a wrapper. `say` is told of whatever else the file holds."""
        members = members_of(path, is_named=True)
        sound = [member for member in members if not member.fault]
        chosen = [member for member in sound if member.path == path] or sound or [members[0]]
        # A PDF's own attachments do not make it one of several.
        chosen = [member for member in chosen if not any(other.path in member.path.parents for other in chosen)]
        if len(chosen) > 1:
            names = ", ".join(str(member.path) for member in chosen[:10]) + ", …" * (len(chosen) > 10)
            raise InputError(f"{path}: it holds {len(chosen)} documents; name one of them: {names}")
        file = cls.of(chosen[0])
        if chosen[0].is_signed:
            say(f"warning: {file.path}: {UNVERIFIED}")
        for other in (member for member in members if member is not chosen[0]):
            say(f"warning: skipped {other.path}: {other.fault or 'it is another document; name it to read it'}")
        return file

    @classmethod
    def of(cls, member: Member) -> "SourceFile":
        if member.fault:
            raise InputError(f"{member.path}: {member.fault}")
        if member.is_pdf:
            return cls(member.path, member.data, is_pdf=True)
        return cls(member.path, decode(member.data, str(member.path)).encode(), is_pdf=False)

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
