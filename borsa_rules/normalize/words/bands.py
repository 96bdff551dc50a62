"""The grammar of ranges: `0.0031 – 0.03`, `more than 2 and up to 3`, `from the 8th OTM on`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from borsa_rules.model.catalog import catalog
from borsa_rules.model.conditions import BOTTOM, TOP, Cut, Ranges, Span
from borsa_rules.normalize.words.items import Item, Mention, comparison
from borsa_rules.normalize.words.numbers import decimal_mark, readings
from borsa_rules.normalize.words.tokens import Figure

EDGE_UNITS = (None, "currency", "days", "multiple", "pieces", "index_points")
_LOWER = (">", ">=", "from", "between")
_UPPER = ("<", "<=", "to")
# Printed bands step over the prices that the tick makes impossible. A wider gap is a row left out.
_WIDEST_STEP = Decimal("0.04")


@dataclass(frozen=True)
class Band:
    """Edges as printed. `direction` is -1 for "short" and "out of the money", and 1 for their opposites."""

    low: Figure | None = None
    high: Figure | None = None
    above: bool = False
    below: bool = False
    direction: int | None = None
    # "2 and 3" names two numbers, and none between them.
    listed: bool = False

    @property
    def edges(self) -> list[Figure]:
        return list(dict.fromkeys(edge for edge in (self.low, self.high) if edge))


def parse_band(items: Sequence[Item]) -> Band | None:
    """The one range that the items spell, or None."""
    band, pending, last = Band(), None, None
    for item in items:
        if isinstance(item, Mention) and item.term.direction is not None:
            band = replace(band, direction=item.term.direction if band.direction in (None, item.term.direction) else 0)
        if (compare := comparison(item)) == "onward" and last:
            band, pending = replace(band, low=last, high=None), None
        elif compare == "or less" and last:
            band, pending = replace(band, low=None, high=last), None
        elif compare in ("<", "<=") and last and band.low is band.high and pending is None and _flips(items, item):
            band = replace(band, high=None, above=compare == "<")
        elif compare and not (compare in ("=", "to") and pending in (*_LOWER, *_UPPER)):
            pending = compare
        elif isinstance(item, Figure) and item.use is None:
            if item.bracketed and item.unit == "days" and last:
                continue
            placed = _placed(band, item, pending)
            if item.unit not in EDGE_UNITS or item.of or item.sign == "±" or placed is None:
                return None
            band, pending, last = placed, None, item
    if band.low and band.high and band.high.unit == "days" and not band.low.unit:
        # "From 1 to 3 years"
        band = replace(band, low=replace(band.low, unit="days", scale=band.high.scale))
    return band if last else None


def _flips(items: Sequence[Item], sign: Item) -> bool:
    """`0.1 ≤ price` puts its edge first."""
    following = items[items.index(sign) + 1 :]
    return bool(following) and not isinstance(following[0], Figure)


def _placed(band: Band, edge: Figure, compare: str | None) -> Band | None:
    point = band.low is not None and band.low is band.high
    if compare in _LOWER and band.low is None:
        return replace(band, low=edge, above=compare == ">")
    if (compare in _UPPER or (compare == "and" and band.low)) and (band.high is None or point):
        return replace(band, high=edge, below=compare == "<", listed=point and compare == "and")
    return replace(band, low=edge, high=edge) if compare in (None, "=") and not band.edges else None


def settle(bands: Sequence[Band], fact: str) -> list[Ranges | None]:
    """The ranges of a column of bands, with its separators settled and no gaps left by printing."""
    whole = catalog().facts[fact].get("whole", False)
    numbers = _numbers([edge for band in bands for edge in band.edges], whole or "money" in catalog().facts[fact])
    spans = [_span(band, numbers, fact) for band in bands]
    if fact != "leverage":
        in_order = sorted({span for span in spans if span})
        closed = {upper: (lower[1], upper[1]) for lower, upper in pairwise(in_order) if _adjoins(lower, upper, whole)}
        spans = [span and closed.get(span, span) for span in spans]
    return [span and _ranges(span, band, fact) for span, band in zip(spans, bands, strict=True)]


def _numbers(edges: list[Figure], whole: bool) -> dict[Figure, Decimal]:
    """Reads `3.000` as three or three thousand, whichever keeps the column in order and in one style."""
    mark = decimal_mark(edge.text for edge in edges)
    paths: list[tuple[float, list[tuple[Figure, Decimal]]]] = [(0, [])]
    for edge in edges:
        options = readings(edge.text)
        if len(options) > 1 and (whole or (mark is None and edge.unit == "currency")):
            options = {max(options): ""}
        extended = []
        for number, its_mark in options.items():
            style = 10 * (its_mark != mark) if mark and len(options) > 1 else -(number >= 1000)
            costs = [(cost + style + _step(path, number), path) for cost, path in paths]
            cost, path = min(costs, key=lambda option: option[0])
            extended.append((cost, [*path, (edge, number)]))
        paths = extended or paths
    return dict(min(paths, key=lambda option: option[0])[1])


def _step(path: list[tuple[Figure, Decimal]], number: Decimal) -> float:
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
    """A band printed from 0.0031 starts just above 0.003, even when the band before it is not shown."""
    _, digits, exponent = low.as_tuple()
    if low == 0 and not catalog().facts[fact].get("signed"):
        return BOTTOM
    if catalog().facts[fact].get("whole"):
        # "1 to 3 years" starts where "up to 1 year" ends.
        in_years = band.low is not None and band.low is not band.high and band.low.scale > 1 and band.high is not None
        return (low if band.above or in_years else low - 1), True
    stepped = digits[-2:] == (0, 1) if band.above else len(digits) > 1 and digits[-1] == 1
    if stepped and isinstance(exponent, int) and exponent <= -2 and band.low is not band.high:
        return low - Decimal(1).scaleb(exponent), True
    return low, band.above


def _adjoins(lower: Span, upper: Span, whole: bool) -> bool:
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
