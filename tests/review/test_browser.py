"""The review page in headless Chromium."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Thread

import pytest

from borsa_rules.pipeline import build as pipeline
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.review.session import ReviewSession
from borsa_rules.review.web.server import listen
from tests.pipeline.folder import no_suite
from tests.publish.test_site import browser, playwright  # noqa: F401 - the fixture
from tests.review.desk import files, published, row
from tests.writing import CERTIFICATES, SHARES, guide

ROOT = Path(__file__).resolve().parents[2]
SPECIMEN = ROOT / "examples/specimen"
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
PATIENCE_MS = 60_000
BEFORE_THE_SPECIMEN = """
    1 - MTA AND MIV MARKETS

    A - Price variation limits

    Instrument | X | Y | Z
    FTSE MIB shares | ±50% | ±5% | ±3.5%
    warrants | ±90% | ±30% | ±5%
"""
expect = playwright.Expect()
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Return a function that serves a session from a thread, and returns its address."""
    monkeypatch.chdir(tmp_path)
    Path("sources").mkdir(exist_ok=True)
    with ExitStack() as stack:

        def start_server(session, name="model-labelled"):
            server, address = listen(session, name=name)
            Thread(target=stack.enter_context(server).serve_forever, args=[0.05], daemon=True).start()
            stack.callback(server.shutdown)
            return address

        yield start_server


@pytest.fixture
def run_command():
    """Return a function that runs `review --web` as a process of its own, and returns its address."""
    with ExitStack() as stack:

        def start_process(*flags):
            command = [sys.executable, "-m", "borsa_rules", "review", "--web", *flags]
            process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT))
            stack.callback(process.terminate)
            return process.stdout.readline().strip()

        yield start_process


@pytest.fixture
def visit(browser):  # noqa: F811
    """Return a function that opens an address. The page must have no errors, and ask nothing of any other server."""
    page, errors = browser.new_page(), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    def open_address(address):
        page.on("request", lambda request: request.url.startswith((address, "data:")) or errors.append(request.url))
        page.goto(address)
        return page

    yield open_address
    page.close()
    assert errors == []


def tab_to(page, target, key="Tab"):
    expect(target).to_be_visible()
    for _ in range(30):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail(f"{key} does not reach {target}")


def write_notice(path):
    """Write the specimen, with an unknown word in the label for warrants, in both languages."""
    specimen = runpy.run_path(SPECIMEN / "make_specimen.py")
    for part, label in ((specimen["ITALIAN"], "warrant zufolati"), (specimen["ENGLISH"], "frobnicated warrants")):
        next(item for item in part if isinstance(item, list))[2][0] = label
    specimen["write"](path)


def test_from_finding_to_published_pack_by_keyboard_alone(serve, visit):
    write_notice(Path("sources/notice.pdf"))
    Path("sources/guide.txt").write_text(guide(BEFORE_THE_SPECIMEN, 59, "22 March 2021"), "utf-8")
    before = files()
    page = visit(serve(ReviewSession([], BuildOptions(fresh=True)), name=""))
    tab_to(page, page.get_by_role("link", name="Unknown label").first, "Shift+Tab")
    page.keyboard.press("Enter")

    expect(page.locator(".side h3")).to_have_text([re.compile("^Italian"), re.compile("^English")])
    expect(page.locator("mark")).to_have_text(["zufolati", "frobnicated"])
    assert all(side.locator(".crop rect").count() for side in page.locator(".side").all())
    expect(page.locator("#held")).to_contain_text("±90%")
    expect(page.locator("#save")).to_be_disabled()

    tab_to(page, page.get_by_role("radio").first)
    page.keyboard.press("Space")
    tab_to(page, page.get_by_role("radio", name="Ignore “"), "ArrowDown")
    expect(page.locator(".option:has(:checked)")).to_contain_text("Ignore “zufolati”")
    expect(page.locator("#effect tbody tr")).to_contain_text([re.compile(r"warrants.*unresolved\s*±80%", re.DOTALL)])
    assert files() == before
    tab_to(page, page.get_by_label("Reason"))
    page.keyboard.type("The row had ±90%, as warrants do.")
    page.keyboard.press("Tab")
    page.keyboard.type("model-labelled")
    page.keyboard.press("Enter")

    expect(page.get_by_role("heading", level=1)).to_have_text("No finding is open")
    assert "# The row had ±90%, as warrants do. (model-labelled)" in Path("sources/lexicon.toml").read_text("utf-8")
    assert 'it = "zufolati"' in Path("sources/lexicon.toml").read_text("utf-8")
    assert not Path("outputs").exists()
    tab_to(page, page.get_by_role("button", name="Build and publish"))
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text("Published")
    days = ("2021-06-06", "2021-06-07")
    assert [published("price_limit.order_static", day, instrument="warrant") for day in days] == ["90", "80"]
    tab_to(page, page.get_by_role("link", name="notice-99999-2021", exact=True))
    page.keyboard.press("Enter")
    expect(page.get_by_role("row").filter(has_text="warrants")).to_contain_text("±80%")


def test_a_term_is_edited_saved_and_undone_and_text_stays_text(start, run_command, visit):
    start(row("lunar <img src=moon onerror=alert()> | ~~±25%~~ ±20%"))
    before = files()
    page = visit(run_command("--fresh", "--by", "model-labelled"))
    page.get_by_role("link", name="Unknown label").click()
    link = page.locator("main a").first
    expect(link).to_have_attribute("href", re.compile("/document/notice-101-2030$"))
    expect(page.locator("blockquote")).to_contain_text("<img src=moon onerror=alert()>")

    page.get_by_role("radio", name="Accept it").check()
    expect(page.locator(".editor:visible")).to_contain_text("the old values stay in force")
    expect(page.locator("#effect")).to_contain_text(re.compile(r"unresolved\s*±25% old value"))

    page.get_by_role("radio", name="means known cases").check()
    cases = page.locator(".editor:visible [name=facts]")
    cases.fill("<b>warrants</b>")
    expect(page.locator("#effect .bad")).to_contain_text("<b>warrants</b>")
    expect(page.locator("#save")).to_be_disabled()
    cases.fill("instrument=warrant")
    expect(page.locator("#effect")).to_contain_text(re.compile(r"It settles.*unresolved\s*±20%", re.DOTALL))
    page.get_by_label("Reason").fill("<img src=y> in the margin")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.locator("pre")).to_contain_text("# <img src=y> in the margin")
    assert page.locator("img").count() == 0

    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Unknown label")
    assert files() == before


def test_make_run_shows_the_notices_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["show.py", str(tmp_path / "out")])
    monkeypatch.setattr(pipeline, "build", partial(pipeline.build, suite=no_suite))
    runpy.run_path(str(SPECIMEN / "show.py"), run_name="__main__")
    printed = capsys.readouterr().out
    page = tmp_path / "out/notices/notice-99999-2021.html"
    assert str(page) in printed and "review --web" in printed
    assert "±80%" in page.read_text("utf-8")


def press(page, key):
    """Press a key that loads another page."""
    with page.expect_navigation():
        page.keyboard.press(key)


def open_review(page, name):
    page.get_by_role("link", name=f"Review {name}").focus()
    press(page, "Enter")


def test_a_guide_goes_from_nothing_to_published_by_keyboard_alone(start, serve, visit):
    body = SHARES.replace("±25%", "±20%") + "\n    2. A cushion of 350*EMS zorbs it.\n" + CERTIFICATES
    page = visit(serve(start(guide(body, 2, "4 March 2030"))))
    open_review(page, "guide-2")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Price variation limits")

    page.keyboard.press("k")
    expect(page.locator("#source .linked")).to_have_text("±8%")
    page.keyboard.press("Enter")
    page.keyboard.type("9 lots")
    page.keyboard.press("Enter")
    expect(page.locator("#editor-error")).to_contain_text("takes one figure in percent")
    page.keyboard.press("Control+A")
    page.keyboard.type("9%")
    press(page, "Enter")
    expect(page.locator(".entry-value:focus")).to_have_text(re.compile(r"±8%\s+±9%"))
    press(page, "u")
    expect(page.locator(".entry-value.changed")).to_have_text([re.compile(r"±25%\s+±20%")])
    press(page, "a")

    page.keyboard.press("k")
    expect(page.locator(".unaccounted:focus")).to_have_text("350*EMS")
    page.keyboard.press("Enter")
    page.keyboard.press("Tab")
    page.keyboard.type("order.max_auction_quantity")
    press(page, "Enter")
    expect(page.locator("#source .unaccounted[role=button]")).to_have_count(0)
    for key in "aaAb":
        press(page, key)
    expect(page.get_by_role("heading", level=1)).to_have_text("No finding is open")
    assert (published(instrument="warrant"), published("order.max_auction_quantity")) == ("20", "350")


def test_choosing_a_figure_on_the_page_image_shows_its_value(serve, visit):
    shutil.copy(SPECIMEN / "specimen-notice.pdf", Path("sources"))
    page = visit(serve(ReviewSession([], BuildOptions(fresh=True))))
    open_review(page, "notice-99999-2021")
    press(page, "i")
    page.locator(".page rect.value").first.click()
    assert page.locator(".entry-value:focus").count() == page.locator(".page rect.linked").count() == 1


def test_the_pages_fit_their_width_and_text_stays_text(start, serve, visit):
    page = visit(serve(start(row("warrants <img src=x onerror=alert()> \"'> | ~~±25%~~ ±20%"))))
    open_review(page, "notice-101-2030")
    expect(page.locator("#source")).to_contain_text("<img src=x onerror=alert()>")
    for key in "aA":
        for width in (390, 1400):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("img").count() == 0
        press(page, key)
    expect(page.get_by_role("heading", level=1)).to_contain_text("is approved")
