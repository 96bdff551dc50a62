"""Read pages in child processes.

PDFium parses a whole page before its objects can be counted, and is not thread-safe. In a child, a page that
swells or never ends costs a capped amount of memory and time, and the pages of a long file share the cores.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from tempfile import TemporaryFile
from typing import IO, Any

from borsa_rules.extract.pdf.limits import MAX_MEMORY, MAX_PAGE_OBJECTS, MAX_PAGE_SECONDS, RefusalError
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.model.errors import InputError

_SHARED_SIZES = range(100_000, 20_000_000)  # Below, starting a process takes longer; above, each copy weighs.
_MOST_WORKERS = 3


def read_pages(data: bytes, name: str, progress: Callable[[int, int], None] | None) -> list[Page]:
    shares = min(os.cpu_count() or 1, _MOST_WORKERS) if len(data) in _SHARED_SIZES else 1
    pages: list[Page] = []
    with ExitStack() as stack:
        workers = [stack.enter_context(_start(data, share, shares)) for share in range(shares)]
        total = min(_receive(worker, name) for worker in workers)
        for index in range(total):
            pages.append(_receive(workers[index % shares], f"{name}, page {index + 1}"))
            if progress:
                progress(index + 1, total)
    return pages


@contextmanager
def _start(data: bytes, share: int, shares: int) -> Iterator[IO[bytes]]:
    # -P keeps the working directory, which may be a folder of downloads, off the child's import path.
    command = [sys.executable, "-P", "-m", f"{__package__}.worker", str(share), str(shares)]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    with TemporaryFile() as copy:
        copy.write(data)
        copy.seek(0)
        with subprocess.Popen(
            command, stdin=copy, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
        ) as process:
            assert process.stdout
            try:
                yield process.stdout
            finally:
                with suppress(OSError):
                    process.kill()


def _receive(worker: IO[bytes], where: str) -> Any:
    try:
        message = pickle.load(worker)
    except (EOFError, pickle.UnpicklingError):
        raise InputError(
            f"{where}: it is damaged, or too heavy to read; the limits for a page are {MAX_PAGE_OBJECTS:,} objects, "
            f"{MAX_MEMORY // 2**20:,} MB of memory and {MAX_PAGE_SECONDS} seconds"
        ) from None
    if isinstance(message, RefusalError):
        raise InputError(f"{where}: {message}")
    return message
