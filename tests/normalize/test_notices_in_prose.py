"""The kinds of Notice, their dates, and changes in words."""

import pytest

from tests.writing import BASE, History, X, Y, Z, approved, notice, prose, read

HELD = read(BASE)
DAY = "2030-06-10"
FROM = "Dal 10 giugno 2030 sul mercato MTA "
ISIN = "IT000000ALF1"
WITHHELD = "unresolved/unresolved/unresolved unresolved/unresolved/unresolved"


def table(history, on=DAY):
    """Return the X, Y and Z limits of other shares, and then of warrants."""
    rows = (
        "/".join(history.value(name, instrument=kind, on=on) for name in (X, Y, Z)) for kind in ("share", "warrant")
    )
    return " ".join(rows)


def test_the_number_may_stand_below_the_date():
    assert read(prose("Nulla.", number=4321, day="28 giugno 2030")).identity.id == "notice-4321-2030"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (FROM + "il parametro Y dei warrant passa dal 25% all'11%.", "45/12/4 80/11/8"),
        (FROM + "i parametri Y e Z dei warrant sono pari rispettivamente al 20% e al 7%.", "45/12/4 80/20/7"),
        (FROM + "il parametro Y è pari al 20% per i warrant e all'11% per le altre azioni.", "45/11/4 80/20/8"),
        (FROM + "il parametro Z dei warrant è raddoppiato.", "45/12/4 80/25/16"),
        (FROM + "i limiti di variazione dei prezzi dei warrant sono dimezzati.", "45/12/4 40/12.5/4"),
        (FROM + "il parametro Y dei warrant è allineato a quello delle altre azioni.", "45/12/4 80/12/8"),
        (FROM + "il parametro X non si applica più ai warrant.", "45/12/4 no_limit/25/8"),
        (FROM + "il parametro Z dei warrant sale al 9%. Gli altri limiti restano invariati.", "45/12/4 80/25/9"),
        (
            "From 10 June 2030 Borsa Italiana informs members that the Y parameter of MTA warrants is 20%.",
            "45/12/4 80/20/8",
        ),
    ],
)
def test_changes_in_words(text, expected):
    history = History(HELD, prose(text))
    assert (table(history), history.codes) == (expected, [])
    assert table(history, on="2030-06-09") == "45/12/4 80/25/8"


def test_a_recalled_figure_that_no_change_uses_waits_for_a_person():
    history = History(HELD, prose(FROM + "il parametro Z dei warrant, oggi pari all'8%, è raddoppiato."))
    assert (table(history), history.codes) == (WITHHELD, ["leftover_figure"])
    assert table(history.with_draft_approved("notice-201-2030")) == "45/12/4 80/25/16"


def test_two_markets_are_no_second_list_beside_two_parameters():
    text = (
        "Dal 10 giugno 2030 nei mercati MOT ed ExtraMOT il controvalore minimo degli ordini iceberg e il controvalore "
        "minimo del peak size sono pari rispettivamente a 9.000 euro e a 4.000 euro."
    )
    history = History(HELD, prose(text))
    for market in ("mot", "extramot"):
        values = [history.value(f"iceberg.{name}", market=market, on=DAY) for name in ("min_value", "min_peak_value")]
        assert values == ["9000", "4000"]


@pytest.mark.parametrize(
    ("when", "days"),
    [
        ("Da lunedì 10 giugno", "10 11 12 13"),
        ("Dalla seduta di martedì 11\ngiugno 2030", "11 12 13"),
        ("Per la sola seduta dell'11 giugno 2030", "11"),
        ("Dal 10 al 12 giugno 2030", "10 11 12"),
        ("Per la seduta odierna", "03"),
        ("Dal 12 giugno 2030 e fino a nuova comunicazione", "12 13"),
    ],
)
def test_dates_as_drafters_write_them(when, days):
    history = History(HELD, prose(f"{when}, sul mercato MTA il parametro Y dei warrant è pari al 40%."))
    asked = ("03", "04", "10", "11", "12", "13")
    assert " ".join(day for day in asked if history.value(Y, instrument="warrant", on=f"2030-06-{day}") == "40") == days


def test_the_rule_beneath_a_measure_returns_with_the_change_made_meanwhile():
    measure = prose("Dal 10 al 20 giugno 2030 sul mercato MTA il parametro Y dei warrant è pari al 40%.")
    change = prose("Dal 17 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 22%.", number=202)
    history = History(HELD, measure, change)
    assert [history.value(Y, instrument="warrant", on=f"2030-06-{day}") for day in (18, 21)] == ["40", "22"]
    assert [history.changes_on(f"2030-06-{day}")[0][2] for day in (10, 21)] == ["±40%", "±22%"]


def test_an_end_in_the_past_ends_nothing():
    text = (
        "Dal 10 giugno 2030 su Euronext Milan (fino al 25 ottobre 2021 MTA) il parametro Y dei warrant è pari al 20%."
    )
    assert History(HELD, prose(text)).value(Y, instrument="warrant", on="2030-09-02") == "20"


def test_a_limit_for_one_instrument_leaves_the_general_rule():
    text = (
        f"Data di inizio negoziazioni: | 10 giugno 2030\nCodice ISIN: | {ISIN}\n\n"
        "Per il solo primo giorno di negoziazione sul mercato MTA il parametro Y è pari al 50%."
    )
    history = History(HELD, prose(text, subject="Ammissione alle negoziazioni", company="ALFA"))
    asked = [{"isin": ISIN, "on": DAY}, {"isin": ISIN, "on": "2030-06-11"}, {"on": DAY}]
    assert ([history.value(Y, instrument="share", **facts) for facts in asked], history.codes) == (
        ["50", "12", "12"],
        [],
    )


@pytest.mark.parametrize(
    ("subject", "text"),
    [
        ("Documento di consultazione", "Si propone di portare il parametro Y dei warrant del mercato MTA al 20%."),
        (
            "Impostazioni",
            "Dal 10 giugno 2030 nell'ambiente di test:\n\n- il parametro Y dei warrant del mercato MTA è pari all'1%.\n\n"
            "L'ambiente di produzione non è interessato.",
        ),
    ],
    ids=["proposal", "test environment"],
)
def test_figures_that_are_not_for_production_are_held_back_until_an_empty_changeset_is_approved(subject, text):
    document = prose(text, subject=subject)
    history = History(HELD, document)
    assert (table(history), table(history, on="2030-06-02")) == (WITHHELD, "45/12/4 80/25/8")
    assert "unread_condition" in history.codes
    settled = History(HELD, document, changesets=[approved("notice-201-2030")])
    assert (table(settled), settled.codes) == ("45/12/4 80/25/8", [])


@pytest.mark.parametrize(
    ("subject", "text", "nature"),
    [
        ("Listino dei servizi", "Servizio | Corrispettivo\nRFQ sul mercato MOT | 1,50 euro", "unrelated"),
        ("Calendario di negoziazione", "Il 15 agosto 2030 i mercati sono chiusi.", "unrelated"),
        ("Offerta pubblica", f"L'offerta su {ISIN} ha un controvalore massimo di 9.000.000 euro.", "instruments"),
    ],
)
def test_these_change_nothing_and_raise_nothing(subject, text, nature):
    history = History(HELD, prose(text, subject=subject))
    assert (history.records[1].identity.nature, history.codes) == (nature, [])
    assert {rule["valid_from"] for rule in history.assembly.pack["rules"]} == {"2030-01-07"}


@pytest.mark.parametrize(
    ("opening", "expected"),
    [
        ("Sul mercato MTA il", ["200", "200"]),
        ("Per essi il", ["300", "200"]),
        ("Per tali strumenti il", ["300", "200"]),
        *((opening, ["unresolved"] * 2) for opening in ("Il", "Sullo stesso mercato il", "Dalla stessa data il")),
    ],
)
def test_an_instrument_is_not_carried_over_to_another_kind_of_limit_unasked(opening, expected):
    first = FROM + "il parametro Y dei warrant passa dal 25% al 20%.\n\n"
    history = History(HELD, prose(f"{first}{opening} quantitativo massimo degli ordini è pari a 200*EMS."))
    assert [history.value("order.max_quantity", on=DAY, instrument=kind) for kind in ("share", "warrant")] == expected


@pytest.mark.parametrize(
    ("opening", "expected"),
    [("Their", "7"), ("The", "7"), ("On the same market the", "unresolved"), ("On MTA the", "unresolved")],
)
def test_a_sentence_that_names_the_market_again_may_be_for_all_its_instruments(opening, expected):
    first = "From 10 June 2030 on MTA the Y parameter for warrants changes from 25% to 20%."
    history = History(HELD, prose(f"{first} {opening} Z parameter is set at 7%."))
    assert history.value(Z, on=DAY, instrument="warrant") == expected


def test_a_suggestion_is_not_published_though_only_one_language_is_in_doubt():
    italian = (
        "Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%, come segue in tabella."
    )
    english = "From 10 June 2030 on the MTA market the Y parameter of the warrants is floated from 25% to 20%, as it is in the table."
    history = History(HELD, prose(f"{italian}\n\n{italian}\n\n{english}\n\n{english}"))
    assert history.value(Y, instrument="warrant", on="2030-06-10") == "unresolved"


def test_what_members_have_proposed_is_no_change():
    text = (
        "Dal 10 giugno 2030 sul mercato MTA gli operatori hanno proposto di portare al 20% il parametro Y dei warrant."
    )
    assert History(HELD, prose(text)).value(Y, instrument="warrant", on="2030-06-10") == "unresolved"


def test_a_telephone_number_is_no_figure():
    text = "Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%.\n\nTel. +39 02 55501 7"
    history = History(HELD, prose(text))
    assert (history.value(Y, instrument="warrant", on="2030-06-10"), history.codes) == ("20", [])


def test_a_value_that_no_date_is_said_of_does_not_take_the_main_date_when_others_like_it_have_their_own():
    dates = (
        "The maximum quantity of an order on the SeDeX market changes. This enters into force on 4 March 2030.\n\n"
        "The price variation limits of rights on the MTA market change. This enters into force on 1 April 2030.\n\n"
    )
    table = "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\nwarrants | ~~±25%~~ ±20%"
    history = History(HELD, notice(table).replace("An excerpt", dates + "An excerpt"))
    assert history.value(Y, instrument="warrant", on="2030-03-04") == "unresolved"
    assert "uncertain_date" in history.codes


def test_a_held_back_notice_has_no_date_that_none_of_its_changes_has():
    text = (
        "Nella seduta odierna gli scambi sono cresciuti.\n\n"
        "Nelle sedute dal 10 al 14 giugno 2030 sul mercato MTA il parametro Y dei warrant passa zufolando al 20%."
    )
    documents = History(HELD, prose(text)).assembly.pack["documents"]
    assert {one["id"]: one["effective"] for one in documents}["notice-201-2030"] in (None, "2030-06-10")
