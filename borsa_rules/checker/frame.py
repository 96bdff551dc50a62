"""Checks a DataFrame. Plain orders are compared in bulk as scaled integers; any row in doubt takes the exact path."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .case import Case, read_cases
from .columns import SCALE, FrameColumn, combine
from .days import date_key, date_rank
from .desk_settings import DeskSettings
from .errors import QueryError
from .facts import Profile
from .halts import Halts
from .keys import field_name
from .open_instrument import prepare
from .order_book import Measure
from .plan import Plan
from .results import Result, check_row
from .rulebook import Rulebook
from .scalars import EXACT, ONE, ZERO

Integers = NDArray[np.int64]
Summary = tuple[str, ...]

_COLUMNS = ("verdict", "failed", "skipped", "not_covered", "warnings", "error")
_PER_ORDER = ("price", "quantity", "peak_quantity")
_HUGE = Decimal(2**62)
# Floats multiply to within a few parts in 10**16; a value nearer its cap than this is settled exactly.
_DOUBT = 1e-12


def check_frame(book: Rulebook, orders: pd.DataFrame, terms: DeskSettings) -> pd.DataFrame:
    if not isinstance(orders, pd.DataFrame):
        raise QueryError(f"check_frame takes a pandas DataFrame, not a {type(orders).__name__}")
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
    names = columns.pop("id", None)
    batch = _Batch(book, terms, columns, len(orders))
    codes = batch.run()
    found = {
        name: pd.array([summary[position] for summary in batch.summaries], dtype="string").take(codes)
        for position, name in enumerate(_COLUMNS)
    }
    results = pd.DataFrame(({"id": names.series.array} if names else {}) | found, index=orders.index)
    results.attrs["pack"] = book.id
    return results


class _Batch:
    def __init__(self, book: Rulebook, terms: DeskSettings, columns: dict[str, FrameColumn], count: int) -> None:
        self.book, self.terms, self.columns, self.count = book, terms, columns, count
        self.summaries: dict[Summary, int] = {}
        self._cuts: dict[tuple[date, Profile], Integers] = {}
        self.codes = np.full(count, -1, dtype=np.int64)
        absent = np.zeros(count, dtype=np.int64)
        self.price = columns["price"].scaled(SCALE) if "price" in columns else absent
        self.quantity = columns["quantity"].scaled(0) if "quantity" in columns else absent
        self.simple = (self.price > 0) & (self.quantity > 0)
        if "peak_quantity" in columns:
            self.simple &= columns["peak_quantity"].codes() == 0

    def run(self) -> Integers:
        shared = [name for name in self.columns if field_name(self.book, name) and name not in _PER_ORDER]
        for rows in _groups(combine([self.columns[name].codes() for name in shared], self.count)):
            self._check_group(rows)
        return self.codes

    def _row(self, index: int, names: Iterable[str] = ()) -> dict[str, Any]:
        return {name: self.columns[name].cell(index) for name in names or self.columns}

    def _code(self, summary: Summary) -> int:
        return self.summaries.setdefault(summary, len(self.summaries))

    def _check_group(self, rows: Integers) -> None:
        """The rows differ only in price, quantity and peak."""
        shared = self._row(rows[0]) | {name: None for name in _PER_ORDER if name in self.columns}
        cases = self._plain_order(shared) if len(rows) > 2 else []
        if not cases or not {"price", "quantity"} <= self.columns.keys():
            for index in rows:
                self.codes[index] = self._code(_summary(check_row(self.book, self._row(index), self.terms)))
            return
        if len(cases) == 1:
            self._compare(cases[0], rows[self.simple[rows]])
        if len(rest := rows[self.codes[rows] < 0]):
            instrument = prepare(cases, shared)
            for index in rest:
                order = self._row(index, [name for name in _PER_ORDER if name in self.columns])
                self.codes[index] = self._code(
                    _summary(instrument.check_order(**order, at_auction=cases[0].at_auction))
                )

    def _plain_order(self, row: dict[str, Any]) -> list[Case]:
        try:
            cases = read_cases(self.book, row, self.terms)
        except QueryError:
            return []
        return cases if cases[0].is_plain_order else []

    def _compare(self, case: Case, rows: Integers) -> None:
        halts, price = Halts(case), self.price[rows]
        warnings = [halts.warning(start) for start in (ZERO, *halts.cuts)]
        halting = np.searchsorted(_scaled(halts.cuts), price, "right")
        if (key := (case.on, case.profile)) not in self._cuts:
            self._cuts[key] = _scaled(self.book.order_cuts(*key))
        for members in _groups(np.searchsorted(self._cuts[key], price, "right")):
            priced = case.at_price(EXACT.scaleb(int(price[members[0]]), -SCALE))
            plan = Plan(priced, at_auction=case.at_auction, iceberg=False)
            failures, sure = self._failures(case, plan, rows[members])
            # Rows share a result if the same tests fail, and they lie on the same side of the limits on trades.
            patterns = failures * len(warnings) + halting[members]
            self.codes[rows[members]] = np.where(sure, self._pattern_codes(plan, warnings, patterns), -1)

    def _pattern_codes(self, plan: Plan, warnings: list[str | None], patterns: Integers) -> Integers:
        counts = np.bincount(patterns)
        codes = np.zeros(len(counts), dtype=np.int64)
        summaries: dict[int, tuple[Summary, bool]] = {}
        for pattern in counts.nonzero()[0].tolist():
            failed, stretch = divmod(pattern, len(warnings))
            if failed not in summaries:
                result = plan.result(failed)
                summaries[failed] = _summary(result), result["checks"][0]["outcome"] != "fail"
            summary, is_price_allowed = summaries[failed]
            if is_price_allowed and (halt := warnings[stretch]):
                *verdict, others, error = summary
                summary = (*verdict, f"{others} | {halt}" if others else halt, error)
            codes[pattern] = self._code(summary)
        return codes[patterns]

    def _failures(self, case: Case, plan: Plan, rows: Integers) -> tuple[Integers, NDArray[np.bool_]]:
        """Return a bit for each test that a row fails, and whether that could be told without exact arithmetic."""
        price, quantity = self.price[rows], self.quantity[rows]
        failures = np.zeros(len(rows), dtype=np.int64)
        sure = np.ones(len(rows), dtype=bool)
        for bit, (measure, low, high, steps, _, broken) in enumerate(plan.tests):
            if steps:
                wholes = [_scale(step, SCALE, ROUND_CEILING) for step in steps]
                sure &= wholes == [_scale(step, SCALE, ROUND_FLOOR) for step in steps]
                failed = reduce(np.logical_and, [price % whole != 0 for whole in wholes])
            elif low.is_infinite() and high.is_infinite():
                continue
            elif measure == Measure.VALUE:
                factor = case.value_factor
                value = price * (float(ONE if isinstance(factor, str) else factor) / 10**SCALE) * quantity
                sure &= np.minimum(abs(value - float(high)), abs(value - float(low))) > value * _DOUBT
                failed = (value > float(high)) | (value < float(low))
            else:
                actual, places = (price, SCALE) if measure == Measure.PRICE else (quantity, 0)
                failed = (actual < _scale(low, places, ROUND_CEILING)) | (actual > _scale(high, places, ROUND_FLOOR))
            if broken is None:
                sure &= ~failed
            failures[failed] |= 1 << bit
        return failures, sure


def _summary(result: Result) -> Summary:
    found: dict[str, set[str]] = {"fail": set(), "skipped": set(), "not_covered": set()}
    for check in result["checks"]:
        if check["outcome"] in found:
            found[check["outcome"]].add(check["parameter"])
    lists = [" ".join(sorted(parameters)) for parameters in found.values()]
    return (result["verdict"], *lists, " | ".join(result["warnings"]), result.get("error", ""))


def _scaled(cuts: list[Decimal]) -> Integers:
    return np.array([_scale(cut, SCALE, ROUND_CEILING) for cut in cuts], dtype=np.int64)


@lru_cache(maxsize=1024)
def _scale(number: Decimal, places: int, rounding: str) -> int:
    return int(max(_HUGE.copy_negate(), min(EXACT.scaleb(number, places), _HUGE)).to_integral_value(rounding))


def _groups(codes: Integers) -> Iterator[Integers]:
    """The positions that hold each code."""
    if len(codes):
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(codes.astype(np.uint16) if codes.max() < 1 << 16 else codes, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
