"""A document's number, version, language and effective date are read from its text."""

from datetime import date

import pytest

from borsa_rules.normalize import NotBorsaDocument
from tests.writing import BASE, SHARES, History, Y, bilingual, guide, notice, read, typed

HELD = read(BASE)
BODY = typed(SHARES)
HEAD = "AVVISO n. 77\n\n15 giugno 2030\n\nGuida ai Parametri, stralcio della versione 5\n\n"


@pytest.mark.parametrize(
    ("preamble", "day"),
    [
        ("IN VIGORE DALL’11 SETTEMBRE 2030", date(2030, 9, 11)),
        ("Le modifiche entrano in vigore il primo luglio.", date(2030, 7, 1)),
        ("Le modifiche sono efficaci da lunedì 30 settembre 2030.", date(2030, 9, 30)),
        ("In vigore dal 02/09/2030", date(2030, 9, 2)),
        (
            "Dopo l'Avviso n. 12 del 3 maggio 2030, il 24 giugno 2030 entrano in vigore i limiti allegati.",
            date(2030, 6, 24),
        ),
        (
            "It replaces the text in force from 7 January 2030. The changes take effect on July 8, 2030.",
            date(2030, 7, 8),
        ),
        ("In vigore dal ~~1 luglio~~ 8 luglio 2030", date(2030, 7, 8)),
        ("In vigore dal 1 8 luglio 2030", None),
        ("In vigore dal 31 giugno 2030", None),
    ],
)
def test_the_effective_date_is_told_from_the_other_dates(preamble, day):
    identity = read(f"{HEAD}{preamble}\n\n{BODY}").identity
    assert (identity.id, identity.published, identity.effective) == ("notice-77-2030", date(2030, 6, 15), day)


@pytest.mark.parametrize(
    ("printed", "version"),
    [
        ("55 56", "56"),
        ("23 22", "23"),
        ("34-35", "35"),
        ("~~8~~ 9", "9"),
        ("6~~1~~2", "62"),
        ("5556", None),
        ("12 40", None),
    ],
)
def test_a_redlined_version(printed, version):
    record = read(guide(SHARES, version=printed))
    assert record.identity.version == version
    assert ("unreadable_version" in [finding.code for finding in record.findings]) == (version is None)


def test_an_undated_guide_is_withheld_until_a_correction_dates_it():
    text = guide(SHARES.replace("±12%", "±13%"), version=2, day="the next release")
    history = History(HELD, text)
    assert (history.value(Y, instrument="share"), history.codes) == ("unresolved", ["undated_document"])
    assert [history.value(Y, instrument="warrant", on=day) for day in ("2030-01-07", "2030-01-08")] == [
        "25",
        "unresolved",
    ]
    dating = '[[dating]]\nfile = "HASH"\neffective = 2030-05-06\nreason = "r"\nlabelled_by = "test"'
    history = History(HELD, read(text, corrections=dating))
    assert [history.value(Y, instrument="share", on=day) for day in ("2030-05-05", "2030-05-06")] == ["12", "13"]


def test_a_date_that_depends_on_tests_is_a_finding():
    history = History(f"{HEAD}The changes take effect on 8 July 2030, subject to successful tests.\n\n{BODY}")
    assert history.codes == ["uncertain_date", "unread_condition"]
    assert history.value(Y, instrument="share", on="2030-07-08") == "unresolved"


def test_an_appended_earlier_edition_is_not_read():
    history = History(guide(SHARES, version=8) + guide(SHARES.replace("±12%", "±14%"), version=7, day="5 March 2029"))
    assert (history.value(Y, instrument="share"), history.codes) == ("12", [])


def test_each_part_of_a_bilingual_notice_has_its_language():
    italian = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\n | Y\naltre azioni | ±13%"
    record = read(bilingual(italian, "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nother shares | ±13%"))
    assert [(one.sources[0].language, one.sources[0].place.line) for one in record.statements] == [
        ("en", 25),
        ("it", 14),
    ]


def test_an_unrelated_notice_raises_no_finding():
    history = History("AVVISO n. 78\n\n15 giugno 2030\n\nIl mercato MOT resta chiuso il 15 agosto 2030.\n")
    assert (history.assembly.findings, history.records[0].identity.nature) == ([], "unrelated")


def test_a_notice_may_give_its_change_in_a_sentence_alone():
    text = "NOTICE no. 79\n\n15 June 2030\n\nWith effect from 1 July 2030, on MTA the maximum quantity of an order is 450*EMS.\n"
    history = History(HELD, text)
    assert [history.value("order.max_quantity", on=day) for day in ("2030-06-30", "2030-07-01")] == ["300", "450"]


def test_only_a_guide_with_nothing_left_out_is_whole():
    assert [read(text).identity.whole for text in (BASE, BASE + "\nomissis\n", notice(SHARES))] == [True, False, False]


def test_any_other_text_is_refused():
    with pytest.raises(NotBorsaDocument, match=r"test\.txt: not a Guide"):
        read("Minutes of the chess club\n\nBoard\tPoints\n1\t4\n")


WARRANTS = "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument\tY\nwarrants\t±28%\n"


def announced(sentence, body=WARRANTS):
    return f"AVVISO n. 80\n\n15 giugno 2030\n\nGuide to the Parameters\n\n{sentence}\n\n{body}"


@pytest.mark.parametrize(
    ("sentence", "day"),
    [
        ("The changes are in the test environment from 20 June 2030 and go live on 8 July 2030.", "2030-07-08"),
        ("The changes, which were to enter into force on 1 July 2030, are postponed to 8 July 2030.", "2030-07-08"),
        (
            "I limiti in vigore dal 7 gennaio 2030 cambiano: i nuovi si applicano dalla seduta dell'8 luglio 2030.",
            "2030-07-08",
        ),
        ("The date will be announced later. The present version has been in force since 7 January 2030.", "None"),
    ],
)
def test_other_dates_in_a_preamble_are_not_the_effective_one(sentence, day):
    assert str(read(announced(sentence)).identity.effective) == day


def test_a_bare_postponement_needs_a_person():
    text = announced("The entry into force of the new limits is postponed to 8 July 2030.", body="")
    assert History(HELD, text).codes == ["missing_notice"]


@pytest.mark.parametrize(("header", "values"), [("In force from", ["25", "28"]), ("Date", ["unresolved"] * 2)])
def test_a_column_of_dates(header, values):
    body = WARRANTS.replace("\tY", f"\tY\t{header}").replace("%", "%\t2 September 2030")
    history = History(HELD, announced("The changes take effect on 1 July 2030.", body))
    found = [
        history.value("price_limit.trade_static", instrument="warrant", on=on) for on in ("2030-09-01", "2030-09-02")
    ]
    assert found == values


def test_an_unknown_market_does_not_continue_the_chapter_before_it():
    body = WARRANTS + "\nEURONEXT LUNAR MILAN\n\nPrice variation limits\n\nInstrument\tY\nother shares\t±44%\n"
    history = History(HELD, announced("The changes take effect on 1 July 2030.", body))
    assert history.value("price_limit.trade_static", instrument="share", on="2030-07-01") == "12"
    assert history.codes == ["unknown_label"]
