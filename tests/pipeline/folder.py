"""Puts documents and changesets in the current folder, and reads what a build has published there."""

import json
from pathlib import Path

import borsa_rules
from tests.writing import Y, prose, shown

NAME = "notice-201-2030"
# The Guide holds ±25% for warrants. No lexicon knows the word "zufolando".
CLEAR = prose("Dal 10 giugno 2030 sul mercato MTA il parametro Y dei warrant passa dal 25% al 20%.")
UNCLEAR = CLEAR.replace("passa", "passa zufolando")
POSTPONING = prose(
    "L'entrata in vigore delle modifiche di cui all'Avviso n. 201 del 3 giugno 2030 è posticipata al 1 luglio 2030.",
    202,
    "6 giugno 2030",
)


def no_suite(job):
    """Stand in for Great Expectations, which is slow and has tests of its own."""
    return lambda: [{} for _ in job["expectations"]]


def drop(name, text):
    Path("sources", f"{name}.txt").write_text(text, "utf-8")


def change(**keys):
    """Return an entry for the change that CLEAR makes. A key given as None is left out."""
    facts = {"market": "mta", "instrument": ["warrant"]}
    entry = {"parameter": Y, "facts": facts, "value": "±20%", "from": "2030-06-10", "quote": "dal 25% al 20%"} | keys
    return {key: item for key, item in entry.items() if item is not None}


def changeset(*changes, **keys):
    return {"format": 1, "document": NAME, "labelled_by": "model-labelled", "changes": list(changes)} | keys


def save(content, name="own", encoding="utf-8"):
    path = Path("sources/changesets", f"{name}.json")
    path.parent.mkdir(exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content, ensure_ascii=False), encoding)
    return path


def load(path):
    return json.loads(Path(path).read_bytes())


def answer(parameter=Y, on="2030-06-10", market="mta", instrument="warrant", **facts):
    return borsa_rules.load("outputs/pack.json").lookup(parameter, on=on, market=market, instrument=instrument, **facts)


def value(*arguments, **facts):
    """Return the published value, and whether it is confirmed."""
    found = answer(*arguments, **facts)
    return shown(found), found["confirmed"]


def open_findings():
    return [finding for finding in load("outputs/findings.json") if finding["state"] == "open"]


def open_codes():
    return [finding["code"] for finding in open_findings()]


def only_finding():
    (finding,) = open_findings()
    return finding["id"]


def published():
    return {path: path.read_bytes() for path in Path("outputs").rglob("*") if path.is_file()}
