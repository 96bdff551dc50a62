"""Tables as some PDFs give them: with empty cells ruled off, or with headers run together."""

from borsa_rules.extract.transcript import read_transcript
from borsa_rules.model.corrections import Corrections
from borsa_rules.model.document import Cell, Table
from borsa_rules.normalize import normalize
from tests.writing import BASE, LEXICON, History, X, Y, Z, guide, notice

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"


def ruled_off(text):
    document = read_transcript(text)
    for table in (block for block in document.blocks if isinstance(block, Table)):
        for row in table.rows:
            row[:] = [Cell(cell.runs, cell.place) for cell in row]
    return normalize(document, "test.pdf", "0" * 64, LEXICON, Corrections.parse([]).of_file("0" * 64))


def test_a_header_spans_the_empty_cells_to_its_right():
    body = "Segment | Warrants | | Rights |\n | X | Y | X | Y\nSTAR | ±70% | ±20% | ±60% | ±30%"
    history = History(ruled_off(guide(LIMITS + body)))
    values = [history.value(name, instrument=kind, segment="star") for kind in ("warrant", "right") for name in (X, Y)]
    assert (values, history.codes) == (["70", "20", "60", "30"], [])


def test_a_table_that_contradicts_itself_changes_nothing_with_confidence():
    body = "Instrument | Y | Y\nother shares | ±12% | ±13%\nwarrants | ~~±25%~~ ±20% |"
    history = History(BASE, notice(LIMITS + body))
    assert [history.value(Y, instrument=kind) for kind in ("share", "warrant")] == ["unresolved"] * 2
    assert (history.value(Z, instrument="warrant"), history.value("order.max_quantity")) == ("unresolved", "300")


def test_a_changed_figure_is_no_description():
    body = "Instrument | Description | Z\nwarrants | Y is ~~25%~~ 20% | ±8%"
    history = History(BASE, notice(LIMITS + body))
    assert [history.value(name, instrument="warrant") for name in (Y, Z)] == ["unresolved"] * 2
    (finding,) = history.assembly.open_findings
    assert (finding.code, [source.printed for source in finding.sources]) == ("leftover_figure", ["20%"])


def test_a_multiple_of_a_limit_needs_no_sign():
    stress = "\nE - Stressed market conditions\n\nInstrument | Price variation\nwarrants | exceeding an absolute value of 1.5Y%"
    history = History(guide(LIMITS + "Instrument | Y\nwarrants | ±20%\n" + stress))
    assert history.value("stress.price_move", instrument="warrant") == "30"
