"""Finds the files attached to a PDF. A Notice's annexes are appended to its pages, and other files are read apart."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from borsa_rules.extract.formats import TRANSCRIPT_SUFFIXES, UnreadFormat, format_of
from borsa_rules.extract.limits import MAX_MEMBERS, MAX_PAGES, MAX_UNPACKED, RefusalError
from borsa_rules.extract.pdf.content.loading import open_document

_NOTICE = re.compile(r"(?im)^\W*(?:borsa italiana\W+)?(?:avviso|notice)\W+(?:notice\W+)?(?:n\w{0,5}\W*)?(\d[\d.]{0,6})")
_OPENING_CHARACTERS = 600


class PdfWithAnnexes:
    """The pages of a PDF, followed by those of its annexes.

    `separate` has the name and content of each other attachment. `unread` names the attachments that are never read.
    """

    def __init__(self, data: bytes) -> None:
        pdf = open_document(data)
        self._parts = [(data, pdf)]
        self.separate: list[tuple[str, bytes]] = []
        files = _files_in(data, pdf)
        number = _notice_number(pdf) if files else None
        for name, content in files:
            if number and (annex := _open_annex(content, number)):
                self._parts.append((content, annex))
            else:
                self.separate.append((name, content))
        self.unread = [name for name, content in self.separate if _has_unread_format(name, content)]
        self.unread += [name for part in self._parts[1:] for name, _ in _files_in(*part)]
        if len(self) > MAX_PAGES:
            raise RefusalError(f"with its annexes the PDF has {len(self):,} pages; the limit is {MAX_PAGES:,}")

    def __len__(self) -> int:
        return sum(len(pdf) for _, pdf in self._parts)

    def __getitem__(self, index: int) -> Any:
        _, pdf, local_index = self.locate(index)
        return pdf[local_index]

    def locate(self, index: int) -> tuple[bytes, Any, int]:
        """Return the bytes and the document that hold a page, and the page's index there."""
        for data, pdf in self._parts[:-1]:
            if index < len(pdf):
                return data, pdf, index
            index -= len(pdf)
        return *self._parts[-1], index

    def close(self) -> None:
        for _, pdf in self._parts:
            pdf.close()


def separate_files(data: bytes) -> Iterator[list[tuple[str, bytes]]]:
    """Yield a list of the name and content of each attachment that is not an annex. This runs in a child process."""
    with closing(PdfWithAnnexes(data)) as pdf:
        yield pdf.separate


def _has_unread_format(name: str, content: bytes) -> bool:
    path = Path(re.sub(r"[^\w.]", "_", name)[-50:])
    return isinstance(format_of(path, content, is_named=False), UnreadFormat) or path.suffix in TRANSCRIPT_SUFFIXES


def _open_annex(content: bytes, number: str) -> Any:
    """Return an attachment as an open PDF, or None if it is no PDF or has another Notice's number."""
    if not content.lstrip().startswith(b"%PDF-"):
        return None
    try:
        pdf = open_document(content)
    except RefusalError:  # It is then read as a separate file, and the error is reported there.
        return None
    return pdf if _notice_number(pdf) in (None, number) else None


def _notice_number(pdf: Any) -> str | None:
    with closing(pdf[0]) as page, closing(page.get_textpage()) as text:
        match = _NOTICE.search(text.get_text_range(0, min(_OPENING_CHARACTERS, text.count_chars())))
    return match[1].replace(".", "") if match else None


def _files_in(data: bytes, pdf: Any) -> list[tuple[str, bytes]]:
    """Return the name and content of each attached file once, whether it is attached to the document or to a page."""
    names: dict[bytes, str] = {}
    bytes_left = MAX_UNPACKED
    for count, handle in enumerate(_handles(data, pdf), 1):
        size = ctypes.c_ulong()
        pdfium.FPDFAttachment_GetFile(handle, None, 0, size)
        if (bytes_left := bytes_left - size.value) < 0 or count > MAX_MEMBERS:
            raise RefusalError(f"its attachments pass the limit of {MAX_MEMBERS:,} files or {MAX_UNPACKED // 2**20} MB")
        buffer = ctypes.create_string_buffer(size.value)
        pdfium.FPDFAttachment_GetFile(handle, buffer, size.value, size)
        names.setdefault(buffer.raw, pypdfium2.PdfAttachment(handle, pdf).get_name())
    return [(name, content) for content, name in names.items()]


def _handles(data: bytes, pdf: Any) -> Iterator[Any]:
    listed = pdf.count_attachments()
    yield from (pdfium.FPDFDoc_GetAttachment(pdf, index) for index in range(listed))
    # Loading every page is slow, so that is done only if there is a sign of further files.
    if b"/FileAttachment" not in data and len(re.findall(rb"/EmbeddedFile\b", data)) <= listed:
        return
    for page in pdf:
        for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
            annotation = pdfium.FPDFPage_GetAnnot(page, index)
            if handle := pdfium.FPDFAnnot_GetFileAttachment(annotation):
                yield handle
            pdfium.FPDFPage_CloseAnnot(annotation)
