"""Each row of a document's page says what `lookup` answers on the day before, and on the day."""

import json
import random
import re
from datetime import timedelta
from decimal import Decimal

import pytest

from borsa_rules.checker import Pack
from borsa_rules.history.pack_history import PackHistory
from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import Ranges
from borsa_rules.model.describe import describe_outcome
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.possible import is_possible
from borsa_rules.model.scope import Scope
from borsa_rules.publish.change_tables import change_tables
from borsa_rules.publish.notices import page_name, paged_documents
from tests.publish import eventful
from tests.publish.eventful import CHANGE, GUIDE, rule
from tests.publish.invented import Y, limit

FLOOR, MEMBER = "otr.floor", {"role": "member"}
BEFORE, AFTER = (GUIDE, "2030-01-07", "2030-03-03"), (CHANGE, "2030-03-04")
CASES_A_ROW, MOST_TRIES = 6, 3000


def count(amount):
    return {"status": "ok", "value": {"unit": "count", "amount": amount}}


def printed_rows(page):
    """Yield the heading, the table's title, and the three cells of each row of changes."""
    heading = title = None
    for line in page.replace("\\", "").splitlines():
        cells = line[2:-2].split(" | ")
        if line.startswith("### "):
            heading = line[4:]
        elif cells[1:] == ["Old", "New"]:
            title = cells[0]
        elif heading and line.startswith("| ") and cells[0] != "---":
            yield heading, title, *cells


class Oracle:
    """Asks the checker about one topic. A page shows formulas and adjustments as stated, so they are not worked out."""

    def __init__(self, pack, topic):
        self.parameter, self.market, _ = topic
        own = [one for one in pack["rules"] if (one["parameter"], one["market"], one.get("adjusts", "")) == topic]
        self.checker = Pack(pack | {"rules": list(map(self._as_stated, own))})
        self.values = {}
        for fact, condition in (item for one in own for item in one["scope"].items() if item[0] != "isin"):
            self.values.setdefault(fact, set()).update(self._boundary_values(catalog().facts[fact], condition))

    @staticmethod
    def _as_stated(entry):
        plain = {key: item for key, item in entry.items() if key not in ("adjusts", "formula")}
        if "formula" not in entry:
            return plain
        changes_nothing = entry["formula"] == {"factor": "1"}
        words = "not stated" if changes_nothing else describe_outcome(Outcome.from_json(entry))
        return plain | {"status": "per_instrument", "sources": [{"document": "formula", "printed": words}]}

    @staticmethod
    def _boundary_values(fact, condition):
        listed = condition if isinstance(condition, list) else [condition]
        if fact["type"] == "number":
            step = Decimal(1) if fact.get("whole") else Decimal("0.000001")
            near = {Decimal(edge) + offset for band in listed for edge in band.values() for offset in (-step, 0, step)}
            return {number for number in near if number > 0 or fact.get("signed")}
        if fact["type"] == "code":
            return {*(condition["not"] if isinstance(condition, dict) else listed), "Z" * fact["length"]}
        return set(fact.get("values", (True, False)))

    def cases(self, scope):
        choose = random.Random(0).choice
        allowed = {fact: [v for v in sorted(values) if holds(scope, fact, v)] for fact, values in self.values.items()}
        for _ in range(MOST_TRIES):
            case = {fact: choose(values) for fact, values in allowed.items() if values}
            names = {fact: value for fact, value in case.items() if catalog().facts[fact]["type"] == "name"}
            if is_possible(Scope.from_json(names), self.market):
                yield case

    def words(self, day, case):
        answer = self.checker.lookup(self.parameter, day, market=self.market, **case)
        if answer["sources"] and answer["sources"][0]["document"] == "formula":
            return answer["sources"][0]["printed"]
        return re.sub(r"(in prose).*", r"\1", describe_outcome(Outcome.from_json(answer)))

    def depends_on_more(self, day, case, scope):
        """Return whether the facts that a row names are too few for an answer."""
        named = {fact: value for fact, value in case.items() if fact in scope}
        return self.checker.lookup(self.parameter, day, market=self.market, **named)["status"] == "missing_facts"


def holds(scope, fact, value):
    if fact not in scope:
        return True
    if isinstance(scope[fact], Ranges):
        return any(low <= (value, False) < high for low, high in scope[fact].spans)
    return value in scope[fact]


def says(cell, oracle, day, case, scope):
    if cell.startswith("depends on"):
        return oracle.depends_on_more(day, case, scope)
    value = re.split(r" †| \(|, with|, reworded", cell)[0]
    return oracle.words(day, case) == value.replace("first seen", "not stated")


def check_row(oracle, change, label, old, new):
    """A row holds for every case but its exceptions. If it does not name those, it holds for at least one case."""
    scope, day, agreed = change.difference.scope, change.effective, 0
    is_vague = label.endswith("(with exceptions)") or "depends on" in old + new
    excepted = change.exceptions if "(except " in label else []
    for case in oracle.cases(scope):
        if any(all(holds(one, fact, value) for fact, value in case.items()) for one in excepted):
            continue
        agrees = says(old, oracle, day - timedelta(days=1), case, scope) and says(new, oracle, day, case, scope)
        assert agrees or is_vague, (change.topic, label, old, new, case)
        agreed += agrees
        if agreed == (1 if is_vague else CASES_A_ROW):
            return
    assert agreed, (change.topic, label, old, new)


def check_pages(pack, read):
    """Check every row of every page, and return how many there are. `read` gives a published file's text."""
    history, oracles, checked = PackHistory(pack), {}, 0
    changes = history.changes()
    for document in paged_documents(pack):
        authors = [document["id"], *(amended["document"] for amended in document.get("amends", ()))]
        made = [change for name in authors for change in history.made_by(name, changes) if change.kind != "moved"]
        shown = [change for change in made if not change.withheld]
        many = sum(change.first_seen for change in made) > 12
        behind = {}
        for table in change_tables(change for change in shown if not (many and change.first_seen)):
            for row in table.rows:
                key = f"{table.markets}, from {table.day}", table.title, row.scope, row.old
                behind.setdefault(key, []).append(row.changes)
        for heading, title, label, old, new in printed_rows(read(f"{page_name(document['id'])}.md")):
            for change in behind[heading, title, label, old].pop(0):
                if change.topic not in oracles:
                    oracles[change.topic] = Oracle(pack, change.topic)
                check_row(oracles[change.topic], change, label, old, new)
            checked += 1
    return checked


@pytest.mark.parametrize(("fixture", "least"), [("shipped_out", 900), ("eventful_out", 12)])
def test_every_row_of_every_page_agrees_with_lookup(request, fixture, least):
    out = request.getfixturevalue(fixture)
    pack = json.loads((out / "pack.json").read_bytes())
    assert check_pages(pack, lambda name: (out / name).read_text("utf-8")) >= least


def rows_of(*rules):
    """Return the cells of the Notice's rows, once they have been checked against `lookup`."""
    pack = eventful.pack(instruments=0) | {"rules": sorted(rules, key=lambda one: -len(one["scope"]))}
    files = eventful.files(pack)
    check_pages(pack, lambda name: files[name].decode())
    return [row[2:] for row in printed_rows(files[f"notices/{CHANGE}.md"].decode())]


def test_a_value_that_is_restated_for_some_cases_ends_only_for_the_others():
    rows = rows_of(rule(FLOOR, "mot", {}, count("75000"), *BEFORE), rule(FLOOR, "mot", MEMBER, count("75000"), *AFTER))
    assert rows == [("other than members", "75,000", "not stated")]


def test_a_value_that_is_widened_is_new_only_for_the_other_cases():
    rows = rows_of(rule(FLOOR, "mot", MEMBER, count("75000"), *BEFORE), rule(FLOOR, "mot", {}, count("75000"), *AFTER))
    assert rows == [("other than members", "not stated", "75,000")]


def test_a_row_names_the_narrower_rule_that_it_leaves_alone():
    kept = rule(FLOOR, "mot", MEMBER, count("900"), GUIDE, "2030-01-07")
    rows = rows_of(kept, rule(FLOOR, "mot", {}, count("500"), *BEFORE), rule(FLOOR, "mot", {}, count("600"), *AFTER))
    assert rows == [("all (except members)", "500", "600")]


def test_a_table_that_is_laid_out_anew_is_not_said_to_end():
    old = rule(Y, "sedex", {"static_price": {"to": "4"}}, limit("33"), *BEFORE)
    new = rule(Y, "sedex", {"reference_price": {"to": "6"}}, limit("22"), *AFTER)
    assert sorted(rows_of(old, new)) == [
        ("reference price up to 6", "depends on static price", "±22%"),
        ("static price up to 4", "±33%", "depends on reference price"),
    ]


def test_a_long_table_is_spelled_out_and_never_folded():
    bands = [{"reference_price": {"above": str(n), "to": str(n + 1)}} for n in range(1, 61)]
    olds = [rule(Y, "sedex", band, limit(str(n)), *BEFORE) for n, band in enumerate(bands, 1)]
    news = [rule(Y, "sedex", band, limit(f"{n}.5"), *AFTER) for n, band in enumerate(bands, 1)]
    assert [row[1:] for row in rows_of(*olds, *news)] == [(f"±{n}%", f"±{n}.5%") for n in range(1, 61)]


def test_an_adjustment_is_not_listed_while_its_value_is_withheld():
    doubled = {"status": "ok", "formula": {"factor": "2"}}
    assert not rows_of(
        rule(Y, "mot", {}, limit("3"), *BEFORE),
        rule(Y, "mot", {"stressed": True}, doubled, *BEFORE, adjusts="stress"),
        rule(Y, "mot", {}, {"status": "unresolved"}, *AFTER),
    )
