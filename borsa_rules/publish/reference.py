"""Lists the parameters and facts of a pack, as data and as a reference page."""

from borsa_rules.history.pack_rules import Json
from borsa_rules.model.grouping import grouped
from borsa_rules.model.markdown import escape

Listing = dict[str, list[Json]]


def parameters_by_market(pack: Json) -> Listing:
    """Return, for each market that has rules, an entry on each of its parameters."""
    by_market, listing = grouped(pack["rules"], lambda rule: rule["market"]), {}
    for market in pack["facts"]["market"]["values"]:
        if rules := grouped(by_market.get(market, []), lambda rule: rule["parameter"]):
            listing[market] = [_entry(pack, name, rules) for name in pack["parameters"] if name in rules]
    return listing


def _entry(pack: Json, name: str, by_parameter: dict[str, list[Json]]) -> Json:
    """Return a parameter's meaning, and the units and facts of its rules and of those that its formulas refer to."""
    rules = _current(by_parameter[name])
    ends = [rule["valid_to"] for rule in rules]
    for referred in {rule["formula"].get("of") for rule in rules if "formula" in rule}:
        rules = rules + _current(by_parameter.get(referred, []))
    facts = {fact for rule in rules for fact in rule["scope"]}
    units = {rule["value"]["unit"] for rule in rules if "value" in rule}
    return {
        "parameter": name,
        "meaning": pack["parameters"][name]["meaning"],
        "units": sorted(units) or pack["parameters"][name]["units"],
        "facts": [fact for fact in pack["facts"] if fact in facts],
        "ended": None if None in ends else max(ends),
    }


def _current(rules: list[Json]) -> list[Json]:
    """Return the rules that have no end date, or all the rules if every one has an end date."""
    return [rule for rule in rules if rule["valid_to"] is None] or rules


def reference_page(pack: Json, listing: Listing, *, with_facts: bool = True) -> str:
    lines = ["# Parameters and facts", "", "Written by `borsa-rules parameters`.", ""]
    for market, entries in listing.items():
        lines += [f"## `{market}`: {escape(pack['facts']['market']['values'][market])}", ""]
        lines += ["| Parameter | Meaning | Units | Depends on |", "| --- | --- | --- | --- |"]
        for entry in entries:
            meaning = escape(entry["meaning"]) + (f" (until {entry['ended']})" if entry["ended"] else "")
            lines.append(f"| `{entry['parameter']}` | {meaning} | {_code(entry['units'])} | {_code(entry['facts'])} |")
        lines.append("")
    if with_facts:
        lines += ["## Facts", "", "In order of precedence.", ""]
        lines += ["| Fact | Meaning | Values | Default |", "| --- | --- | --- | --- |"]
        lines += [_fact_row(name, fact) for name, fact in pack["facts"].items()]
    return "\n".join(lines).rstrip()


def _fact_row(name: str, fact: Json) -> str:
    number = "a whole number" if fact.get("whole") else "a number"
    kinds = {"boolean": "true or false", "code": "an ISO code", "number": number}
    values = kinds.get(fact["type"]) or _code(list(fact["values"]))
    if "aliases" in fact:
        values += f"; also {_code(list(fact['aliases']))}"
    default = f"`{fact['default']}`" if "default" in fact else ""
    if fact["type"] == "boolean":
        default = default.lower()
    return f"| `{name}` | {escape(fact['meaning'])} | {values} | {default} |"


def _code(names: list[str]) -> str:
    return " ".join(f"`{name}`" for name in names)
