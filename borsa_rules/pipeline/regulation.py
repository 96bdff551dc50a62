"""Adds the EU's minimum ticks for shares to the history, since none of Borsa's shipped documents gives them."""

import hashlib
import tomllib
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from borsa_rules.model.changeset import Changeset
from borsa_rules.model.document import Place
from borsa_rules.model.outcome import Outcome
from borsa_rules.model.record import Coverage, Identity, Record
from borsa_rules.model.scope import Scope
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement
from borsa_rules.pipeline.input_paths import SHIPPED

_TABLE = SHIPPED / "regulation-eu-2017-588.toml"
_AUTHOR = "model-labelled"


def tick_regulation() -> Record:
    """Return the Regulation's table as a record. It is a series of its own, so that a whole Guide does not end it."""
    text = _TABLE.read_text("utf-8")
    table = tomllib.loads(text)
    dates = {key: table[key] for key in ("published", "effective")}
    identity = Identity(table["id"], kind="regulation", series="regulation", whole=True, version=None, **dates)
    statements = [statement for market in table["markets"] for statement in _statements(table, market)]
    coverage = Coverage(values=len(table["rows"]) * len(table["bands"]), conditions=len(table["rows"]))
    return Record(identity, hashlib.sha256(text.encode()).hexdigest(), ["en"], statements, [], coverage)


def regulation_changeset(record: Record) -> Changeset:
    """Return the table as an approved changeset. A model transcribed it; tests check it by the Regulation's formula."""
    statements = tuple(replace(statement, effective=record.identity.effective) for statement in record.statements)
    return Changeset(record.identity.id, _AUTHOR, statements, approved_by=_AUTHOR)


def _statements(table: dict[str, Any], market: str) -> list[Statement]:
    statements = []
    for (lowest, *ticks), next_row in zip_longest(table["rows"], table["rows"][1:]):
        prices = {"from": lowest} if Decimal(lowest) else {}
        if next_row:
            prices["below"] = next_row[0]
        cases = {"instrument": table["instruments"], "tick_regime": "eu_minimum", "price": prices}
        for band, tick in zip(table["bands"], ticks, strict=True):
            scope = Scope.from_json(cases | {"liquidity_band": band})
            source = Source(table["id"], "en", table["section"], Place(page=table["page"]), tick)
            outcome = Outcome(unit="price", amount=Decimal(tick))
            statements.append(Statement("tick.size", market, scope, outcome, (source,)))
    return statements
