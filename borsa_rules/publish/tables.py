"""Exports the rules as one flat table, in CSV and as a workbook."""

import csv
import io
import json
import re
from collections.abc import Sequence
from datetime import datetime
from functools import cache, partial
from typing import Any

from borsa_rules.history.pack_rules import Json, is_for_one_instrument
from borsa_rules.model.describe import (
    describe_market,
    describe_outcome,
    describe_parameter,
    describe_scope,
    describe_value,
)
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.scope import Scope
from borsa_rules.publish.grouping import grouped
from borsa_rules.publish.wording import beside_last_known, describe_source, describe_status

# A cell for each column, in the order of the columns.
Row = dict[str, Any]

# Each column's width in the workbook. The first columns are for people to read, and the rest are exact.
_COLUMNS = {
    "market": 11, "meaning": 46, "applies_to": 64, "reads": 22, "valid_from": 12, "valid_to": 12, "source": 36,
    "printed": 18, "parameter": 28, "scope": 40, "status": 14, "unit": 12, "amount": 12, "up": 8, "down": 8,
    "currency": 10, "formula": 24, "adjusts": 10, "carried_from": 14, "disputed": 10, "order": 8,
    "isin": 15, "proof": 26, "temporary": 11, "confirmation": 14,
}  # fmt: skip
_FIGURES = ("amount", "up", "down")
_FREE_TEXT = ("market", "meaning", "applies_to", "reads", "source", "printed")
# Matches where a spreadsheet would see a formula in a CSV cell. In an Italian locale, a semicolon also starts a cell.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')
_CONTROLS = re.compile(r"[\x00-\x1f]")
_NOT_IN_A_SHEET_NAME = re.compile(r"[\x00-\x1f\[\]:*?/\\']")
_LONGEST_SHEET_NAME = 31
_DIGITS_OF_A_FLOAT = 15
_INSTRUMENTS_SHEET = "Single instruments"
_MOST_INSTRUMENT_ROWS = 2000
# A workbook needs a creation date. A fixed one keeps builds reproducible.
_CREATED = datetime(2000, 1, 1)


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
        **{key: value.get(key) for key in ("unit", *_FIGURES, "currency")},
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
    writer.writerow(_COLUMNS)
    guarded = cache(partial(_FORMULA_START.sub, r"\1'"))
    for row in table:
        writer.writerow((row | {key: guarded(row[key]) for key in _FREE_TEXT}).values())
    return file.getvalue().encode("utf-8-sig")


def as_workbook(table: Sequence[Row], markets: list[str]) -> bytes:
    """Return a workbook with a sheet for each market, and one for the limits of single instruments."""
    from xlsxwriter import Workbook

    instruments = [row for row in table if row["isin"]]
    by_market = grouped((row for row in table if not row["isin"]), lambda row: row["market"])
    sheets = [(describe_market(market), by_market[market]) for market in markets if market in by_market]
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        heading = book.add_format({"bold": True, "bottom": 1})
        taken = {_INSTRUMENTS_SHEET.lower(), "history"}  # Excel reserves the sheet name "History".
        for label, rows in sheets or [("Rules", [])]:
            _fill(book.add_worksheet(_sheet_name(label, taken)), rows, heading)
        if len(instruments) > _MOST_INSTRUMENT_ROWS:
            note = f"The {len(instruments):,} limits for single instruments are in rules.csv, with an isin column."
            book.add_worksheet(_INSTRUMENTS_SHEET).write_string(0, 0, note)
        elif instruments:
            _fill(book.add_worksheet(_INSTRUMENTS_SHEET), instruments, heading)
    return file.getvalue()


def _sheet_name(label: str, taken: set[str]) -> str:
    """Return a name that Excel accepts for a market's sheet, and add it to `taken`."""
    name = plain = _NOT_IN_A_SHEET_NAME.sub(" ", label)[:_LONGEST_SHEET_NAME].strip() or "Market"
    number = 1
    while name.lower() in taken:
        number += 1
        name = f"{plain[: _LONGEST_SHEET_NAME - 4]} {number}"
    taken.add(name.lower())
    return name


def _fill(sheet: Any, rows: Sequence[Row], heading: Any) -> None:
    """Write rows to a sheet. Each cell's type is explicit, or the writer would take some text for formulas or links."""
    for column, (name, width) in enumerate(_COLUMNS.items()):
        sheet.set_column(column, column, width)
        sheet.write_string(0, column, name, heading)
        for number, row in enumerate(rows, 1):
            if not (cell := row[name]):
                continue
            # A figure too long for a spreadsheet's number stays text, and so stays exact.
            if name == "order" or (name in _FIGURES and len(cell) <= _DIGITS_OF_A_FLOAT):
                sheet.write_number(number, column, float(cell))
            else:
                # The space stops the writer from taking the text for its own rich-text markup.
                sheet.write_string(number, column, f" {cell}" if cell.startswith("<r>") else cell)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(_COLUMNS) - 1)
