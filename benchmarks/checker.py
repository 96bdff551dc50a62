"""Times the checker beside hard-coded Decimal code and zen-engine, in one run, after checking that they agree.

python benchmarks/checker.py [--pack FILE] [--orders N] [--baseline CHECKOUT]      (needs Linux and the `bench` extra)
"""

import argparse
import json
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from bisect import bisect_right
from collections.abc import Callable, Sequence
from decimal import Decimal
from pathlib import Path
from statistics import median
from typing import Any

import pandas as pd
import zen

import borsa_rules
from borsa_rules.checker.pack import default_path
from borsa_rules.model.catalog import catalog
from borsa_rules.publish.vectors import vectors

DAY = "2021-04-26"
SHARE = {"market": "aim", "instrument": "share", "liquidity_band": "b"}
TABLE = ("price_limit.trade_static", "sedex")
INSTRUMENTS = 1000
FILE_ORDERS, FILE_INSTRUMENTS = 100_000, 500
NAMED_RULES = 30_000
ROUNDS = 7

Job = Callable[[], object]


def timed(*jobs: Job, rounds: int = ROUNDS) -> list[float]:
    """Return each job's median processor time in seconds. They take turns, so that a busy machine slows all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.process_time()
            job()
            times[index].append(time.process_time() - start)
    return list(map(median, times))


def calling(function: Callable[..., object], calls: Sequence[Sequence[object]]) -> Job:
    def job() -> None:
        for arguments in calls:
            function(*arguments)

    return job


def require_equal(ours: object, peer: object, what: str) -> None:
    if ours != peer:
        sys.exit(f"{what}: the peers disagree, so their times cannot be compared")


def report(what: str, ours: str, peer: str = "", ratio: str = "") -> None:
    print(f"{what:<56}{ours:>10}{peer:>11}  {ratio}")


class HardCoded:
    """What a desk would write for one class of shares, with the pack's figures as its constants."""

    def __init__(self, pack: borsa_rules.Pack) -> None:
        def figure(parameter: str, key: str = "amount", **facts: object) -> Decimal:
            return Decimal(pack.lookup(parameter, DAY, **SHARE, **facts)["value"][key])

        self.up = 1 + figure("price_limit.order_static", "up") / 100
        self.down = 1 - figure("price_limit.order_static", "down") / 100
        self.times_ems, self.cap = figure("order.max_quantity"), figure("order.max_value")
        self.edges = [Decimal(digit).scaleb(power) for power in range(-1, 4) for digit in (1, 2, 5)]
        self.ticks = [figure("tick.size", price=price) for price in (self.edges[0] / 2, *self.edges)]

    def for_any_share(self) -> Callable[..., list[str]]:
        up, down, times_ems, cap, edges, ticks = self.up, self.down, self.times_ems, self.cap, self.edges, self.ticks

        def check(price: Decimal, quantity: Decimal, static_price: Decimal, ems: Decimal) -> list[str]:
            failed = []
            if not static_price * down <= price <= static_price * up:
                failed.append("price")
            if quantity > times_ems * ems:
                failed.append("quantity")
            if price * quantity > cap:
                failed.append("value")
            if price % ticks[bisect_right(edges, price)]:
                failed.append("tick")
            return failed

        return check

    def order(self, generator: random.Random, static_price: Decimal, ems: Decimal) -> tuple[Decimal, Decimal]:
        """Return a random price and quantity. Most orders are valid, and some break each limit."""
        rough = static_price * generator.randint(45, 155) / 100
        tick = self.ticks[bisect_right(self.edges, rough)] / (2 if generator.random() < 0.1 else 1)
        return rough // tick * tick, Decimal(generator.randint(1, int(self.times_ems * ems * Decimal("1.05"))))


def time_orders(pack: borsa_rules.Pack, desk: HardCoded) -> None:
    generator, static_price, ems = random.Random(1), Decimal("2.5"), Decimal(1000)
    orders = [desk.order(generator, static_price, ems) for _ in range(2000)]
    share, hard_coded = pack.instrument(DAY, **SHARE, static_price=static_price, ems=ems), desk.for_any_share()
    calls = [(*order, static_price, ems) for order in orders]
    ours = [share.check_order(*order)["verdict"] == "accept" for order in orders]
    require_equal(ours, [not hard_coded(*call) for call in calls], "check_order")
    require_equal(ours, [share.allows(*order) for order in orders], "allows")
    texts = [tuple(map(str, order)) for order in orders]
    for name, method in (("check_order", share.check_order), ("allows", share.allows)):
        jobs = calling(hard_coded, calls), calling(method, orders), calling(method, texts)
        peer, *prepared = (seconds / len(orders) * 1e6 for seconds in timed(*jobs, rounds=101))
        for inputs, micros in zip(("Decimals", "strings"), prepared, strict=True):
            report(f"{name} on {inputs}", f"{micros:.2f} us", f"{peer:.2f} us", f"{micros / peer:.1f} x hard-coded")
        # Nothing is remembered of a price, and this shows it: no two are alike, though nearly all are off the tick.
        novel = [(price + Decimal(number).scaleb(-9), quantity) for number, (price, quantity) in enumerate(orders)]
        jobs = calling(hard_coded, [(*order, static_price, ems) for order in novel]), calling(method, novel)
        peer, micros = (seconds / len(orders) * 1e6 for seconds in timed(*jobs, rounds=101))
        report(f"{name}, every price new", f"{micros:.2f} us", f"{peer:.2f} us", f"{micros / peer:.1f} x hard-coded")
    shared = {"date": DAY, **SHARE, "static_price": static_price, "ems": ems}
    rows = [(shared | {"price": price, "quantity": quantity},) for price, quantity in orders]
    report("check, one row", f"{timed(calling(pack.check, rows))[0] / len(rows) * 1e6:.0f} us")


def time_frame(pack: borsa_rules.Pack, desk: HardCoded, count: int) -> None:
    generator, hard_coded = random.Random(2), desk.for_any_share()
    shares = [(Decimal(100 + 7 * n) / 100, Decimal(generator.randint(2, 50) * 100)) for n in range(INSTRUMENTS)]
    calls = [(*desk.order(generator, *share), *share) for share in generator.choices(shares, k=count)]
    decimals = pd.DataFrame(calls, columns=["price", "quantity", "static_price", "ems"])
    floats = decimals.astype(float).astype({"quantity": int, "ems": int})
    expected = [not hard_coded(*call) for call in calls]
    for inputs, numbers in (("floats", floats), ("Decimals", decimals)):
        frame = numbers.assign(date=DAY, **SHARE)
        require_equal(list(pack.check_frame(frame)["verdict"] == "accept"), expected, "check_frame")
        peer, ours = timed(calling(hard_coded, calls), calling(pack.check_frame, [(frame,)]), rounds=3)
        report(
            f"check_frame, {count:,} orders as {inputs}",
            f"{ours:.2f} s",
            f"{peer:.2f} s",
            f"{ours / peer:.1f} x hard-coded",
        )


def zen_expression(condition: Any) -> str:
    """Return a scope's condition in zen-engine's expression language."""
    if isinstance(condition, list):
        return " or ".join(f"({zen_expression(part)})" for part in condition)
    if not isinstance(condition, dict):
        return f"$ == {json.dumps(condition)}"
    if "not" in condition:
        return f"$ not in {json.dumps(condition['not'])}"
    signs = {"from": ">=", "above": ">", "to": "<=", "below": "<"}
    return " and ".join(f"$ {signs[end]} {edge}" for end, edge in condition.items())


def zen_table(rules: list[dict[str, Any]]) -> Any:
    facts = sorted({fact for rule in rules for fact in rule["scope"]})
    table = {
        "hitPolicy": "first",
        "inputs": [{"id": fact, "name": fact, "field": fact} for fact in facts],
        "outputs": [{"id": "up", "name": "up", "field": "up"}],
        "rules": [
            {"_id": str(number), "up": json.dumps((rule.get("value") or {}).get("up", rule["status"]))}
            | {fact: zen_expression(rule["scope"][fact]) if fact in rule["scope"] else "" for fact in facts}
            for number, rule in enumerate(rules)
        ],
    }
    nodes = [
        {"id": "in", "name": "in", "type": "inputNode"},
        {"id": "table", "name": "table", "type": "decisionTableNode", "content": table},
        {"id": "out", "name": "out", "type": "outputNode"},
    ]
    edges = [{"id": a + b, "sourceId": a, "targetId": b} for a, b in (("in", "table"), ("table", "out"))]
    return zen.ZenEngine().create_decision(json.dumps({"nodes": nodes, "edges": edges}))


def time_lookup(pack: borsa_rules.Pack, data: dict[str, Any]) -> None:
    rules = [
        rule
        for rule in data["rules"]
        if (rule["parameter"], rule["market"]) == TABLE and rule["valid_from"] <= DAY <= (rule["valid_to"] or DAY)
    ]
    decision, generator = zen_table(rules), random.Random(3)
    kinds = ("plain_vanilla_cw", "structured_cw", "leverage_a", "investment_a", "investment_b")
    questions = [
        {
            "instrument": generator.choice(kinds),
            "currency": "EUR",
            "reference_price": round(10 ** generator.uniform(-3, 2.5), 4),
        }
        for _ in range(1000)
    ]

    def ours(facts: dict[str, Any]) -> Any:
        return pack.lookup(TABLE[0], DAY, market=TABLE[1], **facts)["value"]["up"]

    def with_zen(facts: dict[str, Any]) -> Any:
        return decision.evaluate(facts)["result"]["up"]

    require_equal(list(map(ours, questions)), list(map(with_zen, questions)), "lookup")
    calls = [(question,) for question in questions]
    peer, micros = (seconds / len(calls) * 1e6 for seconds in timed(calling(with_zen, calls), calling(ours, calls)))
    what = f"lookup in a table of {len(rules)} rules"
    report(what, f"{micros:.1f} us", f"{peer:.0f} us", f"{peer / micros:.1f} x faster than zen-engine")


def write_orders(desk: HardCoded, path: Path) -> None:
    generator = random.Random(4)
    shares = [(Decimal(100 + 7 * n) / 100, Decimal(generator.randint(2, 50) * 100)) for n in range(FILE_INSTRUMENTS)]
    with path.open("w") as file:
        file.write(f"id,date,{','.join(SHARE)},static_price,ems,price,quantity\n")
        for number, share in enumerate(generator.choices(shares, k=FILE_ORDERS)):
            cells = [f"o{number}", DAY, *SHARE.values(), *share, *desk.order(generator, *share)]
            file.write(",".join(map(str, cells)) + "\n")


def run_check(checkout: Path, orders: Path, output: str) -> tuple[float, float, str]:
    """Run `check`, and return its processor seconds, its peak megabytes and its summary's last line."""
    script = "import atexit, resource, sys; from borsa_rules.cli.app import main; "
    script += "atexit.register(lambda: print(sum(resource.getrusage(0)[:2]), "
    script += "open('/proc/self/status').read().split('VmHWM:')[1].split()[0], file=sys.stderr)); main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "check", orders, "--format", output],
        cwd=orders.parent,
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    *_, summary, usage = done.stderr.splitlines()
    seconds, kilobytes = map(float, usage.split())
    return seconds, kilobytes / 1024, summary


def time_file(desk: HardCoded, baseline: Path | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        orders = Path(folder, "orders.csv")
        write_orders(desk, orders)
        for output in ("table", "csv", "jsonl"):
            seconds, megabytes, summary = run_check(Path(borsa_rules.__file__).parents[1], orders, output)
            what = f"check, {FILE_ORDERS:,} orders in {FILE_INSTRUMENTS} instruments, {output}"
            if baseline is None:
                report(what, f"{seconds:.1f} s", "", f"{megabytes:.0f} MB")
                continue
            peer, peer_megabytes, peer_summary = run_check(baseline, orders, output)
            require_equal(summary, peer_summary, "check")
            ratio = f"{peer / seconds:.1f} x faster than the baseline; {megabytes:.0f} MB against {peer_megabytes:.0f}"
            report(what, f"{seconds:.1f} s", f"{peer:.1f} s", ratio)


def time_named_rules(pack: borsa_rules.Pack, data: dict[str, Any]) -> None:
    general = next(rule for rule in data["rules"] if (rule["parameter"], rule["market"]) == ("order.max_value", "aim"))
    isins = [f"IT{number:010}" for number in range(NAMED_RULES)]
    named = [general | {"scope": {"isin": isin}, "valid_to": None} for isin in isins]
    larger = data | {"facts": dict(catalog().facts), "rules": named + data["rules"]}
    crowded = borsa_rules.Pack(larger)

    def asking(asked: borsa_rules.Pack) -> Job:
        return lambda: [asked.lookup("order.max_value", DAY, isin=isin, **SHARE) for isin in isins[:1000]]

    peer, micros = (seconds * 1e3 for seconds in timed(asking(pack), asking(crowded)))
    report(f"lookup among {NAMED_RULES:,} rules for one ISIN", f"{micros:.1f} us", f"{peer:.1f} us", "with none")
    for what, function in (("Pack()", borsa_rules.Pack), ("vectors", vectors)):
        peer, seconds = timed(calling(function, [(data,)]), calling(function, [(larger,)]), rounds=3)
        report(f"{what} with them", f"{seconds:.2f} s", f"{peer:.2f} s", "with none")


def time_start(path: Path, rules: int) -> None:
    script = "import sys, time; t = time.process_time(); import borsa_rules; borsa_rules.load(sys.argv[1]); "
    script += "print(time.process_time() - t)"
    with tempfile.TemporaryDirectory() as cache:
        # With compiled modules at hand, as in an installed package: the first round writes them.
        command = [sys.executable, "-E", "-X", f"pycache_prefix={cache}", "-c", script, path]
        seconds = median(float(subprocess.check_output(command)) for _ in range(ROUNDS))
    report(f"import and load {rules:,} rules", f"{seconds:.3f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--pack", type=Path, default=default_path())
    parser.add_argument("--orders", type=int, default=1_000_000)
    parser.add_argument("--baseline", type=Path, help="a checkout of an earlier commit, to time `check` beside")
    options = parser.parse_args()
    pack, data = borsa_rules.load(options.pack), json.loads(options.pack.read_bytes())
    print(f"Python {platform.python_version()} on {platform.machine()}")
    report("", "checker", "peer")
    desk = HardCoded(pack)
    time_orders(pack, desk)
    time_lookup(pack, data)
    time_frame(pack, desk, options.orders)
    time_file(desk, options.baseline)
    time_named_rules(pack, data)
    time_start(options.pack, len(data["rules"]))


if __name__ == "__main__":
    main()
