"""Pages set in columns, in two languages side by side, or with several lines of running header."""

import io
import random

import pytest
from reportlab import platypus
from reportlab.lib.enums import TA_JUSTIFY, TA_LEFT
from reportlab.lib.styles import ParagraphStyle

from tests.extract.pdf.press import BOLD, FULL_LINE, Press, paragraphs, read, sketches, tables

ENGLISH = "the master of each vessel shall tell the harbour office that cargo is on board and pay for any berth"
ITALIAN = "il comandante della nave deve avvisare la capitaneria che il carico è sul ponte e pagare per ormeggio"
LONG_WORDS = "the responsibilities of intermediaries are notwithstanding 25% characteristically 1,000 disproportionate"


def prose(vocabulary, count, seed=0, length=45):
    chance, words = random.Random(seed), vocabulary.split()
    return [" ".join(chance.choices(words, k=length)).capitalize() + f" {words[1]}." for _ in range(count)]


def styled(texts, alignment=TA_LEFT, size=10):
    style = ParagraphStyle("body", fontSize=size, leading=1.25 * size, spaceAfter=7, alignment=alignment)
    return [platypus.Paragraph(text, style) for text in texts]


def in_columns(story, count=2, width=490):
    file = io.BytesIO()
    each = width / count
    frames = [platypus.Frame(50 + index * each, 70, each - 8, 700) for index in range(count)]
    platypus.BaseDocTemplate(file, pageTemplates=[platypus.PageTemplate(frames=frames)]).build(story)
    return read(file.getvalue())


@pytest.mark.parametrize("alignment", [TA_LEFT, TA_JUSTIFY])
@pytest.mark.parametrize(("columns", "count"), [(2, 14), (2, 22), (2, 30), (3, 16)])
def test_columns_are_read_one_at_a_time(alignment, columns, count):
    texts = prose(ENGLISH, count)
    document = in_columns(styled(texts, alignment), columns)
    assert " ".join(paragraphs(document)) == " ".join(texts)
    assert not tables(document)


def test_a_narrow_column_of_prose_beside_a_wide_one_is_no_table():
    press = Press()
    left, right = (
        "the master of each vessel shall tell",
        "office that the cargo is on board before noon and pay for a berth",
    )
    press.lines(60, 100, *[left] * 6)
    press.lines(240, 100, *[right] * 6)
    assert " ".join(paragraphs(press.read())) == " ".join([left] * 6 + [right] * 6)


def test_a_table_keeps_its_place_in_its_column():
    texts = prose(ENGLISH, 16)
    rows = [["Vessel", "Due"], ["Ferries", "40"], ["Tankers", "90"]]
    table = platypus.Table(rows, style=[("GRID", (0, 0), (-1, -1), 0.5, "black")])
    document = in_columns([*styled(texts[:12]), table, platypus.Spacer(1, 10), *styled(texts[12:])])
    assert sketches(document) == [rows]
    assert document.blocks[document.blocks.index(tables(document)[0]) + 1].live == texts[12]


@pytest.mark.parametrize("rules", [[], [("GRID", (0, 0), (-1, -1), 0.5, "black")]], ids=["unruled", "ruled"])
def test_each_language_runs_on_down_its_own_side(rules):
    italian, english = prose(ITALIAN, 16), prose(ENGLISH, 16)
    rows = list(zip(styled(italian), styled(english), strict=True))
    style = [*rules, ("VALIGN", (0, 0), (-1, -1), "TOP"), ("BOTTOMPADDING", (0, 0), (-1, -1), 8)]
    table = platypus.Table([list(row) for row in rows], [235, 235], style=style, splitInRow=1)
    document = in_columns([table], count=1)
    assert " ".join(paragraphs(document)) == " ".join(italian + english)


def test_a_table_across_both_columns_stays_whole():
    press = Press()
    left, right = (
        "the master of each vessel shall tell the harbour",
        "office that the cargo is on board before noon and",
    )
    press.lines(60, 100, *[left] * 6)
    press.lines(310, 100, *[right] * 6)
    rows = [["Vessel", "Due"], ["Ferries", "40"], ["Tankers", "90"]]
    for index, (label, due) in enumerate(rows):
        press.text(60, 200 + 14 * index, label)
        press.text(450, 200 + 14 * index, due)
    document = press.read()
    assert " ".join(paragraphs(document)) == " ".join([left] * 6 + [right] * 6)
    assert sketches(document) == [rows]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("width", [220, 300, 490])
def test_justified_prose_is_no_table(seed, width):
    texts = prose(LONG_WORDS, 5, seed, length=30)
    document = in_columns(styled(texts, TA_JUSTIFY, size=11), count=1, width=width)
    assert not tables(document)
    assert " ".join(paragraphs(document)) == " ".join(texts)


@pytest.mark.parametrize("is_ruled", [True, False])
def test_a_running_header_may_have_several_lines(is_ruled):
    press = Press()
    for town in ("Arn", "Bek", "Cul"):
        press.lines(60, 36, "Harbour rules for all vessels", "Edition 4 of the rules", "Revised on 6 June 2030")
        if is_ruled:
            press.stroke(60, 64, 540, 64)
        press.lines(60, 78 if is_ruled else 100, f"{FULL_LINE} {town}", f"master at {town}.")
        press.turn()
    assert paragraphs(press.read()) == [f"{FULL_LINE} {town} master at {town}." for town in ("Arn", "Bek", "Cul")]


def test_vertical_headers_do_not_turn_the_page():
    press = Press()
    press.text(60, 70, "Berths", font=BOLD)
    rows = [["Vessel" + "\n" * 9, "", ""], ["Ferry", "Y", "N"], ["Tug", "N", "Y"]]
    press.table(90, rows, widths=(80, 24, 24))
    press.canvas.rotate(90)
    for x, header in ((156, "Northernmost quayside"), (180, "Southernmost quayside")):
        press.canvas.drawString(842 - 210, -x, header)
    assert sketches(press.read()) == [[["Vessel", "Northernmost quayside", "Southernmost quayside"], *rows[1:]]]
