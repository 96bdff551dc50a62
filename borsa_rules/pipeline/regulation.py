"""The legal minimum ticks for shares, which no document of Borsa's that is held gives."""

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
from borsa_rules.pipeline.places import SHIPPED

_TABLE = SHIPPED / "regulation-eu-2017-588.toml"
_AUTHOR = "model-labelled"


def tick_regulation() -> Record:
    """It is a series of its own, so that a whole Guide does not end it."""
    text = _TABLE.read_text("utf-8")
    table = tomllib.loads(text)
    identity = Identity(table["id"], "regulation", "regulation", True, None, table["published"], table["effective"])
    statements = [statement for market in table["markets"] for statement in _statements(table, market)]
    coverage = Coverage(values=len(table["rows"]) * len(table["bands"]), conditions=len(table["rows"]))
    return Record(identity, hashlib.sha256(text.encode()).hexdigest(), ["en"], statements, [], coverage)


def regulation_changeset(record: Record) -> Changeset:
    """The table was transcribed by a model, and the tests hold it to the Regulation's formula."""
    statements = tuple(replace(statement, effective=record.identity.effective) for statement in record.statements)
    return Changeset(record.identity.id, _AUTHOR, statements, approved_by=_AUTHOR)


def _statements(table: dict[str, Any], market: str) -> list[Statement]:
    statements = []
    for (lowest, *ticks), above in zip_longest(table["rows"], table["rows"][1:]):
        prices = ({"from": lowest} if Decimal(lowest) else {}) | ({"below": above[0]} if above else {})
        cases = {"instrument": table["instruments"], "tick_regime": "eu_minimum", "price": prices}
        for band, tick in zip(table["bands"], ticks, strict=True):
            scope = Scope.from_json(cases | {"liquidity_band": band})
            source = Source(table["id"], "en", table["section"], Place(page=table["page"]), tick)
            outcome = Outcome(unit="price", amount=Decimal(tick))
            statements.append(Statement("tick.size", market, scope, outcome, (source,)))
    return statements
