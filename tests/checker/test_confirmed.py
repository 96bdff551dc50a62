"""`confirmed` and `last_known` in checks and in the commands' text. The conformance set covers look-ups."""

import json

import pytest
from typer.testing import CliRunner

from borsa_rules import Pack
from borsa_rules.cli.app import app
from tests.checker.small_pack import DAY, amount, limit, pack_of, rule

X = "price_limit.order_static"
BEFORE, SINCE = {"valid_to": "2021-03-31"}, {"valid_from": "2021-04-01"}
SHARE = {"market": "mta", "instrument": "share", "static_price": 10}
RULES = pack_of(
    rule(X, "mta", limit("40"), {"instrument": "share"}, confirmed=True, **BEFORE),
    rule(X, "mta", "no_limit", {"instrument": "warrant"}, **BEFORE),
    rule(X, "mta", "unresolved", **SINCE),
    rule("order.max_quantity", "mta", amount("100", "pieces"), confirmed=True),
    rule("order.max_value", "mta", amount("500", "EUR")),
    rule("tick.size", "mta", amount("0.01", "price"), {"price": {"to": "10"}}, **BEFORE),
    rule("tick.size", "mta", amount("0.05", "price"), {"price": {"above": "10"}}, **BEFORE),
    rule("tick.size", "mta", "unresolved", **SINCE),
)


def test_each_check_says_whether_it_is_confirmed_and_an_own_limit_is_not():
    pack, order = Pack(RULES), SHARE | {"date": "2021-02-01", "price": 10, "quantity": 1}
    result = pack.check(order)
    assert [check["confirmed"] for check in result["checks"]] == [True, True, False, False]
    assert result["warnings"] == [] and not any("last_known" in check for check in result["checks"])
    assert pack.check(order | {"order.max_quantity": 5})["checks"][1]["confirmed"] is False


def test_prepared_instruments_keep_the_last_known_values_of_instruments_and_bands_apart():
    pack = Pack(RULES)
    for instrument, band in (("share", limit("40")), ("warrant", {"status": "no_limit"}), ("right", None)):
        facts = SHARE | {"instrument": instrument}
        prepared = pack.instrument(DAY, **facts)
        for price, step in ((10, "0.01"), (11, "0.05")):
            result = prepared.check_order(price, 1)
            assert [result["checks"][place]["last_known"] for place in (0, 3)] == [band, amount(step, "price")]
            assert result == pack.check(facts | {"date": DAY, "price": price, "quantity": 1})


@pytest.mark.parametrize(
    ("floor", "expected"),
    [
        ([], ("fail", True, None)),
        ([rule("otr.floor", "mta", amount("50", "count"), confirmed=True)], ("fail", True, None)),
        ([rule("otr.floor", "mta", amount("50", "count"))], ("fail", False, None)),
        (
            [
                rule("otr.floor", "mta", amount("50", "count"), **BEFORE),
                rule("otr.floor", "mta", "unresolved", **SINCE),
            ],
            ("skipped", False, amount("50", "count")),
        ),
    ],
)
def test_a_check_that_rests_on_two_rules_answers_for_both(floor, expected):
    pack = Pack(pack_of(rule("otr.max_ratio", "mta", amount("9", "ratio"), confirmed=True), *floor))
    check = pack.check({"kind": "otr", "date": DAY, "market": "mta", "orders": 100, "trades": 1})["checks"][0]
    assert (check["outcome"], check["confirmed"], check.get("last_known")) == expected


@pytest.mark.parametrize(
    ("command", "phrases"),
    [
        (f"lookup {X} --on 2021-02-01 --format text", ["status     confirmed"]),
        (f"lookup order.max_value --on {DAY} --format text", ["status     unconfirmed"]),
        (f"lookup {X} --on {DAY} --format text", ["unresolved (last known +/-40%): "]),
        (f"rules --on {DAY}", ["unresolved (last known +/-40%)", "100 pieces (confirmed)", "500 EUR (unconfirmed)"]),
        (f"history {X}", ["page 7; confirmed\n", "unresolved (last known ±40%)"]),
        (f"check orders.jsonl --on {DAY} --format table", ["(last known +/-40%) [", "; confirmed]", "; unconfirmed]"]),
    ],
)
def test_the_commands_say_it_in_words(command, phrases, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pack.json").write_text(json.dumps(RULES | {"gaps": []}))
    (tmp_path / "orders.jsonl").write_text('{"price": "10", "quantity": 200}\n')
    printed = CliRunner().invoke(app, [*command.split(), "market=mta", "instrument=share", "--pack", "pack.json"])
    assert [phrase for phrase in phrases if phrase not in printed.stdout] == [], printed.output
