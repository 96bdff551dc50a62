"""Rows for the small pack, and a short form of a result to compare."""

from tests.checker.small_pack import DAY

SHARE = {"date": DAY, "market": "mta", "instrument": "share", "static_price": "10", "ems": "500"}
ORDER = SHARE | {"price": "10", "quantity": "1000"}
BOND = {"date": DAY, "market": "mot", "residual_days": 900, "static_price": "100", "ems": "80000"}
FUTURE = {"date": DAY, "market": "idem", "instrument": "ftse_mib_future", "multiplier": 5}


def gist(result):
    """Such as "reject tick.size ?ems": the verdict, what failed, and what is missing or why else it was skipped."""
    failed = [check["parameter"] for check in result["checks"] if check["outcome"] == "fail"]
    skipped = [check for check in result["checks"] if check["outcome"] == "skipped"]
    wanted = sorted({f"?{name}" for check in skipped for name in check.get("missing", [check["parameter"]])})
    return " ".join([result["verdict"], *failed, *wanted])


def only(result, parameter):
    (check,) = (check for check in result["checks"] if check["parameter"] == parameter)
    return check
