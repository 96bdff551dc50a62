"""The kinds of reply that a child process sends to its parent."""

from enum import Enum, auto


class Reply(Enum):
    READY = auto()
    RESULT = auto()
    DONE = auto()  # Its content says whether the child now uses too much memory to be given another file.
    REFUSED = auto()
    TOO_HEAVY = auto()
    BUG = auto()
