"""Opens a PDF with PDFium, or says why it cannot be opened."""

import re
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from borsa_rules.extract.limits import MAX_PAGES, RefusalError

_HTML = re.compile(rb"<\s*(!doctype\s+html|html|head|body|script|meta)\b", re.IGNORECASE)
_LAST_OBJECT = re.compile(rb"\d+ \d+ obj\b")
_CAUSES = {
    pdfium.FPDF_ERR_PASSWORD: "the PDF needs a password; save a copy without one",
    pdfium.FPDF_ERR_SECURITY: "the PDF is encrypted in a way that cannot be opened; save a plain copy",
}


def open_document(data: bytes) -> Any:
    _check_start_and_end(data)
    try:
        document = pypdfium2.PdfDocument(data)
    except pypdfium2.PdfiumError as error:
        raise RefusalError(_cause_of_failure(data)) from error
    if len(document) > MAX_PAGES:
        raise RefusalError(f"the PDF has {len(document):,} pages; the limit is {MAX_PAGES:,}")
    return document


def _cause_of_failure(data: bytes) -> str:
    # A PDF with no pages loads and sets no error code, so PDFium's last code may be that of an earlier file.
    if handle := pdfium.FPDF_LoadMemDocument64(data, len(data), None):
        pdfium.FPDF_CloseDocument(handle)
        return "the PDF has no pages"
    return _CAUSES.get(pdfium.FPDF_GetLastError(), "the PDF is damaged; download it again")


def _check_start_and_end(data: bytes) -> None:
    if not data.strip():
        raise RefusalError("the file is empty")
    if b"%PDF-" not in data[:1024]:
        if _HTML.search(data[:4096]):
            raise RefusalError("this is an HTML page saved as a PDF; download the document itself")
        raise RefusalError("this is not a PDF: it does not start with %PDF-")
    # PDFium would rebuild what is left of a truncated file, and silently lose pages or the last revision.
    end = data.rfind(b"%%EOF")
    if end < 0 or _LAST_OBJECT.search(data, end):
        raise RefusalError("the PDF is truncated: its end is missing; download it again")
