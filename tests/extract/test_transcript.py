"""Reading transcripts: their markup, encodings and page breaks."""

import pytest

from borsa_rules.extract.encoding import decode
from borsa_rules.extract.render import as_json, as_markdown
from borsa_rules.extract.transcript import read_transcript
from tests.writing import typed


def rows(text):
    return [
        [[cell.live for cell in row] for row in block.rows]
        for block in read_transcript(typed(text)).blocks
        if hasattr(block, "rows")
    ]


@pytest.mark.parametrize(
    ("source", "live", "struck"),
    [
        ("± 8~~6~~ %", "± 8 %", ["6"]),
        ("<del>old</del> <b>new</b> &gt; 3", "new > 3", ["old"]),
        (r"$\pm 2 \cdot Y\%$", "± 2 * Y%", []),
        (r"*up to* 30\*EMS<sup>1</sup> or 40 * EMS²", "up to 30*EMS 1 or 40 * EMS 2", []),
        ("~~struck across  \na line break~~ kept", "kept", ["struck across", "a line break"]),
    ],
)
def test_markup_becomes_live_and_struck_text(source, live, struck):
    (block,) = as_json(read_transcript(source))["blocks"]
    assert (block["text"], block["struck"]) == (live, struck)


def test_a_table_is_joined_across_a_footnote_and_a_running_line():
    page = "\nDraft for comment\n\n"
    document = read_transcript(typed(f"Name | Size\na | 1\n\n¹ A note.\n{page}b | 2\n{page}Name | Size\nc | 3\n{page}"))
    table, note = document.blocks
    assert [[cell.live for cell in row] for row in table.rows] == [["Name", "Size"], ["a", "1"], ["b", "2"], ["c", "3"]]
    assert (note.footnote, len(document.set_aside), table.rows[2][0].place.line) == (True, 3, 8)


def test_a_row_cut_in_two_is_one_row():
    assert rows("Band | Up | Other\nlow | +20%; | 4\n\n | -10% |\nhigh | 5 | 6")[0][1:] == [
        ["low", "+20%; -10%", "4"],
        ["high", "5", "6"],
    ]


def test_a_label_beside_the_rest_of_a_cut_row_is_kept():
    (table,) = rows("Band | A | B | C | D | E\nlow | 1 | 2; | 3 | 4 | 5\n\nexcept rights | | | -9 | | |")
    assert [list(filter(None, row)) for row in table[1:]] == [["low", "1", "2; -9", "3", "4", "5"], ["except rights"]]


def test_a_table_with_its_own_header_stays_apart():
    assert len(rows("Euro | Size\na | 1\n\nYen | Size\na | 100")) == 2


def test_contents_are_set_aside():
    assert rows("Limits..... | 3\nDuties | 7") == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_text_reads_the_same_however_it_was_saved(encoding):
    assert decode("Quantità ±5% – €\r\nfine\r".encode(encoding), "a.txt") == "Quantità ±5% – €\nfine\n"


def test_markdown_output_shows_strikes_and_escapes_the_rest():
    assert as_markdown(read_transcript("a &lt;script&gt; ~~b~~")) == r"a \<script\> ~~b~~"


def test_a_name_that_starts_in_lower_case_is_not_the_rest_of_the_row_above():
    document = read_transcript("Contract\tSize\tTick\nIndex Futures\t5\t1\n\nContract\tSize\tTick\nmicroFutures\t\t\n")
    assert [row[0].live for row in document.blocks[0].rows] == ["Contract", "Index Futures", "microFutures"]
