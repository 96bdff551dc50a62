"""Files and pages that cannot be read, and the limits on their size."""

import io
import subprocess
import sys
import zlib

import pypdfium2
import pytest
from reportlab.lib.pdfencrypt import StandardEncryption

from borsa_rules.extract.limits import MAX_BYTES, MAX_PAGE_OBJECTS, MAX_PAGES
from borsa_rules.extract.pdf import read_pdf
from borsa_rules.model.errors import InputError
from tests.extract.pdf.press import FULL_LINE, Press, paragraphs, raw_page, read


def one_line(**options):
    press = Press(**options)
    press.text(60, 100, "The toll is 5%.")
    return press.data()


def scan(*, with_ocr=False):
    press = Press()
    press.picture()
    if with_ocr:
        press.canvas.drawString(60, 700, FULL_LINE, mode=3)
    return press.data()


def without_pages():
    pypdfium2.PdfDocument.new().save(file := io.BytesIO())
    return file.getvalue()


def blank(pages=1):
    press = Press()
    for _ in range(pages):
        press.turn()
    return press.data()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: one_line(encrypt="sesame"), "password"),
        (lambda: one_line()[:-200], "truncated"),
        (lambda: one_line() + b"9 0 obj<</Type/Annot", "truncated"),
        (lambda: b"<!DOCTYPE html><html><body>Please sign in</body></html>", "HTML"),
        (lambda: b"PK\x03\x04", "not a PDF"),
        (lambda: b"", "empty"),
        (lambda: b"%PDF-1.7\nnothing\n%%EOF", "damaged"),
        (scan, "scan"),
        (lambda: scan(with_ocr=True), "scan"),
        (blank, "no text"),
        (lambda: blank(MAX_PAGES + 1), "2,001 pages"),
        (lambda: bytes(MAX_BYTES + 1), "limit is 100 MB"),
        (lambda: raw_page(zlib.compress(b"1 1 9 9 re f\n" * (MAX_PAGE_OBJECTS + 1))), "page 1: .*100,000 objects"),
    ],
)
def test_a_file_that_cannot_be_read_is_refused_with_its_name_and_cause(make, cause):
    with pytest.raises(InputError, match=f"^dues.pdf.*{cause}"):
        read_pdf(make(), "dues.pdf")


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not enforce the cap on memory")
def test_a_page_that_swells_is_refused_under_caps_on_memory_and_time(tmp_path):
    stream = zlib.compress(b"1 1 9 9 re f\n" * 2_000_000, 1)
    (tmp_path / "swells.pdf").write_bytes(raw_page(stream))
    script = (
        "import resource, sys\n"
        "resource.setrlimit(resource.RLIMIT_AS, (200 * 2**20,) * 2)\n"
        "resource.setrlimit(resource.RLIMIT_CPU, (30, 30))\n"
        "from borsa_rules.extract.pdf import read_pdf\n"
        "from borsa_rules.model.errors import InputError\n"
        "try: read_pdf(open(sys.argv[1], 'rb').read(), 'swells.pdf')\n"
        "except InputError as error: print(error)\n"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "swells.pdf"], capture_output=True, text=True)
    assert done.stdout.startswith("swells.pdf, page 1: it is damaged, or too heavy to read")
    assert done.stderr == ""


def test_a_refusal_does_not_take_its_cause_from_the_file_before():
    for data, cause in ((one_line(encrypt="sesame"), "password"), (without_pages(), "has no pages")):
        with pytest.raises(InputError, match=cause):
            read_pdf(data, "dues.pdf")


def test_a_pdf_with_only_an_owner_password_opens():
    data = one_line(encrypt=StandardEncryption("", ownerPassword="sesame", canCopy=0))
    assert paragraphs(read_pdf(data, "dues.pdf")) == ["The toll is 5%."]


def test_pages_come_in_order_and_progress_counts_them():
    press, calls = Press(pageCompression=0), []
    for number in range(7):
        press.text(60, 300 + number, f"Berth {number * 3} is free.")
        press.canvas.addLiteral("%" + "padding " * 3000)  # Large enough to be shared between processes.
        press.turn()
    document = read_pdf(press.data(), "dues.pdf", lambda done, total: calls.append((done, total)))
    assert paragraphs(document) == [f"Berth {number * 3} is free." for number in range(7)]
    assert calls == [(done, 7) for done in range(1, 8)]


@pytest.mark.parametrize("with_footer", [False, True])
def test_an_image_only_page_is_a_flaw_and_a_blank_page_is_not(with_footer):
    press = Press()
    for number in range(1, 5):
        if number == 2:
            press.picture(60, 80, 535, 700)
        elif number != 3:
            press.text(60, 100 + 20 * number, FULL_LINE)
        if with_footer:
            press.text(60, 800, f"Port of Nowhere by-laws, page {number}", size=8)
        press.turn()
    assert [(flaw.code, flaw.place.page) for flaw in press.read().flaws] == [("unreadable_page", 2)]


def test_a_logo_beside_text_is_no_flaw():
    press = Press()
    press.picture(60, 30, 200, 80)
    press.text(60, 120, "The toll is 5%.")
    assert press.read().flaws == []


def test_text_with_no_unicode_mapping_is_a_flaw_and_gives_no_digits():
    font = (
        b"/Subtype/Type0/BaseFont/Odd/Encoding/Identity-H/DescendantFonts[<</Type/Font/Subtype/CIDFontType2"
        b"/BaseFont/Odd/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>>>]"
    )
    document = read(raw_page(zlib.compress(b"BT /F 10 Tf 60 500 Td <003100320033> Tj ET"), font))
    assert [flaw.code for flaw in document.flaws] == ["unreadable_page"]
    assert not any(character.isdigit() for character in "".join(paragraphs(document)))


def test_importing_the_reader_loads_no_heavy_library():
    script = "import sys, borsa_rules.extract.pdf; print({'camelot', 'pandas', 'pdfplumber'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"
