"""What is published from the changesets of a document: by the parser, by other authors, and once approved."""

from itertools import permutations

import pytest

from borsa_rules.model.errors import InputError
from borsa_rules.model.finding import Code, Finding
from borsa_rules.model.source import Source
from tests.writing import (
    APPROVER,
    BASE,
    CERTIFICATES,
    SHARES,
    History,
    X,
    Y,
    Z,
    approved,
    changeset,
    entry,
    guide,
    notice,
    prose,
    read,
    ruling,
    shown,
)

NAME, LATER, GUIDE = "notice-201-2030", "notice-202-2030", "guide-2"
DAY, MARCH = "2030-06-10", "2030-03-04"
QUANTITY = "order.max_quantity"
ONE, OTHER, THIRD = (f"model-labelled, run {number}" for number in (1, 2, 3))
# The Guide holds ±25% for warrants. No lexicon knows the word "zufolando".
CLEAR = prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%.")
UNCLEAR = CLEAR.replace("passa", "passa zufolando")
POSTPONING = prose(
    "Le modifiche di cui all'Avviso n. 201 del 3 giugno 2030 sono posticipate al 1° luglio 2030.", 202, "6 giugno 2030"
)
WITHHELD = ("unresolved", False)
EITHER = pytest.mark.parametrize("text", [CLEAR, UNCLEAR], ids=["parser sure", "parser in doubt"])


def change(value="±20%", start=DAY, **facts):
    return entry(value, start, "al 20%", **{"instrument": "warrant"} | facts)


def by(author, *changes, **keys):
    return changeset(NAME, *(changes or [change()]), by=author, **keys)


def built(text, *changesets, **keys):
    return History(BASE, text, changesets=changesets, **keys)


def told(history, parameter=Y, on=DAY, instrument="warrant", **facts):
    """Return the value, and whether it is confirmed."""
    answer = history.answer(parameter, on=on, instrument=instrument, **facts)
    return shown(answer), answer["confirmed"]


def certificates(history, on=DAY):
    return history.value(Y, on=on, market="sedex", reference_price=1)


# The four rows of the table.


@EITHER
def test_an_approved_changeset_is_published_as_confirmed_whatever_the_parser_reads(text):
    history = built(text, approved(NAME, change("±21%")))
    assert (told(history), history.codes) == (("21", True), [])
    assert [told(history, on="2030-06-09"), told(history, instrument="share")] == [("25", False), ("12", False)]


def test_an_approval_outranks_two_authors_who_agree():
    history = built(CLEAR, by(ONE), by(OTHER), approved(NAME, change("±21%")))
    assert (told(history), history.codes) == (("21", True), [])


def test_an_approved_empty_list_publishes_nothing_of_the_parsers():
    history = built(CLEAR, approved(NAME))
    assert (told(history)[0], history.codes) == ("25", [])


def test_the_parser_and_one_author_who_agree_confirm_the_value():
    history = built(CLEAR, by(ONE))
    assert (told(history), history.codes) == (("20", True), [])


def test_authors_who_differ_leave_the_case_unresolved_and_the_finding_shows_each_version():
    history = built(CLEAR, by(ONE, change("±21%")))
    (finding,) = history.assembly.open_findings
    assert (told(history), finding.code) == (WITHHELD, "authors_differ")
    assert "±20% (parser)" in finding.message
    assert f"±21% ({ONE})" in finding.message
    assert [told(history, X)[0], told(history, instrument="share")[0]] == ["80", "12"]


@EITHER
def test_two_who_agree_do_not_outvote_a_third(text):
    history = built(text, by(ONE), by(OTHER), by(THIRD, change("±21%")))
    assert (told(history), history.codes) == (WITHHELD, ["authors_differ"])


def test_the_parser_alone_with_no_doubt_is_published_as_unconfirmed():
    history = built(CLEAR)
    assert (told(history), history.codes) == (("20", False), [])


def test_the_parser_alone_is_withheld_where_a_confirmation_is_required():
    history = built(CLEAR, must_be_confirmed={NAME})
    assert (told(history), history.codes) == (WITHHELD, ["not_confirmed"])
    assert told(built(CLEAR, by(ONE), must_be_confirmed={NAME})) == ("20", True)


def test_the_parser_in_doubt_publishes_none_of_its_part_and_offers_a_draft():
    history = built(UNCLEAR + "\nSul mercato MTA il parametro Z dei warrant passa dall'8% al 7% dal 10 giugno 2030.\n")
    assert [told(history, name) for name in (X, Y, Z)] == [WITHHELD] * 3
    draft = history.draft(NAME)
    assert {(one["parameter"], one["value"], one["from"]) for one in draft["changes"]} == {
        (Y, "±20%", DAY),
        (Z, "±7%", DAY),
    }
    assert any("zufolando" in doubt for doubt in draft["doubts"])
    settled = history.with_draft_approved(NAME)
    assert [told(settled, name) for name in (X, Y, Z)] == [("80", False), ("20", True), ("7", True)]


def test_a_draft_cannot_be_approved_while_it_lists_a_doubt():
    draft = built(UNCLEAR).draft(NAME)
    with pytest.raises(InputError, match=r"`doubts` still lists .*zufolando"):
        built(UNCLEAR, draft | {"approved_by": APPROVER})


# Authors are compared by their answers.


@pytest.mark.parametrize(
    "changes",
    [
        [change(instrument=["warrant"], value="+20%/-20%")],
        [change("±99%"), change()],
        [change(), change("±12%", instrument="share")],
        [change(instrument=["warrant", "share"]), change("±12%", instrument="share")],
        [change(to="2030-06-20"), change(start="2030-06-21")],
        [change(reference_price={"to": 5}), change(reference_price={"above": 5})],
    ],
    ids=["spelling", "the later wins", "a value restated", "an exception", "two periods", "two bands"],
)
def test_lists_of_another_shape_agree_if_their_answers_do(changes):
    history = built(CLEAR, by(ONE, *changes))
    assert [told(history, on=day, reference_price=3) for day in (DAY, "2030-07-01")] == [("20", True)] * 2
    assert (told(history, instrument="share")[0], history.codes) == ("12", [])


@pytest.mark.parametrize(
    ("changes", "differing"),
    [
        ([change(), change("±11%", instrument="share")], {"instrument": "share"}),
        ([change(start="2030-06-07")], {"on": "2030-06-07"}),
        ([change(to="2030-06-20")], {"on": "2030-06-21"}),
        ([change(), change("±7%", parameter=Z)], {"parameter": Z}),
    ],
    ids=["one more case", "an earlier start", "an end", "one more parameter"],
)
def test_only_the_answers_that_differ_are_unresolved(changes, differing):
    history = built(CLEAR, by(ONE, *changes))
    assert (told(history, **differing), told(history), history.codes) == (WITHHELD, ("20", True), ["authors_differ"])
    assert told(history, instrument="ftse_mib_share")[0] == "6"


def test_an_author_who_finds_no_change_differs_from_one_who_does():
    history = built(CLEAR, changeset(NAME))
    assert (told(history), history.codes) == (WITHHELD, ["authors_differ"])


# A parser in doubt has no vote.


@pytest.mark.parametrize("value", ["±20%", "±21%"], ids=["its guess", "another value"])
def test_two_authors_decide_without_a_parser_in_doubt(value):
    history = built(UNCLEAR, by(ONE, change(value)), by(OTHER, change(value)))
    assert (told(history), told(history, X)[0], history.codes) == ((value[1:-1], True), "80", [])


def test_a_parser_with_no_doubt_keeps_its_vote_against_two_authors():
    history = built(CLEAR, by(ONE, change("±21%")), by(OTHER, change("±21%")))
    assert (told(history), history.codes) == (WITHHELD, ["authors_differ"])


@pytest.mark.parametrize("changes", [[change()], [change("±21%")], []], ids=["the guess", "another value", "empty"])
def test_one_unapproved_changeset_publishes_nothing_and_lifts_nothing(changes):
    history = built(UNCLEAR, changeset(NAME, *changes))
    assert ([told(history, name) for name in (X, Y, Z)], history.codes) == ([WITHHELD] * 3, ["unknown_label"])


def test_one_unapproved_changeset_publishes_nothing_where_the_parser_saw_no_parameter():
    history = built(prose("Dal 10 giugno 2030 lo zufolo sale al 20%.", subject="Zufoli"), by(ONE))
    assert (told(history), len(history.codes)) == (WITHHELD, 1)


# Whole Guides.

SECOND = guide(SHARES + CERTIFICATES, version=2, day="4 March 2030")
ROWS = {"ftse_mib_share": (40, 6, 3), "share": (45, 12, 4), "warrant": (80, 25, 8)}
LIMITS = [
    entry(f"±{figure}%", MARCH, f"±{figure}%", name, instrument=kind)
    for kind, figures in ROWS.items()
    for name, figure in zip((X, Y, Z), figures, strict=True)
]
SIZES = [entry("300 EMS", MARCH, "300*EMS", QUANTITY)]
BANDS = [
    entry(value, MARCH, value, market="sedex", reference_price=band)
    for value, band in (
        ("±120%", {"to": "0.05"}),
        ("±60%", {"above": "0.05", "to": 2}),
        ("±35%", {"above": 2, "to": 40}),
        ("±15%", {"above": 40}),
    )
]
NO_WARRANTS = [one for one in LIMITS if one["facts"]["instrument"] != "warrant"]


def repeal(**facts):
    return {"facts": facts, "value": "unknown", "from": MARCH, "page": 1}


def test_a_guides_complete_changeset_confirms_every_value():
    history = built(SECOND, approved(GUIDE, *LIMITS, *SIZES, *BANDS))
    assert [told(history), told(history, QUANTITY)] == [("25", True), ("300", True)]
    assert (certificates(history), history.codes) == ("60", [])


def test_a_rule_that_a_guides_changeset_omits_is_unresolved():
    history = built(SECOND, approved(GUIDE, *NO_WARRANTS, *SIZES, *BANDS))
    assert [told(history), told(history, instrument="share")] == [WITHHELD, ("12", True)]
    assert (told(history, on="2030-03-03")[0], history.codes) == ("25", ["rule_vanished"])


def test_one_entry_repeals_an_instrument():
    history = built(SECOND, approved(GUIDE, *NO_WARRANTS, *SIZES, *BANDS, repeal(market="mta", instrument="warrant")))
    assert [told(history, name)[0] for name in (X, Y, Z, QUANTITY)] == ["unknown"] * 4
    assert (told(history, QUANTITY, instrument="share"), history.codes) == (("300", True), [])


def test_one_entry_repeals_a_market():
    assert certificates(built(SECOND, approved(GUIDE, *LIMITS, *SIZES))) == "unresolved"
    history = built(SECOND, approved(GUIDE, *LIMITS, *SIZES, repeal(market="sedex")))
    assert [certificates(history, on=day) for day in ("2030-03-03", MARCH)] == ["60", "unknown"]
    assert (told(history), history.codes) == (("25", True), [])


TWO_DOUBTS = SECOND.replace("warrants", "lunar warrants").replace("an order", "a lunar order")


def test_an_approval_of_one_section_settles_that_section_alone():
    history = built(TWO_DOUBTS, approved(GUIDE, *LIMITS, *SIZES, *BANDS, approved_sections=["1.A"]))
    assert [told(history), told(history, QUANTITY)] == [("25", True), WITHHELD]
    assert [source.section for one in history.assembly.open_findings for source in one.sources] == ["1.B"]
    assert certificates(history) == "60"


def test_an_approval_of_a_chapter_takes_in_its_sections():
    history = built(TWO_DOUBTS, approved(GUIDE, *LIMITS, *SIZES, approved_sections=["1"]))
    assert ([told(history), told(history, QUANTITY)], history.codes) == ([("25", True), ("300", True)], [])


def test_outside_its_approved_sections_a_changeset_is_one_vote():
    misread = entry("30 EMS", MARCH, "300*EMS", QUANTITY)
    history = built(SECOND, approved(GUIDE, *LIMITS, misread, *BANDS, approved_sections=["1.A"]))
    assert ([told(history), told(history, QUANTITY)], history.codes) == ([("25", True), WITHHELD], ["authors_differ"])


def test_a_rule_that_an_approved_section_omits_is_unresolved():
    history = built(SECOND, approved(GUIDE, *NO_WARRANTS, approved_sections=["1.A"]))
    assert ([told(history), told(history, instrument="share")], history.codes) == (
        [WITHHELD, ("12", True)],
        ["rule_vanished"],
    )


# A Notice that replaces an earlier one.

POSTPONED = entry("±20%", "2030-07-01", "posticipate al 1° luglio", instrument="warrant")


def before_and_after(history):
    return [told(history, on=day) for day in (DAY, "2030-07-01")]


@pytest.mark.parametrize(
    ("first", "own"),
    [(CLEAR, []), (UNCLEAR, []), (CLEAR, [approved(NAME, change())]), (CLEAR, [by(ONE, change("±21%"))])],
    ids=["changes", "doubts", "approval", "authors who differ"],
)
def test_replaces_cancels_all_of_the_earlier_notice_in_any_order(first, own):
    changesets = [*own, approved(LATER, POSTPONED, replaces=[NAME])]
    for documents in permutations([first, POSTPONING]):
        for files in permutations(changesets):
            history = History(BASE, *documents, changesets=files)
            assert (before_and_after(history), history.codes) == ([("25", False), ("20", True)], [])


def test_replaces_holds_before_the_earlier_notice_arrives():
    history = built(POSTPONING, approved(LATER, POSTPONED, replaces=[NAME]))
    assert (before_and_after(history), history.codes) == ([("25", False), ("20", True)], [])


def test_an_empty_list_that_replaces_withdraws():
    history = History(BASE, CLEAR, POSTPONING, changesets=[approved(LATER, replaces=[NAME])])
    assert (before_and_after(history), history.codes) == ([("25", False)] * 2, [])


def test_replaces_needs_an_approval_or_two_authors_who_agree_on_it():
    def postponed_by(**replaces):
        changesets = [
            changeset(LATER, POSTPONED, by=f"model-labelled, {run}", replaces=names) for run, names in replaces.items()
        ]
        return before_and_after(History(BASE, CLEAR, POSTPONING, changesets=changesets))

    assert postponed_by(first=[NAME]) == [WITHHELD] * 2
    assert postponed_by(first=[NAME], second=[NAME]) == [("25", False), ("20", True)]
    assert postponed_by(first=[NAME], second=[])[0] == WITHHELD


# Rulings.


def test_a_ruling_outranks_an_approval_for_its_cases_alone():
    text = notice("1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nwarrants | ±20%\nother shares | ±11%")
    changes = entry("±20%", MARCH, "±20%", instrument="warrant"), entry("±11%", MARCH, "±11%", instrument="share")
    history = built(text, approved("notice-101-2030", *changes), rulings=ruling("±21%"))
    assert (told(history)[0], told(history, instrument="share")) == ("21", ("11", True))
    assert history.answer(Y, instrument="warrant")["sources"][0]["ruling"]["reason"] == "As the page has it."
    assert history.codes == ["ruling_conflict"]


def test_beside_two_authors_the_parser_has_no_vote_on_what_it_omits_from_a_guide():
    later = guide(SHARES + "\nC - Afterword\n\nRights follow their shares.", 2, "4 March 2030")
    rights = entry("±12%", MARCH, "Rights follow", instrument="right")
    two = [changeset(GUIDE, rights, by=author) for author in (ONE, OTHER)]
    assert History(BASE, later, changesets=two).value(Y, instrument="right") == "12"
    assert History(BASE, later, changesets=two[:1]).value(Y, instrument="right") == "unresolved"


@pytest.mark.parametrize(("text_only", "value"), [(True, "unresolved"), (False, "20")])
def test_authors_who_saw_only_the_text_cannot_settle_a_doubt_about_the_page(text_only, value):
    record = read(CLEAR)
    record.findings.append(Finding(Code.PICTURE, "A picture stands here.", (Source(NAME),), about=("mta",)))
    change = entry("±20%", DAY, "dal 25% al 20%", instrument="warrant")
    two = [changeset(NAME, change, by=author, text_only=text_only) for author in (ONE, OTHER)]
    assert History(BASE, record, changesets=two).value(Y, instrument="warrant", on=DAY) == value


@pytest.mark.parametrize(
    ("exception", "facts"),
    [("no_limit", {"phase": "closing_auction"}), ("±9%", {"session": "evening"}), ("no_limit", {"segment": "star"})],
)
def test_an_exception_that_a_later_guide_omits_is_unresolved_and_does_not_fall_to_the_general_rule(exception, facts):
    exceptions = approved(NAME, entry(exception, DAY, "dal 25%", instrument="warrant", **facts))
    history = History(BASE, CLEAR, guide(SHARES + CERTIFICATES, 2, "1 July 2030"), changesets=[exceptions])
    assert history.value(Y, instrument="warrant", on="2030-07-01", **facts) == "unresolved"
    assert (history.value(Y, instrument="warrant", on="2030-07-01"), history.codes) == ("25", ["rule_vanished"])
