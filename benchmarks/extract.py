"""Time `borsa-rules extract` on a PDF against pdfplumber's plain pass, and again at ten times the pages.

Last, its first two pages are read 200 times in one process, as a day's folder of short Notices would be.

    python benchmarks/extract.py FILE.pdf [--runs N]

Each figure is the best of N whole processes, start-up included. Memory is sampled from /proc, so it needs Linux.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pypdfium2

PLAIN_PASS = """
import sys, pdfplumber
with pdfplumber.open(sys.argv[1]) as pdf:
    for page in pdf.pages:
        page.extract_text(), page.extract_tables(), page.close()
"""
MANY_SHORT = """
import pathlib, sys
from borsa_rules.extract.source_file import SourceFile
for _ in range(200):
    SourceFile.open(pathlib.Path(sys.argv[1])).read()
"""


def resident_megabytes(process: int) -> float:
    """Return the memory of a process and its children together."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
        children = Path(f"/proc/{process}/task/{process}/children").read_text().split()
        return pages * resource.getpagesize() / 2**20 + sum(resident_megabytes(int(child)) for child in children)
    return 0


def measure(command: list[str | Path]) -> tuple[float, float]:
    """Run a command, and return its time in seconds and its peak memory in megabytes."""
    start, peak = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, resident_megabytes(process.pid))
            time.sleep(0.01)
    if process.returncode:
        sys.exit(f"{command[0]} failed")
    return time.perf_counter() - start, peak


def report(label: str, command: list[str | Path], runs: int) -> float:
    seconds, peaks = zip(*(measure(command) for _ in range(runs)), strict=True)
    print(f"{label:<32}{min(seconds):7.2f} s{max(peaks):7.0f} MB")
    return min(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    try:
        source = pypdfium2.PdfDocument(options.file.read_bytes())
    except (OSError, pypdfium2.PdfiumError) as error:
        parser.error(f"{options.file}: {error}")
    pages, extract = len(source), [Path(sys.executable).with_name("borsa-rules"), "extract", "--format", "json"]
    plain = report(f"pdfplumber, {pages} pages", [sys.executable, "-c", PLAIN_PASS, options.file], options.runs)
    once = report(f"extract, {pages} pages", [*extract, options.file], options.runs)
    with tempfile.TemporaryDirectory() as folder:
        longer = pypdfium2.PdfDocument.new()
        for _ in range(10):
            longer.import_pages(source)
        longer.save(path := Path(folder, "ten-times.pdf"))
        tenfold = report(f"extract, {10 * pages} pages", [*extract, path], options.runs)
        short = pypdfium2.PdfDocument.new()
        short.import_pages(source, list(range(min(pages, 2))))
        short.save(path := Path(folder, "short.pdf"))
        report("200 short PDFs", [sys.executable, "-c", MANY_SHORT, path], options.runs)
    print(
        f"{plain / once:.1f} times as fast as pdfplumber; ten times the pages take {tenfold / once:.1f} times as long"
    )


if __name__ == "__main__":
    main()
