"""Runs expectations on a table with Great Expectations.

The library takes seconds to import, so a command starts it early, in a child process that runs this file as a script.
This file therefore imports nothing from the package, and all that goes in and out is plain JSON.
"""

import ast
import gc
import json
import logging
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from difflib import get_close_matches
from typing import Any, TypedDict


class SuiteJob(TypedDict):
    """A table and the expectations to run on it. Each has a `type`, `kwargs` and its suite's `suite_parameters`."""

    table: dict[str, list[Any]]
    date_columns: list[str]
    known_columns: list[str]
    expectations: list[dict[str, Any]]


class ExpectationResult(TypedDict, total=False):
    """The result of one expectation. It is empty if the expectation passes."""

    error: str  # Why it could not run.
    failed_rows: list[int]
    observed: str  # What a failed expectation on a whole column or table found.
    tested_nothing: bool


# Starts a job, and returns a function that waits for the result of each expectation.
SuiteRunner = Callable[[SuiteJob], Callable[[], list[ExpectationResult]]]

# Its schema may refer to a URL, which the library would fetch.
_USES_THE_NETWORK = "expect_column_values_to_match_json_schema"
# pandas rewrites a condition before it parses it, so no character that it treats specially is allowed.
_CONDITION_CHARACTERS = re.compile(r"""[A-Za-z0-9_ .,:'"()\[\]=!<>&|~+-]*""")
_CONDITION_NODES = (
    *(ast.Expression, ast.Name, ast.Load, ast.Constant, ast.List, ast.Tuple, ast.Compare, ast.cmpop),
    *(ast.BoolOp, ast.boolop, ast.UnaryOp, ast.unaryop, ast.BinOp, ast.BitAnd, ast.BitOr),
)
_NULL_TEST = re.compile(r"(?<=[A-Za-z0-9_])\.(?:isnull|notnull|isna|notna)\(\)(?!\w)")


def in_this_process(job: SuiteJob) -> Callable[[], list[ExpectationResult]]:
    return lambda: _run(_import_library(), job)


@contextmanager
def in_another_process() -> Iterator[SuiteRunner]:
    """Start a child that imports the library, and yield a runner that gives it one job."""
    command = [sys.executable, "-P", __file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:

        def start(job: SuiteJob) -> Callable[[], list[ExpectationResult]]:
            from concurrent.futures import ThreadPoolExecutor

            # A thread writes the job, because the pipe is full long before the child is ready to read it.
            exchange = ThreadPoolExecutor(1).submit(child.communicate, json.dumps(job).encode())

            def wait() -> list[ExpectationResult]:
                output, _ = exchange.result()
                # If the child failed, running the job here shows why.
                return list(json.loads(output)) if child.returncode == 0 else in_this_process(job)()

            return wait

        try:
            yield start
        finally:
            child.kill()


def _import_library() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.CRITICAL)
    with warnings.catch_warnings(action="ignore"):
        import great_expectations

    return great_expectations


def _run(gx: Any, job: SuiteJob) -> list[ExpectationResult]:
    import pandas as pd
    from great_expectations.data_context.types.base import ProgressBarsConfig

    frame = pd.DataFrame(job["table"]).astype(dict.fromkeys(job["date_columns"], "datetime64[s]"))
    results: list[ExpectationResult] = []
    with warnings.catch_warnings(action="ignore"):
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        asset = context.data_sources.add_pandas("pack").add_dataframe_asset("rules")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
        for entry in job["expectations"]:
            try:
                expectation = _checked_expectation(entry, job)
                report = batch.validate(
                    expectation, result_format="COMPLETE", expectation_parameters=entry["suite_parameters"]
                )
                results.append(_result(report))
            except Exception as error:  # The library raises many kinds, and each is a fault of this entry.
                results.append({"error": " ".join(str(error).split()) or type(error).__name__})
    return results


def _checked_expectation(entry: dict[str, Any], job: SuiteJob) -> Any:
    """Return the library's object for an entry. Raise ValueError if it is unsafe, or names something unknown."""
    from great_expectations.execution_engine import PandasExecutionEngine
    from great_expectations.expectations.registry import (
        get_expectation_impl,
        list_registered_expectation_implementations,
    )

    _require_known(entry["type"], list_registered_expectation_implementations(), "expectation")
    if entry["type"] == _USES_THE_NETWORK:
        raise ValueError("this expectation is not allowed, because its schema may be fetched over the network")
    arguments = entry["kwargs"] | {"result_format": "COMPLETE"}
    for bound in ("min_value", "max_value"):
        if arguments.get("column") in job["date_columns"] and isinstance(arguments.get(bound), str):
            # The library would make it a date, which pandas refuses to compare with the column's timestamps.
            arguments[bound] = datetime.fromisoformat(arguments[bound])
    expectation = get_expectation_impl(entry["type"])(**arguments)
    named = [arguments[key] for key in ("column", "column_A", "column_B") if key in arguments]
    if condition := getattr(expectation, "row_condition", None):
        # Whichever form the file uses, this is the text that the library will give to DataFrame.query.
        query = getattr(condition, "pass_through_filter", None)
        named += _columns_in(query or PandasExecutionEngine().condition_to_filter_clause(condition))
    for column in [*named, *(arguments.get("column_list") or ())]:
        _require_known(column, job["known_columns"], "column")
    return expectation


def _columns_in(query: str) -> list[str]:
    """Return the columns that a row condition names. Raise ValueError if it could run code."""
    try:
        nodes = list(ast.walk(ast.parse(_NULL_TEST.sub("", query).strip(), mode="eval")))
    except SyntaxError:
        nodes = []
    only_compares = all(isinstance(node, _CONDITION_NODES) for node in nodes)
    if not (nodes and only_compares and _CONDITION_CHARACTERS.fullmatch(query)):
        raise ValueError(
            f"the row_condition {query!r} is not allowed; it may hold only columns, plain values, comparisons, "
            "`in`, `and`, `or`, `not`, `.isnull()` and `.notnull()`"
        )
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def _require_known(name: str, known: list[str], kind: str) -> None:
    if name not in known:
        advice = "".join(f"; did you mean {similar!r}?" for similar in get_close_matches(name, known, n=1))
        raise ValueError(f"unknown {kind} {name!r}{advice}")


def _result(report: Any) -> ExpectationResult:
    # The library reports a caught exception either for the expectation, or for each of its metrics.
    for details in (report.exception_info, *report.exception_info.values()):
        if hasattr(details, "get") and details.get("raised_exception"):
            raise ValueError(f"it could not run: {details.get('exception_message')}")
    counts = report.result
    if "element_count" in counts and counts["element_count"] == (counts.get("missing_count") or 0):
        return {"tested_nothing": True}
    if report.success:
        return {}
    if rows := counts.get("unexpected_index_list"):
        return {"failed_rows": [int(row) for row in rows]}
    return {"observed": str(counts.get("observed_value"))}


if __name__ == "__main__":
    gc.disable()
    library = _import_library()
    print(json.dumps(_run(library, json.load(sys.stdin))), flush=True)
    os._exit(0)  # A normal exit spends half a second on unloading the library.
