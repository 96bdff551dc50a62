"""The Great Expectations suite. It takes seconds to import, so a command starts it early, in a process of its own."""

import gc
import json
import logging
import os
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Rows = list[dict[str, Any]]
# For each column, the rows that fail on it.
Failures = dict[str, list[int]]
# Starts on the rows and the units allowed, and returns a way to wait for the result.
Runner = Callable[[Rows, list[str]], Callable[[], Failures]]


def in_this_process(rows: Rows, units: list[str]) -> Callable[[], Failures]:
    return lambda: _failures(_imported(), rows, units)


@contextmanager
def in_another_process() -> Iterator[Runner]:
    command = [sys.executable, "-P", __file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:

        def start(rows: Rows, units: list[str]) -> Callable[[], Failures]:
            from concurrent.futures import ThreadPoolExecutor

            # In a thread, because the pipe is full long before the child is ready to read it.
            answer = ThreadPoolExecutor(1).submit(child.communicate, json.dumps([rows, units]).encode())

            def result() -> Failures:
                printed, _ = answer.result()
                # If it failed, running it here shows why.
                return dict(json.loads(printed)) if child.returncode == 0 else in_this_process(rows, units)()

            return result

        try:
            yield start
        finally:
            child.kill()


def _imported() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import great_expectations

    return great_expectations


def _suite(gx: Any, units: list[str]) -> Any:
    expect = gx.expectations
    return gx.ExpectationSuite(
        name="rules",
        expectations=[
            expect.ExpectColumnValuesToBeInSet(column="unit", value_set=units),
            expect.ExpectColumnValuesToBeBetween(column="least", min_value=0, strict_min=True),
            expect.ExpectColumnValuesToBeBetween(column="share_of_most", max_value=1),
            expect.ExpectColumnValuesToBeBetween(column="placed_sources", min_value=1),
            expect.ExpectColumnValuesToBeInSet(column="gap_below", value_set=[False]),
            expect.ExpectColumnValuesToBeInSet(column="overlap_below", value_set=[False]),
            expect.ExpectColumnValuesToBeBetween(column="rivals", max_value=0),
        ],
    )


def _failures(gx: Any, rows: Rows, units: list[str]) -> Failures:
    import pandas as pd
    from great_expectations.data_context.types.base import ProgressBarsConfig

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        context = gx.get_context(mode="ephemeral")
        context.variables.progress_bars = ProgressBarsConfig(globally=False)
        source = context.data_sources.add_pandas("pack").add_dataframe_asset("rules")
        batch = source.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": pd.DataFrame(rows)})
        report = batch.validate(_suite(gx, units), result_format="COMPLETE")
    failures = {}
    for result in report.results:
        column = result.expectation_config.kwargs["column"]
        if not result.success:
            # An expectation that could not run has no rows to show, and must not pass for that.
            failures[column] = [int(row) for row in result.result.get("unexpected_index_list") or [0]]
    return dict(sorted(failures.items()))


if __name__ == "__main__":
    gc.disable()
    library = _imported()
    print(json.dumps(_failures(library, *json.load(sys.stdin))), flush=True)
    os._exit(0)  # Taking its modules down again costs half a second.
