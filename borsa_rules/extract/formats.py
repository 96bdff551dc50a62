"""Detects the format of a file from its content, or else from its name."""

import io
import re
import zipfile
from contextlib import suppress
from enum import Enum
from pathlib import Path
from typing import NamedTuple


class ReadableFormat(Enum):
    """A format that is read or unpacked."""

    PDF = "PDF"
    TRANSCRIPT = "transcript"
    SIGNED = "signed file"
    MAIL = "mail"
    ARCHIVE = "archive"


class UnreadFormat(NamedTuple):
    """An unsupported format. `may_be_a_notice` is true if a file in this format could contain a Notice."""

    name: str
    advice: str = ""
    may_be_a_notice: bool = False

    @property
    def reason(self) -> str:
        return f"it is {self.name}, which is not read" + (f"; {self.advice}" if self.advice else "")


_SAVE_AS_PDF = "save it as a PDF, with any tracked changes showing"
_WORD = UnreadFormat("a Word document", _SAVE_AS_PDF, may_be_a_notice=True)
_OUTLOOK = UnreadFormat("an Outlook message", "save its attachments, or save it as .eml", may_be_a_notice=True)
_OTHER_ARCHIVE = UnreadFormat("an archive of another kind than ZIP", "unpack it", may_be_a_notice=True)
_WEB_PAGE = UnreadFormat("a web page", "download the PDF itself", may_be_a_notice=True)
_WORKBOOK, _SLIDES, _IMAGE = UnreadFormat("a spreadsheet"), UnreadFormat("a presentation"), UnreadFormat("an image")
_OPEN_TEXT = UnreadFormat("an OpenDocument text", _SAVE_AS_PDF, may_be_a_notice=True)
_BY_FIRST_BYTES = {
    b"{\\rtf": UnreadFormat("an RTF document", _SAVE_AS_PDF, may_be_a_notice=True),
    b"\x78\x9f\x3e\x22": _OUTLOOK,
    **dict.fromkeys((b"Rar!\x1a", b"7z\xbc\xaf", b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ"), _OTHER_ARCHIVE),
    **dict.fromkeys((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"), _IMAGE),
}
_BY_SUFFIX = {
    **dict.fromkeys((".doc", ".docx"), _WORD),
    **dict.fromkeys((".htm", ".html", ".mht", ".mhtml"), _WEB_PAGE),
    **dict.fromkeys((".xls", ".xlsx", ".csv"), _WORKBOOK),
    **dict.fromkeys(
        (".tsd", ".m7m"), UnreadFormat("a time-stamped file", "take the PDF out of it", may_be_a_notice=True)
    ),
    ".msg": _OUTLOOK,
    ".tar": _OTHER_ARCHIVE,
    ".ppt": _SLIDES,
    ".p7s": UnreadFormat("a signature without its document"),
}
_BY_OFFICE_FOLDER = {"word/": _WORD, "xl/": _WORKBOOK, "ppt/": _SLIDES}
_WRAPPER_BY_SUFFIX = {".p7m": ReadableFormat.SIGNED, ".zip": ReadableFormat.ARCHIVE}
_ZIP_STARTS = (b"PK\3\4", b"PK\5\6")
_OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"
TRANSCRIPT_SUFFIXES = (".txt", ".md")
# The start of a PKCS #7 structure in binary, in base64 or in PEM.
_SIGNED = re.compile(
    rb"\x30[\x80-\x84].{0,4}\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07"
    rb"|(?:\xef\xbb\xbf)?\s*(?:MI[A-Za-z0-9+/]{1,8}(?:SqGSIb3DQEH|KoZIhvcNAQc|qhkiG9w0BB)"
    rb"|-----BEGIN (?:PKCS ?#?7|CMS))",
    re.DOTALL,
)
_MAIL = re.compile(rb"(?:From .*\n)?(?:[!-9;-~]+:.*\n(?:[ \t].*\n)*)*?(?i:MIME-Version|Content-Type):")


def format_of(path: Path, data: bytes, *, is_named: bool) -> ReadableFormat | UnreadFormat:
    """Return a file's format. Text with an unknown suffix is a transcript only if the user named the file itself."""
    suffix = path.suffix.lower()
    if by_content := _format_by_first_bytes(data, suffix):
        return by_content
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if suffix == ".eml" or (suffix not in TRANSCRIPT_SUFFIXES and _MAIL.match(data[:16384])):
        return ReadableFormat.MAIL
    if suffix == ".pdf" or b"%PDF-" in data[:1024]:
        return ReadableFormat.PDF
    if suffix in _WRAPPER_BY_SUFFIX:
        return _WRAPPER_BY_SUFFIX[suffix]
    if is_named or suffix in TRANSCRIPT_SUFFIXES:
        return ReadableFormat.TRANSCRIPT
    return UnreadFormat(f"a {suffix} file" if suffix else "a file of no known kind")


def _format_by_first_bytes(data: bytes, suffix: str) -> ReadableFormat | UnreadFormat | None:
    if _SIGNED.match(data):
        return _BY_SUFFIX[suffix] if suffix == ".p7s" else ReadableFormat.SIGNED
    if data.startswith(_ZIP_STARTS):
        return _zipped_format(data)
    if data.startswith(_OLD_OFFICE_START):
        return _BY_SUFFIX.get(suffix, UnreadFormat("an Office file", _SAVE_AS_PDF, may_be_a_notice=True))
    return next((foreign for start, foreign in _BY_FIRST_BYTES.items() if data.startswith(start)), None)


def _zipped_format(data: bytes) -> ReadableFormat | UnreadFormat:
    with suppress(zipfile.BadZipFile, NotImplementedError, ValueError), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if "mimetype" in names and "content.xml" in names:
            return _WORKBOOK if b"opendocument.spreadsheet" in data[:200] else _OPEN_TEXT
        if "[Content_Types].xml" in names:
            for folder, kind in _BY_OFFICE_FOLDER.items():
                if any(name.startswith(folder) for name in names):
                    return kind
            return UnreadFormat("an Office file")
    return ReadableFormat.ARCHIVE
