"""Reads JSON Lines, keeping numbers exact."""

import json
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from borsa_rules.checker.errors import show


def read_objects(lines: Iterable[str]) -> Iterator[tuple[int, dict[str, Any] | str]]:
    """Yield each line's number with its object, or with an error message. Blank lines are skipped."""
    decoder = json.JSONDecoder(parse_float=Decimal, object_pairs_hook=_without_repeats)
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        try:
            item = decoder.decode(line)
        except json.JSONDecodeError as error:
            yield number, f"not JSON: {error.msg} at column {error.pos + 1}; each line must hold one whole object"
        except KeyError as error:
            yield number, f"{show(error.args[0])} is given twice"
        except (ValueError, ArithmeticError, RecursionError):
            yield number, "it holds a number too large, or nesting too deep, to read"
        else:
            yield number, item if isinstance(item, dict) else "not a JSON object; each line must hold one"


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    item: dict[str, Any] = {}
    for key, value in pairs:
        if key in item:
            raise KeyError(key)
        item[key] = value
    return item
