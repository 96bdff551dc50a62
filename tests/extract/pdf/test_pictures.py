"""A picture may hold a change, unless it is a logo or an ornament."""

import pypdfium2
import pytest
from PIL import Image, ImageDraw

from tests.extract.pdf.press import FULL_LINE, HEIGHT, Press


def snapshot(omit=""):
    press = Press(size=(330, 46))
    press.table(5, [["Cargo", "Toll"], ["Salt", "5%"]], left=5, omit=omit)
    return pypdfium2.PdfDocument(press.data())[0].render(scale=3).to_pil()


def wordmark():
    image = Image.new("RGB", (120, 30), "white")
    ImageDraw.Draw(image).text((4, 8), "PORT OF NOWHERE", "navy")
    return image


def flaws(press):
    return [(flaw.code, flaw.place.page, flaw.place.box) for flaw in press.read().flaws]


def prose(press, top=200):
    press.lines(60, top, FULL_LINE, FULL_LINE, FULL_LINE)


@pytest.mark.parametrize("top", [72, 300, 740])
def test_a_table_pasted_as_a_picture_is_a_flaw_wherever_it_stands(top):
    press = Press()
    prose(press)
    press.picture(60, top, 390, top + 46, snapshot())
    assert flaws(press) == [("picture", 1, (60, top, 390, top + 46))]


def test_a_picture_cut_into_strips_is_one_flaw():
    press = Press()
    prose(press)
    for top in (300, 320, 340):
        press.picture(60, top, 390, top + 20)
    assert flaws(press) == [("picture", 1, (60, 300, 390, 360))]


def test_a_small_picture_in_a_cell_is_a_flaw():
    press = Press()
    prose(press)
    press.table(300, [["Cargo", "Toll"], ["Salt", ""]])
    press.picture(265, 321, 300, 333, wordmark())
    assert flaws(press) == [("picture", 1, (265, 321, 300, 333))]


@pytest.mark.parametrize(
    ("box", "image"),
    [
        ((60, 70, 220, 110), wordmark()),
        ((400, 730, 520, 760), wordmark()),
        ((30, 40, 565, 120), wordmark()),
        ((250, 400, 320, 460), None),
        ((48, 192, 57, 201), None),
        ((0, 0, 595, 842), Image.linear_gradient("L").point(lambda grey: 220 + grey // 8)),
    ],
    ids=["head", "foot", "banner", "emblem", "bullet", "stationery"],
)
def test_logos_and_ornaments_on_each_page_are_no_flaw(box, image):
    press = Press()
    for top in (200, 200):
        press.picture(*box, image)
        prose(press, top)
        press.turn()
    assert flaws(press) == []


def test_text_drawn_as_outlines_is_a_picture_and_round_bullets_are_not():
    press = Press()
    prose(press)
    for baseline in (200, 212):
        press.canvas.circle(52, HEIGHT - baseline + 3, 2, stroke=0, fill=1)
    for left in range(60, 200, 7):
        press.canvas.ellipse(left, HEIGHT - 310, left + 6, HEIGHT - 302, stroke=0, fill=1)
    assert flaws(press) == [("picture", 1, (60, 302, 199, 310))]
