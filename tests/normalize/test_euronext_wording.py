"""A whole Guide in Euronext's words, in both languages, and the shapes of table that such Guides have."""

import pytest

from tests.writing import History, X, Y, Z, guida, guide, read

LIMITS = "1 - EURONEXT MILAN MARKET\n\nA - Price variation limits\n\n"
LIMITI = "1 - MERCATO EURONEXT MILAN\n\nA - Limiti di variazione dei prezzi\n\n"
STRESS = "1 - EURONEXT MILAN MARKET\n\nA - Stressed market conditions\n\n"
SITUAZIONI = "1 - MERCATO EURONEXT MILAN\n\nA - Condizioni di stress di mercato\n\n"
DUTIES = "1 - SEDEX MARKET\n\nA - Obligations of liquidity providers\n\n"
OBBLIGHI = "1 - MERCATO SEDEX\n\nA - Obblighi dei liquidity provider\n\n"
BONDS = "1 - MOT MARKET\n\nA - Price variation limits\n\n"
DERIVATIVES = "1 - IDEM MARKET\n\nA - Price variation limits\n\n"
SPREAD = "quoting.max_spread"
PROVIDER = {"market": "sedex", "role": "liquidity_provider"}
WARRANT = {"instrument": "warrant"}
NOTED = LIMITS + "1. For warrants¹:\n\n | X | Y | Z\nEuronext Milan | ±70% | ±21% | ±9%\n\n"

# Each has a Guide, and the answers that it gives: a parameter, the facts, and the value.
READ = {
    "collars": (
        guide(LIMITS + " | Order price control | Static collar | Dynamic collar\nWarrants | ±70% | ±21% | ±9%"),
        [(X, WARRANT, "70"), (Y, WARRANT, "21"), (Z, WARRANT, "9")],
    ),
    "collar": (
        guida(LIMITI + " | Controllo sul prezzo degli ordini | Collar statico\nWarrant | ±70% | ±21%"),
        [(X, WARRANT, "70"), (Y, WARRANT, "21")],
    ),
    "a static collar under words on orders": (
        guide(LIMITS + "1. Orders outside the collars are rejected:\n\n | Static collar\nWarrants | ±21%"),
        [(Y, WARRANT, "21"), (X, WARRANT, "unknown")],
    ),
    "an order is no proposal": (
        guida(
            "1 - MERCATO MOT\n\nA - Limiti di quantità\n\n1. Nessuna proposta di negoziazione può superare 350*EMS di quantità."
        ),
        [("order.max_quantity", {"market": "mot"}, "350")],
    ),
    "volume above or below": (
        guide(STRESS + " | Traded countervalue\nWarrants | > 4.5 or < 0.2 times"),
        [("stress.volume_above", WARRANT, "4.5"), ("stress.volume_below", WARRANT, "0.2")],
    ),
    "controvalore sopra o sotto": (
        guida(SITUAZIONI + " | Controvalore scambiato\nWarrant | superiore a 4,5 volte o inferiore a 0,2 volte"),
        [("stress.volume_above", WARRANT, "4.5"), ("stress.volume_below", WARRANT, "0.2")],
    ),
    "a reservation": (
        guide(STRESS + "1. Stressed market conditions apply for 7 minutes after a reservation ends."),
        [("stress.duration", {}, "420")],
    ),
    "two conditions after one when": (
        guide(
            STRESS + "1. They may be declared when the average price moves by more than 9% and the traded "
            "countervalue exceeds 6 times the average."
        ),
        [("stress.price_move", {}, "9"), ("stress.volume_above", {}, "6")],
    ),
    "a market making scheme": (
        guida("1 - MERCATO MOT\n\nA - Schemi di market making\n\n | Quantità minima\nSpecialisti | 3*EMS"),
        [("quoting.min_quantity", {"market": "mot", "role": "specialist"}, "3")],
    ),
    "days in brackets": (
        guide(BONDS + "Residual life (days) | Y\n0 - 90 | 1%\n91 and over | 2%"),
        [(Y, {"market": "mot", "residual_days": 91}, "2")],
    ),
    "years in brackets": (
        guide(BONDS + "Residual life (years) | Y\nUp to 2 | 1%\nOver 2 | 2%"),
        [(Y, {"market": "mot", "residual_days": 730}, "1"), (Y, {"market": "mot", "residual_days": 731}, "2")],
    ),
    "spreads that stress doubles": (
        guide(
            DUTIES + "1. These maximum spreads apply, which are doubled in stressed market conditions:\n\n"
            "Reference price | Maximum spread\nUp to 2 | 11%\nAbove 2 | 6%"
        ),
        [
            (SPREAD, PROVIDER | {"reference_price": 1}, "11"),
            (SPREAD, PROVIDER | {"reference_price": 1, "stressed": True}, "22"),
        ],
    ),
    "sottostante chiuso": (
        guida(OBBLIGHI + " | Spread massimo | Spread massimo a mercato del sottostante chiuso\nCertificati | 4% | 7%"),
        [(SPREAD, PROVIDER | {"instrument": "investment_a", "underlying_closed": True}, "7")],
    ),
    "a second header below a row of values": (
        guide(
            DUTIES + " | Covered warrants | Certificates\nMinimum countervalue (EUR) | 900 | 700\n"
            "Reference price | Maximum spread | \nUp to 2 | 11% | 12%\nAbove 2 | 6% | 7%"
        ),
        [
            ("quoting.min_value", PROVIDER | {"instrument": "investment_a"}, "700"),
            (SPREAD, PROVIDER | {"instrument": "investment_a", "reference_price": 3}, "7"),
        ],
    ),
    "columns of expiries": (
        guide(
            "1 - IDEM MARKET\n\nA - Quoting obligations\n\n1. Maximum spread in index points for index options:\n\n"
            "Bid price | Expiries up to 6 months | Expiries over 6 months\n1 - 300 | 35 | 65\nAbove 300 | 55 | 95"
        ),
        [(SPREAD, {"market": "idem", "instrument": "index_option", "bid_price": 9, "days_to_expiry": 200}, "65")],
    ),
    "signed pairs by moneyness": (
        guide(
            DERIVATIVES + "1. Upper and lower limits for stock options:\n\n"
            "Strike | Static collar\nAny OTM | +450 / -85\nATM | +210 / -75\nAny ITM | +95 / -65"
        ),
        [
            (Y, {"market": "idem", "instrument": "stock_option", "strike_offset": offset}, value)
            for offset, value in ((-2, "450/85"), (0, "210/75"), (3, "95/65"))
        ],
    ),
    "sizes under a title on limits": (
        guide(
            "1 - IDEM MARKET\n\nA - Limits to the quantity of orders\n\n"
            " | | Negotiated transactions\nStock futures | Quantity (lots) | 7,000"
        ),
        [("negotiated.max_quantity", {"market": "idem", "instrument": "stock_future"}, "7000")],
    ),
    "a rate for a role": (
        guide(
            "1 - TECHNICAL LIMITS\n\nRole | Number of instruments supported | Messages per second\n"
            "Specialist, MOT | any | 35\nSpecialist, ETFplus | 1 - 40 | 45"
        ),
        [
            ("throughput.granted_tps", {"market": "mot", "role": "specialist"}, "35"),
            ("throughput.max_tps", {"market": "mot"}, "unknown"),
        ],
    ),
    "either basis": (
        guide(
            "1 - MOT MARKET\n\nA - Negotiated transactions\n\n"
            " | Maximum deviation\nNon-liquid instruments and large in scale | 3%"
        ),
        [
            ("negotiated.max_deviation", {"market": "mot", "basis": name}, "3")
            for name in ("illiquid", "large_in_scale")
        ],
    ),
    "two leverages, and none between": (
        guide(LIMITS + "Leverage | Y\n3 and 5 | ±21%"),
        [(Y, {"leverage": factor}, value) for factor, value in ((3, "21"), (-5, "21"), (4, "unknown"))],
    ),
    "a footnote that doubles": (
        guide(NOTED + "¹ If the reference price is 0.2 or less, Y and Z are doubled."),
        [
            (parameter, WARRANT | {"reference_price": price}, value)
            for parameter, price, value in ((X, "0.2", "70"), (Y, "0.2", "42"), (Z, "0.1", "18"), (Y, "0.3", "21"))
        ],
    ),
    "una nota che raddoppia": (
        guida(
            LIMITI + "1. Per i warrant¹:\n\n | Y\nEuronext Milan | ±21%\n\n"
            "¹ Se il prezzo di riferimento è pari o inferiore a 0,2 euro, il collar statico è raddoppiato."
        ),
        [(Y, WARRANT | {"reference_price": "0.1"}, "42")],
    ),
    "a footnote that explains": (guide(NOTED + "¹ Warrants are listed on the website."), [(Y, WARRANT, "21")]),
}

DOUBTED = {
    "a factor with no condition": NOTED + "¹ Y and Z are doubled.",
    "a factor under an unknown condition": NOTED + "¹ On rainy days, Y and Z are doubled.",
    "a multiple": NOTED + "¹ The limits are 4 times as wide at first.",
    "a change with no figure": NOTED + "¹ The collars are widened for new issues.",
    "an exception": NOTED + "¹ Except for SPACs.",
    "a note on a sentence": LIMITS
    + "1. For warrants Y is ±21%¹.\n\nB - Other matters\n\n¹ Y is doubled for new issues.",
    "a note whose mark is lost": LIMITS + " | Y\nWarrants | ±21%\n\n¹ Y is doubled for new issues.",
    "a factor in a paragraph": LIMITS + " | Y\nWarrants | ±21%\n\n2. For new issues Y is doubled.",
    "two markets over one table": (
        "1 - MTA AND MIV MARKETS\n\nA - Price variation limits\n\n"
        "1. These limits apply on MTA. MIV has its rules.\n\n | Y\nWarrants | ±21%"
    ),
}


@pytest.mark.parametrize("name", READ)
def test_it_is_read_with_no_doubt(name):
    text, answers = READ[name]
    history = History(text)
    assert history.codes == []
    assert [history.value(parameter, **facts) for parameter, facts, _ in answers] == [value for *_, value in answers]


@pytest.mark.parametrize("name", DOUBTED)
def test_it_withholds_its_section(name):
    assert History(guide(DOUBTED[name])).value(Y, **WARRANT) == "unresolved"


@pytest.mark.parametrize(
    "body",
    [
        DERIVATIVES + " | Y\nATM | ±21%",
        DERIVATIVES + " | Y\nFTSE MIB options and futures | ±21%",
        DUTIES + "1. In stressed market conditions spreads are doubled as follows:\n\n | Spread\nCertificates | 21%",
        DUTIES + "Bid price | Residual life\n1 - 300 | 21",
        DUTIES.replace("Obligations of liquidity providers", "Quoting obligations")
        + "1. They shall quote with a maximum spread of 21%.",
    ],
)
def test_a_figure_that_could_be_read_two_ways_is_a_doubt(body):
    assert any("21" in doubt.source.printed for doubt in read(guide(body)).doubts)


@pytest.mark.parametrize(("header", "currency"), [("Minimum countervalue", "GBP"), ("Minimum value (EUR)", "EUR")])
def test_an_amount_is_in_each_currency_of_its_row_unless_its_header_names_one(header, currency):
    history = History(guide(f"{DUTIES}Trading currency | {header}\nGBP, USD | 1,700"))
    value = history.answer("quoting.min_value", **PROVIDER, currency="GBP")["value"]
    assert (value["amount"], value["currency"]) == ("1700", currency)


CONTENTS = "CONTENTS\n\n1 - MTA MARKET.....\t3\n2 - MOT MARKET.....\t5\n3 - TECHNICAL LIMITS AND OTR.....\t8\n\n"
FIRST = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nWarrants | ±21%\n\n"
LAST = (
    "3 - TECHNICAL LIMITS AND OTR\n\nA - Technical limits for order entry\n\n"
    "1. On MTA the limit is 35 messages per second for a standard access."
)


def test_a_guide_that_is_cut_short_names_the_chapters_that_it_lacks():
    findings = read(guide(CONTENTS + FIRST)).findings
    (finding,) = [each for each in findings if each.code == "incomplete_guide"]
    assert finding.message.endswith("list: “2 - MOT MARKET”, “3 - TECHNICAL LIMITS AND OTR”.")


def test_a_last_chapter_on_no_market_holds_its_lettered_parts():
    record = read(guide(CONTENTS + FIRST + LAST))
    assert record.findings == []
    assert record.statements[-1].sources[0].section == "3.A"


def test_a_title_in_capitals_that_counts_on_from_a_paragraph_is_no_chapter():
    body = "6. MOT MARKET\n\nA - Technical limits\n\n1. Limits are in the files.\n\n2. OTR\n\n | Maximum OTR\nMembers | 900"
    record = read(guide(body))
    assert {statement.sources[0].section for statement in record.statements} == {"6.A"}


def test_a_numbered_sentence_about_a_table_is_no_caption():
    body = "1. Table 1 applies to all instruments except warrants.\n\nTable 1\n\n | Y\nEuronext Milan | ±21%"
    history = History(guide(LIMITS + body))
    assert (history.value(Y, instrument="right"), history.value(Y, **WARRANT)) == ("21", "unknown")


def test_they_are_the_role_that_the_heading_names():
    history = History(guide(DUTIES + "1. They shall quote with a maximum spread of 21%."))
    assert history.value("quoting.max_spread", market="sedex", role="liquidity_provider") == "21"


def test_a_note_that_explains_a_mark_is_no_doubt():
    table = "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y¹\nwarrants | ±21%\nrights | n.a."
    assert read(guide(table + "\n\n¹ N.a.: not set, not admitted")).doubts == []
