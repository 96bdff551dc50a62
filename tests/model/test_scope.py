"""Scopes behave as the sets of cases that they cover."""

from decimal import Decimal
from itertools import pairwise, product

from hypothesis import given
from hypothesis import strategies as st

from borsa_rules.model.scope import Scope, coalesce

PRICES = [Decimal(half) / 2 for half in range(12)]
CURRENCIES = ["EUR", "JPY", "USD"]
CASES = list(product(PRICES, CURRENCIES, [True, False]))
ranges = st.builds(
    lambda lower, low, upper, width: {lower: str(low), upper: str(low + width)},
    st.sampled_from(["from", "above"]),
    st.integers(0, 3),
    st.sampled_from(["to", "below"]),
    st.integers(1, 3),
)
codes = st.lists(st.sampled_from(CURRENCIES[:2]), min_size=1, unique=True)
sources = st.fixed_dictionaries(
    {}, optional={"price": ranges, "currency": codes | codes.map(lambda some: {"not": some}), "liquid": st.booleans()}
)


def covered(source):
    """Return the cases that a scope's JSON form covers, by trying each one."""

    def in_range(price, edges):
        tests = {"from": price.__ge__, "above": price.__gt__, "to": price.__le__, "below": price.__lt__}
        return all(tests[name](Decimal(edge)) for name, edge in edges.items())

    def meets(value, condition):
        if isinstance(condition, list):
            return any(meets(value, one) for one in condition)
        if isinstance(condition, dict):
            return value not in condition["not"] if "not" in condition else in_range(value, condition)
        return value == condition

    facts = ("price", "currency", "liquid")
    return {
        case
        for case in CASES
        if all(meets(value, source[fact]) for fact, value in zip(facts, case, strict=True) if fact in source)
    }


@given(sources, sources)
def test_scopes_behave_as_sets(one, other):
    first, second = Scope.from_json(one), Scope.from_json(other)
    pieces = [covered(piece.to_json()) for piece in first.minus(second)]
    assert set().union(*pieces) == covered(one) - covered(other)
    assert sum(map(len, pieces)) == len(covered(one) - covered(other))
    assert first.overlaps(second) == bool(covered(one) & covered(other))
    merged = [covered(scope.to_json()) for scope in coalesce([first, second])]
    assert set().union(*merged) == covered(one) | covered(other)
    if first.within(second):
        assert covered(one) <= covered(other)
    if first.overlaps(second):
        assert covered(first.intersection(second).to_json()) == covered(one) & covered(other)


@given(ranges, ranges)
def test_a_narrower_range_is_tried_first(one, other):
    first, second = Scope.from_json({"price": one}), Scope.from_json({"price": other})
    if covered({"price": one}) < covered({"price": other}):
        assert first.breadth < second.breadth


def test_the_earliest_fact_on_which_two_scopes_differ_decides_which_is_tried_first():
    in_order = [
        {"instrument": "share", "price": {"to": "1"}},
        {"instrument": "share", "currency": {"not": ["JPY"]}},
        {"instrument": "share"},
        {"instrument": ["share", "warrant"], "price": {"to": "1"}},
        {"price": {"to": "1"}},
        {"instrument": {"not": ["share"]}},
        {},
    ]
    for earlier, later in pairwise(map(Scope.from_json, in_order)):
        assert earlier.breadth < later.breadth
