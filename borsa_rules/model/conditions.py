"""Conditions on one fact, as sets that can be intersected and subtracted."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

INFINITY = Decimal("Infinity")
# A cut lies just below a number (False) or just above it (True), so open and closed edges sort together.
Cut = tuple[Decimal, bool]
Span = tuple[Cut, Cut]
Breadth = tuple[int, Decimal | int, int]
BOTTOM: Cut = (-INFINITY, True)
TOP: Cut = (INFINITY, False)


def plain(number: Decimal) -> str:
    """Plain notation without trailing zeros."""
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@dataclass(frozen=True, slots=True)
class Names:
    """These names, codes or booleans; or, when `negated`, all others."""

    values: frozenset[Any]
    negated: bool = False

    def __bool__(self) -> bool:
        return self.negated or bool(self.values)

    def __contains__(self, value: object) -> bool:
        return (value in self.values) != self.negated

    def __invert__(self) -> "Names":
        if self.values and self.values <= {True, False}:
            return Names(frozenset({True, False} - self.values))
        return Names(self.values, not self.negated)

    def __and__(self, other: "Names") -> "Names":
        if self.negated and other.negated:
            return Names(self.values | other.values, negated=True)
        listed, test = (other, self) if self.negated else (self, other)
        return Names(frozenset(value for value in listed.values if value in test))

    def meets(self, other: "Names") -> bool:
        if self.negated or other.negated:
            return bool(self & other)
        return not self.values.isdisjoint(other.values)

    def __or__(self, other: "Names") -> "Names":
        return ~(~self & ~other) if self.negated or other.negated else Names(self.values | other.values)

    @property
    def breadth(self) -> Breadth:
        return (1, -len(self.values), 0) if self.negated else (0, len(self.values), 0)

    def to_json(self) -> Any:
        values = sorted(self.values)
        return {"not": values} if self.negated else values[0] if len(values) == 1 else values


@dataclass(frozen=True, slots=True)
class Ranges:
    """Stretches of the number line, in order and apart."""

    spans: tuple[Span, ...]

    @classmethod
    def of(cls, *spans: Span) -> "Ranges":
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
        return Ranges.of(*zip(cuts[::2], cuts[1::2], strict=True))

    def __and__(self, other: "Ranges") -> "Ranges":
        both = ((max(a[0], b[0]), min(a[1], b[1])) for a in self.spans for b in other.spans)
        return Ranges(tuple(span for span in both if span[0] < span[1]))

    def meets(self, other: "Ranges") -> bool:
        if len(self.spans) == len(other.spans) == 1:
            return self.spans[0][0] < other.spans[0][1] and other.spans[0][0] < self.spans[0][1]
        return bool(self & other)

    def __or__(self, other: "Ranges") -> "Ranges":
        return Ranges.of(*self.spans, *other.spans)

    def mirrored(self) -> "Ranges":
        return Ranges.of(*(((-high[0], not high[1]), (-low[0], not low[1])) for low, high in self.spans))

    @property
    def breadth(self) -> Breadth:
        """Endless sides, then length with those sides at zero, then closed edges: a subset is always narrower."""
        edges = [(low[0], high[0]) for low, high in self.spans]
        open_ends = sum(edge.is_infinite() for pair in edges for edge in pair)
        length = sum((high if high.is_finite() else 0) - (low if low.is_finite() else 0) for low, high in edges)
        return open_ends, length, sum(high[1] - low[1] for low, high in self.spans)

    def to_json(self) -> Any:
        ranges = [
            ({} if low == BOTTOM else {"above" if low[1] else "from": plain(low[0])})
            | ({} if high == TOP else {"to" if high[1] else "below": plain(high[0])})
            for low, high in self.spans
        ]
        return ranges[0] if len(ranges) == 1 else ranges


Condition = Names | Ranges


def condition_from_json(source: Any) -> Condition:
    if isinstance(source, dict) and "not" in source:
        return Names(frozenset(source["not"]), negated=True)
    items = source if isinstance(source, list) else [source]
    if not isinstance(items[0], dict):
        return Names(frozenset(items))
    return Ranges.of(*((_cut(item, "from", "above", BOTTOM), _cut(item, "below", "to", TOP)) for item in items))


def _cut(item: dict[str, Any], under: str, over: str, default: Cut) -> Cut:
    key = under if under in item else over if over in item else None
    return (Decimal(str(item[key])), key == over) if key else default
