"""Works out a pack's id from its content."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

_RULES_AT_ONCE = 256
_canonical = json.JSONEncoder(sort_keys=True, separators=(",", ":"), check_circular=False, default=str).encode


def pack_id(data: Mapping[str, Any]) -> str:
    """Return a pack's id. Neither the layout of the file nor an `id` written in it makes a difference."""
    header = {key: item for key, item in data.items() if key not in ("id", "rules")}
    digest = hashlib.sha256(_canonical(header).encode())
    rules = data["rules"]
    # The rules are hashed in chunks, to avoid a second copy of a large pack in memory.
    for start in range(0, len(rules), _RULES_AT_ONCE):
        digest.update(f",{_canonical(rules[start : start + _RULES_AT_ONCE])[1:-1]}".encode())
    return digest.hexdigest()[:16]
