"""Turns the model's dataclasses into JSON and back, and lays JSON out for the files that are stored."""

import json
from collections.abc import Callable
from functools import cache
from typing import Any, ClassVar, Self

from pydantic import TypeAdapter, ValidationError
from pydantic_core import CoreSchema, core_schema

# Each class gets its adapter when it is first used.
_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


class StoredByField:
    """A dataclass whose JSON has a key for each field. Pydantic writes and reads it."""

    __slots__ = ()
    omits_defaults: ClassVar[bool] = False

    def to_json(self) -> dict[str, Any]:
        adapter = _adapter(type(self))
        return dict(adapter.dump_python(self, mode="json", by_alias=True, exclude_defaults=self.omits_defaults))

    @classmethod
    def from_json(cls, source: dict[str, Any]) -> Self:
        try:
            parsed: Self = _adapter(cls).validate_python(source)
        except ValidationError as error:
            first = error.errors()[0]
            raise ValueError(f"{'.'.join(map(str, [cls.__name__, *first['loc']]))}: {first['msg']}") from None
        return parsed


class StoredByHand:
    """A class whose JSON has another shape than its fields. Pydantic calls its own `to_json` and `from_json`."""

    __slots__ = ()

    @classmethod
    def __get_pydantic_core_schema__(cls: Any, *_: object) -> CoreSchema:
        serializer = core_schema.plain_serializer_function_ser_schema(cls.to_json)
        return core_schema.no_info_plain_validator_function(cls.from_json, serialization=serializer)


def dump(source: dict[str, Any] | list[Any]) -> str:
    """Return JSON with each item of the outer lists on a line of its own, so that a change shows well in a diff."""
    if isinstance(source, list):
        return _lines(source) + "\n"
    members = ",\n".join(f"{json.dumps(key)}: {_lines(item)}" for key, item in source.items())
    return f"{{\n{members}\n}}\n"


def _lines(item: Any) -> str:
    if isinstance(item, list) and item and isinstance(item[0], dict):
        rows = ",\n ".join(map(_encode, item))
        return f"[\n {rows}\n]"
    return _encode(item)
