"""Parses ranges such as `0.0031 – 0.03`, `more than 2 and up to 3` and `from the 8th OTM on`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from operator import itemgetter

from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import BOTTOM, TOP, Cut, Ranges, Span
from borsa_rules.normalize.words.items import Item, comparison, mentions_in
from borsa_rules.normalize.words.numbers import decimal_mark, possible_numbers
from borsa_rules.normalize.words.tokens import Figure

EDGE_UNITS = (None, "currency", "days", "multiple", "pieces", "index_points")
_LOWER = (">", ">=", "from", "between")
_UPPER = ("<", "<=", "to")
# Printed bands skip the prices that the tick size makes impossible. A wider gap means that a row is left out.
_WIDEST_STEP = Decimal("0.04")


@dataclass(eq=False, slots=True)
class Band:
    """A range with its edges as printed. `above` and `below` exclude the low and the high edge.

    `direction` is -1 for "short" and "out of the money", and 1 for their opposites.
    """

    low: Figure | None = None
    high: Figure | None = None
    above: bool = False
    below: bool = False
    direction: int | None = None
    # "2 and 3" names two numbers, and none between them.
    listed: bool = False

    @property
    def is_range(self) -> bool:
        """Whether it is more than a single number."""
        return self.low is not self.high

    @property
    def edges(self) -> list[Figure]:
        return list(dict.fromkeys(edge for edge in (self.low, self.high) if edge))


def parse_band(items: Sequence[Item]) -> Band | None:
    """Return the one range that the items describe, or None."""
    band = Band(direction=_direction(items))
    # `pending` is a comparison whose figure is still to come, and `last` is the last figure read.
    pending: str | None = None
    last: Figure | None = None
    for item in items:
        if compare := comparison(item):
            is_flipped = pending is None and _is_before_word(items, item)
            if last and _open_at_edge(band, last, compare, is_flipped=is_flipped):
                pending = None
            elif not (compare in ("=", "to") and pending in (*_LOWER, *_UPPER)):  # As in "less than or equal to".
                pending = compare
        elif isinstance(item, Figure) and item.use is None:
            if last and item.bracketed and item.unit == "days":
                continue  # It repeats the band's length in other units.
            if not _add_edge(band, item, pending):
                return None
            pending, last = None, item
    if band.low and band.high and band.high.unit == "days" and not band.low.unit:
        band.low = replace(band.low, unit="days", scale=band.high.scale)  # "From 1 to 3 years"
    return band if last else None


def _direction(items: Sequence[Item]) -> int | None:
    """Return the direction that the words name (see `Band`), 0 if they name several, or None if they name none."""
    directions = {mention.term.direction for mention in mentions_in(items)} - {None}
    return 0 if len(directions) > 1 else next(iter(directions), None)


def _open_at_edge(band: Band, edge: Figure, compare: str, *, is_flipped: bool) -> bool:
    """Apply a comparison that follows its edge, as in `8 or less` and `0.1 ≤ price`. Return whether it applied."""
    if compare == "onward":
        band.low, band.high = edge, None
    elif compare == "or less":
        band.low, band.high = None, edge
    elif compare in ("<", "<=") and is_flipped and not band.is_range:
        band.high, band.above = None, compare == "<"
    else:
        return False
    return True


def _is_before_word(items: Sequence[Item], item: Item) -> bool:
    following = items[items.index(item) + 1 :]
    return bool(following) and not isinstance(following[0], Figure)


def _add_edge(band: Band, edge: Figure, compare: str | None) -> bool:
    """Give the band one more edge. Return false if the figure cannot be one."""
    if edge.unit not in EDGE_UNITS or edge.multiple_of or edge.sign == "±":
        return False
    is_point = band.low is not None and not band.is_range
    is_upper = compare in _UPPER or (compare == "and" and band.low is not None)
    if compare in _LOWER and band.low is None:
        band.low, band.above = edge, compare == ">"
    elif is_upper and (band.high is None or is_point):
        band.high, band.below, band.listed = edge, compare == "<", is_point and compare == "and"
    elif compare in (None, "=") and not band.edges:
        band.low = band.high = edge
    else:
        return False
    return True


def ranges_of(bands: Sequence[Band], fact: str) -> list[Ranges | None]:
    """Return the range of each band in a column, closing small gaps such as that between `0 – 0.5` and `0.51 – 1`."""
    whole = catalog().facts[fact].get("whole", False)
    edges = [edge for band in bands for edge in band.edges]
    numbers = _edge_numbers(edges, has_no_thousandths=whole or "money" in catalog().facts[fact])
    spans = [_span(band, numbers, fact) for band in bands]
    if fact != "leverage":
        neighbours = pairwise(sorted({span for span in spans if span}))
        closed = {upper: (lower[1], upper[1]) for lower, upper in neighbours if _adjoins(lower, upper, whole=whole)}
        spans = [span and closed.get(span, span) for span in spans]
    return [span and _ranges(span, band, fact) for span, band in zip(spans, bands, strict=True)]


def _edge_numbers(edges: list[Figure], *, has_no_thousandths: bool) -> dict[Figure, Decimal]:
    """Return the number of each edge. `3.000` is 3 or 3000, whichever keeps the column in order and in one style.

    Each path is one way to read the edges so far, with its cost. The cheapest path wins.
    """
    mark = decimal_mark(edge.text for edge in edges)
    paths: list[tuple[float, list[tuple[Figure, Decimal]]]] = [(0, [])]
    for edge in edges:
        options = possible_numbers(edge.text)
        if len(options) > 1 and (has_no_thousandths or (mark is None and edge.unit == "currency")):
            options = {max(options): ""}
        extended = []
        for number, its_mark in options.items():
            style_cost = 10 * (its_mark != mark) if mark and len(options) > 1 else -(number >= 1000)
            costs = [(cost + style_cost + _step_cost(path, number), path) for cost, path in paths]
            cost, path = min(costs, key=itemgetter(0))
            extended.append((cost, [*path, (edge, number)]))
        paths = extended or paths
    return dict(min(paths, key=itemgetter(0))[1])


def _step_cost(path: list[tuple[Figure, Decimal]], number: Decimal) -> float:
    """Return how unlikely a number is after the one before it. A fall costs more than a rise."""
    if not path or not path[-1][1] or not number:
        return 0
    growth = math.log(number / path[-1][1])
    return growth if growth >= 0 else -5 * growth


def _span(band: Band, numbers: dict[Figure, Decimal], fact: str) -> Span | None:
    if any(edge not in numbers for edge in band.edges):
        return None
    low, high = (_signed(edge, numbers[edge], band, fact) if edge else None for edge in (band.low, band.high))
    if catalog().facts[fact].get("signed") and low is not None and (low < 0 if high is None else high < low):
        low, high = high, low
    lower = BOTTOM if low is None else _lower_cut(low, band, fact)
    upper = TOP if high is None else (high, not band.below)
    if catalog().facts[fact].get("whole") and not upper[1] and high is not None:
        upper = (high - 1, True)
    return (lower, upper) if lower < upper else None


def _signed(edge: Figure, number: Decimal, band: Band, fact: str) -> Decimal:
    number = (number * edge.scale).to_integral_value() if edge.unit == "days" else number
    negative = edge.sign == "-" or (band.direction == -1 and catalog().facts[fact].get("signed"))
    return -number if negative else number


def _lower_cut(low: Decimal, band: Band, fact: str) -> Cut:
    """Return where a band starts. One printed from 0.0031 starts just above 0.003, even with no band before it."""
    _, digits, exponent = low.as_tuple()
    if low == 0 and not catalog().facts[fact].get("signed"):
        return BOTTOM
    if catalog().facts[fact].get("whole"):
        # "1 to 3 years" starts where "up to 1 year" ends.
        in_years = band.low is not None and band.is_range and band.low.scale > 1 and band.high is not None
        return (low if band.above or in_years else low - 1), True
    stepped = digits[-2:] == (0, 1) if band.above else len(digits) > 1 and digits[-1] == 1
    if stepped and isinstance(exponent, int) and exponent <= -2 and band.is_range:
        return low - Decimal(1).scaleb(exponent), True
    return low, band.above


def _adjoins(lower: Span, upper: Span, *, whole: bool) -> bool:
    """Return whether two bands touch, or have a gap so small that they are meant to."""
    gap = upper[0][0] - lower[1][0] if lower[1] != TOP and upper[0] != BOTTOM else -1
    if gap <= 0:
        return gap == 0
    printed_step = Decimal(1 if not whole and upper[0][0] % 1 == 0 and upper[0][0] > 10 else 0)
    last_place = Decimal(1).scaleb(min(-2, int(upper[0][0].as_tuple().exponent)))
    return gap <= max(abs(lower[1][0]) * _WIDEST_STEP, printed_step, last_place)


def _ranges(span: Span, band: Band, fact: str) -> Ranges:
    ranges = Ranges.of(span)
    if band.listed and fact == "leverage":
        ranges = Ranges.of(*(((edge, False), (edge, True)) for edge, _ in span))
    if fact != "leverage" or band.direction in (1, -1) or span[1][0] < 0:
        return ranges
    # Leverage is printed without its sign: it covers the short side too.
    long = ranges & Ranges.of(((Decimal(0), False), TOP))
    return long | long.mirrored()
