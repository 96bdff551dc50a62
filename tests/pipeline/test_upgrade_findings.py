"""What becomes of the findings, acceptances and rulings in a folder that an earlier release has built."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pipeline.folder import CLEAR, POSTPONING, UNCLEAR, drop, load, open_codes, open_findings, value
from tests.writing import BASE, CERTIFICATES, SHARES, X, bilingual, guide, notice, prose, ruling

HEADING = "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y\n"
TITOLO = "1 - MERCATO MTA\n\nA - Limiti di variazione dei prezzi\n\nStrumento | Y\n"


def rows(text):
    """Return a Notice with a sound change for shares, and then this. The Guide holds ±25% for warrants."""
    return notice(f"{HEADING}other shares | ~~±12%~~ ±11%\n{text}")


LUNAR = rows("lunar notes | ~~±25%~~ ±20%")
# Each Notice, its finding, and Y for warrants and for shares once that is accepted.
DOUBTFUL = {
    "label": (LUNAR, "unknown_label", ["25", "11"]),
    "leftover": (rows("\nThe zorp is 17%."), "leftover_figure", ["25", "11"]),
    "fused": (rows("warrants | ±2520%"), "fused_value", ["unresolved", "11"]),
    "old value": (rows("warrants | ~~±26%~~ ±20%"), "old_value_mismatch", ["20", "11"]),
    "jump": (rows("warrants | ±0.2%"), "implausible_jump", ["0.2", "11"]),
    "bilingual": (
        bilingual(f"{TITOLO}buoni lunari | ±20%", f"{HEADING}lunar notes | ±20%"),
        "unknown_label",
        ["25", "12"],
    ),
}
SHORTER = guide(SHARES.replace("1. The maximum quantity of an order is 300*EMS.", "") + CERTIFICATES, 2, "4 March 2030")
FOLDERS = {
    **{name: {"notice.txt": text} for name, (text, *_) in DOUBTFUL.items()},
    **{f"{name} accepted": {"notice.txt": text, "../accept": ""} for name, (text, *_) in DOUBTFUL.items()},
    "omission accepted": {"second.txt": SHORTER, "../accept": ""},
    "two tables": {
        "notice.txt": rows(f"lunar notes | ±20%\n\n{HEADING.replace('1 - MTA', '2 - AIM ITALIA')}lunar notes | ±21%")
    },
    "negated": {"notice.txt": CLEAR.replace("passa", "non passa")},
}
# The first release had no rulings, and read neither an end date nor a postponement.
LATER_FOLDERS = {
    "ruled": {"notice.txt": LUNAR, "corrections.toml": ruling("±20%")},
    "postponed": {"notice.txt": CLEAR, "later.txt": POSTPONING},
    "temporary": {"notice.txt": CLEAR.replace("2030 sul", "2030 al 14 giugno 2030 sul")},
    "unknown word": {"notice.txt": UNCLEAR},
    "unread": {"notice.txt": prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant è modificato.")},
}
with_and_without_files = pytest.mark.parametrize("has_files", [True, False])


def built_by(release, folders, root):
    for name, files in folders.items():
        (root / name / "sources").mkdir(parents=True)
        for file, text in ({"guide.txt": BASE} | files).items():
            (root / name / "sources" / file).write_text(text, "utf-8")
    command = [sys.executable, Path(__file__).with_name("earlier_builds.py"), *(root / name for name in folders)]
    subprocess.run(command, env=os.environ | {"PYTHONPATH": str(release.parent)}, check=True)
    return root


@pytest.fixture(scope="module")
def earlier(each_release, tmp_path_factory):
    return built_by(each_release, FOLDERS, tmp_path_factory.mktemp("earlier"))


@pytest.fixture(scope="module")
def second(second_release, tmp_path_factory):
    return built_by(second_release, LATER_FOLDERS, tmp_path_factory.mktemp("second"))


def take_over(folder, has_files):
    shutil.copytree(folder, Path(), dirs_exist_ok=True)
    assert load("outputs/records/guide-1.en.json")["format"] == 1
    if not has_files:
        for path in Path("sources").glob("*.txt"):
            path.unlink()


def builds(desk):
    """Yield the exit code of the upgrade, and that of a later build from the records that it wrote."""
    yield desk("build")[0]
    Path("outputs/rules.csv").unlink()
    yield desk("build")[0]


def limits(on="2030-06-10"):
    return [value(on=on, instrument=name)[0] for name in ("warrant", "share")]


@with_and_without_files
@pytest.mark.parametrize("name", DOUBTFUL)
def test_an_open_finding_stays_open_and_withholds_its_whole_part(earlier, desk, name, has_files):
    take_over(earlier / name, has_files)
    for code in builds(desk):
        assert (code, set(open_codes())) == (3, {DOUBTFUL[name][1]})
        assert (limits(), value(X)[0], limits("2030-03-03")) == (["unresolved"] * 2, "unresolved", ["25", "12"])
        assert value("price_limit.trade_static", market="sedex", instrument="leverage_a", reference_price=1)[0] == "60"


@with_and_without_files
@pytest.mark.parametrize("name", DOUBTFUL)
def test_an_acceptance_covers_what_it_did(earlier, desk, name, has_files):
    take_over(earlier / f"{name} accepted", has_files)
    for code in builds(desk):
        assert (code, limits(), value(X)[0]) == (0, DOUBTFUL[name][2], "80")


@with_and_without_files
def test_an_acceptance_of_one_table_does_not_spread_to_the_rest_of_its_phrase(earlier, desk, has_files):
    take_over(earlier / "two tables", has_files)
    (name,) = [one["id"] for one in open_findings() if one["sources"][0]["printed"] == "±20%"]
    acceptance = f'[[acceptance]]\nfinding = "{name}"\nreason = "Seen."\nlabelled_by = "test"\n'
    Path("sources/corrections.toml").write_text(acceptance, "utf-8")
    for code in builds(desk):
        assert [source["printed"] for one in open_findings() for source in one["sources"]] == ["±21%"]
        assert (code, limits(), value(market="aim")[0]) == (3, ["25", "11"], "unresolved")


@with_and_without_files
def test_an_accepted_omission_stays_a_repeal(earlier, desk, has_files):
    take_over(earlier / "omission accepted", has_files)
    assert (desk("build")[0], value("order.max_quantity")[0]) == (0, "unknown")


def test_a_record_is_withheld_though_its_findings_are_lost_too(earlier, desk):
    take_over(earlier / "label", has_files=False)
    Path("outputs/findings.json").unlink()
    assert (desk("build")[0], limits()) == (3, ["unresolved"] * 2)


def test_a_file_at_hand_is_read_again_strictly(earlier, desk):
    take_over(earlier / "negated", has_files=True)
    assert (desk("build")[0], limits()) == (3, ["unresolved"] * 2)


@with_and_without_files
def test_a_ruling_still_settles_its_finding(second, desk, has_files):
    take_over(second / "ruled", has_files)
    for code in builds(desk):
        assert (code, limits(), value()[1]) == (0, ["20", "11"], True)


@pytest.mark.parametrize(
    ("name", "expected"), [("postponed", ["25", "20"]), ("temporary", ["20", "25"]), ("unknown word", ["20", "20"])]
)
def test_a_record_with_no_finding_stands_without_its_file(second, desk, name, expected):
    take_over(second / name, has_files=False)
    for code in builds(desk):
        assert (code, [value(on=day)[0] for day in ("2030-06-10", "2030-07-01")]) == (0, expected)


def test_a_change_that_was_never_read_stays_withheld_without_its_file(second, desk):
    take_over(second / "unread", has_files=False)
    assert (desk("build")[0], open_codes(), value()[0]) == (3, ["unread_change"], "unresolved")


def test_an_acceptance_is_not_carried_to_the_same_figure_elsewhere(desk):
    drop("notice", rows(f"lunar notes | ±20%\n\n{HEADING.replace('1 - MTA', '2 - AIM ITALIA')}solar notes | ±20%"))
    desk("build")
    lunar, solar = (finding["id"] for finding in open_findings())
    desk("review", "--accept", lunar, "--reason", "We do not trade these.", "--by", "test")
    for code in builds(desk):
        assert (code, [finding["id"] for finding in open_findings()], limits()) == (3, [solar], ["25", "11"])
        assert value(market="aim")[0] == "unresolved"
