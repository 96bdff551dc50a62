"""Time `borsa-rules build`: on a new Notice, on a day's folder, and with a year's records.

    python benchmarks/build.py NOTICE.pdf [--baseline CHECKOUT] [--records N]

The baseline is another checkout of this project, run in turn with this one. The day's Notices are invented.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from datetime import date, timedelta
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

ROOT = Path(__file__).resolve().parents[1]
RUNS = 3
A_DAY = 200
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


def build(folder: Path, *arguments: str | Path, checkout: Path = ROOT) -> tuple[float, int]:
    """Seconds, and the peak memory of its largest process in MB."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "borsa_rules", "build", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, 3):
            errors.seek(0)
            sys.exit(errors.read().decode())
    return time.perf_counter() - start, usage.ru_maxrss // 1024


def one_notice(folder: Path, notice: Path, checkouts: dict[str, Path]) -> None:
    times: dict[str, list[tuple[float, float]]] = {name: [] for name in checkouts}
    for _ in range(RUNS):
        for name, checkout in checkouts.items():
            shutil.rmtree(folder / "outputs", ignore_errors=True)
            first, again = (build(folder, notice, checkout=checkout)[0] for _ in range(2))
            times[name].append((first, again))
    for name, pairs in times.items():
        first, again = map(min, zip(*pairs, strict=True))
        print(f"{f'A new Notice, {name}':<44}{first:6.1f} s; with nothing new {again:6.2f} s")


def write_pdf(path: Path, lines: list[str]) -> None:
    page = Canvas(str(path))
    page.setFontSize(10)
    for number, line in enumerate(lines):
        page.drawString(50, 780 - 30 * number, line)
    page.save()


def a_day(folder: Path) -> None:
    (folder / "day").mkdir()
    for number in range(1, A_DAY + 1):
        lines = COVER + (ADMISSION if number % 2 else DIVIDEND)
        write_pdf(folder / "day" / f"{number}.pdf", [line.format(number=number) for line in lines])
    without = build(folder, "--out", "none")[0]
    first = build(folder, "day", "--out", "year")[0]
    write_pdf(folder / "day" / "late.pdf", [line.format(number=A_DAY + 1) for line in COVER + DIVIDEND])
    later = build(folder, "day", "--out", "year")[0]
    print(f"{f'{A_DAY} short PDFs':<44}{first - without:6.1f} s more; with one more PDF {later - without:.1f} s more")


def a_year(folder: Path, count: int) -> None:
    """Copies of the day's records, half of them with a limit for one instrument."""
    records = folder / "year" / "records"
    models = [(records / f"notice-{number}-2030.it.json").read_text("utf-8") for number in (2, 1)]
    for number in range(1000, 1000 + count - A_DAY):
        model = number % 2
        text = models[model].replace(f"notice-{2 - model}-2030", f"notice-{number}-2030")
        text = text.replace("IT0000000010", f"IT{number:09}0")
        text = text.replace("2030-03-18", str(date(2030, 3, 18) + timedelta(days=number % 250)))
        text = text.replace(json.loads(text)["sha256"], f"{number:064x}")
        (records / f"notice-{number}-2030.it.json").write_text(text, "utf-8")
    seconds, memory = build(folder, "day", "--out", "year")
    print(f"{f'{count:,} records':<44}{seconds:6.1f} s, {memory} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("notice", type=Path)
    parser.add_argument("--baseline", type=Path)
    parser.add_argument("--records", type=int, default=50_000)
    options = parser.parse_args()
    checkouts = {"this checkout": ROOT} | ({"baseline": options.baseline.resolve()} if options.baseline else {})
    with tempfile.TemporaryDirectory() as name:
        one_notice(Path(name), options.notice.resolve(), checkouts)
        a_day(Path(name))
        a_year(Path(name), options.records)


if __name__ == "__main__":
    main()
