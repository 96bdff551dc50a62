"""A bounded cache, for where `lru_cache` does not fit: the key is not the argument, or only some results are kept."""

from typing import TypeVar

Key = TypeVar("Key")
Item = TypeVar("Item")


class Memo(dict[Key, Item]):
    """It forgets everything when it is full, which needs no lock."""

    def __init__(self, most: int) -> None:
        self._most = most

    def keep(self, key: Key, item: Item) -> Item:
        if len(self) >= self._most:
            self.clear()
        self[key] = item
        return item
