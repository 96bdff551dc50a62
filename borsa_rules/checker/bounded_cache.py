"""A bounded cache, for where `lru_cache` does not fit: the key is not the argument, or only some results are kept."""

from typing import TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")


class BoundedCache(dict[Key, Item]):
    """A dict that is emptied when it is full, so that threads can share it without a lock."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity

    def store(self, key: Key, item: Item) -> Item:
        if len(self) >= self._capacity:
            self.clear()
        self[key] = item
        return item
