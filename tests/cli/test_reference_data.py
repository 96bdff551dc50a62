"""Reference data in the shapes that Euronext, Borsa Italiana and ESMA publish, and brokers' exports."""

import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font

import borsa_rules
from borsa_rules import QueryError, load_instruments
from borsa_rules.orders.cfi import cfi_facts
from tests.cli.desk import DAY, command, results, rules, run, verdicts

ALFA, BETA, GAMMA = "IT000000ALF1", "IT000000BET2", "IT000000GAM3"
ANY_SHARE = "ftse_mib_share|share"
EURONEXT = f"""\ufeffName;ISIN;Symbol;Market;Currency;"last Price";Volume
"European Equities"
"26 Apr 2021"
"Figures are those of the last session."
FJORD;NO000000FJO1;FJO;"Oslo Børs";NOK;133,10;1.500
ALFA;{ALFA};2ALF;"Trading After Hours";EUR;-;-
ALFA;{ALFA};ALF;"Euronext Milan";EUR;10,00;1.500
"W BETA 21-24";{BETA};WBET24;"Euronext Growth Milan";EUR;0,10;7
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(*texts):
    """The arguments that name some files of reference data."""
    for number, text in enumerate(texts):
        Path(f"{number}.csv").write_text(text, "utf-8")
    return [argument for number in range(len(texts)) for argument in ("--instruments", f"{number}.csv")]


def loaded(*texts):
    return load_instruments(saved(*texts)[1::2])


def test_euronexts_list_has_several_venues_and_holds_warrants():
    text = "".join(f"{ALFA},{market},10.7,1\n" for market in ("MTAA", "MTAH", "", "ETLX"))
    done = run(
        "isin,market,price,quantity\n" + text, *saved(EURONEXT), "static_price=10", "ems=100", "--on", DAY, output="csv"
    )
    assert [line.split(",")[3] for line in done.stdout.splitlines()[1:3]] == ["accept", "reject"]
    assert "open: the verdict depends on market" in done.stdout.splitlines()[3]
    assert "3 read; 1 of other venues passed over (Oslo Børs)" in done.stderr
    assert loaded(EURONEXT)[BETA]["instrument"] == "warrant"


@pytest.mark.parametrize(
    ("reference", "arguments", "verdict"),
    [
        ([EURONEXT], [], "incomplete"),
        ([EURONEXT], ["instrument=share"], "accept"),
        ([EURONEXT, f"isin,instrument\n{ALFA},ftse_mib_share"], ["instrument=share"], "halt"),
        ([f"isin,instrument\n{ALFA},ftse_mib_share", EURONEXT], [], "halt"),
        ([f"isin,instrument\n{ALFA},share"], [], "accept"),
        ([f"ISIN,Instrument Type\n{ALFA},share"], [], "incomplete"),
        ([f"ISIN,Instrument Type\n{ALFA},share\n{BETA},ftse_mib_share"], [], "accept"),
        ([f"ISIN,instrument\n{ALFA},Azione"], [], "incomplete"),
        ([f"ISIN,CFI\n{ALFA},ESVUFR"], [], "incomplete"),
        ([f"ISIN,CFI,FTSE MIB\n{ALFA},ESVUFR,yes"], [], "halt"),
    ],
)
def test_a_share_is_in_the_ftse_mib_or_not_only_if_something_says_so(reference, arguments, verdict):
    trade = f"kind,isin,market,price,static_price,dynamic_price\ntrade,{ALFA},mta,10.7,10,10.7\n"
    assert verdicts(trade, *saved(*reference), *arguments, "--on", DAY) == [verdict]


def test_files_merge_by_isin_and_venue_and_the_later_wins():
    first = f"isin,market,ems,lot_size\n{ALFA},Euronext Milan,100,1\n{ALFA},MTAH,50,1"
    venues = loaded(first, f"isin,market,ems\n{ALFA},MTAA,200")[ALFA]["venues"]
    assert [(venue["market"], venue["ems"]) for venue in venues] == [("mtaa", "200"), ("mtah", "50")]


def test_another_venues_size_is_not_borrowed():
    listed = saved(f"isin,market,instrument,ems\n{ALFA},MTAA,share,100")
    (result,) = results(f"isin,market,price,quantity,static_price\n{ALFA},EXGM,10,1,10", *listed, "--on", DAY)
    assert [check["missing"] for check in result["checks"][:2] if "missing" in check] == [["ems"]]


@pytest.mark.parametrize(
    ("header", "cells", "kept", "fault"),
    [
        ("ems", "lots", {"market": "mta"}, "line 2, column 'ems': ems: 'lots' is not a finite number"),
        ("segment", "Blue chip", {"market": "mta", "ems": "5"}, "column 'segment': unknown segment"),
        ("emss", "7", {"market": "mta", "ems": "5"}, "did you mean 'ems'"),
        ("ems,EMS", "7,8", {"market": "mta", "ems": "5"}, "two columns give"),
        ("order.max_value", "much", None, "line 2: order.max_value: .*the row is left out"),
        ("currency", "euros!", None, "line 2: currency: .*the row is left out"),
        ("ems", "7,8", None, "line 2: it has 4 cells"),
    ],
)
def test_a_fault_costs_only_itself_and_leaves_no_older_value(header, cells, kept, fault):
    later = f"isin,market,{header}\n{ALFA},mta,{cells}\n{BETA},mta{',' * (header.count(',') + 1)}"
    with pytest.warns(UserWarning, match=fault):
        found = loaded(f"isin,market,ems\n{ALFA},mta,5", later)
    assert (found.get(ALFA), found[BETA]) == (kept, {"market": "mta"})


@pytest.mark.parametrize(("day", "verdict"), [(DAY, "accept"), ("2030-01-02", "reject")])
def test_a_list_of_bonds_with_no_header_over_its_isins(day, verdict):
    listed = saved(f",Prezzo ufficiale,Scadenza\n{ALFA},98.5,13/03/2030\n")
    order = f"isin,price,quantity\n{ALFA},108,1000"
    assert verdicts(order, *listed, "market=mot", "instrument=BTP", "static_price=100", "ems=1000", "--on", day) == [
        verdict
    ]


def test_borsas_list_of_funds_with_its_heavy_styles():
    book = openpyxl.Workbook()
    sheet = book.active
    for row in [[], ["Funds"], ["N.", "ISIN", "Area Benchmark", "Strumento", "price_limit.order_static"]]:
        sheet.append(row)
    sheet.append([1, ALFA, "AZIONARIO MONDO", "ETF", 0.05])
    sheet["E4"].number_format = "0.0%"
    sheet.append([2, BETA, "LEVERAGED LONG", "ETF STRUTTURATI"])
    sheet.append([3, GAMMA, "METALLI PREZIOSI", "ETC"])
    for number in range(2000):
        sheet.cell(10 + number, 1).font = Font(name=f"Face {number}")
    book.save("funds.xlsx")
    found = load_instruments("funds.xlsx")
    assert [found[isin]["instrument"] for isin in (ALFA, BETA, GAMMA)] == [
        "equity_etf",
        "bond_etf|equity_etf",
        "etc_etn",
    ]
    assert [found[ALFA][key] for key in ("market", "leverage", "price_limit.order_static")] == ["etfplus", "1", "5.00%"]
    assert "leverage" not in found[BETA]


def record(isin, cfi, mic, name="", more="", ended=""):
    general = f"<Id>{isin}</Id><FullNm>{name}</FullNm><ClssfctnTp>{cfi}</ClssfctnTp><NtnlCcy>USD</NtnlCcy>"
    last = ended and f"<TermntnDt>{ended}T17:30:00Z</TermntnDt>"
    return f"<FinInstrmGnlAttrbts>{general}</FinInstrmGnlAttrbts><TradgVnRltdAttrbts><Id>{mic}</Id>{last}</TradgVnRltdAttrbts>{more}"


def derivative(multiplier, expiry="2021-06-18"):
    return f"<DerivInstrmAttrbts><XpryDt>{expiry}</XpryDt><PricMltplr>{multiplier}</PricMltplr></DerivInstrmAttrbts>"


def firds(path, *records, kind=None):
    """A full file, or a delta file whose records are all of one kind."""
    report = "FinInstrmRptgRefDataDltaRpt" if kind else "FinInstrmRptgRefDataRpt"
    body = "".join(
        f"<FinInstrm><{kind}>{one}</{kind}></FinInstrm>" if kind else f"<RefData>{one}</RefData>" for one in records
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        document = f'<Document xmlns="urn:example"><{report}><RptHdr/>{body}</{report}></Document>'
        archive.writestr("data.xml", f"<BizData><Pyld>{document}</Pyld></BizData>")
    return path


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (record(ALFA, "ESVUFR", "MTAA"), {"instrument": ANY_SHARE, "currency": None}),
        (record(ALFA, "FFSCSX", "XDMI", more=derivative(572)), {"instrument": "stock_future", "multiplier": "572"}),
        (
            record(ALFA, "OCEICS", "XDMI", more=derivative(1)),
            {"instrument": "index_option", "multiplier": None, "weekly": False},
        ),
        (record(ALFA, "OPASPS", "XDMI", more=derivative(100, "2021-06-11")), {"style": "american", "weekly": True}),
        (record(ALFA, "FFICSX", "XDMI", "FTSE MIB MINI FUTURE JUNE 2021"), {"instrument": "ftse_mib_mini_future"}),
        (record(ALFA, "RWICCE", "SEDX", more=derivative("0.001")), {"multiplier": None, "maturity": "2021-06-18"}),
        (record(ALFA, "DBFTFB", "MOTX"), {"instrument": "government_bond|other_bond", "currency": "USD"}),
    ],
)
def test_a_record_of_firds(written, expected):
    found = load_instruments(firds("full.zip", record(BETA, "ESVUFR", "XPAR"), written))
    assert (list(found), {key: found[ALFA].get(key) for key in expected}) == ([ALFA], expected)


def test_delta_files_end_renew_and_cancel_instruments():
    shares = [record(isin, "ESVUFR", "MTAA") for isin in (ALFA, BETA, GAMMA)]
    ended = [record(isin, "ESVUFR", "MTAA", ended="2021-04-23") for isin in (ALFA, BETA)]
    files = [firds("0.zip", *shares), firds("1.zip", *ended, kind="TermntdRcrd")]
    files += [firds("2.zip", shares[1], kind="ModfdRcrd"), firds("3.zip", shares[2], kind="CancRcrd")]
    listed, pack = load_instruments(files), borsa_rules.load()
    order = {"date": DAY, "price": 10, "quantity": 1, "static_price": 10, "ems": 1}
    found = [pack.check(order | {"isin": isin}, instruments=listed) for isin in (ALFA, BETA, GAMMA)]
    assert [result["warnings"][0].partition(":")[0] for result in found] == ["ended", "no_tick", "unlisted"]


def test_firds_is_not_held_whole():
    pack, path = borsa_rules.load(), firds("large.zip", *[record(BETA, "ESVUFR", "XPAR", "x" * 2000)] * 5000)
    load_instruments(firds("small.zip"), pack)
    tracemalloc.start()
    load_instruments(path, pack)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < zipfile.ZipFile(path).infolist()[0].file_size / 5


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"<a><FinInstrmRptgRefDataRpt><RefData>", "cut short"), (b"<html></html>", "not a FIRDS file")],
)
def test_xml_that_cannot_be_used_is_refused(content, cause):
    Path("data.xml").write_bytes(content)
    with pytest.raises(QueryError, match=f"data.xml: .*{cause}"):
        load_instruments("data.xml")


@pytest.mark.parametrize(
    ("code", "market", "kinds"),
    [("ceogbs", "etfplus", "bond_etf"), ("DMMXXB", "etfplus", "etc_etn"), ("CICGEU", "miv", "closed_end_fund")],
)
def test_the_kind_from_a_cfi_code(code, market, kinds):
    assert (cfi_facts(code, market)["instrument"], cfi_facts("share", market)) == (kinds, None)


def test_the_summary_says_what_would_decide_the_most_rows():
    rows = "mta,share,10,\n" * 3 + "mta,share,,\n" + "extramot,other_bond,10,5\n"
    done = run("market,instrument,static_price,ems\n" + rows, "price=10", "quantity=1", "--on", DAY)
    assert done.stderr.count("to decide") == 1
    assert "to decide 4 of 5 incomplete rows, add: ems, static_price" in done.stderr


@pytest.mark.parametrize(
    ("header", "cells", "verdict"),
    [
        ("Quantity", "-1.000", "accept"),
        ("Quantity", "-3.000.000", "reject"),
        ("Quantity", "(1.000)", "accept"),
        ("quantity;Side", "-5;SELL", "accept"),
        ("Quantity;Side", "-5;BUY", "invalid"),
        ("quantity", "-5", "invalid"),
    ],
)
def test_a_negative_quantity_in_a_brokers_export_is_a_sale(header, cells, verdict):
    share = ["market=mta", "instrument=share", "static_price=2.5", "ems=1000", "--on", DAY]
    assert verdicts(f"price;{header}\n2,5;{cells}\n", *share) == [verdict]


def test_merged_cells_reach_every_row_that_they_cover():
    book = openpyxl.Workbook()
    rows = [["Date", "EMS", "Order"], [None, None, "Price", "Quantity"], [DAY, 1, 2.5, 1], [None, None, 2.5, 2001]]
    for row in rows:
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2", "C1:D1", "A3:A4", "B3:B4"):
        book.active.merge_cells(cells)
    book.save("orders")
    found = results(None, "market=mta", "instrument=share", "static_price=2.5")
    assert [(result["date"], result["verdict"]) for result in found] == [(DAY, "accept"), (DAY, "reject")]


def test_rules_leads_with_the_orders_limits_and_lists_what_is_not_held():
    lines = command("rules", "market=mot", "instrument=btp", "maturity=2030-03-01", "--on", DAY).stdout.splitlines()
    assert [" ".join(line.split()).partition(" (conf")[0] for line in lines[2:5]] == [
        "tick.size (tick) not held",
        "order.max_quantity (largest quantity) 500 x EMS",
        "order.max_value (largest value) 15,000,000 EUR",
    ]
    assert rules("instrument=FIB", "--on", DAY)["multiplier"] == "5"
    assert command("rules", "market=mot", "--on", DAY, "--require", "tick").exit_code == 3


def test_rules_takes_the_options_of_check_and_shows_each_value_of_an_open_fact():
    listed = [*saved(f"Code;Kind;Venue\n{ALFA};equity;MTAA"), "--column", "Code=isin", "--column", "Kind=instrument"]
    shown = command("rules", f"isin={ALFA}", *listed, "--on", DAY).stdout
    assert "+/-5% (confirmed) if ftse_mib_share; +/-10% (confirmed) if share" in shown


def test_no_duty_is_not_called_no_limit():
    facts = ["market=idem", "instrument=ftse_mib_future", "role=primary_market_maker", "expiry_rank=4", "--on", DAY]
    assert "no duty applies" in command("rules", *facts).stdout
    assert "no duty applies" in command("lookup", "quoting.max_spread", *facts, "--format", "text").stdout
