"""Unpacks each kind of wrapper in memory. A member's name is never used as a path to write to."""

import base64
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from email.message import Message
from pathlib import Path

from borsa_rules.extract.limits import MAX_BYTES, MAX_MEMBERS, MAX_UNPACKED, RefusalError

# A member's name, and either its bytes or the reason why it cannot be read.
Content = tuple[str, bytes | str]

TOO_LARGE = f"larger than the limit of {MAX_BYTES // 2**20} MB"

_PDF_JOB = "borsa_rules.extract.pdf.content.attachments:separate_files"
# A PDF with attachments contains one of the first two, unless they are compressed in an object stream.
_SIGNS_OF_ATTACHMENTS = (b"/EmbeddedFile", b"/FileAttachment", b"/ObjStm")


@dataclass
class UnpackBudget:
    """How many more members, and how many more bytes, may be unpacked from one file."""

    members: int = MAX_MEMBERS
    size: int = MAX_UNPACKED

    @property
    def is_exceeded(self) -> bool:
        return self.members < 0 or self.size < 0

    def take(self, members: int, size: int) -> None:
        self.members, self.size = self.members - members, self.size - size
        if self.members < 0:
            raise RefusalError(f"it holds more than {MAX_MEMBERS:,} files; unpack it")
        if self.size < 0:
            raise RefusalError(f"it unpacks to more than {MAX_UNPACKED // 2**20} MB; unpack it")


def unpack_archive(path: Path, data: bytes, allowance: UnpackBudget) -> Iterator[Content]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise RefusalError("the archive is damaged or cut short") from None
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    allowance.take(len(entries), sum(entry.file_size for entry in entries))
    for entry in entries:
        yield entry.filename, _read_entry(archive, entry)


def _read_entry(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes | str:
    """Return the content of an archive's entry, or the reason why it cannot be read."""
    if entry.flag_bits & 1:
        return "it needs a password; unpack the archive"
    if entry.file_size > MAX_BYTES:
        return TOO_LARGE
    # With other methods, zipfile cannot stop decompressing at the stated size, which would allow a ZIP bomb.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "it is compressed by a method that is not read; unpack the archive"
    try:
        with archive.open(entry) as member:
            return member.read(entry.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        return "it is damaged in the archive"


def unpack_signed_file(path: Path, data: bytes, allowance: UnpackBudget) -> Iterator[Content]:
    """Yield the document in a PKCS #7 file, which may be binary, base64 or PEM. The signature is not verified."""
    from asn1crypto.cms import ContentInfo

    try:
        if not data.startswith(b"\x30"):
            data = base64.b64decode(re.sub(rb"-----[^\n]*?-----", b"", data))
        envelope = ContentInfo.load(data)
        if envelope["content_type"].native != "signed_data":
            raise RefusalError("it is encrypted, and not only signed; save the document from it")
        content = envelope["content"]["encap_content_info"]["content"].native
    except (ValueError, TypeError, KeyError, RecursionError):
        raise RefusalError("the signed file is damaged or cut short") from None
    if not isinstance(content, bytes):
        raise RefusalError("it is a signature without its document")
    allowance.take(1, len(content))
    yield path.stem, content


def unpack_mail(path: Path, data: bytes, allowance: UnpackBudget) -> Iterator[Content]:
    """Yield a mail's attachments. Its body does not come from Borsa, and is not read."""
    from email import message_from_bytes, policy

    try:
        attachments = list(_attachments(message_from_bytes(data, policy=policy.default)))
    except (ValueError, LookupError, AttributeError, RecursionError):
        raise RefusalError("the mail is damaged") from None
    allowance.take(len(attachments), sum(len(content) for _, content in attachments))
    yield from attachments


def _attachments(part: Message) -> Iterator[Content]:
    from mimetypes import guess_extension

    name, kind = part.get_filename(), part.get_content_type()
    is_encoded = str(part.get("Content-Transfer-Encoding", "")).strip().lower() == "base64"
    inner = part.get_payload()
    if isinstance(inner, list) and kind == "message/rfc822" and is_encoded:
        # MIME forbids base64 for an attached message, but some mail programs use it.
        yield name or "message.eml", base64.b64decode(str(inner[0]).encode())
    elif isinstance(inner, list):
        for subpart in inner:
            if isinstance(subpart, Message):
                yield from _attachments(subpart)
    elif name or part.get_content_maintype() not in ("text", "multipart"):
        content = part.get_payload(decode=True)
        yield name or f"attachment{guess_extension(kind) or ''}", content if isinstance(content, bytes) else b""


def unpack_pdf(path: Path, data: bytes, allowance: UnpackBudget) -> list[Content]:
    """Return the files attached to a PDF, except the annexes that are appended to its pages."""
    if not any(sign in data for sign in _SIGNS_OF_ATTACHMENTS):
        return []
    from borsa_rules.extract.pdf.processes.workers import worker_for

    with worker_for(_PDF_JOB) as worker:
        worker.ask(str(path), data)
        attachments: list[Content] = worker.receive(str(path))
    allowance.take(len(attachments), sum(len(content) for _, content in attachments))
    return attachments
