"""Opens the records of format 1, which held signs of change where a record now holds doubts.

Earlier releases cleared many signs against the history, and only findings.json says which. So what they published with
no finding stands, and each sign that they reported is a doubt.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope

Json = dict[str, Any]
Reported = Sequence[Json] | None

# These were raised on statements as well as on signs. Validation finds every other kind again from the record.
_ON_STATEMENTS = ("unknown_label", "unread_change", "unclear_reach", "old_value_mismatch")


def from_format_1(record: Json, reported: Reported) -> Json:
    """Return the record in format 2. Without the findings `reported` with it, every sign becomes a doubt."""
    name = record["identity"]["id"]
    findings = [found for found in reported or () if found["sources"] and found["sources"][0]["document"] == name]
    cited = [source for finding in findings for source in finding["sources"]]
    references = [reference | {"stands": True} for reference in record.get("references", ())]
    is_erratum = any(reference["action"] == "corrects" for reference in references)
    statements = [_as_exact(found) for found in record["statements"] if _is_kept(found, record["statements"])]
    doubts = []
    for sign in record.get("signs", ()):
        if reported is None or sign["sources"][0] in cited or (is_erratum and sign.get("new")):
            doubts.append(_doubt(sign))
        elif sign.get("provable") and sign.get("named") and sign.get("outcome") and sign.get("placed", True):
            statements += _as_read(sign)
    explained = [doubt["source"] for doubt in doubts] + [
        one for found in record["findings"] for one in found["sources"]
    ]
    for finding in (found for found in findings if found["state"] == "open" and found["code"] in _ON_STATEMENTS):
        sources = [source for source in finding["sources"] if source not in explained]
        doubts += [_doubt_on(found, finding["code"]) for found in statements if found["sources"][0] in sources]
    mentions = {
        (found["sources"][0].get("section", ""), found["market"], found["parameter"].partition(".")[0])
        for found in statements
    }
    changed = {"statements": statements, "doubts": doubts, "references": references, "mentions": sorted(mentions)}
    return record | changed | {"sections": [], "quotes": {}}


def _as_exact(statement: Json) -> Json:
    is_a_sentence = statement.get("own_words") and not any(map(statement.get, ("residual", "adjusts", "struck")))
    return statement | {"exact": True} if is_a_sentence else statement


def _is_kept(statement: Json, statements: Sequence[Json]) -> bool:
    """Return false for "rights stay as they are", unless it excepts them from a wider change beside it."""
    if not statement.get("affirms"):
        return True
    scope = Scope.from_json(statement["scope"])
    wider = [
        Scope.from_json(other["scope"])
        for other in statements
        if (other["parameter"], other["market"]) == (statement["parameter"], statement["market"])
        if not other.get("affirms")
    ]
    return not statement.get("residual") and any(scope.within(other) and scope != other for other in wider)


def _doubt(sign: Json) -> Json:
    kept = {
        key: sign[key]
        for key in ("code", "words", "markets", "parameters", "new", "old", "block", "until")
        if key in sign
    }
    since = {"since": sign["effective"]} if "effective" in sign else {}
    return kept | since | {"source": sign["sources"][0], "isins": _isins(sign.get("cases", ()))}


def _doubt_on(statement: Json, code: str) -> Json:
    reach = {
        "markets": [statement["market"]],
        "parameters": [statement["parameter"]],
        "isins": _isins([statement["scope"]]),
    }
    return reach | {"code": code, "source": statement["sources"][0], "block": statement.get("block", 0)}


def _isins(scopes: Sequence[Json]) -> list[str]:
    named = (Scope.from_json(scope)["isin"].values for scope in scopes if "isin" in scope)
    return sorted({isin for isins in named for isin in isins})


def _as_read(sign: Json) -> Iterator[Json]:
    """Yield the statements of a sign whose old value was taken to prove it."""
    outcome = Outcome.from_json(sign["outcome"])
    if not (sign.get("old") and outcome.numbers):
        return
    old = [outcome.with_key(key).to_json() for key in sign["old"] if key[0].isdigit()]
    kept: Json = {
        key: sign[key] for key in ("sources", "effective", "until", "temporary", "block", "row") if key in sign
    }
    for market in sign["markets"]:
        for parameter in sign["parameters"]:
            for scope in sign.get("cases", [{}]):
                yield {"parameter": parameter, "market": market, "scope": scope, "old": old, **sign["outcome"], **kept}
