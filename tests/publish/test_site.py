"""The site, opened from disk in headless Chromium."""

import json
import shutil

import pypdfium2
import pytest

from borsa_rules.model.describe import describe_outcome
from borsa_rules.model.outcome import Outcome
from tests.publish import eventful
from tests.publish.conftest import published
from tests.publish.invented import HOSTILE, X, Y

playwright = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
expect = playwright.expect

UNWANTED = ["gpu", "quic", "background-networking", "component-update", "sync"]
QUIET = ["--no-first-run", *(f"--disable-{feature}" for feature in UNWANTED)]
SHARES = f"lookup?market=mta&parameter={Y}&instrument=share"
VIEWS = ["changes", "rules?market=all&on=2021-04-26", SHARES, "findings", "documents", "overview"]
WIDE, PHONE = {"width": 1280, "height": 720}, {"width": 360, "height": 700}
# Changes the address as a link within the site does, but returns only once the view is shown.
FOLLOW = "address => { history.replaceState(null, '', address); dispatchEvent(new Event('hashchange')); }"


@pytest.fixture(scope="module")
def browser():
    found = [shutil.which(name) for name in ("chromium", "chromium-browser", "google-chrome")]
    path = next(filter(None, found), None) or pytest.skip("Chromium is not on PATH")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all the tests, because opening one and loading the site take longer than most of them."""
    return browser.new_page(offline=True)


@pytest.fixture
def visit(tab, invented_out):
    """Every visit must also be free of errors, and ask for nothing but files."""
    trouble = []
    listeners = {
        "pageerror": lambda error: trouble.append(error.stack),
        "console": lambda message: message.type == "error" and trouble.append(message.text),
        "request": lambda request: request.url.startswith("file:") or trouble.append(request.url),
    }

    def go(address, folder=invented_out, screen=WIDE):
        tab.set_viewport_size(screen)
        site = (folder / "site/index.html").as_uri()
        if tab.url.startswith(site):
            tab.evaluate(FOLLOW, f"#{address}")
        else:
            tab.goto(f"{site}#{address}")
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield go
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert trouble == []


def cells(table):
    return table.evaluate(
        "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
    )


def test_coming_changes_lead_and_each_kind_is_told_apart(visit):
    page = visit("changes?market=mta&q=(Y)")
    assert page.locator(".day h3").all_text_contents() == [
        "1 January 2999Guide 5",
        "2 March 2020Guide 4",
        "5 January 2015Guide 1",
    ]
    expect(page.locator(".coming")).to_have_count(1)
    assert [cells(table)[0][2:5] for table in page.locator("table").all()] == [
        ["±8%", "±6%", "changed"],
        ["±12%", "±8%", "changeddate unknown"],
        ["not known", "±12%", "first seen"],
    ]
    assert [row[3:] for row in cells(visit("changes?kind=moved").locator("table"))] == [
        ["±21%", "moved", "unconfirmed"]
    ]


def test_an_old_value_leads_to_its_own_source(visit):
    page = visit("changes?on=2020-03-02&kind=changed")
    page.get_by_role("button", name="±12%").click()
    expect(page.locator("dialog figcaption")).to_have_text("± 12%guide-1, Italian, section 2.A, transcript line 12")
    page.get_by_role("link", name="Look it up").click()
    expect(page.locator(".answer .figure")).to_have_text("±12%")


def test_x_y_and_z_stand_side_by_side_in_rising_bands(visit):
    page = visit("rules?market=sedex&on=2020-03-02")
    assert page.locator("thead abbr").all_text_contents() == ["X", "Y", "Z"]
    assert cells(page.locator("table")) == [["up to 2", "±70%", "±40%", "±16%"], ["above 2", "±35%", "±20%", "±9%"]]


def test_filters_live_in_the_address(visit):
    page = visit("rules?market=mta&on=2020-03-02")
    assert page.locator(".value").all_text_contents() == ["±8%", "±4%‡", "0.5 × Y"]
    page.get_by_label("Search").press_sequentially("static price")
    page.get_by_label("On", exact=True).fill("2018-06-01")
    assert page.url.endswith("#rules?market=mta&on=2018-06-01&q=static+price")
    page.reload()
    expect(page.get_by_label("Search")).to_have_value("static price")
    assert page.locator(".value").all_text_contents() == ["±12%†"]


@pytest.mark.parametrize("view", ["rules", "changes"])
def test_the_search_finds_a_name_inside_a_group(visit, view):
    page = visit(f"{view}?market=all&q=quarterly+power")
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator("tbody tr")).to_contain_text("Power futures")


def test_a_value_in_a_pdf_opens_its_page_with_the_cell_outlined(visit):
    page = visit("rules?market=mta&on=2020-03-02")
    page.get_by_role("button", name="±8%").click()
    outline = page.locator("dialog .crop rect")
    assert [outline.get_attribute(name) for name in ("x", "y", "width", "height")] == ["299", "399", "82", "22"]
    file = page.locator("dialog image").get_attribute("href")
    assert page.evaluate("src => Object.assign(new Image(), {src}).decode().then(() => true)", file)


def test_the_look_up_asks_for_facts_works_out_formulas_and_refuses_bad_input(visit):
    page = visit("lookup?market=mta&on=2020-03-02")
    page.get_by_label("Parameter").select_option("quoting.max_spread")
    expect(page.locator(".answer")).to_contain_text("Give: kind of instrument.")
    page.get_by_label("Kind of instrument").select_option("share")
    expect(page.locator(".answer .figure")).to_have_text("4%")
    expect(page.locator(".answer .source")).to_have_count(2)
    page = visit(f"lookup?market=sedex&parameter={Y}&reference_price=1,5")
    expect(page.locator(".notice.bad")).to_contain_text("is not a number")
    expect(page.locator(".answer")).to_have_count(0)


def test_the_plots_show_bands_and_leave_a_gap_for_missing_editions(visit):
    page = visit(f"lookup?market=sedex&parameter={Y}&on=2020-03-02&reference_price=2")
    assert cells(page.locator(".bands table")) == [["up to 2", "", "±40%"], ["above 2", "", "±20%"]]
    assert [bar.get_attribute("width") for bar in page.locator(".bar rect").all()] == ["100%", "50%"]
    expect(page.locator(".bands tr[aria-current] th")).to_have_text("up to 2")
    page = visit(SHARES)
    assert cells(page.locator(".time table"))[:3] == [
        ["2015-01-05", "stated", "±12%"],
        ["2015-01-06 to 2020-03-01", "editions missing", "±12%†"],
        ["2020-03-02 to 2998-12-31", "stated", "±8%"],
    ]
    gap = page.locator(".chart .gap")
    middle = float(gap.get_attribute("x")) + float(gap.get_attribute("width")) / 2
    lines = [
        [float(line.get_attribute(end)) for end in ("x1", "x2")]
        for line in page.locator(".chart line:not(.axis)").all()
    ]
    assert len(lines) == 4
    assert not any(start < middle < end for start, end in lines)


def test_findings_put_the_italian_beside_the_english(visit):
    page = visit("findings?state=open")
    italian, english = (page.get_by_text(text, exact=True).bounding_box() for text in ("± 4%", "± 3%"))
    assert page.locator(".languages h3").all_text_contents() == ["Italian", "English"]
    assert italian["x"] + 300 < english["x"]


def test_each_document_shows_its_coverage(visit):
    page = visit("documents")
    assert [row[1] for row in cells(page.locator(".document table"))] == ["20", "7", "5", "1"]
    expect(page.locator(".notice")).to_contain_text("missing between guide-1")
    expect(page.locator("footer")).to_contain_text("This project is not Borsa Italiana’s")


@pytest.mark.parametrize(
    "address",
    [
        "rules?market=idem",
        "findings",
        "documents",
        "lookup?market=idem&instrument=power_future_yearly",
        f"lookup?instrument={HOSTILE.replace('=', '%3D')}",
    ],
)
def test_hostile_text_stays_text(visit, address):
    page = visit(address)
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    expect(page.locator("main")).to_contain_text(HOSTILE)
    assert page.evaluate("[document.images.length, window.ran ?? null]") == [0, None]


def test_the_keyboard_reaches_a_value_and_comes_back_from_its_evidence(visit):
    page = visit("rules?market=sedex&on=2020-03-02")
    page.locator(".markets a").last.focus()
    for key in ("Tab", "ArrowRight", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("dialog .figure")).to_have_text("±20%")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="±20%")).to_be_focused()
    page.keyboard.press("Tab")
    expect(page.locator("footer a").first).to_be_focused()


def test_no_view_overflows_a_narrow_screen(visit, shipped_out, invented_out):
    for folder, address in [(shipped_out, view) for view in VIEWS[:3]] + [(invented_out, view) for view in VIEWS[2:]]:
        page = visit(address, folder, PHONE)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, address


def test_print_keeps_every_value_of_the_widest_tables(visit, shipped_out):
    page = visit("rules?market=idem&on=2021-04-26&family=price_limit", shipped_out)
    percents = sum(text.count("%") for text in page.locator(".value").all_text_contents())
    pages = pypdfium2.PdfDocument(page.pdf(format="A4"))
    text = "".join(one.get_textpage().get_text_bounded() for one in pages)
    assert text.count("%") == percents > 500
    assert "Look-up" not in text


def test_an_empty_pack_and_odd_addresses_break_no_view(visit, empty_out, invented_out):
    odd = ["constructor", "rules?on=never&market=moon", "lookup?market=moon&parameter=toString", "changes?kind=x"]
    for folder, address in [(empty_out, view) for view in [*VIEWS, "lookup"]] + [(invented_out, view) for view in odd]:
        expect(visit(address, folder).locator("#results")).not_to_be_empty()


LAID_OUT = """days => days.flatMap(on => {
  const live = PACK.rules.filter(rule => BorsaEvaluator.inForce(rule, on));
  return groupBy(live, rule => [rule.market, familyOf(rule.parameter), rule.adjusts]).flatMap(rules => {
    const {tables, loose} = layOut(rules);
    const told = (rule, parameter, scope) => [on, PACK.rules.indexOf(rule), parameter, scope];
    return [
      ...loose.map(rule => told(rule, rule.parameter, rule.scope)),
      ...tables.flatMap(({common, rows, columns, cell}) => rows.flatMap(row => columns.flatMap(column =>
        cell(row, column).map(rule => told(rule, column.parameter, {...common, ...row, ...column.scope}))))),
    ];
  });
}).sort((a, b) => a[0].localeCompare(b[0]) || a[1] - b[1])"""


def test_each_real_rule_has_one_cell_whose_headings_spell_its_scope(visit, shipped_out):
    rules = json.loads((shipped_out / "pack.json").read_bytes())["rules"]
    days = sorted({rule["valid_from"] for rule in rules})
    laid_out = visit("documents", shipped_out).evaluate(f"days => JSON.stringify(({LAID_OUT})(days))", days)
    assert json.loads(laid_out) == [
        [on, number, rule["parameter"], rule["scope"]]
        for on in days
        for number, rule in enumerate(rules)
        if rule["valid_from"] <= on <= (rule["valid_to"] or on)
    ]


def test_the_site_words_values_as_the_changelog_does(visit, shipped_out):
    rules = [rule for rule in json.loads((shipped_out / "pack.json").read_bytes())["rules"] if "formula" not in rule]
    words = visit("documents", shipped_out).evaluate("PACK.rules.filter(rule => !rule.formula).map(outcomeWords)")
    assert words == [describe_outcome(Outcome.from_json(rule)) for rule in rules]


def test_changes_show_their_status_a_ruling_and_a_temporary_measure(visit, eventful_out):
    page = visit("changes?market=mta&kind=changed", eventful_out)
    rows = {tuple(row[2:4]): row[4:] for table in page.locator("table").all() for row in cells(table)}
    assert rows["±12%", "±11%"] == ["changed", "confirmedold value matchedboth languages agree"]
    assert rows["±81%", "unresolved last known ±81%"] == ["changed", ""]
    assert rows["±4%", "±8%"] == ["changedtemporary, until 12 April 2030", "unconfirmed"]
    assert rows["±8%", "±4%"] == ["changeda temporary measure ended", "unconfirmed"]
    page.get_by_role("button", name="±41%").click()
    expect(page.locator("dialog")).to_contain_text(f"Ruling (model-labelled): Read from a picture. {HOSTILE}")
    assert page.evaluate("[document.images.length, window.ran ?? null]") == [0, None]


def test_rules_and_look_ups_show_the_status_and_the_last_known_value(visit, eventful_out):
    page = visit("rules?market=mta&on=2030-03-04", eventful_out)
    assert set(page.locator(".value").all_text_contents()) == {"±41%✓", "±11%✓", "±4%", "unresolved last known ±81%"}
    page.get_by_role("button", name="±4%").click()
    expect(page.locator("dialog")).to_contain_text("Status: unconfirmed.")
    expect(visit(f"{SHARES}&on=2030-03-04", eventful_out).locator(".answer .status")).to_have_text("confirmed")
    page = visit(f"lookup?market=mta&parameter={X}&instrument=warrant&on=2030-03-04", eventful_out)
    expect(page.locator(".answer .last-known")).to_have_text("Last known: ±81%")


def test_an_instruments_own_limit_is_loaded_when_its_isin_is_given(visit, eventful_out):
    page = visit(f"{SHARES}&on=2030-03-04", eventful_out)
    expect(page.locator(".answer .figure")).to_have_text("±11%")
    assert page.evaluate("typeof INSTRUMENT_LIMITS") == "undefined"
    page.locator("#field-isin").fill(eventful.isin(1))
    expect(page.locator(".answer .figure")).to_have_text("±33%")
    page.locator("#field-isin").fill(eventful.isin(77))
    expect(page.locator(".answer .figure")).to_have_text("±11%")


def test_a_finding_names_the_words_and_the_answers_withheld(visit, eventful_out):
    page = visit("findings", eventful_out)
    assert page.locator("mark").all_text_contents() == ["zorbo", HOSTILE]
    assert cells(page.locator(".withheld")) == [
        ["Euronext Milan", "Order price limit from the static price (X)", "Warrants", "4 March 2030"]
    ]


def test_documents_lead_to_their_pages_and_other_notices_are_counted(visit, eventful_out):
    page = visit("documents", eventful_out)
    expect(page.locator(".document")).to_have_count(5)
    expect(page.locator("#results")).to_contain_text("1 Notice with a proposal; 3 Notices with limits")
    expect(page.locator(".document").first).to_contain_text(f"It revokes {eventful.OPEN_ENDED}.")
    page.get_by_role("link", name="What it changes").first.click()
    expect(page.locator("h1")).to_have_text("Notice 40 of 2030")


def test_a_documents_other_edits_are_listed_as_text(visit, tmp_path_factory):
    def edit(old, new, parameter_change):
        words = {"old": ["Write to ", old, "."], "new": ["Write to ", new, "."]}
        return {
            "kind": "changed",
            "section": "A",
            "words": words,
            "parameter_change": parameter_change,
            "sources": [{"page": 3}],
        }

    listed = {"against": None, "edits": [edit("the desk", HOSTILE, False), edit("4", "5", True)]}
    page = visit("documents", published(tmp_path_factory, eventful.files(edits={eventful.CHANGE: listed})))
    page.get_by_role("link", name="1 edit to parameters, and 1 other edit").click()
    expect(page.locator(".edit ins")).to_have_text([HOSTILE])
    page.get_by_label("Show").select_option("all")
    expect(page.locator(".edit del")).to_have_text(["the desk", "4"])


def test_the_site_opens_on_what_needs_a_person_and_the_newest_document(visit, eventful_out):
    page = visit("", eventful_out)
    expect(page.locator(".tasks li").first).to_contain_text("Notice 10 of 2030 has 1 open finding.")
    expect(page.locator(".tasks")).to_contain_text("Notice 20 of 2030 has 1 unconfirmed value.")
    expect(page.locator(".newest h3")).to_contain_text("Notice 40 of 2030")
    page.get_by_role("link", name="See the findings").click()
    expect(page.locator(".finding")).to_have_count(1)


def test_the_shipped_history_asks_for_the_current_guide(visit, shipped_out):
    page = visit("", shipped_out)
    expect(page.locator(".tasks")).to_contain_text("Add the current Guide.")
    expect(page.locator(".newest h3")).to_have_text("Guide 59approved by models only")


def test_markets_have_the_names_of_the_day_shown(visit):
    page = visit("rules?market=mta&on=2021-10-24")
    expect(page.locator("#market-mta")).to_contain_text("MTA")
    page.get_by_label("On", exact=True).fill("2021-10-25")
    expect(page.locator("#market-mta")).to_contain_text("Euronext Milan")
    names = visit("changes?market=mta&q=(Y)").locator(".day summary b").all_text_contents()
    assert names == ["Euronext Milan", "MTA", "MTA"]
    page = visit(f"{SHARES}&on=2021-10-25")
    page.get_by_label("On", exact=True).fill("2021-10-24")
    expect(page.locator("#field-market option:checked")).to_have_text("MTA")


def test_a_transcripts_value_shows_its_row_and_header_and_leads_to_the_sign_off(visit, approved_out):
    page = visit("", approved_out)
    page.get_by_role("button", name="±21%").click()
    assert cells(page.locator("dialog .excerpt table")) == [["Instrument", "Y Parameter"], ["Warrants", "±30% ±21%"]]
    expect(page.locator("dialog s")).to_have_text("±30%")
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Sign-off page").first.click()
    expect(page.locator("h1")).to_have_text("Sign-off: Notice 77001 of 2030")


@pytest.mark.parametrize("folder", ["notices", "sign-off"])
def test_the_new_value_fits_on_a_phone(visit, approved_out, shipped_out, folder):
    page = visit("documents", screen=PHONE)
    for path in [*approved_out.glob(f"{folder}/notice-*.html"), *shipped_out.glob(f"{folder}/*.html")]:
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path.name


def test_the_newest_documents_later_changes_stand_under_their_own_date(visit, tmp_path_factory):
    pack = eventful.pack()
    pack["documents"] = [one for one in pack["documents"] if one["id"] in (eventful.GUIDE, eventful.TEMPORARY)]
    page = visit("", published(tmp_path_factory, eventful.files(pack)))
    assert page.locator(".newest h4").all_text_contents() == ["From 8 April 2030", "From 13 April 2030"]


def test_a_name_keeps_its_capital_within_a_sentence(visit):
    page = visit("documents")
    assert page.evaluate("scopeWords({instrument: 'share', spac: true})") == "shares outside the FTSE MIB; SPAC"
    meanings = ["EuroTLX sector", "ETFplus class", "Underlying in IDEM's Focus Group"]
    assert page.evaluate("all => all.map(lowered)", meanings) == [*meanings[:2], "underlying in IDEM's Focus Group"]


def test_a_notice_keeps_its_changes_when_its_guide_restates_them(visit, tmp_path_factory):
    page = visit("", published(tmp_path_factory, eventful.files(eventful.restated_pack())))
    expect(page.locator(".earlier li", has_text="Notice 10 of 2030")).to_contain_text("4 changes, 1 value withheld.")
