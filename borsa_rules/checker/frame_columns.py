"""Reads a DataFrame's columns as cells, as group codes and as exact scaled integers."""

from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .days import holds_date, to_date
from .errors import QueryError
from .scalars import is_blank

# Prices are held in hundred-millionths.
SCALE = 8
# A float tells apart all decimals of up to this many digits.
_FLOAT_DIGITS = 15
_BLANKS = frozenset({"None", "nan", "NaN", "NaT", "<NA>"})


class FrameColumn:
    """One column of orders, of any dtype."""

    def __init__(self, series: "pd.Series[Any]") -> None:
        self.series = series

    @cached_property
    def _values(self) -> Any:
        # Indexing these arrays keeps a float32's type, so 0.1 prints as 0.1 and not as 0.10000000149.
        dtype = self.series.dtype
        return self.series.to_numpy() if isinstance(dtype, np.dtype) and dtype.kind != "M" else self.series.array

    def cell(self, index: int) -> object:
        """Return a cell, or None where it is NaN, which is how pandas marks an empty one."""
        value = self._values[index]
        if isinstance(value, Decimal):
            return None if value.is_qnan() else value
        return None if pd.api.types.is_scalar(value) and pd.isna(value) else value

    def first(self) -> object:
        """Return the first cell that is not empty."""
        return next((cell for cell in map(self.cell, range(len(self.series))) if not is_blank(cell)), None)

    def days(self) -> "FrameColumn":
        """Return the column with each time replaced by its day, so that the orders of one day form one group."""
        codes = self.codes()
        examples = _examples(codes)
        days = np.full(len(examples), None, dtype=object)
        for code in np.flatnonzero(np.bincount(codes)):
            days[code] = cell = self.cell(examples[code])
            with suppress(QueryError):  # The row's own check will report the error.
                days[code] = None if is_blank(cell) else to_date(cell).isoformat()
        if all(day is None or isinstance(day, str) for day in days):
            return FrameColumn(pd.Series(pd.Categorical(days).take(codes)))
        return FrameColumn(pd.Series(days[codes], dtype=object))

    def codes(self) -> NDArray[np.int64]:
        """Return a code for each cell: equal for cells that the checker would read alike, and zero for empty ones."""
        series = self.series
        if series.dtype == object and pd.api.types.infer_dtype(series) != "string":
            # Cells are compared as text, because True equals 1 and a mapping is not hashable.
            cells = series.to_numpy()
            try:
                texts = np.fromiter(map(str, cells), dtype=object, count=len(cells))
            except ValueError:  # Python will not print an integer of thousands of digits
                return np.arange(1, len(cells) + 1)
            codes, distinct = pd.factorize(texts)
            # None and the string "None" have the same text, but the first is empty and the second is an error.
            maybe_empty = np.flatnonzero(pd.Index(distinct).isin(_BLANKS)[codes])
            codes[maybe_empty[pd.isna(cells[maybe_empty])]] = -1
            return codes.astype(np.int64) + 1
        return pd.factorize(series)[0].astype(np.int64) + 1

    def date_codes(self) -> NDArray[np.int64]:
        """Return the cells' codes, with zero for each cell that holds no date."""
        codes = self.codes()
        is_date = np.array([holds_date(self.cell(index)) for index in _examples(codes)])
        return np.where(is_date[codes], codes, 0)

    def scaled(self, places: int) -> NDArray[np.int64]:
        """Return each cell times 10**places, or zero where that is not a whole number that a float holds exactly."""
        floats = self._floats()
        with np.errstate(all="ignore"):
            whole = np.rint(floats * 10**places)
            exact = (whole / 10**places == floats) & (whole > 0) & (whole < 10**_FLOAT_DIGITS)
        return np.where(exact, whole, 0).astype(np.int64)

    def _floats(self) -> NDArray[np.float64]:
        dtype = self.series.dtype
        if isinstance(dtype, np.dtype) and (dtype == np.float64 or dtype.kind in "iu"):
            return self.series.to_numpy(dtype=np.float64)
        try:
            if pd.api.types.is_object_dtype(dtype):
                return _short_decimals(self._values)
            codes = self.codes()
            return np.append(0.0, _short_decimals(self._values[_examples(codes)[1:]]))[codes]
        except ValueError:  # as in `codes`
            return np.zeros(len(self.series))


def combine_codes(keys: list[NDArray[np.int64]], count: int) -> NDArray[np.int64]:
    """Return a code for each row, which is equal for the rows that are equal in every key."""
    codes, span = np.zeros(count, dtype=np.int64), 1
    for key in keys:
        size = int(key.max(initial=0)) + 1
        if span * size >= 2**62:
            codes, span = pd.factorize(codes)[0].astype(np.int64), count
        codes, span = codes * size + key, span * size
    return pd.factorize(codes)[0].astype(np.int64)


def _examples(codes: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return, for each code, one position that holds it."""
    examples = np.zeros(codes.max(initial=0) + 1, dtype=np.int64)
    examples[codes] = np.arange(len(codes))
    return examples


def _short_decimals(cells: Any) -> NDArray[np.float64]:
    """Return the cells as floats, with zero for any that is not a plain decimal of at most 15 characters."""
    floats = [
        float(text) if len(text) <= _FLOAT_DIGITS and text.isascii() and text.replace(".", "", 1).isdigit() else 0.0
        for text in map(str, cells)
    ]
    return np.array(floats, dtype=np.float64)
