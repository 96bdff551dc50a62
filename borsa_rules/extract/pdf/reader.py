"""A PDF's bytes into a Document."""

from collections.abc import Callable

from borsa_rules.extract.pdf.across.assembly import assemble
from borsa_rules.extract.pdf.limits import MAX_BYTES
from borsa_rules.extract.pdf.workers import read_pages
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError


def read_pdf(data: bytes, name: str, progress: Callable[[int, int], None] | None = None) -> Document:
    """`name` is the file's name for error messages; `progress` is called with pages done and pages in all."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: the file has {len(data):,} bytes; the limit is {MAX_BYTES // 2**20} MB")
    return assemble(read_pages(data, name, progress), name)
