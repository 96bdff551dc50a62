"""Takes a FIX message apart into its orders: one, each of a list, each side of a cross, or each leg."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal

from borsa_rules.checker.errors import QueryError
from borsa_rules.checker.scalars import EXACT, plain, to_decimal
from borsa_rules.orders.fix.messages import Fields

SINGLE, LIST, CROSS, MULTILEG = ("D", "G"), ("E",), ("s", "t"), ("AB", "AC")
PRICES, QUANTITIES = (44, 99), (38, 1138, 111)

_ONLY_ONCE = (11, 38, 40, 44, 99)
_OF_A_SIDE = (54, 11, 41, 38, 152, 1)
# The tags of a leg, each with the tag of a single order that says the same.
_OF_A_LEG = {600: 55, 602: 48, 603: 22, 608: 461, 611: 541, 614: 231, 616: 207, 624: 54, 566: 44, 687: 38}
_LEG_RATIO = 623
# A percentage of par, and a price for each unit.
_PLAIN_PRICES = ("1", "2")
_OTHER_PRICES = {"9": "a yield", "6": "a spread", "4": "a discount", "5": "a premium", "3": "a fixed amount"}


@dataclass(frozen=True)
class Order:
    """`caution` says why it cannot be checked in full. `other_ids` are the further identifiers of its security."""

    tags: dict[int, str]
    other_ids: list[str] = field(default_factory=list)
    caution: str | None = None

    def without(self, tags: tuple[int, ...], caution: str) -> "Order":
        return replace(self, tags={tag: value for tag, value in self.tags.items() if tag not in tags}, caution=caution)


def orders_in(kind: str, fields: Fields) -> list[Order]:
    """Return the orders of a message. Raise QueryError if it is not clear which fields belong together."""
    if kind in LIST:
        shared, groups = _groups(fields, 73)
        orders = [_order(shared, group) for group in groups]
    elif kind in CROSS:
        shared, groups = _groups(fields, 552)
        shared += [pair for group in groups for pair in group if pair[0] not in _OF_A_SIDE]
        orders = [_order(shared, [pair for pair in group if pair[0] in _OF_A_SIDE]) for group in groups]
    elif kind in MULTILEG:
        orders = _legs(fields)
    elif kind in SINGLE:
        orders = [_order(fields, [])]
    else:
        unknown = Order(dict(reversed(fields)))
        orders = [unknown.without((*PRICES, *QUANTITIES), f"a message of type 35={kind[:4]} is not read")]
    return [_with_plain_price(order) for order in orders]


def _groups(fields: Fields, counter: int) -> tuple[Fields, list[Fields]]:
    """Return the fields before a repeating group, and its entries. Each entry starts with the group's first tag."""
    tags = [tag for tag, _ in fields]
    if counter not in tags[:-1]:
        raise QueryError(f"it does not count its entries ({counter})")
    at = tags.index(counter)
    starts = [index for index in range(at + 1, len(tags)) if tags[index] == tags[at + 1]]
    if fields[at][1].lstrip("0") != str(len(starts)):
        raise QueryError(f"tag {counter} counts {fields[at][1][:9]} entries, and it holds {len(starts)}")
    return fields[:at], [fields[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _order(shared: Fields, own: Fields) -> Order:
    for fields in (shared, own):
        tags = [tag for tag, _ in fields]
        if repeated := next((tag for tag in _ONLY_ONCE if tags.count(tag) > 1), None):
            raise QueryError(f"tag {repeated} is given twice")
    given = {tag: value for tag, value in (*reversed(shared), *reversed(own)) if value}
    return Order(given, [value for tag, value in (*own, *shared) if tag == 455])


def _legs(fields: Fields) -> list[Order]:
    """The net price of a strategy is the price of no one instrument, so each leg is checked without it."""
    whole = _order(fields, [])
    caution = "a multileg order's net price is not checked"
    if whole.tags.get(555, "0") == "0":
        return [replace(whole, tags=whole.tags | {40: "combined"}).without(PRICES, caution)]
    _, groups = _groups(fields, 555)
    shared = {tag: value for tag, value in whole.tags.items() if tag not in (*_OF_A_LEG.values(), *PRICES, 111, 1138)}
    legs = []
    for number, group in enumerate(groups, 1):
        given = dict(reversed(group))
        own = {single: given[tag] for tag, single in _OF_A_LEG.items() if given.get(tag)}
        if 38 not in own and (quantity := _product(whole.tags.get(38), given.get(_LEG_RATIO))):
            own[38] = quantity
        venue = {207: whole.tags[207]} if 207 in whole.tags else {}
        legs.append(Order(shared | venue | own | {40: "combined"}, caution=f"leg {number} of {len(groups)}; {caution}"))
    return legs


def _product(quantity: str | None, ratio: str | None) -> str | None:
    with suppress(QueryError):
        product: Decimal = EXACT.multiply(to_decimal("quantity", quantity), to_decimal("ratio", ratio))
        return plain(product)
    return None


def _with_plain_price(order: Order) -> Order:
    price_type = order.tags.get(423)
    if price_type is None or price_type in _PLAIN_PRICES or order.tags.keys().isdisjoint(PRICES):
        return order
    meaning = _OTHER_PRICES.get(price_type, "of another kind")
    return order.without(PRICES, f"its price is {meaning} (423={price_type[:4]}), which cannot be checked")
