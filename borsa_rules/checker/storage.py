"""Finds and reads a pack file."""

import json
from pathlib import Path
from sys import intern
from typing import Any

from .errors import PackError


def default_path() -> Path:
    """The shipped pack, or, where this folder is published as `borsa_checker`, the pack beside it."""
    above = Path(__file__).resolve().parent.parent
    return above / "shipped" / "pack.json" if __name__.endswith("borsa_rules.checker.storage") else above / "pack.json"


def _text(data: bytes) -> str:
    """Decoded first, so that the bytes are freed before the parsing starts."""
    return data.decode(json.detect_encoding(data))


def _sharing_strings(item: dict[str, Any]) -> dict[str, Any]:
    """A pack repeats a few hundred names and dates, which would otherwise take a third of its room."""
    for key, value in item.items():
        if type(value) is str:
            item[key] = intern(value)
    return item


def read_json(path: Path) -> Any:
    try:
        return json.loads(_text(path.read_bytes()), object_hook=_sharing_strings)
    except OSError as error:
        raise PackError(f"{path}: cannot read the pack: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise PackError(f"{path}: the pack is damaged: it is not JSON ({error})") from None
