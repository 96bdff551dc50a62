"""Exports the rules as one flat table, in CSV and as a workbook."""

import csv
import io
import json
import re
from collections.abc import Sequence
from functools import cache, partial

from borsa_rules.history.pack_rules import Json, is_for_one_instrument
from borsa_rules.model.describe import (
    describe_market,
    describe_outcome,
    describe_parameter,
    describe_scope,
    describe_value,
)
from borsa_rules.model.grouping import grouped
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.publish.wording import beside_last_known, describe_source, describe_status
from borsa_rules.publish.workbook import COLUMNS, FIGURES, Row, Sheets

_FREE_TEXT = ("market", "meaning", "applies_to", "reads", "source", "printed")
# Matches where a spreadsheet would see a formula in a CSV cell. In an Italian locale, a semicolon also starts a cell.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')
_CONTROLS = re.compile(r"[\x00-\x1f]")
_NOT_IN_A_SHEET_NAME = re.compile(r"[\x00-\x1f\[\]:*?/\\']")
_LONGEST_SHEET_NAME = 31
_INSTRUMENTS_SHEET = "Single instruments"
_MOST_INSTRUMENT_ROWS = 2000


def export_rows(pack: Json) -> list[Row]:
    return [_row(rule, order) for order, rule in enumerate(pack["rules"], 1)]


def _row(rule: Json, order: int) -> Row:
    value, conditions = rule.get("value") or {}, dict(rule["scope"])
    named = conditions.pop("isin") if is_for_one_instrument(rule) else ""
    isin = named if isinstance(named, str) else " ".join(named)
    cases = describe_scope(Scope.from_json(conditions))
    reads = describe_value(value) if value else describe_outcome(Outcome.from_json(rule))
    row = {
        "market": rule["market"],
        "meaning": describe_parameter(rule["parameter"], rule.get("adjusts", "")),
        "applies_to": f"{isin}; {cases}".removesuffix("; all") if isin else cases,
        "reads": beside_last_known(reads, rule.get("last_known_words", "")),
        "valid_from": rule["valid_from"],
        "valid_to": rule["valid_to"],
        "source": "; ".join(map(describe_source, rule["sources"])),
        "printed": rule["sources"][0].get("printed", ""),
        "parameter": rule["parameter"],
        "scope": json.dumps(rule["scope"]),
        "status": rule["status"],
        **{key: value.get(key) for key in ("unit", *FIGURES, "currency")},
        "formula": json.dumps(rule["formula"]) if "formula" in rule else None,
        "adjusts": rule.get("adjusts"),
        "carried_from": rule["carried_from"],
        "disputed": "true" if rule["disputed"] else "false",
        "order": order,
        "isin": isin,
        "proof": " ".join(rule.get("proof", ())),
        "temporary": "true" if rule.get("temporary") else None,
        "confirmation": describe_status(confirmed=rule.get("confirmed") is True),
    }
    for column in _FREE_TEXT:
        if not row[column].isprintable():
            row[column] = _CONTROLS.sub(" ", row[column])
    return row


def as_csv(table: Sequence[Row]) -> bytes:
    """Return the CSV file. It has a byte order mark, without which Excel garbles ± and ×."""
    file = io.StringIO()
    writer = csv.writer(file)
    writer.writerow(COLUMNS)
    guarded = cache(partial(_FORMULA_START.sub, r"\1'"))
    for row in table:
        writer.writerow((row | {key: guarded(row[key]) for key in _FREE_TEXT}).values())
    return file.getvalue().encode("utf-8-sig")


def as_sheets(table: Sequence[Row], markets: list[str]) -> Sheets:
    """Return the workbook's sheets: one for each market, and one for the limits of single instruments."""
    instruments = [row for row in table if row["isin"]]
    by_market = grouped((row for row in table if not row["isin"]), lambda row: row["market"])
    taken = {_INSTRUMENTS_SHEET.lower(), "history"}  # Excel reserves the sheet name "History".
    named = {
        _sheet_name(describe_market(market), taken): by_market[market] for market in markets if market in by_market
    }
    sheets: Sheets = named or {"Rules": []}
    if len(instruments) > _MOST_INSTRUMENT_ROWS:
        note = f"The {len(instruments):,} limits for single instruments are in rules.csv, with an isin column."
        return {**sheets, _INSTRUMENTS_SHEET: note}
    return {**sheets, _INSTRUMENTS_SHEET: instruments} if instruments else sheets


def _sheet_name(label: str, taken: set[str]) -> str:
    """Return a name that Excel accepts for a market's sheet, and add it to `taken`."""
    name = plain = _NOT_IN_A_SHEET_NAME.sub(" ", label)[:_LONGEST_SHEET_NAME].strip() or "Market"
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{plain[: _LONGEST_SHEET_NAME - 4]} {number}"
    taken.add(name.lower())
    return name
