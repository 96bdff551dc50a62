"""What a child sends back."""

from enum import Enum, auto


class Reply(Enum):
    READY = auto()
    RESULT = auto()
    DONE = auto()  # With whether the child has grown too large to be used again.
    REFUSED = auto()
    TOO_HEAVY = auto()
    BUG = auto()
