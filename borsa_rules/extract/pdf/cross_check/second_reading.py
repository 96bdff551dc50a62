"""Has Camelot read the tables of figures again, and pdfplumber the text, each in a child process."""

from collections import defaultdict
from concurrent.futures import Future, ThreadPoolExecutor

from borsa_rules.extract.pdf.cross_check.table_parts import TablePart, digits_in
from borsa_rules.extract.pdf.processes.workers import worker_for
from borsa_rules.model.document import Box, Cell, Flaw, Place, Table
from borsa_rules.model.errors import InputError

_TABLES_JOB = f"{__package__}.tables:check_pages"
_TEXT_JOB = f"{__package__}.text:check_text"
_MAX_FAILURES = 3


def second_reading_of_tables(data: bytes, tables: list[Table]) -> list[Flaw]:
    """Return a flaw at each cell whose digits Camelot reads differently, or puts in another cell."""
    pending = sorted(_parts_by_page(tables).items())
    flaws: list[Flaw] = []
    while pending:
        where = "Camelot could not read the tables of this page a second time"
        try:
            with worker_for(_TABLES_JOB, is_heavy=True) as worker:
                worker.ask(where, data, pending)
                while pending:
                    flaws += worker.receive(where)
                    del pending[0]
        except InputError as error:  # The first reading still stands, and the next page gets a fresh child.
            page, _ = pending.pop(0)
            flaws.append(Flaw("no_second_reading", str(error), Place(page=page)))
    return flaws


def second_reading_of_text(data: bytes) -> list[Flaw]:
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
            break
        except InputError as error:  # The first reading still stands, and the next page gets a fresh child.
            index += 1
            flaws.append(Flaw("no_second_reading", str(error), Place(page=index)))
    return flaws


class SecondReader:
    """Reads one PDF again: its tables with Camelot, and meanwhile its text with pdfplumber."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self._text_flaws: Future[list[Flaw]] | None = None

    def start(self, *, has_tables: bool) -> None:
        """Begin in the background, for a document that is known to need a second reading."""
        if has_tables:
            with worker_for(_TABLES_JOB, is_heavy=True):
                pass  # The child imports Camelot, which takes a second, and then waits.
        self._start_on_text()

    def flaws(self, tables: list[Table], *, of_text: bool) -> list[Flaw]:
        """Return the flaws in some tables, and with `of_text` those in the text."""
        in_text = self._start_on_text() if of_text else None
        return second_reading_of_tables(self._data, tables) + (in_text.result() if in_text else [])

    def _start_on_text(self) -> Future[list[Flaw]]:
        if self._text_flaws is None:
            self._text_flaws = ThreadPoolExecutor(1).submit(second_reading_of_text, self._data)
        return self._text_flaws


def _parts_by_page(tables: list[Table]) -> dict[int, list[TablePart]]:
    parts: defaultdict[int, list[TablePart]] = defaultdict(list)
    for table in tables:
        pages: defaultdict[int, dict[Cell, Box]] = defaultdict(dict)
        for cell in table.cells:
            if cell.place.page and cell.place.box:
                pages[cell.place.page][cell] = cell.place.box
        for page, boxes in pages.items():
            if any(digits_in(cell.live) for cell in boxes):
                parts[page].append(TablePart(boxes, may_continue=page < max(pages) or len(pages) == 1))
    return parts
