"""Writes out the catalogue and the rules in force, in the notation that an answer uses."""

import json
import re
from collections.abc import Collection, Iterable, Sequence, Set
from decimal import Decimal
from itertools import groupby, product
from typing import Any

from borsa_rules.model.catalog import SECTORS, catalog
from borsa_rules.model.scope import Scope
from borsa_rules.model.statement import Statement

IN_WORDS = "in_words"
# Above this many rules, a prompt shows only the families that its passages name, and then only their instruments.
_FEW_RULES = 250
# No document states these facts, so the model is not told of them.
_INTERNAL_FACTS = ("tick_regime",)


def compact_json(value: object) -> str:
    """Return short JSON, with the numbers of ranges unquoted."""
    return re.sub(r'(?<=:)"(-?\d+(?:\.\d+)?)"', r"\1", json.dumps(value, ensure_ascii=False, separators=(",", ":")))


def catalog_text() -> str:
    """Return every parameter and fact. Leaving some out would hide from the model what the parser has missed."""
    lines = ["Parameters, each with its units:"]
    for name, parameter in catalog().parameters.items():
        lines.append(f"- {name} ({', '.join(parameter.units)}): {parameter.meaning}")
    lines += ["", "Facts:"]
    lines += [
        f"- {name}: {_fact_text(entry)}" for name, entry in catalog().facts.items() if name not in _INTERNAL_FACTS
    ]
    sectors = "; ".join(f"{segment}: {', '.join(members)}" for segment, members in SECTORS.items())
    return "\n".join([*lines, "", f"EuroTLX's segments and their sectors: {sectors}."])


def _fact_text(entry: dict[str, Any]) -> str:
    values = ", ".join(
        name if name == label.lower() else f"{name} ({label})" for name, label in entry.get("values", {}).items()
    )
    kinds = {"name": f"One of {values}", "boolean": "True or false", "number": "A number", "code": "A code in capitals"}
    implied = f" It implies {entry['implies']['fact']}." if "implies" in entry else ""
    default = f" The default is {compact_json(entry['default'])}." if "default" in entry else ""
    return f"{entry['meaning']}. {kinds[entry['type']]}.{default}{implied}"


def relevant_rules(rules: Sequence[Statement], names_by_passage: Collection[Set[str]]) -> list[Statement]:
    """Return the general rules to show in one prompt, given the markets, families and instruments in each passage."""
    names = frozenset().union(*names_by_passage)
    named_markets = names & catalog().markets.keys()
    markets = named_markets or catalog().markets.keys()
    relevant = [rule for rule in rules if rule.market in markets and not rule.isins]
    names_only_markets = named_markets and not names & catalog().families
    if len(relevant) > _FEW_RULES and not names_only_markets:
        relevant = _of_named_families(relevant, names_by_passage, markets)
    if len(relevant) > _FEW_RULES:
        relevant = _of_named_instruments(relevant, names)
    return relevant


def _of_named_families(
    rules: Sequence[Statement], names_by_passage: Collection[Set[str]], markets: Set[str]
) -> list[Statement]:
    """Return the rules of each family that a passage names, on that passage's markets, or else on all of `markets`."""
    pairs: set[tuple[str, str]] = set()
    for names in names_by_passage:
        pairs.update(product(names & catalog().markets.keys() or markets, names & catalog().families))
    return [rule for rule in rules if (rule.market, rule.family) in pairs]


def _of_named_instruments(rules: Sequence[Statement], names: Set[str]) -> list[Statement]:
    """Where a parameter has a rule for an instrument in `names`, drop its rules for others on the same market."""
    topics = {rule.topic for rule in rules if names & _instruments(rule)}

    def is_for_other_instruments(rule: Statement) -> bool:
        return bool(_instruments(rule)) and names.isdisjoint(_instruments(rule))

    return [rule for rule in rules if not (rule.topic in topics and is_for_other_instruments(rule))]


def _instruments(rule: Statement) -> Set[str]:
    named = rule.scope.get("instrument")
    return named.values if named and not named.negated else set()


def rules_text(rules: Sequence[Statement]) -> str:
    """Return the rules as text, with a heading for each parameter and market."""
    lines = []
    for (parameter, market, adjusts), topic_rules in groupby(rules, key=lambda rule: rule.topic):
        lines.append(f"{parameter} on {market}" + (f", adjusts {adjusts}" if adjusts else ""))
        lines += _topic_lines(topic_rules)
    return "\n".join(lines)


def _topic_lines(rules: Iterable[Statement]) -> list[str]:
    """Return a line for each rule. Those that differ only in their last numeric fact share a line."""
    tables: dict[tuple[Scope, str], list[Statement]] = {}
    for rule in rules:
        axis = [*rule.scope.bands][-1] if rule.scope.bands else ""
        tables.setdefault((rule.scope.without(axis), axis), []).append(rule)
    lines = []
    for (shared, axis), rows in tables.items():
        if len(rows) == 1 or not axis:
            lines += [f"  {compact_json(_facts(row.scope))} {_value_text(row)}" for row in rows]
            continue
        rows.sort(key=lambda row: row.scope[axis].spans)
        cells = (f"{compact_json(_facts(row.scope)[axis])} {_value_text(row)}" for row in rows)
        lines.append(f"  {compact_json(_facts(shared))} by {axis}: {'; '.join(cells)}")
    return lines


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
    for statement in statements:
        entry = {
            "parameter": statement.parameter,
            "facts": {"market": statement.market, **_facts(statement.scope)},
            "value": _value_json(statement),
            "from": str(statement.effective),
            "to": statement.until and str(statement.until),
            "temporary": statement.temporary and not statement.until,
            "adjusts": statement.adjusts,
            "row": not statement.exact,
            "other": statement.residual and not statement.exact,
            "struck": statement.struck,
        }
        lines.append(compact_json({key: item for key, item in entry.items() if item}))
    return "\n".join(lines)


def _value_text(rule: Statement) -> str:
    marks = {" (other)": rule.residual, " (temporary)": rule.temporary}
    return compact_json(_value_json(rule)) + "".join(mark for mark, applies in marks.items() if applies)


def _value_json(rule: Statement) -> object:
    return rule.outcome.to_json().get("formula") or (IN_WORDS if rule.outcome.digest else rule.outcome.typed)
