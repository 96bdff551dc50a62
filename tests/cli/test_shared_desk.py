"""The desk's files that are kept outside the repository, against the results in their README."""

import re
import shutil
import zipfile
from collections import Counter

import pytest

import borsa_rules
from tests.cli.desk import check_of, results, rules, run

ENEL = "IT0003128367"


@pytest.fixture
def desk(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return shared / "desk"


@pytest.mark.parametrize(
    ("name", "instruments", "expected"),
    [
        ("timestamp-column.csv", "", "halt"),
        ("literal-percent.xlsx", "", "reject"),
        ("formula-never-calculated.xlsx", "", "invalid"),
        ("eurotlx.jsonl", "", "accept reject accept"),
        ("order-log-it.csv", "", "accept reject"),
        ("order-log-en.csv", "", "accept reject reject reject incomplete"),
        ("orders.fix", "", "accept reject accept"),
        ("list.log", "-2", "accept accept reject"),
        ("cross.log", "-2", "accept reject reject"),
        ("stop.log", "-2", "accept reject reject accept accept reject incomplete accept accept"),
        ("pricetype.log", "-bond", "accept incomplete"),
        ("possdup.log", "-2", "reject"),
        ("validity.log", "-3", "accept reject accept"),
        ("optiq.log", "-3", "accept reject"),
        ("degiro-en.csv", "-2", "accept accept"),
        ("ibkr.csv", "-2", "accept accept"),
    ],
)
def test_the_order_files(desk, name, instruments, expected):
    shutil.copyfile(desk / name, "orders")
    found = results(None, "--instruments", desk / f"instruments{instruments}.csv")
    assert [result["verdict"] for result in found] == expected.split()


def test_euronexts_list(desk):
    listed = ["--instruments", desk / "real/Euronext_Equities_2025-08-19.csv", "--on", "2025-08-19"]
    text = f"isin,market,price,quantity,static_price\n{ENEL},MTAA,8.6,1,8.037\n{ENEL},MTAH,8.6,1,8.037\n"
    assert [check_of(one, "price_limit.order_static")["outcome"] for one in results(text, *listed)] == ["pass", "fail"]
    assert rules(f"isin={ENEL}", "market=mta", *listed)["rules"]["price_limit.trade_static"]["missing"] == [
        "instrument"
    ]


def test_borsas_list_of_etfs(desk):
    fund = borsa_rules.load_instruments(desk / "real/borsa-etf-list-2019.xlsx")["LU0136242590"]
    assert (fund["market"], fund["instrument"]) == ("etfplus", "equity_etf")


@pytest.mark.parametrize(("day", "limit"), [("2026-03-13", "15"), ("2034-12-01", "5")])
def test_a_list_of_bonds(desk, day, limit):
    facts = ["isin=IT0005358806", "market=mot", "instrument=btp", "--instruments", desk / "real/bond-list.csv"]
    assert rules(*facts, "--on", day)["rules"]["price_limit.order_static"]["value"]["up"] == limit


def thinned(path, most):
    """Return a FIRDS delta file's XML with at most so many records for each venue, and how many records it keeps."""
    with zipfile.ZipFile(path) as archive:
        head, *records, last = archive.read(archive.namelist()[0]).split(b"<FinInstrm>")
    assert len(records) + 1 == 141_381
    venue, seen, kept = re.compile(rb"<TradgVnRltdAttrbts><Id>(\w+)"), Counter(), []
    for record in records:
        mic = venue.search(record)[1]
        seen[mic] += 1
        if seen[mic] <= most:
            kept.append(record)
    return b"<FinInstrm>".join([head, *kept, last]), len(kept) + 1


def test_firds(desk):
    """Borsa's venues have 295 records in all, so only those of other venues are left out."""
    xml, count = thinned(desk / "real/DLTINS_20210117_01of01.zip", most=300)
    with zipfile.ZipFile("firds.zip", "w") as archive:
        archive.writestr("firds.xml", xml)
    text = "isin,price,quantity\nIT0017824621,10,2\nIT0017520591,100,2\n"
    done = run(text, "--instruments", "firds.zip", "--on", "2021-01-15")
    assert f"295 read; {count - 295:,} of other venues" in done.stderr
    assert ['"actual": "11440"' in done.stdout, '"actual": "500"' in done.stdout] == [True, True]
