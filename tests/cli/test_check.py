import csv
import io
import json
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from borsa_rules import Pack, QueryError
from borsa_rules.checker import days
from borsa_rules.cli.check import check
from borsa_rules.model.errors import InputError
from borsa_rules.orders import record_checker
from borsa_rules.orders.record_checker import RecordChecker
from tests.checker.commands import run
from tests.checker.shipped import PACK
from tests.checker.small_pack import DAY, small_pack

SHARE = ["-", "--on", DAY, "market=mta", "instrument=share", "static_price=10", "ems=500"]
ORDERS = "id;price;quantity;desk\na;10,5;1.000;x\nb;14,5;1.000;x\nc;-1;5;x\n;10;;x\n"


def test_the_table_explains_each_row_and_ends_with_a_summary(tmp_path):
    done = run(check, tmp_path, *SHARE, stdin=ORDERS)
    assert [" ".join(line.split()) for line in done.stdout.splitlines()[:4]] == [
        "ID VERDICT WHY",
        "a accept",
        "b reject price_limit.order_static: 14.5 is above 14 (+40% / -30%) "
        "[guide-1 (en), section price_limit.order_static, page 7; unconfirmed]",
        "c invalid standard input, line 4: price: '-1' is negative",
    ]
    assert "line 5 incomplete order.max_quantity skipped: needs quantity" in " ".join(done.stdout.split())
    assert (
        done.stderr
        == f"ignored columns: desk\nto decide 1 of 1 incomplete row, add: quantity\npack {Pack(small_pack()).id}\n4 rows: 1 accept, 1 reject, 1 invalid, 1 incomplete\n"
    )
    assert done.exit_code == 3


def test_all_accepted_exits_with_0(tmp_path):
    done = run(check, tmp_path, *SHARE, "--format", "jsonl", stdin='{"id": 1.5, "price": 10.07, "quantity": 5}')
    assert (done.exit_code, json.loads(done.stdout)["id"]) == (0, "1.5")


def test_thresholds_are_explained_with_the_range_and_fee(tmp_path):
    rows = "kind,price,theoretical_price,loss,counterparties,contracts\nerror trade,10.5,10,9500,3,32\n"
    done = run(check, tmp_path, *SHARE, "multiple_orders=no", stdin=rows)
    for part in ("10.5 is not below 9.3 or above 10.7", "9500 EUR is above 9000 EUR", "9.3 to 10.7", "fee: 130 EUR"):
        assert part in done.stdout
    assert done.exit_code == 0


def test_text_from_the_file_stays_text(tmp_path):
    names = ["=1+1", "@SUM(A1)", " -2", "x;+3", "\x1b[2J[red]", "a\nb"]
    rows = "\n".join(json.dumps({"id": name, "price": 10, "quantity": 1}) for name in names)
    written = csv.DictReader(io.StringIO(run(check, tmp_path, *SHARE, "--format", "csv", stdin=rows).stdout))
    assert [row["id"] for row in written] == ["'=1+1", "'@SUM(A1)", "'-2", "x;'+3", "\\x1b[2J[red]", "a\\nb"]
    assert "\\x1b[2J[red]" in run(check, tmp_path, *SHARE, stdin=rows).stdout


def test_assumed_date_order_and_stale_rules_are_reported(tmp_path):
    done = run(check, tmp_path, *SHARE, stdin="date;price;quantity\n03/05/2031;10;1\n")
    assert "'03/05/2031' is read as 2031-05-03" in done.stderr
    assert "1 row dated long after the pack" in done.stderr
    assert "invalid" in run(check, tmp_path, *SHARE, "--max-age-days", 9, stdin="date;price\n2031-05-03;10\n").stdout


@pytest.mark.parametrize("on", [[], ["--on", "today"]])
def test_rows_with_no_date_get_the_new_days_rules_after_midnight(tmp_path, monkeypatch, on):
    now = datetime(2021, 5, 3, 21, 59, 57, tzinfo=UTC)  # Milan is two hours ahead.
    check_record = RecordChecker.result

    def a_second_for_each(checker, record):
        nonlocal now
        result = check_record(checker, record)
        now += timedelta(seconds=1)
        return result

    monkeypatch.setattr(RecordChecker, "result", a_second_for_each)
    monkeypatch.setattr(days, "today", lambda: days.day_in_milan(now))
    monkeypatch.setattr(record_checker, "time", SimpleNamespace(time=lambda: now.timestamp()))
    done = run(check, tmp_path, "-", *on, *SHARE[3:], "--format", "jsonl", stdin="price;quantity\n" + "10;1\n" * 6)
    assert [json.loads(line)["date"] for line in done.stdout.splitlines()] == ["2021-05-03"] * 3 + ["2021-05-04"] * 3


def test_a_file_without_rows_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no rows"):
        run(check, tmp_path, "-", stdin="price;quantity\n")
    with pytest.raises(InputError, match=r"absent\.csv: cannot be read"):
        run(check, tmp_path, tmp_path / "absent.csv")


@pytest.mark.parametrize("field", ["market=nyse", "ems=many", "emss=1"])
def test_a_bad_field_on_the_command_line_stops_the_command(tmp_path, field):
    with pytest.raises(QueryError, match=field.partition("=")[0]):
        run(check, tmp_path, "-", field, stdin=ORDERS)


def test_an_unknown_encoding_is_wrong_usage(tmp_path):
    assert run(check, tmp_path, "-", "--encoding", "runes", stdin=ORDERS).exit_code == 2


def test_the_answer_key_against_the_shipped_pack(shared):
    cases = [json.loads(line) for line in (shared / "probes" / "checks.jsonl").read_text("utf-8").splitlines()]
    for case in cases:
        result = PACK.check(case["input"])
        failed = sorted({entry["parameter"] for entry in result["checks"] if entry["outcome"] == "fail"})
        assert {"verdict": result["verdict"], "failed": failed} == case["expect"], case["input"]["id"]
