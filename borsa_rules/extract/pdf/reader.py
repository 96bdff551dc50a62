"""A PDF's bytes into a Document."""

import os
from collections.abc import Callable
from contextlib import ExitStack

from borsa_rules.extract.limits import MAX_BYTES, MAX_PAGES
from borsa_rules.extract.pdf.across.assembly import assemble
from borsa_rules.extract.pdf.capped.workers import worker_for
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError

_JOB = f"{__package__}.page.read:read_share"
_SHARED_SIZES = range(100_000, 20_000_000)  # Below, starting a process takes longer; above, each copy weighs.
_MOST_WORKERS = 3


def read_pdf(data: bytes, name: str, progress: Callable[[int, int], None] | None = None) -> Document:
    """`name` is the file's name for error messages; `progress` is called with pages done and pages in all."""
    shares = min(os.cpu_count() or 1, _MOST_WORKERS) if len(data) in _SHARED_SIZES else 1
    pages, _ = _read_pages(data, name, MAX_PAGES, shares, progress)
    return assemble(pages, name)


def read_opening(data: bytes, name: str, count: int) -> Document:
    """The first `count` pages. They may be blank or pictures without the file being refused, if more follow."""
    pages, total = _read_pages(data, name, count, 1, None)
    return assemble(pages, name, whole=len(pages) == total)


def _read_pages(
    data: bytes, name: str, most: int, shares: int, progress: Callable[[int, int], None] | None
) -> tuple[list[Page], int]:
    """At most `most` pages, and how many the file has."""
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: the file has {len(data):,} bytes; the limit is {MAX_BYTES // 2**20} MB")
    pages: list[Page] = []
    with ExitStack() as stack:
        workers = [stack.enter_context(worker_for(_JOB)) for _ in range(shares)]
        for share, worker in enumerate(workers):
            worker.ask(name, data, range(share + 1, most + 1, shares))
        total = min(worker.receive(name) for worker in workers)
        for index in range(min(total, most)):
            pages.append(workers[index % shares].receive(f"{name}, page {index + 1}"))
            if progress:
                progress(index + 1, total)
    return pages, total
