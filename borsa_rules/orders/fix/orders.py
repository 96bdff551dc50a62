"""Splits a FIX message into orders: a single order, the entries of a list, the sides of a cross, or the legs."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from borsa_rules.checker.errors import QueryError
from borsa_rules.checker.scalars import EXACT, plain, to_decimal
from borsa_rules.orders.fix.messages import TagPairs

SINGLE, LIST, CROSS, MULTILEG = ("D", "G"), ("E",), ("s", "t"), ("AB", "AC")
PRICES, QUANTITIES = (44, 99), (38, 1138, 111)

_ONLY_ONCE = (11, 38, 40, 44, 99)
_SIDE_TAGS = (54, 11, 41, 38, 152, 1)
# Maps each tag of a leg to the equivalent tag of a single order.
_LEG_TAGS = {600: 55, 602: 48, 603: 22, 608: 461, 611: 541, 614: 231, 616: 207, 624: 54, 566: 44, 687: 38}
_LEG_RATIO = 623
# The values of PriceType (423) that can be checked: a percentage of par, and a price per unit.
_PLAIN_PRICES = ("1", "2")
_OTHER_PRICES = {"9": "a yield", "6": "a spread", "4": "a discount", "5": "a premium", "3": "a fixed amount"}


@dataclass(frozen=True)
class Order:
    """One order's tags, with the further identifiers of its security and any reason why it cannot be fully checked."""

    tags: dict[int, str]
    other_ids: list[str] = field(default_factory=list)
    unchecked_reason: str | None = None

    def without(self, tags: tuple[int, ...], reason: str) -> "Order":
        """Return the order without some tags that cannot be checked."""
        kept = {tag: value for tag, value in self.tags.items() if tag not in tags}
        return replace(self, tags=kept, unchecked_reason=reason)


def orders_in(kind: str, fields: TagPairs) -> list[Order]:
    """Return the orders of a message. Raise QueryError if it is not clear which fields belong together."""
    if kind in LIST:
        shared, groups = _groups(fields, 73)
        orders = [_order(shared, group) for group in groups]
    elif kind in CROSS:
        shared, groups = _groups(fields, 552)
        shared += [pair for group in groups for pair in group if pair[0] not in _SIDE_TAGS]
        orders = [_order(shared, [pair for pair in group if pair[0] in _SIDE_TAGS]) for group in groups]
    elif kind in MULTILEG:
        orders = _legs(fields)
    elif kind in SINGLE:
        orders = [_order(fields, [])]
    else:
        unknown = Order(dict(reversed(fields)))
        orders = [unknown.without((*PRICES, *QUANTITIES), f"a message of type 35={kind[:4]} is not read")]
    return [_with_plain_price(order) for order in orders]


def _groups(fields: TagPairs, counter: int) -> tuple[TagPairs, list[TagPairs]]:
    """Return the fields before a repeating group, and its entries. Each entry starts with the group's first tag."""
    tags = [tag for tag, _ in fields]
    if counter not in tags[:-1]:
        raise QueryError(f"it does not count its entries ({counter})")
    position = tags.index(counter)
    starts = [index for index in range(position + 1, len(tags)) if tags[index] == tags[position + 1]]
    if fields[position][1].lstrip("0") != str(len(starts)):
        raise QueryError(f"tag {counter} counts {fields[position][1][:9]} entries, and it holds {len(starts)}")
    return fields[:position], [fields[start:end] for start, end in zip(starts, [*starts[1:], None], strict=True)]


def _order(shared: TagPairs, specific: TagPairs) -> Order:
    for fields in (shared, specific):
        tags = [tag for tag, _ in fields]
        if repeated := next((tag for tag in _ONLY_ONCE if tags.count(tag) > 1), None):
            raise QueryError(f"tag {repeated} is given twice")
    given = {tag: value for tag, value in (*reversed(shared), *reversed(specific)) if value}
    return Order(given, [value for tag, value in (*specific, *shared) if tag == 455])


def _legs(fields: TagPairs) -> list[Order]:
    """Return an order for each leg, without the strategy's net price, which is not the price of any one instrument."""
    strategy = _order(fields, [])
    reason = "a multileg order's net price is not checked"
    if strategy.tags.get(555, "0") == "0":
        return [replace(strategy, tags=strategy.tags | {40: "combined"}).without(PRICES, reason)]
    _, groups = _groups(fields, 555)
    shared = {
        tag: value for tag, value in strategy.tags.items() if tag not in (*_LEG_TAGS.values(), *PRICES, 111, 1138)
    }
    legs = []
    for number, group in enumerate(groups, 1):
        given = dict(reversed(group))
        specific = {single: given[tag] for tag, single in _LEG_TAGS.items() if given.get(tag)}
        if 38 not in specific and (quantity := _product(strategy.tags.get(38), given.get(_LEG_RATIO))):
            specific[38] = quantity
        venue = {207: strategy.tags[207]} if 207 in strategy.tags else {}
        tags = shared | venue | specific | {40: "combined"}
        legs.append(Order(tags, unchecked_reason=f"leg {number} of {len(groups)}; {reason}"))
    return legs


def _product(quantity: str | None, ratio: str | None) -> str | None:
    with suppress(QueryError):
        return plain(EXACT.multiply(to_decimal("quantity", quantity), to_decimal("ratio", ratio)))
    return None


def _with_plain_price(order: Order) -> Order:
    price_type = order.tags.get(423)
    if price_type is None or price_type in _PLAIN_PRICES or order.tags.keys().isdisjoint(PRICES):
        return order
    meaning = _OTHER_PRICES.get(price_type, "of another kind")
    return order.without(PRICES, f"its price is {meaning} (423={price_type[:4]}), which cannot be checked")
