"""Lines two sequences up in order, so that what is most alike stands side by side."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from itertools import pairwise

Pair = tuple[int, int]
Weight = Callable[[int, int], float]

# Beyond this many pairs to weigh, the sequences are first cut at their landmarks, which keeps the cost linear.
_MOST_WEIGHED = 40_000
_LONGEST_LANDMARK = 16


def align(old: Sequence[Hashable], new: Sequence[Hashable], weight: Weight) -> list[Pair]:
    """Rising pairs of positions, for sequences of keys. Two items with a weight of 0 or less are never paired."""
    pairs: list[Pair] = []
    waiting = [(range(len(old)), range(len(new)))]
    while waiting:
        ours, theirs = waiting.pop()
        for end, rest in ((0, slice(1, None)), (-1, slice(-1))):
            while ours and theirs and old[ours[end]] == new[theirs[end]]:
                pairs.append((ours[end], theirs[end]))
                ours, theirs = ours[rest], theirs[rest]
        if len(ours) * len(theirs) <= _MOST_WEIGHED:
            pairs += _heaviest(ours, theirs, weight)
            continue
        cuts = _landmarks(old, new, ours, theirs) or [(ours[len(ours) // 2], theirs[len(theirs) // 2])]
        edges = [(ours.start, theirs.start), *cuts, (ours.stop, theirs.stop)]
        waiting += [(range(start[0], stop[0]), range(start[1], stop[1])) for start, stop in pairwise(edges)]
    return sorted(pairs)


def in_order(pairs: Sequence[Pair]) -> list[Pair]:
    """The most of the pairs that rise on both sides."""
    tails: list[int] = []
    last: list[Pair] = []
    previous: dict[Pair, Pair | None] = {}
    for pair in sorted(pairs):
        length = bisect_left(tails, pair[1])
        previous[pair] = last[length - 1] if length else None
        tails[length : length + 1], last[length : length + 1] = [pair[1]], [pair]
    chain: list[Pair] = []
    link = last[-1] if last else None
    while link:
        chain.append(link)
        link = previous[link]
    return chain[::-1]


def gaps(pairs: Sequence[Pair], old_length: int, new_length: int) -> list[tuple[range, range]]:
    """What lies before each pair, and after the last."""
    edges = [(-1, -1), *pairs, (old_length, new_length)]
    return [(range(start[0] + 1, stop[0]), range(start[1] + 1, stop[1])) for start, stop in pairwise(edges)]


def _landmarks(old: Sequence[Hashable], new: Sequence[Hashable], ours: range, theirs: range) -> list[Pair]:
    """Items that both sides have equally often, the rarest that there are; each is paired with its like in turn."""
    before, after = Counter(old[index] for index in ours), Counter(new[index] for index in theirs)
    shared = {key: count for key, count in before.items() if after[key] == count <= _LONGEST_LANDMARK}
    rarest = min(shared.values(), default=0)
    places: dict[Hashable, list[int]] = {key: [] for key, count in shared.items() if count == rarest}
    for index in reversed(theirs):
        if new[index] in places:
            places[new[index]].append(index)
    return in_order([(index, places[old[index]].pop()) for index in ours if old[index] in places])


def _heaviest(ours: range, theirs: range, weight: Weight) -> list[Pair]:
    totals = [[0.0] * (len(theirs) + 1)]
    for index in ours:
        above, row = totals[-1], [0.0]
        for column, other in enumerate(theirs):
            row.append(max(row[-1], above[column + 1], above[column] + weight(index, other)))
        totals.append(row)
    pairs = []
    down, across = len(ours), len(theirs)
    while down and across:
        if totals[down][across] == totals[down - 1][across]:
            down -= 1
        elif totals[down][across] == totals[down][across - 1]:
            across -= 1
        else:
            down, across = down - 1, across - 1
            pairs.append((ours[down], theirs[across]))
    return pairs
