"""A firm's own expectation suites, in `sources/expectations/`."""

import json
import subprocess
import sys
from datetime import date
from pathlib import Path
from textwrap import dedent

import pytest

from borsa_rules.model.errors import InputError
from borsa_rules.validate import expectations
from borsa_rules.validate.rule_table import RuleTable
from borsa_rules.validate.suite_files import parse_suites
from tests.pipeline.folder import drop, open_findings, published
from tests.writing import BASE, CERTIFICATES, History, Y, check_expectations, guide, notice

EXAMPLE = (Path(__file__).resolve().parents[2] / "examples/expectations/price-limits.json").read_text("utf-8")
ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\n"
# The Guide holds a Y of ±6% for FTSE MIB shares, ±12% for other shares, ±25% for warrants, and up to ±120% on SeDeX.
WIDER = notice(ROW + "FTSE MIB shares | ~~±6%~~ ±16%")
BETWEEN = "expect_column_values_to_be_between"
TODAY = date(2030, 6, 3)


def save_suite(text, encoding="utf-8"):
    path = Path("sources/expectations/limits.json")
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding)
    return path


def suite_of(kind=BETWEEN, **kwargs):
    return json.dumps({"name": "limits", "expectations": [{"type": kind, "kwargs": kwargs}]})


def at_most(limit, condition, **more):
    return suite_of(column="highest", max_value=limit, row_condition=condition, **more)


def comparison(column, value):
    return {"type": "comparison", "column": {"name": column}, "operator": "==", "parameter": value}


@pytest.fixture(scope="module")
def timeline():
    return History(BASE, WIDER).assembly.timeline


@pytest.fixture
def findings_of(timeline, monkeypatch):
    """Return a function that runs a suite on the Guide and the Notice that widens a limit."""
    monkeypatch.setattr(expectations, "_built_in_suite", list)  # It has tests of its own.
    return lambda text: check_expectations(timeline, parse_suites([("expectations/limits.json", text)]), TODAY)


def test_a_notice_that_breaks_the_example_is_a_finding_even_once_it_is_approved(desk, real_suite):
    save_suite(EXAMPLE, "utf-16")
    drop("notice", WIDER)
    assert desk("approve", "notice-101-2030", "--by", "test")[0] == 0
    code, _, err = desk("build")
    assert (code, "skipped" in err) == (3, False)
    (finding,) = open_findings()
    assert (finding["code"], finding["message"]) == (
        "expectation_failed",
        "Expectation no. 1 in expectations/limits.json (no Y limit above 15% for FTSE MIB shares) fails for "
        f"MTA {Y}: ±16% (FTSE MIB shares) from 2030-03-04, in notice-101-2030.",
    )
    assert finding["id"] in desk("review")[1]
    assert desk("review", "--accept", finding["id"], "--reason", "Seen.", "--by", "test")[0] == 0
    assert desk("build")[0] == 0
    save_suite(EXAMPLE.replace('"max_value": 15', '"max_value": 14'))
    assert desk("build")[0] == 3


def test_a_suite_that_cannot_run_leaves_the_last_build_as_it_was(desk, real_suite):
    desk("build")
    before = published()
    path = save_suite(EXAMPLE.replace("highest", "higest"))
    code, _, err = desk("build")
    assert (code, published()) == (1, before)
    assert f"{path}, expectation no. 1 ({BETWEEN}): unknown column 'higest'; did you mean 'highest'?" in err


def test_both_suites_run_in_a_process_of_their_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sources").mkdir()
    drop("guide", BASE.replace("2.0001 - 40", "9 - 40").replace("±6%", "±16%"))
    save_suite(EXAMPLE)
    command = [sys.executable, "-X", "importtime", "-m", "borsa_rules", "build", "--fresh"]
    done = subprocess.run(command, capture_output=True, text=True)
    gap, limit = (finding["message"] for finding in sorted(open_findings(), key=lambda one: len(one["message"])))
    assert (done.returncode, "leaves a gap" in gap, "±16% (FTSE MIB shares)" in limit) == (3, True, True)
    assert "great_expectations" not in done.stderr


def test_a_suite_that_the_library_wrote_is_read(findings_of):
    assert findings_of(EXAMPLE.replace("15,", "16,")) == []  # This also imports the library, with its analytics off.
    import great_expectations as gx
    from great_expectations.expectations.row_conditions import Column

    condition = (Column("parameter") == Y) & (Column("instrument_ftse_mib_share") == True)  # noqa: E712
    expectation = gx.expectations.ExpectColumnValuesToBeBetween(column="up", max_value=15, row_condition=condition)
    gx.get_context(mode="ephemeral")
    (finding,) = findings_of(json.dumps(gx.ExpectationSuite("limits", [expectation]).to_json_dict()))
    assert finding.message.endswith("±16% (FTSE MIB shares) from 2030-03-04, in notice-101-2030.")


@pytest.mark.parametrize(
    ("suite", "words"),
    [
        (at_most(100, 'col("market") == "sedex"', condition_parser="great_expectations"), "±120%"),
        (at_most(59, "market == 'sedex' and reference_price_from < 1 < reference_price_to"), ": ±60% ("),
        (at_most(5, f"parameter == '{Y}' and ended"), ": ±6% (FTSE MIB shares) from 2030-01-07, in guide-1."),
        (at_most(15, f"parameter == '{Y}' and in_force and valid_from > '2030-02-01'"), "±16%"),
        (suite_of(column="valid_from", max_value="2030-02-01"), "±16%"),
        (suite_of("expect_column_max_to_be_between", column="up", max_value=100), "the value observed is 120.0."),
        (at_most(15, "parameter == 'price_limit.trade_statik'"), "tests nothing"),
        (suite_of(column="amount", max_value=15, row_condition=f"parameter == '{Y}'"), "tests nothing"),
    ],
)
def test_a_failure_is_a_finding(findings_of, suite, words):
    (finding,) = findings_of(suite)
    assert (finding.code, words in finding.message) == ("expectation_failed", True), finding.message


@pytest.mark.parametrize(
    ("suite", "cause"),
    [
        (EXAMPLE[:-5], "not valid JSON"),
        (EXAMPLE.replace("15,", "NaN,"), "NaN is not a number"),
        (EXAMPLE.replace("15,", '15, "max_value": 50,'), "twice"),
        ("[]", "must be a JSON object"),
        ('{"name": "limits", "expectations": []}', "at least one expectation"),
        (EXAMPLE.replace('"description"', '"row_condition"'), "no. 1: unknown key 'row_condition'"),
        (EXAMPLE.replace('"type"', '"id"'), "no. 1: it needs a `type`"),
        (EXAMPLE.replace("to_be_between", "between"), f"did you mean '{BETWEEN}'?"),
        (EXAMPLE.replace("max_value", "maximum"), "maximum"),
        (EXAMPLE.replace("ftse_mib_share", "ftse_share"), "did you mean 'instrument_ftse_mib_share'?"),
        (suite_of(column="market", max_value=15), "it could not run"),
        (suite_of("expect_column_values_to_match_json_schema", column="unit", json_schema={}), "network"),
    ],
)
def test_a_bad_suite_is_named(findings_of, suite, cause):
    with pytest.raises(InputError, match=r"^expectations/limits\.json") as refusal:
        findings_of(suite)
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    "condition",
    [
        "up.to_csv('written.csv') == 1",
        "@pd.DataFrame().to_csv('written.csv')",
        "up > 1 # \fup.to_csv('written.csv')",
        {"type": "or", "conditions": [{"type": "pass_through", "pass_through_filter": "up.to_csv('written.csv')"}]},
        comparison("up` > 1 or up.to_csv('written.csv') or `up", 1),
    ],
)
def test_a_row_condition_cannot_run_code(findings_of, condition, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"expectation no\. 1"):
        findings_of(at_most(15, condition))
    assert list(tmp_path.iterdir()) == []


def test_every_failing_rule_is_reported_however_many():
    bands = "".join(f"    {number}.0001 - {number + 1} | ±20%\n" for number in range(40, 250))
    history = History(guide(CERTIFICATES.replace("    Above 40", f"{bands}    Above 250")))
    suites = parse_suites([("limits.json", at_most(15, None))])
    (finding,) = check_expectations(history.assembly.timeline, suites, TODAY)
    assert finding.message.endswith("; and 210 more.")


def test_a_rule_counts_for_the_instruments_whose_cases_it_decides():
    rows = "rights and warrants | ±30%\nFTSE MIB shares | ±6%\nother instruments | ±50%\n\n"
    rules = History(guide(ROW + rows + dedent(CERTIFICATES))).assembly.timeline.rules()
    names = [f"instrument_{name}" for name in ("ftse_mib_share", "warrant", "right", "share", "leverage_a")]
    table = RuleTable(rules, TODAY, names).columns()
    limits = [sorted(up for up, counts in zip(table["up"], table[name], strict=True) if counts) for name in names]
    assert limits == [[6], [30], [30], [50], [15, 35, 60, 120]]
