"""What keeps to columns, or has rules, and is no table."""

import pytest
from reportlab.pdfbase.pdfmetrics import stringWidth

from tests.extract.pdf.press import FULL_LINE, HEIGHT, Press, paragraphs, sketches


def test_justified_lines_with_wide_gaps_are_a_paragraph():
    press = Press()
    texts = ["Harbour masters keep every register of incoming", "cargoes and communicate them to the neighbouring"]
    for index, text in enumerate(texts):
        words = text.split()
        gap = (470 - sum(stringWidth(word, "Helvetica", 10) for word in words)) / (len(words) - 1)
        left = 60
        for word in words:
            left = press.text(left, 100 + 12 * index, word) + gap
    press.text(60, 124, "authorities.")
    assert paragraphs(press.read()) == [" ".join([*texts, "authorities."])]


@pytest.mark.parametrize(
    "marks", [["1", "2", "3", "4", "5", "6"], ["5", "", "7", "", "9", ""], ["", "|", "|", "|", "", ""]]
)
def test_line_numbers_and_typed_change_bars_are_set_aside(marks):
    press = Press()
    press.lines(30, 300, *marks)
    press.lines(60, 300, *[FULL_LINE.lower()] * 6)
    assert paragraphs(press.read()) == [" ".join([FULL_LINE.lower()] * 6)]


def test_numbered_rows_are_still_a_table():
    press = Press()
    press.lines(60, 300, "1", "2", "3")
    press.lines(120, 300, "Salt", "Wool", "Wine")
    assert sketches(press.read()) == [[["1", "Salt"], ["2", "Wool"], ["3", "Wine"]]]


def test_text_beside_a_change_bar_that_touches_rules_is_prose():
    press = Press()
    press.stroke(55, 280, 55, 380)
    for level in (280, 330, 380):
        press.stroke(55, level, 530, level)
    press.lines(60, 300, "The toll is 5%.", "The duty is 9%.", step=50)
    document = press.read()
    assert (sketches(document), paragraphs(document)) == ([], ["The toll is 5%.", "The duty is 9%."])


def test_a_change_bar_that_touches_a_table_takes_no_prose_into_it():
    press = Press()
    rows = [["Cargo", "Toll"], ["Salt", "5%"]]
    press.stroke(58, 260, 58, 380)
    press.text(62, 280, "The tolls are these.")
    press.table(300, rows)
    document = press.read()
    assert (sketches(document), paragraphs(document)) == ([rows], ["The tolls are these."])


@pytest.mark.parametrize("kind", ["bars", "line"])
def test_a_chart_is_no_table(kind):
    press = Press()
    for level, label in zip(range(200, 301, 25), ["40", "30", "20", "10", "0"], strict=True):
        press.stroke(100, level, 400, level)
        press.text(82, level + 3, label)
        press.text(405, level + 3, f"{label}%")
    press.stroke(100, 200, 100, 300)
    if kind == "bars":
        for left, height in zip(range(120, 400, 70), (35, 60, 85, 40), strict=True):
            press.canvas.rect(left, HEIGHT - 300, 30, height)
            press.text(left + 8, 296 - height, str(height))
    else:
        for step in range(12):
            press.stroke(100 + 25 * step, 220 + 60 * (step % 2), 125 + 25 * step, 280 - 60 * (step % 2))
    assert sketches(press.read()) == []


@pytest.mark.parametrize("filled", [False, True])
def test_an_arrow_through_a_label_is_no_strike(filled):
    press = Press()
    press.text(150, 300, "pays 5%")
    press.stroke(100, 297, 250, 297)
    head = press.canvas.beginPath()
    head.moveTo(244, HEIGHT - 294)
    head.lineTo(250, HEIGHT - 297)
    head.lineTo(244, HEIGHT - 300)
    press.canvas.drawPath(head, fill=filled, stroke=not filled)
    assert paragraphs(press.read()) == ["pays 5%"]


def test_a_line_that_passes_behind_the_box_of_a_label_is_no_strike():
    press = Press()
    press.stroke(100, 297, 250, 297)
    press.fill(145, 290, 195, 304, "white")
    press.text(150, 300, "pays 5%")
    assert paragraphs(press.read()) == ["pays 5%"]
