"""Borsa's documents, re-typeset, and PDFs that others made. Expected readings come from beside the files."""

import json
import re
import unicodedata
from itertools import groupby

from borsa_rules.extract.pdf import read_pdf
from tests.extract.pdf.press import second_reading_of_tables, tables


def squeeze(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def test_each_limit_that_touches_a_struck_one_is_parted_from_it(shared):
    data = (shared / "corpus/pdf/eurotlx-guide-2.9-en.pdf").read_bytes()
    document = read_pdf(data, "eurotlx.pdf")
    cells = [cell for table in tables(document) for cell in table.cells]
    fused = [cell for cell in cells if cell.struck and re.fullmatch(r"±[\d.]+%", squeeze(cell.printed)) and cell.live]
    readings = {squeeze(cell.printed): (squeeze(cell.live), *cell.struck) for cell in fused}
    assert len(fused) == 20
    assert readings["±9070%"] == ("±90%", "70")
    assert document.flaws + second_reading_of_tables(data, tables(document)) == []


def test_the_rows_of_tables_that_others_made_are_read(shared):
    for entry in json.loads((shared / "outside/manifest.json").read_text("utf-8")):
        if "rows" in entry:
            document = read_pdf((shared / "outside" / entry["file"]).read_bytes(), entry["file"])
            rows = [[squeeze(cell.live) for cell in row] for table in tables(document) for row in table.rows]
            read = [[text for text, _ in groupby(row)] for row in rows]
            for row in entry["rows"]:
                assert [text for text, _ in groupby(map(squeeze, row))] in read, entry["file"]
