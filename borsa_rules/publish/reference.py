"""The parameters and facts of a pack, as a page to look things up in."""

from typing import Any

from borsa_rules.model.markdown import escape

Listing = dict[str, list[dict[str, Any]]]


def parameters_by_market(pack: dict[str, Any]) -> Listing:
    rules: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for rule in pack["rules"]:
        rules.setdefault((rule["market"], rule["parameter"]), []).append(rule)
    listing = {
        market: [_entry(pack, name, rules, market) for name in pack["parameters"] if (market, name) in rules]
        for market in pack["facts"]["market"]["values"]
    }
    return {market: entries for market, entries in listing.items() if entries}


def _entry(
    pack: dict[str, Any], name: str, rules: dict[tuple[str, str], list[dict[str, Any]]], market: str
) -> dict[str, Any]:
    """Of the rules still in force, or of the last ones if the parameter has ended."""

    def latest(parameter: str) -> list[dict[str, Any]]:
        held = rules.get((market, parameter), [])
        return [rule for rule in held if rule["valid_to"] is None] or held

    own = latest(name)
    inputs = [rule for of in {one.get("formula", {}).get("of") for one in own} if of for rule in latest(of)]
    used = {fact for rule in own + inputs for fact in rule["scope"]}
    units = {rule["value"]["unit"] for rule in own + inputs if "value" in rule}
    return {
        "parameter": name,
        "meaning": pack["parameters"][name]["meaning"],
        "units": sorted(units) or pack["parameters"][name]["units"],
        "facts": [fact for fact in pack["facts"] if fact in used],
        "ended": None if any(rule["valid_to"] is None for rule in own) else max(rule["valid_to"] for rule in own),
    }


def reference_page(pack: dict[str, Any], listing: Listing, with_facts: bool = True) -> str:
    lines = ["# Parameters and facts", "", "Written by `borsa-rules parameters`.", ""]
    for market, entries in listing.items():
        lines += [f"## `{market}`: {escape(pack['facts']['market']['values'][market])}", ""]
        lines += ["| Parameter | Meaning | Units | Depends on |", "| --- | --- | --- | --- |"]
        for entry in entries:
            meaning = escape(entry["meaning"]) + f" (until {entry['ended']})" * bool(entry["ended"])
            lines.append(f"| `{entry['parameter']}` | {meaning} | {_code(entry['units'])} | {_code(entry['facts'])} |")
        lines.append("")
    return "\n".join(lines + (_facts(pack["facts"]) if with_facts else [])).rstrip()


def _facts(facts: dict[str, dict[str, Any]]) -> list[str]:
    lines = [
        "## Facts",
        "",
        "In order of precedence.",
        "",
        "| Fact | Meaning | Values | Default |",
        "| --- | --- | --- | --- |",
    ]
    for name, fact in facts.items():
        kinds = {
            "boolean": "true or false",
            "code": "an ISO code",
            "number": "a whole number" if fact.get("whole") else "a number",
        }
        values = kinds.get(fact["type"]) or _code(list(fact["values"]))
        aliases = f"; also {_code(list(fact['aliases']))}" if "aliases" in fact else ""
        default = (
            f"`{str(fact['default']).lower() if fact['type'] == 'boolean' else fact['default']}`"
            if "default" in fact
            else ""
        )
        lines.append(f"| `{name}` | {escape(fact['meaning'])} | {values}{aliases} | {default} |")
    return lines


def _code(names: list[str]) -> str:
    return " ".join(f"`{name}`" for name in names)
