"""Has Camelot read the tables of figures again, and pdfplumber the text, each in a child process."""

from concurrent.futures import Future, ThreadPoolExecutor

from borsa_rules.extract.pdf.cross_check.table_parts import TablePart, parts_by_page
from borsa_rules.extract.pdf.processes.workers import worker_for
from borsa_rules.model.document import Document, Flaw, Place, Table
from borsa_rules.model.errors import InputError

_TABLES_JOB = f"{__package__}.tables:check_page"
_TEXT_JOB = f"{__package__}.text:check_text"
_MAX_FAILURES = 3


class SecondReader:
    """Reads one PDF again: its tables with Camelot, and meanwhile its text with pdfplumber.

    If the `document` is given and has a table with digits, Camelot is loaded at once, in the background.
    """

    def __init__(self, data: bytes, document: Document | None = None) -> None:
        self._data = data
        self._text_flaws: Future[list[Flaw]] | None = None
        if document and parts_by_page([block for block in document.blocks if isinstance(block, Table)]):
            with worker_for(_TABLES_JOB, is_heavy=True):
                pass  # The child imports Camelot, which takes a second, and then waits.

    def start_on_text(self) -> Future[list[Flaw]]:
        """Begin to read the text in the background, unless that has begun."""
        if self._text_flaws is None:
            self._text_flaws = ThreadPoolExecutor(1).submit(_second_reading_of_text, self._data)
        return self._text_flaws

    def flaws(self, tables: list[Table], *, of_text: bool) -> list[Flaw]:
        """Return the flaws in some tables, and with `of_text` those in the text."""
        in_text = self.start_on_text() if of_text else None
        flaws: list[Flaw] = []
        for page, parts in parts_by_page(tables).items():
            flaws += _second_reading_of_page(self._data, page, parts)
        return flaws + (in_text.result() if in_text else [])


def _second_reading_of_page(data: bytes, page: int, parts: list[TablePart]) -> list[Flaw]:
    """Return a flaw at each cell whose digits Camelot reads differently, or puts in another cell."""
    where = "Camelot could not read the tables of this page a second time"
    try:
        with worker_for(_TABLES_JOB, is_heavy=True) as worker:
            worker.ask(where, data, page, parts)
            flaws: list[Flaw] = worker.receive(where)
    except InputError as error:  # Our own reading is kept, and the next page gets a new child process.
        return [Flaw("no_second_reading", str(error), Place(page=page))]
    return flaws


def _second_reading_of_text(data: bytes) -> list[Flaw]:
    """Return a flaw at each figure that only one of the two readers sees, and that is not known to be hidden."""
    flaws: list[Flaw] = []
    index, where = 0, "pdfplumber could not read the text of this page a second time"
    for _ in range(_MAX_FAILURES):
        try:
            with worker_for(_TEXT_JOB) as worker:
                worker.ask(where, data, index)
                while (page_flaws := worker.receive(where)) is not None:
                    flaws += page_flaws
                    index += 1
            return flaws
        except InputError as error:  # Our own reading is kept, and the next page gets a new child process.
            index += 1
            flaws.append(Flaw("no_second_reading", str(error), Place(page=index)))
    message = f"pdfplumber was stopped after it failed on {_MAX_FAILURES} pages, and has read none after this one"
    return [*flaws, Flaw("no_second_reading", message, Place(page=index))]
