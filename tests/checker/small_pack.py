"""A pack of invented figures, small enough to work out by hand."""

import tomllib
from pathlib import Path

import borsa_rules

MODEL = Path(borsa_rules.__file__).parent / "model"
DAY = "2021-05-03"
NEWEST = "2021-06-01"


def limit(up, down=None):
    return {"unit": "percent", "up": up, "down": down or up}


def amount(figure, unit):
    if unit.isupper():
        return {"unit": "currency", "currency": unit, "amount": figure}
    return {"unit": unit, "amount": figure}


def rule(parameter, market, says, scope=None, **extra):
    """`says` is a status, a value or a formula."""
    body = (
        {"status": says}
        if isinstance(says, str)
        else {"status": "ok", "formula" if "factor" in says else "value": says}
    )
    return {
        "parameter": parameter,
        "market": market,
        "scope": scope or {},
        **body,
        "valid_from": "2021-01-04",
        "valid_to": None,
        "carried_from": None,
        "disputed": False,
        "sources": [{"document": "guide-1", "language": "en", "section": parameter, "page": 7, "box": [1, 2, 3, 4]}],
        **extra,
    }


def pack_of(*rules):
    return {
        "format": 1,
        "newest": NEWEST,
        "documents": [],
        "parameters": {entry["parameter"]: {"meaning": "", "units": []} for entry in rules},
        "facts": tomllib.loads((MODEL / "facts.toml").read_text("utf-8")),
        "implications": tomllib.loads((MODEL / "implications.toml").read_text("utf-8"))["implications"],
        "rules": list(rules),
    }
