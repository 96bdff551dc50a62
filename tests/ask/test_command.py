"""`ask --with`, against commands that answer, fail, hang or print rubbish."""

import os
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from borsa_rules.ask import passages
from tests.ask.models import NOTICE, asked, command, entry, reply, saved, saying
from tests.pipeline.folder import CLEAR, drop, value
from tests.writing import CERTIFICATES, SHARES, guide

RIGHT = reply(entry())


@pytest.fixture
def ask(desk):
    drop("notice", CLEAR)
    return lambda line, *more, by="first": desk("ask", NOTICE, "--by", by, "--with", line, *more)


@pytest.fixture
def two_parts(ask, monkeypatch):
    monkeypatch.setattr(passages, "LONGEST_PART_OF_A_GUIDE", 400)
    drop("notice", guide(SHARES + CERTIFICATES, 2, "1 July 2030"))


def test_the_command_gets_the_prompt_and_its_answer_confirms_the_parser(desk, ask):
    assert ask(saying(RIGHT))[0] == 0
    assert asked() == [desk("prompt", NOTICE)[1]]
    assert (desk("build")[0], value()) == (0, ("20", True))
    assert not Path("sources/.answers").exists()


def test_an_invalid_answer_is_asked_for_once_more_with_its_errors(ask):
    wrong = reply(entry(parameter="price_limit.y"))
    assert ask(command(f"print({RIGHT!r} if '# Its errors' in prompt else {wrong!r})"))[0] == 0
    first, second = asked()
    assert second.startswith(first) and f"> {wrong}" in second
    assert "change no. 1, unknown parameter 'price_limit.y'" in second


@pytest.mark.parametrize(
    ("code", "cause", "times"),
    [
        ("print('As an assistant, I like trains.')", "the answer was invalid twice", 2),
        ("sys.stdout.write(prompt)", "the answer was invalid twice", 2),
        ("sys.stdout.buffer.write(bytes(range(256)))", "the answer was invalid twice", 2),
        ("pass", "no JSON object", 2),
        (f"print({RIGHT!r}); sys.exit('No key is set.')", "failed with exit code 1. It printed: No key is set.", 1),
        ("while True: print('y' * 99999)", "printed more than 8 MB", 1),
    ],
)
def test_a_command_that_fails_saves_nothing(ask, code, cause, times):
    status, _, errors = ask(command(code))
    assert (status, saved(), len(asked())) == (1, [], times)
    assert "notice-201-2030: " in errors and cause in errors


@pytest.mark.skipif(os.name != "posix", reason="it needs process groups")
def test_a_command_that_hangs_is_ended_with_what_it_started(ask):
    child = "import fcntl, time; lock = open('lock', 'w'); fcntl.flock(lock, fcntl.LOCK_EX); time.sleep(600)"
    line = command(f"import subprocess; subprocess.run([sys.executable, '-c', {child!r}])")
    status, _, errors = ask(line, "--timeout", "2")
    assert (status, saved()) == (1, [])
    assert "gave no answer within 2 seconds" in errors
    take_the_lock = "import fcntl; fcntl.flock(open('lock', 'w'), fcntl.LOCK_EX)"
    assert subprocess.run([sys.executable, "-c", take_the_lock], timeout=60).returncode == 0


@pytest.mark.parametrize(
    ("line", "cause"),
    [("no-such-model -m big", "no-such-model cannot be run"), ("llm -m 'big", "cannot be split"), (" ", "is empty")],
)
def test_a_command_that_cannot_start_is_named(ask, line, cause):
    status, _, errors = ask(line)
    assert status == 1 and cause in errors


def test_there_is_no_shell(ask):
    line = command(f"assert sys.argv[1:] == [';', 'touch', 'made', '$HOME', '>', 'made']; print({RIGHT!r})")
    assert ask(f"{line} ; touch made $HOME > made")[0] == 0
    assert not Path("made").exists()


def test_a_run_that_failed_goes_on_where_it_stopped(ask, two_parts):
    line = command(f"""
        if "part 2 of 2" in prompt and not os.path.exists("mended"):
            sys.exit("Too many requests.")
        print({reply()!r})
    """)
    status, _, errors = ask(line, "--jobs", "1")
    assert (status, saved()) == (1, [])
    assert "1 of 2 answers are kept" in errors
    Path("mended").touch()
    assert ask(line)[0] == 0
    assert ["part 2 of 2" in prompt for prompt in asked()] == [False, True, True]


def test_one_authors_kept_answers_are_not_anothers(ask, two_parts):
    line = command(f"sys.exit(1) if 'part 2 of 2' in prompt else print({reply()!r})")
    for by in ("first", "second"):
        ask(line, "--jobs", "1", by=by)
    assert sum("part 1 of 2" in prompt for prompt in asked()) == 2


def test_prompts_are_asked_at_once(ask, two_parts):
    line = command(f"""
        while len(os.listdir("asked")) < 2:
            time.sleep(0.05)
        print({reply()!r})
    """)
    assert ask(line, "--timeout", "60")[0] == 0


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_an_interrupt_ends_the_command_with_no_traceback(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notice.txt").write_text(CLEAR, "utf-8")
    arguments = ["ask", "notice.txt", "--by", "first", "--with", command("time.sleep(600)")]
    # A test run in the background would otherwise pass on that it ignores the signal.
    start = "import signal; signal.signal(2, signal.default_int_handler); from borsa_rules.cli.app import main; main()"
    process = subprocess.Popen([sys.executable, "-c", start, *arguments], stderr=subprocess.PIPE, text=True)
    while not asked() and process.poll() is None:
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=60)[1]
    assert (process.returncode, saved()) == (1, [])
    assert "error: interrupted" in errors and "Traceback" not in errors


@pytest.mark.parametrize("options", ["", "--with cat --answers ."])
def test_it_takes_a_command_or_a_folder(desk, options):
    assert desk("ask", NOTICE, "--by", "first", *shlex.split(options))[0] == 2
