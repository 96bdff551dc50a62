"""Time `borsa-rules build` on a Notice, and on histories of 25, 50 and 100 documents.

    python benchmarks/build.py NOTICE.pdf GUIDE.txt

The Notice is added to the shipped history. The long histories are invented: every tenth document is the English
Guide's transcript under a new version and date, and the rest are Notices that change one limit.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

NOTICE = """AVVISO n.{version}

An excerpt of the Guide to the Parameters is attached.

Version {version} in force from {day}

1 - MTA MARKET

A - Price variation limits

Instrument\tY Parameter
warrants\t±{limit}%
"""


def write_history(folder: Path, guide: str, documents: int) -> None:
    folder.mkdir()
    for number in range(documents):
        version, day = 100 + number, f"{date(2030, 1, 7) + timedelta(weeks=2 * number):%d %B %Y}"
        if number % 10:
            text = NOTICE.format(version=version, day=day, limit=20 + number % 10)
        else:
            text = re.sub(r"VERSION \d+", f"VERSION {version}", guide)
            text = re.sub(r"\d+ [A-Z]+ \d{4}", day.upper(), text, count=1)
        (folder / f"{version}.txt").write_text(text, "utf-8")


def build_seconds(folder: Path, *arguments: str | Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "borsa_rules", "build", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("notice", type=Path)
    parser.add_argument("guide", type=Path)
    options = parser.parse_args()
    try:
        guide = options.guide.read_text("utf-8")
    except (OSError, UnicodeError) as error:
        parser.error(f"{options.guide}: {error}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        first, again = (build_seconds(folder, options.notice.resolve()) for _ in range(2))
        print(f"{options.notice.name:<28}{first:6.1f} s; with nothing new to read{again:6.1f} s")
        for documents in (25, 50, 100):
            write_history(folder / str(documents), guide, documents)
            arguments = (str(documents), "--fresh", "--out", f"out-{documents}")
            first, again = (build_seconds(folder, *arguments) for _ in range(2))
            print(f"{f'{documents} documents':<28}{first:6.1f} s; with nothing new to read{again:6.1f} s")


if __name__ == "__main__":
    main()
