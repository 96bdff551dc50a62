"""Answering a finding on a phrase, with the commands."""

import json
from pathlib import Path

import pytest

from tests.pipeline.folder import drop, open_findings, value
from tests.writing import notice

TABLE = "1 - MTA MARKET\n\nA - Zorbing price variation limits\n\nInstrument | Y\n"
TWO_PHRASES = notice(f"{TABLE}other shares | ±11%\nlunar warrants | ±20%")


def ids(desk):
    drop("notice", TWO_PHRASES)
    desk("build")
    by_phrase = {finding["phrase"]: finding["id"] for finding in open_findings()}
    return by_phrase["Zorbing price variation limits"], by_phrase["lunar warrants"]


@pytest.mark.parametrize(("answer", "warrants"), [("--take", "20"), ("--dismiss", "25")])
def test_a_value_is_approved_only_if_each_of_its_phrases_is_taken(desk, answer, warrants):
    heading, label = ids(desk)
    assert desk("approve", "notice-101-2030", "--by", "test", "--take", heading, answer, label)[0] == 0
    assert (desk("build")[0], value(instrument="share")[0], value()[0]) == (0, "11", warrants)


def test_accepting_one_phrase_is_not_carried_to_another_on_the_same_value(desk):
    heading, label = ids(desk)
    desk("review", "--accept", heading, "--reason", "Seen.", "--by", "test")
    # The other finding had another id in the last build, as it may before an upgrade.
    path = Path("outputs/findings.json")
    path.write_text(path.read_text("utf-8").replace(label, "unknown_label-0"), "utf-8")
    assert (desk("build")[0], [one["id"] for one in open_findings()], value()[0]) == (3, [label], "unresolved")


def test_an_acceptance_under_a_lost_id_keeps_its_own_table_and_no_other(desk):
    drop("notice", notice(f"{TABLE}warrants | ±20%\n\n{TABLE.replace('1 - MTA', '2 - AIM ITALIA')}warrants | ±21%"))
    desk("build")
    (finding,) = open_findings()
    earlier = {"id": "unknown_label-0", "code": "unknown_label", "state": "resolved", "sources": finding["sources"][:1]}
    Path("outputs/findings.json").write_text(json.dumps([earlier]), "utf-8")
    acceptance = '[[acceptance]]\nfinding = "unknown_label-0"\nreason = "Seen."\nlabelled_by = "test"\n'
    Path("sources/corrections.toml").write_text(acceptance, "utf-8")
    for _ in ("the upgrade", "a later build"):
        assert (desk("build")[0], value()[0], value(market="aim")[0]) == (3, "25", "unresolved")
        Path("outputs/rules.csv").unlink()
