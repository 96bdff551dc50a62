"""Starts child processes, keeps them for the next file, and turns their failures into error messages."""

import atexit
import os
import pickle
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

from borsa_rules.extract.limits import MAX_MEMORY, MAX_PAGE_OBJECTS, MAX_PAGE_SECONDS
from borsa_rules.extract.pdf.processes import Reply
from borsa_rules.model.errors import InputError

# Each thread of a numerical library reserves memory, which counts against the cap.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
_TOO_HEAVY = (
    f"it is damaged, or too heavy to read; the limits for a page are {MAX_PAGE_OBJECTS:,} objects, "
    f"{MAX_MEMORY // 2**20:,} MB of memory and {MAX_PAGE_SECONDS} seconds"
)


class WorkerBugError(InputError):
    """A fault in the program rather than in the file. It is an InputError so that other files are still read."""

    def __init__(self, where: str, cause: str) -> None:
        super().__init__(f"{where}: borsa-rules failed, by a fault of its own or of its installation ({cause})")


class Worker:
    """A child process that runs `job`, a generator named as "module:function", with MAX_PAGE_SECONDS per result.

    The child imports its first job before its memory is capped. It can be given another job afterwards.
    """

    def __init__(self, job: str) -> None:
        # -P keeps the working directory, which may be a folder of downloads, off the child's import path.
        command = [sys.executable, "-P", "-m", f"{__package__}.child", job]
        path = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path if folder)
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": path, **_ONE_THREAD},
        )
        self.requests, self.replies = cast(IO[bytes], self.process.stdin), cast(IO[bytes], self.process.stdout)
        self.job = job
        self.started = False
        self.reusable = True

    def ask(self, where: str, *arguments: Any) -> None:
        """Start the job with these arguments. `where` names the file, and perhaps the page, in any error message."""
        self.reusable = False
        if not self.started:
            reply, cause = self._next_reply()
            if reply is not Reply.READY:
                raise WorkerBugError(where, cause or "its reading process did not start")
            self.started = True
        with suppress(OSError):  # The child has ended, which the next reply shows.
            self.requests.write(b"?")
            pickle.dump((self.job, arguments), self.requests)
            self.requests.flush()

    def receive(self, where: str) -> Any:
        """Return the job's next result, or raise an InputError whose message starts with `where`."""
        reply, content = self._next_reply()
        if reply is Reply.RESULT:
            return content
        if reply is Reply.TOO_HEAVY:
            raise InputError(f"{where}: {_TOO_HEAVY}")
        if reply is Reply.REFUSED:
            self.finish()  # The fault was the file's, so the child may serve the next.
            raise InputError(f"{where}: {content}")
        raise WorkerBugError(where, content if reply is Reply.BUG else "a result is missing")

    def finish(self) -> None:
        """Wait for the job to end after its last result, and note whether the child can take another file."""
        reply, is_too_large = self._next_reply()
        self.reusable = reply is Reply.DONE and not is_too_large

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        self.replies.close()
        with suppress(OSError):
            self.requests.close()

    def _next_reply(self) -> tuple[Reply, Any]:
        try:
            return cast(tuple[Reply, Any], pickle.load(self.replies))
        except (EOFError, pickle.UnpicklingError):
            return Reply.TOO_HEAVY, None


# Keyed by process id, so that a fork does not use its parent's workers, and by job if the job `is_heavy`.
_idle: defaultdict[tuple[int, str], list[Worker]] = defaultdict(list)


@contextmanager
def worker_for(job: str, *, is_heavy: bool = False) -> Iterator[Worker]:
    """Lend a worker for `job`. An idle one is reused, since starting one takes longer than reading a short PDF.

    Set `is_heavy` if the job's libraries take much memory. Its workers are then not shared with other jobs.
    """
    waiting = _idle[os.getpid(), job if is_heavy else ""]
    worker = _take_running(waiting) or Worker(job)
    worker.job = job
    try:
        yield worker
        if not worker.reusable:
            worker.finish()
    finally:
        if worker.reusable:
            waiting.append(worker)
        else:
            worker.stop()


def _take_running(waiting: list[Worker]) -> Worker | None:
    with suppress(IndexError):
        while (worker := waiting.pop()).process.poll() is not None:
            worker.stop()
        return worker
    return None


@atexit.register
def _stop_idle() -> None:
    for (owner, _), waiting in _idle.items():
        while owner == os.getpid() and waiting:
            waiting.pop().stop()
