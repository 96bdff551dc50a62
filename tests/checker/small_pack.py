"""A pack of invented figures, small enough to work out by hand."""

import json
import tomllib
from pathlib import Path

import borsa_rules

MODEL = Path(borsa_rules.__file__).parent / "model"
# Kept as JSON, which is quick to parse, so that each pack gets a copy of its own.
FACTS = json.dumps(tomllib.loads((MODEL / "facts.toml").read_text("utf-8")))
IMPLICATIONS = json.dumps(tomllib.loads((MODEL / "implications.toml").read_text("utf-8")))
DAY = "2021-05-03"
NEWEST = "2021-06-01"


def limit(up, down=None):
    return {"unit": "percent", "up": up, "down": down or up}


def amount(figure, unit):
    if unit.isupper():
        return {"unit": "currency", "currency": unit, "amount": figure}
    return {"unit": unit, "amount": figure}


def rule(parameter, market, says, scope=None, **extra):
    """`says` is a status, a value or a formula."""
    body = (
        {"status": says}
        if isinstance(says, str)
        else {"status": "ok", "formula" if "factor" in says else "value": says}
    )
    return {
        "parameter": parameter,
        "market": market,
        "scope": scope or {},
        **body,
        "valid_from": "2021-01-04",
        "valid_to": None,
        "carried_from": None,
        "disputed": False,
        "sources": [{"document": "guide-1", "language": "en", "section": parameter, "page": 7, "box": [1, 2, 3, 4]}],
        **extra,
    }


def pack_of(*rules):
    return {
        "format": 1,
        "newest": NEWEST,
        "documents": [],
        "parameters": {entry["parameter"]: {"meaning": "", "units": []} for entry in rules},
        "facts": json.loads(FACTS),
        "implications": json.loads(IMPLICATIONS)["implications"],
        "rules": list(rules),
    }


def ticks(market, *bands):
    """Each band is a tick and its range of prices."""
    return [rule("tick.size", market, amount(size, "price"), {"price": prices}) for size, prices in bands]


def small_pack():
    return pack_of(*_shares(), *_bonds(), *_certificates(), *_derivatives(), *_eurotlx())


def _shares():
    stressed = {"stressed": True}
    return [
        rule("price_limit.order_static", "mta", limit("40", "30")),
        rule("price_limit.trade_static", "mta", limit("6"), {"instrument": "ftse_mib_share"}),
        rule("price_limit.trade_static", "mta", limit("12", "8")),
        rule("price_limit.trade_dynamic", "mta", limit("2")),
        rule("order.max_quantity", "mta", amount("300", "ems")),
        rule("order.max_auction_quantity", "mta", amount("100", "ems")),
        rule("order.max_value", "mta", "per_instrument", {"instrument": "unexercised_right"}),
        rule("order.max_value", "mta", amount("2000000", "EUR")),
        rule("order.max_validity", "mta", amount("20", "days")),
        *ticks(
            "mta", ("0.002", {"to": "1.001"}), ("0.01", {"above": "1.001", "below": "12"}), ("0.05", {"from": "12"})
        ),
        rule("iceberg.min_value", "mta", amount("8000", "EUR")),
        rule("iceberg.min_peak_value", "mta", amount("3000", "EUR")),
        rule("negotiated.max_deviation", "mta", limit("4") | {"amount": "4"}, {"basis": "illiquid"}),
        rule("negotiated.max_deviation", "mta", amount("8", "percent"), {"basis": "large_in_scale"}),
        rule("negotiated.max_price_age", "mta", amount("3", "days")),
        rule("quoting.max_spread", "mta", amount("4", "percent")),
        rule("quoting.max_spread", "mta", {"factor": "2"}, stressed, adjusts="stress"),
        rule("quoting.min_quantity", "mta", amount("0.2", "ems")),
        rule("quoting.min_quantity", "mta", {"factor": "0.5"}, stressed, adjusts="stress"),
        rule("quoting.min_presence", "mta", amount("70", "percent")),
        rule("otr.max_ratio", "mta", amount("99", "ratio"), {"measure": "number"}),
        rule("otr.max_ratio", "mta", amount("5000", "ratio"), {"measure": "volume"}),
        rule("otr.floor", "mta", amount("1000", "count")),
        rule("stress.price_move", "mta", {"factor": "2", "of": "price_limit.trade_static"}),
        rule("stress.volume_above", "mta", amount("4", "multiple")),
        rule("stress.volume_below", "mta", amount("0.2", "multiple"), {"instrument": "ftse_mib_share"}),
        rule("error_trade.max_deviation", "mta", amount("7", "percent")),
        rule("error_trade.min_loss", "mta", amount("9000", "EUR")),
        rule("error_trade.time_window", "mta", amount("45", "seconds")),
        rule("error_trade.fee_per_counterparty", "mta", amount("40", "EUR")),
        rule("error_trade.fee_per_contract", "mta", amount("5", "EUR")),
        rule("error_trade.free_contracts", "mta", amount("30", "count")),
        rule("error_trade.min_fee", "mta", amount("700", "EUR"), {"multiple_orders": True}),
        rule("error_trade.min_fee", "mta", amount("100", "EUR")),
        rule("error_trade.max_fee", "mta", amount("1500", "EUR")),
    ]


def _bonds():
    return [
        rule("price_limit.order_static", "mot", limit("3"), {"residual_days": {"to": "400"}}, disputed=True),
        rule("price_limit.order_static", "mot", limit("9"), {"residual_days": {"above": "400"}}),
        rule("order.max_value", "mot", amount("1000000", "EUR"), carried_from="2021-05-10"),
        rule("rfq.max_deviation", "mot", amount("1.5", "percent")),
        rule("rfq.min_value", "mot", amount("300000", "EUR")),
        rule("rfq.max_quantity", "mot", amount("10", "ems")),
        rule("rfq.max_value", "mot", amount("900000", "EUR")),
        rule("rfq.max_recipients", "mot", amount("6", "count")),
        rule("rfq.duration", "mot", amount("50", "seconds")),
        rule("rfq.tick", "mot", amount("0.005", "price")),
        rule("otr.max_ratio", "mot", amount("99", "ratio")),
    ]


def _certificates():
    return [
        rule("price_limit.order_static", "sedex", "not_admitted", {"leverage": [{"above": "6"}, {"below": "-6"}]}),
        rule("price_limit.order_static", "sedex", limit("500", "100"), {"reference_price": {"to": "0.05"}}),
        rule("price_limit.order_static", "sedex", limit("60"), {"currency": {"not": ["JPY"]}}),
        rule("price_limit.order_static", "sedex", "unresolved"),
        rule("order.max_quantity", "sedex", amount("700000", "pieces")),
        rule("order.max_lots", "sedex", amount("5000", "lots")),
        *ticks("sedex", ("0.0001", {"to": "0.0049"}), ("0.0005", {"above": "0.0049", "to": "0.4"})),
        rule("negotiated.min_value", "sedex", amount("45000", "EUR")),
        rule("negotiated.max_value", "sedex", amount("90000", "EUR")),
        rule("quoting.min_value", "sedex", amount("2000", "EUR")),
        rule("quoting.max_required_quantity", "sedex", amount("80000", "pieces")),
        rule("quoting.max_required_issue_share", "sedex", amount("20", "percent")),
        rule("stress.price_move", "sedex", amount("50", "percent")),
        rule("stress.min_traded_value", "sedex", amount("15000", "EUR")),
    ]


def _derivatives():
    return [
        rule("price_limit.order_static", "idem", "no_limit"),
        rule("order.max_quantity", "idem", amount("400", "lots")),
        rule("order.max_value", "idem", amount("30000000", "EUR")),
        rule("iceberg.min_peak_quantity", "idem", amount("4", "lots")),
        rule("negotiated.max_deviation", "idem", amount("3", "percent"), {"empty_book": True}),
        rule("negotiated.max_deviation", "idem", amount("0", "percent")),
        rule("negotiated.min_quantity", "idem", amount("15", "lots")),
        rule("negotiated.max_quantity", "idem", amount("900", "lots")),
        rule("cpi.min_quantity", "idem", amount("30", "lots"), {"instrument": "index_option"}),
        rule("cpi.min_quantity", "idem", "not_admitted"),
        rule("cpi.max_deviation", "idem", amount("25", "percent")),
        rule("cpi.max_quantity", "idem", {"factor": "1", "of": "order.max_quantity"}),
        rule("cpi.max_value", "idem", {"factor": "1", "of": "order.max_value"}),
        rule("quoting.max_spread", "idem", amount("35", "index_points"), {"bid_price": {"to": "200"}}),
        rule("quoting.max_spread", "idem", {"unit": "text", "figures": ["3"], "digest": "ab"}),
        rule("stress.price_move", "idem", amount("6", "percent")),
        rule("stress.volume_above", "idem", amount("3", "multiple"), {"session": "day"}),
        rule("stress.underlying_move", "idem", amount("4", "percent"), {"session": "day", "instrument": "pir_future"}),
        rule("quoting.response_time", "idem", amount("80", "seconds")),
        rule("quoting.min_display_time", "idem", amount("25", "seconds")),
    ]


def _eurotlx():
    return [
        rule("rfq.max_deviation", "eurotlx", amount("2", "percent")),
        rule("quoting.min_value", "eurotlx", amount("4000", "EUR"), {"instrument": "certificate"}),
        rule("quoting.min_nominal", "eurotlx", amount("42000", "EUR"), {"instrument": "other_bond"}),
    ]
