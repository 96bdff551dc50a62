"""The review of a whole document, through the page's routes and with no browser."""

import html
import json
import re
from pathlib import Path

import pytest

from borsa_rules.model.catalog import catalog
from borsa_rules.model.describe import describe_outcome
from borsa_rules.model.scope import EVERYTHING
from borsa_rules.model.typed_values import parse_value
from borsa_rules.review.document.tables import change_tables
from borsa_rules.review.document.values import parse_typed_value
from borsa_rules.review.web.app import create_app
from tests.review.desk import files, row, value_in
from tests.writing import CERTIFICATES, SHARES, X, Y, Z, changeset, entry, guide, notice, prose

NOTICE, GUIDE, MARCH = "notice-101-2030", "guide-2", "2030-03-04"
LUNAR = row("lunar warrants | ~~±25%~~ ±20%\nFTSE MIB shares | ~~±6%~~ ±7%")
SECOND_EDITION = guide(SHARES.replace("±25%", "±20%") + CERTIFICATES, 2, "4 March 2030")


class Page:
    """One document's pages. It sends what the browser would, and follows the address that comes back."""

    def __init__(self, session, name):
        self.session, self.name = session, name
        self.client = create_app(session, "risk-desk").test_client()
        self.open(f"/document/{name}")

    def open(self, address):
        response = self.client.get(address, follow_redirects=True)
        self.address, self.html = response.request.path, response.text

    def do(self, action, **fields):
        post, step = (re.search(rf'data-{key}="(.*?)"', self.html)[1] for key in ("post", "step"))
        answer = self.client.post(f"/{post}", json={"action": action, "step": step} | fields).json
        if "go" in answer:
            self.open(answer["go"])
        return answer.get("error")

    def edit(self, shown, **fields):
        found = re.findall(r'data-index="(\d+)".*?data-fields="(.*?)"', self.html)
        ((index, own),) = [one for one in found if json.loads(html.unescape(one[1]))["value"] == shown]
        return self.do("save", **json.loads(html.unescape(own)) | {"index": index} | fields)

    def approve_whole(self, **fields):
        assert self.do("approve-whole", **fields) is None
        self.session.refresh()

    @property
    def marks(self):
        found = re.findall(r'<mark class="(\w+)" title="[^"]*" data-printed="(.*?)"', self.html)
        return {printed: kind for kind, printed in found}


def save_changeset(content, name="model"):
    Path("sources/changesets").mkdir(parents=True, exist_ok=True)
    Path(f"sources/changesets/{name}.json").write_text(json.dumps(content))


def saved(name):
    return json.loads(Path(f"sources/changesets/{name}.risk-desk.json").read_bytes())


def test_a_table_is_laid_out_as_it_was_printed_with_old_beside_new(start):
    review = start(SECOND_EDITION).review_of(GUIDE)
    (section,) = [one for one in review.sections.all if one.label == "1.A"]
    (table,) = change_tables(review, section)
    assert (table.caption, [name for name, _ in table.columns]) == (
        "MTA",
        [catalog().parameters[one].meaning for one in (X, Y, Z)],
    )
    assert [cases for cases, _ in table.rows] == ["FTSE MIB shares", "shares outside the FTSE MIB", "warrants"]
    assert [(value.old, value.new) for (value,) in table.rows[2][1]] == [
        (None, "±80%"),
        ("±25%", "±20%"),
        (None, "±8%"),
    ]


def test_each_figure_is_marked_by_what_the_persons_version_makes_of_it(start):
    heading = "2 - SEDEX MARKET\n\nA - Price variation limits"
    body = f"{heading}\n\na) limit for contracts from the static price, under article 4.3.2:"
    table = "Reference price | Maximum variation\nUp to 0.05 | ~~±120%~~ ±110%\n\nA further cushion of 17 lots is kept."
    page = Page(start(notice(f"{body}\n\n{table}")), NOTICE)
    assert page.marks == {"4.3.2": "ignored", "0.05": "condition", "±110%": "value", "17 lots": "unaccounted"}
    assert "4.3.2 (citation)" in page.html
    page.do("remove", index="0")
    assert page.marks["±110%"] == "unaccounted"


def test_a_guess_is_edited_and_approved_with_the_doubt_recorded(start):
    page = Page(start(LUNAR), NOTICE)
    assert "lunar" in page.html.partition("Approving says")[2] and "a guess" in page.html
    assert page.edit("±20%", facts="market=mta instrument=right", value="± 21 %", to="2030-03-08") is None
    page.approve_whole()
    assert [value_in(page.session, instrument=kind) for kind in ("right", "warrant", "ftse_mib_share")] == [
        "21",
        "25",
        "7",
    ]
    assert value_in(page.session, on="2030-03-11", instrument="right") == "unknown"
    assert page.session.state.open_findings == []
    assert "lunar" in saved(NOTICE)["dismissed"][0]


def test_an_edit_can_be_made_to_a_whole_table(start):
    page = Page(start(LUNAR), NOTICE)
    page.edit("±7%", facts="market=mta instrument=ftse_mib_share segment=star", alike="on", **{"from": "2030-04-01"})
    page.approve_whole()
    assert [value_in(page.session, on="2030-04-01", instrument="warrant", segment=one) for one in ("star", "mb2")] == [
        "20",
        "25",
    ]
    assert value_in(page.session, instrument="warrant", segment="star") == "25"


def test_a_bad_edit_is_refused_with_its_cause(start):
    page = Page(start(LUNAR), NOTICE)
    for fields, cause in [
        ({"value": "20 lots"}, "takes one figure in percent"),
        ({"parameter": "price_limit.trade_statik"}, "did you mean 'price_limit.trade_static'?"),
        ({"facts": "instrument=warrant"}, "Name the market"),
        ({"facts": "market=mta instrument=warant"}, "did you mean 'warrant'?"),
        ({"from": "4 March"}, "Give its first day"),
        ({"to": "2030-01-01"}, "before it starts"),
        ({"index": "99"}, "no such change"),
        ({"step": "an earlier one"}, "Load the page again"),
    ]:
        assert cause in page.edit("±7%", **fields)
    assert not page.session.review_of(NOTICE).can_undo


def test_where_authors_differ_each_has_a_column_and_one_can_be_taken(start):
    model = [entry("±21%", MARCH, "±20%", instrument="warrant"), entry("±9%", MARCH, "±20%", Z, instrument="warrant")]
    save_changeset(changeset(NOTICE, *model, by="a <model>"))
    page = Page(start(row("warrants | ~~±25%~~ ±20%")), NOTICE)
    differing = page.html.partition("The authors differ")[2].partition("</table>")[0]
    assert re.findall(r'scope="col">(.*?)<', differing) == ["Cases", "Yours", "a &lt;model&gt;", "parser"]
    assert re.findall(r"±\d+%", differing) == ["±9%", "±9%", "±8%", "±21%", "±21%", "±20%"]
    page.do("take", author="parser", parameter=Y)
    page.approve_whole()
    assert [value_in(page.session, limit, instrument="warrant") for limit in (Y, Z)] == ["20", "9"]


def test_a_document_can_be_said_to_change_nothing(start):
    page = Page(start(LUNAR), NOTICE)
    page.do("change-nothing")
    assert "changes no parameter" in page.html and "lunar" in page.html
    page.approve_whole()
    assert (value_in(page.session, instrument="ftse_mib_share"), saved(NOTICE)["changes"]) == ("6", [])


def test_a_guides_approved_section_is_saved_at_once_and_outlasts_the_page(start):
    page = Page(start(SECOND_EDITION), GUIDE)
    page.edit("±20%", value="19%")
    page.do("approve")
    assert "1 of 3 sections approved" in page.html and "Quantity limits" in page.html.partition("<h1>")[2][:40]
    assert (saved(GUIDE)["approved_sections"], {one["section"] for one in saved(GUIDE)["changes"]}) == (
        ["1.A"],
        {"1.A"},
    )
    again = Page(start(SECOND_EDITION), GUIDE)
    assert (again.address, "1 of 3 sections approved" in again.html) == (page.address, True)
    assert value_in(again.session, instrument="warrant") == "19"


def test_two_people_who_approve_sections_on_one_page_are_both_named(start):
    page = Page(start(SECOND_EDITION), GUIDE)
    page.do("approve", name="a colleague")
    page.do("approve", name="risk-desk")
    assert (saved(GUIDE)["approved_by"], saved(GUIDE)["approved_sections"]) == (
        "a colleague, risk-desk",
        ["1.A", "1.B"],
    )


def test_a_notices_section_is_not_saved_before_the_whole(start):
    page = Page(start(LUNAR), NOTICE)
    before = files()
    page.do("approve")
    assert (page.address, files()) == (f"/document/{NOTICE}/approval", before)


@pytest.mark.parametrize(("choice", "value"), [("leave", "unresolved"), ("repeal", "unknown")])
def test_what_a_guide_omits_is_shown_and_repealed_only_on_request(start, choice, value):
    page = Page(start(guide(SHARES.partition("B - Quantity")[0] + CERTIFICATES, 2, "4 March 2030")), GUIDE)
    page.open(f"/document/{GUIDE}/approval")
    assert "order.max_quantity" in page.html.partition("no longer states")[2]
    page.approve_whole(omitted=choice)
    assert value_in(page.session, "order.max_quantity") == value


def test_a_postponement_replaces_its_notice(start):
    earlier = prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%.")
    later = "Le modifiche di cui all'Avviso n. 201 del 3 giugno 2030 sono posticipate al 1° luglio 2030."
    page = Page(start(earlier, prose(later, 202, "6 giugno 2030")), "notice-202-2030")
    page.do("approve")
    assert 'name="replaces notice-201-2030" checked' in page.html
    page.approve_whole(**{"replaces notice-201-2030": "on"})
    assert [value_in(page.session, on=day, instrument="warrant") for day in ("2030-06-30", "2030-07-01")] == [
        "25",
        "20",
    ]


def test_undo_restores_the_files_step_by_step(start):
    save_changeset(changeset(GUIDE, entry("±20%", MARCH, "±20%", instrument="warrant"), approved_by="a colleague"))
    page = Page(start(SECOND_EDITION), GUIDE)
    before = files()
    page.open(f"/document/{GUIDE}/2")
    page.do("take", author="parser")
    page.do("approve-whole")
    assert "approved_by" not in json.loads(Path("sources/changesets/model.json").read_bytes())
    assert [page.do("undo"), page.do("undo"), files()] == [None, None, before]
    assert "left to undo" in page.do("undo")


def test_an_approval_is_not_withdrawn_if_its_file_would_be_invalid_without_it(start):
    listed = entry("±20%", MARCH, "±20%", instrument="warrant") | {"section": "1.A"}
    save_changeset(changeset(GUIDE, listed, by="parser", approved_by="a colleague", approved_sections=["1.B"]))
    page = Page(start(SECOND_EDITION), GUIDE)
    before = files()
    assert re.search(r"model\.json.*`labelled_by`", page.do("approve"))
    assert files() == before


def test_an_edit_outlasts_a_changeset_that_arrives_meanwhile(start):
    page = Page(start(LUNAR), NOTICE)
    page.edit("±7%", value="±8%")
    save_changeset(changeset(NOTICE, by="a model"))
    page.open(page.address)
    assert "Take a model" in page.html and "<b>±8%</b>" in page.html


def test_nothing_is_approved_without_a_name(start):
    page = Page(start(LUNAR), NOTICE)
    page.client = create_app(page.session).test_client()
    assert "Give your name" in page.do("approve-whole", name=" ")


@pytest.mark.parametrize(
    ("address", "cause"), [("notice-7-2030", "no document with that id"), (f"{NOTICE}/99", "no. 99")]
)
def test_an_address_that_leads_nowhere_says_so(start, address, cause):
    assert cause in Page(start(LUNAR), address).html


@pytest.mark.parametrize(
    ("parameter", "typed", "shown"),
    [
        ("stress.volume_above", "> 2.5 times", "2.5 times"),
        ("order.max_value", "EUR 10,000,000", "10,000,000 EUR"),
        ("order.max_value", "1.500.000 €", "1,500,000 EUR"),
        ("order.max_value", "25,000 USD", "25,000 USD"),
        ("order.max_quantity", "2,000*EMS", "2,000 × EMS"),
        ("order.max_quantity", "1 lot", "1 lot"),
        ("quoting.max_spread", "0,75 %", "0.75%"),
        ("quoting.max_spread", "30 index points", "30 index points"),
        ("tick.size", "0.005", "0.005"),
        ("stress.duration", "5 minutes", "300 seconds"),
        ("otr.max_ratio", "75,000", "75,000"),
        (Y, "+ 600%; - 100%", "+600% / -100%"),
        (Y, "n.a.", "not admitted"),
        (Y, "No limit", "no limit"),
    ],
)
def test_a_field_takes_what_the_document_prints_and_what_the_page_prints(parameter, typed, shown):
    for text in (typed, shown):
        assert (
            describe_outcome(
                parse_value(parse_typed_value(text, parameter), catalog().parameters[parameter], EVERYTHING)
            )
            == shown
        )


@pytest.mark.parametrize("typed", ["3*Y", "3 × price_limit.trade_static"])
def test_a_field_takes_a_formula(typed):
    assert parse_typed_value(typed, "stress.price_move") == {"factor": "3", "of": Y}


def test_a_number_that_reads_in_two_ways_is_refused():
    with pytest.raises(ValueError, match=r"write 10000 or 10\.0000"):
        parse_typed_value("10.000 EUR", "order.max_value")


def test_the_next_edition_asks_only_about_the_section_whose_value_changed(start):
    Page(start(SECOND_EDITION), GUIDE).approve_whole()
    third = guide(SHARES.replace("±25%", "±18%") + CERTIFICATES, 3, "1 April 2030")
    page = Page(start(SECOND_EDITION, third), "guide-3")
    assert "2 of 3 sections approved" in page.html
    assert re.findall(r"<del>(.*?)</del> <b>(.*?)</b>", page.html) == [("±20%", "±18%")]
    page.approve_whole()
    assert [value_in(page.session, on="2030-04-01", instrument=kind) for kind in ("warrant", "ftse_mib_share")] == [
        "18",
        "6",
    ]
