"""Conditions on one fact, as sets that can be intersected and subtracted."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

INFINITY = Decimal("Infinity")
# A cut lies just below a number (False) or just above it (True), so open and closed edges sort together.
Cut = tuple[Decimal, bool]
Span = tuple[Cut, Cut]
# A sort key that puts the narrower of two conditions first.
_Breadth = tuple[int, Decimal | int, int]
BOTTOM: Cut = (-INFINITY, True)
TOP: Cut = (INFINITY, False)
_BOOLEANS = frozenset({True, False})


def plain(number: Decimal) -> str:
    """Return a number with no exponent and no trailing zeros."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True, slots=True)
class Names:
    """A condition that a fact has one of these names, codes or booleans; or, when `negated`, any other."""

    values: frozenset[Any]
    negated: bool = False

    def __bool__(self) -> bool:
        return self.negated or bool(self.values)

    def __contains__(self, value: object) -> bool:
        return (value in self.values) != self.negated

    def __invert__(self) -> "Names":
        if self.values and self.values <= _BOOLEANS:
            return Names(_BOOLEANS - self.values)
        return Names(self.values, not self.negated)

    def __and__(self, other: "Names") -> "Names":
        if self.negated and other.negated:
            return Names(self.values | other.values, negated=True)
        if self.negated:
            return Names(other.values - self.values)
        return Names(self.values - other.values if other.negated else self.values & other.values)

    def overlaps(self, other: "Names") -> bool:
        if self.negated:
            return other.negated or not other.values <= self.values
        if other.negated:
            return not self.values <= other.values
        return not self.values.isdisjoint(other.values)

    def within(self, other: "Names") -> bool:
        if self.negated or other.negated:
            return not self & ~other
        return self.values <= other.values

    def __or__(self, other: "Names") -> "Names":
        return ~(~self & ~other) if self.negated or other.negated else Names(self.values | other.values)

    @property
    def breadth(self) -> _Breadth:
        return (1, -len(self.values), 0) if self.negated else (0, len(self.values), 0)

    def to_json(self) -> Any:
        values = sorted(self.values)
        if self.negated:
            return {"not": values}
        return values[0] if len(values) == 1 else values


@dataclass(frozen=True, slots=True)
class Ranges:
    """A condition that a number lies in one of these spans, which are in order and do not touch."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, *spans: Span) -> "Ranges":
        """Return the union of any spans."""
        merged: list[Span] = []
        for low, high in sorted(span for span in spans if span[0] < span[1]):
            if merged and low <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
            else:
                merged.append((low, high))
        return cls(tuple(merged))

    def __bool__(self) -> bool:
        return bool(self.spans)

    def __invert__(self) -> "Ranges":
        cuts = [BOTTOM, *(cut for span in self.spans for cut in span), TOP]
        gaps = zip(cuts[::2], cuts[1::2], strict=True)
        return Ranges(tuple((low, high) for low, high in gaps if low < high))

    def __and__(self, other: "Ranges") -> "Ranges":
        common = []
        for low, high in self.spans:
            for other_low, other_high in other.spans:
                if low < other_high and other_low < high:
                    common.append((max(low, other_low), min(high, other_high)))
        return Ranges(tuple(common))

    def overlaps(self, other: "Ranges") -> bool:
        for low, high in self.spans:
            for other_low, other_high in other.spans:
                if low < other_high and other_low < high:
                    return True
        return False

    def within(self, other: "Ranges") -> bool:
        if len(self.spans) == len(other.spans) == 1:
            return other.spans[0][0] <= self.spans[0][0] and self.spans[0][1] <= other.spans[0][1]
        return not self & ~other

    def __or__(self, other: "Ranges") -> "Ranges":
        return Ranges.of(*self.spans, *other.spans)

    def mirrored(self) -> "Ranges":
        """Return the same spans with the sign of each number reversed."""
        return Ranges.of(*(((-high[0], not high[1]), (-low[0], not low[1])) for low, high in self.spans))

    @property
    def breadth(self) -> _Breadth:
        """A sort key, narrowest first: the number of infinite ends, the length with those as 0, and closed edges."""
        edges = [(low[0], high[0]) for low, high in self.spans]
        open_ends = sum(edge.is_infinite() for pair in edges for edge in pair)
        length = sum((high if high.is_finite() else 0) - (low if low.is_finite() else 0) for low, high in edges)
        return open_ends, length, sum(high[1] - low[1] for low, high in self.spans)

    def to_json(self) -> Any:
        ranges = [_span_to_json(span) for span in self.spans]
        return ranges[0] if len(ranges) == 1 else ranges


Condition = Names | Ranges


def condition_from_json(source: Any) -> Condition:
    if isinstance(source, dict) and "not" in source:
        return Names(frozenset(source["not"]), negated=True)
    items = source if isinstance(source, list) else [source]
    if not isinstance(items[0], dict):
        return Names(frozenset(items))
    return Ranges.of(*((_cut(item, "from", "above", BOTTOM), _cut(item, "below", "to", TOP)) for item in items))


def _cut(edges: dict[str, Any], just_below: str, just_above: str, default: Cut) -> Cut:
    """Return one end of a span, from the key `just_below` or `just_above` of `edges`, or else the default."""
    for key in (just_below, just_above):
        if key in edges:
            return Decimal(str(edges[key])), key == just_above
    return default


def _span_to_json(span: Span) -> dict[str, str]:
    low, high = span
    edges = {}
    if low != BOTTOM:
        edges["above" if low[1] else "from"] = plain(low[0])
    if high != TOP:
        edges["to" if high[1] else "below"] = plain(high[0])
    return edges
