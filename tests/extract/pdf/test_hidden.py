"""Only what the page shows is read."""

import zlib
from itertools import pairwise

import pypdfium2
import pytest
from PIL import Image
from reportlab.pdfbase.pdfdoc import PDFString
from reportlab.pdfbase.pdfmetrics import stringWidth

from tests.extract.pdf.press import (
    FULL_LINE,
    HEIGHT,
    Press,
    paragraphs,
    raw_page,
    read,
    second_reading_of_tables,
    sketches,
    tables,
)

FIGURE = 60 + stringWidth("The toll is ", "Helvetica", 10)


@pytest.mark.parametrize(("old", "new"), [("5%", "3%"), ("15%", "12%"), ("~15%~", "12%"), ("1.5%", "1.5%")])
@pytest.mark.parametrize("cover", ["box", "image"])
def test_a_figure_that_is_painted_over_gives_way_to_the_one_on_top(old, new, cover):
    press = Press()
    press.text(60, 100, f"The toll is {old}")
    if cover == "box":
        press.fill(FIGURE - 1, 90, FIGURE + 40, 103, "white")
    else:
        press.picture(FIGURE - 1, 90, FIGURE + 40, 103, Image.new("L", (8, 8), 255))
    press.text(FIGURE, 100, new)
    document = press.read()
    assert [(block.printed, block.struck) for block in document.blocks] == [(f"The toll is {new}", [])]
    assert document.flaws == []


@pytest.mark.parametrize("rotation", [0, 90, 270])
def test_a_cell_that_is_painted_over_is_read_and_camelot_raises_nothing(rotation, tmp_path):
    press = Press()
    press.table(100, [["Cargo", "Toll"], ["Salt", "5%"], ["Wool", "7%"]])
    press.fill(263, 120, 300, 134, "white")
    press.text(265, 130, "3%")
    source = pypdfium2.PdfDocument(press.data())
    source[0].set_rotation(rotation)
    source[0].set_cropbox(30, 40, 500, 800)
    source.save(tmp_path / "mended.pdf")
    data = (tmp_path / "mended.pdf").read_bytes()
    document = read(data)
    assert sketches(document) == [[["Cargo", "Toll"], ["Salt", "3%"], ["Wool", "7%"]]]
    assert second_reading_of_tables(data, tables(document)) == []


def test_a_table_under_a_white_box_leaves_no_rules_in_the_one_on_top():
    press = Press()
    press.table(100, [["Cargo", "Port", "Toll"], ["Salt", "North", "5%"]], widths=(100, 100, 100))
    press.fill(50, 90, 500, 200, "white")
    press.table(107, [["Cargo", "Toll"], ["Salt", "3%"]], widths=(230, 120))
    assert sketches(press.read()) == [[["Cargo", "Toll"], ["Salt", "3%"]]]


@pytest.mark.parametrize(
    ("ink", "alpha", "paper", "shows"),
    [
        ("white", 1, None, False),
        ("#fcfcfc", 1, None, False),
        ("navy", 1, "navy", False),
        ("black", 0, None, False),
        ("black", 0.01, None, False),
        ("white", 1, "navy", True),
        ("black", 0.6, None, True),
        ("white", 1, "picture", True),
    ],
)
def test_text_counts_if_it_stands_out_from_its_background(ink, alpha, paper, shows):
    press = Press()
    press.text(60, 100, "The toll is 5%.")
    if paper == "picture":
        press.picture(55, 285, 200, 305, Image.new("L", (8, 8), 40))
    elif paper:
        press.fill(55, 285, 200, 305, paper)
    press.canvas.setFillColor(ink, alpha=alpha)
    press.text(60, 300, "It was 9%.")
    assert paragraphs(press.read()) == (["The toll is 5%.", "It was 9%."] if shows else ["The toll is 5%."])


@pytest.mark.parametrize(("alpha", "blend"), [(0.4, "Normal"), (1, "Multiply")])
def test_a_highlight_painted_over_text_hides_nothing(alpha, blend):
    press = Press()
    press.text(60, 100, "The toll is 1.5%, ~not 2%~.")
    press.canvas.setFillColor("yellow", alpha=alpha)
    press.canvas.setBlendMode(blend)
    press.canvas.rect(55, HEIGHT - 104, 200, 14, stroke=0, fill=1)
    (block,) = press.read().blocks
    assert (block.printed, block.struck) == ("The toll is 1.5%, not 2%.", ["not 2%"])


@pytest.mark.parametrize(("state", "wanted"), [(b"OFF", "Toll 3%"), (b"ON", "Toll 3% 5%")])
@pytest.mark.parametrize("layered", [b"/OC/L BDC BT /F 10 Tf 98 500 Td (5%) Tj ET EMC", b"/X Do"])
def test_a_layer_that_is_off_is_not_read(layered, state, wanted):
    form = b"BT /F 10 Tf 98 500 Td (5%) Tj ET"
    data = raw_page(
        zlib.compress(b"BT /F 10 Tf 60 500 Td (Toll 3%) Tj ET " + layered),
        resources=b"/Properties<</L 5 0 R>>/XObject<</X 6 0 R>>",
        catalog=b"/OCProperties<</OCGs[5 0 R]/D<</" + state + b"[5 0 R]>>>>",
        objects=b"5 0 obj<</Type/OCG/Name(Old)>>endobj\n"
        b"6 0 obj<</Subtype/Form/BBox[0 0 595 842]/OC 5 0 R/Length %d>>stream\n%s\nendstream endobj\n"
        % (len(form), form),
    )
    assert paragraphs(read(data)) == [wanted]


def test_a_strike_on_a_layer_that_is_off_strikes_nothing():
    data = raw_page(
        zlib.compress(b"BT /F 10 Tf 60 500 Td (Toll 3%) Tj ET /OC/L BDC 60 502.5 36 0.5 re f EMC"),
        resources=b"/Properties<</L 5 0 R>>",
        catalog=b"/OCProperties<</OCGs[5 0 R]/D<</OFF[5 0 R]>>>>",
        objects=b"5 0 obj<</Type/OCG/Name(Old)>>endobj\n",
    )
    assert paragraphs(read(data)) == ["Toll 3%"]


@pytest.mark.parametrize("edges", [(490, 501.5, 520), (520, 506, 490), (490, 502, 504.5, 520), (400, 450, 520)])
def test_text_painted_once_in_each_band_of_the_page_is_read_once(edges):
    bands = [b"q 0 %g 595 %g re W n BT /F 10 Tf 60 500 Td (Toll 1.9) Tj ET Q " % (a, b - a) for a, b in pairwise(edges)]
    (block,) = read(raw_page(zlib.compress(b"".join(bands)))).blocks
    assert (block.live, block.heading) == ("Toll 1.9", False)


@pytest.mark.parametrize("mapped", [b"D835DC4C", b"D835DC4CD835DC4C"])
def test_a_letter_of_an_equation_is_the_plain_letter(mapped):
    cmap = (
        b"begincmap 1 begincodespacerange <00> <FF> endcodespacerange 1 beginbfchar <51> <%s> endbfchar endcmap"
        % mapped
    )
    data = raw_page(
        zlib.compress(b"BT /F 10 Tf 60 500 Td (Limit Q is 5%) Tj ET"),
        font=b"/Subtype/Type1/BaseFont/Helvetica/ToUnicode 5 0 R",
        objects=b"5 0 obj<</Length %d>>stream\n%s\nendstream endobj\n" % (len(cmap), cmap),
    )
    document = read(data)
    assert (paragraphs(document), document.flaws) == (["Limit Y is 5%"], [])


@pytest.mark.parametrize(("ink", "alpha", "size"), [("lightgrey", 1, 70), ("red", 0.2, 70), ("red", 1, 40)])
def test_a_level_watermark_is_set_aside(ink, alpha, size):
    press = Press()
    press.text(60, 60, FULL_LINE)
    press.table(100, [["Cargo", "Toll"], ["Salt", "~5~6%"], ["Wool", "7%"]])
    press.canvas.setFillColor(ink, alpha=alpha)
    press.text(160, 150, "DRAFT 2", size=size)
    document = press.read()
    assert sketches(document) == [[["Cargo", "Toll"], ["Salt", "6%"], ["Wool", "7%"]]]
    assert [paragraph.printed for paragraph in document.set_aside] == ["DRAFT 2"]


def test_a_large_title_is_no_watermark():
    press = Press()
    press.text(60, 100, "Harbour dues", size=36)
    press.text(60, 120, FULL_LINE)
    assert paragraphs(press.read()) == ["Harbour dues", FULL_LINE]


@pytest.mark.parametrize(
    ("subtype", "left", "words", "flagged"),
    [
        ("FreeText", FIGURE, "3%", True),
        ("FreeText", FIGURE + 40, "now 3%", True),
        ("Square", FIGURE, "", True),
        ("Highlight", FIGURE, "Should be 3%", True),
        ("Highlight", FIGURE, "", False),
        ("Link", FIGURE, "", False),
        ("Text", 400, "Seen", False),
    ],
)
def test_an_annotation_over_a_figure_is_a_flaw(subtype, left, words, flagged):
    press = Press()
    press.text(60, 100, "The toll is 5%.")
    press.annotate(subtype, left, 90, left + 20, 103, Contents=PDFString(words))
    flaws = [(flaw.code, flaw.place.box[1]) for flaw in press.read().flaws]
    assert flaws == ([("annotated_figure", 90)] if flagged else [])
