"""An invented history with proofs, a ruling, temporary measures, withheld values and limits for single instruments."""

from copy import deepcopy
from datetime import date

from borsa_rules.model.catalog import IMPLICATIONS, catalog
from borsa_rules.model.finding import Finding
from borsa_rules.model.source import Source
from tests.publish.invented import HOSTILE, X, Y, Z, limit
from tests.writing import render

GUIDE = "guide-1"
CHANGE, TEMPORARY, OPEN_ENDED, REVOKING = (f"notice-{number}-2030" for number in (10, 20, 30, 40))
ISIN = {"type": "code", "meaning": "Instrument", "length": 12, "digits": True, "default": "NONE"}
SHARE, WARRANT = {"instrument": "share"}, {"instrument": "warrant"}


def isin(number):
    return f"IT{number:010}"


def document(name, *dates, **more):
    kind = name.partition("-")[0]
    identity = {"id": name, "kind": kind, "series": "guide", "whole": kind == "guide", "version": None}
    days = {"published": "2030-01-02", "effective": dates[0] if dates else None, "dates": list(dates)}
    return identity | days | {"follows_known_text": name != GUIDE, "languages": ["it"], "sha256": name} | more


def rule(parameter, market, scope, outcome, source, start, end=None, **more):
    cited = source if isinstance(source, dict) else {"document": source, "language": "it", "page": 1}
    dates = {"valid_from": start, "valid_to": end, "carried_from": None, "disputed": False}
    return {"parameter": parameter, "market": market, "scope": scope, **outcome, **dates, "sources": [cited]} | more


def duty(*figures):
    return {"status": "ok", "value": {"unit": "text", "figures": list(figures), "digest": "".join(figures)}}


def pack(instruments=3):
    ruling = {
        "document": CHANGE,
        "ruling": {"reason": f"Read from a picture. {HOSTILE}", "labelled_by": "model-labelled"},
    }
    proved = {"proof": ["old_value", "both_languages"], "confirmed": True}
    rules = [
        rule(Y, "mta", {"isin": isin(n)}, limit("33"), f"notice-{n + 100}-2030", "2030-02-11")
        for n in range(instruments)
    ]
    for market in ("mta", "miv"):
        rules.append(rule(Y, market, SHARE, limit("12"), GUIDE, "2030-01-07", "2030-03-03"))
        rules.append(rule(Y, market, SHARE, limit("11"), CHANGE, "2030-03-04", **proved))
    rules += [
        rule(X, "mta", SHARE, limit("44"), GUIDE, "2030-01-07", "2030-03-03"),
        rule(X, "mta", SHARE, limit("41"), ruling, "2030-03-04", proof=["ruling"], confirmed=True),
        rule(X, "mta", WARRANT, limit("81"), GUIDE, "2030-01-07", "2030-03-03"),
        rule(X, "mta", WARRANT, {"status": "unresolved"}, CHANGE, "2030-03-04"),
        rule("quoting.series", "idem", {}, duty("4", "7", "1"), GUIDE, "2030-01-07", "2030-03-03"),
        rule("quoting.series", "idem", {}, duty("4", "9", "1"), CHANGE, "2030-03-04"),
        rule(Z, "mta", SHARE, limit("4"), GUIDE, "2030-01-07", "2030-04-07"),
        rule(Z, "mta", SHARE, limit("8"), TEMPORARY, "2030-04-08", "2030-04-12", temporary=True),
        rule(Z, "mta", SHARE, limit("4"), GUIDE, "2030-04-13", resumed=True),
        rule(Z, "mot", {}, limit("2"), OPEN_ENDED, "2030-05-06", "2030-05-19", temporary=True),
    ]
    documents = [
        document(GUIDE, "2030-01-07"),
        document(CHANGE, "2030-03-04"),
        document(TEMPORARY, "2030-04-08"),
        document(OPEN_ENDED, "2030-05-06"),
        document(REVOKING, "2030-05-20", amends=[{"document": OPEN_ENDED, "action": "revokes"}]),
        document("notice-50-2030", nature="proposal"),
        *(document(f"notice-{n + 100}-2030", "2030-02-11", nature="instruments") for n in range(instruments)),
    ]
    return {
        "format": 1,
        "newest": "2030-05-20",
        "documents": documents,
        "gaps": [],
        "parameters": {
            name: {"meaning": known.meaning, "units": list(known.units)} for name, known in catalog().parameters.items()
        },
        "facts": deepcopy(dict(catalog().facts)) | {"isin": ISIN},
        "implications": IMPLICATIONS,
        "rules": rules,
    }


def restated_pack():
    """Return a pack in which a Guide prints the version that CHANGE announced, and so is the source of its rules."""
    history = pack()
    history["documents"][1]["version"] = "2"
    history["documents"].insert(2, document("guide-2", "2030-03-04", version="2"))
    for entry in history["rules"]:
        if entry["sources"][0]["document"] == CHANGE:
            entry["sources"][0]["document"] = "guide-2"
    return history


class Withholding(Finding):
    def to_json(self):
        withheld = [{"parameter": X, "market": "mta", "scope": WARRANT, "from": "2030-03-04"}]
        return super().to_json() | {"words": ["zorbo", HOSTILE], "withheld": withheld}


def files(history=None, **more):
    findings = [Withholding("unknown_label", "A label is not understood.", (Source(CHANGE, "it"),))]
    return render(history or pack(), findings, [], {}, date(2030, 4, 1), **more)
