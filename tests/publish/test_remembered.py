import json

from borsa_rules.history import remembered
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.history.remembered import Comparisons
from borsa_rules.pipeline.places import SHIPPED
from tests.publish import eventful


def told(pack, comparisons):
    return [change.to_json() for change in PackHistory(pack, comparisons).changes()]


def test_remembered_comparisons_give_the_same_changes_as_fresh_ones(monkeypatch):
    pack, comparisons = json.loads((SHIPPED / "pack.json").read_bytes()), Comparisons(remembered=False)
    fresh = told(pack, comparisons)
    assert told(pack, Comparisons()) == fresh
    monkeypatch.delattr(remembered, "differences")
    assert told(pack, comparisons) == fresh


def test_another_value_or_another_catalogue_is_compared_anew(monkeypatch):
    pack, first = eventful.pack(instruments=0), Comparisons(remembered=False)
    told(pack, first)
    pack["rules"][1]["value"] = pack["rules"][0]["value"]
    assert [change["scope"]["market"] for change in told(pack, first) if change["words"]["old"] == "±12%"] == ["miv"]
    monkeypatch.setattr(remembered, "IMPLICATIONS", [])
    second = Comparisons(remembered=False)
    told(pack, second)
    assert second.answers and first.answers.keys().isdisjoint(second.answers)
