"""A file or standard input, read as a stream."""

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
LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class InputStream:
    name: str
    stream: "io.BufferedReader[Any]"

    @property
    def head(self) -> bytes:
        return self.stream.peek(_HEAD_BYTES)

    def head_text(self, encoding: str | None = None) -> str:
        return self.head.decode(encoding or sniff_encoding(self.head), errors="replace")

    def lines(self, encoding: str | None = None, cut_before: str | None = None) -> Iterator[str]:
        """Each line, ending in a line feed. Undecodable bytes spoil their own cell and no more.

        A line that is too long is refused, unless it can be cut into pieces that start with `cut_before`.
        """
        chosen = encoding or sniff_encoding(self.head)
        guessed_utf8 = encoding is None and chosen == "utf-8"
        text = io.TextIOWrapper(self.stream, chosen, errors="surrogateescape" if guessed_utf8 else "replace")
        number, rest = 1, ""
        try:
            while line := rest + text.readline(LONGEST_LINE + 1 - len(rest)):
                rest = ""
                if line[-1] == "\n":
                    number += 1
                elif len(line) > LONGEST_LINE:
                    if not cut_before or (cut := line.rfind(cut_before)) < 1:
                        raise InputError(f"{self.name}, line {number}: it has more than {LONGEST_LINE:,} characters")
                    line, rest = line[:cut], line[cut:]
                # Files joined end to end carry a byte-order mark in the middle.
                yield (_mend(line) if guessed_utf8 and not line.isascii() else line).removeprefix("\ufeff")
        except (OSError, UnicodeError) as error:
            raise InputError(f"{self.name}: cannot be read as {chosen} text: {error}") from None
        finally:
            if not text.closed:
                text.detach()


def _mend(line: str) -> str:
    """A Windows-1252 file looks like UTF-8 until its first accent, which may come long after the head."""
    try:
        line.encode()
    except UnicodeEncodeError:
        return line.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return line


@contextmanager
def open_source(path: Path) -> Iterator[InputStream]:
    if str(path) == "-":
        yield InputStream("standard input", io.BufferedReader(_Unowned(sys.stdin.buffer), _HEAD_BYTES))
        return
    try:
        stream = io.BufferedReader(io.FileIO(path), _HEAD_BYTES)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    with stream:
        yield InputStream(str(path), stream)


class _Unowned(io.RawIOBase):
    """Hands on whatever has arrived, without waiting for a full buffer, and leaves the stream open."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._stream.read1(len(buffer))
        buffer[: len(data)] = data
        return len(data)
