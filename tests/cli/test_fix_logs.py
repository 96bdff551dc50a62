"""Every order in a FIX log is judged, or makes the exit code 3."""

import json
from pathlib import Path

import pytest

from tests.cli.desk import check_of, results, run

# A share whose tick is 0.01 and whose orders may be priced from 1.25 to 3.75.
ISIN = "IT000000SML1"
SHARE = f"48={ISIN}|22=4"
LISTED = ["--instruments", "reference.csv"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header = "isin,market,instrument,ems,liquidity_band,static_price,symbol_index,price_decimals,quantity_decimals"
    Path("reference.csv").write_text(
        f"{header}\n{ISIN},MTAA,share,1000,b,2.5,77,4,1\nIT000000RAW1,MTAA,share,1,b,2.5,78,,"
    )


def message(kind, body):
    return f"8=FIX.4.4|9=1|35={kind}|49=DESK|52=20210426-08:00:00|{body}|10=000|"


def judged(*messages):
    return [f"{result['id']} {result['verdict']}" for result in results("\n".join(messages), *LISTED)]


@pytest.mark.parametrize(
    ("kind", "body", "expected"),
    [
        ("E", f"73=2|11=a|{SHARE}|38=1|40=2|44=2.5|11=b|{SHARE}|38=1|40=2|44=9", "a accept, b reject"),
        ("E", f"73=3|11=a|{SHARE}|38=1|40=2|44=2.5", "a invalid"),
        ("s", f"552=2|54=1|11=a|38=1|54=2|11=b|38=9000000|{SHARE}|40=2|44=2.5", "a accept, b reject"),
        ("t", f"{SHARE}|40=2|44=9|552=1|54=1|11=a|38=1", "a reject"),
        ("AB", f"11=a|555=2|602={ISIN}|623=1|602={ISIN}|623=30000|38=100|40=2|44=-0.1", "a incomplete, a reject"),
        ("AC", f"11=a|{SHARE}|38=100|40=2|44=2.5", "a incomplete"),
        ("U64", f"11=a|{SHARE}|38=100|44=2.5", "a incomplete"),
        ("D", f"11=a|{SHARE}|38=1|40=4|44=2.5|99=2.505", "a reject"),
        ("D", f"11=a|{SHARE}|38=1|40=2|44=2.5|99=0", "a accept"),
        ("D", f"11=a|{SHARE}|38=1|40=P|44=9", "a reject"),
        ("D", f"11=a|{SHARE}|38=9000000|40=5", "a reject"),
        ("D", f"11=a|{SHARE}|38=1|40=2|423=9|44=2.5", "a incomplete"),
        ("D", f"11=a|{SHARE}|38=-1|40=2|44=2.5", "a invalid"),
        ("D", f"11=a|{SHARE}|38=1|40=2|44=2.5|100=SMART|58=was 8=FIX.4.2 35=D", "a accept"),
        ("D", f"11=a|{SHARE}|38=1|40=2|44=2.5|100=XPAR", "a invalid"),
        ("D", f"11=a|{SHARE}|38=1|40=2|44=2.5|95=8|96=x|10=123", "a accept"),
        ("D", "11=a|48=77|22=8|20020=1|40=2|44=25100|38=20000000", "a accept"),
        ("D", "11=a|48=77|22=8|20020=1|40=2|44=25100|38=20000010", "a reject"),
        ("D", "11=a|48=77|22=8|20020=1|40=X|44=25000|38=1000000|1138=10", "a reject"),
        ("D", "11=a|48=77|22=8|20020=5|40=2|44=25100|38=10", "a incomplete"),
        ("D", "11=a|48=78|22=8|20020=1|40=2|44=25100|38=10", "a incomplete"),
        ("D", "11=a|48=79|22=8|20020=1|40=2|44=25100|38=10", "a incomplete"),
        ("D", "11=a|48=77|22=8|20020=1|40=2|44=2.51|38=10", "a invalid"),
    ],
)
def test_each_kind_of_order(kind, body, expected):
    assert judged(message(kind, body)) == expected.split(", ")


@pytest.mark.parametrize("cells", ["77.0,4,1", "77,4.0,1.0"])
def test_optiqs_whole_numbers_may_be_saved_with_a_zero_fraction(cells):
    listed = Path("reference.csv")
    listed.write_text(listed.read_text().replace("77,4,1", cells))
    orders = [message("D", f"11=a|48=77|22=8|20020=1|40=2|44={price}|38=10") for price in (25100, 25150)]
    assert judged(*orders) == ["a accept", "a reject"]


def test_an_order_at_the_close_meets_the_auctions_limit():
    (result,) = results(message("D", f"11=a|{SHARE}|38=1|40=1|59=7"), *LISTED)
    assert check_of(result, "order.max_auction_quantity")["outcome"] == "pass"


def test_a_resend_is_one_order_unless_its_first_sending_is_absent_or_differs():
    order = f"11=a|{SHARE}|38=1|40=2|44="
    sent = [order + "2.5", f"43=Y|{order}2.5", f"43=Y|{order}9", f"97=Y|{order.replace('=a', '=b')}2.5"]
    assert judged(*(message("D", body) for body in sent)) == ["a accept", "a reject", "b accept"]


@pytest.mark.parametrize(
    "wrap",
    [
        lambda text: text.replace("|", ","),
        lambda text: json.dumps({"time": "2021-04-26T08:00:00Z", "message": text.replace("|", "\x01")}),
        lambda text: json.dumps([{"raw": text.rstrip("|")}]),
        lambda text: f'time,raw\n2021-04-26,"{text}"',
    ],
)
def test_a_wrapped_message_is_read(wrap):
    assert judged(wrap(message("D", f"11=a|{SHARE}|38=1|40=2|44=9"))) == ["a reject"]


@pytest.mark.parametrize(
    "damaged",
    [
        f"35=D|11=b|{SHARE}|38=1|40=2|44=9|10=000|",
        message("8", "11=a") + f"35=D|11=b|{SHARE}|38=1|10=000|",
        message("8", "11=a").removesuffix("10=000|") + "35=E|73=1|11=b",
        message("D", f"11=b|{SHARE}|38=1|40=2|44=9").replace("|", " "),
    ],
)
def test_an_order_that_cannot_be_read_is_not_passed_over(damaged):
    done = run(message("D", f"11=a|{SHARE}|38=1|40=2|44=2.5") + "\n" + damaged, *LISTED)
    assert (done.exit_code, "line 2: a FIX order" in done.stdout) == (3, True)


def test_fix_as_json_keys_is_named():
    assert "a FIX message" in results('{"8": "FIX.4.4", "35": "D", "44": "9"}')[0]["error"]
