"""Checks a DataFrame. Plain orders are compared in bulk as scaled integers, and other rows one at a time."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .case import Case, read_plain_order
from .days import date_key, date_rank
from .desk_settings import DeskSettings
from .errors import QueryError
from .frame_columns import SCALE, FrameColumn, combine_codes
from .instrument import prepare
from .json_types import CheckResult
from .keys import field_name
from .order_book import OrderFigure
from .plan import Plan
from .results import check_row, unpassed_parameters
from .rulebook import Rulebook
from .scalars import EXACT, ONE, ZERO
from .trades import HaltBands

Integers = NDArray[np.int64]
# One row of the returned frame, in the order of `_COLUMNS`.
SummaryRow = tuple[str, ...]

_COLUMNS = ("verdict", "failed", "skipped", "not_covered", "warnings", "error")
_ORDER_FIGURES = ("price", "quantity", "peak_quantity")
_HUGE = Decimal(2**62)
# A float product errs by a few parts in 10**16, so a value within this ratio of a limit is rechecked in Decimal.
_FLOAT_MARGIN = 1e-12


def check_frame(book: Rulebook, orders: pd.DataFrame, settings: DeskSettings) -> pd.DataFrame:
    if not isinstance(orders, pd.DataFrame):
        raise QueryError(f"check_frame takes a pandas DataFrame, not a {type(orders).__name__}")
    columns = _read_columns(book, orders)
    ids = columns.pop("id", None)
    batch = _Batch(book, settings, columns, len(orders))
    codes = batch.run()
    output = {"id": ids.series.array} if ids else {}
    for position, name in enumerate(_COLUMNS):
        output[name] = pd.array([summary[position] for summary in batch.summaries], dtype="string").take(codes)
    results = pd.DataFrame(output, index=orders.index)
    results.attrs["pack"] = book.id
    return results


def _read_columns(book: Rulebook, orders: pd.DataFrame) -> dict[str, FrameColumn]:
    """Return the columns keyed by the checker's field names, with the times in `date` reduced to days."""
    columns: dict[str, FrameColumn] = {}
    for position, label in enumerate(orders.columns):
        name = field_name(book, label) or str(label)
        if name in columns:
            raise QueryError(f"the column {name} is given twice")
        columns[name] = FrameColumn(orders.iloc[:, position])
    samples = {name: column.first() for name, column in columns.items() if date_rank(name) is not None}
    if "date" not in columns and (key := date_key(samples)):
        columns["date"] = columns.pop(key)
    if "date" in columns:
        columns["date"] = columns["date"].days()
    return columns


class _Batch:
    """The state of one `check_frame` call. Each row gets a code, which is the index of its result in `summaries`."""

    def __init__(self, book: Rulebook, settings: DeskSettings, columns: dict[str, FrameColumn], count: int) -> None:
        self.book, self.settings, self.columns, self.count = book, settings, columns, count
        self.summaries: dict[SummaryRow, int] = {}
        self.codes = np.full(count, -1, dtype=np.int64)
        absent = np.zeros(count, dtype=np.int64)
        self.price = columns["price"].scaled(SCALE) if "price" in columns else absent
        self.quantity = columns["quantity"].scaled(0) if "quantity" in columns else absent
        self.is_simple = (self.price > 0) & (self.quantity > 0)
        if "peak_quantity" in columns:
            self.is_simple &= columns["peak_quantity"].codes() == 0

    def run(self) -> Integers:
        """Check every row, and return the code of each."""
        shared = [name for name in self.columns if field_name(self.book, name) and name not in _ORDER_FIGURES]
        keys = {name: self.columns[name].codes() for name in shared}
        # A row with no `date` takes it from a column such as `timestamp`, so such rows are grouped by that too.
        undated = keys["date"] == 0 if "date" in keys else np.ones(self.count, dtype=bool)
        for name, column in self.columns.items():
            if name not in keys and date_rank(name) is not None and undated.any():
                keys[name] = np.where(undated, column.date_codes(), 0)
        for rows in _groups(combine_codes(list(keys.values()), self.count)):
            self._check_group(rows)
        return self.codes

    def _row(self, index: int, names: Iterable[str] = ()) -> dict[str, Any]:
        return {name: self.columns[name].cell(index) for name in names or self.columns}

    def _code(self, summary: SummaryRow) -> int:
        return self.summaries.setdefault(summary, len(self.summaries))

    def _check_group(self, rows: Integers) -> None:
        """Check some rows that differ only in price, quantity and peak."""
        shared = self._row(rows[0]) | {name: None for name in _ORDER_FIGURES if name in self.columns}
        cases = read_plain_order(self.book, shared, self.settings) if len(rows) > 2 else []
        if not cases or not {"price", "quantity"} <= self.columns.keys():
            for index in rows:
                self.codes[index] = self._code(_summary(check_row(self.book, self._row(index), self.settings)))
            return
        if len(cases) == 1:
            self._check_in_bulk(cases[0], rows[self.is_simple[rows]])
        if len(unchecked := rows[self.codes[rows] < 0]):
            instrument = prepare(cases, shared)
            names = [name for name in _ORDER_FIGURES if name in self.columns]
            for index in unchecked:
                result = instrument.check_order(**self._row(index, names), at_auction=cases[0].at_auction)
                self.codes[index] = self._code(_summary(result))

    def _check_in_bulk(self, case: Case, rows: Integers) -> None:
        """Check one instrument's rows in bulk. A row that needs exact arithmetic is left with the code -1."""
        halts, price = HaltBands(case), self.price[rows]
        warnings = [halts.warning(start) for start in (ZERO, *halts.breakpoints)]
        halt_intervals = np.searchsorted(_scaled(halts.breakpoints), price, "right")
        breakpoints = _scaled(self.book.order_breakpoints(case.on, case.profile))
        for members in _groups(np.searchsorted(breakpoints, price, "right")):
            priced = case.at_price(EXACT.scaleb(int(price[members[0]]), -SCALE))
            plan = Plan(priced, at_auction=case.at_auction, iceberg=False)
            failures, is_exact = self._failures(case, plan, rows[members])
            # Rows share a result if they fail the same limits and get the same halt warning.
            patterns = failures * len(warnings) + halt_intervals[members]
            self.codes[rows[members]] = np.where(is_exact, self._pattern_codes(plan, warnings, patterns), -1)

    def _pattern_codes(self, plan: Plan, warnings: list[str | None], patterns: Integers) -> Integers:
        """Return each row's code. A pattern is the bit mask of failed limits * len(warnings) + the warning's index."""
        counts = np.bincount(patterns)
        codes = np.zeros(len(counts), dtype=np.int64)
        summaries: dict[int, tuple[SummaryRow, bool]] = {}
        for pattern in counts.nonzero()[0].tolist():
            failed, interval = divmod(pattern, len(warnings))
            if failed not in summaries:
                result = plan.result(failed)
                summaries[failed] = _summary(result), result["checks"][0]["outcome"] != "fail"
            summary, is_price_allowed = summaries[failed]
            if is_price_allowed and (halt := warnings[interval]):
                *first_cells, other_warnings, error = summary
                summary = (*first_cells, f"{other_warnings} | {halt}" if other_warnings else halt, error)
            codes[pattern] = self._code(summary)
        return codes[patterns]

    def _failures(self, case: Case, plan: Plan, rows: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """Return each row's bit mask of failed limits, and whether it is reliable without a recheck in Decimal."""
        price, quantity = self.price[rows], self.quantity[rows]
        failures = np.zeros(len(rows), dtype=np.int64)
        is_exact = np.ones(len(rows), dtype=bool)
        for bit, (measure, low, high, steps, _, failed_check) in enumerate(plan.limits):
            if steps:
                scaled_steps = [_scale(step, SCALE, ROUND_CEILING) for step in steps]
                is_exact &= scaled_steps == [_scale(step, SCALE, ROUND_FLOOR) for step in steps]
                failed = reduce(np.logical_and, [price % scaled_step != 0 for scaled_step in scaled_steps])
            elif low.is_infinite() and high.is_infinite():
                continue
            elif measure == OrderFigure.VALUE:
                factor = case.value_factor
                value = price * (float(ONE if isinstance(factor, str) else factor) / 10**SCALE) * quantity
                is_exact &= np.minimum(abs(value - float(high)), abs(value - float(low))) > value * _FLOAT_MARGIN
                failed = (value > float(high)) | (value < float(low))
            else:
                actual, places = (price, SCALE) if measure == OrderFigure.PRICE else (quantity, 0)
                failed = (actual < _scale(low, places, ROUND_CEILING)) | (actual > _scale(high, places, ROUND_FLOOR))
            if failed_check is None:
                is_exact &= ~failed
            failures[failed] |= 1 << bit
        return failures, is_exact


def _summary(result: CheckResult) -> SummaryRow:
    return (result["verdict"], *unpassed_parameters(result), " | ".join(result["warnings"]), result.get("error", ""))


def _scaled(breakpoints: list[Decimal]) -> Integers:
    return np.array([_scale(price, SCALE, ROUND_CEILING) for price in breakpoints], dtype=np.int64)


@lru_cache(maxsize=1024)
def _scale(number: Decimal, places: int, rounding: str) -> int:
    return int(max(_HUGE.copy_negate(), min(EXACT.scaleb(number, places), _HUGE)).to_integral_value(rounding))


def _groups(codes: Integers) -> Iterator[Integers]:
    """Yield, for each code, the positions that hold it."""
    if len(codes):
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(codes.astype(np.uint16) if codes.max() < 1 << 16 else codes, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
