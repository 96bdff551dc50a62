"""Writes out the catalogue and the rules in force, in the notation that an answer uses."""

import json
import re
from collections.abc import Collection, Sequence, Set
from decimal import Decimal
from itertools import groupby, product
from typing import Any

from borsa_rules.model.catalog import SECTORS, catalog
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

IN_WORDS = "in_words"
# With more rules than this, only those of the families, and then of the instruments, that a part names are shown.
_FEW_RULES = 250
_OF_THE_PACK_ALONE = ("tick_regime",)


def compact(value: object) -> str:
    """Return short JSON, with the numbers of ranges unquoted."""
    return re.sub(r'(?<=:)"(-?\d+(?:\.\d+)?)"', r"\1", json.dumps(value, ensure_ascii=False, separators=(",", ":")))


def catalogue_text() -> str:
    """Return every parameter and fact. Leaving some out would hide from the model what the parser has missed."""
    parameters = [f"- {name} ({', '.join(one.units)}): {one.meaning}" for name, one in catalog().parameters.items()]
    facts = [f"- {name}: {_fact(entry)}" for name, entry in catalog().facts.items() if name not in _OF_THE_PACK_ALONE]
    sectors = "; ".join(f"{segment}: {', '.join(members)}" for segment, members in SECTORS.items())
    lines = ["Parameters, each with its units:", *parameters, "", "Facts:", *facts]
    return "\n".join([*lines, "", f"EuroTLX's segments and their sectors: {sectors}."])


def _fact(entry: dict[str, Any]) -> str:
    values = ", ".join(
        name if name == label.lower() else f"{name} ({label})" for name, label in entry.get("values", {}).items()
    )
    kinds = {"name": f"One of {values}", "boolean": "True or false", "number": "A number", "code": "A code in capitals"}
    implied = f" It implies {entry['implies']['fact']}." if "implies" in entry else ""
    default = f" The default is {compact(entry['default'])}." if "default" in entry else ""
    return f"{entry['meaning']}. {kinds[entry['type']]}.{default}{implied}"


def rules_needed(rules: Sequence[Statement], named: Collection[Set[str]]) -> list[Statement]:
    """Return the general rules that a part may touch, given the markets, families and instruments of each passage."""
    names = frozenset().union(*named)
    markets = names & catalog().markets.keys() or catalog().markets.keys()
    needed = [rule for rule in rules if rule.market in markets and not rule.isins]
    if len(needed) > _FEW_RULES and (names & catalog().families or not names & catalog().markets.keys()):
        pairs = {
            pair
            for own in named
            for pair in product(own & catalog().markets.keys() or markets, own & catalog().families)
        }
        needed = [rule for rule in needed if (rule.market, rule.family) in pairs]
    if len(needed) > _FEW_RULES:
        topics = {rule.topic for rule in needed if not names.isdisjoint(_instruments(rule))}
        needed = [
            rule
            for rule in needed
            if rule.topic not in topics or not _instruments(rule) or not names.isdisjoint(_instruments(rule))
        ]
    return needed


def _instruments(rule: Statement) -> Set[str]:
    named = rule.scope.get("instrument")
    return named.values if named and not named.negated else set()


def rules_text(rules: Sequence[Statement]) -> str:
    """Return the rules under their topics. Those that differ only in their last numeric fact share a line."""
    lines = []
    for (parameter, market, adjusts), own in groupby(rules, key=lambda rule: rule.topic):
        lines.append(f"{parameter} on {market}" + (f", adjusts {adjusts}" if adjusts else ""))
        tables: dict[tuple[Scope, str], list[Statement]] = {}
        for rule in own:
            axis = [*rule.scope.bands][-1] if rule.scope.bands else ""
            tables.setdefault((rule.scope.without(axis), axis), []).append(rule)
        for (shared, axis), rows in tables.items():
            if len(rows) == 1 or not axis:
                lines += [f"  {compact(_facts(row.scope))} {_value(row)}" for row in rows]
                continue
            rows.sort(key=lambda row: row.scope[axis].spans)
            cells = (f"{compact(_facts(row.scope)[axis])} {_value(row)}" for row in rows)
            lines.append(f"  {compact(_facts(shared))} by {axis}: {'; '.join(cells)}")
    return "\n".join(lines)


def _facts(scope: Scope) -> dict[str, Any]:
    """Return the facts as a person would write them: "from 5 to 7 days", and not "above 4 up to 7"."""
    facts = scope.to_json()
    for fact in scope.bands:
        edges = facts[fact]
        if catalog().facts[fact].get("whole") and isinstance(edges, dict) and "above" in edges:
            edges = {"from": str(Decimal(edges.pop("above")) + 1), **edges}
            facts[fact] = edges["to"] if edges["from"] == edges.get("to") else edges
    return facts


def changes_text(statements: Sequence[Statement]) -> str:
    """Return a Notice's changes, one a line, as entries of an answer."""
    lines = []
    for one in statements:
        entry = {
            "parameter": one.parameter,
            "facts": {"market": one.market, **_facts(one.scope)},
            "value": _typed(one),
            "from": str(one.effective),
            "to": one.until and str(one.until),
            "temporary": one.temporary and not one.until,
            "adjusts": one.adjusts,
            "row": not one.exact,
            "other": one.residual and not one.exact,
            "struck": one.struck,
        }
        lines.append(compact({key: item for key, item in entry.items() if item}))
    return "\n".join(lines)


def _value(rule: Statement) -> str:
    marks = " (other)" * rule.residual + " (temporary)" * rule.temporary
    return compact(_typed(rule)) + marks


def _typed(rule: Statement) -> object:
    return rule.outcome.to_json().get("formula") or (IN_WORDS if rule.outcome.digest else rule.outcome.typed)
