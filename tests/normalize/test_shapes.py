"""One parameter in many shapes, and in both languages."""

import pytest

from tests.writing import LEXICON, History, X, Y, Z, guida, guide

PART = "1 - MTA MARKET\n\nA - Price variation limits\n\n"
PARTE = "1 - MERCATO EURONEXT MILAN\n\nA - Limiti di variazione dei prezzi\n\n"


@pytest.mark.parametrize(
    "text",
    [
        guide(PART + " | X Parameter | Y Parameter\nwarrants | ±70% | ±22.5%"),
        guide(PART + " | Warrants | Rights\nY | +/-22.5% | +/-9%\nX | +/-70% | +/-60%"),
        guide(
            PART
            + "a) limit for trades from the static price:\n- warrants ±22.5%;\nb) limit for orders from the static price:\n- ±70% for warrants."
        ),
        guide(
            PART
            + "For warrants, orders may deviate from the static price by ±70%. For warrants, trades may deviate from the static price by 22.5 per cent."
        ),
        guide(
            PART
            + "a) limit of orders against the static price:\n\n | %\nwarrants | 70\n\nb) limit of contracts against the static price:\n\n | %\nwarrants | 22.5"
        ),
        guida(
            PARTE
            + "a) limite delle proposte rispetto al prezzo statico:\n- warrant: ± 70%\nb) limite dei contratti rispetto al prezzo statico:\n- warrant: ± 22,5%"
        ),
        guida(PARTE + "Strumento | Parametro X | Parametro Y\nWarrant | ±70% | ±22,5"),
    ],
)
def test_only_the_wording_says_which_limit_it_is(text):
    history = History(text)
    assert [history.value(limit, instrument="warrant") for limit in (X, Y, Z)] == ["70", "22.5", "unknown"]
    assert history.codes == []


def test_an_unknown_verb_waits_for_a_person():
    history = History(guide(PART + "For warrants, orders may stray from the static price by ±70%."))
    (finding,) = history.assembly.open_findings
    assert (history.value(X, instrument="warrant"), finding.words) == ("unresolved", ("stray",))
    assert history.with_draft_approved("guide-1").value(X, instrument="warrant") == "70"


def test_each_figure_in_a_sentence_keeps_its_own_words():
    history = History(
        guide("""
        1 - IDEM MARKET

        B - Quantity limits

        1. For stock futures the maximum quantity of an order is 700 lots for single orders and 900 lots for combined orders.

        2 - AIM ITALIA MARKET

        C - Handling of errors

        1. The maximum divergence is 6% for shares, and 11% for other instruments.
    """)
    )
    future = {"market": "idem", "instrument": "stock_future"}
    assert [history.value("order.max_quantity", order_type=kind, **future) for kind in ("single", "combined")] == [
        "700",
        "900",
    ]
    assert [
        history.value("error_trade.max_deviation", market="aim", instrument=kind) for kind in ("share", "right")
    ] == [
        "6",
        "11",
    ]


def test_an_option_matrix_with_a_slipped_row_and_a_cut_cell():
    history = History(
        guide("""
        1 - IDEM MARKET

        A - Price variation limits

        Table 3 - Stock options. Y parameter, upper and lower limits

        Strike | | Calendar days to maturity | | |
        from | to | 1 | 2-6 | 7+ | From second expiry
        from -4 on | | 810-91 | 710-81 | 610-71 | 510-61
        -1 | -3 | 420-92 | 320- | 220-72 | 120-62

        OTM | | | | 82 | |
        | 0 | 0 | 93-83 | 73-63 | 53-43 | 33-23
        | from 1 on | 44-44 | 34-34 | 24-24 | 14-14 |
    """)
    )

    def limit(offset, days, rank=1):
        return history.value(
            Y, market="idem", instrument="stock_option", strike_offset=offset, days_to_expiry=days, expiry_rank=rank
        )

    assert [limit(-9, 1), limit(-2, 6), limit(0, 7), limit(0, 3, rank=2), limit(5, 2)] == [
        "810/91",
        "320/82",
        "53/43",
        "33/23",
        "34",
    ]
    assert history.codes == []


def test_formulas_and_currency_bands():
    history = History(
        guide("""
        1 - SEDEX MARKET

        A - Price variation limits

        Table 1: instruments other than leverage certificates, class B

        Reference price (currencies other than JPY) | Reference price (JPY) | Y
        Up to 1 | Up to 100 | +300%; -100%
        Above 1 | Above 100 | ±20%

        Table 2: leverage certificates, class B

        Reference price | Y'
        Up to 0.02 | ±3*Y
        Above 0.02 | ±Y

        where Y is as follows:

        Leverage | Shares | Commodities
        -1 (short) | ±7% | n.a.
        3 (long/short) | ±21% | ±18%

        E - Stressed market conditions

        All instruments | Variation of the average price of the last 12 minutes above 2*Y%
    """)
    )
    plain = {"market": "sedex", "instrument": "plain_vanilla_cw", "reference_price": 50}
    assert [history.value(Y, currency=code, **plain) for code in ("EUR", "JPY")] == ["20", "300/100"]

    def levered(parameter, underlying, leverage, price):
        return history.value(
            parameter,
            market="sedex",
            instrument="leverage_b",
            underlying=underlying,
            leverage=leverage,
            reference_price=price,
        )

    assert levered(Y, "shares", -3, 5) == "21"
    assert levered(Y, "shares", 3, "0.01") == "63"
    assert levered(Y, "commodities", -1, "0.01") == "not_admitted"
    assert levered(Y, "shares", 4, 5) == "unknown"
    assert levered("stress.price_move", "commodities", 3, 5) == "36"
    assert levered("stress.price_window", "commodities", 3, 5) == "720"


def test_duties_are_eased_under_stress_only_for_the_paragraphs_cited():
    history = History(
        guide("""
        1 - MTA MARKET

        D - Obligations of specialists

        1. Duties on shares:

        Minimum quantity | Spread
        0.6*EMS | 2%

        2. Duties on warrants:

        Minimum quantity | Spread
        0.2*EMS | 5%

        3. In stressed market conditions they may quote halved quantities and doubled spreads, of those indicated in paragraph 1.
    """)
    )
    facts = {"role": "specialist", "stressed": True}
    assert [
        history.value(f"quoting.{name}", instrument="share", **facts) for name in ("min_quantity", "max_spread")
    ] == ["0.3", "4"]
    assert history.value("quoting.max_spread", instrument="warrant", **facts) == "5"


def test_a_chapter_for_several_markets_under_their_later_names():
    history = History(
        guide("""
        1 - EQUITY MARKETS: EURONEXT MILAN AND EURONEXT GROWTH MILAN

        A - Price variation limits

        | Y
        shares | ±9%

        Euronext Growth Milan:

        | Y
        warrants | ±27%

        2 - BOND MARKETS

        2.1 Euronext Access Milan

        A - Quantity limits

        The maximum countervalue of an order is EUR 8 million.

        2.2 EuroTLX

        A - Quantity limits

        The maximum countervalue of an order is EUR 6.000.000.
    """)
    )
    assert [history.value(Y, market=market, instrument="share") for market in ("mta", "EXGM", "miv")] == [
        "9",
        "9",
        "unknown",
    ]
    assert [history.value(Y, market=market, instrument="warrant") for market in ("aim", "mta")] == ["27", "unknown"]
    assert [history.value("order.max_value", market=market) for market in ("extramot", "eurotlx", "mta")] == [
        "8000000",
        "6000000",
        "unknown",
    ]


def test_other_segments_do_not_answer_when_no_segment_is_given():
    text = "GUIDE TO THE PARAMETERS for EuroTLX\n\nVERSION 3.1\n\nIN FORCE FROM 7 JANUARY 2030\n\n4. OTR\n\n"
    history = History(text + "Segment\tFloor\nEEQ\t11,000\nAll the other segments\t22,000\n")
    found = [
        history.value("otr.floor", market="eurotlx", **facts) for facts in ({"segment": "eeq"}, {"sector": "fsg"}, {})
    ]
    assert found == ["11000", "22000", "missing_facts"]


def test_every_term_has_its_italian_wording():
    assert [term.en for term in LEXICON.terms if not term.it] == []


@pytest.mark.parametrize(
    "chapter",
    [
        "EXTRAMOT MARKET/RULES OF THE EXTRAMOT PRO3 SEGMENT",
        "EURONEXT ACCESS MILAN MARKET/RULES OF THE EURONEXT ACCESS MILAN PRO3 SEGMENT",
        "EURONEXT ACCESS MILAN AND PROFESSIONAL SEGMENT",
    ],
)
def test_a_chapter_on_a_market_and_its_segment_covers_the_whole_market(chapter):
    history = History(guide(f"1 - {chapter}\n\nA - Quantity limits\n\nThe maximum quantity of an order is 300*EMS."))
    assert history.value("order.max_quantity", market="extramot") == "300"


@pytest.mark.parametrize("name", ["MTA", "Euronext Milan"])
def test_a_new_name_works_inside_every_phrase(name):
    body = f"1 - SEDEX MARKET\n\nA - Price variation limits\n\n | Y\nInstruments on shares traded on the {name} market | ±33%"
    history = History(guide(body))
    assert (history.value(Y, market="sedex", underlying="shares"), history.codes) == ("33", [])
