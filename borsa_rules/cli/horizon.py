"""Warns when a question about a pack's history runs past what the pack holds."""

from datetime import date
from typing import Any

from borsa_rules.cli.terminal import warn


def warn_past_newest(pack: dict[str, Any], end: date) -> str | None:
    """Returns the warning, if there is one."""
    newest = pack["newest"]
    if newest and end.isoformat() <= newest:
        return None
    message = (
        f"The newest document held took effect on {newest}. Changes between then and {end} are not known."
        if newest
        else "The pack holds no dated document, so no change is known."
    )
    warn(f"warning: {message}")
    return message
