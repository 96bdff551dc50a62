"""Aligns two sequences in order: `equal_pairs` pairs items that are equal, and `align` those that are most alike."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise

from rapidfuzz.distance import Indel

# A position in the old sequence, and one in the new.
Pair = tuple[int, int]
Weight = Callable[[int, int], float]

# With more pairs to weigh than this, the sequences are first cut at anchors, which keeps the cost linear.
_MAX_WEIGHED_PAIRS = 40_000
_MAX_ANCHOR_COUNT = 16

# The share of their items, from 0 to 1, that two sequences have in the same order.
similarity = Indel.normalized_similarity
# How many items must be removed and added to turn one sequence into the other.
distance = Indel.distance


def equal_pairs(old: Sequence[Hashable], new: Sequence[Hashable]) -> list[Pair]:
    """Return the positions of as many equal items as the two sequences have in the same order."""
    blocks = Indel.opcodes(old, new).as_matching_blocks()
    return [(block.a + step, block.b + step) for block in blocks for step in range(block.size)]


def align(old: Sequence[Hashable], new: Sequence[Hashable], weight: Weight) -> list[Pair]:
    """Return the (old, new) positions of matching items, in increasing order in both sequences.

    Equal keys at either end are paired at once. The rest are paired for the greatest total `weight`, which is called
    with an old and a new position. A weight of 0 or less keeps two of them apart.
    """
    pairs: list[Pair] = []
    pending = [(range(len(old)), range(len(new)))]
    while pending:
        old_range, new_range = pending.pop()
        for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
            while old_range and new_range and old[old_range[end]] == new[new_range[end]]:
                pairs.append((old_range[end], new_range[end]))
                old_range, new_range = old_range[rest], new_range[rest]
        if len(old_range) * len(new_range) <= _MAX_WEIGHED_PAIRS:
            pairs += _best_pairs(old_range, new_range, weight)
            continue
        middle = old_range[len(old_range) // 2], new_range[len(new_range) // 2]
        cuts = _anchors(old, new, old_range, new_range) or [middle]
        edges = [(old_range.start, new_range.start), *cuts, (old_range.stop, new_range.stop)]
        pending += [(range(start[0], stop[0]), range(start[1], stop[1])) for start, stop in pairwise(edges)]
    return sorted(pairs)


def in_order(pairs: Sequence[Pair]) -> list[Pair]:
    """Return the longest subset of the pairs in which both the old and the new positions increase."""
    chain_ends: list[Pair] = []  # For each length, the chain of that length that ends lowest.
    previous: dict[Pair, Pair | None] = {}
    for pair in sorted(pairs):
        length = bisect_left(chain_ends, pair[1], key=lambda end: end[1])
        previous[pair] = chain_ends[length - 1] if length else None
        chain_ends[length : length + 1] = [pair]
    chain: list[Pair] = []
    link = chain_ends[-1] if chain_ends else None
    while link:
        chain.append(link)
        link = previous[link]
    return chain[::-1]


def gaps(pairs: Sequence[Pair], old_length: int, new_length: int) -> list[tuple[range, range]]:
    """Return the unpaired old and new positions before each pair, and after the last."""
    edges = [(-1, -1), *pairs, (old_length, new_length)]
    return [(range(start[0] + 1, stop[0]), range(start[1] + 1, stop[1])) for start, stop in pairwise(edges)]


def with_even_gaps(pairs: Sequence[Pair], old_length: int, new_length: int) -> list[Pair]:
    """Return the pairs, with the positions between them paired too wherever both sides have equally many."""
    filled = list(pairs)
    for old_gap, new_gap in gaps(pairs, old_length, new_length):
        if len(old_gap) == len(new_gap):
            filled += zip(old_gap, new_gap, strict=True)
    return sorted(filled)


def _anchors(old: Sequence[Hashable], new: Sequence[Hashable], old_range: range, new_range: range) -> list[Pair]:
    """Pair the occurrences of the rarest keys that both sides have equally often."""
    old_counts, new_counts = Counter(old[i] for i in old_range), Counter(new[j] for j in new_range)
    shared = {key: count for key, count in old_counts.items() if new_counts[key] == count <= _MAX_ANCHOR_COUNT}
    rarest = min(shared.values(), default=0)
    positions: dict[Hashable, list[int]] = {key: [] for key, count in shared.items() if count == rarest}
    for j in reversed(new_range):
        if new[j] in positions:
            positions[new[j]].append(j)
    return in_order([(i, positions[old[i]].pop()) for i in old_range if old[i] in positions])


def _best_pairs(old_range: range, new_range: range, weight: Weight) -> list[Pair]:
    """Return the order-preserving pairs with the greatest total weight, by dynamic programming."""
    totals = [[0.0] * (len(new_range) + 1)]
    for i in old_range:
        above, current = totals[-1], [0.0]
        for column, j in enumerate(new_range):
            current.append(max(current[-1], above[column + 1], above[column] + weight(i, j)))
        totals.append(current)
    pairs = []
    row, column = len(old_range), len(new_range)
    while row and column:
        if totals[row][column] == totals[row - 1][column]:
            row -= 1
        elif totals[row][column] == totals[row][column - 1]:
            column -= 1
        else:
            row, column = row - 1, column - 1
            pairs.append((old_range[row], new_range[column]))
    return pairs
