"""The process that runs PDFium: a PDF on standard input; its page count, then its pages, pickled on standard output."""

import faulthandler
import gc
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress

from pypdfium2 import PdfiumError

from borsa_rules.extract.pdf.limits import MAX_MEMORY, MAX_PAGE_SECONDS, RefusalError
from borsa_rules.extract.pdf.page.layout import Page
from borsa_rules.extract.pdf.page.read import read_page
from borsa_rules.extract.pdf.painted.source import open_document


def _cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # A lower cap is already in force, or the system has none.
            soft, hard = resource.getrlimit(resource.RLIMIT_AS)
            if not 0 <= soft <= MAX_MEMORY:
                resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, hard))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _read(data: bytes, share: int, shares: int) -> Iterator[int | Page | RefusalError]:
    try:
        faulthandler.dump_traceback_later(MAX_PAGE_SECONDS, exit=True)
        document = open_document(data)
        faulthandler.cancel_dump_traceback_later()
        yield len(document)
        for number in range(share + 1, len(document) + 1, shares):
            faulthandler.dump_traceback_later(MAX_PAGE_SECONDS, exit=True)
            page = read_page(document, number)
            faulthandler.cancel_dump_traceback_later()
            yield page
    except RefusalError as refusal:
        yield refusal
    except PdfiumError:
        yield RefusalError("it is damaged and cannot be loaded; download the PDF again")


def main(share: int, shares: int) -> None:
    _cap_memory()
    gc.set_threshold(100_000)  # Glyphs come by the thousand and hold no cycles.
    for message in _read(sys.stdin.buffer.read(), share, shares):
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
