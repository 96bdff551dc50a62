"""Running headers, footers and other text that is not part of the body."""

import pytest

from tests.extract.pdf.press import BOLD, FULL_LINE, Press, paragraphs, sketches

CHAPTERS = ["Berths", "Cargo", "Pilots", "Fines"]


def aside(document):
    return [paragraph.printed for paragraph in document.set_aside]


@pytest.mark.parametrize("size", [8, 10])
def test_running_headers_and_page_numbers_are_set_aside(size):
    press = Press()
    for number, chapter in enumerate(CHAPTERS, 1):
        press.text(60, 44, "Port of Nowhere by-laws", size=size)
        press.text(60, 82, f"{chapter} are ruled by the harbour master alone.")
        press.text(280, 800, f"Page {number} of 4", size=size)
        press.turn()
    document = press.read()
    assert paragraphs(document) == [f"{chapter} are ruled by the harbour master alone." for chapter in CHAPTERS]
    assert aside(document)[:2] == ["Port of Nowhere by-laws", "Page 1 of 4"]


@pytest.mark.parametrize(("text", "font"), [("A - Mooring limits", BOLD), ("omissis", "Helvetica-Oblique")])
def test_content_that_opens_every_page_stays(text, font):
    press = Press()
    for chapter in CHAPTERS:
        press.text(60, 82, text, font=font)
        press.text(60, 106, f"{chapter} are limited.")
        press.turn()
    document = press.read()
    assert (paragraphs(document).count(text), aside(document)) == (4, [])


def test_lines_that_differ_only_in_a_value_stay():
    press = Press()
    for toll in (5, 10, 20):
        press.text(60, 82, f"The toll is {toll} coins")
        press.turn()
    assert len(paragraphs(press.read())) == 3


def test_a_value_alone_on_the_last_line_is_no_page_number():
    press = Press()
    for last in ("Done.", "60", "Over.", "Ended."):
        press.text(60, 740, f"The word after {last} is:")
        press.text(60, 775, last)
        press.turn()
    assert "60" in paragraphs(press.read())


@pytest.mark.parametrize("layout", ["leaders", "tabs", "table"])
@pytest.mark.parametrize("title", ["Contents", ""])
def test_contents_are_set_aside(layout, title):
    press = Press()
    press.text(60, 80, title, font=BOLD)
    entries = [[chapter, str(page)] for page, chapter in enumerate(CHAPTERS, 2)]
    if layout == "table":
        press.table(100, entries)
    elif layout == "tabs":
        press.lines(60, 100, *CHAPTERS)
        press.lines(500, 100, *(page for _, page in entries))
    else:
        press.lines(60, 100, *(f"{chapter} {'.' * 150} {page}" for chapter, page in entries))
    press.turn()
    press.lines(60, 200, *CHAPTERS, font=BOLD, step=40)
    document = press.read()
    assert [block.live for block in document.blocks] == CHAPTERS
    assert len(aside(document)) == len(CHAPTERS) + bool(title)


def test_rising_values_are_not_contents():
    rows = [["Timber", "2"], ["Salt", "5"], ["Wool", "10"], ["Wine", "20"]]
    press = Press()
    press.table(100, rows)
    assert sketches(press.read()) == [rows]


def test_margin_balloons_and_their_leaders_stay_out_of_the_text():
    press = Press()
    press.fill(440, 0, 595, 842, "whitesmoke")
    press.text(40, 88, FULL_LINE, size=8)
    press.table(100, [["Timber", "5%\na load"]], left=40)
    for y, note in ((88, "Formatted: Font: Bold"), (112, "Deleted: 4%")):
        press.canvas.roundRect(450, 842 - y - 4, 130, 13, 3)
        press.text(454, y, note, size=7)
    press.stroke(245, 115, 450, 115, colour="red", dash=(1, 1))
    document = press.read()
    assert (paragraphs(document), sketches(document)) == ([FULL_LINE], [[["Timber", "5% a load"]]])
    assert aside(document) == ["Formatted: Font: Bold", "Deleted: 4%"]


def test_a_cell_that_reads_like_a_balloon_stays():
    rows = [["Timber", "Deleted: see above"], ["Salt", "7%"]]
    press = Press()
    press.table(100, rows, widths=(330, 140))
    assert sketches(press.read()) == [rows]


def test_a_slanted_watermark_is_set_aside():
    press = Press()
    press.text(60, 400, FULL_LINE)
    press.canvas.rotate(45)
    press.text(400, 700, "DRAFT", size=60)
    document = press.read()
    assert (paragraphs(document), aside(document)) == ([FULL_LINE], ["DRAFT"])


@pytest.mark.parametrize("ruled", [False, True])
def test_the_box_of_a_cover_is_kept_though_later_pages_repeat_it(ruled):
    press = Press()
    for subject in ("Harbour dues", "Berths", "Pilots"):
        if ruled:
            press.table(30, [["AVVISO\nn.12345", "22 Marzo 2022", "MTA"]], (150, 170, 150))
        else:
            press.lines(60, 36, "AVVISO", "n.12345", step=20, size=9)
            press.text(250, 46, "22 Marzo 2022", size=9)
            press.text(450, 46, "MTA", size=9)
        press.lines(60, 150, f"Oggetto : {subject}", FULL_LINE, step=30)
        press.turn()
    first_page = " ".join(text.live for text in press.read().texts() if text.place.page == 1)
    assert {"AVVISO", "n.12345", "22", "Marzo", "2022", "MTA", "Oggetto"} <= set(first_page.split())


def test_what_a_browser_prints_at_the_edges_of_a_single_page_is_set_aside():
    press = Press()
    press.text(24, 22, "3/22/22, 9:15 AM", size=8)
    press.text(60, 100, FULL_LINE)
    press.text(24, 824, "dues.html", size=8)
    assert paragraphs(press.read()) == [FULL_LINE]
