"""Commands that stand in for a language model, and the answers that they give."""

import json
import shlex
import sys
from pathlib import Path
from textwrap import dedent

from tests.writing import Y

NOTICE = "sources/notice.txt"
# The sentence of tests.pipeline.folder.CLEAR is on this line of its Notice.
SENTENCE = 15


def entry(**keys):
    """Return the change that CLEAR makes, as a model gives it. A key given as None is left out."""
    facts = {"market": "mta", "instrument": "warrant"}
    whole = {"parameter": Y, "facts": facts, "value": "±20%", "from": "2030-06-10", "passage": SENTENCE} | keys
    return {key: item for key, item in whole.items() if item is not None}


def reply(*changes, **keys):
    return json.dumps({"changes": list(changes)} | keys, ensure_ascii=False)


def command(code, name="model"):
    """Return a command that runs some Python with the prompt in `prompt`. It notes each prompt in asked/."""
    Path("asked").mkdir(exist_ok=True)
    opening = """
        import os, sys, time
        prompt = sys.stdin.buffer.read().decode()
        sys.stdout.reconfigure(encoding="utf-8")
        with open(f"asked/{time.time_ns()}-{os.getpid()}", "w", encoding="utf-8") as note:
            note.write(prompt)
    """
    Path(f"{name}.py").write_text(dedent(opening) + dedent(code), "utf-8")
    return shlex.join([sys.executable, "-S", f"{name}.py"])


def saying(text, name="model"):
    return command(f"print({text!r})", name)


def asked():
    return [path.read_text("utf-8") for path in sorted(Path("asked").iterdir())]


def saved():
    return sorted(Path("sources/changesets").glob("*"))
