"""Time `borsa-rules compare`, and set it beside `pdftotext` with `git diff --word-diff` for missed and false edits.

    python -m benchmarks.compare FILE.pdf [--seeds N] [--edits N] [--keep DIR]

The document is set again by ReportLab and by Chromium. First as it is; then, for each seed, with edits planted, the
paragraphs renumbered and a section moved. Each planted edit holds a word or figure of its own, by which it is known.
A move of the moved section is no false edit. It needs chromium and git. Without pdftotext, only `compare` is scored.
"""

import argparse
import copy
import json
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import count, cycle
from pathlib import Path

import pypdfium2

from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.document import Block, Cell, Document, Paragraph, Place, Run, Table
from tests.compare.typesetting import by_chromium, by_reportlab

COMPARE = [sys.executable, "-m", "borsa_rules", "compare", "--format", "json"]
KINDS = ("figure", "word", "paragraph added", "paragraph removed", "row added", "row removed")


def plant(source: Document, seed: int, edits: int) -> tuple[Document, Document, list[str]]:
    """Return two editions, and for each edit between them the word or figure that marks it."""
    rng, old, new = random.Random(seed), copy.deepcopy(source), copy.deepcopy(source)
    tables = [at for at, block in enumerate(old.blocks) if isinstance(block, Table) and len(block.rows) > 2]
    prose = [at for at, block in enumerate(old.blocks) if isinstance(block, Paragraph) and len(block.live) > 150]
    marks, inserts = [], []
    for number, kind in zip(range(edits), cycle(KINDS)):
        places = prose if kind.startswith(("word", "paragraph")) else tables
        edition = old if kind.endswith("removed") else new
        block = edition.blocks[places.pop(rng.randrange(len(places)))]
        mark = f"8{number:02}7" if kind == "figure" else "zq" + "".join(rng.choices("bdfgkmnprst", k=4))
        if kind.startswith("paragraph"):
            inserts.append((edition, block, f"9. The {mark} is filed yearly, as {mark} requires."))
        elif not edit_block(block, kind, mark, rng):
            continue
        marks.append(mark)
    for edition, block, text in inserts:
        edition.blocks.insert(edition.blocks.index(block), Paragraph((Run(text),), Place()))
    renumber(new)
    move_a_section(new, rng)
    return old, new, marks


def edit_block(block: Block, kind: str, mark: str, rng: random.Random) -> bool:
    """Put a mark in a block, as a word, a row or a figure. Return False if it has no figure to replace."""
    if isinstance(block, Paragraph):
        words = block.live.split()
        words[rng.randrange(2, len(words))] = mark
        block.runs = (Run(" ".join(words)),)
    elif kind.startswith("row"):
        block.rows.append([Cell((Run(f"{mark.title()} {column}"),), Place()) for column in range(len(block.rows[0]))])
    elif cells := [cell for cell in block.rows[-1] if re.search(r"\d", cell.live)]:
        cells[-1].runs = (Run(re.sub(r"\d[\d.,]*", mark, cells[-1].live, count=1)),)
    else:
        return False
    return True


def move_a_section(document: Document, rng: random.Random) -> None:
    starts = [at for at, block in enumerate(document.blocks) if isinstance(block, Paragraph) and block.heading]
    first = rng.randrange(len(starts) - 3)
    start, middle, end = starts[first], starts[first + 1], starts[first + 3]
    document.blocks[start:end] = document.blocks[middle:end] + document.blocks[start:middle]


def renumber(document: Document) -> None:
    numbers = count(1)
    for block in document.blocks:
        if isinstance(block, Paragraph) and block.heading:
            numbers = count(2)
        elif isinstance(block, Paragraph) and re.match(r"\d+\. ", block.runs[0].text):
            block.runs = (Run(re.sub(r"\d+", str(next(numbers)), block.runs[0].text, count=1)), *block.runs[1:])


def by_compare(old: Path, new: Path) -> tuple[list[str], float, float]:
    """Return the text of each edit that `compare` finds, and the wall and CPU seconds."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    edits = json.loads(subprocess.run([*COMPARE, old, new], check=True, capture_output=True).stdout)["edits"]
    wall, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    moves = [edit for edit in edits if edit["kind"] == "moved"]
    reported = [f"{edit['old']} {edit['new']}" for edit in edits if edit not in moves[:1]]
    return reported, wall, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def by_word_diff(old: Path, new: Path) -> list[str]:
    """Return each run of changed words. Changes with at most three unchanged words between them count as one."""
    texts = [path.with_suffix(".txt") for path in (old, new)]
    for pdf, text in zip((old, new), texts, strict=True):
        subprocess.run(["pdftotext", "-layout", pdf, text], check=True)
    command = ["git", "diff", "--no-index", "--word-diff=porcelain", "-U100000", *texts]
    runs, unchanged = [], 4
    for line in subprocess.run(command, capture_output=True, text=True).stdout.split("\n")[5:]:
        if line.startswith(("+", "-")):
            if unchanged > 3:
                runs.append("")
            runs[-1], unchanged = runs[-1] + line[1:], 0
        else:
            unchanged += len(line[1:].split())
    return runs


def score(reported: list[str], marks: list[str]) -> str:
    reported = ["".join(text.lower().split()) for text in reported]
    missed = sum(not any(mark in text for text in reported) for mark in marks)
    false = sum(not any(mark in text for mark in marks) for text in reported)
    return f"{missed:3} missed {false:4} false"


def report(label: str, old: Path, new: Path, marks: list[str]) -> float:
    """Print the scores of both tools on one pair of files, and return the CPU seconds that `compare` took."""
    reported, wall, cpu = by_compare(old, new)
    peer = score(by_word_diff(old, new), marks) if shutil.which("pdftotext") else " not installed"
    print(f"{label:<34}{score(reported, marks)} {wall:5.1f} s {cpu:5.1f} s CPU |{peer}", flush=True)
    return cpu


def tenfold(path: Path) -> Path:
    """Save a PDF that repeats the pages of another ten times, and return its path."""
    longer, source = pypdfium2.PdfDocument.new(), pypdfium2.PdfDocument(path)
    for _ in range(10):
        longer.import_pages(source)
    longer.save(target := path.with_stem(f"{path.stem}-tenfold"))
    return target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--edits", type=int, default=30)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the PDFs here")
    parser.add_argument("--tenfold", action="store_true", help="also time the last pair at ten times the pages")
    options = parser.parse_args()
    if missing := [tool for tool in ("chromium", "git") if not shutil.which(tool)]:
        parser.error(f"not on PATH: {', '.join(missing)}")
    source = SourceFile.open(options.file).read()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)

        def saved(name: str, data: bytes) -> Path:
            (folder / f"{name}.pdf").write_bytes(data)
            return folder / f"{name}.pdf"

        print(f"{'':<34}{'compare':<42}| pdftotext, git diff")
        old, new = saved("original", options.file.read_bytes()), saved("reportlab", by_reportlab(source))
        report("original, ReportLab; no edit", old, new, [])
        new = saved("chromium", by_chromium(source, "chromium"))
        cpu = report("original, Chromium; no edit", old, new, [])
        for seed in range(options.seeds):
            before, after, marks = plant(source, seed, options.edits)
            old, new = saved(f"old-{seed}", by_reportlab(before)), saved(f"new-{seed}", by_chromium(after, "chromium"))
            cpu = report(f"ReportLab, Chromium; {len(marks)} edits", old, new, marks)
        if options.tenfold:
            _, wall, longer = by_compare(tenfold(old), tenfold(new))
            print(f"ten times the pages: {wall:.1f} s, {longer:.1f} s CPU, which is {longer / cpu:.1f} times as much")


if __name__ == "__main__":
    main()
