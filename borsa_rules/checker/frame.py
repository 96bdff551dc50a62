"""Checks a DataFrame. Plain orders are compared in bulk as scaled integers; any row in doubt takes the exact path."""

from collections.abc import Iterable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .case import Case, read_cases
from .columns import SCALE, Column, combine
from .days import date_key, date_rank
from .errors import QueryError
from .halts import Halts
from .keys import field_name
from .open_instrument import prepare
from .order_book import Measure
from .plan import Plan
from .results import Result, check_row, parameters_with
from .rulebook import Rulebook
from .scalars import EXACT, ONE, ZERO
from .terms import Terms

Integers = NDArray[np.int64]
Summary = tuple[str, ...]

_COLUMNS = ("verdict", "failed", "skipped", "not_covered", "warnings", "error")
_PER_ORDER = ("price", "quantity", "peak_quantity")
_HUGE = Decimal(2**62)
# Floats multiply to within a few parts in 10**16; a value nearer its cap than this is settled exactly.
_DOUBT = 1e-12


def check_frame(book: Rulebook, orders: pd.DataFrame, terms: Terms) -> pd.DataFrame:
    if not isinstance(orders, pd.DataFrame):
        raise QueryError(f"check_frame takes a pandas DataFrame, not a {type(orders).__name__}")
    columns: dict[str, Column] = {}
    for position, label in enumerate(orders.columns):
        name = field_name(book, label) or str(label)
        if name in columns:
            raise QueryError(f"the column {name} is given twice")
        columns[name] = Column(orders.iloc[:, position])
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
    def __init__(self, book: Rulebook, terms: Terms, columns: dict[str, Column], count: int) -> None:
        self.book, self.terms, self.columns, self.count = book, terms, columns, count
        self.summaries: dict[Summary, int] = {}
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

    def _code(self, result: Result) -> int:
        lists = [" ".join(parameters_with(result, outcome)) for outcome in ("fail", "skipped", "not_covered")]
        summary = (result["verdict"], *lists, " | ".join(result["warnings"]), result.get("error", ""))
        return self.summaries.setdefault(summary, len(self.summaries))

    def _check_group(self, rows: Integers) -> None:
        """The rows differ only in price, quantity and peak."""
        shared = self._row(rows[0]) | {name: None for name in _PER_ORDER if name in self.columns}
        cases = self._plain_order(shared) if len(rows) > 2 else []
        if not cases or not {"price", "quantity"} <= self.columns.keys():
            for index in rows:
                self.codes[index] = self._code(check_row(self.book, self._row(index), self.terms))
            return
        if len(cases) == 1:
            self._compare(cases[0], rows[self.simple[rows]])
        if len(rest := rows[self.codes[rows] < 0]):
            instrument = prepare(cases, shared)
            for index in rest:
                order = self._row(index, [name for name in _PER_ORDER if name in self.columns])
                self.codes[index] = self._code(instrument.check_order(**order, at_auction=cases[0].at_auction))

    def _plain_order(self, row: dict[str, Any]) -> list[Case]:
        try:
            cases = read_cases(self.book, row, self.terms)
        except QueryError:
            return []
        return cases if cases[0].is_plain_order else []

    def _compare(self, case: Case, rows: Integers) -> None:
        halts, price = Halts(case), self.price[rows]
        for members in _groups(_stretches(self.book.order_cuts(case.on, case.profile), price)):
            plan = Plan(case.at_price(_unscaled(price[members[0]])), at_auction=case.at_auction, iceberg=False)
            self._apply(case, plan, halts, rows[members])

    def _apply(self, case: Case, plan: Plan, halts: Halts, rows: Integers) -> None:
        price, quantity = self.price[rows], self.quantity[rows]
        failures = np.zeros(len(rows), dtype=np.int64)
        sure = np.ones(len(rows), dtype=bool)
        for bit, (measure, low, high, steps, _, broken) in enumerate(plan.tests):
            if steps:
                wholes = [_scale(step, SCALE, ROUND_CEILING) for step in steps]
                sure &= wholes == [_scale(step, SCALE, ROUND_FLOOR) for step in steps]
                failed = np.all([price % whole != 0 for whole in wholes], axis=0)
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
            sure &= (broken is not None) | ~failed
            failures |= failed.astype(np.int64) << bit
        # Rows share a result if the same tests fail, and they lie on the same side of the limits on trades.
        cuts, bits = halts.cuts, len(plan.tests)
        patterns = failures | _stretches(cuts, price) << bits
        codes = np.zeros(len(cuts) + 1 << bits, dtype=np.int64)
        for pattern in np.flatnonzero(np.bincount(patterns)):
            stretch, failed_tests = divmod(int(pattern), 1 << bits)
            halt = halts.warning(cuts[stretch - 1] if stretch else ZERO)
            codes[pattern] = self._code(plan.warning_of(halt).result(failed_tests))
        self.codes[rows] = np.where(sure, codes[patterns], -1)


def _stretches(cuts: list[Decimal], prices: Integers) -> Integers:
    """Return, for each scaled price, how many of the cuts it has reached."""
    scaled = np.array([_scale(cut, SCALE, ROUND_CEILING) for cut in cuts], dtype=np.int64)
    return np.searchsorted(scaled, prices, "right").astype(np.int64, copy=False)


def _unscaled(price: int) -> Decimal:
    return EXACT.scaleb(int(price), -SCALE)


def _scale(number: Decimal, places: int, rounding: str) -> int:
    return int(max(_HUGE.copy_negate(), min(EXACT.scaleb(number, places), _HUGE)).to_integral_value(rounding))


def _groups(codes: Integers) -> Iterator[Integers]:
    """The positions that hold each code."""
    if len(codes):
        # NumPy sorts 16-bit keys in linear time.
        order = np.argsort(codes.astype(np.uint16) if codes.max() < 1 << 16 else codes, kind="stable")
        yield from np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
