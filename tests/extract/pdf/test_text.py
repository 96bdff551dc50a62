"""Characters, words, lines and paragraphs."""

import pypdfium2
import pytest

from borsa_rules.extract.pdf.content.characters import decode
from borsa_rules.model.document import Run
from tests.extract.pdf.press import BOLD, FULL_LINE, HEIGHT, WIDTH, Press, paragraphs, read, sketches, tables


def test_lines_are_rebuilt_into_paragraphs_under_their_heading():
    press = Press()
    press.text(60, 80, "Harbour dues", font=BOLD)
    press.lines(60, 100, FULL_LINE, "master.", "A second paragraph.")
    blocks = press.read().blocks
    assert [(block.live, block.heading) for block in blocks] == [
        ("Harbour dues", True),
        (f"{FULL_LINE} master.", False),
        ("A second paragraph.", False),
    ]


def test_list_items_keep_their_markers_and_nest():
    press = Press()
    items = [
        (60, "1. Dues:", 1),
        (80, "a) by day:", 2),
        (100, "• timber;", 3),
        (80, "b) by night.", 2),
        (60, "2. Fines.", 1),
    ]
    for index, (x, text, _) in enumerate(items):
        press.text(x, 100 + 12 * index, text)
    assert [(block.live, block.depth) for block in press.read().blocks] == [item[1:] for item in items]


def test_a_number_that_starts_a_wrapped_line_opens_no_item():
    press = Press()
    first = FULL_LINE.replace("word to the", "it, see article")
    press.lines(60, 100, first, "4. Nothing is due.")
    assert paragraphs(press.read()) == [f"{first} 4. Nothing is due."]


@pytest.mark.parametrize("drawn", [True, False], ids=["raised", "Unicode"])
def test_a_footnote_mark_stays_out_of_its_number(drawn):
    press = Press()
    if drawn:
        press.text(press.text(60, 100, "At most 400"), 96.5, "2", size=6.5)
    else:
        press.text(60, 100, "At most 400²")
    assert press.read().blocks[0].runs == (Run("At most 400"), Run("2", raised=True))


def test_ligatures_and_soft_hyphens_leave_plain_words():
    press = Press()
    press.lines(60, 100, FULL_LINE[:-3] + "har-", "bour and its \ufb01sh mar\xadket.", font="Vera", size=9)
    assert paragraphs(press.read()) == [FULL_LINE[:-3] + "harbour and its fish market."]


def test_signs_from_the_symbol_font_are_read():
    press = Press()
    press.text(press.text(press.text(60, 100, "•", font="Symbol") + 20, 100, "±", font="Symbol"), 100, "5%")
    assert paragraphs(press.read()) == ["• ±5%"]


@pytest.mark.parametrize(
    ("code", "font", "text"),
    [(0xF0B1, "symbolmt", "±"), (0xF0A3, "symbol", "≤"), (0xF0B7, "symbol", "•"), (0xF0A7, "wingdings", "•")],
)
def test_private_codes_mean_what_their_font_shows(code, font, text):
    assert decode(code, font) == text


@pytest.mark.parametrize("shift", [0, 0.3, 0.6])
def test_overprinted_text_is_read_once_and_real_doubles_stay(shift):
    press = Press()
    for x in (60, 60 + shift):
        press.text(x, 100, "Toll ~55~1100 in all")
        press.lines(300, 400 + x - 60, *"abcdefgh", step=30)
    first = press.read().blocks[0]
    assert (first.live, first.struck) == ("Toll 1100 in all", ["55"])


def test_a_line_made_bold_by_overprinting_is_a_heading():
    press = Press()
    press.text(60, 100, "Harbour dues")
    press.text(60.3, 100, "Harbour dues")
    assert [(block.live, block.heading) for block in press.read().blocks] == [("Harbour dues", True)]


def test_letter_spacing_parts_no_words():
    press = Press()
    press.canvas.drawString(60, 700, "Toll of 250 coins", charSpace=3)
    assert paragraphs(press.read()) == ["Toll of 250 coins"]


def _tolls(press):
    press.text(60, 80, "The ~old~ tolls:")
    press.table(100, [["Timber", "~4~5%"], ["Salt", "7%"]])


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_rotated_page_reads_the_same_and_its_boxes_are_as_displayed(rotation, tmp_path):
    _tolls(press := Press())
    source = pypdfium2.PdfDocument(press.data())
    source[0].set_rotation(rotation)
    source.save(tmp_path / "turned.pdf")
    document = read((tmp_path / "turned.pdf").read_bytes())
    assert (paragraphs(document), sketches(document)) == (["The tolls:"], [[["Timber", "5%"], ["Salt", "7%"]]])
    boxes = {
        0: (60, 100, 260, 118),
        90: (HEIGHT - 118, 60, HEIGHT - 100, 260),
        180: (WIDTH - 260, HEIGHT - 118, WIDTH - 60, HEIGHT - 100),
        270: (100, WIDTH - 260, 118, WIDTH - 60),
    }
    assert tables(document)[0].rows[0][0].place.box == boxes[rotation]


def test_a_page_placed_inside_another_is_read():
    press = Press()
    press.canvas.beginForm("inner")
    _tolls(press)
    press.canvas.endForm()
    press.canvas.translate(30, 100)
    press.canvas.scale(0.7, 0.7)
    press.canvas.doForm("inner")
    assert sketches(press.read()) == [[["Timber", "5%"], ["Salt", "7%"]]]


def test_text_that_is_clipped_away_is_not_read():
    press = Press()
    press.text(60, 100, "Seen.")
    window = press.canvas.beginPath()
    window.rect(0, 0, WIDTH, 100)
    press.canvas.clipPath(window, stroke=0)
    press.text(60, 200, "Unseen.")
    assert paragraphs(press.read()) == ["Seen."]
