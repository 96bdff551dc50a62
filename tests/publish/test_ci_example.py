import os
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[2] / "examples/ci/build.sh"


@pytest.mark.skipif(os.name != "posix", reason="the example is a shell script")
@pytest.mark.parametrize(("code", "commands"), [(0, ["build"]), (1, ["build"]), (3, ["build", "review"])])
def test_the_job_fails_as_the_build_does_and_shows_open_findings(tmp_path, code, commands):
    command = tmp_path / "borsa-rules"
    command.write_text(f'#!/bin/sh\necho "$1"\n[ "$1" = review ] || exit {code}\n')
    command.chmod(0o755)
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    done = subprocess.run(["sh", SCRIPT], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (code, commands)
