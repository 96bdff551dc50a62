"""A Notice is read in whatever it arrives in, and no file is passed over in silence."""

import base64
import io
import zipfile
from email.message import EmailMessage
from pathlib import Path

import pypdfium2
import pytest
from asn1crypto.cms import ContentInfo
from reportlab import platypus
from reportlab.pdfbase.pdfdoc import PDFString

from borsa_rules.extract.wrappers.members import members_of
from tests.extract.pdf.press import Press
from tests.extract.pdf.test_columns import styled
from tests.pipeline.folder import open_codes, value

COVER = ["AVVISO n.201", "3 giugno 2030", "Oggetto: Modifica dei parametri"]
ITALIAN = "Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%."
ENGLISH = "From 10 June 2030 on the MTA market the Y parameter for warrants changes from 25% to 20%."


def page(*lines):
    press = Press()
    press.lines(60, 100, *lines, step=30)
    return press


NOTICE = page(*COVER, ITALIAN).data()


def signed(content):
    inside = {"content_type": "data", "content": content}
    data = {"version": "v1", "digest_algorithms": [], "encap_content_info": inside, "signer_infos": []}
    return ContentInfo({"content_type": "signed_data", "content": data}).dump()


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def mailed(name, content):
    mail = EmailMessage()
    mail.set_content("See the attachment.")
    mail.add_attachment(content, maintype="application", subtype="octet-stream", filename=name)
    return mail.as_bytes()


def with_attachment(pdf, name, content):
    document, buffer = pypdfium2.PdfDocument(pdf), io.BytesIO()
    document.new_attachment(name).set_data(content)
    document.save(buffer)
    return buffer.getvalue()


def nested(depth):
    return zipped({"inner.zip": nested(depth - 1)}) if depth else zipped({"notice.pdf": NOTICE})


WRAPPED = {
    "der.pdf.p7m": signed(NOTICE),
    "base64.pdf.p7m": base64.encodebytes(signed(NOTICE)),
    "pem.pdf.p7m": b"-----BEGIN PKCS7-----\n" + base64.encodebytes(signed(NOTICE)) + b"-----END PKCS7-----\n",
    "twice.pdf.p7m.p7m": signed(signed(NOTICE)),
    "mail.eml": mailed("notice.pdf", NOTICE),
}


@pytest.mark.parametrize("name", WRAPPED)
def test_a_wrapper_gives_up_the_notice_unchanged(tmp_path, name):
    (tmp_path / name).write_bytes(WRAPPED[name])
    (member,) = members_of(tmp_path / name, is_named=False)
    assert (member.data, member.is_pdf, member.is_signed) == (NOTICE, True, name.endswith(".p7m"))


BUILT = {
    "all.eml": mailed("day.zip", zipped({"../../notice.pdf.p7m": signed(NOTICE)})),
    "cover.pdf": with_attachment(page(*COVER).data(), "annex.pdf", page(ITALIAN).data()),
    "portfolio.pdf": with_attachment(page("Open this portfolio in a viewer.").data(), "notice.pdf", NOTICE),
}


@pytest.mark.parametrize("name", BUILT)
def test_a_wrapped_notice_is_published(desk, name):
    Path("sources", name).write_bytes(BUILT[name])
    code, _, err = desk("build")
    assert (code, value()[0]) == (0, "20")
    assert ("the signature is not verified" in err) == (name == "all.eml")


UNREAD = {
    "notice.docx": (zipped({"[Content_Types].xml": "", "word/document.xml": ""}), "it is a Word document"),
    "logo.eml": (mailed("logo.png", b"\x89PNG\r\n"), "its own text is not read"),
    "plain.eml": (b"Subject: Limits\n\nThe limit is now 20%.\n", "its own text is not read"),
    "detached.p7m": (signed(None), "a signature without its document"),
    "torn.p7m": (signed(NOTICE)[:300], "damaged or cut short"),
    "deep.zip": (nested(8), "wrapped more than 6 times"),
    "many.zip": (zipped({f"{number}.txt": "x" for number in range(1001)}), "more than 1,000 files"),
}


def test_a_file_that_may_be_a_notice_and_is_not_read_is_a_finding(desk):
    for name, (content, _) in UNREAD.items():
        Path("sources", name).write_bytes(content)
    code, _, report = desk("build")
    assert (code, open_codes()) == (3, ["unreadable_file"] * len(UNREAD))
    for name, (_, cause) in UNREAD.items():
        assert any(name in line and cause in line for line in report.splitlines()), name
        code, _, err = desk("preview", f"sources/{name}")
        assert (code, cause in err) == (1, True), name


def test_an_archive_is_refused_for_its_stated_size_before_it_is_unpacked(desk):
    small = zipped({"large.pdf": "x"})
    at = small.index(b"PK\1\2") + 24
    Path("large.zip").write_bytes(small[:at] + (2**30).to_bytes(4, "little") + small[at + 4 :])
    code, _, err = desk("preview", "large.zip")
    assert (code, "unpacks to more than 200 MB" in err) == (1, True)


def test_any_other_file_is_named_by_every_build(desk):
    Path("sources/logo.png").write_bytes(b"\x89PNG\r\n")
    for _ in range(2):
        code, _, err = desk("build")
        assert (code, "logo.png: it is an image" in err) == (0, True)


def test_an_attachment_that_cannot_be_read_holds_its_notice_back(desk):
    Path("sources/notice.pdf").write_bytes(with_attachment(NOTICE, "limits.xlsx", b"PK"))
    assert (desk("build")[0], value()[0]) == (3, "unresolved")


@pytest.mark.parametrize(
    ("subtype", "entries"),
    [
        ("FreeText", {"Contents": PDFString("15%")}),
        ("Square", {"IC": [1, 1, 1]}),
        ("Highlight", {"C": [0, 0, 0]}),
        ("Underline", {"Contents": PDFString("no longer so")}),
    ],
)
def test_a_figure_under_an_annotation_is_not_published(desk, subtype, entries):
    press = page(*COVER, ITALIAN)
    press.annotate(subtype, 420, 180, 460, 193, **entries)
    Path("sources/notice.pdf").write_bytes(press.data())
    assert (desk("build")[0], value()[0]) == (3, "unresolved")


@pytest.mark.parametrize("rules", [[], [("GRID", (0, 0), (-1, -1), 0.5, "black")]], ids=["unruled", "ruled"])
def test_a_notice_with_italian_beside_english_is_read(desk, rules):
    table = platypus.Table([styled([ITALIAN, ENGLISH])], [200, 200], style=[*rules, ("VALIGN", (0, 0), (1, 0), "TOP")])
    platypus.SimpleDocTemplate("sources/notice.pdf").build([*styled(COVER), platypus.Spacer(1, 20), table])
    assert (desk("build")[0], value()[0]) == (0, "20")
