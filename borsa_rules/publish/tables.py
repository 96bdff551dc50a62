"""The rules as one flat table, in CSV and as a workbook."""

import io
import json
import re
from datetime import datetime
from typing import Any

import pandas as pd

from borsa_rules.model.describe import describe_market, describe_outcome, describe_parameter, describe_scope
from borsa_rules.model.statement import Statement

# Column to its width in the workbook. The first are for reading, and the rest are exact.
_COLUMNS = {
    "market": 11, "meaning": 46, "applies_to": 64, "reads": 22, "valid_from": 12, "valid_to": 12, "source": 36,
    "printed": 18, "parameter": 28, "scope": 40, "status": 14, "unit": 12, "amount": 12, "up": 8, "down": 8,
    "currency": 10, "formula": 24, "adjusts": 10, "carried_from": 14, "disputed": 10, "order": 8,
}  # fmt: skip
_FIGURES = ("amount", "up", "down")
# What a spreadsheet would run on opening a CSV file. One set up for Italy starts a cell after each semicolon.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@])')
_CONTROLS = re.compile(r"[\x00-\x1f]")
_DIGITS_OF_A_FLOAT = 15
# A workbook must carry a date, and the real one would make equal builds differ.
_CREATED = datetime(2000, 1, 1)


def rule_table(pack: dict[str, Any]) -> pd.DataFrame:
    rows = [_row(rule) | {"order": order} for order, rule in enumerate(pack["rules"], 1)]
    return pd.DataFrame(rows, columns=list(_COLUMNS), dtype=object)


def _row(rule: dict[str, Any]) -> dict[str, Any]:
    statement, value = Statement.from_json(rule), rule.get("value", {})
    row = {
        **{key: rule.get(key) for key in ("market", "parameter", "status", "adjusts")},
        **{key: rule[key] for key in ("valid_from", "valid_to", "carried_from")},
        **{key: value.get(key) for key in ("unit", "currency", *_FIGURES)},
        "meaning": describe_parameter(statement.parameter, statement.adjusts),
        "applies_to": describe_scope(statement.scope),
        "reads": describe_outcome(statement.outcome),
        "source": "; ".join(map(str, statement.sources)),
        "printed": statement.sources[0].printed,
        "scope": json.dumps(rule["scope"]),
        "formula": json.dumps(rule["formula"]) if "formula" in rule else None,
        "disputed": json.dumps(rule["disputed"]),
    }
    return {key: text and _CONTROLS.sub(" ", text) for key, text in row.items()}


def as_csv(table: pd.DataFrame) -> bytes:
    """With a byte order mark, without which Excel garbles ± and ×."""
    guarded = table.assign(**{column: table[column].map(_as_text) for column in ("reads", "source", "printed")})
    return guarded.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _as_text(cell: object) -> object:
    return _FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell


def as_workbook(table: pd.DataFrame, markets: list[str]) -> bytes:
    file = io.BytesIO()
    table = table.assign(**{column: table[column].map(_as_number) for column in _FIGURES})
    sheets = {describe_market(market): table[table["market"] == market] for market in markets}
    with pd.ExcelWriter(file, engine="xlsxwriter", engine_kwargs={"options": {"in_memory": True}}) as writer:
        book: Any = writer.book
        book.set_properties({"created": _CREATED})
        heading = book.add_format({"bold": True, "bottom": 1})
        for name, rows in ({name: rows for name, rows in sheets.items() if len(rows)} or {"Rules": table}).items():
            sheet = book.add_worksheet(name)
            sheet.add_write_handler(str, _write_text)
            rows.to_excel(writer, sheet_name=name, index=False, freeze_panes=(1, 0))
            sheet.set_row(0, None, heading)
            sheet.autofilter(0, 0, len(rows), len(_COLUMNS) - 1)
            for index, width in enumerate(_COLUMNS.values()):
                sheet.set_column(index, index, width)
    return file.getvalue()


def _as_number(cell: object) -> object:
    """A figure too long for a spreadsheet's number stays text, and so stays exact."""
    return float(cell) if isinstance(cell, str) and len(cell) <= _DIGITS_OF_A_FLOAT else cell


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> Any:
    """Left to itself, the writer takes some strings for formulas, links or its own rich-text markup."""
    if not text:
        return 0
    return sheet.write_string(row, column, f" {text}" if text.startswith("<r>") else text, style)
