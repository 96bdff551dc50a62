"""`review --web` as a process of its own, in headless Chromium."""

import importlib.util
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.publish.test_site import browser, playwright  # noqa: F401 - the fixture
from tests.review.desk import files, published, row

ROOT = Path(__file__).resolve().parents[2]
SPECIMEN = ROOT / "examples/specimen"
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
PATIENCE_MS = 30_000
expect = playwright.Expect()
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def visit(browser, tmp_path, monkeypatch):  # noqa: F811
    """Every visit must also be free of errors, and ask nothing of any other server."""
    monkeypatch.chdir(tmp_path)
    Path("sources").mkdir(exist_ok=True)
    page, trouble, servers = browser.new_page(), [], []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", lambda error: trouble.append(error.stack))
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))

    def start(*flags):
        command = [sys.executable, "-m", "borsa_rules", "review", "--web", *flags]
        servers.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=ENVIRONMENT))
        address = servers[-1].stdout.readline().strip()
        page.on("request", lambda request: request.url.startswith((address, "data:")) or trouble.append(request.url))
        page.goto(address)
        return page

    yield start
    page.close()
    for server in servers:
        server.terminate()
        server.communicate()
    assert trouble == []


def tab_to(page, target, key="Tab"):
    expect(target).to_be_visible()
    for _ in range(30):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press(key)
    pytest.fail(f"{key} does not reach {target}")


def write_notice(path):
    """The specimen, with an unknown word in the label for warrants, in both languages."""
    spec = importlib.util.spec_from_file_location("make_specimen", SPECIMEN / "make_specimen.py")
    specimen = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(specimen)
    for part, label in ((specimen.ITALIAN, "warrant zufolati"), (specimen.ENGLISH, "frobnicated warrants")):
        next(item for item in part if isinstance(item, list))[2][0] = label
    specimen.write(path)


def test_from_finding_to_published_pack_by_keyboard_alone(visit):
    write_notice(Path("sources/notice.pdf"))
    before = files()
    page = visit()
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


def test_a_term_is_edited_saved_and_undone_and_text_stays_text(sit, visit):
    sit(row("lunar <img src=moon onerror=alert()> | ~~±25%~~ ±20%"))
    before = files()
    page = visit("--fresh", "--by", "model-labelled")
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


def test_make_run_shows_the_notices_page(tmp_path):
    command = [sys.executable, SPECIMEN / "show.py", tmp_path / "out"]
    printed = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True, check=True).stdout
    page = tmp_path / "out/notices/notice-99999-2021.html"
    assert str(page) in printed and "review --web" in printed
    assert "±80%" in page.read_text("utf-8")
