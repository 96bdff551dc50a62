"""Helpers for building a document's outline: a stack of the open headings, and tests for titles."""

import re
from collections.abc import Callable
from typing import TypeVar

_Heading = TypeVar("_Heading")

CONTENTS_TITLE = re.compile(r"(?i)(?:table of )?contents|index|indice|sommario")
# Running text ends in one of these, and a title seldom does.
PUNCTUATION = (".", ":", ";", ",")


def in_capitals(text: str) -> bool:
    return sum(map(str.isupper, text)) > 4 * sum(map(str.islower, text))


class HeadingStack(list[_Heading]):
    """The headings above the current place in a document, outermost first.

    The caller decides which of them a new heading ends, closes those, and appends the new one.
    """

    def close(self, heading: _Heading) -> None:
        """Close a heading, and all that are open under it."""
        del self[self.index(heading) :]

    def close_while(self, has_ended: Callable[[_Heading], bool]) -> None:
        """Close headings from the innermost outwards, and stop at the first that has not ended."""
        while self and has_ended(self[-1]):
            self.pop()

    def innermost(self, is_wanted: Callable[[_Heading], bool]) -> _Heading | None:
        return next(filter(is_wanted, reversed(self)), None)
