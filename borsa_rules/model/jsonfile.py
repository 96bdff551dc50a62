import json
from typing import Any


def dump(source: dict[str, Any] | list[Any]) -> str:
    """JSON with each item of the outer lists on a line of its own, so that a change shows well in a diff."""
    if isinstance(source, list):
        return _lines(source) + "\n"
    return "{\n" + ",\n".join(f"{json.dumps(key)}: {_lines(item)}" for key, item in source.items()) + "\n}\n"


def _lines(item: Any) -> str:
    if isinstance(item, list) and item and isinstance(item[0], dict):
        return "[\n" + ",\n".join(" " + json.dumps(one, ensure_ascii=False) for one in item) + "\n]"
    return json.dumps(item, ensure_ascii=False)
