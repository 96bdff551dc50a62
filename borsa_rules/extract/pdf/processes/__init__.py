"""Runs work on a PDF in child processes, under limits on time and memory.

PDFium parses a whole page before its objects can be counted, and it is not thread-safe. In a child process, a page
that takes too much memory or never finishes can be stopped, and the pages of a long file can use several cores.
"""

from enum import Enum, auto


class Reply(Enum):
    """The kinds of reply that a child sends to its parent."""

    READY = auto()
    RESULT = auto()
    REFUSED = auto()
    TOO_HEAVY = auto()
    BUG = auto()
    DONE = auto()  # Sent after every job, with whether the child now uses too much memory to be reused.
