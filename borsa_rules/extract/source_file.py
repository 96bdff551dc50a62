"""Opens a PDF or a transcript, and hands it to the reader for its format."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from borsa_rules.extract.encoding import decode
from borsa_rules.extract.transcript import read_transcript
from borsa_rules.extract.wrappers.members import Member, members_of
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError

# Called with the number of pages read so far, and the number in all.
Progress = Callable[[int, int], None]

UNVERIFIED = "it is signed, and the signature is not verified"
_MAX_NAMES_SHOWN = 10


@dataclass(frozen=True)
class SourceFile:
    """A PDF's bytes, or a transcript normalised to UTF-8 and line feeds, so that its hash is independent of both."""

    path: Path
    data: bytes
    is_pdf: bool

    @classmethod
    def open(cls, path: Path, say: Callable[[str], None] = lambda message: None) -> "SourceFile":
        """Open a document, or the one document in a wrapper. `say` gets warnings of signatures and skipped files."""
        members = members_of(path, is_named=True)
        chosen = _only_document(path, members)
        file = cls.of(chosen)
        if chosen.is_signed:
            say(f"warning: {file.path}: {UNVERIFIED}")
        for other in members:
            if other is not chosen:
                say(f"warning: skipped {other.path}: {other.fault or 'it is another document; name it to read it'}")
        return file

    @classmethod
    def of(cls, member: Member) -> "SourceFile":
        if member.fault:
            raise InputError(f"{member.path}: {member.fault}")
        if member.is_pdf:
            return cls(member.path, member.data, is_pdf=True)
        return cls(member.path, decode(member.data, str(member.path)).encode(), is_pdf=False)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def read(self, progress: Progress | None = None) -> Document:
        if not self.is_pdf:
            return read_transcript(self.data.decode())
        from borsa_rules.extract.pdf import read_pdf  # Slow, and not needed for a transcript.

        return read_pdf(self.data, str(self.path), progress)

    def read_first_pages(self, pages: int = 2) -> Document:
        """Read the first pages of a PDF, at a cost that does not grow with its length. A transcript is read whole."""
        if not self.is_pdf:
            return self.read()
        from borsa_rules.extract.pdf import read_opening

        return read_opening(self.data, str(self.path), pages)


def _only_document(path: Path, members: Sequence[Member]) -> Member:
    """Return the one readable document at or in `path`, or else the first member. Raise InputError for several."""
    readable = [member for member in members if not member.fault]
    candidates = [member for member in readable if member.path == path] or readable or [members[0]]
    # A PDF's attachments do not count as further documents.
    paths = {member.path for member in candidates}
    documents = [member for member in candidates if paths.isdisjoint(member.path.parents)]
    if len(documents) > 1:
        names = ", ".join(str(member.path) for member in documents[:_MAX_NAMES_SHOWN])
        more = ", …" if len(documents) > _MAX_NAMES_SHOWN else ""
        raise InputError(f"{path}: it holds {len(documents)} documents; name one of them: {names}{more}")
    return documents[0]
