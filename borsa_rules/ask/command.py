"""Runs the user's command on one prompt, with no shell, within limits of time and size."""

import contextlib
import os
import shlex
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from threading import Event
from typing import IO

from borsa_rules.model.errors import InputError

MAX_ANSWER_BYTES = 8 * 2**20
_POLL_SECONDS = 0.1
_SHOWN_BYTES = 400


@dataclass(frozen=True)
class Command:
    """The command line that runs a model, with its timeout. Setting `stopped` ends every run that is under way."""

    line: str
    timeout: float
    stopped: Event = field(default_factory=Event)

    @property
    def arguments(self) -> list[str]:
        try:
            # On Windows a backslash is part of a path, not an escape.
            arguments = shlex.split(self.line.replace("\\", "\\\\") if os.name == "nt" else self.line)
        except ValueError as error:
            raise InputError(f"--with: the command cannot be split into words: {error}") from None
        if not arguments:
            raise InputError("--with: the command is empty")
        return arguments

    def answer(self, prompt: str, name: str) -> str:
        """Return what the command prints, given the prompt on its standard input. Errors begin with `name`."""
        arguments = self.arguments
        with tempfile.TemporaryFile() as stdin, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
            stdin.write(prompt.encode())
            stdin.seek(0)
            try:
                process = subprocess.Popen(arguments, stdin=stdin, stdout=out, stderr=errors, start_new_session=True)
            except OSError as error:
                raise InputError(f"--with: {arguments[0]} cannot be run: {error.strerror}") from None
            try:
                failure = self._wait(process, out, errors)
            finally:
                _kill(process)
            if failure:
                printed = _tail(errors) or _tail(out)
                raise InputError(f"{name}: {arguments[0]} {failure}" + (f". It printed: {printed}" if printed else ""))
            out.seek(0)
            return out.read().decode(errors="replace")

    def _wait(self, process: subprocess.Popen[bytes], *outputs: IO[bytes]) -> str | None:
        """Return how the process failed, or None if it succeeded."""
        deadline = time.monotonic() + self.timeout
        while not self.stopped.is_set():
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(_POLL_SECONDS)
            if any(os.fstat(output.fileno()).st_size > MAX_ANSWER_BYTES for output in outputs):
                return f"printed more than {MAX_ANSWER_BYTES // 2**20} MB"
            if process.returncode is not None:
                return f"failed with exit code {process.returncode}" if process.returncode else None
            if time.monotonic() > deadline:
                return f"gave no answer within {self.timeout:g} seconds; allow more with --timeout"
        return "was stopped"


def _kill(process: subprocess.Popen[bytes]) -> None:
    """Kill a process that is still running, with its whole process group where the system has those."""
    if process.poll() is not None:
        return
    with contextlib.suppress(ProcessLookupError):
        if hasattr(os, "killpg"):
            os.killpg(process.pid, signal.SIGKILL)
        else:
            process.kill()
    process.wait()


def _tail(output: IO[bytes]) -> str:
    output.seek(max(0, output.seek(0, os.SEEK_END) - _SHOWN_BYTES))
    return " ".join(output.read().decode(errors="replace").split())
