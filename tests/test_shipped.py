"""The history that ships. Each expected value was read in Borsa's documents."""

import json
import os
import subprocess
import sys
from collections import Counter
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

import borsa_rules
from borsa_rules.checker import Pack
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.pipeline.assembly import assemble
from borsa_rules.pipeline.draft import draft
from borsa_rules.pipeline.input_paths import SHIPPED
from borsa_rules.pipeline.library import load_records
from borsa_rules.pipeline.options import BuildOptions
from borsa_rules.pipeline.settings import Settings
from borsa_rules.pipeline.shipped import shipped_changesets
from tests.writing import Y, Z, approved, entry, shown

FUTURES = {"market": "idem", "instrument": "ftse_mib_future", "role": "primary_market_maker"}
WEEKLY = {"market": "idem", "instrument": "index_option", "weekly": True}
DIVIDENDS = {"market": "idem", "instrument": "index_dividend_future", "role": "mifid2_market_maker"}
POWER = {"market": "idem", "instrument": "power_future_monthly"}
STRESSED = {"market": "mta", "instrument": "share", "stressed": True}
PACK = borsa_rules.load()


@pytest.fixture(scope="module")
def assembly():
    corrections = Settings.load([]).corrections
    accepted = {one.finding: one for one in corrections.acceptance}
    records = load_records(SHIPPED / "records")
    changesets = list(shipped_changesets(SHIPPED, records))
    return assemble(records, accepted, rulings=corrections.ruling, changesets=changesets)


def test_every_rule_is_confirmed_and_only_by_models():
    pack = json.loads((SHIPPED / "pack.json").read_bytes())
    assert [rule for rule in pack["rules"] if not rule.get("confirmed")] == []
    assert {name for one in pack["documents"] for name in one["approved_by"]} == {"model-labelled"}


@pytest.mark.parametrize("path", sorted(SHIPPED.glob("changesets/*.json")), ids=lambda path: path.stem)
def test_each_changeset_passes_the_checks_of_a_users_and_quotes_only_a_few_words(path):
    file = ChangesetFile.parse(path.read_text("utf-8"), path.name)
    assert file.document == path.stem
    assert max(len((change.quote or "").split()) for change in file.changes) <= 8


def test_it_builds_with_no_open_finding_and_only_the_share_of_bulk_quotes_left_over(assembly):
    assert assembly.open_findings == []
    # A market maker's bulk quotes are a share of its own instruments, which no parameter can hold.
    left = {(one.document, one.place.line) for record in assembly.records for one in record.coverage.leftovers}
    assert left <= {("notice-18956-2016", line) for line in (29, 401, 419, 807)}


def test_the_values_that_differ_after_their_move_to_the_guide_are_reported(assembly):
    found = [finding for finding in assembly.findings if finding.code in ("move_mismatch", "implausible_jump")]
    assert sorted(finding.message.partition(":")[0] for finding in found) == [
        "ExtraMOT price_limit",
        "SeDeX price_limit",
        "SeDeX quoting",
    ]


def test_it_holds_the_five_documents_and_no_specimen(assembly):
    names = ["notice-14969-2010", "notice-18956-2016", "notice-6764-2021", "eurotlx-guide-2.9", "guide-59"]
    assert [document["id"] for document in assembly.pack["documents"]] == names


@pytest.mark.parametrize("market", ["aim", "bit_eq_mtf"])
def test_the_tick_table_is_that_of_the_eu_regulation(market):
    series = [Decimal(digit).scaleb(power) for power in range(-4, 6) for digit in (1, 2, 5)]
    lowest_prices = [Decimal("0.01"), *series[9:27]]
    for row, price in enumerate(lowest_prices):
        for band, name in enumerate("abcdef"):
            answer = PACK.lookup(
                "tick.size", on="2021-05-03", market=market, instrument="share", price=price, liquidity_band=name
            )
            assert Decimal(answer["value"]["amount"]) == series[max(0, row + 2 - band)]


@pytest.mark.parametrize(
    ("parameter", "facts", "value"),
    [
        ("error_trade.max_deviation", {"market": "aim", "instrument": "share"}, "5"),
        ("error_trade.max_deviation", {"market": "aim", "instrument": "warrant"}, "10"),
        ("error_trade.max_deviation", {"market": "aim", "instrument": "warrant", "phase": "pre_auction"}, "30"),
        ("error_trade.min_fee", {"market": "sedex", "multiple_orders": True}, "1000"),
        ("quoting.min_nominal", {"market": "eurotlx", "sector": "fscf", "role": "liquidity_provider"}, "50000"),
        ("quoting.min_value", {"market": "etfplus", "role": "advanced_liquidity_provider", "stressed": True}, "5000"),
        ("rfq.min_value", {"market": "eurotlx", "segment": "dce"}, "200000"),
        ("cpi.max_quantity", {"market": "idem", "instrument": "index_option"}, "5000"),
        ("negotiated.min_quantity", {"market": "idem", "instrument": "durum_wheat_future"}, "1"),
        ("order.max_validity", {"market": "sedex"}, "1"),
        ("stress.duration", {"market": "mot"}, "300"),
        (Z, {"market": "aim", "instrument": "share", "phase": "volatility_auction"}, "no_limit"),
        ("cpi.max_value", {"market": "idem", "instrument": "stock_future"}, "not_admitted"),
        ("rfq.tick", {"market": "eurotlx", "segment": "eeq"}, "not_admitted"),
        ("quoting.max_spread", {**FUTURES, "expiry_rank": 2}, "30"),
        ("quoting.max_spread", {**FUTURES, "expiry_rank": 3}, "no_limit"),
        ("quoting.max_spread", {**FUTURES, "role": "extended_market_maker", "expiry_rank": 3}, "no_limit"),
        ("quoting.max_spread", FUTURES, "30"),
        ("error_trade.time_window", {"market": "extramot"}, "60"),
        ("error_trade.time_window", {"market": "extramot", "multiple_orders": False}, "no_limit"),
        ("negotiated.max_deviation", {"market": "sedex", "empty_book": True}, "not_admitted"),
        ("stress.duration", {"market": "sedex", "underlying": "shares", "underlying_abroad": True}, "unknown"),
        (Y, {"market": "eurotlx", "instrument": "certificate", "reference_price": "0.01"}, "90"),
        (Y, {**WEEKLY, "expiry_rank": 2, "days_to_expiry": 9, "strike_offset": 0}, "100/80"),
        ("quoting.min_quantity", {**DIVIDENDS, "expiry_rank": 2}, "30"),
        ("quoting.min_quantity", {**DIVIDENDS, "expiry_rank": 4}, "no_limit"),
        ("quoting.min_quantity", {**POWER, "load": "peakload", "role": "liquidity_provider"}, "10"),
        ("quoting.min_value", {"market": "eurotlx", "instrument": "certificate", "role": "specialist"}, "5000"),
        ("quoting.max_spread", {**STRESSED, "role": "mifid2_market_maker"}, "6"),
        ("quoting.max_spread", {**STRESSED, "role": "mifid2_market_maker", "stress_relief": False}, "3"),
        ("quoting.max_spread", {**STRESSED, "role": "specialist", "stress_relief": False}, "6"),
        (Z, {"market": "extramot", "residual_days": 100, "phase": "closing_auction"}, "no_limit"),
        (Y, {"market": "tah", "instrument": "share"}, "unknown"),
    ],
)
def test_values_that_are_easily_misread(parameter, facts, value):
    assert shown(PACK.lookup(parameter, on="2021-05-03", **facts)) == value


def test_sections_are_cited_as_the_documents_number_them(assembly):
    cited = {(found["document"], found.get("section")) for rule in assembly.pack["rules"] for found in rule["sources"]}
    assert {("eurotlx-guide-2.9", "2"), ("eurotlx-guide-2.9", "11.2"), ("guide-59", "4.D, D.3 (ii)")} <= cited
    assert not [section for name, section in cited if name == "eurotlx-guide-2.9" and f"{section}".startswith("1.")]


def test_a_minimum_in_dollars_is_given_in_dollars():
    facts = {"market": "eurotlx", "sector": "fscf", "role": "liquidity_provider", "currency": "USD"}
    value = PACK.lookup("quoting.min_nominal", on="2021-05-03", **facts)["value"]
    assert (value["amount"], value["currency"]) == ("50000", "USD")


@pytest.mark.parametrize(("quantity", "outcome"), [(600, "fail"), (601, "pass")])
def test_a_negotiated_trade_on_sedex_must_be_of_more_than_the_minimum(quantity, outcome):
    row = {"kind": "negotiated", "date": "2021-05-03", "market": "sedex", "price": "100", "quantity": quantity}
    checks = PACK.check(row | {"instrument": "investment_a", "basis": "large_in_scale"})["checks"]
    assert {check["parameter"]: check["outcome"] for check in checks}["negotiated.min_value"] == outcome


def test_the_net_difference_over_one_day_is_that_days_changes():
    """On this day values both move to the Guide and change, and a change must not pass for a move."""
    history = PackHistory(json.loads((SHIPPED / "pack.json").read_bytes()))
    day = date(2021, 3, 22)
    net = history.between(date(2021, 3, 21), day)
    assert Counter(one.kind for one in net) == Counter(one.kind for one in history.changes() if one.effective == day)


def test_two_builds_give_the_same_bytes_whatever_the_hash_seed(tmp_path):
    # The expectation suite is slow to import, and finds nothing here.
    script = (
        "import sys, pathlib; from borsa_rules.pipeline.build import build; from borsa_rules.pipeline.options import BuildOptions;"
        "build([], BuildOptions(pathlib.Path(sys.argv[1])), suite=lambda job: lambda: [{}] * len(job['expectations']))"
    )
    builds = [
        subprocess.Popen(
            [sys.executable, "-c", script, seed],
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed},
        )
        for seed in "12"
    ]
    assert [build.wait() for build in builds] == [0, 0]
    assert (tmp_path / "1/SHA256SUMS").read_text() == (tmp_path / "2/SHA256SUMS").read_text()


@pytest.mark.parametrize(("sections", "order_size"), [(["1.A"], "ok"), ([], "unresolved")])
def test_a_users_approval_takes_the_place_of_the_shipped_one(tmp_path, monkeypatch, sections, order_size):
    monkeypatch.chdir(tmp_path)
    own = approved("guide-59", entry("±33%", "2021-04-26", "warrants", instrument="warrant") | {"section": "1.A"})
    Path("sources/changesets").mkdir(parents=True)
    Path("sources/changesets/own.json").write_text(json.dumps(own | {"approved_sections": sections}))
    pack = Pack(draft([], BuildOptions(), Settings.load([])).assembly.pack)
    assert shown(pack.lookup(Y, on="2021-05-03", market="mta", instrument="warrant")) == "33"
    assert pack.lookup("order.max_value", on="2021-05-03", market="aim")["status"] == order_size
