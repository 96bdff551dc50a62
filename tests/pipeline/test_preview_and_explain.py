"""The commands that show a reading and publish nothing."""

import json
from pathlib import Path

import borsa_rules
from tests.writing import Y, notice

ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\nInstrument | Y Parameter\n"


def write(row):
    Path("a.txt").write_text(notice(ROW + row, version=60), "utf-8")


def test_a_preview_tells_the_change_and_writes_only_the_pack_asked_for(run):
    write("warrants | ~~±30%~~ ±25%")
    code, out, err = run("preview", "a.txt", "--format", "json", "--save-pack", "try.json")
    printed = json.loads(out)
    assert (code, [document["id"] for document in printed["documents"]]) == (0, ["notice-101-2030"])
    assert [(change["words"]["old"], change["words"]["new"]) for change in printed["changes"]] == [("±30%", "±25%")]
    assert sorted(path.name for path in Path().iterdir()) == ["a.txt", "sources", "try.json"]
    assert (
        borsa_rules.load("try.json").lookup(Y, on="2030-03-04", market="mta", instrument="warrant")["value"]["up"]
        == "25"
    )
    assert "Great Expectations" in err


def test_a_preview_exits_as_the_build_would(desk):
    write("lunar notes | ~~±90%~~ ±25%")
    code, out, _ = desk("preview", "sources", "a.txt")
    assert (code, "Withheld: MTA" in out, "What to do:" in out) == (3, True, True)


def test_explain_gives_the_words_behind_each_part(run):
    write("lunar warrants | ±25%")
    assert run("explain", "a.txt", "--line", "14")[1].splitlines() == [
        "line 14 (en): “±25%”: price_limit.trade_static = ±25%",
        "  for market=mta instrument=warrant",
        "    heading “mta market”: market=mta",
        "    heading “price variation limits”: family price_limit",
        "    column header “y”: parameter price_limit.trade_static",
        "    row label “warrants”: instrument=warrant",
        "  not understood: lunar",
    ]


def test_explain_takes_a_line_for_a_transcript(run):
    write("warrants | ±25%")
    assert run("explain", "a.txt", "--page", "1")[0] == 2
    assert run("explain", "a.txt", "--line", "2")[1] == "No figure is read on line 2.\n"
