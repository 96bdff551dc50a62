"""A slow, literal reading of docs/pack-format.md and of the order checks, in fractions. It shares no code."""

import operator
from fractions import Fraction
from functools import cache

ENDS = {"from": operator.ge, "above": operator.gt, "to": operator.le, "below": operator.lt}
BONDS = {"government_bond", "other_bond", "convertible_bond"}

parse_edge = cache(Fraction)


def settle(pack, facts):
    possible = {name: {spec["default"]} for name, spec in pack["facts"].items() if "default" in spec}
    possible |= {name: {spec["assumed"]} for name, spec in pack["facts"].items() if "assumed" in spec}
    for name, value in facts.items():
        implies = pack["facts"][name].get("implies")
        if implies and implies["fact"] not in facts and facts["market"] not in implies["except_markets"]:
            starts = {Fraction(start): meant for meant, start in implies["from"].items()}
            possible[implies["fact"]] = {starts[max(start for start in starts if start <= Fraction(value))]}
        possible[name] = {Fraction(value) if pack["facts"][name]["type"] == "number" else value}
        for entry in pack["facts"][name].get("open", ()):
            if (entry["value"], entry["market"]) == (value, facts.get("market")):
                possible[name] = set(entry["means"])
    for step in pack["implications"]:
        if all(possible.get(name) and possible[name] <= set(values) for name, values in step["when"].items()):
            for name, values in step["then"].items():
                kept = possible.get(name, set(values)) & set(values)
                if name not in facts and kept:
                    possible[name] = kept
    return possible


def meets(value, condition):
    if isinstance(condition, list):
        return any(meets(value, one) for one in condition)
    if not isinstance(condition, dict):
        return value == condition
    if "not" in condition:
        return value not in condition["not"]
    return all(ENDS[end](value, parse_edge(edge)) for end, edge in condition.items())


def select(rules, possible):
    """A rule, a list of missing facts, or None."""
    left = []
    for rule in rules:
        answers = {}
        for name, wanted in rule["scope"].items():
            answers[name] = {meets(value, wanted) for value in possible.get(name, ())}
            if answers[name] == {False}:
                break
        else:
            left.append((rule, {name for name, answer in answers.items() if answer != {True}}))
            if not left[-1][1]:
                break
    if any("segment" not in undecided for _, undecided in left):
        left = [(rule, undecided) for rule, undecided in left if "segment" not in undecided]
    if not left:
        return None
    last, undecided = left[-1]
    if not undecided and all(r.get(key) == last.get(key) for r, _ in left for key in ("status", "value", "formula")):
        return last
    return sorted(set().union(*(undecided for _, undecided in left)))


def exact(value, factor=1):
    return {key: Fraction(item) * factor if key in ("amount", "up", "down") else item for key, item in value.items()}


def evaluate(pack, parameter, on, facts, depth=1):
    """The status, and the value or the missing facts."""
    possible = settle(pack, facts)
    rules = [
        rule
        for rule in pack["rules"]
        if (rule["parameter"], rule["market"]) == (parameter, facts["market"])
        and rule["valid_from"] <= on <= (rule["valid_to"] or on)
    ]
    rule = select([rule for rule in rules if not rule.get("adjusts")], possible)
    if not isinstance(rule, dict):
        return ("unknown", None) if rule is None else ("missing_facts", rule)
    if rule["status"] != "ok":
        return rule["status"], None
    if formula := rule.get("formula"):
        if depth > 8:
            return "unresolved", None
        status, value = evaluate(pack, formula["of"], on, facts | formula.get("with", {}), depth + 1)
        if status != "ok":
            return status, value
        value = exact(value, Fraction(formula["factor"]))
        if formula["of"].startswith("price_limit.") and not parameter.startswith("price_limit."):
            same = value["up"] == value["down"]
            value = ({"unit": value["unit"]} if same else value) | {"amount": value["up"]}
    else:
        value = exact(rule["value"])
    return adjusted(value, rules, possible)


def adjusted(value, rules, possible):
    for group in sorted({rule["adjusts"] for rule in rules if rule.get("adjusts")}):
        change = select([rule for rule in rules if rule.get("adjusts") == group], possible)
        if isinstance(change, list):
            return "missing_facts", change
        if change and change["status"] != "ok":
            return change["status"], None
        if change:
            value = (
                exact(change["value"]) if change.get("value") else exact(value, Fraction(change["formula"]["factor"]))
            )
    return "ok", value


def check_order(pack, row):
    """The verdict, the failed parameters and the skipped ones. The row must say what its instrument is."""
    facts = {name: value for name, value in row.items() if name in pack["facts"]}
    given = {
        name: Fraction(row[name])
        for name in ("price", "quantity", "peak_quantity", "static_price", "ems", "multiplier", "lot_size")
        if name in row
    }
    price, quantity, in_lots = given["price"], given["quantity"], row["market"] == "idem"

    def worth(size):
        return (
            price * size * (given["multiplier"] if in_lots else Fraction(1, 100) if row["instrument"] in BONDS else 1)
        )

    def size(value):
        if value["unit"] == "lots" and not in_lots:
            return value["amount"] * given["lot_size"]
        return value["amount"] * (given["ems"] if value["unit"] == "ems" else 1)

    def money(value):
        return value["amount"] * (
            1 if value["currency"] == row.get("currency", "EUR") else Fraction(row["exchange_rate"])
        )

    tests = {
        "price_limit.order_static": lambda v: -v["down"] <= (price / given["static_price"] - 1) * 100 <= v["up"],
        "order.max_quantity": lambda v: quantity <= size(v),
        "order.max_lots": lambda v: quantity <= v["amount"] or quantity <= size(v),
        "order.max_value": lambda v: worth(quantity) <= money(v),
        "tick.size": lambda v: (price / v["amount"]).denominator == 1,
    }
    if row.get("at_auction"):
        tests["order.max_auction_quantity"] = lambda v: quantity <= size(v)
    if "peak_quantity" in row:
        tests["iceberg.min_value"] = lambda v: worth(quantity) >= money(v)
        tests["iceberg.min_peak_value"] = lambda v: worth(given["peak_quantity"]) >= money(v)
        tests["iceberg.min_peak_quantity"] = lambda v: given["peak_quantity"] >= size(v)
    found = {"pass": [], "fail": [], "skipped": [], "none": []}
    for parameter, test in sorted(tests.items()):
        status, value = evaluate(pack, parameter, row["date"], facts)
        outcome = {"no_limit": "pass", "not_admitted": "fail", "unknown": "none"}.get(status, "skipped")
        try:
            outcome = outcome if status != "ok" else "pass" if test(value) else "fail"
        except KeyError:
            outcome = "skipped"
        if (parameter, value) == ("tick.size", ["liquidity_band"]):
            ticks = [evaluate(pack, parameter, row["date"], facts | {"liquidity_band": band})[1] for band in "abcdef"]
            outcome = "fail" if not any(map(test, ticks)) else "none" if row["market"] in ("mta", "miv") else "skipped"
        found[outcome].append(parameter)
    verdict = "reject" if found["fail"] else "incomplete" if found["skipped"] or not found["pass"] else "accept"
    return verdict, found["fail"], found["skipped"]
