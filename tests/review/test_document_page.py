"""The review of a whole document, in headless Chromium."""

import re
import shutil
from pathlib import Path

import pytest

from tests.review.desk import published, row
from tests.review.test_page import SPECIMEN, browser, expect, visit  # noqa: F401 - the fixtures
from tests.writing import CERTIFICATES, SHARES, guide

FLAGS = ("--fresh", "--by", "model-labelled")


def press(page, key):
    """Press a key that loads another page."""
    with page.expect_navigation():
        page.keyboard.press(key)


def open_review(page, name):
    page.get_by_role("link", name=f"Review {name}").focus()
    press(page, "Enter")


def test_a_guide_goes_from_nothing_to_published_by_keyboard_alone(sit, visit):  # noqa: F811
    sit(
        guide(
            SHARES.replace("±25%", "±20%") + "\n    2. A cushion of 350*EMS zorbs it.\n" + CERTIFICATES,
            2,
            "4 March 2030",
        )
    )
    page = visit(*FLAGS)
    open_review(page, "guide-2")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Price variation limits")

    page.keyboard.press("k")
    expect(page.locator("#source .linked")).to_have_text("±8%")
    page.keyboard.press("Enter")
    page.keyboard.type("9 lots")
    page.keyboard.press("Enter")
    expect(page.locator("#editor-trouble")).to_contain_text("takes one figure in percent")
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


def test_choosing_a_figure_on_the_page_image_shows_its_value(visit):  # noqa: F811
    shutil.copy(SPECIMEN / "specimen-notice.pdf", Path("sources"))
    page = visit()
    open_review(page, "notice-99999-2021")
    press(page, "i")
    page.locator(".page rect.value").first.click()
    assert page.locator(".entry-value:focus").count() == page.locator(".page rect.linked").count() == 1


@pytest.mark.parametrize("width", [390, 1400])
def test_the_pages_fit_their_width_and_text_stays_text(sit, visit, width):  # noqa: F811
    sit(row("warrants <img src=x onerror=alert()> \"'> | ~~±25%~~ ±20%"))
    page = visit(*FLAGS)
    page.set_viewport_size({"width": width, "height": 800})
    open_review(page, "notice-101-2030")
    expect(page.locator("#source")).to_contain_text("<img src=x onerror=alert()>")
    for key in "aA":
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.locator("img").count() == 0
        press(page, key)
    expect(page.get_by_role("heading", level=1)).to_contain_text("is approved")
