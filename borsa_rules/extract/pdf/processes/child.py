"""The child process. For each request it runs the generator that is named, and sends back each result."""

import faulthandler
import gc
import logging
import os
import pickle
import pkgutil
import sys
import traceback
import warnings
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from pypdfium2 import PdfiumError

from borsa_rules.extract.limits import MAX_MEMORY, MAX_PAGE_SECONDS, RefusalError
from borsa_rules.extract.pdf.processes import Reply


def main(job_name: str) -> None:
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # What a library prints must not be taken for a reply.
    logging.disable()  # The parent discards stderr. Errors are sent as replies.
    warnings.simplefilter("ignore")
    gc.set_threshold(100_000)  # Collect seldom: a page makes thousands of glyphs, and they form no cycles.
    try:
        pkgutil.resolve_name(job_name)
    except Exception as error:
        _send(replies, Reply.BUG, _describe(error))
        return
    _cap_memory()
    _send(replies, Reply.READY)
    while sys.stdin.buffer.read(1):  # A byte announces each request; the pipe closes when the parent ends.
        _serve(replies)
        _send(replies, Reply.DONE, _uses_too_much_memory())


def _serve(replies: IO[bytes]) -> None:
    try:
        job_name, arguments = pickle.load(sys.stdin.buffer)
        results = pkgutil.resolve_name(job_name)(*arguments)
        while True:
            faulthandler.dump_traceback_later(MAX_PAGE_SECONDS, exit=True)
            try:
                result = next(results)
            except StopIteration:
                break
            finally:
                faulthandler.cancel_dump_traceback_later()
            _send(replies, Reply.RESULT, result)
    except RefusalError as refusal:
        _send(replies, Reply.REFUSED, str(refusal))
    except PdfiumError:
        _send(replies, Reply.REFUSED, "it is damaged and cannot be loaded; download the PDF again")
    except MemoryError:
        _send(replies, Reply.TOO_HEAVY)
    except Exception as error:
        _send(replies, Reply.BUG, _describe(error))


def _send(replies: IO[bytes], reply: Reply, content: Any = None) -> None:
    replies.write(pickle.dumps((reply, content)))
    replies.flush()


def _describe(error: Exception) -> str:
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {str(error)[:200]}, at {Path(frame.filename).name}:{frame.lineno}"


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # A lower cap is already in force, or the system has none.
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if not 0 <= soft <= MAX_MEMORY:
                resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, hard))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _uses_too_much_memory() -> bool:
    """Return whether this process holds so much memory that the next file would have too little left."""
    if sys.platform != "linux":
        return False
    with suppress(OSError):
        resident_pages = int(Path("/proc/self/statm").read_bytes().split()[1])
        return resident_pages * os.sysconf("SC_PAGE_SIZE") > MAX_MEMORY / 4
    return False


if __name__ == "__main__":
    main(sys.argv[1])
