"""Converts records from format 1 to 2. Format 1 stored "signs" (possible changes) where format 2 stores doubts.

Earlier releases dismissed many signs by checking them against the history, and only findings.json shows which.
So the values that they published without a finding are kept, and each sign that they reported becomes a doubt.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope

Json = dict[str, Any]
Reported = Sequence[Json] | None

# Format 1 did not store these findings, so those on statements become doubts. Validation recreates the other kinds.
_ON_STATEMENTS = ("unknown_label", "unread_change", "unclear_reach", "old_value_mismatch")


def from_format_1(record: Json, reported: Reported) -> Json:
    """Return the record in format 2. Without the findings `reported` with it, every sign becomes a doubt."""
    name = record["identity"]["id"]
    findings = [finding for finding in reported or () if _is_about(finding, name)]
    stored = record["statements"]
    proved, doubts = _convert_signs(record, None if reported is None else findings)
    statements = [_as_exact(statement) for statement in stored if _is_kept(statement, stored)] + proved
    explained = [doubt["source"] for doubt in doubts] + _sources_of(record["findings"])
    for finding in findings:
        doubts += _doubts_on_statements(finding, statements, explained)
    return record | {
        "statements": statements,
        "doubts": doubts,
        "references": [reference | {"stands": True} for reference in record.get("references", ())],
        "mentions": sorted(set(map(_mention, statements))),
        "sections": [],
        "quotes": {},
    }


def _is_about(finding: Json, document: str) -> bool:
    return bool(finding["sources"]) and finding["sources"][0]["document"] == document


def _sources_of(findings: Sequence[Json]) -> list[Json]:
    return [source for finding in findings for source in finding["sources"]]


def _mention(statement: Json) -> tuple[str, str, str]:
    return statement["sources"][0].get("section", ""), statement["market"], statement["parameter"].partition(".")[0]


def _convert_signs(record: Json, findings: Reported) -> tuple[list[Json], list[Json]]:
    """Return the statements of the signs that were published, and a doubt for each sign that was reported."""
    cited = _sources_of(findings or ())
    is_erratum = any(reference["action"] == "corrects" for reference in record.get("references", ()))
    statements: list[Json] = []
    doubts = []
    for sign in record.get("signs", ()):
        if findings is None or sign["sources"][0] in cited or (is_erratum and sign.get("new")):
            doubts.append(_doubt(sign))
        elif all(map(sign.get, ("provable", "named", "outcome"))) and sign.get("placed", True):
            statements += _statements_of(sign)
    return statements, doubts


def _doubts_on_statements(finding: Json, statements: Sequence[Json], explained: Sequence[Json]) -> Iterator[Json]:
    """Yield a doubt for each statement that an open finding cites, unless its source is `explained` already."""
    if finding["state"] != "open" or finding["code"] not in _ON_STATEMENTS:
        return
    for statement in statements:
        source = statement["sources"][0]
        if source in finding["sources"] and source not in explained:
            yield {
                "code": finding["code"],
                "source": source,
                "markets": [statement["market"]],
                "parameters": [statement["parameter"]],
                "isins": _isins([statement["scope"]]),
                "block": statement.get("block", 0),
            }


def _as_exact(statement: Json) -> Json:
    is_a_sentence = statement.get("in_notice_text") and not any(map(statement.get, ("residual", "adjusts", "struck")))
    return statement | {"exact": True} if is_a_sentence else statement


def _is_kept(statement: Json, statements: Sequence[Json]) -> bool:
    """Return whether to keep a statement. "Rights stay as they are" is kept only as an exception to a wider one."""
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
    doubt = _only(sign, "code", "words", "markets", "parameters", "new", "old", "block", "until")
    return doubt | {
        "since": sign.get("effective"),
        "source": sign["sources"][0],
        "isins": _isins(sign.get("cases", ())),
    }


def _only(source: Json, *keys: str) -> Json:
    return {key: source[key] for key in keys if key in source}


def _isins(scopes: Sequence[Json]) -> list[str]:
    named = (Scope.from_json(scope)["isin"].values for scope in scopes if "isin" in scope)
    return sorted({isin for isins in named for isin in isins})


def _statements_of(sign: Json) -> Iterator[Json]:
    """Yield the statements of a sign that an earlier release published because its old value matched the history."""
    outcome = Outcome.from_json(sign["outcome"])
    if not (sign.get("old") and outcome.numbers):
        return
    old = [outcome.with_key(key).to_json() for key in sign["old"] if key[0].isdigit()]
    kept = _only(sign, "sources", "effective", "until", "temporary", "block", "row")
    for market, parameter, scope in product(sign["markets"], sign["parameters"], sign.get("cases", [{}])):
        yield {"parameter": parameter, "market": market, "scope": scope, "old": old, **sign["outcome"], **kept}
