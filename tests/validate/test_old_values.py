"""Each change against its struck value."""

import pytest

from tests.writing import BASE, History, Y, bilingual, guide, notice, prose

LIMITS = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
LIMITI = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\n"
KINDS = ("ftse_mib_share", "share", "warrant")


def limits(history, **facts):
    return [history.value(Y, instrument=kind, **facts) for kind in KINDS]


def test_a_label_that_takes_in_a_case_with_another_old_value_is_withheld():
    history = History(BASE, notice(LIMITS + " | Y\nshares | ~~±12%~~ ±11%"))
    assert (limits(history), history.codes) == (["unresolved"] * 3, ["old_value_mismatch"])
    assert limits(History(BASE, notice(LIMITS + " | Y\nother shares | ~~±12%~~ ±11%"))) == ["6", "11", "25"]


@pytest.mark.parametrize("label", ["lunar notes", "lunar warrants"])
def test_a_matching_old_value_does_not_excuse_an_unknown_word(label):
    history = History(BASE, notice(LIMITS + f" | Y\n{label} | ~~±25%~~ ±20%"))
    (finding,) = history.assembly.open_findings
    assert (limits(history), finding.code, finding.words) == (["unresolved"] * 3, "unknown_label", ("lunar",))


def test_a_listed_case_with_another_old_value_is_withheld():
    history = History(
        BASE, prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y di warrant e altre azioni passa dal 25% al 20%.")
    )
    assert limits(history, on="2030-06-10") == ["unresolved"] * 3
    assert history.codes == ["old_value_mismatch"]


def test_a_kind_listed_beside_the_others_is_not_one_of_them():
    history = History(
        BASE, prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y di warrant e altre azioni è pari al 20%.")
    )
    assert limits(history, on="2030-06-10") == ["6", "20", "20"]


def test_a_struck_value_ends_though_its_successor_is_read_for_fewer_cases():
    body = (
        LIMITS
        + "b) limit for contracts from the static price during the auction phase:\n\n- ~~±25%~~ ±20% for warrants."
    )
    assert History(BASE, notice(body)).value(Y, instrument="warrant") == "unresolved"


def test_a_struck_value_that_is_read_for_fewer_cases_than_its_row_is_a_doubt():
    history = History(BASE, notice(LIMITS + " | Y\nwarrants of the STAR segment | ~~±25%~~ ±20%"))
    assert (limits(history), limits(history, segment="star")) == (["unresolved"] * 3, ["unresolved"] * 3)
    assert history.codes == ["unclear_reach"]


def test_a_new_row_for_fewer_cases_with_nothing_struck_is_an_exception():
    history = History(BASE, notice(LIMITS + " | Y\nwarrants of the STAR segment | ±20%"))
    assert [history.value(Y, instrument="warrant", **facts) for facts in ({}, {"segment": "star"})] == ["25", "20"]
    assert history.codes == []


def test_a_struck_value_ends_when_its_successor_has_another_unit():
    duty = "1 - MTA MARKET\n\nD - Obligations of specialists\n\n"
    before = guide(duty + "Instrument | Minimum quantity\nwarrants | 2*EMS")
    history = History(
        before, notice(duty + "Instrument | Minimum ~~quantity~~ countervalue\nwarrants | ~~2*EMS~~ EUR 9,000")
    )
    asked = [
        history.value(f"quoting.{name}", instrument="warrant", role="specialist")
        for name in ("min_quantity", "min_value")
    ]
    assert asked == ["unknown", "9000"]


def test_a_table_that_repeats_a_sentence_ends_with_it():
    rfq = "1 - MOT MARKET\n\nC - RFQ\n\n"
    rows = "Segment | RFQ duration\nDomesticMOT | 40 seconds\nEuroMOT | 40 seconds"
    before = guide(f"{rfq}1. On DomesticMOT and EuroMOT an RFQ expires after 40 seconds.\n\n{rows}")
    history = History(before, notice(f"{rfq}1. On DomesticMOT and EuroMOT an RFQ expires after ~~40~~ 70 seconds."))
    assert history.value("rfq.duration", market="mot", segment="euro_mot") == "70"


def test_a_hundredfold_change_waits_for_a_person():
    text = notice("1 - MTA MARKET\n\nB - Quantity limits\n\n1. The maximum quantity of an order is ~~300~~ 0.3*EMS.")
    history = History(BASE, text)
    assert (history.value("order.max_quantity"), history.codes) == ("unresolved", ["implausible_jump"])
    accepted = History(BASE, text, accept={history.assembly.open_findings[0].id: "it"})
    assert (accepted.value("order.max_quantity"), accepted.codes) == ("0.3", [])


def test_a_rule_says_how_it_was_proved():
    text = bilingual(LIMITI + " | Y\nwarrant | ~~±25%~~ ±20%", LIMITS + " | Y\nwarrants | ~~±25%~~ ±20%")
    (rule,) = [rule for rule in History(BASE, text).assembly.pack["rules"] if rule["valid_from"] == "2030-03-04"]
    assert rule["proof"] == ["old_value", "both_languages"]
