"""Finds and reads a pack file."""

import json
from pathlib import Path
from typing import Any

from .errors import PackError


def default_path() -> Path:
    """The shipped pack, or, where this folder is published as `borsa_checker`, the pack beside it."""
    above = Path(__file__).resolve().parent.parent
    return above / "shipped" / "pack.json" if __name__.endswith("borsa_rules.checker.storage") else above / "pack.json"


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise PackError(f"{path}: cannot read the pack: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise PackError(f"{path}: the pack is damaged: it is not JSON ({error})") from None
