"""Have Camelot read the pages that hold tables of figures, in a capped child."""

from collections import defaultdict

from borsa_rules.extract.pdf.capped.workers import worker_for
from borsa_rules.extract.pdf.second.parts import Part, digits
from borsa_rules.model.document import Box, Cell, Flaw, Place, Table
from borsa_rules.model.errors import InputError

_JOB = f"{__package__}.cross_check:check_pages"


def second_reading(data: bytes, tables: list[Table]) -> list[Flaw]:
    """A flaw at each cell whose digits Camelot reads otherwise, or puts in another cell."""
    pending = sorted(_parts_by_page(tables).items())
    flaws: list[Flaw] = []
    while pending:
        where = "Camelot could not read the tables of this page a second time"
        try:
            with worker_for(_JOB) as worker:
                worker.ask(where, data, pending)
                while pending:
                    flaws += worker.receive(where)
                    del pending[0]
        except InputError as error:  # The first reading still stands, and the next page gets a fresh child.
            page, _ = pending.pop(0)
            flaws.append(Flaw("no_second_reading", str(error), Place(page=page)))
    return flaws


def _parts_by_page(tables: list[Table]) -> dict[int, list[Part]]:
    parts: defaultdict[int, list[Part]] = defaultdict(list)
    for table in tables:
        pages: defaultdict[int, dict[Cell, Box]] = defaultdict(dict)
        for cell in table.cells:
            if cell.place.page and cell.place.box:
                pages[cell.place.page][cell] = cell.place.box
        for page, boxes in pages.items():
            if any(digits(cell.live) for cell in boxes):
                parts[page].append(Part(boxes, goes_on=page < max(pages) or len(pages) == 1))
    return parts
