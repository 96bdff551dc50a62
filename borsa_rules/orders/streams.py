"""Opens a file or standard input as a stream of lines."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from borsa_rules.extract.encoding import sniff_encoding
from borsa_rules.model.errors import InputError

_HEAD_BYTES = 1 << 16
_MAX_LINE_LENGTH = 1_000_000


@dataclass(frozen=True)
class InputStream:
    name: str
    buffer: "io.BufferedReader[Any]"

    @property
    def head(self) -> bytes:
        return self.buffer.peek(_HEAD_BYTES)

    def head_text(self, encoding: str | None = None) -> str:
        return self.head.decode(encoding or sniff_encoding(self.head), errors="replace")

    def lines(self, encoding: str | None = None, cut_before: str | None = None) -> Iterator[str]:
        """Yield each line with its line feed. Bytes that cannot be decoded spoil only their own cell.

        A line that is too long is refused, unless it can be cut into pieces that start with `cut_before`.
        """
        chosen = encoding or sniff_encoding(self.head)
        guessed_utf8 = encoding is None and chosen == "utf-8"
        text = io.TextIOWrapper(self.buffer, chosen, errors="surrogateescape" if guessed_utf8 else "replace")
        number, rest = 1, ""
        try:
            while line := rest + text.readline(_MAX_LINE_LENGTH + 1 - len(rest)):
                rest = ""
                if line[-1] == "\n":
                    number += 1
                elif len(line) > _MAX_LINE_LENGTH:
                    if not cut_before or (cut := line.rfind(cut_before)) < 1:
                        problem = f"it has more than {_MAX_LINE_LENGTH:,} characters"
                        raise InputError(f"{self.name}, line {number}: {problem}")
                    line, rest = line[:cut], line[cut:]
                # Files joined end to end carry a byte-order mark in the middle.
                yield (_redecode(line) if guessed_utf8 and not line.isascii() else line).removeprefix("\ufeff")
        except (OSError, UnicodeError) as error:
            raise InputError(f"{self.name}: cannot be read as {chosen} text: {error}") from None
        finally:
            if not text.closed:
                text.detach()


def _redecode(line: str) -> str:
    """Decode a line again as Windows-1252 if it is not UTF-8. The encoding was guessed from the file's start only."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return line


@contextmanager
def open_input(path: Path) -> Iterator[InputStream]:
    if str(path) == "-":
        yield InputStream("standard input", io.BufferedReader(_BorrowedStream(sys.stdin.buffer), _HEAD_BYTES))
        return
    try:
        stream = io.BufferedReader(io.FileIO(path), _HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    with stream:
        yield InputStream(str(path), stream)


class _BorrowedStream(io.RawIOBase):
    """A stream that passes on whatever has arrived, without waiting for a full buffer, and never closes its source."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)
