"""What people read of a history: the changelog, each Notice's page, `diff` and `history`."""

import csv
import io
import json
import shutil
from datetime import date

import openpyxl
import pytest
from typer.testing import CliRunner

from borsa_rules.checker import QueryError
from borsa_rules.cli.app import app
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.catalog import Catalog, using
from borsa_rules.model.describe import describe_market
from borsa_rules.publish.atomic_write.manifest import is_intact
from tests.publish import eventful
from tests.publish.eventful import CHANGE, GUIDE, OPEN_ENDED, REVOKING, SHARE, TEMPORARY, rule
from tests.publish.invented import X, Y, Z, limit

CONFIRMED = "confirmed, old value matched, both languages agree"
Y_SHARES = "Trade price limit from the static price (Y) | shares outside the FTSE MIB"


def text(folder, name):
    return (folder / name).read_text("utf-8")


@pytest.fixture
def run(eventful_out):
    def command(*arguments):
        return CliRunner().invoke(app, [*arguments, "--pack", str(eventful_out / "pack.json")])

    return command


def listed(result):
    changes = json.loads(result.stdout)["changes"]
    return [(change["effective"], change["scope"]["market"], change["parameter"]) for change in changes]


def test_markets_with_one_change_share_a_row_that_gives_its_status(eventful_out):
    row = f"| Euronext Milan, Euronext MIV Milan | {Y_SHARES} | ±12% | ±11% | {CHANGE} (it), page 1 | {CONFIRMED} |"
    assert row in text(eventful_out, "CHANGELOG.md").splitlines()


def test_real_changes_lead_and_the_rest_is_counted(eventful_out):
    changes, _, counts = text(eventful_out, "CHANGELOG.md").partition("## First seen")
    assert "2030-01-07" not in changes and "±33%" not in changes + counts
    assert f"| 2030-01-07 | Euronext Milan, Euronext MIV Milan, Euronext Derivatives Milan | 6 | {GUIDE} |" in counts
    assert "| 2030-02 | Euronext Milan | 3 |" in counts


def test_a_changed_duty_names_only_the_figures_that_differ(eventful_out):
    assert "| in prose, with 7 | in prose, with 9 |" in text(eventful_out, "CHANGELOG.md")


@pytest.mark.parametrize("name", ["CHANGELOG.md", f"notices/{TEMPORARY}.md"])
def test_a_temporary_measure_shows_its_start_and_its_end(eventful_out, name):
    start, _, end = text(eventful_out, name).partition("2030-04-13")
    assert "| ±4% | ±8% (temporary, until 2030-04-12) |" in start
    assert "| ±8% | ±4% (a temporary measure ended) |" in end


def test_a_page_leads_with_its_findings_and_what_is_withheld(eventful_out):
    opening, findings, withheld, changes = text(eventful_out, f"notices/{CHANGE}.md").split("\n## ")
    assert opening.startswith("# Notice 10 of 2030\n\nPublished on 2030-01-02. In force from 2030-03-04.")
    assert "Nobody has approved it." in opening and "Nothing is withheld" not in opening
    assert "1 open finding" in findings and "- A label is not understood." in findings and "zorbo" in findings
    assert (
        "| Euronext Milan: Order price limit from the static price (X); warrants | from 2030-03-04 | ±81% |" in withheld
    )
    assert "### Euronext Milan, Euronext MIV Milan, from 2030-03-04" in changes and "warrants" not in changes
    assert "Status of the new values: confirmed, a ruling, unless a row says otherwise." in changes
    assert "| ±44% | ±41% |" in changes and "Ruling (model-labelled): Read from a picture." in changes
    assert f"| shares outside the FTSE MIB | ±12% | ±11% ({CONFIRMED}) |" in changes
    assert "| in prose, with 9 (unconfirmed) |" in changes


def test_changes_say_whether_they_are_confirmed_and_what_was_last_known(run):
    changes = json.loads(run("diff", "--document", CHANGE, "--market", "mta", "--format", "json").stdout)["changes"]
    told = {(one["parameter"], one["scope"]["instrument"]): one for one in changes}
    assert told[Y, "share"]["confirmed"] is True and "last_known" not in told[Y, "share"]
    assert told[X, "warrant"]["confirmed"] is False
    assert told[X, "warrant"]["last_known"] == {"unit": "percent", "up": "81", "down": "81"}
    assert "| ±81% | unresolved (last known ±81%) |" in run("diff", "--document", CHANGE).stdout


def test_the_table_has_the_status_and_the_values_known_before_a_run_of_unresolved_rules():
    unresolved = {"status": "unresolved"}
    rules = [
        rule(X, "mta", SHARE, limit("44"), GUIDE, "2030-01-07", "2030-03-03", confirmed=True),
        rule(X, "mta", {}, limit("81"), GUIDE, "2030-01-07", "2030-03-03"),
        rule(X, "mta", SHARE, unresolved, TEMPORARY, "2030-04-08"),
        rule(X, "mta", {}, unresolved, CHANGE, "2030-03-04", "2030-04-07"),
        rule(Y, "mta", {}, unresolved, CHANGE, "2030-03-04"),
    ]
    table = eventful.files(eventful.pack() | {"rules": rules})["rules.csv"].decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(table)))
    assert [row["confirmation"] for row in rows[:2]] == ["confirmed", "unconfirmed"]
    assert rows[2]["reads"] == "unresolved (last known ±44%)"
    assert rows[3]["reads"] == "unresolved (last known ±44% or ±81%)"
    assert rows[4]["reads"] == "unresolved"


def test_a_notice_about_another_shows_what_is_left_of_it(eventful_out):
    page = text(eventful_out, f"notices/{REVOKING}.md")
    assert f"It revokes {OPEN_ENDED}." in page
    assert "### MOT, from 2030-05-20" in page and "| ±2% | not stated (a temporary measure ended) |" in page
    assert f"{REVOKING} revokes it." in text(eventful_out, f"notices/{OPEN_ENDED}.md")


def test_only_general_documents_get_a_page_and_text_stays_text_in_it(eventful_out):
    pages = {path.stem for path in (eventful_out / "notices").iterdir()}
    assert pages == {GUIDE, CHANGE, TEMPORARY, OPEN_ENDED, REVOKING}
    page = text(eventful_out, f"notices/{CHANGE}.html")
    assert "&lt;img" in page and "<img" not in page and ">±41%</td>" in page


def test_a_notice_keeps_its_changes_when_its_guide_restates_them():
    assert "| ±12% | ±11% " in eventful.files(eventful.restated_pack())[f"notices/{CHANGE}.md"].decode()


def test_the_real_changelog_is_short(shipped_out):
    assert (shipped_out / "CHANGELOG.md").stat().st_size < 100_000


@pytest.mark.parametrize(
    ("market", "day", "name"),
    [
        ("mta", "2021-10-24", "MTA"),
        ("mta", "2021-10-25", "Euronext Milan"),
        ("aim", "2021-10-25", "Euronext Growth Milan"),
        ("idem", "2024-03-24", "IDEM"),
        ("idem", "2024-03-25", "Euronext Derivatives Milan"),
        ("extramot", "2023-10-02", "Euronext Access Milan"),
        ("mot", "2030-01-01", "MOT"),
    ],
)
def test_a_market_has_the_name_that_it_had_on_the_day(market, day, name):
    assert describe_market(market, date.fromisoformat(day)) == name


def test_many_limits_for_single_instruments_stay_out_of_all_but_the_pack_and_the_csv():
    few, many = eventful.files(), eventful.files(eventful.pack(instruments=2500))
    assert many["changelog.json"] == few["changelog.json"]
    assert len(many["site/data.js"]) < len(few["site/data.js"]) + 100
    rows = list(csv.DictReader(io.StringIO(many["rules.csv"].decode("utf-8-sig"))))
    assert sum(bool(row["isin"]) for row in rows) == 2500
    sheets = [openpyxl.load_workbook(io.BytesIO(files["rules.xlsx"]))["Single instruments"] for files in (few, many)]
    assert sheets[0].max_row == 4 and "2,500 limits" in sheets[1]["A1"].value


def test_revisions_are_the_values_that_differ_and_no_others():
    earlier, later = eventful.pack(), eventful.pack(instruments=5)
    later["rules"][-1]["sources"][0]["page"] = 2
    assert PackHistory(later).revisions(PackHistory(earlier)) == []
    later["rules"].append(rule(X, "aim", SHARE, limit("19"), CHANGE, "2030-03-04"))
    (revision,) = PackHistory(later).revisions(PackHistory(earlier))
    assert (revision.kind, str(revision.effective), revision.words["new"]) == ("added", "2030-03-04", "±19%")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--market", "Euronext MIV Milan"], [("2030-03-04", "miv", Y)]),
        (["--parameter", Y], [("2030-03-04", "miv", Y), ("2030-03-04", "mta", Y)]),
        (["--parameter", "quoting", "--market", "idem", "--market", "mta"], [("2030-03-04", "idem", "quoting.series")]),
        (["--document", TEMPORARY], [("2030-04-08", "mta", Z), ("2030-04-13", "mta", Z)]),
    ],
)
def test_diff_narrows_to_markets_parameters_and_a_document(run, options, expected):
    assert listed(run("diff", "--from", "2030-02-01", "--to", "2030-05-01", "--format", "json", *options)) == expected


def test_diff_needs_dates_or_a_document_and_suggests_names(run):
    assert run("diff", "--from", "2030-02-01").exit_code == 2
    assert len(listed(run("diff", "--document", OPEN_ENDED, "--format", "json"))) == 2
    for options, meant in [
        (["--document", "guide-11"], GUIDE),
        (["--document", GUIDE, "--market", "sedeks"], "sedex"),
        (["--document", GUIDE, "--parameter", "price_limits"], "price_limit"),
    ]:
        error = run("diff", *options).exception
        assert isinstance(error, QueryError) and f"did you mean '{meant}'" in str(error)


def test_diff_counts_limits_for_single_instruments_apart(run):
    result = run("diff", "--from", "2030-02-01", "--to", "2030-02-28", "--format", "json")
    assert json.loads(result.stdout) == {"changes": [], "instrument_limits": 3}


def test_dates_past_the_newest_document_are_warned_of(run, shipped_out):
    assert run("diff", "--from", "2030-02-01", "--to", "2030-05-20").stderr == ""
    late = run("diff", "--from", "2030-06-01", "--to", "2034-01-01")
    warning = "took effect on 2030-05-20. Changes between then and 2034-01-01 are not known."
    assert warning in late.stderr and warning in late.stdout
    history = CliRunner().invoke(app, ["history", Y, "market=mta", "--pack", str(shipped_out / "pack.json")])
    assert "The newest document held took effect on 2021-04-26" in history.stderr


def test_history_follows_a_temporary_measure_to_its_end(run):
    periods = json.loads(run("history", Z, "market=mta", "instrument=share", "--format", "json").stdout)["periods"]
    assert [(period["from"], period["value"]["up"], period.get("temporary")) for period in periods] == [
        ("2030-01-07", "4", None),
        ("2030-04-08", "8", True),
        ("2030-04-13", "4", None),
    ]


@pytest.mark.parametrize("name", ["rules.xlsx", "site/app.js", "SHA256SUMS", "published.json"])
@pytest.mark.parametrize("damage", ["removed", "cut"])
def test_a_folder_is_whole_until_any_of_its_files_is_damaged(eventful_out, tmp_path, name, damage):
    folder = shutil.copytree(eventful_out, tmp_path / "outputs")
    (folder / "mine.txt").write_text("A user's own file.")
    assert is_intact(folder) and not is_intact(tmp_path / "absent")
    if damage == "removed":
        (folder / name).unlink()
    else:
        (folder / name).write_bytes(b"".join((folder / name).read_bytes().splitlines(keepends=True)[:-2]))
    assert not is_intact(folder)


def test_a_users_own_market_and_parameter_reach_every_output():
    label, name = "Harbour: fish/ice [trial] with a very long name", "quoting.landing_period"
    own = Catalog.with_additions(
        {name: {"meaning": "=Time to land a catch", "units": ["seconds"]}}, {"market": {"values": {"harbour": label}}}
    )
    with using(own):
        pack = eventful.pack()
        pack["rules"].append(
            rule(
                name, "harbour", {}, {"status": "ok", "value": {"unit": "seconds", "amount": "9"}}, CHANGE, "2030-03-04"
            )
        )
        files = eventful.files(pack)
    assert "| =Time to land a catch | all | not stated | 9 seconds |" in files["CHANGELOG.md"].decode()
    assert "| =Time to land a catch | Old | New |" in files[f"notices/{CHANGE}.md"].decode()
    assert "harbour,'=Time to land a catch,all,9 seconds" in files["rules.csv"].decode()
    assert (
        openpyxl.load_workbook(io.BytesIO(files["rules.xlsx"]))["Harbour  fish ice  trial  with"]["D2"].value
        == "9 seconds"
    )
