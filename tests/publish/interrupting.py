"""A script that runs builds and interrupts them. It forks for each one, which is quick only in a small process.

Each line of input is a JSON list of `run`'s arguments, and each line of output is that build's exit code.
"""

import errno
import json
import os
import signal
import sys
from itertools import count
from pathlib import Path

from borsa_rules.model.errors import InputError
from borsa_rules.publish.directory import locked, publish

NEW = {"pack.json": b"new pack", "records/a.json": b"new a", "records/b.json": b"b", "site/index.html": b"site"}
# The exit codes of a build that was not killed.
NOT_INTERRUPTED, FAILED, RECOVERED = 0, 1, 2
# Every call through which publishing changes the disk.
CHANGES = {"open", "os.mkdir", "os.rename", "os.link", "os.remove", "os.rmdir", "os.chown", "os.chmod", "ctypes.dlopen"}


def build(folder, files):
    with locked(folder):
        publish(folder, files)


def in_child(action):
    if not (child := os.fork()):
        code = 70
        try:
            code = action() or 0
        finally:
            os._exit(code)
    return child


def exit_code(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    raise OSError(errno.ENOSPC, "No space left on device")


def run(folder, working_directory, step, interruption):
    """Build, and call the function named `interruption` just before the step of that number."""
    os.chdir(working_directory)
    steps, interrupt = count(), {"kill": kill, "fill_disk": fill_disk}[interruption]
    sys.addaudithook(lambda event, _: event in CHANGES and next(steps) == step and interrupt())
    try:
        build(Path(folder), NEW)
    except InputError:
        return FAILED
    return RECOVERED if next(steps) > step else NOT_INTERRUPTED


if __name__ == "__main__":
    os.fsync = lambda descriptor: None  # A killed process loses nothing that it wrote, synced or not.
    for line in sys.stdin:
        print(exit_code(in_child(lambda request=line: run(*json.loads(request)))), flush=True)
