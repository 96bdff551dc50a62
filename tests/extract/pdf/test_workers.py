"""The child processes that read PDFs."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from borsa_rules.extract.pdf import read_pdf
from borsa_rules.extract.pdf.processes.workers import WorkerBugError, worker_for
from borsa_rules.extract.source_file import SourceFile
from borsa_rules.model.errors import InputError
from tests.extract.pdf.press import Press, paragraphs


def run(how, job="tests.extract.pdf.jobs:act"):
    with worker_for(job) as worker:
        worker.ask("dues.pdf", how)
        return worker.receive("dues.pdf")


def berths(*numbers):
    press = Press()
    for number in numbers:
        if number:
            press.text(60, 300, f"Berth {number} is free.")
        press.turn()
    return press.data()


def test_one_child_serves_file_after_file():
    assert run("well") == run("well")


def test_a_bug_is_named_and_the_file_is_not_blamed():
    with pytest.raises(WorkerBugError, match=r"^dues.pdf: .*KeyError: 'missing', at jobs.py") as raised:
        run("bug")
    assert "damaged" not in str(raised.value)


def test_a_library_that_is_missing_is_not_the_fault_of_the_file():
    with pytest.raises(WorkerBugError, match="ModuleNotFoundError"):
        run("well", job="no_such_library:act")


@pytest.mark.parametrize(
    "how", ["crash", pytest.param("swell", marks=pytest.mark.skipif(sys.platform != "linux", reason="no cap here"))]
)
def test_a_child_that_fails_is_replaced(how):
    before = run("well")
    with pytest.raises(InputError, match="too heavy"):
        run(how)
    assert run("well") != before


def test_a_child_that_ended_while_it_waited_is_replaced():
    with worker_for("tests.extract.pdf.jobs:act") as worker:
        worker.process.kill()
        worker.process.wait()
    assert run("well") != worker.process.pid


def test_a_child_that_refused_a_file_serves_the_next():
    before = run("well")
    with pytest.raises(InputError, match=r"^dues.pdf: it is empty$"):
        run("refuse")
    assert run("well") == before


def test_neither_a_damaged_file_nor_an_interrupted_read_spoils_the_next():
    with pytest.raises(InputError, match="damaged"):
        read_pdf(b"%PDF-1.7\nnothing\n%%EOF", "bad.pdf")
    with pytest.raises(ZeroDivisionError):
        read_pdf(berths(1, 2, 3), "long.pdf", lambda done, total: 1 / 0)
    assert paragraphs(read_pdf(berths(9), "good.pdf")) == ["Berth 9 is free."]


def test_threads_each_get_their_own_file():
    files = [berths(number) for number in range(1, 7)]
    with ThreadPoolExecutor(2) as pool:
        read = list(pool.map(lambda data: paragraphs(read_pdf(data, "dues.pdf")), files))
    assert read == [[f"Berth {number} is free."] for number in range(1, 7)]


@pytest.mark.parametrize(
    ("numbers", "wanted"),
    [((4, 7, 2), ["Berth 4 is free.", "Berth 7 is free."]), ((4,), ["Berth 4 is free."]), ((0, 0, 2), [])],
)
def test_the_opening_is_the_first_two_pages_even_if_blank(tmp_path, numbers, wanted):
    (tmp_path / "dues.pdf").write_bytes(berths(*numbers))
    assert paragraphs(SourceFile.open(tmp_path / "dues.pdf").read_first_pages()) == wanted


def test_reading_a_transcript_loads_nothing_of_the_pdf_reader(tmp_path):
    (tmp_path / "dues.txt").write_text("The toll is 5%.")
    script = (
        "import pathlib, sys\n"
        "from borsa_rules.extract.source_file import SourceFile\n"
        "print(SourceFile.open(pathlib.Path(sys.argv[1])).read_first_pages().blocks[0].live, 'borsa_rules.extract.pdf' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "dues.txt"], capture_output=True, text=True)
    assert done.stdout == "The toll is 5%. False\n"
