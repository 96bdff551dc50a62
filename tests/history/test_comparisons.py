"""The short cuts in comparing rules must find all that a comparison of everything finds."""

import subprocess
import sys
from copy import deepcopy
from datetime import date

import pytest

from borsa_rules.extract.files_at_hand import FilesAtHand
from borsa_rules.history import pack_history, structure
from borsa_rules.history.overlaps import OverlapIndex
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.structure import differing_markets
from borsa_rules.model.changeset_file import ChangesetFile
from borsa_rules.pipeline.changesets import EntryLocator
from tests.writing import BASE, CERTIFICATES, SHARES, History, X, Y, changeset, entry, guide, notice, read

ROW = "1 - MTA MARKET\n\nA - Price variation limits\n\n | Y\nwarrants | "


@pytest.fixture(scope="module")
def pack():
    return History(BASE, notice(ROW + "~~±25%~~ ±20%")).assembly.pack


@pytest.fixture(autouse=True)
def compared_as_whole_guides_are(monkeypatch):
    monkeypatch.setattr(structure, "_FEW_TOPICS", 0)


def test_the_index_finds_the_same_statements_as_trying_each():
    statements = read(BASE).statements
    index = OverlapIndex(statements)
    for scope in {statement.scope for statement in statements}:
        assert index.overlapping(scope) == [other for other in statements if other.scope.overlaps(scope)]
        assert index.overlapping(scope, before=5) == [other for other in statements[:5] if other.scope.overlaps(scope)]


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"sources": [{"document": "notice-101-2030", "page": 9}], "confirmed": True}, []),
        ({"value": {"unit": "percent", "up": "20", "down": "15"}}, [("changed", "2030-03-04")]),
        ({"valid_to": "2030-03-31"}, [("removed", "2030-04-01")]),
        ({"valid_from": "2030-03-05"}, [("removed", "2030-03-04")]),
    ],
)
def test_two_packs_differ_in_values_and_dates_and_not_in_their_evidence(pack, edit, expected):
    edited = deepcopy(pack)
    (rule,) = [rule for rule in edited["rules"] if rule["valid_from"] == "2030-03-04"]
    rule.update(edit)
    revisions = PackHistory(edited).revisions(PackHistory(pack))
    assert [(change.kind, str(change.effective)) for change in revisions] == expected


def test_comparing_the_touched_topics_gives_the_same_as_comparing_all(pack, monkeypatch):
    later = guide(SHARES.replace("±12%", "±13%") + CERTIFICATES.replace("±60%", "±65%"), version=3, day="6 May 2030")
    newer = History(BASE, later).assembly.pack

    def revisions():
        return [change.to_json() for change in PackHistory(newer).revisions(PackHistory(pack))]

    touched = revisions()
    assert {(change["parameter"], change["words"]["new"]) for change in touched} == {
        (Y, "±25%"),
        (Y, "±13%"),
        (Y, "±65%"),
    }
    monkeypatch.setattr(pack_history, "differing_topics", lambda old, new: dict.fromkeys(old | new, date.min))
    assert revisions() == touched


def test_deepdiff_is_not_imported_when_two_packs_are_the_same():
    script = (
        "import json, sys; from borsa_rules.history.pack_history import PackHistory;"
        "from borsa_rules.pipeline.input_paths import SHIPPED; text = (SHIPPED / 'pack.json').read_text('utf-8');"
        "PackHistory(json.loads(text)).revisions(PackHistory(json.loads(text))); sys.exit('deepdiff' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_changesets_differ_in_their_entries_and_not_in_what_they_quote():
    def by_author(*entries):
        file = ChangesetFile.checked(changeset("notice-101-2030", *entries), "test.json")
        return EntryLocator([read(notice(ROW + "±20%"))], FilesAtHand()).changeset(file)

    on_mta, on_miv = (entry("±20%", "2030-03-04", "warrants", market=market) for market in ("mta", "miv"))
    first = by_author(on_mta, on_miv)
    assert differing_markets([first, by_author(on_miv, on_mta | {"quote": "±20%", "page": 2})]) == set()
    assert differing_markets([first, first, by_author(on_mta)]) == {"miv"}
    for edit in ({"value": "±21%"}, {"from": "2030-03-05"}, {"temporary": True}, {"parameter": X}):
        assert differing_markets([first, by_author(on_mta | edit, on_miv)]) == {"mta"}
