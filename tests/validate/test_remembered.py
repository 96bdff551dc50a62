"""The passages that were approved in one edition of a Guide, when they come again in the next."""

import re
from dataclasses import replace

import pytest

from borsa_rules.model.document import Place
from borsa_rules.pipeline.entries import with_passages
from tests.validate.editions import FIRST, MARKETS, QUANTITY, ROWS, SECOND, SPREAD, Edition, history_of
from tests.writing import BASE, History, X, Y, approved, guide, read, ruling, shown


def cells(edition, name):
    return edition.lines[edition.at[name]].split(" | ")


def swap_cells(edition, market, row):
    label, x, y, empty = cells(edition, row)
    edition.lines[edition.at[row]] = " | ".join([label, y, x, empty])


def move_figure(edition, market, row):
    label, x, y, empty = cells(edition, row)
    edition.lines[edition.at[row]] = " | ".join([label, x, empty, y])


def swap_labels(edition, market, row):
    edition.replace(f"{market} warrant", "warrants", "rights")
    edition.replace(f"{market} right", "rights", "warrants")


def rewriting(name, old, new):
    return lambda edition, market, row: edition.replace(f"{market} {name}", old, new)


# Each edit, and the passage of its market that it puts in question.
EDITS = {
    "lead-in": (rewriting("lead-in", "over", "under"), "limits"),
    "figure in a lead-in": (rewriting("lead-in", "20", "40"), "limits"),
    "heading": (rewriting("heading", "limits", "limits at the open"), "limits"),
    "header": (rewriting("header", "X | Y", "Y | X"), "limits"),
    "footnote": (rewriting("footnote", "Measured", "Doubled"), "limits"),
    "figure in a footnote": (rewriting("footnote", "3 sessions", "5 sessions"), "limits"),
    "lost footnote": (rewriting("footnote", " Measured over 3 sessions.", ""), "limits"),
    "band edge": (rewriting("Up to 4", "Up to 4", "Up to 2"), "spreads"),
    "added sentence": (rewriting("sentence", "too.", "too.\n\n3. They are lifted in August."), "limits"),
    "deleted sentence": (rewriting("sentence", "2. They hold for auctions too.", ""), "limits"),
    "struck words": (rewriting("sentence", "auctions", "~~auctions~~"), "limits"),
    "swapped cells": (swap_cells, "limits"),
    "swapped labels": (swap_labels, "limits"),
    "moved figure": (move_figure, "limits"),
    "decimal mark": (lambda edition, market, row: edition.replace(row, ".", ","), "limits"),
    "lost decimal mark": (lambda edition, market, row: edition.replace(row, ".", ""), "limits"),
    "sign": (lambda edition, market, row: edition.replace(row, "±", "+"), "limits"),
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", EDITS)
def test_an_edit_never_leaves_its_passage_confirmed_and_spares_the_other_markets(name, seed):
    first, second = Edition(seed), Edition(seed)
    second.random.seed(f"{name}{seed}")
    market, row = second.random.choice(list(MARKETS)), second.random.choice(list(ROWS))
    edit, passage = EDITS[name]
    edit(second, market, f"{market} {row}")
    if seed % 2:
        second.renumber()
    wholly, in_part = first.confirmed(history_of(first, second.later()))
    assert f"{market} {passage}" not in in_part
    assert in_part == wholly >= {one for one in first.passages if not one.startswith(market)}


@pytest.mark.parametrize("seed", range(3))
def test_the_same_tables_under_another_market_are_not_confirmed(seed):
    first, second = Edition(seed), Edition(seed)
    one, other, third = second.random.sample(list(MARKETS), 3)
    second.replace(f"{one} chapter", MARKETS[one], MARKETS[other])
    second.replace(f"{other} chapter", MARKETS[other], MARKETS[one])
    wholly, in_part = first.confirmed(history_of(first, second.later()))
    assert wholly == in_part == {passage for passage in first.passages if passage.startswith(third)}


def test_a_title_with_no_number_still_heads_its_sections():
    first, second = Edition(), Edition()
    for edition, title in ((first, "Lower floor"), (second, "Upper floor")):
        edition.lines[edition.at["miv chapter"]] = title
    _, in_part = first.confirmed(history_of(first, second.later()))
    assert not {passage for passage in in_part if passage.startswith("miv")}


def test_a_new_word_in_the_introduction_puts_the_whole_guide_in_question():
    first, second = Edition(), Edition()
    second.replace("introduction", "continuous", "evening")
    assert first.confirmed(history_of(first, second.later())) == (set(), set())


def test_a_renumbered_edition_is_confirmed_from_its_own_date_at_its_own_places():
    first, second = Edition(), Edition()
    second.renumber()
    second.lines.insert(0, "")
    history = history_of(first, second.later())
    assert (first.confirmed(history)[0], history.codes) == (first.passages, [])
    answer = history.answer(Y, on=SECOND, market="miv", instrument="right")
    (source,) = answer["sources"]
    assert (answer["valid_from"], source["section"], source["line"]) == (SECOND, "4.B", first.line("miv right") + 1)
    assert "unknown_label" in History(second.later()).codes


def test_a_changed_value_touches_its_own_passage_alone():
    first, second = Edition(), Edition()
    second.replace("mta right", cells(second, "mta right")[2], "±99%")
    second.lines[second.at["miv quantity"]] = "1. The maximum quantity of an order is 950*EMS."
    history = history_of(first, second.later())
    assert first.confirmed(history) == (first.passages - {"mta limits", "miv quantity"},) * 2
    assert history.value(Y, on=SECOND, instrument="right") == "unresolved"
    assert history.value(QUANTITY, on=SECOND, market="miv") == "950"
    document = history.assembly.documents["guide-2"]
    lines = [number for number, line in enumerate(second.later().splitlines(), 1) if line]
    asked = [first.line(name) for name in ("mta header", *(f"mta {row}" for row in ROWS), "miv quantity")]
    assert [line for line in lines if not document.is_remembered(Place(line))] == asked


def with_sentence(edition, name, sentence):
    edition.lines[edition.at[name]] = sentence
    return edition


@pytest.mark.parametrize(("wording", "expected"), [("is", "70"), ("is zufolando", "unresolved")])
def test_a_remembered_rule_does_not_answer_for_its_rewritten_exception(wording, expected):
    def edition(quantity):
        sentence = f"The maximum quantity of an order in the STAR segment {wording} {quantity}*EMS."
        found = Edition()
        found.replace("mta quantity", "*EMS.", f"*EMS.\n2. {sentence}")
        found.facts = [fact for fact in found.facts if fact.passage == "mta quantity"]
        found.lines = found.lines[: found.at["mta quantity"] + 1]
        return found

    first = edition(60)
    star = {"parameter": QUANTITY, "facts": {"market": "mta", "segment": "star"}, "value": "60 EMS", "from": FIRST}
    history = history_of(first, edition(70).later(), star | {"line": first.line("mta quantity") + 1})
    answer = history.answer(QUANTITY, on=SECOND, segment="star")
    assert (shown(answer), answer["confirmed"]) == (expected, False)
    assert first.confirmed(history)[0] == {"mta quantity"}


def test_a_remembered_rule_does_not_answer_under_stress_once_its_adjustment_is_rewritten():
    def edition(factor):
        found = Edition()
        found.lines += ["", f"1. Zufolando, spreads are multiplied by {factor}."]
        return found

    first = edition(2)
    facts = {"market": "aim", "stressed": True}
    stress = {"parameter": SPREAD, "facts": facts, "value": {"factor": "2"}, "adjusts": "stress", "from": FIRST}
    history = history_of(first, edition(3).later(), stress | {"line": len(first.lines) + 6})
    assert history.value(SPREAD, on=SECOND, role="specialist", reference_price=3, **facts) == "unresolved"
    assert "aim spreads" in first.confirmed(history)[0] and history.codes


@pytest.mark.parametrize("cited", ["miv sentence", "mta warrant"])
@pytest.mark.parametrize("changed", ["table", "sentence"])
def test_a_value_copied_from_another_passage_needs_both(cited, changed):
    first, second = (with_sentence(Edition(), "miv sentence", "2. Shares follow MTA's warrants.") for _ in range(2))
    value = cells(first, "mta warrant")[1]
    copied = {"parameter": X, "facts": {"market": "miv", "instrument": "share"}, "value": value, "from": FIRST}
    copied |= {"line": first.line(cited)}
    assert history_of(first, second.later(), copied).answer(X, on=SECOND, **copied["facts"])["confirmed"]
    second.replace(*(("mta warrant", value, "±99%") if changed == "table" else ("miv sentence", "warrants", "rights")))
    assert not history_of(first, second.later(), copied).answer(X, on=SECOND, **copied["facts"])["confirmed"]


def test_a_value_copied_from_another_markets_table_ends_with_the_section_that_said_so():
    first = Edition()
    first.lines += ["", "D - Shares", "", "1. They follow the first table."]
    value = cells(first, "mta warrant")[1]
    copied = {"parameter": X, "facts": {"market": "aim", "instrument": "share"}, "value": value, "from": FIRST}
    history = history_of(first, Edition().later(), copied | {"line": first.line("mta warrant")})
    assert history.value(X, on=SECOND, **copied["facts"]) == "unresolved"


@pytest.mark.parametrize("dates", [{"from": "2030-11-04"}, {"to": "2030-02-01"}, {"temporary": True}])
def test_an_entry_with_dates_of_its_own_is_not_repeated(dates):
    first = Edition()
    first.facts[0].entry |= dates
    assert first.confirmed(history_of(first, first.later())) == (first.passages - {"mta limits"},) * 2


def test_a_value_that_a_ruling_overrides_is_not_repeated():
    first = Edition()
    rulings = ruling("±99%", more=f"from = {FIRST}").replace("notice-101-2030", "guide-1")
    assert "mta limits" not in first.confirmed(history_of(first, first.later(), rulings=rulings))[1]


def test_a_new_section_in_doubt_withholds_the_remembered_values_that_it_could_touch():
    first, second = Edition(), Edition()
    second.lines += ["", "D - Quantity limits in August", "", "1. Zufolando, the maximum quantity is 5*EMS."]
    # A quantity could also be one that specialists must quote.
    spared = first.passages - {"aim quantity", "aim spreads"}
    assert first.confirmed(history_of(first, second.later())) == (spared, spared)


def test_only_an_approval_is_remembered_and_only_for_its_sections():
    first = Edition()
    unapproved = {key: item for key, item in first.approval().items() if key != "approved_by"}
    assert first.confirmed(History(first.text(), first.later(), changesets=[unapproved]))[1] == set()
    for fact in first.facts:
        fact.entry |= {"section": "2.A"} if fact.passage == "miv limits" else {}
    in_part = History(first.text(), first.later(), changesets=[first.approval(approved_sections=["2.A"])])
    assert first.confirmed(in_part) == ({"miv limits"},) * 2


def test_the_nearest_approval_of_a_passage_decides():
    first = Edition()
    between = first.text(7, "3 June 2030")
    entries = [fact.entry | {"line": fact.line + 7, "from": "2030-06-03", "section": "1.A"} for fact in first.facts[:6]]
    entries[0] |= {"value": "±99%"}
    nearer = with_passages(approved("guide-7", *entries, approved_sections=["1.A"]), [read(between)])
    history = History(first.text(), between, first.later(), changesets=[first.approval(), nearer])
    assert history.value(X, on=SECOND, instrument="warrant") == "99"
    assert first.confirmed(history) == (first.passages - {"mta limits"}, first.passages)


def test_the_repeals_of_the_approved_edition_do_not_come_back_as_findings():
    first, older = Edition(), BASE.replace("VERSION 1", "VERSION 0").replace("January 2030", "May 2029")
    approval = first.approval()
    repeals = [
        {"facts": {"market": market}, "value": "unknown", "from": FIRST, "line": 1} for market in ("mta", "sedex")
    ]
    history = History(
        older, first.text(), first.later(), changesets=[approval | {"changes": repeals + approval["changes"]}]
    )
    assert (first.confirmed(history)[0], history.codes) == (first.passages, [])


def test_digests_do_not_change_between_releases():
    """Users' approvals hold these. A change to how they are made makes every approval forget its passages."""
    text = guide("1 - NORTH QUAY\n\nA - Dues\n\n1. Boats pay:\n\nBoat | Due\nTugs | 4.50\nYachts | 20")
    record = read(text)
    assert [(one.digest, one.figures) for one in record.passages[-1:]] == [("284032e9cbd5f319.3", ["4.50", "20"])]
    assert not re.search("(?i)quay|boat|tugs", replace(record, doubts=[], findings=[]).dumps())
