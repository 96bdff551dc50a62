"""Time `borsa-rules preview` and `build` on some documents, and a build of a day's folder and of a year's records.

    python benchmarks/build.py DOCUMENT... [--baseline CHECKOUT] [--runs N] [--records N]

Each document is added to the shipped history on its own: give a short Notice and a whole Guide. The baseline is
another checkout of this project, which is run in turn with this one. The day's Notices are invented, and
`--records 0` leaves them and the year out.
"""

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from reportlab.pdfgen.canvas import Canvas

ROOT = Path(__file__).resolve().parents[1]
NOTICES_A_DAY = 200
COVER = ["AVVISO n.{number}", "14 Marzo 2030", "Mittente del comunicato : BORSA ITALIANA"]
DIVIDEND = [
    "Oggetto : Stacco del dividendo",
    "Testo del comunicato",
    "Le azioni saranno negoziate ex dividendo dal 18 marzo 2030. L'importo unitario è di 0,84 euro.",
]
ADMISSION = [
    "Societa' oggetto dell'Avviso : ESEMPIO {number}",
    "Oggetto : Inizio delle negoziazioni sul mercato MOT",
    "Testo del comunicato",
    "Le obbligazioni (ISIN IT{number:09}0) sono negoziate sul mercato MOT dal 18 marzo 2030.",
    "Il limite di variazione dei prezzi dei contratti rispetto al prezzo statico è pari a ±4%.",
]


class Cost(NamedTuple):
    """The seconds that a command took by the clock and on all processors, and its largest process's memory in MB."""

    elapsed: float
    processor: float
    memory: int

    def __str__(self) -> str:
        return f"{self.elapsed:6.2f} s ({self.processor:5.2f} s of processor time)"


def run(folder: Path, *arguments: str | Path, checkout: Path = ROOT) -> Cost:
    """Run a command of a checkout in a folder, and return what it cost."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "borsa_rules", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 3):
            errors.seek(0)
            sys.exit(errors.read().decode())
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)


def time_document(folder: Path, document: Path, checkouts: list[Path], runs: int) -> None:
    """Print the best of some runs of each command, for this checkout and for the baseline if there is one."""
    commands = {"preview": "preview", "build": "build", "build again": "build"}
    costs: dict[tuple[str, Path], list[Cost]] = {}
    for _ in range(runs):
        for checkout in checkouts:
            shutil.rmtree(folder / "outputs", ignore_errors=True)
            for label, command in commands.items():
                costs.setdefault((label, checkout), []).append(run(folder, command, document, checkout=checkout))
    print(document.name)
    for label in commands:
        current, *baseline = (Cost(*map(min, zip(*costs[label, checkout], strict=True))) for checkout in checkouts)
        line = f"  {label:<12}{current}"
        for other in baseline:
            line += f"; baseline {other}; {current.processor / other.processor:.0%} of its processor time"
        print(line, flush=True)


def write_notice(path: Path, number: int, body: list[str]) -> None:
    page = Canvas(str(path))
    page.setFontSize(10)
    for row, line in enumerate(COVER + body):
        page.drawString(50, 780 - 30 * row, line.format(number=number))
    page.save()


def time_a_day(folder: Path) -> None:
    """Print how much longer a build takes with a day's Notices, and then with one more."""
    (folder / "day").mkdir()
    for number in range(1, NOTICES_A_DAY + 1):
        write_notice(folder / "day" / f"{number}.pdf", number, ADMISSION if number % 2 else DIVIDEND)
    without = run(folder, "build", "--out", "none").elapsed
    first = run(folder, "build", "day", "--out", "year").elapsed
    write_notice(folder / "day" / "late.pdf", NOTICES_A_DAY + 1, DIVIDEND)
    later = run(folder, "build", "day", "--out", "year").elapsed
    print(f"{NOTICES_A_DAY} short PDFs: {first - without:.1f} s more; with one more PDF, {later - without:.1f} s more")


def time_a_year(folder: Path, count: int) -> None:
    """Print the cost of a build with many copies of the day's records, half of them with a limit for one instrument."""
    records = folder / "year" / "records"
    originals = {number: (records / f"notice-{number}-2030.it.json").read_text("utf-8") for number in (1, 2)}
    for number in range(1000, 1000 + count - NOTICES_A_DAY):
        original = 1 if number % 2 else 2
        text = originals[original].replace(f"notice-{original}-2030", f"notice-{number}-2030")
        text = text.replace("IT0000000010", f"IT{number:09}0")
        text = text.replace("2030-03-18", str(date(2030, 3, 18) + timedelta(days=number % 250)))
        text = text.replace(json.loads(text)["sha256"], f"{number:064x}")
        (records / f"notice-{number}-2030.it.json").write_text(text, "utf-8")
    cost = run(folder, "build", "day", "--out", "year")
    print(f"{count:,} records: {cost}, {cost.memory} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("documents", type=Path, nargs="+")
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--records", type=int, default=50_000)
    options = parser.parse_args()
    checkouts = [ROOT, options.baseline.resolve()] if options.baseline else [ROOT]
    for checkout in checkouts:
        # An installed package is compiled, and a checkout may not be.
        compileall.compile_dir(checkout / "borsa_rules", quiet=1)
    with tempfile.TemporaryDirectory() as name:
        for document in options.documents:
            time_document(Path(name), document.resolve(), checkouts, options.runs)
        if options.records:
            time_a_day(Path(name))
            time_a_year(Path(name), options.records)


if __name__ == "__main__":
    main()
