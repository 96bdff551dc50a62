"""Reads a PDF's bytes into a Document, with the pages shared among child processes."""

import os
from collections.abc import Callable
from contextlib import ExitStack

from borsa_rules.extract.limits import MAX_BYTES, MAX_PAGES
from borsa_rules.extract.pdf.processes.workers import worker_for
from borsa_rules.model.document import Document
from borsa_rules.model.errors import InputError

_JOB = f"{__package__}.page.read:read_pages"
# In bytes. A smaller file is read before a second process could start, and a larger one is too big to copy to each.
_PARALLEL_SIZES = range(100_000, 20_000_000)
_MAX_WORKERS = 3


def read_pdf(data: bytes, name: str, progress: Callable[[int, int], None] | None = None) -> Document:
    """Read a whole PDF. `name` is for error messages, and `progress` is called with the pages done and the total."""
    return _read(data, name, MAX_PAGES, progress)


def read_opening(data: bytes, name: str, count: int) -> Document:
    """Read the first `count` pages. If more pages follow, the file is not refused when these have no text."""
    return _read(data, name, count, None)


def _read(data: bytes, name: str, max_pages: int, progress: Callable[[int, int], None] | None) -> Document:
    if len(data) > MAX_BYTES:
        raise InputError(f"{name}: the file has {len(data):,} bytes; the limit is {MAX_BYTES // 2**20} MB")
    worker_count = min(os.cpu_count() or 1, _MAX_WORKERS) if len(data) in _PARALLEL_SIZES else 1
    pages = []
    with ExitStack() as stack:
        workers = [stack.enter_context(worker_for(_JOB)) for _ in range(worker_count)]
        # Imported here to overlap the children's start-up, and because they import this module but need no assembly.
        from borsa_rules.extract.pdf.assembly.document import assemble

        for offset, worker in enumerate(workers):
            worker.ask(name, data, range(offset + 1, max_pages + 1, worker_count))
        total = min(worker.receive(name) for worker in workers)
        for index in range(min(total, max_pages)):
            pages.append(workers[index % worker_count].receive(f"{name}, page {index + 1}"))
            if progress:
                progress(index + 1, total)
    return assemble(pages, name, is_whole_file=len(pages) == total)
